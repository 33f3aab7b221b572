"""One run of `sirteach grade`, from the files that were handed in to the graded folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.batch import Batch
from sirteach.classroom.gradebook import merging, overrides
from sirteach.classroom.gradebook.entry import Entry
from sirteach.classroom.gradebook.line import Line
from sirteach.classroom.gradebook.record import Record, load_record
from sirteach.classroom.people import link
from sirteach.classroom.platforms.canvas import CanvasGradebook
from sirteach.classroom.platforms.moodle import Worksheet
from sirteach.classroom.reports import pages, publishing
from sirteach.classroom.reports.graded_folder import FEEDBACK, OutputFolder
from sirteach.classroom.submissions.cohort import Cohort, Lists
from sirteach.classroom.submissions.inbox import Upload
from sirteach.classroom.submissions.sender import sender_of
from sirteach.classroom.submissions.sorting import roster_of, sort_inbox


@dataclass(frozen=True)
class Given:
    """What the instructor gave this run: the files, class lists, platforms' files and overrides."""

    uploads: Sequence[Upload]
    lists: Lists
    canvas: CanvasGradebook
    moodle: Worksheet | None
    overrides: Sequence[overrides.Request]


@dataclass(frozen=True)
class Outcome:
    """What to tell the instructor. `written` has the main files, by their labels."""

    tally: str
    changes: list[str]
    notes: list[str]
    written: dict[str, Path]


def grade(
    assignment: Assignment,
    given: Given,
    batch: Batch,
    output: OutputFolder,
    tell: Callable[[Outcome], None],
) -> None:
    """Mark the uploads, add them to what the folder holds already, and write it all."""
    earlier = load_record(output, assignment, given.uploads)
    lists = {**_remembered(earlier, assignment), **given.lists}
    if given.moodle:
        senders = [
            *(e.sender for e in earlier.entries),
            *(sender_of(u.path) for u in given.uploads),
        ]
        given.moodle.check_is_for(filter(None, senders))
    entries, notes = _entries(assignment, given, lists, earlier.entries, batch)
    run = earlier.runs + 1
    changes = [*earlier.changes, *merging.changes(earlier.entries, entries, assignment, run)]
    record = Record(entries, lists, changes, earlier.told, run, len(assignment.students))
    # Once Canvas's marks have been seen, only a new export can show those given there since.
    canvas = given.canvas if given.canvas.students or "Canvas" not in lists else None
    platforms = {"Canvas": canvas, "Moodle": given.moodle}
    files, notes = publishing.files_of(record, assignment, platforms, notes)

    # The record goes first, since the next run can make every other file from it.
    output.save_record()
    record.save(output)
    folder, places = output.folder, output.write(files)
    notes += [
        f"{folder / name} has been edited, so it was left as it is. The new one is {folder / new}."
        for name, new in places.items()
        if new != name
    ]
    labels = publishing.LABELS.items()
    written = {label: folder / places[name] for name, label in labels if name in places}
    tally = pages.tally([Line(assignment, entry) for entry in entries])
    changed = list(publishing.sentences_on(changes[earlier.told :]))
    tell(Outcome(tally, changed, notes, {**written, "Feedback pages": folder / FEEDBACK}))
    replace(record, told=len(changes)).save(output)


def _remembered(earlier: Record, assignment: Assignment) -> Lists:
    """The lists of the last run. Whoever has been given a notebook since joins its roster."""
    roster, newcomers = earlier.lists.get("roster", ()), assignment.students[earlier.assigned :]
    listed = link(newcomers, roster)
    joined = [*roster, *(each for at, each in enumerate(newcomers) if at not in listed)]
    return {**earlier.lists, "roster": joined} if roster else earlier.lists


def _entries(
    assignment: Assignment, given: Given, lists: Lists, earlier: Sequence[Entry], batch: Batch
) -> tuple[list[Entry], list[str]]:
    """The class after this run, and notes on the files and overrides that were not used."""
    has_roster = bool(roster_of(assignment, lists))
    with_work = [each.student for each in earlier if each.file]
    submissions, strays = sort_inbox(given.uploads, assignment, lists, with_work)

    def with_the_rest(now: Sequence[Entry]) -> tuple[list[Entry], list[str]]:
        entries = merging.merged(earlier, now, given.uploads, has_roster)
        entries = entries if has_roster else _without_a_roster(entries, lists)
        listed = [each for students in lists.values() for each in students]
        return overrides.applied(given.overrides, entries, assignment, listed)

    with_the_rest([each.unmarked() for each in submissions])  # refuses a bad override at once
    entries, unused = with_the_rest(batch.entries(submissions))
    return merging.flagged_together(entries, batch.exercises), [*strays, *unused]


def _without_a_roster(entries: Sequence[Entry], lists: Lists) -> list[Entry]:
    """Put them in order, and find those who came only in earlier runs on the platforms' lists."""
    students = Cohort([entry.student for entry in entries], (), lists).students
    found = (replace(entry, student=each) for entry, each in zip(entries, students, strict=True))
    return sorted(found, key=lambda entry: (entry.student.id, entry.student.name))
