"""What breathing leaves in an ECG, beat by beat: changes of the QRS complex, and of the heart rate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.ndimage import map_coordinates, median_filter
from scipy.signal import sosfiltfilt

from analysis.beats.frames import read_frames
from analysis.filters import butterworth
from analysis.signals import TRACE_RATE_HZ, FloatArray, Intervals, Signal

SLOWEST_HZ, FASTEST_HZ = 2.5 / 60, 45 / 60

_SMOOTH_HZ = 40.0
_OFFSETS_S = np.arange(-0.1, 0.061, 0.005)
_BEFORE_QRS = _OFFSETS_S < -0.062
_COMPONENTS = 5
_USUAL_BEATS = 31
_OUTLIER = 4.0
"""A complex this many times as far from the usual one as most are is noise, or ectopic."""
_LIMIT_SD = 3.5
_LONGEST_GAP_S = 2.5
"""A spline would overshoot in a longer gap between beats, so a straight line crosses it."""


@dataclass(frozen=True)
class Complexes:
    """The ECG around each normal beat, a row for each."""

    time_s: FloatArray
    shapes: NDArray[np.float32]


def read_complexes(ecg: Signal, time_s: FloatArray) -> Complexes:
    """Cut out the complexes, between samples. Each frame has a scale of its own, which is taken out."""
    sos = butterworth(4, min(_SMOOTH_HZ, 0.4 * ecg.rate_hz), "lowpass", ecg.rate_hz)
    times, shapes = [], []
    for frame in read_frames(ecg):
        own_s = time_s[slice(*np.searchsorted(time_s - frame.offset_s, [frame.start_s, frame.end_s]))]
        if not len(own_s):
            continue
        places = (own_s[:, None] - frame.offset_s + _OFFSETS_S) * frame.rate_hz
        cut = map_coordinates(sosfiltfilt(sos, frame.samples), [places], mode="nearest")
        cut = (cut - np.median(cut[:, _BEFORE_QRS])) / (np.median(np.ptp(cut, axis=1)) or 1)
        times.append(own_s)
        shapes.append(cut.astype(np.float32))
    return Complexes(np.concatenate(times), np.concatenate(shapes))


def qrs_series(time_s: FloatArray, shapes: NDArray[np.float32], grid_s: FloatArray) -> FloatArray:
    """Return the baseline under the complexes, and the principal components of their shape, as rows.

    The heart turns and the chest's impedance changes with each breath. Which way that shows depends on
    the lead, so it is learnt.
    """
    qrs = shapes[:, ~_BEFORE_QRS].astype(np.float64)
    qrs -= qrs.mean(axis=1, keepdims=True)
    change = qrs - median_filter(qrs, (_USUAL_BEATS, 1), mode="mirror")
    # An error in a beat's time is no change of its shape.
    shift = np.gradient(np.median(qrs, axis=0))
    change -= np.outer(change @ shift, shift) / (shift @ shift or 1)
    distance = np.linalg.norm(change, axis=1)
    usual = distance <= _OUTLIER * np.median(distance)
    axes = np.linalg.svd(change[usual], full_matrices=False)[2][:_COMPONENTS]
    per_beat = np.vstack([axes @ qrs[usual].T, shapes[usual].mean(axis=1)])
    return _banded(_on_grid(time_s[usual], per_beat, grid_s))


def heart_series(nn: Intervals, grid_s: FloatArray) -> FloatArray:
    """Return how fast the heart rate rises. Unlike the rate itself, that is not ruled by its slow waves."""
    rate = _on_grid((nn.start_s + nn.end_s) / 2, 60_000 / nn.length_ms[None], grid_s)
    return _banded(np.gradient(rate, axis=1))[0]


def _on_grid(time_s: FloatArray, rows: FloatArray, grid_s: FloatArray) -> FloatArray:
    curved = CubicSpline(time_s, rows, axis=1)(grid_s)
    gap_s = np.diff(time_s, prepend=-np.inf, append=np.inf)[np.searchsorted(time_s, grid_s)]
    return np.where(gap_s > _LONGEST_GAP_S, [np.interp(grid_s, time_s, row) for row in rows], curved)


def _banded(rows: FloatArray) -> FloatArray:
    """Keep the frequencies of breathing, in units of their SD, and let no jolt count for more than a sigh."""
    sos = butterworth(2, (SLOWEST_HZ, FASTEST_HZ), "bandpass", TRACE_RATE_HZ)
    rows = sosfiltfilt(sos, rows - rows.mean(axis=1, keepdims=True), padtype="even", padlen=rows.shape[1] - 1)
    spread = 1.48 * np.median(np.abs(rows), axis=1, keepdims=True)
    return np.clip(rows / np.maximum(spread, 1e-7), -_LIMIT_SD, _LIMIT_SD)
