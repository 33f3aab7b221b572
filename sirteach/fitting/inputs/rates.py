"""Which of a disease's rates are held, and which are left to be fitted."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from sirteach import _checks
from sirteach.fitting.problem import FASTEST, RATES, Problem
from sirteach.fitting.sensitivities import MAX_COMPARTMENTS
from sirteach.model.changing_rates import Seasonal, Stepwise
from sirteach.model.disease import Disease
from sirteach.model.parts.rates import _only_infection_rate, check_rates


def check_disease(
    disease: Any, given: Mapping[str, Any], keywords: Iterable[str]
) -> dict[str, Any]:
    """The rates that are held, by their names in the disease. Beta may be a list."""
    _checks.instance("disease", disease, Disease, "disease=st.SEIR")
    if len(disease.compartments) > MAX_COMPARTMENTS:
        raise ValueError(f"A fit takes at most {MAX_COMPARTMENTS} compartments. Merge some.")
    given = {name: value for name, value in given.items() if value is not None}
    spreading = _only_infection_rate(disease)
    listed = {
        name: given.pop(name) for name in [*given] if name == spreading and np.ndim(given[name])
    }
    return check_rates(disease, None, given, [*keywords], "fit") | listed


def changing_rates(rates: Mapping[str, Any]) -> dict[str, Any]:
    return {name: rate for name, rate in rates.items() if isinstance(rate, Seasonal | Stepwise)}


def rate_parameters(
    disease: Disease, rates: Mapping[str, Any], spells: int, r0: Any, fits_start: bool
) -> tuple[tuple[str, ...], list[float | None], str | None]:
    """The name of each rate among the parameters, its value if it is held, and beta's name."""
    changing = changing_rates(rates)
    if changing and fits_start:
        raise ValueError(
            f"The days of {next(iter(changing))} count from the start, so the start cannot be "
            "fitted. Leave day_zero out, or give its date."
        )
    spreading = _only_infection_rate(disease)
    spreading = None if spreading in changing else spreading
    if spreading is None and (spells > 1 or r0 is not None):
        raise ValueError(
            f"{'change_points change' if spells > 1 else 'r0 sets'} the one steady rate to which "
            f"R0 is in proportion, and here {disease.name} has none. Leave "
            f"{'change_points' if spells > 1 else 'r0'} out."
        )
    names = [name for name in disease.rates if name not in (*changing, spreading)]
    values = [rates.get(name) for name in names]
    if spreading:
        beta = rates.get(spreading)
        listed = (
            list(beta) if beta is not None and np.ndim(beta) else [beta, *[None] * (spells - 1)]
        )
        if len(listed) != spells:
            raise ValueError(
                f"{spreading} lists {len(listed)} values, but the change points make {spells} "
                "spells. Give one for each spell between them, with None for those to be fitted."
            )
        names, values = names + [spreading] * spells, values + listed
    return tuple(names), list(map(_rate, names, values)), spreading


def _rate(name: str, value: Any) -> float | None:
    advice = "It is a rate per day: something that takes 20 days has the rate 1 / 20."
    return None if value is None else _checks.number(name, value, 0, FASTEST, advice)


def with_r0(problem: Problem, given: Any) -> Problem:
    """R0 decides beta, or if that is held too, the one other rate that is free."""
    r0, beta = _checks.number("r0", given, 0.001, 1_000), problem.betas[0]
    others = [each for each in problem.free if each >= RATES and each not in problem.betas]
    if beta in problem.free and others:
        return replace(problem.holding(beta, 0), r0=r0)
    unknown = [beta] if beta in problem.free else others
    if len(unknown) != 1:
        raise ValueError(
            f"{problem.spreading} and r0 are both given, which must leave one other rate for them "
            f"to decide, and {len(unknown)} are free. Drop one."
        )

    def excess(value: float) -> float:
        parameters = np.nan_to_num(problem.holding(unknown[0], value).held)
        return float(problem.log_r0s(parameters)[0] - math.log(r0))

    name, low, high = problem.rates[unknown[0] - RATES], math.log(1e-20), math.log(FASTEST)
    high = 0 if unknown[0] in problem.shares else high
    if excess(low) * excess(high) > 0:
        raise ValueError(
            f"With the other rates as they are held, no {name} up to {math.exp(high):g} gives "
            f"r0 = {r0:g}. Check them, or leave r0 out."
        )
    return problem.holding(unknown[0], brentq(excess, low, high, xtol=1e-15))
