"""Find the least-squares parameters: a good first guess, then SciPy's optimiser."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, leastsq

from sirteach._arrays import Floats
from sirteach.fitting.problem import BETA, INFECTED, Prediction, Problem

TRIAL_GAMMAS = np.geomspace(0.004, 4, 31)
# A fit that leaves more of the counts' variance than this may be in the wrong valley.
POOR_FIT = 0.05
QUICK_STEPS = 15
CONVERGED = (1, 2, 3, 4)  # MINPACK's codes


class Solution(NamedTuple):
    """The best parameters for a problem, and the curve that they give."""

    problem: Problem
    parameters: Floats
    prediction: Prediction

    @property
    def residuals(self) -> Floats:
        return self.problem.counts - self.prediction.counts

    @property
    def squared_error(self) -> float:
        return float(self.residuals @ self.residuals)


def solve(problem: Problem) -> Solution:
    """Descend from the best guess, and from others too if that may have missed the best fit."""
    guesses, misfits = _guesses(problem)
    best = descend(problem, guesses[misfits.argmin()])
    variation = problem.counts.var() * len(problem.counts)
    if problem.changes or best.squared_error > POOR_FIT * variation:
        others = [*guesses[2::7], _level_guess(problem, best.parameters)]
        tried = [best, *(descend(problem, guess) for guess in others)]
        best = min(tried, key=lambda solution: solution.squared_error)
    return best


def descend(problem: Problem, guess: Floats) -> Solution:
    """The nearest minimum to `guess`, which has a value for every parameter."""
    latest: dict[bytes, Solution] = {}
    scale = problem.counts.max()

    def at(free_values: Floats) -> Solution:
        """The optimiser asks for residuals and then for slopes; one solve gives both."""
        key = free_values.tobytes()
        if key not in latest:
            parameters = problem.complete(free_values)
            latest.clear()
            latest[key] = Solution(problem, parameters, problem.predict(parameters))
        return latest[key]

    if not problem.free:
        return at(np.empty(0))
    low, high = problem.bounds
    # Steps are taken from the guess, so the first is of a sensible size whatever the units.
    first = np.clip(guess[problem.free], low + 1e-3, high - 1e-3)
    step = _minimise(
        lambda step: -at(first + step).residuals / scale,
        lambda step: at(first + step).prediction.jacobian @ problem.directions / scale,
        (low - first, high - first),
    )
    return at(first + step)


def _minimise(
    misses: Callable[[Floats], Floats],
    slopes: Callable[[Floats], Floats],
    bounds: tuple[Floats, Floats],
) -> Floats:
    """Least squares from zero: by MINPACK, which is quick but knows no bounds, if that will do."""
    zero, close = np.zeros(len(bounds[0])), {"ftol": 1e-9, "xtol": 1e-7, "gtol": 1e-12}
    with np.errstate(all="ignore"):  # a flat valley makes an optimiser divide by zero, harmlessly
        step, *_, status = leastsq(
            lambda step: misses(step.clip(*bounds)),
            zero,
            Dfun=lambda step: slopes(step.clip(*bounds)),
            full_output=True,
            maxfev=QUICK_STEPS,
            factor=1,
            diag=zero + 1,
            **close,
        )
        if status not in CONVERGED or (step != step.clip(*bounds)).any():
            step = least_squares(misses, zero, slopes, bounds, max_nfev=150, **close).x
    return np.asarray(step)


def with_gamma(problem: Problem, gamma: float) -> Solution:
    """The best fit with gamma held at this value."""
    return solve(replace(problem, gamma=gamma))


def _guesses(problem: Problem) -> tuple[Floats, Floats]:
    """A row of parameters for each trial gamma, and how badly each suits the counts.

    No ODE is solved. Given gamma, the counts themselves give S and I, and all cases so far are
    the integral of beta S I / N, which is linear in the betas.
    """
    gammas = TRIAL_GAMMAS if problem.gamma is None else np.array([max(problem.gamma, 1e-9)])
    times, town = problem.times, problem.population
    ill, ever = _ill_and_ever(problem, gammas)
    share = np.maximum(1 - (ever + problem.start(problem.counts[0])[1]) / town, 0)

    edges = np.array([times[0], *problem.changes, np.inf])
    spans = np.diff(np.clip(times[:, None], edges[:-1], edges[1:]), axis=0)  # interval by spell
    design = _running_total(_middles(share * ill)[:, :, None] * spans)
    design -= design.mean(axis=1, keepdims=True)
    ever = ever - ever.mean(axis=1, keepdims=True)
    across = design.transpose(0, 2, 1)
    betas = np.linalg.pinv(across @ design, hermitian=True) @ (across @ ever[:, :, None])
    betas = np.clip(betas, 1e-3, 40)
    misfits = ((ever - (design @ betas)[:, :, 0]) ** 2).sum(axis=1)

    # Choose the first cases so that the curve passes through the counts where they are largest.
    growth = _running_total(_middles(share) * (spans @ betas)[:, :, 0])
    growth -= gammas[:, None] * (times - times[0])
    weights = ill**2 + 1e-12
    first = (weights * (np.log(ill + 1e-3) - growth)).sum(axis=1) / weights.sum(axis=1)
    first -= (betas[:, 0, 0] - gammas) * (times[0] - problem.origin)
    return np.column_stack([first, np.log(gammas), np.log(betas[:, :, 0])]), misfits


def _ill_and_ever(problem: Problem, gammas: Floats) -> tuple[Floats, Floats]:
    """For each gamma, the ill and the cases since the start that the counts would then mean."""
    counts, steps = problem.counts, np.diff(problem.times)
    if not problem.cumulative:
        ill = np.tile(counts, (len(gammas), 1))
        return ill, ill + gammas[:, None] * _running_total(_middles(ill) * steps)
    ever = counts - problem.start(counts[0])[0]
    periods = np.outer(steps, gammas)
    staying, joining = np.exp(-periods), -np.expm1(-periods) / periods * np.diff(ever)[:, None]
    rows = [np.minimum(ever[0], (abs(ever[1] - ever[0]) + 1) / periods[0])]
    for stay, join in zip(staying, joining, strict=True):
        rows.append(rows[-1] * stay + join)
    return np.maximum(np.transpose(rows), 0), np.tile(ever, (len(gammas), 1))


def _level_guess(problem: Problem, parameters: Floats) -> Floats:
    """A curve that neither grows nor falls, from which the optimiser can always see the counts."""
    guess = parameters.copy()
    guess[BETA:] = guess[BETA - 1]
    guess[INFECTED] = np.log(problem.counts.mean() / (10 if problem.cumulative else 1))
    return guess


def _middles(rows: Floats) -> Floats:
    return (rows[:, 1:] + rows[:, :-1]) / 2


def _running_total(steps: Floats) -> Floats:
    return np.concatenate([np.zeros_like(steps[:, :1]), steps.cumsum(axis=1)], axis=1)
