"""How a `Town` takes people in and sends them on, and checks its books between steps."""

from collections.abc import Iterable
from typing import Any, ClassVar

from sirteach.agents.parts.books import Books
from sirteach.agents.parts.changing_rules import ChangingRules
from sirteach.agents.parts.daily_steps import DailySteps
from sirteach.agents.parts.event_queue import EventQueue
from sirteach.agents.parts.population import Population
from sirteach.agents.parts.stages import pick
from sirteach.agents.person import Person
from sirteach.model.groups import check_group
from sirteach.model.table.cells import ARRIVED, BORN, DIED
from sirteach.model.table.rows import OUTSIDE, Flow

INTERRUPTED = (
    "This town was stopped by Ctrl-C, perhaps in the middle of someone's move, which may have been "
    "lost. For an exact run, make the town again."
)


class Registry(Books):
    """The base class of `Town`, which keeps all this out of the way of the rules."""

    queue: EventQueue
    person_class: ClassVar[type[Person]]
    _was_interrupted = False
    _joining: str | None = None  # the group or species of the person who is being made

    def _open_books(self, population: Population) -> None:
        super()._open_books(population)
        self._circles = population.mixing if population.mixing.has_circles else None
        self._daily_steps = DailySteps(self)
        if not population.table.is_plain:
            shapes = dict.fromkeys(population.timed, population.stay_shape)
            self._rules = ChangingRules(self, shapes)
        self.stages = self._rules.stages if self._rules else population.stages

    def _send(self, person: Person, cell: str) -> None:
        """Make the move that ends a stay: to another compartment, another group, or the grave."""
        part = self._cells.part[person._cell]
        if cell == OUTSIDE:
            person.remove()
            if person._seat is None:  # a subclass may have spared them
                self._count_vital(DIED, part)
        elif self._cells.part[cell] != part:
            self._regroup(person, self._cells.part[cell])
        else:
            person.become(self._cells.compartment[cell])

    def _regroup(self, person: Person, group: str) -> None:
        if self._population.disease.species:
            raise ValueError("Nobody can change their species. Remove them, and make a new Person.")
        cell = self._cells.name(person._state, check_group("group", group, self._cells.parts))
        if person._seat is not None and cell != person._cell:
            self._put(person, cell)
            person._begin_stay()

    def _welcome(self, row: Flow) -> None:
        """A birth or an arrival."""
        self._joining = part = self._cells.part[row.target]
        try:
            person = self.person_class(self)
        finally:
            self._joining = None
        self._count_vital(BORN if row.by else ARRIVED, part)
        if row.target != self._cells.susceptible[part]:
            person.become(self._cells.compartment[row.target])

    def _check_arrival(self, state: str | None, group: str | None) -> str:
        """Refuse a newcomer before Mesa has signed them up, or say which part they will join."""
        parts, numbers = self._cells.parts, self._population.numbers
        if state is not None:
            state = self._compartment(state)
        if group is not None:
            check_group("group", group, parts)
        if self._numbered < self._population.size:
            return next(part for part in parts if self._numbered in numbers[part])
        self._check_books()
        picks_for_itself = type(self).pick_contact.__module__ != "sirteach.agents.town"
        if self.scenario.network is not None and not picks_for_itself:
            raise ValueError(
                "Nobody can join a town with a network, because they would have no links. Put "
                "them in the network from the start, or say whom they meet in a pick_contact of "
                "your own."
            )
        part = group or self._joining or self._cells.part.get(state or "")
        if part is None and len(self._cells.summed) > 1:
            example = f"st.Person(town, group={self._cells.summed[0]!r})"
            raise TypeError(f"This town has groups, so a newcomer needs one, as in {example}.")
        return part or self._cells.summed[0]

    def _note_arrival(self, person: Person, part: str) -> None:
        person.number, person._seat = len(self.people), None
        self.people.append(person)
        self._numbered = len(self.people)
        self._put(person, self._cells.susceptible[part])
        self._daily_steps.watch(type(person))
        if person.number >= self._population.size:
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
        cells, healthy = self._cells, set(self._cells.susceptible.values())
        # More people may join on the way, from the first cases' `become`.
        for person, place in zip(self.people, population.first_states().tolist(), strict=False):
            cell = cells.names[place]
            if cell not in healthy or (person._cell in healthy and person._stage.leaving_rate):
                name = cells.compartment[cell]
                if name in disease.carriers and person._state not in disease.carriers:
                    self.note_infection(person, by=None)
                person.become(name)
        if self._rules:
            self._rules.wait()

    def _group_met(self, person: Person) -> list[Person]:
        """Those among whom this person's next contact falls. In an empty group they meet nobody."""
        chances = getattr(person._stage, "groups_met", {}) if len(self._seats) > 1 else {}
        part = pick(chances, self.random) if chances else None
        return self._seats[part or self._cells.part[person._cell]] or [person]

    def _someone_close(self, person: Person) -> Person | None:
        """A housemate or a neighbour, or None for a contact that can be with anyone."""
        assert self._circles is not None
        if person.number >= self._population.size:
            return None
        if (number := self._circles.someone_close(person.number, self.random)) is None:
            return None
        other = self.people[number]
        return person if other._seat is None else other  # meeting oneself does nothing

    def _check_books(self) -> None:
        last = self._present[-1] if self._present else None
        in_order = len(self.people) >= self._numbered and (
            last is None or self.people[last.number] is last
        )
        if not in_order or len(self.agents) < sum(map(len, self._seats.values())):
            raise ValueError(
                "town.people or town.agents has been changed by hand, so the counts would be "
                "wrong. The town keeps both itself. Call person.remove() to take someone out."
            )

    def _own_step(self, *args: Any, **kwargs: Any) -> None:
        with self._daily_steps.in_own_step(True):
            super()._own_step(*args, **kwargs)

    def _live_until(self, end: float) -> None:
        with self._daily_steps.in_own_step(False):
            try:
                super()._live_until(end)
            except KeyboardInterrupt:
                self._was_interrupted = True
                raise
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
        return [*self._daily_steps.notes, *[INTERRUPTED] * self._was_interrupted]

    def _collect(self) -> None:
        if not self._daily_steps.are_due():  # what people do in their step belongs in today's row
            super()._collect()
