"""The power spectrum of NN intervals."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import next_fast_len, rfft, rfftfreq
from scipy.interpolate import CubicSpline

from analysis.hrv.detrend import smooth_trend
from analysis.settings import HrvSettings
from analysis.signals import FloatArray, Intervals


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
    """Return the Hann periodogram of the cubic spline through the intervals."""
    rate_hz = settings.resample_hz
    time_s = np.arange(nn.end_s[0], nn.end_s[-1], 1 / rate_hz)
    series = np.full(len(time_s), np.nan)
    for run in nn.runs():
        inside = (time_s >= run.end_s[0]) & (time_s <= run.end_s[-1])
        if len(run) > 1:
            series[inside] = CubicSpline(run.end_s, run.length_ms)(time_s[inside])
            if settings.detrend:
                series[inside] -= smooth_trend(series[inside], settings.detrend_lambda)
    taper = np.hanning(len(series)) * np.isfinite(series)
    size = next_fast_len(2 * len(series))
    power = np.abs(rfft(np.nan_to_num(series - np.nanmean(series)) * taper, size)) ** 2
    return Spectrum(rfftfreq(size, 1 / rate_hz), 2 * power / (rate_hz * np.sum(taper**2)))
