"""The reference solution: SciPy's LSODA picks its own steps to keep the error tiny."""

import math

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import brentq

from sirteach.model.interventions import spells
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Floats, Peak, Trajectory
from sirteach.ode.equations import Slope, first_state, make_slope, vaccinate

RELATIVE_ERROR = 1e-11
# In people. Even a minute trace of infection grows back after a lockdown, so it must be kept.
CARRIER_ERROR, OTHER_ERROR = 1e-100, 1e-20
MAX_LOOKOUTS = 100_000
INSTANT = 1e-10


def solve_adaptive(scenario: Scenario, times: Floats) -> Trajectory:
    """Solve afresh between interventions, so that no step can jump over a short one."""
    state = first_state(scenario)
    rows, peaks = [state[None]], []
    for start, end in spells(scenario.interventions, 0.0, scenario.days):
        slope = make_slope(scenario, start)
        grid = np.union1d(times[(start < times) & (times < end)], _lookouts(scenario, start, end))
        states = _integrate(scenario, slope, state, grid)
        peaks += _peaks(scenario, slope, grid, states)
        state = states[-1] = vaccinate(scenario, states[-1], end)
        rows.append(states[1:][np.isin(grid[1:], times)])
    highest = max(peaks, key=lambda peak: peak.infected)
    return Trajectory(scenario, times, np.concatenate(rows), "ODE", highest)


def _lookouts(scenario: Scenario, start: float, end: float) -> Floats:
    """Times so close together that the curve cannot rise and fall unseen between two."""
    count = math.ceil((end - start) * max(1.0, *scenario.rates.values()))
    return np.linspace(start, end, min(count, MAX_LOOKOUTS) + 1)


def _integrate(scenario: Scenario, slope: Slope, state: Floats, grid: Floats) -> Floats:
    """The state at each time of the grid, given the state at the first."""
    disease = scenario.disease
    errors = [CARRIER_ERROR if n in disease.carriers else OTHER_ERROR for n in disease.compartments]
    elapsed = grid - grid[0]
    elapsed[elapsed < INSTANT] = 0  # LSODA refuses a step that is mere rounding error
    if not elapsed[-1]:
        return np.tile(state, (len(grid), 1))
    states, report = odeint(
        lambda state, _time: slope(state),
        state,
        elapsed,
        rtol=RELATIVE_ERROR,
        atol=[*errors, OTHER_ERROR],
        h0=INSTANT,
        mxstep=1_000_000,
        full_output=True,
    )
    if report["message"] != "Integration successful.":
        raise ValueError('The adaptive solver failed on these rates. Try method="rk4".')
    return np.asarray(np.maximum(states, 0.0))  # below zero by rounding error only


def _peaks(scenario: Scenario, slope: Slope, grid: Floats, states: Floats) -> list[Peak]:
    """Candidates for the peak: the best sample, and the true tops beside the best few crests."""
    columns = [scenario.disease.compartments.index(name) for name in scenario.disease.infectious]
    heights = states[:, columns].sum(axis=1)
    best = int(heights.argmax())
    peaks = [Peak(float(grid[best]), float(heights[best]))]

    def state_at(time: float, row: int) -> Floats:
        return np.asarray(_integrate(scenario, slope, states[row], np.array([grid[row], time]))[-1])

    def rise(time: float, row: int) -> float:
        return float(slope(state_at(time, row))[columns].sum())

    padded = np.concatenate([[-1], heights, [-1]])
    crests = np.flatnonzero((heights > padded[:-2]) & (heights >= padded[2:]))
    for crest in crests[np.argsort(-heights[crests])][:3]:
        row = crest if rise(grid[crest], crest) > 0 else crest - 1
        if 0 <= row < len(grid) - 1 and rise(grid[row], row) > 0 > rise(grid[row + 1], row):
            day = brentq(rise, grid[row], grid[row + 1], args=(row,), xtol=1e-9)
            peaks.insert(0, Peak(day, float(state_at(day, row)[columns].sum())))
    return peaks
