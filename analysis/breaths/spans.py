"""Excluded spans, to and from masks over samples."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from analysis.signals import Exclusion

Mask = NDArray[np.bool_]


def find_runs(mask: Mask) -> NDArray[np.intp]:
    """Return one row of (first, stop) indices for each run of true values."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def keep_long_runs(mask: Mask, min_samples: float) -> Mask:
    """Return the mask without its runs of fewer than `min_samples`."""
    runs = find_runs(mask)
    kept = np.zeros(len(mask), dtype=bool)
    for first, stop in runs[runs[:, 1] - runs[:, 0] >= min_samples]:
        kept[first:stop] = True
    return kept


def spans_of(mask: Mask, rate_hz: float, duration_s: float, reason: str) -> list[Exclusion]:
    """Return each run of true samples as an excluded span."""
    return [
        Exclusion(first / rate_hz, min(stop / rate_hz, duration_s), reason)
        for first, stop in find_runs(mask).tolist()
    ]


def covered_s(spans: Iterable[Exclusion], start_s: float, end_s: float) -> float:
    """Return the time between the bounds that lies in at least one span."""
    total_s, reached_s = 0.0, start_s
    for span in sorted(spans):
        until_s = min(span.end_s, end_s)
        total_s += max(until_s - max(span.start_s, reached_s), 0)
        reached_s = max(reached_s, until_s)
    return total_s
