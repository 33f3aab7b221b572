"""Everyone's course of illness, drawn in advance, for a disease that runs one way."""

from graphlib import TopologicalSorter

import numpy as np

from sirteach.agents.population import Population, States
from sirteach.agents.stages import Ints, pick_many
from sirteach.model.trajectory import Floats

# Arrays of this many numbers stay in the processor's cache.
BLOCK = 16_384


class NaturalHistories:
    """For each compartment, how many days after infection each case enters and leaves it.

    The first cases take the first rows, and each later case the next free one. Infinity means
    never. A history does not depend on when the infection comes, so `ShortestPaths` can move
    an infection earlier without drawing anything again.

    Attributes
    ----------
    enter
        None for a compartment that everyone enters at the moment of infection.
    leave
        Only for compartments that can be left.
    """

    def __init__(self, population: Population) -> None:
        self._population = population
        self.enter: dict[str, Floats | None] = {}
        self.leave: dict[str, Floats] = {}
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

    def counts(self, infected_at: Floats, last_day: int) -> list[list[int]]:
        """For each day, the people in each compartment and then the ever infected."""
        population, days = self._population, last_day + 2  # one more, for all that comes later
        table = np.zeros((days - 1, len(population.place) + 1), dtype=np.int64)
        table[:, -1] = _done_by_day(infected_at, None, days)
        table[:, 0] = population.size - table[:, -1]
        done = {
            key: table[:, -1] if age is None else _done_by_day(infected_at, age, days)
            for key, age in self._columns().items()
        }
        for name, enter in self.enter.items():
            left = done[id(self.leave[name])] if name in self.leave else 0
            table[:, population.place[name]] = done[id(enter)] - left
        rows: list[list[int]] = table.tolist()
        return rows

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
        caught, first = population.disease.infections[0].target, population.disease.infectious[0]
        self.enter[caught] = None
        if first != caught:  # as in SEIR, whose first cases start in I
            is_first = np.arange(population.size) < len(population.first_cases)
            self.enter[caught] = np.where(is_first, np.inf, 0.0)
            self.enter[first] = np.where(is_first, 0.0, np.inf)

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


def _done_by_day(infected_at: Floats, ages: Floats | None, days: int) -> Ints:
    """How many cases have reached their age by each day. The last of the days is dropped."""
    counts = np.zeros(days, dtype=np.int64)
    for first in range(0, len(infected_at), BLOCK):
        times = infected_at[first : first + BLOCK]
        day = np.ceil(times if ages is None else times + ages[first : first + len(times)])
        if day.max() >= days:
            np.minimum(day, days - 1, out=day)
        counts += np.bincount(day.astype(np.int64), minlength=days)
    return counts.cumsum()[:-1]
