"""The one kind of result: how many people are in each compartment, over time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach._display import Axes, Summary
from sirteach.model.groups import check_group
from sirteach.model.parts.guesses import guesses
from sirteach.model.scenario import Scenario, reached_cells
from sirteach.model.table.cells import ARRIVED, BORN, DIED, INFECTED, Cells, Tally
from sirteach.model.table.next_generation import over_time

if TYPE_CHECKING:
    import pandas as pd

_TOTALS = ("living", BORN, ARRIVED, DIED)
BETWEEN_SAMPLES = (
    "Many cases begin and end between two samples, so the true peak may be higher. st.compare "
    "follows the agents between the days too."
)


class Peak(NamedTuple):
    """When the most people were infectious, and how many."""

    day: float
    infected: float

    def __format__(self, spec: str) -> str:
        return _is_no_number(self) if spec else repr(self)


def _is_no_number(*_values: object) -> NoReturn:
    raise TypeError(
        "A peak is two numbers. Use .peak.infected for the people, as in "
        "result.peak.infected / population, or .peak.day for the time."
    )


# Python's own errors give no advice, and a plain tuple would answer 100 * peak by repeating itself.
for _operation in "truediv rtruediv mul rmul sub rsub float int round call".split():  # noqa: SIM905
    setattr(Peak, f"__{_operation}__", _is_no_number)


class Trajectory(Summary):
    """The course of an outbreak, from a solver or from a town.

    Each compartment is an array of people: ``result.I`` or ``result["I"]``. So are `living`, which
    is N, and the running totals `born`, `arrived` and `died`. Groups are added together, and
    `group(name)` gives just one. Species never are: the totals are those of the first.

    `t` has the times of the samples, in days. `method` says what made the result.
    """

    _notes: tuple[str, ...] = ()
    _part: str | None = None  # the one group or species on show
    _part_peaks: Mapping[str, Callable[[], Peak]] = MappingProxyType({})

    def __init__(
        self,
        scenario: Scenario,
        t: ArrayLike,
        table: ArrayLike,
        method: str,
        peak: Peak | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        # A row a time, with the `columns` of `Cells`: each compartment, and last the ever infected.
        self._table: Floats = np.array(table)
        self._table.flags.writeable = False
        self._peak: Any = peak  # or a function that finds it
        self._notes = tuple(notes)
        self.scenario = scenario
        self.t: Floats = np.asarray(t, dtype=float)
        self.method = method

    def __getitem__(self, compartment: str) -> Floats:
        if compartment not in (names := self._compartments):
            raise KeyError(f"There is no compartment {compartment!r}, only {', '.join(names)}.")
        return self._sum(self._cells.of([compartment], [self._part] if self._part else None))

    def __getattr__(self, name: str) -> Floats:
        names = self._compartments if "scenario" in vars(self) else ()
        if name in names:  # these come first, since a compartment may well be named "died"
            return self[name]
        if names and name in _TOTALS:
            return self._total(names) if name == "living" else self._tally(name)
        known = [*names, *_TOTALS, *(n for n in dir(Trajectory) if n[0] != "_")]
        raise AttributeError(f"A trajectory has no {name!r}.{_checks.did_you_mean(name, known)}")

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of the town's groups or species, if it has any."""
        return tuple(filter(None, self._cells.parts))

    def group(self, name: str) -> "Trajectory":
        """The same result for one group or species alone."""
        view = copy(self)
        view._part = check_group("The group", name, self.groups)
        view._peak = self._part_peaks.get(name)
        vars(view).pop("ever_infected", None)
        return view

    @cached_property
    def ever_infected(self) -> Floats:
        """The first cases plus all infections so far. Someone infected twice counts twice."""
        return self._tally(INFECTED)

    @property
    def infectious(self) -> Floats:
        """People in all the infectious compartments: I, for every shipped disease."""
        return self._total(self.scenario.disease._cases)

    @property
    def peak(self) -> Peak:
        """The top of `infectious`: exact from the adaptive solver, otherwise the highest sample."""
        if not isinstance(self._peak, Peak | None):
            self._peak = self._peak()
        if isinstance(self._peak, Peak):
            return self._peak
        infectious = self.infectious
        best = np.nanargmax(infectious)
        return Peak(float(self.t[best]), float(infectious[best]))

    @property
    def final_size(self) -> float:
        """The infections by the last day. The outbreak may not be over: see `duration`."""
        return float(self.ever_infected[-1])

    @property
    def duration(self) -> float | None:
        """The first sampled day from which less than one carrier is left. None if it goes on."""
        # A disease that lives on in the mosquitoes is not over.
        ill = (*self.scenario.disease.carriers, *self.scenario.disease._dead_ends)
        among = self._cells.of(ill, [self._part] if self._part else None)
        going_on = np.flatnonzero(~(self._sum(among) < 1))
        over = going_on[-1] + 1 if len(going_on) else 0
        return float(self.t[over]) if over < len(self.t) else None

    @property
    def incidence(self) -> Floats:
        """New infections a day, over the interval that ends at each time. The first is 0."""
        return np.concatenate([[0.0], np.diff(self.ever_infected) / np.diff(self.t)])

    @property
    def endemic_level(self) -> float | None:
        """The people infectious at the ODE's endemic equilibrium. None if it has none."""
        from sirteach.theory.summaries import equilibrium_of

        return getattr(equilibrium_of(self), "infectious", None)

    @property
    def r_effective(self) -> Floats:
        """Cases caused by one case in a well-mixed town: R0 S / N, at the rates of each moment."""
        people = self._cells.with_totals({name: self._sum([name]) for name in self._cells.names})
        return over_time(self.scenario.flow_table, reached_cells(self.scenario), self.t, people)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the numbers, such as what sirteach had to guess."""
        from sirteach.theory.reproduction_numbers import r0_notes

        return (*guesses(self.scenario), *r0_notes(self.scenario), *self._notes)

    def to_frame(self) -> "pd.DataFrame":
        """A table with a row for each time and a column for each compartment."""
        import pandas as pd

        columns = {name: self[name] for name in self._compartments}
        return pd.DataFrame(columns, index=pd.Index(self.t, name="day"))

    def plot(
        self, ax: Axes | None = None, *, log: bool | None = None, by_group: bool | None = None
    ) -> Axes:
        """Draw every compartment against time, on `ax` if given.

        A town in groups gets a line for the infectious of each, unless `by_group` is False. The
        scale is logarithmic if the cases would otherwise be too few to see, or as `log` says.
        """
        from sirteach.plots.curves import plot_trajectory

        return plot_trajectory(self, ax, log, by_group)

    @property
    def _cells(self) -> Cells:
        return self.scenario.flow_table.cells

    @property
    def _parts(self) -> list[str]:
        return [self._part] if self._part else self._cells.summed

    @property
    def _compartments(self) -> tuple[str, ...]:
        disease = self.scenario.disease
        return disease.species.get(self._part or "", disease.compartments)

    @property
    def _size(self) -> int:
        """The people on day 0 of whom this is the result."""
        return sum(self.scenario.flow_table.sizes[part] for part in self._parts)

    @property
    def _whom(self) -> str:
        """What `_size` counts, for a sentence that gives a share of it."""
        table = self.scenario.flow_table
        whom = "the population" if len(self._parts) == len(table.sizes) else self._parts[0]
        return f"{whom} at the start" if table.sizes_change else whom

    def _redone(self, like: "Trajectory", table: ArrayLike, method: str = "") -> "Trajectory":
        """This run's notes, with other counts, and the scenario and times of `like`."""
        return Trajectory(like.scenario, like.t, table, method or self.method, notes=self._notes)

    def _sum(self, columns: Sequence[str | Tally]) -> Floats:
        total: Floats = self._table[:, [self._cells.place[each] for each in columns]].sum(axis=1)
        return total

    def _total(self, compartments: Iterable[str]) -> Floats:
        return self._sum(self._cells.of(compartments, self._parts))

    def _tally(self, kind: str) -> Floats:
        return self._sum([(kind, p) for p in self._parts if (kind, p) in self._cells.place])

    def _infections_since(self, day: float) -> float:
        return max(0.0, self.final_size - float(np.interp(day, self.t, self.ever_infected)))

    def _title(self) -> str:
        return f"{self._subject()}: {self.method}"

    def _subject(self) -> str:
        is_whole = len(self._parts) == len(self._cells.parts)
        where = f"a town of {self._size:,}" if is_whole else f"{self._parts[0]} ({self._size:,})"
        return f"{self.scenario.disease.name} in {where}"

    def _has_peaked(self) -> bool:
        """False for a curve that only rises or levels off, whose highest point is no peak."""
        return self.peak.day == 0 or self.infectious[-1] < self.peak.infected * (1 - 1e-6)

    def _rows(self) -> list[tuple[str, str]]:
        from sirteach.theory.summaries import course_rows

        return course_rows(self)

    def _sentences(self) -> list[str]:
        from sirteach.theory.summaries import about_the_level

        return [*self._cautions(), *about_the_level(self)]

    def _cautions(self) -> list[str]:
        most_in_a_step = np.diff(self.ever_infected).max(initial=0)
        missed = self._peak is None and most_in_a_step > max(2 * self.peak.infected, 10)
        return [*self._about_species(), *self.notes, *[BETWEEN_SAMPLES] * bool(missed)]

    def _about_species(self) -> list[str]:
        others = [name for name in self.groups if name not in self._parts]
        if self._part or not others:
            return []
        calls = " and ".join(f".group({name!r})" for name in others)
        return [f"These figures are for {self._parts[0]} alone. See also {calls}."]
