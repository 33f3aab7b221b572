"""95% intervals for the parameters, and bands for the counts.

A fit turns errors in the counts into errors in the parameters through one matrix, so the covariance
of the first gives that of the second. That needs the curve to be nearly linear in the parameters.
Where one is too loose for that, every value of it that the counts allow is fitted in turn.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from sirteach._arrays import Floats
from sirteach.fitting import search
from sirteach.fitting.noise import Noise
from sirteach.fitting.parts import likelihood
from sirteach.fitting.problem import REPORTED, Problem
from sirteach.fitting.search import Solution

LEVEL = 0.95
NEARLY_LINEAR = 0.3  # the largest margin of a logarithm for which one linear step is trusted
RUNGS = np.log(np.geomspace(1e-6, 10, 22))  # the values that are scanned, three to a decade
SLOWEST_RECOVERY = 0.001
STILL_MOVING = 0.25  # a share of one rung: what moves less at the end of a scan has its limit
HALVINGS = 3
FAR_WORSE = 2
STRETCHES = np.geomspace(1, 10, 200)


def quantities(solution: Solution) -> Floats:
    """The parameters, and after them ln R0 for each spell."""
    return np.append(solution.parameters, solution.problem.log_r0s(solution.parameters))


def quantity_slopes(solution: Solution) -> Floats:
    """How each of the `quantities` moves with each parameter."""
    problem, parameters, _ = solution
    return np.vstack([np.eye(len(parameters)), problem.r0_slopes(parameters)])


def still_susceptible(solution: Solution) -> Floats:
    """The share of the town that can catch the disease, at each time of the fitted curve."""
    model, logs = solution.problem.model, solution.prediction.curve.logs
    shares = np.exp(logs[:, model.cells.index(model.disease.susceptible)])
    return np.asarray(shares * model.size / model.population)


class Linear:
    """The uncertainty about one fit, as if the curve were linear in the parameters.

    `gamma_error` is the standard error of ln gamma, if that is held at a measured value. In a scan,
    `spent` is the share of the allowed misfit that this value uses up: above 1, it is refused.
    """

    def __init__(self, solution: Solution, gamma_error: float = 0.0) -> None:
        self.solution, self.spent = solution.with_latent_free(), 0.0
        problem, parameters, fitted = self.solution
        self._influence = self.solution.influence()
        error = np.zeros(len(parameters))
        error[problem.places(["gamma"])] = gamma_error
        self._shift = error - self._influence @ fitted.jacobian @ error
        # Student's t, for as many counts as really carry weight: the long quiet tail has none.
        sizes = np.abs(problem.series.new)
        weighty = sizes.sum() ** 2 / max(sizes @ sizes, 1e-12)
        if problem.series.is_total:  # reporting noise shows only as an excess over chance
            weighty /= 2
        self._quantile = float(stdtrit(min(max(weighty, 4), self.solution.spare), (1 + LEVEL) / 2))

    @cached_property
    def _slopes(self) -> Floats:
        return quantity_slopes(self.solution)

    @cached_property
    def _covariance(self) -> Floats:
        """Of the `quantities`."""
        pulls = self._slopes @ self._influence
        return np.asarray(pulls @ Noise(self.solution).covariance() @ pulls.T)

    @cached_property
    def margins(self) -> Floats:
        """Half the width of each interval, in logarithms."""
        spread = np.sqrt(np.abs(self._covariance.diagonal()))
        # The two errors come from the same cases, so they are added as if they went together.
        return np.asarray(self._quantile * (spread + np.abs(self._slopes @ self._shift)))

    def limits(self) -> Floats:
        problem, parameters, _ = self.solution
        down = self.margins * math.sqrt(max(0.0, 1 - self.spent))
        up = down.copy()
        if problem.model.counted.arrows and problem.model.has_final_size:
            for row in [*problem.betas, *range(len(parameters), len(up))]:
                up[row] = self._reach(row, down[row]) if down[row] > 0.01 else up[row]
        return np.asarray(quantities(self.solution) + np.array([-down, up]))

    def _reach(self, row: int, margin: float) -> float:
        """How far a beta or an R0 must rise to move the total as far as the straight line says.

        Each rise infects the same share of those still left, and so fewer people than the last.
        A total that was reported a little low therefore leaves room for a much higher R0.
        """
        problem, parameters, fitted = self.solution
        together = self._covariance[: len(parameters), row] / self._covariance[row, row]
        rows = slice(-1 if problem.series.is_total else 0, None)
        total = fitted.counts[rows].sum()
        extra = fitted.jacobian[rows].sum(axis=0) @ together  # cases counted, for a unit rise
        left = problem.model.population * still_susceptible(self.solution)[-1]
        found = problem.model.population - left
        fall = (extra / total - together[REPORTED]) * found / max(left, 1e-9)  # of ln S
        if fall <= 0:
            return margin
        # Only the part of the estimate that rests on the height of the curve is held back.
        height = extra * self._slopes[row] @ self._influence @ fitted.counts / total
        height, rises = min(max(height, 0), 1), margin * STRETCHES
        moves = (1 - height) * rises - height * np.expm1(-fall * rises) / fall
        enough = rises[moves >= margin * (1 - 1e-3)]
        return float(enough[0]) if len(enough) else math.inf

    def band(self, later: Floats) -> Floats:
        """Limits for the counts that will be reported at these later times, or a total's rises."""
        noise, known = Noise(self.solution, later), len(self.solution.residuals)
        wanted = np.eye(len(later), len(noise.counts), known)
        wanted[:, known - 1] -= self.solution.problem.series.is_total
        slopes, middle = wanted @ noise.jacobian, np.maximum(wanted @ noise.counts, 0)
        # A forecast errs by the noise to come, less what the noise so far did to the fit.
        wanted[:, :known] -= slopes @ self._influence
        spread = _spread(wanted, noise.covariance()) + np.abs(slopes @ self._shift)
        margin = self._quantile * spread
        skew = margin**2 / (middle + margin + 1e-12) / 2  # counts err further up than down
        return np.array([middle - margin, middle + margin + skew])

    def misfit_allowed(self, place: int) -> float:
        """How much the misfit grows as that parameter moves to an end of its interval."""
        problem, _, fitted = self.solution
        variance = self._influence[place] ** 2 @ likelihood.variances(problem, fitted.counts)
        return float(self.margins[place] ** 2 / variance)

    def score(self, place: int) -> float:
        """How far a parameter would move if freed, squared: 1 is as far as noise explains."""
        freed = self.solution._replace(problem=self.solution.problem.holding(place, math.nan))
        pull = freed.influence()[[place]]
        spread = np.maximum(_spread(pull, Noise(freed).covariance()), 1e-100)
        return float((pull @ freed.residuals / (self._quantile * spread))[0] ** 2)


