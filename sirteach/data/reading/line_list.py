"""Line lists, which have a row for each case."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sirteach.data.cases import Cases
from sirteach.data.quirks import listed, when
from sirteach.data.reading import columns, headers, places, totals
from sirteach.data.reading.state import Reading
from sirteach.data.reading.timing import clocks, periods, times
from sirteach.data.reading.timing.clocks import Clock
from sirteach.data.reading.timing.dates import looks_like_date
from sirteach.tables.grid import Column, Grid
from sirteach.tables.numbers import is_missing, is_number

_REMARK = re.compile(
    r"((grand )?totals?|(last )?updated?|(data )?as (of|at))\b|(source|notes?) ?:|#+ |n ?= ?\d",
    re.IGNORECASE,
)
_LONG_GAP = 180  # days
_FOOT_ROWS = 20


def is_line_list(grid: Grid, reading: Reading) -> bool:
    """True if the user says so, or if the rows are of people and no column could count them."""
    header = grid.header
    if reading.counts:
        return reading.counts == "rows"
    if named := [columns.find_columns(header, name) for name in reading.named_counts.values()]:
        if any(found and _holds_dates(grid, found[0]) for found in named):
            return True
        if not all(found and grid.is_empty(found[0]) for found in named):  # if nobody died
            return False
    clock = clocks.find(grid, reading)[0]
    numeric = [each for each in columns.amounts(grid) if each not in clock]
    if any(_counts_people(grid, each) for each in numeric):
        return False
    traits = sum(map(headers.is_personal, header))
    if numeric:  # weights and wards are numbers too, but it takes more to be sure of that
        dates_repeat = len(clocks.column_of(grid, clock).texts) < len(grid)
        return traits + dates_repeat > 1 and any(map(headers.is_id, header))
    has_id = any("id" in headers.words(heading) for heading in header)
    return traits > 0 or (has_id and not any(map(headers.role_of, header)))


def read_line_list(grid: Grid, reading: Reading) -> Cases:
    """The number of rows with each date, from the first date to the last."""
    counted = _counted_by(grid, reading)
    headings = {role: clocks.heading_of(grid, clock) for role, clock in counted.items()}
    grid = _without_remarks(grid, next(iter(counted.values()))[0], reading)
    place, grid = places.in_line_list(grid, reading)
    _report_repeats(grid, reading)
    dated = {role: _dated_rows(grid, clock, role, reading) for role, clock in counted.items()}
    found = {role: each for role, each in dated.items() if each}
    if not found:
        raise ValueError(
            f"No row has a date under {listed(headings.values())}. Name another column with date=."
        )
    if len({(each.at.dtype.kind, each.step) for each, _ in found.values()}) > 1:
        raise ValueError(f"The columns keep time in different units. Leave out {[*found][-1]}=.")
    first, _ = next(iter(found.values()))
    frame = pd.DataFrame({role: sizes for role, (_, sizes) in found.items()}, dtype=float)
    at, step = frame.index.sort_values(), first.step or 1
    _report_gaps(at, step, reading)
    frame = frame.reindex(periods.without_gaps(at, step), columns=list(counted))
    reading.notes.append("Each row is one case, and the rows with each date were counted.")
    series, as_rows = dict(frame.fillna(0.0)), replace(reading, counts="rows")
    return totals.to_cases(series, headings, first._replace(step=step), place, as_rows)


def _holds_dates(grid: Grid, column: int) -> bool:
    """A column such as the date of death may be mostly empty."""
    known = [cell for cell in grid.sampled(column) if not is_missing(cell)]
    return clocks.mostly(looks_like_date, known)


def _counts_people(grid: Grid, column: int) -> bool:
    """True of a column headed as a count, unless it is the case's number or just a yes or no."""
    heading = grid.header[column]
    if not (headers.owned_role(heading) or headers.is_amount(heading)):
        return False
    numbers = (times.bare_number(text) for text in grid.column(column).texts if is_number(text))
    if not headers.is_id(heading):  # a long table has too many numbers to read them all
        return any(number not in (0, 1) for number in numbers)
    found = set(numbers)
    return not (found <= {0, 1} or (len(found) == len(grid) and found <= {*range(2 * len(grid))}))


def _counted_by(grid: Grid, reading: Reading) -> dict[str, Clock]:
    """The date by which to count each row as a case, and as a death or recovery if asked."""
    counted: dict[str, Clock] = {}
    for role, column in columns.named_counts(grid.header, reading).items():
        name = grid.header[column]
        is_time = headers.is_time(name) or _holds_dates(grid, column)
        is_second = role == "confirmed" and "date" in reading.named
        if role == "active" or is_second or not (is_time or grid.is_empty(column)):
            raise ValueError(
                f"Rows are counted by their dates, so {name!r} cannot be read as {role}. "
                f"Leave out {role}=."
            )
        if role != "confirmed" and headers.owned_role(name) != role:
            reading.doubt(
                f"Every row with a date under {name!r} was counted among the {role}, whatever its "
                f"outcome. Make sure that only those rows have one, and head it 'date {role}'."
            )
        counted[role] = (column,)
    if "confirmed" in counted or (counted and "date" not in reading.named):
        return counted
    clock = _date_of_case(grid, reading)
    role = "deaths" if headers.owned_role(grid.header[clock[0]]) == "deaths" else "confirmed"
    if counts := [name for c, name in columns.amounts(grid).items() if _counts_people(grid, c)]:
        reading.doubt(f"Each row was counted as one case, whatever it has under {listed(counts)}.")
    return {role: clock, **counted}


