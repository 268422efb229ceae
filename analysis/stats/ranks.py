"""Rank tests on plain arrays. They stand in where residuals are not normal.

As in R, p is exact for samples under 50 with no ties, and otherwise from the normal approximation with a
continuity correction. SciPy has the same tests, but `scipy.stats` takes as long to load as all else that
`study stats` does.
"""

from collections.abc import Sequence
from functools import cache
from math import sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analysis.signals import FloatArray
from analysis.stats.describe import complete_pairs, drop_missing, is_constant, rank, rounding_error
from analysis.stats.results import StatTest
from analysis.stats.samples import SAMPLE_NAMES, too_few, too_few_pairs

_EXACT_BELOW = 50
_CONSTANT = "the values are constant"


def mann_whitney(first: ArrayLike, second: ArrayLike, names: tuple[str, str] = SAMPLE_NAMES) -> StatTest:
    """Compare two independent samples. U counts the pairs in which the first sample's value is greater."""
    x, y = drop_missing(first), drop_missing(second)
    both = np.concatenate([x, y])
    if reason := too_few([x, y], names) or (_CONSTANT if is_constant(both) else ""):
        return StatTest("mann_whitney", n=both.size, note=reason)
    ranks, pairs = rank(both), x.size * y.size
    u = float(ranks[: x.size].sum()) - x.size * (x.size + 1) / 2
    if max(x.size, y.size) < _EXACT_BELOW and np.unique(ranks).size == both.size:
        p = _exact_p(u, _counts_of_u(x.size, y.size))
    else:
        p = _normal_p(u - pairs / 2, pairs * ranks.var(ddof=1) / both.size)
    return StatTest(
        "mann_whitney",
        statistic=u,
        p=p,
        effect_size=2 * u / pairs - 1,
        effect_size_name="rank-biserial r",
        statistic_name="U",
        n=both.size,
    )


def wilcoxon(first: ArrayLike, second: ArrayLike) -> StatTest:
    """Compare paired values. V sums the ranks of the positive differences; zero differences are left out."""
    x, y = complete_pairs(first, second)
    if x.size < 2:
        return StatTest("wilcoxon", n=x.size, note=too_few_pairs(x.size))
    change, tolerance = x - y, rounding_error(x, y)
    change = change[np.abs(change) > tolerance]
    if not change.size:
        return StatTest("wilcoxon", n=x.size, note="each person's values are constant")
    ranks = rank(np.abs(change), tolerance)
    v, most = float(ranks[change > 0].sum()), float(ranks.sum())
    if x.size < _EXACT_BELOW and np.unique(ranks).size == x.size:
        p = _exact_p(v, _counts_of_v(x.size))
    else:
        p = _normal_p(v - most / 2, float(ranks @ ranks) / 4)
    return StatTest(
        "wilcoxon",
        statistic=v,
        p=p,
        effect_size=2 * v / most - 1,
        effect_size_name="rank-biserial r",
        statistic_name="V",
        n=x.size,
    )


def kruskal(samples: Sequence[FloatArray], names: Sequence[str]) -> StatTest:
    """Compare several independent samples (Kruskal–Wallis)."""
    everyone = np.concatenate(samples)
    if reason := too_few(samples, names) or (_CONSTANT if is_constant(everyone) else ""):
        return StatTest("kruskal", n=everyone.size, note=reason)
    ranks = rank(everyone) - (everyone.size + 1) / 2
    parts = np.split(ranks, np.cumsum([sample.size for sample in samples])[:-1])
    h = float(sum(part.sum() ** 2 / part.size for part in parts) / ranks.var(ddof=1))
    return StatTest(
        "kruskal",
        statistic=h,
        df1=len(samples) - 1,
        p=float(special.chdtrc(len(samples) - 1, h)),
        effect_size=h / (everyone.size - 1),
        effect_size_name="rank ε²",
        statistic_name="H",
        n=everyone.size,
    )


def friedman(values: FloatArray) -> StatTest:
    """Compare three or more sessions, given a row per person and a column per session."""
    n, sessions = values.shape
    if n < 2:
        return StatTest("friedman", n=n, note="the test needs at least 2 people who have every session")
    if np.ptp(values, axis=1).max() <= rounding_error(values):
        return StatTest("friedman", n=n, note="each person's values are constant")
    ranks = np.array([rank(row, rounding_error(values)) for row in values]) - (sessions + 1) / 2
    chi2 = float((sessions - 1) * np.sum(ranks.sum(axis=0) ** 2) / np.sum(ranks**2))
    return StatTest(
        "friedman",
        statistic=chi2,
        df1=sessions - 1,
        p=float(special.chdtrc(sessions - 1, chi2)),
        effect_size=chi2 / (n * (sessions - 1)),
        effect_size_name="Kendall's W",
        statistic_name="χ²",
        n=n,
    )


def _exact_p(statistic: float, counts: FloatArray) -> float:
    nearer = min(round(statistic), len(counts) - 1 - round(statistic))
    return min(1.0, float(2 * counts[: nearer + 1].sum() / counts.sum()))


def _normal_p(deviation: float, variance: float) -> float:
    return float(2 * special.ndtr(-max(abs(deviation) - 0.5, 0) / sqrt(variance)))


@cache
def _counts_of_u(first: int, second: int) -> FloatArray:
    """Return how many orders of two samples give each U: the Gaussian binomial coefficient."""
    counts = [1] + [0] * (first * second)
    for size in range(1, first + 1):
        for u in range(len(counts) - 1, second + size - 1, -1):
            counts[u] -= counts[u - second - size]
        for u in range(size, len(counts)):
            counts[u] += counts[u - size]
    return np.array(counts, dtype=float)


@cache
def _counts_of_v(n: int) -> FloatArray:
    """Return how many ways of signing n ranks give each V."""
    counts = np.ones(1)
    for size in range(1, n + 1):
        counts = np.pad(counts, (0, size)) + np.pad(counts, (size, 0))
    return counts
