"""Which of a table's columns hold the time, and which the counts."""

import itertools
from collections.abc import Callable, Sequence

from sirteach import _checks
from sirteach.data.quirks import listed
from sirteach.data.reading import calendars, headers, times
from sirteach.data.reading.dates import looks_like_date
from sirteach.data.reading.state import Reading
from sirteach.tables.grid import Column, Grid
from sirteach.tables.numbers import is_missing, is_number
from sirteach.tables.rows import Row, simplify

Clock = tuple[int, ...]  # the column that gives the time, or several, such as a year and a week

_HIGHEST = {"days": 366, "weeks": 53, "fortnights": 27, "months": 12, "years": 2999}


def named_column(header: Row, keyword: str, name: str) -> int:
    """The column that the user named, in any case or spacing."""
    for tidy in (str.strip, simplify, lambda text: simplify(text).replace(" ", "")):
        found = [place for place, heading in enumerate(header) if tidy(heading) == tidy(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise ValueError(f"{len(found)} columns are headed {name!r}. Rename all but one.")
    raise ValueError(
        f"{keyword}={name!r} names no column.{_checks.did_you_mean(name, header)} "
        f"The columns are {listed(header, 30)}."
    )


def has_numbers(grid: Grid, column: int) -> bool:
    """True if the column has a number in the sample of rows."""
    return any(map(is_number, grid.sampled(column)))


def clocks(grid: Grid, reading: Reading, sparse: bool = False) -> list[Clock]:
    """What could be the time. Usually there is one. With `sparse`, it may be mostly empty."""
    header, in_parts = grid.header, _year_and_part(grid, reading)
    if "date" in reading.named:
        column = named_column(header, "date", reading.named["date"])
        return [each for each in in_parts if column in each and len(each) == 2] or [(column,)]
    named = set(map(simplify, reading.named.values()))
    free = [
        column
        for column, heading in enumerate(header)
        if simplify(heading) not in named and not (_is_count(heading) and has_numbers(grid, column))
    ]
    titled = [column for column in free if headers.is_time(header[column])]

    def holding(test: Callable[[str], bool], columns: list[int]) -> list[Clock]:
        return [(each,) for each in columns if _mostly(test, grid.sampled(each), sparse)]

    def counting(*units: str | None) -> list[int]:
        return [each for each in titled if headers.unit_of(header[each]) in units]

    dated = holding(looks_like_date, titled)
    kinds = [
        holding(looks_like_date, free) if sparse or not dated else dated,
        in_parts,
        holding(times.looks_like_period, [each for each in free if _may_be_period(header[each])]),
        holding(times.is_time, counting("days", None)),
        holding(times.is_time, counting("weeks", "fortnights")),
        # If these are not dates, the reader of times will say why.
        holding(bool, [each for each in titled if "date" in headers.words(header[each])]),
        holding(times.is_time, counting("months")),
        holding(times.is_time, counting("years")),
    ]
    found = [kind for kind in kinds if kind]
    for kind in [] if sparse else found:
        if varying := [each for each in kind if len(clock_column(grid, each).texts) > 1]:
            return varying
    if found or not sparse:
        return found[0] if found else clocks(grid, reading, sparse=True)
    if titled:
        return [(titled[0],)]
    numbered = [header[each] for each in free if header[each] and has_numbers(grid, each)]
    raise ValueError(
        f"None of the columns {listed(header, 30)} holds dates or is headed 'day'. Name the "
        f"column of dates or day numbers with date={repr(numbered[0]) if numbered else ''}."
    )


def _is_count(heading: str) -> bool:
    """True of "newCasesByDate" too, but not of "Days since first case"."""
    return bool(headers.role_of(heading) or (headers.owned_role(heading) and headers.kind(heading)))


def _may_be_period(heading: str) -> bool:
    """Under "season" or "year", 2019-20 is not the 20th week of 2019."""
    return headers.unit_of(heading) != "years" and "season" not in headers.words(heading)


def _mostly(test: Callable[[str], bool], cells: list[str], sparse: bool) -> bool:
    known = [cell for cell in cells if not is_missing(cell)] if sparse else cells
    few = known[:: max(len(known) // 20, 1)]
    return bool(few) and sum(map(test, few)) >= len(few) / 2


def _year_and_part(grid: Grid, reading: Reading) -> list[Clock]:
    """The columns of year, month and day, or of a year and its weeks or months, if there are."""
    found: dict[str, int] = {}
    for column, heading in sorted(enumerate(grid.header), key=lambda each: len(each[1])):
        if (unit := headers.unit_of(heading)) and headers.is_time(heading):
            numbers = (times.bare_number(cell) for cell in grid.sampled(column) if cell)
            fits = [number is not None and number <= _HIGHEST[unit] for number in numbers]
            if sum(fits) >= len(fits) / 2 > 0:  # a sum or a footnote need not fit
                found.setdefault(unit, column)
    plain = {simplify(grid.header[column]) for column in found.values()}
    if {"month", "day"} <= plain and "date" not in reading.named:
        if "years" in found:
            return [(found["years"], found["months"], found["days"])]
        if not any(map(looks_like_date, grid.rows[0])):
            raise ValueError("The dates have a month and a day, but no year. Add a column 'year'.")
    unit = next((each for each in _HIGHEST if each in found), "years")
    if "years" not in found or "years" in (unit, reading.time_unit):
        return []
    clock = (found["years"], found[unit])
    periods = sorted(filter(None, map(calendars.split_period, clock_column(grid, clock).texts)))
    starts_again = any(a.number > b.number for a, b in itertools.pairwise(periods))
    # Days, and numbers that no calendar has, need no year unless they start again with each.
    is_dated = unit != "days" and all(calendars.exists(period) for period in periods)
    is_study = all(each.year < 10 for each in periods)  # in its years 1, 2 and 3
    return [clock] if not is_study and (is_dated or starts_again) else []


def clock_heading(grid: Grid, clock: Clock) -> str:
    """The clock's name, for messages and for its unit."""
    return " ".join(grid.header[column] for column in clock)


def clock_column(grid: Grid, clock: Clock) -> Column:
    """The time of each row as one text: "2021-6-1" or "2021 week 5"."""
    if len(clock) == 1:
        return grid.column(clock[0])
    unit = str(headers.unit_of(grid.header[clock[1]])).removesuffix("s")

    def spelt(year: str, *parts: str) -> str:
        if any(map(is_missing, (year, *parts))):
            return year if is_missing(parts[0]) and not is_number(year) else ""
        if len(parts) == 2:
            return "-".join([year, *parts])
        number = times.bare_number(parts[0])
        year = str(times.bare_number(year) or year).zfill(2)
        return f"{year} {parts[0]}" if number is None else f"{year} {unit} {number}"

    return Column.joined([grid.column(column) for column in clock], spelt)


def count_columns(
    grid: Grid, free: Sequence[int], reading: Reading, own: Sequence[int] = ()
) -> dict[str, int]:
    """The column of each count. "infected" is kept apart until its numbers show what it means.

    `own` are the columns of the place that was asked for, if the table has a column for each.
    """
    header = grid.header
    chosen = {role: named_column(header, role, name) for role, name in reading.named_counts.items()}
    if len(set(chosen.values()) & set(free)) < len(chosen):
        raise ValueError(f"One column is named twice. Leave out {list(chosen)[-1]}=.")
    free = [column for column in free if column not in chosen.values()]
    if own or (own := _beside(grid, free, chosen, reading)):
        roles = {column: headers.owned_role(header[column]) for column in own if column in free}
    else:
        roles = {column: headers.role_of(header[column]) for column in free}
    candidates = _candidates(header, roles, is_alone=not chosen)
    removed = candidates.pop("removed", None)
    if removed and not {"recovered", "deaths"} & {*candidates, *chosen}:
        candidates["recovered"] = removed
    if {"active", "confirmed"} <= {*candidates, *chosen}:
        candidates.pop("infected", None)
    bare = [column for column in own if roles.get(column, "named") is None]
    if bare and reading.place and not {*chosen, *candidates} - {"recovered", "deaths"}:
        candidates.setdefault(unnamed_role(reading, header[bare[0]]), bare)
    for role, columns in candidates.items():
        if role not in chosen:
            chosen[role] = best(grid, role, columns, reading)
    if not chosen:
        raise which_count(grid, free, reading.place)
    return chosen


def unnamed_role(reading: Reading, heading: str | None = None) -> str:
    """What the counts are if no heading says: what the file's name says, or confirmed cases."""
    role = next(filter(None, map(headers.role_in_name, reading.titles)), None)
    if role is None:
        advice = (
            f"Pass confirmed={heading!r} to confirm it, or deaths={heading!r}."
            if heading
            else "To say, put confirmed, recovered, deaths or active in the file's name."
        )
        reading.doubt(
            f"Nothing says what this table counts, so it was read as confirmed cases. {advice}"
        )
    return role or "confirmed"


def _beside(grid: Grid, free: list[int], chosen: dict[str, int], reading: Reading) -> list[int]:
    """The columns of the same place as those that the user named, if those are one place's."""
    header = grid.header
    named = [header[column] for column in chosen.values()]
    owners = {headers.owner(heading) for heading in named}
    if not owners or "" in owners:
        return []
    same = [each for each in free if headers.owner(header[each]) in owners]
    rivals = [header[each] for each in free if each not in same and has_numbers(grid, each)]
    rivals = [each for each in rivals if not headers.is_label(each)]
    # Without a second place, "measles cases" and "deaths" are one outbreak's.
    is_place = any(headers.owned_role(header[each]) for each in same) or any(
        headers.owned_role(rival) == headers.owned_role(heading) is not None
        for rival in rivals
        for heading in named
    )
    unread = [each for each in rivals if headers.role_of(each) not in (None, *chosen)]
    may_differ = any(headers.owner(each) or "total" in each.lower() for each in rivals)
    if unread and may_differ and not is_place:
        reading.doubt(
            f"{listed(unread)} was read beside {listed(named)}. If those are different places, "
            f"pass place={' '.join(headers.parted(named[0])[0]).title()!r} to read just one."
        )
    return [*chosen.values(), *same] if is_place else []


def _candidates(header: Row, roles: dict[int, str | None], is_alone: bool) -> dict[str, list[int]]:
    """The columns whose headings fit each count. S, I and R are read as the model means them."""
    candidates: dict[str, list[int]] = {}
    for column, role in roles.items():
        if role:
            candidates.setdefault(role, []).append(column)
    letters = {header[column]: column for column in roles}
    if "R" in letters and "I" in header:
        candidates.setdefault("removed", [letters["R"]])
        if "D" in letters:
            candidates.setdefault("deaths", [letters["D"]])
            candidates.setdefault("recovered", [letters["R"]])
    if {"susceptible", "s"} & set(map(simplify, header)):
        if "infected" in candidates:
            candidates.setdefault("active", candidates.pop("infected"))
    elif is_alone and list(candidates) == ["active"] and letters.get("I") in candidates["active"]:
        return {"infected": candidates["active"]}  # by itself, I may be EpiEstim's incidence
    kinds = {
        role: {headers.kind(header[column]) for column in candidates.get(role, [])}
        for role in ("confirmed", "infected")
    }
    if kinds == {"confirmed": {"daily"}, "infected": {"cumulative"}}:
        candidates["confirmed"] += candidates.pop("infected")
    return candidates


def best(grid: Grid, role: str, columns: list[int], reading: Reading) -> int:
    """A running total is preferred to daily counts, since it knows of cases before the first row.

    The exception is a user who asked for daily counts.
    """
    order = ["cumulative", None, "daily"][:: -1 if reading.counts == "daily" else 1]

    def rank(column: int) -> tuple[bool, int]:
        is_empty = not any(map(is_number, grid.column(column).texts))
        return is_empty, order.index(headers.kind(grid.header[column]))

    first = min(map(rank, columns))
    tied = [column for column in columns if rank(column) == first]
    if any(grid.column(column).cells() != grid.column(tied[0]).cells() for column in tied[1:]):
        names = [grid.header[column] for column in tied]
        keyword = "active" if role == "infected" else role
        advice = f"Choose one, as in {keyword}={names[0]!r}."
        raise ValueError(
            f"The columns {listed(names)} could each be the {role} count. "
            + (advice if len(set(names)) > 1 else "Rename all but one.")
        )
    return tied[0]


def owners(headings: Sequence[str]) -> list[str]:
    """The places in headings such as "Avon_Cases", if more than one heading has one."""
    owned = [each for each in headings if headers.owned_role(each) and headers.owner(each)]
    names = (" ".join(headers.parted(each)[0]).title() for each in owned)
    return list(dict.fromkeys(names)) if len(owned) > 1 else []


def which_count(grid: Grid, free: Sequence[int], place: str | None) -> ValueError:
    """The error for a table in which no heading says what is counted, or whose counts they are."""
    names = [grid.header[each] for each in free if grid.header[each] and has_numbers(grid, each)]
    names = [name for name in names if not headers.is_label(name)]
    if places := owners(names):
        return which_column(places, place)
    names.sort(
        key=lambda name: ("%" in name, not headers.owned_role(name), "total" not in name.lower())
    )
    sentences = [f"None of the columns {listed(grid.header, 30)} is known as a count."]
    clock = [grid.column(each) for each in range(len(grid.header)) if each not in free]
    if not names or (clock and Column.count_different(clock) < len(grid)):
        sentences.append('If each row is one case, pass counts="rows".')
    if names:
        sentences.append(
            f"Name a column by what it holds, as in confirmed={names[0]!r} for cases, "
            f"deaths={names[0]!r} for deaths, or active={names[0]!r} for the people ill that day."
        )
    if len(names) > 1:
        hint = _checks.did_you_mean(place, names) if place else ""
        sentences.append(f"If the columns are places, name one with place=.{hint}")
    return ValueError(" ".join(sentences))


def which_column(places: list[str], asked: str | None) -> ValueError:
    """The error for a table with columns for several places, none of which was asked for."""
    unknown = f"There is no place {asked!r}.{_checks.did_you_mean(asked, places)} " if asked else ""
    return ValueError(
        f"{unknown}The table has columns for {listed(places)}. "
        f"Choose one, as in place={places[0]!r}."
    )
