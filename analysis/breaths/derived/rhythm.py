"""Following the one rhythm that several series share, and filtering along it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import sosfiltfilt

from analysis.breaths.derived.features import FASTEST_HZ, SLOWEST_HZ
from analysis.filters import butterworth
from analysis.signals import TRACE_RATE_HZ, FloatArray

_WINDOW = round(32 * TRACE_RATE_HZ)
_STEP = round(2 * TRACE_RATE_HZ)
_FREQUENCY_HZ = np.arange(SLOWEST_HZ, FASTEST_HZ, 0.5 / 60)
_PEAK_BINS = 9
"""A steady rhythm fills about this many bins: 2 breaths/min to either side."""
_TURN_COST = 0.25
"""For each bin by which the rhythm moves in a step, against the log of its share of the power."""
_FLOOR = 0.003
_PER_CYCLE = 16


def spectra(rows: FloatArray) -> FloatArray:
    """Return each row's power by time and frequency, as shares of its power at that time."""
    padded = np.pad(rows, ((0, 0), (_WINDOW // 2, _WINDOW // 2 - 1)))
    pieces = sliding_window_view(padded, _WINDOW, axis=1)[:, ::_STEP] * np.hanning(_WINDOW)
    waves = np.exp(-2j * np.pi * np.outer(np.arange(_WINDOW) / TRACE_RATE_HZ, _FREQUENCY_HZ))
    power = np.abs(pieces @ waves) ** 2
    return power / np.maximum(power.sum(axis=-1, keepdims=True), np.finfo(float).tiny)


def peak_shares(shares: FloatArray) -> FloatArray:
    """Return the share that a rhythm at each frequency would account for."""
    return _PEAK_BINS * uniform_filter1d(shares, _PEAK_BINS, axis=-1, mode="constant")


def follow(shares: FloatArray, length: int) -> FloatArray:
    """Return the frequency, at each of `length` samples, of the likeliest course through the rows' spectra.

    A row counts by how much of its power lies in one peak.
    """
    weight = uniform_filter1d(peak_shares(shares).max(axis=-1), _WINDOW // _STEP, axis=-1)[..., None] ** 3
    fused = (weight * shares).sum(axis=0) / np.maximum(weight.sum(axis=0), np.finfo(float).tiny)
    gain, bins = np.log(fused + _FLOOR), np.arange(len(_FREQUENCY_HZ))
    cost = _TURN_COST * np.abs(bins[:, None] - bins)
    total, came_from = gain[0], []
    for now in gain[1:]:
        options = total - cost
        came_from.append(options.argmax(axis=1))
        total = options.max(axis=1) + now
    path = [int(total.argmax())]
    for origins in reversed(came_from):
        path.append(origins[path[-1]])
    course_hz = gaussian_filter1d(_FREQUENCY_HZ[path[::-1]], 1.5, mode="nearest")
    return per_sample(course_hz, length)


def per_sample(per_step: FloatArray, length: int) -> FloatArray:
    """Return a series of the spectra's times at those of the samples."""
    return np.interp(np.arange(length) / _STEP, np.arange(len(per_step)), per_step)


def along(rows: FloatArray, frequency_hz: FloatArray, low: float, high: float) -> FloatArray:
    """Band-pass between two multiples of a frequency that changes: filter evenly in cycles, not in time."""
    cycles = np.cumsum(frequency_hz) / TRACE_RATE_HZ
    even = np.arange(cycles[0], cycles[-1] + 1 / _PER_CYCLE, 1 / _PER_CYCLE)
    sos = butterworth(2, (low, high), "bandpass", _PER_CYCLE)
    warped = np.array([np.interp(even, cycles, row) for row in rows])
    kept = sosfiltfilt(sos, warped, padtype="constant", padlen=min(len(even) - 1, 3 * _PER_CYCLE))
    return np.array([np.interp(cycles, even, row) for row in kept])
