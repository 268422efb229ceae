"""The tests that another analyst might have chosen: one that pools the groups' spread, and one on ranks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.claims.trial import SMALL_GROUP, Trial
from analysis.signals import FloatArray
from analysis.stats.describe import rank
from analysis.stats.models.linear import LinearModel
from analysis.stats.models.mixed import MixedModel
from analysis.stats.models.model import Model
from analysis.stats.models.panel import Factor, Panel, Untestable
from analysis.stats.models.robust import RobustModel
from analysis.stats.ranks import kruskal, mann_whitney, wilcoxon
from analysis.stats.results import GROUP, StatTest

_ON_RANKS = "ranks"
_NAMES = {
    "anova": "the pooled test (ANOVA)",
    "ancova": "the pooled test (ANCOVA)",
    "mixed_model": "the pooled test (random-intercept model)",
    "mann_whitney": "the Mann–Whitney test",
    "wilcoxon": "the Wilcoxon test",
    "kruskal": "the Kruskal–Wallis test",
    _ON_RANKS: "the same test on ranks",
}
_SPREADS_AGREE = 1.5
"""The greatest ratio of two groups' SDs."""


def name_test(test: StatTest) -> str:
    return _NAMES[test.test]


def unequal_spread(trial: Trial, model: Model, tests: Sequence[StatTest]) -> str:
    """Return the clause that says so, where the groups differ in spread and these tests assume otherwise."""
    assuming = [test for test in tests if test.test not in (_ON_RANKS, "wilcoxon")]
    if GROUP not in trial.question.factors or not assuming:
        return ""
    panel = _without_terms(model)
    codes = panel.between[0].codes
    residuals = panel.values - panel.group_means[codes]
    levels = np.nanmean(residuals, axis=1, keepdims=True)
    errors = residuals - levels if len(trial.question.factors) > 1 else levels
    counted = np.isfinite(errors).sum(axis=1) >= min(2, errors.shape[1])
    own = [errors[counted & (codes == code)] for code in range(len(panel.groups))]
    if min(map(len, own)) < SMALL_GROUP:
        return ""
    spread = np.sqrt([np.nanmean(each**2) * len(each) / (len(each) - 1) for each in own])
    if spread.max() < _SPREADS_AGREE * spread.min():
        return ""
    wide, narrow = panel.groups[spread.argmax()], panel.groups[spread.argmin()]
    times = f"{spread.max() / spread.min():.1f} times" if spread.max() < 100 * spread.min() else "far above"
    who = "both assume" if len(assuming) > 1 else "it assumes" if len(tests) == 1 else "the first assumes"
    what = "SD of the changes" if len(trial.question.factors) > 1 else "SD"
    return f"; {who} equal spread, but the {what} in {wide} is {times} that in {narrow}"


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
            test = other(replace(panel, values=ranks), model.settings).test(":".join(factors))
        except Untestable as reason:
            return StatTest(_ON_RANKS, note=str(reason))
        return replace(test, test=_ON_RANKS)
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
    codes, means = panel.between[0].codes, panel.group_means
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
