"""Derive the course of one outbreak: its early growth, what it conserves, its peak and its end."""

import sympy as sp

from sirteach.theory import conditions
from sirteach.theory.algebra import matrices
from sirteach.theory.algebra.notation import Expr, equal
from sirteach.theory.algebra.symbols import SymbolicModel
from sirteach.theory.conditions import USE_THE_ODE, NotApplicable
from sirteach.theory.derivation import Derivation, Working


def derive_growth(model: SymbolicModel) -> Derivation:
    disease, work = model.disease, Working()
    conditions.require_one_kind(
        model.table, "growth", "st.theory.growth_rate(scenario) gives the number."
    )
    carriers, S_0 = disease.carriers, model.marked(disease.susceptible, "0")
    if len(carriers) > 2:
        raise NotApplicable(
            f"With {len(carriers)} stages of illness the growth rate is the root of a polynomial, "
            "with no formula worth reading. st.theory.growth_rate(scenario) gives the number."
        )
    work.note("Keep the compartments that carry the disease.", model.equations(carriers))
    start = {row.source: model.marked(row.source, "0") for row in model.table.contacts}
    linear = model.new_cases(start) - model.outflow()
    r = model.symbol("r")
    if len(carriers) == 1:
        rate = _solve_linear_ode(model, work, linear[0])
    else:
        work.note(
            f"Early on {model.S} has hardly moved from {S_0}. Hold it there, and the equations "
            f"are linear, with this matrix for {' and '.join(carriers)}.",
            equal(model.symbol("J"), sp.ImmutableMatrix(linear)),
        )
        trace, determinant = linear.trace(), linear.det("laplace")
        work.note(
            "Both grow like e^(rt) if r is an eigenvalue of J.",
            equal(r**2 + (-trace) * r + determinant, 0),
        )
        rate = (
            trace / 2 + sp.sqrt((linear[0, 0] - linear[1, 1]) ** 2 + 4 * linear[1] * linear[2]) / 2
        )
    work.note(
        ("The larger root soon wins. " if len(carriers) > 1 else "")
        + "This is the growth rate: while it is positive, cases double every ln(2)/r days.",
        equal(r, rate),
    )
    return work.finish(f"Early growth of {disease.name}", rate)


def derive_conserved(model: SymbolicModel) -> Derivation:
    work = Working()
    conserved, r0 = _find_conserved(model, work, "the conserved quantity")
    title = f"What stays constant in {model.disease.name}"
    return work.finish(title, conserved.xreplace({model.R0: r0}))


def derive_peak(model: SymbolicModel) -> Derivation:
    disease, work = model.disease, Working()
    conditions.require_one_kind(model.table, "the peak")
    conditions.require_one_stage(model.table, "the peak")
    conserved, r0 = _find_conserved(model, work, "the peak")
    S, N, R0, name = model.S, model.N, model.R0, disease.infectious[0]
    I, I_0, I_max = model.people[name], model.marked(name, "0"), model.marked(name, "max")
    S_0 = model.marked(disease.susceptible, "0")

    (turning,) = sp.solve(model.slopes[name], S)
    turning = sp.cancel(turning * r0) / R0
    work.note(f"At the peak d{I}/d{model.t} is zero, which fixes {S}.", equal(S, turning))
    balance = equal(conserved.xreplace({S: turning, I: I_max}), _at_start(model, conserved))
    work.note("The constant is the same at the peak as on day 0.", balance)
    (height,) = sp.solve(balance.lhs - balance.rhs, I_max)
    counts, logs = height.expand().as_independent(sp.log, as_Add=True)
    height = counts - turning * sp.logcombine(sp.cancel(-logs / turning))
    work.note(
        f"Solve for the peak. This needs {S_0} above {turning}; otherwise {I} only falls, and "
        f"the peak is {I_0}.",
        equal(I_max, height),
    )
    share = (height / N).xreplace({S_0: N, I_0: sp.S.Zero}).expand()
    work.note(
        "With few first cases and nobody immune, the share ill at the peak depends on R0 alone.",
        equal(model.symbol("i_max"), share),
    )
    result = sp.Piecewise((height, sp.Gt(S_0, turning)), (I_0, True)).xreplace({R0: r0})
    return work.finish(f"The peak of {disease.name}", result)


