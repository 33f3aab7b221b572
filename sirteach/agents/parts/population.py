"""What every town draws before day 0: who starts where, and who spreads how much."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from sirteach._arrays import Floats, Ints
from sirteach.agents.parts.mixing import mixing_for
from sirteach.agents.parts.stages import Stage, random_rows, stages
from sirteach.model.scenario import Scenario

# A cell for each person, as its place in `cells.names`. In a town with no groups, a compartment.
States = NDArray[np.signedinteger]
BLOCK = 2**20  # a large town is placed this many people at a time, which is quicker


class Population:
    """People are numbered from 0, group by group. Who starts in which compartment is random."""

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        # SFC64 is NumPy's quickest generator, and drawing is much of the work.
        self.rng = rng = np.random.Generator(np.random.SFC64(rng.integers(2**63)))
        self.disease, self.table = scenario.disease, scenario.flow_table
        self.start = scenario._start
        cells, sizes = self.table.cells, self.table.sizes
        self.size, self.place = sum(sizes.values()), cells.place
        edges = pairwise(accumulate(sizes.values(), initial=0))
        self.numbers = {part: range(*each) for part, each in zip(sizes, edges, strict=True)}
        self.blocks: list[tuple[str, range]] = []
        self._draws = [each for part in sizes for each in self._draw_start(part)]
        _, chosen, places = map(np.hstack, zip(*self._draws, strict=True))
        is_ill = np.array([name in cells.carriers for name in cells.names])[places]
        self.first_cases = np.sort(chosen[is_ill])
        self.first_healthy = chosen[~is_ill]  # in a plain town, those who are not susceptible

        self.stay_shape = scenario.period.shape if scenario.period else 1.0
        self.timed = cells.infectious if self.stay_shape != 1 else []  # whose stays have that shape
        self.mixing = mixing_for(scenario)
        # Each person's contact rate as a multiple of the mean; None where all are alike.
        self.activity = self.mixing.sociability
        if (k := scenario.dispersion) is not None:
            infectiousness = rng.gamma(k, 1 / k, self.size)
            self.activity = infectiousness * (1 if self.activity is None else self.activity)
        self.has_personal_contacts = self.mixing.has_circles or self.activity is not None

    @cached_property
    def stages(self) -> dict[str, Stage]:
        """Life in each compartment of a plain town."""
        return stages(self.table, dict.fromkeys(self.timed, self.stay_shape))

    @property
    def total_activity(self) -> float:
        return self.size if self.activity is None else float(self._marks[-1])

    def first_states(self) -> States:
        states = np.empty(self.size, dtype=np.int8 if len(self.start) < 128 else np.int16)
        for (_, numbers), (usual, chosen, places) in zip(self.blocks, self._draws, strict=True):
            states[numbers.start : numbers.stop] = usual
            states[chosen] = places
        return states

    def contact_rows(self, people: Ints, mean: float) -> Ints:
        """Each row of `people`, once for each contact made: a Poisson number with that mean."""
        if self.activity is not None:
            return np.repeat(np.arange(len(people)), self.rng.poisson(mean * self.activity[people]))
        # One draw for the total, shared out at random, has the same law and costs less.
        total = self.rng.poisson(mean * len(people))
        return random_rows(len(people), total, self.rng)

    def callers(self, count: int, rng: np.random.Generator) -> Ints:
        """Who makes each of that many contacts, in proportion to their activity."""
        if self.activity is None or not count:
            return random_rows(self.size, count, rng)
        # The search is much quicker for points in order, so they are shuffled afterwards.
        points = np.sort(rng.random(count)) * self.total_activity
        found = np.minimum(self._marks.searchsorted(points, "right"), self.size - 1)
        return rng.permutation(found).astype(np.int64)

    @cached_property
    def _marks(self) -> Floats:
        assert self.activity is not None
        return self.activity.cumsum()

    def _draw_start(self, part: str) -> Iterator[tuple[int, Ints, States]]:
        """For each block: the cell that most start in; and the others, with their cells."""
        cells, numbers = self.table.cells, self.numbers[part]
        ill = [name for name in cells.parts[part] if name in cells.carriers]
        well = [name for name in cells.parts[part] if name not in ill]
        usual = (
            cells.susceptible[part]
            if self.table.is_plain
            else max(well, key=self.start.__getitem__)
        )
        order = [name for name in ill + well if name != usual]
        left = np.array([self.start[name] for name in (*order, usual)], dtype=np.int64)
        for first in range(0, len(numbers), BLOCK):
            block = numbers[first : first + BLOCK]
            is_last = first + BLOCK >= len(numbers)
            counts = left if is_last else self.rng.multivariate_hypergeometric(left, len(block))
            left = left - counts
            chosen = self.rng.choice(len(block), counts[:-1].sum(), replace=False) + block.start
            places = np.array([self.place[name] for name in order], dtype=np.int16)
            self.blocks.append((part, block))
            yield self.place[usual], chosen, np.repeat(places, counts[:-1].tolist())


def share_of(people: Ints, share: float, rng: np.random.Generator) -> Ints:
    """That share of `people`, rounded up or down by lot so that the mean is exact."""
    count = math.floor(share * len(people) + rng.random())
    return rng.choice(people, min(count, len(people)), replace=False)
