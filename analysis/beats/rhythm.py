"""Find what is wrong in a series of beat intervals.

The classifier of Lipponen and Tarvainen points at suspects. Each is then checked against its own neighbours,
because deep breathing takes an interval far from the median too, but not away from both sides at once.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from analysis.beats.lipponen import MEDIAN_BEATS, THRESHOLD_BEATS, Kind, classify_intervals
from analysis.beats.morphology import Looks
from analysis.beats.running import mirrored, running_median, running_quantile, running_share, shifted
from analysis.ranks import median
from analysis.settings import BeatSettings
from analysis.signals import FloatArray
from analysis.spans import true_runs

Flags = NDArray[np.bool_]

_PAD = 3
"""The classifier looks this far to either side, so the ends are continued with their local median."""
_FIT = 0.18
"""How closely a halved or joined interval must match its neighbours."""
_BETWEEN_EARLY = 0.8
_PAUSE = 1.1
"""The pause after ectopic beats is at least this much longer than a normal interval."""
_SLIVER_MS = 280.0
"""One of the beats that bound so short an interval is seldom real."""
_LONG = 1.3
"""Breathing does not lengthen one interval by this much over both of its neighbours."""
_GAP = 1.5
"""An interval this many times its neighbours may hide a beat."""
_SLOPING = 0.95
"""An interval under this share of the one before is on a falling slope."""
_GRADUAL = 0.12
"""A neighbour takes part in a slowing if it has this share of it."""
_LEVEL = 0.7
"""A slowing starts from at least this share of the interval that it returns to. Less is a fast run's end."""
_BLOCKED = 1.7
"""A blocked beat leaves a pause of about this many intervals, or more."""
_STILL_SLOW = 1.15
_ABRUPT_MEDIANS, _ABRUPT = 5.0, (1.25, 1.6)
"""A step that opens or closes an abnormal run is this many times the median one, within these factors."""
_LONGEST_RUN = 45
"""Half of the beats in the median that a run is compared with."""
_INTERPOLATED_MS, _INTERPOLATED_DELAY = 350.0, 1.03
"""A real beat between two normal ones lies clear of both refractory periods, and delays the second."""

_CURVE_TIMES, _CURVE_SHARE = 3.0, 0.9
"""An early beat is this many times further off the curve than this share of the beats ever get."""

_STRAY_RANGES = 1.5
"""Tukey's fences, in interquartile ranges."""

_LEAPING_SHARE = 0.12
"""Deep breathing, at 8 beats a breath or more, leaps less often."""
_CHAOS_BEATS = 61
_CHAOS_CHANGE = 0.1
"""The median change between intervals, as a share of them. It is about 0.2 in atrial fibrillation."""
_CHAOS_CHANGE_NO_P = 0.06
"""This is enough where the ECG shows no P wave."""
_CHAOS_CORRELATION = 0.4
_CHAOS_LAGS = range(1, 7)
"""Breathing correlates an interval with one of these later ones."""


@dataclass(frozen=True)
class Miscounts:
    """Flags for each interval."""

    hides_beat: Flags
    ends_extra: Flags
    """The beat that ends it splits one normal interval in two."""
    ends_interpolated: Flags
    """That extra beat is a real, ectopic one."""


@dataclass(frozen=True)
class Faults:
    """Flags for each interval."""

    ends_ectopic: Flags
    """The beat that ends it came early or late."""
    uneven: Flags
    """It is no normal interval, and its neighbours can stand in for it."""
    irregular: Flags
    """It is part of an abnormal rhythm."""
    gap: Flags
    """It is a pause, or hides beats."""


