"""What is counted in a town. A cell is one compartment of one group, such as "I (children)".

A town is made of parts, which are its groups or its species. Each part has its own N, and its own
running totals. A plain town has one part, with the name "", and its cells are its compartments.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from sirteach.model.disease import Disease
from sirteach.model.groups import Groups

MAX_CELLS = 500
BORN, ARRIVED, DIED, INFECTED = "born", "arrived", "died", "infected"
Tally = tuple[str, str]  # a running total: its kind, and the part


class Cells:
    """
    Attributes
    ----------
    names, carriers, infectious
        All the cells, group by group; and those of these kinds of compartment.
    parts, susceptible
        For each part: its cells, and the one in which its healthy start.
    summed
        The parts that a summary adds up: every group, but only the first species.
    columns
        What a result holds for each time: the cells, and then the running totals.
    """

    def __init__(self, disease: Disease, groups: Groups | None, kinds: Iterable[str]) -> None:
        self._is_grouped = groups is not None
        members = disease.species or {"": disease.compartments}
        if groups is not None:
            members = dict.fromkeys(groups.names, disease.compartments)
        found = [(self.name(each, part), each, part) for part in members for each in members[part]]
        if groups is None:
            found.sort(key=lambda cell: disease.compartments.index(cell[1]))
        self.names = [name for name, _, _ in found]
        self.compartment = {name: compartment for name, compartment, _ in found}
        self.part = {name: part for name, _, part in found}
        self.parts = {part: [self.name(each, part) for each in members[part]] for part in members}
        self.totals = {f"all of {part or 'the town'}": part for part in members}
        self.total = {part: name for name, part in self.totals.items()}
        has_twins = len({*self.names, *self.totals}) < len(found) + len(members)
        if has_twins or len(found) > MAX_CELLS:
            raise ValueError(
                f"These groups and compartments make {len(found):,} kinds of people. There can be "
                f"{MAX_CELLS}, each with a name of its own. Merge or rename some."
            )
        self.summed = list(members)[: 1 if disease.species else None]
        self.susceptible = {self.part[name]: name for name in self.of(disease._kinds)}
        self.carriers, self.infectious = self.of(disease.carriers), self.of(disease.infectious)
        self.tallies = [(kind, part) for kind in (*kinds, INFECTED) for part in members]
        self.columns: list[str | Tally] = [*self.names, *self.tallies]
        self.place = {column: place for place, column in enumerate(self.columns)}

    @property
    def balance(self) -> list[int]:
        """Weights for the columns whose sum stays at the first size: those here, gone and new."""
        return [1] * len(self.names) + [{DIED: 1, INFECTED: 0}.get(k, -1) for k, _ in self.tallies]

    def name(self, compartment: str, part: str) -> str:
        return f"{compartment} ({part})" if self._is_grouped else compartment

    def of(self, compartments: Iterable[str], parts: Iterable[str] | None = None) -> list[str]:
        """The cells of these compartments, in these parts or in all."""
        wanted, among = set(compartments), set(self.parts if parts is None else parts)
        return [n for n in self.names if self.compartment[n] in wanted and self.part[n] in among]

    def sizes(self, people: Mapping[Any, Any]) -> dict[str, Any]:
        """N for each part, from the people in each cell."""
        return {part: sum(people.get(n, 0) for n in names) for part, names in self.parts.items()}

    def with_totals(self, people: Mapping[Any, Any]) -> dict[Any, Any]:
        """The same counts, and each part's N too, under the name by which rows know it."""
        return {**people, **{self.total[part]: n for part, n in self.sizes(people).items()}}

    def first_row(self, start: Mapping[str, int]) -> list[int]:
        """The columns on day 0."""
        ill = self.sizes({name: start[name] for name in self.carriers})
        tallies = [ill[part] if kind == INFECTED else 0 for kind, part in self.tallies]
        return [*(start[name] for name in self.names), *tallies]
