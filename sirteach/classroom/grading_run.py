"""One run of `sirteach grade`, from the files that were handed in to the graded folder."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.batch import Batch
from sirteach.classroom.gradebook import merging, overrides
from sirteach.classroom.gradebook.entry import Entry
from sirteach.classroom.gradebook.line import Line
from sirteach.classroom.gradebook.record import Record, load_record
from sirteach.classroom.platforms.canvas import CanvasGradebook
from sirteach.classroom.platforms.moodle import Worksheet
from sirteach.classroom.reports import pages, publishing
from sirteach.classroom.reports.graded_folder import FEEDBACK, OutputFolder
from sirteach.classroom.submissions.cohort import Cohort, Lists
from sirteach.classroom.submissions.inbox import Upload
from sirteach.classroom.submissions.sorting import roster_of, sort_inbox


@dataclass(frozen=True)
class Outcome:
    """What to tell the instructor. `written` has the main files, by their labels."""

    tally: str
    changes: list[str]
    notes: list[str]
    written: dict[str, Path]


def grade(
    assignment: Assignment,
    uploads: Sequence[Upload],
    lists: Lists,
    platforms: Mapping[str, CanvasGradebook | Worksheet],
    requests: Sequence[overrides.Request],
    output: OutputFolder,
    batch: Batch,
) -> Outcome:
    """Mark the uploads, add them to what the folder holds already, and write it all."""
    earlier = load_record(output, assignment)
    if "Canvas" in earlier.lists and "Canvas" not in lists:
        # Marks may have been given there since, and only a new export would show them.
        platforms = {name: each for name, each in platforms.items() if name != "Canvas"}
    lists = {**earlier.lists, **lists}
    submissions, strays = sort_inbox(uploads, assignment, lists)
    # Refuse a faulty override now, and not after the class has been marked.
    unmarked = [
        Entry(each.student, file=each.works[0].upload.path if each.works else "", group=each.group)
        for each in submissions
    ]
    expected = merging.merged(earlier.entries, unmarked, uploads, batch.exercises)
    overrides.applied(requests, expected, assignment)

    entries = merging.merged(earlier.entries, batch.entries(submissions), uploads, batch.exercises)
    if not roster_of(assignment, lists):
        entries = _without_a_roster(entries, lists)
    entries = overrides.applied(requests, entries, assignment)
    run = earlier.runs + 1
    changes = [*earlier.changes, *merging.changes(earlier.entries, entries, assignment, run)]
    record = Record(entries, lists, changes, earlier.told, run)
    files, notes = publishing.files_of(record, assignment, platforms, strays)
    # The record goes first, since the next run can make every other file from it.
    output.save_record()
    record.save(output)
    places = output.write(files)
    replace(record, told=len(changes)).save(output)

    folder = output.folder
    notes += [
        f"{folder / name} has been edited, so it was left as it is. The new one is {folder / new}."
        for name, new in places.items()
        if new != name
    ]
    written = {
        label: folder / places[name] for name, label in publishing.LABELS.items() if name in places
    }
    return Outcome(
        pages.tally([Line(assignment, entry) for entry in entries]),
        list(publishing.sentences_on(changes[earlier.told :])),
        notes,
        {**written, "Feedback pages": folder / FEEDBACK},
    )


def _without_a_roster(entries: Sequence[Entry], lists: Lists) -> list[Entry]:
    """Put them in order, and find those who came only in earlier runs on the platforms' lists."""
    students = Cohort([entry.student for entry in entries], (), lists).students
    found = (replace(entry, student=each) for entry, each in zip(entries, students, strict=True))
    return sorted(found, key=lambda entry: (entry.student.id, entry.student.name))
