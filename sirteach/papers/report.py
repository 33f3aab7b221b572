"""The result of reproducing one paper."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import pandas as pd

from sirteach import _checks
from sirteach._display import Figure
from sirteach.model.scenario import Scenario
from sirteach.papers.blocks import Block, Grid, as_html, as_text, heading, paragraph
from sirteach.papers.catalogue import PAPERS
from sirteach.papers.chart import Chart, sheet
from sirteach.papers.printed_table import PrintedTable, in_words, tally
from sirteach.papers.verdicts import RULE

FORMAT_VERSION = 1
T = TypeVar("T")


class Named(dict[str, T]):
    """A dict whose KeyError lists the keys that it does have."""

    afterword = ""

    def __missing__(self, key: str) -> T:
        hint = _checks.did_you_mean(key, self)
        raise KeyError(
            f"There is no {key!r}.{hint} Choose from: {', '.join(self)}.{self.afterword}"
        )

    def __repr__(self) -> str:
        return "\n".join(f"{key}: {getattr(each, 'title', each)}" for key, each in self.items())


@dataclass(frozen=True, repr=False)
class Advice:
    """One thing that a careful modeller would do, with a table or a figure that shows it."""

    title: str
    text: str
    grid: Grid | None = None
    chart: Chart | None = None

    def __repr__(self) -> str:
        return as_text(self._blocks(charts=False))

    def _repr_html_(self) -> str:
        return as_html(self._blocks(charts=True))

    def _blocks(self, charts: bool) -> list[Block]:
        grid = [self.grid.block()] if self.grid else []
        chart = [self.chart._block()] if self.chart and charts else []
        return [heading(self.title), paragraph(self.text), *grid, *chart]


class Reproduction:
    """A paper, recomputed. It prints, and shows itself in Jupyter, as a report.

    Attributes
    ----------
    name, citation
        Which paper it is.
    scenario
        Its main model, ready for `st.solve` or `st.simulate`.
    tables, figures, advice
        The report's parts by name. Each can also be shown by itself.
    results
        The main numbers behind the advice, by name.
    missing
        Which parts lack case counts, and how to supply them. It is None if no part does.
    """

    def __init__(
        self,
        name: str,
        summary: str,
        scenario: Scenario,
        *,
        tables: Mapping[str, PrintedTable],
        figures: Mapping[str, Chart],
        advice: Mapping[str, Advice],
        results: Mapping[str, float],
        missing: str | None = None,
    ) -> None:
        self.name = name
        self.citation = PAPERS[name]["citation"]
        self.scenario = scenario
        self.missing = missing
        self.tables = Named(tables)
        self.advice = Named(advice)
        self.figures = Named(figures)
        self.figures.update({key: each.chart for key, each in advice.items() if each.chart})
        self.results = Named({key: float(value) for key, value in results.items()})
        if missing:
            for parts in (self.advice, self.figures, self.results):
                parts.afterword = f" {missing}"
        self._summary = summary
        self._own_figures = list(figures.values())

    @property
    def counts(self) -> dict[str, int]:
        """How many printed numbers got each verdict."""
        return tally(cell.verdict for table in self.tables.values() for cell in table._cells)

    def to_frame(self) -> pd.DataFrame:
        """A row for each printed number: table, row, column, printed, computed, verdict, slip."""
        frames = {key: table.to_frame() for key, table in self.tables.items()}
        return pd.concat(frames, names=["table"]).reset_index("table").reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        """Everything but the figures, ready for JSON."""
        return {
            "format_version": FORMAT_VERSION,
            "paper": self.name,
            "citation": self.citation,
            "counts": self.counts,
            "missing": self.missing,
            "tables": {
                key: {"title": table.title, "how": table.how, "numbers": table._records()}
                for key, table in self.tables.items()
            },
            "advice": {key: repr(each) for key, each in self.advice.items()},
            "results": dict(self.results),
        }

    def plot(self) -> Figure:
        """All the figures on one sheet. For one alone: ``paper.figures[name].plot()``."""
        return sheet(list(self.figures.values()))

    def __repr__(self) -> str:
        return as_text(self._blocks())

    def _repr_html_(self) -> str:
        return as_html(self._blocks(charts=True))

    def _page(self) -> str:
        """The report as a web page that needs no other file."""
        look = "body{font-family:sans-serif;margin:2em}td,th{padding:.2em .7em}"
        return (
            f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{self.name}</title>'
            f"<style>{look}</style>{self._repr_html_()}</html>"
        )

    def _blocks(self, whole: bool = False, charts: bool = False) -> list[Block]:
        """The report. `whole` shows every row of the long tables, and `charts` adds the figures."""
        topic = PAPERS[self.name]["topic"]
        parts = [heading(topic, 2), paragraph(self.citation), paragraph(self._summary)]
        if self.missing:
            parts += [heading("Needs data"), paragraph(self.missing)]
        parts.append(heading(f"Printed beside computed ({in_words(self.counts)})", 3))
        parts += [block for table in self.tables.values() for block in table._blocks(whole)]
        if charts:
            parts.append(heading("The paper's figures, redrawn from its captions and numbers", 3))
            parts += [chart._block() for chart in self._own_figures]
        parts.append(heading("What a careful modeller would do", 3))
        parts += [block for each in self.advice.values() for block in each._blocks(charts)]
        return [*parts, heading("How the verdicts are reached", 3), paragraph(RULE)]
