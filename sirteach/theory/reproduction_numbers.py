"""R0 for the outbreak on show. `Scenario.r0` belongs to the whole disease, in a well-mixed town."""

import math
from collections.abc import Iterator

import numpy as np

from sirteach._arrays import Floats, Ints
from sirteach.model.changing_rates import Stepwise, repeats
from sirteach.model.contact_network import ContactNetwork
from sirteach.model.scenario import Scenario, check_scenario, outbreak_stages
from sirteach.model.table.disease_free import all_susceptible, keeps_changing_size
from sirteach.theory import conditions
from sirteach.theory.branching import FamilyTrees
from sirteach.theory.conditions import USE_AGENTS, NotApplicable

PEOPLE_SAMPLED, LINKS_SAMPLED = 200, 500_000
# How far a network may be from a random one with the same degrees, for the formula to be used.
MOST_REPEATS, MOST_CORRELATION = 0.1, 0.25


def outbreak_r0(scenario: Scenario) -> float:
    """R0 of the strains that the first cases can lead to, in a well-mixed town.

    It is `scenario.r0`, unless the disease has a stronger strain of which there are no cases.
    """
    stages, whole = outbreak_stages(check_scenario(scenario)), scenario.r0
    is_all = len(stages.names) == len(scenario.flow_table.cells.carriers)
    return whole if is_all or math.isclose(own := stages.r0(), whole) else own


def network_r0(scenario: Scenario) -> float:
    """The cases that a typical early case causes on the scenario's network.

    It is T (<k²> - <k>) / <k>, where k is a person's number of links and T is the chance that a
    case passes the disease along one of them (Newman, 2002, Physical Review E 66). A case was
    reached along a link, so those with many links are the likeliest to be cases.

    It raises `NotApplicable` unless the links are alike, go both ways and look random but for
    people's degrees, and the disease is caught once and in one way.
    """
    network, what = check_scenario(scenario).network, "R0 on a network"
    if network is None:
        raise NotApplicable("This scenario has no network. Its R0 is scenario.r0.")
    conditions.require_steady_rates(scenario, what, USE_AGENTS)
    conditions.require_one_infection_each(scenario.flow_table, what)
    stages = outbreak_stages(scenario)
    new_cases = stages.new_cases({scenario.disease.susceptible: scenario.population})
    caught = {row.target for row in scenario.flow_table.contacts if row.by in stages.names}
    degrees = np.diff(network.first).astype(float)
    if not new_cases.any() or degrees.max() < 2:
        return 0.0
    reason = "new cases differ" if len(caught) > 1 else _unlike_random(network, degrees)
    if reason:
        raise NotApplicable(f"The formula for {what} does not hold, as {reason}. {USE_AGENTS}")
    # One link takes 1 / <k> of a mean person's contacts, and any contact along it infects.
    along_one_link = np.full(len(new_cases), 1 / degrees.mean())
    passed_on = FamilyTrees(scenario, stages, new_cases).chances(along_one_link)
    return float(passed_on[stages.names.index(caught.pop())] * _onward_links(degrees))


def network_r0_if_any(scenario: Scenario) -> float | None:
    try:
        return network_r0(scenario)
    except NotApplicable:
        return None


def r0_rows(scenario: Scenario) -> list[tuple[str, str]]:
    """The reproduction numbers to show above a result, each with a label that says what it is."""
    mixed = "R0 if well mixed" if conditions.uneven_mixing(scenario) else "R0"
    mean = " at mean rates" * scenario.flow_table.has_cycles
    found = [
        ("R0 on this network", network_r0_if_any(scenario)),
        (mixed + mean, outbreak_r0(scenario)),
    ]
    if (control := lasting_control(scenario)) is not None:
        found.append(("R under control", control))
    return [(name, f"{r0:,.4g}".replace("inf", "infinite")) for name, r0 in found if r0 is not None]


def lasting_control(scenario: Scenario) -> float | None:
    """`r_control`, where it says something about the long run that R0 does not."""
    table = scenario.flow_table
    if table.is_plain and table.has_final_size and not table.has_pulses:
        return None
    control = control_or_nan(scenario)
    is_news = not (math.isnan(control) or math.isclose(control, scenario.r0, rel_tol=1e-6))
    return control if is_news else None


def control_or_nan(scenario: Scenario) -> float:
    """A result must show itself even where `r_control` has to be refused."""
    try:
        return float(scenario._r_control())
    except ValueError:
        return math.nan


def r0_words(scenario: Scenario) -> str:
    return ", ".join(map(" = ".join, r0_rows(scenario))).replace("= infinite", "has no limit")


