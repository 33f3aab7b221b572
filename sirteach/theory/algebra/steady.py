"""Where a town with births, groups or species comes to rest, as formulas.

Once each force of infection has a symbol of its own, the equations are linear.
"""

from collections.abc import Sequence

import sympy as sp

from sirteach.model.table.disease_free import without_disease
from sirteach.model.table.rows import Flow
from sirteach.theory.algebra import matrices
from sirteach.theory.algebra.notation import Expr, equal
from sirteach.theory.algebra.symbols import SymbolicModel
from sirteach.theory.conditions import NoSuchThing, NotApplicable
from sirteach.theory.derivation import Derivation, Equations, Working

MOST_FORCES, LONGEST = 2, 400  # the second counts a formula's operations


def everyone_susceptible(model: SymbolicModel, work: Working) -> dict[str, Expr]:
    """Each part's N is a symbol, unless arrivals settle it and it matters."""
    cells, sizes = model.cells, model.totals
    town = {cells.susceptible[part]: size for part, size in model.sizes.items()}
    if _fed_parts(model, without_disease(model.table)) and model.new_cases(town).has(
        *sizes.values()
    ):
        settled = disease_free(model)
        found = {
            name: equal(size, settled[name])
            for name, size in sizes.items()
            if size != settled[name]
        }
        work.note("Without the disease, arrivals and deaths settle the size.", Equations(found))
        sizes = {name: settled[name] for name in sizes}
    return {cells.susceptible[part]: sizes[cells.total[part]] for part in cells.parts} | sizes


def disease_free(model: SymbolicModel) -> dict[str, Expr]:
    rows = without_disease(model.table)
    starts = [*model.cells.susceptible.values(), *(row.target for row in rows if not row.source)]
    reached = model.table.holding(rows).after(*starts)
    rows = [row for row in rows if not row.source or row.source in reached]
    return _at_rest(model, [name for name in model.cells.names if name in reached], rows)


def derive_equilibrium(model: SymbolicModel) -> Derivation:
    work = Working()
    levels, _ = find_equilibrium(model, work)
    result = Equations({n: equal(model.marked(n, "eq"), levels[n]) for n in model.cells.names})
    work.note(
        "Put that back. This equilibrium is real only if it makes every count positive.", result
    )
    return work.finish(f"The endemic equilibrium of {model.disease.name}", result)


def find_equilibrium(model: SymbolicModel, work: Working) -> tuple[dict[str, Expr], list[Flow]]:
    """The people in each cell and each N, and the rows with each infection as a plain move."""
    table, names = model.table, model.cells.names
    routes = list(dict.fromkeys(row[:2] for row in table.contacts))
    _require_solvable(model, len(routes))
    still = {name: equal(sp.S.Zero, slope) for name, slope in model.slopes.items()}
    work.note("At an equilibrium no compartment changes.", Equations(still))
    forces, rows = {}, table.moves + table.entries
    for source, target in routes:
        force = model.symbol(
            "lambda" if len(routes) == 1 else f"lambda_{model.people[target].name}"
        )
        along = [row for row in table.contacts if row[:2] == (source, target)]
        forces[force] = model.change(target, along) / model.people[source]
        rows.append(Flow(source, target, force, force, None, 1, True))
    work.note(
        "Give a name to the force of infection: the rate at which one person at risk is infected.",
        Equations({force.name: equal(force, value) for force, value in forces.items()}),
    )
    levels = _at_rest(model, names, rows)
    work.note(
        "With the force held fixed the equations are linear. Solve them for each compartment.",
        Equations({name: equal(model.people[name], levels[name]) for name in names}),
    )
    known = {symbol: levels[name] for name, symbol in (model.people | model.totals).items()}
    solved = _solve_forces({force: value.xreplace(known) for force, value in forces.items()})
    work.note(
        "Those counts must give back the same force. One answer is 0, and this is the other.",
        Equations({force.name: equal(force, value) for force, value in solved.items()}),
    )
    levels = {name: _short(level.xreplace(solved)) for name, level in levels.items()}
    return levels, [row._replace(rate=row.rate.xreplace(solved)) for row in rows]


def _fed_parts(model: SymbolicModel, rows: Sequence[Flow]) -> set[str]:
    """The parts that arrivals can reach, whose sizes are therefore not free."""
    arrivals = [row.target for row in rows if not (row.source or row.by)]
    return {model.cells.part[name] for name in model.table.holding(rows).after(*arrivals)}


def _at_rest(model: SymbolicModel, names: list[str], rows: list[Flow]) -> dict[str, Expr]:
    """Where rows that need no contact leave these cells, and each N. Any other cell is empty."""
    cells, fed = model.cells, _fed_parts(model, rows)
    slopes, equations = {name: model.change(name, rows) for name in names}, []
    for part, size in model.sizes.items():
        members = [name for name in cells.parts[part] if name in names]
        equations.append(size - sum(model.people[name] for name in members))
        growth = sp.S.Zero
        if part not in fed:  # N is given, so one equation is spare, and only the shares settle
            total = sp.Add(*(slopes[name] for name in members)).subs(size, size - equations[-1])
            growth = sp.cancel(total / (size - equations[-1]))
            growth = sp.S.Zero if growth.has(*model.people.values()) else growth
            members.remove(cells.susceptible[part])
        equations += [slopes[name] - growth * model.people[name] for name in members]
    unknown = {name: model.people[name] for name in names}
    unknown |= {cells.total[part]: model.sizes[part] for part in fed}
    found = next(iter(sp.linsolve(equations, list(unknown.values()))), None)
    if found is None or found.has(*unknown.values()):
        raise NotApplicable(
            f"In {model.disease.name} the flows alone do not say where the town rests."
        )
    return model.totals | dict(zip(unknown, map(_short, found), strict=True))


def _require_solvable(model: SymbolicModel, forces: int) -> None:
    table, name = model.table, model.disease.name
    if table.has_final_size:
        raise NoSuchThing(f"{name} has no endemic equilibrium: nobody new is ever at risk.")
    matrices.require_small(len(model.people), "")
    if forces > MOST_FORCES:
        raise NotApplicable(f"With {forces} forces of infection, it is the root of a polynomial.")
    whole = {
        size: sum(model.people[n] for n in model.cells.parts[p]) for p, size in model.sizes.items()
    }
    free = set(model.sizes) - _fed_parts(model, table.rows)
    for part in free if not (table.groups and table.groups.moves) else ():
        change = sp.Add(*(model.slopes[each] for each in model.cells.parts[part]))
        if sp.cancel(change.xreplace(whole)) != 0:
            raise NotApplicable(
                f"In {name} the births do not cancel the deaths, so N need not settle. Give Birth "
                "and Death the same named rate, or use an Arrival in place of the Birth."
            )


def _solve_forces(forces: dict[Expr, Expr]) -> dict[Expr, Expr]:
    """The one solution in which every force is above zero."""
    balances = [sp.numer(sp.cancel(value / force - 1)) for force, value in forces.items()]
    if all(sp.degree(each, force) <= 1 for each in balances for force in forces):
        found = sp.solve(balances, list(forces), dict=True, check=False, simplify=False)
        found = [each for each in found if len(each) == len(forces) and 0 not in each.values()]
        if len(found) == 1:
            return {force: _short(found[0][force]) for force in forces}
    raise NotApplicable(
        "The force of infection is the root of a polynomial, with no short formula."
    )


def _short(formula: Expr) -> Expr:
    formula = sp.factor(formula)
    if sp.count_ops(formula) > LONGEST:
        raise NotApplicable("The formula is too long to read.")
    return formula
