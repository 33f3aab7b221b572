"""What a column of times means: dates, periods such as 2021-W05, or numbers in some unit."""

import itertools
import re
from typing import Any

import numpy as np
import pandas as pd

from sirteach.data.reading import headers
from sirteach.data.reading.state import UNITS, Reading
from sirteach.data.reading.timing import calendars
from sirteach.data.reading.timing.calendars import IN_A_YEAR, Period, split_period
from sirteach.data.reading.timing.dates import date_index, looks_like_date, month_number, read_dates
from sirteach.data.reading.timing.periods import Times, step_of, steps_between
from sirteach.tables.grid import Column
from sirteach.tables.numbers import is_number, read_numbers, whole_number

_COUNTED = re.compile(r"^(?:day|d|week|wk|w|month|biweek|fortnight)\s*(?=[-\d])", re.IGNORECASE)
_SPREADSHEET_DAYS = range(20_000, 60_000)  # 1954 to 2064


def looks_like_period(text: str) -> bool:
    """True of "2021-W05" or "June 2021", but not of a number."""
    period = split_period(text)
    return period is not None and period.year > 1000 and not is_number(text)


def looks_like_time(text: str) -> bool:
    """True of a date, a period, a number, or "Day 3"."""
    return is_number(_COUNTED.sub("", text)) or looks_like_date(text) or looks_like_period(text)


def is_time(text: str) -> bool:
    """As `looks_like_time`, for a column known to be the time, where "May" or "May-21" is too."""
    return looks_like_time(text) or bool(month_number(text) or split_period(text))


def bare_number(text: str) -> int | None:
    """5 for "5", "05", "5.0", "W5" or "May", and None for anything but a whole number."""
    return month_number(text) or whole_number(_COUNTED.sub("", text))


def read_times(
    heading: str, column: Column, lines: np.ndarray, reading: Reading, others: dict[str, int]
) -> Times:
    """The column's times. `others` has more texts, with their lines, to show the order of dates."""
    texts, first_lines = column.texts, lines[column.first_rows()].tolist()
    if not any(map(looks_like_date, texts)):
        if reading.date_order:
            reading.doubt(f"{heading!r} has no day and month to order. Leave out date_order=.")
        unit = _unit(heading, texts[0], reading)
        periods = [period for text in texts if (period := split_period(text))]
        # 202105 and Jun-21 are periods only if something else names their unit.
        is_said = unit in IN_A_YEAR and all(each.unit in (None, unit) for each in periods)
        if len(periods) == len(texts) and (is_said or looks_like_period(texts[0])):
            found = _periods(heading, periods, first_lines, unit, reading)
            return found._replace(at=found.at[column.codes])
        if all(month_number(text) or is_number(_COUNTED.sub("", text)) for text in texts):
            numbers = _values(heading, texts, first_lines, unit, reading)
            return _numbered(heading, numbers, column, unit, reading)
    days = read_dates(others | dict(zip(texts, first_lines, strict=True)), reading)
    return _dated(heading, date_index([days[text] for text in texts])[column.codes], reading)


def _unit(heading: str, text: str, reading: Reading) -> str | None:
    """The unit that a cell or the heading names, or else the one that the user gave."""
    period = split_period(text) if looks_like_period(text) else None
    cell = "month" if month_number(text) else "week" if re.match("[Ww] ?[0-9]", text) else text
    said = (period and period.unit) or headers.unit_of(f"{heading} {cell}")
    if said and reading.time_unit not in (None, said):
        raise ValueError(
            f"{heading!r} counts {said}, not {reading.time_unit}. Leave out time_unit=, which is "
            "the unit of that column and not the spacing of its rows."
        )
    return said or reading.time_unit


