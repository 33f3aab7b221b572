"""What was asked of whom, and the manifest that pins it for any later sirteach."""

import json
import re
import secrets
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from sirteach import __version__, _checks
from sirteach.classroom.roster import Student
from sirteach.grading import catalogue
from sirteach.grading.authoring.pinning import fingerprint
from sirteach.grading.exercise import Case, Exercise

FORMAT = 1
MANIFEST = "manifest.json"
OWN_FOLDER = "exercises"

_GRADEBOOK_COLUMNS = ("id", "name", "status", "total", "max")


@dataclass(frozen=True)
class Assignment:
    """The exercises, and the class if there is a roster.

    `secret` seeds the cases that grading uses. `own_files` has, by exercise id, the instructor's
    file that defines it. `one_for_all` is whether students type their id into a shared notebook.
    """

    title: str
    exercises: Sequence[Exercise]
    students: Sequence[Student] = ()
    own_files: dict[str, Path] = field(default_factory=dict)
    one_for_all: bool = False
    tool: str = "sirteach"
    secret: str = field(default_factory=lambda: secrets.token_hex(8))

    @property
    def points(self) -> float:
        return sum(exercise.points for exercise in self.exercises)

    def cases(self, exercise: Exercise, student: str) -> list[Case]:
        """The cases to grade on. Only own numbers differ, so equal code earns equal marks."""
        return exercise.inputs(student if exercise.has_own_numbers else None, self.secret)

    def pin(self, exercise: Exercise) -> dict[str, Any]:
        """What a manifest keeps of one exercise."""
        own = self.own_files.get(exercise.id)
        return {
            "id": exercise.id,
            "version": exercise.version,
            "points": exercise.points,
            "fingerprint": fingerprint(exercise),
            "file": own and own.name,
        }

    def manifest(self) -> bytes:
        """The contents of manifest.json."""
        record = {
            "format": FORMAT,
            "sirteach": __version__,
            "title": self.title,
            "tool": self.tool,
            "one_for_all": self.one_for_all,
            "secret": self.secret,
            "exercises": [self.pin(exercise) for exercise in self.exercises],
            "students": [asdict(student) for student in self.students],
        }
        return (json.dumps(record, indent=1, ensure_ascii=False) + "\n").encode()


def choose(
    ids: Sequence[str], lessons: Sequence[int], files: Sequence[Path]
) -> tuple[list[Exercise], dict[str, Path]]:
    """The exercises asked for, and the files that the instructor's own come from.

    A file gives all of its exercises, unless `ids` picks some of them.
    """
    if len({file.name.casefold() for file in files}) < len(files):
        raise ValueError("Two exercise files have the same name. Rename one.")
    own: dict[str, tuple[Exercise, Path]] = {}
    unpicked = []
    for file in files:
        found = catalogue.load(file)
        _check_distinct([*(each for each, _ in own.values()), *found])
        own |= {each.id: (each, file) for each in found}
        unpicked += [] if any(each.id in ids for each in found) else found
    named = [own[id][0] if id in own else catalogue.find(id) for id in ids]
    from_lessons = [each for lesson in lessons for each in catalogue.for_lesson(lesson)]
    picked = [*named, *from_lessons, *unpicked]
    chosen = {each.id: own[each.id][0] if each.id in own else each for each in picked}
    if not chosen:
        raise ValueError(
            "Say what to assign, with --exercises, --lesson or --file. "
            "`sirteach exercises` lists the exercises."
        )
    _check_distinct(list(chosen.values()))
    return list(chosen.values()), {id: own[id][1] for id in chosen if id in own}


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
        return _from_record(record, file.parent / OWN_FOLDER, allow_changed)
    except (json.JSONDecodeError, UnicodeError, KeyError, TypeError, AttributeError):
        raise ValueError(f"{file} is damaged. Put back the one that was assigned.") from None


def pinned(pin: dict[str, Any], own_folder: Path, allow_changed: bool = False) -> Exercise:
    """The exercise that a pin stands for, if it still gives the same marks."""
    if pin["file"]:
        file = own_folder / _base_name(pin["file"])
        exercise = next((each for each in catalogue.load(file) if each.id == pin["id"]), None)
        if exercise is None:
            raise ValueError(f"{file} no longer has the exercise {pin['id']!r}. Put it back.")
    else:
        exercise = catalogue.find(pin["id"], pin["version"])
    if not allow_changed and fingerprint(exercise) != pin["fingerprint"]:
        raise ValueError(
            f"The exercise {pin['id']!r} has changed since it was assigned, so its marks could "
            "differ. Undo the change, or add --allow-changed to grade by the exercise as it is now."
        )
    return exercise


def _from_record(record: dict[str, Any], own_folder: Path, allow_changed: bool) -> Assignment:
    pins = record["exercises"]
    if not pins or not all(isinstance(each["id"], str) for each in record["students"]):
        raise TypeError
    return Assignment(
        title=record["title"],
        exercises=[pinned(pin, own_folder, allow_changed) for pin in pins],
        students=[
            Student(**{**each, "aliases": tuple(each.get("aliases", ()))})
            for each in record["students"]
        ],
        own_files={pin["id"]: own_folder / _base_name(pin["file"]) for pin in pins if pin["file"]},
        one_for_all=record["one_for_all"],
        tool=record["tool"],
        secret=record["secret"],
    )


def _base_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]


def _check_distinct(exercises: Sequence[Exercise]) -> None:
    ids, names = [each.id for each in exercises], [each.answer_name for each in exercises]
    for each in exercises:
        if each.id in _GRADEBOOK_COLUMNS:
            raise ValueError(f"The id {each.id!r} is a column of the gradebook. Pick another.")
        if ids.count(each.id) > 1 or names.count(each.answer_name) > 1:
            raise ValueError(f"Two exercises share the id or answer of {each.id!r}. Rename one.")
