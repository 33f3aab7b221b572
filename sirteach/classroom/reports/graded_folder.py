"""The folder that grading fills. It records what it writes, and never replaces an edited file."""

import json
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import Any

from sirteach.classroom.people import Student
from sirteach.classroom.safe_files import digest, digest_of, file_names, numbered, write_whole

FORMAT = 2  # format 1 has no record of the class
FEEDBACK = "feedback"


class OutputFolder:
    """Every file is written whole or not at all, so a run can be stopped at any moment."""

    def __init__(self, folder: Path, secret: str) -> None:
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"--out {folder} is a file. Name a folder.")
        self.folder = folder
        self.memory = folder / ".sirteach" / "marks"  # where `batch` keeps each submission's marks
        self.class_record = folder / ".sirteach" / "class.json"
        self._record = folder / ".sirteach" / "written.json"
        record = _read_json(self._record)
        if record.get("format", FORMAT) not in range(1, FORMAT + 1):
            raise ValueError(
                f"{folder} was written by a newer sirteach. Upgrade, or choose another --out."
            )
        self._owner = digest(secret.encode())
        if record.get("assignment", self._owner) != self._owner:
            raise ValueError(f"{folder} holds another assignment's grades. Choose another --out.")
        self._written: dict[str, list[str]] = record.get("files", {})

    def wrote(self, stem: str) -> list[Path]:
        """The files on record whose names start so, such as grades.csv and grades.new.xlsx."""
        return [self.folder / place for place in self._written if place.startswith(f"{stem}.")]

    def is_unedited(self, file: Path) -> bool:
        return digest_of(file) in self._written.get(file.relative_to(self.folder).as_posix(), ())

    def write(self, files: dict[str, bytes]) -> dict[str, str]:
        """Write the files, each beside its usual place if someone has edited the one there."""
        places = {name: self._free_place(name, data) for name, data in files.items()}
        contents = {places[name]: data for name, data in files.items()}
        # Record first: a file that is written but not on record would pass for an edited one.
        for place, data in contents.items():
            self._written[place] = [*self._written.get(place, []), digest(data)]
        self.save_record()
        for place, data in contents.items():
            if digest_of(self.folder / place) != digest(data):
                write_whole(self.folder / place, data)
            self._written[place] = [digest(data)]
        # Delete what an earlier run wrote and this one did not, unless it has been edited.
        for place in set(self._written) - set(contents):
            file = self.folder / place
            is_inside = file.resolve().is_relative_to(self.folder.resolve())
            if is_inside and digest_of(file) in self._written[place]:
                file.unlink()
                del self._written[place]
        self.save_record()
        return places

    def _free_place(self, name: str, data: bytes) -> str:
        stem, _, ending = name.rpartition(".")
        others = (f"{stem}.new{number if number > 1 else ''}.{ending}" for number in count(1))
        for place in chain([name], others):
            file, ours = self.folder / place, [*self._written.get(place, []), digest(data)]
            if not file.exists() or digest_of(file) in ours:
                break
        return place

    def save_record(self) -> None:
        """Note what has been written, and whose folder this is."""
        record = {"format": FORMAT, "assignment": self._owner, "files": self._written}
        write_whole(self._record, json.dumps(record, indent=1).encode())


def page_paths(students: Iterable[Student]) -> list[str]:
    """Where each student's feedback is. Without a roster, two may have typed the same id."""
    labels = list(numbered((student.id for student in students), "{} {}"))
    names = file_names(labels)
    return [f"{FEEDBACK}/{names[label]}.html" for label in labels]


def _read_json(file: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        if isinstance(value := json.loads(file.read_bytes()), dict):
            return value
    return {}
