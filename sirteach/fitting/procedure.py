"""`fit` takes case counts, and returns a `Fit`."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from sirteach.fitting import arguments, diagnosis, search
from sirteach.fitting.diagnosis import FitWarning
from sirteach.fitting.result import Fit
from sirteach.fitting.search import Solution
from sirteach.fitting.uncertainty import Uncertainty

# An outbreak first seen with no more cases than this may have begun with one, the day before.
FEW_CASES = 5


def fit(
    cases: Any,
    population: int | None = None,
    *,
    series: str | None = None,
    change_points: Iterable[Any] = (),
    beta: float | Sequence[float | None] | None = None,
    gamma: float | None = None,
    r0: float | None = None,
    infected: float | None = None,
    removed: int | None = None,
    day_zero: Any = None,
) -> Fit:
    """Fit the SIR model to case counts, by least squares.

    Parameters
    ----------
    cases
        Counts from `read_cases` or `datasets`, or else a DataFrame or a file to read them from.
    population
        The people in the town. The bundled data sets know their own.
    series
        "active" (ill on the day; the default where known) or "confirmed" (all cases so far).
    change_points
        Dates or day numbers on which beta changes, such as the start of a lockdown.
    beta, gamma, r0
        Give a value to hold it fixed. With change points, `beta` and `r0` are those before the
        first one. `beta` can also list a value for each spell between them, with None for any
        that are to be fitted.
    infected
        The people ill at the start. If it is not given, an outbreak first seen with up to 5 cases
        starts from one case the day before, unless the counts reject that. Otherwise it is fitted.
    removed
        The people immune at the start. By default, the recovered and the dead on the first row.
    day_zero
        The date or day number of the start, if that is before the first count.

    Warns
    -----
    FitWarning
        If the counts cannot tell beta from gamma, or the curve does not describe them.

    Examples
    --------
    >>> import sirteach as st
    >>> round(st.fit(st.datasets.boarding_school(), population=763).beta, 3)
    1.669
    """
    table = arguments.CaseTable(cases)
    series = arguments.choose_series(table, series)
    period = table.cases.infectious_period
    if period and gamma is None and (beta is None or r0 is None):
        gamma = 1 / period
    held = {"beta": beta, "gamma": gamma, "r0": r0, "infected": infected, "removed": removed}
    problem = arguments.make_problem(table, series, population, change_points, day_zero, held)
    if day_zero is None and infected == 1 and 1 < problem.counts[0] <= FEW_CASES:
        problem = replace(problem, origin=problem.origin - 1, past=problem.past or 0.0)

    solution = search.solve(problem)
    loose, doubts = diagnosis.cannot_tell_rates_apart(solution), []
    removals = None if period else diagnosis.measure_removals(table.days, table.columns)
    measured = removals if loose else None
    if measured:
        solution = search.with_gamma(problem, measured.gamma)
        doubts.append(
            f"The {series} counts alone cannot tell beta from gamma, so gamma comes from the "
            f"removals in the table. Pass gamma={measured.gamma:.4g} to confirm it, or your own."
        )
    elif loose:
        doubts.append(diagnosis.CANNOT_TELL)
    doubts += diagnosis.other_doubts(solution, removals)

    uncertainty = Uncertainty(solution, loose, measured.error if measured else 0.0)
    if day_zero is None and infected is None:
        solution = _from_one_case(solution) or solution
    for doubt in doubts:
        warnings.warn(doubt, FitWarning, stacklevel=2)
    return Fit(table, series, solution, uncertainty, doubts)


def _from_one_case(solution: Solution) -> Solution | None:
    """The fit from one first case, or None if a fitted start is clearly better (F test at 5%).

    The intervals never depend on this choice, because they come from the fitted start.
    """
    problem = solution.problem
    if problem.counts[0] > FEW_CASES or problem.past:
        return None
    origin = problem.origin - (1 if problem.counts[0] > 1 else 0)
    simpler = replace(problem, infected=1.0, origin=origin, past=0.0)
    found = search.descend(simpler, solution.parameters)
    spare = len(problem.counts) - len(problem.free)
    return found if found.squared_error <= solution.squared_error * (1 + 4 / spare) else None
