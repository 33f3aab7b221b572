"""Tables with a row for each day or period, of one place or of many."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sirteach.data.cases import Cases
from sirteach.data.quirks import listed
from sirteach.data.reading import columns, headers, line_list, places, statuses, totals
from sirteach.data.reading.state import UNITS, Reading
from sirteach.data.reading.timing import clocks, times
from sirteach.data.reading.timing.clocks import Clock
from sirteach.data.reading.timing.periods import Times
from sirteach.tables.grid import Column, Grid
from sirteach.tables.numbers import is_missing, is_number, read_numbers
from sirteach.tables.rows import simplify

_SUMMARY = re.compile(
    r"(\d+ )?(grand |sub ?)?totals?\b|(sum|average|mean|overall|all|source|notes?)\b"
)


def read_long(grid: Grid, reading: Reading) -> Cases:
    """One place's cases from the rows under a header."""
    reading = replace(reading, headings=tuple(grid.header))
    own = places.own_columns(grid, reading)
    if reading.counts == "rows" or (not own and line_list.is_line_list(grid, reading)):
        return line_list.read_line_list(grid, reading)
    timed, status, counted, others = _layout(grid, own, reading)
    grid = _data_rows(grid, timed[0], list(counted.values()), bool(own), reading)
    place, chosen = places.one_place(grid, others, replace(reading, place=None) if own else reading)
    within = place if len(chosen) < len(grid) else None
    headings, parts = {role: grid.header[c] for role, c in counted.items()}, [(chosen, counted)]
    if status is not None:
        reading = replace(reading, by_status=True)
        headings, parts = statuses.split(chosen, status, counted["value"], reading)
    series: dict[str, Any] = {}
    for rows, counts in parts:
        places.check_no_other(rows, clocks.column_of(rows, timed[0]), others, within)
        found = _times(grid, rows, timed, reading)
        _check_one_row_each(rows, found, list(counts.values()))
        series |= _numbers(rows, counts, found, reading)
    cases = totals.to_cases(series, headings, found, reading.place if own else place, reading)
    cases.population = None if own else _population(chosen)
    return cases


def _layout(
    grid: Grid, own: list[int], reading: Reading
) -> tuple[list[Clock], int | None, dict[str, int], list[int]]:
    """The columns of the time, of any status, of each count, and of whatever is left."""
    timed = clocks.find(grid, reading)
    free = [each for each in range(len(grid.header)) if not any(each in c for c in timed)]
    status = statuses.status_column(grid, free, reading)
    if status is not None and statuses.has_a_row_for_each(grid, status, timed[0], reading):
        counted = {"value": statuses.value_column(grid, own or free, reading)}
    else:
        counted, status = columns.count_columns(grid, free, reading, own), None
    others = [each for each in free if each not in (status, *counted.values())]
    if unused := [name for c in others if (name := grid.header[c]) and not headers.is_place(name)]:
        reading.notes.append(f"Not read as counts: {listed(unused, 8)}.")
    return timed, status, counted, others


def _data_rows(
    grid: Grid, clock: Clock, counted: list[int], is_shared: bool, reading: Reading
) -> Grid:
    """Leave out footnotes, sums and repeated headings. Any other row must have its date.

    If the rows are shared with other places, those that are empty for this one go too.
    """
    heading, time = clocks.heading_of(grid, clock), clocks.column_of(grid, clock)
    kept = time.where(times.is_time)
    last = grid.lines[kept][-1] if kept.any() else grid.lines[-1]
    odd = np.flatnonzero(~kept)
    skipped = []
    for place, row in zip(odd, grid.rows_at(odd), strict=True):
        text = time.texts[time.codes[place]]
        if not any(is_number(row.cell(column)) for column in counted) or any(
            _SUMMARY.match(simplify(cell)) for cell in (text, row[0])
        ):
            skipped += [str(row.line)] * any(row)
        elif is_missing(text) and row.line > last:
            reading.doubt(f"Line {row.line} has counts but no date. It is left out, as a sum.")
        elif is_missing(text):
            raise ValueError(f"Line {row.line} has counts but no {heading!r}. Fill it in.")
        else:
            kept[place] = True  # for the reader of times to refuse, with its reason
    if is_shared:
        kept &= ~np.all([grid.column(column).where(is_missing) for column in counted], axis=0)
    if not kept.any():
        raise ValueError(f"No row has both a count and a date under {heading!r}. Fill them in.")
    if skipped:
        lines = ", ".join(skipped[:8]) + " and more" * (len(skipped) > 8)
        reading.notes.append(f"Left out as remarks or sums: line {lines}.")
    return grid.only(kept)


