"""Solve a scenario at many rates, and lay each solution out as one row of numbers."""

import math
from collections.abc import Iterable

import numpy as np
from tqdm.auto import tqdm

from sirteach._arrays import Floats
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.ode import solve
from sirteach.what_if.changes import changed
from sirteach.what_if.outcomes import (
    Notes,
    outcomes,
    reproduction_numbers,
    warnings_about,
    worth_showing,
)

SECONDS_BEFORE_BAR = 2


class Solves:
    """A row holds the figures, and then each curve day by day. `names` are the rates that vary."""

    def __init__(
        self, scenario: Scenario, names: list[str], progress: bool, group: str | None = None
    ) -> None:
        self.scenario, self.names, self.progress, self.group = scenario, names, progress, group
        self.notes, self.count = Notes(), 0
        self._bar: tqdm[None] | None = None
        example = self._part(solve(scenario))
        self.t = example.t
        self.figures, self.curves = list(_figures(scenario, example)), list(_curves(example))
        self.length = len(self.figures) + len(self.curves) * len(self.t)

    def __enter__(self) -> None:
        if self.progress:
            self._bar = tqdm(unit=" solves", delay=SECONDS_BEFORE_BAR, leave=False)

    def __exit__(self, *_error: object) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None

    def check(self, rows_of_rates: Iterable[Iterable[float]]) -> None:
        """Refuse impossible rates now, and not after a long wait."""
        for rates in rows_of_rates:
            changed(self.scenario, self._named(rates))

    def measure(self, rates: Floats) -> Floats:
        """The row for these rates."""
        values = self._named(rates)
        town = solve(changed(self.scenario, values))
        part = self._part(town)
        self.notes.add(values, warnings_about(town, part))
        self.count += 1
        if self._bar is not None:
            self._bar.update()
        figures = list(_figures(town.scenario, part).values())
        return np.concatenate([figures, *_curves(part).values()])

    def unpack(self, rows: Floats) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """The figures and the curves in a row, or along the last axis of many, by their names."""
        first, rest = np.split(rows, [len(self.figures)], axis=-1)
        figures = dict(zip(self.figures, np.moveaxis(first, -1, 0), strict=True))
        day = figures["peak_day"]
        figures["peak_day"] = np.where(day < self.t[-1], day, np.nan)
        curves = np.split(rest, len(self.curves), axis=-1)
        return worth_showing(figures), dict(zip(self.curves, curves, strict=True))

    def sizes(self, row: Floats) -> Floats:
        """What to measure errors against: each figure itself, and the top of each curve."""
        figures, curves = np.split(np.where(np.isfinite(row), row, 1), [len(self.figures)])
        tops = curves.reshape(len(self.curves), -1).max(axis=1)
        return np.concatenate([figures, tops.repeat(len(self.t))])

    def _named(self, rates: Iterable[float]) -> dict[str, float]:
        return dict(zip(self.names, map(float, rates), strict=True))

    def _part(self, town: Trajectory) -> Trajectory:
        return town if self.group is None else town.group(self.group)


def _figures(scenario: Scenario, part: Trajectory) -> dict[str, float]:
    figures = reproduction_numbers(scenario) | outcomes(part)
    del figures["last_infectious"]  # the band has it
    if math.isnan(figures["peak_day"]):  # so that "no peak yet" counts as later than any peak
        figures["peak_day"] = part.t[-1]
    return figures


def _curves(part: Trajectory) -> dict[str, Floats]:
    counts = {name: part[name] for name in part._compartments}
    return counts | {"infectious": part.infectious, "ever_infected": part.ever_infected}
