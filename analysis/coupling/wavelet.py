"""The breathing frequency, from the continuous wavelet transform of the respiration."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from analysis.signals import FloatArray
from analysis.spans import true_runs

_MORLET_OMEGA = 6.0
"""The usual Morlet wavelet, about six cycles long."""
_FREQUENCY_HZ = 2 ** np.arange(np.log2(2.4 / 60), np.log2(50 / 60), 1 / 12)
"""Twelve per octave, with room for a peak anywhere from 3 to 40 breaths/min."""
_PADDING_S = 60.0
"""More than twice the spread of the longest wavelet, so that one end does not leak into the other."""


def peak_frequency_hz(volume: FloatArray, rate_hz: float) -> float:
    """Return the frequency of the highest peak in the transform's magnitude, averaged over time.

    Missing samples are NaN. The wavelets have equal gain, so a sine peaks at its own frequency. A rise
    towards the slow end of the range is drift and no peak. With no peak the result is NaN.
    """
    known = np.isfinite(volume)
    centred = np.zeros(len(volume), dtype=np.float32)
    for first, stop in zip(*true_runs(known), strict=True):
        centred[first:stop] = _detrended(volume[first:stop])
    if not centred.any():
        return np.nan
    size = fft.next_fast_len(len(volume) + round(_PADDING_S * rate_hz))
    spectrum = fft.rfft(centred / np.abs(centred).max(), size)
    magnitude = np.abs(fft.ifft(spectrum * _wavelets(size, rate_hz), size)[:, : len(volume)])
    return _highest_peak_hz(np.log(magnitude.mean(axis=1, where=known, dtype=np.float64)))


@lru_cache(maxsize=2)
def _wavelets(size: int, rate_hz: float) -> NDArray[np.float32]:
    relative = (fft.rfftfreq(size, 1 / rate_hz) / _FREQUENCY_HZ[:, None]).astype(np.float32)
    # The floor keeps the wavelets' tails above the tiny numbers on which processors are slow.
    return np.exp(np.maximum(-0.5 * (_MORLET_OMEGA * (relative - 1)) ** 2, -30))


def _detrended(volume: FloatArray) -> FloatArray:
    if len(volume) < 3 or np.ptp(volume) == 0:
        return np.zeros(len(volume))
    ramp = np.linspace(-1, 1, len(volume))
    return volume - volume.mean() - ramp * (ramp @ volume) / (ramp @ ramp)


def _highest_peak_hz(height: FloatArray) -> float:
    """Return the highest local maximum, placed between the frequencies by a parabola."""
    peaks = 1 + np.flatnonzero((height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:]))
    if not len(peaks):
        return np.nan
    peak = peaks[height[peaks].argmax()]
    # In period, the logarithm of a sine's peak is exactly a parabola.
    period_s = 1 / _FREQUENCY_HZ[peak - 1 : peak + 2]
    rise, fall = np.diff(height[peak - 1 : peak + 2]) / np.diff(period_s)
    return float(2 / (period_s[0] + period_s[1] + (period_s[2] - period_s[0]) * rise / (rise - fall)))
