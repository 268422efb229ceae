"""Every hump of the QRS envelope, with the evidence that it is a heartbeat."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import ndimage

from analysis.beats.bands import Bands
from analysis.beats.frames import Wave
from analysis.beats.running import running_median
from analysis.beats.shape import SAME_SHAPE, cut_windows, match_usual_beat
from analysis.signals import FloatArray

_BLOCK_S = 0.5
_LEVEL_BLOCKS = 17
"""The level is a median over 8.5 s, so that a spike or a few seconds of artefact cannot raise it."""
_LEAST_LEVEL = 0.25
"""In a pause the level stops at this share of the frame's, or P waves would pass for beats."""
_PEAK_S = 0.15
_PROMINENT_SIZE = 0.35
_SHADOW = 1.2
_STEEPEST = 1.1
_SIDE_WAVE_COST = 8.0
_SIDE_S = 0.55
_SHADOW2 = 1.7
_BACKGROUND_S = 2.0
_HALF_QRS_S = 0.072
_T_WAVE_S = (0.11, 0.42)
"""How long after a QRS complex its T wave can peak."""
_P_WAVE_S = (0.10, 0.29)
"""How long before one its P wave can."""
_TINY = 1e-9
"""Keeps ratios finite. Frames are scaled to ±1, so this is far below any real signal."""

# The evidence is in log odds. Its weights were fitted on the even-numbered MIT-BIH records, with added
# electrode noise, tall T waves and blocked beats, and then rounded.
_PRIOR = -3.0
_CONTRAST_WEIGHT, _FULL_CONTRAST = 3.5, 5.5
_LIKENESS_WEIGHT = 1.7
_SMALL_WEIGHT, _SMALL_SIZE = 10.0, 0.3
_T_WAVE_WEIGHT = 1.5
_P_WAVE_WEIGHT = 4.0


@dataclass(frozen=True)
class Candidates:
    """One entry per hump, in time order."""

    index: NDArray[np.intp]
    """Its sample in the bands, moved to where it best fits the usual beat."""
    size: Wave
    """Its height over that of the QRS complexes around it."""
    contrast: Wave
    """Its height over the background between the QRS complexes around it."""
    likeness: Wave
    """Its correlation with the frame's usual beat, from the Q wave to the T wave."""
    prominent: NDArray[np.bool_]
    """A first guess at the beats, from size and steepness alone."""
    evidence: FloatArray


def find_candidates(bands: Bands, readable: NDArray[np.bool_]) -> Candidates | None:
    """Weigh each hump. `readable` is false in gaps. Return None when nothing stands out."""
    envelope, rate_hz = bands.envelope, bands.rate_hz
    is_peak = (envelope == ndimage.maximum_filter1d(envelope, _odd(_PEAK_S * rate_hz))) & readable
    index = np.flatnonzero(is_peak & (envelope > max(bands.residue, _TINY)))
    if len(index) == 0:
        return None
    size = envelope[index] / (_level(envelope, readable, index, rate_hz) + _TINY)
    index, size = index[size > _SMALL_SIZE / 3], size[size > _SMALL_SIZE / 3]
    height = envelope[index]
    after_steeper, before_steeper = _steeper_neighbours(bands, index)
    before_taller = _greatest(envelope, index, *_P_WAVE_S, rate_hz) / height
    prominent = (size > _PROMINENT_SIZE) & (after_steeper < _SHADOW2) & (before_taller < _SHADOW)
    prominent &= height >= _greatest(envelope, index, -0.16, 0.16, rate_hz)
    steepest = (size > _SMALL_SIZE) & (np.maximum(after_steeper, before_steeper) < _STEEPEST)
    if not (prominent.any() and steepest.any()):
        return None
    contrast = height / (_background(envelope, readable, index[prominent | steepest], rate_hz)[index] + _TINY)
    models = steepest & (contrast >= min(_FULL_CONTRAST, np.percentile(contrast[steepest], 70)))
    aligned, likeness = match_usual_beat(bands, index, models)
    usual = likeness >= min(SAME_SHAPE, np.median(likeness[models]))
    side_wave = _side_waves(bands, aligned, height, usual, index)
    prominent = (prominent | (usual & steepest)) & ~side_wave
    evidence = (
        _PRIOR
        + _CONTRAST_WEIGHT * np.log(np.minimum(contrast, _FULL_CONTRAST))
        - _LIKENESS_WEIGHT * np.log(1.02 - np.maximum(likeness, 0))
        + _SMALL_WEIGHT * np.log(np.minimum(size / _SMALL_SIZE, 1))
        - _T_WAVE_WEIGHT * np.log(np.maximum(after_steeper, 1))
        - _P_WAVE_WEIGHT * np.log(np.maximum(before_taller, 1))
        - _SIDE_WAVE_COST * side_wave
    )
    return Candidates(aligned, size, contrast, likeness, prominent, evidence.astype(np.float64))


