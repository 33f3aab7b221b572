"""What is kept of one student: their marks, where they came from, and what was set by hand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sirteach.classroom.marks import Marks
from sirteach.classroom.people import Student
from sirteach.classroom.safe_files import key_of
from sirteach.classroom.submissions.sender import Sender
from sirteach.tables.rows import simplify

EXCUSED = "EX"
TOTAL = "total"

Mark = float | str | None  # points, EXCUSED, or nothing yet


@dataclass(frozen=True)
class Override:
    """A mark, a comment or both. `seen` stands for the work that the person had before them."""

    mark: Mark
    comment: str = ""
    seen: str = ""


@dataclass(frozen=True)
class Entry:
    """`file` earned the marks, and `basis` is all that they depend on.

    `flags` has a short label and its explanation for each thing to look at. `overrides` are by
    exercise or TOTAL, and `rows_read` has what each sheet of them last said of each. `exported`
    has, for each platform, what sirteach has written for it.
    """

    student: Student
    marks: Marks = field(default=Marks(status="missing"))
    flags: Mapping[str, str] = field(default_factory=dict)
    file: str = ""
    sender: Sender | None = None
    group: str = ""
    basis: Mapping[str, str] = field(default_factory=dict)
    typed_id: str = ""
    rows_read: Mapping[str, str] = field(default_factory=dict)
    overrides: Mapping[str, Override] = field(default_factory=dict)
    exported: dict[str, Sequence[Mark]] = field(default_factory=dict)

    @classmethod
    def from_json(cls, kept: dict[str, Any]) -> "Entry":
        parts = {
            "student": Student.from_json(kept["student"]),
            "marks": Marks.from_json(kept["marks"]),
            "sender": kept["sender"] and Sender(**kept["sender"]),
            "overrides": {what: Override(**each) for what, each in kept["overrides"].items()},
        }
        return cls(**{**kept, **parts})

    @property
    def is_late(self) -> bool:
        is_named_late = self.sender is not None and self.sender.late
        return bool(self.file) and (is_named_late or self.student.is_late or "late" in self.flags)

    def writing(self, exercise: str) -> str:
        """The text of a written answer, or "" if none was found."""
        return next(
            (each.detail for each in self.marks.results if each.id == exercise and each), ""
        )

    def work_seen(self, exercise: str, is_written: bool) -> str:
        """What a person who marks this now has before them, as `Override.seen` records it."""
        return text_seen(self.writing(exercise)) if is_written else self.basis.get("file", "")


def text_seen(text: str) -> str:
    """A spreadsheet may change the spaces and quotes in a text, so they do not count."""
    return key_of(simplify(text))
