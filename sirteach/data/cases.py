"""One place's case counts through time."""

import datetime
import itertools
import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach._display import Axes, Summary
from sirteach.data.quirks import TOTALS, Quirk, elapsed, period_name, when

COLUMNS = ("confirmed", "recovered", "deaths", "active")
NEW = {"confirmed": "cases", "recovered": "recoveries", "deaths": "deaths"}
DATES_SHOWN = 5


class Periods(NamedTuple):
    """New counts, each with its row, and its period in days since the first row of the cases."""

    rows: np.ndarray
    begins: np.ndarray
    ends: np.ndarray
    counts: np.ndarray


class Cases(Summary):
    """Case counts for one place. `st.read_cases` and `st.datasets` make them.

    Attributes
    ----------
    place, population, source
        The place's name, the people who live there and the citation; None where not known.
    notes
        How the file was read: which column became which, and what was worked out.
    infectious_period
        The days given to `with_infectious_period`, if active and recovered are estimates.
    """

    _new: Any = None

    def __init__(
        self,
        frame: Any,
        *,
        place: str | None = None,
        population: int | None = None,
        source: str | None = None,
        problems: Iterable[Quirk] = (),
        notes: Iterable[str] = (),
        infectious_period: float | None = None,
        new: Any = None,
    ) -> None:
        """`frame` has some of `COLUMNS`, and an index of rising dates or day numbers.

        `new` has the same rows, and the columns that were given as counts for a period. Its
        "begins" and "ends" say when that period is, in days after the row's own time: they are
        -7 and 0 for a week that ends on the row's date.
        """
        self._frame = frame[[name for name in COLUMNS if name in frame]].astype(float)
        self._dated = isinstance(frame.index, pd.DatetimeIndex)
        self._frame.index = frame.index.rename("date" if self._dated else "day")
        if self._frame.empty or not (np.diff(self.days) > 0).all():
            raise ValueError(
                f"Cases need rows in order of time, and one of the columns {', '.join(COLUMNS)}. "
                "For any other table, use st.read_cases(frame)."
            )
        self.place = place
        self.population = population
        self.source = source
        self.notes = tuple(notes)
        self.infectious_period = infectious_period
        self._problems = tuple(problems)
        self._new = None if new is None else new.set_axis(self._frame.index)

    def to_frame(self) -> Any:
        """A DataFrame by date, or by day number where the file has those.

        It has whichever of these columns are known: confirmed, recovered and deaths, which are
        running totals, and active, the people ill on the day. A missing value is NaN.
        """
        return self._frame.copy()

    def new_counts(self, column: str = "confirmed") -> Any:
        """The new cases, recoveries or deaths in each row's period, as a Series.

        If the file gave running totals, each is the rise since the last known total, and the
        first is NaN.
        """
        known = [name for name in TOTALS if name in self._frame]
        if not known:
            raise ValueError("These counts are of the people ill, and say nothing of new cases.")
        periods = self._periods(_checks.choice("column", column, known))
        counts = np.full(len(self), np.nan)
        counts[periods.rows] = periods.counts
        return pd.Series(counts, index=self._frame.index, name=f"new {column}")

    @property
    def days(self) -> np.ndarray:
        """Each row's time, in days since the first row."""
        return elapsed(self._frame.index)

    @property
    def problems(self) -> list[str]:
        """The quirks in the counts, a sentence each, with all their dates."""
        return [problem.text() for problem in self._problems]

    def between(self, start: Any = None, end: Any = None) -> "Cases":
        """The rows from `start` to `end`, both included. Leave either out for no limit.

        Give dates as "2021-06-01", or day numbers if the counts have those.
        """
        index = self._frame.index
        first = index[0] if start is None else self._time("start", start)
        last = index[-1] if end is None else self._time("end", end)
        frame = self._frame[(index >= first) & (index <= last)]
        if frame.empty:
            raise ValueError(
                f"There are no counts from {when(first)} to {when(last)}. "
                f"Choose a start, then an end, from {self._span()}."
            )
        kept = (problem.within(frame.index[0], frame.index[-1]) for problem in self._problems)
        return self._replace(frame, problems=[problem for problem in kept if problem])

    def with_infectious_period(self, days: float) -> "Cases":
        """These counts with active and recovered estimated from confirmed.

        Use it if the recovered column is missing or unreliable. As in the SIR model, the ill are
        removed at the rate gamma = 1 / `days`. Everyone confirmed on the first row is taken to
        be ill then, so call this before `between`.
        """
        period = _checks.positive("The infectious period", days, "Give it in days, such as 10.")
        if "confirmed" not in self._frame or self._frame["confirmed"].isna().all():
            raise ValueError(
                "An infectious period turns confirmed cases into active ones, but these counts "
                f"have only: {', '.join(self._frame)}. Name the confirmed column, or leave the "
                f"period out. To hold a fit to that period, pass gamma={1 / period:.4g} instead."
            )
        frame = self.to_frame()
        deaths = frame["deaths"].ffill().fillna(0) if "deaths" in frame else 0
        living = frame["confirmed"] - deaths
        ill = _still_ill(self.days, frame["confirmed"].to_numpy(), period)
        frame["active"] = np.maximum(np.minimum(ill, living), 0)
        frame["recovered"] = living - frame["active"]
        note = f"Active and recovered are estimates, from an infectious period of {period:g} days."
        notes = [each for each in self.notes if not each.startswith(("Active", "Recovered"))]
        problems = [*self._problems, *_late_start(frame["confirmed"].dropna(), period)]
        cases = self._replace(
            frame, notes=[*notes, note], problems=dict.fromkeys(problems), infectious_period=period
        )
        if cases._new is not None:  # the file's recoveries have given way to the estimate
            cases._new = cases._new.drop(columns="recovered", errors="ignore")
        return cases

    def plot(self, ax: Axes | None = None, *, log: bool = False, totals: bool = False) -> Axes:
        """Draw each column against time. With `log=True`, exponential growth is a straight line.

        Counts that were given for a day, a week or a month are drawn as bars over those periods.
        Pass `totals=True` for their running totals instead.
        """
        from sirteach.data.figures import plot_cases

        as_bars = [] if totals or self._new is None else [*self._frame.columns.intersection(TOTALS)]
        periods = {name: self._periods(name) for name in as_bars}
        return plot_cases(self._frame, self.place, ax, log, periods, self._period_name())

    def __len__(self) -> int:
        return len(self._frame)

    def _periods(self, column: str) -> Periods:
        """The new counts that are known: as the file gave them, or else the rises in a total."""
        days = self.days
        if self._new is not None and column in self._new:
            begins, ends, counts = self._new[["begins", "ends", column]].to_numpy(float).T
            rows = np.flatnonzero(~np.isnan(counts))
            return Periods(rows, (days + begins)[rows], (days + ends)[rows], counts[rows])
        totals = self._frame[column].to_numpy()
        rows = np.flatnonzero(~np.isnan(totals))
        return Periods(rows[1:], days[rows[:-1]], days[rows[1:]], np.diff(totals[rows]))

    def _period_name(self) -> str:
        """Such as "a week", if the counts were given for periods."""
        if self._new is None:
            return ""
        return period_name((self._new["ends"] - self._new["begins"]).median())

    def _shown(self) -> Any:
        """The table to print: any counts for a period as they were given, and then the totals."""
        given = [name for name in TOTALS if self._new is not None and name in self._new]
        new = {f"new {NEW[name]} {self._period_name()}": self._new[name] for name in given[:1]}
        new |= {f"new {NEW[name]}": self._new[name] for name in given[1:]}
        totals = self._frame.rename(columns={name: f"{name} in all" for name in given})
        return pd.DataFrame(new, index=totals.index).join(totals)

    def _title(self) -> str:
        people = f", population {self.population:,}" if self.population else ""
        rows = f"{len(self):,} row{'s' * (len(self) != 1)}"
        return f"{self.place or 'Cases'}{people}: {rows}, {self._span()}"

    def _span(self) -> str:
        return f"{when(self._frame.index[0])} to {when(self._frame.index[-1])}"

    @property
    def _header(self) -> list[str]:  # type: ignore[override]
        return [str(self._frame.index.name), *self._shown()]

    def _rows(self) -> list[list[str]]:
        long = len(self) > 14
        shown = self._shown().iloc[[0, 1, 2, -3, -2, -1]] if long else self._shown()
        rows = [
            [when(time).removeprefix("day "), *map(_count, counts)]
            for time, *counts in shown.itertuples()
        ]
        return [*rows[:3], ["..."] * len(self._header), *rows[3:]] if long else rows

    def _sentences(self) -> list[str]:
        problems = [f"Problem: {problem.text(DATES_SHOWN)}" for problem in self._problems]
        return [*problems, *self.notes, *([f"Source: {self.source}"] if self.source else [])]

    def _time(self, name: str, value: Any) -> Any:
        if not self._dated:
            if isinstance(value, str) and re.fullmatch(r"-?\d+(\.\d+)?", value):
                return float(value)
            if isinstance(value, str | datetime.date):
                raise ValueError(f"{name} is {value!r}, but these counts run from {self._span()}.")
            return _checks.number(name, value, low=-math.inf)
        try:
            # Only year-first text is taken: 01-06-2021 means two different days.
            if isinstance(value, str):
                return pd.Timestamp(datetime.datetime.strptime(value.strip(), "%Y-%m-%d"))
            if isinstance(value, datetime.date | np.datetime64):
                return pd.Timestamp(value).tz_localize(None).normalize()
        except ValueError:
            pass
        raise ValueError(
            f"{name} is {_checks.brief(value)}, which is not a date written year first. "
            f'Try {name}="{when(self._frame.index[0 if name == "start" else -1])}".'
        )

    def _replace(self, frame: Any, **changes: Any) -> "Cases":
        kept = ("place", "population", "source", "notes", "infectious_period")
        new = None if self._new is None else self._new.loc[frame.index]
        return Cases(frame, new=new, **{name: getattr(self, name) for name in kept} | changes)


