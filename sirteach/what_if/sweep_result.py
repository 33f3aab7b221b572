"""The result of a sweep."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach._display import Axes, Summary
from sirteach.agents.averages import Estimate
from sirteach.model.groups import check_group
from sirteach.model.scenario import Scenario
from sirteach.what_if.changes import label
from sirteach.what_if.outcomes import Notes, digits, shown, worth_showing

MAX_ROWS_SHOWN = 24
OWN_PEAKS = (
    "The table has the mean of the runs, with its standard error. A run's peak is its own highest "
    "daily count, so the mean peak can lie above the ODE's, and on a level curve it is only the "
    "highest wobble."
)
NO_TYPICAL_RUN = (
    "The runs differ more than tenfold in final_size, as when some die out early, so their mean "
    "may be like none of them."
)


class Kept(NamedTuple):
    """All that is kept of one solve or run."""

    figures: dict[str, float]
    notes: tuple[str, ...]


class Sweep(Summary):
    """The figures for each combination of the swept values, and for each run of agents."""

    def __init__(
        self,
        scenario: Scenario,
        values: Mapping[str, list[Any]],
        town: str | None,
        kept: Sequence[Mapping[str | None, Kept]],
        notes: Sequence[str],
        group: str | None = None,
    ) -> None:
        self.scenario = scenario
        self._values, self._town, self._kept = values, town, kept
        self._notes, self._group = notes, group
        self._combinations = list(product(*values.values()))
        self._runs = len(kept) // len(self._combinations)
        table = pd.DataFrame([each[group].figures for each in kept])
        # Each figure has a row for each combination, and a column for each run.
        self._figures = worth_showing(
            {name: table[name].to_numpy(float).reshape(-1, self._runs) for name in table}
        )
        self._columns = [name for name in self._figures if name not in values]
        self._header = (*values, *self._columns)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the numbers."""
        found = Notes()
        for place, combination in enumerate(self._combinations):
            runs = self._kept[place * self._runs : (place + 1) * self._runs]
            counts = Counter(note for run in runs for note in run[self._group].notes)
            notes = [_of_runs(note, count, self._runs) for note, count in counts.items()]
            sizes = self._figures["final_size"][place]
            notes += [NO_TYPICAL_RUN] * bool(sizes.max() > 10 * sizes.min())
            found.add(dict(zip(self._values, combination, strict=True)), notes)
        return (*self._notes, *[OWN_PEAKS] * bool(self._town), *found)

    def group(self, name: str) -> "Sweep":
        """The same sweep for one group or species alone. R0 is still the whole town's."""
        everywhere = [g for g in self._kept[0] if g and all(g in each for each in self._kept)]
        name = check_group("The group", name, everywhere)
        return Sweep(self.scenario, self._values, self._town, self._kept, self._notes, name)

    def to_frame(self) -> pd.DataFrame:
        """A table with a row for each combination, and for each run of agents."""
        keys = {**self._values, **({"run": range(self._runs)} if self._town else {})}
        frame = pd.DataFrame(product(*keys.values()), columns=list(keys))
        return frame.assign(**{name: self._figures[name].ravel() for name in self._columns})

    def plot(self, what: str = "peak_infected", ax: Axes | None = None) -> Axes:
        """Draw one column of the frame against the swept values, on `ax` if given."""
        from sirteach.what_if.figures import plot_sweep

        if not np.isfinite(self._figures[_checks.choice("what", what, self._figures)]).any():
            raise ValueError(
                f"{what} has no finite value in this sweep, so there is nothing to draw. See "
                '.notes, or try .plot("last_infectious").'
            )
        return plot_sweep(self, what, ax)

    def _title(self) -> str:
        town = f"{self._runs:,} run{'s' * (self._runs > 1)} of {self._town} each"
        part = "" if self._group is None else f" ({self._group})"
        return f"Sweep of {' and '.join(self._values)}{part}: {town if self._town else 'ODE'}"

    def _rows(self) -> list[Sequence[str]]:
        places, half = range(len(self._combinations)), MAX_ROWS_SHOWN // 2
        if len(places) <= MAX_ROWS_SHOWN:
            return [list(self._cells(place)) for place in places]
        rows: list[Sequence[str]] = [
            list(self._cells(p)) for p in (*places[:half], *places[-half:])
        ]
        return [*rows[:half], ["..."] * len(self._header), *rows[half:]]

    def _cells(self, place: int) -> Iterator[str]:
        yield from map(label, self._combinations[place])
        for name in self._columns:
            runs = self._figures[name][place]
            if len(np.unique(runs)) == 1:
                yield shown(name, runs[0])
            elif missing := np.isnan(runs).sum():  # a mean of the other runs would be too early
                yield f"none in {missing:,} of {len(runs):,}"
            else:
                yield format(Estimate.of(runs), digits(name))

    def _sentences(self) -> list[str]:
        cut_short = len(self._combinations) > MAX_ROWS_SHOWN
        rest = f"to_frame() has all {len(self._combinations):,} combinations."
        return [*[rest] * cut_short, *self.notes]


def _of_runs(note: str, count: int, runs: int) -> str:
    return note if count == runs else f"{note} This is so in {count:,} of the {runs:,} runs."
