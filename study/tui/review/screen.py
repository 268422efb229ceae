"""The screen on which a recording's beats and breaths are checked and corrected."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar, TypeVar, cast

import numpy as np
from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from analysis.signals import Edit, EditKind, Status
from study.entry.recordings.editor import StoredRecording
from study.errors import StudyError
from study.importers.recordings.manifest import typed_time
from study.importers.recordings.spans import marker_time
from study.queries.review import Review
from study.readers.recordings.contents import Event
from study.tui.dialogs.fields import Field, FieldsDialog, Values, required
from study.tui.flows import flow
from study.tui.host import Host
from study.tui.review import captions
from study.tui.review.marks import ON_IT_S, Marked, mark
from study.tui.review.plots import Names, Plots
from study.tui.text import GOOD, WARN, clock, one_line
from study.tui.views import BACK, HELP, Page

_Result = TypeVar("_Result")
_REACH_S = {"beat": 0.1, "breath": 0.75}
"""How far from the cursor a peak or a mark may be, and still be the one meant."""
_LANES = {"pulse": "Pulse", "intervals": "Beats", "pulse_intervals": "Beats", "ecg_resp": "EDR"}


async def open_review(app: Host, recording: StoredRecording) -> None:
    def load() -> tuple[StoredRecording, Review, Marked]:
        review = app.study.review(recording.id)
        stored = next(
            each for each in app.study.recordings.find(recording.participant) if each.id == recording.id
        )
        return stored, review, mark(review, app.study.recordings.edits(recording.id), recording.spans)

    stored, review, marked = await app.flows.call(load, "Finding beats and breaths")
    for problem in review.problems:
        app.warn(f"{recording.name}: {problem}")
    await app.flows.ask(ReviewScreen(stored, review, marked))


class ReviewScreen(Page):
    HEADING = "Review"
    ABOUT = (
        "From the top: the ECG or pulse wave in close-up, the tachogram (NN), the breathing (EDR if derived "
        "from the ECG), and the whole file with its sessions (━) and their doubtful places (!). Marks: ▾ "
        "normal, E ectopic, I inserted, x rejected or removed, M placed or called normal by hand. A red "
        "ground is excluded. In the tachogram, amber is corrected and grey is raw.\n\n"
        "Go to each doubt with n. Press c if the cleaning was right, or else o or e. Press r when you are "
        "done. Each edit is stored at once, outlives re-analysis, and marks the results as out of date. A "
        "click moves the cursor, the wheel pans, and Ctrl with the wheel zooms."
    )
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right", "step(1)", "Step", key_display="←→", tooltip="Go from beat to beat, or breath"),
        Binding("left", "step(-1)", show=False),
        Binding(
            "full_stop,shift+right", "nudge(1)", show=False, key_display=",.", tooltip="Move by a column"
        ),
        Binding("comma,shift+left", "nudge(-1)", show=False),
        Binding("],pagedown", "pan(0.5)", show=False, key_display="[]", tooltip="Pan (also PgUp, PgDn)"),
        Binding("[,pageup", "pan(-0.5)", show=False),
        Binding("plus,equals_sign,up", "zoom(0.5)", "Zoom", key_display="+-", tooltip="Zoom (also ↑ and ↓)"),
        Binding("minus,down", "zoom(2)", show=False),
        Binding("n", "doubt(1)", "Doubt", key_display="n/p", tooltip="Go to the next or previous doubt"),
        Binding("p,N", "doubt(-1)", show=False),
        Binding("tab,shift+tab", "lane", "Beats/breaths", tooltip="Work on the beats, or on the breaths"),
        Binding("c", "check", "Checked", tooltip="Leave this doubt as it was cleaned, and go to the next"),
        Binding(
            "o", "call('add')", "Normal", tooltip="Call this beat normal, so its intervals count as seen"
        ),
        Binding("e", "call('ectopic')", "Ectopic", tooltip="Call this beat ectopic"),
        Binding("a", "add(True)", "Add", tooltip="Add a missed one on the nearest peak"),
        Binding("A", "add(False)", show=False, tooltip="Add one exactly at the cursor"),
        Binding("d,delete", "remove", "Remove", tooltip="Remove the one at the cursor"),
        Binding("x", "exclude", "Exclude", tooltip="Exclude a span: x at one end, then x at the other"),
        Binding("u,ctrl+z", "undo", "Undo", tooltip="Take back the latest edit, also of an earlier day"),
        Binding("g", "go_to", "Go to", tooltip="Go to a time, a session or a marker"),
        Binding("r", "reviewed", "Reviewed", tooltip="Record that you reviewed this recording, or undo that"),
        Binding("home", "edge(0)", show=False, tooltip="Go to the start"),
        Binding("end", "edge(1)", show=False, tooltip="Go to the end"),
        HELP,
        BACK,
    ]

    def __init__(self, recording: StoredRecording, review: Review, marked: Marked) -> None:
        super().__init__()
        self._recording, self._review = recording, review
        self.heading = f"{self.HEADING} {recording.participant}, {recording.name}"
        units = (
            each["unit"] for each in recording.channels if each["name"] == (recording.ecg or recording.pulse)
        )
        names = Names(
            _LANES.get(review.beat_sensor, "ECG"), _LANES.get(review.breath_sensor, "Resp"), next(units, "")
        )
        self.plots = Plots(marked, review.duration_s, recording.spans, names)
        self._said, self._before, self._reviewed = Text(), marked, bool(recording.reviewed)

    def contents(self) -> ComposeResult:
        yield self.plots
        yield Static(id="at")

    def _say(self, message: str, style: str = WARN) -> None:
        """Show a message until the next move."""
        self._said = one_line(message, style)
        self.plots.redraw()

    @on(Plots.Moved)
    def _describe(self) -> None:
        lines = captions.describe(self.plots, self._recording.spans, self._before, self._said, self._reviewed)
        self.query_one("#at", Static).update(lines, layout=False)

    def take(self, event: object) -> bool:
        self._said = Text()
        return False

    def action_step(self, direction: int) -> None:
        """Go to the next mark, but cross a long gap in steps, so that it can be seen and marked."""
        plots, time_s = self.plots, self.plots.marks.time_s
        index = int(np.searchsorted(time_s, plots.cursor_s + direction * ON_IT_S)) - (direction < 0)
        stride_s = max(plots.window.length_s / 2, 2.0)
        near = 0 <= index < len(time_s) and abs(time_s[index] - plots.cursor_s) <= stride_s
        plots.go_to(float(time_s[index]) if near else plots.cursor_s + direction * stride_s)

    def action_nudge(self, direction: int) -> None:
        self.plots.go_to(self.plots.cursor_s + direction * self.plots.window.column_s)

    def action_pan(self, share: float) -> None:
        self.plots.pan(share)

    def action_zoom(self, factor: float) -> None:
        self.plots.zoom(factor)

    def action_edge(self, share: int) -> None:
        self.plots.go_to(share * self.plots.duration_s)

    def action_lane(self) -> None:
        self.plots.on_breaths = not self.plots.on_breaths
        self.plots.redraw()

    def action_doubt(self, direction: int) -> None:
        plots = self.plots
        ahead = [at_s for at_s in plots.marks.doubts if (at_s - plots.cursor_s) * direction > ON_IT_S]
        if ahead:
            plots.go_to(ahead[0 if direction > 0 else -1], centre=True)
        else:
            self._say(f"No doubtful {plots.marks.noun} {'after' if direction > 0 else 'before'} this.")

    @flow
    async def action_go_to(self) -> None:
        recording = self._recording
        events = [Event(start_s, name) for name, (start_s, _) in recording.spans.items()]
        events += [Event(each["time_s"], each["text"]) for each in recording.events]

        def read(text: str) -> float:
            typed = typed_time(text)
            time_s = marker_time(events, typed, self.plots.cursor_s) if isinstance(typed, str) else typed
            if time_s is None or not 0 <= time_s <= recording.duration_s:
                raise StudyError(f"Give a time from 0 to {clock(recording.duration_s)}.")
            return time_s

        field = Field("time", "Time", "", read, "Seconds, mm:ss, a session's name or a marker's text.")
        dialog = FieldsDialog("Go to", [field], lambda values: read(values["time"]), verb="Go")
        if (time_s := await self.app.flows.ask(dialog)) is not None:
            self.plots.go_to(time_s, centre=True)

    async def _change(self, change: Callable[[int], _Result]) -> _Result:
        """Change the stored edits, then draw what is stored."""
        key, recordings, flows = self._recording.id, self.app.study.recordings, self.app.flows
        result = await flows.call(partial(change, key))
        self._before = self.plots.marked
        self.plots.marked = await flows.call(
            lambda: mark(self._review, recordings.edits(key), self._recording.spans), "Updating"
        )
        return result

    async def _store(self, edit: Edit) -> None:
        await self._change(partial(self.app.study.recordings.add_edit, edit=edit))
        self.plots.go_to(edit.time_s if edit.end_s is None else self.plots.cursor_s)
        self._say(f"Stored: {captions.edit_words(edit)}. u undoes it.", GOOD)

    @flow
    async def action_add(self, on_peak: bool) -> None:
        marks, time_s = self.plots.marks, self.plots.cursor_s
        if marks.signal is not None and not len(marks.time_s):
            raise StudyError(f"No {marks.noun}s were found in this channel. Check that it is the right one.")
        time_s = marks.peak_near(time_s, _REACH_S[marks.noun]) if on_peak else time_s
        there = marks.nearest(time_s, ON_IT_S, standing=True)
        if there is not None and marks.status[there] != Status.INSERTED:
            keys = "o calls it normal, e ectopic, c checked" if marks.noun == "beat" else "c calls it checked"
            self._say(f"A {marks.noun} is here already: {keys}.")
        else:
            await self._store(Edit(cast("EditKind", f"add_{marks.noun}"), time_s))

    @flow
    async def action_call(self, verb: str) -> None:
        marks = self.plots.marks
        index = marks.nearest(self.plots.cursor_s, _REACH_S["beat"])
        if self.plots.on_breaths:
            self._say("Only a beat can be normal or ectopic. Tab goes to the beats.")
        elif index is None or marks.status[index] == Status.INSERTED:
            self._say("No beat was seen here. ← and → go to one; a adds one.")
        else:
            await self._store(Edit(cast("EditKind", f"{verb}_beat"), float(marks.time_s[index])))

    @flow
    async def action_check(self) -> None:
        plots, noun = self.plots, self.plots.marks.noun
        at_s = min(plots.marks.doubts, key=lambda at_s: abs(at_s - plots.cursor_s), default=np.inf)
        if abs(at_s - plots.cursor_s) > _REACH_S[noun]:
            self._say("There is no doubt at the cursor. n goes to the next.")
            return
        await self._store(Edit(cast("EditKind", f"check_{noun}"), at_s))
        if left := list(plots.marks.doubts):
            plots.go_to(next((each for each in left if each > at_s), left[0]), centre=True)
        self._say(f"Checked. {len(left):,} left." + " r records the review." * (not left), GOOD)

    @flow
    async def action_reviewed(self) -> None:
        reviewed, marked = not self._reviewed, self.plots.marked
        await self.app.flows.call(
            partial(self.app.study.recordings.set_reviewed, self._recording.id, reviewed)
        )
        self._reviewed, left = reviewed, len(marked.beats.doubts) + len(marked.breaths.doubts)
        if reviewed:
            unchecked = f", {left:,} unchecked" * bool(left)
            self._say(f"Reviewed{unchecked}. Any flag stays. r undoes it.", GOOD)
        else:
            self._say("No longer recorded as reviewed.")

    @flow
    async def action_remove(self) -> None:
        marks, at_s = self.plots.marks, self.plots.cursor_s
        on_it = marks.nearest(at_s, ON_IT_S)
        index = marks.nearest(at_s, 2 * _REACH_S[marks.noun], standing=True) if on_it is None else on_it
        if index is None or (marks.status[index] == Status.REJECTED and at_s not in marks.doubts):
            self._say(f"There is no {marks.noun} at the cursor. ← and → go to one.")
        else:
            await self._store(Edit(cast("EditKind", f"remove_{marks.noun}"), float(marks.time_s[index])))

    @flow
    async def action_exclude(self) -> None:
        plots = self.plots
        if plots.anchor_s is None or plots.anchor_s == plots.cursor_s:
            plots.anchor_s = plots.cursor_s
            plots.redraw()
            return
        start_s, end_s = sorted((plots.anchor_s, plots.cursor_s))

        def edit(values: Values) -> Edit:
            return Edit("exclude", start_s, end_s, values["reason"].strip())

        field = Field("reason", "Reason", check=required("Give the reason, such as a cough or movement."))
        title = f"Exclude {clock(start_s, 1)} to {clock(end_s, 1)}, from both signals"
        if given := await self.app.flows.ask(FieldsDialog(title, [field], edit, verb="Exclude")):
            plots.anchor_s = None
            await self._store(given)

    @flow
    async def action_undo(self) -> None:
        if (edit := await self._change(self.app.study.recordings.undo_edit)) is None:
            self._say("There is no edit to take back.")
            return
        if edit.kind != "exclude":
            self.plots.on_breaths = edit.kind.endswith("breath")
        self.plots.go_to(edit.time_s)
        self._say(f"Taken back: {captions.edit_words(edit)}.", GOOD)

    def action_back(self) -> None:
        if self.plots.anchor_s is None:
            self.dismiss()
        else:
            self.plots.anchor_s = None
            self.plots.redraw()
