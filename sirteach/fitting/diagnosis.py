"""Quick checks on a fit, and the sentences that report them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from sirteach._arrays import Floats
from sirteach.fitting.noise import chance_factors, influence
from sirteach.fitting.problem import BETA, GAMMA
from sirteach.fitting.search import Solution

# Beta and gamma can be told apart only as S falls. Noise can imitate a fall smaller than this.
LEAST_FALL = 0.15
LARGEST_ERROR = math.log(2) / 2  # of ln gamma: an interval from half to double the estimate
FEWEST_REMOVALS = 10

CANNOT_TELL = (
    "These counts cannot tell beta from gamma: as in early growth, many pairs of rates give almost "
    "the same curve. So do not trust either rate, or R0. Hold gamma at one over the infectious "
    "period, such as gamma=0.1, or fit counts that go past the peak."
)


class FitWarning(UserWarning):
    """A fit was made, but something about it should not be taken on trust."""


class Removals(NamedTuple):
    """Gamma as removals per day of illness, and the standard error of its logarithm."""

    gamma: float
    error: float


def cannot_tell_rates_apart(solution: Solution) -> bool:
    """Whether gamma is too uncertain, judged by a rough interval that needs no further solving."""
    problem, curve = solution.problem, solution.prediction.curve
    if not problem.must_tell_rates_apart:
        return False
    if curve.s[-1] > (1 - LEAST_FALL) * curve.s[0]:
        return True
    moves = influence(solution.prediction.jacobian, problem)
    early, late = chance_factors(problem, solution.parameters, curve)
    for pull in (moves[GAMMA], moves[BETA] - moves[GAMMA]):
        before, after = pull[:, None] * early, pull[:, None] * late
        chance = ((2 * before.cumsum(axis=0) - before) * after).sum()
        reporting = ((pull * solution.residuals) ** 2).sum()
        if problem.cumulative:  # a miscount of one day's new cases stays in every later total
            new = np.diff(solution.prediction.counts, prepend=0)
            reporting += pull[::-1].cumsum() ** 2 @ new[::-1]
        if not chance + reporting < LARGEST_ERROR**2:
            return True
    return False


def other_doubts(solution: Solution, removals: Removals | None) -> Iterator[str]:
    """A sentence for each sign that the curve does not describe the counts."""
    problem, gamma = solution.problem, float(np.exp(solution.parameters[GAMMA]))
    if _misses_in_runs(solution):
        yield (
            "The curve misses the counts in long runs, so this model does not describe them, and "
            "neither its rates nor its forecast can be trusted. Fit one wave at a time, or give "
            "change_points where behaviour changed."
        )
        if _turns_too_early(solution):
            yield (
                "The counts turn down while most of the population is still susceptible, and with "
                "one beta SIR cannot do that. Give change_points near the turn, or the population "
                "really at risk."
            )
    if removals and GAMMA in problem.free and not 0.5 < gamma / removals.gamma < 2:
        yield (
            f"The curve needs gamma = {gamma:.3g}, but the removals in the table give "
            f"{removals.gamma:.3g}. Many cases may be unreported, or behaviour changed: try "
            f"gamma={removals.gamma:.3g} with change_points."
        )
    if problem.counts.max() > problem.population:
        yield (
            f"The counts reach {problem.counts.max():,.0f}, more than the population of "
            f"{problem.population:,}. Unless that is noise in reporting, raise population."
        )


def _misses_in_runs(solution: Solution) -> bool:
    """Whether the residuals are large, smooth, and more than chance makes in a town this size."""
    problem, residuals = solution.problem, solution.residuals
    typical = math.sqrt(solution.squared_error / len(residuals))
    return bool(
        typical > (0.05 if problem.cumulative else 0.15) * problem.counts.std()
        and typical > 3 * math.sqrt(problem.counts.mean())
        and residuals[1:] @ residuals[:-1] > 0.6 * solution.squared_error
    )


def _turns_too_early(solution: Solution) -> bool:
    """Whether the cases peak while too many people are still susceptible for SIR to peak."""
    problem, curve = solution.problem, solution.prediction.curve
    if problem.changes or problem.cumulative or curve.s[-1] < (1 - LEAST_FALL) * curve.s[0]:
        return False
    ends = max(problem.counts[0], problem.counts[-1])
    return bool(ends < problem.counts.max() / 2 and curve.i.argmax() in (0, len(curve.i) - 1))


def measure_removals(days: Floats, columns: dict[str, Any]) -> Removals | None:
    """Gamma from the recovered and the dead, where the counts have enough of them."""
    if "active" not in columns or not {"recovered", "confirmed"} & columns.keys():
        return None
    ill, removed = columns["active"], removed_so_far(columns)
    known = np.isfinite(ill + removed)
    days, ill, removed = days[known], ill[known], removed[known]
    exposure, removals = (ill[1:] + ill[:-1]) / 2 * np.diff(days), np.diff(removed)
    if removals.sum() < FEWEST_REMOVALS or exposure.sum() <= 0:
        return None
    gamma = removals.sum() / exposure.sum()
    # Real removals come in batches and drift, so see how far stretches of the series disagree.
    parts = np.array([part.sum() for part in np.array_split(removals - gamma * exposure, 6)])
    variance = max(removals.sum(), parts @ parts * 6 / 5)
    return Removals(float(gamma), math.sqrt(variance) / float(removals.sum()))


def removed_so_far(columns: dict[str, Any]) -> Any:
    """The cases that are over, on each row; None if the columns do not say."""
    if "recovered" in columns:
        return columns["recovered"] + np.nan_to_num(columns.get("deaths", 0.0))
    if "confirmed" in columns and "active" in columns:
        return columns["confirmed"] - columns["active"]
    return None
