"""The town to run: its people are rows of NumPy arrays."""

from sirteach.agents.base_town import BaseTown
from sirteach.agents.event_log import Record
from sirteach.agents.fast.contact_batches import ContactBatches
from sirteach.agents.fast.shortest_paths import ShortestPaths, runs_one_way
from sirteach.agents.population import Population
from sirteach.model.interventions import spells


class FastTown(BaseTown):
    """A town that follows the same rules as `Town`, for every disease, and runs far faster.

    It has no `mesa.Agent` objects, but it still follows individuals: see `states` and
    `infections`. To change how a person behaves, subclass `Town` instead.
    """

    max_population = 10_000_000

    @property
    def counts(self) -> dict[str, int]:  # type: ignore[override]
        """People in each compartment now."""
        return dict(zip(self.scenario.disease.compartments, self._latest[:-1], strict=True))

    @property
    def ever_infected(self) -> int:  # type: ignore[override]
        """The first cases plus all infections so far."""
        return self._latest[-1]

    def _method(self, population: Population) -> ShortestPaths | ContactBatches:
        return (
            ShortestPaths(population) if runs_one_way(self.scenario) else ContactBatches(population)
        )

    def _populate(self, population: Population) -> None:
        self._people = self._method(population)
        self._steady_until = 0.0  # the next change of rules, as far as is known
        self._latest = self._people.counts()

    def _advance(self, start: float, end: float, contact_level: float) -> None:
        if end > self._steady_until:
            horizon = self.scenario.days if end <= self.scenario.days else 2 * end
            _, self._steady_until = spells(self.scenario.interventions, start, horizon)[0]
        self._people.advance(start, end, contact_level, self._steady_until)
        self._latest = self._people.counts()

    def _vaccinate(self, time: float, share: float) -> None:
        self._people.vaccinate(time, share)
        self._latest = self._people.counts()

    def _record(self) -> Record:
        return self._people if isinstance(self._people, ShortestPaths) else self._people.log

    def _row(self) -> list[int]:
        return self._latest
