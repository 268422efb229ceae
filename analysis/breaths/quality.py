"""Telling breathing from noise and from movement."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import periodogram

from analysis.breaths.robust import Peaks, running_median
from analysis.breaths.volume import Volume
from analysis.filters import low_pass
from analysis.signals import FloatArray
from analysis.spans import Mask, keep_long_runs, true_runs

_DRIFT_HZ = 0.04
_ABOVE_BAND = (1.2, 4.0)
"""The band that holds no breathing, in multiples of the smoothing filter's cutoff."""
_CONTRAST_S = 15
_WHITE_CONTRAST = 2.0
"""White noise has a contrast of 1. Breathing keeps more than this even under ripple nearly its own size."""
_BROADBAND_CONTRAST = 200
"""A random walk, the smoothest kind of sensor noise, has a contrast of about 80."""
_IRREGULAR_CHANNEL = 0.45
_IRREGULAR_STRETCH = 0.6
"""Quiet breathing scores 0.05 to 0.3, and noise of any colour 0.5 to 0.9. A stretch of a channel that is
mostly regular gets the benefit of the doubt."""
_IRREGULARITY_CYCLES = 41
_FORM_S = 60
"""In a shorter stretch, noise takes the form of breathing by chance."""
_USUAL_HZ, _SLOW_HZ, _HUMP = (0.15, 0.5), (0.04, 0.12), 3.0
_RISING_SHARE, _EPISODIC = 0.43, 0.5
"""Noise rises half of the time, and speech 0.4 or less. That counts in a channel that is mostly regular."""
_ISLAND_S = 30
"""Between noisy stretches, a shorter one that seems clean is luck."""
_JOLT = 1.5
"""Of the usual depth. No breath, not even a sigh, moves this far faster than the breathing band."""
_JOLT_CYCLES = 21
_RINGING_S = 2.0


def find_unreadable(volume: Volume, peaks: Peaks) -> tuple[Mask, Mask]:
    """Return the samples that hold only noise, and those that a jolt of the sensor spoils."""
    rate_hz = volume.rate_hz
    wide = low_pass(volume.values, rate_hz, _ABOVE_BAND[1] * peaks.cutoff_hz)
    jolted = _jolted(wide - peaks.wave, peaks, rate_hz)
    noisy = _irregular(peaks, len(wide), rate_hz)
    contrast = _contrast(volume, peaks, wide, ~(volume.absent | jolted))
    if contrast is not None:
        episodic = noisy.mean() < _EPISODIC
        for stretch in map(slice, *true_runs(noisy)):
            wave = peaks.wave[stretch][~volume.absent[stretch]]
            if len(wave) >= _FORM_S * rate_hz:
                noisy[stretch] = not (_has_hump(wave, rate_hz) or (episodic and _is_speech(wave)))
        noisy = (contrast < _WHITE_CONTRAST) | (noisy & (contrast < _BROADBAND_CONTRAST))
    # A stretch with no peak in it is a pause, where the ripple is all that is left.
    for first, stop in zip(*true_runs(noisy), strict=True):
        noisy[first:stop] = np.ptp(np.searchsorted(peaks.time_s, [first / rate_hz, stop / rate_hz])) > 0
    if noisy.any():
        noisy = ~keep_long_runs(~noisy, min(_ISLAND_S * rate_hz, len(noisy) / 2))
    return noisy & ~volume.absent, jolted & ~noisy & ~volume.absent


def _contrast(volume: Volume, peaks: Peaks, wide: FloatArray, seen: Mask) -> FloatArray | None:
    """Return the power density in the breathing band over that above it, if the source reaches that high."""
    rate_hz = volume.rate_hz
    low_hz, high_hz = (peaks.cutoff_hz * multiple for multiple in _ABOVE_BAND)
    above_hz = min(high_hz, volume.source_rate_hz / 2) - low_hz
    if above_hz < peaks.cutoff_hz / 2:
        return None
    in_band, above = (
        uniform_filter1d(band**2 * seen, round(_CONTRAST_S * rate_hz)) / width_hz
        for band, width_hz in (
            (peaks.wave - low_pass(peaks.wave, rate_hz, _DRIFT_HZ, order=2), peaks.cutoff_hz),
            (wide - low_pass(volume.values, rate_hz, low_hz), above_hz),
        )
    )
    return np.divide(in_band, above, out=np.full(len(wide), np.inf), where=seen & (above > 0))


def _irregular(peaks: Peaks, count: int, rate_hz: float) -> Mask:
    """Mark where each cycle's length and depth say little about the next one's."""
    if len(peaks.time_s) < 4:
        return np.zeros(count, dtype=bool)
    length_change = np.abs(np.diff(np.log(np.diff(peaks.time_s))))
    depth_change = np.abs(np.diff(np.log(peaks.depth)))[1:]
    score = running_median(length_change, _IRREGULARITY_CYCLES)
    score += running_median(depth_change, _IRREGULARITY_CYCLES) / 2
    limit = _IRREGULAR_CHANNEL if np.median(score) > _IRREGULAR_CHANNEL else _IRREGULAR_STRETCH
    return np.interp(np.arange(count) / rate_hz, peaks.time_s[1:-1], score) > limit


def _has_hump(wave: FloatArray, rate_hz: float) -> bool:
    """Whether the spectrum peaks at usual breathing rates. That of sensor noise only falls with frequency."""
    frequency_hz, power = periodogram(wave, rate_hz, ("tukey", 0.2), detrend="linear")
    usual, slow = (power[(frequency_hz > a) & (frequency_hz < b)].mean() for a, b in (_USUAL_HZ, _SLOW_HZ))
    return bool(usual > _HUMP * slow)


def _is_speech(wave: FloatArray) -> bool:
    """Whether quick breaths in alternate with long ones out. Noise looks the same backwards."""
    return bool(np.mean(np.diff(wave) > 0) < _RISING_SHARE)


def _jolted(fast: FloatArray, peaks: Peaks, rate_hz: float) -> Mask:
    if len(peaks.time_s) == 0:
        return np.zeros(len(fast), dtype=bool)
    usual = np.interp(np.arange(len(fast)) / rate_hz, peaks.time_s, running_median(peaks.depth, _JOLT_CYCLES))
    return maximum_filter1d(np.abs(fast) > _JOLT * usual, 2 * round(_RINGING_S * rate_hz) + 1)
