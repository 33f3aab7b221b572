"""Find the best parameters: a good first guess, then SciPy's optimiser."""

import contextlib
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, leastsq

from sirteach._arrays import Floats
from sirteach.fitting.parts import likelihood
from sirteach.fitting.parts.guesses import Guesses
from sirteach.fitting.problem import LATENT, Prediction, Problem
from sirteach.fitting.sensitivities import Unsolvable

# A fit that leaves more of the counts' variance than this may be in the wrong valley.
POOR_FIT = 0.05
QUICK_STEPS, STEPS = 15, 150
FEWEST_FOR_A_WAVE = 15
FEW_SPARE_COUNTS = 8  # over the free parameters; with fewer, many curves pass close to them all
CONVERGED = (1, 2, 3, 4)  # MINPACK's codes
CLEARLY_BETTER = 4  # the F statistic at which one more parameter is worth having, at about 5%
DISPERSION_ROUNDS = 12


class Solution(NamedTuple):
    """The best parameters for a problem, and the curve that they give."""

    problem: Problem
    parameters: Floats
    prediction: Prediction

    @property
    def residuals(self) -> Floats:
        return self.problem.series.counts - self.prediction.counts

    @property
    def misfit(self) -> float:
        """The squared error, or a likelihood's deviance."""
        misses = likelihood.misses(self.problem, self.prediction.counts)[0]
        return float(misses @ misses)

    @property
    def spare(self) -> int:
        """How many more counts there are than free parameters."""
        return max(1, len(self.prediction.counts) - len(self.problem.free))

    def with_latent_free(self) -> "Solution":
        """The same curve, as if the people in the latent stage at the start had been fitted."""
        if LATENT not in self.problem.followed or LATENT in self.problem.free:
            return self
        return self._replace(problem=self.problem.holding(LATENT, math.nan))

    def reporting_variance(self, pulls: Floats) -> Floats:
        """Roughly how much noise in reporting moves each row's weighted sum of the counts."""
        variance = ((pulls * self.residuals) ** 2).sum(axis=1)
        if self.problem.series.is_total:  # a miscount of one day stays in every later total
            new = np.diff(self.prediction.counts, prepend=0)
            variance += pulls[:, ::-1].cumsum(axis=1) ** 2 @ new[::-1]
        return np.asarray(variance)

    def influence(self) -> Floats:
        """Row j, column k: how far the fit moves parameter j when count k rises by one."""
        problem, parameters, (counts, jacobian, _) = self
        if not problem.free:
            return np.zeros(jacobian.T.shape)
        directions, weights = problem.directions(parameters), likelihood.variances(problem, counts)
        slopes = jacobian @ directions / np.sqrt(weights)[:, None]
        left, sizes, right = np.linalg.svd(slopes, full_matrices=False)
        # A direction that the counts cannot see must come out as uncertain, not be dropped.
        sizes = np.maximum(sizes, 1e-12 * sizes[0] + 1e-30)
        return np.asarray(directions @ (right.T / sizes) @ left.T / np.sqrt(weights))


def solve(problem: Problem) -> Solution:
    """The best fit that can be found, with its dispersion if the noise has one."""
    has_counts_to_spare = len(problem.series.times) > 2 * len(problem.free) + 2
    if problem.begins_late and LATENT in problem.followed and has_counts_to_spare:
        problem = problem.holding(LATENT, math.nan)
    best = _one_wave(problem) if problem.model.has_final_size else _wave_by_wave(problem)
    return _with_dispersion(best) if problem.noise == "negative_binomial" else best


def _one_wave(problem: Problem, is_doubtful: bool = False) -> Solution:
    """Descend from the best guess, and from others too if that may have missed the best fit."""
    guesses = Guesses(problem)
    best = _best_of(problem, [guesses.best()])
    is_doubtful = is_doubtful or guesses.are_rough or best.spare < FEW_SPARE_COUNTS
    if is_doubtful or problem.changes or _is_poor(best):
        steps = STEPS if problem.model.has_final_size else QUICK_STEPS
        best = _best_of(problem, guesses.others(best.parameters), best, steps)
    return best


def _wave_by_wave(problem: Problem) -> Solution:
    """Waves that are out of step make false minima. So fit the first counts, and then ever more."""
    half = len(problem.series.times) // 2
    shorter = replace(problem, series=problem.series.first(half))
    is_short = half < max(FEWEST_FOR_A_WAVE, 2 * len(problem.free))
    if is_short or problem.changes or not shorter.series.new.any():
        return _one_wave(problem, is_doubtful=True)
    guesses = [_wave_by_wave(shorter).parameters, Guesses(problem).best()]
    best = _best_of(problem, guesses)
    if _is_poor(best):
        best = _best_of(problem, Guesses(problem).others(best.parameters), best, QUICK_STEPS)
    return best


