"""Where a paper's printed tables and case counts come from."""

from collections.abc import Callable, Container, Iterable, Mapping
from pathlib import Path

import pandas as pd

from sirteach.data import datasets
from sirteach.data.cases import Cases
from sirteach.papers.catalogue import printed
from sirteach.papers.printed_table import Cell, PrintedTable
from sirteach.tables.rows import Table

Columns = Mapping[str, Iterable[float | None]]


class Sources:
    """Loads the case counts for one paper. If it cannot, `missing` says why."""

    def __init__(self, folder: str | Path | None, download: bool) -> None:
        self._folder = folder
        self._download = download
        self.missing: str | None = None

    def counts(
        self, load: Callable[..., Cases], place: str, start: str, end: str
    ) -> pd.DataFrame | None:
        """Each day's counts from `start` to `end`, with a column "removed". None on failure."""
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
                f"The counts for {place} must be complete from {start} to {end}, but some are "
                f"unknown, first on {unknown[0]:%Y-%m-%d}. Use the publisher's latest files."
            )
            return None
        return frame.assign(removed=frame["recovered"] + frame["deaths"])

    def jhu_tables(self) -> dict[str, Table]:
        """Every row of JHU's three files. Call it once `counts` has found them."""
        return datasets._jhu_tables(self._folder, self._download)


def compared(
    title: str,
    how: str,
    name: str,
    computed: Columns,
    neighbours: Columns | None = None,
    given: Container[tuple[str, str]] = (),
) -> PrintedTable:
    """The bundled table `name` beside our numbers, which come as a list for each column.

    `neighbours` are further columns that a number may have been copied from by mistake. `given`
    has the row and column of any number that we took from the table, and so cannot check.
    """
    table, columns, cells = printed(name), {**computed, **(neighbours or {})}, []
    for (row, texts), *values in zip(table.items(), *columns.values(), strict=True):
        ours = {key: v for key, v in zip(columns, values, strict=True) if v is not None}
        for column in computed:
            if texts[column] and (row, column) not in given:
                heading = column.replace("_plus_", "+").replace("_percent", " %")
                cells.append(Cell(row, texts[column], ours.get(column), heading, ours))
    return PrintedTable(title, how, cells, index=next(iter(texts)))
