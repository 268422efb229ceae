"""Cut beats out of the ECG, and read the waves of one shape: its width, and whether a P wave leads it."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from analysis.beats.bands import Bands
from analysis.beats.frames import Wave
from analysis.beats.shape import cut_windows, lengths
from analysis.ranks import median
from analysis.signals import FloatArray

# Places and widths are in samples of the bands, which are about 8 ms apart. The beat's time is in the middle.
_BEFORE, _AFTER = 44, 44
P_WAVE, QRS, T_WAVE, LATE_T = slice(9, 33), slice(34, 56), slice(56, None), slice(68, None)
_COMPLEX = slice(29, 73)
"""Holds any QRS complex, wherever in it the beat was timed."""

_STEEP, _PLATEAU = 0.15, 6
"""A complex lasts while it has this share of its steepest slope, with no longer a lull than this."""
_WIDE, _WIDE_AFTER_SPIKE = 18, 12
_SPIKE = 2
"""A pacemaker's spike is steepest this soon after it begins."""
_LEAST_P, _LEAST_P_WIDE = 0.009, 0.02
"""The least swing of a P wave about a cubic, as a share of the complex. Filtering a wide one leaves more."""
_STANDARD_ERRORS = 2.0


def cut_beats(bands: Bands, time_s: FloatArray) -> Wave:
    """Return a row of samples around each time, placed between the bands' samples by a cubic."""
    place = time_s * bands.rate_hz
    index = np.minimum(place.astype(np.intp), len(bands.shape) - 1)
    part = (place - index).astype(np.float32)[:, None]
    wide = cut_windows(bands.shape, index, _BEFORE + 1, _AFTER + 2)
    a, b, c, d = wide[:, :-3], wide[:, 1:-2], wide[:, 2:-1], wide[:, 3:]
    rise = part / 2 * (c - a + part * (2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a)))
    return (b + rise).astype(np.float32, copy=False)


def level(rows: Wave, degree: int = 1) -> Wave:
    """Return each row less its polynomial trend, which is the drift and the filtered tail of a complex."""
    return rows @ _without_trend(rows.shape[-1], degree)


def is_paced(waves: Wave) -> bool:
    """Whether beats of one shape are wide and have no P wave. A bundle branch block keeps its P wave."""
    steep, steepest = _steep_part(waves)
    least = _WIDE_AFTER_SPIKE if steepest - steep[0] <= _SPIKE else _WIDE
    return bool(steep[-1] - steep[0] >= least) and not has_p_wave(waves)


def has_p_wave(waves: Wave) -> bool:
    """Whether some wave comes before beats of one shape, always at the same distance."""
    steep, _ = _steep_part(waves)
    onset = steep[0] - 2
    before = level(waves[:, onset - (P_WAVE.stop - P_WAVE.start) : onset], 3)
    p_wave = before.mean(axis=0)
    error = median(lengths(before - p_wave)) / np.sqrt(len(waves))
    least = (_LEAST_P_WIDE if steep[-1] - steep[0] >= _WIDE else _LEAST_P) * np.ptp(waves.mean(axis=0))
    return bool(np.ptp(p_wave) >= least and np.linalg.norm(p_wave) > _STANDARD_ERRORS * error)


def _steep_part(waves: Wave) -> tuple[NDArray[np.intp], int]:
    """Return the steep samples of the mean QRS complex, and the steepest."""
    slope = np.abs(np.diff(waves[:, _COMPLEX].mean(axis=0)))
    steep, steepest = np.flatnonzero(slope >= _STEEP * slope.max()), int(slope.argmax())
    wave = np.cumsum(np.diff(steep, prepend=0) > _PLATEAU)
    return _COMPLEX.start + steep[wave == wave[steep == steepest]], _COMPLEX.start + steepest


@cache
def _without_trend(length: int, degree: int) -> Wave:
    powers = np.vander(np.linspace(-1, 1, length), degree + 1)
    return (np.eye(length) - powers @ np.linalg.pinv(powers)).astype(np.float32)
