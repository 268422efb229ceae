"""What cleaning did to each interval, read back from its result."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from analysis.beats.reasons import CORRECTIONS, IMPOSSIBLE
from analysis.settings import BeatSettings
from analysis.signals import TIME_TOLERANCE_S, Beats, Cause, FloatArray, Intervals, Status
from analysis.spans import Mask

LONG = "long interval"


@dataclass(frozen=True)
class Changes:
    """Every interval as it was seen, and what became of it. The cleaned ones are `Beats.nn`."""

    raw: Intervals
    changed: Mask
    """It was interpolated, split or joined."""
    dropped: Mask
    """It lies in an excluded span."""
    reason: NDArray[np.object_]
    """Why, in words. Empty for an interval that is used as it was seen."""

    def within(self, start_s: float, end_s: float) -> "Changes":
        """Return those that lie wholly between the two times."""
        own = (self.raw.start_s >= start_s - TIME_TOLERANCE_S) & (self.raw.end_s <= end_s + TIME_TOLERANCE_S)
        return Changes(self.raw[own], self.changed[own], self.dropped[own], self.reason[own])


def seen_beats(beats: Beats) -> Mask:
    """Flag the beats that a detector or a person saw, and that no person removed."""
    seen = beats.status != Status.INSERTED
    if beats.cause is not None:
        seen &= (beats.status != Status.REJECTED) | (beats.cause != Cause.HAND)
    return seen


def interval_changes(beats: Beats) -> Changes:
    """Return the fate of each interval between the beats that were seen."""
    seen = seen_beats(beats)
    raw, status = Intervals.from_times(beats.time_s[seen]), beats.status[seen]
    reason = np.full(len(raw), "", dtype=object)
    # The shortest span last, as it names the cause most closely.
    for span in sorted(beats.excluded, key=lambda span: span.start_s - span.end_s):
        first = np.searchsorted(raw.end_s, span.start_s, side="right")
        reason[first : np.searchsorted(raw.start_s, span.end_s, side="left")] = span.reason
    dropped = reason != ""
    changed = ~dropped & ~np.isin(raw.end_s, beats.nn.end_s[~beats.nn.corrected])
    for why, where in (
        (LONG, changed),
        ("ectopic beat", _either_end(status == Status.ECTOPIC)),
        ("extra beat", _either_end(status == Status.REJECTED)),
        ("missed beat", holds(raw, beats.time_s[beats.status == Status.INSERTED])),
    ):
        reason[changed & where] = why
    return Changes(raw, changed, dropped, reason)


def uncorrected(beats: Beats, settings: BeatSettings) -> Beats:
    """Return the beats with the intervals that `correct = false` would give."""
    spans = tuple(span for span in beats.excluded if span.reason not in (*CORRECTIONS, IMPOSSIBLE))
    seen = seen_beats(beats)
    nn = Intervals.from_times(beats.time_s[seen])
    marked = _either_end(((beats.status == Status.ECTOPIC) & (beats.cause == Cause.HAND))[seen])
    return replace(beats, nn=nn[is_possible(nn.length_ms, settings) & ~marked].outside(spans))


def judged_intervals(beats: Beats) -> Intervals:
    """Return the usable intervals and those that the corrections dropped, which count as `corrected` here."""
    every = Intervals.from_times(beats.time_s[beats.status != Status.REJECTED])
    readable = every.outside(tuple(span for span in beats.excluded if span.reason not in CORRECTIONS))
    dropped = readable[~np.isin(readable.end_s, every.outside(beats.excluded).end_s)]
    dropped = replace(dropped, corrected=np.ones(len(dropped), dtype=bool))
    place = np.searchsorted(beats.nn.start_s, dropped.start_s)
    return Intervals(*(np.insert(kept, place, vars(dropped)[name]) for name, kept in vars(beats.nn).items()))


def corrected_count(judged: Intervals, beats: Beats) -> int:
    """Count each beat that was inserted, passed over or retimed once, though it may change two intervals.

    An interval that was changed or dropped between two normal beats counts as one.
    """
    changed = judged[judged.corrected]
    flagged = (beats.status != Status.NORMAL) & (beats.status != Status.MANUAL)
    first, last = np.searchsorted(beats.time_s, [changed.start_s, changed.end_s])
    so_far = np.cumsum(flagged)
    inside = so_far[last] - so_far[first]
    return int(np.where(inside > 0, inside, ~flagged[first]).sum())


def is_possible(length_ms: FloatArray, settings: BeatSettings) -> Mask:
    """Flag the intervals that a heart can have."""
    slack_ms = 1000 * TIME_TOLERANCE_S
    low_ms, high_ms = settings.min_interval_ms - slack_ms, settings.max_interval_ms + slack_ms
    return (length_ms >= low_ms) & (length_ms <= high_ms)


def holds(nn: Intervals, time_s: FloatArray) -> Mask:
    """For each interval: whether one of the sorted times lies in it."""
    return np.searchsorted(time_s, nn.end_s) > np.searchsorted(time_s, nn.start_s)


def _either_end(flags: Mask) -> Mask:
    return flags[:-1] | flags[1:]
