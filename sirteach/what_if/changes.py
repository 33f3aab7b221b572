"""A scenario with some of its values changed, and words for those values."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import astuple
from numbers import Real
from typing import Any

from sirteach.model.disease import Disease
from sirteach.model.interventions import Intervention
from sirteach.model.rates import infection_rates
from sirteach.model.scenario import Scenario, _argument

# Departures from the ODE's assumptions.
ONLY_FOR_AGENTS = ("period", "dispersion", "network", "households")


def changed(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """`scenario.replace`, with an error that says which of many values was at fault."""
    try:
        return scenario.replace(**values)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"With {in_words(values)}: {error}") from None


def side_effects(scenario: Scenario, values: Mapping[str, Collection[Any]]) -> Iterator[str]:
    """A sentence for whatever else changes along with these values."""
    names = set(map(_argument, values))
    spreading = set(map(_argument, infection_rates(scenario.disease)))
    varies_a_rate = names.intersection(map(_argument, scenario.rates))
    if scenario._given_r0 is not None and varies_a_rate and not names & {"r0", *spreading}:
        beta = min(spreading)
        yield (
            f"The scenario was made with r0={scenario.r0:g}, so R0 stays at that and {beta} moves "
            f"to keep it there. To hold {beta} still, make the scenario with {beta}=."
        )


def ode_limits(scenario: Scenario) -> Iterator[str]:
    """A sentence on the parts of a scenario that the ODE leaves out, if it has any."""
    if unused := [name for name in ONLY_FOR_AGENTS if getattr(scenario, name) is not None]:
        yield (
            f"These figures come from the ODE, which ignores the scenario's {' and '.join(unused)}"
            ". Only agents follow that: use st.sweep with runs=."
        )


def in_words(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={label(value)}" for name, value in values.items())


def label(value: Any) -> str:
    """A value as it is shown in a table or on an axis."""
    if is_number(value):
        return f"{value:,.0f}" if 1e5 <= value < 1e15 else f"{value:,.6g}"
    if isinstance(value, list | tuple):
        return " + ".join(map(label, value)) or "none"
    if isinstance(value, Intervention):
        return f"{type(value).__name__}({', '.join(map(label, astuple(value)))})"
    return value.name if isinstance(value, Disease) else str(value)


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
