"""What a scenario may not combine, and how fast and how large it may be. Each says why not."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from sirteach.model.disease import Disease
from sirteach.model.groups import Groups, check_group
from sirteach.model.interventions import Lockdown, contact_level
from sirteach.model.parts.rates import MAX_RATE
from sirteach.model.parts.start import MAX_POPULATION
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.rows import Flow

if TYPE_CHECKING:
    from sirteach.model.scenario import Scenario

MAX_CHANGES = 100_000


def check_groups(disease: Disease, groups: Groups | None) -> None:
    if groups and disease.species:
        raise ValueError(
            f"{disease.name} has separate species ({', '.join(disease.species)}), and a contact "
            "matrix cannot say how the groups of one meet the other. Leave groups out, and write "
            "each group of each species as compartments of its own."
        )
    for flow in disease._entries:
        if flow.group is not None:
            what = f"The group of the {type(flow).__name__}"
            check_group(what, flow.group, groups.names if groups else ())


def check_combination(scenario: "Scenario") -> None:
    table = scenario.flow_table
    _check_aims(table)
    for name in ("network", "households", "dispersion"):
        if getattr(scenario, name) is not None:
            _check_personal_contacts(name, table)
    if scenario.period is not None and scenario.period.shape != 1:
        _check_period(table)
    _check_calendar(table, scenario.days)
    least = growth(table, scenario.days, fastest=False).size if table.entries else 0
    if least > MAX_POPULATION:
        raise too_large(f"at least {least:.2g}", scenario.days, f"the limit is {MAX_POPULATION:,}")


def too_large(size: str, days: float, limit: str) -> ValueError:
    return ValueError(
        f"This town grows without bound: births and arrivals outrun deaths, and by day {days:,.6g} "
        f"it would hold {size.replace('inf', '1e+30')} people, where {limit}. Add a "
        "Death, lower the births, or pass fewer days. Rates are per day: a lifetime of 70 years is "
        "1 / (70 * 365)."
    )


class Growth(NamedTuple):
    size: float  # the people on the last day, of all species together
    newcomers: float  # those who are born or arrive


def growth(table: FlowTable, days: float, fastest: bool) -> Growth:
    """A quick bound on the town, from the most births and the fewest deaths, or the other way.

    Seasons are taken at their mean.
    """
    cells, (births_of, deaths_of) = table.cells, (max, min) if fastest else (min, max)
    kinds = [[part] for part in cells.parts] if table.disease.species else [list(cells.parts)]
    size = newcomers = 0.0
    for parts in kinds:
        people = float(sum(table.sizes[part] for part in parts))
        for start, end in table.spells(0.0, days):
            births = dict.fromkeys(map(cells.total.get, parts), 0.0)
            deaths = {name: 0.0 for part in parts for name in cells.parts[part]}
            arrivals = 0.0
            for row in table.at(start):
                if row.source in deaths and not row.target:
                    deaths[row.source] += row.rate
                elif not row.source and row.by in births:
                    births[row.by] += row.rate
                elif not row.source and row.target in deaths:
                    arrivals += row.rate
            birth, span = births_of(births.values()), end - start
            net = (birth - deaths_of(deaths.values())) * span
            if net > 600 or people > 1e30:
                return Growth(math.inf, math.inf)
            later = people * math.exp(net) + arrivals * span * (math.expm1(net) / net if net else 1)
            newcomers += (birth * max(people, later) + arrivals) * span
            people = later
        size += people
    return Growth(size, newcomers)


def _check_aims(table: FlowTable) -> None:
    cells = table.cells
    for each in table.interventions:
        pair = each.between or () if isinstance(each, Lockdown) else ()
        for name in [*pair, *[each.group] * (each.group is not None)]:
            check_group(f"The group of the {type(each).__name__}", name, cells.parts)
        if isinstance(each, Lockdown) and (pair or each.group):
            _check_it_cuts_something(each, table)
        if not isinstance(each, Lockdown) and each.group not in (None, *cells.summed):
            raise ValueError(
                f"A Vaccination is for the first species, {cells.summed[0]!r}, which is the one "
                f"with a compartment for the immune. To protect {each.group!r}, add a Transition."
            )


def _check_it_cuts_something(lockdown: Lockdown, table: FlowTable) -> None:
    part, total = table.cells.part, replace(lockdown, start=0, end=1, reduction=1)
    rows = (each.row for each in table.outlines)
    pairs = {(part[row.source], part[row.by]) for row in rows if row.source and row.by}
    if all(contact_level([total], 0, *pair) for pair in pairs):
        raise ValueError(
            f"{lockdown} would do nothing: it cuts contacts, and there are none of that kind. Aim "
            "it at groups that meet. To stop travel, give the move a Stepwise rate."
        )


def _check_personal_contacts(name: str, table: FlowTable) -> None:
    """These all give each person, from day 0, a place or a weight in one list of the whole town."""
    if table.is_open:
        reason = "and births, arrivals and deaths would change that list"
        instead = (
            'Leave one of them out. To stand for a death and a birth, use Transition(..., "S").'
        )
    elif table.has_parts:
        reason = "and the groups or species say in another way who meets whom"
        instead = "Leave one of them out. Superspreaders can be written as a group of their own."
    elif name != "dispersion" and any(each.is_density for each in table.outlines):
        reason = "and density=True has everyone meet everyone"
        instead = "Leave one of them out."
    else:
        return
    raise ValueError(f"{name} sets the contacts of a fixed list of people, {reason}. {instead}")


def _check_period(table: FlowTable) -> None:
    part = table.cells.part
    for outline in table.outlines:
        row = outline.row
        if row.source not in table.cells.infectious or row.by:
            continue
        if table.changes(outline):
            but = f"the rate {row.formula} changes while it lasts"
        elif row.target and part[row.target] != part[row.source]:
            but = "a move between groups would begin it afresh"
        else:
            continue
        raise ValueError(
            f"period fixes the length of an illness when it begins, but {but}. Leave period out. "
            "A chain of stages, I1 to I2 and so on, makes illnesses more alike in every view."
        )


def _check_calendar(table: FlowTable, days: int) -> None:
    """Every rate that will ever be in force is worked out now, so that a bad one is refused now."""
    seen = set()
    for count, (start, _) in enumerate(table.spells(0.0, days)):
        if count == MAX_CHANGES:
            raise ValueError(
                f"The rates or the rules change more than {MAX_CHANGES:,} times in {days:,} days. "
                "Pass a longer repeat= or every=, or fewer days."
            )
        if id(rows := table.at(start)) not in seen:
            seen.add(id(rows))
            _check_speed(table, rows)
    _check_speed(table, table.in_the_long_run().rows)


def _check_speed(table: FlowTable, rows: list[Flow]) -> None:
    for row in rows:
        if (rate := table.for_one_person(row)) > MAX_RATE:
            is_density = row.by and row.source and any(each.is_density for each in table.outlines)
            advice = (
                "With density=True it is a rate for each pair of people, so divide the usual beta "
                "by the population."
                if is_density
                else "Something that takes 20 days has the rate 1 / 20."
            )
            raise ValueError(
                f"The rate {row.formula} comes to {rate:,.4g} a day for one person, and can be at "
                f"most {MAX_RATE:,}. {advice}"
            )
