"""Turn detected beats into NN intervals: manual edits first, then corrections and exclusions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator

from analysis.beats.changes import holds, is_possible
from analysis.beats.edits import apply_edits
from analysis.beats.lipponen import MEDIAN_BEATS
from analysis.beats.morphology import Looks, Shape, looks_at, unseen
from analysis.beats.reasons import ECTOPIC, IMPOSSIBLE, IRREGULAR, NOISY, PACED, RESHAPED, SILENT
from analysis.beats.rhythm import Flags, find_faults, find_miscounts, find_strays
from analysis.beats.running import running_share, shifted
from analysis.settings import BeatSettings
from analysis.signals import Beats, Cause, Detection, Edit, Exclusion, FloatArray, Intervals, Status
from analysis.spans import marked_spans, merge_spans, spans_from, true_runs, without

_FEWEST_INTERVALS = 5
"""Fewer give nothing to compare an interval with."""
_LONGEST_CORRECTION = 2
"""One bad beat spoils two intervals. More in a row are excluded, as a guess at them would be too smooth."""
_LONGEST_PAUSE = 2.0
"""The pause after an ectopic beat is shorter than this many normal intervals, or it hides more."""
_CROWDED = 0.6
"""Where more than this share of the intervals is bad, as in trigeminy, too few are left to go by."""
_PACED_SHARE = 0.6
"""Wide beats with no P wave are a rhythm of their own from this share, and ectopic beats below it."""


@dataclass
class _Listing:
    """Every beat so far. Intervals run between those that are `counted`."""

    time_s: FloatArray
    status: NDArray[np.uint8]
    cause: NDArray[np.uint8]
    counted: Flags
    looks: Looks

    def at(self, time_s: FloatArray) -> NDArray[np.intp]:
        return np.searchsorted(self.time_s, time_s)

    def has(self, time_s: FloatArray, status: Status) -> Flags:
        return self.status[self.at(time_s)] == status

    def bound_by(self, nn: Intervals, status: Status) -> Flags:
        return self.has(nn.start_s, status) | self.has(nn.end_s, status)

    def intervals(self, excluded: Sequence[Exclusion]) -> Intervals:
        return Intervals.from_times(self.time_s[self.counted], tuple(excluded))

    def mark(self, index: NDArray[np.intp], status: Status, cause: Cause) -> None:
        """Give the status to those of the beats that are still normal."""
        index = index[self.status[index] == Status.NORMAL]
        self.status[index], self.cause[index] = status, cause

    def insert(self, time_s: FloatArray) -> None:
        place = self.at(time_s)
        self.time_s = np.insert(self.time_s, place, time_s)
        self.status = np.insert(self.status, place, Status.INSERTED)
        self.cause = np.insert(self.cause, place, Cause.TIMING)
        self.counted = np.insert(self.counted, place, True)
        self.looks["clear"][place] = False
        self.looks = np.insert(self.looks, place, unseen(len(place)))


def clean_beats(detection: Detection, edits: Sequence[Edit], settings: BeatSettings) -> Beats:
    """Return every beat where it was seen, and the intervals that are fit for analysis."""
    time_s, status = apply_edits(detection, edits, settings.edit_tolerance_s)
    cause = np.where(status == Status.NORMAL, Cause.NONE, Cause.HAND).astype(np.uint8)
    beats = _Listing(time_s, status, cause, status != Status.REJECTED, looks_at(detection, time_s, 0))
    removed_s = time_s[~beats.counted]
    excluded = [*_unverified(detection.excluded, beats, settings), *marked_spans(edits)]
    extra_s = np.empty(0)
    if settings.correct:
        extra_s = _mend_miscounts(beats, beats.intervals(excluded), removed_s, settings)
    nn = beats.intervals(excluded)
    possible = is_possible(nn.length_ms, settings)
    excluded += _spans(nn[~possible], IMPOSSIBLE)
    nn = nn[possible]
    nn = replace(nn, corrected=holds(nn, extra_s) | beats.bound_by(nn, Status.INSERTED))
    if settings.correct and len(nn) >= _FEWEST_INTERVALS:
        nn, lost = _mend_rhythm(beats, nn, removed_s, settings)
    else:
        lost = beats.bound_by(nn, Status.ECTOPIC)
    excluded += _lost_spans(beats, nn, lost)
    return Beats(beats.time_s, beats.status, nn[~lost], merge_spans(excluded), beats.cause)


def _unverified(spans: Sequence[Exclusion], beats: _Listing, settings: BeatSettings) -> list[Exclusion]:
    """Take out of the detector's unread spans each interval whose two beats a person placed."""
    every = beats.intervals(())
    by_hand = beats.has(every.start_s, Status.MANUAL) & beats.has(every.end_s, Status.MANUAL)
    verified = merge_spans(_spans(every[by_hand & is_possible(every.length_ms, settings)], ""))
    return [
        part
        for span in spans
        for part in (without(span, verified) if span.reason in (NOISY, RESHAPED, SILENT) else [span])
    ]


