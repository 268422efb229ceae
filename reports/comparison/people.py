"""Draws every person's line and the cells' means."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from math import floor, log10

import matplotlib.figure
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator
from rich.cells import cell_len

from analysis.stats.results import CellKey, Summary
from reports.document import style
from reports.document.blocks import Figure
from reports.document.names import Names
from reports.document.numbers import number
from reports.document.sheet import Sheet
from reports.document.text import bold, glued

_LETTER_PT, _LINE_PT, _SMALL = 3.5, 8.5, 7.5
"""The width of a small letter, the height of a line, and the size of the small type."""
_WIDTH_PT, _TALL_PT, _LOW_PT = 480, 88, 52
_SLANT = 40
_GROUP_GAP = 0.4
_MEAN_OFFSET = 0.16
"""The means stand beside the people's points, so that neither hides the other."""
_MANY_PEOPLE = 200
"""The lines of a larger group are drawn faintly, and as pixels, which keeps the file small."""


@dataclass(frozen=True)
class Panel:
    """One measure. A cell with no values keeps its place, where it breaks the lines."""

    title: str
    cells: Sequence[CellKey]
    values: Mapping[CellKey, Mapping[str, float]]
    means: Mapping[CellKey, Summary]

    @property
    def by_group(self) -> bool:
        return len({session for _, session in self.cells}) == 1


@dataclass
class _Marks:
    """What one group has in all the panels, as arrays of x and y in points."""

    people: list[np.ndarray] = field(default_factory=list)
    means: list[np.ndarray] = field(default_factory=list)
    bars: list[np.ndarray] = field(default_factory=list)
    size: int = 1


def legend_sentence(panels: Sequence[Panel]) -> str:
    joined = any(len({group for group, _ in each.cells}) < len(each.cells) for each in panels)
    people = "A thin line joins one person's sessions." if joined else "A dot is one person."
    if joined and any(not each.values.get(cell) for each in panels for cell in each.cells):
        people = "A thin line joins one person's sessions, and breaks at an empty one."
    return f"{people} Large markers are {glued('means ± SD')}."


