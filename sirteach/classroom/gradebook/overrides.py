"""Marks and comments that a person gives, from a sheet with id, exercise, mark and comment."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sirteach import _checks
from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook.entry import EXCUSED, TOTAL, Entry, Mark, Override, text_seen
from sirteach.classroom.people import Student, run_together
from sirteach.classroom.roster import as_id, columns, warn_of_accents
from sirteach.classroom.safe_files import key_of, uncelled
from sirteach.tables.rows import Number, Percent, Row, Table, read_tables

GROUP = "group: "
AUTOMATIC = "auto"  # in place of a mark, it takes an override back
_NEEDED = ("id", "exercise", "mark")
_NUMBER = re.compile(r"\+?([0-9]+(\.[0-9]*)?|\.[0-9]+|[0-9]+,[0-9]{1,2})")


@dataclass(frozen=True)
class Request:
    """One row. `name` and `answer` come with the sheet of written answers, and guard its ids."""

    file: str
    where: str
    id: str
    exercise: str
    mark: Mark
    comment: str
    name: str
    answer: str | None

    @property
    def digest(self) -> str:
        return key_of([self.mark, self.comment, text_seen(self.answer or "")])

    def holds_in(self, entry: Entry) -> bool:
        now = entry.overrides.get(self.exercise, Override(AUTOMATIC, self.comment))
        return self.mark in (None, now.mark) and self.comment in ("", now.comment)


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
    if blank := requests.count(None):
        warnings.warn(
            f"{tables[0].name} has no mark or comment on {blank} of {len(requests)} rows.",
            stacklevel=2,
        )
    warn_of_accents(tables[0], (each.comment for each in requests if each))
    return [each for each in requests if each]


def applied(
    requests: Sequence[Request],
    entries: Sequence[Entry],
    assignment: Assignment,
    listed: Sequence[Student],
) -> tuple[list[Entry], list[str]]:
    """The entries with these overrides, which replace earlier ones, and notes on any that do not.

    A sheet is often given again with a few more rows. Its old rows must not undo what came since.
    `listed` are the people on the platforms' lists, who may not be in the gradebook yet.
    """
    entries, notes = list(entries), []
    fresh: list[tuple[int, Request]] = []
    for file in dict.fromkeys(each.file for each in requests):
        rows = [
            (at, r) for r in requests if r.file == file for at in _places_of(r, entries, listed)
        ]
        for at, request in _one_each(rows):
            entry, key = entries[at], f"{request.exercise} in {file}"
            if entry.rows_read.get(key) != request.digest:
                entries[at] = replace(entry, rows_read={**entry.rows_read, key: request.digest})
                fresh.append((at, request))
            elif not request.holds_in(entry):
                notes.append(
                    f"{request.where} was read before, and a later override for {entry.student} "
                    "has replaced it. To go back to it, give it in another file."
                )
    for at, request in _one_each(fresh):
        entries[at] = _overridden(entries[at], request, request.exercise in assignment.written)
    return entries, notes


def _one_each(rows: Sequence[tuple[int, Request]]) -> list[tuple[int, Request]]:
    """One row for each student's mark. That of a member wins over that of their group."""
    chosen: dict[tuple[int, str], tuple[int, Request]] = {}
    for at, request in sorted(rows, key=lambda row: not _is_for_a_group(row[1])):
        _, rival = chosen.get((at, request.exercise), (at, request))
        if _is_for_a_group(rival) == _is_for_a_group(request):
            _check_same(rival, request)
        chosen[at, request.exercise] = at, request
    return list(chosen.values())


def _overridden(entry: Entry, request: Request, is_written: bool) -> Entry:
    what, overrides = request.exercise, dict(entry.overrides)
    old = overrides.pop(what, Override(None))
    if request.mark is None:
        overrides[what] = replace(old, comment=request.comment)
    elif request.mark != AUTOMATIC:
        seen = entry.work_seen(what, is_written)
        kept = old.comment if old.mark in (None, request.mark) else ""
        if is_written and request.answer is not None:
            seen = text_seen(request.answer)
        overrides[what] = Override(request.mark, request.comment or kept, seen)
    return replace(entry, overrides=overrides)


def _is_header(row: Row) -> bool:
    return len(columns(row, _NEEDED)) == len(_NEEDED)


def _request(table: Table, header: Row, row: Row, assignment: Assignment) -> Request | None:
    def cell(*titles: str) -> str:
        return row.first(columns(header, titles))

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
    return Request(
        table.name, where, uncelled(cell("id")), alike[0], mark, comment, cell("name"), answer
    )


def _mark(cell: str, where: str) -> Mark:
    words = {"": None, EXCUSED.lower(): EXCUSED, AUTOMATIC: AUTOMATIC}
    if cell.lower() in words:
        return words[cell.lower()]
    if isinstance(cell, Percent):
        cell = f"{float(cell):.0%}"
    if _NUMBER.fullmatch(cell) or (isinstance(cell, Number) and float(cell) >= 0):
        return round(float(cell.replace(",", ".")), 2)
    raise ValueError(
        f"{where}: the mark {_checks.brief(cell)} is not a number of points. Write one such as 0 "
        f"or 1.5, or {EXCUSED} to excuse the student, or {AUTOMATIC} to take an override back."
    )


def _is_for_a_group(request: Request) -> bool:
    return request.id.lower().startswith(GROUP.strip())


def _places_of(request: Request, entries: Sequence[Entry], listed: Sequence[Student]) -> list[int]:
    """Where in the gradebook the student is, or the members of the group."""
    id = request.id.casefold()
    if _is_for_a_group(request):
        group = id.partition(":")[2].strip()
        found = [at for at, each in enumerate(entries) if each.group.casefold() == group != ""]
    else:
        found = _students_meant(request, [each.student for each in entries], listed)
    if not found:
        groups = [GROUP + each.group for each in entries if each.group]
        known = [each.student.id for each in entries] + groups
        zeros = " A spreadsheet may have dropped its zeros." * id.isdecimal()
        raise ValueError(
            f"{request.where}: nobody in the gradebook has the id {request.id!r}."
            f"{_checks.did_you_mean(request.id, known)}{zeros} Correct it or delete the row."
        )
    return found


def _students_meant(
    request: Request, students: Sequence[Student], listed: Sequence[Student]
) -> list[int]:
    """The place of the one student with that id, if anyone has it. A doubt is refused."""
    id, name = request.id.casefold(), run_together(request.name)
    ids = {id, as_id(id)}
    found = [at for at, s in enumerate(students) if ids & {s.id.casefold(), *s.institution_ids}]
    if not found:
        return []
    # Excel turns 007 into 7, which may be someone else's id.
    named = [at for at, each in enumerate(students) if name in each.spellings]
    fitting = [at for at in found if at in named or not named]
    people = [students[at] for at in found]
    if not (named or any(id in each.institution_ids for each in people)):  # a platform's number
        people += [each for each in listed if id in each.institution_ids][:1]
    if len(fitting) != 1 or len(people) > len(found):
        whose = " and ".join(map(str, people))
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
