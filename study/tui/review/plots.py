"""The widget that holds the review's lanes, and its zoom, pan and cursor."""

from dataclasses import dataclass

from rich.text import Text
from textual import events
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from study.tui.review import lanes
from study.tui.review.braille import Window
from study.tui.review.marks import Marked, Marks, Sessions

_SHORTEST_S = 0.5
_CONTEXT_S = 60.0
"""The tachogram and the breathing show at least this much, since their rhythms are slow."""
_COLUMN_S = 0.08
"""At first a character is about as wide as a QRS complex."""
_EDGE = 0.05
_SINGLE_LINES = 4
"""Two time axes, the tachogram's legend and the line for the whole file."""


@dataclass(frozen=True)
class Names:
    """What the signals' lanes are called, and the unit of the upper one."""

    beats: str
    breaths: str
    unit: str


class Plots(Widget):
    """The ECG in close-up, above the tachogram and the breathing in a wider window around it."""

    ALLOW_SELECT = False

    class Moved(Message):
        """The cursor, the view or the lane being edited has changed."""

    def __init__(self, marked: Marked, duration_s: float, spans: Sessions, names: Names) -> None:
        super().__init__()
        self._names = names
        self.marked, self.duration_s, self._spans = marked, duration_s, spans
        self.on_breaths = not len(marked.beats.time_s) and marked.breaths.signal is not None
        self.anchor_s: float | None = None
        self.cursor_s = self._start_s = min((start_s for start_s, _ in spans.values()), default=0.0)
        self._length_s = max(self.app.size.width - lanes.GUTTER, 20) * _COLUMN_S
        self._drawn: list[tuple[Text, Window, bool | None]] | None = None
        """Each line, its window, and whether a click on it means breaths."""

    @property
    def marks(self) -> Marks:
        return self.marked.breaths if self.on_breaths else self.marked.beats

    def _window(self, start_s: float, length_s: float) -> Window:
        length_s = min(length_s, self.duration_s)
        columns = max((self.size.width or self.app.size.width) - lanes.GUTTER - 1, 10)
        return Window(max(min(start_s, self.duration_s - length_s), 0.0), length_s, columns)

    @property
    def close_up(self) -> Window:
        return self._window(self._start_s, self._length_s)

    @property
    def context(self) -> Window:
        close_up = self.close_up
        length_s = max(close_up.length_s, _CONTEXT_S)
        return self._window(close_up.start_s - (length_s - close_up.length_s) / 2, length_s)

    @property
    def window(self) -> Window:
        """That of the lane being edited."""
        return self.context if self.on_breaths else self.close_up

    def redraw(self) -> None:
        self._drawn = None
        self.refresh()
        self.post_message(self.Moved())

    def go_to(self, time_s: float, *, centre: bool = False) -> None:
        """Move the cursor. The view follows once it nears an edge."""
        self.cursor_s, view = min(max(time_s, 0.0), self.duration_s), self.close_up
        if centre or not _EDGE <= (self.cursor_s - view.start_s) / view.length_s <= 1 - _EDGE:
            self._start_s = self.cursor_s - view.length_s / 2
        self.redraw()

    def pan(self, share: float) -> None:
        step_s = share * self.window.length_s
        self._start_s = self.close_up.start_s + step_s
        self.cursor_s = min(max(self.cursor_s + step_s, 0.0), self.duration_s)
        self.redraw()

    def zoom(self, factor: float) -> None:
        self._length_s = max(min(self.close_up.length_s * factor, self.duration_s), _SHORTEST_S)
        self.go_to(self.cursor_s, centre=True)

    def on_resize(self) -> None:
        self.redraw()

    def _draw(self) -> list[tuple[Text, Window, bool | None]]:
        beats, breaths = self.marked.beats, self.marked.breaths
        close_up, context = self.close_up, self.context
        pointer = lanes.Pointer(self.cursor_s, self.anchor_s, close_up, self.marks.noun)
        room = self.size.height - _SINGLE_LINES
        breath_rows = max(round(room * 0.29), 2) if breaths.signal else 2
        nn_rows = max(round(room * (0.24 if beats.signal else 0.7 if len(beats.time_s) else 0)), 1)
        ecg_rows = max(room - breath_rows - nn_rows, 2)
        ecg = lanes.signal_lane(beats, close_up, pointer, ecg_rows, self._names.beats, self._names.unit)
        breathing = lanes.signal_lane(breaths, context, pointer, breath_rows, self._names.breaths, None)
        raw = self.marked.changes.raw if self.marked.changes else beats.intervals
        tachogram = lanes.tachogram(beats, raw, context, pointer, nn_rows)
        whole = self._window(0, self.duration_s)
        parts: list[tuple[list[Text], Window, bool | None]] = [
            ([*ecg, lanes.time_axis(close_up)], close_up, False),
            ([lanes.tachogram_legend(), *tachogram], context, False),
            ([*breathing, lanes.time_axis(context)], context, breaths.signal is not None),
            ([lanes.whole_recording(self.marks, whole, pointer, self._spans)], whole, None),
        ]
        return [(line, window, on_breaths) for lines, window, on_breaths in parts for line in lines]

    def render_line(self, y: int) -> Strip:
        self._drawn = self._drawn or self._draw()
        line = self._drawn[y][0] if y < len(self._drawn) else Text()
        strip = Strip(Text.assemble(line).render(self.app.console)).apply_style(self.rich_style)
        return strip.crop_extend(0, self.size.width, self.rich_style)

    def on_click(self, event: events.Click) -> None:
        drawn = self._drawn or self._draw()
        if event.y < len(drawn):
            _, window, on_breaths = drawn[event.y]
            self.on_breaths = self.on_breaths if on_breaths is None else on_breaths
            time_s = window.start_s + (event.x - lanes.GUTTER + 0.5) * window.column_s
            index = self.marks.nearest(time_s, window.column_s)
            if event.x >= lanes.GUTTER:
                self.go_to(time_s if index is None else float(self.marks.time_s[index]))
            self.redraw()

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._wheel(1, zooming=event.ctrl)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._wheel(-1, zooming=event.ctrl)

    def _wheel(self, direction: int, *, zooming: bool) -> None:
        if zooming:
            self.zoom(2**direction)
        else:
            self.pan(direction / 8)
