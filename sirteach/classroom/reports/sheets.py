"""The gradebook, the written answers to mark, and the list of changes, as CSV and xlsx."""

import datetime
import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import astuple

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook.line import Line
from sirteach.classroom.gradebook.merging import Change
from sirteach.classroom.gradebook.overrides import GROUP
from sirteach.classroom.safe_files import zip_bytes

Rows = list[list[object]]

_WIDEST = 70  # characters; longer text is wrapped
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def gradebook(assignment: Assignment, lines: Sequence[Line]) -> Rows:
    """The header and a row for each student. Where there are no marks, the cells are None."""
    ids = [exercise.id for exercise in assignment.exercises]
    rows: Rows = [["id", "name", "status", *ids, "total", "max", "comments by hand"]]
    for line in lines:
        student, marks = line.entry.student, [*line.scores.values(), line.shown_total, line.out_of]
        rows.append([student.id, student.name, line.status, *marks, " | ".join(line.comments)])
    return rows if any(line.comments for line in lines) else [row[:-1] for row in rows]


def written_answers(assignment: Assignment, lines: Sequence[Line]) -> Rows:
    """The answers that wait for a mark, question by question, with one row for a group."""
    rows: Rows = []
    for exercise in (each for each in assignment.exercises if each.kind == "written"):
        groups = set()
        for line in lines:
            entry = line.entry
            if exercise.id in (*line.unmarked, *line.stale) and entry.group not in groups:
                who = (
                    [f"{GROUP}{entry.group}", ""]
                    if entry.group
                    else [entry.student.id, entry.student.name]
                )
                answer = entry.writing(exercise.id)
                rows.append(
                    [*who, exercise.id, answer, None, float(exercise.points), None, entry.file]
                )
                groups |= {entry.group} - {""}
    header: list[object] = ["id", "name", "exercise", "answer", "mark", "out of", "comment", "file"]
    return [header, *rows] if rows else []


def changes(listed: Sequence[Change]) -> Rows:
    header: list[object] = ["run", "id", "name", "exercise", "before", "after", "why"]
    return [header, *(list(astuple(each)) for each in listed)]


def workbook(title: str, rows: Rows) -> bytes:
    """Unlike a CSV file, a workbook can tell Excel that 007 is text."""
    import openpyxl
    from openpyxl.styles import Alignment
    from openpyxl.writer.excel import ExcelWriter

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "C2"
    for row in rows:
        sheet.append(
            [_NOT_IN_XML.sub(" ", each) if isinstance(each, str) else each for each in row]
        )
    wrapped = Alignment(wrap_text=True, vertical="top")
    for column in sheet.columns:
        longest = (
            30 if column[0].value == "comment" else max(len(str(cell.value)) for cell in column)
        )
        sheet.column_dimensions[column[0].column_letter].width = min(longest, _WIDEST) + 2
        for cell in column:
            cell.alignment = wrapped
            if isinstance(cell.value, str):
                cell.data_type = "s"  # even if it starts with =
                if len(cell.value) < 255:  # Excel shows a longer cell of this format as ###
                    cell.number_format = "@"
    # With fixed dates in it, the same grades always make the same file.
    book.properties.created = book.properties.modified = datetime.datetime(2000, 1, 1)
    packed = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(packed, "w")).save()
    with zipfile.ZipFile(packed) as archive:
        return zip_bytes({name: archive.read(name) for name in archive.namelist()})
