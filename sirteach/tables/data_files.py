"""Tables of data, which may be long, have comments, or be typed with spaces between columns.

The first rows are read one by one, since titles and headings are among them. In a long table
the rest are left to pandas, which is several times faster and needs far less memory.
"""

import io
import itertools
import re
import statistics
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sirteach.tables import rows as small
from sirteach.tables.grid import frame_rows
from sirteach.tables.rows import Row, Table, cell_text

MAX_TEXT_BYTES = 200_000_000
MAX_FRAME_CELLS = 50_000_000
FIRST_ROWS = 300

_OPENING_COMMENTS = re.compile(r"(?:\s*#[^\r\n]*)+[\r\n]*")
_WHOLE = re.compile(r"0|[1-9]\d*")
_DECIMAL = re.compile(r"-?\d+(\.\d+)?")
_DATE = re.compile(r"(\d{1,4}[-/. ]\w{1,9}[-/. ]\d{1,4}|NA)?")
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d(\.\d+)?)?Z?")
_HAS_NUMBER = re.compile(r'(?:[^\r\n]*?[ \t,;|])??"?-?\d')
_DATE_WITH_SPACES = re.compile(r"\S+ \d?\d:\d\d\S*( [A-Z]+)?|(\d\d? )?[A-Za-z]+( \d\d?,?)? \d{4}")


def read_data_file(file: Path) -> list[Table]:
    """The table in a text file, or those in a workbook."""
    if file.is_file():
        with file.open("rb") as stream:
            if stream.read(4) == small.WORKBOOK_MARK:
                return [_split_at_spaces(sheet) for sheet in small.read_tables(file)]
    text, guessed, declared = small.as_text(file.name, small.read_bytes(file, MAX_TEXT_BYTES))
    text = _without_opening_comments(text)
    delimiter = declared or small.find_delimiter(text)
    if delimiter not in text[:100_000]:
        text = re.sub(r"\n#[^\r\n]*", "\n", text)
        if re.search(r'" +["\w-]', text[:100_000]):  # as R writes it
            delimiter = " "
            text = re.sub(r" +(?=[\r\n]|$)", "", text) if re.search(" [\r\n]", text) else text
    # A StringIO would take four bytes for each letter.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")
    del text
    try:
        table = _read(file.name, lines, delimiter, FIRST_ROWS)
    except pd.errors.ParserError:  # some row is out of shape, and only the slow way can say which
        lines.seek(0)
        table = _read(file.name, lines, delimiter, None)
    if not table.rows:
        raise ValueError(f"{file.name} is empty. Check that it was saved, and is the right file.")
    return [replace(table, guessed_encoding=guessed)]


def from_frame(frame: Any) -> Table:
    """A DataFrame as a table, with its lines numbered as they would be in its CSV file."""
    if frame.size > MAX_FRAME_CELLS:
        raise ValueError(
            f"The DataFrame has {frame.size:,} cells, over the limit of {MAX_FRAME_CELLS:,}. "
            "Select the rows and columns that you need first."
        )
    if any(frame.index.names) or not pd.api.types.is_numeric_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    levels = (name if isinstance(name, tuple) else (name,) for name in frame.columns)
    header = Row((" ".join(map(cell_text, each)).strip() for each in levels), 1)
    frame = frame.set_axis(range(len(header)), axis=1).set_axis(range(2, len(frame) + 2))
    rows = frame_rows(frame.iloc[:FIRST_ROWS])
    if len(frame) > FIRST_ROWS:
        return Table("the DataFrame", [header, *rows], rest=frame.iloc[FIRST_ROWS:])
    if not any(map(any, rows)):
        raise ValueError("The DataFrame is empty. Check the selection that made it.")
    return _split_at_spaces(Table("the DataFrame", [header, *rows]))


def _without_opening_comments(text: str) -> str:
    """Blank the lines with # at the top. The last is the header if numbers come next."""
    comments = _OPENING_COMMENTS.match(text)
    if not comments:
        return text
    last = comments[0].rstrip().splitlines()[-1]
    blank_lines = "\n" * (len(comments[0].splitlines()) - 1)
    if not _HAS_NUMBER.match(text, comments.end()):
        last = ""
    return blank_lines + re.sub(r"^\s*#+ *", "", last) + "\n" + text[comments.end() :]


