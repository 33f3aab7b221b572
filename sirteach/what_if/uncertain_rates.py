"""Read rates that are given as intervals, fuzzy numbers or distributions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.model.scenario import Scenario, _argument
from sirteach.what_if.fuzzy import Fuzzy

FORMS = (
    "a pair such as (0.2, 0.4), st.Fuzzy(0.2, 0.3, 0.4), or a SciPy distribution such as "
    "scipy.stats.lognorm(0.2, scale=0.3)"
)


def kind_of(scenario: Scenario, rates: Mapping[str, Any]) -> str:
    """Check the rates, and say whether they are "intervals", "fuzzy numbers" or "distributions"."""
    if not rates:
        raise TypeError(f"uncertainty needs a rate to vary. Give beta= or another as {FORMS}.")
    _check_names(scenario, rates)
    kinds = {_kind(name, value): name for name, value in rates.items()}
    if "distributions" in kinds and len(kinds) > 1:
        random, other = kinds.pop("distributions"), min(kinds.values())
        raise ValueError(
            f"{random} is a distribution and {other} is not, and the two do not mix. A "
            "distribution says how likely each value is, which an interval or a fuzzy number does "
            f"not, so the band would have no probability. Give {random} as a pair, or {other} as a "
            "distribution, such as scipy.stats.uniform(low, high - low)."
        )
    return "fuzzy numbers" if "fuzzy numbers" in kinds else next(iter(kinds))


def box_at(alpha: float, rates: Mapping[str, Any]) -> Floats:
    """A row (low, high) for each rate. An interval is the same in every cut."""
    ends = [each.cut(alpha) if isinstance(each, Fuzzy) else each for each in rates.values()]
    return np.array(ends, dtype=float)


def sample(rates: Mapping[str, Any], size: int, seed: int) -> Floats:
    """A row of rates for each solve. Sobol's points cover the chances more evenly than dice do."""
    chances = stats.qmc.Sobol(len(rates), seed=seed).random(size)
    return np.column_stack([*map(_draw, rates, rates.values(), chances.T)])


def _check_names(scenario: Scenario, rates: Mapping[str, Any]) -> None:
    known = [*map(_argument, scenario.rates), "r0"]
    for name in rates:
        if _argument(name) not in known:
            raise TypeError(
                f"{name!r} is not a rate of this scenario.{_checks.did_you_mean(name, known)} "
                f"Choose from: {', '.join(known)}. To vary anything else, use st.sweep."
            )


def _kind(name: str, value: Any) -> str:
    if isinstance(value, Fuzzy):
        return "fuzzy numbers"
    if hasattr(value, "ppf") or hasattr(value, "icdf"):
        # A family such as stats.uniform has a ppf too, which would quietly run from 0 to 1.
        if isinstance(value, type) or any(value is family for family in vars(stats).values()):
            raise TypeError(f"{name} is a distribution without its parameters. Pass {FORMS}.")
        return "distributions"
    is_list = isinstance(value, tuple | list) or getattr(value, "ndim", 0) == 1
    if not is_list or len(value) != 2:
        raise TypeError(
            f"{name} is {_checks.brief(value)}, but must be {FORMS}. Set a rate that is known with "
            "scenario.replace, and try a list of values with st.sweep."
        )
    low, high = (_checks.number(name, end) for end in value)
    if low > high:
        raise ValueError(
            f"{name} is ({low:g}, {high:g}), but an interval is (low, high). Try "
            f"{name}=({high:g}, {low:g}). For a mean and a spread, pass a distribution."
        )
    return "intervals"


def _draw(name: str, distribution: Any, chances: Floats) -> Floats:
    quantile = distribution.ppf if hasattr(distribution, "ppf") else distribution.icdf
    if np.size(quantile(0.5)) != 1 or not np.isfinite(quantile(0.5)):
        raise ValueError(
            f"The distribution of {name} has the median {_checks.brief(quantile(0.5))}, which is "
            "not one finite number. Check its parameters."
        )
    values = np.asarray(quantile(chances), dtype=float)
    if values.min() < 0:
        raise ValueError(
            f"The distribution of {name} gives values as low as {values.min():.3g}, and {name} "
            "cannot be negative. Pass one that stays above 0, such as "
            "scipy.stats.lognorm(0.2, scale=median), or cut a normal one off at 0 with "
            "scipy.stats.truncnorm(-mean / sd, math.inf, mean, sd)."
        )
    return values
