"""Who meets whom. Each kind of mixing answers for one person (Town) and for many (FastTown)."""

from bisect import bisect_right
from random import Random

import numpy as np

from sirteach._arrays import Floats, Ints
from sirteach.agents.parts.stages import random_rows
from sirteach.model.assumptions import Households
from sirteach.model.contact_network import ContactNetwork
from sirteach.model.scenario import Scenario


class Mixing:
    """Anyone meets anyone. Meeting oneself does nothing, which makes the rate beta S I / N."""

    # Each person's contacts as a multiple of the mean; None where all are alike.
    sociability: Floats | None = None
    has_circles = False  # whether some people are closer than others

    def __init__(self, population: int) -> None:
        self.population = population

    def someone_close(self, person: int, random: Random) -> int | None:
        """The housemate or neighbour whom this person meets. None if it can be anyone."""
        return None

    def partners(self, people: Ints, rng: np.random.Generator) -> Ints:
        return random_rows(self.population, len(people), rng)


class HouseholdMixing(Mixing):
    """People 0 to size - 1 share the first home, and so on."""

    has_circles = True

    def __init__(self, population: int, households: Households) -> None:
        super().__init__(population)
        self.size, self.share = households.size, households.share

    def someone_close(self, person: int, random: Random) -> int | None:
        first = person - person % self.size
        others = min(self.size, self.population - first) - 1
        if not others or random.random() >= self.share:
            return None
        other = first + random.randrange(others)
        return other + (other >= person)  # step over oneself

    def partners(self, people: Ints, rng: np.random.Generator) -> Ints:
        first = people - people % self.size
        others = np.minimum(self.size, self.population - first) - 1
        at_home = (others > 0) & (rng.random(len(people)) < self.share)
        other = first + (rng.random(len(people)) * others).astype(np.int64)
        return np.where(at_home, other + (other >= people), super().partners(people, rng))


class NetworkMixing(Mixing):
    """Each link is used at the rate beta / mean degree, so the mean person makes beta contacts."""

    has_circles = True

    def __init__(self, network: ContactNetwork) -> None:
        super().__init__(len(network))
        self.first, self.neighbours = network.first, network.neighbours
        # Lay the links end to end, each as long as its weight, and pick a point along them.
        self.marks = None if network.weights is None else np.append(0, network.weights.cumsum())
        bounds = self.first if self.marks is None else self.marks[self.first]
        self.low, self.length = bounds[:-1], np.diff(bounds)
        self.sociability = self.length / (self.length.mean() or 1.0)

    def someone_close(self, person: int, random: Random) -> int | None:
        if not self.length.item(person):
            return person  # they have no links, so they meet nobody
        point = self.low.item(person) + random.random() * self.length.item(person)
        link = int(point) if self.marks is None else bisect_right(self.marks, point) - 1
        return self.neighbours.item(min(link, self.first.item(person + 1) - 1))

    def partners(self, people: Ints, rng: np.random.Generator) -> Ints:
        points = self.low[people] + rng.random(len(people)) * self.length[people]
        if self.marks is not None:
            points = np.searchsorted(self.marks, points, side="right") - 1
        last = self.first[people + 1] - 1  # rounding must not reach the next person's links
        links: Ints = np.minimum(points.astype(np.int64), last)
        return self.neighbours.take(links)


def mixing_for(scenario: Scenario) -> Mixing:
    if scenario.network is not None:
        return NetworkMixing(scenario.network)
    if scenario.households is not None:
        return HouseholdMixing(scenario.population, scenario.households)
    return Mixing(scenario.population)
