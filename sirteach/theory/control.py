"""How much vaccination, or how much of any rate, stops a disease from spreading."""

import math
from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np
from scipy.optimize import brentq

from sirteach import _checks
from sirteach.model.changing_rates import repeats, scaled
from sirteach.model.groups import check_group
from sirteach.model.interventions import Lockdown
from sirteach.model.scenario import Scenario, check_scenario, reached_cells
from sirteach.model.table.cells import Cells
from sirteach.model.table.disease_free import everyone_susceptible
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.next_generation import Stages
from sirteach.theory import conditions
from sirteach.theory.conditions import NotApplicable


class Coverage(float):
    """A share, which is an ordinary number, and which says in `who` of whom it is a share."""

    who: str
    _note: str

    def __new__(cls, share: float, who: str = "", note: str = "") -> Self:
        made = super().__new__(cls, share)
        made.who, made._note = who, note
        return made

    def __repr__(self) -> str:
        return f"{self:.6g} of {self.who}{self._note}"


@_checks.keywords
def critical_coverage(scenario: Scenario, group: str | Iterable[str] | None = None) -> Coverage:
    """The share that must be immune for one case to cause just one, by the next-generation matrix.

    It is a share of the whole town, or of the first of two species. `group` names another group or
    species, or a list of groups. The share is one that stays immune: for a programme that works
    through births or a rate, see `critical_rate`. As in `r_control`, a lockdown counts if it never
    ends, and a `Stepwise` rate is at its last step.

    It raises `NotApplicable` if even all of them would not be enough, and on a network or with
    households.

    Examples
    --------
    >>> import sirteach as st
    >>> critical_coverage(st.gallery.mosquitoes())  # 1 - 1 / R0 would be only 0.93
    0.995316 of people
    """
    conditions.require_even_mixing(check_scenario(scenario), "the critical coverage")
    table = scenario.flow_table
    return coverage_in(table.in_the_long_run(), scenario, group, how_rates_are_taken(table))


def how_rates_are_taken(table: FlowTable) -> str:
    """The end of a sentence, which says what a figure for the long run makes of the calendar."""
    lasts = any(isinstance(each, Lockdown) and each.end == math.inf for each in table.interventions)
    ways = {
        "each rate that repeats at its mean": table.has_cycles,
        "each Stepwise rate at its last step": not all(map(repeats, table.changing)),
        "the lockdown that never ends": lasts,
    }
    return f", with {' and '.join(filter(ways.get, ways))}" * any(ways.values())


def coverage_in(table: FlowTable, scenario: Scenario, group: Any, note: str = "") -> Coverage:
    """The critical coverage at the rates of that table."""
    parts, town = chosen_parts(table.cells, group), everyone_susceptible(table)
    stages, who = Stages(table, reached_cells(scenario)), whom(table.cells, parts)

    def number(share: float) -> float:
        after = vaccinated(table.cells, scenario.disease.immune, town, parts, share)
        return float(stages.reproduction_number(after))

    if number(0) <= 1:
        return Coverage(0, who, note)
    if (left := number(1)) > 1:
        raise NotApplicable(
            f"Vaccinating {who} cannot stop it: even with all of them vaccinated, a case causes "
            f"{left:.4g} more. Name other groups too, or add a Lockdown with end=math.inf."
        )
    if math.isinf(number(0)):  # as in SI, where one susceptible person is enough
        return Coverage(1, who, note)
    return Coverage(brentq(lambda share: number(share) - 1, 0, 1, xtol=1e-15), who, note)


@_checks.keywords
def critical_rate(scenario: Scenario, rate: str, group: str | Iterable[str] | None = None) -> float:
    """The value of that named rate at which `r_control` is 1, with all else as it is.

    The rate may be a share vaccinated at birth, a rate of vaccination, or the mosquitoes' rate of
    death. If there are several such values, it is the least. With `group`, only that group or
    list of groups gets it, and the others keep their own. A rate that repeats keeps its shape, and
    the answer is its mean.

    Examples
    --------
    >>> import sirteach as st
    >>> round(critical_rate(st.gallery.newborn_vaccine(), "p"), 4)
    0.8997
    """
    conditions.require_even_mixing(check_scenario(scenario), "a critical rate")
    name = _checks.choice("rate", rate, scenario.rates)
    fixed = scenario.replace(**scenario.rates)  # or one made with r0= would keep its R0
    old, groups = scenario.rates[name], scenario._groups
    if group is None and isinstance(old, dict) and len(set(old.values())) > 1:
        raise ValueError(
            f"{name} differs between the groups, so say whose is to change: pass "
            f"group={next(iter(old))!r}, or group={list(old)} for one value in them all."
        )
    if groups is None and group is not None:
        check_group("group", group, ())
    parts = chosen_parts(scenario.flow_table.cells, group)

    def rate_at(value: float) -> Any:
        if groups is None or (group is None and not isinstance(old, dict)):
            return _with_mean(old, value)
        each = old if isinstance(old, dict) else dict.fromkeys(groups.names, old)
        return each | {part: _with_mean(each[part], value) for part in parts}

    def surplus(value: float) -> float:
        try:
            return min(fixed.replace(**{name: rate_at(value)}).r_control, 1e300) - 1
        except ValueError:  # a share above 1, or a town that grows without bound
            return math.nan

    if (root := _first_root(surplus, np.append(0, 10.0 ** np.arange(-12, 7)))) is None:
        raise NotApplicable(
            f"No value of {name} brings r_control to 1; it is now {scenario.r_control:.4g}. Try "
            "another rate, or change others as well."
        )
    return root


def _with_mean(rate: Any, mean: float) -> Any:
    return scaled(rate, mean / rate.mean) if repeats(rate) and rate.mean else mean


def chosen_parts(cells: Cells, group: Any) -> list[str]:
    if group is None:
        return cells.summed
    names = list(group) if isinstance(group, Iterable) and not isinstance(group, str) else [group]
    return list(dict.fromkeys(check_group("group", name, cells.parts) for name in names or [None]))


def whom(cells: Cells, parts: list[str]) -> str:
    return "the whole town" if len(parts) == len(cells.parts) else " and ".join(parts)


def vaccinated(
    cells: Cells, immune: str | None, town: dict[str, Any], parts: list[str], share: Any
) -> dict[str, Any]:
    """The town with that share of these parts' susceptible made immune. They still count in N."""
    after = dict(town)
    for part in parts:
        healthy = cells.susceptible[part]
        after[healthy] = (1 - share) * town[healthy]
        after |= dict.fromkeys(cells.of([immune or ""], [part]), share * town[healthy])
    return after


def _first_root(function: Callable[[float], float], points: Any) -> float | None:
    low, at_low = 0.0, math.nan
    for high in points.tolist():
        at_high, end = function(high), high
        if math.isnan(at_high) and not math.isnan(at_low):  # so look for the last value that works
            works = low
            for _ in range(40):
                middle = (works + end) / 2
                works, end = (works, middle) if math.isnan(function(middle)) else (middle, end)
            at_high, end = function(works), works
        if at_low * at_high <= 0:
            root = float(brentq(function, low, end, xtol=1e-300, rtol=1e-12, disp=False))
            if abs(function(root)) < 1e-6:  # and not a jump, as at a rate of exactly 0
                return root
        low, at_low = high, at_high if end == high else math.nan
    return None
