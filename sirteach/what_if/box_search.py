"""The lowest and the highest value of many functions at once, over a box of rates.

The corners are not enough. On a given day the curve is low if beta is small, since the wave has
not come yet, and low again if beta is large, since it has gone. The highest value lies between.

So the search starts from a grid. At each point it looks one step each way along every axis, moves
uphill if it can, and otherwise halves the step. A target is one figure, such as I on day 30, to be
made as high or as low as possible. All the targets walk on one lattice, so they share their solves,
and a hill that is too narrow for the grid is climbed as soon as any of them steps on it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain, product

import numpy as np

from sirteach._arrays import Floats, Ints

Point = tuple[int, ...]
# The points to look around next, each with the targets that have walked there.
Walkers = dict[Point, list[Ints]]

LATTICE = 2**20  # steps across the box: a power of two, so that every halved step lands on it
GRID_STEPS = {1: 64, 2: 8, 3: 4}  # by the number of sides; a box with more has two steps a side
MAX_STORED_VALUES = 30_000_000


def grid_size(sides: int) -> int:
    """The solves that the starting grid takes."""
    return int((GRID_STEPS.get(sides, 2) + 1) ** sides)


def _both_ways(figures: Floats) -> Floats:
    """A height for each target. The lowest of a figure is found as the highest of minus it."""
    return np.concatenate([figures, -figures], axis=-1)


class BoxSearch:
    """The extremes of `measure`, which takes a value for each rate and gives an array of figures.

    `box` has a row (low, high) for each rate. `known` has rows of figures that are reached
    somewhere in the box, and the result is never narrower than those.
    """

    def __init__(self, measure: Callable[[Floats], Floats], box: Floats, known: Floats) -> None:
        self._measure, self._box = measure, box
        self._records = _both_ways(known).max(axis=0)
        self.solves = 0
        self._at = lru_cache(MAX_STORED_VALUES // known.shape[1])(self._solve)
        self._tolerance = np.full(len(self._records), np.inf)
        self._walkers: Walkers = defaultdict(list)
        # A rate with only one value gives the box no side.
        self._sides = np.flatnonzero(box[:, 0] < box[:, 1]).tolist()
        self._spacing = LATTICE // GRID_STEPS.get(len(self._sides), 2)
        ticks = range(0, LATTICE + 1, self._spacing)
        every_target = np.arange(len(self._records))
        for point in product(*(ticks if low < high else [0] for low, high in box)):
            self._at(point)
            self._walkers[point].append(every_target)

    @property
    def extremes(self) -> Floats:
        """Two rows: the lowest that each figure has been, and the highest."""
        high, minus_low = np.split(self._records, 2)
        return np.array([-minus_low, high])

    def refine(self, tolerance: Floats, budget: int) -> bool:
        """Walk until no figure can gain its `tolerance`. False if the solves run out first."""
        self._tolerance, step = np.tile(tolerance, 2), self._spacing
        while self._walkers and step:
            settled: Walkers = defaultdict(list)
            while self._walkers:
                if self.solves + 2 * len(self._sides) > budget:
                    return False
                point = next(iter(self._walkers))
                targets = np.unique(np.concatenate(self._walkers.pop(point)))
                for best, its_targets in self._look_around(point, step, targets):
                    (settled if best == point else self._walkers)[best].append(its_targets)
            self._walkers, step = settled, step // 2
        return True

    def _look_around(self, point: Point, step: int, targets: Ints) -> Iterator[tuple[Point, Ints]]:
        """The best point within a step, for each target that might still beat its record."""
        lines = [self._line(point, side, step) for side in self._sides]
        near = [point, *chain.from_iterable(lines)]
        heights = _both_ways(np.array([self._at(each) for each in near]))[:, targets]
        best, top = heights.argmax(axis=0), heights.max(axis=0)
        with np.errstate(invalid="ignore"):  # R0 can be infinite
            # A hill cannot rise between three points by more than their second difference.
            bend = abs(heights[1::3] - 2 * heights[2::3] + heights[3::3]).sum(axis=0)
            hope = top + bend + (top - heights[0])  # a climb may go on as it began
        hopeful = hope > self._records[targets] + self._tolerance[targets]
        for place in np.unique(best[hopeful]):
            yield near[place], targets[hopeful & (best == place)]

    def _line(self, point: Point, side: int, step: int) -> list[Point]:
        """Three points a step apart: around this one, or inward from it if it is at a wall."""
        middle = min(max(point[side], step), LATTICE - step)
        return [(*point[:side], middle + move, *point[side + 1 :]) for move in (-step, 0, step)]

    def _solve(self, point: Point) -> Floats:
        share = np.array(point) / LATTICE
        figures = self._measure((1 - share) * self._box[:, 0] + share * self._box[:, 1])
        heights = _both_ways(figures)
        with np.errstate(invalid="ignore"):
            gained = np.flatnonzero(heights - self._records > self._tolerance)
        if len(gained):
            self._walkers[point].append(gained)
        self._records = np.maximum(self._records, heights)
        self.solves += 1
        return figures
