"""The town to read and to change: one Mesa agent for each person."""

from typing import ClassVar

import numpy as np

from sirteach import _checks
from sirteach.agents.base_town import BaseTown
from sirteach.agents.event_log import NOBODY, EventLog
from sirteach.agents.event_queue import EventQueue
from sirteach.agents.person import Person
from sirteach.agents.population import Population
from sirteach.model.flow_table import FlowTable

# Who is being infected, when, and the number of their infector.
Exposure = tuple[Person | None, float, int]
NO_EXPOSURE: Exposure = (None, 0.0, NOBODY)


class Town(BaseTown):
    """A town of `Person` agents, exact in continuous time.

    A step is a day, but each contact and recovery happens at its own moment within it, so
    someone infected at 09:00 can infect at 11:00. `FastTown` follows the same rules and is
    far quicker; use this one to read the rules or to change them.

    `people` lists everyone in the order of their numbers, and `now` is the time in days. To use
    people of your own, set `person_class` in a subclass.

    Examples
    --------
    >>> class Masked(Person):
    ...     def meet(self, other):
    ...         if self.random.random() < 0.5:
    ...             super().meet(other)
    >>> class MaskedTown(Town):
    ...     person_class = Masked
    """

    max_population = 1_000_000
    person_class: ClassVar[type[Person]] = Person
    _exposure: Exposure = NO_EXPOSURE

    def pick_contact(self, person: Person) -> Person:
        """Whom this person meets: anyone, unless the scenario has homes or a network."""
        return self.people[self._mixing.partner(person.number, self.random)]

    def note_move(self, person: Person, state: str) -> None:
        """Keep the counts up to date, so that nobody ever has to count the whole town."""
        if state not in self.counts:
            _checks.choice("state", state, self.counts)
        before, place = person._state, self._population.place
        self.counts[before] -= 1
        self.counts[state] += 1
        self._new_moves.append((person.number, self.now, place[before], place[state]))
        target, time, infector = self._exposure
        if target is person and time == self.now and state in self._caught:
            self._exposure = NO_EXPOSURE
        elif state in self._falling_ill[before]:  # from outside the town, or set by hand
            infector = NOBODY
        else:
            return
        self.ever_infected += 1
        self._new_infections.append((person.number, self.now, infector))

    def note_infection(self, person: Person, by: Person | None) -> None:
        """Say who is about to infect this person. It counts once the person has really moved."""
        self._exposure = (person, self.now, NOBODY if by is None else by.number)

    def _populate(self, population: Population) -> None:
        self._population, self._mixing = population, population.mixing
        self._log = EventLog(np.zeros(population.size, dtype=np.int8), len(population.stages))
        self._new_moves: list[tuple[int, float, int, int]] = []
        self._new_infections: list[tuple[int, float, int]] = []
        self.stages = population.stages
        self.queue = EventQueue(pages_a_day=1 + population.size // 500)
        self.now = 0.0
        self.contact_level = 1.0
        self.counts = dict.fromkeys(self.stages, 0)
        self.counts[population.disease.susceptible] = population.size
        self.ever_infected = 0
        table = population.table
        self._caught = {*table.disease.carriers, *(row.target for row in table.contacts)}
        self._falling_ill = {name: _infections_without_contact(table, name) for name in self.stages}
        self.people: list[Person] = []
        for _ in range(population.size):
            self.people.append(self.person_class(self))
        if population.activity is not None:
            for person, activity in zip(self.people, population.activity.tolist(), strict=True):
                person.activity *= activity
        self._settle(population)

    def _settle(self, population: Population) -> None:
        """Put people in their first compartments. The susceptible need no plan as a rule."""
        names = population.disease.compartments
        susceptible_move_on = bool(self.stages[names[0]].exits)
        for person, place in zip(self.people, population.first_states().tolist(), strict=True):
            if place or susceptible_move_on:
                if names[place] in population.disease.carriers:
                    self.note_infection(person, by=None)
                person.become(names[place])

    def _advance(self, start: float, end: float, contact_level: float) -> None:
        self.contact_level = contact_level
        people = self.people
        for time, number in self.queue.until(end):
            person = people[number]
            if person._wakes_at == time:  # otherwise their plans have changed since
                self.now = time
                person._wake()
        self.now = end
        self._record()

    def _vaccinate(self, time: float, share: float) -> None:
        disease = self.scenario.disease
        numbers = [each.number for each in self.people if each.state == disease.susceptible]
        for number in self._population.share_of(np.array(numbers, dtype=np.int64), share):
            self.people[number].become(str(disease.immune))

    def _record(self) -> EventLog:
        """The log, with the latest notes moved into its arrays, which take far less room."""
        for notes, add in (
            (self._new_moves, self._log.add_moves),
            (self._new_infections, self._log.add_infections),
        ):
            if notes:
                add(*map(np.array, zip(*notes, strict=True)))
                notes.clear()
        return self._log


def _infections_without_contact(table: FlowTable, source: str) -> set[str]:
    """The compartments to which a move from `source` is an infection, even with no contact."""
    disease = table.disease
    moves = {row.target: row.is_infection for row in table.moves if row.source == source}
    ill = {*disease.carriers, *(row.target for row in table.contacts if row.source == source)}
    counts = dict.fromkeys(ill, source not in disease.carriers) | moves
    return {target for target, is_infection in counts.items() if is_infection}
