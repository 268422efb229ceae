"""Find what is wrong in a series of beat intervals.

The classifier of Lipponen and Tarvainen points at suspects. Each is then checked against its own neighbours,
because deep breathing takes an interval far from the median too, but not away from both sides at once.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from analysis.beats.lipponen import MEDIAN_BEATS, THRESHOLD_BEATS, Kind, classify_intervals
from analysis.beats.running import running_median, running_quantile, shifted
from analysis.settings import BeatSettings
from analysis.signals import FloatArray
from analysis.spans import true_runs

Flags = NDArray[np.bool_]

_PAD = 3
"""The classifier looks this far to either side, so the ends are continued with their local median."""
_FIT = 0.18
"""How closely a halved or joined interval must match its neighbours."""
_PAUSE = 1.1
"""The pause after ectopic beats is at least this much longer than a normal interval."""
_SLIVER_MS = 280.0
"""One of the beats that bound so short an interval is seldom real."""
_LONG = 1.3
"""Breathing does not lengthen one interval by this much over both of its neighbours."""
_GAP = 1.5
"""An interval this many times its neighbours may hide a beat."""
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

_CHAOS_BEATS = 61
_CHAOS_CHANGE = 0.1
"""The median change between intervals, as a share of them. It is about 0.2 in atrial fibrillation."""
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


def find_miscounts(length_ms: FloatArray) -> Miscounts:
    """Find missed and extra beats. The mended interval must fit both neighbours."""
    suspect = _suspects(length_ms) & ~_chaotic(length_ms)
    before, after, later = (_neighbour(length_ms, step) for step in (-1, 1, 2))
    missed = suspect & _fits(length_ms / 2, before, after)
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


def find_faults(length_ms: FloatArray, by_hand: Flags, settings: BeatSettings) -> Faults:
    """Judge intervals in which missed and extra beats are already mended. `by_hand` flags trusted ones."""
    suspect = _suspects(length_ms)
    min_change = settings.min_change_percent / 100
    earlier, before, after = (_neighbour(length_ms, step) for step in (-2, -1, 1))
    dips = length_ms < (1 - min_change) * np.minimum(before, after)
    # An end has one neighbour, so it must also lie under the slope that leads to it.
    dips[[0, -1]] &= length_ms[[0, -1]] < (1 - min_change) * (2 * length_ms[[1, -2]] - length_ms[[2, -3]])
    short = dips & (suspect | shifted(suspect, 1))
    # An ordinary interval between two long ones is shorter than both, too.
    short &= length_ms < (1 - min_change) * running_median(length_ms, MEDIAN_BEATS)
    short |= dips & _ends_off_the_curve(length_ms, min_change)
    after_late = short & ((1 - min_change) * before > np.maximum(earlier, after)) & ~shifted(short, -2)
    ends_ectopic = (short & ~after_late) | shifted(after_late, 1)
    paired = ends_ectopic | shifted(ends_ectopic, -1)
    stands_out = length_ms / np.maximum(before, after)
    long = suspect & (stands_out > _LONG)
    too_fast, too_slow = _abrupt_runs(length_ms)
    run = too_fast & ~short & ~by_hand
    irregular = run | shifted(run, -1)
    if settings.exclude_fibrillation:
        irregular |= _chaotic(length_ms)
    gap = (too_slow | (stands_out > _GAP)) & ~paired
    return Faults(ends_ectopic | run, paired | long, irregular & ~by_hand, gap)


def find_strays(length_ms: FloatArray, bad: Flags, at_break: Flags, settings: BeatSettings) -> Flags:
    """Flag the intervals far outside the range of the good ones that adjoin a fault or a break.

    Their neighbours are no guide, so the other checks can pass them.
    """
    good = np.flatnonzero(~bad)
    if len(good) == 0 or not (bad.any() or at_break.any()):
        return np.zeros(len(bad), dtype=bool)
    low_ms, high_ms = (running_quantile(length_ms[good], THRESHOLD_BEATS, share) for share in (0.25, 0.75))
    margin_ms = np.maximum(_STRAY_RANGES * (high_ms - low_ms), settings.min_change_percent / 100 * low_ms)
    far = np.zeros(len(bad), dtype=bool)
    far[good] = (length_ms[good] < low_ms - margin_ms) | (length_ms[good] > high_ms + margin_ms)
    first, stop = true_runs(far)
    touches = np.add.reduceat(far & (at_break | shifted(bad, 1) | shifted(bad, -1)), first)
    # A long stretch is a change of heart rate.
    far[far] = np.repeat((touches > 0) & (stop - first <= MEDIAN_BEATS // 2), stop - first)
    return far


def _ends_off_the_curve(length_ms: FloatArray, min_change: float) -> Flags:
    """Flag intervals that end well before the cubic through the four beats around, and have a pause after.

    Slow, deep breathing hides such a beat from thresholds on change, but its own swing is smooth.
    """
    before, after, later = (_neighbour(length_ms, step) for step in (-1, 1, 2))
    early_ms = (before - 3 * length_ms + 3 * after - later) / 6
    usual_ms = running_quantile(np.abs(early_ms), THRESHOLD_BEATS, _CURVE_SHARE)
    return (after > later) & (early_ms > np.maximum(_CURVE_TIMES * usual_ms, min_change * before))


def _suspects(length_ms: FloatArray) -> Flags:
    ends_ms = tuple(running_median(length_ms, MEDIAN_BEATS)[[0, -1]])
    return classify_intervals(np.pad(length_ms, _PAD, constant_values=ends_ms))[_PAD:-_PAD] != Kind.NORMAL


def _neighbour(length_ms: FloatArray, step: int) -> FloatArray:
    """Return the interval `step` places later, mirrored at the ends."""
    return np.pad(length_ms, _PAD, mode="reflect")[_PAD + step :][: len(length_ms)]


def _fits(length_ms: FloatArray, before_ms: FloatArray, after_ms: FloatArray) -> Flags:
    return np.maximum(np.abs(length_ms / before_ms - 1), np.abs(length_ms / after_ms - 1)) < _FIT


def _abrupt_runs(length_ms: FloatArray) -> tuple[Flags, Flags]:
    """Return the runs that begin and end with a step, and are far faster or slower than the beats around.

    Breathing can slow the heart in one step, but speeds it up again gradually.
    """
    steps = np.diff(np.log(length_ms))
    usual = running_median(np.abs(steps), THRESHOLD_BEATS)
    cuts = np.flatnonzero(np.abs(steps) > np.clip(_ABRUPT_MEDIANS * usual, *np.log(_ABRUPT)))
    firsts = np.concatenate([[0], cuts + 1])
    counts = np.diff(firsts, append=len(length_ms))
    into, out_of = np.concatenate([[0], steps[cuts]]), np.concatenate([steps[cuts], [0]])
    level = np.add.reduceat(length_ms / running_median(length_ms, THRESHOLD_BEATS), firsts) / counts
    brief = counts <= _LONGEST_RUN
    fast = brief & (into <= 0) & (out_of >= 0) & (level < 1 / _LONG)
    slow = brief & (into >= 0) & (out_of <= 0) & (level > _GAP)
    return np.repeat(fast, counts), np.repeat(slow, counts)


def _chaotic(length_ms: FloatArray) -> Flags:
    """Flag large changes with no pattern, as in atrial fibrillation. Those from breathing repeat."""
    logs = np.log(length_ms)
    large = running_median(np.abs(np.diff(logs, prepend=logs[0])), _CHAOS_BEATS) > _CHAOS_CHANGE
    if len(logs) < _CHAOS_BEATS or not large.any():
        return np.zeros(len(logs), dtype=bool)
    # Not the median: in a series that alternates, it jumps between the two values and hides the pattern.
    logs -= ndimage.uniform_filter1d(logs, _CHAOS_BEATS)
    power, *products = (
        ndimage.uniform_filter1d(logs * shifted(logs, lag), _CHAOS_BEATS) for lag in (0, *_CHAOS_LAGS)
    )
    patternless = large & (np.abs(products).max(axis=0) < _CHAOS_CORRELATION * power)
    return running_median(patternless.astype(np.float64), _CHAOS_BEATS) > 0
