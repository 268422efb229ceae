"""The beat classifier of Lipponen and Tarvainen (2019), J Med Eng Technol 43:173, on whole arrays.

It gives the classes of neurokit2's `signal_fixpeaks`, which walks through the beats one by one and has no
way to bound its thresholds.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from analysis.beats.running import running_median, running_quantile, shifted
from analysis.signals import FloatArray

MEDIAN_BEATS = 11
THRESHOLD_BEATS = 91
_QUARTILE_DEVIATIONS = 5.2
_ECTOPIC_SLOPE, _ECTOPIC_OFFSET = 0.13, 0.17
_FAR_FROM_MEDIAN = 3.0

_MEDIANS = 3.0
"""For Gaussian changes the published threshold is 3.2 times their median size."""
_BOUNDS = (0.05, 0.3)
"""The least and greatest threshold, as shares of the local median interval."""
_COUPLING_MS = 600.0
"""Frequent ectopic beats come within this of a normal one. A slow heart may swing more before that."""


class Kind(IntEnum):
    """An interval's class. ECTOPIC marks the second of the two intervals around the beat."""

    NORMAL = 0
    ECTOPIC = 1
    LONG_OR_SHORT = 2
    MISSED = 3
    EXTRA = 4


@dataclass(frozen=True)
class _Scaled:
    values: FloatArray
    threshold_ms: FloatArray


def classify_intervals(length_ms: FloatArray, *, bounded: bool = True) -> NDArray[np.intp]:
    """Return the `Kind` of each interval.

    The published thresholds follow the spread of the changes' sizes. That falls to nothing in a very even
    rhythm, and grows past every ectopic beat where they are frequent. `bounded` keeps them from both.
    """
    median_ms = running_median(length_ms, MEDIAN_BEATS)
    off_ms = length_ms - median_ms
    change = _scale(np.diff(length_ms, prepend=length_ms[0]), median_ms, bounded).values
    off = _scale(np.where(off_ms < 0, 2 * off_ms, off_ms), median_ms, bounded)
    before, after, later = (shifted(change, step) for step in (-1, 1, 2))

    boundary = _ECTOPIC_SLOPE * np.abs(change) + _ECTOPIC_OFFSET
    ectopic = (change > 1) & (np.maximum(before, after) < -boundary)
    ectopic |= (change < -1) & (np.minimum(before, after) > boundary)
    jump = (np.abs(change) > 1) & ~ectopic
    examined = jump | shifted(jump & (np.abs(after) < np.abs(later)), -1)
    long = examined & (change > 1) & (np.minimum(after, later) < -1)
    short = examined & (change < -1) & (np.maximum(after, later) > 1)
    missed = long & (np.abs(length_ms / 2 - median_ms) < off.threshold_ms)
    extra = short & (np.abs(length_ms + shifted(length_ms, 1) - median_ms) < off.threshold_ms)
    uneven = long | short | (examined & (np.abs(off.values) > _FAR_FROM_MEDIAN))
    return np.select(
        [ectopic, extra, missed, uneven],
        [Kind.ECTOPIC, Kind.EXTRA, Kind.MISSED, Kind.LONG_OR_SHORT],
        Kind.NORMAL,
    )


def _scale(values_ms: FloatArray, median_ms: FloatArray, bounded: bool) -> _Scaled:
    size_ms = np.abs(values_ms)
    low_ms, high_ms = (running_quantile(size_ms, THRESHOLD_BEATS, share) for share in (0.25, 0.75))
    threshold_ms = _QUARTILE_DEVIATIONS * (high_ms - low_ms) / 2
    if bounded:
        threshold_ms = np.maximum(threshold_ms, _MEDIANS * running_median(size_ms, THRESHOLD_BEATS))
        greatest_ms = np.maximum(_BOUNDS[1] * median_ms, median_ms - _COUPLING_MS)
        threshold_ms = np.clip(threshold_ms, _BOUNDS[0] * median_ms, greatest_ms)
    scaled = np.divide(values_ms, threshold_ms, out=np.zeros(len(values_ms)), where=threshold_ms > 0)
    return _Scaled(scaled, threshold_ms)
