"""Tables in which a column such as "Status" says what each row counts."""

from collections.abc import Sequence
from dataclasses import replace

from sirteach.data.quirks import listed
from sirteach.data.reading import columns, headers
from sirteach.data.reading.state import Reading
from sirteach.tables.grid import Column, Grid
from sirteach.tables.rows import Row, simplify

_TITLES = {"status", "type", "variable", "indicator", "metric", "measure", "name", "compartment"}
_VALUES = {"value", "values", "count", "counts", "n", "number", "freq"}


def status_column(grid: Grid, free: Sequence[int], reading: Reading) -> int | None:
    """The column whose cells are words such as "Confirmed" and "Deceased", if there is one."""
    named = set(map(simplify, reading.named_counts.values()))
    for column in free:
        if columns.has_numbers(grid, column):
            continue
        names = {
            simplify(cell)
            for cell in (*grid.sampled(column), *(r.cell(column) for r in grid.rows[:30]))
        }
        known = [name for name in names if name in named or headers.role_of(name)]
        is_titled = _TITLES.intersection(headers.words(grid.header[column]))
        is_status = len(known) > 1 or (known and (is_titled or named & names))
        if is_status and simplify(reading.place or "?") not in names - {""}:
            return column
    return None


def has_a_row_for_each(grid: Grid, status: int, time: Column, reading: Reading) -> bool:
    """True if the status says what a row counts, and is not just a remark on it."""
    if any(headers.role_of(heading) not in (None, "confirmed") for heading in grid.header):
        return False
    names = grid.column(status)
    if len(Column.joined([time, names], "{} {}".format).texts) >= 1.5 * len(time.texts):
        return True
    roles = {headers.role_of(name) for name in names.texts if name}
    return roles in ({"deaths"}, {"recovered"}) and not reading.named_counts


def value_column(grid: Grid, free: Sequence[int], own: Sequence[int], reading: Reading) -> int:
    """The column that has the numbers for every status."""
    headings = set(map(simplify, grid.header))
    named = {
        role: name for role, name in reading.named_counts.items() if simplify(name) in headings
    }
    if len(set(named.values())) > 1:
        raise ValueError(
            "Each row's status says what it counts, so only one column can be read, not "
            f"{listed(named.values())}. Leave out {list(named)[-1]}=."
        )
    if named:
        return columns.named_column(grid.header, *named.popitem())
    numeric = [
        each for each in own or free if grid.header[each] and columns.has_numbers(grid, each)
    ]
    values = [
        each
        for each in numeric
        if headers.role_of(grid.header[each]) or simplify(grid.header[each]) in _VALUES
    ]
    if values or len(numeric) == 1:
        return columns.best(grid, "confirmed", values or numeric, reading)
    names = [grid.header[each] for each in numeric]
    raise (
        columns.which_column(names, reading.place)
        if names
        else columns.which_count(grid, free, None)
    )


def names_of(grid: Grid, status: int) -> Column:
    """Each row's status, with "confirmed" and "Confirmed." taken as one."""
    return grid.column(status).changed(lambda name: simplify(name).capitalize())


def spread(grid: Grid, status: int, value: int, reading: Reading) -> tuple[Grid, dict[str, int]]:
    """The same rows with a column for each status, and which of those to read as which count."""
    names = names_of(grid, status)
    header = Row(names.texts, grid.header.line)
    rows = [
        Row([cell if place == code else "" for place in range(len(header))], line)
        for cell, code, line in zip(
            grid.column(value).cells(), names.codes, grid.lines, strict=True
        )
    ]
    wide = Grid(header, rows, delimiter=grid.delimiter)
    named = reading.named_counts
    by_status = {
        role: name for role, name in named.items() if simplify(name) != simplify(grid.header[value])
    }
    counted = columns.count_columns(wide, range(len(header)), replace(reading, named=by_status))
    for role in named.keys() - counted.keys():
        raise ValueError(
            f"No row's status is {role}: they are {listed(header)}. Leave out {role}=."
        )
    if unread := [name for place, name in enumerate(header) if place not in counted.values()]:
        reading.notes.append(f"Rows with the status {listed(unread, 8)} were not read.")
    return wide, counted
