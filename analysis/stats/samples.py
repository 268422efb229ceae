"""t-tests and checks on plain arrays. Missing values are left out, and differences are first minus second."""

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analysis.settings.statistics import StatsSettings
from analysis.signals import FloatArray
from analysis.stats.describe import complete_pairs, drop_missing, rounding_error, summarize
from analysis.stats.effect_sizes import hedges_correction, noncentrality_interval
from analysis.stats.results import StatTest, TwoSamples

SAMPLE_NAMES = ("the first sample", "the second sample")


def compare_independent(
    first: ArrayLike, second: ArrayLike, settings: StatsSettings, names: tuple[str, str] = SAMPLE_NAMES
) -> TwoSamples:
    """Run Levene's test and both t-tests, with Hedges' g. `names` word the reason if a sample is too small.

    Where Levene's test cannot run, nothing speaks for equal variances, so Welch's t is the one to print.
    """
    x, y = drop_missing(first), drop_missing(second)
    levene = check_variances([x, y], names)
    reason = too_few([x, y], names)
    if not reason and max(np.ptp(x), np.ptp(y)) <= rounding_error(x, y):
        reason = "the values are constant within each group"
    if reason:
        student, welch = (StatTest(test, n=x.size + y.size, note=reason) for test in ("student_t", "welch_t"))
    else:
        student, welch = _independent_t(x, y, settings.confidence)
    equal = levene.ran and not levene.significant(settings.alpha)
    use_student = equal if settings.t_test == "levene" else settings.t_test == "student"
    student, welch = replace(student, preferred=use_student), replace(welch, preferred=not use_student)
    return TwoSamples(summarize(x), summarize(y), levene, student, welch)


def compare_paired(first: ArrayLike, second: ArrayLike, settings: StatsSettings) -> StatTest:
    """Run the paired t-test on the complete pairs, with d_z: the mean difference over its SD."""
    x, y = complete_pairs(first, second)
    n, change = x.size, x - y
    if n < 2:
        return StatTest("paired_t", n=n, note=too_few_pairs(n))
    if np.ptp(change) <= rounding_error(x, y):
        return StatTest("paired_t", n=n, note="the difference is constant: it is the same for everyone")
    mean, error = float(change.mean()), float(change.std(ddof=1)) / sqrt(n)
    result = t_test("paired_t", mean, error, n - 1, n, settings.confidence)
    return _with_effect_size(result, "d_z", mean / error, n - 1, 1 / sqrt(n), settings.confidence)


def check_variances(samples: Sequence[FloatArray], names: Sequence[str]) -> StatTest:
    """Run Levene's test on means, as SPSS does."""
    n = sum(sample.size for sample in samples)
    if reason := too_few(samples, names):
        return StatTest("levene", n=n, note=reason)
    distances = [np.abs(sample - sample.mean()) for sample in samples]
    if max(map(np.ptp, distances)) <= rounding_error(*samples):
        return StatTest("levene", n=n, note="the distance from the mean is constant within each group")
    df1, df2, mean = len(samples) - 1, n - len(samples), np.concatenate(distances).mean()
    between = sum(each.size * (each.mean() - mean) ** 2 for each in distances)
    f = float(between / df1 / (sum(each.size * each.var() for each in distances) / df2))
    p = float(special.fdtrc(df1, df2, f))
    return StatTest("levene", statistic=f, df1=df1, df2=df2, p=p, statistic_name="F", n=n)


def too_few(samples: Sequence[FloatArray], names: Sequence[str]) -> str:
    """Return the reason why these samples are too small to compare, or "" if they are not."""
    short = [
        f"{name} has {'only one person' if sample.size else 'nobody'} with a value"
        for sample, name in zip(samples, names, strict=True)
        if sample.size < 2
    ]
    return f"{' and '.join(short)}; the test needs at least 2" if short else ""


def too_few_pairs(n: int) -> str:
    """Return the reason why fewer than two pairs cannot be tested."""
    return f"{'only one person' if n else 'nobody'} has both values; the test needs at least 2"


def _independent_t(x: FloatArray, y: FloatArray, confidence: float) -> tuple[StatTest, StatTest]:
    n, difference = x.size + y.size, float(x.mean() - y.mean())
    var_x, var_y = float(x.var(ddof=1)), float(y.var(ddof=1))
    per_sd = sqrt(1 / x.size + 1 / y.size)
    pooled_error = per_sd * sqrt(((x.size - 1) * var_x + (y.size - 1) * var_y) / (n - 2))
    student = t_test("student_t", difference, pooled_error, n - 2, n, confidence)
    per_t = per_sd * hedges_correction(n - 2)
    student = _with_effect_size(student, "Hedges' g", difference / pooled_error, n - 2, per_t, confidence)

    variance = var_x / x.size + var_y / y.size
    share = var_x / x.size / variance
    welch_df = 1 / (share**2 / (x.size - 1) + (1 - share) ** 2 / (y.size - 1))
    welch = replace(
        t_test("welch_t", difference, sqrt(variance), welch_df, n, confidence),
        effect_size=student.effect_size,
        effect_size_name=student.effect_size_name,
        effect_size_low=student.effect_size_low,
        effect_size_high=student.effect_size_high,
    )
    return student, welch


def t_test(test: str, estimate: float, error: float, df: float, n: int, confidence: float) -> StatTest:
    """Test an estimate against 0, given its standard error."""
    t = estimate / error
    reach = float(special.stdtrit(df, (1 + confidence) / 2)) * error
    return StatTest(
        test,
        statistic=t,
        df1=df,
        p=float(2 * special.stdtr(df, -abs(t))),
        estimate=estimate,
        se=error,
        low=estimate - reach,
        high=estimate + reach,
        statistic_name="t",
        n=n,
    )


def _with_effect_size(
    result: StatTest, name: str, t: float, df: float, per_t: float, confidence: float
) -> StatTest:
    low, high = noncentrality_interval(t, df, confidence)
    return replace(
        result,
        effect_size=t * per_t,
        effect_size_name=name,
        effect_size_low=low * per_t,
        effect_size_high=high * per_t,
    )
