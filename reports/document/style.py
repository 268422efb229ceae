"""The look that all figures share, and the pieces that they are built from.

Text in a figure takes the styles of `reports.document.text`, and is never read as mathtext. Hatching is
not drawn.

A hue means a group, in every figure. Sessions and other ordered classes are shades of it, from light to dark.
One person's signals are black and grey, and red marks what the analysis changed or found in them.
"""

from collections.abc import Sequence
from math import ceil
from typing import Any, Literal

from cycler import cycler
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from rich.cells import cell_len

from analysis.layout import Layout
from reports.document.text import bold, plain, wrap

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00", "#222222")
"""The colours of Okabe and Ito (2008), which stay distinct with every common kind of colour blindness."""
INK, GREY, PALE = "#222222", "#777777", "#DDDDDD"
HEART, BREATHING, MARK = INK, "#949494", "#C8102E"
_LIGHTEST, _DARKEST = 0.58, 0.55
"""The shares of white and of black at the ends of a row of shades."""
_MARKERS = "os^Dv<>P"

RC: dict[str, Any] = {
    "font.family": "STIXGeneral",
    "font.size": 8.5,
    "text.parse_math": False,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    # A fixed height saves matplotlib from measuring every axis again to place each title.
    "axes.titley": 1.0,
    "axes.labelpad": 2.5,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "axes.prop_cycle": cycler(color=_COLOURS),
    "lines.linewidth": 0.8,
    "lines.markersize": 3.5,
    "patch.linewidth": 0.5,
    "image.cmap": "cividis",
    "image.interpolation": "nearest",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.handlelength": 1.5,
    "legend.columnspacing": 1.4,
    "path.simplify_threshold": 0.1,
    **{f"{axis}tick.labelsize": 7.5 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.major.pad": 2 for axis in "xy"},
}

LINE_CHARACTERS = 110
"""About so many characters of a label fit across a whole figure."""


def colour(index: int) -> str:
    """Return the colour of the group with that index."""
    return _COLOURS[index % len(_COLOURS)]


def group_colour(layout: Layout, group: str) -> str:
    return colour(layout.groups.index(group))


def shade(index: int, count: int, base: str = GREY) -> str:
    """Return one of `count` shades of a group's colour, or of grey, from light to dark."""
    place = 2 * index / (count - 1) - 1 if count > 1 else 0.0
    place *= 0.75 if count == 2 else 1.0
    toward, share = (1.0, -place * _LIGHTEST) if place < 0 else (0.0, place * _DARKEST)
    red, green, blue = (part + share * (toward - part) for part in to_rgb(base))
    return to_hex((red, green, blue))


def cell_colour(layout: Layout, cell: tuple[str, str]) -> str:
    """Return the shade of a group in one of its sessions."""
    sessions, base = [each.session for each in layout.cells_of(cell[0])], group_colour(layout, cell[0])
    return shade(sessions.index(cell[1]), len(sessions), base) if cell[1] in sessions else base


def marker(index: int) -> str:
    """Return the marker that goes with `colour(index)`, so that series also differ in grey print."""
    return _MARKERS[index % len(_MARKERS)]


def wrapped(label: str, characters: int, max_lines: int = 3) -> str:
    """Break a label, which may be a user's long name, into short lines."""
    lines = wrap(label, max(characters, 4), lambda line: cell_len(plain(line)))
    return "\n".join(lines[:max_lines]) + ("…" if len(lines) > max_lines else "")


def panel_title(axes: Axes, index: int, text: str = "", characters: int = LINE_CHARACTERS) -> None:
    """Title a panel "(a) text", counting from 0."""
    letter = chr(ord("a") + index % 26) * (index // 26 + 1)
    axes.set_title(wrapped(f"{bold(f'({letter})')} {text}".rstrip(), characters))


def panels(figure: Figure, count: int, columns: int, **shared: Any) -> list[Axes]:
    """Return `count` axes in rows of `columns`. `shared` goes to `Figure.subplots`."""
    columns = min(columns, count)
    every = list(figure.subplots(-(-count // columns), columns, squeeze=False, **shared).flat)
    for unused in every[count:]:
        unused.remove()
    return every[:count]


def legend(figure: Figure, handles: Sequence[Artist], labels: Sequence[str]) -> None:
    """Put a legend above the panels. Unlike matplotlib's own, it shows a label that starts with `_`."""
    labels = [wrapped(label, LINE_CHARACTERS // 2 - 8, 2) for label in labels]
    longest = max(cell_len(line) for label in labels for line in plain(label).split("\n"))
    columns = max(1, min(len(labels), LINE_CHARACTERS // (longest + 5)))
    columns = ceil(len(labels) / ceil(len(labels) / columns))  # Rows of even length.
    # Matplotlib fills a column first, but a legend is read row by row.
    order = [index for column in range(columns) for index in range(column, len(labels), columns)]
    handles, labels = [handles[index] for index in order], [labels[index] for index in order]
    box = figure.legend(handles, [" "] * len(labels), loc="outside upper center", ncols=columns)
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(label)


def log_scale(axes: Axes, which: Literal["x", "y"] = "y") -> None:
    """Make an axis logarithmic, with plain numbers at its ticks. Call it after plotting."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1.0,) if high > 100 * low else (1.0, 2.0, 5.0)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def category_ticks(axes: Axes, places: Sequence[float], labels: Sequence[str], characters: int) -> None:
    """Name places along the x axis of a panel `characters` wide. Names that would collide are slanted."""
    room = int((characters - 6) / (max(places) - min(places) + 1))
    upright = [wrapped(label, room) for label in labels]
    if all(text.split() == label.split() for text, label in zip(upright, labels, strict=True)):
        axes.set_xticks(places, upright)
    else:
        slanted = [wrapped(label, 22, 2 if room > 6 else 1) for label in labels]
        axes.set_xticks(places, slanted, rotation=30 if room > 4 else 45, ha="right", rotation_mode="anchor")
