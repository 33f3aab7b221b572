"""A log of every change of compartment, from which any past moment can be rebuilt."""

from typing import NamedTuple, Protocol

import numpy as np

from sirteach._arrays import Floats, Ints
from sirteach.agents.parts.population import States

NOBODY = -1
AWAY = -1  # in place of a compartment, for someone who has left the town or not yet joined it


class Infections(NamedTuple):
    """Who was infected, when, and by whom. Without a contact, the infector is NOBODY."""

    people: Ints
    times: Floats
    infectors: Ints

    def in_order(self) -> "Infections":
        order = np.argsort(self.times, kind="stable")
        return Infections(self.people[order], self.times[order], self.infectors[order])

    def parents(self) -> Ints:
        """For rows in order of time, the row of the infection that caused each, or NOBODY.

        Someone can be ill more than once, so it is the infector's latest row before this one.
        """
        rows = np.arange(len(self.people))
        keys = np.sort(self.people * len(rows) + rows)
        latest = keys[np.searchsorted(keys, self.infectors * len(rows) + rows) - 1]
        infector, row = np.divmod(latest, max(len(rows), 1))
        return np.where((infector == self.infectors) & (row < rows), row, NOBODY)


class Record(Protocol):
    """What every town can tell about its past."""

    def states(self, time: float) -> States: ...
    def infections(self) -> Infections: ...
    def counts_at(self, times: Floats) -> Ints: ...


class EventLog:
    """Each person's moves must be added in the order in which they happened."""

    def __init__(self, first_states: States, compartments: int) -> None:
        self._first_states, self._compartments = first_states, compartments
        self._moves: list[tuple[Ints, Floats, States, States]] = []
        nobody = np.empty(0, dtype=np.int64)
        self._infections = [Infections(nobody, np.empty(0), nobody)]

    def add_moves(self, people: Ints, times: Floats, before: States | Ints, after: Ints) -> None:
        self._moves.append((people, times, before.astype(np.int8), after.astype(np.int8)))

    def add_infections(self, people: Ints, times: Floats, infectors: Ints) -> None:
        self._infections.append(Infections(people, times, infectors))

    def make_room(self, people: int) -> None:
        """Those who join later were away on day 0."""
        if newcomers := people - len(self._first_states):
            self._first_states = np.pad(self._first_states, (0, newcomers), constant_values=AWAY)

    def states(self, time: float) -> States:
        result = self._first_states.copy()
        for people, times, _, after in self._moves:
            happened = times <= time
            result[people[happened]] = after[happened]
        return result

    def infections(self) -> Infections:
        return Infections(*map(np.concatenate, zip(*self._infections, strict=True)))

    def counts_at(self, times: Floats) -> Ints:
        """For each time, the people in each compartment and then the ever infected."""
        width = self._compartments + 1  # the last column takes those who are away
        changes = np.zeros((len(times) + 1, width), dtype=np.int64)
        changes[0] = np.bincount(self._first_states.astype(int) % width, minlength=width)
        for _, when, before, after in self._moves:
            first_cell = times.searchsorted(when) * width
            np.subtract.at(changes.ravel(), first_cell + before % np.int16(width), 1)
            np.add.at(changes.ravel(), first_cell + after % np.int16(width), 1)
        infections = how_many_by(times, self.infections().times)
        return np.column_stack([changes.cumsum(axis=0)[:-1, :-1], infections])


def how_many_by(times: Floats, events: Floats) -> Ints:
    """How many of the events have happened by each of the times."""
    return np.sort(events).searchsorted(times, side="right")
