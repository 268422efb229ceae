"""The papers' breath detector, kept for replication."""

import numpy as np
from scipy.signal import find_peaks, sosfiltfilt

from analysis.breaths.volume import Volume
from analysis.filters import butterworth
from analysis.settings.breaths import BreathSettings
from analysis.signals import FloatArray

_FILTER_ORDER = 2


def find_published_peaks(volume: Volume, settings: BreathSettings) -> FloatArray:
    """Return the times of band-passed peaks that are high enough and that rise and fall far enough.

    The source names neither its filter nor its normalisation. Here they are a Butterworth filter run in
    both directions, and division by the greatest magnitude. It resamples by a polyphase filter, where
    `volume` holds averages; the two agree within the band.
    """
    band_hz = (settings.published_low_hz, settings.published_high_hz)
    sections = butterworth(_FILTER_ORDER, band_hz, "bandpass", volume.rate_hz)
    wave = sosfiltfilt(sections, volume.values)
    wave /= np.abs(wave).max()
    peaks = find_peaks(wave)[0]
    troughs = np.minimum.reduceat(wave, np.append(0, peaks))
    swing = wave[peaks] - np.maximum(troughs[:-1], troughs[1:])
    kept = (wave[peaks] > settings.published_min_peak) & (swing > settings.published_min_swing)
    return peaks[kept] / volume.rate_hz
