"""What all towns share: the calendar, the interventions and the results."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

import mesa
import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach._arrays import Floats, Ints
from sirteach.agents.parts.clocked_model import ClockedModel
from sirteach.agents.parts.collecting import OneRowADay, counts_collector
from sirteach.agents.parts.event_log import AWAY, NOBODY, Record
from sirteach.agents.parts.population import Population, States
from sirteach.agents.parts.runs import as_trajectory, check_size
from sirteach.model.groups import check_group
from sirteach.model.interventions import Intervention, Lockdown, put_off
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.model.trajectory import Trajectory


class BaseTown(ClockedModel):
    """A Mesa model of a scenario, in which one step is one day.

    `rng` or `seed` makes the run repeatable. Other keywords change the scenario, as in `beta=0.4`.

    `day` is the number of whole days run so far, `counts` has the people in each compartment now,
    and `ever_infected` is the first cases plus all infections so far.
    """

    max_population: ClassVar[int]
    counts: dict[str, int]
    ever_infected: int
    day = 0
    _collector: mesa.DataCollector | None = None
    _collecting: OneRowADay | None = None

    # Mesa's tools read this signature. SolaraViz on 3.3 needs the very name `kwargs`, and if `seed`
    # stood here, batch_run on 3.5 would overwrite the seeds in a user's parameters.
    def __init__(self, scenario: Scenario, rng: Any = None, **kwargs: Any) -> None:
        seed = kwargs.pop("seed", None)
        if rng is not None and seed is not None:
            raise TypeError("rng and seed are two names for the same thing. Pass one of them.")
        if "person_class" in kwargs:
            raise TypeError(
                "person_class is not an argument. Set it in a subclass of Town:\n\n"
                "class MyTown(st.Town):\n    person_class = MyPerson"
            )
        check_scenario(scenario)
        scenario = scenario.replace(**kwargs) if kwargs else scenario
        self.check_size(scenario)
        rng = seed if rng is None else rng
        is_stream = isinstance(rng, np.random.Generator | np.random.SeedSequence)
        self.__dict__.pop("_scenario", None)  # a subclass may have set it already
        super().__init__(rng if is_stream else _checks.seed(rng))
        self._scenario, self._cells = scenario, scenario.flow_table.cells
        self._populate(Population(scenario, self.rng))
        self._vaccinate_if_due(scenario.interventions)
        self._rows: Any = []  # a list, or an array if the days were all run in one go

    @property
    def scenario(self) -> Scenario:
        """What the town was made from, with any interventions added since."""
        return self._scenario

    @scenario.setter
    def scenario(self, new: Scenario) -> None:
        old = vars(self).get("_scenario")  # Mesa 3.5 first puts a scenario of its own here
        if isinstance(old, Scenario):
            if old != check_scenario(new).replace(days=old.days, interventions=old.interventions):
                raise ValueError(
                    "A town's network and rates are fixed when it is made, so make a new town from "
                    "the new scenario. In mid-run, town.intervene(st.Lockdown(...)) cuts contacts, "
                    "and a subclass of Town can change who meets whom in its pick_contact."
                )
            if new.days != old.days:
                self.running = self.day < new.days
            self._timers.pause_at = self.now  # so that a lockdown can start this very moment
        self._scenario = new

    @property
    def datacollector(self) -> mesa.DataCollector:
        """Mesa's collector of the counts. It has a row for each day, as will one put here."""
        # Collecting is a good part of a fast run's time, so it starts when first asked for.
        if self._collector is None:
            self._collector = counts_collector(BaseTown.trajectory(self).to_frame())
            self._collecting = OneRowADay(self._collector, self.day, redo=True)
        return self._collector

    @datacollector.setter
    def datacollector(self, collector: mesa.DataCollector) -> None:
        if collector is not self._collector:
            self._collector, self._collecting = collector, OneRowADay(collector, self.day)

    @classmethod
    def check_size(cls, scenario: Scenario) -> None:
        """Refuse a scenario that this kind of town could not hold."""
        check_size(scenario, cls.__name__, cls.max_population)

    def step(self) -> None:
        """Live through one day. Inside it, everything happens at its own time."""
        self._live_until(self.day + 1)
        self._collect()

    def run(self) -> Trajectory:
        """Step to the scenario's last day, and return the whole course."""
        for _ in self._live_each_day():
            pass
        return self.trajectory()

    def run_until(self, end_time: float) -> None:
        """Live until that time, which may be in the middle of a day."""
        end = _checks.number("end_time", end_time, self.now, advice="That time has passed.")
        if math.isclose(end, round(end), abs_tol=1e-9):  # ten tenths of a day must make a day
            end = round(end)
        while self.day + 1 <= end:
            self._step_or_explain()
        self._live_until(end)

    def intervene(self, intervention: Intervention) -> None:
        """Add a lockdown or a vaccination in mid-run. It may start today, or later."""
        self.scenario.replace(interventions=[intervention])  # which checks it
        begins = intervention.start if isinstance(intervention, Lockdown) else intervention.day
        if begins < self.day:
            raise ValueError(
                f"It is day {self.day} in this town, and day {begins:g} has passed. "
                f"Start the intervention on day {self.day} or later."
            )
        if begins < self.now:  # earlier today, so it is put down for this moment
            intervention = put_off(intervention, self.now)
        measures = [*self.scenario.interventions, intervention]
        self.scenario = self.scenario.replace(interventions=measures)
        self._vaccinate_if_due([intervention])

    def trajectory(self) -> Trajectory:
        """The counts on each day so far."""
        days, rows = range(self.day + 1), self._daily_rows()
        return as_trajectory(type(self), self.scenario, days, rows, self._run_notes())

    def states(self, day: float | None = None) -> States:
        """Each person's compartment, as its place in `disease.compartments`: now, or on `day`.

        It is -1 for someone who had left the town, or had not yet joined it.
        """
        order = self.scenario.disease.compartments
        places = [*map(order.index, self._cells.compartment.values()), AWAY]
        return np.array(places, dtype=np.int8)[self._cells_on(day)]

    def members(self, group: str, day: float | None = None) -> Ints:
        """The numbers of the people in that group or species: now, or on `day`."""
        names = self._cells.parts[check_group("group", group, self._cells.parts)]
        return np.flatnonzero(np.isin(self._cells_on(day), [self._cells.place[n] for n in names]))

    def infections(self) -> pd.DataFrame:
        """Who was infected when and by whom, in order. Only a contact has an infector.

        In a town with groups or species, "group" says which each person was in at the time.
        """
        people, times, infectors, cells = self._record().infections().in_order()
        known = pd.arrays.IntegerArray(infectors, mask=infectors == NOBODY)
        table = pd.DataFrame({"person": people, "day": times, "infector": known})
        if self.scenario.flow_table.has_parts:
            parts = pd.Categorical(list(self._cells.part.values()), list(self._cells.parts))
            table["group"] = parts[cells]
        return table

    def secondary_cases(self) -> Ints:
        """How many people each row of `infections` has gone on to infect so far."""
        parents = self._record().infections().in_order().parents()
        return np.bincount(parents[parents != NOBODY], minlength=len(parents))

    def __getstate__(self) -> dict[str, Any]:
        """A copy that is made in the middle of a step has that step still to take."""
        return {**super().__getstate__(), "steps": min(self.steps, self.day)}

    def _cells_on(self, day: float | None) -> States:
        advice = f"The town has lived {self.now:g} days: call its run() or step() first."
        time = self.now if day is None else _checks.number("day", day, 0, self.now, advice)
        return self._record().states(time)

    def _live_each_day(self, times: Floats | None = None) -> Iterator[object]:
        """Go to the last day, and yield as each passes. It will be counted at `times` too."""
        while self.day < self.scenario.days:
            self._step_or_explain()
            yield self.day

    def _live_until(self, end: float) -> None:
        """Go on to midnight at the latest, with a pause for each timer and change of the rules."""
        self._between_steps()
        if self.now == self.day < end:  # until this moment, today's row could be changed by hand
            self._rows = self._rows if isinstance(self._rows, list) else self._rows.tolist()
            self._rows[self.day :] = [self._row()]
        while self.now < end:
            measures = self._scenario.interventions
            change = min(end, self._scenario.flow_table.next_change(self.now))
            self._advance(self.now, self._timers.pause_by(change))
            self.now = float(self._timers.pause_at)
            if self.now == change:
                self._arrive(measures)
            if self._timers.waiting:
                self._timers.run_due(self.now)

    def _arrive(self, measures: tuple[Intervention, ...]) -> None:
        """Do what the calendar has down for this moment."""
        if self.now == self.day + 1:
            self.day += 1
            if self.day >= self._scenario.days:
                self.running = False
        self._vaccinate_if_due(measures)

    def _vaccinate_if_due(self, measures: Iterable[Intervention]) -> None:
        for source, target, share in self._scenario.flow_table.vaccinations(self.now, measures):
            self._vaccinate(source, target, share)

    def _step_or_explain(self) -> None:
        before = self.day
        self.step()
        if self.day == before:
            raise TypeError(
                f"{type(self).__name__}.step() did not move the day on. "
                "Call super().step() inside it, before or after your own rule."
            )

    def _daily_rows(self) -> Any:
        if self.now != self.day:
            return self._rows
        if isinstance(self._rows, list):
            return [*self._rows[: self.day], self._row()]
        self._rows[self.day] = self._row()
        return self._rows

    def _between_steps(self) -> None:
        if self._timers.waiting:
            self._timers.run_due(self.now)
        self._collect()

    def _collect(self) -> None:
        if self._collecting is not None and self.now == self.day:
            self._collecting.catch_up(self)

    # Each kind of town keeps its people in its own way, and supplies the rest.

    def _run_notes(self) -> Iterable[str]:
        return ()

    def _row(self) -> list[int]:
        raise NotImplementedError

    def _populate(self, population: Population) -> None:
        raise NotImplementedError

    def _advance(self, start: float, end: float) -> None:
        raise NotImplementedError

    def _vaccinate(self, source: str, target: str, share: float) -> None:
        raise NotImplementedError

    def _record(self) -> Record:
        raise NotImplementedError
