"""Correlations on plain arrays, through pingouin. A pair with a missing value is left out."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from math import exp, lgamma, sqrt
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from analysis.signals import FloatArray
from analysis.stats.describe import ROUNDING_ERROR, complete_pairs, is_constant, rank, rounding_error
from analysis.stats.results import Correlation
from analysis.stats.samples import t_test

_Method = Literal["pearson", "spearman", "repeated_measures"]

_SPEARMAN_VARIANCE = 1.06
"""The variance of Fisher's z is this much greater for ranks (Fieller, Hartley and Pearson 1957)."""
_PERFECT, _ALL_DECIMALS = 1e-15, 17
_NAMES = ("the first variable", "the second variable")


def pearson(
    x: ArrayLike, y: ArrayLike, confidence: float = 0.95, names: tuple[str, str] = _NAMES
) -> Correlation:
    """Return Pearson's r, with the interval from Fisher's z. `names` word the reason if there is no r."""
    a, b = complete_pairs(x, y)
    if reason := _obstacle(a, b, names):
        return Correlation("pearson", a.size, note=reason)
    return _correlate("pearson", a, b, a.size - 2, confidence)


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
    a, b = rank(a), rank(b)
    if reason := _obstacle(a, b, names):
        return Correlation("spearman", a.size, note=reason)
    result = _correlate("spearman", a, b, a.size - 2, confidence)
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


def within_series(
    people: Sequence[Sequence[FloatArray]], confidence: float = 0.95, names: tuple[str, str] = _NAMES
) -> Correlation:
    """Return the correlation within series, such as sessions' windows. Each is an array of two rows.

    Each series is centred on its own means. Neighbouring values in one are not independent, but people are,
    so p and the interval come from the jackknife of Fisher's z over people, on people − 1 degrees of freedom.
    """
    series = [[each for each in own if each.shape[1] > 1] for own in people]
    centred = [np.hstack([each - each.mean(axis=1, keepdims=True) for each in own]) for own in series if own]
    n, count = sum(own.shape[1] for own in centred), len(centred)
    if count < 3:
        return Correlation("repeated_measures", n, note="fewer than 3 people have two windows in a session")
    sums = np.array([[x @ x, y @ y, x @ y] for x, y in centred])
    rest = np.array([np.delete(sums, person, axis=0).sum(axis=0) for person in range(count)])
    for row, name in enumerate(names):
        if rest[:, row].min() <= n * rounding_error(*(each[row] for own in series for each in own)) ** 2:
            return Correlation("repeated_measures", n, note=f"{name} is constant within nearly every session")
    r, *others = (float(xy / sqrt(xx * yy)) for xx, yy, xy in (sums.sum(axis=0), *rest))
    if max(map(abs, others)) > 1 - ROUNDING_ERROR or is_constant(z := np.arctanh(others)):
        return Correlation("repeated_measures", n, note="the correlation is the same in everyone, or perfect")
    test = t_test("", float(np.arctanh(r)), sqrt((count - 1) * z.var()), count - 1, count, confidence)
    low, high = np.tanh(np.array([test.low, test.high], dtype=float)).tolist()
    return Correlation("repeated_measures", n, r, count - 1, test.p, low, high)


def _obstacle(a: FloatArray, b: FloatArray, names: tuple[str, str]) -> str:
    if a.size < 3:
        return f"a correlation needs at least 3 pairs of values, but has {a.size}"
    constant = [name for name, values in zip(names, (a, b), strict=True) if is_constant(values)]
    return f"{constant[0]} is constant" if constant else ""


def _correlate(method: _Method, a: FloatArray, b: FloatArray, df: int, confidence: float) -> Correlation:
    import pingouin

    a, b = ((values - values.mean()) / np.ptp(values) for values in (a, b))
    with warnings.catch_warnings():
        # pingouin also computes a power and a Bayes factor, which overflow with many pairs and are not used.
        warnings.simplefilter("ignore")
        found = pingouin.corr(a, b).iloc[0]
    r = float(found["r"])
    if 1 - abs(r) < _PERFECT:
        r = float(np.sign(r))
    # Centring on each person costs degrees of freedom that pingouin cannot know of.
    p = float(
        found["p_val"] if df == a.size - 2 and abs(r) < 1 else special.betainc(df / 2, 0.5, (1 - r) * (1 + r))
    )
    result = Correlation(method, a.size, r, df, p)
    if df < 2:
        return replace(result, note="too few values for an interval")
    if abs(r) == 1:
        return replace(result, low=r, high=r)
    n = 3 + (df - 1) / (_SPEARMAN_VARIANCE if method == "spearman" else 1)
    low, high = pingouin.compute_esci(r, n, n, eftype="r", confidence=confidence, decimals=_ALL_DECIMALS)
    return replace(result, low=float(low), high=float(high))
