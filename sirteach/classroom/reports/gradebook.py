"""A line for each student, and the gradebook as CSV and as an Excel workbook."""

import datetime
import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.marking import Marks
from sirteach.classroom.roster import Student
from sirteach.classroom.safe_files import points, zip_bytes
from sirteach.classroom.submissions.inbox import Upload
from sirteach.classroom.submissions.matching import Entry
from sirteach.classroom.submissions.senders import Sender


@dataclass(frozen=True)
class GradeLine:
    """One student's marks, from `file`. `flags` maps each short label to its explanation."""

    student: Student
    marks: Marks
    file: str = ""
    sender: Sender | None = None
    flags: Mapping[str, str] = field(default_factory=dict)

    @property
    def total(self) -> float | None:
        return self.marks.total

    @property
    def status(self) -> str:
        words = [*self.flags, *(["late"] if self.sender and self.sender.late else [])]
        return self.marks.status + (f" ({'; '.join(words)})" if words else "")

    @property
    def concerns(self) -> list[str]:
        """A sentence on each thing that the instructor should look at."""
        is_blank = self.marks.problem and self.total is None
        problem = [f"{self.file} was not graded: {self.marks.problem}."] if is_blank else []
        return [*problem, *self.flags.values()]


def settle(entry: Entry, marked: Sequence[tuple[Upload, Marks]], out_of: float) -> GradeLine:
    """A student's line, from the marks of each of their files. Of several, the best counts."""
    if not marked:
        return GradeLine(entry.student, Marks(status="missing"))
    ranked = sorted(marked, key=lambda pair: (bool(pair[1].problem), -_score(pair[1])))
    (upload, marks), *others = ranked
    flags = dict(entry.flags)
    if marks.problem and marks.results:
        flags["no answers"] = f"{upload.path} may be the wrong file: {marks.problem}."
    rivals = [f"{each.path} earns {points(_score(m))}" for each, m in ranked if not m.problem]
    if len(rivals) > 1:
        flags[f"{len(rivals)} submissions"] = (
            f"There are {len(rivals)} submissions, and the best counts: {'; '.join(rivals)}."
        )
    if unused := [f"{each.path} was not used: {m.problem}." for each, m in others if m.problem]:
        flags["other files"] = " ".join(unused)
    if marks.missing_libraries and marks.total != out_of:
        flags["library missing"] = (
            f"The code imports {', '.join(marks.missing_libraries)}, which this computer lacks. "
            "If that cost marks, install it and add --regrade."
        )
    return GradeLine(entry.student, marks, upload.path, entry.sender, flags)


def _score(marks: Marks) -> float:
    """The score to rank by. An unreadable file beats a zero, so that the instructor hears of it."""
    return 1e-9 if marks.total is None else marks.total


def table(assignment: Assignment, lines: Sequence[GradeLine]) -> list[list[object]]:
    """The header and a row for each student. Where there are no marks, the cells are None."""
    ids = [exercise.id for exercise in assignment.exercises]
    rows: list[list[object]] = [["id", "name", "status", *ids, "total", "max"]]
    for line in lines:
        scores: list[object] = [float(each.score) for each in line.marks.results]
        scores = scores or [None] * len(ids)
        student = line.student
        rows.append(
            [student.id, student.name, line.status, *scores, line.total, float(assignment.points)]
        )
    return rows


def as_workbook(rows: Sequence[Sequence[object]]) -> bytes:
    """Unlike a CSV file, a workbook can tell Excel that 007 is text."""
    import openpyxl
    from openpyxl.writer.excel import ExcelWriter

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "grades", "C2"
    for row in rows:
        sheet.append(row)
    for column in sheet.columns:
        longest = max(len(str(cell.value)) for cell in column)
        sheet.column_dimensions[column[0].column_letter].width = min(longest, 40) + 2
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type, cell.number_format = "s", "@"  # even if it starts with =
    # With fixed dates in it, the same grades always make the same file.
    book.properties.created = book.properties.modified = datetime.datetime(2000, 1, 1)
    packed = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(packed, "w")).save()
    with zipfile.ZipFile(packed) as archive:
        return zip_bytes({name: archive.read(name) for name in archive.namelist()})
