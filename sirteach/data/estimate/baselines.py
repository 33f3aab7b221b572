"""Simple curves that know nothing about infection. A useful model forecasts better than these."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sirteach._arrays import Floats
from sirteach.data.estimate import inputs
from sirteach.data.estimate.growth import growth_rate


@dataclass(frozen=True)
class Exponential:
    """start * exp(rate * t). Call it with days for its values."""

    start: float
    rate: float

    def __call__(self, days: ArrayLike) -> Floats:
        return self.start * np.exp(self.rate * inputs.in_days("days", days, None))


@dataclass(frozen=True)
class Logistic:
    """ceiling / (1 + exp(-rate * (t - midpoint))). Call it with days for its values."""

    ceiling: float
    rate: float
    midpoint: float

    def __call__(self, days: ArrayLike) -> Floats:
        t = inputs.in_days("days", days, None)
        # The same curve, written so that it cannot overflow.
        return self.ceiling * np.exp(-np.logaddexp(0, -self.rate * (t - self.midpoint)))


def exponential(counts: ArrayLike, days: ArrayLike | None = None) -> Exponential:
    """The exponential curve that fits ln(counts) best. It never stops growing.

    >>> curve = exponential([10, 20, 40])
    >>> round(curve(5))
    320
    """
    t, y = inputs.above_zero(days, counts)
    rate = growth_rate(y, t)
    return Exponential(start=float(np.exp(np.mean(np.log(y) - rate * t))), rate=rate)


def logistic(counts: ArrayLike, days: ArrayLike | None = None) -> Logistic:
    """The S-shaped curve that fits a running total best, by least squares.

    Warns if the counts stop before the curve's midpoint, since its ceiling is then a guess.
    """
    from scipy.optimize import least_squares

    t, y = inputs.known(days, counts, least=4)
    if y[-1] <= y[0] or y[-1] < 0.9 * y.max():
        raise ValueError("A logistic curve only rises. Give a running total, such as confirmed.")

    def curve(guess: Floats) -> Logistic:  # in units that make all three numbers about 1
        size, steepness, middle = guess.tolist()
        span = float(t[-1] - t[0])
        return Logistic(float(y[-1] * np.exp(size)), steepness / span, float(t[0] + middle * span))

    halfway = (t[np.argmax(y >= y[-1] / 2)] - t[0]) / (t[-1] - t[0])
    found = least_squares(
        lambda guess: (curve(guess)(t) - y) / y[-1],
        x0=[0.1, 8, halfway],
        bounds=([-1, 0, -np.inf], [20, np.inf, np.inf]),
        gtol=1e-13,
    )
    best = curve(found.x)
    if best.midpoint > t[-1]:
        warnings.warn(
            "These counts have not begun to level off, so the logistic curve's ceiling "
            f"({best.ceiling:,.0f}) is a guess: very different ones fit about as well.",
            stacklevel=2,
        )
    return best
