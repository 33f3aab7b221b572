"""The fitted curve together with its slopes against each parameter, from one call of the solver.

The equations come from the flow table, in logarithms, so that one case in a billion is as
accurate as the peak.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.integrate import odeint

from sirteach._arrays import Floats
from sirteach.model.diseases import SIR
from sirteach.model.table.flow_table import FlowTable
from sirteach.ode import logarithms

CURVE_ERROR = 1e-8
SLOPE_ERROR = 1e-4  # the slopes only steer the search, so they can be rougher

FOLLOWED, RATES = ("S", "I"), ("gamma", "beta")
TABLE = FlowTable(SIR)
# For each flow, what it adds to the equations for ln S and ln I.
FLOW_TERMS = [
    tuple(logarithms.terms(TABLE, [(RATES.index(row.formula), row)], FOLLOWED))
    for row in TABLE.rows
]
_change = logarithms.equations(sum(FLOW_TERMS, ()), len(FOLLOWED), len(RATES), slopes=True)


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
        table = odeint(_change, first, grid, (gamma, beta), rtol=1e-9, atol=errors, mxstep=50_000)
        own = table[:, 2:].reshape(-1, 2, 4)
        chained = own[:, :, :2] @ so_far  # the chain rule, through this spell's start
        chained[:, :, 2] += own[:, :, 2]
        chained[:, :, 3 + spell] += own[:, :, 3]
        kept = slice(1, 1 + rows.stop - rows.start)
        logs[rows], slopes[rows] = table[kept, :2], chained[kept]
        state, so_far = table[-1, :2].tolist(), chained[-1]
    return Curve(times, np.exp(logs[:, 0]), np.exp(logs[:, 1]), slopes)
