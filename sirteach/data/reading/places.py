"""Picking one place's rows or columns from a table of many."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from sirteach import _checks
from sirteach.data.quirks import listed
from sirteach.data.reading import columns, headers
from sirteach.data.reading.state import Reading
from sirteach.data.reading.timing.dates import looks_like_date
from sirteach.tables.grid import Column, Grid
from sirteach.tables.numbers import is_missing, is_number
from sirteach.tables.rows import Row, simplify

# What people type for the names that JHU spells its own way.
_OTHER_NAMES = {
    "usa": "us",
    "unitedstates": "us",
    "uk": "unitedkingdom",
    "southkorea": "koreasouth",
    "czechrepublic": "czechia",
    "myanmar": "burma",
    "orissa": "odisha",
}
_MOST_PLACES = 20_000  # a column with more different names holds ids or remarks


class UnknownPlace(ValueError):
    """No row belongs to the place that was asked for."""


def own_columns(grid: Grid, reading: Reading) -> list[int]:
    """The columns headed with the place that was asked for: "Avon", or "Avon_Cases"."""
    if reading.place is None:
        return []
    header, place = grid.header, reading.place
    name, words = headers.parted(place)

    def is_own(heading: str) -> bool:
        other_name, other_words = headers.parted(heading)
        is_same = "".join(other_name) in _spellings("".join(name)) or (words and name == other_name)
        return bool(
            _squashed(heading) in _spellings(place) or (is_same and {*words} <= {*other_words})
        )

    own = [
        each
        for each, heading in enumerate(header)
        if is_own(heading) and (columns.amounts(grid, [each]) or grid.is_empty(each))
    ]
    if not own or _matches(grid, _naming_columns(grid, range(len(header))), place):
        return []
    for role, heading in reading.named_counts.items():
        # "Avon_Fälle" may be Avon's, but "New York cases" is not York's.
        is_foreign = "".join(name) in _squashed(heading) and not headers.owned_role(heading)
        is_others = headers.owner(heading) and not (is_own(heading) or is_foreign)
        if is_others and columns.find_columns(header, heading):
            raise ValueError(f"{heading!r} is not a column of {place}'s. Leave out {role}=.")
    return own


def one_place(grid: Grid, others: list[int], reading: Reading) -> tuple[str | None, Grid]:
    """The name and rows of the one place meant, in a table with a row a day.

    `others` are the columns that hold neither times nor counts.
    """
    naming = _naming_columns(grid, others)
    titled = [each for each in naming if headers.is_place(grid.header[each])]
    if len(titled) == 1:
        grid = _filled_down(grid, titled[0], reading)
    place, chosen = reading.place, grid
    if place is not None:
        # A ward may have a number, but then the same few numbers keep coming.
        numbered = [each for each in others if each not in naming]
        coded = [c for c in numbered if 1 < len({*grid.sampled(c)}) <= len(grid.sample) / 2]
        try:
            place, chosen = select(grid, naming + coded, place, reading)
        except UnknownPlace as error:
            if titled:
                raise
            _take_as_label(grid, error if naming else None, reading)
    for column in titled:
        chosen = _narrowed(chosen, column, place, reading)
    names = [name for each in titled if (name := chosen.column(each).texts[0])]
    return place or min(names, key=is_missing, default=None), chosen


def in_line_list(grid: Grid, reading: Reading) -> tuple[str | None, Grid]:
    """The name and rows of the place that was asked for, or else every row."""
    place, every = reading.place, range(len(grid.header))
    if place is None:
        return None, grid
    among = _naming_columns(grid, every)
    if is_number(place):
        among = sorted({*among, *columns.amounts(grid)})
    found = _matches(grid, among, place)
    if len({rows.tobytes() for _, rows in found}) > 1:  # such as a home town and a hospital's
        names = [grid.header[column] for column, _ in found]
        raise ValueError(
            f"{place!r} stands under {listed(names)}. Say which is meant, as in "
            f"place={f'{names[0]}/{place}'!r}."
        )
    if not found and reading.place_is_title:
        return place, grid
    return select(grid, among, place, reading)


def check_no_other(grid: Grid, time: Column, others: list[int], place: str | None) -> None:
    """Ask for the place if the times keep repeating, and some column tells those rows apart."""
    repeats = len(grid) - len(time.texts)
    for column in by_breadth(grid.header, others) if repeats > 1 else []:
        heading, names = grid.header[column], names_in(grid, column)
        left = len(grid) - Column.count_different([time, grid.column(column)])
        is_time = headers.is_time(heading) or simplify(heading) == "quarter"
        if 0 < len(names) <= len(grid) / 2 and left < repeats / 2 and not is_time:
            is_list = any(map(headers.is_personal, grid.header))
            as_rows = ' If each row is one case, pass counts="rows".' if is_list else ""
            raise ValueError(f"{which_place(heading, names, place)}{as_rows}")


def _take_as_label(grid: Grid, error: Exception | None, reading: Reading) -> None:
    """In a table of one place, `place` just names it. Make sure that it is such a table."""
    place = str(reading.place)
    said = [set(headers.words(name)) for name in reading.named_counts.values()]
    if reading.place_is_title or any(set(headers.words(place)) <= words for words in said):
        return
    if simplify(place) in map(simplify, reading.sheets):
        raise ValueError(f"{place!r} has a sheet of its own. Leave out sheet=.")
    unread = [name for name in columns.amounts(grid).values() if name not in reading.named.values()]
    if names := columns.owners(unread):
        raise columns.which_column(names, place)
    if names := [*filter(headers.owner, unread), *reading.sheets]:
        error = _unknown(place, names)
    if error:
        reading.doubt(f"{error} All its rows were taken as {place}'s.")
    else:
        reading.notes.append(f"The table names no place, so all of it was taken as {place}'s.")


def _naming_columns(grid: Grid, among: Sequence[int]) -> list[int]:
    """The columns that could name places, the broadest first."""

    def names_places(column: int) -> bool:
        heading, cells = grid.header[column], grid.sampled(column)
        if any(map(is_number, cells)):  # "District" may hold codes, but "Districts hit" does not
            return headers.is_place(heading) and len(headers.words(heading)) == 1
        is_ids = headers.is_id(heading) and len(grid) > _MOST_PLACES
        is_named = any(cells) or (headers.is_place(heading) and any(grid.column(column).texts))
        return is_named and not is_ids and not any(map(looks_like_date, cells))

    return list(filter(names_places, by_breadth(grid.header, among)))


def _narrowed(grid: Grid, column: int, place: str | None, reading: Reading) -> Grid:
    """A country's own rows are those with no province. Without them the user has to choose."""
    heading, names = grid.header[column], names_in(grid, column)
    unnamed = ~grid.column(column).where(bool)
    if place and names and unnamed.any() and simplify(place) not in map(simplify, names):
        reading.doubt(f"Only the rows with no {heading!r} were read, not those of {listed(names)}.")
        return grid.only(unnamed)
    if len(names) > 1:
        raise which_place(heading, names, place)
    return grid


