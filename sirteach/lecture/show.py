"""What happens on the lecture screen from one frame to the next."""

import time

import numpy as np

from sirteach.agents.base_town import BaseTown
from sirteach.model.interventions import Lockdown
from sirteach.model.scenario import Scenario
from sirteach.widgets.parts.run_pile import Pile

RUNS = 100
FRAMES_A_RUN = 120
LOCKDOWN_DAYS = 20
# The runs that are not on screen get this much time in each frame. Each uses up at least two
# frames' worth, so that the audience can watch the pile grow.
SPARE_SECONDS = 0.06


class Show:
    """A town that plays day by day. Once its first run is over, more pile up behind it."""

    def __init__(self, scenario: Scenario, town: type[BaseTown], seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self.pile = Pile(scenario, town, self._new_seed())
        self.town = town(scenario, rng=self._new_seed())
        self._spare = 0.0

    @property
    def run_is_over(self) -> bool:
        return self.town.day >= self.town.scenario.days

    @property
    def is_over(self) -> bool:
        return self.run_is_over and len(self.pile.runs) >= RUNS

    @property
    def can_lock_down(self) -> bool:
        return not self.run_is_over and self.town.scenario.contact_level(self.town.day) == 1

    def advance(self) -> None:
        """Move on by one frame."""
        scenario = self.pile.scenario
        if self.run_is_over:
            self.town = self.pile.town(scenario, rng=self._new_seed())
            return
        self._pile_up()
        # With no case left there is nothing to watch, so the run hurries to its end.
        has_cases = any(self.town.counts[name] for name in scenario.disease.carriers)
        days = max(1, scenario.days // FRAMES_A_RUN) * (1 if has_cases else 10)
        for _ in range(min(days, scenario.days - self.town.day)):
            self.town.step()
        if self.run_is_over:
            self.pile.add(self.town.trajectory())

    def lock_down(self, reduction: float) -> None:
        """Lock down this run, the ODE and all later runs from today. Earlier runs are dropped."""
        self.town.intervene(Lockdown(self.town.day, self.town.day + LOCKDOWN_DAYS, reduction))
        self.pile = Pile(self.town.scenario, self.pile.town, self._new_seed())

    def _pile_up(self) -> None:
        # The last place on the pile is kept for the run on screen.
        if not 0 < len(self.pile.runs) < RUNS - 1:
            return
        self._spare += SPARE_SECONDS
        if self._spare > 0:
            began = time.perf_counter()
            self.pile.run_one()
            self._spare -= max(time.perf_counter() - began, 2 * SPARE_SECONDS)

    def _new_seed(self) -> int:
        return int(self._rng.integers(2**32))
