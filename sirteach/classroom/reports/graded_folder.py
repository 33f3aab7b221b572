"""The folder that grading fills. It remembers finished work, and never replaces an edited file."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import Any

from sirteach.classroom.marking import Marks
from sirteach.classroom.safe_files import write_whole

FORMAT = 1


class OutputFolder:
    """Every file is written whole or not at all, so a run can be stopped at any moment."""

    def __init__(self, folder: Path, secret: str) -> None:
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"--out {folder} is a file. Name a folder.")
        self.folder = folder
        self.notes: list[str] = []
        self._memory = folder / ".sirteach"
        record = _read_json(self._memory / "written.json")
        if record.get("format", FORMAT) != FORMAT:
            raise ValueError(
                f"{folder} was written by a newer sirteach. Upgrade, or choose another --out."
            )
        self._owner = _digest(secret.encode())
        if record.get("assignment", self._owner) != self._owner:
            raise ValueError(f"{folder} holds another assignment's grades. Choose another --out.")
        self._written: dict[str, list[str]] = record.get("files", {})
        self._this_run: set[str] = set()

    def recall(self, key: str) -> Marks | None:
        """The marks that an earlier run kept under that key, if they are there and whole."""
        with suppress(KeyError, TypeError):
            return Marks.from_record(_read_json(self._memory / "marks" / f"{key}.json"))
        return None

    def remember(self, key: str, marks: Marks) -> None:
        write_whole(self._memory / "marks" / f"{key}.json", json.dumps(asdict(marks)).encode())

    def forget(self, keys: Iterable[str]) -> None:
        """Drop marks now, so that a regrade which is interrupted does not fall back on them."""
        for key in keys:
            (self._memory / "marks" / f"{key}.json").unlink(missing_ok=True)

    def write(self, files: dict[str, bytes]) -> dict[str, Path]:
        """Write the files, each beside its usual place if someone has edited the one there."""
        places = {name: self._free_place(name, data) for name, data in files.items()}
        # Record first: a file that is written but not on record would pass for an edited one.
        for name, place in places.items():
            self._written[place] = [*self._written.get(place, []), _digest(files[name])]
        self._save_record()
        for name, place in places.items():
            if not self._holds(place, [_digest(files[name])]):
                write_whole(self.folder / place, files[name])
            self._written[place] = [_digest(files[name])]
            if place != name:
                self.notes.append(
                    f"{self.folder / name} has been edited, so it was left as it is. "
                    f"The new one is {self.folder / place}."
                )
        self._this_run.update(places.values())
        self._save_record()
        return {name: self.folder / place for name, place in places.items()}

    def remove_stale(self) -> None:
        """Delete what an earlier run wrote and this one did not, unless it has been edited."""
        for place in set(self._written) - self._this_run:
            file = self.folder / place
            is_inside = file.resolve().is_relative_to(self.folder.resolve())
            if is_inside and self._holds(place, self._written[place]):
                file.unlink()
                del self._written[place]
        self._save_record()

    def _free_place(self, name: str, data: bytes) -> str:
        stem, _, ending = name.rpartition(".")
        others = (f"{stem}.new{number if number > 1 else ''}.{ending}" for number in count(1))
        place = name
        while (self.folder / place).exists() and not self._holds(
            place, [*self._written.get(place, []), _digest(data)]
        ):
            place = next(others)
        return place

    def _holds(self, place: str, digests: list[str]) -> bool:
        file = self.folder / place
        return file.is_file() and _digest(file.read_bytes()) in digests

    def _save_record(self) -> None:
        record = {"format": FORMAT, "assignment": self._owner, "files": self._written}
        write_whole(self._memory / "written.json", json.dumps(record, indent=1).encode())


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _read_json(file: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        if isinstance(value := json.loads(file.read_bytes()), dict):
            return value
    return {}
