"""The town to run: its people are rows of NumPy arrays."""

from functools import cached_property
from typing import Any

from mesa.agent import AgentSet

from sirteach.agents.base_town import BaseTown
from sirteach.agents.fast.contact_batches import ContactBatches
from sirteach.agents.fast.light_person import LightPerson, use_town_instead
from sirteach.agents.fast.shortest_paths import ShortestPaths, runs_one_way
from sirteach.agents.parts.event_log import Record
from sirteach.agents.parts.population import Population
from sirteach.agents.parts.runs import MAX_MESA_AGENTS


class FastTown(BaseTown):
    """A town that follows the same rules as `Town`, for every disease, and runs far faster.

    It follows individuals too: see `states` and `infections`. Its `agents` are made when first
    asked for, and can only be read. To change how a person behaves, subclass `Town` instead.
    """

    max_population = 10_000_000
    _has_agents = False
    _latest: list[int] | None = None

    @property
    def counts(self) -> dict[str, int]:  # type: ignore[override]
        """People in each compartment now."""
        return dict(zip(self.scenario.disease.compartments, self._row()[:-1], strict=True))

    @property
    def ever_infected(self) -> int:  # type: ignore[override]
        """The first cases plus all infections so far."""
        return self._row()[-1]

    @property
    def agents(self) -> AgentSet:
        """An agent for each person, whose `state` is read from the arrays."""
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
        if self._has_agents:
            return
        if (size := self.scenario.population) > MAX_MESA_AGENTS:
            raise ValueError(
                f"This town has {size:,} people, and .agents can hold {MAX_MESA_AGENTS:,}. "
                "Use .states(), which gives everyone's compartment as an array."
            )
        self._all_agents = AgentSet(super().agents, random=self.random)
        for number in range(size):
            LightPerson(self, number)
        self._has_agents = True

    @cached_property
    def _state_names(self) -> list[str]:
        names = self.scenario.disease.compartments
        return [names[place] for place in self.states().tolist()]

    def _method(self, population: Population) -> ShortestPaths | ContactBatches:
        return (
            ShortestPaths(population) if runs_one_way(self.scenario) else ContactBatches(population)
        )

    def _populate(self, population: Population) -> None:
        if self.person_class is not LightPerson:
            use_town_instead(self, "take a person_class")
        if hasattr(self, "pick_contact"):
            use_town_instead(self, "call your pick_contact")
        self._people = self._method(population)
        self._steady_until = 0.0  # the next change of rules, as far as is known

    def _advance(self, start: float, end: float, contact_level: float) -> None:
        if end > self._steady_until:
            horizon = self.scenario.days if end <= self.scenario.days else 2 * end
            self._steady_until = min(horizon, self.scenario.flow_table.next_change(start))
        self._people.advance(start, end, contact_level, self._steady_until)
        self._forget_counts()

    def _skip_unwatched_days(self) -> None:
        people, last = self._people, self.scenario.days
        is_watched = self._timers.waiting or self._collecting or self.subscribers
        is_plain = type(self) is FastTown and not (self.now or self.scenario.interventions)
        if is_plain and not is_watched and isinstance(people, ShortestPaths):
            self._advance(0.0, last, 1.0)
            self._rows = [people.counts_on(day) for day in range(last + 1)]
            self.now, self.day, self.steps, self.running = float(last), last, last, False

    def _vaccinate(self, time: float, share: float) -> None:
        self._people.vaccinate(time, share)
        self._forget_counts()

    def _forget_counts(self) -> None:
        self._latest = None
        if self._has_agents:
            self.__dict__.pop("_state_names", None)

    def _record(self) -> Record:
        return self._people if isinstance(self._people, ShortestPaths) else self._people.log

    def _row(self) -> list[int]:
        if self._latest is None:
            self._latest = self._people.counts()
        return self._latest
