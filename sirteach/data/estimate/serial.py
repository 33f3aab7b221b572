"""The serial interval: the days from one person's falling ill to that of someone they infect."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach._display import YEAR

_FORMS = (
    "Pass its weights for days 0, 1, 2..., as in serial_interval=[0, 0.2, 0.5, 0.3], "
    "or else its mean and standard deviation in days, as in mean=4.7, sd=2.9."
)


def discretised(mean: float, sd: float) -> Floats:
    """The weights of one day plus a gamma-distributed delay, as in EpiEstim's `discr_si`.

    An interval of 3.25 days counts three quarters to day 3 and a quarter to day 4, which keeps
    the mean. Those shares are the second differences of E[max(delay - x, 0)].
    """
    from scipy.special import gammaincc, gammainccinv

    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    longest = min(scale * gammainccinv(shape, 1e-12), 30 * YEAR)
    x = np.arange(-1, longest + 2)
    z = np.maximum(x, 0) / scale
    excess = (mean - 1) * gammaincc(shape + 1, z) - x * gammaincc(shape, z)
    return np.append(0.0, np.maximum(np.diff(excess, n=2), 0))


def weights(given: Any, mean: Any, sd: Any) -> Floats:
    """The weights for days 0, 1, 2..., from whichever form the user gave."""
    if given is None:
        return _from_moments(mean, sd)
    if mean is not None or sd is not None:
        raise TypeError(f"The serial interval is given in two ways. {_FORMS}")
    if isinstance(given, Mapping | pd.Series) and set(given.keys()) == {"mean", "sd"}:
        return _from_moments(given["mean"], given["sd"])
    try:
        shares = np.array(given, dtype=float)
    except (TypeError, ValueError):
        shares = np.array([])
    if shares.ndim != 1 or len(shares) < 2:
        raise TypeError(f"serial_interval is {_checks.brief(given)}, not a distribution. {_FORMS}")
    if isinstance(given, pd.Series) and list(given.index) != list(range(len(given))):
        raise ValueError(
            "serial_interval is not indexed by the days 0, 1, 2... If its index is days, pass "
            "weights.reindex(range(weights.index.max() + 1), fill_value=0). If not, pass a list."
        )
    if len(shares) == 2 and shares[0] > 1:
        return _from_moments(*shares)
    return _checked(shares)


def _from_moments(mean: Any, sd: Any) -> Floats:
    if mean is None or sd is None:
        raise TypeError(f"The serial interval is missing, or half given. {_FORMS}")
    mean = _checks.number("mean", mean, high=YEAR, advice=_FORMS)
    if mean <= 1:
        raise ValueError(
            f"mean is {mean:g}, but must be more than 1 day: this method has nobody infect others "
            "on the day they fall ill. For exactly one day, pass serial_interval=[0, 1]."
        )
    advice = "It is in days. For an interval that hardly varies, pass sd=0.01."
    return discretised(mean, _checks.number("sd", sd, 0.001, YEAR, advice))


def _checked(shares: Floats) -> Floats:
    if not (np.isfinite(shares).all() and shares.min() >= 0 and shares.any()):
        raise ValueError(
            f"serial_interval is {_checks.brief(shares.tolist())}, but each weight is a share of "
            f"the cases: none is negative or missing, and some are above 0. {_FORMS}"
        )
    if shares[0]:
        raise ValueError(
            f"serial_interval starts with {shares[0]:g}, but the first weight is for day 0 and "
            "must be 0. If yours start at day 1, pass [0, *weights]. If they start at day 0, "
            "move that share to day 1: [0, weights[0] + weights[1], *weights[2:]]."
        )
    total = float(shares.sum())
    if round(abs(total - 1), 9) > 0.01:  # more than rounding would explain
        raise ValueError(
            f"The weights in serial_interval sum to {total:.4g}, but are shares that must sum "
            "to 1. If none is left out, pass np.divide(weights, sum(weights))."
        )
    return np.trim_zeros(shares, "b") / total
