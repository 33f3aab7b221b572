"""The files that a class handed in, from a folder or a zip, with only their code kept.

A zip is read in place and never unpacked, so no entry's name can put a file anywhere.
"""

import ast
import codecs
import io
import json
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from sirteach import _checks
from sirteach.classroom.safe_files import numbered, printable
from sirteach.grading.checking import STUDENT_VARIABLE
from sirteach.grading.plain import short
from sirteach.tables.decoding import decode

MAX_FILES = 20_000
MAX_FILE_BYTES = 250_000_000  # generous, because a notebook's saved output counts too
MAX_TOTAL_BYTES = 20_000_000_000
MAX_CODE_CHARACTERS = 500_000

_CLUTTER = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini"}
CODE_ENDINGS = (".ipynb", ".py")
_TEXT = r"""("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')"""
_ID_SET = re.compile(rf"^{STUDENT_VARIABLE}[ \t]*=[ \t]*(?:{_TEXT}|([\w@.-]+)[ \t]*(?:#|$))", re.M)
_ID_CHECKED = re.compile(rf"^st\.check\(.*\bstudent={_TEXT}", re.M)


@dataclass(frozen=True)
class Upload:
    """One file: its path among the submissions, and its code cells or why it has none."""

    path: str
    cells: tuple[str, ...] = ()
    problem: str = ""
    is_script: bool = False

    @cached_property
    def id_inside(self) -> str:
        """The student id written in the file, or "". It is read without running the code."""
        code = "\n".join(self.cells)
        typed = [_unquoted(quoted) or bare for quoted, bare in _ID_SET.findall(code)]
        checked = Counter(map(_unquoted, _ID_CHECKED.findall(code)))
        candidates = [*reversed(typed), *(id for id, _ in checked.most_common(1))]
        return short(next(filter(None, (printable(each).strip() for each in candidates)), ""))


def _unquoted(literal: str) -> str:
    if "\\" in literal:
        with suppress(SyntaxError, ValueError, Warning):
            return str(ast.literal_eval(literal))
    return literal[1:-1]


def read_inbox(source: Path, leave_out: Sequence[Path] = ()) -> list[Upload]:
    """Every file in a folder or zip, or the one file named, sorted by path."""
    if not source.exists():
        beside = [each.name for each in source.absolute().parent.glob("*")]
        raise FileNotFoundError(
            f"There is no folder or zip {source}.{_checks.did_you_mean(source.name, beside)}"
        )
    if source.is_dir():
        uploads = list(_from_folder(source, leave_out))
    elif source.suffix.lower() in CODE_ENDINGS:
        uploads = list(_read(source.name, source.stat().st_size, partial(source.open, "rb")))
    else:
        try:
            uploads = list(_from_zip(source, source.name))
        except zipfile.BadZipFile:
            raise ValueError(
                f"{source} is not a zip, or was cut short. Download it again, or name a folder."
            ) from None
    if not uploads:
        raise ValueError(f"There are no submissions in {source}. Check that it is the right one.")
    paths = numbered((each.path for each in uploads), "{} ({})")  # a zip can repeat a name
    distinct = [replace(each, path=path) for each, path in zip(uploads, paths, strict=True)]
    return sorted(distinct, key=lambda upload: upload.path)


def _from_folder(folder: Path, leave_out: Sequence[Path]) -> Iterator[Upload]:
    root = folder.resolve()
    skipped = [each.resolve() for each in leave_out if not root.is_relative_to(each.resolve())]
    files = []
    for file in root.rglob("*"):
        path = file.relative_to(root).as_posix()
        if file.is_file() and not _is_clutter(path) and not any(map(file.is_relative_to, skipped)):
            files.append((path, file.stat().st_size, partial(file.open, "rb")))
            _check_size(str(folder), len(files), 0)
    for path, size, opener in files:
        yield from _read(path, size, opener)


