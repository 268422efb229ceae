"""Finding the ends of inspiration in a respiration channel."""

import numpy as np

from analysis.breaths.published import find_published_peaks
from analysis.breaths.quality import find_unreadable
from analysis.breaths.robust import find_robust_peaks
from analysis.breaths.volume import Volume, read_volume
from analysis.filters import low_pass
from analysis.settings.breaths import BreathSettings
from analysis.signals import TRACE_RATE_HZ, Detection, FloatArray, NoSignalError, Signal
from analysis.spans import spans_of

_MIN_DURATION_S = 5.0
_MIN_RATE_HZ = 0.9
"""Slower sampling folds ordinary breathing down to a rate that looks plausible and is wrong."""
_TRACE_CUTOFF_HZ = 1.5
_MOSTLY_NOISE = 0.5
_ENOUGH_BREATHING_S = 120
"""A channel that is mostly noise is still read if it has this much breathing."""


def detect_breaths(resp: Signal, settings: BreathSettings) -> tuple[Detection, Signal]:
    """Return the ends of inspiration with the spans that could not be read, and the lung volume trace.

    Both detectors get the same spans and trace. Raises `NoSignalError` if the channel holds no breathing.
    """
    if resp.duration_s < _MIN_DURATION_S:
        raise NoSignalError(f"no breathing found: the channel lasts under {_MIN_DURATION_S:g} s")
    if resp.rate_hz < _MIN_RATE_HZ:
        raise NoSignalError(f"no breathing found: {resp.rate_hz:g} Hz is too slow a sampling rate")
    volume = read_volume(resp, settings)
    peaks = find_robust_peaks(volume, settings)
    noisy, jolted = find_unreadable(volume, peaks)
    readable = ~(volume.absent | noisy | jolted)
    mostly_noise = noisy.sum() > _MOSTLY_NOISE * (~volume.absent).sum()
    if mostly_noise and readable.sum() < _ENOUGH_BREATHING_S * volume.rate_hz:
        raise NoSignalError("no breathing found: the channel holds only noise")

    time_s = peaks.time_s if settings.detector == "robust" else _published(resp, volume, settings)
    time_s = time_s[readable[np.minimum(time_s * volume.rate_hz, len(readable) - 1).astype(int)]]
    if len(time_s) < 2:
        raise NoSignalError("no breathing found: the channel holds no complete breath")
    reasons = {
        "missing respiration samples": volume.missing,
        "flat respiration signal": volume.flat,
        "noise in place of breathing": noisy,
        "movement of the respiration sensor": jolted,
    }
    excluded = [
        span
        for reason, mask in reasons.items()
        for span in spans_of(mask, volume.rate_hz, resp.duration_s, reason)
    ]
    return Detection(time_s, tuple(sorted(excluded)), resp.duration_s), _trace(volume)


def _published(resp: Signal, volume: Volume, settings: BreathSettings) -> FloatArray:
    if settings.published_rate_hz != volume.rate_hz:
        volume = read_volume(resp, settings, settings.published_rate_hz)
    return find_published_peaks(volume, settings)


def _trace(volume: Volume) -> Signal:
    step = round(volume.rate_hz / TRACE_RATE_HZ)
    smooth = low_pass(volume.values, volume.rate_hz, _TRACE_CUTOFF_HZ, order=6)
    return Signal(np.where(volume.absent[::step], np.nan, smooth[::step]), TRACE_RATE_HZ)
