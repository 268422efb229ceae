"""The plot that goes with each group × session table: every person's line, and the cells' means."""

from collections.abc import Sequence

from analysis.findings.compared import Compared
from reports.comparison.cells import cells_of
from reports.comparison.people import Panel, legend_sentence, people_figure, tick_labels
from reports.document.blocks import Figure
from reports.document.names import in_sentence, with_unit
from reports.document.numbers import WITHHELD
from reports.document.text import listed, ref
from reports.section import Context

_MOST_ROWS = 4
_LONG_NAME = 18


def people_figures(context: Context, found: Sequence[Compared], table_key: str) -> list[Figure]:
    """Return a panel for each tested measure that has values, in as many figures as they need."""
    shown = [each for each in found if each.tested and any(each.values.values())]
    if not shown or not context.plots:
        return []
    cells = cells_of(context.dataset.layout, shown)
    panels = [
        Panel(with_unit(each.measure), cells, each.values, {cell: each.summary(cell) for cell in cells})
        for each in shown
    ]
    columns = _columns(len(shown), tick_labels(context.names, panels[0]), context.brief)
    figures = []
    for number, first in enumerate(range(0, len(shown), columns * _MOST_ROWS)):
        part = slice(first, first + columns * _MOST_ROWS)
        labels = listed(in_sentence(each.measure) for each in shown[part])
        caption = f"Each participant's {labels}, as in {ref(table_key)}. {legend_sentence(panels)}"
        if any(len(own) > each.summary(cell).n for each in shown[part] for cell, own in each.values.items()):
            caption += " As in the table, they leave out those who miss a session."
        caption += f" {WITHHELD}." if any(each.withheld for each in shown[part]) else ""
        key = f"{table_key}-people{f'-{number + 1}' if number else ''}"
        figures.append(people_figure(context.names, key, caption, panels[part], columns, low=context.brief))
    return figures


def _columns(panels: int, labels: Sequence[str], brief: bool) -> int:
    """Return how many panels can stand side by side with these names under each."""
    if len(labels) > 12 or max(map(len, labels)) > _LONG_NAME:
        return 2 if len(labels) <= 2 else 1
    if len(labels) > 6:
        return 2
    if brief and panels <= 5:
        return panels
    return 3 if panels != 4 else 4 if len(labels) <= 2 else 2
