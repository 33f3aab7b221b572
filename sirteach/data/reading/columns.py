"""Which of a table's columns hold the counts."""

from collections.abc import Sequence

from sirteach import _checks
from sirteach.data.quirks import TOTALS, listed
from sirteach.data.reading import headers
from sirteach.data.reading.state import Reading
from sirteach.tables.grid import Column, Grid
from sirteach.tables.numbers import is_number
from sirteach.tables.rows import Row, simplify


def find_columns(header: Row, name: str) -> list[int]:
    """The columns with that heading, in any case or spacing."""
    for tidy in (str.strip, simplify, lambda text: simplify(text).replace(" ", "")):
        if found := [each for each, heading in enumerate(header) if tidy(heading) == tidy(name)]:
            break
    return found


def named_column(header: Row, keyword: str, name: str) -> int:
    """The column that the user named."""
    found = find_columns(header, name)
    if len(found) == 1:
        return found[0]
    if found:
        raise ValueError(f"{len(found)} columns are headed {name!r}. Rename all but one.")
    raise ValueError(
        f"{keyword}={name!r} names no column.{_checks.did_you_mean(name, header)} "
        f"The columns are {listed(header, 30)}."
    )


def named_counts(header: Row, reading: Reading) -> dict[str, int]:
    """The column of each count that the user named."""
    chosen = {role: named_column(header, role, name) for role, name in reading.named_counts.items()}
    if len(set(chosen.values())) < len(chosen):
        raise ValueError(f"One column is named twice. Leave out {list(chosen)[-1]}=.")
    return chosen


def has_numbers(grid: Grid, column: int) -> bool:
    """True if the column has a number in the sample of rows."""
    return any(map(is_number, grid.sampled(column)))


def amounts(grid: Grid, among: Sequence[int] | None = None) -> dict[int, str]:
    """The columns of numbers that could be counts, which ages and ids could not, with headings."""
    every = range(len(grid.header)) if among is None else among
    numeric = {each: grid.header[each] for each in every if has_numbers(grid, each)}
    return {each: heading for each, heading in numeric.items() if not headers.is_label(heading)}


def count_columns(
    grid: Grid, free: Sequence[int], reading: Reading, own: Sequence[int] = ()
) -> dict[str, int]:
    """The column of each count. "infected" is kept apart until its numbers show what it means.

    `own` are the columns of the place that was asked for, if the table has a column for each.
    """
    header = grid.header
    chosen = named_counts(header, reading)
    if timed := [role for role, column in chosen.items() if column not in free]:
        raise ValueError(f"One column is named twice. Leave out {timed[0]}=.")
    free = [column for column in free if column not in chosen.values()]
    own = own or _of_same_place(grid, free, chosen, reading)
    role_of = headers.owned_role if own else headers.role_of
    roles = {column: role_of(header[column]) for column in own or free if column in free}
    candidates = _candidates(header, roles, is_alone=not chosen)
    removed = candidates.pop("removed", None)
    if removed and not {"recovered", "deaths"} & {*candidates, *chosen}:
        candidates["recovered"] = removed
    if {"active", "confirmed"} <= {*candidates, *chosen}:
        candidates.pop("infected", None)
    bare = [column for column in own if roles.get(column, "named") is None]
    if bare and reading.place and not {*chosen, *candidates} - {"recovered", "deaths"}:
        advice = f"Pass confirmed={header[bare[0]]!r} to confirm it, or deaths={header[bare[0]]!r}."
        candidates.setdefault(unnamed_role(reading, advice), bare)
    for role, columns in candidates.items():
        if role not in chosen:
            chosen[role] = best(grid, role, columns, reading)
    if not chosen:
        raise which_count(grid, free, reading.place)
    return chosen


def unnamed_role(reading: Reading, advice: str) -> str:
    """What the counts are if no heading says: what the file's name says, or confirmed cases."""
    role = next(filter(None, map(headers.role_in_name, reading.titles)), None)
    if role is None:
        reading.doubt(
            f"Nothing says what this table counts, so it was read as confirmed cases. {advice}"
        )
    return role or "confirmed"


def _of_same_place(
    grid: Grid, free: list[int], chosen: dict[str, int], reading: Reading
) -> list[int]:
    """If the user named "Avon_Cases", and Avon is one place among others, its own columns."""
    named = [grid.header[column] for column in chosen.values()]
    owners, roles = set(map(headers.owner, named)), set(map(headers.owned_role, named))
    if not owners or "" in owners:
        return []
    same = [each for each in free if headers.owner(grid.header[each]) in owners]
    rivals = [name for each, name in amounts(grid, free).items() if each not in same]
    # "Total_Deaths" beside a proper name is every place's, but beside "zika cases" it is not.
    totals = [name for name in (*named, *rivals) if "total" in headers.words(name)]
    is_name = not named[0].islower() and (any(roles) or any(map(headers.owner, rivals)))
    is_part = is_name and totals and totals[0] not in named
    has_twin = (roles - {None}) & set(map(headers.owned_role, rivals))
    has_pair = any(headers.owned_role(grid.header[each]) for each in same)
    if (
        is_part
        and not (has_twin or has_pair)
        and (role := headers.role_of(totals[0])) in TOTALS[1:]
    ):
        reading.doubt(
            f"{totals[0]!r} was left unread, since {named[0]!r} may be one place among several. "
            f"If they belong together, pass {role}={totals[0]!r}."
        )
    return [*chosen.values(), *same] if is_part or has_twin or has_pair else []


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
    names = list(amounts(grid, free).values())
    if places := owners(names):
        return which_column(places, place)
    names.sort(
        key=lambda name: ("%" in name, not headers.owned_role(name), "total" not in name.lower())
    )
    sentences = [f"None of the columns {listed(grid.header, 30)} is known as a count."]
    clock = [grid.column(each) for each in range(len(grid.header)) if each not in free]
    dates_repeat = clock and Column.count_different(clock) < len(grid)
    if not names or dates_repeat or any(map(headers.is_personal, grid.header)):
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
