"""Each case's natural history: their path through the illness, which can be drawn in advance."""

from collections.abc import Callable
from graphlib import TopologicalSorter

import numpy as np

from sirteach._arrays import Floats, Ints
from sirteach.agents.parts.population import Population, States
from sirteach.agents.parts.stages import pick_many

# Arrays of this many numbers stay in the processor's cache.
BLOCK = 16_384


class NaturalHistories:
    """For each compartment, how many days after infection each case enters and leaves it.

    The first cases take the first rows, and each later case the next free one. Infinity means
    never. A history does not depend on when the infection comes, so `ShortestPaths` can move
    an infection earlier without drawing anything again.
    """

    def __init__(self, population: Population) -> None:
        self._population = population
        self.enter: dict[str, Floats | None] = {}  # None: everyone enters when infected
        self.leave: dict[str, Floats] = {}  # only for compartments that can be left
        self._start()
        after = {name: stage.exits for name, stage in population.stages.items()}
        for name in reversed(list(TopologicalSorter(after).static_order())):
            if name in self.enter and after[name]:
                self._pass_through(name)

    def states(self, infected_at: Floats, time: float) -> States:
        """Where each case is at that time: 0, for susceptible, before their infection."""
        rows = slice(len(infected_at))
        states = np.zeros(len(infected_at), dtype=np.int8)
        for name, enter in self.enter.items():
            here = (infected_at if enter is None else infected_at + enter[rows]) <= time
            if name in self.leave:
                here &= time < infected_at + self.leave[name][rows]
            states[here] = self._population.place[name]
        return states

    def counts(self, done_by: Callable[[Floats | None], Ints]) -> Ints:
        """A row for each time: the people in each compartment, and then the ever infected.

        `done_by(ages)` says how many cases have reached their age by each of those times.
        """
        population, infected = self._population, done_by(None)
        table = np.zeros((len(infected), len(population.place)), dtype=np.int64)
        table[:, 0], table[:, -1] = population.size - infected, infected
        columns = self._columns().items()
        done = {key: infected if ages is None else done_by(ages) for key, ages in columns}
        for name, enter in self.enter.items():
            left = done[id(self.leave[name])] if name in self.leave else 0
            table[:, population.place[name]] = done[id(enter)] - left
        return table

    def reorder(self, order: Ints) -> None:
        """Rearrange the first rows."""
        for ages in self._columns().values():
            if ages is not None:
                ages[: len(order)] = ages[order]

    def _columns(self) -> dict[int, Floats | None]:
        """Each array once, by its id: one compartment's exit is often the next one's entrance."""
        return {id(ages): ages for ages in (*self.enter.values(), *self.leave.values())}

    def _start(self) -> None:
        population = self._population
        names, contacts = population.disease.compartments, population.table.contacts
        caught = contacts[0].target if contacts else population.disease.infectious[0]
        first = population.first_states()[population.first_cases]
        self.enter[caught] = None
        if (first != population.place[caught]).any():  # as in SEIR, whose first cases start in I
            starts = np.full(population.size, population.place[caught], dtype=np.int8)
            starts[: len(first)] = first
            for place in sorted({population.place[caught], *np.unique(first).tolist()}):
                self.enter[names[place]] = np.where(starts == place, 0.0, np.inf)

    def _pass_through(self, name: str) -> None:
        stage, rng = self._population.stages[name], self._population.rng
        leave = self.leave[name] = stage.stays(self._population.size, rng)
        if (enter := self.enter[name]) is not None:
            leave += enter
        taken = pick_many(stage.exits, len(leave), rng) if len(stage.exits) > 1 else None
        for choice, target in enumerate(stage.exits):
            arrive = leave if taken is None else np.where(taken == choice, leave, np.inf)
            by_another_way = self.enter.get(target)
            if by_another_way is not None:
                arrive = np.minimum(by_another_way, arrive)
            self.enter[target] = arrive


def done_by_day(infected_at: Floats, last_day: int, ages: Floats | None) -> Ints:
    """How many cases have reached their age by each whole day. It needs no sorting."""
    days = last_day + 2  # one more, for all that comes later
    counts = np.zeros(days, dtype=np.int64)
    for first in range(0, len(infected_at), BLOCK):
        times = infected_at[first : first + BLOCK]
        day = np.ceil(times if ages is None else times + ages[first : first + len(times)])
        if day.max() >= days:
            np.minimum(day, days - 1, out=day)
        counts += np.bincount(day.astype(np.int64), minlength=days)
    return counts.cumsum()[:-1]
