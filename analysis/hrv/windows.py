"""Cut a session into HRV windows, and decide which of them count."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.beats.reasons import CORRECTIONS
from analysis.results import SessionSignals
from analysis.settings import Settings
from analysis.signals import TIME_TOLERANCE_S, Beats, Intervals
from analysis.spans import covered_s

_MIN_INTERVALS = 4
"""The fewest points that define a cubic spline."""
CORRECTED_POINTS = 5.0
"""Corrected intervals may make up this much of the usable percentage that a window needs."""


@dataclass(frozen=True)
class HrvWindow:
    """One window, with the NN intervals that lie wholly inside it."""

    start_s: float
    end_s: float
    nn: Intervals
    usable_s: float
    reason: str
    """Why the window does not count. Empty when it does."""
    lf_reason: str
    """Why it gives nothing that uses LF: it does not count, or is too short. Empty when it does."""

    @property
    def counts(self) -> bool:
        return not self.reason


def hrv_windows(session: SessionSignals, settings: Settings) -> list[HrvWindow]:
    """Return the session's windows, at least one, including those that do not count.

    A session shorter than a window is one window. In a longer one, a short last window is held to the
    usable time that a whole window needs.
    """
    if session.beats is None:
        raise ValueError("HRV windows need beats")
    window_s = settings.hrv.window_s
    count = max(1, math.ceil((session.duration_s - TIME_TOLERANCE_S) / window_s))
    starts_s = [session.start_s + index * window_s for index in range(count)]
    full_s = min(window_s, session.duration_s)
    return [
        _window(session.beats, start_s, end_s, full_s, settings)
        for start_s, end_s in zip(starts_s, [*starts_s[1:], session.end_s], strict=True)
    ]


def why_none_counts(windows: list[HrvWindow], *, for_lf: bool = False) -> str:
    """Return the reason for a session's missing value, or an empty text if a window counts."""
    if any(not (window.lf_reason if for_lf else window.reason) for window in windows):
        return ""
    best = max(windows, key=lambda window: (window.counts, window.usable_s))
    if best.counts:
        return best.lf_reason
    return best.reason if len(windows) == 1 else f"no window counts; in the best, {best.reason}"


def _window(beats: Beats, start_s: float, end_s: float, full_s: float, settings: Settings) -> HrvWindow:
    nn = beats.nn.within(start_s, end_s)
    usable_s = _usable_s(beats.nn, start_s, end_s)
    normal_s = usable_s - float(np.sum((nn.end_s - nn.start_s)[nn.corrected]))
    hrv, needed_percent = settings.hrv, settings.quality.min_usable_percent
    reason = ""
    if full_s < hrv.min_session_s - TIME_TOLERANCE_S:
        reason = f"too short for HRV: {_floor(full_s)} s, and {hrv.min_session_s:g} s are needed"
    elif usable_s < full_s * needed_percent / 100 - TIME_TOLERANCE_S:
        percent = _floor(100 * usable_s / full_s)
        reason = f"only {percent} % of the time is usable, and {needed_percent:g} % is needed"
        reason += _rhythm_at_fault(beats, start_s, end_s, full_s - usable_s)
    elif normal_s < full_s * (needed_percent - CORRECTED_POINTS) / 100 - TIME_TOLERANCE_S:
        percent, least = _floor(100 * normal_s / full_s), needed_percent - CORRECTED_POINTS
        reason = f"normal intervals cover only {percent} % of the time, and {least:g} % is needed"
    elif len(nn) < _MIN_INTERVALS:
        reason = "too few beats"
    lf_reason = reason
    if not reason and end_s - start_s < hrv.min_lf_s - TIME_TOLERANCE_S:
        lf_reason = f"too short for LF: {_floor(end_s - start_s)} s, and {hrv.min_lf_s:g} s are needed"
    return HrvWindow(start_s, end_s, nn, usable_s, reason, lf_reason)


def _rhythm_at_fault(beats: Beats, start_s: float, end_s: float, lost_s: float) -> str:
    """Name the rhythm that took most of the lost time, if one did. A better recording would not help."""
    for reason in CORRECTIONS:
        spans = (span for span in beats.excluded if span.reason == reason)
        if covered_s(spans, start_s, end_s) > lost_s / 2:
            return f" ({reason})"
    return ""


def _usable_s(nn: Intervals, start_s: float, end_s: float) -> float:
    """Return the time between the bounds that intervals cover, counting those that straddle a bound."""
    near = nn[int(np.searchsorted(nn.end_s, start_s)) : int(np.searchsorted(nn.start_s, end_s))]
    return float(np.sum(np.minimum(near.end_s, end_s) - np.maximum(near.start_s, start_s)))


def _floor(value: float) -> str:
    """Round down, so that a value just short of a limit does not print as the limit."""
    return f"{math.floor(value * 10 + TIME_TOLERANCE_S) / 10:g}"
