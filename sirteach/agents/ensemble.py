"""Many runs of one scenario."""

from collections.abc import Sequence
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from sirteach import _checks
from sirteach._display import html_table, text_table
from sirteach.model.trajectory import Floats, Trajectory

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Estimate(NamedTuple):
    """A mean over runs. One run gives no standard error."""

    mean: float
    standard_error: float | None

    @classmethod
    def of(cls, values: ArrayLike) -> "Estimate":
        sample = np.asarray(values, dtype=float)
        error = float(sample.std(ddof=1) / np.sqrt(len(sample))) if len(sample) > 1 else None
        return cls(float(sample.mean()), error)

    def __format__(self, spec: str) -> str:
        error = "" if self.standard_error is None else f" ± {self.standard_error:{spec}}"
        return f"{self.mean:{spec}}{error}"


class Ensemble(Sequence[Trajectory]):
    """A sequence of runs, with their mean and quantiles. Make one from any list of runs."""

    def __init__(self, runs: Sequence[Trajectory]) -> None:
        self._runs = tuple(runs)
        if not self._runs:
            raise ValueError("An ensemble needs at least one run, and this list has none.")
        for run in self._runs:
            _checks.instance("Each run", run, Trajectory, "st.simulate(scenario)")
        self.scenario, self.t = self._runs[0].scenario, self._runs[0].t
        for run in self._runs:
            alike = run.scenario.disease.compartments == self.scenario.disease.compartments
            if not alike or not np.array_equal(run.t, self.t):
                raise ValueError("These runs differ in days or compartments. Use one scenario.")

    @overload
    def __getitem__(self, index: int) -> Trajectory: ...
    @overload
    def __getitem__(self, index: slice) -> "Ensemble": ...
    def __getitem__(self, index: int | slice) -> "Trajectory | Ensemble":
        return Ensemble(self._runs[index]) if isinstance(index, slice) else self._runs[index]

    def __len__(self) -> int:
        return len(self._runs)

    @cached_property
    def mean(self) -> Trajectory:
        """The mean over the runs, day by day."""
        return self._summarised(self._tables().mean(axis=0), "mean")

    def quantile(self, q: float) -> Trajectory:
        """The count below which a share `q` of the runs lie, for each day and compartment."""
        q = _checks.share("q", q)
        return self._summarised(np.quantile(self._tables(), q, axis=0), f"{q:g} quantile")

    @property
    def final_sizes(self) -> Floats:
        """People ever infected, in each run."""
        return np.array([run.final_size for run in self])

    def to_frame(self) -> "pd.DataFrame":
        """A table with a row for each run and day."""
        import pandas as pd

        return pd.concat(dict(enumerate(run.to_frame() for run in self)), names=["run"])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the infectious: the runs as faint lines, and their mean."""
        from sirteach.agents.figures import plot_ensemble

        return plot_ensemble(self, ax)

    def __repr__(self) -> str:
        return f"{self.mean._title()}\n{text_table(self._summary())}"

    def _repr_html_(self) -> str:
        return f"<b>{escape(self.mean._title())}</b>{html_table(self._summary())}"

    def _estimates(self) -> dict[str, Estimate]:
        return {
            "peak_infected": Estimate.of([run.peak.infected for run in self]),
            "peak_day": Estimate.of([run.peak.day for run in self]),
            "final_size": Estimate.of(self.final_sizes),
        }

    def _summary(self) -> list[tuple[str, str]]:
        peak, day, size = self._estimates().values()
        return [
            ("Infectious at the peak", f"{peak:,.1f}"),
            ("Day of the peak", f"{day:.2f}"),
            (f"Infections by day {self.t[-1]:g}", f"{size:,.1f}"),
        ]

    def _tables(self) -> Floats:
        return np.array([run._table for run in self])

    def _summarised(self, table: Floats, what: str) -> Trajectory:
        runs = f"{len(self):,} run{'s' * (len(self) > 1)}"
        return Trajectory(self.scenario, self.t, table, f"{what} of {runs}")
