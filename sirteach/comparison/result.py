"""What `compare` returns."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sirteach import theory
from sirteach._arrays import Floats
from sirteach._display import Figure, Summary, count, finite_or_none
from sirteach.agents.averages import Estimate
from sirteach.agents.ensemble import Ensemble
from sirteach.model.groups import rate_code
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.theory.reproduction_numbers import control_or_nan, network_r0_if_any, r0_words
from sirteach.theory.summaries import equilibrium_of, recent_incidence, vital_rows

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
    def groups(self) -> tuple[str, ...]:
        """The names of the town's groups or species, if it has any."""
        return self.ode.groups

    def group(self, name: str) -> "Comparison":
        """The same for one group or species. The notes and `died_out` stay the whole town's."""
        ode, runs = self._close
        views: dict[str, Any] = {n: getattr(self, n).group(name) for n in ("ode", "euler", "runs")}
        close = (ode.group(name), runs.group(name))
        return replace(self, **views, theory=dict.fromkeys(self.theory), _between_days=close)

    @property
    def difference(self) -> Floats:
        """The agents' mean I less the ODE's, each day, as a share of the population on day 0."""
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
                "rates": {name: _plain_rate(rate) for name, rate in scenario.rates.items()},
                "r0": finite_or_none(scenario.r0),
                "r_control": finite_or_none(control_or_nan(scenario)),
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
            "long_run": self._long_run(),
            "group": self.ode._part,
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
        table = self.scenario.flow_table
        peak = "Peak" if table.disease.species else "Peak (people)"
        if table.has_final_size:
            return ("", peak, "Peak day", "Final size")
        return ("", peak, "Peak day", "Infections", *["Lately, a day"] * bool(table.entries))

    def _title(self) -> str:
        scenario, first = self.scenario, f"{self.ode.ever_infected[0]:,.0f} infected"
        return f"{self.ode._subject()}: {first}, {r0_words(scenario)}, {scenario.days:,} days"

    def _long_run(self) -> dict[str, Any] | None:
        """Where there is no final size: the recent infections a day, and the ODE's level."""
        if self.scenario.flow_table.has_final_size:
            return None
        (days, ode), agents = recent_incidence(self.ode), self._recent_incidence()
        figures = {
            "ode_incidence": ode,
            "agents_incidence": agents.mean,
            "agents_incidence_se": agents.standard_error,
        }
        return {"days": days, **figures, "endemic_level": self.ode.endemic_level}

    def _recent_incidence(self) -> Estimate:
        return Estimate.of([recent_incidence(run)[1] for run in self.runs])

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
        if self.scenario.flow_table.entries:
            level = getattr(equilibrium_of(self.ode), "incidence", None)
            recent = [recent_incidence(each)[1] for each in (self.ode, self.euler)]
            for figures, last in zip(
                views.values(), [level, *recent, self._recent_incidence()], strict=True
            ):
                figures.append(last)
            formats.append(",.2f" if recent[0] >= 1 else ".3g")
        return [[name, *map(_cell, figures, formats)] for name, figures in views.items()]

    def _sentences(self) -> list[str]:
        ode, runs = self._on_show
        gaps = abs(difference(ode, runs))
        sentences = [
            f"Gap: {'on every day' if ode is self.ode else 'at all times'}, the distance from the "
            f"agents' mean to the ODE is within {gaps.max():.3%} of {ode._whom} (furthest on "
            f"day {ode.t[gaps.argmax()]:.5g}).",
            "The agents' peak is the top of their mean curve, and ± is a standard error.",
        ]
        if any(figure is not None for figure in self.theory.values()):
            last = f"the other rows stop on day {self.scenario.days:,}"
            sentences[-1] += f" Theory follows the outbreak to its end; {last}."
        if self.scenario.flow_table.entries:
            sentences.append(
                'New people keep coming, so there is no final size. "Lately" is the infections a '
                f"day over the last {recent_incidence(ode)[0]:g} days, and for theory, at the "
                "endemic equilibrium."
            )
        if not self.scenario.flow_table.has_final_size and (level := self.ode.endemic_level):
            sentences.append(f"At its endemic equilibrium the ODE has {count(level)} infectious.")
        pairs = zip(vital_rows(self.ode), vital_rows(self.runs.mean), strict=True)
        if vital := [f"{name.lower()}, {ode} and {mean}" for (name, ode), (_, mean) in pairs]:
            sentences.append(f"In the ODE and in the agents' mean: {'; '.join(vital)}.")
        sentences += self.ode._about_species()
        if any(NO_PEAK in row for row in self._rows()):
            sentences.append(
                f'A curve with "{NO_PEAK}" ends at its highest, so its last height is given.'
            )
        return [*sentences, *self.notes]


def difference(ode: Trajectory, runs: Ensemble) -> Floats:
    return (runs.mean.infectious - ode.infectious) / ode._size


def _plain_rate(rate: Any) -> Any:
    """A number, or a table of them by group. A rate that changes is given as its code."""
    if isinstance(rate, dict):
        return {group: _plain_rate(each) for group, each in rate.items()}
    return rate if isinstance(rate, float) else rate_code(rate)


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
