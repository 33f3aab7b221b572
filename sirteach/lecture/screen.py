"""The lecture screen's page: scenes above, the picture, and the controls below."""

from collections.abc import Sequence
from functools import partial
from html import escape
from pathlib import Path

import ipywidgets as ipw

from sirteach.lecture.projector import Projector, pile_words
from sirteach.lecture.scenes import SCENES
from sirteach.lecture.show import LOCKDOWN_DAYS, Show
from sirteach.model.scenario import Scenario
from sirteach.widgets.parts import controls, town_menu
from sirteach.widgets.parts.controls import SizeSliders
from sirteach.widgets.parts.live_figure import as_png
from sirteach.widgets.parts.panel import Panel

PICTURE_HEIGHT = 440
SECONDS_A_FRAME = 0.14
R0S = (0.5, 0.8, 1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18)
# The axis never moves by itself, so that two settings can be compared by eye.
ZOOMS = (1, 0.5, 0.2, 0.05)
_STYLE = Path(__file__).with_name("screen.css").read_text(encoding="utf-8")


class LectureScreen(Panel):
    """Any change of setting starts the show afresh, and it keeps playing if it was."""

    _title = "lecture screen"

    def __init__(self) -> None:
        self._scene = next(iter(SCENES))
        scenario = SCENES[self._scene].scenario
        super().__init__(scenario)
        self._seed = 0
        self._projector = Projector(scenario, PICTURE_HEIGHT)
        self._size = SizeSliders(scenario, 100_000, self._quietly)
        self._size.population.description = "Population"
        self._size.infected.description = "First cases"
        self._cut = controls.ladder("Lockdown cut (%)", 90, range(10, 101, 10))
        self._scenes = {n: controls.button(n, partial(self._open_scene, n)) for n in SCENES}
        self._play = controls.button("Play", self._play_or_pause).add_class("sirteach-main")
        self._lock = controls.button(f"Lock down for {LOCKDOWN_DAYS} days", self._lock_down)
        self._zoom = controls.button("Zoom in", self._next_zoom)
        self._zoom_level = 0
        self._caption = ipw.HTML().add_class("sirteach-caption")
        made = {
            "population": self._size.population,
            "r0": controls.ladder("R0", scenario.r0, R0S),
            "mixing": controls.menu("Mixing", town_menu.MIXINGS),
            "infected": self._size.infected,
            "days": controls.ladder("Days", scenario.days, (30, 60, 120, 240, 480)),
        }
        restart = controls.button("Start again", self._update)
        self._open(self._projector.live, made, self._play, self._lock, self._zoom, restart)

    def reset(self) -> None:
        self._cut.value = 90
        self._open_scene(self._scene)

    def _arrange(self, buttons: Sequence[ipw.Button]) -> None:
        self.children = [
            ipw.HTML(f"<style>{_STYLE}</style>").add_class("sirteach-sheet"),
            ipw.HBox(list(self._scenes.values())).add_class("sirteach-scenes"),
            self._words,
            self._image,
            self._caption,
            ipw.Box([*self.controls.values(), self._cut]).add_class("sirteach-controls"),
            ipw.HBox(buttons).add_class("sirteach-buttons"),
        ]
        self._code_line.close()  # this page shows no code
        self.add_class("sirteach-lecture")

    def _open_scene(self, name: str) -> None:
        self._pause()
        self._scene, (self._given, mixing, _) = name, SCENES[name]
        self._size.set(self._given)
        self._set({"r0": self._given.r0, "days": self._given.days, "mixing": mixing})
        self._set_zoom(0)
        self._seed = 0  # a scene opens in the lecture as it did in rehearsal
        self._update()

    def _read(self) -> Scenario:
        population, infected = self._size.read()
        settings = {name: self._value(name) for name in ("r0", "days")}
        return town_menu.mixed(
            self._given, self._value("mixing"), population=population, infected=infected, **settings
        )

    def _draw(self, scenario: Scenario) -> None:
        self._seed += 1
        self._show = Show(scenario, town_menu.town_for(self._value("mixing")), self._seed)

    def _render(self) -> bytes:
        return as_png(self._projector.paint(self._show.pile, self._show.town, self._show.town.day))

    def _show_words(self) -> None:
        town = self._show.town
        today = f"Day {town.day:,}: {town.counts['I']:,} infectious"
        if town.scenario.contact_level(town.day) < 1:
            today += ", locked down"
        self._readout = f"{today}. {pile_words(self._show.pile)}"
        self._lock.disabled = bool(self._problem) or not self._show.can_lock_down
        self._show_scene()
        if self._problem:
            self._pause()
            super()._show_words()
        else:
            halves = (today, pile_words(self._show.pile))
            self._words.value = "".join(f"<span>{escape(half)}</span>" for half in halves)

    def _show_scene(self) -> None:
        """Show the scene's caption only while the settings are the ones it was written for."""
        scenario, mixing, caption = SCENES[self._scene]
        names = ("population", "infected", "r0", "days")
        is_as_prepared = mixing == self._value("mixing") and all(
            getattr(scenario, name) == self._value(name) for name in names
        )
        illness = f"A case lasts {1 / scenario.gamma:g} days on average."
        is_shown = is_as_prepared and not self._show.pile.scenario.interventions
        self._caption.value = escape(f"{caption} {illness}" if is_shown else illness)
        for name, button in self._scenes.items():
            button.button_style = "primary" if name == self._scene and is_as_prepared else ""

    def _play_or_pause(self) -> None:
        if self._background_work.is_set:
            self._pause()
        elif not self._problem:
            if self._show.is_over:
                self._update()
            self._play.description = "Pause"
            self._background_work.repeat(self._next_frame, SECONDS_A_FRAME)

    def _pause(self) -> None:
        self._background_work.cancel()
        self._play.description = "Play"

    def _next_frame(self) -> bool:
        self._show.advance()
        self._show_picture()
        self._show_words()
        if self._show.is_over:
            self._pause()
        return not self._show.is_over

    def _set_zoom(self, level: int) -> None:
        if level != self._zoom_level:
            self._zoom_level = level
            self._projector.zoom(ZOOMS[level])
            self._zoom.description = "Zoom out" if level == len(ZOOMS) - 1 else "Zoom in"

    def _next_zoom(self) -> None:
        self._set_zoom((self._zoom_level + 1) % len(ZOOMS))
        self._show_picture()

    def _lock_down(self) -> None:
        self._catch_up()
        if self._show.can_lock_down and not self._problem:
            self._show.lock_down(self._cut.value / 100)
            self._scenario = self._show.pile.scenario
            self._show_picture()
            self._show_words()
