"""The chance that an outbreak dies out, from the family trees of its first cases.

While cases are few they do not compete for people to infect, so each starts a family tree of its
own. A tree ends only if the tree of every child ends. That gives one equation for the chance, or
one for each compartment in which a case can start.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expm1, log1p

from sirteach._arrays import Floats
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.model.table.next_generation import Stages
from sirteach.theory import conditions
from sirteach.theory.conditions import USE_AGENTS

MAX_NEWTON_STEPS = 200


def extinction_probability(scenario: Scenario) -> float:
    """The chance that the outbreak dies out early, and never takes off.

    For SIR it is (1 / R)^I0, where R = R0 S0 / N, and 1 if R is at most 1. It holds for any
    disease, `period` and `dispersion`, in a town much larger than the first few generations.

    It raises `NotApplicable` under an intervention, on a network, with households, with infection
    from outside, or if the number at risk drifts from the start, as when those immune on day 0 lose
    immunity.
    """
    what = "the chance of dying out"
    for row in check_scenario(scenario).flow_table.from_outside:
        how = f"go from {row.source} to" if row.source else "come from outside into"
        but = f"here people also {how} {row.target} without meeting a case"
        conditions.refuse(what, "every case to come from an earlier one", but, USE_AGENTS)
    if not scenario._has_cases:
        return 1.0
    conditions.require_even_mixing(scenario, what)
    conditions.require_no_intervention(scenario, what, USE_AGENTS)
    stages, healthy = conditions.early_stages(scenario), conditions.healthy_at_start(scenario)
    if change := conditions.drift(scenario):
        conditions.refuse(what, "a town that is steady without the disease", change, USE_AGENTS)
    new_cases = stages.new_cases(healthy)
    if (
        stages.reproduction_number(healthy) <= 1
        and np.isfinite(stages.over_illness(new_cases)).all()
    ):
        return 1.0
    trees = FamilyTrees(scenario, stages, new_cases)
    ending = np.minimum(1.0, trees.chances(trees.solve(), of_ending=True))
    return float(np.prod(ending ** [float(scenario._start[name]) for name in stages.names]))


class FamilyTrees:
    """Chances are those of going on, not of ending, which keeps their digits near R0 = 1."""

    def __init__(self, scenario: Scenario, stages: Stages, new_cases: Floats) -> None:
        self.new_cases = new_cases
        self.levels, self.weights = _infectiousness(scenario.dispersion)
        self.mean_stay = 1 / np.maximum(stages.leaving, 1e-100)
        self.shape = np.minimum([*map(scenario._stay_shape, stages.names)], 1e30)  # as if fixed
        # Someone who infects for ever is sure to keep the outbreak going.
        endless = stages.endless()
        self.sure = endless & (new_cases.any(axis=0) @ stages.leads_to())
        self.onward = np.where(endless, 0.0, stages.next_stage).T

    def chances(self, going_on: NDArray[Any], of_ending: bool = False) -> NDArray[Any]:
        """The chance that a case's tree goes on, by its first stage, given that of each child."""
        # A row for each level of infectiousness: the lasting children of an average stay.
        lasting = np.outer(self.levels, self.mean_stay * (going_on @ self.new_cases))
        exponent = np.where(self.sure, 1e3, self.shape * log1p(lasting / self.shape))
        none_here = np.exp(-exponent)  # the chance of no lasting child in this stage
        settled = none_here * (1 - self.onward.sum(axis=1)) if of_ending else -expm1(-exponent)
        later = np.eye(len(self.shape)) - none_here[:, :, None] * self.onward
        return np.asarray(self.weights @ np.linalg.solve(later, settled[:, :, None])[:, :, 0])

    def solve(self) -> Floats:
        """Newton's method from 1 falls steadily to the largest root, which is the true chance."""
        identity = np.eye(len(self.sure))
        births = np.flatnonzero(self.new_cases.any(axis=1))
        going_on, slopes = np.ones(len(identity)), np.zeros_like(identity)
        for _ in range(MAX_NEWTON_STEPS):
            for k in births:  # a tiny imaginary step gives a slope that is free of rounding error
                slopes[:, k] = self.chances(going_on + 1e-40j * identity[k]).imag * 1e40
            step = np.linalg.lstsq(identity - slopes, going_on - self.chances(going_on))[0]
            going_on = np.clip(going_on - step, 0, 1)
            if step.max() < 1e-15:
                break
        return going_on


def _infectiousness(dispersion: float | None) -> tuple[Floats, Floats]:
    """Levels and weights that stand in for a gamma distribution with mean 1, in a weighted sum."""
    if dispersion is None:
        return np.ones(1), np.ones(1)
    # The trapezium rule on a log scale is exact to rounding error for a bump as smooth as this.
    spacing = min(0.25, 0.5 / math.sqrt(dispersion))
    logs = spacing * np.arange(-240, 60)
    levels = np.exp(logs)
    contacts = levels * np.exp(dispersion * (logs - np.expm1(logs)))
    weights = contacts / contacts.sum() / levels
    weights[0] += max(0.0, 1 - weights.sum())  # the many who are hardly infectious at all
    return levels, weights
