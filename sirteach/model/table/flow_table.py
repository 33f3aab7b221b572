"""The flow table is the one reading of a scenario.

The solvers, R0, the algebra, both towns and the fit are all built on its rows, and never on a
disease's own flows. That is why they cannot come to disagree about what a disease means.
"""

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from sirteach.model.changing_rates import Seasonal, Stepwise, repeats
from sirteach.model.disease import Disease, reachable
from sirteach.model.groups import Groups, is_value
from sirteach.model.interventions import (
    Intervention,
    Lockdown,
    contact_level,
    is_repeated,
    vaccinated_share,
)
from sirteach.model.table.cells import ARRIVED, BORN, DIED, INFECTED, Cells, Tally
from sirteach.model.table.formulas import evaluate, names_in
from sirteach.model.table.rows import Flow, Outline, outlines, vital_kinds
from sirteach.model.table.seasons import mean_and_season, mean_over_cycle

LONG_RUN = 1e300  # a time after every lockdown that ever ends


class FlowTable:
    """A row for each way to move: an `Infection` gives one for each compartment in its `by`.

    `rows` has the rates that R0 uses: as on day 0, or the mean of a rate that repeats. `at(time)`
    has those in force. A flow whose rate is always zero has no row, so SIRS with xi = 0 has the
    table of SIR. Without `rates` every row's rate is 1, which is enough to see a disease's shape.
    `population` is the people on day 0: a number, or one for each group or species.

    Examples
    --------
    >>> import sirteach as st
    >>> table = FlowTable(st.SIR, {"beta": 0.5, "gamma": 0.1}, population=1000)
    >>> [row[:7] for row in table.rows]
    [('S', 'I', 'beta', 0.5, 'I', 1000, True), ('I', 'R', 'gamma', 0.1, None, 1, False)]
    """

    def __init__(
        self,
        disease: Disease,
        rates: Mapping[str, Any] | None = None,
        population: Any = 1,
        interventions: Iterable[Intervention] = (),
        groups: Groups | None = None,
    ) -> None:
        self.disease, self.groups, self.interventions = disease, groups, tuple(interventions)
        kinds = vital_kinds(disease)
        self.cells = Cells(disease, groups, kinds)
        is_by_part = isinstance(population, Mapping)
        self.sizes = dict(population) if is_by_part else dict.fromkeys(self.cells.parts, population)
        self.is_open, self.has_parts = bool(kinds), "" not in self.sizes
        self.has_one_size = not (self.is_open or self.has_parts)  # so that N is just a number
        one_size = self.sizes[""] if self.has_one_size else None
        self.outlines = list(outlines(disease, groups, self.cells, one_size))
        moves = groups.moves.items() if groups else ()
        self._rates = {f"{a} to {b}": rate for (a, b), rate in moves if is_value(rate)}
        self._rates |= rates or {}
        by_group = (
            each.values() if isinstance(each, dict) else [each] for each in self._rates.values()
        )
        values = [value for each in by_group for value in each]
        self.changing = [value for value in values if isinstance(value, Seasonal | Stepwise)]
        self._steps = [each for each in self.changing if isinstance(each, Stepwise)]
        self._in_force: dict[tuple[Any, ...], list[Flow]] = {}
        if rates is None:
            self._set_rows(each.row for each in self.outlines)
        else:
            rows = ((each, self._steady(each, 0.0)) for each in self.outlines)
            self._set_rows(row for each, row in rows if row.rate != 0 or self.changes(each))

    @property
    def is_plain(self) -> bool:
        """Whether this is a closed town of one kind of people, whose rates stay as they are."""
        return self.has_one_size and not self.changing

    @property
    def has_cycles(self) -> bool:
        """Whether a rate repeats, so that a figure for the long run takes its mean."""
        return any(map(repeats, self.changing))

    @property
    def has_pulses(self) -> bool:
        """Whether a vaccination repeats."""
        return any(map(is_repeated, self.interventions))

    @property
    def sizes_change(self) -> bool:
        """Whether anyone joins or leaves the town, or one of its groups."""
        return self.is_open or bool(self.groups and self.groups.moves)

    @property
    def population(self) -> Any:
        """The people on day 0 whom a summary counts."""
        return sum(self.sizes[part] for part in self.cells.summed)

    def at(self, time: float) -> list[Flow]:
        """The rows from that time to the next change. A lockdown cuts only contacts."""
        lockdowns = (each for each in self.interventions if isinstance(each, Lockdown))
        key = (
            *(each.at(time) for each in self._steps),
            *(e.start <= time < e.end for e in lockdowns),
        )
        if key not in self._in_force:
            rows = (
                (self._seasonal(each, time) for each in self.outlines)
                if self.changing
                else self.rows
            )
            self._in_force[key] = self._locked_down(rows, time)
        return self._in_force[key]

    def held_at(self, time: float) -> "FlowTable":
        """A table that keeps for ever the rates of that very moment."""
        return self.holding(row.at(time) for row in self.at(time))

    def in_the_long_run(self) -> "FlowTable":
        """A table with each rate at its last step or its mean, and any lockdown that never ends."""
        rows = (self._steady(each, LONG_RUN) for each in self.outlines)
        return self.holding(self._locked_down(rows, LONG_RUN))

    def next_change(self, time: float) -> float:
        """The first later time at which a rate steps, or an intervention begins or ends."""
        calendar = (*self.interventions, *self._steps)
        return min((each._next_change(time) for each in calendar), default=math.inf)

    def spells(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """Cut the time from `start` to `end` into spells within which no rule changes."""
        while start < end:
            yield start, (start := min(self.next_change(start), end))

    def vaccinations(
        self, time: float, measures: Iterable[Intervention] | None = None
    ) -> list[tuple[str, str, float]]:
        """Who is vaccinated at exactly that time: from which cell, to which, and what share."""
        cells, measures = self.cells, self.interventions if measures is None else tuple(measures)
        return [
            (cells.susceptible[part], cells.name(str(self.disease.immune), part), share)
            for part in cells.summed
            if measures and (share := vaccinated_share(measures, time, part))
        ]

    def effects(self, row: Flow) -> list[tuple[str | Tally, int]]:
        """What rises and falls by one when one person takes this row: cells, totals and tallies."""
        cells, ends = self.cells, [(row.source, -1), (row.target, 1)]
        found: list[tuple[str | Tally, int]] = [(name, sign) for name, sign in ends if name]
        before, after = (cells.part.get(name) for name, _ in ends)
        if before != after:
            parts = ((before, -1), (after, 1))
            found += [(cells.total[part], sign) for part, sign in parts if part is not None]
        if before is None or after is None:
            kind = DIED if after is None else BORN if row.by else ARRIVED
            found.append(((kind, before or after or ""), 1))
        if row.is_infection:
            found.append(((INFECTED, after or ""), 1))
        return found

    def for_one_person(self, row: Flow) -> float:
        """The most times a day that the row can happen to one person, or be caused by one."""
        if row.source and row.by and row.divisor == 1:  # a rate for each pair of people
            part = self.cells.part
            return row.ceiling * float(max(self.sizes[part[row.source]], self.sizes[part[row.by]]))
        return row.ceiling if row.source or row.by else 0.0

    def changes(self, outline: Outline, how: Callable[[Any], bool] = lambda _: True) -> bool:
        """Whether this row's rate has a season or steps, of that kind."""
        values = self._values(outline).values()
        return any(isinstance(value, Seasonal | Stepwise) and how(value) for value in values)

    @cached_property
    def has_loop(self) -> bool:
        """Whether a person can come back to a cell that they have left, as in SIS."""
        order: TopologicalSorter[str] = TopologicalSorter()
        for source, target in self._arrows:
            order.add(target, source)
        try:
            order.prepare()
        except CycleError:
            return True
        return False

    @cached_property
    def can_reinfect(self) -> bool:
        """Whether one person can be infected twice, so that infections are not people."""
        infections = [row for row in self.rows if row.is_infection]
        ill = [*self.cells.carriers, *(row.target for row in infections)]
        return not self.after(*ill).isdisjoint(row.source for row in infections)

    @property
    def has_final_size(self) -> bool:
        """False where new people, or a second infection, can keep a disease going for ever."""
        return not (self.entries or self.can_reinfect)

    def after(self, *cells: str) -> set[str]:
        """Where someone in these cells is, or can ever come to be."""
        return reachable(cells, self._arrows)

    def _set_rows(self, rows: Iterable[Flow]) -> None:
        self.rows = list(rows)
        self.contacts = [row for row in self.rows if row.source and row.by]
        self.moves = [row for row in self.rows if row.source and not row.by]  # deaths too
        self.entries = [row for row in self.rows if not row.source]  # births and arrivals
        self.from_outside = [row for row in self.moves + self.entries if row.is_infection]
        self._arrows = {(r.source, r.target) for r in self.rows if r.source and r.target}

    def holding(self, rows: Iterable[Flow]) -> "FlowTable":
        """The same town with these rows, whose rates never change."""
        table = copy.copy(self)
        table.changing, table._steps, table._in_force = [], [], {}
        table.interventions = tuple(e for e in self.interventions if not isinstance(e, Lockdown))
        table._set_rows(row for row in rows if np.any(row.rate != 0))
        for name in ("has_loop", "can_reinfect"):
            vars(table).pop(name, None)
        return table

    def _values(self, outline: Outline) -> dict[str, Any]:
        given = {name: self._rates[name] for name in names_in(outline.row.formula)}
        return {n: v[outline.group] if isinstance(v, dict) else v for n, v in given.items()}

    def _steady(self, outline: Outline, time: float) -> Flow:
        row, values = outline.row, self._values(outline)
        values |= {
            n: v.at(time) for n, v in values.items() if isinstance(v, Stepwise) and not v.repeat
        }
        if not any(map(repeats, values.values())):
            return self._filled(outline, values)
        if row.formula in values:
            return row._replace(rate=row.rate * values[row.formula].mean)
        return row._replace(rate=row.rate * mean_over_cycle(row.formula, tuple(values.items())))

    def _seasonal(self, outline: Outline, time: float) -> Flow:
        given = self._values(outline).items()
        return self._filled(
            outline, {n: v.at(time) if isinstance(v, Stepwise) else v for n, v in given}
        )

    def _filled(self, outline: Outline, values: dict[str, Any]) -> Flow:
        row, season = outline.row, None
        is_algebra = any(hasattr(value, "free_symbols") for value in values.values())
        if is_algebra or isinstance(values.get(row.formula), float):
            rate = evaluate(row.formula, values)
        else:
            rate, season = mean_and_season(row.formula, tuple(values.items()))
        return row._replace(rate=rate * row.rate, season=season)

    def _locked_down(self, rows: Iterable[Flow], time: float) -> list[Flow]:
        part, found = self.cells.part, []
        for row in rows:
            if row.source and row.by and self.interventions:
                level = contact_level(self.interventions, time, part[row.source], part[row.by])
                row = row if level == 1 else row._replace(rate=row.rate * level)
            found += [row] * (row.rate != 0)
        return found


def ever_occupied(rows: Iterable[Flow], at_first: Iterable[str]) -> set[str]:
    """The cells that come to hold people. A strain that nobody has is never caught."""
    needs = [({row.source, row.by} - {None} if row.source else set(), row.target) for row in rows]
    found = set(at_first)
    while new := {target for cells, target in needs if target and cells <= found} - found:
        found |= new
    return found
