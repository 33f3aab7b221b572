"""FastTown's method for a disease that is caught once, in one way, as SIR and SEIR are.

Each person is infected by the earliest contact to reach them, so infection times are the lengths
of shortest paths. Within a window of time, contacts are drawn for all the infectious at once.
Those newly reached get contacts too, at offsets from their own infection. If someone turns out
to be reached earlier, their contacts move earlier with them, until nothing changes. No time is
ever rounded, so the law is exactly that of `Town`.

Windows need not be days, so the town is run ahead to the next intervention and then read off day
by day. An intervention added in mid-run throws the unseen future away, and it is run afresh.
"""

import math
from functools import partial

import numpy as np

from sirteach._arrays import Floats, Ints
from sirteach.agents.fast.natural_history import NaturalHistories, done_by_day
from sirteach.agents.fast.spreaders import NO_CONTACTS, Contacts, Spreaders, Targets, joined
from sirteach.agents.parts.event_log import NOBODY, Infections, how_many_by
from sirteach.agents.parts.population import Population, States, share_of
from sirteach.model.interventions import contact_level
from sirteach.model.scenario import Scenario
from sirteach.model.table.flow_table import FlowTable

# A window's length changes only the speed. A long one wastes contacts, on people already infected
# and after its end; a short one is all overhead, unless it holds a good number of contacts.
USUAL_CONTACTS_EACH, MOST_CONTACTS_EACH = 0.5, 1.5
CONTACTS_WORTH_A_WINDOW = 4_000
MOST_CONTACTS = 64_000  # more would not fit in the processor's cache


def runs_one_way(scenario: Scenario) -> bool:
    """Whether being infected earlier can only make a person infect others earlier."""
    table, disease = scenario.flow_table, scenario.disease
    routes = {(row.source, row.target) for row in table.rows if row.is_infection}
    healthy = {disease.susceptible, disease.immune}
    return (
        table.is_plain
        and len(routes) <= 1
        and all(row.source == disease.susceptible for row in table.contacts)
        and not any(row.source in healthy or row.is_infection for row in table.moves)
        and not any(row.target == disease.susceptible for row in table.rows)
        and not table.has_loop
        and scenario.susceptible + scenario.infected + scenario.removed == scenario.population
    )


