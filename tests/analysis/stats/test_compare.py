"""Which tests a design gets, and the reasons that stand in for those that cannot run."""

import math
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import stats

from analysis.layout import NO_SESSION, Layout
from analysis.settings.statistics import StatsSettings
from analysis.stats import table
from analysis.stats.adjust import adjust_across
from analysis.stats.compare import OUTSIDE_SESSIONS, compare_measures
from analysis.stats.results import MEANS
from study.designs import DESIGNS
from tests.analysis.stats.tables import compare, crossed, long_values, random_cells

NAN = np.nan


def assert_sound(result):
    """Every test has a p, an estimate or a reason, no number is NaN, and no name comes twice."""
    assert result.tests
    for test in result.tests:
        assert 0 <= (test.p or 0) <= 1 if test.ran else test.note and test.statistic is None
        assert test.p is not None or not test.ran or test.test in MEANS
        assert all(math.isfinite(field) for field in astuple(test) if isinstance(field, float))
    assert not table.tests_table([result]).duplicated(["test", "effect", "at"]).any()


def test_a_dropout_is_named_and_stays_in_the_t_tests():
    values = long_values(random_cells([6, 5], 2))
    lost = (values["participant"] == "g10") & (values["session"] == "s2")
    values.loc[lost, ["value", "note"]] = [NAN, "no heartbeat found"]
    values = values[(values["participant"] != "g21") | (values["session"] != "s1")]

    result = compare_measures(values, crossed(values), StatsSettings(), ["score"])["score"]

    assert [(d.participant, d.reason) for d in result.dropped] == [
        ("g10", "no value in s2 (no heartbeat found)"),
        ("g21", "no value in s1"),
    ]
    cell = result.cell("g1", "s1")
    assert (cell.analysed.n, cell.everyone.n) == (5, 6)
    assert cell.analysed.sd == pytest.approx(values["value"][1:6].std())
    assert result.find("student_t", "g1-g2", "s1").n == 10
    assert "g10, g21" in table.tests_table([result])["note"][0]


@pytest.mark.parametrize(
    ("setting", "complete", "with_dropout"), [("dropouts", 0, 3), ("always", 3, 3), ("never", 0, 0)]
)
def test_when_the_mixed_model_runs(setting, complete, with_dropout):
    cells = random_cells([6, 5], 2)
    assert len(compare(cells, mixed_model=setting).of_kind("mixed_model")) == complete
    cells["g1", "s2"][0] = NAN
    assert len(compare(cells, mixed_model=setting).of_kind("mixed_model")) == with_dropout


def test_a_group_of_one_leaves_the_other_groups_tests():
    result = compare(random_cells([8, 1], 2))
    assert_sound(result)
    for test in [
        *(result.find("anova", e) for e in ("group", "session")),
        result.pair(("g1", "s1"), ("g2", "s1")),
    ]:
        assert not test.ran
        assert "only one person" in test.note
    assert result.find("anova", "session", "g1").p == pytest.approx(result.find("paired_t", "s1-s2", "g1").p)


def test_an_empty_cell_leaves_the_other_cells_tests():
    cells = random_cells([8, 7], 2)
    cells["g2", "s2"][:] = NAN
    result = compare(cells)
    assert_sound(result)
    assert result.find("anova", "group:session").note == "empty cell: nobody has a value for g2 in s2"
    assert not result.find("paired_t", "s1-s2", "g2").ran
    assert result.find("paired_t", "s1-s2", "g1").ran
    assert result.find("student_t", "g1-g2", "s1").ran


@pytest.mark.parametrize("sizes", [[6, 7, 5], [6, 7, 5, 8]])
def test_a_sessions_checks_pass_over_an_empty_cell_as_its_anova_does(sizes):
    cells = random_cells(sizes, 2)
    cells["g1", "s2"][:] = NAN
    others = compare({cell: values for cell, values in cells.items() if cell[0] != "g1" and cell[1] == "s2"})
    result = compare(cells)
    assert result.find("anova", "group", "s2").p == pytest.approx(others.find("anova", "group").p)
    assert result.find("levene", "group", "s2").p == pytest.approx(others.find("levene", "group", "s2").p)
    assert result.find("kruskal", "group", "s2").df1 == len(sizes) - 2


@pytest.mark.parametrize("level", [0.0, 0.3, 1.0, 1e9])
@pytest.mark.parametrize("logged", [(), ("score",)])
def test_a_constant_measure_is_not_tested_on_its_rounding_error(level, logged):
    cells = {cell: level * (1 + (v - 50) * 1e-16) for cell, v in random_cells([6, 6], 3).items()}
    result = compare(cells, log1p_measures=logged)
    assert_sound(result)
    assert all("constant" in test.note and not test.ran for test in result.tests)


