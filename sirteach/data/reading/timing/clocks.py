"""Which of a table's columns give the time."""

import itertools
from collections.abc import Callable, Iterable

from sirteach.data.quirks import listed
from sirteach.data.reading import columns, headers
from sirteach.data.reading.state import Reading
from sirteach.data.reading.timing.calendars import IN_A_YEAR
from sirteach.data.reading.timing.dates import looks_like_date
from sirteach.data.reading.timing.times import bare_number, is_time, looks_like_period
from sirteach.tables.grid import Column, Grid
from sirteach.tables.numbers import is_missing, is_number
from sirteach.tables.rows import simplify

Clock = tuple[int, ...]  # the column that gives the time, or several, such as a year and a week


def find(grid: Grid, reading: Reading) -> list[Clock]:
    """What could be the time. Usually there is one."""
    header = grid.header
    if "date" in reading.named:
        return [_with_year(grid, columns.named_column(header, "date", reading.named["date"]))]
    free = unnamed_columns(grid, reading)
    kinds = [kind for kind in _kinds(grid, free) if kind]
    if not kinds:
        numbered = list(columns.amounts(grid, free).values())
        raise ValueError(
            f"None of the columns {listed(header, 30)} holds dates or is headed 'day'. Name the "
            f"column of dates or day numbers with date={repr(numbered[0]) if numbered else ''}."
        )
    moving = ([each for each in kind if len(column_of(grid, each).texts) > 1] for kind in kinds)
    found = next(filter(None, moving), kinds[0])
    # Of a period's start and its end, only the end is needed.
    opens = [headers.opens_period(heading_of(grid, clock)) for clock in found]
    return [found[opens.index(False)]] if opens in ([True, False], [False, True]) else found


def unnamed_columns(grid: Grid, reading: Reading) -> list[int]:
    """The columns that are left when counts and dates of birth are set aside."""
    named = set(map(simplify, reading.named.values()))
    return [
        column
        for column, heading in enumerate(grid.header)
        if simplify(heading) not in named
        and not {"birth", "birthdate", "birthday", "born", "dob"} & set(headers.words(heading))
        and not (headers.is_count(heading) and columns.has_numbers(grid, column))
    ]


def mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
    """True if half of the cells pass the test. The others may be sums and footnotes."""
    few = cells[:: max(len(cells) // 20, 1)]
    return sum(map(test, few)) >= len(few) / 2 > 0


def heading_of(grid: Grid, clock: Clock) -> str:
    """The clock's name, for messages and for its unit."""
    return " ".join(grid.header[column] for column in clock)


def column_of(grid: Grid, clock: Clock) -> Column:
    """The time of each row as one text: "2021-6-1" or "2021 week 5"."""
    if len(clock) == 1:
        return grid.column(clock[0])
    unit = str(headers.unit_of(grid.header[clock[1]])).removesuffix("s")

    def spelt(year: str, *parts: str) -> str:
        if any(map(is_missing, (year, *parts))):
            return year if is_missing(parts[0]) and not is_number(year) else ""
        if len(parts) == 2:
            return "-".join([year, *parts])
        number, year = bare_number(parts[0]), str(bare_number(year) or year).zfill(2)
        return f"{year} {parts[0]}" if number is None else f"{year} {unit} {number}"

    return Column.joined([grid.column(column) for column in clock], spelt)


def _kinds(grid: Grid, free: list[int]) -> list[list[Clock]]:
    """The columns that could be the time, kind by kind, with the most exact first."""
    units = {c: headers.unit_of(grid.header[c]) for c in free if headers.is_time(grid.header[c])}

    def holding(test: Callable[[str], bool], among: Iterable[int]) -> list[Clock]:
        return [_with_year(grid, each) for each in among if mostly(test, grid.sampled(each))]

    def counting(*wanted: str | None) -> list[Clock]:
        return holding(is_time, [each for each in units if units[each] in wanted])

    if dated := holding(looks_like_date, units) or holding(looks_like_date, free):
        return [dated]
    names = [simplify(heading) for heading in grid.header]
    if {"month", "day"} <= set(names):
        if "year" not in names:
            raise ValueError("The dates have a month and a day, but no year. Add a column 'year'.")
        return [[tuple(map(names.index, ("year", "month", "day")))]]
    weeks = counting("weeks", "fortnights")
    # Under "season" or "year", 2019-20 is not the 20th week of 2019.
    seasons = [each for each in free if units.get(each) == "years" or "season" in names[each]]
    return [
        counting("days"),
        [clock for clock in weeks if len(clock) > 1],
        holding(looks_like_period, [each for each in free if each not in seasons]),
        counting(None),
        weeks,
        # If these hold no times, the reader of times will say why.
        holding(bool, [each for each in units if units[each] not in ("months", "years")])[:1],
        counting("months"),
        counting("years"),
        [(each,) for each in units],
    ]


def _with_year(grid: Grid, column: int) -> Clock:
    """A column of weeks or months together with their years, if the table has those."""
    heading, words = grid.header[column], set(headers.words(grid.header[column]))
    in_a_year = IN_A_YEAR.get(headers.unit_of(heading) or "", 0)
    longer = ("years",) if in_a_year else ("years", "weeks") if "day" in words else ()
    outer = [
        c for c, h in enumerate(grid.header) if headers.unit_of(h) in longer and headers.is_time(h)
    ]
    if not outer:
        return (column,)
    # MMWR_WEEK goes with MMWR_YEAR, and not with ISO_YEAR.
    year = min(outer, key=lambda each: len(words ^ set(headers.words(grid.header[each]))))
    both = Column.joined([grid.column(year), grid.column(column)], "{}\n{}".format)
    numbers = (map(bare_number, text.split("\n")[:2]) for text in both.texts)
    pairs = sorted((a, b) for a, b in numbers if a is not None and b is not None)
    starts_again = any(before[1] > after[1] for before, after in itertools.pairwise(pairs))
    if starts_again and not in_a_year:
        raise ValueError(
            f"{heading!r} starts again with each {grid.header[year]!r}. Number the days on from "
            "the first row, or add a column of dates."
        )
    # A study may count its own years from 1, or its weeks from 0 and on past 53.
    fits = starts_again or all(1 <= number <= in_a_year + 1 for _, number in pairs)
    return (year, column) if in_a_year and pairs and pairs[-1][0] >= 10 and fits else (column,)
