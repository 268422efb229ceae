"""Drawing steps that the four coupling sections share."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from analysis.findings.coupling.shapes import Histogram, Series, Stage
from analysis.stats.results import CellKey
from reports.document import style
from reports.section import Context

TIME = "Time (min)"
DASHED: dict[str, Any] = {"color": style.INK, "lw": 0.6, "ls": (0, (4, 2))}
_LINE_STYLES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)))
"""Series differ in these too, for grey print."""

_MOST_VECTOR_POINTS = 6000
"""A longer series is drawn as pixels, which keeps the file small."""

_Value = TypeVar("_Value")


def by_group(cells: Mapping[CellKey, _Value]) -> dict[str, dict[CellKey, _Value]]:
    groups: dict[str, dict[CellKey, _Value]] = {}
    for cell, value in cells.items():
        groups.setdefault(cell[0], {})[cell] = value
    return groups


def panel_columns(count: int) -> int:
    return 2 if count == 4 else min(count, 3)


def panel_rows_in(count: int) -> float:
    """Return the height of a figure with so many panels, in rows of `panel_columns`."""
    return min(1.65 * -(-count // panel_columns(count)) + 0.35, 8)


def in_parts(key: str, rows: Sequence[_Value], most: int) -> dict[str, Sequence[_Value]]:
    """Divide rows of panels among as many figures as they need, each with its own key."""
    return {f"{key}-{i}" if i else key: rows[i : i + most] for i in range(0, len(rows), most)}


def few_ticks(axes: Axes, x: int = 0, y: int = 4, *, whole_y: bool = False) -> None:
    """Keep to a few round ticks. They are most of the time that a panel takes to draw."""
    if x:
        axes.xaxis.set_major_locator(MaxNLocator(x, steps=[1, 2, 5, 10]))
    if y:
        axes.yaxis.set_major_locator(MaxNLocator(y, steps=[1, 2, 5, 10], integer=whole_y))


def line(axes: Axes, series: Series, colour: str, width: float = 0.7, **options: Any) -> None:
    """Draw a series. A point with a break on both sides becomes a dot, or it would not show."""
    x, y = series
    axes.plot(x, y, color=colour, lw=width, rasterized=len(x) > _MOST_VECTOR_POINTS, **options)
    known = np.pad(np.isfinite(y), 1)
    if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
        dots(axes, x[alone], y[alone], colour, 2.2)


def dots(axes: Axes, x: ArrayLike, y: ArrayLike, colour: str, size: float, **options: Any) -> None:
    """Draw small squares, which read as dots and take a fifth of a circle's bytes."""
    many = np.size(x) > _MOST_VECTOR_POINTS
    axes.plot(x, y, "s", color=colour, ms=size, mew=0, rasterized=many, **options)


def strokes(axes: Axes, x: Sequence[ArrayLike], y: Sequence[ArrayLike], **options: Any) -> None:
    """Draw many separate polylines as one. `x` and `y` list their first points, then their second."""
    points = np.broadcast_arrays(*x, *y, np.nan)
    xs, ys = ([*part, points[-1]] for part in (points[: len(x)], points[len(x) : -1]))
    axes.plot(np.column_stack(xs).ravel(), np.column_stack(ys).ravel(), **options)


def boxes(
    axes: Axes, left: ArrayLike, width: ArrayLike, top: ArrayLike, colour: str, bottom: float = 0
) -> None:
    """Draw bars as one collection, which is far quicker than a patch each. NaN draws none."""
    x, across, y = np.broadcast_arrays(np.asarray(left, float), np.asarray(width), np.asarray(top, float))
    x, right, y = (each[np.isfinite(y) & (y != bottom)] for each in (x, x + across, y))
    base = np.full_like(y, bottom)
    corners = np.array([[x, base], [x, y], [right, y], [right, base]]).transpose(2, 0, 1)
    if len(corners):
        axes.add_collection(PolyCollection(list(corners), facecolors=colour, linewidths=0))
        axes.autoscale_view()


def cell_look(context: Context, cell: CellKey) -> dict[str, Any]:
    """Return the colour and the line style of a group, or of a group in one session."""
    layout = context.dataset.layout
    sessions = [each.session for each in layout.cells_of(cell[0])]
    index = sessions.index(cell[1]) if cell[1] in sessions else layout.groups.index(cell[0])
    return {
        "color": style.cell_colour(layout, cell),
        "ls": _LINE_STYLES[index % len(_LINE_STYLES)],
        "lw": 0.9,
    }


def outlines(context: Context, axes: Axes, found: Mapping[CellKey, Histogram]) -> list[Line2D]:
    """Draw each cell's shares as a stepped line, which lets several overlap. An empty one draws nothing."""
    lines = []
    for cell, each in found.items():
        look = cell_look(context, cell)
        x, y = np.repeat(each.edges, 2), np.pad(np.repeat(each.percent, 2), 1)
        axes.fill(x, y, color=look["color"], alpha=0.12, lw=0)
        lines += axes.plot(x, y if each.total else y * np.nan, **look)
    return lines


def session_label(context: Context, cell: CellKey) -> str:
    return context.names.label(cell) or cell[1]


def cell_legend(context: Context, figure: Figure, cells: Sequence[CellKey], *, lines: bool = False) -> None:
    """Name the sessions' shades, unless each of their groups attends only one."""
    if any(len(context.dataset.layout.cells_of(group)) > 1 for group, _ in cells):
        looks = [cell_look(context, cell) for cell in cells]
        handles = [Line2D([], [], **each) if lines else Patch(color=each["color"], lw=0) for each in looks]
        labels = [session_label(context, cell) for cell in cells]
        if len(set(labels)) < len(labels):
            labels = [
                f"{context.names.group_head(cell[0])}, {session_label(context, cell)}" for cell in cells
            ]
        style.legend(figure, handles, labels)


def mark_stages(
    context: Context, panels: Sequence[Axes], stages: Sequence[Stage], characters: int = style.LINE_CHARACTERS
) -> int:
    """Rule off the sessions, name them above the first panel, and return how many lines the names take."""
    lines = 0
    total_min = stages[-1].end_min
    for axes in panels:
        axes.set_xlim(0, total_min)
        for stage in stages[1:]:
            axes.axvline(stage.start_min, color=style.GREY, lw=0.5)
    for stage in stages:
        room = int(characters * (stage.end_min - stage.start_min) / total_min)
        if room >= 4:
            name = style.wrapped(session_label(context, stage.cell), room, 2)
            middle, above = (stage.start_min + stage.end_min) / 2, panels[0].get_xaxis_transform()
            panels[0].text(middle, 1.02, name, ha="center", va="bottom", size=7.5, transform=above)
            lines = max(lines, name.count("\n") + 1)
    return lines


def stack(figure: Figure, count: int) -> list[Axes]:
    """Return panels one above another, with the x axis labelled on the last alone."""
    panels = style.panels(figure, count, 1)
    for axes in panels[:-1]:
        axes.set_xticks([])
    for axes in panels:
        few_ticks(axes, y=3)
    few_ticks(panels[-1], x=10, y=0)
    return panels
