"""The peak and the final size as numbers. `derive` shows where each formula comes from.

Each is rearranged so that rounding cannot spoil it near R0 = 1, or for one case in a billion.
"""

import math

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.model.table.next_generation import Stages
from sirteach.theory import conditions
from sirteach.theory.conditions import USE_AGENTS, NotApplicable


def peak_infected(scenario: Scenario) -> float:
    """The most people infectious at one time, however long that takes.

    With the threshold T = N / R0 it is I0 + S0 - T - T ln(S0 / T), or I0 if S0 is at most T.

    It raises `NotApplicable` unless the disease has one stage and gives lasting immunity, as SIR
    and SIRD do, and the town follows the ODE with no intervention.
    """
    if _has_no_cases(scenario):
        return 0.0
    susceptible, growing, fading = _as_sir(scenario)
    if growing <= fading:
        return float(scenario.infected)
    if fading / growing < 1e-300:  # nobody recovers, so in the end everyone is ill at once
        return scenario.infected + susceptible
    excess = (growing - fading) / fading  # S0 / T - 1
    return scenario.infected + susceptible * (excess - math.log1p(excess)) / (1 + excess)


def peak_day(scenario: Scenario) -> float:
    """The time of the peak, in days: 0 if I only falls, and infinity if nobody recovers.

    There is no closed form, but dt = -N dS / (beta S I) and I is a known function of S, so the
    time is one integral. It applies where `peak_infected` does.
    """
    if _has_no_cases(scenario):
        return 0.0
    susceptible, growing, fading = _as_sir(scenario)
    if growing <= fading:
        return 0.0
    if fading / growing < 1e-300:
        return math.inf
    first = scenario.infected / susceptible

    # With few first cases, nearly all the time passes while S has barely moved. So integrate
    # over x, where ln(S0 / S) = first * (e^x - 1): that stretches the slow start.
    def days_per_step(x: float) -> float:
        fall = first * math.expm1(x)
        infectious = first - math.expm1(-fall) - fall * fading / growing  # I / S0
        return (first + fall) / infectious

    fall_at_peak = math.log1p((growing - fading) / fading)
    area, _ = quad(days_per_step, 0, math.log1p(fall_at_peak / first), epsabs=0, epsrel=1e-9)
    return float(area) / growing


def final_size(scenario: Scenario) -> float:
    """People ever infected once the outbreak is over: the first cases in, the immune out.

    Only the total contacts that a case makes matter, and not when. So it holds for SEIR, SIRD
    and their like, for any `period` and for any `dispersion`. Like the ODE, it describes an
    outbreak that takes off: see `extinction_probability`.

    It raises `NotApplicable` under an intervention, on a network, with households, or if people can
    be infected twice.
    """
    if _has_no_cases(scenario):
        return 0.0
    disease, what = scenario.disease, "the final size"
    conditions.require_even_mixing(scenario, what)
    conditions.require_no_intervention(scenario, what)
    if scenario.flow_table.entries:
        but = "here new people keep coming, so it may never end"
        conditions.refuse(what, "an outbreak that ends", but, "Use endemic_equilibrium(scenario).")
    conditions.require_one_infection_each(scenario.flow_table, what)
    susceptible = conditions.healthy_at_start(scenario)[disease.susceptible]
    by_first_cases, by_later_case = _contacts_made(scenario)
    if not susceptible or not by_first_cases:
        return float(scenario.infected)
    spark = by_first_cases / scenario.population
    fuel = by_later_case * susceptible / scenario.population
    return scenario.infected + susceptible * _share_caught(spark, fuel)


