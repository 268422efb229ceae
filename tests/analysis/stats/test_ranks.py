"""The rank tests and the Shapiro–Wilk test against SciPy's, on both sides of each change of method."""

import numpy as np
import pytest
from scipy import stats

from analysis.stats.describe import rank
from analysis.stats.normality import check_normality
from analysis.stats.ranks import friedman, kruskal, mann_whitney, wilcoxon


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(("n", "shift"), [(4, 0), (9, 1), (30, 9), (49, 0.3), (50, 0.3), (400, 0)])
def test_rank_tests(n, shift, tied):
    x, y, z = (np.random.default_rng(n).normal(size=(3, n)) + np.c_[[0, shift, 0]]).round(9 * (not tied))
    exact = n < 50 and not tied
    for ours, theirs in [
        (mann_whitney(x, y[1:]), stats.mannwhitneyu(x, y[1:], method="exact" if exact else "asymptotic")),
        (kruskal([x, y[1:], z], "xyz"), stats.kruskal(x, y[1:], z)),
        (friedman(np.c_[x, y, z]), stats.friedmanchisquare(x, y, z)),
    ]:
        assert (ours.statistic, ours.p) == pytest.approx(tuple(theirs), rel=1e-9, abs=0)
    signed = stats.wilcoxon(x, y, correction=True, method="exact" if exact else "approx")
    assert wilcoxon(x, y).p == pytest.approx(signed.pvalue, rel=1e-9, abs=0)


def test_values_that_differ_by_rounding_share_a_rank():
    assert rank(np.array([0.3, 5, 0.1 + 0.2, -1])).tolist() == [2.5, 4, 2.5, 1]


@pytest.mark.parametrize("n", [3, 4, 5, 6, 11, 12, 100, 5000])
def test_shapiro_wilk(n):
    rng = np.random.default_rng(n)
    for sample in (rng.normal(size=n), rng.lognormal(size=n), np.r_[np.zeros(n - 2), 1e-3, 1]):
        ours = check_normality([sample])
        assert (ours.statistic, ours.p) == pytest.approx(tuple(stats.shapiro(sample)), rel=1e-5)
