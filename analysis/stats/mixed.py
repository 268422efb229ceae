"""The linear mixed model, which keeps people who miss sessions.

It has a mean for every cell and a random intercept for every person, and statsmodels fits it by REML. The
tests are Type III Wald F tests with Satterthwaite's degrees of freedom, as in R's lmerTest, so with complete
data they are those of the ANOVA.

The covariance of the means is that of generalized least squares. statsmodels' own inverts the Hessian of all
the parameters together, which moves F by a few percent when people are missing.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from analysis.signals import FloatArray
from analysis.stats.describe import rounding_error
from analysis.stats.results import GROUP, INTERACTION, SESSION, StatTest

_Indices = NDArray[np.intp]

_LOG_RATIO_BOUNDS = (-14.0, 18.0)
"""The search range of ln(variance between people / variance within them)."""
_LEAST_RATIO = 1e-4
"""Below this the variance between people is in effect 0, where statsmodels' optimiser is unreliable."""
_STEP = 1e-3
"""The relative step of the numerical derivatives in the variance ratio."""
_DF_DECIMALS = 3
"""Those derivatives give the degrees of freedom this closely, so whole numbers stay whole."""


@dataclass(frozen=True)
class _Fit:
    """The generalized least-squares fit at one ratio of the variance between people to that within them."""

    means: FloatArray
    covariance: FloatArray
    deviance: float
    """−2 times the restricted log-likelihood, less a constant."""


@dataclass(frozen=True)
class _Model:
    """The best fit, with what Satterthwaite's degrees of freedom need."""

    best: _Fit
    residual_df: int
    drift: FloatArray
    """The change of the covariance when the variance ratio moves by its standard error."""


def effects_of(group_count: int, session_count: int) -> list[str]:
    """Return the effects that a design of this size has."""
    has = {GROUP: group_count > 1, SESSION: session_count > 1}
    has[INTERACTION] = all(has.values())
    return [effect for effect, present in has.items() if present]


def fit_mixed_model(blocks: Sequence[FloatArray]) -> list[StatTest]:
    """Test the effects, given one block per group with a row per person, and NaN for a missed session."""
    blocks = [block[np.isfinite(block).any(axis=1)] for block in blocks]
    values = np.concatenate(blocks)
    groups, sessions, people = len(blocks), values.shape[1], len(values)
    effects = effects_of(groups, sessions)
    person, session = np.nonzero(np.isfinite(values))
    within_df = person.size - people - groups * (sessions - 1)

    def refuse(reason: str) -> list[StatTest]:
        return [StatTest("mixed_model", effect, n=people, note=reason) for effect in effects]

    if min(np.isfinite(block).sum(axis=0).min() for block in blocks) < 2:
        return refuse("the model needs at least 2 people in every cell")
    if within_df < 1:
        return refuse("too few people have more than one session")
    cell = np.repeat(np.arange(groups), [len(block) for block in blocks])[person] * sessions + session
    y, design = values[person, session], np.eye(groups * sessions)[cell]
    if _within_spread(y, design, person) <= rounding_error(y):
        return refuse("there is no error variance: the values are constant or change alike for everyone")
    model = _fit_model((y - y.mean()) / y.std(), design, person)
    if model is None:
        return refuse("the model did not converge")
    return [_wald_test(effect, _contrast(effect, groups, sessions), model, people) for effect in effects]


def _person_means(columns: FloatArray, person: _Indices) -> FloatArray:
    """Return each row's person's means. A person's rows lie together."""
    counts = np.bincount(person)
    return (np.add.reduceat(columns, np.cumsum(counts) - counts) / counts[:, None])[person]


def _within_spread(y: FloatArray, design: FloatArray, person: _Indices) -> float:
    columns = np.column_stack([design, y])
    centred = columns - _person_means(columns, person)
    coefficients = np.linalg.lstsq(centred[:, :-1], centred[:, -1], rcond=1e-10)[0]
    return float(np.abs(centred[:, -1] - centred[:, :-1] @ coefficients).max())


