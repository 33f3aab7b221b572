"""The counts to be fitted, picked from the user's cases and checked."""

import math
import numbers
import os
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.data.cases import Cases
from sirteach.data.quirks import when
from sirteach.data.reading.case_file import read_cases

# Each series, in order of preference, and the column of the cases that it comes from.
COLUMNS = {"active": "active", "confirmed": "confirmed", "new": "confirmed", "deaths": "deaths"}
BY_PERIOD = ("new", "deaths")
MAX_ROWS = 2_000
MAX_SPAN = 18_300


class Series(NamedTuple):
    """Times are days since the first row of the cases."""

    name: str
    rows: Any  # where each count stands among the cases
    times: Floats
    counts: Floats
    begins: Floats | None = None  # a count for a period covers the days from here to its time
    seen: float = 0.0  # the running total when the series begins

    @property
    def is_total(self) -> bool:
        return self.name == "confirmed"

    @property
    def start(self) -> float:
        """The earliest time that the counts tell of."""
        is_instant = self.begins is None or self.begins[0] == -math.inf
        return float((self.times if self.begins is None or is_instant else self.begins)[0])

    @property
    def new(self) -> Floats:
        """The counts, with a running total turned into its rises."""
        return np.diff(self.counts) if self.is_total else self.counts

    @property
    def total(self) -> float:
        """The most people that the counts tell of."""
        return float(self.counts.max() if self.begins is None else self.seen + self.counts.sum())

    def first(self, count: int) -> "Series":
        """Only so many counts from the start."""
        begins = None if self.begins is None else self.begins[:count]
        return self._replace(times=self.times[:count], counts=self.counts[:count], begins=begins)

    def with_first_total(self, row: int) -> "Series":
        """New counts, led by the total on that row as the count for all the time before it."""
        if self.begins is None or not self.seen:
            return self
        times, begins = np.append(self.begins[0], self.times), np.append(-math.inf, self.begins)
        counts = np.append(self.seen, self.counts)
        return Series(self.name, np.append(row, self.rows), times, counts, begins)

    def until(self, later: Floats) -> "Series":
        """The series carried on to these later times, whose counts are not known."""
        begins = self.begins
        if begins is not None:
            begins = np.concatenate([begins, self.times[-1:], later[:-1]])
        return self._replace(times=np.append(self.times, later), begins=begins)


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

    @property
    def gives_new_cases(self) -> bool:
        """Whether the file counted new cases, so that its running total was only added up."""
        return self.cases._new is not None and "confirmed" in self.cases._new

    def day(self, name: str, value: Any) -> float:
        """Days from the first row to `value`. With dated counts, a number already means that."""
        if self.dated and isinstance(value, numbers.Real):
            return _checks.number(name, value, low=-MAX_SPAN, high=10 * MAX_SPAN)
        elapsed = self.cases._time(name, value) - self.index[0]
        return float(elapsed / pd.Timedelta(days=1) if self.dated else elapsed)

    def time(self, days: Any) -> Any:
        """The date or day number so many days after the first row."""
        if not self.dated:
            return self.index[0] + days
        # Nanoseconds, which pandas would choose for a fraction of a day, end in 1677.
        return self.index[0] + pd.to_timedelta(days, unit="D").round("s").as_unit("s")

    def when(self, day: float) -> str:
        time = self.time(day)
        return when(time if self.dated else round(time, 2))

    def choose(self, name: Any, prefers_new: bool) -> str:
        """The series that the user named, or else the first that these cases have."""
        known = [n for n in COLUMNS if np.isfinite(self.columns.get(COLUMNS[n], np.nan)).any()]
        if not known:
            raise ValueError(
                f"A fit needs cases or deaths, but these counts have only: "
                f"{', '.join(self.columns)}. Name the column with read_cases(..., confirmed=...)."
            )
        if name is None:
            # With an infectious period the active counts are estimates; the totals are the data.
            unfit = {"active": self.cases.infectious_period, "confirmed": prefers_new}
            return next(each for each in known if not unfit.get(each))
        if _checks.choice("series", name, COLUMNS) not in known:
            raise ValueError(f"These cases have no {name} counts. Pass series={known[0]!r}.")
        return str(name)

    def series(self, name: str, from_first_case: bool) -> Series:
        """The counts that are known. A new count below zero is a correction, and is left out."""
        column, begins = self.columns[COLUMNS[name]], None
        if name in BY_PERIOD:
            rows, begins, times, counts = self.cases._periods(COLUMNS[name])
            kept = np.flatnonzero(counts >= 0)
        else:
            rows, times, counts = np.arange(len(column)), self.days, column
            kept = np.flatnonzero(np.isfinite(counts))
        if not (counts[kept] > 0).any():
            raise ValueError(f"No {name} count is above zero, so there is no outbreak to fit.")
        kept = kept[np.argmax(counts[kept] > 0) :] if from_first_case else kept
        seen = column[rows[kept[0]]] - (0 if begins is None else counts[kept[0]])
        begins = None if begins is None else begins[kept]
        found = Series(name, rows[kept], times[kept], counts[kept], begins, max(0.0, float(seen)))
        self._check(found)
        return found

    def later(self, series: Series, days: int) -> tuple[Any, Floats]:
        """The rows that carry a series on for so many days, and their times."""
        step, last = 1.0, self.days[series.rows[-1]]
        if series.begins is not None:
            step = float(np.median(series.times - series.begins))
        ahead = step * np.arange(1, math.ceil(days / step - 1e-9) + 1)
        index = self.time(last + (np.round(ahead) if self.dated else ahead))
        if self.dated and 28 < step <= 31:  # months differ in length
            end = self.time(series.times[-1]) + pd.Timedelta(days=1)
            ends = [end + pd.DateOffset(months=n + 1) for n in range(len(ahead))]
            ahead = np.array([(each - end).days for each in ends], dtype=float)
            by_start = series.times[-1] > last + 1
            index = self.time(
                series.times[-1] + (np.append(0, ahead[:-1]) + 1 if by_start else ahead)
            )
        return pd.Index(index, name=self.index.name), series.times[-1] + ahead

    def corrections(self, name: str) -> list[str]:
        """When each new count below zero is."""
        if name not in BY_PERIOD:
            return []
        periods = self.cases._periods(COLUMNS[name])
        return [self.when(day) for day in self.days[periods.rows[periods.counts < 0]]]

    def _check(self, series: Series) -> None:
        name, _, times, counts, *_ = series
        if len(times) > MAX_ROWS or times[-1] - times[0] > MAX_SPAN:
            raise ValueError(
                f"There are {len(times):,} counts over {times[-1] - times[0]:,.0f} days, and a fit "
                f"takes at most {MAX_ROWS:,} over {MAX_SPAN:,}. "
                "Choose a part with cases.between(start, end)."
            )
        if counts.min() < 0:
            raise ValueError(
                f"The {name} count on {self.when(times[counts.argmin()])} is {counts.min():,.12g}, "
                "but a count cannot be negative. Correct it, or leave that cell empty."
            )
