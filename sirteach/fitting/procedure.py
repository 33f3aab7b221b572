"""`fit` takes case counts, and returns a `Fit`."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sirteach.fitting import arguments, diagnosis, search, starts
from sirteach.fitting.diagnosis import FitWarning, Removals
from sirteach.fitting.inputs.rates import check_disease
from sirteach.fitting.inputs.series import CaseTable
from sirteach.fitting.result import Fit
from sirteach.fitting.search import Solution
from sirteach.fitting.uncertainty import Uncertainty
from sirteach.model.disease import Disease
from sirteach.model.diseases import SIR
from sirteach.model.table.rows import shape


def fit(
    cases: Any,
    population: int | None = None,
    *,
    disease: Disease = SIR,
    series: str | None = None,
    noise: str | None = None,
    counted: str | Sequence[str] | None = None,
    reported: float | str | None = None,
    change_points: Iterable[Any] = (),
    beta: Any = None,
    gamma: Any = None,
    r0: float | None = None,
    infected: float | None = None,
    removed: int | None = None,
    start: Mapping[str, int] | None = None,
    day_zero: Any = None,
    **rates: Any,
) -> Fit:
    """Fit a disease's equations to case counts. Every rate that is not given is fitted.

    Parameters
    ----------
    cases
        Counts from `read_cases` or `datasets`, or else a DataFrame or a file to read them from.
    population
        The people in the town. The bundled data sets know their own.
    disease
        `st.SIR`, another shipped disease, or your own `Disease`.
    series
        "active" (ill on the day), "confirmed" (all cases so far), "new" (cases in each day, week
        or other period) or "deaths". The default is the first of these that the cases have,
        but "new" for a file of new cases, unless the fit is plain SIR with every case reported.
    noise
        "negative_binomial" or "poisson": the likelihood of a count. New cases and deaths use the
        first unless told otherwise, and the other series use least squares.
    counted
        The flow that is counted, as a target such as "E" or a pair such as ("I", "Q"). By default
        a case is counted on becoming infectious. For active counts, the compartments of the ill.
    reported
        The share that is counted, or "fit". It is 1 if not given. But if the disease has no
        deaths of its own, deaths are this share of the removals, and it is fitted if not given.
    change_points
        Dates or day numbers on which beta changes, such as the start of a lockdown.
    beta, gamma, r0, **rates
        Give a value to hold it fixed. With change points, `beta` and `r0` are those before the
        first one. `beta` can also list a value for each spell between them, with None for any
        that are to be fitted.
    infected
        The people ill at the start. If it is not given, an outbreak first seen with up to 5 cases
        starts from one case the day before, unless the counts reject that. Otherwise it is fitted.
    removed
        The people immune at the start. By default, the recovered and the dead on the first row.
    start
        The people in any other compartments at the start, as in a `Scenario`.
    day_zero
        The date or day number of the start, if that is before the first count. With "fit", the
        outbreak starts from one case, on the date that suits the counts best.

    Warns
    -----
    FitWarning
        If the counts cannot settle something, or the curve does not describe them.

    Examples
    --------
    >>> import sirteach as st
    >>> round(st.fit(st.datasets.boarding_school(), population=763).beta, 3)
    1.669
    """
    table = CaseTable(cases)
    rates = check_disease(disease, {"beta": beta, "gamma": gamma, **rates}, arguments.KEYWORDS)
    period, has_gamma = table.cases.infectious_period, _ends_by_gamma(disease)
    if period and has_gamma and gamma is None and (beta is None or r0 is None):
        rates["gamma"] = 1 / period
    if isinstance(change_points, Iterator):  # it is read again for each other start that is tried
        change_points = list(change_points)
    pose = partial(
        arguments.make_problem, table, disease, rates, population=population, series=series,
        noise=noise, counted=counted, reported=reported, change_points=change_points, r0=r0,
        infected=infected, removed=removed, start=start, day_zero=day_zero,
    )  # fmt: skip
    problem = pose()
    by_the_book = day_zero is None and start is None and starts.may_be_one_case(problem)
    if by_the_book and infected == 1:
        problem = starts.with_one_case(problem)

    solution, doubts = starts.solve(problem)
    doubts += diagnosis.about_the_counts(problem, table)
    if all(each is None for each in (infected, removed, start, day_zero)):
        doubts += starts.begun_earlier(solution, table, pose)
    can_measure = has_gamma and not period and counted is None
    removals = diagnosis.measure_removals(table.days, table.columns) if can_measure else None
    verdict = _judge(solution, removals)
    solution, doubts = verdict.solution, doubts + verdict.doubts
    doubts += diagnosis.other_doubts(solution, removals)
    if reported is None:
        doubts += diagnosis.could_be_higher(solution)

    if by_the_book and infected is None and not problem.past:
        solution = starts.from_one_case(solution) or solution
    result = Fit(table, solution, verdict.uncertainty, doubts, has_warned=verdict.is_loose)
    for doubt in [*doubts, *(result._without_limit() if verdict.is_urgent else [])]:
        warnings.warn(doubt, FitWarning, stacklevel=2)
    return result


class Verdict(NamedTuple):
    """How well the counts settle a fit."""

    solution: Solution
    uncertainty: Uncertainty
    doubts: list[str]
    is_loose: bool  # whether a doubt says that they do not
    is_urgent: bool  # whether the intervals must be worked out at once, to be sure that they do


def _judge(solution: Solution, removals: Removals | None) -> Verdict:
    """If the curve cannot settle gamma, it is taken from any removals in the table."""
    problem, doubts, gamma_error = solution.problem, [], 0.0
    errors = diagnosis.rough_errors(solution)
    loose = diagnosis.cannot_tell(solution, errors)
    if loose and removals and (free := {*problem.places(["gamma"])} & {*problem.to_settle}):
        solution = search.solve(problem.holding(min(free), math.log(removals.gamma)))
        errors, gamma_error = diagnosis.rough_errors(solution), removals.error
        loose = diagnosis.cannot_tell(solution, errors)
        doubts.append(
            f"The {problem.series.name} counts alone cannot tell beta from gamma, so gamma comes "
            f"from the removals in the table. Pass gamma={removals.gamma:.4g} to confirm it, or "
            "your own."
        )
    uncertainty = Uncertainty(solution, bool(loose), gamma_error)
    if loose and len(solution.problem.to_settle) > 1:  # the rough errors blame all of them alike
        loose = diagnosis.cannot_tell(solution, np.ptp(uncertainty.limits, axis=0) / 4)
        errors[:] = math.inf
    if loose:
        return Verdict(solution, uncertainty, [*doubts, loose], True, False)
    return Verdict(
        solution, uncertainty, doubts, False, diagnosis.may_have_no_limit(solution, errors)
    )


def _ends_by_gamma(disease: Disease) -> bool:
    """Whether the infectious stop being so at the rate gamma, and in no other way but old age."""
    rows = [row for row in shape(disease) if row.source in disease.infectious and row.target]
    return bool(rows) and all(row.formula == "gamma" for row in rows)
