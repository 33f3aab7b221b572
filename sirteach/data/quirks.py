"""The quirks of a series of counts, each with the dates on which it happens."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

TOTALS = ("confirmed", "recovered", "deaths")


class DataWarning(UserWarning):
    """A case file was read, but has quirks that can change what is estimated from it."""


@dataclass(frozen=True)
class Quirk:
    """A sentence with {when} in it, and the first and last day of each stretch it is about."""

    sentence: str
    spans: tuple[tuple[Any, Any], ...] = ()

    def text(self, most: int | None = None) -> str:
        """The sentence with its dates filled in: all of them, or only the first `most`."""
        shown = [
            when(first) if first == last else f"{when(first)} to {when(last)}"
            for first, last in self.spans[:most]
        ]
        more = len(self.spans) - len(shown)
        dates = ", ".join(shown) + (f" and {more:,} more" if more else "")
        return self.sentence.replace("{when}", dates)

    def within(self, start: Any, end: Any) -> "Quirk | None":
        """The part of this quirk from `start` to `end`, if any."""
        spans = tuple(
            (max(first, start), min(last, end))
            for first, last in self.spans
            if first <= end and last >= start
        )
        return replace(self, spans=spans) if spans or not self.spans else None


Problem = Quirk  # the name under which release 0.1.0 pickled it


def when(time: Any) -> str:
    """A date as 2021-06-01, a day number as "day 3"."""
    return time.date().isoformat() if isinstance(time, pd.Timestamp) else f"day {time:.10g}"


def elapsed(index: Any) -> np.ndarray:
    """Days since the first entry of an index of dates or day numbers."""
    since = index - index[0]
    days = since / pd.Timedelta(days=1) if isinstance(index, pd.DatetimeIndex) else since
    return np.array(days, dtype=float)


def period_name(days: float, each: str = "a") -> str:
    """A period of that many days as a rate is spoken of: "a week", "each month", "every 3 days"."""
    names = {1: "day", 7: "week", 14: "fortnight", 30: "month", 91: "quarter", 365: "year"}
    name = next((name for about, name in names.items() if abs(days / about - 1) < 0.05), None)
    return f"{each} {name}" if name else f"every {days:.3g} days"


def listed(names: Iterable[str], most: int = 12) -> str:
    """Names in quotes for a message, cut short if there are many."""
    every = list(names)
    shown = ", ".join(repr(name if len(name) <= 50 else f"{name[:47]}...") for name in every[:most])
    return shown + (f" and {len(every) - most:,} more" if len(every) > most else "")
