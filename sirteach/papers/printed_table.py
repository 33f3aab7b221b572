"""A table of the numbers that a paper prints, each beside the number that we compute."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

import pandas as pd

from sirteach.papers.blocks import Block, Grid, as_html, as_text, folded, heading, paragraph
from sirteach.papers.verdicts import MATCHES, ROUNDING_ERROR, WORST_FIRST, Judgement, judge, places

ROWS_SHOWN_WHOLE = 12
FEW = 3


@dataclass(frozen=True)
class Cell:
    """One printed number, kept as text so that no digit is lost, and the number we compute."""

    row: str
    printed: str
    computed: float | None
    column: str = ""
    neighbours: Mapping[str, float] = field(default_factory=dict)
    tolerance: float = ROUNDING_ERROR

    @cached_property
    def judgement(self) -> Judgement:
        return judge(self.printed, self.computed, self.neighbours, self.tolerance)

    @property
    def verdict(self) -> str:
        return self.judgement.verdict

    def texts(self) -> list[str]:
        """Both numbers, written alike. The computed one gets one more digit if it has one."""
        number = Decimal(self.printed)
        scientific = "E" in self.printed
        printed = self.printed if scientific else f"{number:,f}"
        if self.computed is None:
            return [printed, ""]
        if scientific:
            return [printed, f"{self.computed:.{len(number.as_tuple().digits)}E}"]
        exact = abs(self.computed - round(self.computed, places(number))) <= 1e-14 * self.computed
        return [printed, f"{self.computed:,.{places(number) + (not exact)}f}"]


class PrintedTable:
    """One of a paper's tables, or its headline figures, with a verdict on every number.

    Its `title` says what the table holds, and `how` says how we computed it.
    """

    def __init__(self, title: str, how: str, cells: Iterable[Cell], index: str = "figure") -> None:
        self.title = title
        self.how = how
        self._cells = tuple(cells)
        self._index = index
        self._rows: dict[str, dict[str, Cell]] = {}
        for cell in self._cells:
            self._rows.setdefault(cell.row, {})[cell.column] = cell

    @property
    def counts(self) -> dict[str, int]:
        """How many numbers got each verdict."""
        return tally(cell.verdict for cell in self._cells)

    @property
    def verdict(self) -> str:
        """The worst verdict in the table."""
        return min(self.counts, key=WORST_FIRST.index)

    @property
    def printed(self) -> pd.DataFrame:
        """The numbers in the paper, laid out as it has them."""
        return self._wide("printed")

    @property
    def computed(self) -> pd.DataFrame:
        """Our numbers in the same layout; NaN where they need case counts that are not here."""
        return self._wide("computed")

    def to_frame(self) -> pd.DataFrame:
        """A row for each number: row, column, printed, computed, verdict and slip."""
        return pd.DataFrame(self._records()).astype({"computed": float})

    def __repr__(self) -> str:
        return as_text(self._blocks(whole=True))

    def _repr_html_(self) -> str:
        return as_html(self._blocks(whole=False))

    def _records(self) -> list[dict[str, Any]]:
        return [
            {
                "row": int(cell.row) if cell.row.isdigit() else cell.row,
                "column": cell.column or "value",
                "printed": float(cell.printed),
                "computed": None if cell.computed is None else float(cell.computed),
                **cell.judgement._asdict(),
            }
            for cell in self._cells
        ]

    def _wide(self, values: str) -> pd.DataFrame:
        long = self.to_frame()
        wide = long.pivot(index="row", columns="column", values=values)
        in_order = wide.loc[long["row"].unique(), long["column"].unique()]
        return in_order.rename_axis(index=self._index, columns=None)

    def _blocks(self, whole: bool) -> list[Block]:
        grids = [self._grid().block()]
        if not whole and len(self._rows) > ROWS_SHOWN_WHOLE:
            grids = [self._excerpt().block(), folded(f"All {len(self._rows)} rows", grids[0])]
        title = heading(f"{self.title} ({in_words(self.counts)})")
        return [title, paragraph(self.how), *grids, *map(paragraph, self._misprints())]

    def _excerpt(self) -> Grid:
        """The first few numbers that differ, the last that does, and the table's last row."""
        differ = [cell for cell in self._cells if cell.verdict != MATCHES]
        chosen = [*differ[: FEW - 1], *differ[-1:], *self._rows[self._cells[-1].row].values()]
        lines = [[c.row, c.column, *c.texts(), c.verdict] for c in self._cells if c in chosen]
        return Grid([self._index, "column", "printed", "computed", "verdict"], lines)

    def _grid(self) -> Grid:
        header, columns = [self._index], dict.fromkeys(cell.column for cell in self._cells)
        for column in columns:
            header += [f"{column} printed".strip(), "computed"]
        lines = []
        for row, by_column in self._rows.items():
            cells = [by_column.get(column) for column in columns]
            texts = [text for cell in cells for text in (cell.texts() if cell else ["", ""])]
            lines.append([row, *texts, self._row_verdict(row)])
        return Grid([*header, "verdict"], lines)

    def _row_verdict(self, row: str) -> str:
        cells = self._rows[row].values()
        worst = min((cell.verdict for cell in cells), key=WORST_FIRST.index)
        columns = [cell.column for cell in cells if cell.verdict == worst]
        return worst if len(columns) == len(cells) else f"{worst} ({', '.join(columns)})"

    def _misprints(self) -> list[str]:
        rows_by_slip: dict[tuple[str, str], list[str]] = {}
        for cell in self._cells:
            if cell.judgement.slip:
                rows_by_slip.setdefault((cell.column, cell.judgement.slip), []).append(cell.row)
        sentences = []
        for (column, slip), rows in rows_by_slip.items():
            where = ", ".join(rows)
            if len(rows) > FEW:
                where = f"{rows[0]} to {rows[-1]} ({len(rows)} rows)"
            place = f"{column} at {self._index} {where}" if column else f'"{where}"'
            sentences.append(f"Misprint in {place}, in the text we have: {slip}.")
        return sentences


def tally(verdicts: Iterable[str]) -> dict[str, int]:
    """Count each verdict, best first."""
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in reversed(WORST_FIRST) if verdict in counts}


def in_words(counts: Mapping[str, int]) -> str:
    """A tally as text, such as "matches: 362, misprint: 1"."""
    return ", ".join(f"{verdict}: {count:,}" for verdict, count in counts.items())
