"""Where a paper's printed tables and case counts come from."""

import csv
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import pandas as pd

from sirteach.data import datasets
from sirteach.data.cases import Cases
from sirteach.papers.printed_table import Cell
from sirteach.tables.rows import Table

TABLES = Path(__file__).parent / "printed"
Columns = Mapping[str, Iterable[float | None]]


class Sources:
    """Reads for one reproduction, and remembers in `missing` why any counts could not be had."""

    def __init__(self, folder: str | Path | None, download: bool) -> None:
        self._folder = folder
        self._download = download
        self.missing: str | None = None

    def counts(
        self, load: Callable[..., Cases], place: str, start: str, end: str
    ) -> pd.DataFrame | None:
        """The place's counts for every day from `start` to `end`, with the removed; or None."""
        try:
            cases = load(place, self._folder, download=self._download)
        except (OSError, ValueError) as error:
            self.missing = str(error)
            return None
        columns = ["confirmed", "recovered", "deaths", "active"]
        frame = cases.to_frame().reindex(index=pd.date_range(start, end), columns=columns)
        unknown = frame.index[frame.isna().any(axis="columns")]
        if len(unknown):
            self.missing = (
                f"The counts for {place} must be whole from {start} to {end}, but some are "
                f"unknown, first on {unknown[0]:%Y-%m-%d}. Use the publisher's latest files."
            )
            return None
        return frame.assign(removed=frame["recovered"] + frame["deaths"])

    def jhu_tables(self) -> dict[str, Table]:
        """JHU's three files whole, once `counts` has found them."""
        return datasets._jhu_tables(self._folder, self._download)


def printed(name: str) -> dict[str, dict[str, str]]:
    """A bundled table by row and column, as text: the digits printed are the precision claimed."""
    with (TABLES / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    return {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in rows}


def beside(name: str, computed: Columns, neighbours: Columns | None = None) -> list[Cell]:
    """Pair a bundled table's numbers with ours, which are given by column, a value a row.

    `neighbours` are further columns that a number may have been copied from by mistake.
    """
    columns = {**computed, **(neighbours or {})}
    rows = zip(printed(name).items(), zip(*columns.values(), strict=True), strict=True)
    cells = []
    for (row, texts), values in rows:
        ours = {key: v for key, v in zip(columns, values, strict=True) if v is not None}
        for column in computed:
            if texts[column]:
                heading = column.replace("_plus_", "+").replace("_percent", " %")
                cells.append(Cell(row, texts[column], ours.get(column), heading, ours))
    return cells
