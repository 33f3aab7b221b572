"""The map of a town, written straight into a figure's pixels: far quicker than `imshow`."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from numpy.typing import NDArray

from sirteach.agents.figures import map_colours
from sirteach.model.disease import Disease
from sirteach.widgets.parts.live_figure import LiveFigure

# From this many pixels a person, a white line parts neighbours so that they can be counted.
ROOMY = 5


class TownPicture:
    """A square map in one place of the live, with its key above it."""

    def __init__(self, live: LiveFigure, place: Any, disease: Disease) -> None:
        colours = map_colours(disease)
        rgba = np.round(255 * to_rgba_array([*colours.values(), "white"])).astype(np.uint8)
        self._palette = rgba.view(np.uint32).ravel()  # -1, for nobody, picks the white
        self._ax: Axes = live.figure.add_subplot(place)
        self._ax.set_axis_off()
        keys = [Patch(color=colour, label=name) for name, colour in colours.items()]
        live.legend(self._ax, handles=keys, handlelength=1, columnspacing=0.8)

    def stamp(self, pixels: NDArray[np.uint8], grid: NDArray[np.int8]) -> None:
        """Paint `grid`, from `agents.figures.pixels`, over the figure's pixels."""
        box, width = self._ax.bbox, grid.shape[1]
        left, top = round(box.x0), len(pixels) - round(box.y1)
        side = min(int(box.width), len(pixels) - top - 6)
        if side >= ROOMY * width:
            side -= side % width
        across = np.arange(side) * width // side
        down = across[across < len(grid)]
        picture = self._palette[grid].take(down, axis=0).take(across, axis=1)
        if side >= ROOMY * width:
            picture[:: side // width] = picture[:, :: side // width] = self._palette[-1]
        pixels.view(np.uint32)[top : top + len(down), left : left + side, 0] = picture
