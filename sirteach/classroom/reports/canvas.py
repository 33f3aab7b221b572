"""A file for the Import button of a Canvas gradebook."""

import re
from collections.abc import Sequence
from pathlib import Path

from sirteach import _checks
from sirteach.classroom.reports.gradebook import GradeLine
from sirteach.classroom.roster import (
    Student,
    is_canvas_header,
    read_roster,
    run_together,
    spellings,
)
from sirteach.classroom.safe_files import csv_bytes
from sirteach.classroom.submissions.matching import Directory
from sirteach.tables.rows import read_table, simplify

_ASSIGNMENT_COLUMN = re.compile(r"(.*) \(\d+\)")


class CanvasGradebook:
    """The column to fill, and the students and points from an exported gradebook, if given."""

    def __init__(self, title: str, export: Path | None = None) -> None:
        self.column = title
        self.points_possible: float | None = None
        self.students: list[Student] = []
        if export:
            self._read(export)

    @property
    def directory(self) -> Directory:
        """Each Canvas user's other ids, by which to find them on a roster."""
        return {("Canvas", each.canvas_id): each.aliases for each in self.students}

    def filled(self, lines: Sequence[GradeLine], out_of: float) -> tuple[bytes | None, list[str]]:
        """The import file, if Canvas's id is known for anyone, and sentences on what it lacks.

        Students without a total are left out, since importing a blank would erase a grade.
        """
        possible = self.points_possible or out_of
        exported = {student.canvas_id: student for student in self.students}
        rows: list[list[object]] = []
        notes = []
        for line in lines:
            if line.total is None:
                continue
            if canvas_id := self._canvas_id(line):
                student = exported.get(canvas_id, line.student)
                score = line.total * possible / out_of
                rows.append([student.name, canvas_id, student.section, score])
            else:
                notes.append(f"{line.student} is not in canvas.csv: their Canvas id is not known.")
        if not rows:
            return None, notes if self.students else []
        if possible != out_of:
            notes.append(f"Canvas marks this out of {possible:g}, so canvas.csv is scaled to that.")
        header: list[object] = ["Student", "ID", "Section", self.column]
        top = [header, ["Points Possible", "", "", float(possible)]]
        return csv_bytes([*top, *rows], encoding="utf-8"), notes

    def _canvas_id(self, line: GradeLine) -> str:
        student = line.student
        if line.sender and line.sender.platform == "Canvas":
            return line.sender.number
        ids = {student.id, *student.aliases}
        found = [each for each in self.students if ids & set(each.aliases)] or [
            each for each in self.students if run_together(each.name) in spellings(student.name)
        ]
        return student.canvas_id or (found[0].canvas_id if len(found) == 1 else "")

    def _read(self, export: Path) -> None:
        found = read_table(export).under_header(is_canvas_header)
        if found is None:
            raise ValueError(
                f"--canvas {export} is not a Canvas gradebook: it lacks the columns Student, ID "
                "and Section. In Canvas, choose Grades, then Export."
            )
        header, rows = found
        self.students = read_roster(export)
        titles = {
            cell: match[1] for cell in header if (match := _ASSIGNMENT_COLUMN.fullmatch(cell))
        }
        wanted = run_together(self.column)
        same = [cell for cell in titles if wanted in map(run_together, (cell, titles[cell]))]
        if len(same) != 1:
            raise ValueError(
                f"{export.name} should have exactly one column for {self.column!r}."
                f"{_checks.did_you_mean(self.column, titles.values())} Name it with "
                f"--canvas-column, from: {', '.join(titles) or 'none; add it in Canvas first'}."
            )
        self.column = same[0]
        for row in rows:
            possible = row.cell(header.index(self.column)).replace(",", ".")
            if simplify(row[0]) == "points possible" and re.fullmatch(r"\d+(\.\d+)?", possible):
                self.points_possible = float(possible)