def people_figure(
    names: Names, key: str, caption: str, panels: Sequence[Panel], columns: int, *, low: bool = False
) -> Figure:
    grid = _Grid(names, panels, min(columns, len(panels)))
    rows = -(-len(panels) // grid.columns)
    height = grid.legend_pt + rows * (grid.above_pt + (_LOW_PT if low else _TALL_PT) + grid.below_pt)
    return Figure(key, caption, partial(grid.draw, rows), height / 72)


def tick_labels(names: Names, panel: Panel) -> list[str]:
    """Return the name at each cell's place. A condition is written once, under its sessions."""
    if panel.by_group:
        return [names.group_head(group) for group, _ in panel.cells]
    return [names.label(c) or names.layout.occasion(c[1]).session or c[1] for c in panel.cells]


class _Grid:
    def __init__(self, names: Names, panels: Sequence[Panel], columns: int) -> None:
        self.names, self.panels, self.columns = names, panels, columns
        self.places_across = max(columns, 1 + all(len(each.cells) <= 6 for each in panels))
        """A lone panel of few cells is half as wide as the figure."""
        letters = int(_WIDTH_PT / self.places_across / _LETTER_PT)
        lead = [f"{bold(f'({chr(97 + index % 26)})')} " * (len(panels) > 1) for index in range(len(panels))]
        self.titles = [
            style.wrapped(own + each.title, int(letters * 0.88))
            for own, each in zip(lead, panels, strict=True)
        ]
        self.above_pt = 5 + _LINE_PT * max(title.count("\n") + 1 for title in self.titles)
        self.labels = [self._fitted(each, letters - 9) for each in panels]
        has_conditions = any(self._condition(cell) for each in panels for cell in each.cells)
        self.below_pt = 9 + max(depth for _, _, depth in self.labels) + _LINE_PT * has_conditions
        named = dict.fromkeys(cell[0] for each in panels if not each.by_group for cell in each.cells)
        heads = {group: style.wrapped(names.group_head(group), 60, 1) for group in named}
        self.legend = heads if len(names.layout.groups) > 1 else {}
        self.key_pt = 26 + 4.2 * max(map(cell_len, self.legend.values()), default=0)
        self.across = max(int(_WIDTH_PT / self.key_pt), 1)
        self.legend_pt = 11 * -(-len(self.legend) // self.across)

    def _fitted(self, panel: Panel, letters: int) -> tuple[list[str], bool, float]:
        """Return the names under a panel, whether they are slanted lest they collide, and their depth."""
        labels = tick_labels(self.names, panel)
        room = int(letters / (max(self._places(panel).values()) + 1))
        upright = [style.wrapped(label, room) for label in labels]
        if room > 3 and all(a.split() == b.split() for a, b in zip(upright, labels, strict=True)):
            return upright, False, _LINE_PT * max(text.count("\n") + 1 for text in upright)
        labels = [style.wrapped(label, 22, 2 if room > 8 else 1) for label in labels]
        longest = max(cell_len(line) for label in labels for line in label.split("\n"))
        return (
            labels,
            True,
            _LINE_PT * (0.5 + any("\n" in each for each in labels)) + 0.65 * _LETTER_PT * longest,
        )

    def _runs(self, panel: Panel) -> list[list[CellKey]]:
        """Return the cells that a line may join: a group's, and under conditions one condition's sessions."""
        return [list(own) for _, own in groupby(panel.cells, lambda cell: (cell[0], self._condition(cell)))]

    def _condition(self, cell: CellKey) -> str:
        occasion = self.names.layout.occasion(cell[1])
        return occasion.condition if occasion.session else ""

    def _places(self, panel: Panel) -> dict[CellKey, float]:
        order = ((gaps, cell) for gaps, run in enumerate(self._runs(panel)) for cell in run)
        gap = 0 if panel.by_group else _GROUP_GAP
        return {cell: index + gap * gaps for index, (gaps, cell) in enumerate(order)}

    def draw(self, rows: int, figure: matplotlib.figure.Figure) -> None:
        width, height = figure.get_size_inches() * 72
        sheet = Sheet(figure, width, height)
        marks: dict[str, _Marks] = {}
        rules: list[list[tuple[float, float]]] = []
        step_x, step_y = width / self.places_across, (height - self.legend_pt) / rows
        for index in range(len(self.panels)):
            row, column = divmod(index, self.columns)
            left = column * step_x + (width - self.columns * step_x) / 2
            top = self.legend_pt + row * step_y
            box = left, top + self.above_pt, left + step_x - 6, top + step_y - self.below_pt
            rules += self._draw_panel(sheet, index, box, marks)
        for index, (group, head) in enumerate(self.legend.items()):
            row, column = divmod(index, self.across)
            x = (width - min(len(self.legend), self.across) * self.key_pt) / 2 + column * self.key_pt
            own, y = marks.setdefault(group, _Marks()), 11 * row + 4
            own.bars.append(np.array([(x, y), (x + 14, y)]))
            own.means.append(np.array([(x + 7, y)]))
            sheet.write(x + 18, y, head, 8, va="center")
        sheet.plot(rules, color="black", lw=0.6)
        for group, own in marks.items():
            _draw_group(sheet, own, self.names.layout.groups.index(group))

    def _draw_panel(
        self, sheet: Sheet, index: int, box: tuple[float, float, float, float], marks: dict[str, _Marks]
    ) -> list[list[tuple[float, float]]]:
        """Write the panel's text, add its values to `marks`, and return the lines of its axes."""
        panel, (labels, slanted, depth) = self.panels[index], self.labels[index]
        left, top, right, bottom = box
        sheet.write(left, top - 5, self.titles[index], 8, va="bottom")
        low, high = _limits(panel)
        locator = MaxNLocator(7 if bottom - top > _LOW_PT + 10 else 5, steps=[1, 2, 5, 10])
        steps = locator.tick_values(low, high)
        decimals = max(0, -floor(log10(1.001 * (steps[1] - steps[0]))))
        ticks = {tick: number(tick, decimals) for tick in steps if low <= tick <= high}
        overhang = 1.2 * depth - 12 if slanted and not index % self.columns else 0
        left += max(8 + 3.8 * max(map(len, ticks.values()), default=0), overhang)
        places = self._places(panel)
        step = (right - left) / (max(places.values()) + 1)

        def placed(x: np.ndarray | float, y: np.ndarray | float) -> np.ndarray:
            across, up = left + (x + 0.5) * step, bottom - (y - low) / (high - low) * (bottom - top)
            return np.stack(np.broadcast_arrays(across, up), axis=-1)

        rules = [[(left, top), (left, bottom), (right, bottom)]]
        for tick, text in ticks.items():
            y = placed(0.0, tick)[1]
            rules.append([(left - 2.5, y), (left, y)])
            sheet.write(left - 4, y, text, _SMALL, "right", "center")
        side = "right" if slanted else "center"
        for place, label in zip(places.values(), labels, strict=True):
            x = placed(place, low)[0]
            rules.append([(x, bottom), (x, bottom + 2.5)])
            sheet.write(
                x - slanted, bottom + 4 - slanted, label, _SMALL, side, "top", rotation=_SLANT * slanted
            )
        for run in self._runs(panel):
            if condition := self._condition(run[0]):
                x = placed((places[run[0]] + places[run[-1]]) / 2, low)[0]
                name = style.wrapped(condition, int(step * (len(run) + _GROUP_GAP) / _LETTER_PT), 1)
                sheet.write(x, bottom + 5 + depth, name, _SMALL, "center", "top")
            columns = [panel.values.get(cell, {}) for cell in run]
            if not (people := list(dict.fromkeys(person for column in columns for person in column))):
                continue
            own, at = marks.setdefault(run[0][0], _Marks()), np.array([places[cell] for cell in run], float)
            own.size = max(own.size, len(people))
            # Multiples of the golden ratio spread the dots evenly, and the same way every time.
            spread = 0.25 * (np.arange(len(people)) * 0.618 % 1)[:, None] * (len(run) == 1)
            values = np.array([[column.get(person, np.nan) for column in columns] for person in people])
            own.people += list(placed(at - spread, values))
            at += _MEAN_OFFSET
            at[0] -= 2 * _MEAN_OFFSET * (len(run) > 1)
            mean, sd = np.array([_moments(panel, cell) for cell in run]).T
            own.means.append(placed(at, mean))
            own.bars += list(placed(at[:, None], mean[:, None] + sd[:, None] * [-1, 1]))
        return rules


def _moments(panel: Panel, cell: CellKey) -> np.ndarray:
    summary = panel.means.get(cell)
    return np.array([summary.mean, summary.sd] if summary else [None, None], dtype=float)


def _limits(panel: Panel) -> tuple[float, float]:
    moments = [_moments(panel, cell) for cell in panel.cells]
    every = [value for cell in panel.values.values() for value in cell.values()]
    every += [mean + side * sd for mean, sd in moments for side in (-1, 1) if np.isfinite(mean + sd)]
    low, high = min(every), max(every)
    margin = 0.06 * (high - low if high - low > 1e-8 * abs(high) else abs(high) or 1.0)
    return low - margin, high + margin


def _draw_group(sheet: Sheet, marks: _Marks, index: int) -> None:
    colour, many = style.colour(index), marks.size > _MANY_PEOPLE
    lines = [line for line in marks.people if len(line) > 1]
    opacity = float(np.clip(12 / marks.size, 0.03 if lines else 0.2, 0.45))
    if lines:
        thin = LineCollection(lines, colors=colour, linewidths=0.5, alpha=opacity, rasterized=many)
        sheet.area.add_collection(thin, autolim=False)
    sheet.plot(marks.people, "o", color=colour, ms=2, mew=0, alpha=opacity, rasterized=many)
    colour = style.shade(1, 2, colour) if many and lines else colour
    sheet.plot(marks.bars, color=colour, lw=1)
    sheet.plot(marks.means, color=colour, marker=style.marker(index), ms=4.5, lw=1.5, mec="white", mew=0.5)
