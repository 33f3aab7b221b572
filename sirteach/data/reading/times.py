"""What a column of times means: dates, periods such as 2021-W05, or numbers in some unit."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sirteach.data.quirks import elapsed
from sirteach.data.reading import calendars, headers
from sirteach.data.reading.dates import date_index, looks_like_date, month_number, read_dates
from sirteach.data.reading.state import UNITS, Reading
from sirteach.tables.grid import Column
from sirteach.tables.numbers import is_number, read_numbers, whole_number

MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])

_COUNTED = re.compile(r"^(?:day|d|week|wk|w|month|biweek|fortnight)\s*(?=[-\d])", re.IGNORECASE)
_SPREADSHEET_DAYS = range(20_000, 60_000)  # 1954 to 2064
_YEARS = ((15, 100), (1000, 3000))
_IN_A_YEAR = {"weeks": 52, "fortnights": 26, "months": 12}
_NOT_DAYS = {"hour", "minute", "second", "quarter", "period", "generation", "interval", "season"}
_OPENING = re.compile(r"\b(begin\w*|start\w*|commenc\w*|from|week of$|w ?[cb]$)")
_CLOSING = re.compile(r"\b(end(ing|ed|s)?|to|w ?e$)\b")


class Times(NamedTuple):
    """Each row's date or day number, and what is known of the period that a row stands for."""

    at: Any
    step: float | None = None  # the days in a period, unless only the rows' spacing can tell
    opens: bool | None = None  # whether a row's time is its period's first day, or its last

    def periods(self) -> Any:
        """When each row's period begins and ends, in days after its time. Rows are in order."""
        steps = np.diff(elapsed(self.at))
        if months := self._months():
            begins, ends = self._calendar_months(months)
            return pd.DataFrame({"begins": begins, "ends": ends}, index=self.at)
        usual = self.step or _usual(steps)
        # A period reaches to the row beside it, unless there is room for a missing row between.
        lengths = np.where(steps > 1.5 * usual, usual, steps)
        if self.opens:
            ends = np.append(lengths, usual) - 1.0
            return pd.DataFrame({"begins": -1.0, "ends": ends}, index=self.at)
        if usual == UNITS["months"] and self.opens is False:  # named months, with no year
            begins = -MONTH_DAYS[np.searchsorted(MONTH_DAYS.cumsum(), (self.at - 1) % 365 + 1)]
        else:
            begins = -np.append(usual, lengths)
        return pd.DataFrame({"begins": begins, "ends": 0.0}, index=self.at)

    def _months(self) -> int:
        """How many calendar months a row stands for, or 0 if its periods are not months."""
        if not isinstance(self.at, pd.DatetimeIndex):
            return 0
        if self.step:
            return round(self.step / UNITS["months"]) if self.step >= UNITS["months"] else 0
        same_day = self.at.day.nunique() == 1 or self.at.is_month_end.all()
        steps = np.diff(12 * self.at.year + self.at.month)
        return int(steps.min()) if same_day and len(steps) else 0

    def _calendar_months(self, months: int) -> tuple[np.ndarray, np.ndarray]:
        days = self.at.to_numpy().astype("datetime64[D]")
        are_firsts = (self.at.day == 1).all()
        opens = are_firsts if self.opens is None else self.opens
        first = days.astype("datetime64[M]") - (0 if opens else months - (not are_firsts))
        # A row's own day runs from -1 to 0.
        begins, ends = ((first + n).astype("datetime64[D]") - days - 1 for n in (0, months))
        return begins.astype(float), ends.astype(float)


