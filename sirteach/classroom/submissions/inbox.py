"""The files that a class handed in, from a folder or a zip, with only their code kept in memory.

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
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from sirteach import _checks
from sirteach.classroom.safe_files import digest, key_of, numbered, printable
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
_ID_SET = re.compile(
    rf"^{STUDENT_VARIABLE}[ \t]*=[ \t]*(?:{_TEXT}(?![ \t]*[+%])|([\w@.-]+)[ \t]*(?:#|$))", re.M
)
_VERDICT = re.compile(r"(\w+): ([a-z ]+) \((?:.*\n  (Your answer: [^\n]*))?", re.DOTALL)
_ID_CHECKED = re.compile(rf"^st\.check\(.*\bstudent={_TEXT}", re.M)


@dataclass(frozen=True)
class Upload:
    """One file: its path among the submissions, and its code cells or why it has none.

    `read` fetches its bytes again, and `digest` is empty if they could not be read. `label` is what
    sirteach wrote in a notebook's metadata, and `said` has the status and the quoted answer, if
    any, that its saved output last shows for each exercise.
    """

    path: str
    cells: tuple[str, ...] = ()
    problem: str = ""
    is_script: bool = False
    digest: str = ""
    size: int = 0
    read: Callable[[], bytes] = field(default=bytes, compare=False)
    label: dict[str, Any] = field(default_factory=dict, compare=False)
    said: dict[str, tuple[str, str]] = field(default_factory=dict, compare=False)

    @cached_property
    def code_digest(self) -> str:
        """The same for a notebook that was only run or saved again."""
        return key_of([self.cells or self.digest, self.is_script])

    @property
    def id_inside(self) -> str:
        """The student id written in the file, or "". It is read without running the code."""
        typed, checked = self._ids
        return next(filter(None, [*typed, *checked]), "")

    @property
    def id_of_numbers(self) -> str | None:
        """The id whose numbers the student saw. It is "" if left blank, and None if not there.

        A notebook that was made for one student names them in its checks, and keeps their numbers
        whatever is typed into its first cell.
        """
        typed, checked = self._ids
        return next(filter(None, [*checked, *typed]), "" if typed else None)

    @cached_property
    def _ids(self) -> tuple[list[str], list[str]]:
        """The ids that were typed, from the last, and the one that most checks name."""
        code = "\n".join(self.cells)
        typed = [_unquoted(quoted) or bare for quoted, bare in _ID_SET.findall(code)]
        checked = Counter(map(_unquoted, _ID_CHECKED.findall(code))).most_common(1)
        if any(typed) and f"student={STUDENT_VARIABLE}" in code:  # a notebook for the whole class
            checked = []
        return [_tidy(id) for id in reversed(typed)], [_tidy(id) for id, _ in checked]


def _tidy(id: str) -> str:
    return short(printable(id).strip())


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
        uploads = list(read_file(source.name, source))
    else:
        try:
            uploads = list(_from_zip(partial(source.open, "rb"), source.name))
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
            files.append((path, file))
            _check_size(str(folder), len(files), 0)
    for path, file in files:
        yield from read_file(path, file)


def read_file(path: str, file: Path) -> Iterator[Upload]:
    """A file on the disk, under the name `path`."""
    return _read(path, file.stat().st_size, partial(file.open, "rb"), file.read_bytes)


def _from_zip(open_zip: Callable[[], IO[Any]], name: str, prefix: str = "") -> Iterator[Upload]:
    with open_zip() as file, zipfile.ZipFile(file) as archive:
        entries = [(_entry_path(entry), entry) for entry in archive.infolist()]
        entries = [(path, entry) for path, entry in entries if not _is_clutter(path)]
        unzipped = sum(entry.file_size for _, entry in entries)
        _check_size(name, len(entries), unzipped)
        if prefix:  # a student's own zip counts as one file
            _check_file_size(unzipped)
        for path, entry in entries:
            opener, again = partial(archive.open, entry), partial(_member, open_zip, entry)
            yield from _read(prefix + path, entry.file_size, opener, again, unzip=not prefix)


def _member(open_zip: Callable[[], IO[Any]], entry: zipfile.ZipInfo) -> bytes:
    with open_zip() as file, zipfile.ZipFile(file) as archive:
        return archive.read(entry)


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
    path: str,
    size: int,
    opener: Callable[[], IO[Any]],
    read_again: Callable[[], bytes],
    unzip: bool = True,
) -> Iterator[Upload]:
    """The file as an upload; or, where a student zipped their work, the files inside it."""
    upload = Upload(printable(path), size=size, read=read_again)
    try:
        _check_file_size(size)
        with opener() as stream:
            data = stream.read(size)
        upload = replace(upload, digest=digest(data))
        if unzip and path.lower().endswith(".zip"):
            inside = list(_from_zip(lambda: io.BytesIO(read_again()), "it", f"{upload.path}/"))
            if not any(each.cells or each.path.lower().endswith(CODE_ENDINGS) for each in inside):
                raise ValueError("it is a zip with no notebook in it")
            yield from inside
        else:
            yield _parse(upload, data)
    except ValueError as problem:
        yield replace(upload, problem=str(problem))
    except Exception as error:  # each kind of compression fails in its own way
        yield replace(upload, problem=f"it cannot be opened ({type(error).__name__})")


def _parse(upload: Upload, data: bytes) -> Upload:
    """The content decides what a file is, since browsers add endings such as .json and .txt."""
    endings = [ending.lower() for ending in PurePosixPath(upload.path).suffixes]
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
        notebook, cells = _notebook(data)
        upload = replace(upload, **_saved_facts(notebook))
    else:
        raise ValueError("it is not a notebook or a .py file")
    if sum(map(len, cells)) > MAX_CODE_CHARACTERS:
        raise ValueError(f"it has over {MAX_CODE_CHARACTERS:,} characters of code")
    with_newlines = (cell.replace("\r\n", "\n").replace("\r", "\n") for cell in cells)
    return replace(upload, cells=tuple(with_newlines), is_script=is_script)


def _decode_script(data: bytes) -> str:
    with suppress(UnicodeError):
        text, _ = decode(data)
        if "\0" not in text:
            return text
    raise ValueError("it is not a text file")


def _notebook(data: bytes) -> tuple[Any, list[str]]:
    """The JSON and its code. nbformat would refuse a notebook for metadata that we never use."""
    try:
        notebook = json.loads(decode(data)[0], strict=False)
        code = [cell.get("source") for cell in notebook["cells"] if cell.get("cell_type") == "code"]
        return notebook, ["".join(each or "").encode(errors="replace").decode() for each in code]
    except (ValueError, RecursionError):
        raise ValueError("it is damaged: its JSON is corrupt or cut short") from None
    except (TypeError, KeyError, AttributeError):
        raise ValueError("it is JSON, but not a Jupyter notebook") from None


def _saved_facts(notebook: Any) -> dict[str, Any]:
    """What a notebook says of itself. It can raise a flag, and never changes a score."""
    facts: dict[str, Any] = {}
    with suppress(TypeError, KeyError, ValueError):
        facts["label"] = dict(notebook["metadata"]["sirteach"])
    with suppress(TypeError, AttributeError):
        outputs = [each for cell in notebook["cells"] for each in cell.get("outputs", ())]
        texts = ("".join(each.get("data", {}).get("text/plain", ())) for each in outputs)
        verdicts = filter(None, map(_VERDICT.match, texts))
        facts["said"] = {found[1]: (found[2], found[3] or "") for found in verdicts}
    return facts
