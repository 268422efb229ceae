"""WFDB records (PhysioNet), named by their header. Each signal keeps its own rate.

The usual storage formats are decoded here: that touches no network, takes any folder name, and saves the
seconds that importing the wfdb package takes. The rare ones go through that package.
"""

import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from analysis.signals import Samples
from study.errors import StudyError
from study.readers.failures import COPY_AGAIN, library_call, truncated
from study.readers.limits import MAX_SAMPLES, check_limit
from study.readers.recordings.contents import Block, Channel, Contents
from study.readers.recordings.formats.wfdb.header import (
    NO_FILE,
    RECORD_LINE,
    SIGNAL_LINE,
    Header,
    Signal,
    companion,
    header_lines,
    parse_header,
)
from study.readers.recordings.lines import TextFile
from study.readers.recordings.samples import PIECE_SAMPLES, LazySamples, Values, int24, read_bytes
from study.readers.recordings.source import Source

_Bytes = NDArray[np.uint8]


def _pairs_of_12_bits(data: _Bytes) -> NDArray[np.integer]:
    low, shared, high = np.pad(data, (0, -len(data) % 3)).reshape(-1, 3).astype(np.int16).T
    return np.column_stack([low | (shared & 0x0F) << 8, high | (shared & 0xF0) << 4]).ravel() << 4 >> 4


_STORAGE: dict[int, tuple[int, Callable[[_Bytes], NDArray[np.integer]]]] = {
    16: (16, lambda data: data.view("<i2")),
    24: (24, int24),
    32: (32, lambda data: data.view("<i4")),
    61: (16, lambda data: data.view(">i2")),
    80: (8, lambda data: data.astype(np.int16) - 128),
    160: (16, lambda data: data.view("<u2").astype(np.int32) - 32768),
    212: (12, _pairs_of_12_bits),
}
"""The bits per sample and the decoder of each format. The lowest value marks a missing sample."""
_RARE_STORAGE = (8, 310, 311, 508, 516, 524)


def matches(source: Source) -> bool:
    lines = [line for _, line in header_lines(source.text.head)[:2]]
    if source.path.suffix.lower() == ".hea":
        return True
    if len(lines) < 2 or not RECORD_LINE.fullmatch(lines[0]):
        return False
    signal = SIGNAL_LINE.fullmatch(lines[1])
    return signal is not None and signal["file"].lower().endswith((".dat", ".mat"))


def read(source: Source) -> Contents:
    header = _read_header(source.path)
    channels, files = _read_segments(source, header) if header.segments else _read_record(source, header)
    block = Block(tuple(channels), started=header.started)
    return Contents("WFDB", (block,), companions=tuple(dict.fromkeys(files)))


def _read_header(path: Path) -> Header:
    text = TextFile(path, None)
    _, data = next(text.pieces(), (1, b""))
    return parse_header(path, [text.decode(line) for line in data.split(b"\n")])


def _read_record(source: Source, header: Header) -> tuple[list[Channel], list[Path]]:
    channels, files = [], []
    for index, signal in enumerate(header.signals):
        if signal.file == NO_FILE or not signal.format:
            continue
        check_limit(header.path.name, header.frames * signal.per_frame, MAX_SAMPLES, "samples in a channel")
        files.append(companion(header.path, signal.file))
        if signal.format in _STORAGE:
            samples = _decoded(header, index, files[-1])
        elif signal.format in _RARE_STORAGE:
            samples = _through_wfdb(source, header, index)
        else:
            raise StudyError(
                f"{header.path.name} names the unknown storage format {signal.format}. {COPY_AGAIN}"
            )
        channels.append(Channel(signal.name, header.rate_hz * signal.per_frame, samples, signal.unit))
    return channels, files


