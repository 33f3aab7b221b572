"""People against time."""

from matplotlib.axes import Axes

from sirteach.model.interventions import Lockdown
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.plots import style


def plot_trajectory(course: Trajectory, ax: Axes | None = None) -> Axes:
    ax = style.new_axes(ax)
    # A second result on the same axes is drawn thinner and with dots, and named by its method.
    is_overlay = any(line.get_gid() == "compartment" for line in ax.lines)
    for name, colour, dashes in style.looks(course.scenario.disease):
        ax.plot(
            course.t,
            course[name],
            color=colour,
            linestyle=dashes,
            linewidth=1 if is_overlay else 2.5,
            marker="." if is_overlay else "",
            markevery=max(1, len(course.t) // 120),
            label=f"{name} ({course.method})" if is_overlay else name,
            gid="compartment",
        )
    mark_interventions(ax, course.scenario)
    finish_time_axes(ax, "People", "" if is_overlay else course._title())
    return ax


def mark_interventions(ax: Axes, scenario: Scenario) -> None:
    """Shade each lockdown, and draw a line at each vaccination."""
    for each in scenario.interventions:
        if isinstance(each, Lockdown):
            if each.start < scenario.days:
                end = min(each.end, scenario.days)
                ax.axvspan(each.start, end, color=style.GREY, alpha=0.15, lw=0, label="lockdown")
        elif each.day <= scenario.days:
            ax.axvline(each.day, color=style.PURPLE, linestyle=":", label="vaccination")


def finish_time_axes(ax: Axes, y: str, title: str, size: float = style.FONT_SIZE) -> None:
    style.label(ax, "Day", y, title, size)
    style.count_people(ax)
    ax.margins(x=0)
    handles, names = ax.get_legend_handles_labels()
    once = dict(zip(names, handles, strict=True))
    style.legend(ax, size, handles=list(once.values()), labels=list(once), loc="best")
