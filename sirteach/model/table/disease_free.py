"""Where a town settles without the disease.

With the force of infection held fixed, every flow is in proportion to one count, or is constant.
So the state after any time is a matrix times the state now, and squaring that matrix doubles the
time. A few dozen squarings reach the long run.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sirteach._arrays import Floats
from sirteach.model.disease import reachable
from sirteach.model.interventions import Vaccination
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.rows import Flow
from sirteach.model.table.seasons import common_cycle

MAX_DOUBLINGS, MAX_PULSES = 44, 2_000
SETTLED = 1e-7  # the relative change over the last doubling of time


class LongRun(NamedTuple):
    people: dict[str, float]
    settles: bool  # False if some part grows or dwindles for ever, and is given its starting size


def everyone_susceptible(table: FlowTable) -> dict[str, float]:
    """The town of R0: each part all susceptible, at the size that it settles at without disease."""
    town = all_susceptible(table, table.sizes)
    if not table.sizes_change:
        return town
    settled = long_run(table, without_disease(table), town).people
    return all_susceptible(table, table.cells.sizes(settled))


def all_susceptible(table: FlowTable, sizes: Mapping[str, float]) -> dict[str, float]:
    """A town with parts of these sizes, in which everyone can catch the disease."""
    cells = table.cells
    return cells.with_totals({cells.susceptible[part]: size for part, size in sizes.items()})


def keeps_changing_size(table: FlowTable, start: Mapping[str, float]) -> bool:
    """Whether the town never settles without the disease, where its size changes the spread."""
    is_crowded = table.is_open and any(row.divisor == 1 for row in table.contacts)
    return is_crowded and not long_run(table, without_disease(table), start).settles


def disease_free(table: FlowTable, start: Mapping[str, float]) -> dict[str, float]:
    """The town of `r_control`: where this start settles, with its vaccination and with no cases."""
    cells, people = table.cells, dict.fromkeys(table.cells.names, 0.0)
    for name, count in start.items():
        people[cells.susceptible[cells.part[name]] if name in cells.carriers else name] += count
    shots = [each for each in table.interventions if isinstance(each, Vaccination)]
    rows, now = without_disease(table), 0.0
    once = [each for each in shots if each.every is None]
    change, state = rate_matrix(table, rows), np.array([*people.values(), 1.0])
    for day in sorted({each.day for each in once}):
        state, now = _shot(table, day, once) @ _after(change, day - now) @ state, day
    people = dict(zip(cells.names, state.tolist(), strict=False))
    pulses = [each for each in shots if each.every is not None]
    return cells.with_totals(long_run(table, rows, people, pulses).people)


def rate_matrix(table: FlowTable, rows: Iterable[Flow]) -> Floats:
    """The change a day, as a matrix to multiply the cells by. A 1 after them brings arrivals."""
    cells = table.cells
    matrix = np.zeros((len(cells.names) + 1,) * 2)
    for row in rows:
        causes = [row.source] if row.source else cells.parts[cells.totals[row.by]] if row.by else []
        columns = [cells.place[name] for name in causes] or [-1]
        for name, sign in ((row.source, -1), (row.target, 1)):
            if name:
                matrix[cells.place[name], columns] += sign * row.rate
    return matrix


def long_run(
    table: FlowTable,
    rows: Sequence[Flow],
    start: Mapping[str, float],
    pulses: Sequence[Vaccination] = (),
) -> LongRun:
    """Where rows that need no contact take the town. With pulses, it is their cycle's mean."""
    cells, change = table.cells, rate_matrix(table, rows)
    state = np.array([*(start.get(name, 0.0) for name in cells.names), 1.0])
    people: dict[str, float] = {}
    settles = True
    for linked in _linked_parts(table, change):
        kept = [cells.place[name] for part in linked for name in cells.parts[part]]
        names = [cells.names[place] for place in kept]
        kept += [-1] * bool(change[kept, -1].any())
        last, before = _far_ahead(table, change, pulses, kept, state[kept])
        shares = dict(zip(names, last[0].tolist(), strict=False))
        sizes, earlier = cells.sizes(shares), cells.sizes(dict(zip(names, before[0], strict=False)))
        for part in linked:
            size, first = sizes[part] * last[1], table.sizes[part]
            is_level = math.isclose(size, earlier[part] * before[1], rel_tol=SETTLED)
            is_level &= 1e-9 * first < size < math.inf
            settles &= is_level
            size = size if is_level and not math.isclose(size, first, rel_tol=1e-9) else first
            # In a group that empties altogether, the start is all that there is to go by.
            mix = shares if sizes[part] > 0 else start
            whole = cells.sizes(mix)[part]
            people |= {name: mix.get(name, 0.0) / whole * size for name in cells.parts[part]}
    return LongRun(people, settles)


