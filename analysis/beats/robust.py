"""The default R-peak detector, frame by frame."""

from dataclasses import dataclass

import numpy as np

from analysis.beats.bands import split_bands
from analysis.beats.candidates import find_candidates
from analysis.beats.distortion import distorted_beats
from analysis.beats.frames import Frame, read_frames
from analysis.beats.hum import without_folded_hum
from analysis.beats.quality import judge_beats
from analysis.beats.reasons import NOISY, RESHAPED
from analysis.beats.running import running_share, shifted
from analysis.beats.sequence import REFRACTORY_S
from analysis.beats.shape import is_pulse_wave, is_usual
from analysis.beats.timing import Timing, time_beats
from analysis.signals import Detection, Exclusion, FloatArray, NoSignalError, Signal
from analysis.spans import inside_spans, merge_spans, spans_from, without

_EDGE_S = 0.05
"""A QRS complex this close to a gap or an end is cut off, so its time cannot be trusted."""
_SEAM_S = REFRACTORY_S / 2
"""Two frames can time one beat a little differently. Times this close at their seam are one beat."""
_OTHER_DEFLECTION_S = 0.005
"""Two frames whose times for the same beats differ by more than this have taken different deflections."""
_LASTING_BEATS, _LASTING_SHARE = 5, 0.7
"""A shape has taken over when its share of this many beats rises by this much, which bigeminy cannot do."""


@dataclass(frozen=True)
class _Reading:
    """What one frame holds, timed from its first sample."""

    time_s: FloatArray
    unread: list[Exclusion]
    polarity: int
    is_pulse: bool = False


def detect_robust(ecg: Signal) -> Detection:
    """Return the beats and the unreadable spans. There may be no beats.

    Raises `NoSignalError` if the beats are pulse waves throughout.
    """
    found: list[FloatArray] = [np.empty(0)]
    spans: list[Exclusion] = []
    pulses: list[bool] = []
    polarity, last_s = 0, -np.inf
    for frame in read_frames(ecg):
        read = _read_frame(without_folded_hum(frame), polarity)
        polarity = read.polarity
        if len(read.time_s):
            pulses.append(read.is_pulse)
        own = (read.time_s >= frame.start_s - _SEAM_S) & (read.time_s < frame.end_s)
        time_s = read.time_s + frame.offset_s
        own_s = time_s[own & (time_s > last_s + _SEAM_S)]
        if len(own_s) and _timed_apart(found[-1], time_s):
            spans.append(Exclusion(last_s, float(own_s[0]), RESHAPED))
        found.append(own_s)
        last_s = float(own_s.max(initial=last_s))
        spans += _own_part(frame, [*frame.gaps, *read.unread])
    if pulses and all(pulses):
        raise NoSignalError(
            "no heartbeat found: the channel's waves are too broad for an ECG, like those of a pulse sensor"
        )
    return Detection(np.concatenate(found), merge_spans(spans, bridge_s=1 / ecg.rate_hz), ecg.duration_s)


def _read_frame(frame: Frame, polarity: int) -> _Reading:
    bands = split_bands(frame)
    readable = np.ones(len(bands.shape), dtype=bool)
    for gap in frame.gaps:
        readable[int(gap.start_s * bands.rate_hz) : int(gap.end_s * bands.rate_hz) + 1] = False
    found = find_candidates(bands, readable)
    if found is not None:
        beats, unread = judge_beats(bands, found, frame.gaps)
        if len(beats):
            timing = time_beats(frame, bands, found, beats, polarity)
            unread += distorted_beats(bands, found, beats, timing.time_s) + _changes_of_shape(timing)
            time_s = np.sort(timing.time_s)
            whole = (time_s > _EDGE_S) & (time_s < frame.duration_s - _EDGE_S)
            whole &= ~inside_spans(time_s, frame.gaps, _EDGE_S)
            usual = found.index[beats[is_usual(found.likeness[beats])]]
            return _Reading(time_s[whole], unread, timing.polarity, is_pulse_wave(bands, usual))
    return _Reading(np.empty(0), without(Exclusion(0, frame.duration_s, NOISY), sorted(frame.gaps)), polarity)


def _changes_of_shape(timing: Timing) -> list[Exclusion]:
    """Return the intervals around each place where one shape takes over from another."""
    share = running_share(timing.second_shape, _LASTING_BEATS)
    half = _LASTING_BEATS // 2
    takes_over = np.abs(shifted(share, half + 1) - shifted(share, -half)) > _LASTING_SHARE
    last = np.flatnonzero(takes_over[:-1] & np.diff(timing.second_shape))
    # The beats next to the change may be part one shape and part the other.
    start_s, end_s = (timing.time_s.take(last + step, mode="clip") for step in (-1, 2))
    return spans_from(start_s, end_s, RESHAPED)


def _timed_apart(earlier_s: FloatArray, later_s: FloatArray) -> bool:
    """Whether two frames give different times to the last beats before their seam."""
    apart_s = np.abs(earlier_s[-3:, None] - later_s).min(axis=1)
    apart_s = apart_s[apart_s < _SEAM_S]
    return len(apart_s) > 0 and bool(np.median(apart_s) > _OTHER_DEFLECTION_S)


def _own_part(frame: Frame, spans: list[Exclusion]) -> list[Exclusion]:
    """Cut spans to the frame's own part, and time them from the start of the recording."""
    cut = ((max(span.start_s, frame.start_s), min(span.end_s, frame.end_s), span.reason) for span in spans)
    return [Exclusion(a + frame.offset_s, b + frame.offset_s, reason) for a, b, reason in cut if a < b]
