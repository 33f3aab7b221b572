"""Sliders, menus and buttons in one look, with ranges that suit the scenario."""

import math
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Any

import ipywidgets as ipw

from sirteach.model.scenario import Scenario
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.formulas import names_in
from sirteach.widgets.parts.pacing import LOCK

SPARE_RUNG = 700


def slider(label: str, value: float, high: float, step: float = 1) -> ipw.FloatSlider:
    """A slider whose range is stretched, if need be, to hold its first value."""
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    limits = {"min": min(0, value), "max": max(high, value), "step": step}
    return ipw.FloatSlider(value, description=label, readout_format=f",.{decimals}f", **limits)


def ladder(label: str, value: float, rungs: Iterable[float]) -> ipw.SelectionSlider:
    """A slider over a few round values, for a quantity that spans powers of ten."""
    return ipw.SelectionSlider(options=rung_options(value, rungs), value=value, description=label)


def rung_options(value: float, rungs: Iterable[float]) -> list[tuple[str, float]]:
    return [(f"{rung:,.12g}", rung) for rung in sorted({value, *rungs})]


def round_numbers(low: int, high: int) -> list[int]:
    """1, 2, 3, 5, 10, 20 and so on, from `low` to `high`."""
    numbers = (lead * 10**power for power in range(len(str(high))) for lead in (1, 2, 3, 5))
    return [number for number in numbers if low <= number <= high]


def round_up(value: float) -> float:
    """The first of ... 0.5, 1, 2, 5, 10 ... that is at least `value`."""
    power = math.floor(math.log10(value))
    return next(top for lead in (1, 2, 5, 10) if (top := float(f"{lead}e{power}")) >= value)


def rate_slider(label: str, value: float, reach: float = 2.5) -> ipw.FloatSlider:
    """A slider from 0 to at least `reach` times the value, in round steps."""
    high = round_up(reach * value) if value else 1.0
    step = 10.0 ** math.floor(math.log10(high / 100) + 1e-9)
    return slider(label, value, high, step if _is_whole(value / step) else step / 10)


def meant(control: ipw.Widget, first: Any) -> Any:
    """The value that the user means, given that the control began with the value `first`.

    A browser moves a slider to its nearest stop by itself, so that stop stands for `first`.
    """
    if not (isinstance(control, ipw.FloatSlider) and _is_whole(control.value / control.step)):
        return control.value
    if abs(control.value - first) <= 0.500001 * control.step:
        return first
    return float(f"{control.value:.12g}")  # 20, where the page sends 19.999999999999996


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < 1e-6


def rate_sliders(scenario: Scenario) -> dict[str, ipw.FloatSlider]:
    """A slider for each of the disease's rates, labelled with what it does."""
    table = FlowTable(scenario.disease)
    roles: dict[str, str] = {}
    for row in [*reversed(table.moves), *table.contacts]:
        role = "infection" if row.by else f"{row.source} to {row.target}"
        roles |= dict.fromkeys(names_in(row.formula), role)
    reach = {name: 2.5 if role == "infection" else 8 for name, role in roles.items()}
    rates = scenario.rates.items()
    return {n: rate_slider(f"{n}: {roles[n]} (per day)", value, reach[n]) for n, value in rates}


def percent(label: str, share: float) -> ipw.FloatSlider:
    return slider(label, 100 * share, 100)


def share_of(percentage: float) -> float:
    """A `percent` slider's value as a fraction: 0.07, and not 0.07000000000000001."""
    return float(f"{percentage / 100:.14g}")


def menu(label: str, options: Iterable[str], value: str | None = None) -> ipw.Dropdown:
    names = list(options)
    return ipw.Dropdown(options=names, value=value or names[0], description=label)


def button(label: str, action: Callable[[], object]) -> ipw.Button:
    """A button with words on it. Icons need a font that an offline page may not have."""

    def clicked(_button: ipw.Button) -> None:
        with LOCK:
            action()

    made = ipw.Button(description=label)
    made.on_click(clicked)
    return made


class SizeSliders:
    """Population and first cases. As the town grows, the first cases keep their share of it.

    But a single first case stays single, because the user chose it for its own sake.
    """

    def __init__(
        self, scenario: Scenario, largest: int, quietly: Callable[[], AbstractContextManager[None]]
    ) -> None:
        sizes = round_numbers(100, largest)
        self.population = ladder("Population (people)", scenario.population, sizes)
        self.infected = ladder("First cases (people)", scenario.infected, _rungs(scenario.infected))
        self._quietly, self._is_following = quietly, False
        self._remember()
        self.population.observe(self._follow, "value")
        self.infected.observe(self._remember, "value")

    def read(self) -> tuple[int, int]:
        """The population and the first cases."""
        population, infected = self.population.value, self.infected.value
        if infected > population:
            raise ValueError(
                f"A town of {population:,} cannot have {infected:,} first cases. "
                "Lower the first cases, or raise the population."
            )
        return population, infected

    def set(self, scenario: Scenario) -> None:
        with self._quietly():
            self.population.value = scenario.population
            self._offer(scenario.infected)
        self._remember()

    def _remember(self, _change: object = None) -> None:
        if not self._is_following:
            count = self.infected.value
            self._share = None if count <= 1 else count / self.population.value

    def _follow(self, _change: object) -> None:
        if self._share is not None and self._share <= 1:
            with LOCK, self._quietly():
                self._offer(max(1, round(self._share * self.population.value)))

    def _offer(self, count: int) -> None:
        self._is_following = True
        with self.infected.hold_sync():
            self.infected.options = rung_options(count, _rungs(count))
            self.infected.value = count
        self._is_following = False


def _rungs(count: int) -> list[int]:
    """The round numbers and one more, because Voilà misses a change in the number of options."""
    usual = round_numbers(1, 1_000)
    return [*usual, SPARE_RUNG if count in usual else count]
