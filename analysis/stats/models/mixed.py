"""The linear mixed model with a random intercept per person, which keeps people who miss sessions.

It is fitted by REML. The tests are Type III Wald F tests with Satterthwaite's degrees of freedom, as in R's
lmerTest, so with complete data they are those of the ANOVA. statsmodels' `MixedLM` has no such degrees of
freedom, and its covariance of the means moves F by a few percent when people are missing.
"""

from dataclasses import dataclass

import numpy as np

from analysis.settings.statistics import StatsSettings
from analysis.signals import FloatArray
from analysis.stats.models.long import NO_ERROR_VARIANCE, LongModel
from analysis.stats.models.model import Hypothesis
from analysis.stats.models.panel import Panel, Untestable

_LOG_RATIO_BOUNDS = (-14.0, 18.0)
"""The search range of ln(variance between people / variance within them)."""
_LEAST_RATIO = 1e-4
"""Below this the variance between people is in effect 0."""
_STEP = 1e-3
"""The relative step of the numerical derivatives in the variance ratio."""
_DF_DECIMALS = 3
"""Those derivatives give the degrees of freedom this closely, so whole numbers stay whole."""
_NOT_CONVERGED = "the model did not converge"


@dataclass(frozen=True)
class _Fit:
    """The generalized least-squares fit at one ratio of the variance between people to that within them."""

    coefficients: FloatArray
    covariance: FloatArray
    deviance: float
    """−2 times the restricted log-likelihood, less a constant."""


class MixedModel(LongModel):
    name = "mixed_model"

    def __init__(self, panel: Panel, settings: StatsSettings) -> None:
        super().__init__(panel, settings)
        self._counts, person = self._known.sum(axis=1), np.nonzero(self._known)[0]
        self._residual_df = self._y.size - self._design.shape[1]
        if self._residual_df - len(self._counts) + self.panel.cell_count + len(panel.covariates) < 1:
            raise Untestable("too few people have more than one session")
        columns = np.column_stack([self._design, self._y])
        self._means = np.add.reduceat(columns, np.cumsum(self._counts) - self._counts) / self._counts[:, None]
        centred = columns - self._means[person]
        self._within = np.asarray(np.linalg.qr(centred, mode="r"))
        slopes = np.linalg.lstsq(self._within[:, :-1], self._within[:, -1], rcond=1e-10)[0]
        if np.abs(centred[:, -1] - centred[:, :-1] @ slopes).max() <= self._tolerance:
            raise Untestable(NO_ERROR_VARIANCE)
        self.ratio = self._estimate_ratio()
        """The variance between people over that within them."""
        best = self._fit_at(self.ratio)
        self._coefficients, self._covariance = best.coefficients, best.covariance
        self._drift = self._find_drift(best)

    def _decompose(self, ratio: float) -> tuple[FloatArray, float]:
        """Return the triangle of the whitened design and values, and the deviance."""
        inflation = 1 + self._counts * ratio
        whitened = np.vstack([self._within, self._means * np.sqrt(self._counts / inflation)[:, None]])
        triangle = np.asarray(np.linalg.qr(whitened, mode="r"))
        logs = 2 * np.log(np.abs(np.diag(triangle)))
        return triangle, float(np.log(inflation).sum() + logs[:-1].sum() + self._residual_df * logs[-1])

    def _fit_at(self, ratio: float) -> _Fit:
        triangle, deviance = self._decompose(ratio)
        inverse = np.linalg.inv(triangle[:-1, :-1])
        covariance = inverse @ inverse.T * triangle[-1, -1] ** 2 / self._residual_df
        return _Fit(inverse @ triangle[:-1, -1], covariance, deviance)

    def _estimate_ratio(self) -> float:
        from scipy import optimize

        found = optimize.minimize_scalar(
            lambda log_ratio: self._decompose(np.exp(log_ratio))[1],
            bounds=_LOG_RATIO_BOUNDS,
            options={"xatol": 1e-8},
        )
        if np.isclose(found.x, _LOG_RATIO_BOUNDS[1], rtol=_STEP):
            raise Untestable(_NOT_CONVERGED)
        return 0.0 if (ratio := float(np.exp(found.x))) < _LEAST_RATIO else ratio

    def _find_drift(self, best: _Fit) -> FloatArray:
        """Return the change of the covariance when the variance ratio moves by its standard error."""
        if self.ratio == 0:
            return np.zeros_like(best.covariance)
        step = _STEP * (self.ratio + 1 / self._counts.max())
        below, above = (self._fit_at(self.ratio + change) for change in (-step, step))
        bend = below.deviance - 2 * best.deviance + above.deviance
        if bend <= 0:
            raise Untestable(_NOT_CONVERGED)
        return np.asarray((above.covariance - below.covariance) / np.sqrt(2 * bend))

    def _f(self, hypothesis: Hypothesis) -> tuple[float, float]:
        """Split the contrast into independent ones, and pool their squared t and their degrees of freedom."""
        weights, value = self._contrast(hypothesis)
        variance, axes = np.linalg.eigh(weights @ self._covariance @ weights.T)
        drift = np.diag(axes.T @ weights @ self._drift @ weights.T @ axes) / variance
        return float(np.mean((axes.T @ value) ** 2 / variance)), _pool_df(
            2 / (2 / self._residual_df + drift**2)
        )

    def _estimate(self, hypothesis: Hypothesis) -> tuple[float, float, float]:
        weights, value = self._contrast(hypothesis)
        return value.item(), (weights @ self._covariance @ weights.T).item(), self._f(hypothesis)[1]


def _pool_df(df: FloatArray) -> float:
    """Return the df of the F whose mean is that of the squared t (Fai and Cornelius 1996).

    With 2 df or fewer a squared t has no mean, and the least df stands.
    """
    pooled = 2 + 1 / np.mean(1 / (df - 2)) if df.min() > 2 else df.min()
    return round(float(pooled), _DF_DECIMALS)
