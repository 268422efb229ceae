"""The default R-peak detector, frame by frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.beats.bands import Bands, split_bands
from analysis.beats.candidates import Candidates, find_candidates
from analysis.beats.distortion import distorted_beats
from analysis.beats.frames import Frame, read_frames
from analysis.beats.hum import without_folded_hum
from analysis.beats.morphology import EcgDetection, Shape, judge_shapes, unseen
from analysis.beats.quality import judge_beats
from analysis.beats.reasons import NOISY, RESHAPED
from analysis.beats.running import running_share, shifted
from analysis.beats.sequence import REFRACTORY_S
from analysis.beats.shape import HALF_QRS_S, is_pulse_wave, is_usual
from analysis.beats.timing import time_beats
from analysis.beats.waves import cut_beats
from analysis.ranks import median
from analysis.signals import Exclusion, FloatArray, NoSignalError, Signal
from analysis.spans import Mask, inside_spans, merge_spans, spans_from, without

_EDGE_S = 0.05
"""A QRS complex this close to a gap or an end is cut off, so its time cannot be trusted."""
_SEAM_S = REFRACTORY_S / 2
"""Two frames can time one beat a little differently. Times this close at their seam are one beat."""
_OTHER_DEFLECTION_S = 0.005
"""Two frames whose times for the same beats differ by more than this have taken different deflections."""
_NOTCHED_BELOW_HZ = 80.0
"""Below this rate hum folds into a pulse wave's own band, and its notches disguise the wave's shape."""
_LASTING_BEATS, _LASTING_SHARE = 5, 0.7
"""A shape has taken over when its share of this many beats rises by this much, which bigeminy cannot do."""


@dataclass(frozen=True)
class _Reading:
    """What one frame holds, timed from its first sample."""

    beats: EcgDetection
    polarity: int
    is_pulse: bool = False


def detect_robust(ecg: Signal) -> EcgDetection:
    """Return the beats, their shapes and the unreadable spans. There may be no beats.

    Raises `NoSignalError` if the beats are mostly pulse waves.
    """
    found, looks = [np.empty(0)], [unseen(0)]
    spans: list[Exclusion] = []
    pulses: list[bool] = []
    polarity, last_s = 0, -np.inf
    for frame in read_frames(ecg):
        read = _read_frame(without_folded_hum(frame), polarity)
        beats, polarity = read.beats, read.polarity
        if len(beats.time_s):
            pulses.append(read.is_pulse)
        time_s = beats.time_s + frame.offset_s
        own = (beats.time_s >= frame.start_s - _SEAM_S) & (beats.time_s < frame.end_s)
        own &= time_s > last_s + _SEAM_S
        if own.any() and _timed_apart(found[-1], time_s):
            spans.append(Exclusion(last_s, float(time_s[own][0]), RESHAPED))
        found.append(time_s[own])
        looks.append(beats.looks[own])
        last_s = float(time_s[own].max(initial=last_s))
        spans += frame.own_spans([*frame.gaps, *beats.excluded])
    if sum(pulses) > len(pulses) / 2:
        raise NoSignalError(
            "no heartbeat found: the channel's waves are too broad for an ECG, like those of a pulse sensor. "
            "If it is one, import it with --pulse"
        )
    excluded = merge_spans(spans, bridge_s=1 / ecg.rate_hz)
    return EcgDetection(np.concatenate(found), excluded, ecg.duration_s, np.concatenate(looks))


def _read_frame(frame: Frame, polarity: int) -> _Reading:
    bands = split_bands(frame)
    readable = np.ones(len(bands.shape), dtype=bool)
    for gap in frame.gaps:
        readable[int(gap.start_s * bands.rate_hz) : int(gap.end_s * bands.rate_hz) + 1] = False
    found = find_candidates(bands, readable)
    if found is not None:
        beats, unread = judge_beats(bands, found, frame.gaps)
        if len(beats):
            return _read_beats(frame, bands, found, beats, unread, polarity)
    noise = tuple(without(Exclusion(0, frame.duration_s, NOISY), sorted(frame.gaps)))
    none = EcgDetection(np.empty(0), noise, frame.duration_s, unseen(0))
    return _Reading(none, polarity)


def _read_beats(
    frame: Frame,
    bands: Bands,
    found: Candidates,
    beats: NDArray[np.intp],
    unread: list[Exclusion],
    polarity: int,
) -> _Reading:
    timing = time_beats(frame, bands, found, beats, polarity)
    time_s = timing.time_s
    waves = cut_beats(bands, time_s)
    distorted = distorted_beats(bands, found, beats, timing, waves)
    looks = judge_shapes(bands, found, beats, time_s, waves, distorted)
    # An ectopic beat explains its own odd shape, and is left to the cleaning under its own name.
    sinus = looks["shape"] < Shape.ECTOPIC
    bent_s = time_s[distorted & sinus]
    unread = unread + spans_from(bent_s - 2 * HALF_QRS_S, bent_s + 2 * HALF_QRS_S, NOISY)
    unread += _changes_of_shape(time_s[sinus], timing.second_shape[sinus])
    kept = np.argsort(time_s)
    kept = kept[(time_s[kept] > _EDGE_S) & (time_s[kept] < frame.duration_s - _EDGE_S)]
    kept = kept[~inside_spans(time_s[kept], frame.gaps, _EDGE_S)]
    usual = found.index[beats[is_usual(found.likeness[beats])]]
    detection = EcgDetection(time_s[kept], tuple(unread), frame.duration_s, looks[kept])
    whole = split_bands(frame, mains_hz=()) if frame.rate_hz < _NOTCHED_BELOW_HZ else bands
    return _Reading(detection, timing.polarity, is_pulse_wave(whole, usual))


def _changes_of_shape(time_s: FloatArray, second_shape: Mask) -> list[Exclusion]:
    """Return the intervals around each place where one shape takes over from another."""
    if not second_shape.any():
        return []
    share = running_share(second_shape, _LASTING_BEATS)
    half = _LASTING_BEATS // 2
    takes_over = np.abs(shifted(share, half + 1) - shifted(share, -half)) > _LASTING_SHARE
    last = np.flatnonzero(takes_over[:-1] & np.diff(second_shape))
    # The beats next to the change may be part one shape and part the other.
    start_s, end_s = (time_s.take(last + step, mode="clip") for step in (-1, 2))
    return spans_from(start_s, end_s, RESHAPED)


def _timed_apart(earlier_s: FloatArray, later_s: FloatArray) -> bool:
    """Whether two frames give different times to the last beats before their seam."""
    apart_s = np.abs(earlier_s[-3:, None] - later_s).min(axis=1)
    apart_s = apart_s[apart_s < _SEAM_S]
    return len(apart_s) > 0 and bool(median(apart_s) > _OTHER_DEFLECTION_S)
