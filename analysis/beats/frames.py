"""Read an ECG a few minutes at a time, so that memory does not grow with its length."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from analysis.beats.reasons import FLAT, MISSING
from analysis.ranks import median
from analysis.signals import Exclusion, Signal
from analysis.spans import spans_from, true_runs

Wave = NDArray[np.float32]

_FRAME_S = 300.0
"""Enough beats to learn their shape, and short enough to follow a change of posture."""
_MARGIN_S = 8.0
"""Read on both sides, so that filters and running statistics have settled where a frame begins."""
_FLAT_S = 2.0
"""An ECG cannot hold one value for this long, even one with no noise at 30 beats/min."""
_BRIDGED_S = 0.01
"""A dropout this brief cannot hide a QRS complex, so a straight line bridges it."""


@dataclass(frozen=True)
class Frame:
    """A piece of the ECG with margins, centred, scaled to ±1, and with straight lines across its gaps.

    Every time but `offset_s` counts from the frame's first sample.
    """

    samples: Wave
    rate_hz: float
    offset_s: float
    start_s: float
    end_s: float
    """The part between `start_s` and `end_s` belongs to this frame alone."""
    gaps: list[Exclusion]

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    def own_spans(self, spans: list[Exclusion]) -> list[Exclusion]:
        """Cut spans to the frame's own part, and time them from the start of the recording."""
        cut = ((max(span.start_s, self.start_s), min(span.end_s, self.end_s), span.reason) for span in spans)
        return [Exclusion(a + self.offset_s, b + self.offset_s, reason) for a, b, reason in cut if a < b]


def read_frames(ecg: Signal, unit_s: float = 0.0) -> Iterator[Frame]:
    """Yield frames that cover the signal. With `unit_s`, each starts at a whole multiple of it."""
    rate_hz, total = ecg.rate_hz, len(ecg.samples)
    bounds_s = np.linspace(0, ecg.duration_s, max(1, round(ecg.duration_s / _FRAME_S)) + 1)[:-1]
    if unit_s:
        bounds_s = np.unique(bounds_s // unit_s) * unit_s
    margin = round(_MARGIN_S * rate_hz)
    for start, stop in pairwise([*(round(bound_s * rate_hz) for bound_s in bounds_s), total]):
        first = max(0, start - margin)
        samples, gaps = _prepare(np.asarray(ecg.samples[first : min(total, stop + margin)]), rate_hz)
        yield Frame(
            samples, rate_hz, first / rate_hz, (start - first) / rate_hz, (stop - first) / rate_hz, gaps
        )


def _prepare(raw: NDArray[np.floating], rate_hz: float) -> tuple[Wave, list[Exclusion]]:
    unread = ~np.isfinite(raw)
    first, stop = true_runs(unread if unread.any() else unread[:0])
    long = stop - first > max(1, _BRIDGED_S * rate_hz)
    gaps = spans_from(first[long] / rate_hz, stop[long] / rate_hz, MISSING)
    first, stop = _flat_runs(raw, round(_FLAT_S * rate_hz))
    gaps += spans_from(first / rate_hz, stop / rate_hz, FLAT)
    for flat in map(slice, first, stop):
        unread[flat] = True
    if unread.all():
        return np.zeros(len(raw), dtype=np.float32), gaps
    if unread.any():
        known = np.flatnonzero(~unread)
        raw = np.interp(np.arange(len(raw)), known, raw[known])
    centred = raw - median(raw[:: max(1, len(raw) // 1000)])
    centred /= max(centred.max(), -centred.min()) or 1
    return centred.astype(np.float32, copy=False), gaps


def _flat_runs(raw: NDArray[np.floating], shortest: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    same = raw[1:] == raw[:-1]
    # A flat run covers a whole block of half its length. Most frames have none, and end here.
    block = shortest // 2
    if not same[: len(same) // block * block].reshape(-1, block).all(axis=1).any():
        same = same[:0]
    first, stop = true_runs(same)
    long = stop + 1 - first >= shortest
    return first[long], stop[long] + 1
