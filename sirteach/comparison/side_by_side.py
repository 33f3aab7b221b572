"""One scenario by algebra, by the solvers and by agents, side by side."""

import warnings
from collections.abc import Callable
from typing import NoReturn

import mesa

from sirteach import _checks, theory
from sirteach._display import finite_or_none
from sirteach.agents.daily_town import DailyTown
from sirteach.agents.ensemble import Ensemble
from sirteach.agents.fast.fast_town import FastTown
from sirteach.agents.own_models import is_own_model
from sirteach.agents.parts.runs import has_own_rules
from sirteach.agents.simulation import check_runs, check_town
from sirteach.comparison import take_off, waves
from sirteach.comparison.causes import causes, departures
from sirteach.comparison.result import Comparison
from sirteach.comparison.sampling import Sampler, like, moments
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.ode import StepSizeWarning, solve
from sirteach.ode.adaptive import solve_adaptive
from sirteach.ode.fixed_step import instability
from sirteach.theory.reproduction_numbers import r0_words

_FORMULAS = {
    "peak_infected": theory.peak_infected,
    "peak_day": theory.peak_day,
    "final_size": theory.final_size,
}


@_checks.keywords
def compare(
    scenario: Scenario,
    runs: int = 100,
    seed: int | None = None,
    *,
    town: type[mesa.Model] = FastTown,
    major_only: bool = False,
    workers: int | None = None,
    progress: bool = True,
) -> Comparison:
    """Set the agents' mean beside the ODE, Euler's method and the closed forms.

    With `major_only`, the runs that never took off are left out, and the rest are shifted in time
    to take off together. That is the fair comparison when there are few first cases. The other
    arguments are those of `ensemble`.
    """
    check_town(scenario, town)
    runs, seed, ode = check_runs(scenario, runs), _checks.seed(seed), solve(scenario)
    # A town that changes, or is counted, only at midnight has nothing to show between the days.
    is_daily = issubclass(town, DailyTown) or is_own_model(town)
    close_ode = ode if is_daily else solve_adaptive(scenario, moments(ode, runs))
    sampler = Sampler(close_ode, major_only, workers, progress)
    all_runs = sampler.run(scenario, town, runs, seed)
    shown = Ensemble(sampler.shown(all_runs, town) or _refuse_major_only(scenario, runs))
    notes = [*ode.notes, *(fact for _, fact, _ in departures(scenario, town))]
    notes += all_runs._notes()[1:]  # the first, that it has its own rules, is a departure

    died_out = chance = None
    if (dead := take_off.died_out(like(ode, all_runs), ode, town)) is not None:
        died_out = dead / runs
        chance = _if_it_applies(theory.extinction_probability, scenario, [])
        if died_out or (chance or 0) > 0.005:
            applies = chance is not None and not has_own_rules(town)
            expected = f"; branching theory gives {chance:.1%}" if applies else ""
            notes.append(f"{died_out:.1%} of the {runs:,} runs died out early{expected}.")
    if major_only:
        how = "shifted in time so that they take off together"
        if not take_off.can_shift(scenario):
            what = "interventions" if scenario.interventions else "changes in the rates or the town"
            how = f"left unshifted, because {what} belong to fixed days"
        notes.append(f"Only the {len(shown):,} major outbreaks are shown, {how}.")
    notes += waves.fade_out(like(ode, all_runs), ode, town)
    notes += causes(shown, town, sampler, seed, some_died=bool(died_out))

    reasons: list[str] = []
    formulas = {name: _if_it_applies(each, scenario, reasons) for name, each in _FORMULAS.items()}
    notes += reasons[: not scenario.flow_table.entries]  # with births the result itself says why
    euler, daily = _euler(scenario, notes), like(ode, shown)
    close = (close_ode, shown)
    return Comparison(scenario, ode, euler, daily, formulas, died_out, chance, tuple(notes), close)


def _refuse_major_only(scenario: Scenario, runs: int) -> NoReturn:
    if scenario.flow_table.from_outside:
        why = "infection keeps arriving from outside, so no run dies out for good"
    elif not scenario._has_cases:
        why = "there are no first cases"
    else:
        why = f"in none of the {runs:,} runs did the cases multiply ({r0_words(scenario)})"
    raise ValueError(
        f"major_only needs an outbreak that can take off or die out, but here {why}. "
        "Leave major_only out, or try more runs, more susceptible people or a higher R0."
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
    if fault := instability(scenario, euler.t, euler._table, 1):
        notes.append(f"Euler's row is wrong. {fault}")
    return euler
