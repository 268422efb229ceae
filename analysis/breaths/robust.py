"""The default breath detector: peaks of lung volume that stand out against the breaths around them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import grey_closing, median_filter, uniform_filter1d
from scipy.signal import find_peaks, peak_widths

from analysis.breaths.volume import Volume
from analysis.filters import low_pass
from analysis.settings.breaths import BreathSettings
from analysis.signals import FloatArray

_CUTOFF_MARGIN = 1.125
"""Puts the cutoff at 45/min for breathing up to 40/min, which is below nearly every heart rate."""
_DRIFT_LEVEL_S = 20
_DRIFT_SLOPE_S = 61
"""The baseline is a mean over the slowest breath. A median of its slope over three passes over steps."""
_REACH_S = 30
"""How far to either side a peak's troughs are sought: past a held breath."""
_HALF_WIDTH_S, _BETWEEN_S = 5, 21
"""The slowest breath is about twice the first wide, and is followed by no longer a lull than the second."""
_USUAL_DEPTH_S = 31
"""Long enough to pass over a sigh, and short enough to follow a change of posture."""
_LONG_TERM_S = 601
_FLOOR = 0.08
"""Of the long-term depth. In a long pause the usual depth is only the ripple's."""
_CLEAR_DEPTH = 0.3
"""Of the usual depth. Peaks this deep set the usual cycle."""
_USUAL_CYCLES = 9
_MAX_CROWDING = 3.0
"""The most by which a peak that comes out of turn must exceed the least depth."""
_TOP = 0.1
"""A breath is timed at the middle of this share of its depth, which ripple and clipping hardly move."""


@dataclass(frozen=True)
class Peaks:
    """Breaths, and the smoothed volume in which they were found."""

    time_s: FloatArray
    depth: FloatArray
    wave: FloatArray
    cutoff_hz: float


def find_robust_peaks(volume: Volume, settings: BreathSettings) -> Peaks:
    """Return the peaks of the smoothed volume that are deep enough to be breaths."""
    cutoff_hz = _CUTOFF_MARGIN * settings.max_rate / 60
    wave = low_pass(volume.values, volume.rate_hz, cutoff_hz)
    time_s, depth, width_s = _every_peak(wave - _drift(wave, volume.rate_hz), volume)
    if len(time_s):
        breaths = _drop_bumps(time_s, _relative_depth(time_s, depth, width_s), settings.min_depth)
        time_s, depth = time_s[breaths], depth[breaths]
    return Peaks(time_s, depth, wave, cutoff_hz)


def _drift(wave: FloatArray, rate_hz: float) -> FloatArray:
    """Return the baseline's course, as the integral of its median slope.

    A high-pass filter would raise a hump in every pause and ring after every shift of the belt.
    """
    level = uniform_filter1d(wave, round(_DRIFT_LEVEL_S * rate_hz))[:: round(rate_hz)]
    slope = running_median(np.diff(level), _DRIFT_SLOPE_S)
    return np.interp(
        np.arange(len(wave)) / round(rate_hz), np.arange(len(level)), np.append(0, slope.cumsum())
    )


def _every_peak(wave: FloatArray, volume: Volume) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the time, prominence and width at half height of each peak whose top was recorded whole."""
    reach = round(_REACH_S * volume.rate_hz)
    # A trough at each end lets the first and last breath count, though the recording cuts one of its sides.
    wave = np.concatenate([[wave[:reach].min()], wave, [wave[-reach:].min()]])
    # Rounding error is no peak. The tilt breaks ties, where twin tops would both get the full prominence.
    negligible = 1e-9 * np.ptp(wave)
    wave += np.linspace(0, negligible, len(wave))
    tops, shape = find_peaks(wave, prominence=negligible, plateau_size=(1, reach), wlen=2 * reach)
    depth = shape["prominences"]
    prominence = (depth, shape["left_bases"], shape["right_bases"])
    start, end = peak_widths(wave, tops, _TOP, prominence)[2:]
    width_s = peak_widths(wave, tops, 0.5, prominence)[0] / volume.rate_hz
    unseen = np.cumsum(np.concatenate([[True], volume.absent, [True]]))
    whole = (start >= 1) & (unseen[np.ceil(end).astype(int)] == unseen[start.astype(int) - 1])
    deepest_first = np.flatnonzero(whole)[np.argsort(-depth[whole])]
    time_s, first = np.unique(((start + end)[deepest_first] / 2 - 1) / volume.rate_hz, return_index=True)
    return time_s, depth[deepest_first][first], width_s[deepest_first][first]


def _relative_depth(time_s: FloatArray, depth: FloatArray, width_s: FloatArray) -> FloatArray:
    """Return each peak's depth as a share of the usual depth around it, and 0 below the floor.

    The usual depth is taken over time, not over peaks, so that many ripples cannot outvote one slow breath.
    Each peak fills its own width, a closing bridges the time between breaths, and a running median then
    passes over sighs.
    """
    second = (time_s - time_s[0]).astype(int)
    deepest = np.zeros(second[-1] + 1)
    for step in range(-_HALF_WIDTH_S, _HALF_WIDTH_S + 1):
        reaches = width_s >= 2 * abs(step)
        np.maximum.at(deepest, np.clip(second[reaches] + step, 0, second[-1]), depth[reaches])
    envelope = grey_closing(deepest, _BETWEEN_S)
    usual = np.maximum(running_median(envelope, _USUAL_DEPTH_S)[second], depth)
    return np.where(depth > _FLOOR * running_median(envelope, _LONG_TERM_S)[second], depth / usual, 0)


def _drop_bumps(time_s: FloatArray, relative_depth: FloatArray, min_depth: float) -> NDArray[np.intp]:
    """Return the breaths' indices. A peak that splits a usual cycle must be deeper than a timely one."""
    kept = np.flatnonzero(relative_depth >= min_depth)
    clear_s = time_s[relative_depth >= _CLEAR_DEPTH]
    if len(clear_s) < 2:
        return kept
    cycle_s = np.interp(
        time_s, (clear_s[1:] + clear_s[:-1]) / 2, running_median(np.diff(clear_s), _USUAL_CYCLES)
    )
    while len(kept) > 1:
        bounds_s = np.pad(time_s[kept], 1, mode="reflect", reflect_type="odd")
        crowding = (2 * cycle_s[kept] / (bounds_s[2:] - bounds_s[:-2])) ** 2
        margin = relative_depth[kept] / (min_depth * np.clip(crowding, 1, _MAX_CROWDING))
        # Only the weakest of a cluster goes in one round, since that leaves its neighbours more room.
        beside = np.pad(margin, 1, constant_values=np.inf)
        bumps = (margin < 1) & (margin <= beside[:-2]) & (margin <= beside[2:])
        if not bumps.any():
            break
        kept = kept[~bumps]
    return kept


def running_median(values: FloatArray, size: int) -> FloatArray:
    """Return the median of the `size` values around each, or of as many as there are."""
    return median_filter(values, min(size, len(values) | 1), mode="mirror")
