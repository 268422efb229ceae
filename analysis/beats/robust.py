"""The default R-peak detector, frame by frame."""

import numpy as np

from analysis.beats.bands import split_bands
from analysis.beats.candidates import find_candidates
from analysis.beats.frames import Frame, read_frames
from analysis.beats.quality import distorted_beats, judge_beats
from analysis.beats.reasons import NOISY
from analysis.beats.sequence import REFRACTORY_S
from analysis.beats.timing import time_beats
from analysis.signals import Detection, Exclusion, FloatArray, Signal
from analysis.spans import inside_spans, merge_spans, without

_EDGE_S = 0.05
"""A QRS complex this close to a gap or an end is cut off, so its time cannot be trusted."""
_SEAM_S = REFRACTORY_S / 2
"""Two frames can time one beat a little differently. Times this close at their seam are one beat."""


def detect_robust(ecg: Signal) -> Detection:
    """Return the beats and the unreadable spans. There may be no beats."""
    found: list[FloatArray] = [np.empty(0)]
    spans: list[Exclusion] = []
    polarity, last_s = 0, -np.inf
    for frame in read_frames(ecg):
        time_s, unread, polarity = _read_frame(frame, polarity)
        own_s = time_s[(time_s >= frame.start_s - _SEAM_S) & (time_s < frame.end_s)] + frame.offset_s
        found.append(own_s[own_s > last_s + _SEAM_S])
        last_s = found[-1].max(initial=last_s)
        spans += _own_part(frame, [*frame.gaps, *unread])
    return Detection(np.concatenate(found), merge_spans(spans, bridge_s=1 / ecg.rate_hz), ecg.duration_s)


def _read_frame(frame: Frame, polarity: int) -> tuple[FloatArray, list[Exclusion], int]:
    bands = split_bands(frame)
    readable = np.ones(len(bands.shape), dtype=bool)
    for gap in frame.gaps:
        readable[int(gap.start_s * bands.rate_hz) : int(gap.end_s * bands.rate_hz) + 1] = False
    found = find_candidates(bands, readable)
    if found is not None:
        beats, unread = judge_beats(bands, found, frame.gaps)
        if len(beats):
            unread += distorted_beats(bands, found, beats)
            time_s, polarity = time_beats(frame, bands, found.index[beats], found.likeness[beats], polarity)
            time_s.sort()
            whole = (time_s > _EDGE_S) & (time_s < frame.duration_s - _EDGE_S)
            return time_s[whole & ~inside_spans(time_s, frame.gaps, _EDGE_S)], unread, polarity
    return np.empty(0), without(Exclusion(0, frame.duration_s, NOISY), sorted(frame.gaps)), polarity


def _own_part(frame: Frame, spans: list[Exclusion]) -> list[Exclusion]:
    """Cut spans to the frame's own part, and time them from the start of the recording."""
    cut = ((max(span.start_s, frame.start_s), min(span.end_s, frame.end_s), span.reason) for span in spans)
    return [Exclusion(a + frame.offset_s, b + frame.offset_s, reason) for a, b, reason in cut if a < b]
