"""The Shapiro–Wilk test, by the approximations of Royston (1992), as in R and SciPy."""

from collections.abc import Sequence
from math import asin, exp, log, pi, sqrt

import numpy as np
from scipy import special

from analysis.signals import FloatArray
from analysis.stats.describe import rounding_error
from analysis.stats.results import StatTest

_MOST = 5000
"""The approximation of p was fitted up to this many values."""
_OUTERMOST = (
    (-2.706056, 4.434685, -2.071190, -0.147981, 0.221157, 0),
    (-3.582633, 5.682633, -1.752461, -0.293762, 0.042981, 0),
)
"""What is added to the two greatest weights, as polynomials in 1/√n."""


def check_normality(samples: Sequence[FloatArray]) -> StatTest:
    """Test the samples' residuals, each about its own mean."""
    usable = [sample for sample in samples if sample.size > 1]
    if (n := sum(sample.size for sample in usable)) < 3:
        return StatTest("shapiro", note="the test needs at least 3 residuals")
    residuals = np.sort(np.concatenate([sample - sample.mean() for sample in usable]))
    if np.ptp(residuals) <= rounding_error(*usable):
        return StatTest("shapiro", n=n, note="the values are constant within each cell")
    residuals /= np.ptp(residuals)
    w = min(float((_weights(n) @ residuals) ** 2 / (residuals @ residuals)), 1.0)
    note = f"p is approximate above {_MOST} values" if n > _MOST else ""
    return StatTest("shapiro", statistic=w, p=_p(w, n), statistic_name="W", n=n, note=note)


def _weights(n: int) -> FloatArray:
    scores = special.ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    weights = np.asarray(scores / np.linalg.norm(scores))
    if n > 3:
        ends = np.array([np.polyval(each, n**-0.5) for each in _OUTERMOST[: 1 + (n > 5)]])
        ends -= weights[: ends.size]
        inner = weights[ends.size : -ends.size]
        weights = np.r_[-ends, inner * sqrt((1 - 2 * ends @ ends) / (inner @ inner)), ends[::-1]]
    return weights


def _p(w: float, n: int) -> float:
    if w == 1:
        return 1.0
    if n == 3:
        return max(6 / pi * asin(sqrt(w)) - 2, 0.0)
    if n <= 11:
        y = -log(0.459 * n - 2.273 - log(1 - w))
        mean = np.polyval((-6.714e-4, 0.025054, -0.39978, 0.544), n)
        sd = exp(np.polyval((-0.0020322, 0.062767, -0.77857, 1.3822), n))
    else:
        y = log(1 - w)
        mean = np.polyval((0.0038915, -0.083751, -0.31082, -1.5861), log(n))
        sd = exp(np.polyval((0.0030302, -0.082676, -0.4803), log(n)))
    return float(special.ndtr((mean - y) / sd))
