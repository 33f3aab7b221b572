"""One way in to every solver."""

import math

import numpy as np

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.model.trajectory import Trajectory
from sirteach.ode.fixed_step import METHODS, solve_in_steps

MAX_STEPS = 2_000_000


@_checks.keywords
def solve(scenario: Scenario, method: str = "adaptive", step: float | None = None) -> Trajectory:
    """Solve the scenario's ODE, which is that of a well-mixed town.

    The "adaptive" `method` is accurate to about nine digits: use it unless the method is the
    lesson. "euler", "heun" and "rk4" take fixed steps, with errors of order 1, 2 and 4. `step` is
    the days from one sample to the next (1 if not given), and also the step of those three. The
    last step is shorter if it must be, to end on the last day.
    """
    check_scenario(scenario)
    _checks.choice("method", method, ["adaptive", *METHODS])
    advice = "It is the days that one step covers: try step=0.1."
    step = 1.0 if step is None else _checks.positive("step", step, advice)
    times = _sample_times(scenario.days, step)
    if method != "adaptive":
        return solve_in_steps(scenario, method, times, step)
    from sirteach.ode.adaptive import solve_adaptive  # SciPy is slow to load

    return solve_adaptive(scenario, times)


def _sample_times(days: int, step: float) -> Floats:
    if days / step > MAX_STEPS:
        raise ValueError(
            f"step={step:g} needs {days / step:,.3g} steps for {days:,} days, and the limit is "
            f"{MAX_STEPS:,}. Pass a step of at least {days / MAX_STEPS:g}, or fewer days."
        )
    count = max(1, math.ceil(days / step - 1e-9))
    # Rounding makes three steps of 0.1 land on 0.3, where an intervention may be.
    return np.append(np.round(np.arange(count) * step, 12), float(days))
