"""The Type III group × session ANOVA, repeated on session, and its simple effects.

The sums of squares have closed forms (Maxwell and Delaney 2004, chapter 12): the group effect is a one-way
ANOVA of each person's mean, and the other two are tests on orthonormal contrasts of the sessions. pingouin's
`mixed_anova` is Type II, which gives another session effect when the groups differ in size.

Each function takes one block per group: a row per person, a column per session, and no missing value.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, special

from analysis.settings.statistics import StatsSettings
from analysis.signals import FloatArray
from analysis.stats.describe import rounding_error
from analysis.stats.effect_sizes import eta_squared_interval
from analysis.stats.results import GROUP, INTERACTION, SESSION, StatTest

_SINGULAR = 1e-12
"""A covariance matrix is singular when its least eigenvalue is this small a share of its greatest."""


@dataclass(frozen=True)
class _Error:
    """An error term. `unusable` is the reason why no F can be formed with it."""

    sum_of_squares: float
    df: int
    unusable: str
    mauchly: StatTest | None = None


def analyse_variance(blocks: Sequence[FloatArray], settings: StatsSettings) -> list[StatTest]:
    """Return the effects that the design has, then Mauchly's test if there are three or more sessions."""
    tests = []
    if len(blocks) > 1:
        means = [block.mean(axis=1, keepdims=True) for block in blocks]
        tests.append(_group_effect(means, _error(means, blocks, "within each group"), settings))
    if blocks[0].shape[1] > 1:
        error = _within_error(blocks)
        tests.append(_session_effect(blocks, error, settings))
        if len(blocks) > 1:
            tests.append(_interaction(blocks, error, settings))
        if error.mauchly:
            tests.append(error.mauchly)
    return tests


def find_simple_effects(
    blocks: Sequence[FloatArray], groups: Sequence[str], sessions: Sequence[str], settings: StatsSettings
) -> list[StatTest]:
    """Test session within each group, then group within each session.

    The pooled error terms are the ANOVA's within-subject error, and the within-cell variance over all
    sessions (Winer 1971). Per-level terms come from the one group or session.
    """
    pooled = settings.simple_effects == "pooled"
    within, cells = _within_error(blocks), _error(blocks, blocks, "within each cell")
    tests = []
    for group, block in zip(groups, blocks, strict=True):
        error = within if pooled else _within_error([block])
        tests.append(replace(_session_effect([block], error, settings), test="simple_effect", at=group))
    for index, session in enumerate(sessions):
        columns = [block[:, [index]] for block in blocks]
        error = cells if pooled else _error(columns, columns, "within each group")
        tests.append(replace(_group_effect(columns, error, settings), test="simple_effect", at=session))
    return tests


def _group_effect(columns: Sequence[FloatArray], error: _Error, settings: StatsSettings) -> StatTest:
    result = _f_test(GROUP, _between(columns), len(columns) - 1, error, columns, settings)
    if len(columns) == 2 and result.ran:
        return replace(result, difference=float(columns[0].mean() - columns[1].mean()))
    return result


def _session_effect(blocks: Sequence[FloatArray], error: _Error, settings: StatsSettings) -> StatTest:
    # Type III: each group's means count alike, whatever its size.
    means = np.mean([block.mean(axis=0) for block in blocks], axis=0)
    weight = len(blocks) ** 2 / sum(1 / len(block) for block in blocks)
    sum_of_squares = weight * float(np.sum((means - means.mean()) ** 2))
    result = _f_test(SESSION, sum_of_squares, means.size - 1, error, blocks, settings)
    if means.size == 2 and result.ran:
        return replace(result, difference=float(means[0] - means[1]))
    return result


def _interaction(blocks: Sequence[FloatArray], error: _Error, settings: StatsSettings) -> StatTest:
    df = (len(blocks) - 1) * (blocks[0].shape[1] - 1)
    return _f_test(INTERACTION, _between(_contrasts(blocks)), df, error, blocks, settings)


def _contrasts(blocks: Sequence[FloatArray]) -> list[FloatArray]:
    helmert = linalg.helmert(blocks[0].shape[1]).T
    return [block @ helmert for block in blocks]


