"""A frame of the pulse wave at a working rate, with its slope, and which way up it was recorded."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import resample_poly, sosfiltfilt

from analysis.beats.frames import Frame
from analysis.filters import butterworth
from analysis.signals import FloatArray

_WORKING_HZ = 100.0
"""A frame is brought to between this rate and twice it, by a whole factor, so that no time is rounded."""
_DRIFT_HZ = 0.8
_DETAIL_HZ = 8.0
_OUTLINE_HZ = 5.0
_SKEW_S = 4.0
_LEVEL_WEIGHT = 0.7


@dataclass(frozen=True)
class Wave:
    """Every array has one value per sample of the working rate."""

    rate_hz: float
    level: FloatArray
    """The wave without its drift."""
    slope: FloatArray
    """With the detail that times a pulse."""
    outline: FloatArray
    """The slope smoothed further, so that one upstroke gives one peak."""


def read_wave(frame: Frame, sign: float) -> Wave:
    """Return the frame, turned by `sign` so that a pulse rises."""
    up, down = int(np.ceil(_WORKING_HZ / frame.rate_hz)), max(1, int(frame.rate_hz // _WORKING_HZ))
    rate_hz = frame.rate_hz * up / down
    # Drift goes first: resampling would leave a ripple in proportion to it.
    steady = _filtered(frame.samples.astype(np.float64), frame.rate_hz, _DRIFT_HZ, "highpass")
    steady = sign * resample_poly(steady, up, down, padtype="line")
    level, smooth = (_filtered(steady, rate_hz, hz, "lowpass") for hz in (_DETAIL_HZ, _OUTLINE_HZ))
    return Wave(rate_hz, level, np.gradient(level) * rate_hz, np.gradient(smooth) * rate_hz)


def _filtered(values: FloatArray, rate_hz: float, cutoff_hz: float, kind: str) -> FloatArray:
    padding = min(len(values) - 1, round(2 * rate_hz / cutoff_hz))
    order = 2 if kind == "highpass" else 4
    return sosfiltfilt(butterworth(order, cutoff_hz, kind, rate_hz), values, padlen=padding)


def uprightness(wave: Wave) -> FloatArray:
    """Return, for each few seconds, a number that is positive if the pulses point up.

    A pulse rises fast and falls slowly, which skews the slope. A device's high-pass filter can undo that,
    but then leaves a narrow peak, which skews the wave itself.
    """
    size = min(round(_SKEW_S * wave.rate_hz), len(wave.slope))
    slopes = wave.slope[: len(wave.slope) // size * size].reshape(-1, size)
    slopes = slopes[slopes.std(axis=1) > 1e-6 * slopes.std()]
    return _skewness(slopes) + _LEVEL_WEIGHT * _skewness(slopes.cumsum(axis=1))


def _skewness(rows: FloatArray) -> FloatArray:
    centred = rows - rows.mean(axis=1, keepdims=True)
    return (centred**3).mean(axis=1) / (centred**2).mean(axis=1) ** 1.5
