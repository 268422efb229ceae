"""The default breath detector: peaks of lung volume that stand out against the breaths around them."""

import numpy as np
from scipy.ndimage import grey_closing, median_filter
from scipy.signal import find_peaks, peak_prominences, peak_widths

from analysis.breaths.volume import Volume, low_pass
from analysis.settings.breaths import BreathSettings
from analysis.signals import FloatArray

CUT, CLOSE, MED, FLOOR, TOP, WLEN = 1.2, 21, 41, 0.1, 0.15, 30


def find_robust_peaks(volume: Volume, settings: BreathSettings) -> FloatArray:
    """Return the ends of inspiration."""
    rate_hz = volume.rate_hz
    wave = low_pass(volume.values, rate_hz, CUT * settings.max_rate / 60)
    peaks = find_peaks(wave, prominence=1e-9 * np.ptp(wave), wlen=WLEN * rate_hz)[0]
    depth, left, right = peak_prominences(wave, peaks, wlen=WLEN * rate_hz)
    second = (peaks / rate_hz).astype(int)
    deepest = np.zeros(int(len(wave) / rate_hz) + 1)
    np.maximum.at(deepest, second, depth)
    usual = median_filter(grey_closing(deepest, CLOSE), MED)
    floor = FLOOR * np.median(usual)
    kept = depth > np.maximum(settings.min_depth * usual[second], floor)
    _, _, start, end = peak_widths(wave, peaks[kept], TOP, (depth[kept], left[kept], right[kept]))
    absent = np.cumsum(volume.absent)
    whole = absent[np.ceil(end).astype(int)] == absent[start.astype(int)]
    return np.unique((start + end)[whole] / 2 / rate_hz)
