"""The stretch of time that each row's count is for."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sirteach.data.quirks import elapsed
from sirteach.data.reading.state import UNITS


class Times(NamedTuple):
    """Each row's date or day number, and what is known of the period that a row stands for."""

    at: Any
    step: float | None = None  # the days in a period, unless only the rows' spacing can tell
    opens: bool = False  # True if a row's time is its period's first day, and not its last

    def periods(self) -> Any:
        """When each row's period begins and ends, in days after its time. Rows are in order."""
        at, steps = self.at, np.diff(elapsed(self.at))
        usual = self.step or _usual(steps)
        # A period reaches to the row beside it, unless there is room for a missing row between.
        lengths = np.where(steps > 1.5 * usual, usual, steps)
        if isinstance(at, pd.DatetimeIndex) and usual == UNITS["months"]:
            begins, ends = -at.day, at.days_in_month - at.day
        elif isinstance(at, pd.DatetimeIndex) and 365 <= usual <= 366 and at.is_year_end.all():
            begins, ends = -at.day_of_year, 0
        elif self.opens:  # a row's own day runs from -1 to 0
            begins, ends = -1, np.append(lengths, usual) - 1
        else:
            begins, ends = -np.append(usual, lengths), 0
        return pd.DataFrame({"begins": begins, "ends": ends}, index=at, dtype=float)


def steps_between(at: Any) -> np.ndarray:
    """The days from each different time to the next."""
    return np.diff(elapsed(at.unique().sort_values()))


def step_of(at: Any, unit: str) -> float | None:
    """Rows for weeks 2, 4, 6, 8 are fortnights, but among weeks 1, 4, 6, 9 some are missing."""
    units = steps_between(at) / UNITS[unit]
    whole = units.round()
    is_regular = len(units) > 2 and (whole == whole.min()).mean() >= 0.8 and whole.min() > 1
    return None if is_regular or (units < 0.7).any() else UNITS[unit]


def without_gaps(at: Any, step: float) -> Any:
    """The times, and those of any periods between them that have no row."""
    if isinstance(at, pd.DatetimeIndex):
        months = round(step / UNITS["months"])
        by_month = f"{months}ME" if at.is_month_end.all() else pd.DateOffset(months=months)
        every = pd.date_range(at[0], at[-1], freq=by_month if months else f"{step}D", unit="us")
    else:
        every = at[0] + step * pd.RangeIndex(int((at[-1] - at[0]) // step) + 1)
    nearest = pd.Index(elapsed(at)).get_indexer(elapsed(every), "nearest", tolerance=step / 2)
    return at.union(every[nearest < 0])


def _usual(steps: np.ndarray) -> float:
    """The days in a period, judged by the days between the rows."""
    if not len(steps):
        return 1
    if np.isclose(steps.min(), 1) or (steps.min() == 7 and not (steps % 7).any()):
        return float(steps.min())
    return float(np.quantile(steps, 0.5, method="lower"))
