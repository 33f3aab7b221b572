"""The few figures that are kept from each solve or run, and the notes on them."""

import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from sirteach._arrays import Floats
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.what_if.changes import in_words

TITLES = {
    "r0": "R0",
    "r_control": "R under control",
    "peak_infected": "Infectious at the peak",
    "peak_day": "Day of the peak",
    "final_size": "Infections by the last day",
    "last_infectious": "Infectious on the last day",
}
MAX_KINDS_OF_NOTE = 8
NUMBER = re.compile(r"(less than )?\d[\d,.]*(e[-+]?\d+)?")

NOT_OVER = (
    "The outbreak is not over by the last day, so final_size is only the infections by that day."
)
NO_PEAK = (
    "The curve ends at its highest, so it has no peak_day, and peak_infected is only its height on "
    "the last day."
)
ONLY_FALLS = "The curve never rises above its start, so its peak is on day 0."


def reproduction_numbers(scenario: Scenario) -> dict[str, float]:
    """r_control is NaN where it has no bearing, as in a closed town, or cannot be found."""
    control = math.nan
    if not scenario.flow_table.is_plain and "r_control" not in scenario.rates:
        with suppress(ValueError):
            control = scenario.r_control
    return {"r0": scenario.r0, "r_control": control}


def worth_showing(figures: Mapping[str, Floats]) -> dict[str, Floats]:
    """The figures, without r_control unless it differs from R0 somewhere."""
    control = figures["r_control"]
    differs = ~np.isnan(control) & ~np.isclose(control, figures["r0"], rtol=1e-6)
    return {name: each for name, each in figures.items() if name != "r_control" or differs.any()}


def outcomes(course: Trajectory) -> dict[str, float]:
    return {
        "peak_infected": course.peak.infected,
        "peak_day": course.peak.day if course._has_peaked() else math.nan,
        "final_size": course.final_size,
        "last_infectious": float(course.infectious[-1]),
    }


def warnings_about(town: Trajectory, part: Trajectory) -> Iterator[str]:
    """Where the figures could mislead. `part` is one group of the `town`, or all of it."""
    if town.duration is None:
        yield NOT_OVER
    if not part._has_peaked():
        yield NO_PEAK
    if part.peak.day == 0:
        yield ONLY_FALLS
    yield from map(sys.intern, part._cautions())  # so that a sweep keeps one copy of each


def shown(figure: str, value: float) -> str:
    """A figure as it is printed."""
    if not math.isfinite(value):
        return "none" if math.isnan(value) else "infinite"
    return format(value, digits(figure))


def digits(figure: str) -> str:
    return {"r0": ",.4g", "r_control": ",.4g", "peak_day": ",.1f"}.get(figure, ",.0f")


@dataclass
class _Kind:
    """Notes that differ only in their numbers."""

    first: str
    where: str
    repeats: int = 0
    elsewhere: bool = False


class Notes:
    """The notes of thousands of solves, cut down to one example of each kind."""

    def __init__(self) -> None:
        self._kinds: dict[str, _Kind] = {}
        self._cases = 0

    def add(self, values: Mapping[str, Any], notes: Iterable[str]) -> None:
        self._cases += 1
        where = in_words(values)
        for note in dict.fromkeys(notes):
            kind = self._kinds.setdefault(NUMBER.sub("", note), _Kind(note, where))
            kind.repeats += note == kind.first
            kind.elsewhere |= where != kind.where

    def __iter__(self) -> Iterator[str]:
        kinds = list(self._kinds.values())
        for kind in kinds[:MAX_KINDS_OF_NOTE]:
            where = f"With {kind.where}{', among others' * kind.elsewhere}: "
            yield kind.first if kind.repeats == self._cases else where + kind.first
        if left_out := kinds[MAX_KINDS_OF_NOTE:]:
            yield f"{len(left_out)} more notes are left out. See st.solve with {left_out[0].where}."
