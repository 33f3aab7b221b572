"""Why counts miss the curve: chance in the outbreak itself, and noise in reporting it.

One chance infection changes every later count, so errors are correlated, and an interval that
takes them to be independent is far too narrow. Both sources are given here as covariance matrices.
"""

import math
from typing import Any

import numpy as np

from sirteach._arrays import Floats
from sirteach.fitting.inputs.series import Series
from sirteach.fitting.problem import REPORTED, Problem
from sirteach.fitting.search import Solution

MAX_GRID = 10_000
STEPS_A_STAY = 4  # the grid's steps within the shortest stay in a compartment
ROWS_FOR_WEIGHING = 100  # the cost of weighing grows as the cube of this
WEIGHING_ROUNDS = 15
ROUNDING = 0.1  # the variance of a count that is merely rounded to whole people


def chance(solution: Solution, series: Series, fineness: float = STEPS_A_STAY) -> Floats:
    """The covariance that chance gives the counts, by the linear noise approximation.

    Every flow comes at random, with a variance equal to its rate. The ODE's own slopes carry each
    such nudge on to every later count.
    """
    problem, parameters, fitted = solution
    model, origin = problem.model, problem.day_zero(parameters)
    begins = series.times if series.begins is None else np.maximum(series.begins, origin)
    times = np.union1d(begins, series.times)
    grid = _grid(problem, parameters, np.union1d(times, origin), fineness)
    known = np.array_equal(grid, fitted.curve.times)
    logs = (fitted.curve if known else problem.curve(parameters, grid)).logs
    rows = grid.searchsorted(times)

    seen = np.zeros(model.width)
    seen[[-1] if model.counted.arrows else model.places(model.counted.compartments)] = 1
    upper = _carried(*_steps(problem, parameters, grid, logs), rows, seen)
    found = (upper + np.triu(upper, 1).T) * model.size * math.exp(2 * parameters[REPORTED])
    if series.begins is not None:
        last, first = times.searchsorted(series.times), times.searchsorted(begins)
        found = found[last] - found[first]
        found = found[:, last] - found[:, first]
    return np.asarray(found)


def _grid(problem: Problem, parameters: Floats, times: Floats, fineness: float) -> Floats:
    """These times, with more between them wherever they are far apart."""
    spells = problem.spells(parameters, times[-1])
    fastest = max(max(problem.model.row_rates(spell.values)[0], default=0) for spell in spells)
    steps_a_day = min(fineness * fastest, MAX_GRID / (times[-1] - times[0]))
    places = np.append(0, np.cumsum(np.maximum(np.ceil(np.diff(times) * steps_a_day), 1)))
    return np.asarray(np.interp(np.arange(places[-1] + 1), places, times))


def _steps(
    problem: Problem, parameters: Floats, grid: Floats, logs: Floats
) -> tuple[Floats, Floats]:
    """For each step of the grid: how it carries a nudge on, and the covariance that it adds."""
    model, spells = problem.model, problem.spells(parameters, grid[-1])
    middles, lengths = (grid[1:] + grid[:-1]) / 2, np.diff(grid)[:, None, None]
    rates = np.empty((len(middles), len(model.rows)))
    for spell in spells:
        later = slice(middles.searchsorted(spell.start), None)
        rates[later], seasons = model.row_rates(spell.values)
        for row, season in enumerate(seasons):
            if season:
                rates[later, row] *= [season(day - spells[0].start) for day in middles[later]]
    (flows, slopes), (next_flows, next_slopes) = (
        model.flows_and_slopes(each, rates) for each in (logs[:-1], logs[1:])
    )
    effects = model.effects()
    carry = _exponential(effects.T @ (slopes + next_slopes) / 2 * lengths)
    before, after = (effects.T * each[:, None] @ effects for each in (flows, next_flows))
    return carry, (carry @ before @ carry.transpose(0, 2, 1) + after) / 2 * lengths


def _exponential(matrices: Floats) -> Floats:
    """SciPy's `expm` takes a stack of matrices one at a time, and this takes them together."""
    halvings = max(0, math.ceil(math.log2(8 * np.abs(matrices).max(initial=1e-9))))
    small, one = matrices / 2**halvings, np.eye(matrices.shape[-1])
    found = one + small @ (one + small @ (one + small / 3) / 2)
    for _ in range(halvings):
        found = found @ found
    return np.asarray(found)


