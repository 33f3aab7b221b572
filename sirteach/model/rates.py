"""Match the values given to a scenario with the rates that its disease names."""

import keyword
import math
from collections.abc import Collection, Mapping
from typing import Any

from sirteach import _checks
from sirteach.model.disease import Disease
from sirteach.model.diseases import SHIPPED
from sirteach.model.flow_table import FlowTable
from sirteach.model.next_generation import Stages

MAX_RATE = 1_000


def check_rates(
    disease: Disease, given: Mapping[str, Any], r0: Any, arguments: Collection[str]
) -> dict[str, float]:
    """A checked value for every rate. `arguments` are the scenario's other keywords."""
    for name in disease.rates:
        if name in arguments:
            raise ValueError(f"The rate {name!r} has the name of a Scenario argument. Rename it.")
    rates = {}
    for word, value in given.items():
        name = word[:-1] if word.endswith("_") and keyword.iskeyword(word[:-1]) else word
        if name not in disease.rates:
            raise TypeError(
                f"{word!r} is neither an argument of Scenario nor a rate that {disease.name} uses "
                f"({', '.join(disease.rates)}).{_advice(word, [*disease.rates, *arguments])}"
            )
        if value is not None:
            advice = "It is a rate per day: something that takes 20 days has the rate 1 / 20."
            rates[name] = _checks.number(name, value, high=MAX_RATE, advice=advice)
    if r0 is not None:
        rates |= _rate_from_r0(disease, rates, _checks.number("r0", r0))
    _check_complete(disease, rates)
    return {name: rates[name] for name in disease.rates}


def infection_rates(disease: Disease) -> set[str]:
    """The names of the rates at which contacts pass the disease on."""
    return {row.rate_name for row in FlowTable(disease).contacts}


def _advice(word: str, known: list[str]) -> str:
    for name, disease in SHIPPED.items():
        if word in disease.rates:
            return f" Leave it out, or pass a disease that has it, such as disease=st.{name}."
    return _checks.did_you_mean(word, known) or f" Choose from: {', '.join(known)}."


def _only_infection_rate(disease: Disease) -> str | None:
    """The rate to which R0 is proportional, if there is one."""
    names = infection_rates(disease)
    shared = any(row.rate_name in names for row in FlowTable(disease).moves)
    return names.pop() if len(names) == 1 and not shared else None


def _check_complete(disease: Disease, rates: Mapping[str, float]) -> None:
    for name in disease.rates:
        if name not in rates:
            word = f"{name}_" if keyword.iskeyword(name) else name
            instead = ", or r0= in its place" if name == _only_infection_rate(disease) else ""
            raise TypeError(
                f"The rate {name!r} is missing: {disease.name} needs {', '.join(disease.rates)}. "
                f"Pass {word}= (per day){instead}."
            )


def _rate_from_r0(disease: Disease, rates: Mapping[str, float], r0: float) -> dict[str, float]:
    name = _only_infection_rate(disease)
    if name is None:
        raise ValueError(
            f"r0 cannot settle the infection rates of {disease.name}, since it is not in "
            f"proportion to just one. Leave r0 out, and pass each of {', '.join(disease.rates)}."
        )
    if name in rates:
        raise ValueError(f"Both {name} and r0 are given, and each decides the other. Pass one.")
    trial = {**rates, name: 1.0}
    _check_complete(disease, trial)
    per_unit = float(
        Stages(FlowTable(disease, trial)).reproduction_number({disease.susceptible: 1})
    )
    if not 0 < per_unit < math.inf:
        why = "stay infectious for ever (is gamma 0?)" if per_unit else "never turn infectious"
        raise ValueError(f"r0 cannot set {name}, because cases {why}. Pass {name}= instead.")
    advice = f"It follows from r0={r0:g}: pass a smaller r0."
    return {name: _checks.number(name, r0 / per_unit, high=MAX_RATE, advice=advice)}
