"""Read dates or day numbers. The whole column decides the order of day and month."""

import itertools
import re
import statistics
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach.data.reading import headers
from sirteach.data.reading.state import ORDERS, Reading
from sirteach.tables.numbers import NumberedCell, is_number, read_numbers

# The calendar module's names follow the computer's language; these must not.
_MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip
_CLOCK = re.compile(
    r"(?:t|,?\s+(?:at\s+)?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?"
    r"\s*(?:[a-z]{1,4})?\s*(?:[+-]\d\d:?\d{0,2})?$"
)
_WEEKDAY = re.compile(r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b")
_COUNTED = re.compile(r"^(?:day|d|week|wk)\s*(?=[-\d])", re.IGNORECASE)
_SPREADSHEET_DAYS = range(20_000, 60_000)  # 1954 to 2064
_FEWEST_TO_JUDGE = 7


@lru_cache(maxsize=4096)
def looks_like_date(text: str) -> bool:
    """True if the text is a date in any order."""
    return any(_date(_parts(text), order) for order in ORDERS)


def looks_like_time(text: str) -> bool:
    """True of a date, a number, or "Day 3"."""
    return is_number(_COUNTED.sub("", text)) or looks_like_date(text)


def read_times(
    heading: str, cells: Iterable[NumberedCell], wanted: Iterable[str], reading: Reading
) -> Any:
    """An index of dates or day numbers for the `wanted` texts. All the cells decide how to read."""
    lines: dict[str, int] = {}
    for line, text in cells:
        lines.setdefault(text, line)
    if all(is_number(_COUNTED.sub("", text)) and not looks_like_date(text) for text in lines):
        times = _day_numbers(heading, [(line, text) for text, line in lines.items()], reading)
    else:
        days = _dates(lines, reading)
        times = _index([days[text] for text in lines])
    position = {text: place for place, text in enumerate(lines)}
    return times[[position[text] for text in wanted]]


def _index(days: Sequence[date]) -> Any:
    # Microseconds reach back to the plague of 1666. Nanoseconds, pandas' old unit, stop at 1677.
    return pd.DatetimeIndex(np.array(days, dtype="datetime64[D]").astype("datetime64[us]"))


def _day_numbers(heading: str, cells: Sequence[NumberedCell], reading: Reading) -> Any:
    bare = [(line, _COUNTED.sub("", text) if text[0].isalpha() else text) for line, text in cells]
    # Day 1.125 is likelier than day 1,125 written the German way.
    decimal = None if any("," in text for _, text in bare) else "."
    numbers = np.array(read_numbers({heading: bare}, decimal, None)[heading])
    unit = {word.removesuffix("s") for word in headers.words(f"{heading} {cells[0][1]}")}
    if all(int(number) in _SPREADSHEET_DAYS for number in numbers):
        reading.notes.append(f"{heading!r} holds a spreadsheet's date numbers, read as dates.")
        return _index([date(1899, 12, 30) + timedelta(int(number)) for number in numbers])
    # Under "date", 2021 is a year, and 1.6 is 1 June.
    yearly = ((numbers > 1000) | (numbers % 1 > 0)).all() and unit & {"date"}
    other_unit = "day" not in unit and unit & {"year", "month", "hour", "minute", "second"}
    if yearly or other_unit or np.abs(numbers).max() >= _SPREADSHEET_DAYS.start:
        raise ValueError(
            f"{heading!r} holds numbers such as {cells[-1][1]}, which do not count days. Give "
            "dates or day numbers, and name their column with date=."
        )
    if "week" in unit and "day" not in unit:
        reading.notes.append(f"{heading!r} counts weeks: week 1 is day 7.")
        numbers = 7 * numbers
    return pd.Index(numbers.astype(int) if (numbers % 1 == 0).all() else numbers)


def _parts(text: str) -> list[str]:
    """The day, month and year as written, without any weekday or time of day."""
    if len(text) > 60:
        return []
    plain = _WEEKDAY.sub("", _CLOCK.sub("", text.lower())).strip()
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", plain):
        return list(compact.groups())
    if re.fullmatch(r"[\d,]+(\.\d+)?", plain):
        return []
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b|^x(?=\d)", " ", plain)
    return re.findall(r"\d+|[a-z]+", plain)


def _date(parts: list[str], order: str) -> date | None:
    """The date, with `order` settling only what the spelling leaves open."""
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdecimal():
        order = "ymd"
    elif parts[0].isalpha():
        order = "mdy"
    elif parts[1].isalpha() and (order == "mdy" or len(parts[2]) == 4):
        order = "dmy"
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    named = [n for n, name in enumerate(_MONTHS, 1) if len(month) > 2 and name.startswith(month)]
    if len(year) not in (2, 4) or len(day) > 2 or not (named or len(month) <= 2):
        return None
    try:
        century = 0 if len(year) == 4 else 2000 if int(year) < 50 else 1900
        return date(century + int(year), named[0] if named else int(month), int(day))
    except ValueError:
        return None


def _dates(lines: dict[str, int], reading: Reading) -> dict[str, date]:
    """The date of each spelling, given the line on which it first stands."""
    parts = {text: _parts(text) for text in lines}
    tried = {
        each: {text: day for text in lines if (day := _date(parts[text], each))}
        for each in ([reading.date_order] if reading.date_order else ORDERS)
    }
    possible: dict[str, dict[str, date]] = {}
    for each, days in tried.items():
        if len(days) == len(lines) and days not in possible.values():
            possible[each] = days
    if not possible:
        raise _unreadable(lines, tried, reading.date_order)
    return _undo_swaps(possible[_choose(possible, reading)], parts, reading)


def _choose(possible: dict[str, dict[str, date]], reading: Reading) -> str:
    steps = {order: _steps(days) for order, days in possible.items()}
    # Read with the year at the wrong end, successive days become successive years.
    orders = [order for order in possible if statistics.median(steps[order] or [0]) < 360]
    orders = orders or list(possible)
    if len(orders) > 1 and min(map(len, steps.values())) >= _FEWEST_TO_JUDGE - 1:
        regular = [order for order in orders if set(steps[order]) in ({1}, {7})]
        monthly = any({day.day for day in possible[order].values()} == {1} for order in orders)
        if len(regular) == 1 and not monthly:
            days = possible[regular[0]].values()
            other = next(order for order in orders if order not in regular)
            reading.doubt(
                f"The dates were read {ORDERS[regular[0]]}, as {min(days)} to {max(days)}, since "
                f'only that spaces them evenly. Pass date_order="{regular[0]}" to confirm it, '
                f'or date_order="{other}".'
            )
            return regular[0]
    if len(orders) == 1:
        return orders[0]
    first, second = (possible[order] for order in orders[:2])
    text = next(text for text in first if first[text] != second[text])
    options = [f'date_order="{order}" if it is {_spelt(possible[order][text])}' for order in orders]
    raise ValueError(
        f"The dates can be read in more than one order, such as {text!r}. "
        f"Pass {', or '.join(options)}."
    )


def _steps(days: dict[str, date]) -> list[int]:
    return [(after - before).days for before, after in itertools.pairwise(sorted({*days.values()}))]


def _spelt(day: date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1].title()} {day.year}"


