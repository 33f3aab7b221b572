"""The flow table's rows as the flat arrays that the event loop reads."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from sirteach._arrays import Floats
from sirteach.agents.fast.event_loop import NONE, ONE, Channels, Forces, Personal, Rows, Seasons
from sirteach.agents.parts.population import Population
from sirteach.model.table.cells import INFECTED
from sirteach.model.table.rows import Flow

Cause = tuple[int, int]  # the places of a row's `by`, and of 1 over its divisor


class RuleBook:
    """The rules for one spell."""

    def __init__(self, population: Population, rows: Sequence[Flow]) -> None:
        self._population, self._table, cells = population, population.table, population.table.cells
        sizes = (each for name in cells.totals for each in (name, ("per", name)))
        self._place = {name: k for k, name in enumerate([*cells.columns, *sizes], start=1)}
        self._sums: dict[Cause, list[tuple[int, float]]] = defaultdict(list)
        self.sums = 0
        alike: dict[tuple[str, Any], list[Flow]] = defaultdict(list)
        for row in rows:
            is_meeting = population.has_personal_contacts and row.by
            alike[row.source, row.by if is_meeting else bool(row.by)].append(row)
        self._ordered = [row for each in alike.values() for row in each]
        channels = [self._channel(each) for each in alike.values()]
        self.personal = self._personal(list(alike.values()), channels)
        members = [[], *alike.values(), *[[]] * (len(channels) - len(alike))]
        is_sure = np.array([len(each) == 1 and not each[0].season for each in members])
        rates, *others = _columns([(0.0, ONE, ONE, ONE), *channels], 4)
        source, by, per = map(_ints, others)
        seasons = list(dict.fromkeys(row.season for row in self._ordered if row.season))
        waves = _columns([wave for each in seasons for wave in each.waves], 3)
        reach = np.zeros(len(members))
        self.channels = Channels(_floats(rates), source, by, per, _starts(members), is_sure, reach)
        self.rows, self.forces = self._rows(seasons), self._forces()
        self.seasons = Seasons(_starts([each.waves for each in seasons]), *map(_floats, waves))

    @property
    def arrays(self) -> tuple[Channels, Rows, Seasons, Forces, Personal]:
        """The event loop's first arguments."""
        return self.channels, self.rows, self.seasons, self.forces, self.personal

    def add_up_forces(self, count: Floats) -> None:
        """Work the sums out afresh, so that rounding errors never pile up."""
        forces = self.forces
        if self.sums:
            forces.value[:] = count[forces.by] * count[forces.per]
            terms = np.repeat(forces.value, np.diff(forces.first_term)) * forces.weight
            first = len(self._place) + 1
            count[first : first + self.sums] = np.bincount(forces.sum_place - first, terms)

    def _at(self, name: Any) -> int:
        return self._place.get(name, ONE)

    def _cause(self, row: Flow) -> Cause:
        return self._at(row.by), self._at(("per", row.divisor))

    def _channel(self, rows: list[Flow]) -> list[Any]:
        """Its rate, source, by and per."""
        source, causes = self._at(rows[0].source), {self._cause(row) for row in rows}
        if len(causes) == 1:
            return [sum(_scaled(row, row.ceiling) for row in rows), source, *causes.pop()]
        self.sums += 1
        for row in rows:
            self._sums[self._cause(row)].append(
                (len(self._place) + self.sums, _scaled(row, row.ceiling))
            )
        return [1.0, source, len(self._place) + self.sums, ONE]

    def _personal(self, alike: list[list[Flow]], channels: list[list[Any]]) -> Personal:
        """Switch off the channels that are reached through an alarm or a meeting instead."""
        population, width = self._population, len(self._table.cells.names) + 1
        stay, exits, meeting_rate = np.zeros(width), _ints([NONE] * width), 0.0
        outcomes = _ints([NONE] * width**2 * population.has_personal_contacts)
        for number, (rows, channel) in enumerate(zip(alike, channels, strict=True), start=1):
            rate, source, by, _ = channel
            if rows[0].by and population.has_personal_contacts:
                outcomes[by * width + source], meeting_rate = number, max(meeting_rate, rate)
                channel[0] = 0.0
            elif not rows[0].by and rows[0].source in population.timed:
                stay[source], exits[source], channel[0] = 1 / rate, number, 0.0
        if not meeting_rate:
            return Personal(stay, exits, NONE, 0.0, outcomes)
        # Everyone makes contacts, ill or not, so that these can be drawn beforehand.
        channels.append([meeting_rate * population.size * population.total_activity, ONE, ONE, ONE])
        return Personal(stay, exits, len(channels), meeting_rate, outcomes)

    def _rows(self, seasons: list[Any]) -> Rows:
        lines = []
        for row in self._ordered:
            infections, tally, sizes = NONE, NONE, {-1: NONE, 1: NONE}
            for name, sign in self._table.effects(row):
                if name in self._table.cells.totals:
                    sizes[sign] = self._place[name]
                elif isinstance(name, tuple) and name[0] == INFECTED:
                    infections = self._place[name]
                elif isinstance(name, tuple):
                    tally = self._place[name]
            season = seasons.index(row.season) + 1 if row.season else NONE
            ends, (by, per) = (self._at(row.source), self._at(row.target)), self._cause(row)
            lines.append((*ends, by, infections, per, season, tally, sizes[-1], sizes[1]))
        rates = _floats(_scaled(row, row.rate) for row in self._ordered)
        return Rows._make([*map(_ints, _columns(lines, 9)), rates])

    def _forces(self) -> Forces:
        causes, touched, users = list(self._sums), [], defaultdict(list)
        for number, cause in enumerate(causes):
            for place in cause:
                users[place].append(number)
        for row in self._ordered:
            moved = {self._place[name] for name, _ in self._table.effects(row)}
            moved |= {self._at(("per", name)) for name, _ in self._table.effects(row)} - {ONE}
            touched.append(sorted({number for place in moved for number in users[place]}))
        sum_places, weights = _columns([term for each in self._sums.values() for term in each], 2)
        return Forces(
            _starts(touched),
            _ints(cause for each in touched for cause in each),
            _ints(by for by, _ in causes),
            _ints(per for _, per in causes),
            np.zeros(len(causes)),
            _starts(list(self._sums.values())),
            _ints(sum_places),
            _floats(weights),
        )


def _scaled(row: Flow, rate: float) -> float:
    """A divisor that never changes goes into the rate."""
    return rate if isinstance(row.divisor, str) else float(rate / row.divisor)


def _columns(lines: Sequence[Any], width: int) -> list[Any]:
    return list(zip(*lines, strict=True)) or [()] * width


def _starts(lists: Sequence[Sequence[Any]]) -> Any:
    """Where each list begins when all are laid end to end, and where the last one ends."""
    return _ints(accumulate(map(len, lists), initial=0))


def _ints(values: Iterable[int]) -> Any:
    return np.fromiter(values, np.uint32)  # with no sign, numba need not check for negative places


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, np.float64)
