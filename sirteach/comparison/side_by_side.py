"""One scenario by algebra, by the solvers and by agents, side by side."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
import pandas as pd

from sirteach import _checks, theory
from sirteach._arrays import Floats
from sirteach._display import Summary, finite_or_none
from sirteach.agents.averages import Estimate, peak_of_mean
from sirteach.agents.base_town import BaseTown
from sirteach.agents.daily_town import DailyTown
from sirteach.agents.ensemble import Ensemble
from sirteach.agents.fast.fast_town import FastTown
from sirteach.agents.simulation import check_runs, check_town
from sirteach.comparison import take_off
from sirteach.comparison.causes import causes, departures
from sirteach.comparison.sampling import Sampler, like, moments
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.ode import StepSizeWarning, solve
from sirteach.ode.adaptive import solve_adaptive
from sirteach.ode.fixed_step import UNSTABLE
from sirteach.theory.reproduction_numbers import network_r0_if_any, r0_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
BAND = (0.05, 0.95)
NO_PEAK = "no peak"
_FORMULAS = {
    "peak_infected": theory.peak_infected,
    "peak_day": theory.peak_day,
    "final_size": theory.final_size,
}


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
                "peak_of_mean": dict(self.peak_of_mean),
            },
            "gap": self.gap,
            "gap_at_any_time": self.gap_at_any_time,
            "died_out": self.died_out,
            "extinction_probability": self.extinction_probability,
            "notes": list(self.notes),
        }

    def plot(self, ax: Any = None) -> "Figure":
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
        runs = self._close[1]
        return peak_of_mean(runs.t, runs._curves())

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
            return [height, day if course._has_peaked() else NO_PEAK, size]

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
        gaps, when = (
            abs(difference(ode, runs)),
            "on every day" if ode is self.ode else "at all times",
        )
        gap, day = gaps.max(), ode.t[gaps.argmax()]
        rising = (
            f' "{NO_PEAK}" marks a curve that has not fallen by then: its last height is given.'
        )
        return [
            f"Gap: the agents' mean is within {gap:.3%} of the population of the ODE {when} "
            f"(furthest on day {day:.5g}).",
            "The agents' peak is the top of their mean curve, and ± is a standard error. Theory "
            f"follows the outbreak to its end; the other rows stop on day {self.scenario.days:,}."
            + rising
            * any(NO_PEAK in row for row in self._rows()),
            *self.notes,
        ]


def difference(ode: Trajectory, runs: Ensemble) -> Floats:
    return (runs.mean.infectious - ode.infectious) / ode.scenario.population


@_checks.keywords
def compare(
    scenario: Scenario,
    runs: int = 100,
    seed: int | None = None,
    *,
    town: type[BaseTown] = FastTown,
    major_only: bool = False,
    workers: int | None = None,
    progress: bool = True,
) -> Comparison:
    """Set the agents' mean beside the ODE, Euler's method and the closed forms.

    Parameters
    ----------
    major_only
        Leave out the runs that never took off, and shift the rest in time so that they take off
        with the ODE. This is the fair comparison when there are few first cases.

    The other arguments are those of `ensemble`.
    """
    check_town(scenario, town)
    runs, seed, ode = check_runs(scenario, runs), _checks.seed(seed), solve(scenario)
    # A town that changes only at midnight has nothing to show between the days.
    close_ode = ode if issubclass(town, DailyTown) else solve_adaptive(scenario, moments(ode, runs))
    sampler = Sampler(close_ode, major_only, workers, progress)
    all_runs = sampler.run(scenario, town, runs, seed)
    level = sampler.take_off_level(all_runs, town)
    shown = Ensemble(sampler.shown(all_runs, town) or _refuse_major_only(scenario, runs))
    notes = [*ode.notes, *(fact for _, fact, _ in departures(scenario, town))]

    died_out = chance = None
    if level is not None:
        died_out = float(np.mean([take_off.died_out(run, level) for run in all_runs]))
        chance = _if_it_applies(theory.extinction_probability, scenario, [])
        if died_out or (chance or 0) > 0.005:
            applies = chance is not None and not town._has_own_rules()
            expected = f"; branching theory gives {chance:.1%}" if applies else ""
            notes.append(f"{died_out:.1%} of the {runs:,} runs died out early{expected}.")
    if major_only:
        how = "shifted in time so that they take off together"
        if scenario.interventions:
            how = "left unshifted, because interventions belong to fixed days"
        notes.append(f"Only the {len(shown):,} major outbreaks are shown, {how}.")
    notes += causes(shown, town, sampler, seed, some_died=bool(died_out))

    reasons: list[str] = []
    formulas = {name: _if_it_applies(each, scenario, reasons) for name, each in _FORMULAS.items()}
    notes += reasons[:1]
    euler, daily = _euler(scenario, notes), like(ode, shown)
    close = (close_ode, shown)
    return Comparison(scenario, ode, euler, daily, formulas, died_out, chance, tuple(notes), close)


def _refuse_major_only(scenario: Scenario, runs: int) -> NoReturn:
    if scenario.flow_table.from_outside:
        why = "infection keeps arriving from outside, so no run dies out for good"
    elif not scenario.infected:
        why = "there are no first cases"
    else:
        why = f"none of the {runs:,} runs took off ({r0_words(scenario)})"
    raise ValueError(
        f"major_only needs an outbreak that can take off or die out, but here {why}. "
        "Leave major_only out, or try more runs, more first cases or a higher R0."
    )


def _if_it_applies(
    formula: Callable[[Scenario], float], scenario: Scenario, reasons: list[str]
) -> float | None:
    try:
        return finite_or_none(formula(scenario))
    except theory.NotApplicable as reason:
        reasons.append(f"Theory: {reason}")
        return None


def _euler(scenario: Scenario, notes: list[str]) -> Trajectory:
    """The user did not choose this step, so its failure is a note and not a warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StepSizeWarning)
        euler = solve(scenario, method="euler", step=1)
    if UNSTABLE in euler.notes:
        notes.append(
            "Euler's row is wrong: at these rates a step of one day takes more people out of a "
            "compartment than are there, and it goes negative."
        )
    return euler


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
