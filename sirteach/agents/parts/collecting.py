"""Keep a town's Mesa `DataCollector` at one row a day, whoever calls it and however often."""

import warnings
from typing import Any

import mesa
import pandas as pd

from sirteach.agents.parts.portable import PortableDict


class OneRowADay:
    """Takes the place of one collector's `collect`. A second call at one time replaces the first.

    The town's own calls go through `catch_up`.
    """

    def __init__(self, collector: mesa.DataCollector, day: int, redo: bool = False) -> None:
        self._collector, self._redo = collector, redo
        has_today = any(len(column) == day + 1 for column in self._columns())
        self._latest: float | None = day if has_today else None
        collector.collect = self

    def __call__(self, town: Any) -> None:
        if self._latest == town.now:
            for column in self._columns():
                del column[-1:]
        self._latest = town.now
        # Mesa 3.3 labels agents' rows with `steps`, which is a day ahead early in a step.
        steps, town.steps = town.steps, town.day if town.now == town.day else town.now
        try:
            type(self._collector).collect(self._collector, town)
        finally:
            town.steps = steps
        if hasattr(self._collector, "_collection_steps") and not self._collector.model_reporters:
            self._collector._collection_steps.append(town.now)  # or batch_run would see no rows

    def catch_up(self, town: Any) -> None:
        """Collect today's row, unless it is there already."""
        if self._latest == town.now and not self._redo:
            return
        columns = self._columns()
        rows = max(map(len, columns), default=0)
        try:
            self(town)
        except Exception as error:
            if town.day:
                raise
            # A reporter may well divide by the day, or read something that the first step sets.
            for column in columns:
                column += [None] * (rows + 1 - len(column))
            warnings.warn(
                f"A reporter failed on day 0, so that row has gaps: {error}", stacklevel=2
            )

    def _columns(self) -> list[list[Any]]:
        columns = list(getattr(self._collector, "model_vars", {}).values())
        times = getattr(self._collector, "_collection_steps", None)  # Mesa 3.5 has these
        return columns if times is None else [*columns, times]


def counts_collector(so_far: pd.DataFrame) -> mesa.DataCollector:
    """A collector of the counts, as it would be if it had been collecting since day 0."""
    collector = mesa.DataCollector({n: lambda town, n=n: town.counts[n] for n in so_far})
    for name, column in collector.model_vars.items():
        column += so_far[name].tolist()
    if hasattr(collector, "_collection_steps"):
        collector._collection_steps += map(float, range(len(so_far)))
    return collector


def make_portable(collector: mesa.DataCollector) -> None:
    """Reporters are often lambdas, and Mesa turns even an attribute's name into one."""
    for name in ("model_reporters", "agent_reporters", "agenttype_reporters"):
        setattr(collector, name, PortableDict(getattr(collector, name)))