def _from_zip(file: Path | IO[bytes], name: str, prefix: str = "") -> Iterator[Upload]:
    with zipfile.ZipFile(file) as archive:
        entries = [(_entry_path(entry), entry) for entry in archive.infolist()]
        entries = [(path, entry) for path, entry in entries if not _is_clutter(path)]
        unzipped = sum(entry.file_size for _, entry in entries)
        _check_size(name, len(entries), unzipped)
        if prefix:  # a student's own zip counts as one file
            _check_file_size(unzipped)
        for path, entry in entries:
            opener = partial(archive.open, entry)
            yield from _read(prefix + path, entry.file_size, opener, unzip=not prefix)


def _check_size(name: str, files: int, unzipped: int) -> None:
    if files > MAX_FILES or unzipped > MAX_TOTAL_BYTES:
        raise ValueError(
            f"{name} is over the limit of {MAX_FILES:,} files or {MAX_TOTAL_BYTES / 1e9:g} GB. "
            "Put only the submissions in a folder of their own."
        )


def _check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(f"it is over the limit of {MAX_FILE_BYTES / 1e6:g} MB")


def _entry_path(entry: zipfile.ZipInfo) -> str:
    path = entry.filename
    if not entry.flag_bits & 0x800:  # macOS writes UTF-8 names without saying so
        with suppress(UnicodeError):
            path = path.encode("cp437").decode("utf-8")
    return path.replace("\\", "/")


def _is_clutter(path: str) -> bool:
    parts = [part for part in path.split("/") if part not in (".", "..")]
    is_hidden = any(part in _CLUTTER or part.startswith(".") for part in parts)
    return is_hidden or path.endswith(("/", "-checkpoint.ipynb", "-checkpoint.py"))


def _read(
    path: str, size: int, opener: Callable[[], IO[Any]], unzip: bool = True
) -> Iterator[Upload]:
    """The file as an upload; or, where a student zipped their work, the files inside it."""
    path = printable(path)
    try:
        _check_file_size(size)
        with opener() as stream:
            data = stream.read(size)
        if unzip and path.lower().endswith(".zip"):
            inside = list(_from_zip(io.BytesIO(data), "it", prefix=f"{path}/"))
            yield from inside or [Upload(path, problem="it is an empty zip")]
        else:
            yield _parse(path, data)
    except ValueError as problem:
        yield Upload(path, problem=str(problem))
    except Exception as error:  # each kind of compression fails in its own way
        yield Upload(path, problem=f"it cannot be opened ({type(error).__name__})")


def _parse(path: str, data: bytes) -> Upload:
    """The content decides what a file is, since browsers add endings such as .json and .txt."""
    endings = [ending.lower() for ending in PurePosixPath(path).suffixes]
    if data.startswith(b"%PDF"):
        raise ValueError("it is a PDF, not a notebook")
    if not data or data.isspace():
        raise ValueError("it is empty")
    start = data[:20].removeprefix(codecs.BOM_UTF8).lstrip()
    looks_like_notebook = start.startswith(b"{") and b'"cells"' in data
    is_script = not looks_like_notebook and ".py" in endings[-2:]
    if is_script:
        cells = [_decode_script(data)]
    elif looks_like_notebook or endings[-1:] == [".ipynb"]:
        cells = _code_cells(data)
    else:
        raise ValueError("it is not a notebook or a .py file")
    if sum(map(len, cells)) > MAX_CODE_CHARACTERS:
        raise ValueError(f"it has over {MAX_CODE_CHARACTERS:,} characters of code")
    with_newlines = (cell.replace("\r\n", "\n").replace("\r", "\n") for cell in cells)
    return Upload(path, tuple(with_newlines), is_script=is_script)


def _decode_script(data: bytes) -> str:
    with suppress(UnicodeError):
        text, _ = decode(data)
        if "\0" not in text:
            return text
    raise ValueError("it is not a text file")


def _code_cells(data: bytes) -> list[str]:
    """Read leniently: nbformat would refuse a notebook for metadata that grading never uses."""
    try:
        notebook = json.loads(decode(data)[0], strict=False)
        code = [cell.get("source") for cell in notebook["cells"] if cell.get("cell_type") == "code"]
        return ["".join(source or "").encode(errors="replace").decode() for source in code]
    except (ValueError, RecursionError):
        raise ValueError("it is damaged: its JSON is corrupt or cut short") from None
    except (TypeError, KeyError, AttributeError):
        raise ValueError("it is JSON, but not a Jupyter notebook") from None
