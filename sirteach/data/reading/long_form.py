"""Tables with a row for each day, of one place or of many."""

import re
from collections import Counter
from typing import Any

import pandas as pd

from sirteach.data.cases import Cases
from sirteach.data.quirks import listed
from sirteach.data.reading import columns, headers, places, totals
from sirteach.data.reading.dates import looks_like_time, read_times
from sirteach.data.reading.state import Reading
from sirteach.tables.numbers import is_missing, is_number, read_numbers
from sirteach.tables.rows import Row, Table, simplify

_SUMMARY = re.compile(r"(grand |sub ?)?totals?\b|(sum|average|mean|overall|all|source|notes?)\b")


def read_long(table: Table, header: Row, rows: list[Row], reading: Reading) -> Cases:
    """One place's cases from the rows under a header."""
    header, rows = _aligned(table, header, rows)
    if "date" not in reading.named:
        header, rows = columns.with_joined_date(header, rows)
    counted = columns.count_columns(header, rows, reading.named)
    if "date" in reading.named:
        timed = [columns.named_column(header, "date", reading.named["date"])]
    else:
        timed = columns.time_columns(header, rows, set(counted.values()))
    rows = _data_rows(header, rows, timed[0], list(counted.values()), reading)
    others = [each for each in range(len(header)) if each not in (*timed, *counted.values())]
    place, chosen = places.one_place(header, rows, others, reading)
    index = _times(header, rows, chosen, timed, reading)
    _check_one_series(header, chosen, index, others, place if chosen != rows else None)

    # Keyed by heading, so that a message about a cell names its column as the file does.
    cells = {
        header[each]: [(row.line, row.cell(each)) for row in chosen] for each in counted.values()
    }
    numbers = read_numbers(cells, reading.decimal, table.delimiter)
    headings = {role: header[column] for role, column in counted.items()}
    frame = pd.DataFrame({role: numbers[name] for role, name in headings.items()}, index=index)
    frame = totals.tidy(frame, headings, reading)
    unused = [header[c] for c in others if header[c] and not headers.is_place(header[c])]
    if unused:
        reading.notes.append(f"Not read as counts: {listed(unused, 8)}.")
    population = _population(header, chosen)
    return Cases(
        frame, place=place, population=population, problems=reading.problems, notes=reading.notes
    )


def _aligned(table: Table, header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """Refuse rows that spill past the header: 1,234 without quotes would be read as 1."""
    if not rows:
        raise ValueError("There are headings but no rows under them. Check that it was saved.")
    if table.delimiter is None:
        return header, rows  # a sheet's cells cannot slip, and may have remarks beside them
    numbered = all(len(r) == len(header) + 1 and r[0] == str(n) for n, r in enumerate(rows, 1))
    if numbered and not all(map(_has_split_number, rows)):
        return Row(["", *header], header.line), rows  # R leaves its row numbers unheaded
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
                "or a name there has a comma in it, put it in quotes or take the comma out."
            )
    return header, rows


def _has_split_number(row: Row) -> bool:
    return bool(re.search(r"(^|,)\d{1,3},\d{3}(,|$)", ",".join(row)))


def _data_rows(
    header: Row, rows: list[Row], time: int, counted: list[int], reading: Reading
) -> list[Row]:
    """Leave out footnotes, sums and repeated headings. Any other row must have its date."""
    is_time = {text: looks_like_time(text) for text in {row.cell(time) for row in rows}}
    last = max((row.line for row in rows if is_time[row.cell(time)]), default=rows[-1].line)
    kept, skipped = [], []
    for row in rows:
        text = row.cell(time)
        if is_time[text]:
            kept.append(row)
        elif not any(is_number(row.cell(column)) for column in counted) or any(
            _SUMMARY.match(simplify(cell)) for cell in (text, row[0])
        ):
            skipped.append(str(row.line))
        elif is_missing(text) and row.line > last:
            reading.doubt(f"Line {row.line} has counts but no date. It is left out, as a sum.")
        elif is_missing(text):
            raise ValueError(f"Line {row.line} has counts but no {header[time]!r}. Fill it in.")
        else:
            kept.append(row)  # for the date reader to refuse, with its reason
    if not kept:
        raise ValueError(f"No row has both a count and a date under {header[time]!r}.")
    if skipped:
        lines = ", ".join(skipped[:8]) + " and more" * (len(skipped) > 8)
        reading.notes.append(f"Left out as remarks or sums: line {lines}.")
    return kept


def _times(
    header: Row, rows: list[Row], chosen: list[Row], timed: list[int], reading: Reading
) -> Any:
    """The chosen rows' times. Every place's rows help to settle the order of day and month."""
    trials, errors = {}, []
    for column in timed:
        own = Reading(date_order=reading.date_order)
        cells = ((row.line, row.cell(column)) for row in rows)
        wanted = (row.cell(column) for row in chosen)
        try:
            trials[column] = read_times(header[column], cells, wanted, own), own
        except ValueError as error:
            errors.append(error)
    if not trials:
        raise errors[0]
    index, own = min(trials.values(), key=lambda trial: len(trial[1].problems))
    if not all(other.equals(index) for other, _ in trials.values()):
        names = [header[column] for column in trials]
        raise ValueError(
            f"The columns {listed(names)} differ in time. Choose one, as in date={names[0]!r}."
        )
    reading.problems.extend(own.problems)
    reading.notes.extend(own.notes)
    return index


def _check_one_series(
    header: Row, rows: list[Row], index: Any, others: list[int], place: str | None
) -> None:
    """A date or two may be repeated by mistake. If many are, the rows are of several things."""
    repeats = len(index) - index.nunique()
    if not repeats:
        return
    for column in places.by_breadth(header, others):
        names = places.names_in(rows, column)
        pairs = {(time, row.cell(column)) for time, row in zip(index, rows, strict=True)}
        recurring = 0 < len(names) <= len(rows) / 2
        if recurring and len(rows) - len(pairs) < repeats / 2 and repeats > 1:
            raise places.which_place(header[column], names, place)
    distinct = len({(time, *row) for time, row in zip(index, rows, strict=True)})
    if distinct - index.nunique() > max(2, len(rows) / 4):
        raise ValueError(
            f"{len(rows):,} rows share {index.nunique():,} dates, and no column tells them apart. "
            "Keep one row a day, adding up the rows if they are parts of one place."
        )


def _population(header: Row, rows: list[Row]) -> int | None:
    for column, heading in enumerate(header):
        if simplify(heading) in ("population", "pop", "total population"):
            cells = {row.cell(column) for row in rows} - {""}
            if len(cells) == 1:
                # A town has no fraction of a person, so only a mark before zeros is decimal.
                digits = re.sub(r"[.,]0{1,2}$|[.,' \xa0](?=\d{3}\b|\d\d\D\d)", "", cells.pop())
                return int(digits) if digits.isdecimal() and int(digits) else None
    return None
