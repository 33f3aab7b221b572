"""Match the values given to a scenario with the rates that its disease names."""

import keyword
import math
from collections.abc import Callable, Collection, Mapping
from itertools import cycle
from typing import Any

from sirteach import _checks
from sirteach.model.changing_rates import Seasonal, Stepwise
from sirteach.model.disease import Disease
from sirteach.model.diseases import SHIPPED
from sirteach.model.groups import Groups, check_group
from sirteach.model.table.disease_free import everyone_susceptible
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.formulas import is_a_factor, names_in
from sirteach.model.table.next_generation import Stages
from sirteach.model.table.rows import Flow, shape

MAX_RATE = 1_000


def rate_names(disease: Disease, groups: Groups | None) -> tuple[str, ...]:
    """The rates for which a scenario must have values."""
    return tuple(dict.fromkeys([*disease.rates, *(groups._rates if groups else ())]))


def check_rates(
    disease: Disease,
    groups: Groups | None,
    given: Mapping[str, Any],
    arguments: Collection[str],
    caller: str = "Scenario",
) -> dict[str, Any]:
    """The values that were given, checked. `arguments` are the caller's other keywords."""
    names = rate_names(disease, groups)
    for name in names:
        if name in arguments:
            raise ValueError(f"The rate {name!r} has the name of a {caller} argument. Rename it.")
    for_each_person = {row.formula for row in shape(disease) if row.source}
    rates = {}
    for word, value in given.items():
        name = word[:-1] if word.endswith("_") and keyword.iskeyword(word[:-1]) else word
        if name not in names:
            advice = _advice(word, [*names, *arguments, "start", "groups"])
            raise TypeError(
                f"{word!r} is neither an argument of {caller} nor a rate that {disease.name} uses "
                f"({', '.join(names)}).{advice}"
            )
        high = MAX_RATE if name in for_each_person else math.inf
        if groups and isinstance(value, list | tuple):
            example = dict(zip(groups.names, cycle(value or [0.1]), strict=False))
            raise TypeError(
                f"{name} is a list. Name each group, as in {name}={_checks.brief(example)}."
            )
        if hasattr(value, "items"):
            rates[name] = _by_group(name, value, groups, high)
        elif value is not None:
            rates[name] = _check_value(name, value, high)
    return rates


def complete_rates(
    disease: Disease,
    groups: Groups | None,
    rates: dict[str, Any],
    r0: Any,
    table_for: Callable[[Mapping[str, Any]], FlowTable],
) -> dict[str, Any]:
    """A value for every rate, with the infection rate worked out if `r0` stands in for it."""
    names = rate_names(disease, groups)
    if r0 is not None:
        r0, name = _checks.number("r0", r0), _rate_for_r0(disease, rates)
        _check_complete(disease, names, rates := {**rates, name: 1.0})
        rates[name] = rate_from_r0(name, r0, _unrounded_r0(table_for(rates)))
    _check_complete(disease, names, rates)
    return {name: rates[name] for name in names}


def infection_rates(disease: Disease) -> set[str]:
    """The names of the rates at which contacts pass the disease on, or the one that `r0` sets."""
    only = _only_infection_rate(disease)
    return {only} if only else {n for row in _contacts(disease) for n in names_in(row.formula)}


def _check_value(name: str, value: Any, high: float) -> Any:
    if isinstance(value, Seasonal | Stepwise):
        return value
    if callable(value) or hasattr(value, "ppf"):
        raise TypeError(
            f"{name} is {_checks.brief(value)}, not a number. For a rate that changes with time, "
            "pass an st.Seasonal or an st.Stepwise. For one that is not known, see st.uncertainty."
        )
    advice = "It is a rate per day: something that takes 20 days has the rate 1 / 20."
    return _checks.number(name, value, high=high, advice=advice)


def _by_group(name: str, values: Any, groups: Groups | None, high: float) -> dict[str, Any]:
    given, known = dict(values.items()), groups.names if groups else ()
    if not groups:
        raise TypeError(
            f"{name} is {_checks.brief(values)}, but this scenario has no groups. Pass one number, "
            "or groups=st.Groups(...). For a rate from each day on, use st.Stepwise({0: ...})."
        )
    for group in given:
        check_group(f"The group in {name}", group, known)
    if missing := [group for group in known if group not in given]:
        raise ValueError(f"{name} has no value for {missing[0]!r}. Give one for every group.")
    return {group: _check_value(f"{name}[{group!r}]", given[group], high) for group in known}


def _advice(word: str, known: list[str]) -> str:
    for name, disease in SHIPPED.items():
        if word in disease.rates:
            return f" Leave it out, or pass a disease that has it, such as disease=st.{name}."
    return _checks.did_you_mean(word, known) or f" Choose from: {', '.join(known)}."


def _contacts(disease: Disease) -> list[Flow]:
    return [row for row in shape(disease) if row.source and row.by]


def _only_infection_rate(disease: Disease) -> str | None:
    """The rate to which R0 is proportional, if there is one."""
    contacts = _contacts(disease)
    elsewhere = {n for row in shape(disease) if row not in contacts for n in names_in(row.formula)}

    names = [name for name in names_in(contacts[0].formula) if name not in elsewhere]
    names = [name for name in names if all(is_a_factor(name, row.formula) for row in contacts)]
    return "beta" if "beta" in names else names[0] if len(names) == 1 else None


def _check_complete(disease: Disease, names: Collection[str], rates: Mapping[str, Any]) -> None:
    for name in names:
        if name not in rates:
            word = f"{name}_" if keyword.iskeyword(name) else name
            instead = ", or r0= in its place" if name == _only_infection_rate(disease) else ""
            if name in ("t", "N", *disease.compartments):
                instead += ". A rate's formula is in named rates alone, and not in time or counts"
            raise TypeError(
                f"The rate {name!r} is missing: {disease.name} needs {', '.join(names)}. "
                f"Pass {word}= (per day){instead}."
            )


def _rate_for_r0(disease: Disease, rates: Mapping[str, Any]) -> str:
    name = _only_infection_rate(disease)
    if name is None:
        raise ValueError(
            f"r0 cannot settle the infection rates of {disease.name}, since it is not in "
            f"proportion to just one. Leave r0 out, and pass each of {', '.join(disease.rates)}."
        )
    if name in rates:
        raise ValueError(f"Both {name} and r0 are given, and each decides the other. Pass one.")
    return name


def _unrounded_r0(table: FlowTable) -> float:
    return float(Stages(table).reproduction_number(everyone_susceptible(table)))


def rate_from_r0(name: str, r0: float, per_unit: float) -> float:
    if not 0 < per_unit < math.inf:
        why = "stay infectious for ever (is gamma 0?)" if per_unit else "never turn infectious"
        raise ValueError(f"r0 cannot set {name}, because cases {why}. Pass {name}= instead.")
    advice = f"It follows from r0={r0:g}: pass a smaller r0."
    return _checks.number(name, r0 / per_unit, high=MAX_RATE, advice=advice)
