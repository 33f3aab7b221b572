"""The papers' figures."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from sirteach.plots import style

if TYPE_CHECKING:
    from sirteach.papers.chart import Chart

WIDTH, HEIGHT = 7.0, 4.2
COLOURS = (style.BLUE, style.VERMILION, style.GREEN, style.PURPLE, style.ORANGE, style.BLACK)
DASHES = ("--", "-", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), "-")


def plot_chart(chart: "Chart", ax: Axes | None = None) -> Axes:
    ax = style.new_axes(ax, WIDTH, HEIGHT)
    for place, line in enumerate(chart.lines):
        look = (place if line.colour is None else line.colour) % len(COLOURS)
        ax.plot(
            np.asarray(line.x),
            np.asarray(line.y),
            label=line.label,
            color=COLOURS[look],
            linestyle="none" if line.dots else DASHES[look],
            linewidth=2.2,
            marker="o" if line.dots else "",
            markersize=4 if len(line.x) < 60 else 2.5,
        )
    if chart.lockdown:
        ax.axvspan(*chart.lockdown, color=style.GREY, alpha=0.15, linewidth=0, label="lockdown")
    if chart.level is not None:
        ax.axhline(chart.level, color=style.GREY, linewidth=1)
    if chart.scale == "log":
        ax.set_yscale("log", nonpositive="mask")
        ax.yaxis.set_minor_formatter(NullFormatter())
    if np.asarray(chart.lines[0].x).dtype.kind == "M":
        dates = AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(dates)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(dates, show_offset=False))
    style.label(ax, chart.x, chart.y, chart.title, size=12)
    style.count_people(ax)
    style.legend(ax, size=12, loc="best")
    return ax


def plot_charts(charts: Sequence["Chart"]) -> Figure:
    """All the charts on one sheet, two to a row."""
    rows = math.ceil(len(charts) / 2)
    figure = style.new_figure(2 * WIDTH, rows * HEIGHT)
    for place, chart in enumerate(charts, start=1):
        plot_chart(chart, figure.add_subplot(rows, 2, place))
    return figure


def chart_figure(chart: "Chart") -> Figure:
    """One chart on a sheet of its own."""
    figure = style.new_figure(WIDTH, HEIGHT)
    plot_chart(chart, figure.add_subplot())
    return figure


def chart_as_html(chart: "Chart") -> str:
    picture = style.as_html(chart_figure(chart), chart.title)
    return f'<div style="display:inline-block;width:40em;max-width:100%">{picture}</div>'
