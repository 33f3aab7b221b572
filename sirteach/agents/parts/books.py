"""A `Town`'s books: who is here, how many are in each compartment, and who infected whom."""

import math
from typing import Any

import mesa
import numpy as np

from sirteach import _checks
from sirteach.agents.base_town import BaseTown
from sirteach.agents.parts.changing_rules import ChangingRules
from sirteach.agents.parts.event_log import AWAY, NOBODY, EventLog
from sirteach.agents.parts.population import Population
from sirteach.agents.parts.stages import GONE
from sirteach.agents.person import Person
from sirteach.model.table.cells import INFECTED
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.rows import OUTSIDE

# Who is being infected, when, and the number of their infector.
Exposure = tuple[Person | None, float, int]
NO_EXPOSURE: Exposure = (None, 0.0, NOBODY)


class Books(BaseTown):
    """Every move is written down as it happens."""

    stages: dict[str, Any]
    _exposure: Exposure = NO_EXPOSURE
    _rules: ChangingRules | None = None  # a plain town needs none

    def note_move(self, person: Person, state: str) -> None:
        """Move someone in the books, so that nobody ever has to count the whole town."""
        if type(state) is not str or state not in self.counts:
            state = self._compartment(state)
        if person._seat is None:
            return
        before, cell = person._cell, self._cell_for(person, state) if self._rules else state
        self._put(person, cell)
        target, time, infector = self._exposure
        if target is person and time == self.now and cell in self._caught:
            self._exposure = NO_EXPOSURE
        elif cell in self._falling_ill[before]:  # from outside the town, or set by hand
            infector = NOBODY
        else:
            return
        self._count_infection(person, infector)

    def note_infection(self, person: Person, by: Person | None) -> None:
        """Say who is about to infect this person. It counts once the person has really moved."""
        self._exposure = (person, self.now, NOBODY if by is None else by.number)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        """Mesa calls this for `person.remove()`."""
        super().deregister_agent(agent)
        if isinstance(agent, Person) and agent._seat is not None:
            self._put(agent, OUTSIDE)
            agent._stay_ends = agent._wakes_at = math.inf

    def _open_books(self, population: Population) -> None:
        self._population, table, cells = population, population.table, self._cells
        sizes = table.sizes.values()
        healthy = np.repeat(
            [cells.place[cells.susceptible[part]] for part in cells.parts], list(sizes)
        )
        self._log = EventLog(healthy.astype(np.int16), cells)
        self._new_moves: list[float] = []  # time, person, from, to; time, person, from, to; ...
        self._new_infections: list[float] = []  # time, person, infector, cell; ...
        self._new_vital: list[float] = []  # time, column; ...
        self._caught = {*cells.carriers, *(row.target for row in table.contacts)}
        self._seats: dict[str, list[Person]] = {part: [] for part in cells.parts}
        self._present = self._seats[cells.summed[0]]
        self._numbered = 0
        self.people: list[Person] = []
        self._falling_ill = {name: _infections_without_contact(table, name) for name in cells.names}
        self.counts = dict.fromkeys(population.disease.compartments, 0)
        self._columns = dict.fromkeys(cells.columns, 0)
        self.ever_infected = 0

    def _put(self, person: Person, cell: str) -> None:
        """Move someone to a cell of any group, or into or out of the town."""
        cells, before = self._cells, person._cell if person._seat is not None else OUTSIDE
        left, joined = cells.part.get(before), cells.part.get(cell)
        if before:
            self.counts[person._state] -= 1
            self._columns[before] -= 1
        if cell:
            person._cell, person._state = cell, cells.compartment[cell]
            self.counts[person._state] += 1
            self._columns[cell] += 1
        person._stage = self.stages.get(cell, GONE)
        is_first = not before and person.number < self._population.size
        if not is_first:
            places = (cells.place.get(before, AWAY), cells.place.get(cell, AWAY))
            self._new_moves += (self.now, person.number, *places)
        if left != joined:
            self._change_seat(person, left, joined)
            for part in (left, joined):
                if self._rules and part is not None and not is_first:
                    self._rules.check_size(part)

    def _change_seat(self, person: Person, left: str | None, joined: str | None) -> None:
        if left is not None and person._seat is not None:
            last = self._seats[left].pop()
            if last is not person:
                self._seats[left][person._seat], last._seat = last, person._seat
        person._seat = None if joined is None else len(self._seats[joined])
        if joined is not None:
            self._seats[joined].append(person)

    def _cell_for(self, person: Person, state: str) -> str:
        part = self._cells.part[person._cell]
        if self._cells.part[cell := self._cells.name(state, part)] != part:
            raise ValueError(
                f"{state!r} is a compartment of another species. One of {part!r} can be in "
                f"{', '.join(self._cells.parts[part])}."
            )
        return cell

    def _compartment(self, state: Any) -> str:
        name = _checks.choice("state", state, self.counts)
        return next(each for each in self.counts if each == name)  # plain text, not an enum

    def _count_infection(self, person: Person, infector: int) -> None:
        part = self._cells.part[person._cell]
        self._columns[INFECTED, part] += 1
        self.ever_infected += part in self._cells.summed
        self._new_infections += (self.now, person.number, infector, self._cells.place[person._cell])

    def _count_vital(self, kind: str, part: str) -> None:
        self._columns[kind, part] += 1
        self._new_vital += (self.now, self._cells.place[kind, part])

    def _row(self) -> list[int]:
        if self._rules:
            return list(self._columns.values())
        return [*self.counts.values(), self.ever_infected]

    def _record(self) -> EventLog:
        """The log, with the latest notes moved into its arrays, which take far less room."""
        for notes, width, add in (
            (self._new_moves, 4, self._log.add_moves),
            (self._new_infections, 4, self._log.add_infections),
            (self._new_vital, 2, self._log.add_vital),
        ):
            if notes:
                people, *others = (np.array(notes[n::width], np.int64) for n in range(1, width))
                add(people, np.array(notes[::width], float), *others)
                notes.clear()
        self._log.make_room(self._numbered)
        return self._log


def _infections_without_contact(table: FlowTable, source: str) -> set[str]:
    """The cells to which a move from `source` is an infection, even with no contact."""
    cells = table.cells
    moves = {row.target: row.is_infection for row in table.moves if row.source == source}
    ill = {*cells.carriers, *(row.target for row in table.contacts if row.source == source)}
    counts = dict.fromkeys(ill, source not in cells.carriers) | moves
    return {target for target, is_infection in counts.items() if is_infection}
