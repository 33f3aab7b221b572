"""Marks and comments that a person gives, from a sheet with id, exercise, mark and comment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sirteach import _checks
from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook.entry import EXCUSED, TOTAL, Entry, Mark, Override, text_seen
from sirteach.classroom.people import run_together
from sirteach.classroom.roster import columns
from sirteach.classroom.safe_files import uncelled
from sirteach.tables.rows import Number, Row, Table, read_tables

GROUP = "group: "
AUTOMATIC = "auto"  # in place of a mark, it takes an override back
_NEEDED = ("id", "exercise", "mark")
_NUMBER = re.compile(r"\+?([0-9]+(\.[0-9]*)?|\.[0-9]+|[0-9]+,[0-9]{1,2})")


@dataclass(frozen=True)
class Request:
    """One row. `name` and `answer` come with the sheet of written answers, and guard its ids."""

    where: str
    id: str
    exercise: str
    mark: Mark
    comment: str
    name: str
    answer: str | None


def read_overrides(path: Path, assignment: Assignment) -> list[Request]:
    """The rows that give a mark or a comment, from every sheet that has the columns."""
    tables = read_tables(path)
    headed = [(table, table.under_header(_is_header)) for table in tables]
    if not any(found for _, found in headed):
        raise ValueError(
            f"{tables[0].name} needs the columns id, exercise, mark and comment, but starts with "
            f"{_checks.brief(list(tables[0].rows[0]))}. Head the columns so."
        )
    requests = [
        _request(table, found[0], row, assignment)
        for table, found in headed
        if found
        for row in found[1]
        if row != found[0] and re.search(r"[^-=_\s]", "".join(row))
    ]
    return [each for each in requests if each]


def applied(
    requests: Sequence[Request], entries: Sequence[Entry], assignment: Assignment
) -> list[Entry]:
    """The entries with these overrides, which replace any earlier one of the same mark."""
    written = {each.id for each in assignment.exercises if each.kind == "written"}
    given: dict[tuple[int, str], Request] = {}
    # A row for one member of a group wins over the row for the group.
    for request in sorted(requests, key=lambda each: not _is_for_a_group(each)):
        for at in _places_of(request, entries):
            rival = given.get((at, request.exercise))
            if rival and _is_for_a_group(rival) == _is_for_a_group(request):
                _check_same(rival, request)
            given[at, request.exercise] = request
    entries = list(entries)
    for (at, what), request in given.items():
        overrides = dict(entries[at].overrides)
        old = overrides.get(what, Override(None))
        mark = old.mark if request.mark is None else request.mark
        new = Override(mark, request.comment, old.seen)
        if what in written and request.answer is not None:
            new = replace(new, seen=text_seen(request.answer))
        elif new != old:  # a file that is given again says nothing of work that came since
            new = replace(new, seen=entries[at].work_seen(what, what in written))
        overrides[what] = new
        if request.mark == AUTOMATIC:
            del overrides[what]
        entries[at] = replace(entries[at], overrides=overrides)
    return entries


def _is_header(row: Row) -> bool:
    return len(columns(row, _NEEDED)) == len(_NEEDED)


def _request(table: Table, header: Row, row: Row, assignment: Assignment) -> Request | None:
    def cell(*titles: str) -> str:
        return next((row.cell(at) for at in columns(header, titles)), "")

    where = f"{table.name}{f', sheet {table.sheet}' if table.sheet else ''}, row {row.line}"
    if table.sheet is None and any(row[len(header) :]):
        raise ValueError(
            f"{where} has more cells than the header. Put quotes around a mark or a comment that "
            "holds a comma."
        )
    mark, comment = _mark(cell("mark"), where), uncelled(cell("comment", "comments"))
    if mark is None and not comment:
        return None
    known, asked = [*(each.id for each in assignment.exercises), TOTAL], cell("exercise")
    alike = [id for id in known if id == asked] or [
        id for id in known if id.lower() == asked.lower()
    ]
    if not alike:
        raise ValueError(
            f"{where}: {asked!r} is not an exercise of this assignment."
            f"{_checks.did_you_mean(asked, known)} Write one of {', '.join(known)}."
        )
    answer = cell("answer") if columns(header, ["answer"]) else None
    return Request(where, uncelled(cell("id")), alike[0], mark, comment, cell("name"), answer)


def _mark(cell: str, where: str) -> Mark:
    words = {"": None, EXCUSED.lower(): EXCUSED, AUTOMATIC: AUTOMATIC}
    if cell.lower() in words:
        return words[cell.lower()]
    if _NUMBER.fullmatch(cell) or (isinstance(cell, Number) and float(cell) >= 0):
        return round(float(cell.replace(",", ".")), 2)
    raise ValueError(
        f"{where}: the mark {_checks.brief(cell)} is not a number of points. Write one such as 0 "
        f"or 1.5, or {EXCUSED} to excuse the student, or {AUTOMATIC} to take an override back."
    )


def _is_for_a_group(request: Request) -> bool:
    return request.id.lower().startswith(GROUP.strip())


def _places_of(request: Request, entries: Sequence[Entry]) -> list[int]:
    id, students = request.id.casefold(), list(enumerate(each.student for each in entries))
    if _is_for_a_group(request):
        group = id.partition(":")[2].strip()
        found = [at for at, each in enumerate(entries) if each.group.casefold() == group != ""]
    else:
        found = [at for at, each in students if each.id.casefold() == id]
        found = found or [at for at, each in students if id in each.institution_ids]
        found = found or [at for at, each in students if f"{each.id}.0" == id]
    if not found:
        ids = [each.id for _, each in students]
        raise ValueError(
            f"{request.where}: nobody in the gradebook has the id {request.id!r}."
            f"{_checks.did_you_mean(request.id, ids)} A spreadsheet may have dropped its zeros."
        )
    if _is_for_a_group(request):
        return found
    # Excel turns 007 into 7, which may be someone else's id.
    named = [at for at, each in students if run_together(request.name) in each.spellings]
    fitting = [at for at in found if at in named or not named]
    if len(fitting) != 1:
        whose = " and ".join(str(entries[at].student) for at in found)
        raise ValueError(
            f"{request.where}: the id {request.id} is that of {whose}. Correct the id, or say whom "
            "you mean in a column headed name."
        )
    return fitting


def _check_same(first: Request, second: Request) -> None:
    if (first.mark, first.comment) != (second.mark, second.comment):
        raise ValueError(
            f"{second.where} gives {second.id} another mark or comment for {second.exercise} than "
            f"{first.where} does. Delete one of them."
        )