def _read(name: str, lines: Any, delimiter: str, most: int | None) -> Table:
    """The first `most` rows one by one, and any others with pandas."""
    taken: list[int] = []  # the bytes in each line so far

    def counted() -> Iterator[str]:
        for line in lines:
            taken.append(len(line.encode()))
            yield line

    rows = list(itertools.islice(small.split_rows(name, counted(), delimiter), most))
    table = _split_at_spaces(Table(name, rows, delimiter=delimiter))
    if len(rows) != most:
        return table
    if table.delimiter != delimiter:
        if any(" " in cell for cell in table.rows[-1]):
            raise pd.errors.ParserError("Columns that are lined up have spaces in their cells.")
        delimiter = " "
    rest = _rest(lines.buffer, sum(taken), delimiter, table.rows, len(taken) + 1)
    return replace(table, rest=rest)


def _storage(cells: list[str]) -> Any:
    """The quickest type that loses nothing: 007 keeps its zeros, and 1.234 its two meanings."""
    if all(map(_WHOLE.fullmatch, cells)):
        return int
    if any(map(_TIMESTAMP.fullmatch, cells)) and all(
        map(_TIMESTAMP.fullmatch, filter(None, cells))
    ):
        return datetime
    if all(map(_DATE.fullmatch, cells)) or len(set(cells)) < 0.9 * len(cells):
        return "category"
    is_decimal = all(map(_DECIMAL.fullmatch, cells)) and sum(len(c) > 7 for c in cells) > 3
    return float if is_decimal else object


def _rest(data: Any, start: int, delimiter: str, above: list[Row], first_line: int) -> Any:
    """The lines from that byte on as a DataFrame, indexed by line."""
    recent, columns = above[len(above) // 2 :], range(statistics.mode(map(len, above)))
    types = {each: _storage([row.cell(each) for row in recent]) for each in columns}

    text = data.getvalue()

    def parsed(types: dict[int, Any]) -> Any:
        data.seek(start)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of text among numbers or dates, which stays text
            return pd.read_csv(
                data,
                sep=delimiter.replace("\0", "\t"),
                names=columns,
                dtype={each: kind for each, kind in types.items() if kind in ("category", object)},
                parse_dates=[each for each, kind in types.items() if kind is datetime],
                decimal="." if float in types.values() else "\x01",
                na_filter=False,
                low_memory=len(text) > 50_000_000,  # reading in parts is slower
                skip_blank_lines=False,
                skipinitialspace=True,
            )

    rest = parsed(types)
    # Among whole numbers, 1.234 may be over a thousand, and that is not for pandas to decide.
    if float in types.values() and any(
        types[k] is int and rest[k].dtype.kind != "i" for k in types
    ):
        rest = parsed({each: object if kind is float else kind for each, kind in types.items()})
    if not rest.index.equals(pd.RangeIndex(len(rest))):
        raise pd.errors.ParserError("The first row is too long, so pandas took an index from it.")
    numbers = first_line + np.arange(len(rest))
    if b'"' in text and text.count(b"\n") > first_line + len(rest) - 1:
        numbers[1:] += np.cumsum(sum(_line_breaks(rest)))[:-1]
    return rest.set_axis(numbers)


def _line_breaks(frame: Any) -> Iterator[np.ndarray]:
    """How many line breaks each cell has inside its quotes, for the columns that have any."""
    yield np.zeros(len(frame), dtype=int)
    for column in frame:
        cells = list(map(str, frame[column].tolist()))
        if "\n" in "".join(cells):
            yield np.array([cell.count("\n") for cell in cells])


def _split_at_spaces(table: Table) -> Table:
    """A table typed with spaces between its columns arrives as one column."""
    if not table.rows or any(len(row) > 1 for row in table.rows):
        return table
    cells = [row[0] for row in table.rows]
    spaced = [cell for cell in cells[1:] if " " in cell and not _DATE_WITH_SPACES.fullmatch(cell)]
    if len(spaced) < len(cells[1:]) / 4:
        return table
    # Where columns are lined up, a single space is part of a heading such as "new cases".
    widths = {len(re.split(r"\s{2,}", cell)) for cell in cells}
    first = next((cell for cell in cells if "  " in cell), "0")
    is_lined_up = len(widths - {1}) == 1 and "  " in cells[-1] and not first[-1].isdigit()
    gap = r"\s{2,}" if is_lined_up else r"\s+"
    rows = [Row(re.split(gap, row[0]), row.line) for row in table.rows]
    return replace(table, rows=rows, delimiter=" ")
