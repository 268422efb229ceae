"""Every hump of the QRS envelope, with the evidence that it is a heartbeat."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from analysis.beats.bands import Bands
from analysis.beats.frames import Wave
from analysis.beats.running import running_median
from analysis.beats.shape import (
    HALF_QRS_S,
    RECURS,
    SAME_SHAPE,
    cut_windows,
    match_usual_beat,
    qrs_pitch_hz,
    recurrence,
)
from analysis.ranks import median, percentile
from analysis.signals import FloatArray

_Index = NDArray[np.intp]
_Flags = NDArray[np.bool_]

_T_WAVE_S = (0.11, 0.42)
"""How long after a QRS complex its T wave usually peaks."""
_P_WAVE_S = (0.10, 0.29)
"""How long before one its P wave does."""
_BLOCK_S, _LEVEL_BLOCKS = 0.5, 17
"""The level is a median over 8.5 s, so that a spike or a few seconds of artefact cannot raise it."""
_LEAST_LEVEL = 0.25
"""In a pause the level stops at this share of the frame's, or P waves would pass for beats."""
_BACKGROUND_S = 2.0
_TINY = 1e-9
"""Keeps ratios finite. Frames are scaled to ±1, so this is far below any real signal."""

_EQUAL = 1.15
"""Neighbouring beats of one shape differ by less than this factor."""
_T_WAVE_BLUNTNESS = 1.7
"""A QRS complex is nearly always this much sharper than its T wave."""
_T_WAVE_NARROWER = 3.0
_OWN_T_S, _OWN_T_SWING = 0.36, 0.2
"""Within this time a beat's T wave swings by at least this share of its QRS complex."""
_QRS_PITCH_HZ = 13.0
"""A wave narrower than an ordinary QRS complex is no more likely to be one."""

# The evidence is in log odds. Its weights were fitted on the even-numbered MIT-BIH records, played at several
# speeds and with added noise and tall T waves, and then rounded.
_PRIOR = -2.5
_CONTRAST_WEIGHT, _FULL_CONTRAST = 4.0, 5.5
_LIKENESS_WEIGHT, _FULL_LIKENESS = 1.3, 1.02
_SWING_WEIGHT = 2.0
_SMALL_WEIGHT, _SMALL_SIZE = 5.0, 0.3
_AFTER_SHARPER_WEIGHT = 1.5
_BEFORE_TALLER_WEIGHT = 4.0
_T_WAVE_COST = 8.0
_REPEAT_BONUS, _LARGE_SWING = 3.0, 0.7
"""A large complex whose own shape recurs is an ectopic beat, however unlike the usual one it is."""
_T_WAVE_PITCH_HZ = 7.5
"""It must be narrower than this, since T waves recur too."""


@dataclass(frozen=True)
class Candidates:
    """One entry per hump, in time order."""

    index: _Index
    """Its sample in the bands, moved to where it best fits the usual beat."""
    top: _Index
    """Its sample before that move."""
    size: Wave
    """Its height over that of the QRS complexes around it."""
    contrast: Wave
    """Its height over the background between the QRS complexes around it."""
    likeness: Wave
    """Its correlation with the frame's usual beat, T wave included."""
    prominent: _Flags
    """A first guess at the beats, from size and sharpness."""
    evidence: FloatArray


