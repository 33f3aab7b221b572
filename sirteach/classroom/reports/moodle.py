"""Moodle's offline grading worksheet, filled in.

Its headers are in the site's language and must go back as they came. So we find the columns by
their contents: the grade comes just before the maximum, which is the same number in every row.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from sirteach.classroom.reports.gradebook import GradeLine
from sirteach.classroom.roster import columns, id_columns, run_together, spellings
from sirteach.classroom.safe_files import csv_bytes, points
from sirteach.classroom.submissions.matching import Directory
from sirteach.tables.rows import Row, read_table

_PARTICIPANT = re.compile(r"\D+(\d+)")
_FEWEST_COLUMNS = 3
_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")


class Worksheet:
    """The worksheet that the instructor downloaded."""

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

    @property
    def directory(self) -> Directory:
        """Each participant's email address and ids, by which to find them on a roster."""
        return {
            ("Moodle", number): self._ids(row)
            for number, row in zip(self._numbers, self._rows, strict=True)
        }

    def filled(self, lines: Sequence[GradeLine], out_of: float) -> tuple[bytes, list[str]]:
        """The worksheet with its grades, and a sentence on each graded student who is not in it."""
        rows = [[row.cell(at) for at in range(len(self._header))] for row in self._rows]
        notes = []
        for line in lines:
            if line.total is None:
                continue
            if (place := self._place_of(line)) is None:
                notes.append(f"{line.student} is not in the Moodle worksheet.")
            else:
                rows[place][self._grade] = self._scaled(line.total, out_of, self._rows[place])
        return csv_bytes([self._header, *rows]), notes

    def _grade_column(self) -> int:
        for column in reversed(range(2, len(self._header))):
            cells = {row.cell(column) for row in self._rows}
            if len(cells) == 1 and _NUMBER.fullmatch(cells.pop()):
                return next(iter(columns(self._header, ["grade"])), column - 1)
        return next(iter(columns(self._header, ["grade"])), 0)

    def _ids(self, row: Row) -> list[str]:
        """An email address shows what it is, whatever the language of its header."""
        headed = [row.cell(at) for at in id_columns(self._header) if at]
        return [*filter(None, headed), *(cell for cell in row[1 : self._grade] if "@" in cell)]

    def _place_of(self, line: GradeLine) -> int | None:
        sender, student = line.sender, line.student
        if sender and sender.platform == "Moodle":
            return self._numbers.index(sender.number) if sender.number in self._numbers else None
        ids, names = {student.id, *student.aliases}, spellings(student.name)
        rows = list(enumerate(self._rows))
        found = [at for at, row in rows if ids.intersection(self._ids(row))] or [
            at for at, row in rows if run_together(row.cell(1)) in names
        ]
        return found[0] if len(found) == 1 else None

    def _scaled(self, total: float, out_of: float, row: Row) -> str:
        """The total on Moodle's scale, with the decimal mark that the site uses."""
        maximum = row.cell(self._grade + 1)
        grade = points(total * float(maximum.replace(",", ".")) / out_of)
        return grade.replace(".", ",") if "," in maximum else grade
