"""Finding a table's header below any titles, and lining the rows up under it."""

import itertools
import re
import statistics
from collections import Counter
from collections.abc import Sequence

from sirteach.data.reading import headers
from sirteach.data.reading.timing.dates import looks_like_date
from sirteach.data.reading.timing.times import looks_like_time
from sirteach.tables.grid import Grid
from sirteach.tables.numbers import is_number
from sirteach.tables.rows import MAX_TITLE_ROWS, Row, Table, simplify


def find_header(table: Table, named: Sequence[str]) -> int | None:
    """The place of the row that names a time, and a count or a `named` column."""
    wanted = {simplify(name) for name in named}

    def counts_named(row: Row) -> int:
        is_words = len(row) > 1 and not any(map(looks_like_date, row))
        if not (is_words and any(map(headers.is_time, row))):
            return 0
        return sum(bool(headers.role_of(cell) or simplify(cell) in wanted) for cell in row if cell)

    top = table.rows[: MAX_TITLE_ROWS + 1]
    first = next((place for place, row in enumerate(top) if counts_named(row)), None)
    if first is None:
        return None
    # A title such as "Cases by date, Total" can pass for a header; the real one is nearer the data.
    rivals = [top[first], *itertools.takewhile(_has_no_numbers, top[first + 1 :])]
    return first + max(range(len(rivals)), key=lambda place: counts_named(rivals[place]))


def guess_header(table: Table) -> int | None:
    """The place of the first row of words that names a time, or else the last above the data."""
    top = table.rows[: MAX_TITLE_ROWS + 2]
    usual_width = statistics.median_high(map(len, table.rows))
    usual_filled = statistics.median_low(sum(map(bool, row)) for row in table.rows)
    above = None
    for place, row in enumerate(top):
        if _has_no_numbers(row):
            filled = sum(map(bool, row[1:])) + 1  # pandas and R leave the first heading empty
            is_full = filled >= max(usual_filled - 1, min(usual_filled, 2))
            is_note = len(row) == 1 and all(map(_has_no_numbers, top))
            if is_full and any(map(headers.is_time, row)) and not is_note:
                return place
            above = place if is_full and len(row) >= min(usual_width, 2) else None
        elif above is not None and (
            sum(map(looks_like_time, row)) > 1 or any(map(looks_like_date, row))
        ):
            return above
    is_lone = table.delimiter == " " and _has_no_numbers(top[0]) and len(top[0]) == usual_width - 1
    return 0 if is_lone else None  # R's table of one column, beside its row names


def grid_under(table: Table, place: int) -> Grid:
    """The header at that place, joined to any second row of it, and the rows below."""
    header, rows = table.rows[place], table.rows[place + 1 :]
    if (
        rows
        and _has_no_numbers(rows[0])
        and (_name_places(header, rows[0]) or any(map(headers.kind, rows[0])))
    ):
        header, rows = _joined(header, rows[0]), rows[1:]
    elif place and _name_places(table.rows[place - 1], header):
        header = _joined(table.rows[place - 1], header)
    if not rows:
        raise ValueError("There are headings but no rows under them. Check that it was saved.")
    if table.delimiter is None:  # a sheet's cells cannot slip, and may have remarks beside them
        return Grid(header, rows, table.rest)
    if _has_row_names(header, rows, table.delimiter):
        header = Row(["", *header], header.line)
    _check_widths(header, rows)
    return Grid(header, rows, table.rest, table.delimiter)


def _has_no_numbers(row: Row) -> bool:
    return not any(map(looks_like_time, row))


def _name_places(upper: Row, lower: Row) -> bool:
    """True of two rows of headings that have places over counts, or counts over places."""
    cells = [cell for cell in lower if cell]
    repeated = [cell for cell in cells if cells.count(cell) > 1]
    if not (repeated and sum(map(bool, upper)) > 1 and _has_no_numbers(upper)):
        return False
    counts_above = set(map(headers.role_of, upper)) - {None}
    return any(map(headers.role_of, repeated)) or min(len(counts_above), len(set(cells))) > 1


def _joined(upper: Row, lower: Row) -> Row:
    """A header of two rows, such as "Cases" merged over "New" and "Total", as one."""
    joined, above, by_place = [], "", _name_places(upper, lower)
    for heading, below in itertools.zip_longest(upper, lower, fillvalue=""):
        above = heading or (above if below else "")
        is_part = (
            headers.kind(below) or headers.role_of(below) or (by_place and headers.role_of(above))
        )
        joined.append(f"{above} {below}".strip() if is_part else heading or below)
    return Row(joined, upper.line)


def _has_row_names(header: Row, rows: list[Row], delimiter: str) -> bool:
    """R's write.table begins each row with its name or number, and gives those no heading."""
    if any(len(row) != len(header) + 1 for row in rows) or not any(row[-1] for row in rows):
        return False
    if len({row[0] for row in rows}) < len(rows):
        return False
    if delimiter == "," and all(map(_has_split_number, rows)):
        return False
    if all(row[0] == str(number) for number, row in enumerate(rows, 1)):
        return True

    def has_dates(column: int) -> bool:
        return any(looks_like_date(row[column]) for row in rows[:20])

    timed = [column for column, heading in enumerate(header) if headers.is_time(heading)]
    as_headed, moved = (sum(has_dates(column + by) for column in timed) for by in (0, 1))
    if as_headed or moved:
        return moved > as_headed
    return delimiter == " " or (has_dates(0) and any(is_number(row[-1]) for row in rows))


def _check_widths(header: Row, rows: list[Row]) -> None:
    """Refuse rows that spill past the header: 1,234 without quotes would be read as 1."""
    width = max(place for place, heading in enumerate(header, 1) if heading)
    widths = Counter(map(len, rows))
    for row in rows:
        if len(row) <= len(header):
            continue
        spills = any(map(is_number, row[width:]))
        shifted = widths[len(header)] and _has_split_number(row)
        if (spills or shifted) and any(map(looks_like_time, row[:width])):
            raise ValueError(
                f"Line {row.line} has {len(row)} cells under {len(header)} headings. If a number "
                "or a name there has a comma or a space in it, put it in quotes."
            )


def _has_split_number(row: Row) -> bool:
    return bool(re.search(r"(^|,)\d{1,3},\d{3}(,|$)", ",".join(row)))
