"""The drawings of the Synchrogram section."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.coupling.ratios import RatioMean
from analysis.findings.coupling.shapes import Histogram
from analysis.findings.synchrogram import SessionSynchrogram
from analysis.stats.results import CellKey
from reports.document import style
from reports.document.text import italic, sub
from reports.section import Context
from reports.sections.coupling.figures import (
    DASHED,
    boxes,
    by_group,
    cell_legend,
    dots,
    few_ticks,
    line,
    outlines,
    panel_columns,
    stack,
)
from reports.sections.coupling.tables import GAMMA_MAX, N_TO_M

_TIME = "Time in session (min)"
_MAP_COLUMNS = 900
_MOST_PAIR_TICKS = 12
_MOST_RATIOS = 24
"""The rarest ratios beyond so many are drawn as one bar."""


def draw_synchrograms(session: SessionSynchrogram, figure: Figure) -> None:
    panels = stack(figure, len(session.psi))
    size = 1.15 if len(session.time_min) > 600 else 1.6
    for m, (axes, psi) in enumerate(zip(panels, session.psi, strict=True), 1):
        dots(axes, session.time_min, psi, style.HEART, size)
        axes.set(xlim=_limits(session), ylim=(0, m), yticks=range(m + 1), ylabel=f"ψ{sub(str(m))} (breaths)")
        style.panel_title(axes, m - 1, f"{italic('n')}:{m}")
    panels[-1].set_xlabel(_TIME)


def draw_degree(session: SessionSynchrogram, threshold: float, figure: Figure) -> None:
    """The map of γ for each pair, above γ_max with the epochs."""
    upper, lower = figure.subplots(2, 1, height_ratios=(1.35, 1))
    start_min, end_min = _limits(session)
    columns_min = np.linspace(start_min, end_min, _MAP_COLUMNS)
    rows = [np.interp(columns_min, session.time_min, row) for row in session.gamma]
    top = min(max(np.ceil(10 * np.nanmax(session.gamma_max)) / 10, 1.5 * threshold, 0.1), 1.0)
    extent = (start_min, end_min, -0.5, len(rows) - 0.5)
    image = upper.imshow(rows, origin="lower", aspect="auto", extent=extent, vmin=0, vmax=top)
    ticks = _pair_ticks(session)
    upper.set_yticks(ticks, ["{}:{}".format(*session.pairs[row]) for row in ticks])
    upper.set(xticks=[], ylabel=f"Ratio {N_TO_M}")
    few_ticks(figure.colorbar(image, label=f"γ{sub(italic('nm'))}", pad=0.015, aspect=14).ax)

    line(lower, (session.time_min, session.gamma_max), style.HEART)
    lower.axhline(threshold, **DASHED)
    starts_min, ends_min = np.array([(e.start_s, e.end_s) for e in session.epochs]).reshape(-1, 2).T / 60
    boxes(lower, starts_min, ends_min - starts_min, -0.03 * top, style.MARK, bottom=-0.11 * top)
    lower.set(xlim=(start_min, end_min), ylim=(-0.13 * top, 1.03 * top), xlabel=_TIME, ylabel=GAMMA_MAX)
    few_ticks(lower, x=10)
    for index, axes in enumerate((upper, lower)):
        style.panel_title(axes, index)
    figure.align_ylabels([upper, lower])


def draw_degrees(
    context: Context, found: Mapping[CellKey, Histogram], threshold: float, figure: Figure
) -> None:
    panels = _group_panels(context, found, figure, f"Mean {GAMMA_MAX}", "Share of the means (%)")
    for axes, cells in panels:
        outlines(context, axes, cells)
        axes.axvline(threshold, **DASHED)
        axes.set_xlim(left=0)
    panels[0][0].set_ylim(bottom=0)
    cell_legend(context, figure, list(found), lines=True)


def draw_lengths(context: Context, found: Mapping[CellKey, Histogram], figure: Figure) -> None:
    panels = _group_panels(context, found, figure, "Length of the epoch (s)", "Number of epochs")
    for axes, cells in panels:
        for place, (cell, histogram) in enumerate(cells.items()):
            bin_s = np.diff(histogram.edges)
            width_s = 0.84 * bin_s / len(cells)
            colour = style.cell_colour(context.dataset.layout, cell)
            boxes(
                axes, histogram.edges[:-1] + 0.08 * bin_s + place * width_s, width_s, histogram.counts, colour
            )
            axes.set_xlim(0, histogram.edges[-1])
    panels[0][0].set_ylim(bottom=0)
    cell_legend(context, figure, list(found))


def draw_ratios(context: Context, found: Mapping[CellKey, Sequence[RatioMean]], figure: Figure) -> None:
    """A row per group, with a bar for each session at each n:m that occurs anywhere."""
    totals: dict[tuple[int, int], float] = {}
    for each in (each for ratios in found.values() for each in ratios):
        totals[each.n, each.m] = totals.get((each.n, each.m), 0.0) + each.s_per_10_min
    shown = sorted(sorted(totals, key=lambda pair: -totals[pair])[:_MOST_RATIOS], key=lambda p: p[0] / p[1])
    labels = [f"{n}:{m}" for n, m in shown] + (["other"] if len(totals) > len(shown) else [])
    places = {pair: place for place, pair in enumerate(shown)}
    groups = by_group(found)
    panels = style.panels(figure, len(groups), 1, sharey=True)
    for index, (axes, (group, cells)) in enumerate(zip(panels, groups.items(), strict=True)):
        width = 0.8 / len(cells)
        for place, (cell, ratios) in enumerate(cells.items()):
            heights = np.zeros(len(labels))
            for each in ratios:
                heights[places.get((each.n, each.m), -1)] += each.s_per_10_min
            colour = style.cell_colour(context.dataset.layout, cell)
            boxes(axes, np.arange(len(labels)) - 0.4 + place * width, width, heights, colour)
        margin = 0.6 + max(0, 6 - len(labels)) / 2
        axes.set(xlim=(-margin, len(labels) - 1 + margin), ylabel="Total length\n(s/10 min)")
        axes.set_xticks(range(len(labels)), labels, size=7)
        if len(context.dataset.layout.groups) > 1:
            style.panel_title(axes, index, context.names.group_head(group))
    panels[0].set_ylim(bottom=0)
    few_ticks(panels[0])
    panels[-1].set_xlabel(f"Ratio {N_TO_M} (beats : breaths)")
    cell_legend(context, figure, list(found))


def _limits(session: SessionSynchrogram) -> tuple[float, float]:
    return float(session.time_min[0]) if session.is_excerpt else 0.0, float(session.time_min[-1])


def _pair_ticks(session: SessionSynchrogram) -> list[int]:
    """Name every pair if there is room, and otherwise only the whole ratios."""
    rows = list(range(len(session.pairs)))
    if len(rows) > _MOST_PAIR_TICKS:
        rows = [row for row in rows if session.pairs[row][1] == 1] or rows
    return rows[:: -(-len(rows) // _MOST_PAIR_TICKS)]


def _group_panels(
    context: Context, found: Mapping[CellKey, Histogram], figure: Figure, x_label: str, y_label: str
) -> list[tuple[Axes, dict[CellKey, Histogram]]]:
    groups = by_group(found)
    columns = panel_columns(len(groups))
    panels = style.panels(figure, len(groups), columns, sharey=True)
    for index, (axes, group) in enumerate(zip(panels, groups, strict=True)):
        axes.set(xlabel=x_label, ylabel="" if index % columns else y_label)
        few_ticks(axes, x=6, whole_y=True)
        if len(context.dataset.layout.groups) > 1:
            style.panel_title(
                axes, index, context.names.group_head(group), style.LINE_CHARACTERS // columns - 6
            )
    return list(zip(panels, groups.values(), strict=True))
