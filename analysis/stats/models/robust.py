"""The mixed model that holds its size when spread differs between sessions or groups, and people drop out.

The means are estimated under an unstructured covariance of the sessions, fitted by REML, or under a random
intercept where there are too few people for that. Their standard errors rely on neither: they are the
bias-reduced sandwich (CR2; Bell and McCaffrey 2002), clustered by person. The groups' shares in the variance
give the degrees of freedom, as in Welch's test. Several contrasts of the sessions are tested by Box's
approximation, since Hotelling's T² has far less power with few people. With complete data the test is the
paired t, Welch's t on each person's contrast, or for one group the F with the Greenhouse–Geisser correction.

Arrays have an entry per person and session, which is 0 where the value is missing. With complete data they
have one per person, and each session is a response of its own.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from analysis.settings.statistics import StatsSettings
from analysis.signals import FloatArray
from analysis.stats.models.long import MOST_ENTRIES, NO_ERROR_VARIANCE, LongModel
from analysis.stats.models.mixed import MixedModel
from analysis.stats.models.model import Hypothesis
from analysis.stats.models.panel import Panel, Untestable
from analysis.stats.results import StatTest

_PEOPLE_PER_SESSION = 4
"""An unstructured covariance needs this many people per session, in each group, who have every session. With
fewer, its own error makes the test liberal (7 % with 15 + 15 people and six sessions)."""
_MOST_STEPS, _CONVERGED = 500, 1e-7
_MOST_CELLS = 60
_SINGULAR = 1e-10
_TOO_FEW = "there are too few people for an effect with this many degrees of freedom"


class RobustModel(LongModel):
    name = "robust_model"

    def __init__(self, panel: Panel, settings: StatsSettings) -> None:
        if panel.cell_count > _MOST_CELLS:
            raise Untestable("there are too many groups for this model")
        super().__init__(panel, settings, by_session=True)
        rows = self._known[:, :1] if self._by_session else self._known
        columns = np.column_stack([self._design, self._y.reshape(len(self._design), -1)])
        self._columns = np.zeros((*rows.shape, columns.shape[1]))
        self._columns[rows] = columns
        self.covariance_name = ""
        """`unstructured` or `random intercept`; empty where the data are complete and it has no effect."""
        if rows.shape[1] == 1:
            self._fit(self._columns)
        else:
            self._patterns, self._pattern = np.unique(rows, axis=0, return_inverse=True)
            self._fit_at(self._choose_covariance())
        self._leverage = self._x @ self._inverse @ self._x.mT
        room, axes = np.linalg.eigh(np.eye(rows.shape[1]) - self._leverage)
        if room.min() < _SINGULAR:
            raise Untestable("one person alone determines a term of the model")
        self._errors = (axes / np.sqrt(room)[:, None]) @ axes.mT @ self._residuals

    def _choose_covariance(self) -> FloatArray:
        panel, identity = self.panel, np.eye(len(self.panel.sessions))
        start = identity + MixedModel(panel, self.settings).ratio
        complete = np.bincount(panel.between[0].codes, self._known.all(axis=1)).min()
        found = self._unstructured(start) if complete >= _PEOPLE_PER_SESSION * len(identity) else None
        self.covariance_name = "random intercept" if found is None else "unstructured"
        return start if found is None else found

    def _unstructured(self, covariance: FloatArray) -> FloatArray | None:
        """Return the REML estimate, by expectation–maximization, or None if there is none."""
        covariance = covariance / covariance[0, 0]
        for _ in range(_MOST_STEPS):
            self._fit_at(covariance)
            seen = self._residuals @ self._residuals.mT + self._x @ self._inverse @ self._x.mT
            back = covariance @ self._whiten.mT
            step = np.mean(back @ (seen - np.eye(len(covariance))) @ back.mT, axis=0)
            covariance = covariance + (step + step.T) / 2
            spread = np.linalg.eigvalsh(covariance)
            if spread[0] < _SINGULAR * spread[-1]:
                break
            if np.abs(step).max() < _CONVERGED * spread[0]:
                return covariance
        return None

    def _fit_at(self, covariance: FloatArray) -> None:
        """Fit by generalized least squares, and keep the whitened design and residuals."""
        both = self._patterns[:, :, None] & self._patterns[:, None, :]
        roots = np.linalg.cholesky(np.where(both, covariance, np.eye(len(covariance))))
        self._whiten = (np.linalg.inv(roots) * both)[self._pattern]
        self._fit(self._whiten @ self._columns)

    def _fit(self, whitened: FloatArray) -> None:
        size = len(self._units)
        self._x, y = whitened[..., :size], whitened[..., size:]
        flat = whitened.reshape(-1, whitened.shape[-1])
        products = flat[:, :size].T @ flat
        self._inverse = np.linalg.inv(products[:, :size])
        self._coefficients = self._inverse @ products[:, size:]
        self._residuals = y - self._x @ self._coefficients

    def _f_test(self, effect: str, hypothesis: Hypothesis) -> StatTest:
        if hypothesis.columns.shape[1] == 1:
            return super()._f_test(effect, hypothesis)
        rows, columns = (np.linalg.qr(each)[0] for each in (hypothesis.rows.T, hypothesis.columns))
        result = StatTest(self.name, effect, n=len(self.panel.people))
        try:
            value, shares, dfs = self._shares(Hypothesis(rows.T, columns))
        except Untestable as reason:
            return replace(result, note=str(reason))
        total = shares.sum(axis=0).trace()
        f, df1 = float(value @ value / total), float(total**2 / np.sum(shares.sum(axis=0) ** 2))
        df2 = float(total**2 / np.sum(np.sum(shares**2, axis=(1, 2)) / dfs))
        p = float(special.fdtrc(df1, df2, f))
        return replace(result, statistic=f, df1=df1, df2=df2, p=p, statistic_name="F")

    def _f(self, hypothesis: Hypothesis) -> tuple[float, float]:
        value, variance, df = self._sandwich(hypothesis)
        df2 = df - hypothesis.df + 1
        if df2 < 1 - 1e-9:
            raise Untestable(_TOO_FEW)
        return float(value @ np.linalg.solve(variance, value)) / hypothesis.df * df2 / df, df2

    def _estimate(self, hypothesis: Hypothesis) -> tuple[float, float, float]:
        value, variance, df = self._sandwich(hypothesis)
        return value.item(), variance.item(), df

    def _sandwich(self, hypothesis: Hypothesis) -> tuple[FloatArray, FloatArray, float]:
        """Return the contrasts' values, their covariance, and its degrees of freedom."""
        value, shares, dfs = self._shares(hypothesis)
        variance = shares.sum(axis=0)
        spread = np.linalg.eigvalsh(variance)
        if spread[0] < _SINGULAR * spread[-1]:
            raise Untestable(_TOO_FEW)
        noise = float(np.sum(_noise(np.linalg.inv(variance) @ shares) / dfs))
        return value, variance, round(hypothesis.df * (hypothesis.df + 1) / noise, 9)

    def _shares(self, hypothesis: Hypothesis) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the contrasts' values, and each cell's share of their covariance, with its df."""
        columns = hypothesis.columns if self._by_session else np.ones((1, 1))
        copies, people = columns.shape[1], len(self.panel.people)
        if max(people / copies**2, self.panel.cell_count) * hypothesis.df**2 > MOST_ENTRIES:
            raise Untestable("there are too many groups and sessions for this test")
        weights, value = self._contrast(hypothesis)
        influence = self._x @ (self._inverse @ weights.T)
        scores = (influence.mT @ (self._errors @ columns)).reshape(people, -1)
        weight = np.sum(influence**2, axis=(1, 2))
        if np.sum(scores**2) <= self._tolerance**2 * weight.sum() * np.sum(columns**2):
            raise Untestable(NO_ERROR_VARIANCE)
        used = weight > 1e-20 * weight.max()
        leverage = np.sum(influence * (self._leverage @ influence), axis=(1, 2)) / np.where(used, weight, 1)
        expected = influence.mT @ influence
        expected = np.linalg.inv(expected.sum(axis=0)) @ expected
        codes = self.panel.cells
        members = codes == np.unique(codes[used])[:, None]
        together = _noise(np.tensordot(members, expected, 1), copies)
        dfs = together / (members @ (_noise(expected, copies) / (1 - leverage)))
        return value, np.array([scores[own].T @ scores[own] for own in members]), dfs


def _noise(shares: FloatArray, copies: int = 1) -> FloatArray:
    """Return the total variance of a Wishart matrix with one degree of freedom, whose mean is shares ⊗ I."""
    squares, trace = np.sum(shares * shares.mT, axis=(-2, -1)), np.trace(shares, axis1=-2, axis2=-1)
    return np.asarray(copies * squares + (copies * trace) ** 2)