def find_miscounts(length_ms: FloatArray, clear: Flags) -> Miscounts:
    """Find missed and extra beats. The mended interval must fit both neighbours.

    `clear` flags the intervals in which the ECG shows normal complexes with nothing between.
    """
    suspect = _suspects(length_ms) & ~_chaotic(length_ms)
    before, after, later = (_neighbour(length_ms, step) for step in (-1, 1, 2))
    missed = suspect & _fits(length_ms / 2, before, after) & ~_own_slowing(length_ms, clear)
    # The pause between two early beats is twice both of its neighbours too.
    missed &= (before > _BETWEEN_EARLY * _neighbour(length_ms, -2)) | (after > _BETWEEN_EARLY * later)
    joined_ms = length_ms + after
    # In pairs, since in bigeminy every pause is twice the median and both of its neighbours.
    median_ms = running_median(joined_ms / 2, MEDIAN_BEATS)
    extra = (suspect | shifted(suspect, 1)) & _fits(joined_ms, before, later)
    extra &= joined_ms < _LONG * median_ms
    # Two ectopic beats in a row can also fill one normal interval, but a pause follows them.
    sliver = np.minimum(length_ms, after) < _SLIVER_MS
    extra &= sliver | (np.maximum(before, later) < _PAUSE * np.minimum(joined_ms, _PAUSE * median_ms))
    extra[-1] = False
    # A sliver fits with the interval on either side of it. The better fit tells which beat is extra.
    misfit = np.where(extra, np.abs(2 * joined_ms - before - later), np.inf)
    padded = np.pad(misfit, 1, constant_values=np.inf)
    extra &= (misfit < padded[:-2]) & (misfit <= padded[2:])
    real = np.minimum(length_ms, after) >= _INTERPOLATED_MS
    real &= joined_ms > _INTERPOLATED_DELAY * np.maximum(before, later)
    missed &= (length_ms > _GAP * median_ms) & ~extra & ~shifted(extra, -1)
    return Miscounts(missed, extra, extra & real)


def find_faults(
    length_ms: FloatArray, by_hand: Flags, looks: Looks, after_break: Flags, settings: BeatSettings
) -> Faults:
    """Judge intervals in which missed and extra beats are already mended. `by_hand` flags trusted ones."""
    suspect, clear = _suspects(length_ms), looks["clear"]
    min_change = settings.min_change_percent / 100
    earlier, before, after, later = (_neighbour(length_ms, step) for step in (-2, -1, 1, 2))
    dips = length_ms < (1 - min_change) * np.minimum(before, after)
    # An end has one neighbour, so it must also lie under the slope that leads to it.
    dips[[0, -1]] &= length_ms[[0, -1]] < (1 - min_change) * (2 * length_ms[[1, -2]] - length_ms[[2, -3]])
    # A deep breath in speeds the heart over several beats, and no pause follows the fastest.
    dips &= (before > _SLOPING * earlier) | (after > _SLOPING * later)
    # An ordinary interval between two long ones is shorter than both, too.
    median_ms = running_median(length_ms, MEDIAN_BEATS)
    low = dips & (length_ms < (1 - min_change) * median_ms)
    short = low & (suspect | shifted(suspect, 1))
    if short.any() and (low & ~short).any():
        # The plainest ectopic beats raise the thresholds, and so hide the others.
        hidden = _suspects(np.where(short | shifted(short, -1), median_ms, length_ms))
        short |= low & (hidden | shifted(hidden, 1))
    short |= dips & _ends_off_the_curve(length_ms, min_change)
    after_late = short & ((1 - min_change) * before > np.maximum(earlier, after)) & ~shifted(short, -2)
    ends_ectopic = (short & ~after_late) | shifted(after_late, 1)
    paired = ends_ectopic | shifted(ends_ectopic, -1)
    stands_out = length_ms / np.maximum(before, after)
    own = _own_slowing(length_ms, clear)
    long = suspect & (stands_out > _LONG) & ~own
    too_fast, too_slow = _abrupt_runs(length_ms, clear, after_break & looks["has_p"])
    run = too_fast & ~short & ~by_hand
    irregular = run | shifted(run, -1)
    if settings.exclude_fibrillation:
        irregular |= _chaotic(length_ms, looks["no_p"]) | _leaping(length_ms, paired)
    gap = (too_slow | (stands_out > _GAP)) & ~own & ~paired
    return Faults(ends_ectopic | run, paired | long, irregular & ~by_hand, gap)