def _fit_at(ratio: float, y: FloatArray, design: FloatArray, person: _Indices) -> _Fit:
    columns, inflation = np.column_stack([design, y]), 1 + np.bincount(person) * ratio
    whitened = columns - (1 - inflation**-0.5)[person, None] * _person_means(columns, person)
    triangle = np.asarray(np.linalg.qr(whitened, mode="r"))
    inverse, residual_df = np.linalg.inv(triangle[:-1, :-1]), y.size - design.shape[1]
    logs = 2 * np.log(np.abs(np.diag(triangle)))
    return _Fit(
        means=inverse @ triangle[:-1, -1],
        covariance=inverse @ inverse.T * triangle[-1, -1] ** 2 / residual_df,
        deviance=float(np.log(inflation).sum() + logs[:-1].sum() + residual_df * logs[-1]),
    )


def _estimate_ratio(y: FloatArray, design: FloatArray, person: _Indices) -> float | None:
    """Return the variance ratio of greatest restricted likelihood, or None if the fit does not converge.

    Each of statsmodels' steps loops over the people, so it is started where it has next to none to take.
    """
    from statsmodels.regression.mixed_linear_model import MixedLM, MixedLMParams

    found = optimize.minimize_scalar(
        lambda log_ratio: _fit_at(np.exp(log_ratio), y, design, person).deviance,
        bounds=_LOG_RATIO_BOUNDS,
        options={"xatol": 1e-8},
    )
    if (ratio := np.exp(found.x)) < _LEAST_RATIO:
        return 0.0
    if np.isclose(found.x, _LOG_RATIO_BOUNDS[1], rtol=_STEP):
        return None
    start = MixedLMParams.from_components(fe_params=np.zeros(design.shape[1]), cov_re=np.array([[ratio]]))
    with warnings.catch_warnings():
        # statsmodels warns of every small variance. The result is checked instead.
        warnings.simplefilter("ignore")
        try:
            fit = MixedLM(y, design, groups=person).fit(start_params=start, reml=True)
        except np.linalg.LinAlgError:
            return None
    return float(np.asarray(fit.cov_re_unscaled)[0, 0]) if fit.converged else None


def _fit_model(y: FloatArray, design: FloatArray, person: _Indices) -> _Model | None:
    ratio = _estimate_ratio(y, design, person)
    if ratio is None:
        return None
    best, residual_df = _fit_at(ratio, y, design, person), y.size - design.shape[1]
    if ratio == 0:
        return _Model(best, residual_df, np.zeros_like(best.covariance))
    step = _STEP * (ratio + 1 / np.bincount(person).max())
    below, above = (_fit_at(ratio + change, y, design, person) for change in (-step, step))
    bend = below.deviance - 2 * best.deviance + above.deviance
    if bend <= 0:
        return None
    return _Model(best, residual_df, (above.covariance - below.covariance) / np.sqrt(2 * bend))


def _contrast(effect: str, groups: int, sessions: int) -> FloatArray:
    """Set each level against the first, as lmerTest does. F is the same for any choice, and its df nearly."""
    over_groups = np.ones((1, groups)) if effect == SESSION else np.eye(groups)[1:] - np.eye(groups)[0]
    over_sessions = np.ones((1, sessions)) if effect == GROUP else np.eye(sessions)[1:] - np.eye(sessions)[0]
    return np.kron(over_groups, over_sessions)


def _wald_test(effect: str, contrast: FloatArray, model: _Model, n: int) -> StatTest:
    """Split the contrast into independent ones, and pool their squared t and their degrees of freedom."""
    variance, axes = np.linalg.eigh(contrast @ model.best.covariance @ contrast.T)
    independent = axes.T @ contrast
    f = float(np.mean((independent @ model.best.means) ** 2 / variance))
    drift = np.diag(independent @ model.drift @ independent.T) / variance
    df1, df2 = len(contrast), _pool_df(2 / (2 / model.residual_df + drift**2))
    p = float(special.fdtrc(df1, df2, f))
    return StatTest("mixed_model", effect, statistic=f, df1=df1, df2=df2, p=p, statistic_name="F", n=n)


def _pool_df(df: FloatArray) -> float:
    """Return the df of the F whose mean is that of the squared t (Fai and Cornelius 1996).

    With 2 df or fewer a squared t has no mean, and the least df stands.
    """
    pooled = 2 + 1 / np.mean(1 / (df - 2)) if df.min() > 2 else df.min()
    return round(float(pooled), _DF_DECIMALS)
