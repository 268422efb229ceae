"""Bars for each person, which give way to a dot per person where the bars would be too thin to read."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from analysis.findings.coupling.pools import Pool
from analysis.findings.coupling.shapes import Bars
from reports.document import style
from reports.document.blocks import Figure
from reports.section import Context
from reports.sections.coupling.figures import (
    boxes,
    cell_legend,
    dots,
    few_ticks,
    panel_columns,
    session_label,
    strokes,
)
from reports.sections.coupling.tables import pool_head

Panel = tuple[Bars, Sequence[str]]
"""Values, and the name of each of their columns."""

_MOST_BARS_ACROSS = 120
"""In a whole figure's width, counting the gap between two people as a bar."""
_MOST_ROWS = 4


@dataclass(frozen=True)
class _Plan:
    columns: int
    as_bars: bool
    label: str
    limits: tuple[float, float] | None
    order: slice
    titles: Sequence[str]
    of_sessions: bool


def session_labels(context: Context, pool: Pool) -> list[str]:
    return [session_label(context, (pool.group, session)) for session in pool.sessions]


def bars_figure(
    context: Context,
    key: str,
    caption: str,
    panels: Sequence[Panel],
    label: str,
    *,
    limits: tuple[float, float] | None = None,
    order: slice = slice(None),
    of_sessions: bool = False,
) -> Figure:
    """Return a panel for each pool. `label` names the y axis, and `order` can reverse the columns.

    With `of_sessions`, the columns are the pool's sessions, and a panel's title is its group alone. Any other
    columns are grey, so that a shade of a group's colour always means a session.
    """
    widest = max(len(bars.pool.people) * (len(labels) + 1) for bars, labels in panels)
    fitting = min(_MOST_BARS_ACROSS // widest, panel_columns(len(panels)))
    as_bars = fitting > 0 and len(panels) <= fitting * _MOST_ROWS
    columns = fitting if as_bars else panel_columns(len(panels))
    if not as_bars:
        caption = caption.replace("mean ± SD", "mean")
        caption += " A dot is one participant. Large markers and bars are the mean ± SD across participants."
    pools = [bars.pool for bars, _ in panels]
    titles = [context.names.group_head(p.group) if of_sessions else pool_head(context, p) for p in pools]
    draw = partial(_draw, context, panels, _Plan(columns, as_bars, label, limits, order, titles, of_sessions))
    return Figure(key, caption, draw, min(1.6 * -(-len(panels) // columns) + 0.35, 8))


def _draw(context: Context, shown: Sequence[Panel], plan: _Plan, figure: matplotlib.figure.Figure) -> None:
    layout = context.dataset.layout
    characters = style.LINE_CHARACTERS // plan.columns
    panels = style.panels(figure, len(shown), plan.columns, sharey=True)
    for index, (axes, (bars, labels)) in enumerate(zip(panels, shown, strict=True)):
        colours = {
            column: style.cell_colour(layout, (bars.pool.group, bars.pool.sessions[column]))
            if plan.of_sessions
            else style.shade(column, len(labels))
            for column in range(len(labels))[plan.order]
        }
        if plan.as_bars:
            _draw_bars(axes, bars, colours, characters)
        else:
            _draw_dots(axes, bars, colours)
            style.category_ticks(axes, range(len(labels)), labels[plan.order], characters)
        if len(shown) > 1:
            style.panel_title(axes, index, plan.titles[index], characters - 6)
        if index % plan.columns == 0:
            axes.set_ylabel(plan.label)
        if plan.limits and plan.limits[0] < 0:
            axes.axhline(0, color=style.INK, lw=0.5)
    panels[0].set_ylim(*(plan.limits or (0, None)))
    few_ticks(panels[0], y=5)
    if plan.as_bars and plan.of_sessions:
        cell_legend(context, figure, [(b.pool.group, each) for b, _ in shown for each in b.pool.sessions])
    elif plan.as_bars:
        labels = shown[0][1]
        greys = [Patch(color=style.shade(index, len(labels)), lw=0) for index in range(len(labels))]
        style.legend(figure, greys[plan.order], labels[plan.order])


def _draw_bars(axes: Axes, bars: Bars, colours: dict[int, str], characters: int) -> None:
    places, width = np.arange(len(bars.pool.people)), 1 / (len(colours) + 1)
    lefts = np.empty_like(bars.value)
    for place, (column, colour) in enumerate(colours.items()):
        lefts[:, column] = places - 0.5 + width * (place + 0.5)
        boxes(axes, lefts[:, column], width, bars.value[:, column], colour)
    middle, value, sd = (each.ravel() for each in (lefts + width / 2, bars.value, bars.sd))
    strokes(axes, (middle, middle), (value - sd, value + sd), color=style.INK, lw=0.45)
    margin = max(0.0, (3 - len(places)) / 2)
    axes.set_xlim(-0.55 - margin, len(places) - 0.45 + margin)
    upright = max(map(len, bars.pool.people)) + 2 <= (characters - 6) / len(places)
    codes = [style.wrapped(code, 14, 1) for code in bars.pool.people]
    axes.set_xticks(places, codes, rotation=0 if upright else 90)


def _draw_dots(axes: Axes, bars: Bars, colours: dict[int, str]) -> None:
    count, summaries = len(bars.pool.people), bars.across_people
    # Multiples of the golden ratio spread the dots evenly, and the same way every time.
    spread = 0.4 * (np.arange(count) * 0.618 % 1) - 0.3
    for place, (column, colour) in enumerate(colours.items()):
        dots(
            axes,
            place + spread,
            bars.value[:, column],
            colour,
            1.8,
            alpha=float(np.clip(30 / count, 0.25, 0.7)),
        )
    mean, sd = np.array([(summaries[column].mean, summaries[column].sd) for column in colours], dtype=float).T
    x = np.arange(len(colours)) + 0.24
    strokes(axes, (x, x), (mean - sd, mean + sd), color=style.INK, lw=0.9)
    axes.plot(x, mean, "o", color=style.INK, ms=3.5)
    axes.set_xlim(-0.5, len(colours) - 0.5)
