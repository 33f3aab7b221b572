"""Methods that walk forward in steps of one size, h."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from sirteach._arrays import Floats
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.ode.equations import Slope, first_state, make_slope, vaccinate
from sirteach.ode.troughs import trough_notes


class StepSizeWarning(UserWarning):
    """The step was so large that a compartment went negative."""


def euler(slope: Slope, state: Floats, h: float) -> Floats:
    """Follow the slope at the start for the whole step. Halving h halves the error."""
    return state + h * slope(state)


def heun(slope: Slope, state: Floats, h: float) -> Floats:
    """Average the slopes at both ends of an Euler step. Halving h quarters the error."""
    at_start = slope(state)
    at_end = slope(state + h * at_start)
    return state + h * (at_start + at_end) / 2


def rk4(slope: Slope, state: Floats, h: float) -> Floats:
    """Average four slopes, two of them at mid-step. Halving h divides the error by 16."""
    k1 = slope(state)
    k2 = slope(state + h / 2 * k1)
    k3 = slope(state + h / 2 * k2)
    k4 = slope(state + h * k3)
    return state + h * (k1 + 2 * k2 + 2 * k3 + k4) / 6


METHODS: dict[str, tuple[str, Callable[[Slope, Floats, float], Floats]]] = {
    "euler": ("Euler", euler),
    "heun": ("Heun", heun),
    "rk4": ("RK4", rk4),
}


def solve_in_steps(scenario: Scenario, method: str, times: Floats, step: float) -> Trajectory:
    """Step from each time to the next. A step with an intervention inside is cut in two there."""
    name, take_step = METHODS[method]
    sampled = set(times.tolist())
    state = first_state(scenario)
    rows = [state]
    with np.errstate(over="ignore", invalid="ignore"):  # an unstable run is reported below
        for start, end in scenario.flow_table.spells(0.0, scenario.days):
            slope = make_slope(scenario, start)
            inside = times[(start < times) & (times < end)].tolist()
            for before, after in pairwise([start, *inside, end]):
                state = take_step(slope, state, after - before)
                if after == end:
                    state = vaccinate(scenario, state, end)
                if after in sampled:
                    rows.append(state)
    table = np.array(rows)[:, :-1]
    if fault := instability(scenario, times, table, step):
        safe = 1 / (2 * fastest_flows(scenario))
        warnings.warn(
            f"{fault} {name} keeps each flow going for the whole step. The numbers are not "
            f'clipped, and are wrong from then on. Try step={safe:.1g}, or method="adaptive".',
            StepSizeWarning,
            stacklevel=4,
        )
    with np.errstate(divide="ignore"):
        notes = [fault] if fault else trough_notes(scenario, times, np.log(table))
    return Trajectory(scenario, times, table, f"{name}, step {step:g}", notes=notes)


def fastest_flows(scenario: Scenario) -> float:
    """The most that each named rate takes from one person in a day, added up."""
    table = scenario.flow_table
    most: dict[Any, float] = {}
    for start, _ in table.spells(0.0, scenario.days):
        taken: dict[Any, float] = defaultdict(float)
        for row in table.at(start):
            taken[row.formula, row.source] += table.for_one_person(row)
        for (formula, _), rate in taken.items():
            most[formula] = max(most.get(formula, 0.0), rate)
    return float(sum(most.values()))


def instability(
    scenario: Scenario, times: Floats, table: Floats, step: float, went: str = "went"
) -> str:
    """A sentence on the first compartment to go negative, or nothing if none does."""
    names = scenario.flow_table.cells.names
    for row, column in np.argwhere(~(table[:, : len(names)] >= 0))[:1]:
        name = names[column]
        return (
            f"{name} {went} negative on day {times[row]:g} ({table[row, column]:,.5g} people): a "
            f"step of {step:g} takes more people out of {name} than are there."
        )
    return ""
