"""Turn detected beats into NN intervals: manual edits first, then corrections and exclusions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator

from analysis.beats.edits import apply_edits, marked_spans
from analysis.beats.lipponen import MEDIAN_BEATS
from analysis.beats.reasons import NOISY, RESHAPED, SILENT
from analysis.beats.rhythm import Flags, find_faults, find_miscounts, find_strays
from analysis.beats.running import running_share
from analysis.settings import BeatSettings
from analysis.signals import (
    TIME_TOLERANCE_S,
    Beats,
    Detection,
    Edit,
    Exclusion,
    FloatArray,
    Intervals,
    Status,
)
from analysis.spans import merge_spans, spans_from, true_runs, without

_IMPOSSIBLE = "impossible interval"
_IRREGULAR = "irregular beats"

_FEWEST_INTERVALS = 5
"""Fewer give nothing to compare an interval with."""
_LONGEST_CORRECTION = 2
"""One bad beat spoils two intervals. More in a row are excluded, as a guess at them would be too smooth."""
_CROWDED = 0.6
"""Where more than this share of the intervals is bad, as in trigeminy, too few are left to go by."""


@dataclass
class _Listing:
    """Every beat so far. Intervals run between those that are `counted`."""

    time_s: FloatArray
    status: NDArray[np.uint8]
    counted: Flags

    def at(self, time_s: FloatArray) -> NDArray[np.intp]:
        return np.searchsorted(self.time_s, time_s)

    def has(self, time_s: FloatArray, status: Status) -> Flags:
        return self.status[self.at(time_s)] == status

    def bound_by(self, nn: Intervals, status: Status) -> Flags:
        return self.has(nn.start_s, status) | self.has(nn.end_s, status)

    def intervals(self, excluded: Sequence[Exclusion]) -> Intervals:
        return Intervals.from_times(self.time_s[self.counted], tuple(excluded))

    def insert(self, time_s: FloatArray) -> None:
        place = self.at(time_s)
        self.time_s = np.insert(self.time_s, place, time_s)
        self.status = np.insert(self.status, place, Status.INSERTED)
        self.counted = np.insert(self.counted, place, True)


def clean_beats(detection: Detection, edits: Sequence[Edit], settings: BeatSettings) -> Beats:
    """Return every beat where it was seen, and the intervals that are fit for analysis."""
    time_s, status = apply_edits(detection, edits, settings.edit_tolerance_s)
    beats = _Listing(time_s, status, status != Status.REJECTED)
    removed_s = time_s[~beats.counted]
    excluded = [*_unverified(detection.excluded, beats, settings), *marked_spans(edits)]
    extra_s = np.empty(0)
    if settings.correct:
        extra_s = _mend_miscounts(beats, beats.intervals(excluded), removed_s, settings)
    nn = beats.intervals(excluded)
    possible = _is_possible(nn.length_ms, settings)
    excluded += _spans(nn[~possible], _IMPOSSIBLE)
    nn = nn[possible]
    nn = replace(nn, corrected=_holds(nn, extra_s) | beats.bound_by(nn, Status.INSERTED))
    if settings.correct and len(nn) >= _FEWEST_INTERVALS:
        nn, lost = _mend_rhythm(beats, nn, removed_s, settings)
        excluded += _spans(nn[lost], _IRREGULAR)
        nn = nn[~lost]
    return Beats(beats.time_s, beats.status, nn, merge_spans(excluded))


def _unverified(spans: Sequence[Exclusion], beats: _Listing, settings: BeatSettings) -> list[Exclusion]:
    """Take out of the detector's unread spans each interval whose two beats a person placed."""
    every = beats.intervals(())
    by_hand = beats.has(every.start_s, Status.MANUAL) & beats.has(every.end_s, Status.MANUAL)
    verified = merge_spans(_spans(every[by_hand & _is_possible(every.length_ms, settings)], ""))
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
    found = find_miscounts(nn.length_ms)
    extra = found.ends_extra & np.append(nn.follows_on(), False) & ~beats.has(nn.end_s, Status.MANUAL)
    extras = beats.at(nn.end_s[extra])
    beats.status[extras] = np.where(found.ends_interpolated[extra], Status.ECTOPIC, Status.REJECTED)
    beats.counted[extras] = False
    beats.insert(((nn.start_s + nn.end_s) / 2)[found.hides_beat & ~_holds(nn, removed_s)])
    return nn.end_s[extra]


def _mend_rhythm(
    beats: _Listing, nn: Intervals, removed_s: FloatArray, settings: BeatSettings
) -> tuple[Intervals, Flags]:
    """Mark ectopic beats and interpolate their intervals. Return the intervals, and which to exclude."""
    by_hand = beats.bound_by(nn, Status.MANUAL)
    faults = find_faults(nn.length_ms, by_hand, settings)
    ectopic_s = nn.end_s[faults.ends_ectopic & beats.has(nn.end_s, Status.NORMAL)]
    beats.status[beats.at(ectopic_s)] = Status.ECTOPIC
    uneven = faults.uneven & (beats.bound_by(nn, Status.ECTOPIC) | ~by_hand)
    lost = faults.gap | faults.irregular | (uneven & _holds(nn, removed_s))
    breaks = ~nn.follows_on()
    at_break = np.append(False, breaks) | np.append(breaks, False)
    lost |= find_strays(nn.length_ms, uneven | lost, at_break, settings) & ~by_hand
    bad = uneven | lost | nn.corrected
    crowded = running_share(bad, MEDIAN_BEATS) > _CROWDED
    lost |= (_not_isolated(nn, bad, lost) | crowded) & (uneven | ~by_hand)
    replaced, sound = np.flatnonzero(uneven & ~lost), np.flatnonzero(~uneven & ~lost)
    length_ms = nn.length_ms.copy()
    if len(replaced):
        # Shape-preserving, so that a value never overshoots the intervals on either side.
        length_ms[replaced] = PchipInterpolator(sound, length_ms[sound])(replaced)
    return replace(nn, length_ms=length_ms, corrected=nn.corrected | uneven), lost


def _not_isolated(nn: Intervals, bad: Flags, lost: Flags) -> Flags:
    """Flag each run of bad intervals that is too long, holds a lost one, or lacks a neighbour on one side."""
    first, stop = true_runs(bad)
    breaks = np.cumsum(np.concatenate([[0, 1], ~nn.follows_on(), [1]]))
    losses = np.cumsum(np.concatenate([[0], lost]))
    hopeless = (stop - first > _LONGEST_CORRECTION) | (losses[stop] > losses[first])
    flags = np.zeros(len(nn), dtype=bool)
    flags[bad] = np.repeat(hopeless | (breaks[stop + 1] > breaks[first]), stop - first)
    return flags


def _is_possible(length_ms: FloatArray, settings: BeatSettings) -> Flags:
    slack_ms = 1000 * TIME_TOLERANCE_S
    return (length_ms >= settings.min_interval_ms - slack_ms) & (
        length_ms <= settings.max_interval_ms + slack_ms
    )


def _holds(nn: Intervals, time_s: FloatArray) -> Flags:
    """For each interval: whether one of the sorted times lies in it."""
    return np.searchsorted(time_s, nn.end_s) > np.searchsorted(time_s, nn.start_s)


def _spans(nn: Intervals, reason: str) -> list[Exclusion]:
    return spans_from(nn.start_s, nn.end_s, reason)