def needs_many_cases(scenario: Scenario) -> list[str]:
    """A sentence for a scenario that has an endemic equilibrium, if one case cannot lead there."""
    table = scenario.flow_table
    if table.from_outside or _never_settles(scenario) or not control_or_nan(scenario) < 1:
        return []
    return ["r_control is below 1, so the equilibrium is reached only from many first cases."]


def _never_settles(scenario: Scenario) -> bool:
    return keeps_changing_size(scenario.flow_table.in_the_long_run(), scenario._start)


def _about_sizes(scenario: Scenario) -> Iterator[str]:
    table = scenario.flow_table
    if not table.sizes_change:
        return
    at_first = outbreak_stages(scenario).number(all_susceptible(table, table.sizes))
    if not math.isclose(at_first, outbreak_r0(scenario), rel_tol=conditions.STEADY):
        yield (
            "R0 is for the sizes at which births, deaths and moves settle without the disease. At "
            f"the sizes of day 0 it would be {at_first:.4g}."
        )
    elif _never_settles(scenario):
        yield (
            "Without the disease the town grows or dwindles for ever, and with density=True its "
            "size changes the spread. R0 and r_control are for its size on day 0."
        )


def r0_notes(scenario: Scenario) -> Iterator[str]:
    table, reached = scenario.flow_table, outbreak_stages(scenario).names
    if table.has_cycles:
        yield "R0 and r_control take each rate that repeats at its mean."
    if any(isinstance(each, Stepwise) and not each.repeat for each in table.changing):
        yield "R0 takes each Stepwise rate as on day 0, and r_control takes it at its last step."
    if table.has_pulses:
        yield "r_control takes the susceptible at their mean from one vaccination to the next."
    cycles = {row.formula for row in (e.row for e in table.outlines if table.changes(e, repeats))}
    count = len(cycles) + table.has_pulses
    is_simple = len(table.cells.carriers) == 1 and count == 1
    if count and not is_simple:
        yield (
            "A mean leaves out the timing of what repeats, so here the true threshold is only near "
            "r_control = 1, and can be well to one side. The curve shows if the disease lasts."
        )
    yield from _about_sizes(scenario)
    absent = " or ".join(name for name in table.cells.infectious if name not in reached)
    if absent and (r0 := outbreak_r0(scenario)) != scenario.r0:
        yield (
            f"This outbreak's R0 is {r0:.4g}, because nobody is ever in {absent}. If you place "
            f"cases there with start=, it becomes {scenario.r0:.4g}, which is scenario.r0."
        )


def _onward_links(degrees: Floats) -> float:
    """The mean number of other links of someone who is reached along a link."""
    return float(degrees @ (degrees - 1) / degrees.sum())


def _unlike_random(network: ContactNetwork, degrees: Floats) -> str | None:
    size, others = len(network), network.neighbours
    owners = np.repeat(np.arange(size, dtype=np.int64), np.diff(network.first))
    if network.weights is not None and np.ptp(network.weights):
        return "the links have different weights"
    if not np.array_equal(np.sort(owners * size + others), np.sort(others * size + owners)):
        return "some links go one way"
    onward = _onward_links(degrees)
    next_onward = (degrees[owners] - 1) @ (degrees[others] - 1) / (onward * len(others))
    if abs(next_onward / onward - 1) > MOST_CORRELATION:
        return "those with many links tend to meet, or to avoid, one another"
    if _repeats(network, degrees) > MOST_REPEATS:
        return "the network has many short loops, so that cases compete for the same people"
    return None


def _repeats(network: ContactNetwork, degrees: Floats) -> float:
    """How many fewer new people two steps reach than in a random network, as a share."""

    def around(person: int) -> Ints:
        return network.neighbours[network.first[person] : network.first[person + 1]]

    linked, rng = np.flatnonzero(degrees), np.random.default_rng(0)
    kinds, people = np.unique(degrees, return_counts=True)
    found = expected = 0.0
    sampled = min(PEOPLE_SAMPLED, len(linked), math.ceil(LINKS_SAMPLED / np.mean(degrees**2)))
    for person in rng.choice(linked, sampled, replace=False).tolist():
        near = np.append(around(person), person)
        found += len(np.setdiff1d(np.concatenate([around(each) for each in near.tolist()]), near))
        pull = (degrees[near[:-1]] - 1).sum() / degrees.sum()
        expected += np.expm1(-pull * degrees[near]).sum() - people @ np.expm1(-pull * kinds)
    return 1 - found / expected if expected > 1e-9 else 0.0
