"""The result of `uncertainty`: ranges for the figures, and bands for the curves."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach._display import Axes, Summary
from sirteach.what_if import changes
from sirteach.what_if.outcomes import TITLES, shown
from sirteach.what_if.solves import Solves

DAY_BY_DAY = (
    "A band is found for each day by itself, so its edge is not the curve of any one outbreak."
)


class Edges(NamedTuple):
    """What a search or a sample found. `values[cut, column]` is a row as `Solves` lays it out."""

    values: Floats
    columns: tuple[str, ...]
    alphas: list[float] | None
    meaning: str
    notes: list[str]


class Uncertainty(Summary):
    """How far the curves and their figures can move when the rates are in doubt."""

    def __init__(self, solves: Solves, find: Callable[[Solves], Edges]) -> None:
        self.scenario, self._solves, self._find = solves.scenario, solves, find
        with solves:
            self._edges = edges = find(solves)
        self._figures, self._curves = solves.unpack(edges.values)
        self._header = ("", *["alpha"] * bool(edges.alphas), *edges.columns)

    @property
    def ranges(self) -> pd.DataFrame:
        """A row for each figure, and for each alpha-cut. A peak_day of NaN means no peak."""
        return self._frame(self._figures, "figure", {})

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the numbers."""
        return (
            *self._edges.notes,
            *changes.side_effects(self.scenario, dict.fromkeys(self._solves.names, (0,))),
            *changes.ode_limits(self.scenario),
            *self._solves.notes,
            DAY_BY_DAY,
        )

    def group(self, name: str) -> "Uncertainty":
        """The same for one group or species alone. Its extremes are its own, so it solves anew."""
        _checks.instance("The group", name, str, '.group("children")')
        old = self._solves
        return Uncertainty(Solves(old.scenario, old.names, old.progress, name), self._find)

    def band(self, compartment: str = "infectious") -> pd.DataFrame:
        """A row for each alpha-cut and day. "ever_infected" has a band too."""
        return self.to_frame().xs(_checks.choice("compartment", compartment, self._curves))

    def to_frame(self) -> pd.DataFrame:
        """Every band: a row for each compartment, alpha-cut and day."""
        return self._frame(self._curves, "compartment", {"day": self._solves.t})

    def plot(self, ax: Axes | None = None, *, compartment: str = "infectious") -> Axes:
        """Draw a band against time, on `ax` if given."""
        from sirteach.what_if.figures import plot_band

        return plot_band(self, _checks.choice("compartment", compartment, self._curves), ax)

    def _frame(
        self, found: Mapping[str, Floats], name: str, days: Mapping[str, Floats]
    ) -> pd.DataFrame:
        alphas, columns = self._edges.alphas, list(self._edges.columns)
        keys: dict[str, Any] = {name: list(found), **({"alpha": alphas} if alphas else {}), **days}
        # from_product would sort the names, and then warn that the rows are not in that order.
        codes = np.indices([len(each) for each in keys.values()]).reshape(len(keys), -1)
        index = pd.MultiIndex(list(keys.values()), list(codes), names=list(keys))
        values = np.moveaxis(np.array(list(found.values())), 2, -1).reshape(-1, len(columns))
        return pd.DataFrame(values, index if len(keys) > 1 else index.get_level_values(0), columns)

    def _title(self) -> str:
        part = "" if self._solves.group is None else f" ({self._solves.group})"
        return f"Uncertain {', '.join(self._solves.names)}{part}: {self._edges.meaning}"

    def _rows(self) -> list[list[str]]:
        alphas = self._edges.alphas
        return [
            [
                "" if cut else TITLES[name],
                *([f"{alphas[cut]:g}"] if alphas else []),
                *(shown(name, value) for value in row),
            ]
            for name, rows in self._figures.items()
            for cut, row in enumerate(rows)
        ]

    def _sentences(self) -> list[str]:
        return list(self.notes)
