"""Correlations on plain arrays. A pair with a missing value is left out."""

from dataclasses import replace
from math import exp, lgamma, sqrt
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from analysis.signals import FloatArray
from analysis.stats.describe import complete_pairs, is_constant, merge_near_ties, rounding_error
from analysis.stats.results import Correlation

_Method = Literal["pearson", "spearman", "repeated_measures"]

_SPEARMAN_VARIANCE = 1.06
"""The variance of Fisher's z is this much greater for ranks (Fieller, Hartley and Pearson 1957)."""
_NAMES = ("the first variable", "the second variable")


def pearson(
    x: ArrayLike, y: ArrayLike, confidence: float = 0.95, names: tuple[str, str] = _NAMES
) -> Correlation:
    """Return Pearson's r, with the interval from Fisher's z. `names` word the reason if there is no r."""
    a, b = complete_pairs(x, y)
    if reason := _obstacle(a, b, names):
        return Correlation("pearson", a.size, note=reason)
    return _correlate("pearson", a - a.mean(), b - b.mean(), a.size - 2, confidence)


def spearman(
    x: ArrayLike, y: ArrayLike, confidence: float = 0.95, names: tuple[str, str] = _NAMES
) -> Correlation:
    """Return Spearman's ρ, with p from the t distribution, as SPSS gives it.

    Departure: p is at least 2/n!, the chance that n ranks fall in the same or the reverse order. The t
    distribution gives 0 there, even for three people.
    """
    a, b = complete_pairs(x, y)
    if reason := _obstacle(a, b, names):
        return Correlation("spearman", a.size, note=reason)
    a, b = (stats.rankdata(merge_near_ties(values, rounding_error(values))) for values in (a, b))
    if reason := _obstacle(a, b, names):
        return Correlation("spearman", a.size, note=reason)
    result = _correlate("spearman", a - a.mean(), b - b.mean(), a.size - 2, confidence)
    if result.low is not None and result.low == result.high:
        result = replace(result, low=None, high=None, note="ranks in perfect order give no interval")
    least_p = 2 * exp(-lgamma(a.size + 1))
    return replace(result, p=least_p) if result.p is not None and result.p < least_p else result


def repeated_measures(
    x: ArrayLike, y: ArrayLike, people: ArrayLike, confidence: float = 0.95, names: tuple[str, str] = _NAMES
) -> Correlation:
    """Return the correlation within people (Bakdash and Marusich 2017). `people` says whose each pair is.

    It is the correlation of the values about each person's own means. That equals the ANCOVA of pingouin's
    `rm_corr`, with no column per person. A person with a single pair adds nothing.
    """
    a, b = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    person = pd.factorize(np.asarray(people))[0]
    kept = np.isfinite(a) & np.isfinite(b)
    kept &= np.bincount(person, weights=kept)[person] > 1
    a, b, person = a[kept], b[kept], pd.factorize(person[kept])[0]
    counts = np.bincount(person)
    df = a.size - counts.size - 1
    if df < 1:
        return Correlation(
            "repeated_measures", a.size, note="too few people have two or more pairs of values"
        )
    within = [values - (np.bincount(person, weights=values) / counts)[person] for values in (a, b)]
    for name, values, deviations in zip(names, (a, b), within, strict=True):
        if np.abs(deviations).max() <= rounding_error(values):
            return Correlation("repeated_measures", a.size, note=f"{name} is constant within each person")
    return _correlate("repeated_measures", within[0], within[1], df, confidence)


def _obstacle(a: FloatArray, b: FloatArray, names: tuple[str, str]) -> str:
    if a.size < 3:
        return f"a correlation needs at least 3 pairs of values, but has {a.size}"
    constant = [name for name, values in zip(names, (a, b), strict=True) if is_constant(values)]
    return f"{constant[0]} is constant" if constant else ""


def _correlate(method: _Method, a: FloatArray, b: FloatArray, df: int, confidence: float) -> Correlation:
    """Correlate deviations from the mean."""
    a, b = a / np.abs(a).max(), b / np.abs(b).max()
    r = float(np.clip(a @ b / sqrt((a @ a) * (b @ b)), -1, 1))
    result = Correlation(method, a.size, r, df, p=float(special.betainc(df / 2, 0.5, (1 - r) * (1 + r))))
    if df < 2:
        return replace(result, note="too few values for an interval")
    if abs(r) == 1:
        return replace(result, low=r, high=r)
    variance = (_SPEARMAN_VARIANCE if method == "spearman" else 1) / (df - 1)
    reach = special.ndtri((1 + confidence) / 2) * sqrt(variance)
    low, high = np.tanh(np.arctanh(r) + np.array([-reach, reach])).tolist()
    return replace(result, low=low, high=high)