class ShortestPaths:
    def __init__(self, population: Population) -> None:
        self._population = population
        self._histories = NaturalHistories(population)
        # Infinity: still susceptible. Minus infinity: immune, so that no contact is early enough.
        self._infected_at = np.full(population.size, np.inf)
        self._infected_at[population.first_cases] = 0
        self._cases = population.first_cases  # in the order of their rows in the histories
        self._links: list[Contacts] = []  # every contact, to find the infectors if asked
        self._made_immune: list[tuple[float, Ints]] = []
        self._immune = 0
        self._now = self._run_until = 0.0
        self._level = 1.0
        self._immunise(0.0, population.first_healthy)
        self._by_day = self._daily_counts(self._case_times(), last_day=0)

    def counts(self) -> list[int]:
        """People in each compartment and then the ever infected, now."""
        if self._now % 1:
            return [int(count) for count in self.counts_at(np.array([self._now]))[0]]
        return self.counts_on(int(self._now))

    def counts_on(self, day: int) -> list[int]:
        """The same for a whole day, which is no earlier than the latest vaccination."""
        row = self._by_day[day]
        if self._immune:
            population, row = self._population, row.copy()
            row[0] -= self._immune
            row[population.place[str(population.disease.immune)]] += self._immune
        return row

    def advance(self, start: float, end: float, table: FlowTable, steady_until: float) -> None:
        level = contact_level(table.interventions, start)
        if end > self._run_until or level != self._level:
            self._forget_future()
            case_times = self._run(start, steady_until, level)
            self._by_day = self._daily_counts(case_times, math.ceil(steady_until))
            self._run_until, self._level = steady_until, level
        self._now = end

    def vaccinate(self, time: float, source: str, target: str, share: float) -> None:
        self._forget_future()
        susceptible = np.flatnonzero(self._infected_at == np.inf)
        self._immunise(time, share_of(susceptible, share, self._population.rng))

    def states(self, time: float) -> States:
        states = np.zeros(self._population.size, dtype=np.int8)
        states[self._cases] = self._histories.states(self._case_times(), time)
        for when, people in self._made_immune:
            if when <= time:
                states[people] = self._population.place[str(self._population.disease.immune)]
        return states

    def infections(self) -> Infections:
        infector = np.full(self._population.size, NOBODY)
        for sources, targets, times in self._links:
            won = self._infected_at[targets] == times
            infector[targets[won]] = sources[won]
        cases = self._cases[self._case_times() <= self._now]
        # Only the group is ever read from an infection's cell, and this town has no groups.
        return Infections(
            cases, self._infected_at[cases], infector[cases], np.zeros(len(cases), np.int16)
        )

    def counts_at(self, times: Floats) -> Ints:
        population, cases = self._population, self._case_times()
        table = self._histories.counts(
            lambda ages: how_many_by(times, cases if ages is None else cases + ages[: len(cases)])
        )
        for when, people in self._made_immune:
            table[times >= when, 0] -= len(people)
            table[times >= when, population.place[str(population.disease.immune)]] += len(people)
        return table

    def _daily_counts(self, case_times: Floats, last_day: int) -> list[list[int]]:
        table = self._histories.counts(partial(done_by_day, case_times, last_day))
        rows: list[list[int]] = table.tolist()
        return rows

    def _case_times(self) -> Floats:
        return self._infected_at.take(self._cases)

    def _immunise(self, time: float, people: Ints) -> None:
        if len(people):
            self._infected_at[people] = -np.inf
            self._made_immune.append((time, people))
            self._immune += len(people)

    def _forget_future(self) -> None:
        if self._run_until > self._now:
            is_future = self._case_times() > self._now
            self._infected_at[self._cases[is_future]] = np.inf
            self._histories.reorder(np.argsort(is_future, kind="stable"))
            self._cases = self._cases[~is_future]
            past = (each.up_to(self._now) for each in self._links)
            self._links = [each for each in past if len(each.times)]
            self._run_until = self._now

    def _run(self, start: float, end: float, level: float) -> Floats:
        """Settle every infection from `start` to `end`, and return the times of all cases."""
        population, booked = self._population, 0
        # Room for everyone, filled window by window: joining the pieces later costs more.
        cases, times = np.empty(population.size, np.int64), np.empty(population.size)
        new = self._cases
        susceptible = population.size - self._immune - len(self._cases)
        targets = Targets(population)
        groups = [
            Spreaders(name, population, self._histories, targets, level)
            for name in self._histories.enter
            if population.stages[name].contact_rate * level
        ]
        while True:
            rows = slice(booked, booked + len(new))
            booked += len(new)
            cases[rows], times[rows] = new, self._infected_at.take(new)
            if start >= end or not susceptible:
                break
            for group in groups:
                group.add(new, times[rows], rows.start)
                group.prune(start)
            if not any(group.size for group in groups):
                break
            targets.prune(self._infected_at, susceptible)
            until = min(end, start + self._window(groups, targets.share))
            new = self._run_window(groups, start, until, booked)
            start, susceptible = until, susceptible - len(new)
        self._cases = cases[:booked]
        return times[:booked]

    def _window(self, groups: list[Spreaders], share: float) -> float:
        rate, listed = max(group.rate for group in groups), sum(group.size for group in groups)
        usual = USUAL_CONTACTS_EACH / max(share, listed / self._population.size)
        worthwhile = min(CONTACTS_WORTH_A_WINDOW / listed, MOST_CONTACTS_EACH) / share
        return max(min(usual, MOST_CONTACTS / listed / share), worthwhile) / rate

    def _run_window(self, groups: list[Spreaders], start: float, end: float, row: int) -> Ints:
        """Settle every infection from `start` to `end`, and return those infected.

        They take the histories from `row` on, in the order in which they are returned.
        """
        span = end - start
        contacts = joined([each.contacts(start, span) for each in groups])
        fresh = self._reach(contacts.targets, contacts.times)
        infected, follow_on = [fresh], NO_CONTACTS
        while True:
            if len(fresh):
                more = [each.first_contacts(fresh, row, span) for each in groups]
                follow_on, row = joined([follow_on, *more]), row + len(fresh)
            times = self._infected_at.take(follow_on.sources) + follow_on.times
            to_beat = np.minimum(self._infected_at.take(follow_on.targets), end)
            sooner = (times < to_beat).nonzero()[0]
            if not len(sooner):
                break
            fresh = self._reach(follow_on.targets.take(sooner), times.take(sooner))
            infected.append(fresh)
        self._links += [contacts, Contacts(follow_on.sources, follow_on.targets, times)]
        return np.concatenate(infected)

    def _reach(self, targets: Ints, times: Floats) -> Ints:
        """Keep each target's earliest time, and return, once each, those reached at last."""
        was_susceptible = self._infected_at.take(targets) == np.inf
        np.minimum.at(self._infected_at, targets, times)
        return targets.compress(was_susceptible & (self._infected_at.take(targets) == times))
