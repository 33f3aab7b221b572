"""The reference solution: SciPy's LSODA picks its own steps to keep the error tiny."""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from sirteach._arrays import Floats
from sirteach.model.parts.combinations import growth, too_large
from sirteach.model.parts.start import MAX_POPULATION
from sirteach.model.scenario import Scenario
from sirteach.model.table.rows import OUTSIDE, Flow
from sirteach.model.trajectory import Peak, Trajectory
from sirteach.ode import logarithms
from sirteach.ode.equations import first_state, vaccinate
from sirteach.ode.troughs import emptied, trough_notes

# An error in a logarithm is a relative error in the count, however small that count is.
ERROR = 1e-12
MOST_PEOPLE_LOST = 1e-6  # as a share of the town
MAX_LOOKOUTS, MANY_TERMS = 100_000, 120
CRESTS = 6  # the highest sampled, around which the true peak is looked for
MAX_STEPS = 100_000  # from one lookout to the next
# These two times are shares of a day, or of the shortest stay if that is shorter.
INSTANT, CLOSE_ENOUGH = 1e-11, 0.1
FAILED = (
    "The solver could not follow this scenario accurately, so it gives no result. Try fewer days, "
    "or rates that are closer together."
)


class Counts(NamedTuple):
    """People in each cell and then the running totals; and the logarithms of their shares.

    Both are kept, since only the first holds 700 exactly and only the second can hold 1e-400.
    """

    people: Floats
    logs: Floats


class Stretch(NamedTuple):
    """Some times within the spell that begins on the day `start`, and the states at them."""

    start: float
    grid: Floats
    states: Counts


def solve_adaptive(scenario: Scenario, times: Floats) -> Trajectory:
    """Solve afresh between interventions, so that no step can jump over a short one."""
    table, cells = scenario.flow_table, scenario.flow_table.cells
    size, people = sum(table.sizes.values()), first_state(scenario)[:-1]
    state = Counts(people, _logs(people, size))
    seen, found, stretches = [times[:1]], [Counts(people[None], state.logs[None])], []
    for start, end in table.spells(0.0, scenario.days):
        spell = Spell(scenario, start, state)
        grid = np.union1d(times[(start < times) & (times < end)], spell.lookouts(start, end))
        people, logs = states = spell.integrate(spell.first, start, grid - start)
        stretches.append(Stretch(start, grid, states))
        after = vaccinate(scenario, people[-1], end)
        state = Counts(after, np.where(after == people[-1], logs[-1], _logs(after, size)))
        seen.append(grid[1:])
        found += [Counts(people[1:-1], logs[1:-1]), Counts(after[None], state.logs[None])]
    grid, (people, logs) = np.concatenate(seen), map(np.concatenate, zip(*found, strict=True))
    notes = [*trough_notes(scenario, grid, logs + math.log(size)), *emptied(table, grid, people)]

    def peak(parts: list[str]) -> Callable[[], Peak]:
        infectious = [cells.place[name] for name in cells.of(table.disease._cases, parts)]
        return partial(_peak, scenario, _crests(stretches, infectious), infectious)

    rows = people[grid.searchsorted(times)]
    result = Trajectory(scenario, times, rows, "ODE", peak(cells.summed)(), notes)
    # A group's own peak is found when it is asked for, since there may be a hundred groups.
    result._part_peaks = {part: peak([part]) for part in cells.parts if part}
    return result


def _crests(stretches: list[Stretch], infectious: list[int]) -> list[Stretch]:
    """The samples around the highest crests, the best first."""
    found = []
    for number, (_, _, states) in enumerate(stretches):
        heights = states.people[:, infectious].sum(axis=1)
        padded = np.concatenate([[-1], heights, [-1]])
        tops = np.flatnonzero((heights > padded[:-2]) & (heights >= padded[2:]))
        found += [(-heights[top], number, top) for top in tops.tolist()]
    crests, highest = [], min(found)[0]
    for depth, number, top in sorted(found)[:CRESTS]:
        (start, grid, states), near = stretches[number], slice(max(top - 1, 0), top + 2)
        if depth <= highest / 2:
            crests.append(
                Stretch(start, grid[near].copy(), Counts(*(e[near].copy() for e in states)))
            )
    return crests


def _peak(scenario: Scenario, crests: list[Stretch], infectious: list[int]) -> Peak:
    """The highest of the true tops near those crests, and of the best sample."""
    tops, samples = [], []
    for start, grid, states in crests:
        heights = states.people[:, infectious].sum(axis=1)
        top, spell = int(heights.argmax()), Spell(scenario, start, Counts(*(e[0] for e in states)))
        tops += list(spell.zoom_in(grid, states, top, infectious))
        samples.append(Peak(float(grid[top]), float(heights[top])))
    return max([*tops, *samples], key=lambda peak: peak.infected)


