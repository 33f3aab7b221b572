"""What `endemic_equilibrium` returns for a scenario."""

import math
from typing import Any

import numpy as np

from sirteach import _checks
from sirteach._display import YEAR, Summary, count
from sirteach.model.changing_rates import repeats
from sirteach.model.groups import check_group
from sirteach.model.parts.guesses import guesses
from sirteach.model.scenario import Scenario
from sirteach.theory import conditions
from sirteach.theory.endemic import mean_age, settle
from sirteach.theory.reproduction_numbers import needs_many_cases


class Equilibrium(Summary):
    """The level at which a scenario's ODE settles, and how it gets there.

    Each compartment is a number of people: ``level.I`` or ``level["I"]``. Groups are added
    together, and `group(name)` gives just one. The totals of two species are those of the first.
    """

    def __init__(self, scenario: Scenario, part: str | None = None) -> None:
        self.scenario, self._settled, self._part = scenario, settle(scenario), part
        self._cells = scenario.flow_table.cells
        self._parts = [part] if part else self._cells.summed
        self._compartments = scenario.disease.species.get(part or "", scenario.disease.compartments)

    def __getitem__(self, compartment: str) -> float:
        if compartment not in self._compartments:
            raise KeyError(
                f"There is no {compartment!r} here, only {', '.join(self._compartments)}."
            )
        return self._sum(self._cells.of([compartment], [self._part] if self._part else None))

    def __getattr__(self, name: str) -> float:
        if name in (names := vars(self).get("_compartments", ())):
            return self[name]
        known = [*names, *(each for each in dir(Equilibrium) if each[0] != "_")]
        raise AttributeError(f"An equilibrium has no {name!r}.{_checks.did_you_mean(name, known)}")

    def group(self, name: str) -> "Equilibrium":
        """The same for one group or species. Stability and the period belong to the whole town."""
        return Equilibrium(self.scenario, check_group("The group", name, self._cells.parts))

    @property
    def start(self) -> dict[str, Any]:
        """The whole town in whole people, to pass as ``scenario.replace(start=level.start)``."""
        counts = {cell: round(self._settled.people[cell]) for cell in self._cells.names}
        if self.scenario._groups is None:
            return counts
        start = {}
        for group, size in self.scenario._groups.sizes.items():
            if not math.isclose(self.group(group).living, size, rel_tol=0.01):
                raise ValueError(
                    f"{group!r} settles at {self.group(group).living:,.0f} people, but its size is "
                    f"{size:,}. Make the Groups with the sizes that they settle at."
                )
            # The susceptible are left out, so that they make up the group's size.
            start[group] = {
                self._cells.compartment[n]: counts[n] for n in self._cells.parts[group][1:]
            }
        return start

    @property
    def living(self) -> float:
        """N."""
        return self._sum(self._cells.of(self._compartments, self._parts))

    @property
    def infectious(self) -> float:
        """People in all the infectious compartments."""
        return self._sum(self._cells.of(self.scenario.disease._cases, self._parts))

    @property
    def incidence(self) -> float:
        """New infections a day."""
        return self._infections(lambda row: True)

    @property
    def force_of_infection(self) -> float:
        """The rate a day at which one susceptible person is infected."""
        healthy = [self._cells.susceptible[part] for part in self._parts]
        return self._infections(lambda row: row.source in healthy) / (
            self._sum(healthy) or math.nan
        )

    @property
    def eigenvalues(self) -> Any:
        """Those of the Jacobian, with the slowest to fade first."""
        return self._settled.eigenvalues.copy()

    @property
    def is_stable(self) -> bool:
        """Whether every small disturbance fades."""
        return bool((self.eigenvalues.real < 0).all())

    @property
    def period(self) -> float | None:
        """The days from one small wave to the next. None if the level is reached without waves."""
        values = self.eigenvalues
        waves = values[np.abs(values.imag) > 1e-4 * np.abs(values)]
        return float(2 * math.pi / abs(waves[0].imag)) if len(waves) else None

    @property
    def mean_age(self) -> float | None:
        """The mean age in days of those infected for the first time. None if nobody is born."""
        return mean_age(self._settled, self._parts)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the numbers."""
        scenario, notes = self.scenario, list(guesses(self.scenario))
        if scenario.flow_table.has_cycles:
            notes.append(
                "Each rate that repeats is taken at its mean. The town itself never holds still, "
                "and the seasons can drive waves far larger than themselves."
            )
        if any(not repeats(each) for each in scenario.flow_table.changing):
            notes.append("Each Stepwise rate is taken at its last step.")
        if scenario.period is not None or conditions.uneven_mixing(scenario):
            notes.append("This is for the ODE, whose town is well mixed, with exponential stays.")
        notes += needs_many_cases(scenario)
        if self.mean_age is not None and self._cells.tallies[0][0] != "born":
            notes.append("Ages count from the day of arrival.")
        return tuple(notes)

    def _sum(self, cells: list[str]) -> float:
        return float(sum(self._settled.people[name] for name in cells))

    def _infections(self, counts: Any) -> float:
        rows = (row for row in self._settled.table.rows if row.is_infection and counts(row))
        ours = (row for row in rows if self._cells.part[row.target] in self._parts)
        return float(sum(row.people_a_day(self._settled.people) for row in ours))

    def _title(self) -> str:
        whom = "" if len(self._parts) == len(self._cells.parts) else f", in {self._parts[0]}"
        return f"The endemic equilibrium of {self.scenario.disease.name}{whom}"

    def _rows(self) -> list[tuple[str, str]]:
        ours = [name for name in self._compartments if self._cells.of([name], self._parts)]
        rows = [(n, f"{count(self[n])} ({100 * self[n] / self.living:.4g}% of N)") for n in ours]
        rows += [("N", f"{self.living:,.0f}"), ("New infections a day", count(self.incidence))]
        rows.append(("Stable", "yes" if self.is_stable else "no: the waves never fade"))
        rows.append(("Period of small waves", _span(self.period) if self.period else "no waves"))
        if (age := self.mean_age) is not None:
            rows.append(("Mean age at first infection", _span(age)))
        return rows

    def _sentences(self) -> list[str]:
        return list(self.notes)


def _span(days: float) -> str:
    return f"{count(days)} days" + f" ({days / YEAR:.3g} years)" * (days > YEAR)
