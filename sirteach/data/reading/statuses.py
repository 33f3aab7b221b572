"""Tables in which a column such as "Status" says what each row counts."""

from collections.abc import Sequence
from dataclasses import replace

from sirteach.data.quirks import listed
from sirteach.data.reading import columns, headers
from sirteach.data.reading.state import Reading
from sirteach.data.reading.timing import clocks
from sirteach.tables.grid import Column, Grid
from sirteach.tables.rows import Row, simplify

Part = tuple[Grid, dict[str, int]]  # some rows, and the column of each count in them

_TITLES = {"status", "type", "variable", "indicator", "metric", "measure", "name", "compartment"}


def status_column(grid: Grid, free: Sequence[int], reading: Reading) -> int | None:
    """The column whose cells are words such as "Confirmed" and "Deceased", if there is one."""
    named = set(map(simplify, reading.named_counts.values()))
    for column in free:
        names = {simplify(row.cell(column)) for row in (*grid.sample, *grid.rows[:30])}
        known = [name for name in names if name in named or headers.role_of(name)]
        is_titled = _TITLES.intersection(headers.words(grid.header[column]))
        is_status = len(known) > 1 or (known and (is_titled or named & names))
        is_place = simplify(reading.place or "") in names - {""}
        if is_status and not is_place and not columns.has_numbers(grid, column):
            return column
    return None


def has_a_row_for_each(grid: Grid, status: int, clock: clocks.Clock, reading: Reading) -> bool:
    """True if the status says what a row counts, and is not just a remark on it."""
    if any(headers.role_of(heading) not in (None, "confirmed") for heading in grid.header):
        return False
    names, time = grid.column(status), clocks.column_of(grid, clock)
    if Column.count_different([time, names]) >= 1.5 * len(time.texts):
        return True
    roles = {headers.role_of(name) for name in names.texts if name}
    return roles in ({"deaths"}, {"recovered"}) and not reading.named_counts


def value_column(grid: Grid, among: Sequence[int], reading: Reading) -> int:
    """The column that has the numbers for every status."""
    named = {r: n for r, n in reading.named_counts.items() if columns.find_columns(grid.header, n)}
    if len(set(named.values())) > 1:
        raise ValueError(
            "Each row's status says what it counts, so only one column can be read, not "
            f"{listed(named.values())}. Leave out {list(named)[-1]}=."
        )
    if named:
        return columns.named_column(grid.header, *named.popitem())
    numeric = columns.amounts(grid, among)
    values = [each for each in numeric if headers.is_amount(numeric[each])]
    if not numeric:
        raise columns.which_count(grid, among, None)
    if not values and len(numeric) > 1 and not any(map(headers.is_place, grid.header)):
        raise columns.which_column(list(numeric.values()), reading.place)
    return columns.best(grid, "confirmed", values or list(numeric), reading)


def split(
    grid: Grid, status: int, value: int, reading: Reading
) -> tuple[dict[str, str], list[Part]]:
    """A heading for each count, made of its status, and the part of the table that holds it."""
    names = grid.column(status).changed(lambda name: simplify(name).capitalize())
    # The statuses are chosen just as headings would be, from a table with a column for each.
    header = Row(names.texts, grid.header.line)
    table = Grid(header, [Row(map(str, range(len(header))), header.line)])
    named = reading.named_counts
    by_status = {r: n for r, n in named.items() if not columns.find_columns(grid.header, n)}
    counted = columns.count_columns(table, range(len(header)), replace(reading, named=by_status))
    if lacking := sorted(named.keys() - counted.keys()):
        raise ValueError(f"No row's status is {lacking[0]}. Leave out {lacking[0]}=.")
    if unread := [name for code, name in enumerate(header) if code not in counted.values()]:
        reading.notes.append(f"Rows with the status {listed(unread, 8)} were not read.")
    heading = grid.header[value]
    kind = f" ({heading})" if headers.kind(heading) and not headers.owner(heading) else ""
    parts = [(grid.only(names.codes == code), {role: value}) for role, code in counted.items()]
    return {role: header[code] + kind for role, code in counted.items()}, parts