def r0_from_final_size(
    share: float, *, infected_share: float = 0.0, removed_share: float = 0.0
) -> float:
    """The R0 of an outbreak that, left to itself, infected this share of the whole town.

    Parameters
    ----------
    share
        The share ever infected, the first cases included.
    infected_share, removed_share
        The shares infectious and immune at the start. By default both are too small to matter,
        and the answer is -ln(1 - share) / share.

    Examples
    --------
    The plague in Eyam left 83 of 261 people untouched, and began with 7 cases:

    >>> round(r0_from_final_size(178 / 261, infected_share=7 / 261), 3)
    1.64
    """
    share = _checks.share("share", share)
    first = _checks.share("infected_share", infected_share)
    at_risk = 1 - _checks.share("removed_share", removed_share)
    if share < first:
        raise ValueError(
            f"share ({share:g}) is less than infected_share ({first:g}). "
            "Count the first cases in share too."
        )
    if share > at_risk + 1e-12:
        raise ValueError(
            f"share ({share:g}) and removed_share ({removed_share:g}) add up to more than the "
            "whole town. Leave those immune at the start out of share."
        )
    if share == 0 or first >= at_risk:
        raise NotApplicable(
            "An outbreak with no cases, or with nobody left to infect, says nothing exact about "
            "R0. Pass the share of the town that a real outbreak infected, such as 0.8."
        )
    caught = (share - first) / (at_risk - first)
    return math.inf if caught >= 1 else -math.log1p(-caught) / share


def _has_no_cases(scenario: Scenario) -> bool:
    return not (check_scenario(scenario)._has_cases or scenario.flow_table.from_outside)


def _share_caught(spark: float, fuel: float) -> float:
    """The share of the susceptible who are infected, 1 - e^-x, where x = spark + fuel (1 - e^-x).

    Lambert's W solves this exactly, but in floating point W loses half its digits near R0 = 1.
    """
    if spark + fuel > 1e3:  # e^-x is then zero
        return 1.0

    def surplus(x: float) -> float:
        return spark - fuel * math.expm1(-x) - x

    return -math.expm1(-brentq(surplus, spark, spark + fuel, xtol=1e-300, maxiter=2_000))


def _contacts_made(scenario: Scenario) -> tuple[float, float]:
    """The contacts of all the first cases together, and the mean contacts of one later case."""
    stages, compartments = conditions.early_stages(scenario), scenario.disease.compartments
    # A row for where a contact sends someone, and a column for the stage of the case who makes it.
    contacts = np.zeros((len(compartments), len(stages.names)))
    for row in scenario.flow_table.contacts:
        if row.by in stages.names:
            contacts[compartments.index(row.target), stages.names.index(row.by)] += row.rate
    if not contacts.any():
        return 0.0, 0.0
    made = dict(zip(stages.names, stages.over_illness(contacts.sum(axis=0)).tolist(), strict=True))
    later = zip(compartments, _fixed_split(contacts), strict=True)
    return (
        sum(people * made.get(name, 0.0) for name, people in scenario.start.items() if people),
        float(sum(share * made.get(name, 0.0) for name, share in later if share)),
    )


def _fixed_split(contacts: Floats) -> Floats:
    """The share of new cases that starts in each compartment, whoever infects them."""
    split = contacts.sum(axis=1) / contacts.sum()
    if not np.allclose(np.outer(split, contacts.sum(axis=0)), contacts, rtol=1e-9, atol=0):
        conditions.refuse_rival_strains("the final size")
    return np.asarray(split)


def _as_sir(scenario: Scenario) -> tuple[float, float, float]:
    """S0, and the rates at which I gains and loses on day 0: beta S0 / N and gamma."""
    disease, what = scenario.disease, "the peak"
    conditions.require_even_mixing(scenario, what)
    conditions.require_no_intervention(scenario, what)
    conditions.require_one_infection_each(scenario.flow_table, what)
    conditions.require_one_stage(scenario.flow_table, what)
    if scenario.period is not None and scenario.period.shape != 1:
        but = f"here they are {scenario.period}"
        conditions.refuse(what, "exponential infectious periods", but, USE_AGENTS)
    stages, healthy = Stages(scenario.flow_table), conditions.healthy_at_start(scenario)
    return healthy[disease.susceptible], stages.new_cases(healthy).item(), stages.leaving.item()
