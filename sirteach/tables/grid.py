"""The rows under a header, taken a column at a time.

Half a million rows hold only a few hundred different dates or places. So a column is kept as its
different texts and a code for each row, and whatever is slow is done once for each text.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sirteach.tables.numbers import is_missing
from sirteach.tables.rows import Row, cell_text, trim_and_unwrap

_ROWS_SAMPLED = 100
_TIMESTAMP = re.compile(r"\d.{5,20}[ T]\d\d?:\d\d")


class Column(NamedTuple):
    """A column's different texts, in the order in which they first stand, and each row's code."""

    texts: list[str]
    codes: np.ndarray

    @classmethod
    def joined(cls, columns: Sequence["Column"], join: Callable[..., str]) -> "Column":
        """One column made from the cells of several."""
        numbered = cls([], _combined(columns))
        firsts = [
            [each.texts[code] for code in each.codes[numbered.first_rows()]] for each in columns
        ]
        return cls(list(map(join, *firsts)), numbered.codes).changed(str)

    @staticmethod
    def count_different(columns: Sequence["Column"]) -> int:
        """How many different rows those columns make."""
        return int(_combined(columns).max(initial=-1)) + 1

    def cells(self) -> list[str]:
        """The text of each row."""
        return [self.texts[code] for code in self.codes.tolist()]

    def where(self, test: Callable[[str], object]) -> np.ndarray:
        """True for the rows whose text passes the test."""
        return np.array([bool(test(text)) for text in self.texts], dtype=bool).take(self.codes)

    def first_rows(self) -> np.ndarray:
        """The row in which each text first stands."""
        return np.flatnonzero(np.diff(np.maximum.accumulate(self.codes), prepend=-1))

    def only(self, rows: np.ndarray) -> "Column":
        """The column with just those rows."""
        codes, kept = pd.factorize(self.codes[rows])
        return Column([self.texts[code] for code in kept], codes)

    def changed(self, change: Callable[[Any], str]) -> "Column":
        """The column with each text changed. Texts that become the same get the same code."""
        codes: dict[str, int] = {}
        new = [codes.setdefault(change(text), len(codes)) for text in self.texts]
        return Column(list(codes), np.array(new, dtype=np.intp)[self.codes])


@dataclass(frozen=True, eq=False)
class Grid:
    """A header, some `rows`, and for a long table the `rest` of them, as in `Table`."""

    header: Row
    rows: list[Row]
    rest: Any = None
    delimiter: str | None = None
    _columns: dict[int, Column] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def lines(self) -> np.ndarray:
        """Each row's line in the file."""
        first = np.array([row.line for row in self.rows], dtype=int)
        return first if self.rest is None else np.concatenate([first, self.rest.index])

    @cached_property
    def sample(self) -> list[Row]:
        """Some rows from all through the table, by which to judge what a column holds."""
        spread = np.linspace(0, len(self) - 1, min(len(self), _ROWS_SAMPLED)).round()
        return self.rows_at(spread.astype(int))

    def rows_at(self, places: Sequence[int] | np.ndarray) -> list[Row]:
        """The rows at those places, which must be in order."""
        first = [self.rows[place] for place in places if place < len(self.rows)]
        later = [place - len(self.rows) for place in places if place >= len(self.rows)]
        return first + (frame_rows(self.rest.iloc[later]) if later else [])

    def sampled(self, column: int) -> list[str]:
        """The column's cells in the sample."""
        return [row.cell(column) for row in self.sample]

    def column(self, column: int) -> Column:
        """Every cell of a column."""
        if column not in self._columns:
            values = [row.cell(column) for row in self.rows]
            codes = np.arange(len(values))
            if self.rest is not None:
                is_there = column in self.rest
                cells = self.rest[column] if is_there else pd.Series("", index=self.rest.index)
                later, different = pd.factorize(_at_midnight(cells), use_na_sentinel=False)
                codes = np.concatenate([codes, later + len(values)])
                values += different.tolist()
            self._columns[column] = Column(values, codes).changed(_as_text)
        return self._columns[column]

    def with_column(self, column: int, cells: Column) -> "Grid":
        """The table with other cells in that column, as `column` gives it."""
        grid = replace(self)
        grid._columns.update({**self._columns, column: cells})
        return grid

    def is_empty(self, column: int) -> bool:
        """True if the column has nothing but missing values in the sample."""
        return all(map(is_missing, self.sampled(column)))

    def are_blank(self) -> np.ndarray:
        """True for the rows that have nothing in them."""
        first = [not any(row) for row in self.rows]
        if self.rest is None:
            return np.array(first, dtype=bool)
        return np.concatenate([first, (self.rest.isna() | self.rest.eq("")).all(axis=1)]).astype(
            bool
        )

    def repeats(self, column: int) -> int:
        """How many cells of the column are filled in, and the same as an earlier one."""
        first = [row.cell(column) for row in self.rows]
        later = pd.Series() if self.rest is None else self.rest.get(column, pd.Series()).dropna()
        if later.dtype.kind in "if" and len(
            later
        ):  # ids by the million are far quicker to compare as numbers
            cells = np.append(pd.to_numeric(first, errors="coerce"), later)
            cells = cells[~np.isnan(cells)]
            if (cells[1:] > cells[:-1]).all():
                return 0
            if later.dtype.kind == "i" and np.ptp(cells) < 10 * len(cells):  # no sort is needed
                return int(
                    len(cells) - np.count_nonzero(np.bincount((cells - cells.min()).astype(int)))
                )
            return len(cells) - len(np.unique(cells))
        texts = [*first, *map(str, later.tolist())]
        missing = ("", "NA")
        return len(texts) - sum(map(texts.count, missing)) - len(set(texts).difference(missing))

    def only(self, chosen: np.ndarray) -> "Grid":
        """The table with just the rows where `chosen` is true."""
        if chosen.all():
            return self
        rows = [row for row, kept in zip(self.rows, chosen, strict=False) if kept]
        rest = None if self.rest is None else self.rest[chosen[len(self.rows) :]]
        grid = replace(self, rows=rows, rest=rest)
        grid._columns.update({place: each.only(chosen) for place, each in self._columns.items()})
        return grid


def frame_rows(frame: Any) -> list[Row]:
    """The rows of a DataFrame that is indexed by line."""
    cells = frame.astype(object).to_numpy()
    return [Row(map(_as_text, row), line) for line, row in zip(frame.index, cells, strict=True)]


def _combined(columns: Sequence[Column]) -> np.ndarray:
    """A code for each row, which two rows share only if they agree in every column."""
    codes = columns[0].codes
    for column in columns[1:]:
        codes, _ = pd.factorize(codes.astype(np.int64) * len(column.texts) + column.codes)
    return codes


def _at_midnight(cells: Any) -> Any:
    """The cells with any time of day set to 0:00, since it would make them all different."""
    if cells.dtype.kind == "M":
        return cells.dt.tz_localize(None).dt.normalize()
    if not any(_TIMESTAMP.match(str(cell)) for cell in cells.iloc[:20]):
        return cells
    days = [
        cell.partition(":")[0].rstrip("0123456789") + "0:00" if ":" in cell else cell
        for cell in map(str, cells.astype(object).fillna("").tolist())
    ]
    return np.array(days, dtype=object)


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        return trim_and_unwrap(value) if type(value) is str else value  # a Number stays one
    return "" if pd.isna(value) is True else cell_text(value)
