"""The linear mixed model, which keeps people who miss sessions.

It has a mean for every cell and a random intercept for every person, and statsmodels fits it by REML. The
tests are Type III Wald F tests with between-within degrees of freedom (Schluchter and Elashoff 1990), so
with complete data they are those of the ANOVA.
"""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, special

from analysis.signals import FloatArray
from analysis.stats.describe import rounding_error
from analysis.stats.results import GROUP, INTERACTION, SESSION, StatTest

_Indices = NDArray[np.intp]

_LOG_RATIO_BOUNDS = (-14.0, 18.0)
"""The search range of ln(variance between people / variance within them)."""
_LEAST_RATIO = 1e-4
"""Below this the variance between people is in effect 0, where statsmodels' optimiser is unreliable."""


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
    between_df, within_df = people - groups, person.size - people - groups * (sessions - 1)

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
    fit = _fit((y - y.mean()) / y.std(), design, person)
    if fit is None:
        return refuse("the model did not converge")
    return [
        _wald_test(effect, _contrast(effect, groups, sessions), fit, df, people)
        for effect in effects
        for df in [between_df if effect == GROUP else within_df]
    ]


def _person_means(columns: FloatArray, person: _Indices) -> FloatArray:
    """Return each row's person's means. A person's rows lie together."""
    counts = np.bincount(person)
    return (np.add.reduceat(columns, np.cumsum(counts) - counts) / counts[:, None])[person]


def _within_spread(y: FloatArray, design: FloatArray, person: _Indices) -> float:
    columns = np.column_stack([design, y])
    centred = columns - _person_means(columns, person)
    coefficients = np.linalg.lstsq(centred[:, :-1], centred[:, -1], rcond=1e-10)[0]
    return float(np.abs(centred[:, -1] - centred[:, :-1] @ coefficients).max())


def _start_ratio(y: FloatArray, design: FloatArray, person: _Indices) -> float:
    """Return the variance ratio of greatest restricted likelihood.

    Each of statsmodels' steps loops over the people, so it is started where it has next to none to take.
    """
    columns = np.column_stack([design, y])
    means, counts = _person_means(columns, person), np.bincount(person)

    def deviance(log_ratio: float) -> float:
        inflation = 1 + counts * np.exp(log_ratio)
        whitened = columns - (1 - inflation**-0.5)[person, None] * means
        logs = 2 * np.log(np.abs(np.diag(np.linalg.qr(whitened, mode="r"))))
        return float(np.log(inflation).sum() + logs[:-1].sum() + (y.size - design.shape[1]) * logs[-1])

    found = optimize.minimize_scalar(deviance, bounds=_LOG_RATIO_BOUNDS, options={"xatol": 1e-8})
    return float(np.exp(found.x))


def _fit(y: FloatArray, design: FloatArray, person: _Indices) -> tuple[FloatArray, FloatArray] | None:
    """Return the cell means and their covariance."""
    from statsmodels.regression.linear_model import OLS
    from statsmodels.regression.mixed_linear_model import MixedLM, MixedLMParams

    ratio, cells = _start_ratio(y, design, person), design.shape[1]
    if ratio < _LEAST_RATIO:
        plain = OLS(y, design).fit()
        return plain.params, plain.cov_params()
    start = MixedLMParams.from_components(fe_params=np.zeros(cells), cov_re=np.array([[ratio]]))
    with warnings.catch_warnings():
        # statsmodels warns of every small variance. The result is checked instead.
        warnings.simplefilter("ignore")
        try:
            fit = MixedLM(y, design, groups=person).fit(start_params=start, reml=True)
            covariance = np.asarray(fit.cov_params())[:cells, :cells]
            sound = fit.converged and np.linalg.eigvalsh(covariance)[0] > 0
        except np.linalg.LinAlgError:
            return None
    return (np.asarray(fit.fe_params), covariance) if sound else None


def _contrast(effect: str, groups: int, sessions: int) -> FloatArray:
    over_groups = np.ones((1, groups)) if effect == SESSION else linalg.helmert(groups)
    over_sessions = np.ones((1, sessions)) if effect == GROUP else linalg.helmert(sessions)
    return np.kron(over_groups, over_sessions)


def _wald_test(
    effect: str, contrast: FloatArray, fit: tuple[FloatArray, FloatArray], df2: int, n: int
) -> StatTest:
    means, covariance = fit
    estimate, df1 = contrast @ means, len(contrast)
    f = float(estimate @ np.linalg.solve(contrast @ covariance @ contrast.T, estimate)) / df1
    p = float(special.fdtrc(df1, df2, f))
    return StatTest("mixed_model", effect, statistic=f, df1=df1, df2=df2, p=p, statistic_name="F", n=n)
