"""CSV, TSV and xlsx files as rows of text, however they were saved.

Nothing here decides what a cell means, so an id such as 007 stays 007.
`read_table` gives the rows, and `Table.under_header` finds the header below any titles.
"""

import csv
import datetime
import io
import itertools
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from sirteach import _checks
from sirteach.tables.decoding import decode

MAX_BYTES = 30_000_000
MAX_TITLE_ROWS = 50
WORKBOOK_MARK = b"PK\x03\x04"

# In a tie the comma loses, because it also turns up inside numbers and names.
_DELIMITERS = "\t;|,"
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_SAVE_AS = "Open it in a spreadsheet and save it as CSV or xlsx."


class Number(str):
    """The text of a cell that was stored as a number, so its point is surely a decimal point."""


class Percent(Number):
    """A number that the sheet shows as a percentage: 0.5 for 50%."""


class Row(list[str]):
    """A row's trimmed cells. `line` is its number in the file, for messages."""

    __slots__ = ("_untrimmed", "line")

    def __init__(self, cells: Iterable[str], line: int, as_saved: list[str] | None = None) -> None:
        super().__init__(cells)
        self.line = line
        self._untrimmed = None if as_saved == self else as_saved

    @property
    def as_saved(self) -> list[str]:
        """The cells with their outer spaces, for a file that must go back as it came."""
        return self._untrimmed or self

    def cell(self, column: int) -> str:
        """The cell in that column, or "" if the row stops short of it."""
        return self[column] if column < len(self) else ""

    def first(self, columns: Sequence[int]) -> str:
        """The cell in the first of those columns, or "" if there are none."""
        return self.cell(columns[0]) if columns else ""


@dataclass(frozen=True)
class Table:
    """The rows of a file or sheet that are not empty.

    `guessed_encoding` names the code page when the file was not Unicode. Accents may then be
    wrong, which is worth telling a user whose names matter. Only `data_files` fills in `rest`: a
    DataFrame of the rows that follow `rows` in a long table, indexed by their lines.
    """

    name: str
    rows: list[Row]
    sheet: str | None = None
    guessed_encoding: str | None = None
    delimiter: str | None = None
    rest: Any = None

    def under_header(self, is_header: Callable[[Row], bool]) -> tuple[Row, list[Row]] | None:
        """The first row that passes the test and the rows below it, or None if there is none."""
        for place, row in enumerate(self.rows[: MAX_TITLE_ROWS + 1]):
            if is_header(row):
                return row, self.rows[place + 1 :]
        return None


def read_table(path: str | Path, max_bytes: int = MAX_BYTES) -> Table:
    """A text file's table, or a workbook's first visible sheet that has anything on it."""
    return read_tables(path, max_bytes)[0]


def read_tables(path: str | Path, max_bytes: int = MAX_BYTES) -> list[Table]:
    """The file's tables: one for a text file, or one for each visible sheet that is not empty."""
    file = Path(path).expanduser()
    data = read_bytes(file, max_bytes)
    # The content decides, since many a CSV file is named .xls and the other way about.
    if data.startswith(WORKBOOK_MARK):
        tables = _read_workbook(file.name, data, max_bytes)
    else:
        text, guessed, declared = as_text(file.name, data)
        delimiter = declared or find_delimiter(text)
        rows = split_rows(file.name, io.StringIO(text, newline=""), delimiter)
        tables = [Table(file.name, list(rows), None, guessed, delimiter)]
    if not any(table.rows for table in tables):
        raise ValueError(f"{file.name} is empty. Check that it was saved, and is the right file.")
    return [table for table in tables if table.rows]


@lru_cache(maxsize=4096)
def simplify(text: str) -> str:
    """A name without case, accents or punctuation: " Total_Cases " gives "total cases"."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    # Latin accents go, but other marks stay: in Indian scripts they are the vowels.
    plain = re.sub("[\u0300-\u036f]", "", letters)
    kept = (each if unicodedata.category(each)[0] in "LMN" else " " for each in plain)
    return " ".join("".join(kept).split())


def cell_text(value: Any) -> str:
    """A stored value as text: dates as 2021-06-01, whole numbers without a point."""
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    if isinstance(value, float):
        return Number(int(value) if value.is_integer() else f"{value:.15g}")
    if isinstance(value, int) and not isinstance(value, bool):
        return Number(value)
    return "" if value is None else _trim(str(value))


def _trim(text: str) -> str:
    if text.isascii():
        return text.strip(" \t\r\n\x1a")
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip()


def read_bytes(file: Path, max_bytes: int) -> bytes:
    """The file's bytes. One that is too large is refused before any of it is read."""
    if file.is_dir():
        raise IsADirectoryError(f"{file} is a folder. Name a CSV, TSV or xlsx file in it.")
    if not file.exists():
        folder = file.absolute().parent
        beside = [each.name for each in itertools.islice(folder.glob("*"), 1000)]
        hint = _checks.did_you_mean(file.name, beside)
        raise FileNotFoundError(f"There is no file {file.name} in {folder}.{hint}")
    if file.stat().st_size > max_bytes:
        raise _too_large(file.name, max_bytes)
    with file.open("rb") as stream:
        data = stream.read(-1 if file.is_file() else max_bytes + 1)  # a pipe has no size
    if len(data) > max_bytes:
        raise _too_large(file.name, max_bytes)
    return data