class Uncertainty:
    """Everything that the counts allow. Nothing is worked out until it is asked for."""

    def __init__(self, solution: Solution, loose: bool, gamma_error: float = 0.0) -> None:
        self._solution, self._loose, self._gamma_error = solution, loose, gamma_error

    @cached_property
    def limits(self) -> Floats:
        """A row of lower limits and a row of upper ones, for the `quantities`."""
        each = np.array([fit.limits() for fit in self._fits])
        low, high = each[:, 0].min(axis=0), each[:, 1].max(axis=0)
        # Where the scan's end is allowed, whatever is still on the move there has no limit.
        for inner, end in self._scan[1]:
            moves = (quantities(end.solution) - quantities(inner.solution)) / np.diff(RUNGS)[0]
            low[moves < -STILL_MOVING], high[moves > STILL_MOVING] = -math.inf, math.inf
        shares = self._solution.problem.shares
        high[shares] = np.minimum(high[shares], 0)
        return np.array([low, high])

    def band(self, later: Floats) -> Floats:
        each = np.array([fit.band(later) for fit in self._fits])
        return np.asarray(np.maximum([each[:, 0].min(axis=0), each[:, 1].max(axis=0)], 0))

    @property
    def _fits(self) -> list[Linear]:
        return self._scan[0]

    @cached_property
    def _scan(self) -> tuple[list[Linear], list[tuple[Linear, Linear]]]:
        """The fits that count, and the last two towards each end of the scan that is allowed."""
        best, problem = Linear(self._solution, self._gamma_error), self._solution.problem
        if not problem.to_settle:
            return [best], []
        place = max(problem.to_settle, key=lambda each: best.margins[each])
        if not self._loose and best.margins[place] < NEARLY_LINEAR:
            return [best], []
        return _scan(best, problem, place, self._gamma_error)


