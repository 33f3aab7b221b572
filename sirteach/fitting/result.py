"""What `fit` returns."""

import math
import warnings
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach._display import Axes, Summary, finite_or_none
from sirteach.fitting import diagnosis, first_format, wording
from sirteach.fitting.diagnosis import FitWarning
from sirteach.fitting.inputs.series import CaseTable
from sirteach.fitting.problem import INFECTED, RATES, REPORTED
from sirteach.fitting.search import Solution
from sirteach.fitting.uncertainty import LEVEL, Uncertainty, quantities
from sirteach.model.interventions import Lockdown
from sirteach.model.scenario import MAX_DAYS, Scenario

FORMAT_VERSION = 1
MAX_FORECAST = 730
NO_LIMIT = 1e6  # an end further than this many times from the estimate is no end


class Interval(NamedTuple):
    """A 95% interval. `high` is infinite where the counts set no upper limit."""

    low: float
    high: float


class Fit(Summary):
    """A disease fitted to case counts. Print it, or let Jupyter show it.

    Attributes
    ----------
    rates, r0
        The estimates. Each rate is an attribute too: `fit.beta`. With change points, `beta` and
        `r0` are those before the first.
    betas, r0s
        A value for each spell, which is a stretch of days between change points.
    reported
        The share that is counted: of the cases, or for deaths maybe of the removals.
    infected, removed, day_zero
        The people infectious and immune at the start, and its date or day number.
    disease, series, counted
        What was fitted, to which counts, and the compartments or flows that they count.
    noise, dispersion
        The likelihood, or None for least squares; and the negative binomial's k, or None.
    rmse
        The root of the mean squared residual, in people.
    """

    _header = ("", "Estimate", "95% interval")

    def __init__(
        self,
        table: CaseTable,
        solution: Solution,
        uncertainty: Uncertainty,
        doubts: list[str],
        has_warned: bool,
    ) -> None:
        self._table, self._solution, self._uncertainty = table, solution, uncertainty
        problem, parameters, _ = solution
        self._problem, self._doubts, model = problem, tuple(doubts), problem.model
        self._origin, self._values = problem.day_zero(parameters), quantities(solution)
        self._estimates = values = list(map(_plain, self._values))
        self.betas = tuple(values[place] for place in problem.betas)
        self.r0s = tuple(values[len(parameters) :])
        found = {n: values[problem.places([n])[0]] for n in problem.rates} | model.changing
        self.rates = {name: found[name] for name in model.disease.rates}
        self.r0, self.reported, self.infected = self.r0s[0], values[REPORTED], values[INFECTED]
        self._people = {n: abs(float(k[0])) for n, k in problem.start(parameters).people.items()}
        self.removed = self._people.get(model.disease.immune or "", 0.0)
        self.disease, self.population = model.disease, model.population
        self.series, self.counted = problem.series.name, str(model.counted)
        self.noise, self.dispersion = problem.noise, problem.dispersion
        self.rmse = math.sqrt(np.mean(solution.residuals**2))
        self._has_warned = has_warned  # that the counts leave something unsettled

    def __getattr__(self, name: str) -> Any:
        rates = vars(self).get("rates", {})
        if name.removesuffix("_") in rates:
            return rates[name.removesuffix("_")]
        raise AttributeError(f"A fit has no {name!r}. Its rates are: {', '.join(rates)}.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "disease" in state:
            vars(self).update(state)
        else:
            Fit.__init__(
                self, state["_table"], *first_format.upgrade(state), state["warnings"], True
            )

    @property
    def day_zero(self) -> Any:
        return self._table.time(self._origin)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The text of each `FitWarning`."""
        self.intervals  # noqa: B018 (it may find one more)
        return self._doubts

    @cached_property
    def intervals(self) -> dict[str, Interval]:
        """95% intervals for each rate, "r0" and a share "reported"; for later spells, "beta_2"...

        They allow for chance in the outbreak itself as well as for noise in reporting.
        """
        for doubt in self._without_limit():
            warnings.warn(doubt, FitWarning, stacklevel=3)
        return self._intervals()

    @property
    def residuals(self) -> Any:
        """Each count minus the fitted curve, as a Series by date or day."""
        return self.to_frame()["residual"]

    def to_frame(self) -> Any:
        """A row for each count that was fitted: observed, fitted and residual."""
        series = self._problem.series
        columns = {
            "observed": series.counts,
            "fitted": self._solution.prediction.counts,
            "residual": self._solution.residuals,
        }
        return pd.DataFrame(columns, index=self._table.index[series.rows])

    def forecast(self, days: int = 14) -> Any:
        """The next `days` after the last count, if beta stays as it last was.

        It is a DataFrame, with the fitted curve as "forecast" and a 95% band for each count as
        "low" and "high". Counts for a period go on in periods of that length. A running total
        goes on from the last one counted.
        """
        series, model = self._problem.series, self._problem.model
        index, later = self._table.later(series, _checks.whole("days", days, 1, MAX_FORECAST))
        curve = self._problem.predict(self._solution.parameters, series.until(later)).counts
        middle, (low, high) = curve[-len(later) :], self._uncertainty.band(later)
        found = np.array([middle, np.fmin(low, middle), np.fmax(high, middle)])
        if series.is_total:
            rises = np.maximum(middle - curve[-len(later) - 1], 0)
            found = np.array([rises, np.fmin(low, rises), np.fmax(high, rises)])
            found = series.counts[-1] + np.maximum.accumulate(found, axis=1)
        if model.has_final_size:
            found = np.minimum(found, max(self.population, series.counts.max()))
        return pd.DataFrame(found.T, index=index, columns=["forecast", "low", "high"])

    @cached_property
    def scenario(self) -> Scenario:
        """The fitted outbreak in whole people, ready for `solve` and `simulate`.

        Its day 0 is `scenario_start`. Its beta is the largest of `betas`, and each spell with a
        lower one is a `Lockdown`. If the last spell is a lockdown, it never ends.
        """
        problem, (start, people) = self._problem, self._whole_start
        edges = [0.0, *(max(0.0, change - start) for change in problem.changes), MAX_DAYS]
        top = max(self.betas, default=0)
        lockdowns = [
            Lockdown(begin, end, 1 - beta / top)
            for begin, end, beta in zip(edges, edges[1:], self.betas, strict=False)
            if beta < top and begin < end
        ]
        ill, immune = self.disease._first_ill, self.disease.immune or ""
        first: dict[str, Any] = {"start": people}
        if people.keys() <= {ill, immune}:
            first = {"infected": people[ill], "removed": people.get(immune, 0)}
        first |= self.rates | ({problem.spreading: top} if problem.spreading else {})
        return Scenario(
            disease=self.disease,
            population=self.population,
            days=max(1, math.ceil(problem.series.times[-1] - start)),
            interventions=lockdowns,
            **first,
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
        values = {name: finite_or_none(self._estimates[k]) for name, k in self._places().items()}
        return values | {
            "format_version": FORMAT_VERSION,
            "place": self._table.cases.place,
            "population": self.population,
            "disease": self.disease.name,
            "series": self.series,
            "counted": self.counted,
            "reported": self.reported,
            "noise": self.noise,
            "dispersion": self.dispersion,
            "counts": len(self._problem.series.counts),
            "level": LEVEL,
            "intervals": {
                name: list(map(finite_or_none, ends)) for name, ends in self.intervals.items()
            },
            "change_points": [self._stamp(change) for change in self._problem.changes],
            "day_zero": self._stamp(self._origin),
            "infected": self.infected,
            "removed": self.removed,
            "rmse": self.rmse,
            "scenario": repr(self.scenario),
            "scenario_start": self._stamp(self._whole_start[0]),
            "warnings": list(self.warnings),
            "data_problems": self._table.cases.problems,
        }

    @cached_property
    def _whole_start(self) -> tuple[float, dict[str, int]]:
        """The scenario's first day, and its people in each compartment but the susceptible."""
        model, disease, curve = self._problem.model, self.disease, self._solution.prediction.curve
        day, people, ill = self._origin, dict(self._people), disease._first_ill
        if sum(people[name] for name in disease.carriers) < 0.5 and not model.changing:
            counts = model.size * np.exp(curve.logs)
            row = np.argmax(counts[:, model.cells.index(ill)] >= 1)
            day, people = (
                curve.times[row],
                people | dict(zip(model.cells, counts[row], strict=True)),
            )
            if disease.immune:
                people[disease.immune] += self.population - sum(people[n] for n in disease._hosts)
        whole = {n: max(0, round(k)) for n, k in people.items() if n != disease.susceptible}
        whole[ill] = max(whole[ill], not any(whole[name] for name in disease.carriers))
        if disease.immune:
            over = sum(whole.get(name, 0) for name in disease._hosts) - self.population
            whole[disease.immune] = max(0, whole[disease.immune] - max(0, over))
        return float(day), {name: int(count) for name, count in whole.items() if count}

    def _stamp(self, day: float) -> str | float:
        return self._table.when(day) if self._table.dated else float(self._table.time(day))

    def _places(self) -> dict[str, int]:
        """The name of each figure that has an interval, and its place among the quantities."""
        problem, first_r0 = self._problem, len(self._solution.parameters)
        spells = [f"_{spell + 1}" if spell else "" for spell in range(len(self.r0s))]
        places = {f"{problem.spreading}{n}": k for n, k in zip(spells, problem.betas, strict=False)}
        places |= {n: RATES + k for k, n in enumerate(problem.rates) if n != problem.spreading}
        places |= {f"r0{each}": first_r0 + k for k, each in enumerate(spells)}
        return places | ({} if problem.held[REPORTED] == 0 else {"reported": REPORTED})

    def _intervals(self) -> dict[str, Interval]:
        intervals = {}
        for name, place in self._places().items():
            value, (low, high) = self._values[place], self._uncertainty.limits[:, place]
            ends = [self._estimates[place]]
            is_held = high - low < 1e-7 or (name == "r0" and self._problem.r0)
            if not is_held and ends[0] not in (0, math.inf):
                far = math.log(NO_LIMIT)
                ends.append(math.exp(low) if low > value - far else 0.0)
                ends.append(math.exp(high) if high < value + far else math.inf)
            intervals[name] = Interval(min(ends), max(ends))
        return intervals

    def _without_limit(self) -> list[str]:
        """The warning that an interval has no end, if there is one and it has not been given."""
        if self._has_warned:
            return []
        self._has_warned, doubts = True, diagnosis.too_wide(self._intervals(), self._problem)
        self._doubts += tuple(doubts)
        return doubts

    def _title(self) -> str:
        return wording.title(self)

    def _rows(self) -> list[list[str]]:
        return [wording.row(self, name, place) for name, place in self._places().items()]

    def _sentences(self) -> list[str]:
        doubts = (f"Warning: {doubt}" for doubt in self.warnings)
        return [wording.how_counted(self), wording.how_started(self), *doubts]


def _plain(logarithm: float) -> float:
    """Undo the logarithm, so that a rate held at 0.1 or at 0 comes back as just that."""
    if abs(logarithm) > 300:
        return math.inf if logarithm > 0 else 0.0
    return float(f"{math.exp(logarithm):.14g}")
