"""Reported case counts against time."""

from typing import Any

from matplotlib import dates
from matplotlib.axes import Axes

from sirteach.plots import style

_LOOKS = {
    "confirmed": ("confirmed, in all", style.BLUE, "--"),
    "recovered": ("recovered, in all", style.GREEN, "-."),
    "deaths": ("deaths, in all", style.BLACK, ":"),
    "active": ("active (ill that day)", style.VERMILION, "-"),
}
_MOST_MARKERS = 60


def plot_cases(frame: Any, place: str | None, ax: Axes | None, log: bool) -> Axes:
    """A line for each column of `Cases.to_frame()`, broken where a count is missing."""
    ax = style.new_axes(ax)
    for name in frame:
        label, colour, dashes = _LOOKS[name]
        counts = frame[name].where(frame[name] > 0) if log else frame[name]
        # A count between two missing ones has no line to show it.
        alone = counts.shift(1).isna() & counts.shift(-1).isna()
        marked = (alone | (len(frame) <= _MOST_MARKERS)).tolist()
        look: Any = {"color": colour, "linestyle": dashes, "linewidth": 2, "markersize": 4}
        ax.plot(frame.index, counts, label=label, marker="o", markevery=marked, **look)
    if frame.index.name == "date":
        label_dates(ax)
        # Matplotlib's own choice for a few weeks puts "31" beside "Feb", which reads as a date.
        if 0 < (span := (frame.index[-1] - frame.index[0]).days) <= 120:
            ax.xaxis.set_major_locator(dates.DayLocator(interval=span // 7 + 1))
            ax.xaxis.set_major_formatter(dates.DateFormatter("%d %b\n%Y"))
    if log:
        ax.set_yscale("log")
    elif not (frame < 0).any(axis=None):
        ax.set_ylim(bottom=0)
    style.label(ax, frame.index.name.capitalize(), "People", place or "")
    style.count_people(ax)
    style.legend(ax)
    return ax


def label_dates(ax: Axes, show_year: bool = True) -> None:
    """Give a horizontal axis of dates a few short labels."""
    locator = dates.AutoDateLocator(minticks=3, maxticks=9)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=show_year))
