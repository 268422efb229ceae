"""The expected periodogram of an evenly sampled series that has gaps.

Zeroing a gap spreads the strong, slow waves into the faster bands, and drawing a line across it loses their
power. So an autoregressive model is fitted to the unbroken stretches alone. The periodogram expected under
that model has two parts: that of the series with each gap at its conditional mean, and that of the variance
which the model leaves in the gaps.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, linalg

from analysis.signals import FloatArray

_DAMPING = 1e-7
"""A share of the variance that is taken as unpredictable. It keeps the model well conditioned."""


@dataclass(frozen=True)
class Gap:
    """Missing samples that lie close enough to depend on each other, and their conditional covariance."""

    index: NDArray[np.intp]
    covariance: FloatArray


def fill_gaps(series: FloatArray, order: int) -> tuple[FloatArray, list[Gap]]:
    """Replace the NaNs of a zero-mean series by their conditional means, and say what remains unknown."""
    if not np.isnan(series).any():
        return series, []
    coefficients, innovation = fit_burg(series, order)
    # Nothing is known past the ends, so they count as gaps too.
    padded = np.pad(series, 2 * order, constant_values=np.nan)
    missing = np.flatnonzero(np.isnan(padded))
    filled = np.nan_to_num(padded)
    precision = np.correlate(coefficients, coefficients, "full")
    pull = np.convolve(filled, precision, "same")
    by_lag = np.append(precision[order:], 0)
    gaps = []
    for group in np.split(missing, np.flatnonzero(np.diff(missing) > order) + 1):
        own = (group >= 2 * order) & (group < 2 * order + len(series))
        if own.any():
            block = by_lag[np.minimum(np.abs(group[:, None] - group), order + 1)]
            factor = linalg.cho_factor(block + _DAMPING**2 * by_lag[0] * np.eye(len(group)))
            filled[group] = -linalg.cho_solve(factor, pull[group])
            covariance = innovation * linalg.cho_solve(factor, np.eye(len(group))[:, own])[own]
            gaps.append(Gap(group[own] - 2 * order, covariance))
    return filled[2 * order : -2 * order], gaps


def unknown_power(gaps: list[Gap], taper: FloatArray, first: int) -> FloatArray:
    """Return what the variance left in the gaps adds to the squared Fourier transform of a tapered segment.

    The segment begins at sample `first`.
    """
    if not gaps:
        return np.zeros(len(taper) // 2 + 1)
    by_lag = np.zeros(len(taper))
    for gap in gaps:
        inside = (gap.index >= first) & (gap.index < first + len(taper))
        index = gap.index[inside] - first
        lag = (index[:, None] - index) % len(taper)
        weighted = gap.covariance[np.ix_(inside, inside)] * np.outer(taper[index], taper[index])
        by_lag += np.bincount(lag.ravel(), weighted.ravel(), len(taper))
    return np.maximum(fft.rfft(by_lag).real, 0)


def fit_burg(series: FloatArray, order: int) -> tuple[FloatArray, float]:
    """Return the model's coefficients and innovation variance, by Burg's method for segments.

    A prediction error that touches a gap is NaN, and drops out.
    """
    coefficients = np.zeros(order + 1)
    coefficients[0] = 1
    variance = innovation = float(np.nanmean(series**2))
    forward = backward = series
    for stage in range(1, order + 1):
        forward, backward = forward[1:], backward[:-1]
        known = ~np.isnan(forward + backward)
        ahead, behind = forward[known], backward[known]
        if len(ahead) < 2 * order or variance == 0:
            break
        reflection = float(
            -2 * (ahead @ behind) / (ahead @ ahead + behind @ behind + 2 * _DAMPING * variance * len(ahead))
        )
        coefficients[: stage + 1] += reflection * coefficients[stage::-1].copy()
        forward, backward = forward + reflection * backward, backward + reflection * forward
        innovation *= 1 - reflection**2
    return coefficients, innovation
