"""Tell the runs that took off from those that died out, and line the first kind up in time."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from sirteach.model.trajectory import Floats, Trajectory

# A run has taken off once its new infections reach this share of the ODE's.
TAKE_OFF_SHARE = 0.2


def take_off_level(ode: Trajectory) -> float | None:
    """The number ever infected that marks a major outbreak. None where the ODE has none."""
    scenario = ode.scenario
    if not scenario.infected or not (ode.r_effective > 1).any():
        return None
    new_cases = min(ode.final_size - scenario.infected, scenario.susceptible)
    return scenario.infected + TAKE_OFF_SHARE * new_cases


def died_out(run: Trajectory, level: float) -> bool:
    return run.duration is not None and run.final_size < level


def aligned(run: Trajectory, ode: Trajectory, level: float) -> Trajectory:
    """The run, moved in time so that it reaches the level when the ODE does."""
    delay = _time_at(run, level) - _time_at(ode, level)
    table = _smooth(run.t, run._table)(np.clip(ode.t + delay, 0, run.t[-1]))
    return Trajectory(ode.scenario, ode.t, table, f"{run.method}, aligned")


def _time_at(course: Trajectory, level: float) -> float:
    after = max(1, int(np.searchsorted(course.ever_infected, level)))
    fine = np.linspace(course.t[after - 1], course.t[after], 101)
    return float(np.interp(level, _smooth(course.t, course.ever_infected)(fine), fine))


def _smooth(t: Floats, counts: Floats) -> PchipInterpolator:
    """Straight lines between the days would shave the curve; this never overshoots either."""
    return PchipInterpolator(t, counts)
