"""The one kind of result: how many people are in each compartment, over time."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach._display import Axes, Summary
from sirteach.model.guesses import guesses
from sirteach.model.scenario import Scenario, outbreak_stages

if TYPE_CHECKING:
    import pandas as pd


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

    Each compartment is an array of people: ``result.I`` or ``result["I"]``.

    `t` has the times of the samples, in days. `ever_infected` is the first cases plus all
    infections so far, so someone infected twice counts twice. `method` says what made the result.
    """

    _notes: tuple[str, ...] = ()

    def __init__(
        self,
        scenario: Scenario,
        t: ArrayLike,
        table: ArrayLike,
        method: str,
        peak: Peak | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        # A row a time; a column a compartment, and a last one for the ever infected.
        self._table: Floats = np.array(table)
        self._table.flags.writeable = False
        self._peak, self._notes = peak, tuple(notes)
        self.scenario = scenario
        self.t: Floats = np.asarray(t, dtype=float)
        self.ever_infected = self._table[:, -1].copy()
        self.method = method

    def __getitem__(self, compartment: str) -> Floats:
        names = self.scenario.disease.compartments
        if compartment not in names:
            raise KeyError(f"There is no compartment {compartment!r}, only {', '.join(names)}.")
        return self._table[:, names.index(compartment)].copy()

    def __getattr__(self, name: str) -> Floats:
        names = self.scenario.disease.compartments if "scenario" in vars(self) else ()
        if name in names:
            return self[name]
        hint = _checks.did_you_mean(name, [*names, *(n for n in dir(Trajectory) if n[0] != "_")])
        raise AttributeError(f"A trajectory has no {name!r}.{hint}")

    @property
    def infectious(self) -> Floats:
        """People in all the infectious compartments: I, for every shipped disease."""
        return self._total(self.scenario.disease.infectious)

    @property
    def peak(self) -> Peak:
        """The top of `infectious`: exact from the adaptive solver, otherwise the highest sample."""
        if self._peak is not None:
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
        going_on = np.flatnonzero(~(self._total(self.scenario.disease.carriers) < 1))
        over = going_on[-1] + 1 if len(going_on) else 0
        return float(self.t[over]) if over < len(self.t) else None

    @property
    def incidence(self) -> Floats:
        """New infections a day, over the interval that ends at each time. The first is 0."""
        return np.concatenate([[0.0], np.diff(self.ever_infected) / np.diff(self.t)])

    @property
    def r_effective(self) -> Floats:
        """Cases caused by one case in a well-mixed town: R0 S / N, less any lockdown's share."""
        scenario = self.scenario
        level = np.array([scenario.contact_level(time) for time in self.t])
        healthy = {name: level * self[name] for name in scenario.disease.compartments}
        return outbreak_stages(scenario).reproduction_number(healthy)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the numbers, such as what sirteach had to guess."""
        from sirteach.theory.reproduction_numbers import unseeded_strains

        return (*guesses(self.scenario), *unseeded_strains(self.scenario), *self._notes)

    def to_frame(self) -> "pd.DataFrame":
        """A table with a row for each time and a column for each compartment."""
        import pandas as pd

        columns = {name: self[name] for name in self.scenario.disease.compartments}
        return pd.DataFrame(columns, index=pd.Index(self.t, name="day"))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw every compartment against time, on `ax` if given."""
        from sirteach.plots.curves import plot_trajectory

        return plot_trajectory(self, ax)

    def _redone(self, like: "Trajectory", table: ArrayLike, method: str = "") -> "Trajectory":
        """This run's notes, with other counts, and the scenario and times of `like`."""
        return Trajectory(like.scenario, like.t, table, method or self.method, notes=self._notes)

    def _total(self, compartments: tuple[str, ...]) -> Floats:
        total: Floats = np.sum([self[name] for name in compartments], axis=0)
        return total

    def _title(self) -> str:
        scenario = self.scenario
        return f"{scenario.disease.name} in a town of {scenario.population:,}: {self.method}"

    def _has_peaked(self) -> bool:
        """False for a curve that only rises or levels off, whose highest point is no peak."""
        return self.peak.day == 0 or self.infectious[-1] < self.peak.infected * (1 - 1e-6)

    def _rows(self) -> list[tuple[str, str]]:
        from sirteach.theory.reproduction_numbers import r0_rows

        top, over, size = self.peak, self.duration, self.final_size

        def people(count: float) -> str:
            return f"{count:,.0f} ({count / self.scenario.population:.2%})"

        # Where someone can be infected twice, a share of the town would mislead.
        infections = f"{size:,.0f}" if self.scenario.flow_table.can_reinfect else people(size)
        return [
            *r0_rows(self.scenario),
            ("Infectious at the peak", people(top.infected)),
            (
                "Day of the peak",
                f"{top.day:.5g}" if self._has_peaked() else "none: the curve ends at its highest",
            ),
            (f"Infections by day {self.t[-1]:g}", infections),
            ("Over on day", "not over yet" if over is None else f"{over:g}"),
        ]

    def _sentences(self) -> list[str]:
        most_in_a_step = np.diff(self.ever_infected).max(initial=0)
        missed = self._peak is None and most_in_a_step > max(2 * self.peak.infected, 10)
        return [*self.notes, *[BETWEEN_SAMPLES] * bool(missed)]
