"""Line plots in Braille characters, each of which holds 2 × 4 dots."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.signals import FloatArray, Signal

DOTS_WIDE, DOTS_HIGH = 2, 4
_BLANK = 0x2800
_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


@dataclass(frozen=True)
class Window:
    """A stretch of time, drawn `columns` characters wide."""

    start_s: float
    length_s: float
    columns: int

    @property
    def end_s(self) -> float:
        return self.start_s + self.length_s

    @property
    def column_s(self) -> float:
        return self.length_s / self.columns

    @property
    def dot_edges_s(self) -> FloatArray:
        return np.linspace(self.start_s, self.end_s, self.columns * DOTS_WIDE + 1)

    def column_of(self, time_s: float) -> int:
        """The window's very end belongs to its last column."""
        return self.columns - 1 if time_s == self.end_s else int((time_s - self.start_s) // self.column_s)

    def inside(self, time_s: FloatArray) -> slice:
        """Return the part of sorted times that lies in the window."""
        first, stop = np.searchsorted(time_s, [self.start_s, self.end_s])
        return slice(int(first), int(stop))


Envelope = tuple[FloatArray, FloatArray]
"""The lowest and the highest value in each column of dots, and NaN where there is none."""


def envelope(time_s: FloatArray, values: NDArray[np.floating], window: Window) -> Envelope:
    """Return the range of the line through the points. However many share a column, no peak is lost."""
    edges_s = window.dot_edges_s
    if not len(values):
        return np.full(len(edges_s) - 1, np.nan), np.full(len(edges_s) - 1, np.nan)
    at_edges = np.interp(edges_s, time_s, values, left=np.nan, right=np.nan)
    low, high = np.fmin(at_edges[:-1], at_edges[1:]), np.fmax(at_edges[:-1], at_edges[1:])
    bounds = np.searchsorted(time_s, edges_s)
    if len(filled := np.flatnonzero(np.diff(bounds))):
        shown = values[: bounds[-1]]
        low[filled] = np.fmin(low[filled], np.fmin.reduceat(shown, bounds[filled]))
        high[filled] = np.fmax(high[filled], np.fmax.reduceat(shown, bounds[filled]))
    return low, high


def signal_envelope(signal: Signal, window: Window) -> Envelope:
    """Read only the samples in view, and one more on either side."""
    margin_s = 1 / signal.rate_hz
    return envelope(*signal.between(window.start_s - margin_s, window.end_s + margin_s), window)


def draw(line: Envelope, rows: int, bottom: float, top: float) -> list[str]:
    """Return the rows of a plot from the top down. Values out of range are drawn at its edge."""
    last = rows * DOTS_HIGH - 1
    scale = last / (top - bottom)
    lowest, highest = (np.clip(np.round((top - values) * scale), 0, last) for values in line)
    dot_row = np.arange(last + 1)[:, None]
    lit = ((dot_row >= highest) & (dot_row <= lowest)).reshape(rows, DOTS_HIGH, -1, DOTS_WIDE)
    codes = (lit * _BITS[:, None, :]).sum(axis=(1, 3))
    return ["".join(chr(_BLANK + code) if code else " " for code in row) for row in codes.tolist()]
