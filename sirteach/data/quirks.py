"""The quirks of a series of counts, each with the dates on which it happens."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

TOTALS = ("confirmed", "recovered", "deaths")

Span = tuple[Any, Any]


class DataWarning(UserWarning):
    """A case file was read, but has quirks that can change what is estimated from it."""


@dataclass(frozen=True)
class Problem:
    """A sentence with {when} in it, and the first and last day of each stretch it is about."""

    sentence: str
    spans: tuple[Span, ...] = ()

    def text(self, most: int | None = None) -> str:
        """The sentence with its dates filled in: all of them, or only the first `most`."""
        shown = [
            when(first) if first == last else f"{when(first)} to {when(last)}"
            for first, last in self.spans[:most]
        ]
        more = len(self.spans) - len(shown)
        dates = ", ".join(shown) + (f" and {more:,} more" if more else "")
        return self.sentence.replace("{when}", dates)

    def within(self, start: Any, end: Any) -> "Problem | None":
        """The part of this problem from `start` to `end`, if any."""
        spans = tuple(
            (max(first, start), min(last, end))
            for first, last in self.spans
            if first <= end and last >= start
        )
        return replace(self, spans=spans) if spans or not self.spans else None


@dataclass
class Report:
    """What a reading has to tell: `problems` deserve a warning, `notes` say how it was done."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def doubt(self, sentence: str) -> None:
        """Record a problem that belongs to no one date."""
        self.problems.append(Problem(sentence))


def when(time: Any) -> str:
    """A date as 2021-06-01, a day number as "day 3"."""
    return time.date().isoformat() if isinstance(time, pd.Timestamp) else f"day {time:.10g}"


def elapsed(index: Any) -> np.ndarray:
    """Days since the first entry of an index of dates or day numbers."""
    since = index - index[0]
    days = since / pd.Timedelta(days=1) if isinstance(index, pd.DatetimeIndex) else since
    return np.array(days, dtype=float)


def flagged(sentence: str, flags: Any) -> list[Problem]:
    """The problem on the days where a Series is true, or nothing if it never is."""
    edges = np.diff(np.concatenate([[0], flags.to_numpy(dtype=int), [0]]))
    firsts, lasts = np.flatnonzero(edges == 1), np.flatnonzero(edges == -1) - 1
    spans = tuple(zip(flags.index[firsts], flags.index[lasts], strict=True))
    return [Problem(sentence, spans)] if spans else []


def falling_totals(frame: Any) -> list[Problem]:
    """The days on which a running total is lower than the one before it."""
    return [
        problem
        for name in TOTALS
        if name in frame
        for problem in flagged(
            f"The total of {name} falls on {{when}}. It is kept as given.",
            frame[name] < frame[name].ffill().shift(),
        )
    ]


def gaps(index: Any, consequence: str = "") -> list[Problem]:
    """The stretches with no row, judged against the usual spacing: weekly data has no gaps."""
    steps = np.diff(elapsed(index))
    if not len(steps):
        return []
    usual = float(np.sort(steps)[(len(steps) - 1) // 2])
    usual = min(usual, 1) if math.isclose(steps.min(), 1) else usual
    step = pd.Timedelta(days=usual) if isinstance(index, pd.DatetimeIndex) else usual
    spans = tuple(
        (index[row] + step, max(index[row] + step, index[row + 1] - step))
        for row in np.flatnonzero(steps > 1.5 * usual)
    )
    return [Problem(f"There is no row for {{when}}.{consequence}", spans)] if spans else []


def listed(names: Iterable[str], most: int = 12) -> str:
    """Names in quotes for a message, cut short if there are many."""
    every: Sequence[str] = list(names)
    shown = ", ".join(repr(name if len(name) <= 50 else f"{name[:47]}...") for name in every[:most])
    return shown + (f" and {len(every) - most:,} more" if len(every) > most else "")