def find_candidates(bands: Bands, readable: _Flags) -> Candidates | None:
    """Weigh each hump. `readable` is false in gaps. Return None when nothing stands out."""
    envelope, rate_hz = bands.envelope, bands.rate_hz
    index, size = _humps(bands, readable)
    height = envelope[index]
    after_sharper, after_narrower, before_narrower = _sharper_neighbours(bands, index)
    before_taller = _greatest(envelope, index, *_P_WAVE_S, rate_hz) / height
    sharpest = (size > _SMALL_SIZE) & (np.maximum(after_narrower, before_narrower) < _EQUAL)
    if not sharpest.any():  # very broad complexes can all have a narrower ripple beside them
        sharpest = (size > _SMALL_SIZE) & (after_sharper < _EQUAL)
    if not sharpest.any():
        return None
    prominent = (size > _SMALL_SIZE) & (after_sharper < _T_WAVE_BLUNTNESS) & (before_taller < _EQUAL)
    prominent &= height >= _greatest(envelope, index, -2 * HALF_QRS_S, 2 * HALF_QRS_S, rate_hz)
    contrast = height / _background(envelope, readable, index[prominent | sharpest], rate_hz)[index]
    models = sharpest & (contrast >= min(_FULL_CONTRAST, percentile(contrast[sharpest], 70)))
    aligned, likeness = match_usual_beat(bands, index, models)
    usual = likeness >= min(SAME_SHAPE, median(likeness[models]))
    t_wave = ~usual & (after_narrower > _EQUAL) & _is_usual_t_wave(bands, index, aligned[usual])
    t_wave |= ~usual & _ends_a_beat(bands, index, after_narrower)
    before_taller[usual & sharpest] = 1  # that taller wave is its T wave
    swing = size * _breadth(bands, index, models)
    evidence = (
        _PRIOR
        + _CONTRAST_WEIGHT * np.log(np.minimum(contrast, _FULL_CONTRAST))
        - _LIKENESS_WEIGHT * np.log(_FULL_LIKENESS - np.maximum(likeness, 0))
        + _SWING_WEIGHT * np.log(np.minimum(swing, 1))
        + _SMALL_WEIGHT * np.log(np.minimum(np.maximum(size, swing) / _SMALL_SIZE, 1))
        - _AFTER_SHARPER_WEIGHT * np.log(np.maximum(after_sharper, 1))
        - _BEFORE_TALLER_WEIGHT * np.log(np.maximum(before_taller, 1))
        - _T_WAVE_COST * t_wave
    )
    likely = evidence > 0
    large = likely & ~usual & (swing > _LARGE_SWING)
    large[large] = qrs_pitch_hz(bands, index[large]) > _T_WAVE_PITCH_HZ
    evidence[large] += _REPEAT_BONUS * (recurrence(bands, index[likely], large[likely]) >= RECURS)
    prominent = (prominent | (usual & sharpest)) & ~t_wave
    return Candidates(aligned, index, size, contrast, likeness, prominent, evidence.astype(np.float64))


def _humps(bands: Bands, readable: _Flags) -> tuple[_Index, Wave]:
    """Return the envelope's peaks, but for those far too small to be beats, and their sizes."""
    envelope = bands.envelope
    rising = envelope[1:] > envelope[:-1]
    index = np.flatnonzero(rising[:-1] & ~rising[1:] & readable[1:-1]) + 1
    index = index[envelope[index] > max(bands.residue, _TINY)]
    if len(index) == 0:
        return index, envelope[index]
    size = envelope[index] / (_level(envelope, readable, index, bands.rate_hz) + _TINY)
    index, size = index[size > _SMALL_SIZE / 3], size[size > _SMALL_SIZE / 3]
    alone = envelope[index] >= _greatest(envelope, index, -HALF_QRS_S, HALF_QRS_S, bands.rate_hz)
    return index[alone], size[alone]


def _breadth(bands: Bands, index: _Index, is_model: _Flags) -> Wave:
    """Return each hump's range in the ECG over its height in the envelope, which is 1 for the usual beat.

    A wide ventricular beat is large, but has little power in the QRS band.
    """
    reach = round(HALF_QRS_S * bands.rate_hz)
    breadth = (np.ptp(cut_windows(bands.shape, index, reach, reach), axis=1) + _TINY) / bands.envelope[index]
    return breadth / median(breadth[is_model])


