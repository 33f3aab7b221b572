"""The foil: a town that updates everyone once a day, as most agent tutorials do."""

import numpy as np

from sirteach.agents.fast.contact_batches import ContactBatches
from sirteach.agents.fast.fast_town import FastTown
from sirteach.agents.parts.event_log import Infections
from sirteach.agents.parts.population import Population


class DailyTown(FastTown):
    """A town that is wrong on purpose, to show the daily-step trap.

    Everyone keeps the morning's state all day, so nobody infects on the day of their own
    infection. However many people or runs there are, its mean does not approach the ODE.
    """

    def _method(self, population: Population) -> ContactBatches:
        return OnceADay(population)


class OnceADay(ContactBatches):
    def __init__(self, population: Population) -> None:
        super().__init__(population)
        self._contacts_today = 0.0

    def advance(self, start: float, end: float, level: float, steady_until: float) -> None:
        self._contacts_today += self._top_rate * level * (end - start)
        if end != int(end):
            return
        # Several short draws keep the arrays small when there are many contacts a day.
        draws = int(np.ceil(self._contacts_today))
        hits = [self._meet(self._contacts_today / draws, end) for _ in range(draws)]
        self._contacts_today = 0.0
        if hits:
            columns = zip(*((*infections, states) for infections, states in hits), strict=True)
            people, times, infectors, states = map(np.concatenate, columns)
            _, once = np.unique(people, return_index=True)
            self._infect(Infections(people[once], times[once], infectors[once]), states[once])
        due = np.flatnonzero(self._moves_on_at <= end)
        self._move_on(due, np.full(len(due), end, dtype=float))

    def _meet(self, mean: float, midnight: float) -> tuple[Infections, np.ndarray]:
        spreads = np.array([stage.contact_rate > 0 for stage in self._stages])
        spreaders = np.flatnonzero(spreads[self._state])
        sources = spreaders[self._population.contact_rows(spreaders, mean)]
        targets = self._population.mixing.partners(sources, self._rng)
        return self._settle(sources, targets, np.full(len(sources), midnight, dtype=float))
