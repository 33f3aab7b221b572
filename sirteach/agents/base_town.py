"""What all towns share: the calendar, the interventions and the results."""

import itertools
import weakref
from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar

import mesa
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sirteach import _checks
from sirteach._arrays import Ints
from sirteach.agents.event_log import NOBODY, Record
from sirteach.agents.population import Population, States
from sirteach.model.interventions import Intervention, Lockdown, spells, vaccinated_share
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.model.trajectory import Trajectory

# A disease that goes round and round adds to the town's log for as long as it runs.
MAX_PERSON_DAYS_WITH_LOOPS = 500_000_000


class BaseTown(mesa.Model):
    """A Mesa model of a scenario, in which one step is one day.

    `day` is the number of days run so far, `counts` has the people in each compartment now, and
    `ever_infected` is the first cases plus all infections so far.
    """

    max_population: ClassVar[int]
    counts: dict[str, int]
    ever_infected: int

    def __init__(self, scenario: Scenario, rng: Any = None, *, seed: Any = None) -> None:
        self.check_size(check_scenario(scenario))
        if rng is not None and seed is not None:
            raise TypeError("rng and seed are two names for the same thing. Pass one of them.")
        rng = seed if rng is None else rng
        is_stream = isinstance(rng, np.random.Generator | np.random.SeedSequence)
        super().__init__(rng=rng if is_stream else _checks.seed(rng))
        self.scenario = scenario
        self.day = 0
        self._populate(Population(scenario, self.rng))
        self._vaccinate_at(0.0)
        self._rows = [self._row()]

    @property
    def scenario(self) -> Scenario:
        """What the town was made from, with any interventions added since."""
        return self._scenario

    @scenario.setter
    def scenario(self, new: Scenario) -> None:
        old = vars(self).get("_scenario")  # Mesa 3.5 first puts a scenario of its own here
        if isinstance(old, Scenario) and old != check_scenario(new).replace(
            days=old.days, interventions=old.interventions
        ):
            raise ValueError(
                "A town's people, network and rates are fixed when it is made, so make a new town "
                "from the new scenario. In mid-run, town.intervene(st.Lockdown(...)) cuts "
                "contacts, and a subclass of Town can change who meets whom in its pick_contact."
            )
        self._scenario = new

    @cached_property
    def datacollector(self) -> mesa.DataCollector:
        """Mesa's collector of the counts. It collects after each step, as will one put here."""
        # Collecting is a good part of a fast run's time, so it starts when first asked for.
        collector = mesa.DataCollector(
            {name: lambda town, name=name: town.counts[name] for name in self.counts}
        )
        for place, name in enumerate(self.counts):
            collector.model_vars[name] += [row[place] for row in self._rows]
        return collector

    @classmethod
    def check_size(cls, scenario: Scenario) -> None:
        """Refuse a scenario that this kind of town could not hold."""
        if scenario.population > cls.max_population:
            raise ValueError(
                f"population ({scenario.population:,}) is above {cls.__name__}'s limit of "
                f"{cls.max_population:,}. Scale the town down, or use st.solve: in a town so "
                "large the agents follow the ODE closely."
            )
        person_days = scenario.population * scenario.days
        if person_days > MAX_PERSON_DAYS_WITH_LOOPS and scenario.flow_table.has_loop:
            raise ValueError(
                f"population times days is {person_days:,}; for a disease with a loop the limit "
                f"is {MAX_PERSON_DAYS_WITH_LOOPS:,}. Pass fewer people or days, or use st.solve."
            )

    def step(self) -> None:
        """Live through one day. Inside it, everything happens at its own time."""
        self._rows[-1] = self._row()  # someone's state may have been set by hand since
        if self.scenario.interventions:
            for start, end in spells(self.scenario.interventions, self.day, self.day + 1):
                self._advance(start, end, self.scenario.contact_level(start))
                self._vaccinate_at(end)
        else:
            self._advance(self.day, self.day + 1, 1.0)
        self.day += 1
        self.running = self.day < self.scenario.days
        self._rows.append(self._row())
        if "datacollector" in self.__dict__:
            self.datacollector.collect(self)

    def run(self) -> Trajectory:
        """Step to the scenario's last day, and return the whole course."""
        while self.day < self.scenario.days:
            before = self.day
            self.step()
            if self.day == before:
                raise TypeError(
                    f"{type(self).__name__}.step() did not move the day on. "
                    "Call super().step() inside it, before or after your own rule."
                )
        return self.trajectory()

    def intervene(self, intervention: Intervention) -> None:
        """Add a lockdown or a vaccination in mid-run. It may start today, or later."""
        scenario = self.scenario.replace(interventions=[*self.scenario.interventions, intervention])
        begins = intervention.start if isinstance(intervention, Lockdown) else intervention.day
        if begins < self.day:
            raise ValueError(
                f"It is day {self.day} in this town, and day {begins:g} has passed. "
                f"Start the intervention on day {self.day} or later."
            )
        self.scenario = scenario
        if share := vaccinated_share([intervention], self.day):
            self._vaccinate(self.day, share)

    def trajectory(self) -> Trajectory:
        """The counts on each day so far."""
        self._rows[-1] = self._row()
        return self._as_trajectory(self.scenario, range(self.day + 1), self._rows)

    @classmethod
    def _as_trajectory(cls, scenario: Scenario, times: ArrayLike, counts: ArrayLike) -> Trajectory:
        note = f"The scenario's R0 does not allow for the rules of {cls.__name__}."
        notes = [note] * cls._has_own_rules()
        return Trajectory(scenario, times, counts, f"one run of {cls.__name__}", notes=notes)

    @classmethod
    def _has_own_rules(cls) -> bool:
        """Whether this is a user's subclass, of whose rules the ODE knows nothing."""
        return not cls.__module__.startswith("sirteach.agents.")

    def states(self, day: float | None = None) -> States:
        """Each person's compartment, as its place in `disease.compartments`: today, or on `day`."""
        advice = f"The town has lived {self.day} days: call its run() or step() first."
        time = self.day if day is None else _checks.number("day", day, 0, self.day, advice)
        return self._record().states(time)

    def infections(self) -> pd.DataFrame:
        """Who was infected when and by whom, in order. Only a contact has an infector."""
        people, times, infectors = self._record().infections().in_order()
        known = pd.arrays.IntegerArray(infectors, mask=infectors == NOBODY)
        return pd.DataFrame({"person": people, "day": times, "infector": known})

    def secondary_cases(self) -> Ints:
        """How many people each row of `infections` has gone on to infect so far."""
        parents = self._record().infections().in_order().parents()
        return np.bincount(parents[parents != NOBODY], minlength=len(parents))

    def _row(self) -> list[int]:
        return [*self.counts.values(), self.ever_infected]

    def _vaccinate_at(self, time: float) -> None:
        if share := vaccinated_share(self.scenario.interventions, time):
            self._vaccinate(time, share)

    # Each kind of town keeps its people in its own way, and supplies the rest.

    def _populate(self, population: Population) -> None:
        raise NotImplementedError

    def _advance(self, start: float, end: float, contact_level: float) -> None:
        raise NotImplementedError

    def _vaccinate(self, time: float, share: float) -> None:
        raise NotImplementedError

    def _record(self) -> Record:
        raise NotImplementedError


class _IdCounters(weakref.WeakKeyDictionary[mesa.Model, Iterator[int]]):
    """A counter of agent ids for each model, which does not keep the model alive."""

    def __getitem__(self, model: mesa.Model) -> Iterator[int]:
        return self.setdefault(model, itertools.count(1))


# Mesa 3.3 keeps these counters in a plain dict, so no model that had agents is ever freed.
if isinstance(getattr(mesa.Agent, "_ids", None), dict):
    mesa.Agent._ids = _IdCounters(mesa.Agent._ids)