def _scan(
    best: Linear, problem: Problem, place: int, gamma_error: float
) -> tuple[list[Linear], list[tuple[Linear, Linear]]]:
    """A fit for each value that the counts allow, and for the first refused on either side."""
    centre = float(best.solution.parameters[place])
    least, allowance = best.solution.misfit, FAR_WORSE * best.misfit_allowed(place)

    solved = {centre: best.solution}

    def held_at(value: float, afresh: bool = False) -> Linear:
        held, nearest = problem.holding(place, value), min(solved, key=lambda k: abs(k - value))
        found = [search.nearby(solved[nearest], held, place)]
        found += [search.solve(held)] if afresh else []
        solved[value] = min(found, key=lambda solution: solution.misfit)
        return Linear(solved[value], gamma_error)

    # The score is zero at the best fit, unless that is pressed against a bound such as zero.
    at_centre = held_at(centre)
    at_best = at_centre.score(place)

    def tried(value: float, afresh: bool = False) -> Linear:
        fit = held_at(value, afresh)
        # A curve far from the counts would pass the score test by calling its own misfit noise.
        worse = (fit.solution.misfit - least) / allowance
        fit.spent = worse if worse > 1 else max(worse, fit.score(place) - at_best)
        # Before a value is refused, see whether it fits in another valley.
        is_final = afresh or fit.spent <= 1 or not problem.model.has_final_size
        return fit if is_final else tried(value, afresh=True)

    is_share = place in problem.shares
    lowest = math.log(SLOWEST_RECOVERY) if place in problem.places(["gamma"]) else -math.inf
    rungs = RUNGS[(lowest - 1e-9 < RUNGS) & ((1e-9 if is_share else math.inf) > RUNGS)]
    below, fits, open_ends = rungs.searchsorted(centre), [at_centre], []
    for outward, end in ((rungs[:below][::-1], rungs[:2]), (rungs[below:], rungs[:-3:-1])):
        walked = list(_walk(tried, centre, outward))
        fits += walked
        # A share ends at 1 by its nature.
        if not (walked and walked[-1].spent > 1) and not (is_share and end[0] > end[1]):
            open_ends.append((held_at(end[1]), held_at(end[0])))
    return fits, open_ends


def _walk(tried: Callable[[float], Linear], inside: float, outward: Floats) -> Iterator[Linear]:
    """Step outward until a value is refused, then close in on the edge by halving."""
    for outside in outward.tolist():
        if (edge := tried(outside)).spent > 1:
            break
        inside = outside
        yield edge
    else:
        return
    for _ in range(HALVINGS):
        middle = (inside + outside) / 2
        if (fit := tried(middle)).spent > 1:
            edge, outside = fit, middle
        else:
            inside = middle
            yield fit
    yield edge


def _spread(weights: Floats, covariance: Floats) -> Floats:
    """The standard deviation of each row's weighted sum of the counts."""
    return np.asarray(np.sqrt(np.abs(((weights @ covariance) * weights).sum(axis=1))))
