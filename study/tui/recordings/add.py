"""Adding a recording: pick the file, see what it holds, then assign its channels and spans."""

import re
from collections.abc import Collection
from functools import partial
from pathlib import Path

from rich.text import Text

from study.api import Study
from study.errors import StudyError
from study.queries.status import ParticipantStatus, Status
from study.tui.dialogs.fields import Field, FieldsDialog, Values
from study.tui.dialogs.files import FilePicker
from study.tui.host import Host
from study.tui.recordings.contents import (
    SECOND_FILE,
    channel_fields,
    channels_and_markers,
    chosen_channels,
    corrected_field,
    labelled,
)
from study.tui.recordings.file import ShownBlock, ShownFile, open_file
from study.tui.recordings.second import add_second_file
from study.tui.recordings.spans import SpanFields, overlaps
from study.tui.refusals import doubts_encoding
from study.tui.text import WARN, clock, plain

_JOIN = " To give that one this file's breathing, cancel, press c, and choose a second file."


async def add_recording(app: Host, person: ParticipantStatus, status: Status, taken: Collection[str]) -> None:
    """Add a file for a participant. `taken` are their sessions that have a recording already."""
    code, layout = person.code, status.layout
    if not (cells := layout.cells_of(person.group)):
        raise StudyError(f"The group of {code} attends no session. Let it attend one, under Groups.")
    if not (path := await app.flows.ask(FilePicker(f"A recording of {code}"))):
        return
    file = await open_file(app, path)
    if file is None or (block := await _choose_block(app, file)) is None:
        return
    spans = SpanFields(cells, path.name, block.duration_s, block.events)
    channels = channel_fields([name for name, _ in block.channels], block.usual)
    # Which condition a file holds cannot be told from its length.
    planned = {} if taken or len(layout.conditions) > 1 else spans.planned()
    fields = [
        *(channels if block.channels else ()),
        *spans.fields(planned),
        Field("device", "Device", file.device),
        Field("notes", "Interview notes", long=True),
        *(() if block.channels else channels),
        corrected_field(False),
    ]
    facts = (path.name, file.format, f"{clock(block.duration_s)} long", block.intervals)
    lines = [
        labelled("File", ", ".join(filter(None, facts))),
        channels_and_markers(block.channels, block.events),
    ]
    if taken:
        replaces = f"A span for {', '.join(taken)} replaces the one that {code} has."
        lines.insert(0, plain(replaces + _JOIN * (set(block.usual) == {"resp"}), WARN))
    if other := _named_in(path, status, code):
        lines.insert(0, plain(f"The file is named after {other}, and you are adding it to {code}.", WARN))
    save = partial(_store, app.study, code, file, block, spans)
    dialog = FieldsDialog(f"Add to {code}", fields, save, intro=Text("\n").join(lines), verb="Add")
    if (stored := await app.flows.ask(dialog)) is None:
        return
    recording_id, wants_second, warnings = stored
    for warning in warnings:
        app.warn(warning)
    if wants_second:
        await add_second_file(app, recording_id)


def _named_in(path: Path, status: Status, code: str) -> str:
    """Return another participant's code that stands in a file's name, unless `code` stands there too."""
    codes = (each.code for each in status.participants)
    found = [each for each in codes if re.search(rf"(?<![^\W_]){re.escape(each)}(?![^\W_])", path.stem, re.I)]
    return found[0] if found and code not in found else ""


async def _choose_block(app: Host, file: ShownFile) -> ShownBlock | None:
    if len(file.blocks) == 1:
        return file.blocks[0]
    options = {
        str(index): f"{block.number}: {clock(block.duration_s)} long, {len(block.events)} markers"
        for index, block in enumerate(file.blocks)
    }
    intro = f"{file.path.name} has {len(file.blocks)} blocks, which are never joined. Add each in turn."
    field = Field("block", "Block", options=options)
    values = await app.flows.ask(FieldsDialog("Which block?", [field], dict, intro=intro, verb="Go on"))
    return file.blocks[int(values["block"])] if values else None


def _store(
    study: Study, code: str, file: ShownFile, block: ShownBlock, fields: SpanFields, values: Values
) -> tuple[int, bool, list[str]]:
    """Return the recording's id, whether a second file is to follow, and any warnings.

    The file is imported once, with its first span, and then given the others.
    """
    channels = chosen_channels(values)
    if not (spans := fields.read(values)):
        raise StudyError("Give the start and end of at least one session. For the whole file, start at 0.")
    (first, (start_s, end_s)), *others = spans.items()
    study.participants.get(code)  # An import into an empty study would bring back someone just erased.
    summary = study.add_recording(
        file.path,
        code,
        first,
        start=start_s,
        end=end_s,
        ecg=channels["ecg"],
        pulse=channels["pulse"],
        resp=channels["resp"],
        rate=file.rate_hz,
        kind=file.kind,
        corrected=bool(values["corrected"]),
        block=block.number,
        device=values["device"].strip(),
        notes=values["notes"].strip(),
        update=True,
        options=file.options,
    )
    added = next(each for each in study.recordings.find(code) if first in each.spans)
    for session, bounds in others:
        study.recordings.set_span(added.id, session, *bounds)
    warnings = [*(each for each in summary.warnings if not doubts_encoding(each)), *overlaps(spans)]
    return added.id, values["resp"] == SECOND_FILE, warnings
