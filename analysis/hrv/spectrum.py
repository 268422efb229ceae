"""The power spectrum of NN intervals."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from analysis.hrv.gaps import unknown_power
from analysis.hrv.series import resample_nn, smooth_trend
from analysis.settings import HrvSettings
from analysis.signals import FloatArray, Intervals

_FEWEST_SAMPLES = 4


@dataclass(frozen=True)
class Spectrum:
    """A one-sided power spectral density, whose area is the variance."""

    frequency_hz: FloatArray
    density_ms2_per_hz: FloatArray

    def band_power(self, low_hz: float, high_hz: float) -> float:
        """Return the trapezoid area up to the exact edges, in ms²."""
        frequency_hz = self.frequency_hz
        high_hz = min(high_hz, frequency_hz[-1])
        if high_hz <= low_hz:
            return 0.0
        inside_hz = frequency_hz[(frequency_hz > low_hz) & (frequency_hz < high_hz)]
        at_hz = np.concatenate([[low_hz], inside_hz, [high_hz]])
        return float(np.trapezoid(np.interp(at_hz, frequency_hz, self.density_ms2_per_hz), at_hz))


def nn_spectrum(nn: Intervals, settings: HrvSettings) -> Spectrum:
    """Return the Hann periodogram of the cubic spline through the intervals, detrended if that is set.

    No spline crosses a gap; see `analysis.hrv.gaps`. The density is NaN when too few intervals follow on.
    """
    rate_hz = settings.resample_hz
    series = resample_nn(nn, rate_hz)
    value_ms, count = series.value_ms, len(series.value_ms)
    if count < _FEWEST_SAMPLES:
        return Spectrum(np.array([0, rate_hz / 2]), np.full(2, np.nan))
    frequency_hz = fft.rfftfreq(count, 1 / rate_hz)
    taper = np.hanning(count + 1)[:-1]
    unknown = unknown_power(series.gaps, taper)
    if settings.detrend:
        value_ms = value_ms - smooth_trend(value_ms, settings.detrend_lambda)
        roughness = (4 * settings.detrend_lambda * np.sin(np.pi * frequency_hz / rate_hz) ** 2) ** 2
        unknown *= (roughness / (1 + roughness)) ** 2
    power = np.abs(fft.rfft(value_ms * taper)) ** 2 + unknown
    return Spectrum(frequency_hz, 2 * power / (rate_hz * (taper @ taper)))
