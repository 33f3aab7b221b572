"""FastTown's method for any disease: with loops, two strains, or a leaky vaccine.

Draw everyone's contacts for a window of time, infectious or not. A contact can be settled as soon
as every earlier contact of its two people has been, and most contacts share nobody. So they are
settled in a few rounds, thousands at a time, with the same result as one by one in order.
"""

import math

import numpy as np

from sirteach._arrays import Floats, Ints
from sirteach.agents.parts.event_log import NOBODY, EventLog, Infections
from sirteach.agents.parts.population import Population
from sirteach.agents.parts.stages import pick_many


class ContactBatches:
    def __init__(self, population: Population) -> None:
        self._population, self._rng = population, population.rng
        self._stages = list(population.stages.values())
        self._top_rate = max(stage.contact_rate for stage in self._stages)
        self.log = EventLog(population.first_states(), len(self._stages))
        self._everyone = np.arange(population.size)
        self._state = population.first_states()
        self._moves_on_at = np.empty(population.size)
        self._draw_stays(self._everyone, np.zeros(population.size))
        self._next_contact = np.zeros(population.size, dtype=np.int64)
        self._ever_infected = 0
        self._count_without_infector(population.first_cases, np.zeros(len(population.first_cases)))

    def counts(self) -> list[int]:
        """People in each compartment, and then the ever infected."""
        places = range(len(self._stages))
        return [*(int(np.count_nonzero(self._state == p)) for p in places), self._ever_infected]

    def advance(self, start: float, end: float, level: float, steady_until: float) -> None:
        rate = self._top_rate * level
        windows = math.ceil((end - start) * rate)  # at most one contact a person in each
        for window in range(windows):
            if not self._may_spread():
                break
            span = (end - start) / windows
            self._run_window(start + window * span, span, rate)
        due = np.flatnonzero(self._moves_on_at <= end)
        self._catch_up(due, np.full(len(due), end, dtype=float))

    def vaccinate(self, time: float, share: float) -> None:
        chosen = self._population.share_of(np.flatnonzero(self._state == 0), share)
        immune = self._population.place[str(self._population.disease.immune)]
        self._move(chosen, np.full(len(chosen), time, dtype=float), np.full(len(chosen), immune))

    def _may_spread(self) -> bool:
        disease, place = self._population.disease, self._population.place
        from_nowhere = any(
            flow.source not in disease.carriers and flow.target in disease.carriers
            for flow in self._population.table.moves
        )
        return from_nowhere or any((self._state == place[n]).any() for n in disease.carriers)

    def _draw_contacts(self, mean: float) -> tuple[Ints, Ints]:
        sources = self._population.contact_rows(self._everyone, mean)
        if self._population.activity is not None:
            self._rng.shuffle(sources)  # their order becomes their order in time
        return sources, self._population.mixing.partners(sources, self._rng)

    def _run_window(self, start: float, span: float, rate: float) -> None:
        sources, targets = self._draw_contacts(rate * span)
        times = start + span * np.sort(self._rng.random(len(sources)))
        waiting = np.flatnonzero(sources != targets)
        while len(waiting):
            one, other = sources[waiting], targets[waiting]
            first = self._next_contact
            first[one] = first[other] = len(times)
            np.minimum.at(first, one, waiting)
            np.minimum.at(first, other, waiting)
            is_ready = (first[one] == waiting) & (first[other] == waiting)
            ready, waiting = waiting[np.flatnonzero(is_ready)], waiting[np.flatnonzero(~is_ready)]
            self._catch_up(np.append(sources[ready], targets[ready]), np.tile(times[ready], 2))
            self._infect(*self._settle(sources[ready], targets[ready], times[ready]))

    def _settle(self, sources: Ints, targets: Ints, times: Floats) -> tuple[Infections, Ints]:
        """The contacts that infect, and the compartment that each sends its target to."""
        place = self._population.place
        spreader, met = self._state[sources], self._state[targets]
        caught = np.full(len(sources), -1)
        for index, stage in enumerate(self._stages):
            for name, chances in stage.outcomes.items():
                these = np.flatnonzero((spreader == index) & (met == place[name]))
                real = stage.contact_rate / self._top_rate
                thinned = {target: real * chance for target, chance in chances.items()}
                outcomes = np.array([*(place[target] for target in chances), -1])
                caught[these] = outcomes[pick_many(thinned, len(these), self._rng)]
        hits = np.flatnonzero(caught >= 0)
        return Infections(targets[hits], times[hits], sources[hits]), caught[hits]

    def _infect(self, infections: Infections, states: Ints) -> None:
        if len(states):
            self._ever_infected += len(states)
            self.log.add_infections(*infections)
            self._move(infections.people, infections.times, states)

    def _catch_up(self, people: Ints, times: Floats) -> None:
        """Make the moves that these people were due to make by these times."""
        while len(due := np.flatnonzero(self._moves_on_at[people] <= times)):
            people, times = people[due], times[due]
            self._move_on(people, self._moves_on_at[people])

    def _move_on(self, people: Ints, times: Floats) -> None:
        """End these people's stays. Some of the moves may be infections from outside the town."""
        place, after = self._population.place, self._next_states(people)
        for source, target in dict.fromkeys(row[:2] for row in self._population.table.from_outside):
            these = (self._state[people] == place[source]) & (after == place[target])
            self._count_without_infector(people[these], times[these])
        self._move(people, times, after)

    def _count_without_infector(self, people: Ints, times: Floats) -> None:
        self._ever_infected += len(people)
        self.log.add_infections(people, times, np.full(len(people), NOBODY, dtype=np.int64))

    def _next_states(self, people: Ints) -> Ints:
        now, after = self._state[people], np.zeros(len(people), dtype=np.int64)
        for index, stage in enumerate(self._stages):
            if stage.exits and len(these := np.flatnonzero(now == index)):
                exits = np.array([self._population.place[name] for name in stage.exits])
                after[these] = exits[pick_many(stage.exits, len(these), self._rng)]
        return after

    def _move(self, people: Ints, times: Floats, states: Ints) -> None:
        self.log.add_moves(people, times, self._state[people], states)
        self._state[people] = states
        self._draw_stays(people, times)

    def _draw_stays(self, people: Ints, times: Floats) -> None:
        now = self._state[people]
        for index, stage in enumerate(self._stages):
            if len(these := np.flatnonzero(now == index)):
                self._moves_on_at[people[these]] = times[these] + stage.stays(len(these), self._rng)
