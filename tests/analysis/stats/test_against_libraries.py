"""Each test against an independent route to the same number, on simulated values."""

import numpy as np
import pandas as pd
import pingouin
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.regression.linear_model import GLS
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.multitest import multipletests

from analysis.settings.statistics import StatsSettings
from analysis.stats.adjust import benjamini_hochberg, holm
from analysis.stats.effect_sizes import eta_squared_interval, hedges_correction, noncentrality_interval
from analysis.stats.samples import compare_independent, compare_paired
from tests.analysis.stats.tables import compare, long_values, random_cells

EFFECTS = ("group", "session", "group:session")


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # Raised within pingouin.
def test_equal_groups_match_pingouins_mixed_anova():
    cells = random_cells([8, 8, 8], 3)
    theirs = pingouin.mixed_anova(long_values(cells), "value", "session", "participant", "group")
    ours = compare(cells)
    for effect, row in zip(EFFECTS, theirs.itertuples(), strict=True):
        test = ours.find("anova", effect)
        assert (test.statistic, test.df1, test.df2) == pytest.approx((row.F, row.DF1, row.DF2))
        assert (test.p, test.effect_size) == pytest.approx((row.p_unc, row.np2))


def test_unequal_groups_are_type_three():
    cells = random_cells([9, 4], 2)
    changes = pd.concat(
        pd.DataFrame({"change": cells[group, "s1"] - cells[group, "s2"], "g": group})
        for group in ("g1", "g2")
    )
    theirs = anova_lm(smf.ols("change ~ C(g, Sum)", changes).fit(), typ=3)["F"]
    ours = compare(cells)
    assert ours.find("anova", "session").statistic == pytest.approx(theirs["Intercept"])
    assert ours.find("anova", "group:session").statistic == pytest.approx(theirs["C(g, Sum)"])


@pytest.mark.parametrize("sessions", [3, 4, 5])
def test_sphericity_matches_pingouin(sessions):
    cells = random_cells([14], sessions)
    wide = pd.DataFrame({session: values for (_, session), values in cells.items()})
    ours, theirs = compare(cells), pingouin.sphericity(wide)
    mauchly = ours.find("mauchly", "session")
    assert (mauchly.statistic, mauchly.df1) == pytest.approx((theirs.W, theirs.dof))
    assert mauchly.p == pytest.approx(theirs.pval, rel=2e-3)
    assert ours.find("anova", "session").epsilon == pytest.approx(pingouin.epsilon(wide))
    assert ours.find("friedman", "session", "g1").effect_size == pytest.approx(
        pingouin.friedman(wide)["W"].iloc[0]
    )


def test_sphericity_is_judged_within_groups():
    cells = random_cells([7, 9], 3)
    shifted = {**cells, ("g2", "s3"): cells["g2", "s3"] + 100}
    assert compare(shifted).find("mauchly", "session").p == pytest.approx(
        compare(cells).find("mauchly", "session").p
    )


def test_per_level_simple_effects_are_squared_t_tests():
    cells = random_cells([9, 6], 2)
    ours = compare(cells, simple_effects="per-level")
    paired = stats.ttest_rel(cells["g2", "s1"], cells["g2", "s2"])
    apart = stats.ttest_ind(cells["g1", "s2"], cells["g2", "s2"])
    for test, t in [
        (ours.find("simple_effect", "session", "g2"), paired),
        (ours.find("simple_effect", "group", "s2"), apart),
    ]:
        assert (test.statistic, test.df2, test.p) == pytest.approx((t.statistic**2, t.df, t.pvalue))


def test_one_session_is_a_one_way_anova():
    cells = random_cells([5, 8, 6], 1)
    ours, samples = compare(cells), list(cells.values())
    assert ours.design == "between"
    for test, theirs in [
        (ours.find("anova", "group"), stats.f_oneway(*samples)),
        (ours.find("kruskal", "group", "s1"), stats.kruskal(*samples)),
        (ours.find("levene", "group", "s1"), stats.levene(*samples, center="mean")),
        (ours.find("shapiro", "residuals"), stats.shapiro(np.concatenate([s - s.mean() for s in samples]))),
    ]:
        assert (test.statistic, test.p) == pytest.approx((theirs.statistic, theirs.pvalue))
    assert len(ours.t_tests) == 3


def test_effect_sizes_are_signed_and_match_pingouin():
    x, y = random_cells([30], 2).values()
    g, d_z = compare_independent(x, y + 5, StatsSettings()).welch, compare_paired(x, y + 5, StatsSettings())
    assert (g.effect_size_name, d_z.effect_size_name) == ("Hedges' g", "d_z")
    assert g.effect_size == pytest.approx(pingouin.compute_effsize(x, y + 5, eftype="hedges"), rel=1e-4)
    assert d_z.effect_size == pytest.approx(pingouin.compute_effsize(x, y + 5, True, "cohen_dz"))
    assert g.effect_size_low < g.effect_size < g.effect_size_high < 0
    assert hedges_correction(2) == pytest.approx(1 / np.sqrt(np.pi))