@pytest.mark.parametrize("gain", [1e-200, 1e200])
def test_values_beyond_the_reach_of_arithmetic_get_a_reason(gain):
    cells = random_cells([5, 5], 3)
    result = compare({cell: gain * values for cell, values in cells.items()})
    assert_sound(result)
    assert result.cells[0].everyone.sd / gain == pytest.approx(cells["g1", "s1"].std(ddof=1))


def test_a_change_that_is_the_same_for_everyone_stops_only_the_tests_of_change():
    cells = random_cells([6, 6], 1)
    cells |= {(group, "s2"): values + 0.1 for (group, _), values in cells.items()}
    result = compare(cells)
    assert_sound(result)
    assert result.find("anova", "group").ran
    assert "no error variance" in result.find("anova", "session").note
    assert not result.find("paired_t", "s1-s2", "g1").ran


def test_a_measure_missing_for_everyone_leaves_the_other_measures():
    good = long_values(random_cells([5, 5], 2), "hf")
    values = pd.concat([good, good.assign(measure="lf", value=NAN, note="too short")])
    results = compare_measures(values, crossed(good), StatsSettings(), ["lf", "hf", "rsa"])
    assert {test.note for test in results["lf"].tests} == {"the measure is missing for everyone (too short)"}
    assert {test.note for test in results["rsa"].tests} == {"the measure is missing for everyone"}
    assert results["hf"].find("anova", "group").p_holm == results["hf"].find("anova", "group").p


def test_a_session_or_group_with_no_values_is_left_out_and_named():
    cells = random_cells([6, 5], 2)
    layout = Layout.crossed(("g1", "waiting", "g2"), ("s1", "slow", "never", "s2"))
    result = compare(cells | {("g1", "slow"): [NAN] * 6}, layout)
    assert result.tests == compare(cells).tests
    assert "group 'waiting' is left out" in result.note
    assert "session 'slow' is left out" in table.tests_table([result])["note"][0]
    assert "never" not in result.note


def test_effects_lost_with_a_whole_group_keep_their_rows():
    result = compare(random_cells([6], 2), Layout.crossed(("g1", "g2"), ("s1", "s2")))
    assert result.design == "within"
    assert result.find("anova", "session").ran
    assert result.find("anova", "group:session").note == "only the group g1 has values"


def test_values_with_no_session_are_compared_between_groups():
    cells = {(group, NO_SESSION): values for (group, _), values in random_cells([7, 9], 1).items()}
    layout = Layout.crossed(("g1", "g2"), ("s1", "s2"))
    alone = compare(cells, layout)
    assert (alone.design, alone.note) == ("between", "")
    assert alone.find("student_t", "g1-g2").p == pytest.approx(stats.ttest_ind(*cells.values()).pvalue)

    beside = compare(cells | random_cells([7, 9], 2, seed=1), layout)
    assert_sound(beside)
    assert beside.design == "mixed"
    assert beside.find("student_t", "g1-g2", OUTSIDE_SESSIONS).p == alone.find("student_t", "g1-g2").p


def design_cells(name):
    layout, rng = DESIGNS[name].layout, np.random.default_rng(0)
    return layout, {(cell.group, cell.session): rng.normal(size=6) for cell in layout.cells}


def test_the_longitudinal_cells_are_compared_in_pairs():
    layout, cells = design_cells("longitudinal")
    result = compare(cells, layout, t_test="student")
    before, after, experienced = cells
    assert (result.design, result.dropped, len(result.t_tests)) == ("cells", (), 3)
    assert result.pair(after, before).p == pytest.approx(stats.ttest_rel(cells[before], cells[after]).pvalue)
    across = result.pair(after, experienced)
    assert (across.effect, across.cells) == ("novice:Week 8-experienced:Week 0", (after, experienced))
    assert across.statistic == pytest.approx(stats.ttest_ind(cells[after], cells[experienced]).statistic)


def test_groups_that_share_no_session_each_get_their_own_anova():
    layout, cells = design_cells("paced-breathing")
    result = compare(cells, layout)
    assert_sound(result)
    alone = compare({cell: values for cell, values in cells.items() if cell[0] == "control"})
    assert result.find("anova", "session", "control").p_gg == alone.find("anova", "session").p_gg
    assert result.find("anova", "session", "experimental").df2 == 5
    assert len(result.t_tests) == 15


