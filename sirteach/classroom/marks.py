"""The marks that one file earns, and what they depend on."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sirteach.classroom.submissions.inbox import Upload
from sirteach.grading.check_result import Result


@dataclass(frozen=True)
class Work:
    """A file to mark, on the numbers of the id `student`.

    Unless `is_fixed`, the notebook may ask for another id's numbers as it runs. `beside` has the
    files that came with it, by their paths in a folder where the notebook is in `folder`.
    """

    upload: Upload
    student: str
    is_fixed: bool = False
    beside: Mapping[str, Upload] = field(default_factory=dict)
    folder: str = "."


@dataclass(frozen=True)
class Incident:
    """A statement that failed, or was `stopped` at a limit, and so was left out."""

    where: str
    code: str
    what: str
    stopped: bool = False


@dataclass(frozen=True)
class Marks:
    """A result for each exercise, or none. `problem` says why no answer could be tried.

    `doubts` has a flag and its explanation for each way in which the grader, and not the student,
    may have cost marks. `ids` are those whose numbers were used, and `absent` the answers' names
    that nothing has.
    """

    results: Sequence[Result] = ()
    incidents: Sequence[Incident] = ()
    status: str = "graded"
    problem: str = ""
    doubts: Mapping[str, str] = field(default_factory=dict)
    ids: Sequence[str] = ()
    absent: Sequence[str] = ()

    @property
    def total(self) -> float | None:
        return round(float(sum(each.score for each in self.results)), 2) if self.results else None

    @classmethod
    def from_json(cls, kept: dict[str, Any]) -> "Marks":
        kept = {name: value for name, value in kept.items() if name != "missing_libraries"}
        kept["results"] = [Result(**each) for each in kept["results"]]
        kept["incidents"] = [Incident(**each) for each in kept["incidents"]]
        return cls(**kept)


def recall(record: Path) -> Marks | None:
    """The marks that an earlier run kept, if they are there and whole."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        return Marks.from_json(json.loads(record.read_bytes()))
    return None


def with_other_text(first: Result, other: Result, where: str) -> Result:
    """Nothing can tell which of two written answers is meant, so the marker reads both."""
    if not (first and other) or other.detail in first.detail:
        return first or other or first
    return replace(first, detail=f"{first.detail}\n\n[{where}:]\n{other.detail}")