def _mend_miscounts(
    beats: _Listing, nn: Intervals, removed_s: FloatArray, settings: BeatSettings
) -> FloatArray:
    """Insert missed beats and stop counting extra ones. Return the times of the extra ones."""
    nn = nn[(nn.length_ms > 0) & (nn.length_ms <= 2 * settings.max_interval_ms)]
    if len(nn) < _FEWEST_INTERVALS:
        return np.empty(0)
    found = find_miscounts(nn.length_ms, beats.looks["clear"][beats.at(nn.end_s)])
    extra = found.ends_extra & np.append(nn.follows_on(), False) & ~beats.has(nn.end_s, Status.MANUAL)
    extras = beats.at(nn.end_s[extra])
    beats.mark(extras[beats.looks["shape"][extras] == Shape.PACED], Status.ECTOPIC, Cause.SHAPE)
    beats.mark(extras[found.ends_interpolated[extra]], Status.ECTOPIC, Cause.TIMING)
    beats.mark(extras, Status.REJECTED, Cause.TIMING)
    beats.counted[extras] = False
    beats.insert(((nn.start_s + nn.end_s) / 2)[found.hides_beat & ~holds(nn, removed_s)])
    return nn.end_s[extra]


def _mend_rhythm(
    beats: _Listing, nn: Intervals, removed_s: FloatArray, settings: BeatSettings
) -> tuple[Intervals, Flags]:
    """Mark ectopic beats and interpolate their intervals. Return the intervals, and which to exclude."""
    by_hand = beats.bound_by(nn, Status.MANUAL)
    beats.mark(np.flatnonzero(beats.looks["shape"] >= Shape.ECTOPIC), Status.ECTOPIC, Cause.SHAPE)
    known, ends = beats.bound_by(nn, Status.ECTOPIC), beats.at(nn.end_s)
    # With the known ones out of the way, the timing of the others is judged against normal intervals.
    evened_ms = nn.length_ms if known.all() else _interpolated(nn.length_ms, known, ~known)
    after_break = np.append(False, ~nn.follows_on())
    faults = find_faults(evened_ms, by_hand, beats.looks[ends], after_break, settings)
    beats.mark(ends[faults.ends_ectopic & ~known], Status.ECTOPIC, Cause.TIMING)
    uneven = known | (faults.uneven & (beats.bound_by(nn, Status.ECTOPIC) | ~by_hand))
    lost = faults.gap | faults.irregular | (uneven & holds(nn, removed_s))
    lost |= known & (nn.length_ms > _LONGEST_PAUSE * evened_ms)
    at_break = after_break | shifted(after_break, 1)
    lost |= find_strays(nn.length_ms, uneven | lost, at_break, beats.looks[ends], settings) & ~by_hand
    bad = uneven | lost | nn.corrected
    crowded = running_share(bad, MEDIAN_BEATS) > _CROWDED
    lost |= (_not_isolated(nn, bad, lost) | crowded) & (uneven | ~by_hand)
    length_ms = _interpolated(nn.length_ms, uneven & ~lost, ~uneven & ~lost)
    return replace(nn, length_ms=length_ms, corrected=nn.corrected | uneven), lost


def _interpolated(length_ms: FloatArray, replaced: Flags, sound: Flags) -> FloatArray:
    """Replace some intervals by a shape-preserving cubic, which never overshoots those on either side."""
    length_ms, at = length_ms.copy(), np.flatnonzero(sound)
    if replaced.any():
        wanted = np.flatnonzero(replaced).clip(at[0], at[-1])
        length_ms[replaced] = PchipInterpolator(at, length_ms[at])(wanted) if len(at) > 1 else length_ms[at]
    return length_ms


def _lost_spans(beats: _Listing, nn: Intervals, lost: Flags) -> list[Exclusion]:
    """Return the dropped intervals, each run of them under the name of its likeliest cause."""
    ends, spans = beats.at(nn.end_s), []
    paced = running_share(beats.looks["shape"][ends] == Shape.PACED, MEDIAN_BEATS) > _PACED_SHARE
    ectopic = (beats.status[ends] == Status.ECTOPIC) & (beats.cause[ends] != Cause.TIMING)
    for run in map(slice, *true_runs(lost)):
        reason = PACED if paced[run].mean() > 1 / 3 else ECTOPIC if ectopic[run].mean() > 0.1 else IRREGULAR
        spans += _spans(nn[run], reason)
    return spans


def _not_isolated(nn: Intervals, bad: Flags, lost: Flags) -> Flags:
    """Flag each run of bad intervals that is too long, holds a lost one, or lacks a neighbour on one side."""
    first, stop = true_runs(bad)
    breaks = np.cumsum(np.concatenate([[0, 1], ~nn.follows_on(), [1]]))
    losses = np.cumsum(np.concatenate([[0], lost]))
    hopeless = (stop - first > _LONGEST_CORRECTION) | (losses[stop] > losses[first])
    flags = np.zeros(len(nn), dtype=bool)
    flags[bad] = np.repeat(hopeless | (breaks[stop + 1] > breaks[first]), stop - first)
    return flags


def _spans(nn: Intervals, reason: str) -> list[Exclusion]:
    return spans_from(nn.start_s, nn.end_s, reason)
