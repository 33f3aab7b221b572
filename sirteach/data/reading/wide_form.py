"""Tables with a column for each day, as Johns Hopkins University's are."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sirteach.data.cases import Cases
from sirteach.data.quirks import listed
from sirteach.data.reading import headers, places, statuses, totals
from sirteach.data.reading.state import Reading
from sirteach.data.reading.timing import times
from sirteach.data.reading.timing.dates import looks_like_date
from sirteach.data.reading.timing.periods import Times
from sirteach.tables.grid import Column, Grid
from sirteach.tables.numbers import is_number, read_numbers
from sirteach.tables.rows import Row, Table, simplify


def wide_grid(table: Table) -> Grid | None:
    """The row with dates side by side over numbers, and the rows below it."""
    found = table.under_header(lambda row: any(map(all, itertools.pairwise(map(_is_time, row)))))
    if found is None:
        return None
    header, rows = found
    first = _days(header)[0]
    if not any(is_number(row.cell(first)) for row in rows[:20]):
        return None
    return Grid(header, rows, table.rest, table.delimiter)


def turned(grid: Grid, reading: Reading) -> Grid | None:
    """One place's rows turned into columns, if they are counts such as confirmed and deaths."""
    days, labels = _days(grid.header), _labels(grid)
    status = statuses.status_column(grid, labels, reading)
    if status is None and labels == [0] and any(map(headers.role_of, grid.column(0).texts)):
        status = 0
    if status is None:
        return None
    labels.remove(status)
    place, grid = _one_place(grid, labels, reading)
    for column in labels:
        if len(names := places.names_in(grid, column)) > 1:
            raise places.which_place(grid.header[column], names, place)
    rows = grid.rows_at(range(len(grid)))
    # The columns that name the place go with it, so that `place=` finds it again.
    top = Row(["date", *(row.cell(status) for row in rows), *(grid.header[c] for c in labels)], 1)
    where = [rows[0].cell(column) for column in labels]
    below = [Row([grid.header[d], *(row.cell(d) for row in rows), *where], d + 1) for d in days]
    return Grid(top, below, delimiter=grid.delimiter)


def read_wide(tables: Mapping[str, Table], reading: Reading) -> Cases:
    """One place's cases from a table for each count."""
    counts, place, found = {}, reading.place, None
    absent: dict[str, places.UnknownPlace] = {}
    for role, table in tables.items():
        try:
            place, found, counts[role] = _series(role, table, reading)
        except places.UnknownPlace as error:
            absent[role] = error
    if found is None:
        raise next(iter(absent.values()))
    for role in absent:
        reading.doubt(f"{tables[role].name} has no row for {place}, so {role} is not known.")
    headings = {role: role for role in counts}
    return totals.to_cases(counts, headings, found, place, reading)


def _is_time(text: str) -> bool:
    return looks_like_date(text) or times.looks_like_period(text)


def _days(header: Row) -> list[int]:
    return [column for column, text in enumerate(header) if _is_time(text)]


def _labels(grid: Grid) -> list[int]:
    """The columns that name a row. Latitude, longitude and the like are numbers."""
    days = _days(grid.header)
    outside = [*range(days[0]), *range(days[-1] + 1, len(grid.header))]
    labels = [each for each in outside if not any(map(is_number, grid.column(each).texts))]
    return places.by_breadth(grid.header, labels)


def _series(role: str, table: Table, reading: Reading) -> tuple[str | None, Times, Any]:
    grid = wide_grid(table)
    if grid is None:
        raise ValueError(
            f"{table.name} is not a wide table, with a row per place and a column per date. "
            "Fetch it again, or move it away."
        )
    header, days = grid.header, _days(grid.header)
    grid = _with_numbers(grid, days)
    labels = _labels(grid)
    place, grid = _one_place(grid, labels, reading)
    if len(grid) > 1 and not any(any(grid.column(each).texts) for each in labels):
        raise ValueError("The rows name no places. Put each one's name in the first column.")
    rows = _parts(grid.rows_at(range(len(grid))), len(header), labels, table.name, reading)
    if len(rows) > 1:
        reading.notes.append(f"The {role} count is the sum of {len(rows)} rows for {place}.")
    # A heading between two dates must be a date too, or a day would go missing unseen.
    days = [day for day in range(days[0], days[-1] + 1) if header[day]]
    dates = Column([header[day] for day in days], np.arange(len(days))).changed(str)
    found = times.read_times("date", dates, np.full(len(days), header.line), reading, {})
    cells = {f"{table.name}:{row.line}": [(row.line, row.cell(d)) for d in days] for row in rows}
    numbers = pd.DataFrame(read_numbers(cells, reading.decimal, table.delimiter), index=found.at)
    return place, found, numbers.sum(axis="columns", skipna=False)


def _with_numbers(grid: Grid, days: list[int]) -> Grid:
    """The table without its footnotes."""
    kept = grid.column(days[-1]).where(is_number)
    unsure = np.flatnonzero(~kept)
    kept[unsure] = [any(is_number(row.cell(day)) for day in days) for row in grid.rows_at(unsure)]
    return grid.only(kept)


def _one_place(grid: Grid, labels: list[int], reading: Reading) -> tuple[str | None, Grid]:
    if reading.place is not None and labels:
        # Here a place has one row, so a name that is like another is no sign of a slip.
        return places.select(grid, labels, reading.place, replace(reading, problems=[]))
    for column in labels:
        names = places.names_in(grid, column)
        if len(names) > 1:
            raise places.which_place(grid.header[column], names)
        if names:
            return names[0], grid
    return reading.place, grid


def _parts(
    rows: list[Row], width: int, labels: list[int], name: str, reading: Reading
) -> list[Row]:
    """The rows to add up, so that nobody is counted twice."""
    parts: dict[tuple[str, ...], Row] = {}
    for row in rows:
        if any(row[width:]):
            raise ValueError(
                f"Line {row.line} has more cells than there are headings. If a name or a number "
                "there has a comma in it, put it in quotes."
            )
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
    sums = [row for key, row in parts.items() if {"total", "all"} & set(key)]
    return sums if len(sums) == 1 else list(parts.values())
