"""FastTown's method and tuning, written out for plain SIR alone, to price its generality.

It is a Mesa model that keeps who met whom, as FastTown does. It knows no other disease, no other
mixing and no interventions.
"""

import mesa
import numpy as np

import sirteach as st
from sirteach.agents.fast import shortest_paths, spreaders
from sirteach.agents.parts.stages import random_rows


class SirTown(mesa.Model):
    def __init__(self, scenario: st.Scenario, rng: int) -> None:
        super().__init__(rng=rng)
        self.size, self.beta, self.days = scenario.population, scenario.beta, scenario.days
        self.draw = np.random.Generator(np.random.SFC64(rng))
        self.stays = self.draw.standard_exponential(self.size)
        self.stays *= 1 / scenario.gamma
        self.infected_at = np.full(self.size, np.inf)
        self.cases = np.empty(self.size, dtype=np.int64)
        self.ends = np.empty(self.size)
        self.count = scenario.infected
        self.cases[: self.count] = self.draw.choice(self.size, self.count, replace=False)
        self.infected_at[self.cases[: self.count]] = 0
        self.ends[: self.count] = self.stays[: self.count]
        self.targets = np.arange(self.size)
        self.links = []

    def solve(self) -> list[int]:
        start = 0.0
        while start < self.days and self.count < self.size:
            if len(self.targets) > (1 + 2 * spreaders.PRUNING_COST) * (self.size - self.count):
                self.targets = self.targets.compress(self.infected_at.take(self.targets) == np.inf)
            share = len(self.targets) / self.size
            usual = shortest_paths.USUAL_CONTACTS_EACH / max(share, self.count / self.size)
            worth = (
                min(
                    shortest_paths.CONTACTS_WORTH_A_WINDOW / self.count,
                    shortest_paths.MOST_CONTACTS_EACH,
                )
                / share
            )
            end = min(self.days, start + max(usual, worth) / self.beta)
            self.window(start, end, self.beta * share * (end - start))
            start = end
        infected, removed = (
            np.bincount(np.ceil(np.minimum(times, self.days + 1)).astype(np.int64)).cumsum()
            for times in (self.infected_at, self.ends[: self.count])
        )
        infected = np.pad(infected, (0, self.days), mode="edge")
        return (infected[: self.days + 1] - removed[: self.days + 1]).tolist()

    def window(self, start: float, end: float, mean: float) -> None:
        first = self.count
        sources, targets, times = self.contacts(0, mean, self.ends, start, end - start)
        self.links.append((sources, targets, times))
        self.reach(targets, times)
        sources, targets, waits, drawn = sources[:0], targets[:0], times[:0], first
        while True:
            if drawn < self.count:
                more = self.contacts(drawn, mean, self.stays, 0, end - start)
                both = zip((sources, targets, waits), more, strict=True)
                (sources, targets, waits), drawn = map(np.concatenate, both), self.count
            times = self.infected_at.take(sources) + waits
            sooner = (times < np.minimum(self.infected_at.take(targets), end)).nonzero()[0]
            if not len(sooner):
                break
            self.reach(targets.take(sooner), times.take(sooner))
        self.links.append((sources, targets, times))
        new = slice(first, self.count)
        self.ends[new] = self.infected_at.take(self.cases[new]) + self.stays[new]

    def contacts(self, low: int, mean: float, limits: np.ndarray, start: float, span: float):
        listed = self.count - low
        rows = low + random_rows(listed, self.draw.poisson(mean * listed), self.draw)
        times = start + span * self.draw.random(len(rows))
        real = (times < limits.take(rows)).nonzero()[0]
        targets = self.targets.take(random_rows(len(self.targets), len(real), self.draw))
        return self.cases.take(rows.take(real)), targets, times.take(real)

    def reach(self, targets: np.ndarray, times: np.ndarray) -> None:
        was_susceptible = self.infected_at.take(targets) == np.inf
        np.minimum.at(self.infected_at, targets, times)
        fresh = targets.compress(was_susceptible & (self.infected_at.take(targets) == times))
        self.cases[self.count : self.count + len(fresh)] = fresh
        self.count += len(fresh)


def run(scenario: st.Scenario, seed: int) -> np.ndarray:
    town = SirTown(scenario, seed)
    curve = np.array(town.solve())
    vars(town).clear()  # free the arrays now, as `simulate` does
    return curve
