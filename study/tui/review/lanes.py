"""Drawing the review's lanes. Each function returns lines that start with a gutter for the labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from rich.text import Text

from analysis.signals import FloatArray, Intervals, Status
from study.tui.review.braille import Envelope, Window, draw, envelope, signal_envelope
from study.tui.review.marks import Marks
from study.tui.text import BAD, CURSOR, FAINT, GOOD, INFO, WARN, clock, fitted, one_line, plain

GUTTER = 7
_MOST_SAMPLES = 1_000_000
"""Reading more for one frame would be felt when panning."""
_GLYPHS = {
    Status.NORMAL: ("▾", GOOD),
    Status.MANUAL: ("M", f"bold {INFO}"),
    Status.REJECTED: ("x", f"bold {BAD}"),
    Status.INSERTED: ("I", f"bold {WARN}"),
    Status.ECTOPIC: ("E", f"bold {WARN}"),
}
"""Where several share a column, the later shows."""
_EXCLUDED, _SELECTED, _IN_VIEW, _AT_CURSOR = "on #4d2229", "on #5a4a16", "on #1f2a36", "on #0b4276"
_LEAST_NN_RANGE_MS = 50.0
_TICKS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 28800, 57600)
_TICK_COLUMNS = 11


@dataclass(frozen=True)
class Pointer:
    """The cursor, the other end of a span being marked, and the stretch that the ECG shows."""

    cursor_s: float
    anchor_s: float | None
    close_up: Window
    noun: str
    """That of the marks being edited."""


def _shade(line: Text, window: Window, start_s: float, end_s: float, style: str) -> None:
    if start_s <= window.end_s and end_s >= window.start_s:
        line.stylize(style, max(window.column_of(start_s), 0), window.column_of(end_s) + 1)


def _backdrop(window: Window, marks: Marks, pointer: Pointer) -> Text:
    """Return a blank line that carries a lane's shading."""
    line, close_up = Text(" " * window.columns), pointer.close_up
    if window.length_s > close_up.length_s:
        _shade(line, window, close_up.start_s, close_up.end_s, _IN_VIEW)
    seen = [span for span in marks.excluded if span.start_s < window.end_s and span.end_s > window.start_s]
    for span in seen:
        _shade(line, window, span.start_s, span.end_s, _EXCLUDED)
    if pointer.anchor_s is not None:
        ends_s = pointer.anchor_s, pointer.cursor_s
        _shade(line, window, min(ends_s), max(ends_s), _SELECTED)
    _shade(line, window, pointer.cursor_s, pointer.cursor_s, _AT_CURSOR)
    return line


def _lane(rows: Sequence[Text], labels: Mapping[int, Text], backdrop: Text) -> list[Text]:
    for row in rows:
        row.spans.extend(backdrop.spans)
    return [Text.assemble(fitted(labels.get(index, Text()), GUTTER), row) for index, row in enumerate(rows)]


def _range(line: Envelope, least: float) -> tuple[float, float] | None:
    if np.isnan(line[0]).all():
        return None
    bottom, top = float(np.nanmin(line[0])), float(np.nanmax(line[1]))
    spare = max((least if least or top > bottom else 1.0) - (top - bottom), 0.0) / 2
    return bottom - spare, top + spare


