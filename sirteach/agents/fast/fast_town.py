"""The town to run: its people are rows of NumPy arrays."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from mesa.agent import AgentSet

from sirteach._arrays import Floats
from sirteach.agents.base_town import BaseTown
from sirteach.agents.fast.history import History
from sirteach.agents.fast.light_person import LightPerson, use_town_instead
from sirteach.agents.fast.shortest_paths import ShortestPaths, runs_one_way
from sirteach.agents.parts.event_log import AWAY, Record
from sirteach.agents.parts.population import Population
from sirteach.agents.parts.runs import MAX_MESA_AGENTS
from sirteach.model.table.cells import INFECTED


class FastTown(BaseTown):
    """A town that follows the same rules as `Town`, for every disease, and runs far faster.

    It follows individuals too: see `states` and `infections`. Its `agents` are made when first
    asked for, and can only be read. To change how a person behaves, subclass `Town` instead.
    """

    max_population = 10_000_000
    _has_agents, _agents_seen, _agents_are_current = False, 0, False
    _latest: list[int] | None = None

    @property
    def counts(self) -> dict[str, int]:  # type: ignore[override]
        """People in each compartment now."""
        counts = dict.fromkeys(self.scenario.disease.compartments, 0)
        for name, people in zip(self._cells.compartment.values(), self._row(), strict=False):
            counts[name] += people
        return counts

    @property
    def ever_infected(self) -> int:  # type: ignore[override]
        """The first cases plus all infections so far."""
        return sum(self._row()[self._cells.place[INFECTED, part]] for part in self._cells.summed)

    @property
    def agents(self) -> AgentSet:
        """An agent for each person who is here now, whose `state` is read from the arrays."""
        self._make_agents()
        return super().agents

    @property
    def agents_by_type(self) -> Any:
        self._make_agents()
        return super().agents_by_type

    @property
    def agent_types(self) -> list[type]:
        return list(self.agents_by_type)

    @property
    def person_class(self) -> type:
        return LightPerson

    @person_class.setter
    def person_class(self, kind: type) -> None:
        use_town_instead(self, "take a person_class")

    def _make_agents(self) -> None:
        """Bring the agents up to date with those who have joined and left."""
        if self._agents_are_current:
            return
        if (size := sum(self.counts.values())) > MAX_MESA_AGENTS:
            raise ValueError(
                f"This town has {size:,} people, and .agents can hold {MAX_MESA_AGENTS:,}. "
                "Use .states(), which gives everyone's compartment as an array."
            )
        if not self._has_agents:
            self._all_agents = AgentSet(super().agents, random=self.random)
        names = self._cell_names
        for agent in list(super().agents):
            if isinstance(agent, LightPerson) and not names[agent.number]:
                self.deregister_agent(agent)
        for number in range(self._agents_seen, len(names)):
            if names[number]:
                LightPerson(self, number)
        self._has_agents, self._agents_seen, self._agents_are_current = True, len(names), True

    @cached_property
    def _cell_names(self) -> list[str]:
        """Each person's cell, or "" if they have left."""
        names = self._cells.names
        return ["" if k == AWAY else names[k] for k in self._record().states(self.now).tolist()]

    def _method(self, population: Population) -> Any:
        return ShortestPaths(population) if runs_one_way(self.scenario) else History(population)

    def _populate(self, population: Population) -> None:
        if self.person_class is not LightPerson:
            use_town_instead(self, "take a person_class")
        if hasattr(self, "pick_contact"):
            use_town_instead(self, "call your pick_contact")
        self._people, self._activities = self._method(population), population.activity
        self._steady_until = 0.0  # the next change of rules, as far as is known

    def _advance(self, start: float, end: float) -> None:
        table = self.scenario.flow_table
        if end > self._steady_until:
            horizon = self.scenario.days if end <= self.scenario.days else 2 * end
            self._steady_until = min(horizon, table.next_change(start))
        self._forget_counts()
        self._people.advance(start, end, table, self._steady_until)

    def _live_each_day(self, times: Floats | None = None) -> Iterator[object]:
        """If nothing is watching, go straight to the last day, which gives the same run."""
        people, scenario, last = self._people, self.scenario, self.scenario.days
        is_watched = self._timers.waiting or self._collecting or self.subscribers
        is_simple = isinstance(people, History) or not scenario.interventions
        if type(self) is not FastTown or self.now or is_watched or not is_simple:
            yield from super()._live_each_day()
            return
        if isinstance(people, ShortestPaths):
            self._advance(0.0, last)
            self._rows = [people.counts_on(day) for day in range(last + 1)]
        else:
            days, done = np.arange(last + 1.0), 0
            wanted = days if times is None else np.union1d(days, times)
            for time in people.run_through(scenario.flow_table, last, wanted):
                yield from range(done, done := int(time))
            self._rows = people.counts_at(days)
            self._forget_counts()
        self.now, self.day, self.steps, self.running = float(last), last, last, False

    def _vaccinate(self, source: str, target: str, share: float) -> None:
        self._forget_counts()
        self._people.vaccinate(self.now, source, target, share)

    def _forget_counts(self) -> None:
        self._latest = None
        if self._has_agents:
            self.__dict__.pop("_cell_names", None)
            self._agents_are_current = not self.scenario.flow_table.is_open

    def _record(self) -> Record:
        record: Record = self._people
        return record

    def _row(self) -> list[int]:
        if self._latest is None:
            self._latest = self._people.counts()
        return self._latest
