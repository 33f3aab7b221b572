"""One person in a `Town`: wait, meet someone, perhaps infect them, recover."""

from sirteach.agents.parts.resident import Resident
from sirteach.agents.parts.stages import pick, waiting_time


class Person(Resident):
    """A Mesa agent who waits for whichever comes first: the next contact, or recovery.

    `state` is their compartment, and `activity` multiplies their rate of contacts. Either can be
    set at any moment, as can `group` in a town that has groups. `number` is their place in
    `town.people` and in the table of infections.

    To change how people behave, override `become`, `meet` or the daily `step`, and name your class
    as the `person_class` of a `Town`.
    """

    def become(self, state: str) -> None:
        """Enter a compartment, and draw how long the stay will be: 1 / gamma days on average."""
        town = self.model
        town.note_move(self, state)
        gamma = self._stage.leaving_rate  # each compartment has its own: for E it is sigma
        self._stay_ends = town.now + waiting_time(gamma, town.random, self._stage.shape)
        self._wait()

    def meet(self, other: "Person") -> None:
        """Meet someone while infectious, and infect them if they can catch it."""
        chances = self._stage.outcomes.get(other._cell)  # in SIR, S becomes I for certain
        if chances and (illness := pick(chances, self.random)):
            self.model.note_infection(other, by=self)
            other.become(illness)

    def _wait(self) -> None:
        """Sleep until the next contact, of which there are beta a day, or the end of the stay."""
        town = self.model
        beta = self._stage.contact_rate * self.activity  # 0 for those who are not infectious
        next_contact = town.now + waiting_time(beta, town.random)
        town.queue.wake(self, next_contact if next_contact < self._stay_ends else self._stay_ends)

    def _wake(self) -> None:
        """Meet someone and wait again, or, if the stay is over, move on: in SIR, recover."""
        town = self.model
        if town.now < self._stay_ends:
            # A lockdown calls off a share of the contacts.
            if town.contact_level == 1.0 or town.random.random() < town.contact_level:
                self.meet(town.pick_contact(self))
            self._wait()
        else:
            self._move_on(pick(self._stage.exits, town.random))