def find_strays(
    length_ms: FloatArray, bad: Flags, at_break: Flags, looks: Looks, settings: BeatSettings
) -> Flags:
    """Flag the intervals far outside the range of the good ones that adjoin a fault or a break.

    Their neighbours are no guide, so the other checks can pass them. A `clear` one stays if it is a step
    on the way back from a pause.
    """
    good = np.flatnonzero(~bad)
    if len(good) == 0 or not (bad.any() or at_break.any()):
        return np.zeros(len(bad), dtype=bool)
    low_ms, high_ms = (running_quantile(length_ms[good], THRESHOLD_BEATS, share) for share in (0.25, 0.75))
    margin_ms = np.maximum(_STRAY_RANGES * (high_ms - low_ms), settings.min_change_percent / 100 * low_ms)
    far = np.zeros(len(bad), dtype=bool)
    far[good] = (length_ms[good] < low_ms - margin_ms) | (length_ms[good] > high_ms + margin_ms)
    before_ms, after_ms = _neighbour(length_ms, -1), _neighbour(length_ms, 1)
    floor_ms = np.interp(np.arange(len(bad)), good, low_ms)
    far &= ~(looks["clear"] & (length_ms < before_ms) & (length_ms > after_ms) & (after_ms > floor_ms))
    first, stop = true_runs(far)
    by_fault, by_break, sinus = (
        np.add.reduceat(far & flags, first)
        for flags in (shifted(bad, 1) | shifted(bad, -1), at_break, looks["has_p"])
    )
    # A long stretch is a change of heart rate, and so are three beats with the usual P wave.
    count = stop - first
    far[far] = np.repeat(
        ((by_fault > 0) | ((by_break > 0) & (sinus < 3))) & (count <= MEDIAN_BEATS // 2), count
    )
    return far


def _own_slowing(length_ms: FloatArray, clear: Flags) -> Flags:
    """Flag the intervals that are the heart's own even if long.

    It slowed or recovered over several beats, or first sped up over several, as a breath in makes it.
    One that the ECG shows to be clear needs none of these, unless it is long enough for a blocked beat.
    """
    earlier, before, after, later = (_neighbour(length_ms, step) for step in (-2, -1, 1, 2))
    builds, recovers = (
        (near - far > _GRADUAL * (length_ms - far)) & (near < _GAP * far)
        for near, far in ((before, earlier), (after, later))
    )
    follows_breath = (before < _SLOPING * earlier) & (earlier < _SLOPING * _neighbour(length_ms, -3))
    gradual = (builds & (earlier > _LEVEL * later)) | recovers | follows_breath
    stands_out = length_ms / np.maximum(before, after)
    doubled = length_ms > _BLOCKED * (before + after) / 2
    return (
        (stands_out > 1) & (before > _LEVEL * later) & ((gradual & (stands_out <= _GAP)) | (clear & ~doubled))
    )


def _ends_off_the_curve(length_ms: FloatArray, min_change: float) -> Flags:
    """Flag intervals that end well before the cubic through the four beats around, and have a pause after.

    Slow, deep breathing hides such a beat from thresholds on change, but its own swing is smooth.
    """
    before, after, later = (_neighbour(length_ms, step) for step in (-1, 1, 2))
    early_ms = (before - 3 * length_ms + 3 * after - later) / 6
    usual_ms = running_quantile(np.abs(early_ms), THRESHOLD_BEATS, _CURVE_SHARE)
    return (after > later) & (early_ms > np.maximum(_CURVE_TIMES * usual_ms, min_change * before))


def _suspects(length_ms: FloatArray) -> Flags:
    around = mirrored(length_ms, MEDIAN_BEATS // 2)
    before, after = ([median(end)] * _PAD for end in (around[:MEDIAN_BEATS], around[-MEDIAN_BEATS:]))
    return classify_intervals(np.concatenate([before, length_ms, after]))[_PAD:-_PAD] != Kind.NORMAL


def _neighbour(length_ms: FloatArray, step: int) -> FloatArray:
    """Return the interval `step` places later, mirrored at the ends."""
    return mirrored(length_ms, _PAD)[_PAD + step :][: len(length_ms)]


def _fits(length_ms: FloatArray, before_ms: FloatArray, after_ms: FloatArray) -> Flags:
    return np.maximum(np.abs(length_ms / before_ms - 1), np.abs(length_ms / after_ms - 1)) < _FIT


def _abrupt_runs(length_ms: FloatArray, clear: Flags, unseen_onset: Flags) -> tuple[Flags, Flags]:
    """Return the runs that begin and end with a step, and are far faster or slower than the beats around.

    Breathing can slow the heart in one step, but speeds it up again gradually.
    """
    steps = np.diff(np.log(length_ms))
    usual = running_median(np.abs(steps), THRESHOLD_BEATS)
    cuts = np.flatnonzero(np.abs(steps) > np.clip(_ABRUPT_MEDIANS * usual, *np.log(_ABRUPT)))
    firsts = np.concatenate([[0], cuts + 1])
    counts = np.diff(firsts, append=len(length_ms))
    into, out_of = np.concatenate([[0], steps[cuts]]), np.concatenate([steps[cuts], [0]])
    relative = length_ms / running_median(length_ms, THRESHOLD_BEATS)
    level = np.add.reduceat(relative, firsts) / counts
    brief = counts <= _LONGEST_RUN
    fast = brief & (into <= 0) & (out_of >= 0) & (level < 1 / _LONG)
    # Behind an excluded span the heart may have sped up gradually, as its usual P wave suggests.
    fast &= ~unseen_onset[firsts] | (level < 1 / _GAP)
    slow = brief & (into >= 0) & (out_of <= 0) & (level > _GAP)
    # A step of under a half, to or from an interval that is slow itself, is one stage of a longer slowing.
    for step, beside in ((into, firsts - 1), (-out_of, firsts + counts)):
        slow &= ~((step > 0) & (step < np.log(_GAP)) & (relative.take(beside, mode="clip") > _STILL_SLOW))
    slow &= ~(np.logical_and.reduceat(clear, firsts) & (np.minimum(into, -out_of) < np.log(_BLOCKED)))
    return np.repeat(fast, counts), np.repeat(slow, counts)


def _leaping(length_ms: FloatArray, explained: Flags) -> Flags:
    """Flag where the interval leaps every few beats, as runs of atrial beats make it. A sigh does so once."""
    leaps = (length_ms > _GAP * _neighbour(length_ms, -1)) & ~explained
    return running_share(leaps, _CHAOS_BEATS) > _LEAPING_SHARE


def _chaotic(length_ms: FloatArray, no_p: Flags | bool = False) -> Flags:
    """Flag large changes with no pattern, as in atrial fibrillation. Those from breathing repeat."""
    logs = np.log(length_ms)
    large = running_median(np.abs(np.diff(logs, prepend=logs[0])), _CHAOS_BEATS) > np.where(
        no_p, _CHAOS_CHANGE_NO_P, _CHAOS_CHANGE
    )
    if len(logs) < _CHAOS_BEATS or not large.any():
        return np.zeros(len(logs), dtype=bool)
    # Not the median: in a series that alternates, it jumps between the two values and hides the pattern.
    logs -= ndimage.uniform_filter1d(logs, _CHAOS_BEATS)
    power, *products = (
        ndimage.uniform_filter1d(logs * shifted(logs, lag), _CHAOS_BEATS) for lag in (0, *_CHAOS_LAGS)
    )
    patternless = large & (np.abs(products).max(axis=0) < _CHAOS_CORRELATION * power)
    return running_median(patternless.astype(np.float64), _CHAOS_BEATS) > 0
