"""Count the ODE and the agents at the same moments, close enough together to miss nothing."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import mesa
import numpy as np

from sirteach._arrays import Floats
from sirteach.agents.ensemble import Ensemble
from sirteach.agents.simulation import ensemble_at
from sirteach.comparison.take_off import can_shift, major_outbreaks
from sirteach.model.scenario import MAX_DAYS, Scenario
from sirteach.model.trajectory import Trajectory

SPACING = 0.01  # of the time since the outbreak began, or since the rules last changed
MOST_MOMENTS, MOST_COUNTS = 3_000, 20_000_000


def moments(ode: Trajectory, runs: int) -> Floats:
    """Every day, and many times between. An outbreak can be over in an hour or take a year."""
    scenario, peak = ode.scenario, ode.peak.day
    first = 0.02 / max(1, sum(map(scenario.flow_table.for_one_person, scenario.flow_table.rows)))
    changes, between = [], [np.empty(0)]
    for start, end in scenario.flow_table.spells(0.0, scenario.days):
        changes.append(start)
        if (last := min(end - start, 1 / SPACING)) > first:
            count = round(math.log(last / first) / SPACING)
            between.append(start + np.geomspace(first, last, count))
        if start < peak < end:
            between.append(peak + (peak - start) * np.linspace(-0.05, 0.05, 100))
    extra = np.concatenate(between)
    room = min(MOST_MOMENTS, MOST_COUNTS // (runs * ode._table.shape[1]))
    extra = extra[extra < scenario.days][:: len(extra) // max(room, 1) + 1]
    return np.unique(np.concatenate([np.arange(scenario.days + 1), changes, extra]))


def like(ode: Trajectory, runs: Iterable[Trajectory]) -> Ensemble:
    """The same runs, at the times of `ode` alone."""
    return Ensemble([run._redone(ode, run._table[run.t.searchsorted(ode.t)]) for run in runs])


@dataclass(frozen=True)
class Sampler:
    """Makes runs that can be set beside `ode`, for the comparison itself and for its controls."""

    ode: Trajectory
    major_only: bool
    workers: int | None
    progress: bool

    def run(
        self, scenario: Scenario, town: type[mesa.Model], runs: int, seed: int | None
    ) -> Ensemble:
        times = self.ode.t
        if self.major_only and can_shift(scenario):
            # A late starter is moved earlier, so it needs days to spare at its end.
            days = min(scenario.days * 3 // 2, MAX_DAYS)
            times = np.append(times, np.arange(scenario.days + 1, days + 1))
            scenario = scenario.replace(days=days)
        return ensemble_at(times, scenario, runs, seed, town, self.workers, self.progress)

    def shown(self, runs: Ensemble, town: type[mesa.Model]) -> list[Trajectory]:
        """All the runs, or the major outbreaks if only those were asked for."""
        return major_outbreaks(runs, self.ode, town) if self.major_only else list(runs)
