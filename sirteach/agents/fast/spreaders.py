"""The contacts made from one infectious compartment, for `ShortestPaths`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sirteach._arrays import Floats, Ints
from sirteach.agents.fast.natural_history import NaturalHistories
from sirteach.agents.parts.mixing import Mixing
from sirteach.agents.parts.population import Population
from sirteach.agents.parts.stages import random_rows


class Contacts(NamedTuple):
    """Who meets whom, and when."""

    sources: Ints
    targets: Ints
    times: Floats

    def up_to(self, time: float) -> "Contacts":
        kept = self.times <= time
        return Contacts(self.sources[kept], self.targets[kept], self.times[kept])


NOBODY_AT_ALL = np.empty(0, dtype=np.int64)
NO_CONTACTS = Contacts(NOBODY_AT_ALL, NOBODY_AT_ALL, np.empty(0))

# Checking one name on a list costs about this share of drawing one contact.
PRUNING_COST = 0.2
SHORT_LIST = 100


def joined(groups: list[Contacts]) -> Contacts:
    groups = [group for group in groups if group is not NO_CONTACTS] or [NO_CONTACTS]
    if len(groups) == 1:
        return groups[0]
    return Contacts._make(map(np.concatenate, zip(*groups, strict=True)))


class Targets:
    """Those whom a contact can land on.

    When anyone meets anyone, only the contacts that land on the susceptible need be drawn. The
    list may hold others too, since a contact with them comes to nothing.
    """

    def __init__(self, population: Population) -> None:
        self._population = population
        self._listed: Ints | None = None  # everyone
        self._drawn = 0
        self.share = 1.0

    def draw(self, sources: Ints) -> Ints:
        population = self._population
        self._drawn += len(sources)
        if self._listed is None:
            return population.mixing.partners(sources, population.rng)
        return self._listed.take(random_rows(len(self._listed), len(sources), population.rng))

    def prune(self, infected_at: Floats, susceptible: int) -> None:
        """Shorten the list once the contacts wasted on it would have paid for that."""
        if type(self._population.mixing) is not Mixing:
            return
        length = self.share * len(infected_at)
        if self._drawn * (1 - susceptible / length) > PRUNING_COST * length / 2:
            if self._listed is None:
                self._listed = (infected_at == np.inf).nonzero()[0]
            else:
                self._listed = self._listed.compress(infected_at.take(self._listed) == np.inf)
            self.share, self._drawn = len(self._listed) / len(infected_at), 0


class Spreaders:
    """Those who are in the compartment, or will be; and some who have left it, until pruned."""

    def __init__(
        self,
        name: str,
        population: Population,
        histories: NaturalHistories,
        targets: Targets,
        level: float,
    ) -> None:
        self._population, self._targets = population, targets
        self.rate = population.stages[name].contact_rate * level
        self._enter = histories.enter[name]
        self._leave = histories.leave.get(name, np.broadcast_to(np.inf, population.size))
        self._people = np.empty(population.size, dtype=np.int64)
        self._begins, self._ends = np.empty(population.size), np.empty(population.size)
        self.size = self._wasted = 0

    def add(self, people: Ints, infected_at: Floats, first_row: int) -> None:
        """List new cases, whose histories start at that row."""
        histories = slice(first_row, first_row + len(people))
        ends = infected_at + self._leave[histories]
        if self._enter is not None:
            begins = infected_at + self._enter[histories]
            come = (begins < np.inf).nonzero()[0]
            people, ends = people[come], ends[come]
            self._begins[self.size : self.size + len(people)] = begins[come]
        rows = slice(self.size, self.size + len(people))
        self._people[rows], self._ends[rows] = people, ends
        self.size += len(people)

    def prune(self, now: float) -> None:
        """Strike off those who have left, if that is cheap or the waste would have paid for it."""
        each_costs_a_draw = self._population.activity is not None
        if each_costs_a_draw or self._wasted + SHORT_LIST > PRUNING_COST * self.size:
            kept = (self._ends[: self.size] > now).nonzero()[0]
            begins = [] if self._enter is None else [self._begins]
            for column in (self._people, self._ends, *begins):
                column[: len(kept)] = column.take(kept)
            self.size, self._wasted = len(kept), 0

    def contacts(self, start: float, span: float) -> Contacts:
        """The contacts that those listed make in the `span` days from `start`."""
        people = self._people[: self.size]
        rows = self._rows(people, span)
        if not len(rows):
            return NO_CONTACTS
        times = start + span * self._population.rng.random(len(rows))
        real = times < self._ends.take(rows)
        self._wasted += len(rows) - int(np.count_nonzero(real))
        if self._enter is not None:
            real &= self._begins.take(rows) <= times
        return self._made_by(people, rows, times, real)

    def first_contacts(self, people: Ints, first_row: int, span: float) -> Contacts:
        """The contacts of new cases in their first `span` days, timed from their infection."""
        rows = self._rows(people, span)
        if not len(rows):
            return NO_CONTACTS
        waits = span * self._population.rng.random(len(rows))
        real = waits < self._leave[first_row:][rows]
        if self._enter is not None:
            real &= self._enter[first_row:][rows] <= waits
        return self._made_by(people, rows, waits, real)

    def _rows(self, people: Ints, span: float) -> Ints:
        return self._population.contact_rows(people, self.rate * span * self._targets.share)

    def _made_by(
        self, people: Ints, rows: Ints, times: Floats, real: NDArray[np.bool_]
    ) -> Contacts:
        kept = real.nonzero()[0]
        sources = people.take(rows.take(kept))
        return Contacts(sources, self._targets.draw(sources), times.take(kept))
