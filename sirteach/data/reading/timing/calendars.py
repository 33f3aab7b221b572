"""The dates of numbered weeks, fortnights and months, and of years with decimals."""

import re
from calendar import monthrange
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sirteach.data.reading import headers
from sirteach.data.reading.state import UNITS, Reading
from sirteach.data.reading.timing.dates import date_index, month_number
from sirteach.data.reading.timing.periods import Times

IN_A_YEAR = {"weeks": 52, "fortnights": 26, "months": 12}
_ISO, _MMWR = "ISO weeks (Monday to Sunday)", "MMWR weeks (Sunday to Saturday)"


class Period(NamedTuple):
    """2021-W05 is the period (2021, 5, "weeks"). In 2021-05, nothing gives the unit."""

    year: int
    number: int
    unit: str | None


def split_period(text: str) -> Period | None:
    """The period that "2021-W05", "202105", "Week 5 2021", "2021-06" or "June 2021" names."""
    text = re.sub(r"^((?:1[6-9]|20)\d\d)(\d\d)$", r"\1 \2", text.lower())
    numbers, words = re.findall(r"\d+", text[:40]), re.findall(r"[^\W\d_]+", text[:40])
    if len(words) > 1 or re.search(r"\d[.,:]\d|^[-+]", text):
        return None
    unit = headers.unit_of({"w": "week", "m": "month"}.get(words[0], words[0])) if words else None
    if words and (month := month_number(words[0])):
        numbers, unit = [*numbers, str(month)], "months"
    if len(numbers) != 2 or (words and unit not in IN_A_YEAR):
        return None
    year, number = reversed(numbers) if len(numbers[1]) == 4 else numbers
    is_year = (len(year) == 2 and unit) or (len(year) == 4 and 1000 < int(year) < 3000)
    return Period(int(year), int(number), unit) if is_year and len(number) <= 2 else None


def last_days(periods: list[Period], unit: str, heading: str, reading: Reading) -> Any:
    """An index of the last day of each period."""
    years = _with_century([each.year for each in periods], heading, reading)
    possible: dict[str, list[date]] = {}
    for name, last_day in _calendars(unit, heading).items():
        days = []
        for year, period in zip(years, periods, strict=True):
            try:
                days.append(last_day(year, period.number))
            except ValueError:
                fault = f"Under {heading!r}, {year} has no {unit[:-1]} {period.number}"
        if len(days) == len(periods):
            possible[name] = days
    if not possible:
        raise ValueError(f"{fault} that fits the other rows. Correct it, or give dates instead.")
    # The calendars differ in which years have a week 53, so the wrong one would leave a gap.
    name = min(possible, key=lambda each: max(possible[each]) - min(possible[each]))
    reading.notes.append(f"{heading!r} holds {name}, and each row is dated by its last day.")
    if name != next(iter(possible)):
        reading.doubt(
            f"{heading!r} was read as {name}, since a week 53 would otherwise be missing. To say "
            "which they are, put ISO or MMWR in the heading."
        )
    return date_index(possible[name])


def decimal_years(years: np.ndarray, heading: str, reading: Reading) -> Times:
    """The dates of years such as 1957.019. Whole years and twelfths are dated by their ends."""
    whole, part = np.array(_with_century(years.astype(int).tolist(), heading, reading)), years % 1
    if not part.any():
        return Times(date_index([date(year, 12, 31) for year in whole]), UNITS["years"])
    months = np.floor(12 * (whole + part) + 0.1).astype(int)
    if np.ptp(12 * (whole + part) - months) < 0.15 and len(set(months)) == len(years):
        ends = [_month_end(month // 12, month % 12 + 1) for month in months]
        return Times(date_index(ends), UNITS["months"])
    starts = date_index([date(year, 1, 1) for year in whole])
    # Some files reckon with each year's own length, and others with 365.25 days.
    own = np.array([each.toordinal() for each in starts]) + part * (365 + starts.is_leap_year)
    mean = own.min().round() + (whole + part - min(whole + part)) * UNITS["years"]
    days = min(np.floor(own + 0.25), mean.round(), key=lambda each: np.diff(np.sort(each)).var())
    return Times(date_index([date.fromordinal(int(day)) for day in days]))


def _calendars(unit: str, heading: str) -> dict[str, Callable[[int, int], date]]:
    """The ways to number that unit within a year, the likeliest first."""
    if unit != "weeks":
        return {unit: _month_end if unit == "months" else _fortnight_end}
    iso, mmwr = {_ISO: partial(date.fromisocalendar, day=7)}, {_MMWR: _mmwr_week_end}
    said = set(headers.words(heading))
    if said & {"iso", "mmwr", "cdc"}:
        return {**iso} if "iso" in said else {**mmwr}
    return {**mmwr, **iso} if said & headers.MMWR else {**iso, **mmwr}


def _mmwr_week_end(year: int, week: int) -> date:
    """Week 1 ends on the first Saturday that is at least four days into the year."""
    fourth = date(year, 1, 4)
    saturday = fourth + timedelta(days=(5 - fourth.weekday()) % 7, weeks=week - 1)
    if (saturday - timedelta(days=3)).year != year:
        raise ValueError
    return saturday


def _fortnight_end(year: int, fortnight: int) -> date:
    """A year has 26, so the last takes the day or two that are left over."""
    if not 1 <= fortnight <= 26:
        raise ValueError
    return (
        date(year, 1, 1) + timedelta(14 * fortnight - 1) if fortnight < 26 else date(year, 12, 31)
    )


def _month_end(year: int, month: int) -> date:
    return date(year, month, monthrange(year, month)[1])


def _with_century(years: list[int], heading: str, reading: Reading) -> list[int]:
    if max(years) >= 100:
        return years
    full = [year + (2000 if year < 40 else 1900) for year in years]
    reading.doubt(
        f"The years under {heading!r} have no century, and were read as {min(full)} to "
        f"{max(full)}. If that is wrong, write them in full."
    )
    return full
