"""Check what the user passed to `fit`, and turn it into a `Problem`."""

import datetime
import numbers
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.data.cases import Cases
from sirteach.data.quirks import when
from sirteach.data.reading.case_file import read_cases
from sirteach.fitting.diagnosis import removed_so_far
from sirteach.fitting.problem import FASTEST, Problem
from sirteach.model.parts.start import MAX_POPULATION

SERIES = ("active", "confirmed")
MAX_ROWS = 2_000
MAX_SPAN = 3_660
MAX_CHANGE_POINTS = 20
# Reporting noise can carry a count past the population, but not this far.
MOST_OVERCOUNT = 1.25


class CaseTable:
    """The cases as arrays. It converts between their own times and days since the first row."""

    def __init__(self, source: Any) -> None:
        if isinstance(source, str | os.PathLike | pd.DataFrame | pd.Series):
            source = read_cases(source)
        example = 'st.read_cases("cases.csv"), or pd.DataFrame({"day": days, "active": counts})'
        self.cases = _checks.instance("cases", source, Cases, example)
        frame = self.cases.to_frame()
        self.index, self.days = frame.index, self.cases.days
        self.columns: dict[str, Floats] = dict(zip(frame, frame.to_numpy().T, strict=True))
        self.dated = isinstance(self.index, pd.DatetimeIndex)

    def day(self, name: str, value: Any) -> float:
        """Days from the first row to `value`. With dated counts, a number already means that."""
        if self.dated and isinstance(value, numbers.Real):
            return _checks.number(name, value, low=-MAX_SPAN, high=10 * MAX_SPAN)
        elapsed = self.cases._time(name, value) - self.index[0]
        return float(elapsed / pd.Timedelta(days=1) if self.dated else elapsed)

    def time(self, days: Any) -> Any:
        """The date or day number so many days after the first row."""
        return self.index[0] + (pd.to_timedelta(days, unit="D") if self.dated else days)

    def when(self, day: float) -> str:
        return when(self.time(day))


Table = CaseTable  # the name under which release 0.1.0 pickled it


def choose_series(table: CaseTable, series: Any) -> str:
    known = [name for name in SERIES if np.isfinite(table.columns.get(name, np.nan)).any()]
    if not known:
        raise ValueError(
            f"A fit needs active or confirmed cases, but these counts have only: "
            f"{', '.join(table.columns)}. Name the column with read_cases(..., confirmed=...)."
        )
    if series is None:
        # With an infectious period the active counts are estimates, and the totals are the data.
        return known[-1] if table.cases.infectious_period else known[0]
    if _checks.choice("series", series, SERIES) not in known:
        raise ValueError(f"These cases have no {series} counts. Pass series={known[0]!r}.")
    return str(series)


def make_problem(
    table: CaseTable,
    series: str,
    population: Any,
    change_points: Any,
    day_zero: Any,
    held: dict[str, Any],
) -> Problem:
    """`held` has the user's infected, removed, beta, gamma and r0, each None if not given."""
    population = _population(population, table.cases)
    rows = _rows(table, series, from_first_case=held["infected"] is None)
    times, counts = table.days[rows], table.columns[series][rows]
    _check_counts(table, series, times, counts, population)
    origin = times[0] if day_zero is None else table.day("day_zero", day_zero)
    if not times[-1] - MAX_SPAN <= origin <= times[0]:
        raise ValueError(
            f"day_zero ({table.when(origin)}) must be on or before the first count "
            f"({table.when(times[0])}), and within {MAX_SPAN:,} days of the last. To fit a part of "
            "the counts, use cases.between(start, end)."
        )
    changes = _changes(table, change_points, times)
    over = removed_so_far(table.columns)
    past = None if over is None or np.isnan(over[rows[0]]) else max(0.0, float(over[rows[0]]))
    if past is None and origin < times[0]:
        past = 0.0
    infected, removed = _people(held, population, past)
    gamma, betas, r0 = _rates(held, len(changes) + 1)
    problem = Problem(
        times, counts, series == "confirmed", population, float(origin), changes,
        past, removed, infected, gamma, betas, r0,
    )  # fmt: skip
    if len(times) <= max(len(problem.free), 1):
        raise ValueError(
            f"There are {len(times)} {series} counts from the first case on, too few to fit "
            f"{len(problem.free)} parameters. Give more days, or hold some fixed, as in gamma=0.1."
        )
    return problem


def _population(population: Any, cases: Cases) -> int:
    if population is None and cases.population is None:
        raise TypeError(
            "population is missing, and these counts do not say how many people could catch the "
            "disease. Pass it, as in population=100_000."
        )
    given = cases.population if population is None else population
    return _checks.whole("population", given, 2, MAX_POPULATION, "It counts the whole town.")


