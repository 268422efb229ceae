"""The tests that another analyst might have chosen: one that pools the groups' spread, and one on ranks."""

from dataclasses import replace

import numpy as np

from analysis.claims.trial import Trial
from analysis.signals import FloatArray
from analysis.stats.describe import rank
from analysis.stats.models.linear import LinearModel
from analysis.stats.models.mixed import MixedModel
from analysis.stats.models.model import Model
from analysis.stats.models.panel import Factor, Panel, Untestable
from analysis.stats.models.robust import RobustModel
from analysis.stats.ranks import kruskal, mann_whitney, wilcoxon
from analysis.stats.results import GROUP, StatTest


def pooled_test(trial: Trial, model: Model) -> StatTest:
    """Return the ANOVA's test, or with dropouts or a covariate that varies, the mixed model's."""
    panel = model.panel
    kind = MixedModel if panel.varying or np.isnan(panel.values).any() else LinearModel
    try:
        return kind(panel, trial.settings).test(":".join(trial.question.factors))
    except Untestable as reason:
        return StatTest("pooled", note=str(reason))


def rank_test(trial: Trial, model: Model) -> StatTest:
    """Test the ranks of the values, once the plan's covariates and factors are taken out of them.

    Where the question comes down to one number per person, this is the Mann–Whitney, Kruskal–Wallis or
    Wilcoxon test. Otherwise it is the claim's own test on aligned ranks.
    """
    panel, factors = _without_terms(model), trial.question.factors
    named = [factor for factor in panel.within if factor.name in factors]
    if any(len(factor.levels) > 2 for factor in named):
        ranks = _aligned(panel, factors)
        ranks[np.isfinite(ranks)] = rank(ranks[np.isfinite(ranks)])
        try:
            other = RobustModel if isinstance(model, RobustModel) else LinearModel
            return other(replace(panel, values=ranks), model.settings).test(":".join(factors))
        except Untestable as reason:
            return StatTest("ranks", note=str(reason))
    if named:
        scores = panel.values @ np.prod([1 - 2 * factor.codes for factor in named], axis=0)
    else:
        scores = np.nanmean(panel.values - np.nanmean(panel.values, axis=0), axis=1)
    if GROUP not in factors:
        return wilcoxon(scores, np.zeros(scores.size))
    samples = [
        scores[(panel.between[0].codes == code) & np.isfinite(scores)] for code in range(len(panel.groups))
    ]
    return mann_whitney(samples[0], samples[1]) if len(samples) == 2 else kruskal(samples, panel.groups)


def _without_terms(model: Model) -> Panel:
    """Return the model's values less what its covariates and further factors account for."""
    panel = model.panel
    values = panel.values.copy()
    for name, each in panel.varying.items():
        values -= (model.estimate({}, name).estimate or 0.0) * (each - np.nanmean(each))
    if panel.covariates or len(panel.between) > 1:
        centred = [(each - each.mean()) / each.std() for each in panel.covariates.values()]
        design = np.column_stack([np.eye(panel.cell_count)[panel.cells], *centred])
        for column in values.T:
            known = np.isfinite(column)
            fitted = np.linalg.lstsq(design[known], column[known])[0]
            of_groups = fitted[: panel.cell_count].reshape(len(panel.groups), -1).mean(axis=1)
            column += of_groups[panel.between[0].codes] - design @ fitted
    return replace(panel, values=values, between=panel.between[:1], covariates={}, varying={})


def _aligned(panel: Panel, factors: tuple[str, ...]) -> FloatArray:
    """Return the residuals, less each person's own level, plus the one effect in question."""
    codes = panel.between[0].codes
    means = np.array([np.nanmean(panel.values[codes == code], axis=0) for code in range(len(panel.groups))])
    residuals = panel.values - means[codes]
    residuals -= np.nanmean(residuals, axis=1, keepdims=True)
    effect = (
        means - means.mean(axis=0) if GROUP in factors else np.broadcast_to(means.mean(axis=0), means.shape)
    )
    within = np.prod([_projection(factor, factor.name in factors) for factor in panel.within], axis=0)
    return np.asarray(residuals + (effect @ within)[codes])


def _projection(factor: Factor, named: bool) -> FloatArray:
    """Per pair of columns: the factor's part in keeping its contrasts, or in averaging over it."""
    share = 1 / len(factor.levels)
    same = factor.codes[:, None] == factor.codes
    return np.asarray(same - share if named else np.full(same.shape, share))
