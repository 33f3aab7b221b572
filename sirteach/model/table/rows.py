"""Turn a disease's flows into rows, with one for each group or pair of groups."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from sirteach.model.disease import Disease
from sirteach.model.flows import Arrival, Birth, Death, Infection, Transition
from sirteach.model.groups import Groups, is_value
from sirteach.model.table.cells import ARRIVED, BORN, DIED, Cells
from sirteach.model.table.formulas import Formula
from sirteach.model.table.seasons import Season

OUTSIDE = ""


class Flow(NamedTuple):
    """One row. It moves ``rate * source * by / divisor`` people a day from source to target.

    A birth is caused by an N, and an arrival by nothing. What a row lacks counts as 1.
    """

    source: str  # OUTSIDE for a birth or an arrival
    target: str  # OUTSIDE for a death
    formula: Formula  # the rate as the disease names it
    rate: Any  # a number, or a sympy expression
    by: str | None  # the cell that causes the flow, or None if people move by themselves
    divisor: Any  # a number, or the name of an N that can change
    is_infection: bool  # whether those who take it count as newly infected
    season: Season | None = None  # what multiplies the rate at each time

    @property
    def ceiling(self) -> float:
        """The rate never goes above this."""
        return float(self.rate * (self.season.ceiling if self.season else 1))

    def at(self, time: float) -> "Flow":
        """The row with the rate of that very moment."""
        return (
            self._replace(rate=self.rate * self.season(time), season=None) if self.season else self
        )

    def people_a_day(self, people: Any, time: float = 0.0) -> Any:
        """The flow, when `people` has each cell's count and each N."""
        source, _, _, rate, by, divisor, _, season = self
        if isinstance(divisor, str):
            divisor = people[divisor] + 1e-100  # so that an empty town has no flow
        flow = rate / divisor * (people[source] if source else 1) * (people[by] if by else 1)
        return flow * season(time) if season else flow


class Outline(NamedTuple):
    """A row that awaits its values. Its `rate` is just a factor, such as a number of contacts."""

    row: Flow
    group: str  # whose value is used, where a rate is given by group
    is_density: bool = False


def vital_kinds(disease: Disease) -> list[str]:
    """The ways in which people join or leave the town."""
    kinds = {BORN: Birth, ARRIVED: Arrival, DIED: Death}
    return [name for name, kind in kinds.items() if any(isinstance(f, kind) for f in disease.flows)]


@lru_cache(maxsize=256)
def shape(disease: Disease) -> tuple[Flow, ...]:
    """The rows of a disease alone, with no groups and no values."""
    return tuple(each.row for each in outlines(disease, None, Cells(disease, None, []), None))


def outlines(disease: Disease, groups: Groups | None, cells: Cells, size: Any) -> Iterator[Outline]:
    """`size` is N where that is one fixed number, and otherwise None."""
    for flow in disease.flows:
        if isinstance(flow, Infection):
            yield from _infections(flow, groups, cells, size)
        elif isinstance(flow, Birth | Arrival):
            yield from _entries(flow, cells)
        else:
            yield from _moves(flow, disease, cells)
    for (left, joined), rate in groups.moves.items() if groups else ():
        formula = f"{left} to {joined}" if is_value(rate) else rate
        for source, target in zip(cells.parts[left], cells.parts[joined], strict=True):
            yield Outline(Flow(source, target, formula, 1, None, 1, False), left)


def _infections(
    flow: Infection, groups: Groups | None, cells: Cells, size: Any
) -> Iterator[Outline]:
    matrix = groups.contacts.tolist() if groups else [[1]]
    ends = zip(cells.of([flow.source]), cells.of([flow.target]), matrix, strict=True)
    for source, target, row in ends:
        for name, formula in flow.by.items():
            for by, contacts in zip(cells.of([name]), row, strict=True):
                if size is not None:  # beta S I is then (beta N) S I / N, which every view knows
                    contacts, divisor = size if flow.density else 1, size
                else:
                    divisor = 1 if flow.density else cells.total[cells.part[by]]
                if contacts != 0:
                    infection = Flow(source, target, formula, contacts, by, divisor, True)
                    yield Outline(infection, cells.part[source], flow.density)


def _entries(flow: Birth | Arrival, cells: Cells) -> Iterator[Outline]:
    for cell in cells.of([flow.target]):
        part = cells.part[cell]
        target = cells.name(flow.target, flow.group or part)
        parents = cells.total[part] if isinstance(flow, Birth) else None
        if parents or target == cell:
            yield Outline(
                Flow(OUTSIDE, target, flow.rate, 1, parents, 1, cell in cells.carriers), part
            )


def _moves(flow: Transition | Death, disease: Disease, cells: Cells) -> Iterator[Outline]:
    if isinstance(flow, Transition):
        from_outside = (flow.source, flow.target) in disease._from_outside
        for source, target in zip(cells.of([flow.source]), cells.of([flow.target]), strict=True):
            yield Outline(
                Flow(source, target, flow.rate, 1, None, 1, from_outside), cells.part[source]
            )
        return
    dying = disease.compartments if flow.source is None else (flow.source,)
    if flow.source is not None and flow.source not in disease.compartments:
        dying = disease.species[flow.source]
    for source in cells.of(dying):
        yield Outline(Flow(source, OUTSIDE, flow.rate, 1, None, 1, False), cells.part[source])
