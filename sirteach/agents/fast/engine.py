"""The arrays of one run of the event loop, kept supplied with luck and with room."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from sirteach._arrays import Floats, Ints
from sirteach.agents.fast import compiler
from sirteach.agents.fast.event_loop import NONE, ONE, Luck, Notes, People, Place
from sirteach.agents.fast.rule_book import RuleBook
from sirteach.agents.parts.event_log import AWAY, NOBODY, EventLog
from sirteach.agents.parts.population import Population, States, share_of
from sirteach.model.table.rows import Flow

# Luck is drawn for this many events at a time. In between, Python can notice a Ctrl-C.
FIRST_BLOCK, LARGEST_BLOCK = 64, 32_768
CROWD = 2_000_000  # in a larger cell, it pays to fetch people from memory ahead of time
MOST_PEOPLE_EVER = 2_000_000_000  # their numbers must fit in 32 bits


class Engine:
    """`log` gets every infection, and with `keep_moves` every other move too."""

    def __init__(self, population: Population, seed: int, keep_moves: bool = False) -> None:
        self._population, self._cells = population, population.table.cells
        self._rng, self.keeps_moves = np.random.Generator(np.random.SFC64(seed)), keep_moves
        self._books: dict[tuple[Flow, ...], RuleBook] = {}
        self._book, self._noted_from = self._book_for(population.table.at(0.0)), 0
        self._place = Place(0.0, 0, 0, 0, population.size, 0)
        states = population.first_states()
        self._log = EventLog(states if keep_moves else states[:0], self._cells)
        cases = population.first_cases
        self._log.add_infections(
            cases, np.zeros(len(cases)), np.full(len(cases), NOBODY), states[cases]
        )
        self._seat_everyone(states)
        self._luck = Luck._make(np.empty(0) for _ in Luck._fields)
        self._notes = Notes._make(np.empty(0) for _ in Notes._fields)
        self._draw()

    @property
    def log(self) -> EventLog:
        self._file_notes()
        self._log.make_room(self._place.people * self.keeps_moves)
        return self._log

    def counts(self) -> list[int]:
        """People in each cell, and then the tallies."""
        return list(map(int, self._town.count[1 : 1 + len(self._cells.columns)].tolist()))

    def states(self) -> States:
        states = np.full(self._place.people, AWAY, dtype=np.int16)
        for cell in range(len(self._cells.names)):
            states[self._members(cell + 1)] = cell
        return states

    def sample(self, times: Floats, samples: Ints) -> Iterator[float]:
        """Run to the last of the times, and fill a row of `samples` at each. Yield the progress."""
        self._place = self._place._replace(sample=0)
        while self._place.sample < len(times):
            self._draw()
            state = (self._town, self._luck, self._notes, self._place)
            self._place = compiler.run_events(
                *self._book.arrays, *state, times, samples.reshape(-1), self.keeps_moves
            )
            yield self._place.now

    def follow(self, time: float, rows: Sequence[Flow]) -> None:
        """Change to these rows from this moment."""
        self._file_notes()
        self._book = self._book_for(rows)
        self._begin_afresh(time)

    def vaccinate(self, time: float, source: str, target: str, share: float) -> None:
        left, joined = (self._cells.place[name] + 1 for name in (source, target))
        before = self._members(left)
        seats = share_of(np.arange(len(before)), share, self._rng)
        chosen, members = before[seats], [self._members(k) for k in range(len(self._limit))]
        members[left] = np.delete(before, seats)
        members[joined] = np.append(members[joined], chosen)
        self._lay_out(members)
        if self.keeps_moves:
            ends = (np.full(len(chosen), cell - 1) for cell in (left, joined))
            self.log.add_moves(chosen, np.full(len(chosen), time), *ends)
        self._begin_afresh(time)

    def _begin_afresh(self, time: float) -> None:
        """The wait under way is known to have lasted until now, so it cannot be used again."""
        self._place = self._place._replace(now=float(time), event=self._place.event + 1)
        self._book.add_up_forces(self._town.count)
        self._draw()

    def _book_for(self, rows: Sequence[Flow]) -> RuleBook:
        if (key := tuple(rows)) not in self._books:
            self._books[key] = RuleBook(self._population, rows)
        return self._books[key]

    def _members(self, cell: int) -> Ints:
        end, count = self._town.end[cell], 0 if cell == ONE else int(self._town.count[cell])
        members: Ints = self._town.members[end - count : end]
        return members

    def _seat_everyone(self, states: States) -> None:
        population, cells = self._population, self._cells
        row = cells.first_row(population.start)
        sizes = (each for size in population.table.sizes.values() for each in (size, 1 / size))
        room_for_forces = [0] * (2 * len(cells.names) + 2)
        count = np.array([1, *row, *sizes, *room_for_forces], dtype=float)
        is_personal = population.has_personal_contacts or bool(population.timed)
        size, nobody = population.size * is_personal, np.empty(0, np.int32)
        cell, due = states[:size].astype(np.int32) + 1, np.full(size, np.inf)
        for name in population.timed:
            here = np.flatnonzero(states == cells.place[name])
            mean = self._book.personal.stay[cells.place[name] + 1]
            due[here] = mean * self._stays(len(here)) if mean else np.inf
        alarms = np.flatnonzero(due < np.inf).astype(np.int32)
        alarms = alarms[np.argsort(due[alarms], kind="stable")]  # a sorted list is a heap
        self._town = People(
            count, nobody, nobody, NONE, cell, np.empty(size, np.int64), due, due[alarms], alarms
        )
        self._place = self._place._replace(alarms=len(alarms))
        self._clear([0, *population.start.values()])
        for part, numbers in population.blocks:
            for place in map(cells.place.__getitem__, cells.parts[part]):
                found = np.flatnonzero(states[numbers.start : numbers.stop] == place)
                self._seat(place + 1, np.add(found, numbers.start, out=found))

    def _lay_out(self, members: list[Ints]) -> None:
        self._clear([len(each) for each in members])
        for cell, people in enumerate(members[1:], start=1):
            self._seat(cell, people)

    def _clear(self, sizes: list[int]) -> None:
        """Give each cell an empty stretch of a new array, for that many people and more to come."""
        most = MOST_PEOPLE_EVER if self._population.table.entries else self._population.size
        room = np.array(
            [min(size + size // 2 + 2 * LARGEST_BLOCK, most) for size in sizes], np.int64
        )
        self._limit, self._is_roomy = room.cumsum(), room == most
        self._town.count[1 : len(sizes)] = 0
        members = np.empty(self._limit[-1], np.int32)
        crowd = sizes.index(max(sizes)) if max(sizes) > CROWD else NONE
        self._town = self._town._replace(members=members, end=self._limit - room, crowd=crowd)

    def _seat(self, cell: int, people: Ints) -> None:
        town, first = self._town, self._town.end[cell]
        town.members[first : first + len(people)] = people
        town.end[cell] += len(people)
        town.count[cell] += len(people)
        if len(town.cell):
            town.cell[people], town.seat[people] = cell, np.arange(first, first + len(people))

    def _make_room(self, events: int) -> None:
        """Enough that the loop need never check for the end of an array."""
        if self._place.people > MOST_PEOPLE_EVER:
            raise ValueError(
                f"Over {MOST_PEOPLE_EVER:,} people have lived in this town. Start anew."
            )
        if not (self._is_roomy | (self._town.end + events <= self._limit)).all():
            self._lay_out([self._members(cell) for cell in range(len(self._limit))])
        newcomers = events * bool(self._population.table.entries)
        needs = dict.fromkeys(["cell", "seat", "due"], self._place.people + newcomers)
        needs |= dict.fromkeys(["alarm_times", "alarm_people"], self._place.alarms + events)
        for name, size in needs.items() if len(self._town.cell) else ():
            if len(old := getattr(self._town, name)) < size:
                larger: dict[str, Any] = {name: np.resize(old, 2 * size)}
                self._town = self._town._replace(**larger)

    def _draw(self) -> None:
        """Draw more luck as soon as it has run out, so that a pause changes nothing."""
        if self._place.event < len(self._luck.wait):
            return
        events = min(2 * len(self._luck.wait) or FIRST_BLOCK, LARGEST_BLOCK)
        rng, population = self._rng, self._population
        self._file_notes()
        self._make_room(events)
        callers = population.callers(events * population.has_personal_contacts, rng)
        called = population.mixing.partners(callers, rng)
        stays = self._stays(events * bool(population.timed))
        if len(self._luck.wait) != events:  # otherwise it is quicker to use the same memory again
            self._luck = Luck._make(np.empty(events) for _ in Luck._fields)
            self._notes = Notes._make(np.empty(events, kind) for kind in "diii")
        for chances in self._luck[:3]:
            rng.random(out=chances)
        waits = self._luck.wait  # -ln(1 - u) is exponential, and this is the quickest way to it
        np.negative(np.log(np.subtract(1, waits, out=waits), out=waits), out=waits)
        self._luck = self._luck._replace(stay=stays, caller=callers, called=called)
        self._place, self._noted_from = self._place._replace(event=0, notes=0), 0
        self._book.add_up_forces(self._town.count)
        self._rest_if_over()

    def _rest_if_over(self) -> None:
        """Once the disease has gone for good, there is no need to draw any more contacts."""
        channels, meetings = self._book.channels, self._book.personal.meetings
        table, count, place = self._population.table, self._town.count, self._cells.place
        if meetings != NONE and not any(count[place[name] + 1] for name in self._cells.carriers):
            comes_back = any(
                row.target in self._cells.carriers and row.source not in self._cells.carriers
                for row in table.moves
            )
            channels.rate[meetings] *= comes_back

    def _stays(self, count: int) -> Floats:
        """Lengths of stay with a mean of 1."""
        shape = self._population.stay_shape
        return np.ones(count) if shape == np.inf else self._rng.gamma(shape, 1 / shape, count)

    def _file_notes(self) -> None:
        """Copy the loop's notes to the log, while its row numbers still mean these rows."""
        new, rows = slice(self._noted_from, self._place.notes), self._book.rows
        if new.start == new.stop:
            return
        times, people, infectors = (column[new].copy() for column in self._notes[:3])
        row, self._noted_from = self._notes.row[new], new.stop
        before, after = (each.astype(np.int16) - 1 for each in (rows.source, rows.target))
        if self.keeps_moves:
            self._log.add_moves(people, times, before[row], after[row])
            kept = rows.cases[row] != NONE
            times, people, infectors, row = times[kept], people[kept], infectors[kept], row[kept]
        # Only the group is ever read from an infection's cell, so without groups it needs no room.
        has_parts = self._population.table.has_parts
        cells = after[row] if has_parts else np.broadcast_to(np.int16(0), len(row))
        self._log.add_infections(people, times, infectors, cells)