def _dated(heading: str, at: Any, reading: Reading) -> Times:
    """Dates that the file spells out. Here a unit is the period that each row stands for."""
    closest = steps_between(at).min(initial=np.inf)
    unit, opens = headers.unit_of(heading), headers.opens_period(heading)
    step = step_of(at, unit) if unit in IN_A_YEAR else None
    if 28 <= closest <= 31 and (
        at.is_month_end.all() or (at.day.nunique() == 1 and at.nunique() > 2)
    ):
        step = UNITS["months"]
    if reading.time_unit:
        step = UNITS[reading.time_unit]
        if closest < 0.7 * step:
            raise ValueError(
                f"Some dates under {heading!r} are much closer together than {reading.time_unit} "
                "are. Leave out time_unit=."
            )
    if opens is None:
        opens = (at.day == 1).all() or _begin_weeks(at, reading)
    return Times(at, step, bool(opens))


def _begin_weeks(at: Any, reading: Reading) -> bool:
    """No calendar ends its weeks on a Monday, and the MMWR calendar begins them on a Sunday."""
    said = [*reading.headings, reading.time_unit or ""]
    is_weekly = any("weeks" in (headers.unit_of(each), headers.period_of(each)) for each in said)
    is_mmwr = headers.MMWR.intersection(headers.words(" ".join(said)))
    first_days = [{"Monday"}, {"Sunday"}] if is_mmwr else [{"Monday"}]
    return is_weekly and set(at.unique().day_name()) in first_days


def _periods(
    heading: str, periods: list[Period], lines: list[int], unit: str | None, reading: Reading
) -> Times:
    """Weeks, fortnights or months that have their years."""
    if unit is None:
        unit = "weeks" if max(each.number for each in periods) > 12 else "months"
        if len({each.year for each in periods}) == 1:
            reading.doubt(
                f"{heading!r} was read as a year and its {unit}. Pass "
                f'time_unit="{unit}" to confirm it, or another unit.'
            )
    if unit not in IN_A_YEAR:
        advice = "Leave out time_unit=." if reading.time_unit else "Head it 'week' or 'month'."
        raise ValueError(f"{heading!r} holds parts of a year, not {unit}. {advice}")
    for line, (last, first) in zip(lines[1:], itertools.pairwise(periods), strict=True):
        turns = last.number >= IN_A_YEAR[unit] and first.number == 1 and last.year == first.year
        if turns and periods[0].number > 1:
            raise ValueError(
                f"On line {line}, the {unit} start again at 1 but the year stays the same. "
                f"{unit[:-1].title()} {last.number} belongs to the year before {unit[:-1]} 1, "
                "whatever its season and even if it ends in January. Correct the years."
            )
    at = calendars.last_days(periods, unit, heading, reading)
    return Times(at, step_of(at, unit))


def _values(
    heading: str, texts: list[str], lines: list[int], unit: str | None, reading: Reading
) -> Any:
    texts = [str(month_number(text) or _COUNTED.sub("", text)) for text in texts]
    # Day 1.125 is likelier than day 1,125 written the German way.
    marks = set(".,").intersection("".join(texts))
    decimal = reading.decimal or ("." if marks != {","} else "," if unit == "years" else None)
    return np.array(
        read_numbers({heading: [*zip(lines, texts, strict=True)]}, decimal, None)[heading]
    )


def _numbered(
    heading: str, numbers: np.ndarray, column: Column, unit: str | None, reading: Reading
) -> Times:
    """Times that are bare numbers: a spreadsheet's dates, years, or a count of some unit."""
    if all(int(number) in _SPREADSHEET_DAYS for number in numbers):
        reading.notes.append(f"{heading!r} holds a spreadsheet's date numbers, read as dates.")
        if "," in column.texts[-1] and not reading.decimal:
            reading.doubt(f'{heading!r} was read as dates. If it has fractions, pass decimal=",".')
        days = np.datetime64("1899-12-30") + numbers.astype(int)
        return _dated(heading, date_index(days)[column.codes], reading)
    if unit is None:
        _check_days(heading, numbers[column.codes], reading)
    # Years from 0 are a study's or a model's own, but 44 to 64 have only lost their century.
    low, high = numbers.min(), np.abs(numbers).max()
    if unit == "years" and (15 <= low <= high < 100 or 1000 <= low <= high < 3000):
        reading.notes.append(f"{heading!r} holds years.")
        found = calendars.decimal_years(numbers, heading, reading)
        return found._replace(at=found.at[column.codes])
    if high >= _SPREADSHEET_DAYS.start or (unit in IN_A_YEAR and low > 1500):
        raise _not_days(heading, high)
    return _counted(heading, numbers[column.codes], unit or "days", reading)


