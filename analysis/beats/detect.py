"""Find the heartbeats of a recording."""

from dataclasses import replace

import numpy as np

from analysis.beats.morphology import looks_at
from analysis.beats.neurokit import detect_neurokit
from analysis.beats.published import detect_published
from analysis.beats.reasons import FLAT, MISSING
from analysis.beats.robust import detect_robust
from analysis.ranks import median
from analysis.settings import BeatSettings
from analysis.signals import Detection, FloatArray, Intervals, NoSignalError, Signal
from analysis.spans import inside_spans, merge_spans, spans_from

_LEAST_RATE_HZ = 50.0
_LEAST_DURATION_S = 3.0
_FEWEST_INTERVALS = 4
_ENOUGH_S = 30.0
"""Readable beats must fill this long, or half of a shorter signal."""
_LONGEST_INTERVAL_MS = 3000.0
_RANDOM_CHANGE = 0.4
"""The median change of log interval is about 1 for random events, and under 0.3 in atrial fibrillation."""
_PATTERN_BEATS = (1, 2, 3)
"""Intervals are also compared two and three apart, where bigeminy and trigeminy repeat."""
_BREAK_S = 0.001
_SAME_BEAT_S = 0.15


def detect_beats(ecg: Signal, settings: BeatSettings) -> Detection:
    """Return the time of each QRS complex, and the spans that are missing, flat or noisy.

    The other detectors have no notion of signal quality, so the robust one judges that for all,
    and the beats' shapes too.
    Raises `NoSignalError` when the channel holds no heartbeat.
    """
    if not ecg.rate_hz >= _LEAST_RATE_HZ:
        raise NoSignalError(
            f"no heartbeat found: the channel is sampled at {ecg.rate_hz:g} Hz, "
            f"and an ECG needs at least {_LEAST_RATE_HZ:g} Hz"
        )
    if ecg.duration_s < _LEAST_DURATION_S:
        raise NoSignalError(f"no heartbeat found: the channel lasts only {ecg.duration_s:.3g} s")
    detection = detect_robust(ecg)
    if not _has_rhythm(detection):
        raise NoSignalError(f"no heartbeat found: {_what_it_holds(detection)}")
    if settings.detector == "robust":
        return detection
    time_s = detect_published(ecg, settings) if settings.detector == "published" else detect_neurokit(ecg)
    gaps = [span for span in detection.excluded if span.reason in (MISSING, FLAT)]
    time_s = time_s[~inside_spans(time_s, gaps)]
    return replace(detection, time_s=time_s, looks=looks_at(detection, time_s, _SAME_BEAT_S))


def beats_from_intervals(intervals_ms: FloatArray) -> Detection:
    """Return the beats of an RR list that starts at 0 s.

    A negative entry is a gap of that length. Any other that is no positive number is a break.
    """
    intervals_ms = np.nan_to_num(np.asarray(intervals_ms, dtype=np.float64), posinf=0, neginf=0)
    known, is_gap = intervals_ms > 0, intervals_ms < 0
    if not known.any():
        raise NoSignalError("no heartbeat found: the list holds no interval")
    edge_s = np.concatenate([[0.0], np.cumsum(np.abs(intervals_ms)) / 1000])
    start_s, end_s = edge_s[:-1], edge_s[1:]
    break_s = end_s[intervals_ms == 0]
    missing = [
        *spans_from(start_s[is_gap], end_s[is_gap], "missing interval"),
        *spans_from(np.maximum(break_s - _BREAK_S, 0), break_s + _BREAK_S, "missing interval"),
    ]
    return Detection(np.union1d(start_s[known], end_s[known]), merge_spans(missing), float(end_s[-1]))


def _has_rhythm(detection: Detection) -> bool:
    """Whether the events come as heartbeats do, not as a few clicks or random spikes."""
    length_ms = Intervals.from_times(detection.time_s, detection.excluded).length_ms
    gaps_s = _covered_s(detection, MISSING, FLAT)
    if length_ms.sum() / 1000 < min(_ENOUGH_S, (detection.duration_s - gaps_s) / 2):
        return False
    if len(length_ms) < _FEWEST_INTERVALS or median(length_ms) > _LONGEST_INTERVAL_MS:
        return False
    logs = np.log(length_ms)
    return any(median(np.abs(logs[lag:] - logs[:-lag])) < _RANDOM_CHANGE for lag in _PATTERN_BEATS)


def _what_it_holds(detection: Detection) -> str:
    for reason, text in ((FLAT, "the channel is flat"), (MISSING, "the channel's samples are missing")):
        if _covered_s(detection, reason) > detection.duration_s / 2:
            return text
    return "the channel holds only noise or hum, or is not an ECG"


def _covered_s(detection: Detection, *reasons: str) -> float:
    return sum(span.end_s - span.start_s for span in detection.excluded if span.reason in reasons)
