"""Picking one place's rows from a table of many."""

from collections.abc import Sequence

from sirteach import _checks
from sirteach.data import headers
from sirteach.data.problems import listed
from sirteach.data.tables import Row, simplify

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
