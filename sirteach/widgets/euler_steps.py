"""A fixed-step method beside the true curve."""

import warnings

import numpy as np

from sirteach.model.scenario import Scenario
from sirteach.ode import StepSizeWarning, solve
from sirteach.ode.fixed_step import instability
from sirteach.plots import style
from sirteach.widgets.parts import controls, lines
from sirteach.widgets.parts.lines import people
from sirteach.widgets.parts.live_figure import LiveFigure
from sirteach.widgets.parts.panel import Panel

METHODS = {"Euler": "euler", "Heun": "heun", "RK4": "rk4"}
STEPS = (0.05, 0.1, 0.125, 0.2, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5)
MAX_STEPS = 5_000
MAX_DOTS = 130


def euler(scenario: Scenario | None = None) -> Panel:
    """Compare Euler's steps with the true curve, for any step and a choice of methods.

    By default, `scenario` is the first 40 days of the reference town.
    """
    return EulerSteps(lines.given_or(scenario, lines.REFERENCE.replace(days=40)))


class EulerSteps(Panel):
    _title = "Euler's steps"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        live, self._true = LiveFigure(), lines.smooth(scenario)
        top = 1.45 * max(self._true.peak.infected, 1)
        ax = live.axes("Day", "People infectious", scenario.days, top)
        ax.set_ylim(bottom=-0.08 * top)
        ax.axhline(0, color=style.GREY, linewidth=1)
        ax.plot(self._true.t, self._true.infectious, color="black", lw=2.5, label="True curve")
        self._line = live.line(ax, style.VERMILION, "Steps", marker="o", linewidth=2)
        live.legend(ax)
        steps = [step for step in STEPS if scenario.days / step <= MAX_STEPS]
        step = controls.ladder("Step (days)", 1, steps)
        self._open(live, {"step": step, "method": controls.menu("Method", METHODS)})

    def _draw(self, scenario: Scenario) -> None:
        step = self._value("step")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", StepSizeWarning)  # the widget says it instead
            steps = solve(scenario, METHODS[self._value("method")], step)
        far = 100 * scenario.population
        with np.errstate(all="ignore"):
            infectious = steps.infectious
        self._line.set_data(steps.t, np.clip(infectious, -far, far))
        self._line.set_marker("o" if len(steps.t) <= MAX_DOTS else "")
        if fault := instability(scenario, steps.t, steps._table, step, "goes"):
            self._problem = f"{fault} Try a smaller step."
        else:
            error = np.abs(infectious - solve(scenario, step=step).infectious).max()
            self._readout = (
                f"Peak by steps: {people(steps.peak.infected, scenario.population)}. "
                f"True peak: {people(self._true.peak.infected, scenario.population)}. "
                f"Largest error: {error:{',.0f' if error >= 100 else '.3g'}} people, "
                f"in {len(steps.t) - 1:,} steps."
            )

    def _write_code(self) -> str:
        method, step = METHODS[self._value("method")], self._value("step")
        return f'{super()._write_code()}\nst.solve(scenario, method="{method}", step={step:g})'
