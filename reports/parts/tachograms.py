"""The sheet of every session's tachogram."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

import matplotlib.figure
import numpy as np
from matplotlib.collections import PolyCollection

from analysis.findings.tachograms import Tachogram, Thumbnail
from reports.document import style
from reports.document.blocks import Figure
from reports.document.numbers import number
from reports.document.sheet import Sheet
from reports.document.text import bold
from reports.section import Context

_Row = list[Thumbnail | None]

_MOST_COLUMNS, _MOST_ROWS = 6, 20
_ROW_IN, _LOW_ROW_IN, _SHEET_IN = 0.45, 0.33, 8.2
_PANEL_WIDTH, _TRACE_TOP, _TRACE_BOTTOM = 0.96, 0.36, 0.93
"""As shares of a panel's place in the grid."""
_SMALL_CHARACTERS = 175
"""So many characters of a panel's labels fit across the sheet."""
_LONG_SCALES = len("800–1200 ms, 5.0 min")
_CAPTION = (
    "The NN intervals of every session after cleaning. Red crosses mark corrected intervals, and grey bars "
    "excluded spans. Each panel has its own scales: its range (ms) and length (min) stand above it."
)


def tachogram_sheets(context: Context, panels: Sequence[Thumbnail]) -> list[Figure]:
    """Return one sheet, or as many as a large study needs."""
    if not any(tachogram for _, tachogram in panels):
        return []
    rows = _rows(panels)
    return [
        Figure(
            f"tachograms-{first}" if first else "tachograms",
            _CAPTION,
            partial(_draw, some, len(context.dataset.layout.sessions) > 1),
            min((_LOW_ROW_IN if context.brief else _ROW_IN) * len(some) + 0.1, _SHEET_IN),
        )
        for first in range(0, len(rows), _MOST_ROWS)
        for some in [rows[first : first + _MOST_ROWS]]
    ]


def _rows(panels: Sequence[Thumbnail]) -> list[_Row]:
    """Keep a person's sessions side by side, with as few people to a row as let one sheet hold them all."""
    order = list(dict.fromkeys(each.participant for each, _ in panels))
    place = {code: index for index, code in enumerate(order)}
    ordered = sorted(panels, key=lambda panel: place[panel[0].participant])
    people = [list(own) for _, own in groupby(ordered, lambda panel: panel[0].participant)]
    most = max(map(len, people))
    wanted = max(-(-len(people) // _MOST_ROWS), 2 if most == 1 else 1)
    columns = min(most * max(min(wanted, _MOST_COLUMNS // most), 1), _MOST_COLUMNS)
    step = min(most, columns)
    cells: _Row = [cell for own in people for cell in (*own, *[None] * (-len(own) % step))]
    cells += [None] * (-len(cells) % columns)
    return [cells[first : first + columns] for first in range(0, len(cells), columns)]


def _draw(rows: Sequence[_Row], with_sessions: bool, figure: matplotlib.figure.Figure) -> None:
    columns = len(rows[0])
    sheet = Sheet(figure, columns, len(rows))
    characters = int(_SMALL_CHARACTERS * (1 if columns <= 4 else 1.18)) // columns - 2
    names = (each.participant + each.session * with_sessions for row in rows for each, _ in filter(None, row))
    short = max(map(len, names)) + _LONG_SCALES > characters
    lines, marks, spans, size = [], [], [], 6.5 if columns <= 4 else 5.5
    for y, row in enumerate(rows):
        for x, (recorded, tachogram) in ((x, panel) for x, panel in enumerate(row) if panel):
            scales = _scales(tachogram, short=short)
            room = characters - len(scales) - len(recorded.participant)
            name = f"{bold(recorded.participant)} {_cut(recorded.session, room) if with_sessions else ''}"
            sheet.write(x, y + 0.29, name.rstrip(), size)
            sheet.write(x + _PANEL_WIDTH, y + 0.29, scales, size, "right", colour=style.GREY)
            if tachogram is None:
                continue
            lines.append(_placed(tachogram, *tachogram.nn, x, y))
            marks.append(_placed(tachogram, *tachogram.corrected, x, y))
            for span in tachogram.excluded:
                left, right = x + _PANEL_WIDTH * np.array([span.start_s, span.end_s]) / tachogram.duration_s
                top, bottom = y + _TRACE_TOP, y + _TRACE_BOTTOM
                spans.append([(left, top), (right, top), (right, bottom), (left, bottom)])
    sheet.area.add_collection(PolyCollection(spans, color="0.8", lw=0.4), autolim=False)
    sheet.plot(lines, color="0.3", lw=0.25)
    sheet.plot(marks, "x", color=style.MARK, ms=3, mew=0.6)


def _cut(name: str, room: int) -> str:
    """Shorten a name in the middle, since sessions' names often differ only at their ends."""
    half = max((room - 1) // 2, 2)
    return name if len(name) <= max(room, 2 * half + 1) else f"{name[:half]}…{name[-half:]}"


def _scales(tachogram: Tachogram | None, *, short: bool) -> str:
    if tachogram is None:
        return "no NN interval"
    low, high = np.nanmin(tachogram.nn[1]), np.nanmax(tachogram.nn[1])
    minutes = number(tachogram.duration_s / 60, 0 if tachogram.duration_s >= 600 else 1)
    return f"{low:.0f}–{high:.0f}, {minutes}" if short else f"{low:.0f}–{high:.0f} ms, {minutes} min"


def _placed(tachogram: Tachogram, time_s: np.ndarray, nn_ms: np.ndarray, x: int, y: int) -> np.ndarray:
    low, high = np.nanmin(tachogram.nn[1]), np.nanmax(tachogram.nn[1])
    height = (nn_ms - low) / (high - low) if high > low else np.full_like(nn_ms, 0.5)
    across = _PANEL_WIDTH * time_s / tachogram.duration_s
    return np.column_stack([x + across, y + _TRACE_BOTTOM - height * (_TRACE_BOTTOM - _TRACE_TOP)])