def _rows(table: CaseTable, series: str, from_first_case: bool) -> Any:
    counts = table.columns[series]
    rows = np.flatnonzero(np.isfinite(counts))
    if not (counts[rows] > 0).any():
        raise ValueError(f"No {series} count is above zero, so there is no outbreak to fit.")
    return rows[np.argmax(counts[rows] > 0) :] if from_first_case else rows


def _check_counts(table: CaseTable, series: str, times: Floats, counts: Floats, town: int) -> None:
    if len(times) > MAX_ROWS or times[-1] - times[0] > MAX_SPAN:
        raise ValueError(
            f"There are {len(times):,} counts over {times[-1] - times[0]:,.0f} days, and a fit "
            f"takes at most {MAX_ROWS:,} over {MAX_SPAN:,}. "
            "Choose a part with cases.between(start, end)."
        )
    if counts.min() < 0:
        raise ValueError(
            f"The {series} count on {table.when(times[counts.argmin()])} is {counts.min():,.12g}, "
            "but a count cannot be negative. Correct it, or leave that cell empty."
        )
    if np.sort(counts)[-min(2, len(counts))] > MOST_OVERCOUNT * town or counts[0] >= town:
        raise ValueError(
            f"population ({town:,}) is not above the {series} count of {counts.max():,.0f} on "
            f"{table.when(times[counts.argmax()])}. Pass the number of people in the whole town."
        )


def _changes(table: CaseTable, change_points: Any, times: Floats) -> tuple[float, ...]:
    if isinstance(change_points, str | datetime.date):
        change_points = [change_points]
    if change_points is not None and not isinstance(change_points, Iterable):
        raise TypeError(
            f"change_points is {_checks.brief(change_points)}, but must list the dates or days on "
            'which beta changes. Try change_points=[20] or change_points=["2020-03-25"].'
        )
    given = [] if change_points is None else list(change_points)
    if len(given) > MAX_CHANGE_POINTS:
        raise ValueError(f"There can be {MAX_CHANGE_POINTS} change_points, not {len(given):,}.")
    changes = [table.day("A change point", each) for each in given]
    for change in changes:
        if not times[0] < change < times[-1]:
            raise ValueError(
                f"The change point {table.when(change)} is not inside the counts. Choose one after "
                f"{table.when(times[0])} and before {table.when(times[-1])}."
            )
    if (np.diff(np.searchsorted(times, changes, side="right")) < 1).any():
        raise ValueError(
            "change_points must be in order of time, with a count between each and the next, but "
            f"are {', '.join(map(table.when, changes))}. Sort them, or drop one."
        )
    return tuple(changes)


def _people(
    held: dict[str, Any], town: int, past: float | None
) -> tuple[float | None, float | None]:
    infected, removed = held["infected"], held["removed"]
    if infected is not None:
        infected = _checks.number("infected", infected, 1, town, "It counts the first cases.")
    if removed is not None:
        removed = _checks.whole("removed", removed, 0, town, "It counts people.")
    gone = (past or 0) if removed is None else removed
    if gone + (infected or 1) >= town:
        raise ValueError(
            f"With {infected or 1:,.0f} infected and {gone:,.0f} removed at the start, nobody in a "
            f"population of {town:,} is left to infect. Check population, infected and removed."
        )
    return infected, removed


def _rates(held: dict[str, Any], spells: int) -> tuple[Any, tuple[Any, ...], Any]:
    def rate(name: str, value: Any) -> float | None:
        advice = "It is a rate per day: something that takes 20 days has the rate 1 / 20."
        return None if value is None else _checks.number(name, value, 0, FASTEST, advice)

    beta = held["beta"]
    listed = list(beta) if np.ndim(beta) == 1 else [beta, *[None] * (spells - 1)]
    if len(listed) != spells:
        raise ValueError(
            f"beta lists {len(listed)} values, but the change points make {spells} spells. "
            "Give one for each spell between them, with None for those to be fitted."
        )
    betas, gamma = tuple(rate("beta", each) for each in listed), rate("gamma", held["gamma"])
    if held["r0"] is None:
        return gamma, betas, None
    r0 = _checks.number("r0", held["r0"], 0.001, 1_000)
    if betas[0] is not None and gamma is not None:
        raise ValueError(
            "beta, gamma and r0 are all given, and any two decide the third. Drop one."
        )
    if betas[0] is not None:
        return rate("gamma, which is beta / r0,", betas[0] / r0), betas, None
    if gamma is not None:
        return gamma, (rate("beta, which is r0 times gamma,", r0 * gamma), *betas[1:]), None
    return None, betas, r0
