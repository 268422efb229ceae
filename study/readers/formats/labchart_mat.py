"""LabChart's MATLAB export: every channel and block in one row, `data`, with tables that say where."""

import struct
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from analysis.signals import Samples
from study.errors import StudyError
from study.readers.contents import Block, Channel, Contents, Event
from study.readers.encoding import header_text, tidy
from study.readers.failures import COPY_AGAIN, library_call, truncated
from study.readers.limits import MAX_BLOCKS, MAX_CHANNELS, check_limit
from study.readers.samples import LazySamples, part, stored
from study.readers.source import Source

_V4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_V4_HEADER_BYTES = 20
_NEEDED = ("data", "datastart", "dataend", "samplerate")
_TEXTS = ("titles", "unittext", "comtext")
_EMPTY = -1
_MATLAB_DAYS_BEFORE_YEAR_1 = 367
_LARGEST_TABLE = 10_000_000

_Variables = dict[str, Any]


def matches(source: Source) -> bool:
    return source.start.startswith(b"MATLAB ") or _v4_header(source.start) is not None


def read(source: Source) -> Contents:
    variables = _read_later_version(source) if source.start.startswith(b"MATLAB ") else _read_v4(source)
    missing = [name for name in _NEEDED if name not in variables]
    if missing:
        header = source.path.with_suffix(".hea")
        step = f"Name its WFDB header, {header.name}." if header.is_file() else "Export it again, or as text."
        raise StudyError(f"{source.name} is not a whole LabChart export: it has no '{missing[0]}'. {step}")
    with library_call(source.name, "a LabChart MATLAB export"):
        channels, blocks = variables["datastart"].shape
        check_limit(source.name, channels, MAX_CHANNELS, "channels")
        check_limit(source.name, blocks, MAX_BLOCKS, "blocks")
        if not blocks:
            raise truncated(source.name, "it has no block")
        found = tuple(_block(source.name, variables, block) for block in range(blocks))
    return Contents("LabChart MATLAB", found, device="PowerLab")


def _v4_header(data: bytes) -> tuple[np.dtype[Any], int, int, int] | None:
    """Return the type, rows, columns and name length of a version 4 matrix."""
    for order, machine in (("<", 0), (">", 1000)) if len(data) >= _V4_HEADER_BYTES else ():
        kind, rows, columns, imaginary, name_length = struct.unpack_from(f"{order}5i", data)
        precision, form = divmod(kind - machine, 10)
        is_sound = 0 <= precision < len(_V4_TYPES) and form < 2 and not imaginary and min(rows, columns) >= 0
        if is_sound and 1 < name_length < 64 and data[_V4_HEADER_BYTES:][:1].isalpha():
            return np.dtype(order + _V4_TYPES[precision]), rows, columns, name_length
    return None


def _read_v4(source: Source) -> _Variables:
    """Read the small tables, and leave `data` on disk, which SciPy's reader cannot do."""
    variables: _Variables = {}
    size, at = source.path.stat().st_size, 0
    with source.path.open("rb") as file:
        while at < size:
            file.seek(at)
            start = file.read(_V4_HEADER_BYTES + 64)
            if (header := _v4_header(start)) is None:
                raise StudyError(f"{source.name} is damaged or cut short at byte {at:,}. {COPY_AGAIN}")
            dtype, rows, columns, name_length = header
            name = header_text(start[_V4_HEADER_BYTES:][:name_length])
            first = at + _V4_HEADER_BYTES + name_length
            at = first + rows * columns * dtype.itemsize
            if at > size:
                raise truncated(source.name, f"it ends inside '{name}'")
            if name == "data":
                variables[name] = stored(source.path, dtype, rows * columns, first)
            elif max(rows, columns, rows * columns) <= _LARGEST_TABLE:
                table = np.fromfile(source.path, dtype, rows * columns, offset=first).reshape(columns, rows).T
                variables[name] = [_text(row) for row in table] if name in _TEXTS and table.size else table
    return variables


def _text(codes: Any) -> str:
    letters = np.clip(np.nan_to_num(codes), 0, 0xD7FF).astype(int).tolist()
    return header_text(bytes(letters)) if max(letters) < 256 else tidy("".join(map(chr, letters))).strip()


def _read_later_version(source: Source) -> _Variables:
    """The same variables, saved again by MATLAB."""
    from scipy.io import loadmat

    if source.start.startswith(b"MATLAB 7.3"):
        raise StudyError(f"{source.name} is a MATLAB 7.3 file. Save it with -v7, or export it from LabChart.")
    with library_call(source.name, "a MATLAB file"), source.path.open("rb") as file:
        variables = loadmat(file)
        if "data" in variables:
            variables["data"] = variables["data"].ravel().astype(np.float64, copy=False)
        return variables | {
            name: [tidy(str(row)).strip() for row in variables.get(name, [])] for name in _TEXTS
        }


def _block(name: str, variables: _Variables, block: int) -> Block:
    titles, units = variables.get("titles", []), variables.get("unittext", [])
    channels = []
    for index, first in enumerate(variables["datastart"][:, block]):
        if first == _EMPTY:
            continue
        unit = int(variables["unittextmap"][index, block]) if "unittextmap" in variables else 0
        channels.append(
            Channel(
                name=titles[index] if index < len(titles) else str(index + 1),
                rate_hz=float(variables["samplerate"][index, block]),
                samples=_samples(name, variables, index, block),
                unit=units[unit - 1] if 0 < unit <= len(units) else "",
            )
        )
    return Block(tuple(channels), _comments(variables, block), started=_started(variables, block))


def _samples(name: str, variables: _Variables, index: int, block: int) -> Samples:
    first, last = int(variables["datastart"][index, block]), int(variables["dataend"][index, block])
    if not 1 <= first <= last + 1 <= len(variables["data"]) + 1:
        raise truncated(name, f"channel {index + 1} of block {block + 1} lies outside its data")
    samples = part(variables["data"], first - 1, last)
    if "scaleunits" not in variables:
        return samples
    # A 16-bit export holds counts, with the line that turns them into units.
    scale, offset = (float(variables[key][index, block]) for key in ("scaleunits", "scaleoffset"))
    return LazySamples(len(samples), lambda start, stop: (samples[start:stop] + offset) * scale)


def _comments(variables: _Variables, block: int) -> tuple[Event, ...]:
    rows = [row for row in variables.get("com", []) if len(row) and row[1] == block + 1]
    if not rows:
        return ()
    tick_rates = variables["tickrate"].ravel()
    tick_rate_hz = float(tick_rates[block if len(tick_rates) > 1 else 0])
    return tuple(Event(float(row[2]) / tick_rate_hz, variables["comtext"][int(row[4]) - 1]) for row in rows)


def _started(variables: _Variables, block: int) -> datetime | None:
    days = np.ravel(variables.get("blocktimes", []))
    if block >= len(days) or not 700_000 < days[block] < 800_000:
        return None
    return datetime.min + timedelta(
        milliseconds=round((days[block] - _MATLAB_DAYS_BEFORE_YEAR_1) * 86_400_000)
    )
