"""The one kind of result: how many people are in each compartment, over time."""

from html import escape
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sirteach import _checks
from sirteach._display import html_table, text_table
from sirteach.model.next_generation import reproduction_number
from sirteach.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Floats = NDArray[np.float64]


class Peak(NamedTuple):
    """When the most people were infectious, and how many."""

    day: float
    infected: float


class Trajectory:
    """The course of an outbreak, from a solver or from a town.

    Each compartment is an array of people: ``result.I`` or ``result["I"]``.

    Attributes
    ----------
    t
        The times of the samples, in days.
    ever_infected
        The first cases plus all infections so far. Someone infected twice counts twice.
    method
        What made it, in words.
    """

    def __init__(
        self,
        scenario: Scenario,
        t: ArrayLike,
        table: ArrayLike,
        method: str,
        peak: Peak | None = None,
    ) -> None:
        # A row a time; a column a compartment, and a last one for the ever infected.
        self._table: Floats = np.array(table)
        self._table.flags.writeable = False
        self._peak = peak
        self.scenario = scenario
        self.t: Floats = np.asarray(t, dtype=float)
        self.ever_infected = self._table[:, -1].copy()
        self.method = method

    def __getitem__(self, compartment: str) -> Floats:
        names = self.scenario.disease.compartments
        if compartment not in names:
            raise KeyError(f"There is no compartment {compartment!r}, only {', '.join(names)}.")
        return self._table[:, names.index(compartment)].copy()

    def __getattr__(self, name: str) -> Floats:
        names = self.scenario.disease.compartments if "scenario" in vars(self) else ()
        if name in names:
            return self[name]
        hint = _checks.did_you_mean(name, [*names, *(n for n in dir(Trajectory) if n[0] != "_")])
        raise AttributeError(f"A trajectory has no {name!r}.{hint}")

    @property
    def infectious(self) -> Floats:
        """People in all the infectious compartments: I, for every shipped disease."""
        return self._total(self.scenario.disease.infectious)

    @property
    def peak(self) -> Peak:
        """The top of `infectious`: the true one from the adaptive solver, else the best sample."""
        if self._peak is not None:
            return self._peak
        infectious = self.infectious
        best = np.nanargmax(infectious)
        return Peak(float(self.t[best]), float(infectious[best]))

    @property
    def final_size(self) -> float:
        """People ever infected by the last day. The outbreak may not be over: see `duration`."""
        return float(self.ever_infected[-1])

    @property
    def duration(self) -> float | None:
        """The first sampled day from which less than one carrier is left. None if it goes on."""
        going_on = np.flatnonzero(~(self._total(self.scenario.disease.carriers) < 1))
        over = going_on[-1] + 1 if len(going_on) else 0
        return float(self.t[over]) if over < len(self.t) else None

    @property
    def incidence(self) -> Floats:
        """New infections a day, over the interval that ends at each time. The first is 0."""
        return np.concatenate([[0.0], np.diff(self.ever_infected) / np.diff(self.t)])

    @property
    def r_effective(self) -> Floats:
        """Cases caused by one case as things stand: R0 S / N, less any lockdown's share."""
        scenario = self.scenario
        level = np.array([scenario.contact_level(time) for time in self.t])
        shares = {
            flow.source: level * self[flow.source] / scenario.population
            for flow in scenario.disease.infections
        }
        return reproduction_number(scenario.disease, scenario.rates, shares)

    def to_frame(self) -> "pd.DataFrame":
        """A table with a row for each time and a column for each compartment."""
        import pandas as pd

        columns = {name: self[name] for name in self.scenario.disease.compartments}
        return pd.DataFrame(columns, index=pd.Index(self.t, name="day"))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw every compartment against time, on `ax` if given."""
        from sirteach.plots.curves import plot_trajectory

        return plot_trajectory(self, ax)

    def __repr__(self) -> str:
        return f"{self._title()}\n{text_table(self._summary())}"

    def _repr_html_(self) -> str:
        return f"<b>{escape(self._title())}</b>{html_table(self._summary())}"

    def _total(self, compartments: tuple[str, ...]) -> Floats:
        total: Floats = np.sum([self[name] for name in compartments], axis=0)
        return total

    def _title(self) -> str:
        scenario = self.scenario
        return f"{scenario.disease.name} in a town of {scenario.population:,}: {self.method}"

    def _summary(self) -> list[tuple[str, str]]:
        def people(count: float) -> str:
            return f"{count:,.0f} ({count / self.scenario.population:.2%})"

        over = self.duration
        return [
            ("R0", f"{self.scenario.r0:.4g}"),
            ("Infectious at the peak", people(self.peak.infected)),
            ("Day of the peak", f"{self.peak.day:.5g}"),
            (f"Infections by day {self.t[-1]:g}", people(self.final_size)),
            ("Over on day", "not over yet" if over is None else f"{over:g}"),
        ]