def derive_final_size(model: SymbolicModel) -> Derivation:
    disease, work = model.disease, Working()
    conserved, r0 = _find_conserved(model, work, "the final size")
    N, R0, healthy = model.N, model.R0, disease.susceptible
    S_0, S_inf = model.marked(healthy, "0"), model.marked(healthy, "inf")
    I_0, constant = model.marked(disease.infectious[0], "0"), model.symbol("C")

    at_end, at_start = (
        conserved.xreplace(model.only_susceptible(S_inf)),
        _at_start(model, conserved),
    )
    work.note(
        "In the end nobody carries the disease, and the constant is still what it was on day 0. "
        "This is the final-size equation.",
        equal(at_end, at_start),
    )
    (escaped,) = sp.solve(at_end - constant, S_inf, check=False)
    escaped = escaped.xreplace({constant: at_start}).replace(sp.exp, _tidy_exponential)
    (lambert,) = escaped.atoms(sp.LambertW)
    w = S_inf * lambert / escaped
    work.note(
        f"{S_inf} is both inside and outside the logarithm. Multiply by -{R0}/{N}, take the "
        "exponential of each side, and rearrange until the left has the form w·e^w.",
        equal(w * sp.exp(w), lambert.args[0]),
    )
    work.note(
        "Lambert's W is the function that undoes w·e^w. Of its two real branches, the main one "
        "gives the root below the threshold, which is where an outbreak ends.",
        equal(S_inf, escaped),
    )
    size = I_0 + S_0 - escaped
    share = (size / N).xreplace({S_0: N, I_0: sp.S.Zero}).expand()
    work.note(
        f"The final size is the first cases and all who left {model.S}.",
        equal(model.symbol("Z"), size),
    )
    work.note(
        "With few first cases and nobody immune, the share ever infected depends on R0 alone. It "
        "is below 1: the outbreak ends for lack of cases, not of people to infect.",
        equal(model.symbol("z"), share),
    )
    return work.finish(f"The final size of {disease.name}", size.xreplace({R0: r0}))


def _solve_linear_ode(model: SymbolicModel, work: Working, per_case: Expr) -> Expr:
    (name,) = model.disease.carriers
    I, I_0, t = model.people[name], model.marked(name, "0"), model.t
    work.note(
        f"Early on {model.S} has hardly moved from its start. Hold it there, and the equation is "
        "linear.",
        equal(sp.Derivative(I, t), per_case * I),
    )
    cases, constant = sp.Function("cases"), sp.Dummy()
    solution = sp.dsolve(cases(t).diff(t) - constant * cases(t), ics={cases(0): I_0}).rhs
    solution = solution.xreplace({constant: per_case})
    work.note("Its solution is an exponential.", equal(I, solution))
    return solution.diff(t) / solution


def _find_conserved(model: SymbolicModel, work: Working, what: str) -> tuple[Expr, Expr]:
    """The conserved quantity, written with the symbol R0, and the formula for R0."""
    disease, S = model.disease, model.S
    carriers = disease.carriers
    conditions.require_one_infection_each(model.table, what)
    matrices.require_small(len(carriers), USE_THE_ODE)
    work.note(
        f"Start from the equations for {disease.susceptible} and for those who carry the disease.",
        model.equations([disease.susceptible, *carriers]),
    )
    if len(conditions.stages_of_illness(model.table)) == 1:
        load, slope, r0 = _divide_equations(model, work)
    else:
        load, slope, r0 = _weigh_stages(model, work, what)
    conserved = load - sp.integrate(slope, S).expand()
    work.note(
        f"Integrate with respect to {S}, and gather the terms. Their sum never changes.",
        equal(model.symbol("C"), conserved),
    )
    return conserved, r0


