"""Find the heartbeats of a recording."""

import numpy as np
from scipy import ndimage, signal

from analysis.settings import BeatSettings
from analysis.signals import Detection, FloatArray, NoSignalError, Signal


def detect_beats(ecg: Signal, settings: BeatSettings) -> Detection:
    """Return the times of the QRS complexes."""
    x = np.nan_to_num(np.asarray(ecg.samples[:], dtype=float))
    band = signal.sosfiltfilt(signal.butter(2, [8, 25], "band", fs=ecg.rate_hz, output="sos"), x)
    energy = np.sqrt(ndimage.gaussian_filter1d(band**2, 0.025 * ecg.rate_hz))
    level = np.percentile(energy, 97)
    if not level > 3 * np.percentile(energy, 30):
        raise NoSignalError("no heartbeat found")
    peaks, _ = signal.find_peaks(energy, height=0.4 * level, distance=0.25 * ecg.rate_hz)
    return Detection(peaks / ecg.rate_hz, (), ecg.duration_s)


def beats_from_intervals(intervals_ms: FloatArray) -> Detection:
    """Return the beats of an RR list, the first at 0 s."""
    time_s = np.concatenate([[0.0], np.cumsum(intervals_ms) / 1000])
    return Detection(time_s, (), float(time_s[-1]))
