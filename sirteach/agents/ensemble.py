"""Many runs of one scenario."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NoReturn, TypeVar, overload

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach._display import Axes, Summary
from sirteach.agents.averages import Estimate, peak_of_mean
from sirteach.model.table.cells import Tally
from sirteach.model.trajectory import Trajectory
from sirteach.ode import solve
from sirteach.theory.summaries import long_run_rows

T = TypeVar("T", bound=Trajectory)


class Quantile(Trajectory):
    """A quantile of a sum or a change cannot be had from other quantiles, so it keeps the runs."""

    _runs: Sequence[Trajectory]
    _q: float

    @cached_property
    def _table(self) -> Floats:  # type: ignore[override]
        return self._among_runs(lambda run: run._table)

    def _sum(self, columns: Sequence[str | Tally]) -> Floats:
        return self._among_runs(lambda run: run._sum(columns))

    @property
    def incidence(self) -> Floats:
        return self._among_runs(lambda run: run.incidence)

    @property
    def r_effective(self) -> Floats:
        return self._among_runs(lambda run: run.r_effective)

    def _infections_since(self, day: float) -> float:
        return float(self._among_runs(lambda run: run._infections_since(day)))

    def _among_runs(self, figure: Callable[[Trajectory], Any]) -> Floats:
        runs = (run.group(self._part) if self._part else run for run in self._runs)
        return np.asarray(np.quantile([figure(run) for run in runs], self._q, axis=0))


class Ensemble(Summary, Sequence[Trajectory]):
    """A sequence of runs, with their mean and quantiles. Make one from any list of runs."""

    def __init__(self, runs: Sequence[Trajectory]) -> None:
        self._runs = tuple(runs)
        if not self._runs:
            raise ValueError("An ensemble needs at least one run, and this list has none.")
        for run in self._runs:
            _checks.instance("Each run", run, Trajectory, "st.simulate(scenario)")
        first = self._runs[0]
        self.scenario, self.t = first.scenario, first.t
        for run in self._runs:
            alike = (run._cells.columns, run._part) == (first._cells.columns, first._part)
            if not alike or not np.array_equal(run.t, self.t):
                raise ValueError("These runs differ in days or compartments. Use one scenario.")

    @overload
    def __getitem__(self, index: int) -> Trajectory: ...
    @overload
    def __getitem__(self, index: slice) -> "Ensemble": ...
    def __getitem__(self, index: int | slice) -> "Trajectory | Ensemble":
        return Ensemble(self._runs[index]) if isinstance(index, slice) else self._runs[index]

    def __getattr__(self, name: str) -> NoReturn:
        advice = f" Try .mean.{name}, or [0].{name} for one run." * hasattr(Trajectory, name)
        raise AttributeError(f"An ensemble is many runs, and has no {name!r}.{advice}")

    def __len__(self) -> int:
        return len(self._runs)

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of the town's groups or species, if it has any."""
        return self._runs[0].groups

    def group(self, name: str) -> "Ensemble":
        """The same runs, for one group or species alone."""
        return Ensemble([run.group(name) for run in self])

    @cached_property
    def mean(self) -> Trajectory:
        """The mean over the runs, day by day."""
        return self._summarised(Trajectory, np.mean([run._table for run in self], axis=0), "mean")

    def quantile(self, q: float) -> Trajectory:
        """The count below which a share `q` of the runs lie, for each day and compartment."""
        q = _checks.share("q", q)
        found = self._summarised(Quantile, np.empty((0, 0)), f"{q:g} quantile")
        found._runs, found._q = self._runs, q
        del found._table  # it is large and seldom needed, so it waits until it is
        return found

    @property
    def final_sizes(self) -> Floats:
        """The number of infections in each run."""
        return np.array([run.final_size for run in self])

    def to_frame(self) -> pd.DataFrame:
        """A table with a row for each run and day."""
        return pd.concat(dict(enumerate(run.to_frame() for run in self)), names=["run"])

    def plot(self, ax: Axes | None = None, *, log: bool = False) -> Axes:
        """Draw the infectious: the runs as faint lines, and their mean."""
        from sirteach.agents.figures import plot_ensemble

        return plot_ensemble(self, ax, log)

    def _curves(self) -> Floats:
        """The infectious, with a row for each run."""
        return np.array([run.infectious for run in self], dtype=float)

    def _peak(self) -> tuple[Estimate, Estimate | None]:
        """The top of the mean curve. Where the runs leave it in doubt, the ODE is asked too."""
        height, day = peak_of_mean(self.t, self._curves())
        if day is None:
            ode, part = solve(self.scenario), self._runs[0]._part
            ode = ode.group(part) if part else ode
            if ode.peak.day > 0 and ode._has_peaked():
                return peak_of_mean(self.t, self._curves(), expected=True)
        return height, day

    def _title(self) -> str:
        return self.mean._title()

    def _rows(self) -> list[tuple[str, str]]:
        height, day = self._peak()
        last = f"day {self.t[-1]:g}"
        return [
            (f"Infectious on {last if day is None else 'the highest day'}", f"{height:,.1f}"),
            (
                "Day of the peak",
                "none: the curve ends at its highest" if day is None else f"{day:.1f}",
            ),
            (f"Infections by {last}", f"{Estimate.of(self.final_sizes):,.1f}"),
            *long_run_rows(self.mean),
        ]

    def _sentences(self) -> list[str]:
        return self.mean._sentences()

    def _summarised(self, kind: type[T], table: Floats, what: str) -> T:
        runs = f"{len(self):,} run{'s' * (len(self) > 1)}"
        made = kind(self.scenario, self.t, table, f"{what} of {runs}", notes=self._notes())
        made._part = self._runs[0]._part
        return made

    def _notes(self) -> list[str]:
        """What any of the runs has to say, once each."""
        return list(dict.fromkeys(note for run in self for note in run._notes))