def without_disease(table: FlowTable) -> list[Flow]:
    return [row for row in table.moves + table.entries if not row.is_infection]


def _linked_parts(table: FlowTable, change: Floats) -> list[list[str]]:
    """Parts that exchange no people are followed apart, or a growing one would drown the rest."""
    part = list(table.cells.part.values())
    links = {(part[j], part[k]) for j, k in np.argwhere(change[:-1, :-1]).tolist()}
    links |= {(other, one) for one, other in links}
    found: list[list[str]] = []
    for each in table.cells.parts:
        if not any(each in linked for linked in found):
            together = reachable([each], links)
            found.append([name for name in table.cells.parts if name in together])
    return found


def _far_ahead(
    table: FlowTable, change: Floats, pulses: Sequence[Vaccination], kept: list[int], state: Floats
) -> tuple[tuple[Floats, float], tuple[Floats, float]]:
    """The state after a very long time, and after half as long: each as shares and a scale."""
    only = np.ix_(kept, kept)
    step, mean, days = _cycle(table, change[only], pulses, only)
    speeds = np.abs(np.linalg.eigvals(change[only]).real)
    slowest = speeds[speeds > 1e-11 / days].min(initial=1 / days)
    slowest = min([slowest, *(each.fraction / days for each in pulses if each.fraction)])
    log_scale, found = 0.0, []
    for doubling in range(MAX_DOUBLINGS):
        shares = np.maximum(mean @ step @ state, 0)
        found.append((shares, math.exp(min(log_scale, 709))))
        if 2.0**doubling * days * slowest > 80 and doubling:
            before, now = found[-2][0] * shares.sum(), shares * found[-2][0].sum()
            if np.allclose(now, before, rtol=1e-9, atol=1e-13 * now.sum()):
                break
        step = step @ step
        largest = max(step.max(), 1e-300)
        step, log_scale = step / largest, 2 * log_scale + math.log(largest)
    return found[-1], found[-2]


def _cycle(
    table: FlowTable, change: Floats, pulses: Sequence[Vaccination], only: tuple[np.ndarray, ...]
) -> tuple[Floats, Floats, float]:
    """The matrices for the state at the end of one cycle and for its mean in it; and its days."""
    size = len(change)
    if not pulses:
        days = 1 / max(np.abs(np.diag(change)).max(), 1e-6)
        return _after(change, days), np.eye(size), days
    whole = common_cycle(gaps := [each.every or 0 for each in pulses])
    if sum(whole / gap for gap in gaps) > MAX_PULSES:
        raise ValueError(
            "These repeated vaccinations take too long to fall into step again, so r_control has "
            "no cycle to average over. Make each every= a small multiple of the shortest."
        )
    whole = gaps[0] * round(whole / gaps[0])
    shots = sorted(
        (k * gap + each.day % gap, place)
        for place, (each, gap) in enumerate(zip(pulses, gaps, strict=True))
        for k in range(round(whole / gap))
    )
    # The lower half of this larger state adds up the upper half over time.
    both = np.block([[change, np.zeros_like(change)], [np.eye(size), np.zeros_like(change)]])
    state, now = np.eye(2 * size, size), 0.0
    for time, place in shots:
        state, now = _after(both, time - now) @ state, time
        state[:size] = _shot(table, pulses[place].day, [pulses[place]])[only] @ state[:size]
    state = _after(both, whole - now) @ state
    return state[:size], state[size:] / whole, whole


def _shot(table: FlowTable, day: float, measures: Iterable[Vaccination]) -> Floats:
    place, matrix = table.cells.place, np.eye(len(table.cells.names) + 1)
    for source, target, share in table.vaccinations(day, measures):
        matrix[[place[source], place[target]], place[source]] = 1 - share, share
    return matrix


def _after(change: Floats, days: float) -> Floats:
    from scipy.linalg import expm  # SciPy is slow to load, and a closed town does not need it

    return np.asarray(expm(change * days))