def _undo_swaps(
    days: dict[str, date], parts: dict[str, list[str]], reading: Reading
) -> dict[str, date]:
    """A spreadsheet set to the other order turns 01-06-2021 into 6 January, but leaves the 13th."""
    stored = {text: day for text, day in days.items() if len(parts[text][0]) == 4}
    typed = [day for text, day in days.items() if text not in stored]
    if not (stored and typed and max(day.day for day in stored.values()) <= 12):
        return days
    swapped = days | {text: date(day.year, day.day, day.month) for text, day in stored.items()}
    if min(day.day for day in typed) <= 12 or sum(_steps(swapped)) >= sum(_steps(days)):
        return days
    text = next(text for text in stored if swapped[text] != days[text])
    reading.doubt(
        "A spreadsheet seems to have swapped day and month in the dates up to the 12th. They were "
        f"swapped back: {text} is read as {_spelt(swapped[text])}. Check them in the file."
    )
    return swapped


def _unreadable(
    lines: dict[str, int], tried: dict[str, dict[str, date]], order: str | None
) -> ValueError:
    best = max(tried, key=lambda each: len(tried[each]))
    text = next((text for text in lines if not looks_like_date(text)), None)
    if text is not None:
        parts = _parts(text)
        short = _date([*parts, "2020"], "dmy") or _date([*parts, "2020"], "mdy")
        fault = "has no year" if short else "is not a date or a day number"
    else:
        text = next(text for text in lines if text not in tried[best])
        reason = "date_order says" if order else "the other dates are"
        fault = f"cannot be read {ORDERS[best]}, as {reason}"
    return ValueError(
        f"On line {lines[text]}, {_checks.brief(text)} {fault}. Write dates like 2021-06-01, "
        "or name another column with date=."
    )
