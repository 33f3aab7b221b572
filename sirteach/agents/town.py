"""The town to read and to change: a Mesa agent for each person, and a queue of their plans."""

from math import floor
from typing import ClassVar

import numpy as np

from sirteach.agents.parts.event_queue import EventQueue
from sirteach.agents.parts.population import Population, share_of
from sirteach.agents.parts.registry import Registry
from sirteach.agents.parts.runs import MAX_MESA_AGENTS
from sirteach.agents.person import Person


class Town(Registry):
    """A town of `Person` agents, exact in continuous time.

    A step is a day, but each contact and recovery happens at its own moment within it, so
    someone infected at 09:00 can infect at 11:00. `FastTown` follows the same rules and is
    far quicker; use this one to read the rules or to change them.

    `agents` has those who are here now, and `people` lists everyone who has ever lived here, by
    number. `now` is the time in days. To use people of your own, set `person_class` in a subclass.

    Examples
    --------
    >>> class Masked(Person):
    ...     def meet(self, other):
    ...         if self.random.random() < 0.5:
    ...             super().meet(other)
    >>> class MaskedTown(Town):
    ...     person_class = Masked
    """

    max_population = MAX_MESA_AGENTS
    person_class: ClassVar[type[Person]] = Person

    def _populate(self, population: Population) -> None:
        """Before day 0: make everyone, and then let the first cases fall ill."""
        self.queue = EventQueue(population.size)
        self.contact_level = 1.0
        self._open_books(population)
        for _ in range(population.size):
            self.person_class(self)  # as in any Mesa model, a new agent signs itself up
        self._place_people()

    def _advance(self, start: float, end: float) -> None:
        """The heart of the town: jump to the next person's alarm, and let them act."""
        if self._rules:  # seasons, births or groups; these allow for any lockdown themselves
            self._rules.follow(self.scenario.flow_table.at(start))
        else:
            self.contact_level = self.scenario.contact_level(start)
        for time, person in self.queue.until_pause(self._timers):
            self.now = time
            person._wake()

    def pick_contact(self, person: Person) -> Person:
        """Whom this person meets: anyone in town, unless there are homes, a network or groups.

        Of N people S are susceptible, so I people with beta contacts each infect beta S I / N.
        """
        if self._circles and (friend := self._someone_close(person)):
            return friend
        others = self._group_met(person) if self._rules else self._present
        luck: float = self.random.random()
        return others[floor(luck * len(others))]

    def _vaccinate(self, source: str, target: str, share: float) -> None:
        group = self._seats[self._cells.part[source]]
        numbers = np.array([each.number for each in group if each._cell == source], dtype=np.int64)
        for number in share_of(numbers, share, self._population.rng):
            self.people[number].become(self._cells.compartment[target])
