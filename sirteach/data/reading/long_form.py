"""Tables with a row for each day or period, of one place or of many."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sirteach.data.cases import Cases
from sirteach.data.quirks import elapsed, listed
from sirteach.data.reading import columns, headers, line_list, places, statuses, times, totals
from sirteach.data.reading.columns import Clock
from sirteach.data.reading.state import Reading
from sirteach.tables.grid import Column, Grid
from sirteach.tables.numbers import is_missing, is_number, read_numbers
from sirteach.tables.rows import simplify

_SUMMARY = re.compile(
    r"(\d+ )?(grand |sub ?)?totals?\b|(sum|average|mean|overall|all|source|notes?)\b"
)


def read_long(grid: Grid, reading: Reading) -> Cases:
    """One place's cases from the rows under a header."""
    if reading.counts == "rows":
        return line_list.read_line_list(grid, reading)
    clocks = columns.clocks(grid, reading)
    free = [each for each in range(len(grid.header)) if not any(each in c for c in clocks)]
    own = places.own_columns(grid, free, reading)
    if not own and line_list.is_line_list(grid, clocks[0], reading):
        return line_list.read_line_list(grid, reading)
    status = statuses.status_column(grid, free, reading)
    time = columns.clock_column(grid, clocks[0])
    if status is not None and statuses.has_a_row_for_each(grid, status, time, reading):
        counted = {"value": statuses.value_column(grid, free, own, reading)}
    else:
        counted, status = columns.count_columns(grid, free, reading, own), None
    others = [each for each in free if each not in (status, *counted.values())]

    grid = _data_rows(grid, clocks[0], list(counted.values()), bool(own), reading)
    place, chosen = places.one_place(grid, others, replace(reading, place=None) if own else reading)
    within = place if len(chosen) < len(grid) else None
    _check_one_series(chosen, clocks[0], status, others, counted, within)
    found = _times(grid, chosen, clocks, reading)
    frame, headings = _counts(chosen, counted, status, found.at, reading)
    _check_periods(grid, clocks[0], found, headings, reading)
    unused = [grid.header[each] for each in others]
    if unused := [each for each in unused if each and not headers.is_place(each)]:
        reading.notes.append(f"Not read as counts: {listed(unused, 8)}.")
    cases = totals.to_cases(frame, headings, found, reading.place if own else place, reading)
    cases.population = None if own else _population(chosen)
    return cases


def _data_rows(
    grid: Grid, clock: Clock, counted: list[int], is_shared: bool, reading: Reading
) -> Grid:
    """Leave out footnotes, sums and repeated headings. Any other row must have its date.

    If the rows are shared with other places, those that are empty for this one go too.
    """
    heading, time = columns.clock_heading(grid, clock), columns.clock_column(grid, clock)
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


def _check_one_series(
    grid: Grid,
    clock: Clock,
    status: int | None,
    others: list[int],
    counted: dict[str, int],
    place: str | None,
) -> None:
    """A date or two may be repeated by mistake. If many are, the rows are of several things."""
    keys = [columns.clock_column(grid, clock), *([] if status is None else [grid.column(status)])]

    def different(*more: int) -> int:
        return Column.count_different([*keys, *map(grid.column, more)])

    repeats = len(grid) - different()
    if not repeats:
        return
    numbers = {text for each in counted.values() for text in grid.column(each).texts}
    varied = [grid.header[each] for each in others if len(set(grid.sampled(each))) > 1]
    is_personal = any(map(headers.is_personal, [*varied, grid.header[clock[0]]]))
    has_id = any(map(headers.is_id, grid.header))
    are_ones = {text for text in numbers if is_number(text)} <= {"1", "1.0"}
    as_rows = ' If each row is one case, pass counts="rows".' * (is_personal or has_id or are_ones)
    for column in places.by_breadth(grid.header, others):
        if headers.is_time(grid.header[column]) or simplify(grid.header[column]) == "quarter":
            continue
        names = places.names_in(grid, column)
        recurring = 0 < len(names) <= len(grid) / 2
        if recurring and len(grid) - different(column) < repeats / 2 and repeats > 1:
            raise ValueError(f"{places.which_place(grid.header[column], names, place)}{as_rows}")
    if times.start_again(columns.clock_heading(grid, clock), keys[0]):
        return
    clashes = different(*range(len(grid.header))) - different()
    is_listed = are_ones or (is_personal and (varied or clashes)) or (has_id and clashes)
    if is_listed or clashes > max(2, len(grid) / 4):
        raise ValueError(
            f"{len(grid):,} rows share {len(keys[0].texts):,} dates, and no column tells them "
            f"apart.{as_rows} If they are parts of one place, add them up to one row a day."
        )