def _notice(text: str, rows: int, window: Window) -> list[Text]:
    lines = [f" {text}" if row == rows // 2 else "" for row in range(rows)]
    return [fitted(one_line(line, FAINT), window.columns) for line in lines]


def _columns(time_s: FloatArray, window: Window) -> list[int]:
    columns = ((time_s - window.start_s) // window.column_s).astype(int)
    return np.unique(np.clip(columns, 0, window.columns - 1)).tolist()


def _glyphs(marks: Marks, window: Window) -> Text:
    cells, inside = [(" ", "")] * window.columns, window.inside(marks.time_s)
    crowded = inside.stop - inside.start > window.columns / 2
    for status, glyph in _GLYPHS.items():
        if not (crowded and status == Status.NORMAL):
            for column in _columns(marks.time_s[inside][marks.status[inside] == status], window):
                cells[column] = glyph
    return Text.assemble(*cells)


def signal_lane(
    marks: Marks, window: Window, pointer: Pointer, rows: int, name: str, unit: str | None
) -> list[Text]:
    """Return a row of marks, and under it the signal. With a `unit`, even an empty one, it has a scale."""
    signal, rows = marks.signal, rows - 1
    labels = {0: plain(f"▸{name} ", CURSOR) if marks.noun == pointer.noun else plain(f" {name}", "bold")}
    if signal is None:
        plot = _notice("No ECG." if marks.noun == "beat" else "No breathing.", rows, window)
    elif window.length_s * signal.rate_hz > _MOST_SAMPLES:
        plot = _notice("Zoom in to see the signal.", rows, window)
    elif limits := _range(line := signal_envelope(signal, window), 0.0):
        plot = [Text(row, "" if marks.noun == "beat" else INFO) for row in draw(line, rows, *limits)]
        if unit is not None:
            labels[rows // 2 + 1] = one_line(unit.rjust(GUTTER - 1), FAINT)
            labels |= {rows: _amplitude(limits[0]), 1: _amplitude(limits[1])}
    else:
        plot = _notice("No samples here.", rows, window)
    return _lane([_glyphs(marks, window), *plot], labels, _backdrop(window, marks, pointer))


def tachogram(beats: Marks, raw: Intervals, window: Window, pointer: Pointer, rows: int) -> list[Text]:
    """Return the intervals that the analysis uses, in front of the raw ones.

    The line breaks at a gap, and is amber where corrected.
    """
    nn = beats.intervals
    line, behind = _interval_line(nn, window), _interval_line(raw, window)
    labels = {rows // 2: plain(" NN ms", "bold")}
    if widest := _range(behind, _LEAST_NN_RANGE_MS):
        # One wild raw interval must not flatten the others, so it may run off the edge.
        low_ms, high_ms = _range(line, _LEAST_NN_RANGE_MS) or widest
        room_ms = (high_ms - low_ms) / 2
        low_ms, high_ms = np.clip(widest, (low_ms - room_ms, high_ms), (low_ms, high_ms + room_ms))
        corrected_s = nn.end_s[nn.corrected]
        amber = set(_columns(corrected_s[window.inside(corrected_s)], window))
        layers = zip(draw(line, rows, low_ms, high_ms), draw(behind, rows, low_ms, high_ms), strict=True)
        plot = [_in_front(front, back, amber) for front, back in layers]
        labels = {0: plain(f"{high_ms:6.0f}", FAINT), rows - 1: plain(f"{low_ms:6.0f}", FAINT)} | labels
    else:
        plot = _notice("No intervals here.", rows, window)
    return _lane(plot, labels, _backdrop(window, beats, pointer))


def tachogram_legend() -> Text:
    kinds = {"as seen": GOOD, "corrected": WARN, "before correction": FAINT}
    keys = (plain(f"⠒⠒ {word}", style) for word, style in kinds.items())
    return Text("  ").join([plain(" Tachogram (beat intervals)", "bold"), *keys])


def _interval_line(nn: Intervals, window: Window) -> Envelope:
    inside = window.inside(nn.end_s)
    nn = nn[max(inside.start - 1, 0) : inside.stop + 1]
    gaps = np.flatnonzero(~nn.follows_on()) + 1
    return envelope(
        np.insert(nn.end_s, gaps, nn.start_s[gaps]), np.insert(nn.length_ms, gaps, np.nan), window
    )


def _in_front(front: str, back: str, amber: set[int]) -> Text:
    """A character has one colour, so the raw line shows only where the cleaned one leaves it empty."""
    cells = enumerate(zip(front, back, strict=True))
    return Text.assemble(
        *((raw, FAINT) if own == " " else (own, WARN if at in amber else GOOD) for at, (own, raw) in cells)
    )


def _amplitude(value: float) -> Text:
    texts = (f"{value:.{digits}g}".replace("e+0", "e").replace("e-0", "e-") for digits in (3, 2, 1))
    fitting = (text for text in (*[f"{value:.0f}"] * (abs(value) >= 100), *texts) if len(text) < GUTTER)
    return plain(next(fitting, "").rjust(GUTTER - 1), FAINT)


def time_axis(window: Window) -> Text:
    step_s = next((s for s in _TICKS_S if s >= _TICK_COLUMNS * window.column_s), _TICKS_S[-1])
    axis = "─" * window.columns
    for tick in range(int(np.ceil(window.start_s / step_s)), int(window.end_s / step_s) + 1):
        column, label = max(window.column_of(tick * step_s), 0), f"┴{clock(tick * step_s, int(step_s < 1))}"
        if column + len(label) <= window.columns:
            axis = axis[:column] + label + axis[column + len(label) :]
    return Text(" " * GUTTER + axis, FAINT)


def whole_recording(
    marks: Marks, whole: Window, pointer: Pointer, spans: Mapping[str, tuple[float, float]]
) -> Text:
    """Return one line for the whole file: its sessions, its doubtful places and the part in view."""
    cells = [("·", FAINT)] * whole.columns
    for start_s, end_s in spans.values():
        first, last = whole.column_of(start_s), min(whole.column_of(end_s), whole.columns - 1)
        cells[first : last + 1] = [("┣" if at == first else "━", FAINT) for at in range(first, last + 1)]
    for column in _columns(np.array(list(marks.doubts)), whole):
        cells[column] = "!", f"bold {WARN}"
    line = Text.assemble(*cells)
    _shade(line, whole, pointer.close_up.start_s, pointer.close_up.end_s, CURSOR)
    return Text.assemble(fitted(plain(" File", "bold"), GUTTER), line)
