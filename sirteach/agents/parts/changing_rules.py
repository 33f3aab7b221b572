"""A `Town`'s stages where the rates do not hold still: with seasons, steps, births or groups.

A person plans their next contact or move at a ceiling of its rate. When the moment comes, it
happens with the chance that the true rate then bears to that ceiling, and otherwise nothing does.
That is exact, and is called thinning. A ceiling has to be made anew only when a rate steps, or
when a group has grown or shrunk by a tenth.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING, Any

from sirteach.agents.parts.stages import pick, waiting_time
from sirteach.model.table.rows import Flow

if TYPE_CHECKING:
    from sirteach.agents.parts.registry import Registry


class ChangingRules:
    """It also has an alarm of its own in the town's queue, for the next birth or arrival."""

    _wakes_at = inf

    def __init__(self, town: "Registry", shapes: dict[str, float]) -> None:
        self.town, self.table = town, town._population.table
        self.stages = {n: ChangingStage(self, shapes.get(n, 1.0)) for n in self.table.cells.names}
        self._rows: Sequence[Flow] = self.table.at(0.0)
        self._set_ceilings(self.table.sizes)

    def follow(self, rows: Sequence[Flow]) -> None:
        if rows is not self._rows and rows != self._rows:
            self._rows = rows
            self._plan_afresh()

    def check_size(self, part: str) -> None:
        if not self.fewest[part] <= max(1, self.size(part)) <= self.most[part]:
            self._plan_afresh()

    def size(self, part: str) -> int:
        return len(self.town._seats[part])

    def wait(self) -> None:
        wait = waiting_time(self._entry_rate, self.town.random)
        self.town.queue.wake(self, self.town.now + wait)  # type: ignore[arg-type]

    def _wake(self) -> None:
        town, totals = self.town, self.table.cells.totals
        rates = (
            row.at(town.now).rate * (self.size(totals[row.by]) if row.by else 1)
            for row in self._entries
        )
        chances: dict[Any, float] = {k: rate / self._entry_rate for k, rate in enumerate(rates)}
        chosen: Any = pick(chances, town.random)
        self.wait()
        if chosen is not None:
            town._welcome(self._entries[chosen])

    def _set_ceilings(self, sizes: dict[str, int]) -> None:
        self.most = {part: size + 1 + size // 10 for part, size in sizes.items()}
        self.fewest = {part: max(1, size - 1 - size // 10) for part, size in sizes.items()}
        by_person: dict[str, list[Flow]] = defaultdict(list)
        for row in self._rows:
            by_person[row.source and (row.by or row.source)].append(row)
        for name, stage in self.stages.items():
            stage.take(by_person[name])
        self._entries, totals = by_person[""], self.table.cells.totals
        self._entry_rate = sum(
            r.ceiling * (self.most[totals[r.by]] if r.by else 1) for r in self._entries
        )

    def _plan_afresh(self) -> None:
        """An exponential wait has no memory, so it can be drawn again at the new rate."""
        before = {stage: (stage.leaving_rate, stage.contact_rate) for stage in self.stages.values()}
        self._set_ceilings({part: self.size(part) for part in self.table.sizes})
        new_stays = {stage for stage, rates in before.items() if stage.leaving_rate != rates[0]}
        new_waits = {stage for stage, rates in before.items() if stage.contact_rate != rates[1]}
        for people in self.town._seats.values() if new_stays or new_waits else ():
            for person in people:
                if person._stage in new_stays:
                    person._begin_stay()
                elif person._stage in new_waits:
                    person._wait()
        self.wait()


class ChangingStage:
    """Like a `Stage`, but its rates are ceilings, and its chances are those of this moment."""

    def __init__(self, rules: ChangingRules, shape: float) -> None:
        self._rules, self.shape = rules, shape
        self.outcomes = self  # for `outcomes.get(cell)`

    def take(self, rows: list[Flow]) -> None:
        """Follow these rows: the moves out of this cell, and the infections that it causes."""
        rules = self._rules
        self._exits = [row for row in rows if not row.by]
        self.leaving_rate = sum(row.ceiling for row in self._exits)
        self._infections: dict[str, list[Flow]] = defaultdict(list)
        for row in filter(lambda row: row.by, rows):
            self._infections[row.source].append(row)
        # Contacts with a group come at the rate for the easiest kind of person in it to infect.
        self._meeting: dict[str, float] = defaultdict(float)
        for cell, infections in self._infections.items():
            part = rules.table.cells.part[cell]
            rate = sum(
                row.ceiling * self._reach(row, rules.most.get, rules.fewest.get)
                for row in infections
            )
            self._meeting[part] = max(self._meeting[part], rate)
        self.contact_rate = sum(self._meeting.values())
        self.groups_met = {part: rate / self.contact_rate for part, rate in self._meeting.items()}

    @property
    def exits(self) -> dict[str, float]:
        chances: dict[str, float] = defaultdict(float)
        for row in self._exits:
            chances[row.target] += row.at(self._rules.town.now).rate / self.leaving_rate
        return chances

    def get(self, cell: str) -> dict[str, float] | None:
        """The chance of each compartment that a contact sends someone in that cell to."""
        if cell not in self._infections:
            return None
        rules, cells = self._rules, self._rules.table.cells
        chances: dict[str, float] = defaultdict(float)
        for row in self._infections[cell]:
            rate = row.at(rules.town.now).rate * self._reach(row, rules.size, rules.size)
            chances[cells.compartment[row.target]] += rate / self._meeting[cells.part[cell]]
        return chances

    def _reach(self, row: Flow, size_met: Any, own_size: Any) -> float:
        """One case infects rate S / divisor a day, so meets rate N / divisor of that group."""
        table = self._rules.table
        met, own = table.cells.part[row.source], table.cells.totals.get(row.divisor)
        if own == met or table.has_one_size:
            return 1.0
        return float(size_met(met) / (1 if own is None else max(1, own_size(own))))