def _date_of_case(grid: Grid, reading: Reading) -> Clock:
    dated = [(each,) for each in clocks.unnamed_columns(grid, reading) if _holds_dates(grid, each)]
    found = dated if dated and "date" not in reading.named else clocks.find(grid, reading)
    if len(found) > 1:
        names = [grid.header[clock[-1]] for clock in found]
        raise ValueError(
            f"Each row is a case, with dates under {listed(names)}. Choose the one to count by, "
            f"as in date={max(names, key=lambda name: 'onset' in name.lower())!r}."
        )
    return found[0]


def _without_remarks(grid: Grid, column: int, reading: Reading) -> Grid:
    """Leave out empty rows, footnotes and repeated headings. They are not cases without a date."""
    time = grid.column(column)
    is_remark = time.where(lambda text: text == grid.header[column] or _REMARK.match(text))
    # Where the cases are numbered, a footnote is known by having words in place of a number.
    is_numbered = headers.is_id(grid.header[0]) and clocks.mostly(is_number, grid.sampled(0))
    foot = range(len(grid))[-_FOOT_ROWS:]
    for place, row in zip(foot, grid.rows_at(foot), strict=True):
        is_words = is_numbered and not is_missing(row[0]) and not re.search(r"\d", row[0])
        if _REMARK.match(row[0]) or (is_words and sum(map(bool, row)) <= 2):
            is_remark[place] = True
            reading.notes.append(f"Line {row.line} is left out as a remark.")
    if len(grid.header) > 1:
        undated = ~time.where(bool)
        is_remark[undated] |= grid.only(undated).are_blank()
    if is_remark.all():
        raise ValueError("There are headings but no cases under them. Check that it was saved.")
    return grid.only(~is_remark)


def _report_repeats(grid: Grid, reading: Reading) -> None:
    ids = [each for each, name in enumerate(grid.header) if headers.is_id(name)]
    if ids and "name" not in grid.header[ids[0]].lower() and (repeats := grid.repeats(ids[0])):
        reading.doubt(
            f"{repeats:,} of the rows have the same {grid.header[ids[0]]!r} as an earlier one. "
            "Each row is counted, so delete any that are the same case."
        )


def _dated_rows(
    grid: Grid, clock: Clock, role: str, reading: Reading
) -> tuple[periods.Times, Any] | None:
    """How the column keeps time, and a Series of how many rows have each time."""
    heading, column = clocks.heading_of(grid, clock), clocks.column_of(grid, clock)
    dated = ~column.where(is_missing)
    # In a file of one column, a row with no date is an empty line.
    rows = grid.lines[-1] - grid.header.line if len(grid.header) == 1 else len(grid)
    if undated := rows - dated.sum():
        verb = "has" if undated == 1 else "have"
        sentence = f"{undated:,} of the {rows:,} rows {verb} no date under {heading!r}"
        if role in reading.named_counts and role != "confirmed":  # not everyone dies
            reading.notes.append(f"{sentence}.")
        else:
            reading.doubt(f"{sentence}, and could not be counted.")
    if not dated.any():
        return None
    column, lines = (column, grid.lines) if dated.all() else (column.only(dated), grid.lines[dated])
    sizes: Any = np.ones(len(lines))
    if looks_like_date(column.texts[0]):  # each date is read once, however many rows have it
        sizes, lines = np.bincount(column.codes), lines[column.first_rows()]
        column = Column(column.texts, np.arange(len(sizes)))
    found = times.read_times(heading, column, lines, reading, {})
    is_whole = isinstance(found.at, pd.DatetimeIndex) or found.step
    at = found.at if is_whole else np.floor(found.at).astype(int)
    return found, pd.Series(sizes, index=at).groupby(level=0).sum()


def _report_gaps(at: Any, step: float, reading: Reading) -> None:
    """A mistyped year would make the outbreak very long, and weeks would look like single days."""
    gaps = periods.steps_between(at)
    if len(gaps) and gaps.max() > max(_LONG_GAP, 6 * step, gaps.sum() / 2):
        before, after = when(at[gaps.argmax()]), when(at[gaps.argmax() + 1])
        reading.doubt(f"There is no case between {before} and {after}. Check those dates.")
    if len(gaps) > 3 and gaps.min() >= 7 * step and not reading.time_unit:
        unit = "months" if gaps.min() >= 28 else "weeks"
        reading.doubt(
            f'Each date was read as one day. If they are {unit}, pass time_unit="{unit}".'
        )
