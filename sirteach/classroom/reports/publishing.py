"""Fill the output folder: gradebook, feedback pages, class report and the platform's file."""

import datetime
import io
import zipfile
from collections.abc import Sequence
from pathlib import Path

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.reports import pages
from sirteach.classroom.reports.graded_folder import OutputFolder
from sirteach.classroom.reports.platforms import CanvasGradebook, Worksheet
from sirteach.classroom.safe_files import csv_bytes, file_names, numbered, zip_bytes
from sirteach.classroom.submissions.entry import Entry

FEEDBACK = "feedback"
_LABELS = {
    "grades.csv": "Gradebook",
    "grades.xlsx": "As a workbook",
    "report.html": "Class report",
    "canvas.csv": "Import in Canvas",
    "moodle.csv": "Upload to Moodle",
}
_MOST_MISSING_NAMED = 20


def publish(
    assignment: Assignment,
    entries: Sequence[Entry],
    strays: Sequence[str],
    output: OutputFolder,
    canvas: CanvasGradebook,
    moodle: Worksheet | None,
) -> tuple[dict[str, Path], list[str]]:
    """Write everything. Return the main files by label, and notes for the instructor to read."""
    table = _gradebook(assignment, entries)
    files = {"grades.csv": csv_bytes(table), "grades.xlsx": _workbook(table)}
    notes = [f"{entry.student}: {concern}" for entry in entries for concern in entry.concerns]
    notes += [*strays, *_missing(entries)]
    totals = [(each, each.marks.total) for each in entries if each.marks.total is not None]
    for name, platform in (("canvas.csv", canvas), ("moodle.csv", moodle)):
        data, remarks = platform.filled(totals, assignment.points) if platform else (None, [])
        files |= {name: data} if data else {}
        notes += remarks
    if not moodle and any(each.sender and each.sender.platform == "Moodle" for each in entries):
        notes.append("To fill in Moodle's grading worksheet, run again with --moodle FILE.")
    paths = _page_paths(entries)
    files["report.html"] = pages.report(assignment, entries, paths, notes)
    for path, entry in zip(paths, entries, strict=True):
        files[path] = pages.feedback(assignment, entry)
    folder, places = output.folder, output.write(files)
    notes += [
        f"{folder / name} has been edited, so it was left as it is. The new one is {folder / new}."
        for name, new in places.items()
        if new != name
    ]
    written = {label: folder / places[name] for name, label in _LABELS.items() if name in places}
    return {**written, "Feedback pages": folder / FEEDBACK}, notes


def _gradebook(assignment: Assignment, entries: Sequence[Entry]) -> list[list[object]]:
    """The header and a row for each student. Where there are no marks, the cells are None."""
    ids, out_of = [exercise.id for exercise in assignment.exercises], float(assignment.points)
    blanks = [None] * len(ids)
    rows: list[list[object]] = [["id", "name", "status", *ids, "total", "max"]]
    for entry in entries:
        student, marks = entry.student, entry.marks
        scores = [float(each.score) for each in marks.results] or blanks
        rows.append([student.id, student.name, entry.status, *scores, marks.total, out_of])
    return rows


def _workbook(rows: Sequence[Sequence[object]]) -> bytes:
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


def _missing(entries: Sequence[Entry]) -> list[str]:
    missing = [str(entry.student) for entry in entries if entry.marks.status == "missing"]
    more = len(missing) - _MOST_MISSING_NAMED
    named = "; ".join(missing[:_MOST_MISSING_NAMED]) + (f"; and {more} more" if more > 0 else "")
    return [f"Nothing came from {named}."] if missing else []


def _page_paths(entries: Sequence[Entry]) -> list[str]:
    """Without a roster, two students may have typed the same id."""
    labels = list(numbered((entry.student.id for entry in entries), "{} {}"))
    names = file_names(labels)
    return [f"{FEEDBACK}/{names[label]}.html" for label in labels]
