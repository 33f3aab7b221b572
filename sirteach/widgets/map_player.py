"""One outbreak, person by person, played day by day."""

from sirteach.agents.fast.fast_town import FastTown
from sirteach.model.scenario import Scenario
from sirteach.widgets.agent_runs import check_quick
from sirteach.widgets.parts import controls, lines, town_menu
from sirteach.widgets.parts.live_figure import LiveFigure, as_png
from sirteach.widgets.parts.pacing import can_wait
from sirteach.widgets.parts.panel import Panel
from sirteach.widgets.parts.town_picture import TownPicture

DEFAULT = Scenario(population=2_500, infected=10, beta=0.5, gamma=0.1, days=80)
SECONDS_A_DAY = 0.15
MAX_FRAMES = 200


def town_map(scenario: Scenario | None = None) -> Panel:
    """Show a square for each person, beside the counts. Press Play, or drag the day.

    By default, `scenario` is a town of 2,500 with R0 = 5.
    """
    scenario = lines.given_or(scenario, DEFAULT)
    check_quick(scenario, FastTown)
    FastTown.check_size(scenario)
    return MapPlayer(scenario)


class MapPlayer(Panel):
    _title = "town map"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._last_run: tuple[object, ...] = ()
        live = LiveFigure(height=400)
        places = live.figure.add_gridspec(1, 2)
        self._map = TownPicture(live, places[0], scenario.disease)
        ax = live.axes("Day", "People", scenario.days, 1.03 * scenario.population, places[1])
        self._lines = lines.compartment_lines(live, ax, scenario.disease)
        live.legend(ax, columns=5)
        self._play_button = controls.button("Play", self._play_or_pause)
        made = {
            "day": controls.slider("Day", 0, scenario.days),
            "mixing": controls.menu("Kind of town", town_menu.names_for(scenario)),
        }
        self._open(live, made, self._play_button, controls.button("New run", self._new_runs))

    def reset(self) -> None:
        self._pause()
        super().reset()

    def _read(self) -> Scenario:
        return town_menu.mixed(self._given, self._value("mixing"))

    def _draw(self, scenario: Scenario) -> None:
        town = town_menu.town_for(self._value("mixing"))
        if self._last_run != (scenario, town, self._seed):
            self._town = town(scenario, rng=self._seed)
            self._run = self._town.run()
            self._last_run = (scenario, town, self._seed)
        day = round(self._value("day"))
        self._turn_to(day)
        counts = ", ".join(f"{name} = {self._run[name][day]:,.0f}" for name in self._lines)
        self._readout = (
            f"Day {day:,}: {counts}. Infections so far: {self._run.ever_infected[day]:,.0f}."
        )

    def _turn_to(self, day: int) -> None:
        self._day = day
        for name, line in self._lines.items():
            line.set_data(self._run.t[: day + 1], self._run[name][: day + 1])
            line.set(marker="o", markevery=[day])

    def _render(self) -> bytes:
        return as_png(self._map.paint(self._town, self._day))

    def _still(self) -> bytes:
        """Day 0 shows almost nothing, so show the day of the peak."""
        self._turn_to(round(self._run.peak.day))
        still = self._render()
        self._turn_to(round(self._value("day")))
        return still

    def _write_code(self) -> str:
        return (
            f"{town_menu.scenario_code(self._scenario, self._value('mixing'))}\n"
            f"town = {town_menu.town_code(type(self._town))}(scenario, rng={self._seed})"
        )

    def _show_words(self) -> None:
        if self._problem:
            self._pause()
        super()._show_words()

    def _play_or_pause(self) -> None:
        if self._background_work.is_set:
            self._pause()
        elif can_wait():
            if self._value("day") >= self._given.days:
                self.controls["day"].value = 0
            self._play_button.description = "Pause"
            self._background_work.repeat(self._next_day, SECONDS_A_DAY)

    def _pause(self) -> None:
        self._background_work.cancel()
        self._play_button.description = "Play"

    def _next_day(self) -> bool:
        days = self._given.days
        self._set({"day": min(days, self._value("day") + max(1, days // MAX_FRAMES))})
        self._update()
        if self._value("day") < days and not self._problem:
            return True
        self._pause()
        return False
