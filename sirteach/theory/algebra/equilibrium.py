"""The endemic equilibrium: where a disease settles if it never goes away.

Handing the equations to a general solver can take hours. But when one compartment is at risk and
all new cases are alike, the equations are linear in the daily number of new cases.
"""

import sympy as sp

from sirteach.model.disease import Disease
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.rows import Flow
from sirteach.theory.algebra import matrices
from sirteach.theory.algebra.notation import Expr, equal
from sirteach.theory.algebra.symbols import SymbolicModel
from sirteach.theory.conditions import NoSuchThing, NotApplicable
from sirteach.theory.derivation import Derivation, Equations, Working

RUN_IT = "To see where it settles, solve the ODE for many days: st.solve(scenario)."


def derive_equilibrium(model: SymbolicModel) -> Derivation:
    disease, work = model.disease, Working()
    matrices.require_small(len(disease.compartments), RUN_IT)
    lasting = _lasting_compartments(model.table)
    still = {name: equal(sp.S.Zero, slope) for name, slope in model.slopes.items()}
    work.note("At an equilibrium no compartment changes.", Equations(still))
    if len(lasting) == 1:
        levels = {lasting[0]: model.N}
        sentence = f"Every path ends in {lasting[0]}, and none leads out, so everyone ends there."
    else:
        levels = _balance(model, work, lasting)
        sentence = "Put that back. This equilibrium is real only if it makes every count positive."
    level = {name: matrices.tidy(levels.get(name, sp.S.Zero)) for name in disease.compartments}
    result = Equations({name: equal(model.marked(name, "eq"), level[name]) for name in level})
    work.note(sentence, result)
    return work.finish(f"The endemic equilibrium of {disease.name}", result)


def _balance(model: SymbolicModel, work: Working, lasting: list[str]) -> dict[str, Expr]:
    disease, N, daily = model.disease, model.N, model.symbol("J")
    infections = [row for row in model.table.contacts if row.source in lasting]
    if not infections:
        raise NotApplicable(
            f"In {disease.name} everyone is infected once and then relapses for ever, so no "
            f"balance of new infections is reached. {RUN_IT}"
        )
    at_risk = infections[0].source
    S, others = model.people[at_risk], [name for name in lasting if name != at_risk]
    infecting = (model.jacobian(others, infections) * N / S).expand()
    _require_linear(disease, infections, infecting, lasting)

    spreader = next(k for k in range(len(others)) if any(each != 0 for each in infecting.col(k)))
    split = infecting[:, spreader] / sum(infecting[:, spreader])
    drifting = sp.Matrix([model.change(name, model.table.moves).diff(S) for name in others])
    outflow = -model.jacobian(others, model.table.moves)
    days = matrices.days_spent(outflow, split.row_join(drifting), RUN_IT)
    counts = days[:, 0] * daily + days[:, 1] * S
    work.note(
        f"Let {daily} be the new cases a day. Each other compartment then holds those who arrive "
        "in a day, times the days that they stay.",
        Equations({n: equal(model.people[n], c) for n, c in zip(others, counts, strict=True)}),
    )

    contacts = sp.ones(1, len(others)) * infecting
    if contacts.dot(days[:, 1]) != 0:
        raise NotApplicable(
            f"In {disease.name} people fall ill without meeting a case, so the equilibrium is the "
            f"root of a polynomial. {RUN_IT}"
        )
    level = N / matrices.tidy(contacts.dot(days[:, 0]))
    work.note(
        f"Those cases must in turn cause {daily} new ones a day. {daily} cancels, and what is left "
        f"fixes {S}: the level at which each case causes just one more.",
        equal(S, level),
    )
    # N = S + (days per case) J + (days per susceptible) S is linear in J.
    cases = matrices.tidy((N - level * (1 + sum(days[:, 1]))) / sum(days[:, 0]))
    work.note(f"The compartments add up to {N}, and that fixes {daily}.", equal(daily, cases))
    settled = counts.xreplace({daily: cases, S: level})
    return {at_risk: level, **dict(zip(others, settled, strict=True))}


def _lasting_compartments(table: FlowTable) -> list[str]:
    """Where everyone ends up: compartments that lead to one another, and nowhere else."""
    disease = table.disease
    ahead = {name: table.after(name) for name in disease.compartments}
    lasting = [name for name in ahead if all(name in ahead[later] for later in ahead[name])]
    if not set(lasting) & set(disease.infectious):
        raise NoSuchThing(
            f"{disease.name} has no endemic equilibrium: cases end in {' or '.join(lasting)} and "
            "stay there, so every outbreak burns out. Use st.theory.final_size(scenario) or "
            "st.solve(scenario), or a disease in which immunity wanes, such as st.SIRS."
        )
    if ahead[lasting[0]] != set(lasting):
        raise NotApplicable(
            f"In {disease.name} people can end up in separate places ({', '.join(lasting)}), and "
            f"how many in each depends on the start. {RUN_IT}"
        )
    return lasting


def _require_linear(
    disease: Disease, infections: list[Flow], infecting: Expr, lasting: list[str]
) -> None:
    sources = list(dict.fromkeys(flow.source for flow in infections))
    if len(sources) > 1:
        reason = f"people in {' and '.join(sources)} can all be infected"
    elif sources[0] in disease.infectious or any(row.by not in lasting for row in infections):
        reason = "those who spread it change as it settles"
    elif matrices.rank(infecting) > 1:
        reason = "a case's illness depends on who infected them"
    else:
        return
    raise NotApplicable(
        f"In {disease.name} {reason}, so there can be several endemic equilibria, and no one "
        f"formula gives them. {RUN_IT}"
    )
