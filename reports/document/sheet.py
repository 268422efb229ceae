"""A figure of many small panels on one pair of bare axes, which is far quicker than axes for each."""

from collections.abc import Sequence
from functools import cache
from math import cos, radians, sin
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

_PITCH = 1.12
"""From one line of a label to the next, in type sizes."""
_ACROSS = {"left": 0.0, "center": 0.5, "right": 1.0}
_UP = {"top": (0.0, -0.75), "center": (0.5, -0.28), "baseline": (1.0, 0.0), "bottom": (1.0, 0.22)}
"""How far the first baseline is above the anchor: a share of the further lines, and of the type size."""


class _Label(NamedTuple):
    x: float
    y: float
    text: str
    size: float
    ha: str
    va: str
    rotation: float
    colour: str


class Sheet(Artist):
    """Axes that fill the figure, with the origin at the top left. It draws all their text itself."""

    zorder = 3

    def __init__(self, figure: Figure, width: float, height: float) -> None:
        super().__init__()
        self.area = figure.subplots()
        self.area.set(xlim=(0, width), ylim=(height, 0), xticks=[], yticks=[])
        self.area.set_axis_off()
        self.area.add_artist(self).set_in_layout(False)
        self._labels: list[_Label] = []

    def write(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        ha: str = "left",
        va: str = "baseline",
        *,
        rotation: float = 0.0,
        colour: str = "black",
    ) -> None:
        self._labels.append(_Label(x, y, text, size, ha, va, rotation, colour))

    def plot(self, lines: Sequence[Any], *style: str, **look: Any) -> None:
        """Draw lines, each a sequence of (x, y), as one with gaps."""
        gap = np.full((1, 2), np.nan)
        joined = np.vstack([gap, *(part for line in lines for part in (line, gap))])
        self.area.plot(*joined.T, *style, **look)

    def draw(self, renderer: Any) -> None:
        pen, page_height = renderer.new_gc(), renderer.get_canvas_width_height()[1]
        anchors = self.area.transData.transform(np.reshape([label[:2] for label in self._labels], (-1, 2)))
        for (x, y), label in zip(anchors.tolist(), self._labels, strict=True):
            pen.set_foreground(label.colour)
            font, size, lines = (
                _font(label.size),
                renderer.points_to_pixels(label.size),
                label.text.split("\n"),
            )
            (share, rise), turn = _UP[label.va], radians(label.rotation)
            for index, line in enumerate(lines):
                across = -_ACROSS[label.ha] * renderer.get_text_width_height_descent(line, font, False)[0]
                up = size * (rise + _PITCH * (share * (len(lines) - 1) - index))
                left, base = x + across * cos(turn) - up * sin(turn), y + across * sin(turn) + up * cos(turn)
                base = page_height - base if renderer.flipy() else base
                renderer.draw_text(pen, left, base, line, font, label.rotation)


@cache
def _font(size: float) -> FontProperties:
    return FontProperties(size=size, style="normal", weight="normal")
