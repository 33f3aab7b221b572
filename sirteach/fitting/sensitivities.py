"""The curve of any disease, with its slopes against each parameter, from one call of the solver.

The equations come from the flow table, in logarithms, so that one case in a billion is as
accurate as the peak.
"""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from sirteach._arrays import Floats
from sirteach.fitting.inputs.counted import Counted
from sirteach.fitting.parts.generation import Generation, generation_at
from sirteach.model.changing_rates import Stepwise
from sirteach.model.disease import Disease
from sirteach.model.table.flow_table import FlowTable, ever_occupied
from sirteach.model.table.formulas import evaluate, names_in
from sirteach.model.table.rows import Flow
from sirteach.model.table.seasons import mean_and_season
from sirteach.ode import logarithms

CURVE_ERROR = 3e-8
SLOPE_ERROR = 1e-4  # the slopes only steer the search, so they can be rougher
NUDGE = 1e-6  # in a logarithm, for a slope that is found by trying two values
ZERO = 1e-200  # a rate of zero has no logarithm, but this is zero to any count
MAX_COMPARTMENTS = 20


class Unsolvable(ValueError):
    """The solver cannot follow the equations at these rates."""

    def __str__(self) -> str:
        return (
            "The solver cannot follow this disease at the rates that were held or tried. Hold more "
            "of its rates, or fit a shorter stretch with cases.between(start, end)."
        )


class Spell(NamedTuple):
    """A stretch of time within which no rate steps."""

    start: float
    values: dict[str, Any]  # of the named rates
    moved: Sequence[str | None]  # the rate that each column's parameter is, in this spell


class Curve(NamedTuple):
    """The outbreak at each time, in shares of the town."""

    times: Floats
    logs: Floats  # a column for each of the model's cells
    counted: Floats  # those who are counted then, or who have taken the counted flows
    slopes: Floats  # of `counted`, with a column for each parameter that is followed