@pytest.mark.parametrize(("t", "df"), [(0, 5), (2.5, 1), (-3.1, 18), (9.92, 539), (80, 4998), (900, 3)])
def test_the_noncentral_t_interval_leaves_each_tail_its_share(t, df):
    low, high = noncentrality_interval(t, df, 0.95)
    rng = np.random.default_rng(0)
    z, spread = rng.normal(size=200_000), np.sqrt(rng.chisquare(df, 200_000) / df)
    assert np.mean((z + low) / spread > t) == pytest.approx(0.025, abs=0.002)
    assert np.mean((z + high) / spread < t) == pytest.approx(0.025, abs=0.002)


@pytest.mark.parametrize(("f", "df1", "df2"), [(7.39, 1, 18), (18.3, 4, 58), (4000, 2, 9996), (5e5, 1, 2)])
def test_the_eta_squared_interval_leaves_each_tail_its_share(f, df1, df2):
    low, high = (eta / (1 - eta) * (df1 + df2 + 1) for eta in eta_squared_interval(f, df1, df2, 0.9))
    rng = np.random.default_rng(0)
    assert np.mean(rng.noncentral_f(df1, df2, low, 200_000) > f) == pytest.approx(0.05, abs=0.003)
    assert np.mean(rng.noncentral_f(df1, df2, high, 200_000) < f) == pytest.approx(0.05, abs=0.003)


def test_intervals_of_huge_effects_join_the_exact_ones():
    assert noncentrality_interval(1000.001, 8, 0.95) == pytest.approx(
        noncentrality_interval(999.999, 8, 0.95), rel=1e-4
    )
    assert eta_squared_interval(0.5, 1, 18, 0.95)[0] == 0


def test_adjustments_match_statsmodels_and_pass_over_missing_tests():
    p = [0.01, 0.04, 0.03, 0.005, 0.6, 0.04]
    assert holm(p) == pytest.approx(multipletests(p, method="holm")[1])
    assert benjamini_hochberg(p) == pytest.approx(multipletests(p, method="fdr_bh")[1])
    assert holm([0.02, None, 0.5]) == [0.04, None, 0.5]
    assert holm([]) == []


def test_the_mixed_model_is_the_anova_when_nobody_is_missing():
    ours = compare(random_cells([9, 6, 7], 3), mixed_model="always")
    for effect in EFFECTS:
        mixed, anova = ours.find("mixed_model", effect), ours.find("anova", effect)
        assert (mixed.statistic, mixed.df1, mixed.df2) == pytest.approx(
            (anova.statistic, anova.df1, anova.df2), rel=1e-5
        )


def test_the_mixed_model_keeps_dropouts_and_matches_a_fit_from_scratch():
    cells = random_cells([12, 10], 3)
    cells["g1", "s3"][:4] = cells["g2", "s1"][:2] = np.nan
    model = smf.mixedlm(
        "value ~ C(group, Sum) * C(session, Sum)", long_values(cells).dropna(), groups="participant"
    )
    estimate = model.fit()
    same_person = np.equal.outer(model.groups, model.groups)
    covariance = estimate.scale * np.eye(len(same_person)) + estimate.cov_re.iloc[0, 0] * same_person
    fit = GLS(model.endog, model.exog, sigma=covariance).fit()
    ours = compare(cells)
    for effect, terms in zip(EFFECTS, ([1], [2, 3], [4, 5]), strict=True):
        chi2 = fit.wald_test(np.eye(len(fit.params))[terms], use_f=False, scalar=True).statistic
        assert ours.find("mixed_model", effect).statistic == pytest.approx(chi2 / len(terms), rel=1e-3)
    assert (ours.find("mixed_model", "group").n, ours.find("anova", "group").n) == (22, 16)


def test_the_mixed_model_with_no_variance_between_people_is_least_squares():
    first = np.array([1.0, 5, 2, 7, 3, 4])
    cells = {("g", "s1"): first, ("g", "s2"): [9, 4, 7, 2, 8, np.nan]}
    t = stats.ttest_ind(first, cells["g", "s2"][:5]).statistic
    assert compare(cells).find("mixed_model", "session").statistic == pytest.approx(t**2)


def test_the_mixed_model_gives_no_number_when_people_differ_beyond_its_reach():
    cells = {cell: values + 1e6 * np.arange(8) for cell, values in random_cells([8, 8], 2).items()}
    test = compare(cells, mixed_model="always").find("mixed_model", "group")
    assert (test.p, test.note) == (None, "the model did not converge")
