"""The two sliders for a town's people, of which one follows the other."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from sirteach.model.scenario import Scenario
from sirteach.widgets.parts import controls
from sirteach.widgets.parts.pacing import LOCK

FIRST_CASES = controls.round_numbers(1, 1_000)
SPARE_RUNG = 700


class SizeSliders:
    """Population and first cases. As the town grows, the first cases keep their share of it.

    But a single first case stays single, because the user chose it for its own sake.
    """

    def __init__(
        self, scenario: Scenario, largest: int, quietly: Callable[[], AbstractContextManager[None]]
    ) -> None:
        sizes = controls.round_numbers(100, largest)
        self.population = controls.ladder("Population (people)", scenario.population, sizes)
        self.infected = controls.ladder(
            "First cases (people)", scenario.infected, _rungs(scenario.infected)
        )
        self._quietly, self._is_following = quietly, False
        self._remember()
        self.population.observe(self._follow, "value")
        self.infected.observe(self._remember, "value")

    def read(self) -> tuple[int, int]:
        """The population and the first cases."""
        population, infected = self.population.value, self.infected.value
        if infected > population:
            raise ValueError(
                f"A town of {population:,} cannot have {infected:,} first cases. "
                "Lower the first cases, or raise the population."
            )
        return population, infected

    def set(self, scenario: Scenario) -> None:
        with self._quietly():
            self.population.value = scenario.population
            self._offer(scenario.infected)
        self._remember()

    def _remember(self, _change: object = None) -> None:
        if not self._is_following:
            count = self.infected.value
            self._share = None if count <= 1 else count / self.population.value

    def _follow(self, _change: object) -> None:
        if self._share is not None and self._share <= 1:
            with LOCK, self._quietly():
                self._offer(max(1, round(self._share * self.population.value)))

    def _offer(self, count: int) -> None:
        self._is_following = True
        with self.infected.hold_sync():
            self.infected.options = controls.rung_options(count, _rungs(count))
            self.infected.value = count
        self._is_following = False


def _rungs(count: int) -> list[int]:
    """The round numbers and one more, because Voilà misses a change in the number of options."""
    return [*FIRST_CASES, SPARE_RUNG if count in FIRST_CASES else count]