def _between(blocks: Sequence[FloatArray]) -> float:
    """Return the sum of squares between the groups, added over the columns."""
    grand_means = np.concatenate(blocks).mean(axis=0)
    return sum(len(block) * float(np.sum((block.mean(axis=0) - grand_means) ** 2)) for block in blocks)


def _residuals(blocks: Sequence[FloatArray]) -> FloatArray:
    return np.concatenate([block - block.mean(axis=0) for block in blocks])


def _error(derived: Sequence[FloatArray], original: Sequence[FloatArray], where: str) -> _Error:
    residuals = _residuals(derived)
    varies = np.abs(residuals).max() > rounding_error(*original)
    return _Error(
        sum_of_squares=float(np.sum(residuals**2)),
        df=(len(residuals) - len(derived)) * residuals.shape[1],
        unusable="" if varies else f"there is no error variance: the values are constant {where}",
    )


def _within_error(blocks: Sequence[FloatArray]) -> _Error:
    contrasts = _contrasts(blocks)
    error = _error(contrasts, blocks, "or change alike for everyone in a group")
    if contrasts[0].shape[1] < 2:
        return error
    residuals = _residuals(contrasts)
    if error.unusable:
        return replace(error, mauchly=StatTest("mauchly", SESSION, n=len(residuals), note=error.unusable))
    return replace(error, mauchly=_mauchly(residuals, len(residuals) - len(blocks)))


def _mauchly(residuals: FloatArray, df: int) -> StatTest:
    """Test sphericity on the covariance pooled within groups, with the second-order p of Anderson (2003)."""
    n, k = residuals.shape
    eigenvalues = np.linalg.eigvalsh(residuals.T @ residuals)
    eigenvalues /= eigenvalues.mean()
    result = StatTest("mauchly", SESSION, epsilon=min(1.0, k / float(np.sum(eigenvalues**2))), n=n)
    if df < k:
        return replace(result, note="there are too few people for this many sessions")
    if eigenvalues[0] <= _SINGULAR * eigenvalues[-1]:
        return replace(result, note="the values of one session follow exactly from the others")
    log_w = min(0.0, float(np.log(eigenvalues).sum()))
    rho = 1 - (2 * k**2 + k + 2) / (6 * k * df)
    omega = (k + 2) * (k - 1) * (k - 2) * (2 * k**3 + 6 * k**2 + 3 * k + 2) / (288 * (df * k * rho) ** 2)
    chi2, chi2_df = -df * rho * log_w, k * (k + 1) // 2 - 1
    first, second = special.chdtrc([chi2_df, chi2_df + 4], chi2)
    p = min(1.0, float(first + omega * (second - first)))
    return replace(result, statistic=float(np.exp(log_w)), df1=chi2_df, p=p, statistic_name="W")


def _f_test(
    effect: str,
    sum_of_squares: float,
    df: int,
    error: _Error,
    blocks: Sequence[FloatArray],
    settings: StatsSettings,
) -> StatTest:
    n = sum(len(block) for block in blocks)
    if error.unusable:
        return StatTest("anova", effect, n=n, note=error.unusable)
    f = (sum_of_squares / df) / (error.sum_of_squares / error.df)
    low, high = eta_squared_interval(f, df, error.df, settings.confidence)
    result = StatTest(
        "anova",
        effect,
        statistic=f,
        df1=df,
        df2=error.df,
        p=float(special.fdtrc(df, error.df, f)),
        effect_size=sum_of_squares / (sum_of_squares + error.sum_of_squares),
        effect_size_name="partial η²",
        effect_size_low=low,
        effect_size_high=high,
        statistic_name="F",
        n=n,
    )
    if error.mauchly is None or (epsilon := error.mauchly.epsilon) is None:
        return result
    doubtful = not error.mauchly.ran or error.mauchly.significant(settings.alpha)
    use_gg = {"mauchly": doubtful, "always": True, "never": False}[settings.sphericity_correction]
    p_gg = float(special.fdtrc(df * epsilon, error.df * epsilon, f))
    return replace(result, p_gg=p_gg, epsilon=epsilon, use_gg=use_gg)
