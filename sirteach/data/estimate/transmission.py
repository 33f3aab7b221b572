"""The SIR model's rates, read from the active and the removed (recovered plus dead)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.data.estimate import inputs
from sirteach.data.estimate.growth import growth_rate


class Rates(NamedTuple):
    """The growth rate m, gamma and beta, each per day, and R0 = beta / gamma."""

    m: float
    gamma: float
    beta: float
    r0: float


def gamma_from_removals(
    active: ArrayLike, removed: ArrayLike, days: ArrayLike | None = None
) -> float:
    """The mean share of the ill who are removed in a day, from dR/dt = gamma I.

    `removed` is the running total of recovered and dead. A day with nobody ill says nothing
    about gamma, and is left out.

    >>> gamma_from_removals(active=[100, 200, 400], removed=[0, 10, 30])
    0.1
    """
    t, I, R = inputs.timed(days, active=active, removed=removed)
    removals_a_day = np.diff(R) / np.diff(t)
    usable = (I[:-1] > 0) & ~np.isnan(removals_a_day)
    if not usable.any():
        raise ValueError("No day has both people ill and a count of removals. Give other days.")
    gamma = np.mean(removals_a_day[usable] / I[:-1][usable])
    if gamma < 0:
        raise ValueError("removed falls. Give the running total of recovered and dead.")
    return float(gamma)


def rates(active: ArrayLike, removed: ArrayLike, days: ArrayLike | None = None) -> Rates:
    """beta = m + gamma, since dI/dt = (beta - gamma) I while nearly everyone is susceptible.

    Later in an outbreak, what this calls beta is beta S / N, and what it calls R0 is R_t.
    """
    t, I, R = inputs.timed(days, active=active, removed=removed)
    m = growth_rate(I, t)
    gamma = gamma_from_removals(I, R, t)
    beta = m + gamma
    return Rates(m, gamma, beta, r0=beta / gamma if gamma else np.nan)


def rates_by_period(
    active: ArrayLike,
    removed: ArrayLike,
    ends: Sequence[Any],
    days: ArrayLike | None = None,
    *,
    last: int | None = None,
) -> pd.DataFrame:
    """`rates` for each period, such as each stage of a lockdown: a row for each of `ends`.

    `ends` has each period's last day: dates if the counts have dates, and otherwise day numbers. A
    period begins just after the one before it, and the first begins with the counts. With `last`,
    only that many counts from the end of each period are used, when its rules have taken hold.
    """
    t, I, R = inputs.timed(days, active=active, removed=removed)
    last = len(t) if last is None else _checks.whole("last", last, low=2)
    stops = inputs.period_stops(t, ends, inputs.clock_of(days, active, removed))
    rows = []
    for start, stop in zip([0, *stops], stops, strict=False):
        period = slice(max(start, stop - last), stop)
        rows.append(rates(I[period], R[period], t[period]))
    return pd.DataFrame(rows, index=pd.Index(ends, name="end"))


def r_t(
    active: ArrayLike,
    removed: ArrayLike | None = None,
    days: ArrayLike | None = None,
    *,
    gamma: float | None = None,
    window: float = 7,
) -> Floats:
    """Cases caused by one case, over the `window` days that end at each count.

    Give `removed`, and R_t is new infections over removals: 1 + (change in I) / (change in R).
    Or give `gamma`, and it is 1 + m / gamma. Either describes the middle of the window, so it
    lags by half a window. It is NaN until the first window is full, and wherever a window has
    no removals or no logarithm.
    """
    if (removed is None) == (gamma is None):
        raise ValueError("Give either removed, or gamma: one over the infectious period in days.")
    if gamma is None:
        t, I, R = inputs.timed(days, active=active, removed=removed)
    else:
        t, I = inputs.timed(days, active=active)
        gamma = _checks.positive("gamma", gamma)
    estimates = np.full(len(t), np.nan)
    for start, end in inputs.windows(t, window):
        inside = slice(start, end + 1)
        if gamma is None and R[end] > R[start]:
            estimates[end] = 1 + (I[end] - I[start]) / (R[end] - R[start])
        elif gamma is not None and (I[inside] > 0).all():
            estimates[end] = 1 + growth_rate(I[inside], t[inside]) / gamma
    return estimates
