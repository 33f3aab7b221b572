"""Canvas's gradebook, as it is exported and as it is imported."""

import re
from collections.abc import Sequence
from pathlib import Path

from sirteach import _checks
from sirteach.classroom import roster
from sirteach.classroom.gradebook.entry import Entry
from sirteach.classroom.gradebook.line import Line
from sirteach.classroom.people import Student, run_together
from sirteach.classroom.platforms.carrying import NUMBER, mark_to_write, number, share_of
from sirteach.classroom.safe_files import csv_bytes
from sirteach.tables.rows import read_table, simplify

_ASSIGNMENT_COLUMN = re.compile(r"(.*) \(\d+\)")
_WITHOUT_AN_EXPORT = (
    "canvas.csv was made without Canvas's gradebook, so importing it would replace any mark or EX "
    "that was given there. To keep those, run again with --canvas FILE."
)


class CanvasGradebook:
    """The column to fill, and the students, points and marks of an exported gradebook, if given."""

    def __init__(self, title: str, export: Path | None = None) -> None:
        self.column = title
        self.points_possible: float | None = None
        self.students: list[Student] = []
        self._marks: dict[str, str] = {}
        if export:
            self._read(export)

    def filled(self, lines: Sequence[Line], out_of: float) -> tuple[bytes | None, list[str]]:
        """The import file, if Canvas's id is known for anyone, and sentences on what it lacks.

        A student with nothing to write is left out, since importing a blank would erase a grade.
        """
        possible = self.points_possible or out_of
        exported = {student.canvas_id: student for student in self.students}
        rows: list[list[object]] = []
        notes: list[str] = []
        for line in lines:
            id = _canvas_id(line.entry)
            if id and (id in exported or not exported):
                mark = mark_to_write(line, "Canvas", self._marks.get(id, ""), possible, notes)
                student = exported.get(id, line.entry.student)
                rows += [] if mark is None else [[student.name, id, student.section, mark]]
            elif share_of(line) is not None:
                why = "they are not in the gradebook" if id else "their Canvas id is not known"
                notes.append(f"{line.entry.student} is not in canvas.csv: {why}.")
        if not exported:
            if not rows:
                return None, []
            notes.append(_WITHOUT_AN_EXPORT)
        if possible != out_of:
            notes.append(f"Canvas marks this out of {possible:g}, so canvas.csv is scaled to that.")
        header: list[object] = ["Student", "ID", "Section", self.column]
        top = [header, ["Points Possible", "", "", float(possible)]]
        return csv_bytes([*top, *rows], encoding="utf-8"), notes

    def _read(self, export: Path) -> None:
        found = read_table(export).under_header(roster.is_canvas_header)
        if found is None:
            raise ValueError(
                f"--canvas {export} is not a Canvas gradebook: it lacks the columns Student, ID "
                "and Section. In Canvas, choose Grades, then Export."
            )
        header, rows = found
        titles = {
            cell: match[1] for cell in header if (match := _ASSIGNMENT_COLUMN.fullmatch(cell))
        }
        wanted = run_together(self.column)
        same = [cell for cell in titles if wanted in map(run_together, (cell, titles[cell]))]
        if len(same) != 1:
            hint = "" if same else _checks.did_you_mean(self.column, titles.values())
            raise ValueError(
                f"{export.name} has {len(same)} columns for {self.column!r}.{hint} Name one with "
                f"--canvas-column, from: {', '.join(titles) or 'none; add it in Canvas first'}."
            )
        self.column, self.students = same[0], roster.read_roster(export)
        ids, marks = roster.columns(header, ["id"])[0], header.index(self.column)
        for row in rows:
            self._marks[roster.as_id(row.cell(ids))] = row.cell(marks)
            if simplify(row[0]) == "points possible" and NUMBER.fullmatch(row.cell(marks)):
                self.points_possible = number(row.cell(marks))


def _canvas_id(entry: Entry) -> str:
    """A group's file carries the id of one member, and nothing says which."""
    sender = entry.sender
    is_theirs = sender and sender.platform == "Canvas" and not entry.group
    return entry.student.canvas_id or (sender.number if sender and is_theirs else "")
