"""Why counts miss the curve: chance in the outbreak itself, and noise in reporting it.

One chance infection changes every later count, so errors are correlated, and an interval that
takes them to be independent is far too narrow. Both sources are given here as covariance matrices.
"""

import math

import numpy as np

from sirteach._arrays import Floats
from sirteach.fitting.problem import BETA, GAMMA, Problem
from sirteach.fitting.search import Solution
from sirteach.fitting.sensitivities import FLOW_TERMS, Curve

MAX_GRID = 4_000
ROWS_FOR_WEIGHING = 100  # the cost of weighing grows as the cube of this
WEIGHING_ROUNDS = 15
ROUNDING = 0.1  # the variance of a count that is merely rounded to whole people


def chance_factors(problem: Problem, parameters: Floats, curve: Curve) -> tuple[Floats, Floats]:
    """The linear noise approximation: rows j <= k have the covariance `early[j] @ late[k]`.

    Infections and recoveries come at random, each with a variance equal to its rate. The ODE's
    own slopes carry each such nudge back to the start, and from there on to any later count.
    """
    town, spell = problem.population, np.searchsorted(problem.changes, curve.times, side="right")
    rates = np.exp(parameters[GAMMA]), np.exp(parameters[BETA:])[spell]
    shares, ill = np.array([curve.s, curve.i]), town * curve.i
    (a, b), (c, d) = curve.slopes[:, :, :2].transpose(1, 2, 0)
    # These are the columns of the inverse of [[a, b], [c, d]], whose determinant is always 1.
    back = np.array([[d, -c], [-b, a]])
    per_day = np.zeros_like(back)
    for terms in FLOW_TERMS:
        nudge = np.zeros_like(shares)
        for place, sign, rate, powers, *_ in terms:
            per_person = rates[rate] * math.prod(shares[k] ** power for k, power in powers)
            nudge += sign * back[place] * np.sqrt(per_person / np.maximum(town * shares[place], 1))
        per_day += nudge * nudge[:, None]
    padded = np.concatenate([per_day[:, :, :1], per_day], axis=2)
    steps = np.diff(curve.times, prepend=problem.origin)
    so_far = np.cumsum((padded[:, :, 1:] + padded[:, :, :-1]) / 2 * steps, axis=2)
    late = np.array([a, b]) * -town * curve.s if problem.cumulative else np.array([c, d]) * ill
    return (so_far * late).sum(axis=1).T, late.T


class Noise:
    """The covariance of the counts about a fitted curve, at its own times and at any later ones.

    Nobody knows how the counts were reported, so several kinds of noise are on offer: of constant
    size, Poisson-like and proportional; on each count and, for totals, on each day's new cases.
    The residuals choose the weight of each. Chance has a weight of at least 1, and more where the
    counts wander further than a well-mixed town would.
    """

    def __init__(self, solution: Solution, later: Floats | None = None) -> None:
        problem, parameters = solution.problem, solution.parameters
        times = problem.times if later is None else np.append(problem.times, later)
        steps = min(4 * np.exp(parameters[GAMMA:]).max() * (times[-1] - problem.origin), MAX_GRID)
        grid = np.union1d(times, np.linspace(problem.origin, times[-1], math.ceil(steps) + 2))
        rows = np.searchsorted(grid, times)
        fine = problem.predict(parameters, grid)
        early, late = chance_factors(problem, parameters, fine.curve)
        self.counts, self.jacobian = fine.counts[rows], fine.jacobian[rows]
        self._early, self._late = early[rows], late[rows]

        level = np.maximum(self.counts, 0)
        self._separate = np.array([np.ones_like(level), level, level**2])
        new = np.maximum(np.diff(level, prepend=0), 0)
        self._adding_up = np.cumsum([new, new**2], axis=1)[: 2 * problem.cumulative]
        self._weights = self._weigh(solution)

    def covariance(self) -> Floats:
        chance, separate, adding_up = np.split(self._weights, [1, 4])
        upper = np.triu(
            chance * self._early @ self._late.T + (adding_up @ self._adding_up)[:, None]
        )
        total = upper + np.triu(upper, 1).T
        total[np.diag_indices_from(total)] += ROUNDING + separate @ self._separate
        return np.asarray(total)

    def _weigh(self, solution: Solution) -> Floats:
        """Restricted maximum likelihood, which allows for the noise that the fit has soaked up."""
        count = len(solution.residuals)
        rows = np.linspace(0, count - 1, min(count, ROWS_FOR_WEIGHING)).round().astype(int)
        residuals = solution.residuals[rows]
        slopes = self.jacobian[rows] @ solution.problem.directions
        upper = np.triu(self._early[rows] @ self._late[rows].T)
        kinds = np.array(
            [
                upper + np.triu(upper, 1).T,
                *(np.diag(each[rows]) for each in self._separate),
                *(np.minimum.outer(each[rows], each[rows]) for each in self._adding_up),
            ]
        ).reshape(-1, len(rows) ** 2)
        sizes = kinds[:, :: len(rows) + 1].sum(axis=1) + 1e-12
        weights = (residuals @ residuals + 1) / sizes / len(kinds)
        weights[0] = 1
        for _ in range(WEIGHING_ROUNDS):
            covariance = (weights @ kinds).reshape(len(rows), -1)
            precision = _precision_left_by_fit(covariance, slopes)
            scaled = precision @ residuals
            seen, expected = kinds @ np.outer(scaled, scaled).ravel(), kinds @ precision.ravel()
            weights *= np.clip(seen / np.maximum(expected, 1e-300), 0.01, 100)
            weights[0] = max(weights[0], 1)
        if len(self._adding_up):
            # In a total, extra chance looks just like Poisson noise on the new cases, which
            # spoils the fit more. The residuals cannot say which it is, so count it as both.
            weights[4] += weights[0] - 1
        return np.asarray(weights)


def _precision_left_by_fit(covariance: Floats, slopes: Floats) -> Floats:
    """The inverse covariance, blind to whatever a change of parameters could explain."""
    floor = ROUNDING + 1e-9 * np.abs(covariance.diagonal())
    precision = np.linalg.inv(covariance + np.diag(floor))
    if not slopes.size:
        return np.asarray(precision)
    basis = np.linalg.qr(slopes)[0]
    weighted = precision @ basis
    return np.asarray(precision - weighted @ np.linalg.pinv(basis.T @ weighted) @ weighted.T)


def influence(jacobian: Floats, problem: Problem) -> Floats:
    """Row j, column k: how far least squares moves parameter j when count k rises by one."""
    if not problem.free:
        return np.zeros(jacobian.T.shape)
    left, sizes, right = np.linalg.svd(jacobian @ problem.directions, full_matrices=False)
    # A direction that the counts cannot see must come out as uncertain, not be dropped.
    sizes = np.maximum(sizes, 1e-12 * sizes[0] + 1e-30)
    return np.asarray(problem.directions @ (right.T / sizes) @ left.T)
