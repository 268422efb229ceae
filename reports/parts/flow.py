"""The diagram of the flow of participants: a column of boxes for each group."""

from collections.abc import Sequence
from functools import partial

import matplotlib.figure

from analysis.findings.flow import GroupFlow, find_flow
from reports.document import style
from reports.document.blocks import Figure
from reports.document.names import size
from reports.document.sheet import Sheet
from reports.document.text import bold
from reports.section import Context

_Box = list[str]
"""Its lines."""

_MOST_COLUMNS, _MOST_REASONS, _MOST_SESSIONS = 4, 3, 8
_LONGEST_REASON = 60
_LINE, _PADDING, _ARROW = 10.5, 7.0, 13.0
"""In points."""
_WIDEST_BOX, _BOX_SHARE = 0.42, 0.92
"""Of the figure's width, and of a column's."""


def flow_figures(context: Context) -> list[Figure]:
    """Return one diagram, or several if the groups cannot stand side by side."""
    groups = find_flow(context.dataset)
    enrolled = len(context.dataset.participants)
    top = [f"{bold('Enrolled')} ({size(enrolled)})"]
    if waiting := enrolled - sum(each.enrolled for each in groups):
        top.append(f"not allocated to a group: {waiting}")
    any_lost = any(each.analysed < each.enrolled for each in groups)
    figures = []
    for first in range(0, len(groups), _MOST_COLUMNS):
        some = groups[first : first + _MOST_COLUMNS]
        characters = int(_box_width(len(some)) * style.LINE_CHARACTERS)
        columns = [_boxes(context, each, characters, with_lost=any_lost) for each in some]
        columns = columns if len(groups) > 1 else [columns[0][1:]]
        rows = [[top], *(list(row) for row in zip(*columns, strict=True) if any(row))]
        height = sum(_height(row) + _ARROW for row in rows) - _ARROW + 2
        figures.append(
            Figure(
                f"flow-{first}" if first else "flow",
                f"Flow of participants{', continued' if first else ''}. Those who were analysed have a value "
                "of at least one outcome.",
                partial(_draw, rows, height),
                height / 72 + 0.1,
            )
        )
    return figures


def _box_width(columns: int) -> float:
    return min(_BOX_SHARE / columns, _WIDEST_BOX)


def _boxes(context: Context, flow: GroupFlow, characters: int, *, with_lost: bool) -> list[_Box]:
    def counted(name: str, count: int) -> str:
        return f"{style.wrapped(name, characters - 6, 1)}: {count}"

    reasons = [each for each in flow.excluded if len(each) <= _LONGEST_REASON][:_MOST_REASONS]
    excluded = sum(flow.excluded.values())
    lost = [f"{bold('Excluded')} ({size(excluded)})", *(counted(r, flow.excluded[r]) for r in reasons)]
    if reasons and (others := excluded - sum(flow.excluded[each] for each in reasons)):
        lost.append(counted("other reasons", others))
    if flow.without_results:
        lost.append(f"{bold('No result')} ({size(flow.without_results)})")
    counts, repeated = flow.sessions.values(), len(flow.sessions) > 1
    sessions = [counted(context.names.session((flow.group, s)), n) for s, n in flow.sessions.items()]
    if len(sessions) > _MOST_SESSIONS:
        sessions = [f"{len(counts)} sessions", counted("fewest", min(counts)), counted("most", max(counts))]
    name = bold(style.wrapped(context.names.group_head(flow.group), characters - 10, 1))
    return [
        [f"{name} ({size(flow.enrolled)})"],
        lost if with_lost else [],
        [bold("With results"), *sessions] if len(context.dataset.layout.sessions) > 1 else [],
        [
            f"{bold('Analysed')} ({size(flow.analysed)})",
            *([counted("in every session", flow.complete)] if repeated else []),
        ],
    ]


def _height(row: Sequence[_Box]) -> float:
    return max(map(len, row)) * _LINE + _PADDING


def _draw(rows: Sequence[Sequence[_Box]], height: float, figure: matplotlib.figure.Figure) -> None:
    sheet, count = Sheet(figure, 1, height), len(rows[-1])
    half, top = _box_width(count) / 2, 1.0
    strokes, tips = [], []
    for index, row in enumerate(rows):
        bottom, bend = top + _height(row), top - 0.62 * _ARROW
        for column, lines in enumerate(row):
            x = (column + 0.5) / len(row)
            corners = [(x - half, top), (x + half, top), (x + half, bottom), (x - half, bottom)]
            strokes.append([*corners, corners[0]])
            for number, line in enumerate(lines):
                y = (top + bottom) / 2 + (number - (len(lines) - 1) / 2) * _LINE
                sheet.write(x, y, line, 8, "center", "center")
            if index:
                # The second row's arrows fork from the one box above them.
                origin = 0.5 if index == 1 else x
                strokes.append([(origin, top - _ARROW), (origin, bend), (x, bend), (x, top - 2)])
                tips.append([(x, top - 2.2)])
        top = bottom + _ARROW
    sheet.plot(strokes, color=style.INK, lw=0.6, solid_joinstyle="miter")
    sheet.plot(tips, "v", color=style.INK, ms=3.5, mew=0)
