"""Checks on daily new cases, kept here so that `r_t_from_incidence` shows only its formula."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.data.cases import Cases
from sirteach.data.estimate import inputs

Days = NDArray[np.bool_]
_AS_SERIES = "Here counts is a pandas Series, such as cases.new_counts()."


def counts(new_cases: Any) -> pd.Series:
    """The new cases as a Series with a row for each day."""
    series = _from_cases(new_cases) if isinstance(new_cases, Cases) else _as_series(new_cases)
    if series.count() < 2:
        raise ValueError("new_cases has fewer than 2 known counts. Give a count for each day.")
    _check_days(series.index)
    if len(wrong := series[(series < 0) | np.isinf(series)]):
        raise ValueError(
            f"new_cases is {wrong.iloc[0]:g} on {_day(wrong.index[0])}, which is not a count of "
            "people. Correct it, or mark it as missing with NaN. For a total that was revised "
            f"down, counts.clip(lower=0) takes it as no cases. {_AS_SERIES}"
        )
    if series.name == "active":
        _warn("The active column is the people ill, not the new cases. Pass cases.new_counts().")
    elif not isinstance(new_cases, Cases) and _look_like_totals(series.dropna().to_numpy()):
        _warn(
            "new_cases hardly ever falls, so it looks like a running total, for which R_t would "
            "be wrong. If it is one, pass each day's rise: pd.Series(totals).diff(). "
            "If these are new cases that rose every day, the estimate stands."
        )
    return series


def window(days: Any, series: pd.Series) -> int:
    """The length of a window, if the counts hold at least one."""
    width = _checks.whole("window", days, low=1, advice="It is a number of days, such as 7.")
    span = int(np.ptp(np.flatnonzero(series.notna())))
    if width > span:
        raise ValueError(
            f"window is {width:,} days, but only {span:,} follow the first count, which has no "
            f"earlier cases to explain it. Give more days, or pass window={span}."
        )
    return width


def window_sums(values: Floats, width: int) -> Floats:
    """The sum of the `width` values that end at each position."""
    return np.convolve(values, np.ones(width))[: len(values)]


def usable(series: pd.Series, weights: Floats, width: int, informative: Days) -> Days:
    """The days that have an estimate. Warns if there are none, or if the first are too high."""
    missing = series.isna().to_numpy()
    start = int(missing.argmin())
    age = np.arange(len(series)) - start
    gaps = (missing & (age > 0)).astype(float)
    # A gap spoils the windows that hold it, and those in which its cases would still be infectious.
    spoilt = window_sums(gaps + np.convolve(gaps, weights)[: len(gaps)], width) > 1e-4
    # As in EpiEstim, no window ends before the mean serial interval has passed.
    due = (age >= width) & (age + 1 > weights @ np.arange(len(weights)))
    days: Days = due & ~spoilt & informative
    if not days.any():
        if not due.any():
            cause = "the counts are shorter than the mean serial interval. Give more days"
        elif spoilt[due].all():
            cause = "every window needs a missing count. Fill them: pd.Series(counts).interpolate()"
        else:
            cause = "too few people were infectious. Give counts of people, on days with cases"
        _warn(f"R_t is NaN on every day, because {cause}.")
        return days
    first = int(
        (series > 0).to_numpy().argmax()
    )  # zeros before it may only mean that nobody looked
    if series.iloc[first : first + 3].mean() >= 10:
        # The share of each window's infectors who would have fallen ill before the counts begin.
        unseen = (
            window_sums(1 - np.convolve(age >= first - start, weights)[: len(age)], width) / width
        )
        if len(early := series.index[days & (unseen > 0.05)]):
            _warn(
                "The counts begin with the outbreak under way. If people fell ill before "
                f"{_day(series.index[first])}, R_t is too high up to {_day(early[-1])}, as the "
                "cases they caused are put down to others. Start earlier, or ignore those rows."
            )
    return days


def _from_cases(cases: Cases) -> pd.Series:
    columns = list(cases.to_frame())
    if "deaths" in columns and "confirmed" not in columns:
        raise ValueError(
            'These counts have no confirmed cases. Pass cases.new_counts("deaths") to use the '
            "deaths, which show R_t as it was when those people fell ill."
        )
    series = cases.new_counts()
    periods = cases._periods("confirmed")
    lengths = periods.ends - periods.begins
    longer = ~np.isclose(lengths, 1)
    if len(lengths) and longer.all():
        raise _not_daily(float(np.median(lengths)))
    series.iloc[periods.rows[longer]] = np.nan  # the rise across a missing total is not one day's
    return series


def _as_series(values: Any) -> pd.Series:
    try:
        series = pd.Series(values)
        if series.dtype.kind in "mM":
            raise TypeError
        numbers = series.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise TypeError(
            f"new_cases is a {type(values).__name__} that is not one series of numbers. Pass a "
            "list of each day's count, one column of a table, or the result of st.read_cases."
        ) from None
    index = series.index if hasattr(values, "keys") else series.index.rename("day")
    return pd.Series(numbers, index=index, name=series.name)


def _check_days(index: pd.Index) -> None:
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    dated = inputs.are_calendar_days(times)
    if not dated and re.search(r"week|month|year", str(index.names), re.IGNORECASE):
        raise _not_daily(7 if "week" in str(index.names).lower() else None)
    if not dated and times.dtype.kind not in "iufm":
        raise ValueError(
            f"new_cases is indexed by labels such as {_checks.brief(index[0])}, which are not day "
            "numbers or dates with the year first. If the counts are one a day, pass a list."
        )
    steps = np.diff(inputs.in_days("The index of new_cases", times, times))
    if np.allclose(steps, 1):
        return
    labels = "" if dated else " If the index is not time, and they are one a day, pass a list."
    if not (steps > 0).all():
        raise ValueError(
            "The days of new_cases repeat, or are out of order. For one count a day, oldest "
            f"first, pass counts.groupby(level=0).sum(). {_AS_SERIES}{labels}"
        )
    if steps.min() < 1 or (steps.min() > 1 and np.ptp(steps) <= steps.min() / 2):
        raise _not_daily(float(np.median(steps)), labels)
    fill = 'asfreq("D"'
    if index.dtype.kind in "iuf":
        fill = "reindex(np.arange(counts.index[0], counts.index[-1] + 1)"
    elif index.dtype.kind == "m":
        fill = "reindex(pd.timedelta_range(counts.index[0], counts.index[-1])"
    elif index.dtype.kind != "M":
        fill = f"set_axis(pd.to_datetime(counts.index.astype(str))).{fill}"
    raise ValueError(
        f"new_cases skips days, first after {_day(index[np.argmax(steps > 1)])}. If they had no "
        f"cases, pass counts.{fill}, fill_value=0). If their counts are unknown, leave out "
        f"fill_value. {_AS_SERIES}{labels}"
    )


def _not_daily(length: float | None, more: str = "") -> ValueError:
    each = f"{length:.3g} days" if length else "a longer time"
    advice = "Give a count for each day."
    if length and length >= 1.5:
        n = round(length)
        advice = (
            f"For a rough estimate, spread each evenly over its days: np.repeat(counts.to_numpy() "
            f"/ {n}, {n}), with window={max(2 * n, 7)}. {_AS_SERIES}"
        )
    return ValueError(f"This method needs daily counts, but these are for {each}. {advice}{more}")


def _look_like_totals(values: Floats) -> bool:
    changes = np.diff(values)
    if len(values) < 7 or values[-1] < 0.9 * values.max():
        return False
    # Steady exponential growth never falls either, and its total would give the same R_t.
    first, last = np.maximum(values[[0, -1]], 1e-9)
    steady = np.allclose(values, np.geomspace(first, last, len(values)), rtol=0.05, atol=0.5)
    return not steady and bool(20 * (changes < 0).sum() <= (changes > 0).sum())


def _day(label: Any) -> str:
    return f"day {label:.10g}" if pd.api.types.is_number(label) else str(label).split(" 00:00")[0]


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=5)  # the line that called r_t_from_incidence
