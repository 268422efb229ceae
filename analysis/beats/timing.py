"""Time each beat on the original samples, at the same point of every QRS complex."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.beats.bands import MAINS_HZ, Bands
from analysis.beats.candidates import Candidates
from analysis.beats.frames import Frame, Wave
from analysis.beats.shape import (
    HALF_QRS_S,
    SAME_SHAPE,
    cut_windows,
    is_usual,
    match_usual_beat,
    qrs_fit,
    slide,
)
from analysis.signals import FloatArray

_SWITCH_RATIO = 2.0
"""The other polarity takes over only when it is this much larger, or R and S of one size would alternate."""
_SIGMAS_S = (0.011, 0.02)
"""A difference of these Gaussians is symmetric, so it delays nothing, and it passes about 7 to 22 Hz."""
_KERNEL_S = 0.07
_SEARCH_S = 0.02
_UNLIKE = 0.5
"""Below this correlation with the usual beat, a beat is timed at its own peak."""
_SAME_QRS = 0.9
_FEWEST_OF_A_SHAPE = 4
"""As many as the margin of a frame holds of a slow heart."""


@dataclass(frozen=True)
class Timing:
    """The beats' times in a frame."""

    time_s: FloatArray
    polarity: int
    """To pass for the next frame."""
    second_shape: NDArray[np.bool_]
    """The beats of a second common shape, whose time may be that of another deflection."""


def time_beats(
    frame: Frame, bands: Bands, found: Candidates, beats: NDArray[np.intp], polarity: int
) -> Timing:
    """Time the beats of one shape at one deflection. Pass a `polarity` of 0 for the first frame."""
    likeness = found.likeness[beats]
    index, second = _align_second_shape(bands, found.index[beats], found.top[beats], likeness)
    reach = round(HALF_QRS_S * bands.rate_hz)
    kernel = _kernel(bands.rate_hz)
    wide = reach + len(kernel) // 2
    complexes = slide(cut_windows(bands.shape, index, wide, wide), kernel)
    usual = complexes[is_usual(likeness) & ~second].mean(axis=0)
    polarity = polarity or (1 if usual.max() >= -usual.min() else -1)
    complexes[(likeness >= _UNLIKE) & ~second] = usual
    if second.any():
        complexes[second] = complexes[second].mean(axis=0)
    upright = complexes * polarity
    sign = np.where(_SWITCH_RATIO * upright.max(axis=1) >= -upright.min(axis=1), polarity, -polarity)
    peak = index + (complexes * sign[:, None]).argmax(axis=1) - reach
    return Timing(_refine(frame, peak / bands.rate_hz, sign), polarity, second)


def _align_second_shape(
    bands: Bands, index: NDArray[np.intp], top: NDArray[np.intp], likeness: Wave
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """Find the beats that share a QRS complex other than the usual one, as after leads are swapped."""
    second = ~is_usual(likeness)
    if second.any():
        second &= qrs_fit(bands, index, likeness) < _SAME_QRS
    if second.sum() < _FEWEST_OF_A_SHAPE:
        return index, np.zeros(len(index), dtype=bool)
    aligned = index.copy()
    aligned[second], own_likeness = match_usual_beat(bands, top[second], second[second])
    second[second] = own_likeness >= SAME_SHAPE
    second &= second.sum() >= _FEWEST_OF_A_SHAPE
    return np.where(second, aligned, index), second


def _refine(frame: Frame, near_s: FloatArray, sign: NDArray[np.intp]) -> FloatArray:
    """Return the peak of the smoothed original near each time, from a parabola through three samples."""
    rate_hz, last = frame.rate_hz, len(frame.samples) - 1
    kernel = _kernel(rate_hz)
    search = round(_SEARCH_S * rate_hz) + 1
    near = np.clip(np.round(near_s * rate_hz).astype(np.intp), 0, last)
    wide = search + len(kernel) // 2
    smooth = slide(cut_windows(frame.samples, near, wide, wide), kernel) * sign[:, None]
    top = smooth[:, 1:-1].argmax(axis=1) + 1
    left, middle, right = (smooth[np.arange(len(top)), top + step] for step in (-1, 0, 1))
    bend = left - 2 * middle + right
    between = np.divide(left - right, 2 * bend, out=np.zeros(len(top)), where=bend < 0)
    return np.clip(near + top - search + np.clip(between, -1, 1), 0, last) / rate_hz


def _kernel(rate_hz: float) -> Wave:
    """Return the smoothing kernel, adjusted to give exactly nothing for an offset and for mains hum."""
    half = round(_KERNEL_S * rate_hz)
    time_s = np.arange(-half, half + 1) / rate_hz
    narrow, wide = (np.exp(-0.5 * (time_s / sigma_s) ** 2) for sigma_s in _SIGMAS_S)
    kernel = narrow / narrow.sum() - wide / wide.sum()
    unwanted = np.cos(2 * np.pi * np.outer(time_s, [0, *MAINS_HZ]))
    tapered = unwanted * wide[:, None]
    kernel -= tapered @ np.linalg.lstsq(unwanted.T @ tapered, unwanted.T @ kernel, rcond=1e-6)[0]
    return kernel.astype(np.float32)
