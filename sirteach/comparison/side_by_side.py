"""One scenario by algebra, by the solvers and by agents, side by side."""

import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sirteach import _checks, theory
from sirteach._display import finite_or_none, html_table, text_table
from sirteach.agents.base_town import BaseTown
from sirteach.agents.daily_town import DailyTown
from sirteach.agents.ensemble import Ensemble
from sirteach.agents.fast.fast_town import FastTown
from sirteach.agents.simulation import ensemble
from sirteach.comparison import causes as explain
from sirteach.comparison import take_off
from sirteach.model.scenario import MAX_DAYS, Scenario, check_scenario
from sirteach.model.trajectory import Floats, Trajectory
from sirteach.ode import StepSizeWarning, solve

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
BAND = (0.05, 0.95)
_HEADER = ("", "Peak (people)", "Peak day", "Final size")
_FORMULAS = {
    "peak_infected": theory.peak_infected,
    "peak_day": theory.peak_day,
    "final_size": theory.final_size,
}


@dataclass(frozen=True, repr=False)
class Comparison:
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
        Sentences on why the views differ.
    """

    scenario: Scenario
    ode: Trajectory
    euler: Trajectory
    runs: Ensemble
    theory: dict[str, float | None]
    died_out: float | None
    extinction_probability: float | None
    notes: tuple[str, ...]

    @property
    def difference(self) -> Floats:
        """The agents' mean I less the ODE's, each day, as a share of the population."""
        return (self.runs.mean.infectious - self.ode.infectious) / self.scenario.population

    @property
    def gap(self) -> float:
        """The largest size of `difference` on any day."""
        return float(np.abs(self.difference).max())

    def to_frame(self) -> pd.DataFrame:
        """A row a day: each compartment by ODE, by Euler, and the agents' mean and band."""
        views = {"ode": self.ode, "euler": self.euler, "agents_mean": self.runs.mean}
        views |= {f"agents_q{100 * q:02.0f}": self.runs.quantile(q) for q in BAND}
        frames = [view.to_frame().add_prefix(f"{name}_") for name, view in views.items()]
        return pd.concat(frames, axis=1)

    def to_dict(self) -> dict[str, Any]:
        """The headline figures as plain data, fit for JSON: what is not finite is None."""
        scenario, agents = self.scenario, self.runs._estimates()
        return {
            "format_version": FORMAT_VERSION,
            "scenario": {
                "disease": scenario.disease.name,
                **{n: getattr(scenario, n) for n in ("population", "infected", "removed", "days")},
                "rates": dict(scenario.rates),
                "r0": finite_or_none(scenario.r0),
                "code": repr(scenario),
            },
            "theory": dict(self.theory),
            "ode": _headlines(self.ode),
            "euler": _headlines(self.euler),
            "agents": {
                "runs": len(self.runs),
                **{name: each.mean for name, each in agents.items()},
                **{f"{name}_se": each.standard_error for name, each in agents.items()},
            },
            "gap": self.gap,
            "died_out": self.died_out,
            "extinction_probability": self.extinction_probability,
            "notes": list(self.notes),
        }

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the ODE, the agents' mean and band, and their difference; on `ax`, no difference."""
        from sirteach.comparison.figures import plot_comparison

        return plot_comparison(self, ax)

    def __repr__(self) -> str:
        notes = "\n".join(textwrap.fill(line, 88) for line in self._sentences())
        return f"{self._title()}\n\n{text_table(self._rows(), _HEADER)}\n\n{notes}"

    def _repr_html_(self) -> str:
        from sirteach.plots.style import as_html

        notes = "".join(f"<p>{escape(line)}</p>" for line in self._sentences())
        picture = as_html(self.plot(), "The agents' mean and band beside the ODE")
        return f"<b>{escape(self._title())}</b>{html_table(self._rows(), _HEADER)}{notes}{picture}"

    def _title(self) -> str:
        scenario = self.scenario
        return (
            f"{scenario.disease.name} in a town of {scenario.population:,}: "
            f"{scenario.infected:,} infected, R0 = {scenario.r0:.4g}, {scenario.days:,} days"
        )

    def _rows(self) -> list[list[str]]:
        views: dict[str, dict[str, Any]] = {
            "Theory": self.theory,
            "ODE": _headlines(self.ode),
            "Euler, step 1": _headlines(self.euler),
            f"Agents, {self.runs.mean.method}": self.runs._estimates(),
        }
        formats = {"peak_infected": ",.1f", "peak_day": ".3f", "final_size": ",.1f"}
        return [
            [name, *(_cell(figures[key], spec) for key, spec in formats.items())]
            for name, figures in views.items()
        ]

    def _sentences(self) -> list[str]:
        day = self.ode.t[np.abs(self.difference).argmax()]
        return [
            f"Gap: the agents' mean is within {self.gap:.3%} of the population of the ODE on "
            f"every day (furthest on day {day:g}).",
            "Agents are counted once a day, and ± is a standard error. Theory follows the "
            f"outbreak to its end; the other rows stop on day {self.scenario.days:,}.",
            *self.notes,
        ]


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
    check_scenario(scenario)
    shift = major_only and not scenario.interventions
    # A late starter is moved earlier, so it needs days to spare at its end.
    lived = scenario.replace(days=min(scenario.days * 3 // 2, MAX_DAYS)) if shift else scenario
    all_runs = shown = ensemble(lived, runs, seed, town=town, workers=workers, progress=progress)
    ode = solve(scenario)
    notes = [*explain.broken_assumptions(scenario), *explain.trough(ode)]
    if issubclass(town, DailyTown):
        notes.append("The ODE assumes continuous time; this town updates everyone once a day.")

    level = take_off.take_off_level(ode)
    died_out = chance = None
    if level is not None:
        died_out = float(np.mean([take_off.died_out(run, level) for run in all_runs]))
        chance = _if_it_applies(theory.extinction_probability, scenario, [])
        if died_out or scenario.infected < explain.FEW_FIRST_CASES:
            notes.append(explain.dying_out(died_out, chance, len(all_runs)))
    if major_only:
        shown = _major_outbreaks(all_runs, ode, level, shift)
        notes.append(explain.major_only(len(shown), shift))
    elif died_out is not None:
        notes += explain.plain_mean(scenario, died_out)

    reasons: list[str] = []
    formulas = {name: _if_it_applies(each, scenario, reasons) for name, each in _FORMULAS.items()}
    notes += reasons[:1]
    euler = _euler(scenario, notes)
    return Comparison(scenario, ode, euler, shown, formulas, died_out, chance, tuple(notes))


def _major_outbreaks(runs: Ensemble, ode: Trajectory, level: float | None, shift: bool) -> Ensemble:
    if level is None:
        raise ValueError(
            "major_only needs an outbreak that can take off, but here there are no first cases "
            "or each infects at most one other. Leave major_only out, or raise R0."
        )
    major = [run for run in runs if run.final_size >= level]
    if not major:
        raise ValueError(
            f"None of the {len(runs):,} runs took off, so major_only leaves nothing to show. "
            "Ask for more runs, or start with more infected."
        )
    return Ensemble([take_off.aligned(run, ode, level) for run in major] if shift else major)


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
    if not (euler._table >= 0).all():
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
    if value is None:
        return "n/a"
    return format(value, ".3g" if isinstance(value, float) and abs(value) > 1e15 else spec)
