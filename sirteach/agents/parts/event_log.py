"""A log of every change of compartment, from which any past moment can be rebuilt."""

from typing import NamedTuple, Protocol

import numpy as np

from sirteach._arrays import Floats, Ints
from sirteach.agents.parts.population import States
from sirteach.model.table.cells import INFECTED, Cells

NOBODY = -1
AWAY = -1  # in place of a cell, for someone who has left the town or not yet joined it


class Infections(NamedTuple):
    """Who was infected, when, by whom and into which cell. With no contact, it was by NOBODY."""

    people: Ints
    times: Floats
    infectors: Ints
    cells: States

    def in_order(self) -> "Infections":
        order = np.argsort(self.times, kind="stable")
        return Infections._make(column[order] for column in self)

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

    def __init__(self, first_states: States, cells: Cells) -> None:
        self._first_states, self._cells = first_states, cells
        self._moves: list[tuple[Ints, Floats, States, States]] = []
        nobody = np.empty(0, dtype=np.int64)
        self._infections = [Infections(nobody, np.empty(0), nobody, nobody.astype(np.int16))]
        self._vital: list[tuple[Ints, Floats]] = [(nobody, np.empty(0))]

    def add_moves(self, people: Ints, times: Floats, before: States, after: States) -> None:
        self._moves.append((people, times, before.astype(np.int16), after.astype(np.int16)))

    def add_infections(self, people: Ints, times: Floats, infectors: Ints, cells: States) -> None:
        self._infections.append(Infections(people, times, infectors, np.asarray(cells, np.int16)))

    def add_vital(self, columns: Ints, times: Floats) -> None:
        """Births, arrivals and deaths, each by the column that counts it."""
        self._vital.append((columns, times))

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
        """For each time, the people in each cell and then the tallies."""
        cells, cases = self._cells, self.infections()
        # The last row takes what comes later, and the last column those who are away.
        changes = np.zeros((len(times) + 1, len(cells.columns) + 1), dtype=np.int64)
        np.add.at(changes[0], self._first_states, 1)
        for _, when, before, after in self._moves:
            np.subtract.at(changes, (rows := times.searchsorted(when), before), 1)
            np.add.at(changes, (rows, after), 1)
        tally = np.array([cells.place[INFECTED, cells.part[name]] for name in cells.names])
        for columns, when in [*self._vital, (tally[cases.cells], cases.times)]:
            np.add.at(changes, (times.searchsorted(when), columns), 1)
        return changes.cumsum(axis=0)[:-1, :-1]


def how_many_by(times: Floats, events: Floats) -> Ints:
    """How many of the events have happened by each of the times."""
    return np.sort(events).searchsorted(times, side="right")
