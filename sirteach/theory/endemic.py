"""The endemic equilibrium as numbers, for any disease: where the ODE settles if cases never end.

Hold the force of infection fixed, and the town settles where a linear system does. That state
gives a new force, and so on. A few rounds come close enough for Newton's method to finish.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import null_space

from sirteach._arrays import Floats
from sirteach.model.scenario import Scenario, reached_cells
from sirteach.model.table.disease_free import keeps_changing_size, long_run, rate_matrix
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.rows import Flow
from sirteach.theory.conditions import NotApplicable

RUN_IT = "To see where it goes, solve the ODE for many days: st.solve(scenario)."
TRIES, ROUNDS, NEWTON_STEPS = 12, 5, 60
SCALES = [1, 4, 16, 64, 256, 1024, 4096, 1 / 4, 1 / 16, 1 / 64, 1 / 256]
NOTHING = 1e-11  # beside the fastest rate, or beside the town


class Settled(NamedTuple):
    table: FlowTable  # with the rates of the long run
    people: dict[str, float]  # in each cell, and each N
    eigenvalues: Any  # of the Jacobian, less the zeros that only say that nobody is lost

    def linear_rows(self) -> list[Flow]:
        return _with_force_held(self.table, self.people)


@lru_cache(maxsize=16)
def settle(scenario: Scenario) -> Settled:
    """It raises `NotApplicable`, with the reason, if there is no such equilibrium."""
    if scenario.flow_table.has_pulses:
        raise NotApplicable(f"Under repeated vaccination the town never holds still. {RUN_IT}")
    reached, table = reached_cells(scenario), scenario.flow_table.in_the_long_run()
    known = {"", None, *reached, *table.cells.totals}
    table = table.holding(row for row in table.rows if {row.source, row.by} <= known)
    names, start = [name for name in table.cells.names if name in reached], scenario._start
    # Where crowding spreads it, a disease can hold a growing town at a size far from its first.
    for scale in SCALES if keeps_changing_size(table, start) else ():
        resized = table.holding(table.rows)
        resized.sizes = {part: size * scale for part, size in table.sizes.items()}
        with suppress(NotApplicable):
            return _search(scenario, resized, names, {n: k * scale for n, k in start.items()})
    return _search(scenario, table, names, start)


def _search(
    scenario: Scenario, table: FlowTable, names: list[str], start: Mapping[str, float]
) -> Settled:
    cells = table.cells
    people = cells.with_totals(start)
    people |= {
        name: table.sizes[cells.part[name]] / 10 for name in cells.infectious if name in names
    }
    for _ in range(TRIES):
        for _ in range(ROUNDS):
            found = long_run(table, _with_force_held(table, people), start)
            people = cells.with_totals(found.people)
        state = _newton(table, names, people) if _has_cases(table, people) else people
        if state is not None and not _has_cases(table, state):
            raise NotApplicable(_dies_out(scenario))
        if state is not None and (settled := _judged(table, names, state)):
            return settled
        if state is None and not found.settles:
            raise NotApplicable(
                "The town, or one of its groups, grows or dwindles, and sirteach finds no level at "
                f"which the births would balance all the deaths. {RUN_IT}"
            )
    raise NotApplicable(f"sirteach found no equilibrium that the town could stay near. {RUN_IT}")


def mean_age(settled: Settled, parts: Iterable[str]) -> float | None:
    """The mean days from joining the town to a first infection, among those who are infected."""
    table, cells, rows = settled.table, settled.table.cells, settled.linear_rows()
    harmless = table.holding(row for row in rows if not row.is_infection)
    never_ill = sorted(
        cells.place[n] for n in harmless.after(*(r.target for r in harmless.entries))
    )
    # Those who are infected leave this reckoning, as the dead do.
    leaving = [row._replace(target="") if row.is_infection else row for row in rows if row.source]
    outflow = -rate_matrix(table, leaving)[np.ix_(never_ill, never_ill)]
    joining, force = np.zeros((2, len(cells.names)))
    for row in rows:
        if not row.source and not row.is_infection:
            joining[cells.place[row.target]] += row.people_a_day(settled.people)
        elif row.source and row.is_infection and cells.part[row.source] in parts:
            force[cells.place[row.source]] += row.rate
    born_ill = sum(row.people_a_day(settled.people) for row in ill_births(table, parts))
    if not force[never_ill].any():
        return 0.0 if born_ill else None
    people = np.linalg.lstsq(outflow, joining[never_ill])[0]
    days_lived = np.linalg.lstsq(outflow, people)[0]
    return float(force[never_ill] @ days_lived / (force[never_ill] @ people + born_ill))


def ill_births(table: FlowTable, parts: Iterable[str]) -> list[Flow]:
    """These are infections at the age of 0. Those who arrive ill have no known age."""
    born = (row for row in table.entries if row.by and row.is_infection)
    return [row for row in born if table.cells.part[row.target] in parts]


def _with_force_held(table: FlowTable, people: dict[str, float]) -> list[Flow]:
    """The rows, with each infection as a move at the rate that these people give it."""
    held = []
    for row in table.contacts:
        size = people[row.divisor] if isinstance(row.divisor, str) else row.divisor
        held.append(row._replace(rate=row.rate * people[str(row.by)] / size, by=None, divisor=1))
    return [*held, *table.moves, *table.entries]


def _has_cases(table: FlowTable, people: dict[str, float]) -> bool:
    smallest: float = min(table.sizes.values())
    return sum(people[name] for name in table.cells.infectious) > NOTHING * smallest


def _newton(table: FlowTable, names: list[str], first: dict[str, float]) -> dict[str, float] | None:
    """Each step keeps whatever the equations conserve, such as the size of a closed town."""
    cells, begun = table.cells, np.array([first[name] for name in names])
    state = begun
    for _ in range(NEWTON_STEPS):
        change, slopes = _linearised(table, names, state)
        conserved = null_space(slopes.T, NOTHING).T
        wanted = np.append(-change, conserved @ (begun - state))
        step = np.linalg.lstsq(np.vstack([slopes, conserved]), wanted)[0]
        state = np.maximum(state + step, state / 10)  # a full step could overshoot past zero
        sizes = cells.sizes(dict(zip(names, state, strict=True)))
        if not all(1e-6 < sizes[part] / first < 1e12 for part, first in table.sizes.items()):
            return None
        if np.abs(step).max() < 1e-12 * state.sum():
            break
    is_still = np.abs(change).max() < NOTHING * np.abs(slopes).max() * state.sum()
    if not is_still:
        return None
    state = np.where(state > 1e-15 * state.sum(), state, 0.0)
    return cells.with_totals(
        dict.fromkeys(cells.names, 0.0) | dict(zip(names, state.tolist(), strict=True))
    )


def _linearised(table: FlowTable, names: list[str], state: Floats) -> tuple[Floats, Floats]:
    """The change a day, and its Jacobian. A tiny imaginary step gives slopes with no rounding."""
    nudged = dict(zip(names, state[:, None] + 1e-30j * np.eye(len(names)), strict=True))
    people, place = table.cells.with_totals(nudged), {n: k for k, n in enumerate(names)}
    change = np.zeros((len(names), len(names)), dtype=complex)
    for row in table.rows:
        for name, sign in ((row.source, -1), (row.target, 1)):
            if name:
                change[place[name]] += sign * row.people_a_day(people)
    return change[:, 0].real, change.imag * 1e30


def _judged(table: FlowTable, names: list[str], people: dict[str, float]) -> Settled | None:
    """None if the town would slide straight away from here, as when another strain can invade."""
    _, slopes = _linearised(table, names, np.array([people[name] for name in names]))
    conserved = null_space(slopes.T, NOTHING)
    for cells in table.cells.parts.values():
        weights = conserved[[names.index(name) for name in cells if name in names]]
        if np.ptp(weights, axis=0).max(initial=0) > 1e-5:
            raise NotApplicable(
                f"In {table.disease.name} there are many equilibria, and which one is reached "
                f"depends on the start. {RUN_IT}"
            )
    values = np.linalg.eigvals(slopes).astype(complex)
    values = values[np.argsort(np.abs(values))[conserved.shape[1] :]]
    if ((values.real > 0) & (values.imag == 0)).any():
        return None
    return Settled(table, people, values[np.argsort(-values.real, kind="stable")])


def _dies_out(scenario: Scenario) -> str:
    table, name = scenario.flow_table, scenario.disease.name
    if table.has_final_size:
        return (
            f"{name} has no endemic equilibrium: nobody new is ever at risk, so every outbreak "
            "burns out. Add st.Birth and st.Death, or let immunity wane, as st.SIRS does."
        )
    return (
        f"There is no endemic equilibrium at these rates: in the long run {name} dies out. Its "
        f"r_control is {scenario.r_control:.4g}. {RUN_IT}"
    )
