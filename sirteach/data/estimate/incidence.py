"""R_t from each day's new cases, by the method of Cori and others (2013)."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from sirteach import _checks
from sirteach.data.cases import Cases
from sirteach.data.estimate import daily, serial
from sirteach.data.estimate.frame import RtFrame

PRIOR_SHAPE, PRIOR_RATE = 1, 0.2  # EpiEstim's prior: a mean of 5, and a standard deviation of 5


@_checks.keywords
def r_t_from_incidence(
    new_cases: ArrayLike | Cases,
    serial_interval: ArrayLike | Mapping[str, float] | None = None,
    window: int = 7,
    *,
    mean: float | None = None,
    sd: float | None = None,
) -> RtFrame:
    """Cases caused by one case, over the `window` days that end on each day.

    A day's new cases are taken to be Poisson, with a mean of R_t times the infectiousness of the
    earlier cases. So R_t is about the window's cases over its infectiousness. This is the method
    of Cori and others (2013), and of their R package EpiEstim.

    Parameters
    ----------
    new_cases
        A count for each day, as a list, an array, a Series or a `Cases`. NaN is a missing count.
    serial_interval
        The shares of cases who fall ill 0, 1, 2... days after the person who infected them.
        The first is 0, and they sum to 1. A pair such as (4.7, 2.9) is read as `mean` and `sd`.
    mean, sd
        The serial interval's mean and standard deviation in days, in place of its weights.

    Returns
    -------
    A DataFrame with a row for each day: the posterior mean r, and its 95% interval from low to
    high. Its `.plot()` draws them. A row is NaN before the first window, which starts on the
    second day, and where a count is missing or almost nobody was infectious.

    >>> doubling = r_t_from_incidence([5, 10, 20, 40], serial_interval=[0, 1], window=3)
    >>> doubling.iloc[-1].round(2).to_dict()
    {'r': 2.02, 'low': 1.58, 'high': 2.51}
    """
    from scipy.special import gammaincinv

    counts = daily.counts(new_cases)
    weights = serial.weights(serial_interval, mean, sd)
    window = daily.window(window, counts)

    I = counts.fillna(0).to_numpy()
    infectiousness = np.convolve(I, weights)[: len(I)]  # the sum of weights[k] * I[t - k]

    # The posterior of R_t is a gamma distribution.
    shape = PRIOR_SHAPE + daily.window_sums(I, window)
    rate = PRIOR_RATE + daily.window_sums(infectiousness, window)
    r = shape / rate
    low, high = gammaincinv(shape, 0.025) / rate, gammaincinv(shape, 0.975) / rate

    # With less infectiousness than this, the prior alone puts r above 1 in a window of no cases.
    informative = rate >= PRIOR_SHAPE
    estimates = RtFrame({"r": r, "low": low, "high": high}, index=counts.index)
    estimates.loc[~daily.usable(counts, weights, window, informative)] = np.nan
    return estimates
