"""Picking one place's rows or columns from a table of many."""

import difflib
import re
from collections.abc import Sequence

import numpy as np

from sirteach import _checks
from sirteach.data.quirks import listed
from sirteach.data.reading import columns, headers
from sirteach.data.reading.dates import looks_like_date
from sirteach.data.reading.state import Reading
from sirteach.tables.grid import Column, Grid
from sirteach.tables.numbers import is_missing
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


def own_columns(grid: Grid, free: Sequence[int], reading: Reading) -> list[int]:
    """The columns headed with the place that was asked for: "Avon", or "Avon_Cases"."""
    if reading.place is None:
        return []
    header, place = grid.header, reading.place
    name, words = headers.parted(place)

    def is_own(heading: str) -> bool:
        other_name, other_words = headers.parted(heading)
        is_same = "".join(other_name) in _spellings("".join(name)) and (name or words)
        return bool(
            _squashed(heading) in _spellings(place) or (is_same and {*words} <= {*other_words})
        )

    own = [each for each in free if is_own(header[each]) and _may_hold_counts(grid, each)]
    if own and _rows_named(grid, worded_columns(grid, free), place):
        return []
    for role, heading in reading.named_counts.items():
        # "Avon_Fälle" may be Avon's, but "New York cases" is not York's.
        is_foreign = "".join(name) in _squashed(heading) and not headers.owned_role(heading)
        is_others = headers.owner(heading) and not (is_own(heading) or is_foreign)
        if own and is_others and simplify(heading) in map(simplify, header):
            raise ValueError(f"{heading!r} is not a column of {place}'s. Leave out {role}=.")
    return own


def _may_hold_counts(grid: Grid, column: int) -> bool:
    return columns.has_numbers(grid, column) or all(map(is_missing, grid.sampled(column)))


def one_place(grid: Grid, others: list[int], reading: Reading) -> tuple[str | None, Grid]:
    """The name and rows of the one place meant, in a table with a row a day.

    `others` are the columns that hold neither times nor counts.
    """
    header, worded = grid.header, worded_columns(grid, others)
    # "District" may hold codes, but "Districts affected" with numbers under it names no place.
    titled = [
        each
        for each in by_breadth(header, others)
        if headers.is_place(header[each])
        and any(grid.column(each).texts)
        and (each in worded or len(headers.words(header[each])) < 2)
    ]
    if len(titled) == 1:
        grid = _filled_down(grid, titled[0], reading)
    place, chosen = reading.place, grid
    if place is not None:
        coded = [each for each in others if _tells_rows_apart(grid, each)]
        try:
            place, chosen = select(
                grid, list(dict.fromkeys(titled + worded + coded)), place, reading
            )
        except UnknownPlace as error:
            if titled:
                raise
            _take_as_label(grid, error if worded else None, reading)
    for column in titled:
        chosen = _narrowed(chosen, column, place, reading)
    names = [name for each in titled if (name := chosen.column(each).texts[0])]
    return place or min(names, key=is_missing, default=None), chosen


def _tells_rows_apart(grid: Grid, column: int) -> bool:
    """True of a column of codes, such as a ward's number, in which a few values keep coming."""
    return 1 < len(set(grid.sampled(column))) <= len(grid.sample) / 2


def _take_as_label(grid: Grid, error: Exception | None, reading: Reading) -> None:
    """In a table of one place, `place` just names it. Make sure that it is such a table."""
    place, named = str(reading.place), [_squashed(name) for name in reading.named.values()]
    said = [set(headers.words(name)) for name in reading.named_counts.values()]
    if reading.place_is_title or any(set(headers.words(place)) <= words for words in said):
        return
    unknown = [
        heading
        for column, heading in enumerate(grid.header)
        if headers.owner(heading)
        and not headers.is_label(heading)
        and _squashed(heading) not in named
        and columns.has_numbers(grid, column)
    ]
    if names := columns.owners(unknown):
        raise columns.which_column(names, place)
    if error or unknown:
        hint = f"{_checks.did_you_mean(place, unknown)} The file has {listed(unknown)}."
        cause = error or f"There is no place {place!r}.{hint}"
        reading.doubt(f"{cause} All its rows were taken as {place}'s.")
    else:
        reading.notes.append(f"The table names no place, so all of it was taken as {place}'s.")


def worded_columns(grid: Grid, among: Sequence[int] | None = None) -> list[int]:
    """The columns that could name places, the broadest first."""

    def is_worded(column: int) -> bool:
        if columns.has_numbers(grid, column):
            return among is None and headers.is_place(grid.header[column])
        if headers.is_id(grid.header[column]) and len(grid) > _MOST_PLACES:
            return False
        return not any(map(looks_like_date, grid.sampled(column)[:5]))

    every = range(len(grid.header)) if among is None else among
    return [
        each
        for each in by_breadth(grid.header, every)
        if is_worded(each) and any(grid.sampled(each))
    ]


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


def _report_strays(grid: Grid, column: int, name: str, reading: Reading) -> None:
    """A few rows with the place misspelt or left empty would otherwise vanish unseen."""
    names, wanted = grid.column(column), simplify(name)
    sizes = np.bincount(names.codes)
    few = np.flatnonzero(sizes <= sizes[names.texts.index(name)] / 4)
    for code, row in zip(few, names.first_rows()[few], strict=True):
        other = names.texts[code]
        spelt = simplify(other)
        if _squashed(other) == _squashed(name):
            continue
        if not spelt or wanted in spelt or difflib.get_close_matches(wanted, [spelt], cutoff=0.7):
            more = f", and so are {sizes[code] - 1:,} more" if sizes[code] > 1 else ""
            reading.doubt(
                f"Line {grid.lines[row]} is left out{more}: its place is {listed([other])}, "
                f"not {name!r}."
            )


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
    """The place's name as the file spells it, and its rows. "Odisha/Sambalpur" narrows twice."""
    name = place
    is_whole = "/" not in place or _rows_named(grid, among, place)
    for depth, part in enumerate([place] if is_whole else place.split("/")):
        found = _rows_named(grid, among, part, must_narrow=depth > 0)
        if not found:
            known = [name for column in among for name in names_in(grid, column)[:_MOST_PLACES]]
            has = f"The file has {listed(known)}." if known else "It names none. Leave out place=."
            raise UnknownPlace(
                f"There is no place {part.strip()!r}.{_checks.did_you_mean(part, known)} {has}"
            )
        column, rows = found
        name = grid.column(column).texts[grid.column(column).codes[rows.argmax()]]
        if not depth and headers.is_place(grid.header[column]):
            _report_strays(grid, column, name, reading)
        grid = grid.only(rows)
    return name, grid


def _rows_named(
    grid: Grid, among: Sequence[int], place: str, must_narrow: bool = False
) -> tuple[int, np.ndarray] | None:
    """The first column that has the place, and the rows in which it has."""
    matches = (
        (column, rows)
        for wanted in _spellings(place)
        for column in among
        if (rows := _is_named(grid.column(column), wanted)).any()
    )
    if must_narrow:  # as in "New York/New York"
        return min(matches, key=lambda match: match[1].sum(), default=None)
    return next(matches, None)


def _is_named(column: Column, wanted: str) -> np.ndarray:
    return column.where(lambda name: name and _squashed(name) == wanted)


def _spellings(place: str) -> list[str]:
    typed = _squashed(place)
    return [typed, _OTHER_NAMES[typed]] if typed in _OTHER_NAMES else [typed]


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
