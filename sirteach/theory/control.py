"""How much vaccination, or how much of any rate, stops a disease from spreading."""

import math
from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np
from scipy.optimize import brentq

from sirteach import _checks
from sirteach.model.changing_rates import repeats
from sirteach.model.groups import check_group
from sirteach.model.scenario import Scenario, check_scenario, outbreak_stages
from sirteach.model.table.cells import Cells
from sirteach.model.table.disease_free import everyone_susceptible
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
    """The share that must be immune to bring R0 down to 1, from the next-generation matrix.

    It is a share of the whole town, or of the first of two species. `group` names another group or
    species, or a list of groups. The share is one that stays immune: for a programme that works
    through births or a rate, see `critical_rate`.

    It raises `NotApplicable` if even all of them would not be enough, and on a network or with
    households.

    Examples
    --------
    >>> import sirteach as st
    >>> critical_coverage(st.gallery.mosquitoes())  # 1 - 1 / R0 would be only 0.93
    0.995316 of people
    """
    conditions.require_even_mixing(check_scenario(scenario), "the critical coverage")
    table, stages = scenario.flow_table, outbreak_stages(scenario)
    parts, town = chosen_parts(table.cells, group), everyone_susceptible(table)
    who = whom(table.cells, parts)

    def number(share: float) -> float:
        after = vaccinated(table.cells, scenario.disease.immune, town, parts, share)
        return float(stages.reproduction_number(after))

    note = ", with each rate that repeats at its mean" * any(map(repeats, table.changing))
    if number(0) <= 1:
        return Coverage(0, who, note)
    if (left := number(1)) > 1:
        raise NotApplicable(
            f"Vaccinating {who} cannot stop it: even with all of them vaccinated, a case causes "
            f"{left:.4g} more. Name other groups too, or cut the contacts as well."
        )
    if math.isinf(number(0)):  # as in SI, where one susceptible person is enough
        return Coverage(1, who, note)
    return Coverage(brentq(lambda share: number(share) - 1, 0, 1, xtol=1e-15), who, note)


@_checks.keywords
def critical_rate(scenario: Scenario, rate: str, group: str | Iterable[str] | None = None) -> float:
    """The value of that named rate at which `r_control` is 1, with all else as it is.

    The rate may be a share vaccinated at birth, a rate of vaccination, or the mosquitoes' rate of
    death. If there are several such values, it is the least. With `group`, only that group or
    list of groups gets it, and the others keep their own.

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

    def surplus(value: float) -> float:
        new: Any = value
        if group is not None and groups is not None:
            each = old if isinstance(old, dict) else dict.fromkeys(groups.names, old)
            new = each | dict.fromkeys(parts, value)
        try:
            return min(fixed.replace(**{name: new}).r_control, 1e300) - 1
        except ValueError:  # a share above 1, or a town that grows without bound
            return math.nan

    if (root := _first_root(surplus, np.append(0, 10.0 ** np.arange(-12, 7)))) is None:
        raise NotApplicable(
            f"No value of {name} brings r_control to 1; it is now {scenario.r_control:.4g}. Try "
            "another rate, or change others as well."
        )
    return root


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
