"""Tell the runs that took off from those that died out, and line the first kind up in time."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from sirteach._arrays import Floats
from sirteach.agents.base_town import BaseTown
from sirteach.agents.ensemble import Ensemble
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.theory.conditions import uneven_mixing

# A run has taken off once its new infections reach this share of a full outbreak's.
TAKE_OFF_SHARE = 0.2


def take_off_level(
    ode: Trajectory, scenario: Scenario, town: type[BaseTown], sizes: Sequence[float]
) -> float | None:
    """The number ever infected that marks a major outbreak. None where there is no such thing.

    The ODE says how large an outbreak should be only if the town mixes as the ODE assumes.
    Otherwise the runs' own final `sizes` must say.
    """
    if not scenario.infected or scenario.flow_table.from_outside:
        return None
    if uneven_mixing(scenario) or town._has_own_rules():
        new_cases = max(sizes, default=0) - scenario.infected
        # An outbreak that is right at the threshold reaches about N^(2/3) people.
        can_take_off = new_cases > scenario.population ** (2 / 3)
    else:
        new_cases, can_take_off = ode.final_size - scenario.infected, (ode.r_effective > 1).any()
    share = TAKE_OFF_SHARE * min(new_cases, scenario.susceptible)
    return scenario.infected + share if can_take_off else None


def died_out(run: Trajectory, level: float) -> bool:
    return run.duration is not None and run.final_size < level


def major_outbreaks(runs: Ensemble, ode: Trajectory, level: float) -> list[Trajectory]:
    """The runs that reach the level, each moved in time to reach it when the ODE does.

    Interventions belong to fixed days, so with any of those the runs stay where they are.
    """
    major = [run for run in runs if run.final_size >= level]
    if ode.scenario.interventions or not major:
        return major
    times = [_time_at(run, level) for run in major]
    together = _time_at(ode, level) if ode.final_size >= level else np.median(times)
    moved = (
        _smooth(run.t, run._table)(np.clip(ode.t + time - together, 0, run.t[-1]))
        for run, time in zip(major, times, strict=True)
    )
    method, notes = f"{runs[0].method}, aligned", runs[0]._notes
    return [Trajectory(ode.scenario, ode.t, table, method, notes=notes) for table in moved]


def _time_at(course: Trajectory, level: float) -> float:
    after = max(1, int(np.searchsorted(course.ever_infected, level)))
    fine = np.linspace(course.t[after - 1], course.t[after], 101)
    return float(np.interp(level, _smooth(course.t, course.ever_infected)(fine), fine))


def _smooth(t: Floats, counts: Floats) -> PchipInterpolator:
    """Straight lines between the days would shave the curve; this never overshoots either."""
    return PchipInterpolator(t, counts)