class Spell:
    """The equations for a stretch of time in which no rate steps."""

    def __init__(self, scenario: Scenario, start: float, state: Counts) -> None:
        self._scenario, table = scenario, scenario.flow_table
        self._size, cells, rows = sum(table.sizes.values()), table.cells, table.at(start)
        if not table.sizes_change:  # the solver is far quicker if it need not follow each N
            fixed = {name: table.sizes[part] for name, part in cells.totals.items()}
            rows = [row._replace(divisor=fixed.get(row.divisor, row.divisor)) for row in rows]
        seasons = (speed for row in rows if row.season for _, speed, _ in row.season.waves[:2])
        self._fastest = max([1.0, *map(table.for_one_person, table.at(start)), *map(abs, seasons)])
        self.first = Counts(state.people, self._seeded(rows, state.logs))

        filled = [name for name in cells.names if self.first.logs[cells.place[name]] > -math.inf]
        known = {OUTSIDE, None, *filled, *cells.totals}
        rows = [row for row in rows if {row.source, row.by} <= known]
        used = {each for row in rows for each in (row.source, row.by, row.divisor)}
        sizes = {n: cells.parts[part] for n, part in cells.totals.items() if n in used}
        used.update(cells.carriers, *sizes.values())
        logged = [name for name in filled if name in used]
        totals: list[Any] = [*(name for name in filled if name not in used), *cells.tallies]
        self._logged, self._totals = ([cells.place[n] for n in each] for each in (logged, totals))
        terms = tuple(logarithms.terms(table, enumerate(rows), logged, totals, [*sizes]))
        sums = tuple(tuple(logged.index(n) for n in each if n in logged) for each in sizes.values())
        rows = [row._replace(rate=logarithms.rate_in_shares(row, self._size)) for row in rows]
        width = len(logged + totals)
        self._arguments: tuple[Any, ...] = ()
        if len(terms) > MANY_TERMS:
            self._slope = logarithms.equations_in_arrays(terms, width, rows, sums)
        else:
            self._slope = logarithms.equations(terms, width, len(rows), sums=sums)
            self._arguments = (*(row.rate for row in rows), [row.season for row in rows])

    def _seeded(self, rows: list[Flow], first: Floats) -> Floats:
        """Zero has no logarithm, so a compartment that is about to fill gets one instant's flow."""
        cells = self._scenario.flow_table.cells
        logs: dict[Any, float] = dict(zip(cells.columns, first.tolist(), strict=True))
        members = ([logs[name] for name in each] for each in cells.parts.values())
        sizes = dict(zip(cells.totals, map(np.logaddexp.reduce, members), strict=True))
        instant, before = math.log(INSTANT / self._fastest), None
        logs |= sizes
        for _ in cells.names:
            if logs == before:
                break
            before = logs.copy()
            for row in filter(lambda row: row.target, rows):
                flow = sum(logs[each] for each in (row.source, row.by) if each)
                flow += math.log(logarithms.rate_in_shares(row, self._size)) - sizes.get(
                    row.divisor, 0
                )
                logs[row.target] = max(logs[row.target], flow + instant)
        return np.array([logs[column] for column in cells.columns])

    def lookouts(self, start: float, end: float) -> Floats:
        """Times so close together that the curve cannot rise and fall unseen between two."""
        count = math.ceil((end - start) * self._fastest)
        if count <= MAX_LOOKOUTS:
            return np.linspace(start, end, count + 1)
        early = start + np.geomspace(1 / self._fastest, end - start, 1000, endpoint=False)
        return np.append(np.linspace(start, end, MAX_LOOKOUTS), early)

    def integrate(self, first: Counts, day: float, elapsed: Floats) -> Counts:
        """The states after each of those times, of which the first is zero, from that day."""
        size, logged, totals = self._size, self._logged, self._totals
        begun = np.concatenate([first.logs[logged], first.people[totals] / size])
        errors = [ERROR] * len(logged) + [ERROR / size] * len(totals)
        try:
            with warnings.catch_warnings(action="error", category=ODEintWarning):
                solved = odeint(
                    self._slope, begun, elapsed, (*self._arguments, day),
                    rtol=ERROR, atol=errors, h0=INSTANT / self._fastest, mxstep=MAX_STEPS,
                )  # fmt: skip
        except ODEintWarning as failure:
            raise self._failure() from failure
        people, logs = (np.tile(each, (len(elapsed), 1)) for each in first)
        logs[:, logged], gained = solved[:, : len(logged)], (solved - begun)[:, -len(totals) :]
        with np.errstate(over="ignore"):
            people = np.where(logs == first.logs, people, size * np.exp(logs))
        people[:, totals] += size * np.maximum(gained, 0)
        logs[:, totals] = _logs(people[:, totals], size)
        if not (np.isfinite(people).all() and self._adds_up(people)):
            raise self._failure()
        return Counts(people, logs)

    def _adds_up(self, people: Floats) -> bool:
        """Whether those here are the first people, plus those who came, less those who died."""
        cells = self._scenario.flow_table.cells
        lost = np.abs(people @ cells.balance - self._size) / (people @ np.abs(cells.balance))
        alive = people[:, : len(cells.names)].sum(axis=1).max()
        return bool(
            lost.max() < MOST_PEOPLE_LOST and alive < max(2 * self._size, 10 * MAX_POPULATION)
        )

    def _failure(self) -> ValueError:
        table, days = self._scenario.flow_table, self._scenario.days
        if table.entries and (most := growth(table, days, fastest=True).size) > 10 * MAX_POPULATION:
            return too_large(f"up to {most:.2g}", days, f"the limit is {MAX_POPULATION:,}")
        return ValueError(FAILED)

    def zoom_in(
        self, grid: Floats, states: Counts, top: int, infectious: list[int]
    ) -> Iterator[Peak]:
        """Sample ever more closely around the top, and then put a parabola through it."""
        day, grid, span = grid[0], grid - grid[0], math.inf
        while span * self._fastest > CLOSE_ENOUGH:
            row = max(top - 1, 0)
            day, span = day + grid[row], grid[min(top + 1, len(grid) - 1)] - grid[row]
            grid = np.linspace(0, span, 129)
            states = self.integrate(Counts(states.people[row], states.logs[row]), day, grid)
            heights = states.people[:, infectious].sum(axis=1)
            top = int(heights.argmax())
        if 0 < top < len(grid) - 1:
            before, middle, after = heights[top - 1 : top + 2]
            shift = (after - before) / (2 * ((middle - before) + (middle - after)))
            height = middle + shift * (after - before) / 4
            yield Peak(float(day + grid[top] + shift * grid[1]), float(height))


def _logs(people: Floats, size: int) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(people / size))
