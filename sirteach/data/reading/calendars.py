"""Weeks, fortnights and months of a year, and years with decimals, as dates."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from sirteach.data.reading import headers
from sirteach.data.reading.dates import date_index, month_number
from sirteach.data.reading.state import UNITS, Reading

LastDay = Callable[[int, int], date]  # of a year and the number of a period in it

_MARKS = {"w": "weeks", "m": "months"}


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
    unit = (_MARKS.get(words[0]) or headers.unit_of(words[0])) if words else None
    if words and (month := month_number(words[0])):
        numbers, unit = [*numbers, str(month)], "months"
    if len(numbers) != 2 or (words and unit in (None, "years")):
        return None
    year, number = reversed(numbers) if len(numbers[1]) == 4 else numbers
    is_year = (len(year) == 2 and unit) or (len(year) == 4 and 1000 < int(year) < 3000)
    fits = len(number) <= (3 if unit == "days" else 2)
    return Period(int(year), int(number), unit) if is_year and fits else None


def last_days(
    periods: list[Period], lines: list[int], unit: str, heading: str, reading: Reading, is_iso: bool
) -> Any:
    """An index of the last day of each period. `is_iso` if they are written as ISO weeks are."""
    years = _with_century([period.year for period in periods], heading, reading)
    trials = {
        name: [
            _or_none(last_day, year, each.number) for year, each in zip(years, periods, strict=True)
        ]
        for name, last_day in _calendars(unit, heading).items()
    }
    possible = {name: days for name, days in trials.items() if all(days)}
    if not possible:
        row = max(days.index(None) for days in trials.values())
        raise ValueError(
            f"On line {lines[row]}, {years[row]} has no {unit[:-1]} {periods[row].number} among "
            f"{' or '.join(trials)} that fit the other lines. Correct it, or give dates instead."
        )
    # The calendars differ in which years have a week 53, so the wrong one would leave gaps.
    name = min(possible, key=lambda each: 0 if is_iso else _gaps(possible[each]))
    reading.notes.append(f"{heading!r} holds {name}, and each row is dated by its last day.")
    if name != next(iter(possible)):
        reading.doubt(
            f"{heading!r} was read as {name}, since a week 53 would otherwise be missing. To say "
            "which they are, put ISO or MMWR in the heading."
        )
    return date_index(possible[name])


def exists(period: Period) -> bool:
    """True if some calendar has that period."""
    calendars = _calendars(period.unit or "weeks", "").values()
    return any(_or_none(last_day, period.year or 2000, period.number) for last_day in calendars)


def decimal_years(years: np.ndarray, heading: str, reading: Reading) -> tuple[Any, float | None]:
    """The dates of years such as 1957.019, and the days in a period if the years show it."""
    years = _with_century(years.astype(int).tolist(), heading, reading) + years % 1
    for unit, in_a_year in (("years", 1), ("months", 12)):
        counted = years * in_a_year
        # R gives a month by its start, 1957.083, and others by its middle, 1957.125.
        for offset in (0, 0.5) if unit == "months" else (0,):
            whole = np.round(counted - offset)
            if np.abs(counted - offset - whole).max() < 0.061 and np.ptp(whole) >= len(whole) - 1:
                months = ((whole + 1) * 12 / in_a_year - 1970 * 12).astype(int)
                return date_index(months.astype("datetime64[M]") - np.timedelta64(1, "D")), UNITS[
                    unit
                ]
    whole = np.floor(years).astype(int) - 1970
    starts, ends = ((whole + n).astype("datetime64[Y]").astype("datetime64[D]") for n in (0, 1))
    by_calendar = starts.astype(float) + years % 1 * (ends - starts).astype(float)
    # Some files reckon with each year's own length, and others with 365.25 days.
    by_mean = np.round(by_calendar.min()) + (years - years.min()) * UNITS["years"]
    trials = (np.floor(by_calendar + 0.25), np.round(by_mean))
    days = min(trials, key=lambda each: np.diff(np.sort(each)).var())
    return date_index(days.astype(int).astype("datetime64[D]")), None


def _calendars(unit: str, heading: str) -> dict[str, LastDay]:
    """The ways to number that unit within a year, the likeliest first."""
    if unit != "weeks":
        return {unit: {"days": _day, "fortnights": _fortnight_end, "months": _month_end}[unit]}
    iso: dict[str, LastDay] = {"ISO weeks (Monday to Sunday)": _iso_week_end}
    mmwr: dict[str, LastDay] = {"MMWR weeks (Sunday to Saturday)": _mmwr_week_end}
    said = set(headers.words(heading))
    if said & {"iso", "mmwr", "cdc"}:
        return iso if "iso" in said else mmwr
    return mmwr | iso if said & {"epi", "epidemiological", "ew"} else iso | mmwr


def _iso_week_end(year: int, week: int) -> date:
    return date.fromisocalendar(year, week, 7)


def _mmwr_week_end(year: int, week: int) -> date:
    """Week 1 ends on the first Saturday that is at least four days into the year."""
    fourth = date(year, 1, 4)
    saturday = fourth + timedelta(days=(5 - fourth.weekday()) % 7, weeks=week - 1)
    if (saturday - timedelta(days=3)).year != year:
        raise ValueError
    return saturday


def _day(year: int, day: int) -> date:
    if (found := date(year, 1, 1) + timedelta(days=day - 1)).year != year:
        raise ValueError
    return found


def _fortnight_end(year: int, fortnight: int) -> date:
    """A year has 26, so the last takes the day or two that are left over."""
    return date(year, 12, 31) if fortnight == 26 else _day(year, 14 * fortnight)


def _month_end(year: int, month: int) -> date:
    return (date(year, month, 1) + timedelta(days=31)).replace(day=1) - timedelta(days=1)


def _or_none(last_day: LastDay, year: int, number: int) -> Any:
    try:
        return last_day(year, number)
    except ValueError:
        return None


def _gaps(days: list[date]) -> int:
    steps = np.diff(sorted({day.toordinal() for day in days}))
    return int((steps > steps.min(initial=366)).sum())


def _with_century(years: list[int], heading: str, reading: Reading) -> list[int]:
    """Years of two digits are kept together: 44 to 64 are in one century, and 99 to 01 in two."""
    if max(years) >= 100:
        return years
    last = max(year for year in years if year < 50) if np.ptp(years) > 80 else max(years)
    century = 2000 if last < 40 else 1900
    full = [century + year - 100 * (year > last) for year in years]
    reading.doubt(
        f"The years under {heading!r} have no century, and the first was read as {min(full)}. "
        "If that is wrong, write them in full."
    )
    return full
