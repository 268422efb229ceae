"""Summaries of a sample, its ranks, and the rule for when its spread is mere rounding error."""

from math import hypot, sqrt

import numpy as np
from numpy.typing import ArrayLike

from analysis.signals import FloatArray
from analysis.stats.results import Summary

ROUNDING_ERROR = 1e-12
"""A spread this small, as a share of the largest value, is left over from arithmetic and is no variation."""
_SMALLEST_SPREAD = 1e-100
"""Squares of smaller spreads can underflow to 0."""


def summarize(values: ArrayLike) -> Summary:
    """Return n, mean, SD and median, leaving out missing values."""
    sample = drop_missing(values)
    if not sample.size:
        return Summary(0, None, None, None)
    mean = float(sample.mean())
    sd = hypot(*(sample - mean).tolist()) / sqrt(sample.size - 1) if sample.size > 1 else None
    return Summary(sample.size, mean, sd, float(np.median(sample)))


def drop_missing(values: ArrayLike) -> FloatArray:
    """Return the finite values."""
    sample = np.asarray(values, dtype=float)
    return sample[np.isfinite(sample)]


def complete_pairs(first: ArrayLike, second: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Return the pairs in which both values are finite."""
    x, y = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    if x.shape != y.shape:
        raise ValueError(f"Paired values must be equal in number, but there are {x.size} and {y.size}.")
    both = np.isfinite(x) & np.isfinite(y)
    return x[both], y[both]


def rounding_error(*samples: FloatArray) -> float:
    """Return the size of the error that arithmetic may have left in these values."""
    largest = max(float(np.abs(sample).max(initial=0.0)) for sample in samples)
    return max(ROUNDING_ERROR * largest, _SMALLEST_SPREAD)


def is_constant(sample: FloatArray) -> bool:
    return float(np.ptp(sample)) <= rounding_error(sample)


def merge_near_ties(values: FloatArray, tolerance: float) -> FloatArray:
    """Make values equal that differ by no more than `tolerance`, so that they share a rank."""
    order = np.argsort(values)
    ordered = values[order]
    starts = np.diff(ordered, prepend=-np.inf) > tolerance
    merged = np.empty_like(values)
    merged[order] = ordered[starts][np.cumsum(starts) - 1]
    return merged


def rank(values: FloatArray, tolerance: float | None = None) -> FloatArray:
    """Return ranks from 1. Values within `tolerance`, by default rounding error, share their mean rank."""
    merged = merge_near_ties(values, rounding_error(values) if tolerance is None else tolerance)
    _, tie, counts = np.unique(merged, return_inverse=True, return_counts=True)
    return np.asarray(np.cumsum(counts) - (counts - 1) / 2)[tie]
