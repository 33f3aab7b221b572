"""The same scenario in a town of another size, so that its ODE has the same shares."""

import math
import warnings
from typing import Any

from sirteach.model.changing_rates import scaled
from sirteach.model.groups import Groups
from sirteach.model.scenario import Scenario
from sirteach.model.table.formulas import is_a_factor, names_in


def resized(scenario: Scenario, population: int) -> Scenario:
    """No group, and no last first case, is lost to rounding."""
    if scenario.network is not None:
        raise ValueError("A network has one size, so it cannot be scaled. Pass network=None.")
    if not (scenario._has_cases or scenario.flow_table.from_outside):
        raise ValueError("With infected=0 nothing happens at any size. Start with some cases.")
    scale, groups = population / scenario.population, scenario._groups
    rates = _scaled_rates(scenario, scale)
    if groups is not None:
        sizes = {name: max(1, round(size * scale)) for name, size in groups.sizes.items()}
        start = {name: _scaled_start(scenario, name, scale) for name in sizes}
        with warnings.catch_warnings(action="ignore"):  # rounding may unbalance the contacts
            groups = Groups(sizes, groups.contacts, groups.moves)
            return scenario.replace(groups=groups, start=start, **rates)
    if scenario._day_0.is_given:
        return scenario.replace(
            population=population, start=_scaled_start(scenario, None, scale), **rates
        )
    infected = max(min(1, scenario.infected), round(scenario.infected * scale))
    removed = min(round(scenario.removed * scale), population - infected)
    return scenario.replace(population=population, infected=infected, removed=removed, **rates)


def _scaled_start(scenario: Scenario, group: str | None, scale: float) -> dict[str, int]:
    cells, disease, start = scenario.flow_table.cells, scenario.disease, {}
    for cell, count in scenario._start.items():
        name = cells.compartment[cell]
        if count and name != disease.susceptible and group in (None, cells.part[cell]):
            must_stay = name in disease.carriers or name in disease._kinds
            start[name] = max(int(must_stay), math.floor(count * scale + 1e-9))
    return start


def _scaled_rates(scenario: Scenario, scale: float) -> dict[str, Any]:
    """Arrivals grow with the town, and a rate for each pair of people shrinks."""
    powers: dict[Any, set[int]] = {}
    for each in scenario.flow_table.outlines:
        is_arrival = not (each.row.source or each.row.by)
        powers.setdefault(each.row.formula, set()).add(is_arrival - each.is_density)
    chosen: dict[str, int] = {}
    for name in sorted(scenario.rates, key=lambda name: name not in powers):
        uses = [formula for formula in powers if name in names_in(formula)]
        power, *others = {p for f in uses for p in powers[f]}
        is_free = not any(chosen.keys() & names_in(f) for f in uses)
        if power and not others and is_free and all(is_a_factor(name, f) for f in uses):
            chosen[name] = power
    for formula, needed in powers.items():
        if needed != {0} and not chosen.keys() & names_in(formula):
            raise ValueError(
                f"The rate {formula} has to change with the town's size, but it shares its names "
                "with rates that must not. Give that flow a named rate of its own."
            )
    return {name: scaled(scenario.rates[name], scale**power) for name, power in chosen.items()}
