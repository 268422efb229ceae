"""Intervals of effect sizes, by inverting the noncentral t and F distributions (Steiger 2004)."""

from collections.abc import Callable
from math import exp, isfinite, lgamma, sqrt

from scipy import special

_NORMAL_FROM_T = 1e3
"""Beyond this t or √F, SciPy's noncentral series are slow. The numerator's own error is then under 0.1 % of
the statistic, so a closed form takes over."""


def hedges_correction(df: float) -> float:
    """Return the exact factor that removes the bias of Cohen's d (Hedges 1981)."""
    return exp(lgamma(df / 2) - lgamma((df - 1) / 2)) / sqrt(df / 2)


def noncentrality_interval(t: float, df: float, confidence: float) -> tuple[float, float]:
    """Return the interval of the noncentrality of t. A standardized difference is a multiple of it."""
    if t < 0:
        low, high = noncentrality_interval(-t, df, confidence)
        return -high, -low
    tail = (1 - confidence) / 2
    if t > _NORMAL_FROM_T:
        low, high = _ratio_of_sds(df, tail)
        return t * low, t * high

    def below(noncentrality: float) -> float:
        share = float(special.nctdtr(df, noncentrality, t))
        return share if isfinite(share) else float(noncentrality < t)  # SciPy gives NaN far out in the tails.

    reach = 6 * sqrt(1 + t * t / (2 * df))
    return _solve(below, 1 - tail, t - reach, t + reach), _solve(below, tail, t - reach, t + reach)


def eta_squared_interval(f: float, df1: float, df2: float, confidence: float) -> tuple[float, float]:
    """Return the two-sided interval of partial η², as λ / (λ + df1 + df2 + 1) (Smithson 2001).

    The sample's partial η² is biased upward, and can lie above that interval when df1 is large or F is small.
    The limits are then put on its own scale, λ / (λ + df2), and the upper one is at least the estimate.
    """
    tail = (1 - confidence) / 2
    if f > _NORMAL_FROM_T**2:
        low, high = (f * df1 * ratio**2 for ratio in _ratio_of_sds(df2, tail))
    else:

        def below(noncentrality: float) -> float:
            share = float(special.ncfdtr(df1, df2, noncentrality, f))
            return share if isfinite(share) else float(noncentrality < f * df1)

        most = (sqrt(f * df1) + 6 * sqrt(1 + f * df1 / (2 * df2))) ** 2
        low, high = (_solve(below, share, 0, most) if below(0) > share else 0.0 for share in (1 - tail, tail))
    estimate = f * df1 / (f * df1 + df2)
    rest = df1 + df2 + 1 if estimate <= high / (high + df1 + df2 + 1) else df2
    return min(estimate, low / (low + rest)), max(estimate, high / (high + rest))


def _ratio_of_sds(df: float, tail: float) -> tuple[float, float]:
    """Return the interval of a sample's SD over the population's."""
    return sqrt(special.chdtri(df, 1 - tail) / df), sqrt(special.chdtri(df, tail) / df)


def _solve(function: Callable[[float], float], target: float, low: float, high: float) -> float:
    """Return where a falling function meets the target, by false position with the Illinois rule."""
    at_low, at_high = function(low) - target, function(high) - target
    while abs(at_high) > 1e-13 and abs(high - low) > 1e-12 * max(abs(high), 1):
        guess = high - at_high * (high - low) / (at_high - at_low)
        at_guess = function(guess) - target
        low, at_low = (high, at_high) if at_guess * at_high < 0 else (low, at_low / 2)
        high, at_high = guess, at_guess
    return high
