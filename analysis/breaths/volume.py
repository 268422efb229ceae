"""From a respiration channel of any rate and length to lung volume at a low working rate."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from analysis.filters import low_pass
from analysis.settings.breaths import BreathSettings
from analysis.signals import FloatArray, NoSignalError, Samples, Signal
from analysis.spans import Mask, keep_long_runs

WORKING_RATE_HZ = 20.0
"""Thirty samples in the fastest breath, and a whole multiple of the trace's rate."""

_CHUNK_SAMPLES = 1 << 18
"""Read at a time, so that memory does not grow with the recording's rate."""

_MIN_GAP_S = 0.25
"""A shorter dropout cannot hide a breath, and is bridged."""

_FLOW_OFFSET_HZ = 0.01
"""Flow slower than this is the sensor's offset. It is a fifth of the slowest breathing."""


@dataclass(frozen=True)
class Volume:
    """Lung volume, up for in. Sample k lies at k / `rate_hz`. Gaps are bridged by straight lines."""

    values: FloatArray
    rate_hz: float
    missing: Mask
    flat: Mask
    source_rate_hz: float

    @property
    def absent(self) -> Mask:
        return self.missing | self.flat


def read_volume(resp: Signal, settings: BreathSettings, rate_hz: float = WORKING_RATE_HZ) -> Volume:
    """Resample the channel with no delay, find its gaps, and apply the sensor's kind and polarity."""
    block = max(int(resp.rate_hz // rate_hz), 1)
    means, means_hz = _block_means(resp.samples, block), resp.rate_hz / block
    unknown = ~np.isfinite(means)
    if unknown.all():
        raise NoSignalError("no breathing found: the channel's samples are all missing")
    repeats = np.append(False, means[1:] == means[:-1])
    flat = keep_long_runs(repeats, settings.flat_s * means_hz - 2)
    flat[:-1] |= flat[1:]
    known = ~(unknown | flat)
    if not known.any() or np.ptp(means[known]) == 0:
        raise NoSignalError("no breathing found: the channel is flat")

    means = _bridge(means - means[known].mean(), known)
    time_s = np.arange(np.ceil(resp.duration_s * rate_hz)) / rate_hz
    position = np.clip((time_s * resp.rate_hz - (block - 1) / 2) / block, 0, len(means) - 1)
    values = _resample(means, position, means_hz / rate_hz)
    nearest = np.rint(position).astype(np.intp)
    missing, flat = keep_long_runs(unknown, _MIN_GAP_S * means_hz)[nearest], flat[nearest]
    if settings.sensor == "airflow":
        values = _integrate_flow(values, missing | flat, rate_hz)
    sign = 1 if settings.polarity == "inhale-up" else -1
    return Volume(sign * values, rate_hz, missing, flat, resp.rate_hz)


def _block_means(samples: Samples, block: int) -> FloatArray:
    """Average each whole block over its finite samples. A block with none is NaN."""
    means = np.empty(len(samples) // block)
    step = max(_CHUNK_SAMPLES // block, 1)
    with np.errstate(invalid="ignore"):
        for first in range(0, len(means), step):
            stop = min(first + step, len(means))
            rows = np.asarray(samples[first * block : stop * block], dtype=np.float64).reshape(-1, block)
            chunk = np.einsum("ij->i", rows) / block
            broken = ~np.isfinite(chunk)
            finite = np.isfinite(rows[broken])
            chunk[broken] = rows[broken].sum(axis=1, where=finite) / finite.sum(axis=1)
            means[first:stop] = chunk
    return means


def _bridge(values: FloatArray, known: Mask) -> FloatArray:
    if not known.all():
        values[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), values[known])
    return values


def _resample(values: FloatArray, position: FloatArray, step: float) -> FloatArray:
    """Return the values at fractional positions `step` apart: by spline going up, by area going down."""
    if step < 1:
        return CubicSpline(np.arange(len(values)), values)(position)
    edges, area = np.arange(len(values) + 1) - 0.5, np.append(0, np.cumsum(values))
    start, end = np.maximum(position - step / 2, edges[0]), np.minimum(position + step / 2, edges[-1])
    return (np.interp(end, edges, area) - np.interp(start, edges, area)) / (end - start)


def _integrate_flow(flow: FloatArray, absent: Mask, rate_hz: float) -> FloatArray:
    """Integrate flow less its slow offset. No air is taken to move during a gap."""
    flow = np.where(absent, 0, flow)
    flow = np.where(absent, 0, flow - low_pass(flow, rate_hz, _FLOW_OFFSET_HZ, order=2))
    return (np.cumsum(flow) - flow / 2) / rate_hz