def _too_large(name: str, max_bytes: int) -> ValueError:
    return ValueError(
        f"{name} is over the limit of {max_bytes / 1e6:g} MB. "
        "Save only the rows and columns that you need in a new file."
    )


def as_text(name: str, data: bytes) -> tuple[str, str | None, str | None]:
    """The text of a table, its code page if that was guessed, and any delimiter it declares."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{name} is an old Excel file (.xls), or has a password. {_SAVE_AS}")
    try:
        text, guessed = decode(data)
    except UnicodeDecodeError:
        raise ValueError(f"{name} is cut short or damaged. Save or fetch it again.") from None
    # Some exports pad their cells with zero bytes; other control characters mean a binary file.
    text = (text.replace("\0", "") if "\0" in text else text).lstrip("\ufeff")
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:4096])) > 2 or text.startswith("%PDF"):
        raise ValueError(f"{name} is not a table of text. Pass a CSV, TSV or xlsx file.")
    if re.match(r"\s*<(!doctype|html|\?xml|table|head|body)", text, re.IGNORECASE):
        raise ValueError(f"{name} is a web page, not a table. Download the raw CSV file instead.")
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    return (text[declared.end() :], guessed, declared[1]) if declared else (text, guessed, None)


def find_delimiter(text: str) -> str:
    """The delimiter that cuts the most rows into the same number of cells."""

    def agreeing_rows(delimiter: str) -> int:
        widths = Counter(line.count(delimiter) for line in sample if delimiter in line)
        return max(widths.values(), default=0)

    unquoted = re.sub(r'(?<![^\s,;|="])"[^"]*"', "x", text[:100_000])
    sample = unquoted.splitlines()[:200]
    best = max(_DELIMITERS, key=agreeing_rows)
    # A stray comma in a one-column file is part of its cell.
    is_stray = agreeing_rows(best) == 1 and sum(bool(line.strip()) for line in sample) > 2
    return "\0" if is_stray else best


def split_rows(name: str, text: Iterable[str], delimiter: str) -> Iterator[Row]:
    """The rows that are not empty. No line of the text is taken before its row is asked for."""
    # An unclosed quote swallows the rest of the file, this last line included.
    lines = itertools.chain(text, ["\n", "\0"])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\n\0"):
                raise csv.Error
            whole = "".join(cells)
            is_plain = whole.isascii() and '="' not in whole and "\x1a" not in whole
            row = Row(map(str.strip if is_plain else trim_and_unwrap, cells), line, cells)
            if any(row) and row != ["\0"]:
                yield row
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f'{name}, line {line}: a quote (") is never closed, or a cell is far too long. '
            "Correct that line."
        ) from None


def trim_and_unwrap(cell: str) -> str:
    """Programs write ="007" to stop Excel from dropping the zeros."""
    cell = _trim(cell)
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _read_workbook(name: str, data: bytes, max_bytes: int) -> list[Table]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unzipped = sum(member.file_size for member in archive.infolist())
        if unzipped > max_bytes:
            raise OverflowError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            limit = max_bytes // 6  # cells, since empty ones take time to read but no space
            return [Table(name, list(_sheet_rows(each, limit)), each.title) for each in sheets]
    except OverflowError:
        raise _too_large(f"{name}, once unzipped,", max_bytes) from None
    except Exception as error:  # openpyxl raises a dozen kinds on a damaged file
        raise ValueError(f"{name} is damaged, or is not an xlsx workbook. {_SAVE_AS}") from error


def _sheet_rows(sheet: Any, max_cells: int) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would hide rows
    for line, cells in enumerate(sheet.iter_rows(), start=1):
        max_cells -= len(cells) + 1
        if max_cells < 0:
            raise OverflowError
        row = Row(map(_shown, cells), line)
        while row and not row[-1]:
            row.pop()
        if row:
            yield row


def _shown(cell: Any) -> str:
    """A cell's text, with the leading zeros that a format such as 000 gives it."""
    text = cell_text(cell.value)
    if isinstance(text, Number) and text.isdigit() and re.fullmatch("0+", cell.number_format):
        return Number(text.zfill(len(cell.number_format)))
    if isinstance(text, Number) and cell.number_format.endswith("%"):
        return Percent(text)
    return text
