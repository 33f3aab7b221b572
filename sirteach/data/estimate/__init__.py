"""Estimates from case counts, each short enough to read: try ``st.estimate.growth_rate??``.

Counts are lists, arrays or columns of ``cases.to_frame()``. They are taken to be one a day,
unless they are indexed by date or by "day", or `days` gives their times. NaN is a missing count.
"""

from sirteach.data.estimate.baselines import exponential, logistic
from sirteach.data.estimate.growth import doubling_time, growth_rate
from sirteach.data.estimate.incidence import r_t_from_incidence
from sirteach.data.estimate.shortcuts import k_rule, r0_from_changes, recurrence, rho
from sirteach.data.estimate.transmission import gamma_from_removals, r_t, rates, rates_by_period

__all__ = [
    "doubling_time", "exponential", "gamma_from_removals", "growth_rate", "k_rule", "logistic",
    "r0_from_changes", "r_t", "r_t_from_incidence", "rates", "rates_by_period", "recurrence", "rho",
]  # fmt: skip