class Model:
    """A disease's flow table, cut down to what can happen and to the cells on which that depends.

    `people` is the town before any first cases, and `held` has the rates that never move.
    """

    def __init__(
        self, disease: Disease, people: Mapping[str, float], held: dict[str, Any], counted: Counted
    ) -> None:
        self.disease, self.people, self.counted = disease, dict(people), counted
        self.changing = {n: v for n, v in held.items() if not isinstance(v, float)}
        parts = disease.species or {"": disease.compartments}
        self.sizes = {part: sum(people[name] for name in parts[part]) for part in parts}
        self.size = sum(self.sizes.values())
        self.population = int(sum(people[name] for name in disease._hosts))
        table = FlowTable(disease, None, self.sizes)
        rows = [row for row in table.rows if held.get(row.formula) != 0]
        first = [disease._first_ill, disease.immune, *(n for n in people if people[n])]
        filled = ever_occupied(rows, filter(None, first))
        known = {"", None, *filled, *table.cells.totals}
        self.rows = [row for row in rows if {row.source, row.by} <= known]
        self.has_final_size = table.holding(self.rows).has_final_size

        used = {each for row in self.rows for each in (row.source, row.by, row.divisor)}
        totals = {n: table.cells.parts[p] for n, p in table.cells.totals.items() if n in used}
        used.update(disease.carriers, counted.compartments, *totals.values())
        self.cells = [name for name in table.cells.names if name in used and name in filled]
        self.totals = {n: [c for c in members if c in filled] for n, members in totals.items()}
        self.taken = [row for row in self.rows if row[:3] in counted.arrows]
        self.width = len(self.cells) + bool(counted.arrows)
        caught = next((r.target for r in self.rows if r.source == disease.susceptible and r.by), "")
        self.latent = caught if caught in {*disease.carriers} - {*disease.infectious} else None
        never_empty = (disease.susceptible, disease._first_ill)
        self.can_be_empty = np.array([n not in never_empty and not people[n] for n in self.cells])
        self._sums = tuple(tuple(self.places(each)) for each in self.totals.values())
        self._terms = self._write_terms(table)

    def _write_terms(self, table: FlowTable) -> tuple[logarithms.Term, ...]:
        """A term needs to know whether its row has a season, and any values will show that."""
        _, seasons = self.row_rates(dict.fromkeys(self.disease.rates, 0.5) | self.held_at(0))
        rows = [row._replace(season=each) for row, each in zip(self.rows, seasons, strict=True)]
        taken = [row for row in rows if row[:3] in self.counted.arrows]
        tally = ["counted flows"] * bool(self.counted.arrows)
        return (
            *logarithms.terms(table, enumerate(rows), self.cells, tally, [*self.totals], taken),
        )

    def held_at(self, day: float) -> dict[str, Any]:
        """The rates that change with time, with each `Stepwise` as it is on that day."""
        changing = self.changing.items()
        return {
            name: rate.at(day) if isinstance(rate, Stepwise) else rate for name, rate in changing
        }

    def places(self, names: Any) -> list[int]:
        """Where those of these compartments that are followed stand among the cells."""
        return [place for place, name in enumerate(self.cells) if name in names]

    def generation(self, values: Mapping[str, Any]) -> Generation:
        """How one case leads to the next at these rates."""
        rates = (*values.items(), *self.changing.items())
        return generation_at(self.disease, rates, tuple(self.sizes.items()))

    def steps(self, origin: float, end: float) -> Iterator[float]:
        """The times at which a held `Stepwise` steps. Its day 0 is the origin."""
        for rate in self.changing.values():
            day = 0.0
            while isinstance(rate, Stepwise) and (day := rate._next_change(day)) < end - origin:
                yield origin + day

    def row_rates(self, values: Mapping[str, Any]) -> tuple[list[float], list[Any]]:
        """Each row's rate when counts are shares of the town, and its season."""
        rates, seasons = [], []
        for row in self.rows:
            rate, season = self._rate(row, values)
            rates.append(max(ZERO, rate * logarithms.rate_in_shares(row, self.size)))
            seasons.append(season)
        return rates, seasons

    def effects(self) -> Floats:
        """For each row, what one person who takes it adds to each cell and to the count."""
        found = [[(n == r.target) - (n == r.source) for n in self.cells] for r in self.rows]
        counts = [[row in self.taken] for row in self.rows]
        return np.hstack([found, counts], dtype=float)[:, : self.width]

    def flows_and_slopes(self, logs: Floats, rates: Floats) -> tuple[Floats, Floats]:
        """At each time: every row's flow, and its derivative by each share."""
        names = [*self.cells, *self.totals]
        powers = np.array(
            [[(n == r.source) + (n == r.by) - (n == r.divisor) for n in names] for r in self.rows]
        )
        sizes = [np.logaddexp.reduce(logs[:, each], axis=1) for each in self._sums]
        logs = np.column_stack([logs, *sizes])
        flows = logs @ powers.T + np.log(np.maximum(rates, ZERO))
        slopes = powers * np.exp(np.minimum(flows[:, :, None] - logs[:, None], 60))
        # Each cell moves itself, and also the N that it is a part of.
        parts = np.eye(len(names), self.width)
        parts[len(self.cells) :] = 0
        for place, members in enumerate(self._sums, start=len(self.cells)):
            parts[place, members] = 1
        return np.exp(flows), slopes @ parts

    def solve(
        self,
        first: Floats,
        spells: Sequence[Spell],
        times: Floats,
        scale: float,
        earlier: tuple[int, float] | None = None,
    ) -> Curve:
        """`first` has a row for each cell: its share, and its slopes in the columns after that.

        `scale` is a share of the town that is a large count. `earlier` is the column whose
        parameter starts the outbreak sooner, and by how many days a unit.
        """
        cells, columns = len(self.cells), first.shape[1] - 1
        state = np.zeros((self.width, 1 + columns))
        state[:cells] = first / first[:, :1]
        state[:cells, 0] = np.log(first[:, 0])
        flat = np.append(state[:, 0], state[:, 1:])
        sizes = np.array([1.0] * cells + [scale] * (self.width - cells))
        errors = np.append(CURVE_ERROR * sizes, np.repeat(SLOPE_ERROR * sizes, columns))
        relative = np.where(np.arange(len(flat)) < self.width, CURVE_ERROR / 10, SLOPE_ERROR / 10)

        origin, found = spells[0].start, []
        starts = [spell.start for spell in spells]
        within = np.split(np.maximum(times, origin), times.searchsorted(starts[1:]))
        for number, (spell, wanted) in enumerate(zip(spells, within, strict=True)):
            slope, arguments = self._equations(spell, -origin)
            if earlier and not number:
                change = np.array(slope(flat, origin, *arguments)[: self.width])
                flat[self.width + earlier[0] :: columns] = earlier[1] * change
            grid = np.concatenate([[spell.start], wanted, starts[number + 1 : number + 2]])
            solved = _integrate(slope, flat, grid, arguments, relative, errors)
            found.append(solved[1 : 1 + len(wanted)])
            flat = solved[-1]
        return self._curve(times, np.concatenate(found), times > origin)

    def _curve(self, times: Floats, solved: Floats, begun: Any) -> Curve:
        logs = solved[:, : len(self.cells)]
        slopes = solved[:, self.width :].reshape(len(times), self.width, -1)
        if self.counted.arrows:
            return Curve(times, logs, solved[:, self.width - 1], slopes[:, -1] * begun[:, None])
        places = self.places(self.counted.compartments)
        shares = np.exp(logs[:, places])
        return Curve(times, logs, shares.sum(axis=1), (shares[:, None] @ slopes[:, places])[:, 0])

    def _equations(self, spell: Spell, day: float) -> tuple[logarithms.LogSlope, tuple[Any, ...]]:
        rates, seasons = self.row_rates(spell.values)
        columns, weights = [], []
        for name in spell.moved:
            rows = [k for k, row in enumerate(self.rows) if name in names_in(row.formula)]
            columns.append(tuple(rows))
            weights += [self._weight(self.rows[k], str(name), spell.values) for k in rows]
        slope = logarithms.equations(self._terms, self.width, len(rates), self._sums, (*columns,))
        return slope, (*rates, seasons, day, weights)

    def _weight(self, row: Flow, name: str, values: Mapping[str, Any]) -> float:
        """How far the logarithm of a row's rate moves with that of a name in its formula."""
        if row.formula == name:
            return 1.0
        nudged = ({**values, name: values[name] * math.exp(by)} for by in (NUDGE, -NUDGE))
        up, down = (max(ZERO, self._rate(row, each)[0]) for each in nudged)
        return math.log(up / down) / (2 * NUDGE)

    def _rate(self, row: Flow, values: Mapping[str, Any]) -> tuple[float, Any]:
        names = names_in(row.formula)
        if self.changing.keys().isdisjoint(names):
            return evaluate(row.formula, values), None
        return mean_and_season(row.formula, tuple((name, values[name]) for name in names))


def _integrate(
    slope: Any, first: Floats, grid: Floats, arguments: Any, relative: Floats, errors: Floats
) -> Floats:
    try:
        with warnings.catch_warnings(action="error", category=ODEintWarning):
            solved = odeint(
                slope, first, grid, arguments, rtol=relative, atol=errors, mxstep=50_000
            )
        if np.isfinite(solved).all():
            return np.asarray(solved)
    except (ODEintWarning, OverflowError):
        pass
    raise Unsolvable
