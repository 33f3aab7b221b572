"""Numbers as people write them: 1,234.5 or 1.234,5 or 1 234 or 1,00,000."""

import itertools
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence

from sirteach import _checks
from sirteach.tables.rows import Number

NumberedCell = tuple[int, str]  # the line it is on, and its text
Columns = Mapping[str, Sequence[NumberedCell]]

MAX_COUNT = 1e15
_MISSING = {
    "", "-", "--", "–", "—", ".", "..", "...", "…", "?", "na", "n/a", "n.a.", "#n/a", "<na>", "nan",
    "null", "none", "nd", "n.d.", "nr", "missing", "unknown", "no data", "not reported", "\\n",
    "x", "nat",
}  # fmt: skip


def _pattern(point: str, comma: str) -> re.Pattern[str]:
    # Groups of two are India's lakhs and crores; the last group always has three digits.
    grouped = rf"(?!0)\d{{1,3}}(?:[{comma} '’_]\d{{2,3}})*[{comma} '’_]\d{{3}}"
    digits = rf"(?:{grouped}|\d+)(?:[{point}]\d*)?|[{point}]\d+"
    # A lone mark before an exponent, as in 1.476E+03, is a decimal mark and never groups thousands.
    return re.compile(rf"[+-]?(?!\d+[{comma}]\d+[eE])(?:{digits})(?:[eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_missing(text: str) -> bool:
    """True of an empty cell, and of the usual ways to write one."""
    return text.lower() in _MISSING


def is_number(text: str) -> bool:
    """True if the text is a number with either decimal mark."""
    return not is_missing(text) and any(_value(text, mark) is not None for mark in _PATTERNS)


def whole_number(text: str) -> int | None:
    """The whole number that "2021", "2021.0" or "2,021" is, or None if the text is not one."""
    values = (_value(text, mark) for mark in _PATTERNS)
    return next((int(each) for each in values if each is not None and each.is_integer()), None)


def read_numbers(
    columns: Columns, decimal: str | None, delimiter: str | None
) -> dict[str, list[float]]:
    """Each column's numbers, NaN where missing. All the columns use the same decimal mark."""
    readings = {
        mark: {name: [_value(text, mark) for _, text in cells] for name, cells in columns.items()}
        for mark in (decimal or _PATTERNS)
    }
    fitting = [mark for mark in readings if not any(None in v for v in readings[mark].values())]
    if not fitting:
        name, line, text = min((_misfits(columns, mark) for mark in readings), key=len)[0]
        if decimal and is_number(text):
            raise ValueError(
                f"On line {line}, {text!r} under {name!r} does not have {decimal!r} as its decimal "
                "mark. Correct it, or leave out decimal=."
            )
        fault = "is not written like the other numbers" if is_number(text) else "is not a number"
        raise ValueError(
            f"On line {line}, {_checks.brief(text)} under {name!r} {fault}. "
            "Write plain digits there, or leave the cell empty if the count is not known."
        )
    mark = fitting[0] if len(fitting) == 1 else _decimal_mark(columns, delimiter)
    return {name: [v for v in values if v is not None] for name, values in readings[mark].items()}


def _value(text: str, mark: str) -> float | None:
    if text.isdecimal() or isinstance(text, Number):
        value = float(text)
    elif is_missing(text):
        return math.nan
    else:
        plain = unicodedata.normalize("NFKC", text).replace("−", "-").removeprefix("'")
        if len(plain) > 40 or text[-1] in "¹²³⁴⁵⁶⁷⁸⁹" or not _PATTERNS[mark].fullmatch(plain):
            return None
        value = float(re.sub(rf"[^\deE+\-{mark}]", "", plain).replace(mark, "."))
    return None if abs(value) > MAX_COUNT else value


def _misfits(columns: Columns, mark: str) -> list[tuple[str, int, str]]:
    cells = ((name, line, text) for name in columns for line, text in columns[name])
    return [(name, line, text) for name, line, text in cells if _value(text, mark) is None]


def _two_ways(text: str) -> bool:
    return not isinstance(text, Number) and ("," in text or "." in text) and not is_missing(text)


def _decimal_mark(columns: Columns, delimiter: str | None) -> str:
    """Decide whether a number such as 1.234 is a little over one, or over a thousand.

    People are counted in whole numbers, so the mark probably groups thousands. But if it is the
    usual decimal mark for this kind of file, the numbers nearby have to support that reading.
    """
    unsure = [cell for cells in columns.values() for cell in cells if _two_ways(cell[1])]
    if not unsure:
        return "."
    line, text = unsure[0]
    written, other = (",", ".") if "," in text else (".", ",")
    usual_decimal = "," if delimiter == ";" else "."
    texts = [[text for _, text in cells] for cells in columns.values()]
    one_mark = all(written in text for _, text in unsure)
    if one_mark and (written != usual_decimal or _thousands_fit(texts, written, other)):
        return other
    raise ValueError(
        f"On line {line}, {text!r} could be {text.replace(written, '')} or a number with three "
        f'decimal places. Pass decimal="{other}" for the first, or decimal="{written}" for the '
        "second."
    )


def _thousands_fit(columns: list[list[str]], written: str, other: str) -> bool:
    """Whether the mark groups thousands: 987 beside 1.023 says yes, and 1 beside 1.023 says no."""
    votes = []
    for before, after in itertools.chain.from_iterable(map(itertools.pairwise, columns)):
        plain, marked = sorted((before, after), key=_two_ways)
        neighbour, small = _value(plain, other), _value(marked, written)
        if _two_ways(marked) and not _two_ways(plain) and neighbour and small and neighbour > 0:
            votes.append(neighbour > abs(small) * math.sqrt(1000))
    if votes:
        return sum(votes) > len(votes) / 2
    return any(text.isdecimal() and text.strip("0") for texts in columns for text in texts)
