"""What follows from the endemic equilibrium: its stability, its waves and the age at infection."""

import sympy as sp

from sirteach.theory.algebra import equilibrium, matrices, steady
from sirteach.theory.algebra.notation import Expr, equal
from sirteach.theory.algebra.symbols import SymbolicModel
from sirteach.theory.conditions import NoSuchThing, NotApplicable
from sirteach.theory.derivation import Derivation, Equations, Working
from sirteach.theory.endemic import ill_births

HIGHEST_DEGREE = 3


def derive_equilibrium(model: SymbolicModel) -> Derivation:
    if model.table.has_one_size:
        return equilibrium.derive_equilibrium(model)
    return steady.derive_equilibrium(model)


def derive_stability(model: SymbolicModel) -> Derivation:
    work, needs = Working(), []
    for a in _characteristic_factors(model, work):
        if len(a) > HIGHEST_DEGREE:
            raise NotApplicable(f"The test of a polynomial of degree {len(a)} is too long to read.")
        needs += a + ([sp.factor(a[0] * a[1] - a[2])] if len(a) == 3 else [])
    doubtful = [each for each in dict.fromkeys(needs) if not each.is_positive]
    work.note(
        "It is stable if every eigenvalue has a negative real part. By the test of Routh and "
        "Hurwitz, every coefficient must then be positive, and in a cubic the product of the "
        "middle two must exceed the last. This is what is left to check.",
        result := sp.And(*(each > 0 for each in doubtful)),
    )
    return work.finish(f"When the endemic equilibrium of {model.disease.name} is stable", result)


def derive_period(model: SymbolicModel) -> Derivation:
    work = Working()
    curved = [a for a in _characteristic_factors(model, work) if len(a) > 1]
    if not curved:
        raise NoSuchThing(
            f"In {model.disease.name} every eigenvalue is real, so there are no waves."
        )
    if len(curved) > 1 or len(curved[0]) > 2:
        raise NotApplicable(
            "The waves come from a polynomial above degree 2, with no short formula."
        )
    ((a, b),) = curved
    speed, period = model.symbol("omega"), 2 * sp.pi / sp.sqrt(b - a**2 / 4)
    work.note(
        "Where the number under this root is positive, the quadratic has a complex pair of roots. "
        "Their real part damps the waves, and their imaginary part is the speed of turning.",
        equal(speed, sp.sqrt(b - a**2 / 4)),
    )
    work.note(
        "One wave is a full turn. This is its length in days.", equal(model.symbol("T"), period)
    )
    return work.finish(f"The period of the damped waves in {model.disease.name}", period)


def derive_mean_age(model: SymbolicModel) -> Derivation:
    work, cells = Working(), model.cells
    if not any(not row.is_infection for row in model.table.entries):
        raise NoSuchThing(f"In {model.disease.name} nobody is born, so nobody has an age.")
    levels, rows = steady.find_equilibrium(model, work)
    harmless = model.table.holding(row for row in rows if not row.is_infection)
    reached = harmless.after(*(row.target for row in harmless.entries))
    names = [name for name in cells.names if name in reached]
    leaving = [row._replace(target="") if row.is_infection else row for row in rows if row.source]
    outflow = (-model.jacobian(names, leaving)).applyfunc(sp.factor)
    work.note(
        f"Follow the newborn through {', '.join(names)} until they are first infected, or die. "
        "V has the rates at which they leave and move on.",
        equal(model.symbol("V"), sp.ImmutableMatrix(outflow)),
    )
    sizes = {size: levels[name] for name, size in model.totals.items()}
    born = sp.Matrix([model.change(name, harmless.entries) for name in names]).xreplace(sizes)
    ours = [row for row in rows if row.is_infection and cells.part[row.target] in cells.summed]
    force = sp.Matrix([sum(row.rate for row in ours if row.source == name) for name in names])
    people = matrices.days_spent(outflow, born, "")
    born_ill = [model.change(row.target, [row]) for row in ill_births(model.table, cells.summed)]
    cases = force.dot(people) + sp.Add(*born_ill).xreplace(sizes)
    also = " Those who are born ill count, at the age of 0." * bool(born_ill)
    age = sp.factor(force.dot(matrices.days_spent(outflow, people, "")) / cases)
    work.note(
        "Dividing the births by V counts these people, and dividing again adds up their ages. "
        "Weigh both by the force of infection, and divide. Many books give 1 over the force "
        "instead, which is more, because it leaves out that some die first." + also,
        equal(model.symbol("A"), age),
    )
    return work.finish(f"The mean age at first infection in {model.disease.name}, in days", age)


def _characteristic_factors(model: SymbolicModel, work: Working) -> list[list[Expr]]:
    """The coefficients of each factor, after its leading 1."""
    by_name = {symbol.name: symbol for symbol in [*model.given, *model.sizes.values()]}
    levels = {
        model.people[name]: level.xreplace(
            {each: by_name[each.name] for each in level.free_symbols}
        )
        for name, level in derive_equilibrium(model).result.items()
    }
    shown = {n: equal(model.marked(n, "eq"), levels[each]) for n, each in model.people.items()}
    work.note(
        'Start from the endemic equilibrium, which the topic "equilibrium" derives.',
        Equations(shown),
    )
    names, known = _free_cells(model)
    slopes = sp.Matrix([model.slopes[name].xreplace(known) for name in names])
    jacobian = (
        slopes.jacobian([model.people[n] for n in names]).xreplace(levels).applyfunc(sp.factor)
    )
    work.note(
        f"Close to it the equations are linear. J has their slopes, for {', '.join(names)}."
        + " The rest follow from N." * (len(names) < len(levels)),
        equal(model.symbol("J"), sp.ImmutableMatrix(jacobian)),
    )
    r, found = model.symbol("r"), []
    for block in matrices.blocks(jacobian):
        polynomial = (r * sp.eye(len(block)) - jacobian.extract(block, block)).det("laplace")
        for factor, _ in sp.factor_list(sp.numer(sp.together(polynomial)))[1]:
            if factor.has(r):
                lead, *rest = sp.Poly(factor, r).all_coeffs()
                found.append([sp.factor(each / lead) for each in rest])
    terms = ([r ** len(a), *(c * r**k for k, c in enumerate(a[::-1]))] for a in found)
    work.note(
        "A small disturbance changes like e^(rt), where r is an eigenvalue of J: a root of this.",
        equal(sp.Mul(*(sp.Add(*each) for each in terms)), 0),
    )
    return found


def _free_cells(model: SymbolicModel) -> tuple[list[str], dict[Expr, Expr]]:
    """Where a part's size never changes, its last cell is whatever the others leave."""
    names, known = list(model.cells.names), {}
    for part, size in model.sizes.items():
        members = model.cells.parts[part]
        whole = sum(model.people[name] for name in members)
        if sp.cancel(sp.Add(*(model.slopes[name] for name in members)).subs(size, whole)) == 0:
            spare = [name for name in members if name not in model.cells.carriers][-1]
            known[model.people[spare]] = size - whole + model.people[spare]
            names.remove(spare)
        else:
            known[size] = whole
    return names, known