def _level(envelope: Wave, readable: NDArray[np.bool_], index: NDArray[np.intp], rate_hz: float) -> Wave:
    """Return the height of the QRS complexes around each index: a running median of 1.5 s maxima."""
    block = round(_BLOCK_S * rate_hz)
    kept = envelope[readable]
    tallest = ndimage.maximum_filter1d(np.maximum.reduceat(kept, np.arange(0, len(kept), block)), 3)
    level = running_median(tallest, _LEVEL_BLOCKS)
    level = np.maximum(level, _LEAST_LEVEL * np.percentile(level, 25))
    return level[(index - np.searchsorted(np.flatnonzero(~readable), index)) // block]


def _background(envelope: Wave, readable: NDArray[np.bool_], beats: NDArray[np.intp], rate_hz: float) -> Wave:
    """Return the running mean of the envelope between the beats, which heart rate does not sway."""
    between = readable.copy()
    reach = round(_HALF_QRS_S * rate_hz)
    between[np.clip(beats[:, None] + np.arange(-reach, reach + 1), 0, len(between) - 1)] = False
    # The beats keep a slight weight, for where they leave nothing between them.
    weight = np.where(between, np.float32(1), np.float32(0.01))
    width = _odd(_BACKGROUND_S * rate_hz)
    total = np.maximum(ndimage.uniform_filter1d(envelope * weight, width), 0)
    return total / ndimage.uniform_filter1d(weight, width)


def _side_waves(bands, aligned, height, usual, index):
    beats = aligned[usual]
    if len(beats) < 3:
        return np.zeros(len(index), dtype=bool)
    reach = round(min(_SIDE_S * bands.rate_hz, 0.7 * np.percentile(np.diff(beats), 25)))
    after = cut_windows(bands.envelope, beats, 0, reach)
    expected = np.percentile(after, 20, axis=0)
    lag = index - beats[np.maximum(np.searchsorted(beats, index) - 1, 0)]
    return ~usual & (lag > 0) & (lag <= reach) & (height < 2 * expected[np.clip(lag, 0, reach)])


def _steeper_neighbours(bands: Bands, index: NDArray[np.intp]) -> tuple[Wave, Wave]:
    """Return how many times sharper than each hump the wave is whose T wave it could be."""
    curvature = np.diff(bands.shape, 2, prepend=bands.shape[0], append=bands.shape[-1])
    power = np.maximum(ndimage.uniform_filter1d(curvature**2, _odd(0.09 * bands.rate_hz)), _TINY**2)
    earlier = _greatest(power, index, -_T_WAVE_S[1], -_T_WAVE_S[0], bands.rate_hz)
    own = _greatest(power, index, -0.03, 0.03, bands.rate_hz)
    return np.sqrt(earlier / own), np.sqrt(_greatest(power, index, *_P_WAVE_S, bands.rate_hz) / own)


def _greatest(values: Wave, index: NDArray[np.intp], from_s: float, to_s: float, rate_hz: float) -> Wave:
    """Return the greatest value between two offsets from each index."""
    first, last = round(from_s * rate_hz), round(to_s * rate_hz)
    pad = max(abs(first), abs(last))
    return sliding_window_view(np.pad(values, pad), last - first + 1)[index + pad + first].max(axis=1)


def _odd(samples: float) -> int:
    return int(samples) // 2 * 2 + 1
