"""Reading a file to show what it holds, and asking for what the reader cannot tell."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import cast

from analysis.sensors import CHANNEL_SENSORS
from study.errors import StudyError
from study.readers.options import AUTOMATIC, DecimalMark, TableOptions
from study.readers.recordings.channels import choose_channel
from study.readers.recordings.contents import Block, Event
from study.readers.recordings.inspection import list_summary
from study.readers.recordings.reading import read_recording
from study.tui.dialogs.fields import FieldsDialog, Values
from study.tui.host import Host
from study.tui.recordings.contents import channels_and_markers
from study.tui.refusals import doubts_encoding, explained, names_field
from study.tui.tasks.imports import DECIMAL, ENCODING, KIND, RATE, RATE_FIELD
from study.tui.text import plain

_TOLD = {each.key: each for each in (RATE_FIELD, ENCODING, DECIMAL, KIND)}
"""What a user can tell the reader."""


@dataclass(frozen=True)
class ShownBlock:
    number: int
    duration_s: float
    channels: list[tuple[str, float]]
    events: tuple[Event, ...]
    usual: Mapping[str, str]
    """The channel that has each sensor's usual name, where one has."""
    intervals: str
    """What an RR list holds, in a line."""


@dataclass(frozen=True)
class ShownFile:
    """What a file holds, less its samples."""

    path: Path
    rate_hz: float | None
    kind: str
    options: TableOptions
    format: str
    device: str
    blocks: list[ShownBlock]
    encoding_guessed: bool


async def open_file(app: Host, path: Path, kind: str = "") -> ShownFile | None:
    """Return what a file holds, or None if the user gives up. A `kind` that is given is not asked for."""
    file = await _read_or_ask(app, path, kind)
    return await _check_letters(app, file) if file and file.encoding_guessed else file


def _read(
    path: Path, rate_hz: float | None = None, kind: str = "", options: TableOptions = AUTOMATIC
) -> ShownFile:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        contents = read_recording(path, Path(scratch), rate_hz=rate_hz, kind=kind or None, options=options)
        blocks = [_shown(index, block) for index, block in enumerate(contents.blocks, 1)]
    guessed = any(map(doubts_encoding, contents.warnings))
    return ShownFile(path, rate_hz, kind, options, contents.format, contents.device, blocks, guessed)


def _shown(index: int, block: Block) -> ShownBlock:
    usual = {key: found.name for key in CHANNEL_SENSORS if (found := choose_channel(block, key, None))}
    channels = [(channel.name, channel.rate_hz) for channel in block.channels]
    intervals = "" if block.intervals_ms is None else list_summary(block)
    return ShownBlock(index, block.duration_s, channels, block.events, usual, intervals)


async def _read_or_ask(app: Host, path: Path, kind: str) -> ShownFile | None:
    try:
        return await app.flows.call(partial(_read, path, kind=kind), "Reading the file")
    except StudyError as error:
        if not (named := [key for key in _TOLD if names_field(str(error), key)]):
            raise
        cause = explained(error)

    def read(values: Values) -> ShownFile:
        mark = cast("DecimalMark | None", values["decimal"] or None)
        options = TableOptions(values["encoding"].strip() or None, mark)
        return _read(path, RATE(values["rate"]), kind or values["kind"], options)

    fields = [each for key, each in _TOLD.items() if not (kind and key == "kind")]
    dialog = FieldsDialog("More is needed", fields, read, intro=cause, verb="Read", focus=named[0])
    return await app.flows.ask(dialog)


async def _check_letters(app: Host, file: ShownFile) -> ShownFile | None:
    """Show the names as the guessed encoding reads them, and let the user name another."""

    def read(values: Values) -> ShownFile:
        if not (encoding := values["encoding"].strip()):
            return file
        return _read(file.path, file.rate_hz, file.kind, replace(file.options, encoding=encoding))

    first = file.blocks[0]
    said = f"{file.path.name} is not UTF-8. If these look wrong, name its encoding. If not, press Enter.\n"
    intro = plain(said) + channels_and_markers(first.channels, first.events)
    return await app.flows.ask(FieldsDialog("Check the letters", [ENCODING], read, intro=intro, verb="Go on"))
