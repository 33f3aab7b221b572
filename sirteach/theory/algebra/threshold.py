"""R0 for any disease, and the threshold and herd immunity that follow from it.

The method is that of van den Driessche and Watmough (2002), Mathematical Biosciences 180.
"""

import sympy as sp

from sirteach.theory import conditions, control
from sirteach.theory.algebra import matrices, steady
from sirteach.theory.algebra.notation import Expr, equal
from sirteach.theory.algebra.symbols import SymbolicModel
from sirteach.theory.conditions import USE_THE_ODE, NotApplicable
from sirteach.theory.derivation import Derivation, Equations, Working

USE_THE_NUMBER = "scenario.r0 gives the number."


def derive_r0(model: SymbolicModel) -> Derivation:
    work = Working()
    return work.finish(f"R0 of {model.disease.name}", find_r0(model, work))


def derive_r_control(model: SymbolicModel) -> Derivation:
    work = Working()
    healthy = steady.disease_free(model)
    levels = {n: equal(model.marked(n, "free"), k) for n, k in healthy.items() if n in model.people}
    work.note(
        "Without the disease, births, deaths and vaccination bring the town to rest here.",
        Equations(levels),
    )
    generation = next_generation(model, work, healthy, "in that town")
    number = _largest(model, work, generation, model.symbol("R_c"))
    return work.finish(f"The reproduction number of {model.disease.name} under control", number)


def find_r0(model: SymbolicModel, work: Working) -> Expr:
    town = steady.everyone_susceptible(model, work)
    generation = next_generation(model, work, town, "while everyone is susceptible")
    return _largest(model, work, generation, model.R0)


def derive_coverage(model: SymbolicModel, parts: list[str] | None = None) -> Derivation:
    work, share, cells = Working(), model.symbol("p"), model.cells
    who = control.whom(cells, parts := parts or cells.summed)
    town = steady.everyone_susceptible(model, work)
    town = control.vaccinated(cells, model.disease.immune, town, parts, share)
    generation = next_generation(model, work, town, f"when a share {share} of {who} is immune")
    if generation.has(sp.oo):
        raise NotApplicable(
            f"Here cases stay infectious for ever, so R0 is infinite. {USE_THE_ODE}"
        )
    words = "So the determinant of 1 - K is 0"
    if matrices.rank(generation) <= 1:
        balance, words = 1 - generation.trace(), "K has one eigenvalue that is not 0: its trace"
    elif generation.rows == 2:
        (a, b), (c, d) = generation.tolist()
        balance = (1 - a) * (1 - d) - b * c
    elif generation.rows == 3:
        balance = (sp.eye(3) - generation).det("laplace")
    else:
        raise NotApplicable(
            f"With {generation.rows} kinds of case, it is the root of a polynomial."
        )
    work.note(
        f"Cases just replace themselves when the largest eigenvalue is 1. {words}.",
        equal(balance, 0),
    )
    roots = sp.Poly(sp.numer(sp.together(balance)), share).degree()
    if roots == 1:
        needed = 1 - matrices.tidy(sp.cancel(balance.subs(share, 1) / balance.diff(share)))
    elif (generation.subs(share, 0) * (1 - share) - generation).expand().is_zero_matrix:
        needed = 1 - 1 / matrices.largest_eigenvalue(generation.subs(share, 0), USE_THE_NUMBER)
    else:
        raise NotApplicable(
            "The coverage is the root of a polynomial, with no formula worth reading."
        )
    work.note(
        f"Solve for {share}, the share of {who} that must be immune. If it is below 0, nobody need "
        "be. If it is above 1, vaccinating them cannot be enough.",
        equal(share, needed),
    )
    return work.finish(f"The critical coverage of {who} in {model.disease.name}", needed)


def next_generation(
    model: SymbolicModel, work: Working, healthy: dict[str, Expr], when: str
) -> Expr:
    carriers = model.cells.carriers
    matrices.require_small(len(carriers), USE_THE_NUMBER)
    work.note("Keep the compartments that carry the disease.", model.equations(carriers))
    infecting = model.new_cases(healthy)
    work.note(
        f"F holds the new cases a day {when}. Its column is who infects, and "
        f"its row is where the new case starts, both in the order {', '.join(carriers)}.",
        equal(model.symbol("F"), sp.ImmutableMatrix(infecting)),
    )
    outflow = model.outflow()
    work.note(
        "V holds every other move. The diagonal has the rates of leaving each compartment, and the "
        "rest has the rates of moving from column to row, with a minus sign.",
        equal(model.symbol("V"), sp.ImmutableMatrix(outflow)),
    )
    births = [j for j in range(len(carriers)) if any(each != 0 for each in infecting.row(j))] or [0]
    days = matrices.days_spent(outflow, sp.eye(len(carriers))[:, births], USE_THE_NUMBER)
    work.note(
        "The inverse of V holds the mean days that a case spends in each compartment. New cases "
        f"start in {' or '.join(carriers[j] for j in births)}, so no other column is needed.",
        equal(model.symbol("days"), sp.ImmutableMatrix(days)),
    )
    generation = matrices.product(infecting[births, :], days)
    work.note(
        "Cases a day times days is the next-generation matrix: the new cases of each kind that one "
        "case of each kind causes in all.",
        equal(model.symbol("K"), sp.ImmutableMatrix(generation)),
    )
    return generation


