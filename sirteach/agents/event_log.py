"""A log of every change of compartment, from which any past day can be rebuilt."""

from typing import NamedTuple

import numpy as np

from sirteach.agents.population import Population, States
from sirteach.agents.stages import Ints
from sirteach.model.trajectory import Floats

NOBODY = -1


class Infections(NamedTuple):
    """Who was infected, when, and by whom. A first case's infector is NOBODY."""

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


class EventLog:
    """Each person's moves must be added in the order in which they happened."""

    def __init__(self, population: Population) -> None:
        self._first_states = population.first_states()
        self._moves: list[tuple[Ints, Floats, States]] = []
        cases = population.first_cases
        self._infections = [Infections(cases, np.zeros(len(cases)), np.full(len(cases), NOBODY))]

    def add_moves(self, people: Ints, times: Floats, states: States) -> None:
        self._moves.append((people, times, states))

    def add_infections(self, people: Ints, times: Floats, infectors: Ints) -> None:
        self._infections.append(Infections(people, times, infectors))

    def states(self, time: float) -> States:
        result = self._first_states.copy()
        for people, times, states in self._moves:
            happened = times <= time
            result[people[happened]] = states[happened]
        return result

    def infections(self) -> Infections:
        return Infections(*map(np.concatenate, zip(*self._infections, strict=True)))
