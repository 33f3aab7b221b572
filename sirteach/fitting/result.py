"""What `fit` returns."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach._display import Axes, Summary, finite_or_none
from sirteach.fitting.arguments import CaseTable
from sirteach.fitting.problem import BETA, GAMMA, INFECTED
from sirteach.fitting.search import Solution
from sirteach.fitting.uncertainty import LEVEL, Uncertainty, reported
from sirteach.model.interventions import Lockdown
from sirteach.model.scenario import MAX_DAYS, Scenario

FORMAT_VERSION = 1
MAX_FORECAST = 730


class Interval(NamedTuple):
    """A 95% interval. `high` is infinite where the counts set no upper limit."""

    low: float
    high: float


class Fit(Summary):
    """The SIR model fitted to case counts. Print it, or let Jupyter show it.

    Attributes
    ----------
    beta, gamma, r0
        The estimates. With change points, `beta` and `r0` are those before the first.
    betas, r0s
        A value for each spell, which is a stretch of days between change points.
    infected, removed, day_zero
        The people ill and immune at the start, and its date or day number.
    series
        Which counts were fitted: "active" or "confirmed".
    rmse
        The root of the mean squared residual, in people.
    warnings
        The text of each `FitWarning` that was given.
    """

    _header = ("", "Estimate", "95% interval")

    def __init__(
        self,
        table: CaseTable,
        series: str,
        solution: Solution,
        uncertainty: Uncertainty,
        doubts: list[str],
    ) -> None:
        self._table, self._solution, self._uncertainty = table, solution, uncertainty
        problem = self._problem = solution.problem
        spells = [f"_{spell + 1}" if spell else "" for spell in range(len(problem.betas))]
        names = ["infected", "gamma", *(kind + each for kind in ("beta", "r0") for each in spells)]
        self._values = dict(zip(names, map(_plain, reported(solution.parameters)), strict=True))
        self.betas = tuple(self._values[f"beta{each}"] for each in spells)
        self.r0s = tuple(self._values[f"r0{each}"] for each in spells)
        self.beta, self.gamma, self.r0 = self.betas[0], self._values["gamma"], self.r0s[0]
        self.infected = self._values["infected"]
        self.removed = float(problem.start(self.infected)[1])
        self.population, self.series, self.warnings = problem.population, series, tuple(doubts)
        self.rmse = math.sqrt(solution.squared_error / len(problem.counts))

    @property
    def day_zero(self) -> Any:
        return self._table.time(self._problem.origin)

    @cached_property
    def intervals(self) -> dict[str, Interval]:
        """95% intervals for "beta", "gamma" and "r0", and for later spells "beta_2" and so on.

        They allow for chance in the outbreak itself as well as for noise in reporting.
        """
        limits = dict(zip(self._values, self._uncertainty.limits.T.tolist(), strict=True))
        intervals = {}
        for name in self._rate_names():
            value, (low, high) = self._values[name], limits[name]
            held = math.isclose(low, high) or value in (0, math.inf)
            ends = [value] if held else [low, value, high]
            intervals[name] = Interval(min(ends), max(ends))
        return intervals

    @property
    def residuals(self) -> Any:
        """Each count minus the fitted curve, as a Series by date or day."""
        return self.to_frame()["residual"]

    def to_frame(self) -> Any:
        """A row for each count that was fitted: observed, fitted and residual."""
        columns = {
            "observed": self._problem.counts,
            "fitted": self._solution.prediction.counts,
            "residual": self._solution.residuals,
        }
        rows = np.searchsorted(self._table.days, self._problem.times)
        return pd.DataFrame(columns, index=self._table.index[rows])

    def forecast(self, days: int = 14) -> Any:
        """The next `days` after the last count, if beta stays as it last was.

        It is a DataFrame, with the fitted curve as "forecast" and a 95% band for each day's count
        as "low" and "high".
        """
        days = _checks.whole("days", days, 1, MAX_FORECAST)
        later = self._problem.times[-1] + np.arange(1, days + 1)
        middle = self._curve(later)
        low, high = self._uncertainty.band(later)
        columns = {"forecast": middle, "low": np.fmin(low, middle), "high": np.fmax(high, middle)}
        index = pd.Index(self._table.time(later), name=self._table.index.name)
        return pd.DataFrame(columns, index=index)

    @cached_property
    def scenario(self) -> Scenario:
        """The fitted outbreak in whole people, ready for `solve` and `simulate`.

        Its day 0 is `scenario_start`. Its beta is the largest of `betas`, and each spell with a
        lower one is a `Lockdown`. If the last spell is a lockdown, it never ends.
        """
        problem, (start, infected, removed) = self._problem, self._whole_start
        edges = [0.0, *(max(0.0, change - start) for change in problem.changes), MAX_DAYS]
        top = max(self.betas)
        lockdowns = [
            Lockdown(begin, end, 1 - beta / top)
            for begin, end, beta in zip(edges, edges[1:], self.betas, strict=False)
            if beta < top and begin < end
        ]
        return Scenario(
            population=self.population,
            infected=infected,
            removed=removed,
            beta=top,
            gamma=self.gamma,
            days=max(1, math.ceil(problem.times[-1] - start)),
            interventions=lockdowns,
        )

    @property
    def scenario_start(self) -> Any:
        """`day_zero`; or, if the curve starts below one case, the first row with a whole one."""
        return self._table.time(self._whole_start[0])

    def plot(self, ax: Axes | None = None, *, forecast: int = 0, log: bool = False) -> Axes:
        """Draw the counts and the curve, and that many days of `forecast` with its band."""
        from sirteach.fitting.figures import plot_fit

        return plot_fit(self, ax, _checks.whole("forecast", forecast), log)

    def to_dict(self) -> dict[str, Any]:
        """The results as plain data for JSON. A number that is not finite becomes None."""
        return {
            "format_version": FORMAT_VERSION,
            "place": self._table.cases.place,
            "population": self.population,
            "series": self.series,
            "counts": len(self._problem.counts),
            **{name: finite_or_none(self._values[name]) for name in self._rate_names()},
            "level": LEVEL,
            "intervals": {
                name: list(map(finite_or_none, ends)) for name, ends in self.intervals.items()
            },
            "change_points": [self._stamp(change) for change in self._problem.changes],
            "day_zero": self._stamp(self._problem.origin),
            "infected": self.infected,
            "removed": self.removed,
            "rmse": self.rmse,
            "scenario": repr(self.scenario),
            "scenario_start": self._stamp(self._whole_start[0]),
            "warnings": list(self.warnings),
            "data_problems": self._table.cases.problems,
        }

    @cached_property
    def _whole_start(self) -> tuple[float, int, int]:
        """The scenario's first day, and its infected and removed."""
        day, infected, removed = self._problem.origin, self.infected, self.removed
        curve, town = self._solution.prediction.curve, self.population
        if infected < 0.5:
            row = np.argmax(town * curve.i >= 1)
            day, infected = curve.times[row], town * curve.i[row]
            removed = town * (1 - curve.s[row]) - infected
        whole = max(1, round(infected))
        return float(day), whole, min(max(0, round(removed)), town - whole)

    def _curve(self, days: Any) -> Any:
        return self._problem.predict(self._solution.parameters, days).counts

    def _stamp(self, day: float) -> str | float:
        return self._table.when(day) if self._table.dated else float(self._table.time(day))

    def _rate_names(self) -> list[str]:
        names = list(self._values)
        return [*names[BETA : BETA + len(self.betas)], names[GAMMA], *names[-len(self.betas) :]]

    def _title(self) -> str:
        place, times = self._table.cases.place, self._problem.times
        return (
            f"SIR fitted to {len(times):,} {self.series} counts{f' for {place}' if place else ''}, "
            f"{self._table.when(times[0])} to {self._table.when(times[-1])}"
        )

    def _rows(self) -> list[list[str]]:
        starts, rows = [self._problem.origin, *self._problem.changes], []
        for name, (low, high) in self.intervals.items():
            kind, _, spell = name.partition("_")
            label = kind.replace("r0", "R0")
            if len(starts) > 1 and kind != "gamma":
                label += f" from {self._table.when(starts[int(spell or 1) - 1])}"
            span = f"{low:.3g} to {high:.3g}" if high < 1e6 else f"{low:.3g} or more"
            rows.append([label, f"{self._values[name]:.4g}", "held fixed" if low == high else span])
        return rows

    def _sentences(self) -> list[str]:
        how = "fitted" if INFECTED in self._problem.free else "not fitted"
        ill = f"{self.infected:,.0f}" if self.infected >= 100 else f"{self.infected:.3g}"
        return [
            f"It starts on {self._table.when(self._problem.origin)} with {ill} infected ({how}) "
            f"and {self.removed:,.0f} removed, in a population of {self.population:,}. "
            f"The curve misses a count by {self.rmse:,.1f} people (root mean square).",
            *(f"Warning: {doubt}" for doubt in self.warnings),
        ]


def _plain(logarithm: float) -> float:
    """Undo the logarithm, so that a rate held at 0.1 or at 0 comes back as just that."""
    if abs(logarithm) > 300:
        return math.inf if logarithm > 0 else 0.0
    return float(f"{math.exp(logarithm):.14g}")
