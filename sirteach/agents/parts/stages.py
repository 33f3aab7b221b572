"""The disease as one person lives it: how long each stage lasts, and what a contact does."""

import math
from dataclasses import dataclass
from math import log1p
from random import Random

import numpy as np

from sirteach._arrays import Floats, Ints
from sirteach.model.table.flow_table import FlowTable


@dataclass(frozen=True)
class Stage:
    """Life in one compartment."""

    leaving_rate: float
    shape: float  # of the stay's gamma distribution: 1 is the ODE's exponential, infinity is fixed
    exits: dict[str, float]  # the chance of each compartment that can come next
    contact_rate: float  # contacts a day that could pass the disease on
    # For the compartment of the person met, the chance of each one that they may be sent to.
    outcomes: dict[str, dict[str, float]]

    @property
    def mean_stay(self) -> float:
        return 1 / self.leaving_rate if self.leaving_rate else math.inf

    def stays(self, count: int, rng: np.random.Generator) -> Floats:
        """Days that each of `count` people spends here."""
        if math.isinf(self.shape) or math.isinf(self.mean_stay):
            return np.full(count, self.mean_stay)
        if self.shape == 1:
            stays = rng.standard_exponential(count)  # the same law, drawn faster
            stays *= self.mean_stay
            return stays
        return rng.gamma(self.shape, self.mean_stay / self.shape, count)


# Life after leaving the town, in which nothing happens.
GONE = Stage(leaving_rate=0.0, shape=1.0, exits={}, contact_rate=0.0, outcomes={})


def waiting_time(rate: float, random: Random, shape: float = 1.0) -> float:
    """A random wait whose mean is 1 / rate days. It is exponential, unless it has another shape."""
    if not rate:
        return math.inf
    if shape == 1.0:
        return -log1p(-random.random()) / rate  # random.expovariate, written out for speed
    return 1 / rate if math.isinf(shape) else random.gammavariate(shape, 1 / rate / shape)


def stages(table: FlowTable, shapes: dict[str, float]) -> dict[str, Stage]:
    """The stage for each compartment of a plain town, in the disease's order."""
    return {name: _stage(table, name, shapes.get(name, 1.0)) for name in table.cells.names}


def pick(chances: dict[str, float], random: Random) -> str | None:
    """One key, each with its chance; None with whatever chance is left over."""
    luck = random.random()
    for name, chance in chances.items():
        luck -= chance
        if luck < 0:
            return name
    return None


def pick_many(chances: dict[str, float], count: int, rng: np.random.Generator) -> Ints:
    """`pick` for `count` people: places among the keys, and one past the last for None."""
    bounds = np.cumsum(list(chances.values()))
    if math.isclose(bounds[-1], 1):
        bounds[-1] = 1  # rounding must leave no chance over
    return np.searchsorted(bounds, rng.random(count), side="right")


def random_rows(rows: int, count: int, rng: np.random.Generator) -> Ints:
    """That many independent picks from 0 to `rows` - 1; quicker than `rng.integers`."""
    picks = rng.random(count)
    picks *= rows
    return picks.astype(np.int64)


def _stage(table: FlowTable, name: str, shape: float) -> Stage:
    leaving: dict[str, float] = {}
    infecting: dict[str, dict[str, float]] = {}
    for row in table.rows:
        if row.by == name:
            targets = infecting.setdefault(row.source, {})
            targets[row.target] = targets.get(row.target, 0) + row.rate
        elif row.source == name and not row.by:
            leaving[row.target] = leaving.get(row.target, 0) + row.rate

    # Contacts come at the rate for the easiest kind of person to infect; others escape some.
    contact_rate = max((sum(targets.values()) for targets in infecting.values()), default=0.0)
    leaving_rate = sum(leaving.values())
    return Stage(
        leaving_rate=leaving_rate,
        shape=shape,
        exits={target: rate / leaving_rate for target, rate in leaving.items()},
        contact_rate=contact_rate,
        outcomes={
            met: {target: rate / contact_rate for target, rate in targets.items()}
            for met, targets in infecting.items()
        },
    )
