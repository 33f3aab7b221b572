"""What `compare` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sirteach import theory
from sirteach._arrays import Floats
from sirteach._display import Figure, Summary, finite_or_none
from sirteach.agents.averages import Estimate
from sirteach.agents.ensemble import Ensemble
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.theory.reproduction_numbers import network_r0_if_any, r0_words

FORMAT_VERSION = 1
BAND = (0.05, 0.95)
NO_PEAK = "no peak"


@dataclass(frozen=True, repr=False)
class Comparison(Summary):
    """What `compare` found. Print it, or let Jupyter show it with its figure.

    Attributes
    ----------
    ode, euler
        The adaptive solution, and Euler's with a step of one day.
    runs
        The agents' runs: the major outbreaks alone, if those were asked for.
    theory
        The closed forms for peak_infected, peak_day and final_size; None where one does not apply.
    died_out, extinction_probability
        The share of all runs that died out early, and the chance of that in theory. Each is None
        where it has no meaning.
    notes
        Sentences on what was guessed, and on why the views differ.
    """

    scenario: Scenario
    ode: Trajectory
    euler: Trajectory
    runs: Ensemble
    theory: dict[str, float | None]
    died_out: float | None
    extinction_probability: float | None
    notes: tuple[str, ...]
    # The ODE and the runs again, between the days too. The first release did not keep these.
    _between_days: tuple[Trajectory, Ensemble] | None = None

    @property
    def difference(self) -> Floats:
        """The agents' mean I less the ODE's, each day, as a share of the population."""
        return difference(self.ode, self.runs)

    @property
    def gap(self) -> float:
        """The largest size of `difference` on any whole day."""
        return float(np.abs(self.difference).max())

    @property
    def gap_at_any_time(self) -> float:
        """Like `gap`, but between the days too. It sees an outbreak that is over in a day."""
        return float(np.abs(difference(*self._close)).max())

    @property
    def peak_of_mean(self) -> dict[str, float | None]:
        """The top of the agents' mean curve: "infected" and "day", and each one's standard error.

        This is the figure to set beside the ODE's peak. A curve that has not fallen by the last
        day has no peak, so "day" is None and "infected" is its height on that day.
        """
        height, day = self._top
        figures = [*height, *(day or (None, None))]
        return dict(zip(["infected", "infected_se", "day", "day_se"], figures, strict=True))

    def to_frame(self) -> pd.DataFrame:
        """A row a day: each compartment by ODE, by Euler, and the agents' mean and band."""
        views = {"ode": self.ode, "euler": self.euler, "agents_mean": self.runs.mean}
        views |= {f"agents_q{100 * q:02.0f}": self.runs.quantile(q) for q in BAND}
        frames = [view.to_frame().add_prefix(f"{name}_") for name, view in views.items()]
        return pd.concat(frames, axis=1)

    def to_dict(self) -> dict[str, Any]:
        """The headline figures as plain data, fit for JSON: what is not finite is None."""
        scenario, runs = self.scenario, self.runs
        agents = {
            "peak_infected": Estimate.of([run.peak.infected for run in runs]),
            "peak_day": Estimate.of([run.peak.day for run in runs]),
            "final_size": Estimate.of(runs.final_sizes),
        }
        return {
            "format_version": FORMAT_VERSION,
            "scenario": {
                "disease": scenario.disease.name,
                **{n: getattr(scenario, n) for n in ("population", "infected", "removed", "days")},
                "rates": dict(scenario.rates),
                "r0": finite_or_none(scenario.r0),
                "outbreak_r0": finite_or_none(theory.outbreak_r0(scenario)),
                "network_r0": network_r0_if_any(scenario),
                "start": scenario.start,
                "code": repr(scenario),
            },
            "theory": dict(self.theory),
            "ode": _headlines(self.ode),
            "euler": _headlines(self.euler),
            "agents": {
                "runs": len(self.runs),
                **{name: each.mean for name, each in agents.items()},
                **{f"{name}_se": each.standard_error for name, each in agents.items()},
                "peak_of_mean": self.peak_of_mean,
            },
            "gap": self.gap,
            "gap_at_any_time": self.gap_at_any_time,
            "died_out": self.died_out,
            "extinction_probability": self.extinction_probability,
            "notes": list(self.notes),
        }

    def plot(self, ax: Any = None) -> Figure:
        """Draw the ODE, the agents' mean and band, and their difference; on `ax`, no difference."""
        from sirteach.comparison.figures import plot_comparison

        return plot_comparison(self, ax)

    def _repr_html_(self) -> str:
        from sirteach.plots.style import as_html

        picture = as_html(self.plot(), "The agents' mean and band beside the ODE")
        return super()._repr_html_() + picture

    @property
    def _close(self) -> tuple[Trajectory, Ensemble]:
        return self._between_days or (self.ode, self.runs)

    @property
    def _on_show(self) -> tuple[Trajectory, Ensemble]:
        """Whole days are easier to read, so they are shown unless they would miss something."""
        has_peak = self.ode.infectious.max() >= 0.98 * self.ode.peak.infected
        has_gap = self.gap_at_any_time <= 1.5 * self.gap
        return (self.ode, self.runs) if has_peak and has_gap else self._close

    @cached_property
    def _top(self) -> tuple[Estimate, Estimate | None]:
        return self._close[1]._peak()

    @property
    def _header(self) -> tuple[str, ...]:  # type: ignore[override]
        total = "Infections" if self.scenario.flow_table.can_reinfect else "Final size"
        return ("", "Peak (people)", "Peak day", total)

    def _title(self) -> str:
        scenario = self.scenario
        return (
            f"{scenario.disease.name} in a town of {scenario.population:,}: "
            f"{scenario.infected:,} infected, {r0_words(scenario)}, {scenario.days:,} days"
        )

    def _rows(self) -> list[list[str]]:
        def solved(course: Trajectory) -> list[Any]:
            height, day, size = _headlines(course).values()
            has_peak = course._has_peaked() or (course._table < 0).any()  # or is past judging
            return [height, day if has_peak else NO_PEAK, size]

        (height, day), size = self._top, Estimate.of(self.runs.final_sizes)
        views = {
            "Theory": list(self.theory.values()),
            "ODE": solved(self.ode),
            "Euler, step 1": solved(self.euler),
            f"Agents, {self.runs.mean.method}": [height, day or NO_PEAK, size],
        }
        day_format = ".5f" if 0 < self.ode.peak.day < 0.5 else ".3f"
        formats = [",.1f", day_format, ",.1f"]
        return [[name, *map(_cell, figures, formats)] for name, figures in views.items()]

    def _sentences(self) -> list[str]:
        ode, runs = self._on_show
        gaps = abs(difference(ode, runs))
        sentences = [
            f"Gap: {'on every day' if ode is self.ode else 'at all times'}, the distance from the "
            f"agents' mean to the ODE is within {gaps.max():.3%} of the population (furthest on "
            f"day {ode.t[gaps.argmax()]:.5g}).",
            "The agents' peak is the top of their mean curve, and ± is a standard error. Theory "
            f"follows the outbreak to its end; the other rows stop on day {self.scenario.days:,}.",
        ]
        if any(NO_PEAK in row for row in self._rows()):
            sentences.append(
                f'A curve with "{NO_PEAK}" ends at its highest, so its last height is given.'
            )
        return [*sentences, *self.notes]


def difference(ode: Trajectory, runs: Ensemble) -> Floats:
    return (runs.mean.infectious - ode.infectious) / ode.scenario.population


def _headlines(course: Trajectory) -> dict[str, float | None]:
    return {
        "peak_infected": finite_or_none(course.peak.infected),
        "peak_day": course.peak.day,
        "final_size": finite_or_none(course.final_size),
    }


def _cell(value: Any, spec: str) -> str:
    if value is None or isinstance(value, str):
        return value or "n/a"
    return format(value, ".3g" if isinstance(value, float) and abs(value) > 1e15 else spec)