def _is_poor(solution: Solution) -> bool:
    return bool(np.mean(solution.residuals**2) > POOR_FIT * solution.problem.series.counts.var())


def _best_of(
    problem: Problem, guesses: Iterable[Floats], best: Solution | None = None, steps: int = STEPS
) -> Solution:
    """The lowest of the minima nearest these guesses, and of the `best` so far."""
    found = [best] if best else []
    for guess in guesses:
        with contextlib.suppress(Unsolvable):
            found.append(descend(problem, guess, steps))
    if not found:
        raise Unsolvable
    lowest = min(found, key=lambda solution: solution.misfit)
    if lowest is best:
        return lowest
    return _with_latent(lowest if steps == STEPS else descend(problem, lowest.parameters))


def nearby(solution: Solution, problem: Problem, place: int) -> Solution:
    """The fit to a problem that holds one more parameter, found by following the valley there."""
    freed = solution._replace(problem=solution.problem.holding(place, math.nan))
    pulls = freed.influence()
    along = pulls * likelihood.variances(problem, solution.prediction.counts) @ pulls[place]
    step = (problem.held[place] - solution.parameters[place]) * along / along[place]
    return _best_of(problem, [solution.parameters + step.clip(-3, 3)])


def _with_latent(solution: Solution) -> Solution:
    """A scenario starts with nobody latent. A real outbreak may not, so fit them if that helps."""
    freed = solution.with_latent_free()
    if freed is solution or len(solution.residuals) <= len(freed.problem.free):
        return solution
    pulls, (counts, jacobian, curve) = freed.influence(), freed.prediction
    step = pulls @ freed.residuals
    after = freed._replace(prediction=Prediction(counts + jacobian @ step, jacobian, curve))
    variance = after.reporting_variance(pulls[[LATENT]])[0]
    if step[LATENT] < 0.01 or step[LATENT] ** 2 < CLEARLY_BETTER * variance:
        return solution
    other = descend(freed.problem, solution.parameters, QUICK_STEPS)
    return min(solution, other, key=lambda each: each.misfit)


def _with_dispersion(solution: Solution) -> Solution:
    """Fit the noise to the curve and the curve to the noise in turn, unless the noise is known."""
    if solution.problem.dispersion:
        return solution
    for _ in range(DISPERSION_ROUNDS):
        problem = solution.problem
        k = likelihood.best_dispersion(problem.series.counts, solution.prediction.counts)
        if math.isclose(k, problem.dispersion or 0, rel_tol=1e-3):
            break
        solution = _with_latent(descend(replace(problem, dispersion=k), solution.parameters))
    return solution


def descend(problem: Problem, guess: Floats, steps: int = STEPS) -> Solution:
    """The nearest minimum to `guess`, which has a value for every parameter."""
    latest: dict[bytes, tuple[Solution, Floats, Floats]] = {}
    scale = 1 if problem.noise else problem.series.counts.max()

    def at(free_values: Floats) -> tuple[Solution, Floats, Floats]:
        """The optimiser asks for the misses and then for their slopes; one solve gives both."""
        key = free_values.tobytes()
        if key not in latest:
            parameters = problem.complete(free_values)
            prediction = problem.predict(parameters)
            misses, falls = likelihood.misses(problem, prediction.counts)
            slopes = falls[:, None] * prediction.jacobian @ problem.directions(parameters)
            latest.clear()
            latest[key] = Solution(problem, parameters, prediction), -misses / scale, slopes / scale
        return latest[key]

    def misses(step: Floats) -> Floats:
        try:
            return at(first + step)[1]
        except Unsolvable:  # a wild step, which the optimiser will take back
            return np.full(len(problem.series.counts), 1e20)

    low, high = (each[problem.free] for each in problem.bounds)
    # Steps are taken from the guess, so the first is of a sensible size whatever the units.
    first = np.clip(guess[problem.free], low + 1e-3, high - 1e-3)
    if not problem.free:
        return at(first)[0]
    step = _minimise(misses, lambda step: at(first + step)[2], (low - first, high - first), steps)
    return at(first + step)[0]


def _minimise(
    misses: Callable[[Floats], Floats],
    slopes: Callable[[Floats], Floats],
    bounds: tuple[Floats, Floats],
    steps: int,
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
            step = least_squares(misses, zero, slopes, bounds, max_nfev=steps, **close).x
    return np.asarray(step)
