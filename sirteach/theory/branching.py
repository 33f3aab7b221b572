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

from sirteach.model.disease import Transition
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.model.trajectory import Floats
from sirteach.theory import conditions
from sirteach.theory.conditions import USE_AGENTS, NotApplicable
from sirteach.theory.course import Course

MAX_NEWTON_STEPS = 200


def extinction_probability(scenario: Scenario) -> float:
    """The chance that the outbreak dies out early, and never takes off.

    For SIR it is (1 / R)^I0, where R = R0 S0 / N, and 1 if R is at most 1. It holds for any
    disease, `period` and `dispersion`, in a town much larger than the first few generations.

    Raises
    ------
    NotApplicable
        Under an intervention, on a network, with households, or if the number at risk drifts by
        itself from the start, as when those immune on day 0 lose their immunity.
    """
    if not check_scenario(scenario).infected:
        return 1.0
    what = "the chance of dying out"
    conditions.require_even_mixing(scenario, what)
    conditions.require_no_intervention(scenario, what, USE_AGENTS)
    _require_steady_town(scenario)
    course = Course(scenario)
    if not _can_take_off(course):
        return 1.0
    trees = _FamilyTrees(course, scenario.dispersion)
    return float(min(1.0, trees.chances(trees.solve(), of_ending=True)[0]) ** scenario.infected)


class _FamilyTrees:
    """Chances are those of going on, not of ending, which keeps their digits near R0 = 1."""

    def __init__(self, course: Course, dispersion: float | None) -> None:
        self.course = course
        self.levels, self.weights = _infectiousness(dispersion)
        # Someone who infects for ever is sure to keep the outbreak going.
        self.sure = course.endless & (course.leads_to @ course.infecting.any(axis=1))
        self.onward = np.where(course.endless[:, None], 0.0, course.next_stage)

    def chances(self, going_on: NDArray[Any], of_ending: bool = False) -> NDArray[Any]:
        """The chance that a case's tree goes on, by its first stage, given that of each child."""
        course = self.course
        mean_stay = 1 / np.maximum(course.leaving, 1e-100)
        # A row for each level of infectiousness: the lasting children of an average stay.
        lasting = np.outer(self.levels, mean_stay * (course.infecting @ going_on))
        shape = np.minimum(course.shape, 1e30)  # as good as fixed
        exponent = np.where(self.sure, 1e3, shape * log1p(lasting / shape))
        none_here = np.exp(-exponent)  # the chance of no lasting child in this stage
        settled = none_here * (1 - self.onward.sum(axis=1)) if of_ending else -expm1(-exponent)
        later = np.eye(len(shape)) - none_here[:, :, None] * self.onward
        return np.asarray(self.weights @ np.linalg.solve(later, settled[:, :, None])[:, :, 0])

    def solve(self) -> Floats:
        """Newton's method from 1 falls steadily to the largest root, which is the true chance."""
        identity = np.eye(len(self.sure))
        births = np.flatnonzero(self.course.infecting.any(axis=0))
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


def _can_take_off(course: Course) -> bool:
    children = np.transpose([course.lifetime_total(column) for column in course.infecting.T])
    return bool(np.isinf(children).any() or np.abs(np.linalg.eigvals(children)).max() > 1)


def _require_steady_town(scenario: Scenario) -> None:
    disease, healthy = scenario.disease, conditions.healthy_at_start(scenario)
    moves = [flow for flow in conditions.flows_in_use(scenario) if isinstance(flow, Transition)]
    for move in moves:
        if healthy.get(move.source):
            raise NotApplicable(
                "The formula for the chance of dying out needs a town that is steady without the "
                f"disease, but in {disease.name} people move from {move.source} to {move.target} "
                f"from the start. {USE_AGENTS}"
            )
