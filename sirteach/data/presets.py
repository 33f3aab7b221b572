"""Reproduction numbers of past outbreaks, as starting points for a scenario."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sirteach import _checks
from sirteach._display import Summary
from sirteach.model.scenario import Scenario


@dataclass(frozen=True)
class Preset:
    """One outbreak's published R0."""

    disease: str
    place: str
    years: str
    r0: float

    def scenario(
        self, *, population: int = 100_000, infected: int = 10, gamma: float = 0.1, **others: Any
    ) -> Scenario:
        """A scenario with this R0. Any argument of `Scenario` can be given.

        The source gives no infectious period, so the default of 10 days is only a placeholder.
        In SIR the period sets the pace of the outbreak, and R0 sets its size.
        """
        arguments = {"days": 365, "r0": self.r0, **others}
        return Scenario(population=population, infected=infected, gamma=gamma, **arguments)


class Presets(Summary, Mapping[str, Preset]):
    """Presets by short name, such as "measles"; `source` is their citation."""

    _header = ("name", "disease", "place", "years", "R0")

    def __init__(self, presets: dict[str, Preset], source: str) -> None:
        self._presets = presets
        self.source = source

    def __getitem__(self, name: str) -> Preset:
        key = str(name).lower().replace(" ", "_").replace("-", "_")
        if key not in self._presets:
            hint = _checks.did_you_mean(name, self)
            raise KeyError(f"There is no preset {name!r}.{hint} Choose from: {', '.join(self)}.")
        return self._presets[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._presets)

    def __len__(self) -> int:
        return len(self._presets)

    def _title(self) -> str:
        return "R0 of past outbreaks"

    def _rows(self) -> list[tuple[str, ...]]:
        return [(name, p.disease, p.place, p.years, f"{p.r0:.2f}") for name, p in self.items()]

    def _sentences(self) -> list[str]:
        return [f"Source: {self.source}"]
