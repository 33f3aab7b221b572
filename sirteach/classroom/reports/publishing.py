"""Fill the output folder: gradebook, feedback pages, class report and the platform's file."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.reports import gradebook, pages
from sirteach.classroom.reports.canvas import CanvasGradebook
from sirteach.classroom.reports.gradebook import Line
from sirteach.classroom.reports.graded_folder import OutputFolder
from sirteach.classroom.reports.moodle import Worksheet
from sirteach.classroom.safe_text import file_names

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
    lines: Sequence[Line],
    strays: Sequence[str],
    output: OutputFolder,
    canvas: CanvasGradebook,
    moodle: Worksheet | None,
) -> tuple[dict[str, Path], list[str]]:
    """Write everything. Returns the main files by what they are, and what needs a look."""
    files = {
        "grades.csv": gradebook.as_csv(assignment, lines),
        "grades.xlsx": gradebook.as_workbook(assignment, lines),
    }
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


def _missing(lines: Sequence[Line]) -> list[str]:
    missing = [str(line.student) for line in lines if line.marks.status == "missing"]
    more = len(missing) - _MOST_MISSING_NAMED
    named = "; ".join(missing[:_MOST_MISSING_NAMED]) + (f"; and {more} more" if more > 0 else "")
    return [f"Nothing came from {named}."] if missing else []


def _page_paths(lines: Sequence[Line]) -> list[str]:
    """Without a roster, two students may have typed the same id."""
    seen: Counter[str] = Counter()
    labels = []
    for line in lines:
        id = line.student.id
        seen[id] += 1
        labels.append(id if seen[id] == 1 else f"{id} {seen[id]}")
    names = file_names(labels)
    return [f"{FEEDBACK}/{names[label]}.html" for label in labels]
