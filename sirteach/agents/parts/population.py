"""What every town draws before day 0: who starts where, and who spreads how much."""

import math

import numpy as np
from numpy.typing import NDArray

from sirteach._arrays import Ints
from sirteach.agents.parts.mixing import mixing_for
from sirteach.agents.parts.stages import random_rows, stages
from sirteach.model.scenario import Scenario

# A compartment for each person, as its place in `disease.compartments`.
States = NDArray[np.int8]


class Population:
    """People are numbered from 0. Who starts in which compartment is picked at random."""

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        # SFC64 is NumPy's quickest generator, and drawing is much of the work.
        self.rng = rng = np.random.Generator(np.random.SFC64(rng.integers(2**63)))
        self.disease, self.table = scenario.disease, scenario.flow_table
        self.size = scenario.population
        self.stages = stages(scenario)
        self.place = {name: place for place, name in enumerate(self.stages)}
        self.mixing = mixing_for(scenario)
        placed = {n: k for n, k in scenario._start.items() if k and n != self.disease.susceptible}
        ill = {name: count for name, count in placed.items() if name in self.disease.carriers}
        order = ill | placed  # the first cases come first
        self._chosen = rng.choice(self.size, sum(order.values()), replace=False)
        self._places = np.repeat([self.place[name] for name in order], list(order.values()))
        self.first_cases = np.sort(self._chosen[: scenario.infected])
        self.first_healthy = self._chosen[scenario.infected :]  # but not susceptible

        # Each person's contact rate as a multiple of the mean; None where all are alike.
        self.activity = self.mixing.sociability
        if (k := scenario.dispersion) is not None:
            infectiousness = rng.gamma(k, 1 / k, self.size)
            self.activity = infectiousness * (1 if self.activity is None else self.activity)

    def first_states(self) -> States:
        states = np.zeros(self.size, dtype=np.int8)
        states[self._chosen] = self._places
        return states

    def contact_rows(self, people: Ints, mean: float) -> Ints:
        """Each row of `people`, once for each contact made: a Poisson number with that mean."""
        if self.activity is not None:
            return np.repeat(np.arange(len(people)), self.rng.poisson(mean * self.activity[people]))
        # One draw for the total, shared out at random, has the same law and costs less.
        total = self.rng.poisson(mean * len(people))
        return random_rows(len(people), total, self.rng)

    def share_of(self, people: Ints, share: float) -> Ints:
        """That share of `people`, rounded up or down by lot so that the mean is exact."""
        count = math.floor(share * len(people) + self.rng.random())
        return self.rng.choice(people, min(count, len(people)), replace=False)
