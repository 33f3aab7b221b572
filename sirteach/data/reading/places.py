"""Picking one place's rows from a table of many."""

import difflib
from collections import Counter
from collections.abc import Sequence

from sirteach import _checks
from sirteach.data.quirks import listed
from sirteach.data.reading import headers
from sirteach.data.reading.state import Reading
from sirteach.tables.numbers import is_number
from sirteach.tables.rows import Row, simplify

# What people type for the names that JHU spells its own way.
_OTHER_NAMES = {
    "usa": "us",
    "united states": "us",
    "uk": "united kingdom",
    "south korea": "korea south",
    "czech republic": "czechia",
    "myanmar": "burma",
    "orissa": "odisha",
}


class UnknownPlace(ValueError):
    """No row belongs to the place that was asked for."""


def one_place(
    header: Row, rows: list[Row], others: list[int], reading: Reading
) -> tuple[str | None, list[Row]]:
    """The name and rows of the one place meant, in a table with a row a day.

    `others` are the columns that hold neither times nor counts.
    """
    filled = [each for each in by_breadth(header, others) if any(row.cell(each) for row in rows)]
    worded = [each for each in filled if not any(is_number(row.cell(each)) for row in rows[:50])]
    # "District" may hold codes, but "Districts affected" with numbers under it names no place.
    titled = [
        each
        for each in filled
        if headers.is_place(header[each])
        and (each in worded or len(headers.words(header[each])) < 2)
    ]
    if len(titled) == 1:
        rows = _filled_down(rows, titled[0], reading)
    place, chosen = reading.place, rows
    if place is not None:
        try:
            place, chosen = select(rows, list(dict.fromkeys(titled + worded)), place)
        except UnknownPlace as error:
            if titled:
                raise
            if worded:
                reading.doubt(f"{error} All its rows were taken as {place}'s.")
    for column in titled:
        chosen = _narrowed(header[column], chosen, column, place, reading)
    if titled and len(chosen) < len(rows):
        _report_strays(rows, titled[0], chosen[0].cell(titled[0]), reading)
    return place or next((name for each in titled if (name := chosen[0].cell(each))), None), chosen


def _narrowed(
    heading: str, rows: list[Row], column: int, place: str | None, reading: Reading
) -> list[Row]:
    """A country's own rows are those with no province. Without them the user has to choose."""
    names = names_in(rows, column)
    unnamed = [row for row in rows if not row.cell(column)]
    if place and names and unnamed and simplify(place) not in map(simplify, names):
        reading.doubt(f"Only the rows with no {heading!r} were read, not those of {listed(names)}.")
        return unnamed
    if len(names) > 1:
        raise which_place(heading, names, place)
    return rows


def _report_strays(rows: list[Row], column: int, name: str, reading: Reading) -> None:
    """A few rows with the place misspelt or left empty would otherwise vanish unseen."""
    sizes = Counter(row.cell(column) for row in rows)
    wanted = simplify(name)
    for other, size in sizes.items():
        spelt = simplify(other)
        if spelt == wanted or not wanted or size > sizes[name] / 4:
            continue
        if not spelt or wanted in spelt or difflib.get_close_matches(wanted, [spelt], cutoff=0.7):
            line = next(row.line for row in rows if row.cell(column) == other)
            reading.doubt(f"Line {line} is left out: its place is {listed([other])}, not {name!r}.")


def _filled_down(rows: list[Row], column: int, reading: Reading) -> list[Row]:
    """Merged cells name a place once, on its first row."""
    named = [row.cell(column) for row in rows if row.cell(column)]
    if not rows[0].cell(column) or len(named) > len(set(named)) or len(named) == len(rows):
        return rows
    reading.notes.append("A row with no place belongs to the place named above it.")
    filled, name = [], ""
    for row in rows:
        name = row.cell(column) or name
        filled.append(Row([*map(row.cell, range(column)), name, *row[column + 1 :]], row.line))
    return filled


def names_in(rows: Sequence[Row], column: int) -> list[str]:
    """The column's different names, each as it is first spelt."""
    spellings = dict.fromkeys(row.cell(column) for row in rows)
    first = {simplify(name): name for name in reversed(spellings) if name}
    return sorted(first.values())


def by_breadth(header: Row, columns: Sequence[int]) -> list[int]:
    """Countries before provinces, so that "Georgia" is the country; names before codes."""

    def rank(column: int) -> tuple[bool, bool, bool]:
        words = set(headers.words(header[column]))
        is_code = bool(words & {"code", "id", "type"})
        return not headers.is_place(header[column]), is_code, "country" not in words

    return sorted(columns, key=rank)


def select(rows: list[Row], columns: Sequence[int], place: str) -> tuple[str, list[Row]]:
    """The place's name as the file spells it, and its rows. "Odisha/Sambalpur" narrows twice."""
    if found := _rows_named(rows, columns, place):
        return found
    name, chosen = place, rows
    for part in place.split("/"):
        found = _rows_named(chosen, columns, part, must_narrow=chosen is not rows)
        if not found:
            known = [name for column in columns for name in names_in(chosen, column)]
            raise UnknownPlace(
                f"There is no place {part.strip()!r}.{_checks.did_you_mean(part, known)} "
                f"The file has {listed(known)}."
            )
        name, chosen = found
    return name, chosen


def _rows_named(
    rows: list[Row], columns: Sequence[int], place: str, must_narrow: bool = False
) -> tuple[str, list[Row]] | None:
    typed = simplify(place)
    matches = []
    for wanted in (typed, _OTHER_NAMES.get(typed)):
        for column in columns:
            names = {row.cell(column) for row in rows}
            spellings = {name for name in names if name and simplify(name) == wanted}
            if spellings:
                chosen = [row for row in rows if row.cell(column) in spellings]
                matches.append((chosen[0].cell(column), chosen))
    if must_narrow:  # as in "New York/New York"
        matches.sort(key=lambda match: len(match[1]))
    return matches[0] if matches else None


def which_place(heading: str, names: list[str], within: str | None = None) -> ValueError:
    """The error for a table of several places when none was chosen."""
    example = f"{within}/{names[0]}" if within else names[0]
    return ValueError(
        f"{within or 'The table'} has rows for more than one {heading!r}: {listed(names)}. "
        f"Choose one, as in place={example!r}."
    )
