"""Respiration that another device recorded, laid on the time line of a recording."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from analysis.sensors import SENSORS
from study.entry.names import printable
from study.entry.recordings.channels import NO_CHANNEL, channel_index, set_sources
from study.entry.recordings.rows import find_recording
from study.errors import StudyError
from study.readers.failures import check_file
from study.readers.options import TableOptions
from study.readers.recordings.channels import contradiction, unnamed_signal
from study.readers.recordings.contents import Block, Contents
from study.store.folder import Store, stored_paths
from study.store.sources import Original, SecondFile, Source, read_contents, reread, sources_of, stage_source
from study.store.vault import Stage, staging

_RESP = SENSORS["resp"]
_GIVE_OFFSET = "Give the seconds by which it starts later, as `resp_offset` or --resp-offset."
_WELL_COVERED = 0.8


@dataclass(frozen=True)
class Joined:
    """A second file's respiration, staged, with what the user should know of it."""

    source: Source
    note: str
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class FirstFile:
    """What a second file is joined to, and what the user told the reader."""

    name: str
    file_hash: str
    block: Block
    read_options: Mapping[str, Any]


def join(stage: Stage, first: FirstFile, path: Path, channel: str, offset_s: float | None) -> Joined:
    """Stage a file and its respiration channel. With no offset, the two files' clocks give it."""
    if channel.casefold() in (NO_CHANNEL, *(each.request for each in SENSORS.values() if each.request)):
        raise StudyError(f"`resp` is '{channel}', though `resp_file` names {path.name}. Leave one blank.")
    if offset_s is not None and not math.isfinite(offset_s):
        raise StudyError(f"The offset of {path.name} must be a number of seconds, not {offset_s}.")
    check_file(path)
    before = path.stat()
    contents, read_options, warnings = _read(stage, path, first.read_options)
    file_hash, files = stage.add_originals([path, *contents.companions])
    if file_hash == first.file_hash:
        raise StudyError(f"{path.name} is the recording's own file. Leave `resp_file` blank.")
    number, shift_s = _align(first, contents, path.name, offset_s)
    block = contents.blocks[number - 1]
    index = _channel(block, channel, path.name)
    name = block.channels[index].name
    original = Original(next(iter(files)), files, read_options, number)
    second = SecondFile(printable(path.name), name, original, shift_s, float(first.block.duration_s))
    source = stage_source(stage, file_hash, block, number, index, second)
    if (before.st_size, before.st_mtime_ns) != (path.stat().st_size, path.stat().st_mtime_ns):
        raise StudyError(f"{path.name} changed while it was read. Wait until it is complete, then try again.")
    warnings += contradiction(block.channels[index], _RESP.key)
    covered = _overlap_s(first.block, block, shift_s) / first.block.duration_s
    if covered < _WELL_COVERED:
        warnings.append(f"{path.name} covers only {100 * covered:.0f} % of {first.name}. Check its offset.")
    how = "by their clocks" if offset_s is None else "as given"
    return Joined(source, f"{path.name} starts {_when(shift_s)} {first.name}, {how}.", tuple(warnings))


def _read(stage: Stage, path: Path, given: Mapping[str, Any]) -> tuple[Contents, dict[str, Any], list[str]]:
    """A given rate may be the first file's, so it serves only if this one cannot be read without."""
    options = {key: value for key, value in given.items() if key not in ("kind", "rate_hz")}
    options["kind"], warnings = "signal", []
    try:
        contents = read_contents(path, stage.scratch(), options)
    except StudyError as error:
        if "`rate`" not in str(error):
            raise
        if "rate_hz" not in given:
            raise StudyError(
                f"{path.name} does not give its sampling rate. Give it a column of times, or add it with its "
                "rate in the terminal interface or with `recordings.set_resp_file`."
            ) from error
        options["rate_hz"] = given["rate_hz"]
        contents = read_contents(path, stage.scratch(), options)
        warnings.append(f"{path.name} gives no rate, so it was read at {given['rate_hz']:g} Hz, as given.")
    warnings += [text if path.name in text else f"{path.name}: {text}" for text in contents.warnings]
    return contents, options, warnings


