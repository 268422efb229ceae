"""What every recording reader returns."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from analysis.signals import FloatArray, Samples
from study.errors import StudyError

FileKind = Literal["intervals", "beat-times", "signal"]
"""What the user says a file's numbers are, where they could be more than one thing."""


def file_kind(text: str | None) -> FileKind | None:
    """Return the kind that a cell or a flag names, or None if it is blank."""
    wanted = "-".join((text or "").casefold().replace("_", " ").split())
    kinds: tuple[FileKind, ...] = get_args(FileKind)
    if wanted and wanted not in kinds:
        raise StudyError(f"'{text}' is not a kind of file. Give `kind` as intervals, beat-times or signal.")
    return next((kind for kind in kinds if kind == wanted), None)


@dataclass(frozen=True)
class Channel:
    """One evenly sampled channel, at its own rate. Missing samples are NaN."""

    name: str
    rate_hz: float
    samples: Samples
    unit: str = ""
    sensor: str = ""
    """What the file says was plugged in, where the name does not: "ECG" for an OpenSignals port `A2`."""
    stream_samples: int | None = None
    """How many samples an XDF stream holds, before they are laid on the file's common time line."""
    number: int | None = None
    """The number that picks it, where that is not its place in the block. Scripts rely on it staying."""

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz


@dataclass(frozen=True)
class Event:
    """A marker, timed from the start of its block."""

    time_s: float
    text: str


@dataclass(frozen=True)
class StreamClock:
    """A block's start by Lab Streaming Layer's clock, which counts from when the computer was started."""

    start_s: float
    opened: datetime
    """When the recorder began the file, which is within seconds of that."""

    def seconds_until(self, other: "StreamClock") -> float | None:
        """Return how much later the other starts, or None unless the dates show that they share a clock."""
        later_s = other.start_s - self.start_s
        return later_s if abs((other.opened - self.opened).total_seconds() - later_s) < 5 else None


@dataclass(frozen=True)
class Block:
    """A stretch recorded in one go. It holds either channels or, from an RR list, beat intervals."""

    channels: tuple[Channel, ...] = ()
    events: tuple[Event, ...] = ()
    intervals_ms: FloatArray | None = None
    """In order, from the start of the block. A negative entry is a gap: so many ms with no known beat."""
    started: datetime | None = None
    """The clock time of the block's start, with no time zone: local time, unless `utc`."""
    utc: bool = False
    """Whether `started` is in UTC, as Unix times are. It then cannot be compared with a local time."""
    optical: bool = False
    """Whether the intervals lie between pulses, which an optical sensor timed, and not between R waves."""
    flagged: int = 0
    """How many intervals the device marked as unsound. Their time lies in the gaps."""
    by_shape: bool = False
    """Whether only their size and shape make the numbers heartbeats, with no name or stamps to say so."""
    stream_clock: StreamClock | None = None

    @property
    def numbered(self) -> list[tuple[int, Channel]]:
        return [(channel.number or place, channel) for place, channel in enumerate(self.channels, 1)]

    @property
    def gaps_s(self) -> FloatArray:
        """The length of each gap between a list's beats. Time before the first beat is not one."""
        if self.intervals_ms is None:
            return np.zeros(0)
        is_known = self.intervals_ms > 0
        lengths_ms = np.bincount(np.cumsum(is_known), np.where(is_known, 0, -self.intervals_ms))[1:]
        return lengths_ms[lengths_ms > 0] / 1000

    @property
    def interval_count(self) -> int:
        """How many intervals the file lists."""
        return 0 if self.intervals_ms is None else int((self.intervals_ms > 0).sum()) + self.flagged

    @property
    def heart_rate(self) -> float | None:
        """A list's beats a minute, by its median interval."""
        known_ms = np.zeros(0) if self.intervals_ms is None else self.intervals_ms[self.intervals_ms > 0]
        return 60_000 / float(np.median(known_ms)) if len(known_ms) else None

    @property
    def duration_s(self) -> float:
        if self.intervals_ms is not None:
            return float(abs(self.intervals_ms).sum()) / 1000
        return max((channel.duration_s for channel in self.channels), default=0.0)


@dataclass(frozen=True)
class Contents:
    """All that a recording file holds, less any personal details in its header."""

    format: str
    blocks: tuple[Block, ...]
    device: str = ""
    companions: tuple[Path, ...] = ()
    """Further files that the reading needed: a WFDB signal file, a BIDS sidecar. The file must read
    the same when they are copied beside it, into one folder, under their own names."""
    warnings: tuple[str, ...] = ()
