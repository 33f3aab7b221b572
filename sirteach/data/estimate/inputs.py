"""Checks on the estimators' input, kept here so that each estimator shows only its formula."""

import datetime
from typing import Any

import numpy as np

from sirteach import _checks
from sirteach._arrays import Floats

DAY = np.timedelta64(1, "D")


def columns(**named: Any) -> list[Floats]:
    """Each series as an array of floats, all of one length."""
    arrays = {name: _counts(name, values) for name, values in named.items()}
    if len({len(array) for array in arrays.values()}) > 1:
        lengths = " and ".join(f"{name} has {len(array):,}" for name, array in arrays.items())
        raise ValueError(f"The series differ in length: {lengths}. Give the same days of each.")
    indexes = [index for index in map(_time_index, named.values()) if index is not None]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise ValueError(f"{' and '.join(named)} are for different days. Give the same of each.")
    return list(arrays.values())


def timed(days: Any, **named: Any) -> list[Floats]:
    """The time of each count in days, and then each series."""
    arrays = columns(**named)
    clock = clock_of(days, *named.values())
    t = np.arange(float(len(arrays[0]))) if clock is None else in_days("days", clock, clock)
    if t.shape != arrays[0].shape:
        raise ValueError(
            f"days has {t.size:,} values for {len(arrays[0]):,} counts. "
            "Give the time of each count, or leave days out for one count a day."
        )
    if not (np.isfinite(t).all() and (np.diff(t) > 0).all()):
        raise ValueError("The days must rise from each count to the next. Sort them, oldest first.")
    return [t, *arrays]


def known(days: Any, counts: Any, least: int) -> tuple[Floats, Floats]:
    """Times and counts without the missing ones. At least `least` counts must remain."""
    t, y = timed(days, counts=counts)
    present = ~np.isnan(y)
    if present.sum() < least:
        raise ValueError(
            f"This estimate needs at least {least} counts, and has {present.sum()} that are not "
            "missing. Give a longer stretch of days."
        )
    return t[present], y[present]


def above_zero(days: Any, counts: Any) -> tuple[Floats, Floats]:
    """Times and counts that a logarithm can be taken of."""
    t, y = known(days, counts, least=2)
    if (y == 0).any():
        raise ValueError(
            f"The count on day {t[y == 0][0]:g} is 0, which has no logarithm. "
            "Choose a stretch of days on which every count is above 0."
        )
    return t, y


def windows(t: Floats, window: Any) -> list[tuple[int, int]]:
    """The first and last position of each full window of that many days."""
    width = _checks.positive("window", window, "It is a number of days, such as 7.")
    if width > t[-1] - t[0]:
        raise ValueError(
            f"window is {width:g} days, but the counts span {t[-1] - t[0]:g}. Pass a shorter one."
        )
    starts = np.searchsorted(t, t - width + 1e-9, side="right") - 1  # 1e-9 absorbs rounding
    return [(int(start), end) for end, start in enumerate(starts) if 0 <= start < end]


def period_stops(t: Floats, ends: Any, clock: Any) -> list[int]:
    """The position just after each period's last count."""
    if np.ndim(ends) != 1 or not len(ends):
        raise TypeError(f"ends is {_checks.brief(ends)}. Pass a list of each period's last day.")
    times = in_days("ends", ends, clock)
    stops = np.searchsorted(t, times, side="right")
    for end, time, size in zip(ends, times, np.diff(stops, prepend=0), strict=True):
        if not time <= t[-1]:
            raise ValueError(f"The period that ends at {end} runs past the counts. End it sooner.")
        if size < 2:
            raise ValueError(
                f"The period that ends at {end} has fewer than 2 counts. "
                "Put the ends in order, and further apart."
            )
    return [int(stop) for stop in stops]


def clock_of(days: Any, *series: Any) -> Any:
    """The times that the user gave, as `days` or as a series' index; None if neither."""
    if days is not None:
        return days
    return next((index for index in map(_time_index, series) if index is not None), None)


def in_days(name: str, times: Any, clock: Any) -> Floats:
    """Day numbers as they are, or dates as days since the clock's first."""
    dated = clock is not None and _are_dates(clock)
    try:
        if _are_dates(times) != dated:
            raise ValueError
        if dated:
            return np.asarray((_dates(times) - _dates(clock)[0]) / DAY, dtype=float)
        if np.asarray(times).dtype.kind == "m":
            return np.asarray(np.asarray(times) / DAY, dtype=float)
        return np.asarray(times, dtype=float)
    except (TypeError, ValueError):
        wanted = 'dates written year first, as "2020-05-31"' if dated else "day numbers"
        raise ValueError(f"{name} is {_checks.brief(times)}. Give {wanted}.") from None


def _are_dates(times: Any) -> bool:
    return any(isinstance(t, str | datetime.date | np.datetime64) for t in np.ravel(times)[:1])


def _dates(times: Any) -> Any:
    # Only the calendar day counts. Text that is not year first could mean two different days.
    return np.array([datetime.date.fromisoformat(str(time)[:10]) for time in times], "datetime64")


def _time_index(series: Any) -> Any:
    index = getattr(series, "index", None)
    if index is None or callable(index):  # a list's index is a method
        return None
    return index if index.name == "day" or are_calendar_days(index) else None


def are_calendar_days(index: Any) -> bool:
    """Whether an index holds dates, as such or as text with the year first."""
    try:
        return _are_dates(index) and len(_dates(index)) > 0
    except ValueError:
        return False


def _counts(name: str, values: Any) -> Floats:
    try:
        if hasattr(values, "to_numpy"):
            values = values.to_numpy(dtype=float, na_value=np.nan)
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.ndim != 1:
        raise TypeError(
            f"{name} must be one series of numbers, but is a {type(values).__name__} that is not. "
            'Pass a list, or one column such as cases.to_frame()["active"].'
        )
    if len(array) < 2:
        raise ValueError(f"{name} has {len(array)} of the 2 or more counts needed. Give more days.")
    wrong = np.flatnonzero((array < 0) | np.isinf(array))
    if len(wrong):
        raise ValueError(
            f"{name} is {array[wrong[0]]:g} at position {wrong[0]}, which is not a count of "
            "people. Correct it, or mark it as missing with NaN."
        )
    return array
