"""Copy the lessons and exercises into a student's folder, and never over their work.

A record in the folder holds a digest of each file as it was handed out. A file that still
has that digest is untouched, and an upgrade may replace it. Any other is the student's.
"""

import itertools
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from sirteach.classroom.safe_files import digest, digest_of, write_whole

PARTS = ("lessons", "exercises")
START_PAGE = "lessons/00_start.ipynb"
RECORD = ".sirteach-course.json"
FORMAT_VERSION = 1


@dataclass
class Copied:
    """What `copy_course` did, by each file's path inside the folder."""

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    # For a file that both the student and the course have changed: where the new version went.
    beside: dict[str, str] = field(default_factory=dict)


def copy_course(folder: Path) -> Copied:
    """Add what is missing, update what is untouched, and keep what the student has changed."""
    shipped = dict(_shipped_files())
    if not shipped:
        raise FileNotFoundError("This installation has no lessons in it. Install sirteach again.")
    _check_folders(folder, list(shipped))
    handed_out, copied = _read_record(folder / RECORD), Copied()
    for name, content in shipped.items():
        path, before, new = folder / name, handed_out.get(name), digest(content)
        handed_out[name] = new
        if not os.path.lexists(path):
            write_whole(path, content)
            copied.added.append(name)
        elif (present := digest_of(path)) == new:
            continue
        elif present == before and not path.is_symlink():
            write_whole(path, content)
            copied.updated.append(name)
        else:
            copied.kept.append(name)
            if before != new:
                copied.beside[name] = _write_beside(path, content).relative_to(folder).as_posix()
    record = {"format_version": FORMAT_VERSION, "files": handed_out}
    write_whole(folder / RECORD, json.dumps(record, indent=1, sort_keys=True).encode("utf-8"))
    return copied


def _write_beside(path: Path, content: bytes) -> Path:
    """Write "name_new", or "name_new2" and so on if the student has worked in that too."""
    for count in itertools.count(1):
        other = path.with_stem(f"{path.stem}_new{count if count > 1 else ''}")
        if not os.path.lexists(other):
            write_whole(other, content)
        if digest_of(other) == digest(content):
            break
    return other


def course_folder(name: str) -> Path:
    """The shipped "lessons" or "exercises": inside a wheel, or beside the package in a checkout."""
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "_course" / name
    return in_wheel if in_wheel.is_dir() else package.parent / name


def _shipped_files() -> Iterator[tuple[str, bytes]]:
    for part in PARTS:
        source = course_folder(part)
        for path in sorted(source.rglob("*")):
            inside = path.relative_to(source)
            is_hidden = any(each.startswith((".", "__pycache__")) for each in inside.parts)
            if path.is_file() and not is_hidden:
                yield f"{part}/{inside.as_posix()}", path.read_bytes()


def _check_folders(folder: Path, names: list[str]) -> None:
    for needed in sorted({parent for name in names for parent in (folder / name).parents}):
        if os.path.lexists(needed) and not needed.is_dir():
            raise NotADirectoryError(
                f"{needed} is a file, where the course needs a folder. "
                "Move it, or name another folder: sirteach lab my-course."
            )


def _read_record(path: Path) -> dict[str, str]:
    """Treat a lost or damaged record as empty, so that every file that differs is kept."""
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        version = int(record["format_version"])
        files = {} if version > FORMAT_VERSION else dict(record["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path.parent} was set up by a newer sirteach (format {version}; this one reads "
            f"{FORMAT_VERSION}). Upgrade sirteach, or name another folder. Nothing was changed."
        )
    return files
