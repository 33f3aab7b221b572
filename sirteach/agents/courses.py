"""Everyone's course of illness, drawn in advance, for a disease that runs one way."""

from graphlib import TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from sirteach.agents.residents import Residents
from sirteach.agents.rules import Ints, pick_many
from sirteach.trajectory import Floats


class Courses:
    """For each compartment, how many days after infection each person would enter and leave it.

    Infinity means never. A course does not depend on when the infection comes, which is what
    lets `Race` move an infection earlier without drawing anything again.
    """

    def __init__(self, residents: Residents) -> None:
        self._residents = residents
        disease, stages = residents.disease, residents.stages
        self.enter: dict[str, Floats] = {}
        self.leave: dict[str, Floats] = {}
        self._start()
        after = {name: stage.exits for name, stage in stages.items()}
        for name in reversed(list(TopologicalSorter(after).static_order())):
            if name in self.enter and stages[name].exits:
                self._pass_through(name)

        spreading = [n for n in disease.infectious if n in self.enter and stages[n].contact_rate]
        self.top_rate = max((stages[name].contact_rate for name in spreading), default=0.0)
        self._strengths = {name: stages[name].contact_rate / self.top_rate for name in spreading}

    def spreads(self, people: Ints, age: Floats) -> NDArray[np.bool_]:
        """Which contacts, drawn at the top rate, are real, `age` days after the infection."""
        real = np.zeros(len(people), dtype=bool)
        for name, strength in self._strengths.items():
            here = self.enter[name][people] <= age
            if name in self.leave:
                here &= age < self.leave[name][people]
            if strength < 1:
                here &= self._residents.rng.random(len(people)) < strength
            real |= here
        return real

    def may_spread(self, people: Ints, age: Floats) -> NDArray[np.bool_]:
        """Who is infectious, or will be, `age` days after their infection."""
        may = np.zeros(len(people), dtype=bool)
        for name in self._strengths:
            comes = np.isfinite(self.enter[name][people])
            may |= comes & (age < self.leave[name][people]) if name in self.leave else comes
        return may

    def _start(self) -> None:
        residents = self._residents
        caught, first = residents.disease.infections[0].target, residents.disease.infectious[0]
        self.enter[caught] = np.zeros(residents.population)
        if first != caught:  # as in SEIR, whose first cases start in I
            self.enter[caught][residents.first_cases] = np.inf
            self.enter[first] = np.full(residents.population, np.inf)
            self.enter[first][residents.first_cases] = 0

    def _pass_through(self, name: str) -> None:
        stage, rng = self._residents.stages[name], self._residents.rng
        leave = self.leave[name] = stage.stays(self._residents.population, rng)
        leave += self.enter[name]
        choices = pick_many(stage.exits, len(leave), rng) if len(stage.exits) > 1 else None
        for choice, target in enumerate(stage.exits):
            arrive = leave if choices is None else np.where(choices == choice, leave, np.inf)
            earlier = self.enter.get(target)
            self.enter[target] = arrive if earlier is None else np.minimum(earlier, arrive)
