"""Line lists, which have a row for each case."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sirteach.data.cases import Cases
from sirteach.data.quirks import elapsed, listed, when
from sirteach.data.reading import columns, headers, places, times, totals
from sirteach.data.reading.columns import Clock
from sirteach.data.reading.dates import looks_like_date
from sirteach.data.reading.state import UNITS, Reading
from sirteach.tables.grid import Grid
from sirteach.tables.numbers import is_missing, is_number

_REMARK = re.compile(r"(grand )?totals?\b|(source|notes?) ?:|#+ |n ?= ?\d", re.IGNORECASE)
_AMOUNT = {"n", "count", "counts", "freq", "frequency", "value", "total", "number", "num"}
_LONG_GAP = 180  # days
_FOOT_ROWS = 20


def is_line_list(grid: Grid, clock: Clock, reading: Reading) -> bool:
    """True if the user says so, or if the rows are of people and no column could count them."""
    header = grid.header
    if reading.counts or reading.named_counts:
        named = [name for name in reading.named_counts.values() if name in header]
        cells = (cell for name in named for cell in grid.sampled(header.index(name)))
        return not reading.counts and any(looks_like_date(c) and not is_number(c) for c in cells)
    numeric = [
        column
        for column, heading in enumerate(header)
        if column not in clock
        and columns.has_numbers(grid, column)
        and not headers.is_label(heading)
    ]
    if any(_counts_people(grid, column) for column in numeric):
        return False
    time = columns.clock_column(grid, clock)
    repeats = len(time.texts) < len(grid)
    # Numbers under "onset" may be counts of onsets, so only dates there speak of one person.
    traits = [each for column, each in enumerate(header) if column not in clock]
    traits += [header[clock[0]]] * any(map(looks_like_date, time.texts[:5]))
    is_personal = any(map(headers.is_personal, traits))
    ids = [each for each in range(len(header)) if _is_id(grid, each)]
    has_counts = any(headers.role_of(each) and not headers.is_id(each) for each in header)
    if numeric:
        # Weights and addresses are numbers too, but it takes more to be sure that these are such.
        is_list = bool(ids and repeats and (is_personal or "case" in header[ids[0]].lower()))
    elif has_counts:  # "recovered" with yes or no under it, or "cases" with words by mistake
        is_list = is_personal and repeats
    else:
        is_list = is_personal or repeats or any("id" in headers.words(header[each]) for each in ids)
    if is_list and not (is_personal and (ids or not numeric)):
        reading.doubt('Each row was counted as one case. Pass counts="rows" to confirm it.')
    return is_list


def read_line_list(grid: Grid, reading: Reading) -> Cases:
    """The number of rows with each date, from the first date to the last."""
    clocks = _clocks(grid, reading)
    grid = _without_remarks(grid, next(iter(clocks.values())))
    if not len(grid):
        raise ValueError("There are headings but no cases under them. Check that it was saved.")
    place = reading.place
    try:
        if place is not None:
            place, grid = places.select(grid, places.worded_columns(grid), place, reading)
    except places.UnknownPlace:
        if not reading.place_is_title:
            raise
    _report_repeats(grid, reading)
    counts, found = {}, None
    for role, clock in clocks.items():
        if dated := _dated_rows(grid, clock, role, reading):
            found = found or dated
            if (dated.at.dtype.kind, dated.step) != (found.at.dtype.kind, found.step):
                raise ValueError(f"The columns keep time in different units. Leave out {role}=.")
            counts[role] = dated.at.value_counts()
    if found is None:
        names = listed(columns.clock_heading(grid, clock) for clock in clocks.values())
        raise ValueError(f"No row has a date under {names}. Name another column with date=.")
    frame = pd.DataFrame(counts).sort_index().fillna(0).astype(float)
    step = found.step or _spacing(frame.index)
    _report_outlier(frame.index, step, reading)
    frame = frame.reindex(frame.index.union(_every_period(frame.index, step)), fill_value=0)
    headings = {role: columns.clock_heading(grid, clocks[role]) for role in frame}
    reading.notes.append("Each row is one case, and the rows with each date were counted.")
    return totals.to_cases(
        frame, headings, found._replace(step=step), place, replace(reading, counts="rows")
    )


def _is_id(grid: Grid, column: int) -> bool:
    cells = [cell for cell in grid.sampled(column) if not is_missing(cell)]
    return headers.is_id(grid.header[column]) and len(set(cells)) > len(cells) / 2


def _counts_people(grid: Grid, column: int) -> bool:
    """True of a column headed as a count, unless it is the case's number or just a yes or no."""
    heading = grid.header[column]
    if not (headers.owned_role(heading) or _AMOUNT.intersection(headers.words(heading)[:1])):
        return False
    if "id" in headers.words(heading):
        return False
    numbers = {times.bare_number(text) for text in grid.column(column).texts if is_number(text)}
    is_serial = len(numbers) == len(grid) and numbers <= set(range(2 * len(grid)))
    return not (numbers <= {0, 1} or (is_serial and headers.is_id(heading)))


