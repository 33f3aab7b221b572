"""Finding a table's header, and which of its columns hold the time and the counts."""

import itertools
from collections.abc import Callable, Mapping, Sequence

from sirteach import _checks
from sirteach.data.quirks import listed
from sirteach.data.reading import headers
from sirteach.data.reading.dates import looks_like_date, looks_like_time
from sirteach.tables.numbers import is_number
from sirteach.tables.rows import MAX_TITLE_ROWS, Row, Table, simplify

_ROWS_SAMPLED = 30


def find_header(table: Table, named: Sequence[str]) -> tuple[Row, list[Row]] | None:
    """The header and the rows below it. A header names a time, and a count or a `named` column."""
    wanted = {simplify(name) for name in named}

    def counts_named(row: Row) -> int:
        return sum(bool(headers.role_of(cell) or simplify(cell) in wanted) for cell in row if cell)

    def is_header(row: Row) -> bool:
        is_words = len(row) > 1 and not any(map(looks_like_date, row))
        return is_words and counts_named(row) > 0 and any(map(headers.is_time, row))

    found = table.under_header(is_header)
    if found is None:
        return None
    header, rows = found
    # A title such as "Cases by date, Total" can pass for a header; the real one is nearer the data.
    for place, row in enumerate(itertools.takewhile(_has_no_numbers, rows[:MAX_TITLE_ROWS])):
        if is_header(row) and counts_named(row) > counts_named(header):
            header, found = row, (row, rows[place + 1 :])
    return _with_subheadings(*found)


def _has_no_numbers(row: Row) -> bool:
    return not any(map(looks_like_time, row))


def _with_subheadings(header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """Join a header of two rows, such as "Cases" merged over "New" and "Total"."""
    if not (rows and _has_no_numbers(rows[0]) and any(map(headers.kind, rows[0]))):
        return header, rows
    joined, above = [], ""
    for heading, below in itertools.zip_longest(header, rows[0], fillvalue=""):
        above = heading or (above if below else "")
        joined.append(f"{above} {below}".strip() if headers.kind(below) else heading or below)
    return Row(joined, header.line), rows[1:]


def guess_header(table: Table) -> tuple[Row, list[Row]] | None:
    """If no heading is known, the header is the first row of words above a row of numbers."""
    top = table.rows[: MAX_TITLE_ROWS + 2]
    usual_width = sorted(map(len, table.rows))[len(table.rows) // 2]
    for place, (row, below) in enumerate(itertools.pairwise(top)):
        filled = sum(map(bool, row)) >= sum(map(bool, below)) - 1
        fits = filled and len(row) >= min(usual_width, 2) and any(map(is_number, below))
        if fits and _has_no_numbers(row) and sum(map(looks_like_time, below)) > 1:
            return row, table.rows[place + 1 :]
    return None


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


def count_columns(header: Row, rows: list[Row], named: Mapping[str, str]) -> dict[str, int]:
    """The column of each count. "infected" is kept apart until its numbers show what it means."""
    chosen = {role: named_column(header, role, name) for role, name in named.items()}
    if len(set(chosen.values())) < len(chosen):
        raise ValueError(f"One column is named twice among {', '.join(named)}. Name it once.")
    taken = set(chosen.values())
    chosen.pop("date", None)
    candidates = _candidates(header, taken)
    removed = candidates.pop("removed", None)
    if removed and not {"recovered", "deaths"} & {*candidates, *chosen}:
        candidates["recovered"] = removed
    if {"active", "confirmed"} <= {*candidates, *chosen}:
        candidates.pop("infected", None)
    for role, columns in candidates.items():
        if role not in chosen:
            chosen[role] = _best(header, rows, role, columns)
    if not chosen:
        raise ValueError(
            f"None of the columns {listed(header, 30)} is known as a count. Name one with "
            "confirmed= (new cases or their running total) or active= (people ill that day)."
        )
    return chosen


def _candidates(header: Row, taken: set[int]) -> dict[str, list[int]]:
    """The columns whose headings fit each count. S, I and R are read as the model means them."""
    candidates: dict[str, list[int]] = {}
    for column, heading in enumerate(header):
        if column not in taken and (role := headers.role_of(heading)):
            candidates.setdefault(role, []).append(column)
    if "R" in header and "I" in header:
        candidates.setdefault("removed", [header.index("R")])
        if "D" in header:
            candidates.setdefault("deaths", [header.index("D")])
            candidates.setdefault("recovered", [header.index("R")])
    if "infected" in candidates and {"susceptible", "s"} & set(map(simplify, header)):
        candidates.setdefault("active", candidates.pop("infected"))
    kinds = {
        role: {headers.kind(header[column]) for column in candidates.get(role, [])}
        for role in ("confirmed", "infected")
    }
    if kinds == {"confirmed": {"daily"}, "infected": {"cumulative"}}:
        candidates["confirmed"] += candidates.pop("infected")
    return candidates


def _best(header: Row, rows: list[Row], role: str, columns: list[int]) -> int:
    """A running total is preferred to daily counts: it knows of cases before the first row."""

    def rank(column: int) -> tuple[bool, int]:
        is_empty = not any(is_number(row.cell(column)) for row in rows)
        return is_empty, ["cumulative", None, "daily"].index(headers.kind(header[column]))

    best = min(map(rank, columns))
    tied = [column for column in columns if rank(column) == best]
    if len(tied) > 1 and any(len({row.cell(column) for column in tied}) > 1 for row in rows):
        names = [header[column] for column in tied]
        keyword = "active" if role == "infected" else role
        advice = f"Choose one, as in {keyword}={names[0]!r}."
        raise ValueError(
            f"The columns {listed(names)} could each be the {role} count. "
            + (advice if len(set(names)) > 1 else "Rename all but one.")
        )
    return tied[0]


def time_columns(header: Row, rows: list[Row], taken: set[int]) -> list[int]:
    """The columns that could be the time, dates before day numbers. Usually there is one."""
    sample = rows[:: max(len(rows) // _ROWS_SAMPLED, 1)]
    free = [column for column in range(len(header)) if column not in taken]
    titled = [column for column in free if headers.is_time(header[column])]

    def holding(test: Callable[[str], bool], columns: list[int]) -> list[int]:
        hits = {each: sum(test(row.cell(each)) for row in sample) for each in columns}
        return [each for each in columns if hits[each] and hits[each] >= len(sample) / 2]

    dated = holding(looks_like_date, titled) or holding(looks_like_date, free)
    unread = [each for each in titled if "date" in headers.words(header[each])]
    numbered = holding(looks_like_time, titled)
    days = [each for each in numbered if not headers.words(header[each])[0].startswith("week")]
    found = dated or days or numbered or unread or titled
    if not found:
        raise ValueError(
            f"None of the columns {listed(header, 30)} holds dates or is headed 'day'. "
            "Name the column of dates or day numbers with date=."
        )
    varying = [each for each in found if any(r.cell(each) != rows[0].cell(each) for r in rows)]
    return varying or found


def with_joined_date(header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """The table with a date column in front, if its dates are spread over year, month and day."""
    names = [simplify(heading) for heading in header]
    if not {"month", "day"} <= set(names) or any(map(looks_like_date, rows[0])):
        return header, rows
    if "year" not in names:
        raise ValueError("The dates have a month and a day, but no year. Add a column 'year'.")
    parts = [names.index(part) for part in ("year", "month", "day")]
    joined = [Row(["-".join(map(row.cell, parts)), *row], row.line) for row in rows]
    return Row(["date", *header], header.line), joined
