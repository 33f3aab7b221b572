"""Tables with a column for each day, as Johns Hopkins University's are."""

import itertools
from collections.abc import Mapping
from typing import Any

import pandas as pd

from sirteach.data.cases import Cases
from sirteach.data.quirks import listed
from sirteach.data.reading import headers, places, totals
from sirteach.data.reading.dates import looks_like_date, read_times
from sirteach.data.reading.state import Reading
from sirteach.tables.numbers import is_number, read_numbers
from sirteach.tables.rows import Row, Table, simplify


def find_wide_header(table: Table) -> tuple[Row, list[Row]] | None:
    """The row with dates side by side over numbers, and the rows below it."""
    found = table.under_header(
        lambda row: any(map(all, itertools.pairwise(map(looks_like_date, row))))
    )
    if found is None:
        return None
    header, rows = found
    first = _days(header)[0]
    over_numbers = any(is_number(row.cell(first)) for row in rows[:20])
    return found if over_numbers else None


def turned(table: Table, header: Row, rows: list[Row]) -> Table | None:
    """The table transposed, if its rows are counts such as confirmed and deaths, not places."""
    days = _days(header)
    if days[0] != 1 or not any(headers.role_of(row[0]) for row in rows):
        return None
    top = Row(["date", *(row[0] for row in rows)], header.line)
    below = [Row([header[day], *(row.cell(day) for row in rows)], day + 1) for day in days]
    return Table(table.name, [top, *below], delimiter=table.delimiter)


def read_wide(tables: Mapping[str, Table], reading: Reading) -> Cases:
    """One place's cases from a table for each count."""
    counts, place = {}, reading.place
    absent: dict[str, places.UnknownPlace] = {}
    for role, table in tables.items():
        try:
            place, counts[role] = _series(role, table, reading)
        except places.UnknownPlace as error:
            absent[role] = error
    if not counts:
        raise next(iter(absent.values()))
    for role in absent:
        reading.doubt(f"{tables[role].name} has no row for {place}, so {role} is not known.")
    if not all(each.index.is_unique for each in counts.values()):
        # Repeats are numbered so that the tables can be laid side by side, then reported.
        counts = {
            role: each.set_axis([each.index, each.groupby(level=0).cumcount()])
            for role, each in counts.items()
        }
    frame = pd.DataFrame(counts)
    frame.index = frame.index.get_level_values(0)
    frame = totals.tidy(frame, {role: role for role in counts}, reading)
    return Cases(frame, place=place, problems=reading.problems, notes=reading.notes)


def _days(header: Row) -> list[int]:
    return [column for column, text in enumerate(header) if looks_like_date(text)]


def _series(role: str, table: Table, reading: Reading) -> tuple[str | None, Any]:
    found = find_wide_header(table)
    if found is None:
        raise ValueError(
            f"{table.name} is not a wide table, with a row per place and a column per date. "
            "Fetch it again, or move it away."
        )
    header, rows = found
    days = _days(header)
    rows = [row for row in rows if any(is_number(row.cell(day)) for day in reversed(days))]
    # Latitude, longitude and the like are numbers; places are words.
    outside = [*range(days[0]), *range(days[-1] + 1, len(header))]
    labels = [c for c in outside if not any(is_number(row.cell(c)) for row in rows)]
    labels = places.by_breadth(header, labels)
    place, rows = _one_place(header, rows, labels, reading.place)
    for row in rows:
        if any(row[len(header) :]):
            raise ValueError(
                f"Line {row.line} has more cells than there are headings. If a name or a number "
                "there has a comma in it, put it in quotes."
            )
    rows = _parts(rows, labels, table.name, reading)
    if len(rows) > 1:
        reading.notes.append(f"The {role} count is the sum of {len(rows)} rows for {place}.")
    # A heading between two dates must be a date too, or a day would go missing unseen.
    days = [day for day in range(days[0], days[-1] + 1) if header[day]]
    dates = [header[day] for day in days]
    index = read_times("date", [(header.line, date) for date in dates], dates, reading)
    cells = {f"{table.name}:{row.line}": [(row.line, row.cell(d)) for d in days] for row in rows}
    numbers = pd.DataFrame(read_numbers(cells, reading.decimal, table.delimiter), index=index)
    return place, numbers.sum(axis="columns", skipna=False)


def _one_place(
    header: Row, rows: list[Row], labels: list[int], place: str | None
) -> tuple[str | None, list[Row]]:
    if place is not None and labels:
        return places.select(rows, labels, place)
    for column in labels:
        names = places.names_in(rows, column)
        if len(names) > 1:
            raise places.which_place(header[column], names)
        if names:
            return names[0], rows
    if len(rows) > 1:
        raise ValueError("The rows name no places. Put each one's name in the first column.")
    return place, rows


def _parts(rows: list[Row], labels: list[int], name: str, reading: Reading) -> list[Row]:
    """The rows to add up, so that nobody is counted twice."""
    parts: dict[tuple[str, ...], Row] = {}
    for row in rows:
        key = tuple(simplify(row.cell(column)) for column in labels)
        if key not in parts:
            parts[key] = row
        elif row == parts[key]:
            reading.doubt(f"Line {row.line} of {name} repeats an earlier row. It is counted once.")
        else:
            raise ValueError(
                f"Lines {parts[key].line} and {row.line} of {name} are both for "
                f"{listed(filter(None, map(row.cell, labels)))}. Delete the wrong one."
            )
    totals = [row for key, row in parts.items() if {"total", "all"} & set(key)]
    return totals if len(totals) == 1 else list(parts.values())
