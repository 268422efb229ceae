"""The Phase section's drawings of groups: sessions, images, histograms and bands."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from analysis.findings.compared import Compared
from analysis.findings.coupling.shapes import Histogram
from analysis.findings.phase.rates import GAMMAS
from analysis.findings.phase.section import Distributions, GammaImage, GroupRates
from analysis.measures import MEASURES
from analysis.stats.results import CellKey, StatTest
from reports.comparison.cells import cells_of
from reports.document import style
from reports.section import Context
from reports.sections.coupling.figures import (
    DASHED,
    TIME,
    boxes,
    cell_look,
    few_ticks,
    mark_stages,
    outlines,
    session_label,
    strokes,
)
from reports.sections.coupling.tables import pool_head

TWO_STARS = 0.02
"""The source marks p below this with two stars."""
MOST_BRACKETS = 6
MOST_ACROSS = 4

_Histograms = Mapping[CellKey, Histogram]
_GROUP_GAP, _BRACKET_STEP = 0.5, 0.125
_MOST_NAMED_ROWS = 20
_MARGINS_IN = 0.75
"""Above and below an image, for its title and ticks."""
_SHARE = "Share of windows (%)"


def draw_sessions(
    context: Context, rows: Sequence[Compared], chances: Mapping[str, Compared], figure: Figure
) -> None:
    """A panel per measure: each cell's mean and chance level, with brackets for the paired tests."""
    names, cells = context.names, cells_of(context.dataset.layout, rows)
    groups = list(dict.fromkeys(group for group, _ in cells))
    places = {cell: index + _GROUP_GAP * groups.index(cell[0]) for index, cell in enumerate(cells)}
    colours = {group: style.group_colour(names.layout, group) for group in groups}
    x, columns = np.array(list(places.values())), session_columns(context, rows)
    panels = style.panels(figure, len(rows), columns, sharey=True)
    tops = [1.05]
    for index, (axes, row) in enumerate(zip(panels, rows, strict=True)):
        mean, sd = np.array([(row.summary(cell).mean, row.summary(cell).sd) for cell in cells], dtype=float).T
        for group in groups:
            own = np.array([cell[0] == group for cell in cells])
            boxes(axes, x[own] - 0.33, 0.66, mean[own], colours[group])
            tests = [t for t in row.comparison.of_kind("paired_t") if t.cells[0][0] == group]
            tops.append(
                _brackets(
                    context, axes, tests, places, float(np.nan_to_num(mean + np.nan_to_num(sd))[own].max())
                )
            )
        strokes(axes, (x, x), (mean - sd, mean + sd), color=style.INK, lw=0.7)
        if chance := chances.get(row.measure.key):
            level = np.array([chance.summary(cell).mean for cell in cells], dtype=float)
            strokes(axes, (x - 0.42, x + 0.42), (level, level), color="black", lw=1.3)
        labels = [session_label(context, cell) for cell in cells]
        style.category_ticks(axes, x.tolist(), labels, style.LINE_CHARACTERS // columns)
        axes.set(xlim=(-0.7, x[-1] + 0.7), ylabel="" if index % columns else "γ")
        style.panel_title(axes, index, row.measure.label)
    panels[0].set(ylim=(0, max(tops)), yticks=(0, 0.5, 1))
    if len(groups) > 1:
        handles = [Patch(color=colour, lw=0) for colour in colours.values()]
        style.legend(figure, handles, [names.group_head(group) for group in groups])


def session_columns(context: Context, rows: Sequence[Compared]) -> int:
    return len(rows) if len(cells_of(context.dataset.layout, rows)) <= 6 else 1


def image_height_in(image: GammaImage) -> float:
    return float(np.clip(0.115 * len(image.pool.people), 0.4, 1.5 if _unnamed(image) else 2.3)) + _MARGINS_IN


def draw_images(context: Context, images: Sequence[GammaImage], figure: Figure) -> None:
    """A row per group, with γ on the left and matched γ on the right."""
    heights = [image_height_in(image) - _MARGINS_IN for image in images]
    grid = figure.subplots(len(images), len(GAMMAS), squeeze=False, height_ratios=heights)
    for row, (image, panels) in enumerate(zip(images, grid, strict=True)):
        people = image.pool.people
        for column, (axes, key) in enumerate(zip(panels, GAMMAS, strict=True)):
            extent = (0, image.stages[-1].end_min, len(people) + 0.5, 0.5)
            drawn = axes.imshow(image.gamma[key], aspect="auto", extent=extent, vmin=0, vmax=1)
            lines = mark_stages(context, [axes], image.stages, style.LINE_CHARACTERS // 2)
            title = f"{context.names.group_head(image.pool.group)}:" if len(images) > 1 else ""
            style.panel_title(
                axes, 2 * row + column, style.wrapped(title, 34, 1) + " " * bool(title) + MEASURES[key].label
            )
            axes.set_title(axes.get_title("left"), pad=6 + 10 * lines)
            axes.set(xlabel=TIME if row == len(images) - 1 else "", yticks=[])
            few_ticks(axes, x=6, y=0)
        if _unnamed(image):
            panels[0].set(yticks=(1, len(people)), ylabel="Participants")
        else:
            panels[0].set_yticks(range(1, len(people) + 1), [style.wrapped(p, 12, 1) for p in people], size=7)
    figure.colorbar(drawn, ax=grid, label="γ", ticks=(0, 0.5, 1), pad=0.015, aspect=10 * (sum(heights) + 1))


def draw_distributions(context: Context, found: Distributions, figure: Figure) -> None:
    every = {
        "Breathing rate (breaths/min)": found.breathing_rate,
        "Heart rate (beats/min)": found.heart_rate,
        "γ": found.gamma,
    }
    shown = {label: histograms for label, histograms in every.items() if histograms}
    panels = style.panels(figure, len(shown), len(shown))
    for index, (axes, (label, histograms)) in enumerate(zip(panels, shown.items(), strict=True)):
        outlines(context, axes, histograms)
        axes.set(xlabel=label, ylabel="" if index else _SHARE, ylim=(0, None))
        style.panel_title(axes, index)
        few_ticks(axes, x=5)
    panels[-1].axvline(context.dataset.settings.phase.threshold, **DASHED)
    _pool_legend(context, figure, list(found.gamma))


def draw_gamma_histograms(context: Context, found: Mapping[str, _Histograms], figure: Figure) -> None:
    """A panel under each title."""
    panels = style.panels(figure, len(found), MOST_ACROSS, sharey=True)
    for index, (axes, (title, histograms)) in enumerate(zip(panels, found.items(), strict=True)):
        outlines(context, axes, histograms)
        axes.set(xlabel="γ", ylabel="" if index % MOST_ACROSS else _SHARE, xlim=(0, 1), xticks=(0, 0.5, 1))
        style.panel_title(axes, index, title)
        if not any(each.total for each in histograms.values()):
            axes.text(0.5, 0.5, "No window", ha="center", color=style.GREY, transform=axes.transAxes)
    panels[0].set_ylim(bottom=0)
    few_ticks(panels[0])
    _pool_legend(context, figure, list(next(iter(found.values()))))


def draw_bands(context: Context, groups: Sequence[GroupRates], figure: Figure) -> None:
    labels = [band.label for band in groups[0].bands["gamma"]]
    indices = [context.names.layout.groups.index(each.pool.group) for each in groups]
    panels = style.panels(figure, len(GAMMAS), len(GAMMAS), sharey=True)
    for column, (axes, key) in enumerate(zip(panels, GAMMAS, strict=True)):
        for place, (group, index) in enumerate(zip(groups, indices, strict=True)):
            x = np.arange(len(labels)) + 0.3 * ((place + 0.5) / len(groups) - 0.5)
            mean, sd = np.array([(band.mean, band.sd) for band in group.bands[key]], dtype=float).T
            strokes(axes, (x, x), (mean - sd, mean + sd), color=style.colour(index), lw=0.7)
            axes.plot(x, mean, color=style.colour(index), marker=style.marker(index), ms=4, lw=1.1)
        style.category_ticks(axes, range(len(labels)), labels, style.LINE_CHARACTERS // 2)
        axes.set(xlim=(-0.5, len(labels) - 0.5), xlabel="Breathing rate (breaths/min)")
        style.panel_title(axes, column, MEASURES[key].label)
    panels[0].set(ylabel="γ", ylim=(0, 1.05), yticks=(0, 0.5, 1))
    if len(context.names.layout.groups) > 1:
        handles = [Line2D([], [], color=style.colour(i), marker=style.marker(i)) for i in indices]
        style.legend(figure, handles, [context.names.group_head(each.pool.group) for each in groups])


def _unnamed(image: GammaImage) -> bool:
    return len(image.pool.people) > _MOST_NAMED_ROWS


def _brackets(
    context: Context, axes: Axes, tests: Sequence[StatTest], places: Mapping[CellKey, float], above: float
) -> float:
    """Draw one group's most significant tests above its bars, and return the height that they reach."""
    alpha = context.notation.alpha
    shown = sorted((test for test in tests if test.significant(alpha)), key=lambda test: test.p or 0.0)
    spans = {tuple(sorted(places[cell] for cell in test.cells)): test for test in shown[:MOST_BRACKETS]}
    levels: list[list[tuple[float, ...]]] = []
    for left, right in sorted(spans, key=lambda span: span[1] - span[0]):
        free = (level for level in levels if all(right <= a or left >= b for a, b in level))
        if (level := next(free, None)) is None:
            levels.append(level := [])
        level.append((left, right))
        y = above + _BRACKET_STEP * (levels.index(level) + 0.7)
        x = (left + 0.05, left + 0.05, right - 0.05, right - 0.05)
        axes.plot(x, (y - 0.025, y, y, y - 0.025), color=style.INK, lw=0.5)
        stars = "**" if alpha > TWO_STARS and spans[left, right].significant(TWO_STARS) else "*"
        axes.text((left + right) / 2, y - 0.01, stars, ha="center", va="baseline")
    return above + _BRACKET_STEP * (len(levels) + 0.7)


def _pool_legend(context: Context, figure: Figure, pools: Sequence[CellKey]) -> None:
    """Name groups by themselves, and one group's pools by their sessions."""
    if len(pools) > 1 or len(context.names.layout.groups) > 1:
        apart = len({group for group, _ in pools}) == len(pools)
        labels = [context.names.group_head(pool[0]) if apart else pool_head(context, pool) for pool in pools]
        style.legend(figure, [Line2D([], [], **cell_look(context, pool)) for pool in pools], labels)