def _usual(steps: np.ndarray) -> float:
    """The days in a period, judged by the days between the rows."""
    if not len(steps):
        return 1
    usual = float(np.sort(steps)[(len(steps) - 1) // 2])
    if np.isclose(steps.min(), 1) or (steps.min() == 7 and not (steps % 7).any()):
        return min(usual, float(steps.min()))
    return usual


def looks_like_period(text: str) -> bool:
    """True of "2021-W05" or "June 2021", but not of a number."""
    period = calendars.split_period(text)
    return period is not None and period.year > 1000 and not is_number(text)


def looks_like_time(text: str) -> bool:
    """True of a date, a period, a number, or "Day 3"."""
    return is_number(_COUNTED.sub("", text)) or looks_like_date(text) or looks_like_period(text)


def is_time(text: str) -> bool:
    """As `looks_like_time`, for a column known to be the time, where "May" or "44 2" is one too."""
    return looks_like_time(text) or bool(month_number(text) or calendars.split_period(text))


def bare_number(text: str) -> int | None:
    """5 for "5", "05", "5.0", "W5" or "May", and None for anything but a whole number."""
    return month_number(text) or whole_number(_COUNTED.sub("", text))


def start_again(heading: str, column: Column) -> bool:
    """True if weeks or months with no year are repeated because they run on into other years."""
    numbers = [bare_number(text) or 0 for text in column.texts]
    in_a_year = _IN_A_YEAR.get(headers.unit_of(heading) or "weeks", 0)
    return bool(in_a_year and _wraps(np.array(numbers)[column.codes], in_a_year).any())


def opens_period(heading: str) -> bool | None:
    """True of "week beginning", False of "week ending", and None if the heading does not say."""
    text = " ".join(headers.words(heading))
    return False if _CLOSING.search(text) else True if _OPENING.search(text) else None


def read_times(
    heading: str, column: Column, lines: np.ndarray, reading: Reading, others: dict[str, int]
) -> Times:
    """The column's times. `others` has more texts, with their lines, to show the order of dates."""
    texts, first_lines = column.texts, lines[column.first_rows()].tolist()
    if not any(map(looks_like_date, texts)):
        if reading.date_order:
            reading.doubt(
                f"{heading!r} has no day and month to put in order. Leave out date_order=."
            )
        unit = _unit(heading, texts[0], reading)
        periods = [period for text in texts if (period := calendars.split_period(text))]
        # 202105 and Jun-21 are periods only if something else names their unit.
        is_said = unit in _IN_A_YEAR and all(period.unit in (None, unit) for period in periods)
        if len(periods) == len(texts) and (is_said or all(map(looks_like_period, texts))):
            return _periods(heading, periods, column, first_lines, reading)
        if all(map(month_number, texts)) or (unit == "months" and start_again("month", column)):
            return _month_names(heading, column, reading)
        if all(is_number(_COUNTED.sub("", text)) for text in texts):
            return _numbers(heading, column, first_lines, unit, reading)
    days = read_dates(others | dict(zip(texts, first_lines, strict=True)), reading)
    return _dated(heading, date_index([days[text] for text in texts])[column.codes], reading)


def _unit(heading: str, text: str, reading: Reading) -> str | None:
    """The unit that the user gave, or else the one that the heading or a cell names."""
    said = headers.unit_of(f"{heading} {'week' if re.match('[Ww] ?[0-9]', text) else text}")
    if said and reading.time_unit not in (None, said):
        raise _other_unit(heading, said, reading)
    return reading.time_unit or said


def _other_unit(heading: str, unit: str, reading: Reading) -> ValueError:
    return ValueError(
        f"{heading!r} counts {unit}, not {reading.time_unit}. Leave out time_unit=, which is the "
        "unit of that column and not the spacing of its rows."
    )


def _dated(heading: str, index: Any, reading: Reading) -> Times:
    """Dates that the file spells out. Here a unit is the period that each row stands for."""
    steps = np.diff(index.unique().sort_values()) / np.timedelta64(1, "D")
    closest = steps.min(initial=np.inf)
    unit = reading.time_unit
    if unit and closest < 0.7 * UNITS[unit]:
        raise ValueError(
            f"Some dates under {heading!r} are much closer together than {unit} are. "
            "Leave out time_unit=."
        )
    step = UNITS[unit] if unit else None
    opens, said = opens_period(heading), headers.unit_of(heading)
    if step is None and said in _IN_A_YEAR and closest >= 0.7 * UNITS[said]:
        step = _step(steps, said)
    if opens is None and said == "weeks" and closest >= 7 and (index.day_of_week == 0).all():
        opens = True  # no calendar ends its weeks on a Monday
    return Times(index, step, opens)


def _step(steps: np.ndarray, unit: str) -> float | None:
    """Rows for weeks 2, 4, 6, 8 are fortnights, but among weeks 1, 4, 6, 9 some are missing."""
    units = np.round(steps / UNITS[unit])
    is_regular = len(units) > 2 and (units == units.min()).mean() >= 0.8 and units.min() > 1
    return None if is_regular or (steps < 0.7 * UNITS[unit]).any() else UNITS[unit]


def _periods(
    heading: str,
    periods: list[calendars.Period],
    column: Column,
    lines: list[int],
    reading: Reading,
) -> Times:
    marked = next((period.unit for period in periods if period.unit), None)
    said = headers.unit_of(heading)
    unit = marked or reading.time_unit or (said if said in _IN_A_YEAR else None)
    years, numbers = np.array([period[:2] for period in periods]).T
    if unit is None:
        unit = "weeks" if numbers.max() > 12 else "months"
        turns = unit == "months" and np.ptp(years) > 0 and {1, 12} <= set(numbers)
        if not (turns or (unit == "weeks" and len(set(years)) < len(years))):
            reading.doubt(
                f"{column.texts[0]!r} was read as a year and one of its {unit}. Pass "
                f'time_unit="{unit}" to confirm it, or another unit.'
            )
    if reading.time_unit not in (None, unit) or (unit not in _IN_A_YEAR and not marked):
        raise _other_unit(heading, marked or "parts of a year", reading)
    wraps = (numbers[:-1] >= _IN_A_YEAR.get(unit, 365)) & (numbers[1:] == 1) & (np.diff(years) == 0)
    if wraps.any() and (np.diff(numbers) == 1).mean() >= 0.5 and numbers[0] != 1:
        raise ValueError(
            f"On line {lines[wraps.argmax() + 1]}, the {unit} start again at 1 but the year stays "
            "the same. Give each row its calendar year, and not the year in which its season began."
        )
    is_iso = any(re.fullmatch(r"\d{4}-?W\d\d", text) for text in column.texts[:1])
    index = calendars.last_days(periods, lines, unit, heading, reading, is_iso)
    steps = np.diff(index.unique().sort_values()) / np.timedelta64(1, "D")
    return Times(index[column.codes], _step(steps, unit), opens=False)


def _month_names(heading: str, column: Column, reading: Reading) -> Times:
    if reading.time_unit not in (None, "months"):
        raise _other_unit(heading, "months", reading)
    months = np.array([bare_number(text) for text in column.texts])[column.codes]
    years, months = np.divmod(_unwrapped(heading, months, "months", reading) - 1, 12)
    reading.notes.append(f"{heading!r} has months but no year, so the end of January is day 31.")
    return Times(pd.Index(365 * years + MONTH_DAYS.cumsum()[months]), UNITS["months"], False)


def _numbers(
    heading: str, column: Column, lines: list[int], unit: str | None, reading: Reading
) -> Times:
    texts = [_COUNTED.sub("", text) if text[0].isalpha() else text for text in column.texts]
    # Day 1.125 is likelier than day 1,125 written the German way.
    has_commas = any("," in text for text in texts) and not any("." in text for text in texts)
    decimal = reading.decimal or ("." if not has_commas else "," if unit == "years" else None)
    cells = {heading: list(zip(lines, texts, strict=True))}
    numbers = np.array(read_numbers(cells, decimal, None)[heading])
    if all(int(number) in _SPREADSHEET_DAYS for number in numbers):
        reading.notes.append(f"{heading!r} holds a spreadsheet's date numbers, read as dates.")
        if has_commas and not reading.decimal:
            reading.doubt(
                f'{texts[0]!r} was read as a date. If it is a fraction, pass decimal=",".'
            )
        days = np.datetime64("1899-12-30") + numbers.astype(int)
        return _dated(heading, date_index(days)[column.codes], reading)
    if not reading.time_unit:
        _check_unit(heading, column, numbers, unit, reading)
    # Years from 0 are a study's or a model's own, but 44 to 64 have only lost their century.
    if unit == "years" and any(a <= numbers.min() <= numbers.max() < b for a, b in _YEARS):
        index, step = calendars.decimal_years(numbers, heading, reading)
        ends = ", and each row is dated by its period's last day" * bool(step)
        reading.notes.append(f"{heading!r} holds years{ends}.")
        return Times(index[column.codes], step, opens=False)
    if np.abs(numbers).max() >= _SPREADSHEET_DAYS.start or (
        unit in _IN_A_YEAR and numbers.min() > 1500
    ):
        raise _not_days(heading, column)
    days = numbers[column.codes]
    step = None
    if unit and unit != "days":
        reading.notes.append(f"{heading!r} counts {unit}: {unit[:-1]} 1 is day {UNITS[unit]:g}.")
        days = UNITS[unit] * _unwrapped(heading, days, unit, reading)
        step = _step(np.diff(np.unique(days)), unit)
    return Times(pd.Index(days.astype(int) if (days % 1 == 0).all() else days), step)


def _check_unit(
    heading: str, column: Column, numbers: np.ndarray, unit: str | None, reading: Reading
) -> None:
    """Ask for the unit of bare numbers if there is any sign that they are not days."""
    words = {word.removesuffix("s") for word in headers.words(heading)}
    fractions = numbers % 1 > 0
    steps = np.diff(np.sort(numbers))
    # Over the usual steps, since years rounded to 44.02, 44.04 hide the size of any one.
    step = steps[steps < 2.5 * np.median(steps)].mean() if steps.any() and np.median(steps) else 1
    in_years = np.isclose(step * np.array([12, 24, 26, 52, 365]), 1, rtol=0.025).any()
    as_years = 1500 < numbers.min() <= numbers.max() < 2200
    if unit is not None and not (unit == "days" and as_years and fractions.any()):
        return
    if as_years or in_years:
        likely = "years"
    elif all(re.fullmatch(r"(19|20)\d\d[0-5]\d", text) for text in column.texts):
        likely = "weeks" if (numbers % 100).max() > 12 else "months"
    elif ("date" in words and fractions.all()) or words & {"hour", "minute", "second", "quarter"}:
        raise _not_days(heading, column)  # under "date", 1.6 is 1 June
    elif words & _NOT_DAYS or _wraps(numbers[column.codes], 52).any():
        likely = "weeks"
    else:
        if not headers.is_time(heading):
            reading.doubt(
                f'{heading!r} was read as day numbers. Pass time_unit="days" to confirm it, or '
                "another unit."
            )
        return
    raise which_unit(f"{heading!r} holds numbers such as {column.texts[-1]}", likely)


def which_unit(evidence: str, likely: str) -> ValueError:
    """The error for numbers whose unit is in doubt."""
    others = ", ".join(unit for unit in UNITS if unit != likely)
    return ValueError(
        f'{evidence}, so the time may not be in days. Pass time_unit="{likely}", or one of the '
        f"other units: {others}."
    )


def _not_days(heading: str, column: Column) -> ValueError:
    return ValueError(
        f"{heading!r} holds numbers such as {column.texts[-1]}, which do not count days. Give "
        "dates or day numbers, and name their column with date=."
    )


def _wraps(numbers: np.ndarray, in_a_year: int) -> np.ndarray:
    """For each step down the rows: 1 into a new year, -1 back into an old one, and else 0."""
    steps = np.diff(numbers)
    wraps = np.where(np.abs(steps) >= 0.8 * in_a_year, -np.sign(steps), 0).astype(int)
    directions = set(np.sign(steps + (in_a_year + 1) * wraps)) - {0}
    is_numbered = numbers.min() >= 1 and numbers.max() <= in_a_year + (in_a_year == 52)
    in_order = len(directions) == 1 and np.count_nonzero(steps) > np.count_nonzero(wraps)
    return np.where(is_numbered and in_order and not (numbers % 1).any(), wraps, 0)


def _unwrapped(heading: str, numbers: np.ndarray, unit: str, reading: Reading) -> np.ndarray:
    """Weeks 51, 52, 1, 2 of a season as 51, 52, 53, 54, whichever way the rows run."""
    if unit not in _IN_A_YEAR or not (wraps := _wraps(numbers, _IN_A_YEAR[unit])).any():
        return numbers
    lengths = np.maximum(np.maximum(numbers[:-1], numbers[1:]), _IN_A_YEAR[unit])
    added = np.concatenate([[0], np.cumsum(wraps * lengths)])
    reading.doubt(
        f"The {unit} under {heading!r} start again with no year, and were read as running on into "
        "the next. To have them dated, add a column 'year'."
    )
    return np.asarray(numbers + added - added.min())
