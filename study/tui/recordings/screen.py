"""One participant's recordings."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from analysis.sensors import CHANNEL_SENSORS
from study.entry.recordings.editor import StoredRecording
from study.queries.status import ParticipantStatus, Status
from study.tui.dialogs.ask import Ask
from study.tui.dialogs.fields import Field, FieldsDialog, Values
from study.tui.flows import flow
from study.tui.recordings.add import add_recording
from study.tui.recordings.contents import (
    SECOND_FILE,
    channel_fields,
    channels_and_markers,
    chosen_channels,
    corrected_field,
    labelled,
    markers,
)
from study.tui.recordings.second import add_second_file
from study.tui.recordings.spans import SpanFields, overlaps
from study.tui.review.screen import open_review
from study.tui.text import WARN, clock, one_line, plain
from study.tui.views import BACK, HELP, Page
from study.tui.widgets.rows import Rows, column

_NEED_A_RECORDING = ("review", "channels", "spans", "notes", "remove")


class RecordingsScreen(Page):
    HEADING = "Recordings"
    ABOUT = (
        "The study keeps its own copy of each file. One file may cover several sessions, each as a span. "
        "A change to the channels, the spans or the beats marks the results as out of date."
    )
    AUTO_FOCUS = "Rows"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "add", "Add", tooltip="Pick a file, and assign its channels and session spans"),
        Binding("enter,v", "review", "Review", tooltip="Check the beats and breaths by eye"),
        Binding("c", "channels", "Channels", tooltip="Choose the channels, or a second file for respiration"),
        Binding("s", "spans", "Spans", tooltip="Set where each session starts and ends"),
        Binding("n", "notes", "Notes", tooltip="Edit the interview notes and the device's name"),
        Binding("delete", "remove", "Remove", tooltip="Remove the recording, with its edits and results"),
        Binding("pageup", "turn(-1)", show=False, priority=True, tooltip="Go to the participant before"),
        Binding("pagedown", "turn(1)", "Next person", priority=True, tooltip="Go to the next participant"),
        HELP,
        BACK,
    ]

    def __init__(self, people: Sequence[ParticipantStatus], index: int, status: Status) -> None:
        super().__init__()
        self._people, self._index, self._status = people, index, status
        self._rows: Rows[StoredRecording] = Rows(_cells)

    @property
    def person(self) -> ParticipantStatus:
        return self._people[self._index]

    def contents(self) -> ComposeResult:
        yield Static(id="whose")
        yield self._rows
        yield VerticalScroll(Static(id="about"), id="details")

    @flow
    async def on_mount(self) -> None:
        await self._reload()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action not in _NEED_A_RECORDING or bool(self._rows.items)

    async def _reload(self) -> None:
        person, known = self.person, {each.id for each in self._rows.items}
        whose = Text.assemble(one_line(f" {person.code} ", "bold reverse"), "  ", one_line(person.group))
        self.query_one("#whose", Static).update(whose)
        found = await self.app.flows.call(partial(self.app.study.recordings.find, person.code))
        columns = [column("File", [each.name for each in found], self.app.size.width // 3), ("Length", 8)]
        columns += [column("Heartbeats", [_heart(each) for each in found], 18)]
        columns += [column("Respiration", [each.resp or "" for each in found], 18), ("Sessions", 8)]
        cursor = next((row for row, each in enumerate(found) if each.id not in known), self._rows.cursor)
        self._rows.show(columns, found, cursor, "No recording yet. Press a to add one.")
        self.refresh_bindings()

    @on(Rows.Moved)
    def _describe_current(self) -> None:
        recording = self._rows.current
        self.query_one("#about", Static).update(_described(recording) if recording else "")

    @flow
    async def action_turn(self, step: int) -> None:
        if 0 <= self._index + step < len(self._people):
            self._index += step
            self._rows.show([], [], 0, "")
            await self._reload()
        else:
            self.app.bell()

    @flow
    async def action_add(self) -> None:
        taken = [session for each in self._rows.items for session in each.spans]
        await add_recording(self.app, self.person, self._status, taken)
        await self._reload()

    @on(Rows.Opened)
    @flow
    async def action_review(self) -> None:
        await open_review(self.app, self._rows.chosen)

    @flow
    async def action_channels(self) -> None:
        recording = self._rows.chosen
        chosen = {key: getattr(recording, key) for key in CHANNEL_SENSORS}
        fields = channel_fields([each["name"] for each in recording.channels], chosen)

        def save(values: Values) -> bool:
            """Return whether a second file is to follow. The breathing stays as it is until then."""
            second = values["resp"] == SECOND_FILE
            kept = {**values, "resp": recording.resp} if second and recording.resp else values
            self.app.study.recordings.set_channels(recording.id, **chosen_channels(kept))
            return second

        title, intro = f"Channels of {recording.name}", _contents(recording)
        if await self.app.flows.ask(FieldsDialog(title, fields, save, intro=intro)):
            await add_second_file(self.app, recording.id)
        await self._reload()

    @flow
    async def action_spans(self) -> None:
        recording = self._rows.chosen
        recordings, cells = self.app.study.recordings, self._status.layout.cells_of(self.person.group)
        spans = SpanFields(cells, recording.name, recording.duration_s, markers(recording))

        def save(values: Values) -> list[str]:
            given = spans.read(values)
            for session, bounds in given.items():
                recordings.set_span(recording.id, session, *bounds)
            for session in recording.spans.keys() - given.keys():
                recordings.remove_span(recording.participant, session)
            return overlaps(given)

        intro = _contents(recording)
        if taken := [session for each in self._rows.items if each is not recording for session in each.spans]:
            intro = Text.assemble(
                plain(f"A span for {', '.join(taken)} replaces that in another file.\n", WARN), intro
            )
        title = f"Sessions in {recording.name}, which lasts {clock(recording.duration_s)}"
        dialog = FieldsDialog(title, spans.fields(recording.spans), save, intro=intro)
        for warning in await self.app.flows.ask(dialog) or ():
            self.app.warn(warning)
        await self._reload()

    @flow
    async def action_notes(self) -> None:
        recording = self._rows.chosen
        notes = Field("notes", "Interview notes", recording.notes, long=True)
        fields = [notes, Field("device", "Device", recording.device), corrected_field(recording.corrected)]

        def save(values: Values) -> None:
            describe = partial(self.app.study.recordings.describe, recording.id)
            describe(notes=values["notes"], device=values["device"], corrected=bool(values["corrected"]))

        dialog = FieldsDialog(f"Notes on {recording.name}", fields, save)
        await self.app.flows.ask(dialog.add_class("writing"))
        await self._reload()

    @flow
    async def action_remove(self) -> None:
        recording = self._rows.chosen
        message = "The study's copy goes, with its spans, notes, edits and results. Your own file stays."
        if await self.app.flows.ask(Ask(f"Remove {recording.name}?", message, {"y": "Remove"})):
            await self.app.flows.call(partial(self.app.study.recordings.remove, recording.id))
            await self._reload()


def _cells(recording: StoredRecording) -> list[Text | str]:
    sessions = one_line(", ".join(recording.spans)) or plain("none", WARN)
    return [recording.name, clock(recording.duration_s), _heart(recording), recording.resp or "-", sessions]


def _heart(recording: StoredRecording) -> str:
    if not recording.channels:
        return "intervals"
    return f"{recording.pulse} (pulse)" if recording.pulse else recording.ecg or "-"


def _contents(recording: StoredRecording) -> Text:
    channels = [(each["name"], each["rate"]) for each in recording.channels]
    return channels_and_markers(channels, markers(recording))


def _described(recording: StoredRecording) -> Text:
    facts = (recording.name, recording.format, recording.device, recording.started.replace("T", " "))
    spans = [f"{session} {clock(start)} to {clock(end)}" for session, (start, end) in recording.spans.items()]
    lines = [
        labelled("File", ", ".join(filter(None, facts))),
        labelled("Sessions", ", ".join(spans) or "none, so it is not analysed"),
        labelled("Notes", recording.notes or "none"),
        _contents(recording),
    ]
    if recording.resp_file:
        lines.insert(1, labelled("Second file", f"{recording.resp_file}, offset {recording.resp_offset:g} s"))
    if recording.corrected:
        lines.insert(1, labelled("Beats", "cleaned already, and taken as they are"))
    return Text("\n").join(lines)