def _still_ill(days: np.ndarray, confirmed: np.ndarray, period: float) -> np.ndarray:
    """Solve dI/dt = new cases - I / period, with each row's new cases spread over its interval."""
    ill = np.full(len(days), np.nan)
    known = np.flatnonzero(~np.isnan(confirmed))
    ill[known[0]] = confirmed[known[0]]
    for before, now in itertools.pairwise(known):
        periods = (days[now] - days[before]) / period
        removed_share = -math.expm1(-periods)
        new = confirmed[now] - confirmed[before]
        ill[now] = ill[before] * (1 - removed_share) + new * removed_share / periods
    return ill


def _late_start(confirmed: Any, period: float) -> list[Quirk]:
    """Warn if the first total exceeds the next period's new cases, as many must then be old."""
    days = elapsed(confirmed.index)
    first = confirmed.iloc[0]
    if first <= max(np.interp(period, days, confirmed) - first, 10):
        return []
    sentence = (
        f"The counts begin with {first:,.0f} cases, all taken to be ill on the first day. "
        "If some had recovered by then, active is too high on {when}."
    )
    return [Quirk(sentence, ((confirmed.index[0], confirmed.index[days <= 3 * period][-1]),))]


def _count(value: float) -> str:
    if math.isnan(value):
        return "unknown"
    return f"{value:,.0f}" if value.is_integer() or abs(value) >= 100 else f"{value:.3g}"
