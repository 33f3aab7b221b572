"""The foil: a town that updates everyone once a day, as most agent tutorials do."""

import math

import numpy as np

from sirteach._arrays import Ints
from sirteach.agents.fast.fast_town import FastTown
from sirteach.agents.parts.event_log import NOBODY, EventLog
from sirteach.agents.parts.population import Population, share_of
from sirteach.agents.parts.stages import pick_many
from sirteach.model.interventions import contact_level
from sirteach.model.scenario import Scenario
from sirteach.model.table.flow_table import FlowTable


class DailyTown(FastTown):
    """A town that is wrong on purpose, to show the daily-step trap.

    Everyone keeps the morning's state all day, so nobody infects on the day of their own
    infection. However many people or runs there are, its mean does not approach the ODE.
    """

    @classmethod
    def check_size(cls, scenario: Scenario) -> None:
        """Refuse a scenario that this kind of town could not hold."""
        if not scenario.flow_table.is_plain:
            raise ValueError(
                f"{cls.__name__} only shows the daily-step trap, and has no births, deaths, "
                "groups, species or changing rates. Use st.FastTown or st.Town, which are exact."
            )
        super().check_size(scenario)

    def _method(self, population: Population) -> "OnceADay":
        return OnceADay(population)


class OnceADay(EventLog):
    def __init__(self, population: Population) -> None:
        super().__init__(population.first_states(), population.table.cells)
        self._population, self._rng, self._place = population, population.rng, population.place
        self._stages = list(population.stages.values())
        self._top_rate = max(stage.contact_rate for stage in self._stages)
        self._state, self._moves_on_at = population.first_states(), np.empty(population.size)
        self._ever_infected, self._contacts_today = 0, 0.0
        self._draw_stays(np.arange(population.size), 0.0)
        self._count(population.first_cases, 0.0, NOBODY)

    def counts(self) -> list[int]:
        """People in each compartment, and then the ever infected."""
        places = range(len(self._stages))
        return [*(int(np.count_nonzero(self._state == p)) for p in places), self._ever_infected]

    def advance(self, start: float, end: float, table: FlowTable, steady_until: float) -> None:
        level = contact_level(table.interventions, start)
        self._contacts_today += self._top_rate * level * (end - start)
        if end != int(end):
            return
        # Several short draws keep the arrays small when there are many contacts a day.
        draws = math.ceil(self._contacts_today)
        hits = [self._meet(self._contacts_today / draws) for _ in range(draws)]
        self._contacts_today = 0.0
        if hits:
            people, infectors, states = np.hstack(hits)
            _, once = np.unique(people, return_index=True)
            self._move(people[once], end, states[once])
            self._count(people[once], end, infectors[once])
        self._move_on(np.flatnonzero(self._moves_on_at <= end), end)

    def vaccinate(self, time: float, source: str, target: str, share: float) -> None:
        chosen = share_of(np.flatnonzero(self._state == self._place[source]), share, self._rng)
        self._move(chosen, time, np.full(len(chosen), self._place[target]))

    def _meet(self, mean: float) -> Ints:
        """Those who are infected, their infectors, and the compartment that each is sent to."""
        spreads = np.array([stage.contact_rate > 0 for stage in self._stages])
        spreaders = np.flatnonzero(spreads[self._state])
        sources = spreaders[self._population.contact_rows(spreaders, mean)]
        targets = self._population.mixing.partners(sources, self._rng)
        spreader, met = self._state[sources], self._state[targets]
        caught = np.full(len(sources), -1)
        for place, stage in enumerate(self._stages):
            for name, chances in stage.outcomes.items():
                these = np.flatnonzero((spreader == place) & (met == self._place[name]))
                real = stage.contact_rate / self._top_rate
                caught[these] = self._pick(
                    {n: real * each for n, each in chances.items()}, len(these)
                )
        return np.array([targets, sources, caught])[:, caught >= 0]

    def _move_on(self, people: Ints, time: float) -> None:
        """End these people's stays. Some of the moves may be infections from outside the town."""
        before, after = self._state[people], np.zeros(len(people), dtype=np.int64)
        for place, stage in enumerate(self._stages):
            if len(these := np.flatnonzero(before == place)):
                after[these] = self._pick(stage.exits, len(these))
        self._move(people, time, after)
        for source, target in dict.fromkeys(row[:2] for row in self._population.table.from_outside):
            self._count(
                people[(before == self._place[source]) & (after == self._place[target])],
                time,
                NOBODY,
            )

    def _pick(self, chances: dict[str, float], count: int) -> Ints:
        places = np.array([*(self._place[name] for name in chances), -1])
        return places[pick_many(chances, count, self._rng)]

    def _count(self, people: Ints, time: float, infectors: Ints | int) -> None:
        self._ever_infected += len(people)
        times, infectors = np.full(len(people), float(time)), np.full(len(people), infectors)
        self.add_infections(people, times, infectors, self._state[people])

    def _move(self, people: Ints, time: float, states: Ints) -> None:
        self.add_moves(people, np.full(len(people), float(time)), self._state[people], states)
        self._state[people] = states
        self._draw_stays(people, time)

    def _draw_stays(self, people: Ints, time: float) -> None:
        for place, stage in enumerate(self._stages):
            if len(these := people[self._state[people] == place]):
                self._moves_on_at[these] = time + stage.stays(len(these), self._rng)
