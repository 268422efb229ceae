"""The R-peak detector of the source papers, kept for replication."""

from fractions import Fraction

import numpy as np
from scipy import signal

from analysis.beats.frames import Frame, read_frames
from analysis.filters import butterworth
from analysis.settings import BeatSettings
from analysis.signals import FloatArray, NoSignalError, Signal
from analysis.spans import true_runs

_FILTER_ORDER = 2
"""The papers name no filter. This is a Butterworth, run forward and backward so that it delays nothing."""


def detect_published(ecg: Signal, settings: BeatSettings) -> FloatArray:
    """Resample, band-pass, form x·|x|, and take the top of each run above a share of its frame's maximum."""
    if settings.published_high_hz >= ecg.rate_hz / 2:
        raise NoSignalError(
            f"no heartbeat found: at {ecg.rate_hz:g} Hz the ECG holds nothing up to beats.published_high_hz"
        )
    frames = read_frames(ecg, unit_s=settings.published_frame_s)
    return np.unique(np.concatenate([_peaks_s(frame, settings) + frame.offset_s for frame in frames]))


def _peaks_s(frame: Frame, settings: BeatSettings) -> FloatArray:
    ratio = Fraction(settings.published_rate_hz / frame.rate_hz).limit_denominator(1000)
    rate_hz = frame.rate_hz * float(ratio)
    resampled = signal.resample_poly(frame.samples, ratio.numerator, ratio.denominator, padtype="line")
    band_hz = (settings.published_low_hz, settings.published_high_hz)
    band = signal.sosfiltfilt(butterworth(_FILTER_ORDER, band_hz, "bandpass", rate_hz), resampled)
    strengthened = band * np.abs(band)
    # Half a sample keeps a bound that falls on a sample from going either way by rounding.
    from_start_s = (np.arange(len(band)) + 0.5) / rate_hz - frame.start_s
    minute = np.floor(from_start_s / settings.published_frame_s)
    firsts = np.flatnonzero(np.diff(minute, prepend=-np.inf))
    greatest = np.repeat(np.maximum.reduceat(strengthened, firsts), np.diff(firsts, append=len(band)))
    above = strengthened > settings.published_threshold * np.maximum(greatest, 0)
    peaks = np.array(
        [a + strengthened[a:b].argmax() for a, b in zip(*true_runs(above), strict=True)], dtype=np.intp
    )
    own = (from_start_s[peaks] >= 0) & (from_start_s[peaks] < frame.end_s - frame.start_s)
    return peaks[own] / rate_hz