def _clocks(grid: Grid, reading: Reading) -> dict[str, Clock]:
    """The date by which to count each row as a case, and as a death or recovery if asked."""
    clocks: dict[str, Clock] = {}
    for role, name in reading.named_counts.items():
        column = columns.named_column(grid.header, role, name)
        cells = [text for text in grid.column(column).texts if not is_missing(text)]
        is_dates = headers.is_time(name) or any(map(looks_like_date, cells[:20]))
        if role == "active" or not is_dates or (role == "confirmed" and "date" in reading.named):
            raise ValueError(
                f"Rows are counted by their dates, so {name!r} cannot be read as {role}. "
                f"Leave out {role}=."
            )
        clocks[role] = (column,)
    if "confirmed" in clocks or (clocks and "date" not in reading.named):
        return clocks
    found = columns.clocks(grid, reading, sparse=True)
    names = [columns.clock_heading(grid, clock) for clock in found]
    if len(found) > 1:
        likeliest = max(
            names, key=lambda name: ("onset" in name.lower(), "birth" not in name.lower())
        )
        raise ValueError(
            f"Each row is a case, with dates under {listed(names)}. Choose the one to count by, "
            f"as in date={likeliest!r}."
        )
    if headers.owned_role(names[0]) == "deaths":
        reading.doubt(
            f"The rows were counted as cases. To count them as deaths, pass deaths={names[0]!r}. "
            "Leave out date=."
        )
    counts = [grid.header[each] for each in range(len(grid.header)) if _counts_people(grid, each)]
    if counts:
        reading.doubt(f"Each row was counted as one case, whatever it has under {listed(counts)}.")
    return {"confirmed": found[0], **clocks}


def _without_remarks(grid: Grid, clock: Clock) -> Grid:
    """Leave out empty rows, footnotes and repeated headings. They are not cases without a date."""
    time, heading = grid.column(clock[0]), grid.header[clock[0]]
    is_remark = time.where(lambda text: text == heading or _REMARK.match(text))
    if len(grid.header) > 1:
        undated = ~time.where(bool)
        is_remark[undated] = grid.only(undated).are_blank()
    foot = range(len(grid))[-_FOOT_ROWS:]
    is_remark[foot] |= [bool(_REMARK.match(row[0])) for row in grid.rows_at(foot)]
    return grid.only(~is_remark)


def _report_repeats(grid: Grid, reading: Reading) -> None:
    for column in [each for each in range(len(grid.header)) if _is_id(grid, each)][:1]:
        if "name" not in grid.header[column].lower() and (repeats := grid.repeats(column)):
            reading.doubt(
                f"{repeats:,} of the rows have the same {grid.header[column]!r} as an earlier one. "
                "Each row is counted, so delete any that are the same case."
            )


def _dated_rows(grid: Grid, clock: Clock, role: str, reading: Reading) -> times.Times | None:
    heading, column = columns.clock_heading(grid, clock), columns.clock_column(grid, clock)
    dated = ~column.where(is_missing)
    # In a file of one column, a row with no date is an empty line.
    rows = grid.lines[-1] - grid.header.line if len(grid.header) == 1 else len(grid)
    if undated := rows - dated.sum():
        verb = "has" if undated == 1 else "have"
        sentence = f"{undated:,} of the {rows:,} rows {verb} no date under {heading!r}"
        if role == "confirmed":
            reading.doubt(f"{sentence}, and could not be counted.")
        else:
            reading.notes.append(f"{sentence}.")
    if not dated.any():
        return None
    found = times.read_times(heading, column.only(dated), grid.lines[dated], reading, {})
    if isinstance(found.at, pd.DatetimeIndex) or found.step:
        return found
    return found._replace(at=pd.Index(np.floor(found.at).astype(int)))


def _spacing(index: Any) -> float:
    """A day, unless the dates are all on one weekday, or all the first of a month."""
    if len(index) > 4 and isinstance(index, pd.DatetimeIndex):
        if index.day_of_week.nunique() == 1:
            return UNITS["weeks"]
        if (index.day == 1).all():
            return UNITS["months"]
    return UNITS["days"]


def _every_period(index: Any, step: float) -> Any:
    """The times of the periods in which nobody fell ill, so that they can be given their zeros."""
    is_dated = isinstance(index, pd.DatetimeIndex)
    gaps = np.diff(index) / (np.timedelta64(1, "D") if is_dated else 1)
    missing = [
        (row, count * step)
        for row in np.flatnonzero(gaps > 1.5 * step)
        for count in range(1, round(gaps[row] / step))
    ]
    if not missing:
        return index[:0]
    rows, days = map(np.array, zip(*missing, strict=True))
    if not is_dated:
        return index[rows] + days
    if step < UNITS["months"]:
        return index[rows] + days.astype("timedelta64[D]")
    months = np.round(days / UNITS["months"]).astype(int)
    later = [index[row] + pd.DateOffset(months=int(n)) for row, n in zip(rows, months, strict=True)]
    return (
        pd.DatetimeIndex(later) + pd.offsets.MonthEnd(0)
        if index.is_month_end.all()
        else pd.DatetimeIndex(later)
    )


def _report_outlier(index: Any, step: float, reading: Reading) -> None:
    """A mistyped year would otherwise just make the outbreak very long."""
    gaps = np.diff(elapsed(index))
    if len(gaps) and gaps.max() > max(_LONG_GAP, 6 * step, gaps.sum() / 2):
        before, after = index[gaps.argmax()], index[gaps.argmax() + 1]
        reading.doubt(
            f"There is no case between {when(before)} and {when(after)}. Check those dates."
        )
