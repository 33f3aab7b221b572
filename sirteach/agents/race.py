"""FastTown's method for a disease that is caught once, in one way, as SIR and SEIR are.

Each person is infected by the earliest contact to reach them, so infection times are the lengths
of shortest paths. Within a window of time, contacts are drawn for all the infectious at once.
Those newly reached get contacts too, at offsets from their own infection. If someone turns out
to be reached earlier, their contacts move earlier with them, until nothing changes. No time is
ever rounded, so the law is exactly that of `Town`.
"""

import math

import numpy as np

from sirteach.agents.courses import Courses
from sirteach.agents.history import NOBODY, Infections
from sirteach.agents.mixing import Mixing
from sirteach.agents.residents import Residents, States
from sirteach.agents.rules import Ints
from sirteach.disease import Disease, has_loop
from sirteach.trajectory import Floats

# The newly infected draw contacts for a whole window, so a long one would waste most of them.
CONTACTS_PER_WINDOW = 2
FIRST_HORIZON = 128


def runs_one_way(disease: Disease) -> bool:
    """Whether being infected earlier can only make a person infect others earlier."""
    routes = {(flow.source, flow.target) for flow in disease.infections}
    healthy = (disease.susceptible, disease.immune)
    healthy_move_on = any(flow.source in healthy for flow in disease.transitions)
    return len(routes) == 1 and not healthy_move_on and not has_loop(disease.flows)


