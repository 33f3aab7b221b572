"""One resident of a `Town`."""

from math import inf, log
from typing import TYPE_CHECKING

import mesa

from sirteach.agents.stages import pick

if TYPE_CHECKING:
    from sirteach.agents.town import Town


class Person(mesa.Agent):
    """Waits for whichever comes first: the next contact, or the end of this stage of the disease.

    To change how people behave, subclass this, override `meet` or `become`, and name your class
    as the `person_class` of a `Town` subclass.

    `number` is their place in `town.people`, in the table of infections and on the map. `activity`
    is their contact rate, as a multiple of the town's mean.
    """

    # Slots keep these in one place in memory, which is quicker. You can still add attributes.
    __slots__ = ("_moves_on_at", "_stage", "_state", "_wakes_at", "activity", "model", "number")
    model: "Town"

    def __init__(self, model: "Town") -> None:
        super().__init__(model)
        self.number = len(model.people)
        self.activity = 1.0
        self._state = model.scenario.disease.susceptible
        self._stage = model.stages[self._state]
        self._moves_on_at = self._wakes_at = inf

    @property
    def state(self) -> str:
        """Their compartment, such as "S". Setting it calls `become`."""
        return self._state

    @state.setter
    def state(self, state: str) -> None:
        self.become(state)

    def meet(self, other: "Person") -> None:
        """Meet someone while infectious, and infect them if they can be infected."""
        chances = self._stage.outcomes.get(other._state)
        if chances and (caught := pick(chances, self.random)):
            self.model.note_infection(other, by=self)
            other.become(caught)

    def become(self, state: str) -> None:
        """Enter a compartment now, and draw how long the stay will be."""
        town = self.model
        town.note_move(self, state)
        self._state, self._stage = state, town.stages[state]
        self._moves_on_at = town.now + self._stage.stay(town.random)
        self._plan()

    def _wake(self) -> None:
        town = self.model
        if town.now >= self._moves_on_at:
            self.become(pick(self._stage.exits, town.random) or self._state)
            return
        # A lockdown calls some contacts off. Without one, there is no need to draw.
        if town.contact_level == 1.0 or town.random.random() < town.contact_level:
            self.meet(town.pick_contact(self))
        self._plan()

    def _plan(self) -> None:
        town = self.model
        rate = self._stage.contact_rate * self.activity
        # An exponential wait, with mean 1 / rate: random.expovariate, written out for speed.
        wait = -log(1.0 - town.random.random()) / rate if rate else inf
        next_contact = town.now + wait
        self._wakes_at = next_contact if next_contact < self._moves_on_at else self._moves_on_at
        town.queue.add(self._wakes_at, self.number)