def _divide_equations(model: SymbolicModel, work: Working) -> tuple[Expr, Expr, Expr]:
    """I, its slope against S, and R0."""
    (name,) = model.disease.carriers
    I, S, N = model.people[name], model.S, model.N
    slope = sp.cancel(model.slopes[name] / model.slopes[model.disease.susceptible])
    level, threshold = sp.limit(slope, S, sp.oo), sp.factor((slope * S).cancel().subs(S, 0))
    _require_recovery(model, threshold != 0)
    work.note(
        f"Divide one by the other. Time drops out, and so does {I}.",
        equal(sp.Derivative(I, S), level + threshold / S),
    )
    work.note("The rates come in one combination only: R0.", equal(model.R0, N / threshold))
    return I, level + N / model.R0 / S, N / threshold


def _weigh_stages(model: SymbolicModel, work: Working, what: str) -> tuple[Expr, Expr, Expr]:
    """The weighted carriers, which play the part of SIR's I; their slope against S; and R0."""
    disease, S, N, R0 = model.disease, model.S, model.N, model.R0
    carriers = disease.carriers
    people = sp.Matrix([model.people[name] for name in carriers])
    falling = model.slopes[disease.susceptible]
    contacts = sp.Matrix([(-falling * N / S).expand().diff(each) for each in people])
    split = model.new_cases({disease.susceptible: sp.S.One})
    if matrices.rank(split.col_join(contacts.T)) > 1:
        conditions.refuse_rival_strains(what)
    outflow = model.outflow()
    _require_recovery(model, matrices.rank(outflow) == len(carriers))
    to_come = matrices.days_spent(outflow.T, contacts, USE_THE_ODE)
    spreader = carriers.index(disease.infectious[0])
    r0 = (N * split[:, spreader] / contacts[spreader]).dot(to_come)
    if r0 == 0:
        raise NotApplicable(f"In {disease.name} new cases never pass it on. {USE_THE_ODE}")
    work.note("Over its whole illness, a new case makes R0 contacts.", equal(R0, r0))
    weights = [sp.S.One if each == r0 else each / R0 for each in to_come]
    load, name = sp.Matrix(weights).dot(people), model.symbol("Y")
    work.note(
        "Count each carrier by the share of those contacts that they still have to make.",
        equal(name, load),
    )
    # Y gains one for each infection, and loses 1 / R0 for each contact made.
    gain = -falling - contacts.dot(people) / R0
    slope = sp.expand(sp.cancel(gain / falling))
    work.note(
        f"{name} gains 1 with each infection and loses 1/R0 with each contact. Divide its equation "
        f"by that for {S}: time and the stages drop out.",
        equal(sp.Derivative(name, S), slope),
    )
    return load, slope, r0


def _require_recovery(model: SymbolicModel, everyone_recovers: bool) -> None:
    if not everyone_recovers:
        raise NotApplicable(
            f"In {model.disease.name} cases can stay infectious for ever, so R0 is infinite and "
            f"everyone at risk is infected in the end. {USE_THE_ODE}"
        )


def _at_start(model: SymbolicModel, formula: Expr) -> Expr:
    healthy, first = model.disease.susceptible, model.disease.infectious[0]
    start = model.only_susceptible(model.marked(healthy, "0"))
    return formula.xreplace(start | {model.people[first]: model.marked(first, "0")})


def _tidy_exponential(exponent: Expr) -> Expr:
    """Write e^(ln a - b) as a e^-b."""
    logs, rest = sp.sift(sp.Add.make_args(exponent.expand()), lambda t: t.has(sp.log), binary=True)
    return sp.exp(sp.Add(*logs)) * sp.exp(matrices.tidy(sp.Add(*rest)))