def _check_one_row_each(grid: Grid, found: Times, counted: list[int]) -> None:
    """A date or two may be repeated by mistake. But in a list of people, every row matters."""
    dates, names = found.at.nunique(), set(map(simplify, grid.header))
    if "quarter" in names and found.step == UNITS["years"]:
        raise ValueError("Quarters are not read. Add a column with the last date of each.")
    if dates == len(grid):
        return
    every = [grid.column(each) for each in range(len(grid.header))]
    clashes = Column.count_different(every) - dates
    if clashes and names & {"day", "weekday"} and found.step:
        raise ValueError("The rows are days within longer periods. Add a column of their dates.")
    personal = [each for each, name in enumerate(grid.header) if headers.is_personal(name)]
    has_traits = any(len(every[each].texts) > 1 for each in personal)
    are_ones = all(set(grid.column(each).texts) <= {"1", "1.0"} for each in counted)
    is_list = are_ones or has_traits or (clashes and any(map(headers.is_id, grid.header)))
    if is_list or clashes > max(2, len(grid) / 4):
        as_rows = ' If each row is one case, pass counts="rows".' if is_list else ""
        raise ValueError(
            f"{len(grid):,} rows share {dates:,} dates, and no column tells them apart.{as_rows} "
            "If they are parts of one place, add them up to one row a day."
        )


def _times(grid: Grid, chosen: Grid, timed: list[Clock], reading: Reading) -> Times:
    """The chosen rows' times. Every place's rows help to settle the order of day and month."""
    trials, errors = {}, []
    for clock in timed:
        own = replace(reading, problems=[], notes=[])
        heading, every = clocks.heading_of(grid, clock), clocks.column_of(grid, clock)
        others = dict(zip(every.texts, grid.lines[every.first_rows()].tolist(), strict=True))
        try:
            column = clocks.column_of(chosen, clock)
            found = times.read_times(heading, column, chosen.lines, own, others)
            trials[grid.header[clock[-1]]] = found, own
        except ValueError as error:
            errors.append(error)
    if not trials:
        raise errors[0]
    found, own = min(trials.values(), key=lambda trial: len(trial[1].problems))
    if not all(other.at.equals(found.at) for other, _ in trials.values()):
        names = list(trials)
        raise ValueError(
            f"The columns {listed(names)} differ in time. Choose one, as in date={names[0]!r}."
        )
    reading.problems.extend(own.problems)
    reading.notes.extend(own.notes)
    return found


def _numbers(grid: Grid, counted: dict[str, int], found: Times, reading: Reading) -> Any:
    """A Series for each count."""
    # Keyed by heading, so that a message about a cell names its column as the file does.
    cells = {
        grid.header[each]: list(zip(grid.lines.tolist(), grid.column(each).cells(), strict=True))
        for each in counted.values()
    }
    numbers = read_numbers(cells, reading.decimal, grid.delimiter)
    return {role: pd.Series(numbers[grid.header[c]], found.at) for role, c in counted.items()}


def _population(grid: Grid) -> int | None:
    for column, heading in enumerate(grid.header):
        if simplify(heading) in headers.POPULATION:
            cells = set(grid.column(column).texts) - {""}
            if len(cells) == 1:
                # A town has no fraction of a person, so only a mark before zeros is decimal.
                digits = re.sub(r"[.,]0{1,2}$|[.,' \xa0](?=\d{3}\b|\d\d\D\d)", "", cells.pop())
                return int(digits) if digits.isdecimal() and int(digits) else None
    return None