def _counted(heading: str, numbers: np.ndarray, unit: str, reading: Reading) -> Times:
    """Day numbers, from a count of days, weeks or some other unit."""
    counted = _running_on(numbers, unit)
    if any(counted > numbers):
        reading.doubt(
            f"The {unit} under {heading!r} start again with no year, and were read as running on "
            "into the next. To have them dated, add a column 'year'."
        )
    days = UNITS[unit] * counted
    at = pd.Index(days.astype(int) if (days % 1 == 0).all() else days)
    if unit == "days":
        return Times(at)
    reading.notes.append(f"{heading!r} counts {unit}: {unit[:-1]} 1 is day {UNITS[unit]:g}.")
    return Times(at, step_of(at, unit))


def _check_days(heading: str, numbers: np.ndarray, reading: Reading) -> None:
    """Ask for the unit of bare numbers if there is any sign that they are not days."""
    words = {word.removesuffix("s") for word in headers.words(heading)}
    evidence = f"{heading!r} holds numbers such as {numbers[-1]:.10g}"
    steps = np.diff(np.unique(numbers))
    # A mean of the usual steps, since years rounded to 44.02, 44.04 hide the size of any one.
    step = steps[steps < 2.5 * np.median(steps)].mean() if len(steps) else 1
    in_years = np.isclose(step * np.array([12, 24, 26, 52, 365]), 1, rtol=0.025).any()
    if in_years or 1500 < numbers.min() <= numbers.max() < 2200:
        raise _which_unit(evidence, "years")
    if words & {"hour", "minute", "second", "quarter"} or ("date" in words and all(numbers % 1)):
        raise _not_days(heading, numbers[-1])  # under "date", 1.6 is 1 June
    if words & {"generation", "period", "interval"} or any(_running_on(numbers, "weeks") > numbers):
        raise _which_unit(evidence, "weeks")
    if split_period(f"{numbers[-1]:.0f}"):
        raise _which_unit(evidence, "weeks" if (numbers % 100).max() > 12 else "months")
    for count in (*filter(headers.role_of, reading.headings), *reading.named_counts.values()):
        if (unit := headers.period_of(count)) and step == 1:
            raise _which_unit(f"A column is headed {count!r}", unit)
    if not headers.is_time(heading):
        reading.doubt(
            f'{heading!r} was read as day numbers. Pass time_unit="days" to confirm it, or '
            "another unit."
        )


def _which_unit(evidence: str, likely: str) -> ValueError:
    """The error for numbers whose unit is in doubt."""
    others = ", ".join(unit for unit in UNITS if unit != likely)
    return ValueError(
        f'{evidence}, so the time may not be in days. Pass time_unit="{likely}", or one of the '
        f"other units: {others}."
    )


def _not_days(heading: str, number: float) -> ValueError:
    return ValueError(
        f"{heading!r} holds numbers such as {number:.10g}, which do not count days. Give "
        "dates or day numbers, and name their column with date=."
    )


def _running_on(numbers: np.ndarray, unit: str | None) -> np.ndarray:
    """Weeks 51, 52, 1, 2 of a season as 51, 52, 53, 54, whichever way the rows run."""
    if unit not in IN_A_YEAR or not set(numbers) <= set(range(1, IN_A_YEAR[unit] + 2)):
        return numbers
    in_a_year = max(IN_A_YEAR[unit], numbers.max())
    counted = np.unwrap(numbers, discont=0.8 * in_a_year, period=in_a_year)
    in_order = len({*np.sign(np.diff(counted))} - {0}) == 1 and len(set(numbers)) > 2
    return counted - min(counted - numbers) if in_order else numbers
