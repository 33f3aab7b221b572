"""The next-generation matrix, whose largest eigenvalue is the reproduction number.

It is F, the new cases a day, times the inverse of V, which holds the days spent in each stage of
illness (van den Driessche and Watmough, 2002, Mathematical Biosciences 180). In every matrix
here, the column is where something comes from and the row is where it goes. F and V are built in
the same way from numbers and from sympy's symbols.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirteach._arrays import Floats
from sirteach.model.table.disease_free import everyone_susceptible
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.rows import Flow

NUMBERS_AT_ONCE = 1_000_000


class Stages:
    """The stages of illness: the cells that carry the disease, or those named `among`."""

    def __init__(
        self, table: FlowTable, among: Collection[str] | None = None, kind: type = float
    ) -> None:
        carriers = table.cells.carriers
        self.names = [name for name in carriers if among is None or name in among]
        self._table, self._kind = table, kind
        self._place = place = {name: index for index, name in enumerate(self.names)}
        self.moving: NDArray[Any] = np.zeros((len(place), len(place)), kind)  # between stages
        self.ending: NDArray[Any] = np.zeros(len(place), kind)  # out of the illness
        for row in table.moves:
            if row.source in place and row.target in place:
                self.moving[place[row.target], place[row.source]] += row.rate
            elif row.source in place:
                self.ending[place[row.source]] += row.rate
        self.leaving = self.moving.sum(axis=0) + self.ending

    @property
    def outflow(self) -> NDArray[Any]:
        """V: the rates of leaving on the diagonal, less the rates of moving between stages."""
        return np.asarray(np.diag(self.leaving) - self.moving)

    def new_cases(self, healthy: Mapping[str, Any]) -> NDArray[Any]:
        """F, when there are that many people in each healthy cell, and in each N that can change.

        The counts may be arrays, which gives a matrix for each of many times.
        """
        place, times = self._place, np.shape(next(iter(healthy.values())))
        daily: NDArray[Any] = np.zeros((*times, len(place), len(place)), self._kind)
        for row in self._table.contacts:
            if row.target in place and row.by in place and row.source not in place:
                size = healthy[row.divisor] if isinstance(row.divisor, str) else row.divisor
                if self._kind is float:  # in an empty group there is nobody to meet
                    size = np.where(size > 1e-100, size, np.inf)
                share = healthy.get(str(row.source), 0) / size
                daily[..., place[row.target], place[row.by]] += row.rate * share
        return daily

    @property
    def next_stage(self) -> Floats:
        """The chance that the row's stage comes straight after the column's."""
        return np.asarray(self.moving / np.where(self.leaving > 0, self.leaving, 1.0))

    def leads_to(self) -> NDArray[np.bool_]:
        """Whether someone in the column's stage is, or can ever be, in the row's."""
        return _closure(self.moving > 0)

    def endless(self) -> NDArray[np.bool_]:
        """The stages that nobody leaves for good: those with no way out, or in a ring of them."""
        leads_to = self.leads_to()
        return np.asarray((leads_to <= leads_to.T).all(axis=0) & ~((self.ending > 0) @ leads_to))

    def days(self) -> Floats:
        """The inverse of V: the mean days spent in the row's stage, starting from the column's."""
        endless = self.endless()
        passing = np.ix_(~endless, ~endless)
        ending = self.ending + self.moving[endless].sum(axis=0)
        days = np.where(endless[:, None] & self.leads_to(), np.inf, 0.0)
        days[passing] = _inverse(self.moving[passing], ending[~endless])
        return days

    def over_illness(self, daily: Floats) -> Floats:
        """What an amount a day in each stage adds up to, for a case that starts in each."""
        days = self.days()
        with np.errstate(over="ignore"):
            total = daily @ np.where(np.isinf(days), 0.0, days)
        return np.where((daily > 0) @ np.isinf(days), np.inf, total)

    def reproduction_number(self, healthy: Mapping[str, Any]) -> Floats:
        """The cases that one case causes: the largest eigenvalue of the next-generation matrix."""
        generation = self.over_illness(self.new_cases(healthy))
        # Stages in which no case ever starts add only zeros to the eigenvalues.
        first = np.flatnonzero(
            generation.any(axis=-1).reshape(-1, len(self.names) or 1).any(axis=0)
        )
        generation = generation[..., first[:, None], first]
        unlimited = np.isinf(generation)
        finite = np.where(unlimited, 0.0, generation)
        largest = np.abs(np.linalg.eigvals(finite)).max(axis=-1, initial=0.0)
        # Someone who infects for ever, as in SI, matters if their cases lead back to their kind.
        if unlimited.any():
            unlimited &= _closure(generation > 0).swapaxes(-1, -2)
        return np.where(unlimited.any(axis=(-2, -1)), np.inf, largest)

    def r0(self) -> float:
        """The reproduction number when everyone is susceptible."""
        return self.number(everyone_susceptible(self._table))

    def number(self, healthy: Mapping[str, float]) -> float:
        """The same for one state of the town, rounded: 0.7 / 0.05 is 14, not 13.999999999999998."""
        return float(f"{self.reproduction_number(healthy):.15g}")


def over_time(
    table: FlowTable, among: Collection[str], times: Floats, people: Mapping[str, Floats]
) -> Floats:
    """The reproduction number at each time. Times that share their V are worked out together."""
    alike: dict[tuple[int, float | None], list[int]] = {}
    has_seasons = any(
        table.changes(each)
        for each in table.outlines
        if each.row.source in table.cells.carriers and not each.row.by
    )
    for place, time in enumerate(times.tolist()):
        alike.setdefault((id(table.at(time)), time if has_seasons else None), []).append(place)
    found, most = np.empty(len(times)), 1 + NUMBERS_AT_ONCE // len(table.cells.carriers) ** 2
    for places in alike.values():
        for first in range(0, len(places), most):
            chosen = places[first : first + most]
            rows = (_at_each(row, times[chosen]) for row in table.at(times[chosen[0]]))
            stages = Stages(table.holding(rows), among)
            found[chosen] = stages.reproduction_number({n: k[chosen] for n, k in people.items()})
    return found


def _at_each(row: Flow, times: Floats) -> Flow:
    if row.season is None or not row.by:
        return row.at(times[0])
    return row._replace(rate=row.rate * np.array([row.season(time) for time in times.tolist()]))


def _closure(step: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Whether any number of steps, none included, leads from the column to the row."""
    found = step | np.eye(step.shape[-1], dtype=bool)
    for _ in range(step.shape[-1].bit_length()):
        found = found @ found
    return found


def _inverse(moving: Floats, ending: Floats) -> Floats:
    """Gaussian elimination that only adds, so a slow exit from a fast loop keeps its digits.

    It is the method of Grassmann, Taksar and Heyman: each stage in turn is taken out, and those
    who would have entered it are sent straight on.
    """
    days, leaving = np.eye(len(ending)), np.zeros(len(ending))
    with np.errstate(all="ignore"):  # a rate can be so small that its stay is infinite
        for k in range(len(ending)):
            rest = slice(k + 1, None)
            leaving[k] = ending[k] + moving[rest, k].sum()
            onward = moving[rest, k, None] / leaving[k]
            moving[rest, rest] += onward * moving[k, rest]
            ending[rest] += ending[k] / leaving[k] * moving[k, rest]
            days[rest] += onward * days[k]
        for k in reversed(range(len(ending))):
            from_later = np.nansum(moving[k, k + 1 :, None] * days[k + 1 :], axis=0)
            days[k] = (days[k] + from_later) / leaving[k]
    return days
