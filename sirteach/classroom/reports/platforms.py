"""The files that carry the totals back to Canvas and to Moodle."""

import re
from collections.abc import Sequence
from pathlib import Path

from sirteach import _checks
from sirteach.classroom import roster
from sirteach.classroom.roster import Student, columns, run_together
from sirteach.classroom.safe_files import csv_bytes, points
from sirteach.classroom.submissions.entry import Entry
from sirteach.tables.rows import Row, read_table, simplify

# Students without a total are left out, since importing a blank would erase a grade.
Totals = Sequence[tuple[Entry, float]]

_ASSIGNMENT_COLUMN = re.compile(r"(.*) \(\d+\)")
_PARTICIPANT = re.compile(r"\D+(\d+)")
_FEWEST_COLUMNS = 3
_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")


class CanvasGradebook:
    """The column to fill, and the students and points from an exported gradebook, if given."""

    def __init__(self, title: str, export: Path | None = None) -> None:
        self.column = title
        self.points_possible: float | None = None
        self.students: list[Student] = []
        if export:
            self._read(export)
        self.directory = {("Canvas", each.canvas_id): each.aliases for each in self.students}

    def filled(self, totals: Totals, out_of: float) -> tuple[bytes | None, list[str]]:
        """The import file, if Canvas's id is known for anyone, and sentences on what it lacks."""
        possible = self.points_possible or out_of
        exported = {student.canvas_id: student for student in self.students}
        rows: list[list[object]] = []
        notes = []
        for entry, total in totals:
            if canvas_id := self._canvas_id(entry):
                student = exported.get(canvas_id, entry.student)
                rows.append([student.name, canvas_id, student.section, total * possible / out_of])
            else:
                notes.append(f"{entry.student} is not in canvas.csv: their Canvas id is not known.")
        if not rows:
            return None, notes if self.students else []
        if possible != out_of:
            notes.append(f"Canvas marks this out of {possible:g}, so canvas.csv is scaled to that.")
        header: list[object] = ["Student", "ID", "Section", self.column]
        top = [header, ["Points Possible", "", "", float(possible)]]
        return csv_bytes([*top, *rows], encoding="utf-8"), notes

    def _canvas_id(self, entry: Entry) -> str:
        if entry.sender and entry.sender.platform == "Canvas":
            return entry.sender.number
        place = _place_in(self.students, entry.student)
        return entry.student.canvas_id or ("" if place is None else self.students[place].canvas_id)

    def _read(self, export: Path) -> None:
        found = read_table(export).under_header(roster.is_canvas_header)
        if found is None:
            raise ValueError(
                f"--canvas {export} is not a Canvas gradebook: it lacks the columns Student, ID "
                "and Section. In Canvas, choose Grades, then Export."
            )
        header, rows = found
        self.students = roster.read_roster(export)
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


class Worksheet:
    """Moodle's offline grading worksheet, as the instructor downloaded it.

    Its headers are in the site's language and must go back as they came. So we find the columns by
    their contents: the grade comes just before the maximum, which is the same number in every row.
    """

    def __init__(self, path: Path) -> None:
        table = read_table(path)
        found = table.under_header(lambda row: sum(map(bool, row)) >= _FEWEST_COLUMNS)
        self._header, self._rows = found or (table.rows[0], [])
        numbers = [_PARTICIPANT.fullmatch(row[0]) for row in self._rows]
        self._numbers = [number[1] for number in numbers if number]
        self._grade = self._grade_column()
        if not self._numbers or not self._grade:
            raise ValueError(
                f"--moodle {path} is not a grading worksheet with grades in points. In the "
                "assignment's submissions, choose Download grading worksheet."
            )
        for row, number in zip(self._rows, numbers, strict=True):
            if not (number and _NUMBER.fullmatch(row.cell(self._grade + 1))):
                raise ValueError(
                    f"{path.name}, line {row.line}: there must be a participant's number first, "
                    "and a maximum grade in points after the grade. Download the worksheet again."
                )
        self._students = list(map(self._student, self._numbers, self._rows))
        self.directory = {("Moodle", each.id): each.aliases for each in self._students}

    def filled(self, totals: Totals, out_of: float) -> tuple[bytes, list[str]]:
        """The worksheet with its grades, and a sentence on each graded student who is not in it."""
        rows = [[row.cell(at) for at in range(len(self._header))] for row in self._rows]
        notes = []
        for entry, total in totals:
            if (place := self._place_of(entry)) is None:
                notes.append(f"{entry.student} is not in the Moodle worksheet.")
            else:  # on Moodle's scale, with the decimal mark that the site uses
                maximum = self._rows[place].cell(self._grade + 1)
                grade = points(total * float(maximum.replace(",", ".")) / out_of)
                rows[place][self._grade] = grade.replace(".", ",") if "," in maximum else grade
        return csv_bytes([self._header, *rows]), notes

    def _grade_column(self) -> int:
        for column in reversed(range(2, len(self._header))):
            cells = {row.cell(column) for row in self._rows}
            if len(cells) == 1 and _NUMBER.fullmatch(cells.pop()):
                return next(iter(columns(self._header, ["grade"])), column - 1)
        return next(iter(columns(self._header, ["grade"])), 0)

    def _student(self, number: str, row: Row) -> Student:
        """An email address shows what it is, whatever the language of its header."""
        headed = [row.cell(at) for at in columns(self._header, roster.ID_TITLES) if at]
        emails = [cell for cell in row[1 : self._grade] if "@" in cell]
        return Student(number, row.cell(1), (*filter(None, headed), *emails))

    def _place_of(self, entry: Entry) -> int | None:
        if (sender := entry.sender) and sender.platform == "Moodle":
            return self._numbers.index(sender.number) if sender.number in self._numbers else None
        return _place_in(self._students, entry.student)


def _place_in(listed: Sequence[Student], student: Student) -> int | None:
    """Find a student on a platform's list by an id, or else by name, if just one row fits."""
    ids, names = {student.id, *student.aliases}, roster.spellings(student.name)
    by_id = [at for at, each in enumerate(listed) if ids & set(each.aliases)]
    found = by_id or [at for at, each in enumerate(listed) if run_together(each.name) in names]
    return found[0] if len(found) == 1 else None
