"""Make the graded folder's files from the record of the class, with notes for the instructor."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook.entry import TOTAL
from sirteach.classroom.gradebook.line import Line, shown
from sirteach.classroom.gradebook.merging import Change
from sirteach.classroom.gradebook.record import Record
from sirteach.classroom.platforms import handback
from sirteach.classroom.platforms.canvas import CanvasGradebook
from sirteach.classroom.platforms.moodle import Worksheet
from sirteach.classroom.reports import pages, sheets
from sirteach.classroom.reports.graded_folder import page_paths
from sirteach.classroom.safe_files import csv_bytes

LABELS = {
    "grades.csv": "Gradebook",
    "grades.xlsx": "As a workbook",
    "written.xlsx": "To mark by hand",
    "changes.csv": "All changes",
    "report.html": "Class report",
    "canvas.csv": "Import in Canvas",
    "canvas_feedback.zip": "Re-upload in Canvas",
    "moodle.csv": "Upload to Moodle",
    "moodle_feedback.zip": "Feedback for Moodle",
}
_MOST_NAMED = 20


def files_of(
    record: Record,
    assignment: Assignment,
    platforms: Mapping[str, CanvasGradebook | Worksheet | None],
    strays: Sequence[str],
) -> tuple[dict[str, bytes], list[str]]:
    """The files by name, and the notes. The entries learn what is exported for them."""
    lines = [Line(assignment, entry) for entry in record.entries]
    notes = [f"{line.entry.student}: {concern}" for line in lines for concern in line.concerns]
    notes += [*strays, *_roll_calls(lines)]
    files, remarks = handback.zips(lines)
    notes += remarks
    for name, platform in platforms.items():
        data, remarks = platform.filled(lines, assignment.points) if platform else (None, [])
        files |= {f"{name.lower()}.csv": data} if data else {}
        notes += dict.fromkeys(remarks)
    used = {*record.lists, *(each.sender.platform for each in record.entries if each.sender)}
    notes += [
        f"To carry the marks to {name}, download its file afresh and add --{name.lower()} FILE."
        for name, platform in platforms.items()
        if name in used and not platform
    ]
    if record.changes:
        files["changes.csv"] = csv_bytes(sheets.changes(record.changes))
    paths = page_paths(entry.student for entry in record.entries)
    changed = list(sentences_on(record.changes[record.told :]))
    files["report.html"] = pages.report(assignment, lines, paths, notes, changed)
    files |= {path: pages.feedback(line) for path, line in zip(paths, lines, strict=True)}
    tables = {"written": sheets.written_answers(assignment, lines)}
    for name, rows in {**tables, "grades": sheets.gradebook(assignment, lines)}.items():
        if rows:
            files |= {f"{name}.xlsx": sheets.workbook(name, rows), f"{name}.csv": csv_bytes(rows)}
    return files, notes


def sentences_on(changes: Sequence[Change]) -> Iterator[str]:
    """One sentence for each student whose marks changed."""
    for (_, id, name), theirs in groupby(changes, lambda each: (each.run, each.id, each.name)):
        ordered = sorted(theirs, key=lambda each: each.what != TOTAL)
        if ordered[0].what == TOTAL and ordered[0].before == shown(None):
            ordered = ordered[:1]
        marks = ", ".join(f"{each.what} from {each.before} to {each.after}" for each in ordered)
        reasons = dict.fromkeys(why for each in ordered for why in each.why.split("; "))
        yield f"{f'{name} ({id})' if name else id}: {marks}. Why: {'; '.join(reasons)}."


def _roll_calls(lines: Sequence[Line]) -> Iterator[str]:
    """What is true of many students at once is said once."""
    named = defaultdict(list)
    for line in lines:
        entry = line.entry
        facts = {
            "Nothing came from {}.": entry.marks.status == "missing" and line.total is None,
            "Late work came from {}.": entry.is_late,
            "No mark is exported for {}, whose files have no answers.": "no answers" in entry.flags
            and not line.by_hand,
            "The total is incomplete, and is not exported, for {}. Give the marks that it lacks "
            "with --overrides.": bool(line.unmarked),
        }
        for sentence in filter(facts.get, facts):
            named[sentence].append(str(entry.student))
    for sentence, students in named.items():
        more = len(students) - _MOST_NAMED
        rest = f"; and {more} more" if more > 0 else ""
        yield sentence.format("; ".join(students[:_MOST_NAMED]) + rest)
