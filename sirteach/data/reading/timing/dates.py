"""Read dates that are spelt out. The whole column decides the order of day and month."""

import itertools
import re
import statistics
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach.data.reading.state import ORDERS, Reading

# The calendar module's names follow the computer's language; these must not.
_MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_CLOCK = re.compile(
    r"(?:t|,?\s+(?:at\s+)?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?"
    r"\s*(?:[a-z]{1,4})?\s*(?:[+-]\d\d:?\d{0,2})?$"
)
_WEEKDAY = re.compile(r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b")
_START_OF_RANGE = re.compile(r"^\d{4}-\d\d-\d\d ?(/|-|–|to) ?(?=\d{4}-)")  # as pandas has a week
_FEWEST_TO_JUDGE = 7


@lru_cache(maxsize=4096)
def looks_like_date(text: str) -> bool:
    """True if the text is a date in any order."""
    return any(_date(_parts(text), order) for order in ORDERS)


def month_number(name: str) -> int | None:
    """1 for "Jan" or "January", and None for what is not a month."""
    name = name.lower().rstrip(".")
    return next(
        (n for n, full in enumerate(_MONTHS, 1) if name[2:] and full.startswith(name)), None
    )


def date_index(days: Sequence[date] | np.ndarray) -> Any:
    """The dates as an index."""
    # Microseconds reach back to the plague of 1666. Nanoseconds, pandas' old unit, stop at 1677.
    return pd.DatetimeIndex(np.array(days, dtype="datetime64[D]").astype("datetime64[us]"))


def _parts(text: str) -> list[str]:
    """The day, month and year as written, without any weekday or time of day."""
    if len(text) > 60:
        return []
    if usual := _ISO.fullmatch(text):  # a long line list has hundreds of these
        return list(usual.groups())
    plain = _WEEKDAY.sub("", _CLOCK.sub("", _START_OF_RANGE.sub("", text.lower()))).strip()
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
    named = month_number(month)
    if len(year) not in (2, 4) or len(day) > 2 or not (named or len(month) <= 2):
        return None
    try:
        century = 0 if len(year) == 4 else 2000 if int(year) < 50 else 1900
        return date(century + int(year), named or int(month), int(day))
    except ValueError:
        return None


def read_dates(lines: dict[str, int], reading: Reading) -> dict[str, date]:
    """The date of each spelling, given the line on which it first stands."""
    parts = {text: _parts(text) for text in lines}
    orders = [reading.date_order] if reading.date_order else list(ORDERS)
    if all(each and len(each[0]) == 4 for each in parts.values()):
        orders = orders[:1]  # with the year in front, every order gives the same dates
    tried = {
        each: {text: day for text in lines if (day := _date(parts[text], each))} for each in orders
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
        fault = f"cannot be read {ORDERS[best]}, as the other dates are"
        if order:
            fits = next(each for each in ORDERS if _date(_parts(text), each))
            return ValueError(
                f"On line {lines[text]}, {text!r} cannot be read {ORDERS[order]}. Correct it, or "
                f'if all the dates are {ORDERS[fits]}, pass date_order="{fits}".'
            )
    return ValueError(
        f"On line {lines[text]}, {_checks.brief(text)} {fault}. Write dates like 2021-06-01, "
        "or name another column with date=."
    )
