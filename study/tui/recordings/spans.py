"""The fields that give each session its part of a recording."""

from collections.abc import Mapping, Sequence
from functools import partial

from analysis.layout import Cell
from study.entry.recordings.spans import checked_span
from study.errors import StudyError
from study.importers.recordings.manifest import typed_time
from study.importers.recordings.spans import marker_time
from study.readers.recordings.contents import Event
from study.tui.dialogs.fields import Field, Hint, Values
from study.tui.text import clock

Spans = Mapping[str, tuple[float, float]]
_HINT = "Seconds, mm:ss or a marker's text. Leave both blank if the session is not in this file."


class SpanFields:
    """A start and an end for each of a group's sessions."""

    def __init__(self, cells: Sequence[Cell], name: str, duration_s: float, events: Sequence[Event]) -> None:
        self._cells, self._name, self._duration_s, self._events = cells, name, duration_s, events
        self._exact: dict[str, float] = {}
        """The times behind the rounded ones shown."""

    def planned(self) -> Spans:
        """Return the whole file for an only session, or else the planned lengths if they fit."""
        if len(self._cells) == 1:
            return {self._cells[0].session: (0.0, self._duration_s)}
        spans, start_s = {}, 0.0
        for cell in self._cells:
            if not cell.planned_s or start_s + cell.planned_s > self._duration_s:
                return {}
            spans[cell.session] = start_s, start_s + cell.planned_s
            start_s += cell.planned_s
        return spans

    def fields(self, spans: Spans) -> list[Field]:
        fields = []
        for cell in self._cells:
            start, end = map(self._shown, spans[cell.session]) if cell.session in spans else ("", "")
            label = f"{cell.session} ({cell.label})" if cell.label else cell.session
            fields += [
                Field(f"start:{cell.session}", label, start, self._check, _HINT, placeholder="start"),
                Field(f"end:{cell.session}", "to", end, partial(self._check, after_s=0.0), _HINT, beside=True,
                      placeholder="end"),
            ]  # fmt: skip
        return fields

    def _shown(self, time_s: float) -> str:
        text = clock(time_s, 3).rstrip("0").rstrip(".")
        self._exact[text] = time_s
        return text

    def _seconds(self, text: str, after_s: float | None = None) -> float | None:
        if text in self._exact:
            return self._exact[text]
        typed = typed_time(text)
        return marker_time(self._events, typed, after_s) if isinstance(typed, str) else typed

    def _check(self, text: str, after_s: float | None = None) -> Hint | None:
        if (time_s := self._seconds(text, after_s)) is None:
            return None
        if time_s:
            start_s, end_s = (time_s, self._duration_s) if after_s is None else (0.0, time_s)
            checked_span(start_s, end_s, self._duration_s, self._name)
        is_marker = isinstance(typed_time(text), str)
        if not is_marker and any(each.text.strip() == text.strip() for each in self._events):
            return Hint(f"Read as {time_s:g} s. For the marker, write marker:{text.strip()}")
        return None if after_s is not None and is_marker else Hint(f"At {time_s:g} s.")

    def read(self, values: Values) -> Spans:
        """Return the spans that were given. A blank start or end is the file's own."""
        spans = {}
        for session in (cell.session for cell in self._cells):
            start, end = values[f"start:{session}"], values[f"end:{session}"]
            if start.strip() or end.strip():
                start_s = self._seconds(start) or 0.0
                end_s = self._seconds(end, start_s)
                end_s = self._duration_s if end_s is None else end_s
                try:
                    spans[session] = checked_span(start_s, end_s, self._duration_s, self._name)
                except StudyError as error:
                    raise StudyError(f"{session}: {error}") from None
        return spans


def overlaps(spans: Spans) -> list[str]:
    """Return a warning for each two sessions that share some signal, which is most often a slip."""
    listed = list(spans.items())
    return [
        f"{first} and {second} overlap. Check that this is meant."
        for index, (first, a) in enumerate(listed)
        for second, b in listed[index + 1 :]
        if a[0] < b[1] and b[0] < a[1]
    ]