def _decoded(header: Header, index: int, path: Path) -> Samples:
    signal = header.signals[index]
    together = [each for each in header.signals if each.file == signal.file]
    if any(each.format != signal.format for each in together):
        raise StudyError(f"{header.path.name} gives {path.name} more than one storage format. {COPY_AGAIN}")
    width = sum(each.per_frame for each in together)
    column = sum(each.per_frame for each in header.signals[:index] if each.file == signal.file)
    bits, decode = _STORAGE[signal.format]
    offset = together[0].offset
    held = max(path.stat().st_size - offset, 0) * 8 // bits // width
    if held < max(header.frames, 1):
        raise truncated(
            path.name, f"{header.path.name} promises {header.frames:,} samples, and it has {held:,}"
        )

    def read(start: int, stop: int) -> Values:
        values = np.full(stop - start, np.nan)
        start, stop = (
            min(at + signal.skew * signal.per_frame, held * signal.per_frame) for at in (start, stop)
        )
        # An even frame starts on a whole byte in every format.
        first, last = start // signal.per_frame // 2 * 2, -(-stop // signal.per_frame)
        count = (last - first) * width
        data = read_bytes(path, offset + first * width * bits // 8, -(-count * bits // 8))
        digital = decode(data)[:count].reshape(-1, width)[:, column : column + signal.per_frame].ravel()
        digital = digital[start - first * signal.per_frame : stop - first * signal.per_frame]
        physical = (digital.astype(np.float64) - signal.baseline) / signal.gain
        values[: len(digital)] = np.where(digital == -(2 ** (bits - 1)), np.nan, physical)
        return values

    piece = max(4 * PIECE_SAMPLES * signal.per_frame // width, 1)
    return LazySamples((header.frames or held) * signal.per_frame, read, piece)


def _through_wfdb(source: Source, header: Header, index: int) -> Samples:
    """The package is shown a copy under plain names, since it takes some paths for patterns or addresses."""
    signal = header.signals[index]
    if not header.frames:
        raise StudyError(f"{header.path.name} does not give its number of samples. Add it to the first line.")
    together = [at for at, each in enumerate(header.signals) if each.file == signal.file]
    folder = source.scratch_file().with_suffix("")

    def record(first: int, last: int) -> Values:
        with library_call(source.name, "a WFDB record"):
            import wfdb

            if not folder.exists():
                folder.mkdir()
                shutil.copyfile(companion(header.path, signal.file), folder / "copy.dat")
                lines = [
                    f"copy {len(together)} 1 {header.frames}",
                    *(_line(header.signals[at]) for at in together),
                ]
                (folder / "copy.hea").write_text("\n".join(lines) + "\n")
            channels = [together.index(index)]
            return wfdb.rdrecord(str(folder / "copy"), first, last, channels, smooth_frames=False).e_p_signal[
                0
            ]

    def read(start: int, stop: int) -> Values:
        # Format 8 stores differences, so its values depend on all that came before.
        first = 0 if signal.format == 8 else start // signal.per_frame
        values = record(first, -(-stop // signal.per_frame))
        return values[start - first * signal.per_frame : stop - first * signal.per_frame]

    return LazySamples(header.frames * signal.per_frame, read)


def _line(signal: Signal) -> str:
    storage = f"{signal.format}x{signal.per_frame}:{signal.skew}+{signal.offset}"
    return f"copy.dat {storage} {signal.gain!r}({signal.baseline})/mV 0 0 {signal.first_value} 0 0"


def _read_segments(source: Source, header: Header) -> tuple[list[Channel], list[Path]]:
    """Join segments by signal name, namesakes in their order. One that a segment lacks is missing there."""
    found: dict[tuple[str, int], list[tuple[int, Channel]]] = {}
    files, frames = [], 0
    for name, length in header.segments:
        if name != NO_FILE:
            files.append(companion(header.path, f"{name}.hea"))
            segment = _read_header(files[-1])
            if length and (segment.segments or segment.frames != length or segment.rate_hz != header.rate_hz):
                raise StudyError(f"{files[-1].name} does not agree with {header.path.name}. {COPY_AGAIN}")
            channels, signal_files = _read_record(source, segment) if length else ([], [])
            files += signal_files
            for at, channel in enumerate(channels):
                namesakes = sum(each.name == channel.name for each in channels[:at])
                found.setdefault((channel.name, namesakes), []).append((frames, channel))
        frames += length
    # Namesakes come last. Release 0.1.0 merged them, and the others keep the numbers that they had.
    return [_joined(header, found[key], frames) for key in sorted(found, key=lambda key: key[1] > 0)], files


def _joined(header: Header, parts: list[tuple[int, Channel]], frames: int) -> Channel:
    model = parts[0][1]
    if any(channel.rate_hz != model.rate_hz for _, channel in parts) or not model.rate_hz > 0:
        raise StudyError(
            f"{header.path.name}: '{model.name}' has no one rate. Import its segments one by one."
        )
    per_frame = round(model.rate_hz / header.rate_hz)
    check_limit(header.path.name, frames * per_frame, MAX_SAMPLES, "samples in a channel")

    def read(start: int, stop: int) -> Values:
        values = np.full(stop - start, np.nan)
        for frame, channel in parts:
            at = frame * per_frame
            first, last = max(start, at), min(stop, at + len(channel.samples))
            if first < last:
                values[first - start : last - start] = channel.samples[first - at : last - at]
        return values

    return replace(model, samples=LazySamples(frames * per_frame, read))
