"""Tell the runs that took off from those that died out, and line the first kind up in time."""

import math
from collections.abc import Sequence

import mesa
import numpy as np
from scipy.interpolate import PchipInterpolator

from sirteach._arrays import Floats, Ints
from sirteach.agents.parts.runs import has_own_rules
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.theory.conditions import drift, uneven_mixing

Runs = Sequence[Trajectory]
# A run has taken off once its new infections reach this share of a full outbreak's.
TAKE_OFF_SHARE = 0.2


def take_off_level(runs: Runs, ode: Trajectory, town: type[mesa.Model]) -> float | None:
    """The number ever infected that marks a major outbreak. None where there is no such thing.

    The ODE says how large an outbreak should be only if the town mixes as the ODE assumes.
    Otherwise the runs' own final sizes must say.
    """
    scenario = runs[0].scenario
    if not scenario._has_cases or scenario.flow_table.from_outside:
        return None
    if uneven_mixing(scenario) or has_own_rules(town):
        new_cases = max(run.final_size for run in runs) - scenario.infected
        # An outbreak that is right at the threshold reaches about N^(2/3) people.
        can_take_off = new_cases > scenario.population ** (2 / 3)
    else:
        new_cases = ode.ever_infected[_end_of_first_wave(ode)] - scenario.infected
        can_take_off = bool((ode.r_effective > 1).any())
    share = TAKE_OFF_SHARE * min(new_cases, scenario.susceptible)
    return scenario.infected + share if can_take_off else None


def died_out(runs: Runs, ode: Trajectory, town: type[mesa.Model]) -> int | None:
    """How many runs ended without taking off. None where there is no such thing."""
    level = take_off_level(runs, ode, town)
    ended = (run for run in runs if run.duration is not None)
    return None if level is None else sum(run.final_size < level for run in ended)


def major_outbreaks(runs: Runs, ode: Trajectory, town: type[mesa.Model]) -> list[Trajectory]:
    """The runs that take off, each moved in time to do so when the ODE does.

    Interventions and seasons belong to fixed days, so with those the runs stay where they are.
    """
    level = take_off_level(runs, ode, town) or math.inf
    major = [run for run in runs if run.final_size >= level]
    if not can_shift(ode.scenario) or not major:
        return major
    together = _time_at(ode, level)
    if ode.final_size < level:  # a network can take off where the ODE does not
        together = float(np.median([_time_at(run, level) for run in major]))

    def moved(run: Trajectory) -> Floats:
        times = np.clip(ode.t + _time_at(run, level) - together, 0, run.t[-1])
        # Straight lines between the samples would shave the curve, and this never overshoots.
        return np.asarray(PchipInterpolator(run.t, run._table)(times))

    return [run._redone(ode, moved(run), f"{run.method}, aligned") for run in major]


def can_shift(scenario: Scenario) -> bool:
    """Whether an outbreak that starts late is just the same outbreak, later."""
    table = scenario.flow_table
    return not (
        scenario.interventions or table.changing or (table.sizes_change and drift(scenario))
    )


def troughs(ode: Trajectory) -> Ints:
    """The samples at which the cases are fewest between one wave and the next."""
    heights = ode.infectious
    lows = 1 + np.flatnonzero((heights[1:-1] < heights[:-2]) & (heights[1:-1] <= heights[2:]))
    # A wave is at least a tenth above the trough that follows it, and has risen from the start.
    crests = np.maximum.reduceat(heights, np.append(0, lows))[:-1]
    has_risen = np.maximum.accumulate(np.diff(heights) > 0)
    return np.asarray(lows[(crests > 1.1 * heights[lows]) & has_risen[lows - 1]])


def _end_of_first_wave(ode: Trajectory) -> int:
    """With births the waves go on for ever, and it is the first that takes off or fails to."""
    return int(next(iter(troughs(ode)), -1)) if ode.scenario.flow_table.entries else -1


def _time_at(course: Trajectory, level: float) -> float:
    return float(np.interp(level, course.ever_infected, course.t))
