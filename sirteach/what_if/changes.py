"""A scenario with some of its values changed, and words for those values."""

import dataclasses
import re
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

from sirteach.model.changing_rates import Seasonal, Stepwise
from sirteach.model.disease import Disease
from sirteach.model.interventions import Intervention
from sirteach.model.parts.rates import infection_rates
from sirteach.model.scenario import Scenario, _argument

# Departures from the ODE's assumptions.
ONLY_FOR_AGENTS = ("period", "dispersion", "network", "households")


def changed(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """`scenario.replace`, but a number for a seasonal rate becomes that season's mean."""
    try:
        plain = scenario.replace(**values)
        seasons = {
            name: dataclasses.replace(old, mean=plain.rates[name])
            for name, old in _overwritten(scenario, values).items()
            if isinstance(old, Seasonal) and is_number(plain.rates.get(name))
        }
        return plain.replace(**seasons) if seasons else plain
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"With {in_words(values)}: {error}") from None


def _overwritten(scenario: Scenario, names: Iterable[str]) -> dict[str, Any]:
    """The scenario's rates that these keywords set, with their old values. r0 sets beta."""
    words = set(map(_argument, names))
    if "r0" in words:
        words |= set(map(_argument, infection_rates(scenario.disease)))
    return {name: old for name, old in scenario.rates.items() if _argument(name) in words}


def side_effects(scenario: Scenario, values: Mapping[str, Iterable[Any]]) -> Iterator[str]:
    """A sentence for whatever else changes along with these values."""
    rates = _overwritten(scenario, values)
    by_number = [name for name, each in values.items() if any(map(is_number, each))]
    for name, old in _overwritten(scenario, set(by_number) - {"r0"}).items():
        if isinstance(old, Seasonal):
            yield f"{name} keeps its season, and its mean is what varies."
        elif isinstance(old, Stepwise):
            yield f"The scenario's Stepwise {name} is replaced by one number for all days."
        elif isinstance(old, Mapping):
            yield f"The scenario's {name} by group is replaced by one number for all groups."
    spreading = infection_rates(scenario.disease)
    if "r0" in values and not is_number(scenario.rates[beta := min(spreading)]):
        yield f"{beta} keeps its shape, and is scaled to give each R0."
    if scenario._given_r0 is not None and rates and not spreading & rates.keys():
        beta = min(spreading)
        yield (
            f"The scenario was made with r0={scenario.r0:g}, so R0 stays at that and {beta} moves "
            f"to keep it there. To hold {beta} still, make the scenario with {beta}=."
        )


def ode_limits(scenario: Scenario) -> Iterator[str]:
    """A sentence on the parts of a scenario that the ODE leaves out, if it has any."""
    if unused := [name for name in ONLY_FOR_AGENTS if getattr(scenario, name) is not None]:
        yield (
            f"These figures come from the ODE, which ignores the scenario's "
            f"{' and '.join(unused)}. Only agents follow that: use st.sweep with runs=."
        )


def in_words(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={label(value)}" for name, value in values.items())


def label(value: Any) -> str:
    """A value as it is shown in a table or on an axis."""
    if is_number(value):
        return f"{value:,.0f}" if 1e5 <= value < 1e15 else f"{value:,.6g}"
    if isinstance(value, list | tuple):
        return " + ".join(map(label, value)) or "none"
    if isinstance(value, Intervention):  # short enough for an axis: Lockdown(20, 60, 0.5)
        return re.sub(r"\b(start|end|reduction|day|fraction)=|\.0\b", "", repr(value))
    return value.name if isinstance(value, Disease) else str(value)


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
