"""Every compartment against time, with a slider for each rate."""

from sirteach.model.scenario import Scenario
from sirteach.theory.reproduction_numbers import r0_words
from sirteach.widgets.parts import controls, lines
from sirteach.widgets.parts.lines import people
from sirteach.widgets.parts.live_figure import LiveFigure
from sirteach.widgets.parts.panel import Panel


def explorer(scenario: Scenario | None = None) -> Panel:
    """Show the ODE of any disease, with sliders for its rates, the first cases and the immune.

    `scenario` sets where the sliders start. By default, it is the reference town.
    """
    return Explorer(lines.given_or(scenario, lines.REFERENCE))


class RatesPanel(Panel):
    """A panel whose controls are the scenario's rates and its start."""

    def _rate_controls(self) -> dict[str, object]:
        given = self._given
        rungs = controls.round_numbers(1, given.population // 2)
        infected = controls.ladder("First cases (people)", given.infected, rungs)
        made = {**controls.rate_sliders(given), "infected": infected}
        if given.disease.immune is not None:
            immune = given.removed / given.population
            made["removed"] = controls.percent("Immune at the start (%)", immune)
        return made

    def _read(self) -> Scenario:
        given = self._given
        rates = {name: self._value(name) for name in given.rates}
        removed = 0
        if "removed" in self.controls:
            removed = round(self._value("removed") * given.population / 100)
        return given.replace(infected=self._value("infected"), removed=removed, **rates)


class Explorer(RatesPanel):
    _title = "explorer"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        live = LiveFigure()
        ax = live.axes("Day", "People", scenario.days, 1.03 * scenario.population)
        self._lines = lines.compartment_lines(live, ax, scenario.disease)
        self._peak = live.line(ax, "black", "peak", marker="o", markersize=8, linestyle="")
        live.legend(ax, columns=8)
        self._open(live, self._rate_controls())

    def _draw(self, scenario: Scenario) -> None:
        ode = lines.smooth(scenario)
        for name, line in self._lines.items():
            line.set_data(ode.t, ode[name])
        (day, height), self._notes = ode.peak, ode.notes
        self._peak.set_data([day], [height])
        peak = f"Peak: {people(height, scenario.population)} infectious on day {day:.1f}."
        if day == 0:
            peak = "The number infectious never rises above its start."
        elif not ode._has_peaked():
            last = people(ode.infectious[-1], scenario.population)
            peak = f"No peak: {last} are infectious on the last day."
        self._peak.set_visible(peak.startswith("Peak"))
        self._readout = f"{r0_words(scenario)}. {peak} {lines.infections_words(ode)}"
