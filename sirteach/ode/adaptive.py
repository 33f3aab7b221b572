"""The reference solution: SciPy's LSODA picks its own steps to keep the error tiny."""

import math
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from sirteach._arrays import Floats
from sirteach.model.interventions import spells
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Peak, Trajectory
from sirteach.ode import logarithms
from sirteach.ode.equations import first_state, vaccinate
from sirteach.ode.troughs import trough_notes

# An error in a logarithm is a relative error in the count, however small that count is.
ERROR = 1e-12
MOST_PEOPLE_LOST = 1e-6  # as a share of the town
MAX_LOOKOUTS = 100_000
MAX_STEPS = 100_000  # from one lookout to the next
# These two times are shares of a day, or of the shortest stay if that is shorter.
INSTANT, CLOSE_ENOUGH = 1e-11, 0.1
FAILED = (
    "The solver could not follow this scenario accurately, so it gives no result. Try fewer days, "
    "or rates that are closer together."
)


class Counts(NamedTuple):
    """People in each compartment and then the ever infected; and the logarithms of their shares.

    Both are kept, since only the first holds 700 exactly and only the second can hold 1e-400.
    """

    people: Floats
    logs: Floats


def solve_adaptive(scenario: Scenario, times: Floats) -> Trajectory:
    """Solve afresh between interventions, so that no step can jump over a short one."""
    people = first_state(scenario)
    state = Counts(people, _logs(people, scenario))
    seen, found = [times[:1]], [Counts(people[None], state.logs[None])]
    peaks: list[Peak] = []
    for start, end in spells(scenario.interventions, 0.0, scenario.days):
        spell = Spell(scenario, start, state)
        grid = np.union1d(times[(start < times) & (times < end)], spell.lookouts(start, end))
        people, logs = states = spell.integrate(spell.first, grid - start)
        peaks += spell.peaks(grid, states)
        after = vaccinate(scenario, people[-1], end)
        state = Counts(after, np.where(after == people[-1], logs[-1], _logs(after, scenario)))
        people[-1], logs[-1] = state
        seen.append(grid[1:])
        found.append(Counts(people[1:], logs[1:]))
    grid, (people, logs) = np.concatenate(seen), map(np.concatenate, zip(*found, strict=True))
    highest = max(peaks, key=lambda peak: peak.infected)
    notes = trough_notes(scenario, grid, logs + math.log(scenario.population))
    return Trajectory(scenario, times, people[grid.searchsorted(times)], "ODE", highest, notes)


class Spell:
    """The equations for a stretch of time in which no rate changes."""

    def __init__(self, scenario: Scenario, start: float, state: Counts) -> None:
        self._scenario, disease = scenario, scenario.disease
        names: list[str | None] = [*disease.compartments, None]
        rows = scenario.flow_table.at(start)
        self._fastest = max([1.0, *(row.rate for row in rows)])
        logs = dict(zip(names, state.logs.tolist(), strict=True))
        # Zero has no logarithm, so a compartment that is about to fill gets one instant's flow.
        for row in rows * len(names):
            flow = logs[row.source] + (logs[row.by] if row.by else 0) + math.log(row.rate)
            logs[row.target] = max(logs[row.target], flow + math.log(INSTANT / self._fastest))
        self.first = Counts(state.people, np.array(list(logs.values())))

        filled = [name for name in disease.compartments if logs[name] > -math.inf]
        rows = [row for row in rows if row.source in filled and row.by in (None, *filled)]
        logged = [n for n in filled if n in disease.carriers or any(r.source == n for r in rows)]
        totals = [*(name for name in filled if name not in logged), None]
        self._logged, self._totals = ([names.index(n) for n in each] for each in (logged, totals))
        self._infectious = [names.index(name) for name in disease.infectious]
        terms = (t for k, row in enumerate(rows) for t in logarithms.terms(row, k, logged, totals))
        self._slope = logarithms.equations(tuple(terms), len(logged) + len(totals), len(rows))
        # In shares of the town, beta S I / N is beta s i.
        size = scenario.population
        self._rates = tuple(row.rate * (size / row.divisor if row.by else 1) for row in rows)

    def lookouts(self, start: float, end: float) -> Floats:
        """Times so close together that the curve cannot rise and fall unseen between two."""
        count = math.ceil((end - start) * self._fastest)
        if count <= MAX_LOOKOUTS:
            return np.linspace(start, end, count + 1)
        early = start + np.geomspace(1 / self._fastest, end - start, 1000, endpoint=False)
        return np.append(np.linspace(start, end, MAX_LOOKOUTS), early)

    def integrate(self, first: Counts, elapsed: Floats) -> Counts:
        """The states after each of those times, of which the first is zero."""
        size, logged, totals = self._scenario.population, self._logged, self._totals
        begun = np.concatenate([first.logs[logged], first.people[totals] / size])
        errors = [ERROR] * len(logged) + [ERROR / size] * len(totals)
        step = INSTANT / self._fastest
        try:
            with warnings.catch_warnings(action="error", category=ODEintWarning):
                solved = odeint(
                    self._slope, begun, elapsed, self._rates,
                    rtol=ERROR, atol=errors, h0=step, mxstep=MAX_STEPS,
                )  # fmt: skip
        except ODEintWarning as failure:
            raise ValueError(FAILED) from failure
        people, logs = (np.tile(each, (len(elapsed), 1)) for each in first)
        logs[:, logged], gained = solved[:, : len(logged)], (solved - begun)[:, len(logged) :]
        with np.errstate(over="ignore"):
            people = np.where(logs == first.logs, people, size * np.exp(logs))
        people[:, totals] += size * np.maximum(gained, 0)
        logs[:, totals] = _logs(people[:, totals], self._scenario)
        lost = np.abs(people[:, :-1].sum(axis=1) / size - 1).max()
        if not (lost < MOST_PEOPLE_LOST and np.isfinite(people).all()):
            raise ValueError(FAILED)
        return Counts(people, logs)

    def peaks(self, grid: Floats, states: Counts) -> Iterator[Peak]:
        """Candidates for the peak: the true tops near the best crests, and the best sample."""
        heights = states.people[:, self._infectious].sum(axis=1)
        padded = np.concatenate([[0], heights, [-1]])
        crests = np.flatnonzero((heights > padded[:-2]) & (heights >= padded[2:]))
        for crest in crests[np.argsort(-heights[crests])][:3]:
            yield from self._zoom_in(grid, states, crest)
        yield Peak(float(grid[heights.argmax()]), float(heights.max()))

    def _zoom_in(self, grid: Floats, states: Counts, top: int) -> Iterator[Peak]:
        """Sample ever more closely around the top, and then put a parabola through it."""
        day, grid, span = grid[0], grid - grid[0], math.inf
        while span * self._fastest > CLOSE_ENOUGH:
            row = max(top - 1, 0)
            day, span = day + grid[row], grid[min(top + 1, len(grid) - 1)] - grid[row]
            grid = np.linspace(0, span, 129)
            states = self.integrate(Counts(states.people[row], states.logs[row]), grid)
            heights = states.people[:, self._infectious].sum(axis=1)
            top = int(heights.argmax())
        if 0 < top < len(grid) - 1:
            before, middle, after = heights[top - 1 : top + 2]
            shift = (after - before) / (2 * ((middle - before) + (middle - after)))
            height = middle + shift * (after - before) / 4
            yield Peak(float(day + grid[top] + shift * grid[1]), float(height))


def _logs(people: Floats, scenario: Scenario) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(people / scenario.population))
