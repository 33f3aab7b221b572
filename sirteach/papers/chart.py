"""What a figure shows. It is drawn only when someone asks to see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from sirteach.model.trajectory import Trajectory

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Line:
    """One curve, or the dots of recorded counts. Lines with one `colour` belong together."""

    label: str
    x: Any
    y: Any
    dots: bool = False
    colour: int | None = None


@dataclass(frozen=True, repr=False)
class Chart:
    """One figure. It shows itself in Jupyter."""

    title: str
    x: str
    y: str
    lines: Sequence[Line]
    scale: Literal["linear", "log"] = "linear"
    lockdown: tuple[Any, Any] | None = None
    level: float | None = None

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw it, on `ax` if given."""
        from sirteach.papers.figures import plot_chart

        return plot_chart(self, ax)

    def __repr__(self) -> str:
        return f"<{self.title}: draw it with .plot()>"

    def _repr_html_(self) -> str:
        return self._html()

    def _text(self) -> str:
        return ""

    def _html(self) -> str:
        from sirteach.papers.figures import chart_as_html

        return chart_as_html(self)


def compartments(title: str, course: Trajectory, names: str = "SIR", x: str = "Day") -> Chart:
    """Those compartments as shares of the population, each in its usual colour."""
    words = {"S": "susceptible", "I": "infected", "R": "removed"}
    lines = [
        Line(words[name], course.t, percent(course, name), colour="SIR".index(name))
        for name in names
    ]
    return Chart(title, x, "% of the population", lines)


def percent(course: Trajectory, name: str = "I") -> Any:
    """One compartment as a percentage of the population."""
    return 100 * course[name] / course.scenario.population