def _times(grid: Grid, chosen: Grid, clocks: list[Clock], reading: Reading) -> times.Times:
    """The chosen rows' times. Every place's rows help to settle the order of day and month."""
    trials, errors = {}, []
    opening = [times.opens_period(columns.clock_heading(grid, clock)) for clock in clocks]
    for clock in (
        [clocks[opening.index(False)]] if opening in ([True, False], [False, True]) else clocks
    ):
        own = replace(reading, problems=[], notes=[])
        heading, every = columns.clock_heading(grid, clock), columns.clock_column(grid, clock)
        others = dict(zip(every.texts, grid.lines[every.first_rows()].tolist(), strict=True))
        try:
            column = columns.clock_column(chosen, clock)
            trials[heading] = times.read_times(heading, column, chosen.lines, own, others), own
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


def _counts(
    grid: Grid, counted: dict[str, int], status: int | None, index: Any, reading: Reading
) -> tuple[Any, dict[str, str]]:
    """A frame with a column for each count, and the heading that each had in the file."""
    source, said = grid, ""
    if status is not None:
        value = grid.header[counted["value"]]
        said = f" ({value})" if headers.kind(value) and not headers.owner(value) else ""
        source, counted = statuses.spread(grid, status, counted["value"], reading)
    headings = {role: source.header[column] for role, column in counted.items()}
    # Keyed by heading, so that a message about a cell names its column as the file does.
    cells = {
        headings[role]: list(zip(source.lines.tolist(), source.column(each).cells(), strict=True))
        for role, each in counted.items()
    }
    numbers = read_numbers(cells, reading.decimal, grid.delimiter)
    frame = pd.DataFrame({role: numbers[name] for role, name in headings.items()}, index=index)
    if status is not None:
        codes = statuses.names_of(grid, status).codes
        frame = totals.side_by_side({role: frame[role][codes == counted[role]] for role in counted})
    return frame, {role: heading + said for role, heading in headings.items()}


def _check_periods(
    grid: Grid, clock: Clock, found: times.Times, headings: dict[str, str], reading: Reading
) -> None:
    """Counts "per week" in rows that are a day apart are a sign that the rows are not days."""
    days = np.diff(np.unique(elapsed(found.at)))
    for heading in filter(headers.period_of, headings.values()):
        if reading.time_unit or not len(days) or days.min() > 1:
            return
        name = columns.clock_heading(grid, clock)
        if not isinstance(found.at, pd.DatetimeIndex) and not headers.unit_of(name):
            raise times.which_unit(
                f"A column is headed {heading!r}", str(headers.period_of(heading))
            )
        reading.doubt(
            f"{heading!r} has a row for each day. If each is the sum of the days before it, every "
            "case is counted several times: give the counts for single days instead."
        )


def _population(grid: Grid) -> int | None:
    for column, heading in enumerate(grid.header):
        if simplify(heading) in ("population", "pop", "total population"):
            cells = set(grid.column(column).texts) - {""}
            if len(cells) == 1:
                # A town has no fraction of a person, so only a mark before zeros is decimal.
                digits = re.sub(r"[.,]0{1,2}$|[.,' \xa0](?=\d{3}\b|\d\d\D\d)", "", cells.pop())
                return int(digits) if digits.isdecimal() and int(digits) else None
    return None