def test_a_log_transform_changes_the_tests_and_not_the_descriptives():
    cells = random_cells([7, 7], 2)
    raised = {cell: np.exp(values / 10) for cell, values in cells.items()}
    result = compare(raised, log_measures=["score"])
    assert result.transform == "ln(x)"
    assert result.find("anova", "group:session").p == pytest.approx(
        compare(cells).find("anova", "group:session").p
    )
    assert result.cells[0].analysed.mean == pytest.approx(raised["g1", "s1"].mean())
    assert result.cells[0].tested_mean == pytest.approx(cells["g1", "s1"].mean() / 10)


def test_a_zero_is_not_dropped_to_make_a_logarithm_possible():
    cells = random_cells([7, 7], 2)
    cells["g1", "s1"][0] = 0
    assert all("log1p_measures" in test.note for test in compare(cells, log_measures=["score"]).tests)
    assert compare(cells, log1p_measures=["score"]).find("anova", "group").n == 14
    with pytest.raises(ValidationError, match="keep it in one"):
        StatsSettings(log_measures=["lf"], log1p_measures=["lf"])


def test_two_values_for_one_session_are_not_averaged():
    values = long_values(random_cells([4, 4], 2))
    values = pd.concat([values, values[:1]])
    result = compare_measures(values, crossed(values), StatsSettings(), ["score"])["score"]
    assert "g10 has two values in s1" in result.find("anova", "group").note


def test_holm_spans_a_familys_measures_whichever_are_asked_for():
    keys = ["sdnn", "rmssd", "lf", "usable_time", "cortisol"]
    values = pd.concat(long_values(random_cells([8, 8], 2, seed), key) for seed, key in enumerate(keys))
    every = compare_measures(values, crossed(values), StatsSettings(), keys)
    first = min(keys[:2], key=lambda key: every[key].find("anova", "session").p)

    assert compare_measures(values, crossed(values), StatsSettings(), [first]) == {first: every[first]}
    for key, members in [(first, 2), ("lf", 1), ("usable_time", 1), ("cortisol", 1)]:
        test = every[key].find("anova", "session")
        assert test.p_holm == pytest.approx(members * test.p)
    least = min((each.find("anova", "session") for each in adjust_across(every).values()), key=lambda t: t.p)
    assert least.p_holm == pytest.approx(5 * least.p)
    assert every["sdnn"].find("shapiro", "residuals").p_holm is None


def test_the_settings_choose_what_to_print():
    cells = random_cells([20, 20], 3)
    cells["g2", "s3"] *= 6
    result = compare(cells)
    assert result.pair(("g1", "s3"), ("g2", "s3")).test == "welch_t"
    assert result.find("anova", "session").p_reported == result.find("anova", "session").p_gg
    assert result.find("shapiro", "residuals").p < 0.05
    assert result.find("wilcoxon", "s1-s2", "g1").preferred

    plain = compare(cells, t_test="student", sphericity_correction="never", confidence=0.8, alpha=1e-30)
    assert plain.pair(("g1", "s3"), ("g2", "s3")).test == "student_t"
    assert plain.find("anova", "session").p_reported == result.find("anova", "session").p
    assert not plain.find("wilcoxon", "s1-s2", "g1").preferred
    assert plain.t_tests[0].difference_low > result.t_tests[0].difference_low


def test_hyphens_in_names_do_not_merge_rows():
    samples = random_cells([4, 4, 4, 4], 1).values()
    assert_sound(compare({(g, "s"): v for g, v in zip(["a-b", "a", "c", "b-c"], samples, strict=True)}))


@settings(max_examples=12)
@given(st.integers(0, 999), st.sampled_from([1e-9, -1.0, 1e9]), st.floats(-100, 100))
def test_no_p_depends_on_the_unit_or_the_order_of_rows(seed, gain, offset):
    values = long_values(random_cells([6, 4], 3, seed))
    changed = values.assign(value=gain * (values["value"] + offset)).sample(frac=1, random_state=seed)
    one, other = (
        compare_measures(each, crossed(values), StatsSettings(), ["score"])["score"]
        for each in (values, changed)
    )
    assert [test.p for test in other.tests] == pytest.approx([test.p for test in one.tests], rel=1e-6)


@given(st.data(), st.lists(st.integers(0, 5), min_size=1, max_size=3), st.integers(1, 4))
def test_any_small_table_gives_a_p_or_a_reason(data, sizes, sessions):
    value = st.sampled_from([0, 1, 1, 2, 0.1 + 0.2, 0.3, 1e6, NAN, np.inf])
    layout = Layout.crossed(
        tuple(f"g{g}" for g in range(len(sizes))), tuple(f"s{s}" for s in range(sessions))
    )
    cells = {
        (group, session): data.draw(st.lists(value, min_size=size, max_size=size))
        for group, size in zip(layout.groups, sizes, strict=True)
        for session in layout.sessions
    }
    assert_sound(compare(cells, layout, mixed_model="always"))
