"""The record of a graded class, from which every file in the graded folder can be made again."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook import first_format
from sirteach.classroom.gradebook.entry import Entry
from sirteach.classroom.gradebook.merging import Change
from sirteach.classroom.people import Student
from sirteach.classroom.reports.graded_folder import FORMAT, OutputFolder
from sirteach.classroom.safe_files import write_whole
from sirteach.classroom.submissions.cohort import Lists
from sirteach.classroom.submissions.inbox import Upload


@dataclass(frozen=True)
class Record:
    """`lists` are the class lists last given. The instructor has seen the first `told` changes."""

    entries: Sequence[Entry] = ()
    lists: Lists = field(default_factory=dict)
    changes: Sequence[Change] = ()
    told: int = 0
    runs: int = 0
    assigned: int = 0  # how many students the manifest had

    def save(self, output: OutputFolder) -> None:
        """One file, replaced in one step, so a run that is killed has changed all or nothing."""
        write_whole(output.class_record, json.dumps({"format": FORMAT, **asdict(self)}).encode())


def load_record(output: OutputFolder, assignment: Assignment, uploads: Sequence[Upload]) -> Record:
    file = output.class_record
    if not file.exists():
        entries = first_format.entries_in(output, assignment, uploads)
        return Record(entries, runs=1 if entries else 0)
    try:
        kept = json.loads(file.read_bytes())
        return Record(
            list(map(Entry.from_json, kept["entries"])),
            {name: list(map(Student.from_json, rows)) for name, rows in kept["lists"].items()},
            [Change(**each) for each in kept["changes"]],
            kept["told"],
            kept["runs"],
            kept["assigned"],
        )
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ValueError(
            f"{file} is damaged, and it holds the marks so far. Put back a copy of it, or grade "
            "all the submissions into another --out."
        ) from None
