"""Write files safely: never half done, and never so that a name acts as a path or a formula."""

import csv
import hashlib
import io
import json
import os
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

_MAX_NAME = 60
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and in Indian scripts
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_NUMBER_OR_DASH = re.compile(r"-(\d+([.,]\d+)?(e-?\d+)?)?")


def write_whole(file: Path, data: bytes) -> None:
    """Write all or nothing. Half a file would pass for one that its owner had edited."""
    draft = file.with_name(f".{file.name}.{os.getpid()}.part")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(data)
        draft.replace(file)
    except OSError as error:
        raise OSError(
            f"Cannot write {file}: {error.strerror}. If it is open in another program, close it "
            "and run the command again: the work so far is kept. Otherwise name a folder that you "
            "can write to."
        ) from error
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def key_of(facts: object) -> str:
    """A short digest of anything that JSON can hold."""
    return digest(json.dumps(facts).encode())[:32]


def digest_of(file: Path) -> str:
    """What a file holds now. Compared with a digest on record, it shows if anyone has edited it."""
    return digest(file.read_bytes()) if file.is_file() else "not a file"


def file_name(text: str) -> str:
    """Make `text` fit to name a file on any system. If it has to change, add a hash of it."""
    name = re.sub(r"[^\w@.+-]|\.(?=\.)", "_", text).strip(".-")
    name = name.encode()[:_MAX_NAME].decode(errors="ignore")
    if name and name == text and not _WINDOWS_DEVICE.match(name):
        return name
    return f"{name.replace('.', '_')}~{_short_hash(text)}"


def file_names(texts: Iterable[str]) -> dict[str, str]:
    """A name for each text, distinct even on a disk that takes AB and ab for the same."""
    names: dict[str, str] = {}
    taken = set()
    for text in texts:
        name = file_name(text)
        names[text] = f"{name}~{_short_hash(text)}" if name.casefold() in taken else name
        taken.add(name.casefold())
    return names


def numbered(texts: Iterable[str], pattern: str) -> Iterator[str]:
    """Tell repeats apart. With the pattern "{} ({})", a second "a" becomes "a (2)"."""
    seen: Counter[str] = Counter()
    for text in texts:
        seen[text] += 1
        yield text if seen[text] == 1 else pattern.format(text, seen[text])


def printable(text: str) -> str:
    """One line with no control characters, which could redraw a terminal or break a workbook."""
    return "".join(each if each.isprintable() or each in _JOINERS else " " for each in text)


def cell(value: object) -> str:
    """A CSV cell that no spreadsheet will run as a formula. None is a blank."""
    if isinstance(value, float):
        return points(value)
    if isinstance(value, Verbatim):
        return value
    text = "" if value is None else str(value)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula and not _NUMBER_OR_DASH.fullmatch(text) else text


def uncelled(text: str) -> str:
    """The text from which `cell` made this."""
    return text[1:] if text[:1] == "'" and cell(text[1:]) == text else text


def points(score: float) -> str:
    """A score to at most two decimals: 2, 2.5, 0.33."""
    return f"{round(score, 2):.10g}"


class Verbatim(str):
    """Text that someone else wrote, and that goes back to where it came from unchanged."""


def csv_bytes(rows: Iterable[Sequence[object]], encoding: str = "utf-8-sig") -> bytes:
    """Make a CSV file. The default encoding has a byte-order mark, or Excel garbles accents."""
    text = io.StringIO()
    csv.writer(text).writerows([cell(value) for value in row] for row in rows)
    return text.getvalue().encode(encoding, errors="replace")


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    """A zip that is the same whenever it is made. Scripts in it are executable."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3  # Unix, even if made on Windows, or the mode is ignored
            entry.external_attr = (0o100755 if data.startswith(b"#!") else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _short_hash(text: str) -> str:
    return digest(text.encode(errors="replace"))[:8]
