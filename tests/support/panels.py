"""Helpers that read and work a widget without a browser."""

import asyncio
import io
import re

import ipywidgets as ipw
import numpy as np
from PIL import Image

import sirteach as st
from sirteach.widgets.parts.lifetime import _parts

SMALL = st.Scenario(population=400, infected=20, beta=0.6, gamma=0.2, days=30)


def move(panel, **values):
    for name, value in values.items():
        panel.controls[name].value = value


def button(panel, label):
    buttons = (part for part in _parts(panel) if isinstance(part, ipw.Button))
    return next(each for each in buttons if each.description.startswith(label))


def drawn(panel, label):
    """The x and y of the line with that name in the key."""
    lines = [line for ax in panel._live.figure.axes for line in ax.lines]
    (line,) = [line for line in lines if line.get_label() == label]
    return line.get_xydata().T


def frames(panel):
    """Where each of the axes is, and what it spans."""
    return [(ax.bbox.bounds, ax.viewLim.bounds) for ax in panel._live.figure.axes]


def pixels(png):
    return np.array(Image.open(io.BytesIO(png)).convert("RGB"))


def figure_after(words, text):
    """The number that follows those words."""
    return float(re.search(rf"{re.escape(words)} ?(-?[\d,]*\.?\d+)", text)[1].replace(",", ""))


def run_code(panel, **names):
    """Run the code under the picture. Return its names, and the value of a last expression."""
    names["st"] = st
    *lines, last = panel.code.splitlines()
    exec("\n".join([*lines, f"result = {last}"]), names)
    return names


async def wait_until(condition):
    async with asyncio.timeout(120):
        while not condition():
            await asyncio.sleep(0.002)
