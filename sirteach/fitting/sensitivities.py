"""The SIR curve together with its slopes against each parameter, from one call of the solver.

Everything is in logarithms. Growth and decay are then straight lines, which a solver crosses in
few steps, and one case in a billion is as accurate as the peak.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.integrate import odeint

from sirteach.model.trajectory import Floats

CURVE_ERROR = 1e-8
SLOPE_ERROR = 1e-4  # the slopes only steer the search, so they can be rougher


class Curve(NamedTuple):
    """S and I at each time, as shares of the town.

    `slopes[row, 0]` and `slopes[row, 1]` are the derivatives of ln S and ln I with respect to
    ln S0, ln I0, ln gamma and then the ln beta of each spell.
    """

    times: Floats
    s: Floats
    i: Floats
    slopes: Floats


def solve_curve(
    s0: float,
    i0: float,
    gamma: float,
    betas: Floats,
    starts: Sequence[float],
    times: Floats,
    fall: float = 1.0,
) -> Curve:
    """`starts` holds the time at which each beta takes over. No time is before the first.

    `fall` is the size of a change in S that matters. A total of 500 cases in India is such a
    change, and is far below the error that the solver would otherwise allow.
    """
    errors = [CURVE_ERROR * fall, CURVE_ERROR, *[SLOPE_ERROR] * 8]
    logs, slopes = np.empty((len(times), 2)), np.empty((len(times), 2, 3 + len(betas)))
    state, so_far = [math.log(s0), math.log(i0)], np.eye(2, 3 + len(betas))
    firsts = [*np.searchsorted(times, starts), len(times)]
    for spell, (start, beta) in enumerate(zip(starts, betas.tolist(), strict=True)):
        rows = slice(firsts[spell], firsts[spell + 1])
        grid = np.concatenate([[start], times[rows], starts[spell + 1 : spell + 2]])
        first = [*state, 1, 0, 0, 0, 0, 1, 0, 0]
        table = odeint(_change, first, grid, (beta, gamma), rtol=1e-9, atol=errors, mxstep=50_000)
        own = table[:, 2:].reshape(-1, 2, 4)
        chained = own[:, :, :2] @ so_far  # the chain rule, through this spell's start
        chained[:, :, 2] += own[:, :, 2]
        chained[:, :, 3 + spell] += own[:, :, 3]
        kept = slice(1, 1 + rows.stop - rows.start)
        logs[rows], slopes[rows] = table[kept, :2], chained[kept]
        state, so_far = table[-1, :2].tolist(), chained[-1]
    return Curve(times, np.exp(logs[:, 0]), np.exp(logs[:, 1]), slopes)


def _change(state: Floats, _time: float, beta: float, gamma: float) -> tuple[float, ...]:
    """The ODE for ln S and ln I, then its derivatives by the spell's S, I, gamma and beta."""
    ln_s, ln_i, s_s, s_i, s_gamma, s_beta, i_s, i_i, i_gamma, i_beta = state.tolist()
    # A trial step of the solver may overshoot the whole town, and must not overflow.
    loss = -beta * math.exp(ln_i if ln_i < 1 else 1)
    gain = beta * math.exp(ln_s if ln_s < 1 else 1)
    return (
        loss, gain - gamma,
        loss * i_s, loss * i_i, loss * i_gamma, loss * (i_beta + 1),
        gain * s_s, gain * s_i, gain * s_gamma - gamma, gain * (s_beta + 1),
    )  # fmt: skip