def _carried(carry: Floats, added: Floats, rows: Any, seen: Floats) -> Floats:
    """The covariance of what is `seen` on each of these rows of the grid with each later one."""
    state, upper = np.zeros((len(seen), len(seen))), np.zeros((len(rows), len(rows)))
    with_earlier, step = np.zeros((len(rows), len(seen))), 0
    for count, row in enumerate(rows.tolist()):
        for each, extra in zip(carry[step:row], added[step:row], strict=True):
            state, with_earlier = each.dot(state).dot(each.T) + extra, with_earlier.dot(each.T)
        with_earlier[count], step = state.dot(seen), row
        upper[count] = with_earlier.dot(seen)
    return upper.T


class Noise:
    """The covariance of the counts about a fitted curve, at its own times and at any later ones.

    Nobody knows how the counts were reported, so several kinds of noise are on offer: of constant
    size, Poisson-like and proportional; on each count and, for totals, on each day's new cases.
    The residuals choose the weight of each. Chance has a weight of at least 1, and more where the
    counts wander further than a well-mixed town would.
    """

    def __init__(self, solution: Solution, later: Floats | None = None) -> None:
        problem, parameters, fitted = solution
        series = problem.series if later is None else problem.series.until(later)
        fitted = fitted if later is None else problem.predict(parameters, series)
        self.counts, self.jacobian = fitted.counts, fitted.jacobian
        self._chance = chance(solution, series)

        level = np.maximum(self.counts, 0)
        # A likelihood takes a count to be sure where the curve is at zero, and weighs it so.
        self._constant = np.full_like(level, problem.noise is None)
        self._separate = np.array([self._constant, level, level**2])
        new = np.maximum(np.diff(level, prepend=0), 0)
        self._adding_up = np.cumsum([new, new**2], axis=1)[: 2 * series.is_total]
        self._weights = self._weigh(solution)

    def covariance(self) -> Floats:
        chance, separate, adding_up = np.split(self._weights, [1, 4])
        so_far = adding_up @ self._adding_up
        total = chance * self._chance + np.minimum.outer(so_far, so_far)
        total[np.diag_indices_from(total)] += ROUNDING * self._constant + separate @ self._separate
        return np.asarray(total)

    def _weigh(self, solution: Solution) -> Floats:
        """Restricted maximum likelihood, which allows for the noise that the fit has soaked up."""
        problem, parameters, _ = solution
        count = len(solution.residuals)
        rows = np.linspace(0, count - 1, min(count, ROWS_FOR_WEIGHING)).round().astype(int)
        residuals = solution.residuals[rows]
        basis = np.linalg.qr(self.jacobian[rows] @ problem.directions(parameters))[0]
        kinds = np.array(
            [
                self._chance[np.ix_(rows, rows)],
                *(np.diag(each[rows]) for each in self._separate),
                *(np.minimum.outer(each[rows], each[rows]) for each in self._adding_up),
            ]
        ).reshape(-1, len(rows) ** 2)
        sizes = kinds[:, :: len(rows) + 1].sum(axis=1) + 1e-12
        weights = (residuals @ residuals + 1) / sizes / len(kinds)
        # Whether each case is reported is chance too, and gives at least this much Poisson noise.
        least, poisson = np.zeros(len(kinds)), 4 if problem.series.is_total else 2
        weights[0], least[0], least[poisson] = 1, 1, 1 - math.exp(parameters[REPORTED])
        for _ in range(WEIGHING_ROUNDS):
            covariance = (weights @ kinds).reshape(len(rows), -1)
            precision = _precision_left_by_fit(covariance, basis)
            scaled = precision @ residuals
            seen, expected = kinds @ np.outer(scaled, scaled).ravel(), kinds @ precision.ravel()
            weights *= np.clip(seen / np.maximum(expected, 1e-300), 0.01, 100)
            weights = np.maximum(weights, least)
        if problem.model.counted.arrows:
            # In a flow, extra chance looks just like Poisson noise on the new cases, which
            # spoils the fit more. The residuals cannot say which it is, so count it as both.
            weights[poisson] += (weights[0] - 1) * math.exp(parameters[REPORTED])
        return np.asarray(weights)


def _precision_left_by_fit(covariance: Floats, basis: Floats) -> Floats:
    """The inverse covariance, blind to the `basis`: whatever a change of parameters explains."""
    floor = ROUNDING + 1e-9 * np.abs(covariance.diagonal())
    precision = np.linalg.inv(covariance + np.diag(floor))
    if not basis.size:
        return np.asarray(precision)
    weighted = precision @ basis
    return np.asarray(precision - weighted @ np.linalg.pinv(basis.T @ weighted) @ weighted.T)
