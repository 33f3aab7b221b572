"""Fill the output folder: gradebook, feedback pages, class report and the platform's file."""

from collections.abc import Sequence
from pathlib import Path

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.reports import gradebook, pages
from sirteach.classroom.reports.canvas import CanvasGradebook
from sirteach.classroom.reports.gradebook import GradeLine
from sirteach.classroom.reports.graded_folder import OutputFolder
from sirteach.classroom.reports.moodle import Worksheet
from sirteach.classroom.safe_files import csv_bytes, file_names, numbered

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
    lines: Sequence[GradeLine],
    strays: Sequence[str],
    output: OutputFolder,
    canvas: CanvasGradebook,
    moodle: Worksheet | None,
) -> tuple[dict[str, Path], list[str]]:
    """Write everything. Return the main files by label, and notes for the instructor to read."""
    table = gradebook.table(assignment, lines)
    files = {"grades.csv": csv_bytes(table), "grades.xlsx": gradebook.as_workbook(table)}
    notes = [f"{line.student}: {concern}" for line in lines for concern in line.concerns]
    notes += [*strays, *_missing(lines)]
    for name, platform in (("canvas.csv", canvas), ("moodle.csv", moodle)):
        data, remarks = platform.filled(lines, assignment.points) if platform else (None, [])
        files |= {name: data} if data else {}
        notes += remarks
    if not moodle and any(line.sender and line.sender.platform == "Moodle" for line in lines):
        notes.append("To fill in Moodle's grading worksheet, run again with --moodle FILE.")
    paths = _page_paths(lines)
    files["report.html"] = pages.report(assignment, lines, paths, notes)
    for path, line in zip(paths, lines, strict=True):
        files[path] = pages.feedback(assignment, line)
    places = output.write(files)
    output.remove_stale()
    written = {label: places[name] for name, label in _LABELS.items() if name in places}
    return {**written, "Feedback pages": output.folder / FEEDBACK}, notes + output.notes


def _missing(lines: Sequence[GradeLine]) -> list[str]:
    missing = [str(line.student) for line in lines if line.marks.status == "missing"]
    more = len(missing) - _MOST_MISSING_NAMED
    named = "; ".join(missing[:_MOST_MISSING_NAMED]) + (f"; and {more} more" if more > 0 else "")
    return [f"Nothing came from {named}."] if missing else []


def _page_paths(lines: Sequence[GradeLine]) -> list[str]:
    """Without a roster, two students may have typed the same id."""
    labels = list(numbered((line.student.id for line in lines), "{} {}"))
    names = file_names(labels)
    return [f"{FEEDBACK}/{names[label]}.html" for label in labels]
