"""End a derivation with a scenario's own number, or give that number where there is no formula."""

import math
from collections.abc import Callable
from typing import Any

import sympy as sp

from sirteach.model.changing_rates import repeats
from sirteach.model.scenario import Scenario
from sirteach.model.table.disease_free import disease_free, everyone_susceptible
from sirteach.model.table.flow_table import LONG_RUN
from sirteach.theory import control
from sirteach.theory.algebra.notation import Expr, equal
from sirteach.theory.algebra.symbols import SymbolicModel
from sirteach.theory.conditions import NotApplicable
from sirteach.theory.derivation import Derivation, Equations, Working
from sirteach.theory.endemic import settle
from sirteach.theory.endemic_result import Equilibrium

# For each topic: its symbol, its name, and why a scenario may have no such number.
NUMBERS = {
    "r0": ("R0", "R0", ""),
    "r_control": ("R_c", "The reproduction number under control", ""),
    "coverage": ("p", "The critical coverage", ""),
    "equilibrium": ("", "The endemic equilibrium", ""),
    "stability": ("", "The stability of the endemic equilibrium", ""),
    "period": ("T", "The period of the damped waves", "the level is reached without waves"),
    "mean_age": ("A", "The mean age at first infection", "nobody is born, so nobody has an age"),
}


def with_numbers(
    topic: str,
    model: SymbolicModel,
    scenario: Scenario,
    group: Any,
    derive: Callable[[], Derivation],
) -> Derivation:
    """The number comes from NumPy, and the formula is shown only if it gives the same."""
    symbol, name, why_not = NUMBERS[topic]
    if (value := _number(topic, scenario, group)) is None:
        raise NotApplicable(f"In this scenario {why_not}.")
    if isinstance(value, dict):
        shown: Expr = Equations(
            {n: equal(model.marked(n, "eq"), sp.Float(k, 9)) for n, k in value.items()}
        )
    else:
        shown = equal(model.symbol(symbol), sp.Float(value, 9)) if symbol else sp.S(value)
    how = control.how_rates_are_taken(scenario.flow_table)
    if topic == "r0":
        how = ", with each rate that repeats at its mean" * scenario.flow_table.has_cycles
    try:
        found = derive()
        if not _agrees(found.result, _values(topic, model, scenario), value, topic):
            raise NotApplicable("It depends on this scenario's start, calendar or sizes too.")
    except NotApplicable as reason:
        work = Working()
        work.note(f"There is no formula to show. {reason} So it is found numerically{how}.", shown)
        whom = f" of {value.who}" if topic == "coverage" else ""
        result = shown.rhs if symbol else shown
        return work.finish(f"{name}{whom} in {model.disease.name}", result, value)
    work = Working(found.steps)
    work.note(f"Put in this scenario's values{how}.", shown)
    return work.finish(found.title, found.result, value)


def _number(topic: str, scenario: Scenario, group: Any) -> Any:
    if topic == "coverage":
        return control.critical_coverage(scenario, group)
    if topic == "equilibrium":
        return {name: settle(scenario).people[name] for name in scenario.flow_table.cells.names}
    if topic in ("r0", "r_control"):
        return getattr(scenario, topic)
    return getattr(Equilibrium(scenario), "is_stable" if topic == "stability" else topic)


def _values(topic: str, model: SymbolicModel, scenario: Scenario) -> dict[Expr, Expr]:
    table, time = scenario.flow_table, 0.0 if topic == "r0" else LONG_RUN
    if topic in ("r0", "coverage"):
        town = everyone_susceptible(table.in_the_long_run() if time else table)
    elif topic == "r_control":
        town = disease_free(table.in_the_long_run(), scenario._start)
    else:
        town = settle(scenario).people
    values = {size: town[name] for name, size in model.totals.items()}
    for symbol, rate in model.given.items():
        values[symbol] = (
            rate.mean if repeats(rate) else rate.at(time) if hasattr(rate, "at") else rate
        )
    return {sp.Symbol(symbol.name): sp.Float(value, 30) for symbol, value in values.items()}


def _agrees(formula: Any, values: dict[Expr, Expr], number: Any, topic: str) -> bool:
    if isinstance(number, dict):
        return all(_agrees(formula[name], values, each, topic) for name, each in number.items())
    try:
        found = formula.xreplace(values)
        if isinstance(number, bool):
            return bool(found) == number
        found = max(0.0, float(found)) if topic == "coverage" else float(found)
    except TypeError:  # it is complex, or 0 / 0
        return False
    return math.isclose(found, number, rel_tol=1e-6, abs_tol=1e-9)