def _level(envelope: Wave, readable: _Flags, index: _Index, rate_hz: float) -> Wave:
    """Return the height of the QRS complexes around each index: a running median of 1.5 s maxima."""
    block = round(_BLOCK_S * rate_hz)
    kept = envelope[readable]
    tallest = ndimage.maximum_filter1d(np.maximum.reduceat(kept, np.arange(0, len(kept), block)), 3)
    level = running_median(tallest, _LEVEL_BLOCKS)
    level = np.maximum(level, _LEAST_LEVEL * percentile(level, 25))
    return level[(index - np.searchsorted(np.flatnonzero(~readable), index)) // block]


def _background(envelope: Wave, readable: _Flags, beats: _Index, rate_hz: float) -> Wave:
    """Return the running mean of the envelope between the beats, which heart rate does not sway."""
    between = readable.copy()
    reach = round(HALF_QRS_S * rate_hz)
    between[np.clip(beats[:, None] + np.arange(-reach, reach + 1), 0, len(between) - 1)] = False
    # The beats keep a slight weight, for where they leave nothing between them.
    weight = np.where(between, np.float32(1), np.float32(0.01))
    width = _odd(_BACKGROUND_S * rate_hz)
    total = np.maximum(ndimage.uniform_filter1d(envelope * weight, width), _TINY)
    return total / ndimage.uniform_filter1d(weight, width)


def _is_usual_t_wave(bands: Bands, index: _Index, beats: _Index) -> _Flags:
    """Flag humps that follow a usual beat at a delay where nearly every usual beat has one about as high."""
    if len(beats) < 3:
        return np.zeros(len(index), dtype=bool)
    # Stop short of the next beat, which in a fast, even rhythm also comes at a fixed delay.
    reach = round(min(_T_WAVE_S[1] * bands.rate_hz, 0.7 * percentile(np.diff(beats), 25)))
    expected = np.sort(cut_windows(bands.envelope, beats, 0, reach), axis=0)[len(beats) // 5]
    delay = index - beats[np.maximum(np.searchsorted(beats, index) - 1, 0)]
    return (delay > 0) & (delay <= reach) & (bands.envelope[index] < 2 * expected[np.clip(delay, 0, reach)])


def _ends_a_beat(bands: Bands, index: _Index, after_narrower: Wave) -> _Flags:
    """Flag blunt humps that follow a far narrower wave and have no T wave of their own.

    A T wave that is tall for only part of a frame falls so. An early ventricular beat has a large T wave.
    """
    ends = after_narrower > _T_WAVE_NARROWER
    reach, later = round(HALF_QRS_S * bands.rate_hz), round(_OWN_T_S * bands.rate_hz)
    waves = cut_windows(bands.shape, index[ends], reach, later)
    ends[ends] = np.ptp(waves[:, 3 * reach :], axis=1) < _OWN_T_SWING * np.ptp(waves[:, : 2 * reach], axis=1)
    return ends


def _sharper_neighbours(bands: Bands, index: _Index) -> tuple[Wave, Wave, Wave]:
    """Return how many times sharper than each hump the wave is whose T wave it could be.

    A tall enough T wave is as sharp as its QRS complex, but never as narrow. So the same ratio follows with
    narrowness weighed in, and then that for the wave whose P wave the hump could be.
    """
    rate_hz = bands.rate_hz
    steps = np.diff(bands.shape, prepend=bands.shape[0], append=bands.shape[-1])
    slope, curvature = (
        np.sqrt(np.maximum(ndimage.uniform_filter1d(each**2, _odd(1.2 * HALF_QRS_S * rate_hz)), _TINY**2))
        for each in ((steps[1:] + steps[:-1]) / 2, np.diff(steps))
    )
    narrow = curvature * np.minimum(curvature / slope, 2 * np.pi * _QRS_PITCH_HZ / rate_hz) ** 2
    own, own_narrow = (
        _greatest(each, index, -HALF_QRS_S / 2, HALF_QRS_S / 2, rate_hz) for each in (curvature, narrow)
    )
    earlier_s = -_T_WAVE_S[1], -_T_WAVE_S[0]
    return (
        _greatest(curvature, index, *earlier_s, rate_hz) / own,
        _greatest(narrow, index, *earlier_s, rate_hz) / own_narrow,
        _greatest(narrow, index, *_P_WAVE_S, rate_hz) / own_narrow,
    )


def _greatest(values: Wave, index: _Index, from_s: float, to_s: float, rate_hz: float) -> Wave:
    """Return the greatest value between two offsets from each index."""
    first, last = round(from_s * rate_hz), round(to_s * rate_hz)
    before, after = (np.zeros(max(reach, 0), values.dtype) for reach in (-first, last))
    padded = np.concatenate([before, values, after])
    return padded.take(np.arange(first, last + 1)[:, None] + (index + len(before))).max(axis=0)


def _odd(samples: float) -> int:
    return int(samples) // 2 * 2 + 1
