"""A run of the event loop, which keeps only its infections and can be played again for the rest.

A log of every birth, recovery and death would be several times the size of the record of
infections, and few runs are ever asked for it. The same seed and the same orders give the same run.
"""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sirteach._arrays import Floats, Ints
from sirteach.agents.fast.engine import Engine
from sirteach.agents.parts.event_log import Infections
from sirteach.agents.parts.population import Population, States
from sirteach.model.table.flow_table import FlowTable


class Order(NamedTuple):
    """A call to make on the engine at that time."""

    time: float
    method: str
    arguments: tuple[Any, ...]


class History:
    def __init__(self, population: Population) -> None:
        self._population, self._seed = population, int(population.rng.integers(2**63))
        self._orders: list[Order] = []
        self._rows, self._now = population.table.at(0.0), 0.0
        self._ready: Engine | None = Engine(population, self._seed)
        self._sampled = (np.empty(0), np.empty((0, len(population.table.cells.columns)), np.int64))

    def counts(self) -> list[int]:
        return self._engine().counts()

    def advance(self, start: float, end: float, table: FlowTable, steady_until: float) -> None:
        rows = table.at(start)
        if rows is not self._rows and rows != self._rows:
            self._give(Order(start, "follow", (rows,)))
        # If Ctrl-C stops it half-way, the engine is dropped, and is made again when next needed.
        engine, self._ready, self._rows = self._engine(), None, rows
        _finish(self._play(engine, [], np.array([float(end)])))
        self._ready, self._now = engine, end

    def vaccinate(self, time: float, source: str, target: str, share: float) -> None:
        self._give(Order(time, "vaccinate", (source, target, share)))

    def run_through(self, table: FlowTable, last_day: int, times: Floats) -> Iterator[float]:
        """Go from day 0 to the last in one go, counting at those times. It yields its progress."""
        orders, rows = [], self._rows
        for start, end in table.spells(0.0, last_day):
            if (new := table.at(start)) is not rows and new != rows:
                orders.append(Order(start, "follow", (rows := new,)))
            orders += [Order(end, "vaccinate", each) for each in table.vaccinations(end)]
        engine, self._ready = self._engine(), None
        yield from self._play(engine, orders, times, keep=True)
        self._ready, self._rows, self._now = engine, rows, float(last_day)
        self._orders += orders

    def states(self, time: float) -> States:
        if time == self._now:
            return self._engine().states()
        if not self._engine().keeps_moves:
            self._ready = self._replay(np.array([self._now]), keep_moves=True)
        return self._engine().log.states(time)

    def infections(self) -> Infections:
        return self._engine().log.infections()

    def counts_at(self, times: Floats) -> Ints:
        if not np.isin(times, self._sampled[0]).all():
            self._replay(times)
        known, counts = self._sampled
        return counts if np.array_equal(times, known) else counts[known.searchsorted(times)]

    def _engine(self) -> Engine:
        if self._ready is None:
            self._ready = self._replay(np.array([self._now]))
        return self._ready

    def _give(self, order: Order) -> None:
        engine, self._ready = self._engine(), None
        getattr(engine, order.method)(order.time, *order.arguments)
        self._orders.append(order)
        self._ready, self._sampled = engine, (np.empty(0), self._sampled[1])

    def _replay(self, times: Floats, keep_moves: bool = False) -> Engine:
        engine = Engine(self._population, self._seed, keep_moves)
        # A copy, since the compiled loop takes neither a read-only array nor a slice with gaps.
        _finish(self._play(engine, self._orders, np.array(times, dtype=float), keep=True))
        return engine

    def _play(
        self, engine: Engine, orders: list[Order], times: Floats, keep: bool = False
    ) -> Iterator[float]:
        counts = np.empty((len(times), self._sampled[1].shape[1]), np.int64)
        cuts = pairwise([0, *times.searchsorted([order.time for order in orders]), len(times)])
        for (first, last), order in zip(cuts, [*orders, None], strict=True):
            yield from engine.sample(times[first:last], counts[first:last])
            if order is not None:  # the counts for its own moment are those just after it
                yield from engine.sample(np.array([float(order.time)]), np.empty((1, 0), np.int64))
                getattr(engine, order.method)(order.time, *order.arguments)
        if keep:
            self._sampled = (times, counts)


def _finish(work: Iterator[float]) -> None:
    deque(work, maxlen=0)