def _report_strays(grid: Grid, column: int, rows: np.ndarray, name: str, reading: Reading) -> None:
    """A few rows with the place misspelt or left empty would otherwise vanish unseen."""
    others, wanted = grid.column(column).only(~rows), simplify(name)
    lines, few = grid.lines[~rows][others.first_rows()], rows.sum() / 4
    for other, size, line in zip(others.texts, np.bincount(others.codes), lines, strict=True):
        spelt = simplify(other)
        is_alike = not spelt or wanted in spelt or get_close_matches(wanted, [spelt], cutoff=0.7)
        if is_alike and size <= few:
            more = f", and so are {size - 1:,} more" if size > 1 else ""
            reading.doubt(f"Line {line} is left out{more}: its place is {other!r}, not {name!r}.")


def _filled_down(grid: Grid, column: int, reading: Reading) -> Grid:
    """Merged cells name a place once, on its first row."""
    names = grid.column(column)
    named = names.where(bool)
    if not named[0] or named.all() or named.sum() >= len(names.texts):
        return grid
    reading.notes.append("A row with no place belongs to the place named above it.")
    above = np.maximum.accumulate(named * np.arange(len(grid)))
    return grid.with_column(column, names.only(above))


def names_in(grid: Grid, column: int) -> list[str]:
    """The column's different names, each as it is first spelt."""
    first = {simplify(name): name for name in reversed(grid.column(column).texts) if name}
    return sorted(first.values())


def by_breadth(header: Row, among: Sequence[int]) -> list[int]:
    """Countries before provinces, so that "Georgia" is the country; names before codes."""

    def rank(column: int) -> tuple[bool, bool, bool]:
        words = set(headers.words(header[column]))
        is_code = bool(words & {"code", "id", "type"})
        return not headers.is_place(header[column]), is_code, "country" not in words

    return sorted(among, key=rank)


def select(grid: Grid, among: Sequence[int], place: str, reading: Reading) -> tuple[str, Grid]:
    """The place's name as the file spells it, and its rows.

    "Odisha/Sambalpur" narrows twice, and "hospital/Bo" looks only under that heading.
    """
    parts = [place] if "/" not in place or _matches(grid, among, place) else place.split("/")
    under = columns.find_columns(grid.header, "/".join(parts[:-1])) if len(parts) > 1 else []
    if under and not _matches(grid, among, parts[0]):
        among, parts = under, parts[-1:]
    for depth, part in enumerate(parts):
        if not (found := _matches(grid, among, part)):
            titled = [each for each in among if headers.is_place(grid.header[each])]
            shown = titled or _naming_columns(grid, among)
            raise _unknown(part.strip(), [name for c in shown for name in names_in(grid, c)])
        # In "New York/New York", the second is the smaller place.
        column, rows = min(found, key=lambda match: match[1].sum()) if depth else found[0]
        name = grid.column(column).texts[grid.column(column).codes[rows.argmax()]]
        if not depth and headers.is_place(grid.header[column]):
            _report_strays(grid, column, rows, name, reading)
        grid = grid.only(rows)
    return name, grid


def _unknown(place: str, known: list[str]) -> UnknownPlace:
    has = f"The file has {listed(known)}." if known else "It names none. Leave out place=."
    hint = _checks.did_you_mean(place, known[:_MOST_PLACES])
    return UnknownPlace(f"There is no place {place!r}.{hint} {has}")


def _matches(grid: Grid, among: Sequence[int], place: str) -> list[tuple[int, np.ndarray]]:
    """Each column that has the place, and the rows in which it has."""
    wanted = _spellings(place)
    rows = {each: grid.column(each).where(lambda name: _squashed(name) in wanted) for each in among}
    return [(column, rows[column]) for column in rows if rows[column].any()]


def _spellings(place: str) -> set[str]:
    return {_squashed(place), _OTHER_NAMES.get(_squashed(place), "")} - {""}


def _squashed(name: str) -> str:
    """So that "SierraLeone" is "Sierra Leone", but ward 1-11 is not ward 11-1."""
    return re.sub(r"(?<!\d) | (?!\d)", "", simplify(name))


def which_place(heading: str, names: list[str], within: str | None = None) -> ValueError:
    """The error for a table of several places when none was chosen."""
    example = f"{within}/{names[0]}" if within else names[0]
    return ValueError(
        f"{within or 'The table'} has rows for more than one {heading!r}: {listed(names)}. "
        f"Choose one, as in place={example!r}."
    )
