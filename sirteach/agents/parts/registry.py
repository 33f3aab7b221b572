"""A `Town`'s bookkeeping: who is here, how many are in each compartment, and who infected whom."""

import math
from collections.abc import Iterable
from typing import Any

import mesa
import numpy as np

from sirteach import _checks
from sirteach.agents.base_town import BaseTown
from sirteach.agents.parts.daily_steps import DailySteps
from sirteach.agents.parts.event_log import AWAY, NOBODY, EventLog
from sirteach.agents.parts.population import Population
from sirteach.agents.parts.stages import GONE
from sirteach.agents.person import Person
from sirteach.model.table.flow_table import FlowTable

# Who is being infected, when, and the number of their infector.
Exposure = tuple[Person | None, float, int]
NO_EXPOSURE: Exposure = (None, 0.0, NOBODY)


class Registry(BaseTown):
    """The base class of `Town`, which keeps all this out of the way of the rules."""

    _exposure: Exposure = NO_EXPOSURE

    def note_move(self, person: Person, state: str) -> None:
        """Move someone in the books, so that nobody ever has to count the whole town."""
        if type(state) is not str or state not in self.counts:
            state = self._compartment(state)
        if person._seat is None:
            return
        before, place = person._state, self._population.place
        person._state, person._stage = state, self.stages[state]
        self.counts[before] -= 1
        self.counts[state] += 1
        self._new_moves += (self.now, person.number, place[before], place[state])
        target, time, infector = self._exposure
        if target is person and time == self.now and state in self._caught:
            self._exposure = NO_EXPOSURE
        elif state in self._falling_ill[before]:  # from outside the town, or set by hand
            infector = NOBODY
        else:
            return
        self.ever_infected += 1
        self._new_infections += (self.now, person.number, infector)

    def note_infection(self, person: Person, by: Person | None) -> None:
        """Say who is about to infect this person. It counts once the person has really moved."""
        self._exposure = (person, self.now, NOBODY if by is None else by.number)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        """Mesa calls this for `person.remove()`."""
        super().deregister_agent(agent)
        if isinstance(agent, Person) and agent._seat is not None:
            last = self._present.pop()
            if last is not agent:
                self._present[agent._seat], last._seat = last, agent._seat
            agent._seat, agent._stage = None, GONE
            agent._stay_ends = agent._wakes_at = math.inf
            self.counts[agent._state] -= 1
            place = self._population.place[agent._state]
            self._new_moves += (self.now, agent.number, place, AWAY)

    def _open_books(self, population: Population) -> None:
        self._population, table = population, population.table
        self._circles = population.mixing if population.mixing.has_circles else None
        self._log = EventLog(np.zeros(population.size, dtype=np.int8), len(population.stages))
        self._new_moves: list[float] = []  # time, person, from, to; time, person, from, to; ...
        self._new_infections: list[float] = []  # time, person, infector; ...
        self._caught = {*table.disease.carriers, *(row.target for row in table.contacts)}
        self._present: list[Person] = []
        self._numbered = 0
        self._daily_steps = DailySteps(self)
        self.people: list[Person] = []
        self.stages = population.stages
        self._falling_ill = {name: _infections_without_contact(table, name) for name in self.stages}
        self.counts = dict.fromkeys(self.stages, 0)
        self.ever_infected = 0

    def _check_arrival(self, state: str | None) -> None:
        """Refuse a newcomer before Mesa has signed them up."""
        if state is not None:
            self._compartment(state)
        if self._numbered < self._population.size:
            return
        self._check_books()
        picks_for_itself = type(self).pick_contact.__module__ != "sirteach.agents.town"
        if self.scenario.network is not None and not picks_for_itself:
            raise ValueError(
                "Nobody can join a town with a network, because they would have no links. Put "
                "them in the network from the start, or say whom they meet in a pick_contact of "
                "your own."
            )

    def _note_arrival(self, person: Person) -> None:
        susceptible = self._population.disease.susceptible
        person.number, person._seat = len(self.people), len(self._present)
        person._state, person._stage = susceptible, self.stages[susceptible]
        self.people.append(person)
        self._present.append(person)
        self._numbered = len(self.people)
        self.counts[susceptible] += 1
        self._daily_steps.watch(type(person))
        if person.number >= self._population.size:
            self._new_moves += (self.now, person.number, AWAY, 0)
            person._begin_stay()

    def _share_of_activity(self, person: Person) -> float:
        """What the scenario's dispersion and network multiply this person's activity by."""
        population, k = self._population, self._scenario.dispersion
        if person.number >= population.size:
            return 1.0 if k is None else population.rng.gamma(k, 1 / k)
        return 1.0 if population.activity is None else population.activity.item(person.number)

    def _place_people(self) -> None:
        """Give the first people their compartments."""
        population, disease = self._population, self._population.disease
        if self._numbered != population.size:
            raise TypeError("person_class must be a subclass of st.Person, which makes one person.")
        # As a rule the susceptible need no plan, since only a contact can move them.
        susceptible_move_on = bool(self.stages[disease.susceptible].exits)
        # More people may join on the way, from the first cases' `become`.
        for person, place in zip(self.people, population.first_states().tolist(), strict=False):
            if place or (susceptible_move_on and person._state == disease.susceptible):
                name = disease.compartments[place]
                if name in disease.carriers and person._state not in disease.carriers:
                    self.note_infection(person, by=None)
                person.become(name)

    def _someone_close(self, person: Person) -> Person | None:
        """A housemate or a neighbour, or None for a contact that can be with anyone."""
        assert self._circles is not None
        if person.number >= self._population.size:
            return None
        if (number := self._circles.someone_close(person.number, self.random)) is None:
            return None
        other = self.people[number]
        return person if other._seat is None else other  # meeting oneself does nothing

    def _compartment(self, state: Any) -> str:
        name = _checks.choice("state", state, self.counts)
        return next(each for each in self.counts if each == name)  # plain text, not an enum

    def _check_books(self) -> None:
        last = self._present[-1] if self._present else None
        in_order = len(self.people) >= self._numbered and (
            last is None or self.people[last.number] is last
        )
        if not in_order or len(self.agents) < len(self._present):
            raise ValueError(
                "town.people or town.agents has been changed by hand, so the counts would be "
                "wrong. The town keeps both itself. Call person.remove() to take someone out."
            )

    def _own_step(self, *args: Any, **kwargs: Any) -> None:
        with self._daily_steps.in_own_step(True):
            super()._own_step(*args, **kwargs)

    def _live_until(self, end: float) -> None:
        with self._daily_steps.in_own_step(False):
            super()._live_until(end)
            if not self._daily_steps.must_wait():
                self._between_steps()

    def __getstate__(self) -> dict[str, Any]:
        if self._daily_steps.is_calling or self.queue.is_busy:
            raise RuntimeError(
                "A town cannot be copied while a person is in the middle of acting, because the "
                "copy would never finish that. Make the copy in a timer: "
                "town.schedule_event(make_copy, after=0)."
            )
        return super().__getstate__()

    def _between_steps(self) -> None:
        self._check_books()
        if self._daily_steps.call_if_due():
            self._timers.run_due(self.now)  # any that people have just set for this moment
            if self._collecting is not None:
                self._collecting(self)  # even if the user's step has collected today
        super()._between_steps()
        self._record()

    def _run_notes(self) -> Iterable[str]:
        return self._daily_steps.notes

    def _collect(self) -> None:
        if not self._daily_steps.are_due():  # what people do in their step belongs in today's row
            super()._collect()

    def _row(self) -> list[int]:
        return [*self.counts.values(), self.ever_infected]

    def _record(self) -> EventLog:
        """The log, with the latest notes moved into its arrays, which take far less room."""
        for notes, width, add in (
            (self._new_moves, 4, self._log.add_moves),
            (self._new_infections, 3, self._log.add_infections),
        ):
            if notes:
                people, *others = (np.array(notes[n::width], np.int64) for n in range(1, width))
                add(people, np.array(notes[::width], float), *others)
                notes.clear()
        self._log.make_room(self._numbered)
        return self._log


def _infections_without_contact(table: FlowTable, source: str) -> set[str]:
    """The compartments to which a move from `source` is an infection, even with no contact."""
    disease = table.disease
    moves = {row.target: row.is_infection for row in table.moves if row.source == source}
    ill = {*disease.carriers, *(row.target for row in table.contacts if row.source == source)}
    counts = dict.fromkeys(ill, source not in disease.carriers) | moves
    return {target for target, is_infection in counts.items() if is_infection}
