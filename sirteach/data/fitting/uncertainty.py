"""95% intervals for the parameters, and bands for the counts.

Least squares turns errors in the counts into errors in the parameters through one matrix, so the
covariance of the first gives that of the second. That needs the curve to be nearly linear in the
parameters. Where gamma is too loose for that, every gamma that the counts allow is fitted in turn.
"""

import math
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from sirteach.data.fitting import search
from sirteach.data.fitting.noise import Noise, influence
from sirteach.data.fitting.problem import BETA, GAMMA, Problem
from sirteach.data.fitting.search import Solution
from sirteach.trajectory import Floats

LEVEL = 0.95
NEARLY_LINEAR = 0.3  # the largest margin of ln gamma for which one linear step is trusted
SCANNED_GAMMAS = np.geomspace(0.001, 10, 13)
HALVINGS = 3
FAR_WORSE = 2


def reported(parameters: Floats) -> Floats:
    """The parameters, and after them ln R0 for each spell. Rows may be arrays."""
    return np.concatenate([parameters, parameters[BETA:] - parameters[GAMMA]])


class Linear:
    """The uncertainty about one fit, as if the curve were linear in the parameters.

    `gamma_error` is the standard error of ln gamma, if that is held at a measured value.
    """

    def __init__(self, solution: Solution, gamma_error: float = 0.0) -> None:
        self.solution = solution
        problem, jacobian = solution.problem, solution.prediction.jacobian
        self._influence = influence(jacobian, problem)
        shift = np.eye(len(solution.parameters))[GAMMA] - self._influence @ jacobian[:, GAMMA]
        self._shift = gamma_error * shift
        # Student's t, for as many counts as really carry weight: the long quiet tail has none.
        sizes = np.abs(np.diff(problem.counts)) if problem.cumulative else problem.counts
        weighty = sizes.sum() ** 2 / max(sizes @ sizes, 1e-12)
        spare = len(problem.counts) - len(problem.free)
        self._quantile = float(stdtrit(min(max(weighty, 4), spare), (1 + LEVEL) / 2))

    @cached_property
    def margins(self) -> Floats:
        """Half the width of each interval, in logarithms."""
        spread = _spread(reported(self._influence), Noise(self.solution).covariance())
        # The two errors come from the same cases, so they are added as if they went together.
        return np.asarray(self._quantile * (spread + np.abs(reported(self._shift))))

    def limits(self) -> Floats:
        return np.asarray(reported(self.solution.parameters) + np.outer([-1, 1], self.margins))

    def band(self, later: Floats) -> Floats:
        """Limits for the counts that will be reported at these later times."""
        noise, known = Noise(self.solution, later), len(self.solution.residuals)
        slopes, middle = noise.jacobian[known:], np.maximum(noise.counts[known:], 0)
        # A forecast errs by the noise to come, less what the noise so far did to the fit.
        errors = np.hstack([-slopes @ self._influence, np.eye(len(later))])
        spread = _spread(errors, noise.covariance()) + np.abs(slopes @ self._shift)
        margin = self._quantile * spread
        skew = margin**2 / (middle + margin + 1e-12) / 2  # counts err further up than down
        return np.array([middle - margin, middle + margin + skew])

    def error_allowed(self) -> float:
        """How much the squared error grows as gamma moves to an end of its interval."""
        pull = self._influence[GAMMA]
        return float(self.margins[GAMMA] ** 2 / (pull @ pull))

    def allows_its_gamma(self, problem: Problem) -> bool:
        """The score test: if gamma were freed, would it move no further than noise explains?"""
        freed = self.solution._replace(problem=problem)
        pull = influence(freed.prediction.jacobian, problem)[[GAMMA]]
        spread = _spread(pull, Noise(freed).covariance())
        return bool(abs(pull @ freed.residuals) <= self._quantile * spread)


class Uncertainty:
    """Everything that the counts allow. Nothing is worked out until it is asked for."""

    def __init__(self, solution: Solution, loose: bool, gamma_error: float = 0.0) -> None:
        self._solution, self._loose = solution, loose
        self._linear = Linear(solution, gamma_error)

    @cached_property
    def limits(self) -> Floats:
        """A row of lower limits and a row of upper ones, in the order of `reported`."""
        each = np.array([fit.limits() for fit in self._fits])
        low, high = each[:, 0].min(axis=0), each[:, 1].max(axis=0)
        first_r0 = len(self._solution.parameters)
        if len(self._fits) > 1:  # where the scan's end is allowed, the interval has no end
            if low[GAMMA] < math.log(SCANNED_GAMMAS[0]) + 1e-9:
                low[GAMMA], high[first_r0:] = -math.inf, math.inf
            if high[GAMMA] > math.log(SCANNED_GAMMAS[-1]) - 1e-9:
                high[GAMMA:first_r0] = math.inf
        with np.errstate(over="ignore"):
            return np.exp([low, high])

    def band(self, later: Floats) -> Floats:
        each = np.array([fit.band(later) for fit in self._fits])
        band = [each[:, 0].min(axis=0), each[:, 1].max(axis=0)]
        return np.asarray(np.clip(band, 0, self._solution.problem.population))

    @cached_property
    def _fits(self) -> list[Linear]:
        problem = self._solution.problem
        if not problem.must_tell_rates_apart:
            return [self._linear]
        if not self._loose and self._linear.margins[GAMMA] < NEARLY_LINEAR:
            return [self._linear]
        return _scan(self._linear)


def _scan(best: Linear) -> list[Linear]:
    """A fit for each gamma that the counts allow, and for the first refused on either side."""
    problem, centre = best.solution.problem, math.exp(best.solution.parameters[GAMMA])
    # A curve far from the counts would pass the score test by calling its own misfit noise.
    worst = best.solution.squared_error + FAR_WORSE * best.error_allowed()
    fits: dict[float, Linear] = {}

    def allowed(gamma: float) -> bool:
        fit = fits[gamma] = Linear(search.with_gamma(problem, gamma))
        return fit.solution.squared_error <= worst and fit.allows_its_gamma(problem)

    allowed(centre)
    kept, below = [centre], np.searchsorted(SCANNED_GAMMAS, centre)
    for outward in (SCANNED_GAMMAS[:below][::-1], SCANNED_GAMMAS[below:]):
        inside = centre
        for outside in outward.tolist():
            if allowed(outside):
                kept.append(inside := outside)
                continue
            for _ in range(HALVINGS):
                middle = math.sqrt(inside * outside)
                inside, outside = (middle, outside) if allowed(middle) else (inside, middle)
            kept.append(outside)
            break
    return [fits[gamma] for gamma in kept]


def _spread(weights: Floats, covariance: Floats) -> Floats:
    """The standard deviation of each row's weighted sum of the counts."""
    return np.asarray(np.sqrt(np.abs(((weights @ covariance) * weights).sum(axis=1))))
