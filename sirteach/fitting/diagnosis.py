"""Quick checks on a fit, and the sentences that report them."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sirteach._arrays import Floats
from sirteach.data.quirks import listed
from sirteach.fitting.inputs.series import CaseTable
from sirteach.fitting.noise import chance
from sirteach.fitting.problem import FASTEST, LEAD, RATES, REPORTED, Problem
from sirteach.fitting.search import FEW_SPARE_COUNTS, Solution
from sirteach.fitting.uncertainty import quantity_slopes, still_susceptible
from sirteach.model.table.formulas import names_in

# Beta and gamma can be told apart only as S falls. Noise can imitate a fall smaller than this.
LEAST_FALL = 0.15
LARGEST_ERROR = math.log(2) / 2  # of a logarithm: an interval from half to double the estimate
SAFE_ERROR = 0.1  # below this rough error, the intervals are left until they are asked for
SMALL_COUNT = 50
WIDEST = 10  # an interval's high end over its low end
EARLY_TURN = 2 / 3  # of the town still susceptible
FEWEST_REMOVALS = 10


class FitWarning(UserWarning):
    """A fit was made, but something about it should not be taken on trust."""


class Removals(NamedTuple):
    """Gamma as removals per day of illness, and the standard error of its logarithm."""

    gamma: float
    error: float


def rough_errors(solution: Solution) -> Floats:
    """A quick standard error for each parameter, and for each ln R0 if that may be loose."""
    problem, pulls = solution.problem, solution.with_latent_free().influence()
    if not problem.to_settle:
        return np.sqrt(solution.reporting_variance(pulls))
    pulls = quantity_slopes(solution) @ pulls
    variance = solution.reporting_variance(pulls)
    variance += (pulls @ chance(solution, problem.series, fineness=0.5) * pulls).sum(axis=1)
    return np.asarray(np.sqrt(np.abs(np.nan_to_num(variance, nan=np.inf))))


def cannot_tell(solution: Solution, errors: Floats) -> str | None:
    """A sentence, if the counts leave some rate or the share reported unsettled."""
    problem, left = solution.problem, still_susceptible(solution)
    if not problem.to_settle:
        return None
    loose = [place for place in problem.to_settle if not errors[place] < LARGEST_ERROR]
    # An endemic disease shows its rates in the timing of its waves, however little S moves.
    at_first = left.max() if problem.model.has_final_size else 1
    has_no_bend = left.min() > (1 - LEAST_FALL) * at_first
    if has_no_bend or not errors[len(solution.parameters)] < LARGEST_ERROR:
        loose = problem.to_settle
    rates = [problem.rates[place - RATES] for place in loose if place >= RATES]
    has_peaked = problem.series.new[-1] < problem.series.new.max() / 2
    later = "" if has_peaked else ", or fit counts that go past the peak"
    if rates == ["gamma"] and REPORTED not in loose:
        return (
            f"These counts cannot tell {problem.spreading or 'the rates of infection'} from gamma: "
            "as in early growth, many pairs of rates give almost the same curve. So do not trust "
            "either rate, or R0. Hold gamma at one over the infectious period, such as "
            f"gamma=0.1{later}."
        )
    if not loose:
        return None
    names = [*rates, *["the share reported"] * (REPORTED in loose)]
    examples = [*(f"{name}=0.1" for name in rates), *["reported=0.5"] * (REPORTED in loose)]
    return (
        f"These counts cannot tell the value of {' or '.join(names)}: very different values give "
        "almost the same curve. So trust no estimate further than its interval. Hold what you know "
        f"from elsewhere, as in {' or '.join(examples)}{later}."
    )


def may_have_no_limit(solution: Solution, errors: Floats) -> bool:
    """Whether it is worth working out the intervals at once, to see if one has no end."""
    problem = solution.problem
    is_small = solution.spare < FEW_SPARE_COUNTS or problem.series.total < SMALL_COUNT
    if is_small or problem.changes or not errors[REPORTED:].max() < SAFE_ERROR:
        return True
    if not (problem.model.counted.arrows and problem.model.has_final_size):
        return False
    # The noise in a total can be as large as the few who are left, and then nothing limits R0.
    misses = np.diff(solution.residuals) if problem.series.is_total else solution.residuals
    noise = math.sqrt(max(problem.series.total, float(misses @ misses))) / problem.series.total
    return bool(still_susceptible(solution)[-1] < 3.5 * noise)


def too_wide(intervals: Mapping[str, tuple[float, float]], problem: Problem) -> list[str]:
    """A sentence, if any of the intervals has no end or might as well have none."""
    wide = {n: ends for n, ends in intervals.items() if ends[1] > WIDEST * ends[0]}
    if not wide:
        return []
    has_no_end = any(low == 0 or high == math.inf for low, high in wide.values())
    free = [problem.rates[k - RATES] for k in problem.free if k >= RATES and k not in problem.betas]
    advice = f"Hold a rate that you know, such as {free[0]}=0.1, or fit" if free else "Fit"
    return [
        f"These counts cannot settle {' or '.join(wide).replace('r0', 'R0')}: the interval "
        f"{'has no end' if has_no_end else f'spans a factor of over {WIDEST}'}, so do not trust "
        f"the estimate. {advice} more counts{' after each change point' * bool(problem.changes)}."
    ]


def could_be_higher(solution: Solution) -> Iterator[str]:
    """A low R0 with every case found turns just where a high one does with many missed."""
    problem, model, curve = solution.problem, solution.problem.model, solution.prediction.curve
    leaving = [row.formula for row in model.rows if row.source in model.disease.infectious]
    free = set(problem.free) & {*problem.places([n for each in leaving for n in names_in(each)])}
    top = np.exp(curve.logs[:, model.places(model.disease.infectious)]).sum(axis=1).argmax()
    left = still_susceptible(solution)[top]
    if not free or problem.r0 or top in (0, len(curve.times) - 1) or left <= EARLY_TURN:
        return
    gamma = problem.rates[min(free) - RATES]
    yield (
        f"The curve turns with {math.floor(100 * left)}% of the people still susceptible. A higher "
        "R0 fits too if many cases were never reported, and the counts alone may not tell which. "
        f'Hold {gamma} at its known value with reported="fit", or give the share reported. If '
        "every case was counted, pass reported=1."
    )


def about_the_counts(problem: Problem, table: CaseTable) -> Iterator[str]:
    """A sentence for each flaw that the counts have as this series."""
    series = problem.series
    if corrections := table.corrections(series.name):
        days = listed(corrections, 5).replace("'", "")
        yield f"The new count is below zero on {days}, so it is left out of the fit."
    if series.is_total and table.gives_new_cases:
        periods = table.cases._periods("confirmed")
        has_gaps = (periods.begins[1:] > periods.ends[:-1] + 0.5).any()
        has_past = LEAD in problem.free or problem.removed
        if has_gaps or (has_past and series.counts[0] > SMALL_COUNT):
            yield (
                "These totals were added up from new cases, so they lack the cases "
                f"{'of the days with no count' if has_gaps else 'before the first count'}, and the "
                'fit is biased. Pass series="new" to fit the counts as they were given.'
            )


def other_doubts(solution: Solution, removals: Removals | None) -> Iterator[str]:
    """A sentence for each sign that the curve does not describe the counts."""
    problem, series, town = (
        solution.problem,
        solution.problem.series,
        solution.problem.model.population,
    )
    if _misses_in_runs(solution):
        yield (
            "The curve misses the counts in long runs, so this model does not describe them, and "
            "neither its rates nor its forecast can be trusted. Fit one wave at a time, or give "
            "change_points where behaviour changed."
        )
        if _turns_too_early(solution):
            yield (
                "The counts turn down while most of the population is still susceptible, and with "
                f"one beta {problem.model.disease.name} cannot do that. Give change_points near "
                'the turn, the population really at risk, or reported="fit" if cases were missed.'
            )
    gamma = problem.values(solution.parameters).get("gamma", 0)
    is_fitted = not set(problem.places(["gamma"])).isdisjoint(problem.free)
    if removals and is_fitted and not 0.5 < gamma / removals.gamma < 2:
        yield (
            f"The curve needs gamma = {gamma:.3g}, but the removals in the table give "
            f"{removals.gamma:.3g}. Many cases may be unreported, or behaviour changed: try "
            f"gamma={removals.gamma:.3g} with change_points."
        )
    if series.total > town and (series.name == "active" or problem.model.has_final_size):
        yield (
            f"The counts reach {series.total:,.0f}, more than the population of "
            f"{town:,}. Unless that is noise in reporting, raise population."
        )
    if fastest := [
        k for k in problem.free if solution.parameters[k] > math.log(FASTEST) - 0.01 and k >= RATES
    ]:
        yield (
            f"{problem.rates[fastest[0] - RATES]} is at the limit of {FASTEST:g} a day, so it is "
            "no estimate, and its interval means nothing. Hold it, or try another disease."
        )


def _misses_in_runs(solution: Solution) -> bool:
    """Whether the residuals are large, smooth, and more than chance makes in a town this size."""
    series, residuals = solution.problem.series, solution.residuals
    typical = math.sqrt(np.mean(residuals**2))
    return bool(
        typical > (0.05 if series.is_total else 0.15) * series.counts.std()
        and typical > 3 * math.sqrt(series.counts.mean())
        and residuals[1:] @ residuals[:-1] > 0.6 * residuals @ residuals
    )


def _turns_too_early(solution: Solution) -> bool:
    """Whether the cases peak while too many people are still susceptible for the curve to peak."""
    series, left = solution.problem.series, still_susceptible(solution)
    if solution.problem.changes or series.is_total or left[-1] < (1 - LEAST_FALL) * left[0]:
        return False
    ends, curve = max(series.counts[0], series.counts[-1]), solution.prediction.counts
    return bool(ends < series.counts.max() / 2 and curve.argmax() in (0, len(curve) - 1))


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