def _largest(model: SymbolicModel, work: Working, generation: Expr, name: Expr) -> Expr:
    number = matrices.largest_eigenvalue(generation, USE_THE_NUMBER)
    kinds = " With two species, a generation is one step, from one to the other."
    work.note(
        f"Each generation is K times the last, so it grows by the largest eigenvalue of K: {name}."
        + kinds * bool(model.disease.species),
        equal(name, number),
    )
    return number


def derive_threshold(model: SymbolicModel) -> Derivation:
    work = Working()
    threshold = _find_threshold(model, work, "the threshold")
    return work.finish(f"The epidemic threshold of {model.disease.name}", threshold)


def derive_herd_immunity(model: SymbolicModel) -> Derivation:
    if not model.table.has_one_size:
        return derive_coverage(model)
    work = Working()
    threshold = _find_threshold(model, work, "herd immunity")
    share = model.symbol("p")
    balance = equal((1 - share) * model.N, model.N / model.R0)
    work.note(
        "Make a share p of the town immune: just enough to bring the rest down to the threshold.",
        balance,
    )
    (needed,) = sp.solve(balance, share)
    work.note(
        "Solve for p. With more immune than this, cases dwindle, and even those who are not "
        "immune are protected. If R0 is below 1, nobody need be.",
        equal(share, needed.expand()),
    )
    result = needed.expand().xreplace({model.R0: model.N / threshold})
    return work.finish(f"Herd immunity in {model.disease.name}", result)


def _find_threshold(model: SymbolicModel, work: Working, what: str) -> Expr:
    """The number of susceptible people above which cases multiply."""
    disease, S, N = model.disease, model.S, model.N
    conditions.require_one_kind(model.table, what, 'Derive "r0" or "coverage" instead.')
    if any(not row.by for row in model.table.entries):
        conditions.refuse(what, "a town of one size", "here people arrive", 'Derive "r0" instead.')
    conditions.require_one_at_risk(model.table, what)
    one_stage = len(conditions.stages_of_illness(model.table)) == 1 and not model.table.from_outside
    r0 = _r0_from_slope(model, work) if one_stage else find_r0(model, work)
    if r0 in (0, sp.oo):
        why = "stay infectious for ever" if r0 else "never pass the disease on"
        raise NotApplicable(
            f"In {disease.name} new cases {why}, so R0 is {'infinite' if r0 else 0} and there is "
            f"no threshold to cross. {USE_THE_ODE}"
        )
    (threshold,) = sp.solve(model.R0 * S / N - 1, S)
    work.note(
        f"When only {S}/{N} of the contacts are with the susceptible, a case causes "
        f"{model.R0}·{S}/{N} more. Cases multiply while that is above 1, so a town where all are "
        "susceptible has an epidemic only if R0 is above 1.",
        sp.Gt(S, threshold, evaluate=False),
    )
    return threshold.xreplace({model.R0: r0})


def _r0_from_slope(model: SymbolicModel, work: Working) -> Expr:
    """With one stage of illness no matrix is needed: look at the sign of dI/dt."""
    (name,) = model.disease.carriers
    I, S = model.people[name], model.S
    per_case = (model.slopes[name] / I).expand()
    work.note(
        f"Take {I} out of its own equation as a factor.",
        equal(sp.Derivative(I, model.t), I * per_case),
    )
    roots = sp.solve(per_case, S)
    if not roots:
        return sp.oo
    threshold = sp.factor(roots[0])
    work.note(
        f"{I} is positive, so it grows just when the bracket is positive. Solve that for {S}.",
        sp.Gt(S, threshold, evaluate=False),
    )
    work.note(
        f"Divide {model.N} by this threshold to get R0. It is contacts a day times days "
        "infectious: the cases that one case causes when everyone is susceptible.",
        equal(model.R0, model.N / threshold),
    )
    return model.N / threshold
