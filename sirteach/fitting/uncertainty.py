"""95% intervals for the parameters, and bands for the counts.

Least squares turns errors in the counts into errors in the parameters through one matrix, so the
covariance of the first gives that of the second. That needs the curve to be nearly linear in the
parameters. Where gamma is too loose for that, every gamma that the counts allow is fitted in turn.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from sirteach._arrays import Floats
from sirteach.fitting import search
from sirteach.fitting.noise import Noise, influence
from sirteach.fitting.problem import BETA, GAMMA, Problem
from sirteach.fitting.search import Solution

LEVEL = 0.95
NEARLY_LINEAR = 0.3  # the largest margin of ln gamma for which one linear step is trusted
SCANNED_GAMMAS = np.geomspace(0.001, 10, 13)
HALVINGS = 3
FAR_WORSE = 2
STRETCHES = np.geomspace(1, 10, 200)


def reported(parameters: Floats) -> Floats:
    """The parameters, and after them ln R0 for each spell. Rows may be arrays."""
    return np.concatenate([parameters, parameters[BETA:] - parameters[GAMMA]])


class Linear:
    """The uncertainty about one fit, as if the curve were linear in the parameters.

    `gamma_error` is the standard error of ln gamma, if that is held at a measured value. In a scan,
    `spent` is the share of the allowed misfit that this gamma uses up: above 1, it is refused.
    """

    def __init__(self, solution: Solution, gamma_error: float = 0.0) -> None:
        self.solution, self.spent = solution, 0.0
        problem, jacobian = solution.problem, solution.prediction.jacobian
        self._influence = influence(jacobian, problem)
        shift = np.eye(len(solution.parameters))[GAMMA] - self._influence @ jacobian[:, GAMMA]
        self._shift = gamma_error * shift
        # Student's t, for as many counts as really carry weight: the long quiet tail has none.
        sizes = np.abs(np.diff(problem.counts)) if problem.cumulative else problem.counts
        weighty = sizes.sum() ** 2 / max(sizes @ sizes, 1e-12)
        if problem.cumulative:  # reporting noise shows only as an excess over chance
            weighty /= 2
        spare = len(problem.counts) - len(problem.free)
        self._quantile = float(stdtrit(min(max(weighty, 4), spare), (1 + LEVEL) / 2))

    @cached_property
    def _covariance(self) -> Floats:
        """Of the parameters, in the order of `reported`."""
        pulls = reported(self._influence)
        return np.asarray(pulls @ Noise(self.solution).covariance() @ pulls.T)

    @cached_property
    def margins(self) -> Floats:
        """Half the width of each interval, in logarithms."""
        spread = np.sqrt(np.abs(self._covariance.diagonal()))
        # The two errors come from the same cases, so they are added as if they went together.
        return np.asarray(self._quantile * (spread + np.abs(reported(self._shift))))

    def limits(self) -> Floats:
        down = self.margins * math.sqrt(max(0.0, 1 - self.spent))
        up = down.copy()
        if self.solution.problem.cumulative:
            for row in (BETA + np.flatnonzero(down[BETA:] > 0.01)).tolist():
                up[row] = self._reach(row, down[row])
        return np.asarray(reported(self.solution.parameters) + np.array([-down, up]))

    def _reach(self, row: int, margin: float) -> float:
        """How far a beta or an R0 must rise to move the totals as far as the straight line says.

        Each rise infects the same share of those still left, and so fewer people than the last.
        A total that was reported a little low therefore leaves room for a much higher R0.
        """
        problem, parameters, fitted = self.solution
        together = self._covariance[: len(parameters), row] / self._covariance[row, row]
        extra = fitted.jacobian[-1] @ together  # cases in the last total, for a unit rise
        fall = extra / max(problem.population * fitted.curve.s[-1], 1e-9)  # of ln S
        if fall <= 0:
            return margin
        # Only the part of the estimate that rests on the height of the curve is held back.
        height = extra * reported(self._influence)[row] @ fitted.counts / fitted.counts[-1]
        height, rises = min(max(height, 0), 1), margin * STRETCHES
        moves = (1 - height) * rises - height * np.expm1(-fall * rises) / fall
        enough = rises[moves >= margin * (1 - 1e-3)]
        return float(enough[0]) if len(enough) else math.inf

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

    def score(self, problem: Problem) -> float:
        """How far gamma would move if it were freed, squared: 1 is as far as noise explains."""
        freed = self.solution._replace(problem=problem)
        pull = influence(freed.prediction.jacobian, problem)[[GAMMA]]
        spread = _spread(pull, Noise(freed).covariance())
        return float((pull @ freed.residuals / (self._quantile * spread))[0] ** 2)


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
        problem = self._solution.problem
        return np.asarray(np.clip(band, 0, max(problem.population, problem.counts.max())))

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
    least, allowance = best.solution.squared_error, FAR_WORSE * best.error_allowed()

    def tried(gamma: float) -> Linear:
        fit = Linear(search.with_gamma(problem, gamma))
        # A curve far from the counts would pass the score test by calling its own misfit noise.
        worse = (fit.solution.squared_error - least) / allowance
        fit.spent = worse if worse > 1 else max(worse, fit.score(problem))
        return fit

    below = SCANNED_GAMMAS.searchsorted(centre)
    return [
        Linear(search.with_gamma(problem, centre)),
        *_walk(tried, centre, SCANNED_GAMMAS[:below][::-1]),
        *_walk(tried, centre, SCANNED_GAMMAS[below:]),
    ]


def _walk(tried: Callable[[float], Linear], inside: float, outward: Floats) -> Iterator[Linear]:
    """Step outward until a gamma is refused, then close in on the edge by halving."""
    for outside in outward.tolist():
        if (edge := tried(outside)).spent > 1:
            break
        inside = outside
        yield edge
    else:
        return
    for _ in range(HALVINGS):
        middle = math.sqrt(inside * outside)
        if (fit := tried(middle)).spent > 1:
            edge, outside = fit, middle
        else:
            inside = middle
            yield fit
    yield edge


def _spread(weights: Floats, covariance: Floats) -> Floats:
    """The standard deviation of each row's weighted sum of the counts."""
    return np.asarray(np.sqrt(np.abs(((weights @ covariance) * weights).sum(axis=1))))
