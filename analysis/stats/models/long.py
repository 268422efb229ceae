"""What the two models that keep dropouts share: the design with a row per value, and its contrasts."""

from dataclasses import replace

import numpy as np

from analysis.settings.statistics import StatsSettings
from analysis.signals import FloatArray
from analysis.stats.describe import is_constant, rounding_error
from analysis.stats.models.model import COLLINEAR, Hypothesis, Model, check_covariates, kron
from analysis.stats.models.panel import Panel, Untestable

NO_ERROR_VARIANCE = "there is no error variance: the values are constant or change alike for everyone"
MOST_ENTRIES = 2e7
"""Of any one array, which then takes 160 MB."""


class LongModel(Model):
    """The coefficients are B row by row, then the slopes of the covariates that vary by session.

    Values and covariates are centred and scaled for the fit, so that no result depends on their units.
    """

    _coefficients: FloatArray

    def __init__(self, panel: Panel, settings: StatsSettings, *, by_session: bool = False) -> None:
        """`by_session` lets complete data share one session's design, with B as a matrix: far cheaper."""
        self.panel, self.settings = _usable(panel), settings
        self._known = np.isfinite(self.panel.values)
        self._by_session = by_session and self._known.all() and not panel.varying
        part = self.panel.select(panel.sessions[:1]) if self._by_session else self.panel
        self._design, self._units = _design(part)
        values = self.panel.values[self._known]
        if is_constant(values):
            raise Untestable(NO_ERROR_VARIANCE)
        self._centre, self._scale = float(values.mean()), float(values.std())
        self._y = (values - self._centre) / self._scale
        self._tolerance = rounding_error(values) / self._scale

    def _contrast(self, hypothesis: Hypothesis) -> tuple[FloatArray, FloatArray]:
        """Return the hypothesis as weights of the coefficients, and its value, in the measure's units."""
        if self._by_session:
            weights = hypothesis.rows * self._scale / self._units
            of_means = np.outer(hypothesis.rows[:, : self.panel.cell_count].sum(1), hypothesis.columns.sum(0))
            value = weights @ self._coefficients @ hypothesis.columns
            return weights, (value + self._centre * of_means.round(12)).ravel()
        varying = [float(name == hypothesis.varying) for name in self.panel.varying]
        weights = np.zeros((hypothesis.df, len(self._units)))
        weights[:, len(self._units) - len(varying) :] = varying
        if not hypothesis.varying:
            weights[:, : len(self._units) - len(varying)] = kron(hypothesis.rows, hypothesis.columns.T)
        of_means = weights[:, : self.panel.cell_count * len(self.panel.sessions)].sum(axis=1)
        weights *= self._scale / self._units
        return weights, weights @ self._coefficients.ravel() + self._centre * of_means.round(12)


def check_design(panel: Panel) -> str:
    """Return the reason why the means and slopes cannot be estimated, or "" if they can."""
    try:
        _design(_usable(panel))
    except Untestable as reason:
        return str(reason)
    return ""


def _usable(panel: Panel) -> Panel:
    known = np.asarray(np.isfinite([panel.values, *panel.varying.values()]).all(axis=0))
    return replace(panel, values=np.where(known, panel.values, np.nan)).take(known.any(axis=1))


def _design(panel: Panel) -> tuple[FloatArray, FloatArray]:
    """Return the design matrix, and the SD by which each of its columns was divided."""
    person, session = np.nonzero(np.isfinite(panel.values))
    sessions, cells = len(panel.sessions), panel.cell_count
    size = (cells + len(panel.covariates)) * sessions + len(panel.varying)
    if panel.values.size * size > MOST_ENTRIES:
        raise Untestable("there are too many groups and sessions for this model")
    place = panel.cells[person] * sessions + session
    if np.bincount(place, minlength=cells * sessions).min() < 2:
        raise Untestable("the model needs at least 2 people in every cell")
    if person.size <= size:
        raise Untestable(f"{len(panel.people)} people are too few for a model with this many terms")
    check_covariates(panel)
    design, units, rows = np.zeros((person.size, size)), np.ones(size), np.arange(person.size)
    design[rows, place] = 1
    terms = [
        (each[person], i * sessions + session) for i, each in enumerate(panel.covariates.values(), cells)
    ]
    terms += [
        (each[person, session], np.full(person.size, column))
        for column, each in enumerate(panel.varying.values(), size - len(panel.varying))
    ]
    for values, columns in terms:
        units[columns] = spread = values.std() or 1.0
        design[rows, columns] = (values - values.mean()) / spread
    if (
        terms
        and (lacking := np.abs(np.diag(np.linalg.qr(design, mode="r"))) < COLLINEAR * person.size**0.5).any()
    ):
        names = [*(name for name in panel.covariates for _ in panel.sessions), *panel.varying]
        name = names[lacking.argmax() - cells * sessions]
        raise Untestable(f"{name} is collinear with the cells of the design or with other covariates")
    return design, units
