"""How fast an outbreak grows."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sirteach.data.estimate import inputs


def growth_rate(counts: ArrayLike, days: ArrayLike | None = None) -> float:
    """The m of counts = start * exp(m t): the slope of a straight line through ln(counts).

    While nearly everyone is susceptible, the active cases grow at m = beta - gamma.

    >>> round(growth_rate([10, 20, 40, 80]), 4)
    0.6931
    """
    t, y = inputs.above_zero(days, counts)
    slope, _intercept = np.polyfit(t - t[0], np.log(y / y[0]), deg=1)
    return float(slope)


def doubling_time(counts: ArrayLike, days: ArrayLike | None = None) -> float:
    """The days that the counts take to double: ln 2 / m. If negative, they halve in that time.

    >>> round(doubling_time([10, 20, 40], days=[0, 7, 14]), 6)
    7.0
    """
    m = growth_rate(counts, days)
    return math.log(2) / m if m else math.inf
