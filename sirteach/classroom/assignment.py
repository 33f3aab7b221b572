"""What was asked of whom, and the manifest from which any later sirteach can grade it."""

import json
import re
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from sirteach import __version__, _checks
from sirteach.classroom.people import Student
from sirteach.classroom.safe_files import digest
from sirteach.grading import catalogue
from sirteach.grading.authoring.fingerprints import fingerprint
from sirteach.grading.counted import counted
from sirteach.grading.exercise import Case, Exercise

FORMAT = 2  # format 1 lacks `counts`, `in_groups` and the students' groups
MANIFEST = "manifest.json"
OWN_FOLDER = "exercises"


@dataclass(frozen=True)
class Assignment:
    """The exercises, and the class if there is a roster."""

    title: str
    exercises: Sequence[Exercise]
    students: Sequence[Student] = ()
    own_files: dict[str, Path] = field(default_factory=dict)  # the instructor's, by exercise id
    one_for_all: bool = False  # whether students type their id into a shared notebook
    tool: str = "sirteach"
    secret: str = field(default_factory=lambda: secrets.token_hex(8))  # seeds the cases to grade on
    counts: bool = False  # whether the checks keep quiet about the numbers that are marked
    in_groups: bool = False  # whether the students of each group share a mark

    @property
    def points(self) -> float:
        return sum(exercise.points for exercise in self.exercises)

    @property
    def written(self) -> set[str]:
        """The ids of the exercises that a person marks."""
        return {exercise.id for exercise in self.exercises if exercise.kind == "written"}

    def cases(self, exercise: Exercise, student: str) -> list[Case]:
        """The cases to grade on. Only a student's own numbers differ from a classmate's."""
        whose = student if exercise.has_own_numbers else None
        return self.as_set(exercise).inputs(whose, self.secret)

    def as_set(self, exercise: Exercise) -> Exercise:
        """The exercise as the students' notebooks have it."""
        return counted(exercise, self.secret) if self.counts else exercise

    @property
    def label(self) -> dict[str, Any]:
        """What a notebook's metadata says, so that one made for another assignment is noticed."""
        ids = [exercise.id for exercise in self.exercises]
        numbers = {"numbers": digest(f"label {self.secret}".encode())[:8]} if self.counts else {}
        return {"exercises": ids, **numbers}

    def is_foreign(self, label: Mapping[str, Any]) -> bool:
        """Whether a notebook's label is another assignment's. It may have lost its label."""
        differs = any(label.get(key) != self.label.get(key) for key in ("exercises", "numbers"))
        return bool(label) and differs

    def describe(self, exercise: Exercise) -> dict[str, Any]:
        """All that is needed to find an exercise again, and to notice if it has changed."""
        own = self.own_files.get(exercise.id)
        return {
            "id": exercise.id,
            "version": exercise.version,
            "points": exercise.points,
            "fingerprint": fingerprint(exercise),
            "file": own and own.name,
        }

    def manifest(self) -> bytes:
        record = {
            "format": FORMAT,
            "sirteach": __version__,
            "title": self.title,
            "tool": self.tool,
            "one_for_all": self.one_for_all,
            "secret": self.secret,
            "counts": self.counts,
            "in_groups": self.in_groups,
            "exercises": list(map(self.describe, self.exercises)),
            "students": [asdict(student) for student in self.students],
        }
        return (json.dumps(record, indent=1, ensure_ascii=False) + "\n").encode()


def check_assignable(exercises: Sequence[Exercise]) -> None:
    if not exercises:
        raise ValueError(
            "Say what to assign, with --exercises, --lesson or --file. "
            "`sirteach exercises` lists the exercises."
        )
    for each in exercises:
        if each.id in ("id", "name", "status", "total", "max"):
            raise ValueError(f"The id {each.id!r} is a column of the gradebook. Pick another.")
    catalogue.check_distinct(exercises)


def load(place: Path, allow_changed: bool = False) -> Assignment:
    """The assignment in a folder that `sirteach assign` wrote, exactly as it was set."""
    file = place if place.name == MANIFEST else place / MANIFEST
    if not file.is_file():
        beside = [each.parent.name for each in place.absolute().parent.glob(f"*/{MANIFEST}")]
        raise FileNotFoundError(
            f"{place} is not an assignment: it has no {MANIFEST}."
            f"{_checks.did_you_mean(place.name, beside)} Name the folder that `sirteach assign` "
            "wrote first, and the submissions second."
        )
    try:
        record = json.loads(file.read_bytes())
        if record["format"] > FORMAT:
            raise ValueError(f"{file} was written by a newer sirteach. Upgrade sirteach.")
        entries, students, own = record["exercises"], record["students"], file.parent / OWN_FOLDER
        if not entries or not all(isinstance(each["id"], str) for each in students):
            raise TypeError
        return Assignment(
            exercises=[as_described(each, own, allow_changed) for each in entries],
            students=list(map(Student.from_json, students)),
            own_files={each["id"]: _own_file(each, own) for each in entries if each["file"]},
            **{name: record[name] for name in ("title", "one_for_all", "tool", "secret")},
            **{name: record.get(name, False) for name in ("counts", "in_groups")},
        )
    except (json.JSONDecodeError, UnicodeError, KeyError, TypeError, AttributeError):
        raise ValueError(f"{file} is damaged. Put back the one that was assigned.") from None


def as_described(entry: dict[str, Any], own_folder: Path, allow_changed: bool = False) -> Exercise:
    """Find the exercise that `Assignment.describe` meant, if it still gives the same marks."""
    id = entry["id"]
    if entry["file"]:
        file = _own_file(entry, own_folder)
        exercise = next((each for each in catalogue.load(file) if each.id == id), None)
        if exercise is None:
            raise ValueError(f"{file} no longer has the exercise {id!r}. Put it back.")
    else:
        exercise = catalogue.find(id, entry["version"])
    if not allow_changed and fingerprint(exercise) != entry["fingerprint"]:
        raise ValueError(
            f"The exercise {id!r} has changed since it was assigned, so its marks could differ. "
            "Undo the change, or add --allow-changed to grade by the exercise as it is now."
        )
    return exercise


def _own_file(entry: dict[str, Any], own_folder: Path) -> Path:
    return own_folder / re.split(r"[/\\]", entry["file"])[-1]
