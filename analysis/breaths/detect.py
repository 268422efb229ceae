"""Finding the ends of inspiration in a respiration channel."""

import numpy as np

from analysis.breaths.published import find_published_peaks
from analysis.breaths.robust import find_robust_peaks
from analysis.breaths.spans import spans_of
from analysis.breaths.volume import Volume, low_pass, read_volume
from analysis.settings.breaths import BreathSettings
from analysis.signals import TRACE_RATE_HZ, Detection, NoSignalError, Signal


def detect_breaths(resp: Signal, settings: BreathSettings) -> tuple[Detection, Signal]:
    """Return the ends of inspiration with the spans that could not be read, and the lung volume trace."""
    if resp.duration_s < 5:
        raise NoSignalError("no breathing found: the channel is too short")
    volume = read_volume(resp, settings)
    if settings.detector == "published":
        time_s = find_published_peaks(read_volume(resp, settings, settings.published_rate_hz), settings)
    else:
        time_s = find_robust_peaks(volume, settings)
    excluded = spans_of(volume.missing, volume.rate_hz, resp.duration_s, "missing respiration samples")
    excluded += spans_of(volume.flat, volume.rate_hz, resp.duration_s, "flat respiration signal")
    return Detection(time_s, tuple(sorted(excluded)), resp.duration_s), _trace(volume)


def _trace(volume: Volume) -> Signal:
    step = round(volume.rate_hz / TRACE_RATE_HZ)
    smooth = low_pass(volume.values, volume.rate_hz, 1.5, order=6)
    return Signal(np.where(volume.absent[::step], np.nan, smooth[::step]), TRACE_RATE_HZ)