def _align(first: FirstFile, contents: Contents, name: str, offset_s: float | None) -> tuple[int, float]:
    """Return the number of the block that was recorded with the first, and how much later it starts."""
    if offset_s is not None and len(contents.blocks) > 1:
        raise StudyError(
            f"{name} has {len(contents.blocks)} blocks, and an offset cannot say which is meant. "
            "Leave `resp_offset` blank to go by the clocks, or export that block alone."
        )
    shifts = [_by_clocks(first, each, name) if offset_s is None else offset_s for each in contents.blocks]
    overlaps = [_overlap_s(first.block, *pair) for pair in zip(contents.blocks, shifts, strict=True)]
    best = overlaps.index(max(overlaps))
    if overlaps[best] <= 0:
        cause = "By their clocks" if offset_s is None else "With that offset"
        raise StudyError(
            f"{cause}, {name} starts {_when(shifts[best])} {first.name}, and they do not overlap. "
            f"{_GIVE_OFFSET}"
        )
    return best + 1, float(shifts[best])


def _by_clocks(first: FirstFile, block: Block, name: str) -> float:
    ours, theirs = first.block.stream_clock, block.stream_clock
    if ours and theirs and (later_s := ours.seconds_until(theirs)) is not None:
        return later_s
    if first.block.started is None or block.started is None:
        raise StudyError(
            f"{name if block.started is None else first.name} does not say when it was recorded, so {name} "
            f"cannot be aligned by the clocks. {_GIVE_OFFSET}"
        )
    if first.block.utc != block.utc:
        raise StudyError(
            f"One of {first.name} and {name} keeps UTC and the other local time, so their clocks cannot "
            f"align them. {_GIVE_OFFSET}"
        )
    return (block.started - first.block.started).total_seconds()


def _overlap_s(first: Block, second: Block, shift_s: float) -> float:
    return min(first.duration_s, shift_s + second.duration_s) - max(0.0, shift_s)


def _when(shift_s: float) -> str:
    return f"{abs(shift_s):.10g} s {'after' if shift_s > 0 else 'before'}" if shift_s else "together with"


def _channel(block: Block, name: str, file_name: str) -> int:
    """The file was given as the respiration's, so a lone signal with no name is that."""
    if (index := channel_index(block, _RESP, name, file_name)) is not None:
        return index
    if (lone := unnamed_signal(block)) is None:
        listed = ", ".join(channel.name for channel in block.channels) or "none"
        raise StudyError(
            f"{file_name} has no channel with a usual name for respiration. Name one with the 'resp' "
            f"column, or --resp. Its channels are: {listed}."
        )
    return next(index for index, each in enumerate(block.channels) if each is lone)


def attach(
    store: Store,
    recording_id: int,
    path: Path,
    channel: str,
    offset_s: float | None,
    rate_hz: float | None,
    options: TableOptions,
) -> list[str]:
    """Give a stored recording the respiration of a second file. Return the note, then any warnings."""
    with store.reading() as db:
        recording, _ = find_recording(db, recording_id)
    told = {key: value for key, value in {**asdict(options), "rate_hz": rate_hz}.items() if value}
    with staging(store.root, store.discard) as stage, reread(store.root, Original.of(recording)) as block:
        first = FirstFile(recording.name, recording.file_hash, block, told)
        joined = join(stage, first, path, channel, offset_s)
        with store.writing() as db:
            recording, person = find_recording(db, recording_id)
            others = {k: each for k, each in sources_of(recording).items() if SENSORS[k].gives != _RESP.gives}
            set_sources(db, person, recording, others | {_RESP.key: joined.source})
            stage.move_in(stored_paths(recording))
    store.finish_removals()
    return [joined.note, *joined.warnings]