class Race:
    def __init__(self, residents: Residents) -> None:
        self._residents, self._rng = residents, residents.rng
        self._courses = Courses(residents)
        # Infinity: still susceptible. Minus infinity: immune, so that no contact is early enough.
        self._infected_at = np.full(residents.population, np.inf)
        self._infected_at[residents.first_cases] = 0
        self._infected_at[residents.immune] = -np.inf
        self._infector = np.full(residents.population, NOBODY, dtype=np.int32)
        self._made_immune = [(0.0, residents.immune)]
        self.ever_infected = len(residents.first_cases)
        self._immune = len(residents.immune)
        # Both lists may hold people who no longer belong, whose contacts come to nothing.
        self._spreaders = residents.first_cases
        self._targets = np.arange(residents.population)
        self._reopen_calendar(FIRST_HORIZON)
        self._today = 0

    def counts(self) -> list[int]:
        """People in each compartment at the end of the day being lived."""
        counts: list[int] = self._tally.tolist()
        counts[0] = self._susceptible
        if self._immune:
            counts[self._residents.place[str(self._residents.disease.immune)]] += self._immune
        return counts

    def advance(self, start: float, end: float, contact_level: float) -> None:
        self._turn_to(math.ceil(end))
        rate = self._courses.top_rate * contact_level
        windows = math.ceil((end - start) * rate / CONTACTS_PER_WINDOW)
        for window in range(1, windows + 1):
            if not self._susceptible or not len(self._spreaders):
                return
            until = end if window == windows else start + CONTACTS_PER_WINDOW / rate
            self._prune(start)
            self._admit(self._run_window(start, until, rate))
            start = until

    def vaccinate(self, time: float, share: float) -> None:
        chosen = self._residents.share_of(np.flatnonzero(self._infected_at == np.inf), share)
        self._infected_at[chosen] = -np.inf
        self._made_immune.append((time, chosen))
        self._immune += len(chosen)

    def states(self, time: float) -> States:
        place = self._residents.place
        states = np.zeros(self._residents.population, dtype=np.int8)
        cases = self._cases()
        for name, enter in self._courses.enter.items():
            here = self._infected_at[cases] + enter[cases] <= time
            if name in self._courses.leave:
                here &= time < self._infected_at[cases] + self._courses.leave[name][cases]
            states[cases[here]] = place[name]
        for when, people in self._made_immune:
            if when <= time and len(people):
                states[people] = place[str(self._residents.disease.immune)]
        return states

    def infections(self) -> Infections:
        cases = self._cases()
        return Infections(cases, self._infected_at[cases], self._infector[cases].astype(np.int64))

    @property
    def _susceptible(self) -> int:
        return self._residents.population - self.ever_infected - self._immune

    def _cases(self) -> Ints:
        return np.flatnonzero(np.isfinite(self._infected_at))

    def _run_window(self, start: float, end: float, rate: float) -> Ints:
        """Settle every infection from `start` to `end`, and return those infected."""
        sources, targets, waits = self._draw_contacts(self._spreaders, end - start, rate)
        times = start + waits
        real = np.flatnonzero(self._courses.spreads(sources, times - self._infected_at[sources]))
        fresh, moved = self._reach(sources[real], targets[real], times[real], end)

        infected = [fresh]
        sources, targets, waits = sources[:0], targets[:0], waits[:0]
        while moved:
            if len(fresh):
                more = self._draw_contacts(fresh, end - start, rate)
                real = np.flatnonzero(self._courses.spreads(more[0], more[2]))
                sources = np.concatenate([sources, more[0][real]])
                targets = np.concatenate([targets, more[1][real]])
                waits = np.concatenate([waits, more[2][real]])
            fresh, moved = self._reach(sources, targets, self._infected_at[sources] + waits, end)
            infected.append(fresh)
        return np.concatenate(infected)

    def _draw_contacts(self, people: Ints, span: float, rate: float) -> tuple[Ints, Ints, Floats]:
        """Who meets whom after what wait, over `span` days."""
        residents = self._residents
        if type(residents.mixing) is Mixing:
            # When anyone meets anyone, only contacts that land on a target need be drawn.
            share = len(self._targets) / residents.population
            sources = residents.contact_makers(people, rate * span * share)
            targets = residents.any_of(self._targets, len(sources))
        else:
            sources = residents.contact_makers(people, rate * span)
            targets = residents.mixing.partners(sources, self._rng)
        return sources, targets, span * self._rng.random(len(sources))

    def _reach(self, sources: Ints, targets: Ints, times: Floats, end: float) -> tuple[Ints, bool]:
        """Keep each target's earliest time. Return those first reached, and whether any moved."""
        before = self._infected_at[targets]
        sooner = np.flatnonzero(times < np.minimum(before, end))
        if not len(sooner):
            return sooner, False
        targets, times = targets[sooner], times[sooner]
        np.minimum.at(self._infected_at, targets, times)
        won = np.flatnonzero(self._infected_at[targets] == times)
        targets, winners = targets[won], sooner[won]
        self._infector[targets] = sources[winners]
        return targets[before[winners] == np.inf], True

    def _admit(self, infected: Ints) -> None:
        if len(infected):
            self.ever_infected += len(infected)
            self._spreaders = np.concatenate([self._spreaders, infected])
            self._book(infected, self._today)

    def _prune(self, now: float) -> None:
        """Shorten a list once enough of it is stale to repay the work."""
        if len(self._targets) > 1.5 * self._susceptible:
            self._targets = self._targets[
                np.flatnonzero(self._infected_at[self._targets] == np.inf)
            ]
        place = self._residents.place
        carriers = sum(self._tally[place[name]] for name in self._residents.disease.carriers)
        if len(self._spreaders) > 2 * carriers:
            age = now - self._infected_at[self._spreaders]
            self._spreaders = self._spreaders[self._courses.may_spread(self._spreaders, age)]

    # The calendar holds each day's change in each compartment, so that nobody is counted twice.

    def _reopen_calendar(self, horizon: int, today: int = 0) -> None:
        self._calendar = np.zeros((horizon + 1, len(self._residents.place)), dtype=np.int64)
        self._book(self._cases(), today)

    def _turn_to(self, day: int) -> None:
        if day >= len(self._calendar) - 1:
            self._reopen_calendar(4 * day, day)
        elif day > self._today:
            self._tally += self._calendar[day]
        self._today = day

    def _book(self, people: Ints, today: int) -> None:
        """Enter these people's future moves. The last row takes all beyond the horizon."""
        infected_at, rows = self._infected_at[people], len(self._calendar)
        for ages, sign in ((self._courses.enter, 1), (self._courses.leave, -1)):
            for name, age in ages.items():
                days = np.ceil(np.minimum(infected_at + age[people], rows - 1)).astype(np.int64)
                column = self._residents.place[name]
                self._calendar[:, column] += sign * np.bincount(days, minlength=rows)
        self._tally = self._calendar[: today + 1].sum(axis=0)
