"""The disease as one person lives it: how long each stage lasts, and what a contact does."""

import math
from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import NDArray

from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Floats

Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Stage:
    """Life in one compartment.

    Attributes
    ----------
    mean_stay, shape
        The stay is gamma-distributed. Shape 1 is the ODE's exponential, and infinity is fixed.
    exits
        The chance of each compartment that can come next.
    contact_rate
        Contacts a day that could pass the disease on.
    outcomes
        For the compartment of the person met, the chance of each one that they may be sent to.
    """

    mean_stay: float
    shape: float
    exits: dict[str, float]
    contact_rate: float
    outcomes: dict[str, dict[str, float]]

    def stay(self, random: Random) -> float:
        """Days that one person spends here."""
        if math.isinf(self.shape) or math.isinf(self.mean_stay):
            return self.mean_stay
        return random.gammavariate(self.shape, self.mean_stay / self.shape)

    def stays(self, count: int, rng: np.random.Generator) -> Floats:
        """Days that each of `count` people spends here."""
        if math.isinf(self.shape) or math.isinf(self.mean_stay):
            return np.full(count, self.mean_stay)
        if self.shape == 1:
            return rng.exponential(self.mean_stay, count)  # the same law, drawn faster
        return rng.gamma(self.shape, self.mean_stay / self.shape, count)


def stages(scenario: Scenario) -> dict[str, Stage]:
    """The stage for each compartment, in the disease's order."""
    return {name: _stage(scenario, name) for name in scenario.disease.compartments}


def pick(chances: dict[str, float], random: Random) -> str | None:
    """One key, each with its chance; None with whatever chance is left over."""
    luck = random.random()
    for name, chance in chances.items():
        luck -= chance
        if luck < 0:
            return name
    return None


def pick_many(chances: dict[str, float], count: int, rng: np.random.Generator) -> Ints:
    """`pick` for `count` people: places among the keys, and one past the last for None."""
    bounds = np.cumsum(list(chances.values()))
    if math.isclose(bounds[-1], 1):
        bounds[-1] = 1  # rounding must leave no chance over
    return np.searchsorted(bounds, rng.random(count), side="right")


def random_rows(rows: int, count: int, rng: np.random.Generator) -> Ints:
    """That many independent picks from 0 to `rows` - 1; quicker than `rng.integers`."""
    picks = rng.random(count)
    picks *= rows
    return picks.astype(np.int64)


def _stage(scenario: Scenario, name: str) -> Stage:
    disease, rates = scenario.disease, scenario.rates
    leaving: dict[str, float] = {}
    for move in disease.transitions:
        if move.source == name and rates[move.rate] > 0:
            leaving[move.target] = leaving.get(move.target, 0) + rates[move.rate]
    infecting: dict[str, dict[str, float]] = {}
    for flow in disease.infections:
        if name in flow.by and rates[flow.by[name]] > 0:
            targets = infecting.setdefault(flow.source, {})
            targets[flow.target] = targets.get(flow.target, 0) + rates[flow.by[name]]

    # Contacts come at the rate for the easiest kind of person to infect; others escape some.
    contact_rate = max((sum(targets.values()) for targets in infecting.values()), default=0.0)
    leaving_rate = sum(leaving.values())
    return Stage(
        mean_stay=1 / leaving_rate if leaving else math.inf,
        shape=scenario.period.shape if scenario.period and name in disease.infectious else 1.0,
        exits={target: rate / leaving_rate for target, rate in leaving.items()},
        contact_rate=contact_rate,
        outcomes={
            met: {target: rate / contact_rate for target, rate in targets.items()}
            for met, targets in infecting.items()
        },
    )
