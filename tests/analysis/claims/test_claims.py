"""Claims against R, SciPy and planted truths."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from analysis.claims.find import _discovery_level, _holm_level, find_claims
from analysis.claims.table import claims_table
from analysis.layout import Cell, Layout, Occasion
from analysis.robustness.repeat import repeat_claim
from analysis.sensors import PULSE_NOTE
from analysis.stats.adjust import benjamini_hochberg, holm
from analysis.stats.compare import compare_dataset
from study.designs import DESIGNS
from tests.analysis.claims.studies import Scenario, planned, share_supported, the_claim, verdicts
from tests.reports.datasets import cells_with_means, with_moments

A1, A2, B1, B2 = ("a", "s1"), ("a", "s2"), ("b", "s1"), ("b", "s2")


def trial(change_a, change_b):
    first_a, first_b = with_moments(len(change_a), 50, 5, 7), with_moments(len(change_b), 50, 5, 8)
    return {A1: first_a, A2: first_a + change_a, B1: first_b, B2: first_b + change_b}


def paired(change):
    first = with_moments(len(change), 50, 20, 7)
    return {A1: first, A2: first + change}


def noted(dataset, note, query):
    values = dataset.values.copy()
    values.loc[values.eval(query), "note"] = note
    return replace(dataset, values=values)


def test_the_difference_in_change_is_welchs_test_of_the_changes():
    a, b = with_moments(8, 1, 6, 1), with_moments(24, 9, 2, 2)
    claim, expected = the_claim(trial(a, b)), stats.ttest_ind(b, a, equal_var=False)
    assert (claim.question.effect, claim.question.at, claim.verdict) == ("group:session", "", "supported")
    assert claim.test.p == pytest.approx(expected.pvalue)
    found = claim.difference
    assert (found.estimate, found.low, found.high) == pytest.approx((8, *expected.confidence_interval()))
    assert (found.meaning, found.changes) == ("the change from s1 to s2: b minus a", pytest.approx((1, 9)))


def test_the_one_effect_of_a_smaller_design_is_first_minus_second():
    cells = cells_with_means({A1: 3, A2: 5, B1: 4})
    within, between = the_claim({A1: cells[A1], A2: cells[A2]}), the_claim({A1: cells[A1], B1: cells[B1]})
    assert (within.question.effect, within.difference.estimate) == ("session", pytest.approx(-2))
    assert within.test.p == pytest.approx(stats.ttest_rel(cells[A1], cells[A2]).pvalue)
    assert (between.question.effect, between.difference.estimate) == ("group", pytest.approx(-1))
    assert between.test.p == pytest.approx(stats.ttest_ind(cells[A1], cells[B1], equal_var=False).pvalue)


def test_the_session_effect_takes_everyone_as_one_sample():
    a, b = with_moments(3, 9, 4, 1), with_moments(9, 10, 4, 2)
    claims = find_claims(planned({"value": trial(a, b)})).exploratory
    (claim,) = (each for each in claims if each.question.effect == "session")
    assert (claim.verdict, claim.difference.estimate) == ("supported", pytest.approx(-9.75))
    assert claim.test.p == pytest.approx(stats.ttest_1samp(np.r_[a, b], 0).pvalue)


def test_three_sessions_of_one_group_give_the_greenhouse_geisser_f():
    """afex::aov_ez gives F(1.158, 5.792) = 11.05."""
    rows = np.array([[5, 7, 9], [4, 4, 9], [6, 9, 8], [3, 5, 10], [7, 7, 12], [5, 8, 7]], dtype=float)
    claim = the_claim({("a", f"s{at + 1}"): column for at, column in enumerate(rows.T)})
    assert claim.test.p == pytest.approx(0.0152364471, rel=1e-5)
    interval = stats.ttest_rel(rows[:, 0], rows[:, 2]).confidence_interval(0.975)
    assert (claim.difference.low, claim.difference.high) == pytest.approx(tuple(interval))
    assert (claim.difference.meaning, claim.difference.picked_from) == ("s1 minus s3", 2)


def test_a_baseline_gives_the_adjusted_difference_in_the_last_session():
    cells = cells_with_means(
        {(g, s): i for i, (g, s) in enumerate((g, f"s{n}") for g in "ab" for n in "123")}
    )
    claims = find_claims(planned({"value": cells}, primary=["value"], baseline="s1"))
    before, after = (np.r_[cells["a", s], cells["b", s]] for s in ("s1", "s3"))
    expected = np.linalg.lstsq(np.c_[np.repeat([1, 0], 10), np.ones(20), before], after)[0][0]
    assert claims.primary[0].difference.estimate == pytest.approx(expected)
    named = [(claim.question.effect, claim.question.at) for claim in claims.every]
    assert named == [("a-b", "s3"), ("a-b", "s2"), ("session", "")]


def test_a_crossover_asks_for_the_conditions_difference_in_change():
    occasions = tuple(
        Occasion(session, condition) for condition in ("rest", "yoga") for session in ("s1", "s2")
    )
    names = ("screening", *(each.name for each in occasions))
    layout = Layout(("a",), names, tuple(Cell("a", name) for name in names), occasions)
    cells = cells_with_means({("a", name): mean for name, mean in zip(names, (0, 1, 2, 1, 7), strict=True)})
    claim = find_claims(planned({"value": cells}, layout, primary=["value"])).primary[0]
    rest_1, rest_2, yoga_1, yoga_2 = list(cells.values())[1:]
    assert (claim.question.effect, claim.difference.estimate) == ("condition:session", pytest.approx(5))
    assert claim.test.p == pytest.approx(stats.ttest_rel(yoga_2 - yoga_1, rest_2 - rest_1).pvalue)


@pytest.mark.parametrize(
    ("design", "asked"), [("paced-breathing", ("session", "control")), ("longitudinal", ("group", "Week 0"))]
)
def test_an_uncrossed_design_has_one_primary_claim(design, asked):
    layout = DESIGNS[design].layout
    cells = cells_with_means({(cell.group, cell.session): 10 + at for at, cell in enumerate(layout.cells)})
    claims = find_claims(planned({"value": cells}, layout, primary=["value"]))
    assert [(claim.question.effect, claim.question.at) for claim in claims.primary] == [asked]
    assert all(claim.test.ran for claim in claims.exploratory)


def test_each_family_has_its_own_adjustment():
    study = {
        key: trial(with_moments(9, 0, 1, 1), with_moments(9, size, 1, 2)) for size, key in enumerate("wxyz")
    }
    table = claims_table(find_claims(planned(study, primary=["x", "w"])))
    primary, further = table[table.role == "primary"], table[table.role == "exploratory"]
    assert primary.measure.tolist() == ["x", "w"]
    assert primary.p_adjusted.tolist() == pytest.approx([2 * primary.p.iloc[0], 1])
    assert further.p_adjusted.tolist() == pytest.approx(stats.false_discovery_control(further.p))
    assert len(further) == 10


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.floats(0.0001, 0.08), max_size=6), st.floats(0.0001, 0.06))
def test_a_claims_level_is_where_its_adjusted_p_crosses_alpha(others, p):
    for adjust, level_of in ((holm, _holm_level), (benjamini_hochberg, _discovery_level)):
        adjusted = adjust([p, *others])[0]
        if all(abs(each - 0.05) > 1e-9 for each in adjust([p, *others]) + adjust([0, *others])):
            assert (adjusted < 0.05) == (p < level_of(sorted(others), 0.05))


def test_a_claim_that_one_person_carries_is_doubtful_and_names_them():
    claim = the_claim(paired(np.r_[with_moments(11, 0.63, 1), 4.0]))
    assert (claim.test.p < 0.05, claim.verdict) == (True, "doubtful")
    assert claim.doubts[0].startswith("it hangs on one person (P12): without P12, p = 0.063")


def test_with_many_sessions_a_narrow_claim_is_still_tried_without_everyone():
    dataset = Scenario((10,), (1,), 14).draw(np.random.default_rng(1), effect=1.7)
    claim = find_claims(dataset).primary[0]
    worst = max(repeat_claim(dataset, claim, []).people, key=lambda each: each.p)
    assert f"without {worst.person}, p = {worst.p:.3f}" in (*claim.doubts, *claim.remarks)[0]


def test_a_claim_near_its_level_that_nobody_carries_is_called_narrow():
    change = np.linspace(-1, 1, 20)
    claim = the_claim(paired(change / change.std(ddof=1) + 0.51))
    assert claim.verdict == "supported"
    assert claim.remarks[0].startswith("it is a narrow result, though no outlier carries it: without P20")


def test_a_claim_that_flagged_values_carry_is_doubtful():
    dataset = planned(
        {"value": paired(np.r_[with_moments(6, 0.2, 1), with_moments(6, 3, 1)])}, primary=["value"]
    )
    carriers = "session == 's2' and participant > 'P06'"
    assert find_claims(dataset).primary[0].verdict == "supported"
    claim = find_claims(noted(dataset, "over 5 % of the beats were corrected", carriers)).primary[0]
    assert claim.verdict == "doubtful"
    assert "6 flagged values" in claim.doubts[0]
    assert "beats were corrected" in claim.doubts[0]


def test_a_sensors_label_is_a_doubt_only_where_sensors_are_mixed():
    dataset = planned({"value": paired(with_moments(10, 3, 1))}, primary=["value"])
    assert find_claims(noted(dataset, PULSE_NOTE, "value > -99")).primary[0].verdict == "supported"
    assert "mixes sensors" in find_claims(noted(dataset, PULSE_NOTE, "session == 's2'")).primary[0].doubts[0]


def test_a_pooled_test_alone_supports_nothing_and_its_dissent_is_a_doubt():
    liberal = the_claim({A1: with_moments(8, 14, 6), B1: with_moments(24, 10, 1)})
    assert liberal.verdict == "not supported"
    assert "(ANOVA) gives p = 0.00" in liberal.remarks[0]
    assert liberal.remarks[0].endswith("the SD in a is 6.0 times that in b")
    conservative = the_claim({A1: with_moments(8, 23.5, 1), B1: with_moments(24, 20, 6)})
    assert conservative.verdict == "doubtful"
    pooled = stats.ttest_ind_from_stats(23.5, 1, 8, 20, 6, 24).pvalue
    assert f"choice of test: the pooled test (ANOVA) gives p = {pooled:.3f}" in conservative.doubts[-1]
    assert conservative.doubts[-1].endswith("equal spread, but the SD in b is 6.0 times that in a")
    of_changes = the_claim(trial(with_moments(8, 0, 1, 1), with_moments(24, 2, 4, 2)))
    assert of_changes.doubts[-1].endswith("the SD of the changes in b is 4.0 times that in a")


def test_a_weak_exploratory_finding_is_doubtful_beside_a_primary_that_shows_nothing():
    study = {
        key: cells_with_means({A1: 0, B1: mean}, n=30) for key, mean in (("x", 0), ("y", 0.66), ("z", 2))
    }

    def verdicts_with(primary):
        return {
            claim.measure.key: claim.verdict for claim in find_claims(planned(study, primary=primary)).every
        }

    assert verdicts_with(["x"]) == {"x": "not supported", "y": "doubtful", "z": "supported"}
    assert verdicts_with(["z"])["y"] == "supported"


def test_one_complete_person_does_not_stand_for_a_group():
    cells = trial(with_moments(10, 0, 1), np.array([9.0, 9.5]))
    cells[B1][0] = np.nan
    claim = the_claim(cells)
    assert (claim.test.p, claim.test.note) == (None, "the model needs at least 2 people in every cell")


def test_a_rank_test_that_cannot_reach_alpha_is_no_doubt():
    assert the_claim(paired(with_moments(5, 10, 1))).verdict == "supported"


def test_synchronization_is_claimed_on_its_excess_over_chance():
    raw, chance = cells_with_means({A1: 0.9, B1: 0.7}, sd=0.03), {A1: [0.83] * 10, B1: [0.21] * 10}
    claim = find_claims(planned({"gamma_matched": raw, "gamma_matched_chance": chance})).exploratory[0]
    assert (claim.verdict, claim.difference.estimate) == ("supported", pytest.approx(0.07 - 0.49))
    without_chance = the_claim(raw, "gamma_matched")
    assert without_chance.verdict == "doubtful"
    assert "no chance level" in without_chance.doubts[0]


def test_equivalence_is_two_one_sided_tests_in_the_measures_unit():
    a, b = with_moments(20, 0, 2, 1), with_moments(20, 0.5, 2, 2)
    expected = stats.ttest_ind(b - 3, a, equal_var=False, alternative="less").pvalue
    for logged in ([], ["value"]):
        claim = the_claim(trial(a, b), stats={"log_measures": logged}, equivalence={"value": 3})
        assert (claim.verdict, claim.p_equivalence) == ("equivalent", pytest.approx(expected))
    assert the_claim(trial(a, b), equivalence={"value": 1}).verdict == "not supported"


def test_a_covariate_that_explains_the_difference_takes_the_claim_away():
    age = np.r_[with_moments(15, 30, 6, 1), with_moments(15, 42, 6, 2)]
    values = age + with_moments(30, 0, 2, 3)
    dataset = planned({"value": {A1: values[:15], B1: values[15:]}}, primary=["value"], covariates=["age"])
    unadjusted = find_claims(dataset).primary[0]
    assert unadjusted.verdict == "supported"
    assert "not adjusted for age" in unadjusted.remarks[0]
    adjusted = find_claims(replace(dataset, participants=dataset.participants.assign(age=age))).primary[0]
    assert (adjusted.verdict, adjusted.adjusted_for) == ("not supported", ("age",))


@pytest.mark.parametrize(
    ("cells", "key", "reason"),
    [
        ({A1: [1.0, 2, 4]}, "value", "nothing to compare"),
        ({A1: [1.0, 2, 4], B1: [9.0]}, "value", "only one person in b"),
        ({A1: [1.0, 2, 4], A2: [5.0, 7, 8], B1: [np.nan] * 3, B2: [np.nan] * 3}, "value", "nobody in b"),
        ({A1: [1.0] * 3, B1: [1.0] * 3}, "value", "constant"),
        ({A1: [1.0, 2, 4], B1: [2.0, 3, 4]}, "other", "no values of other"),
    ],
)
def test_a_primary_outcome_that_cannot_be_tested_says_why(cells, key, reason):
    row = claims_table(find_claims(planned({"value": cells}, primary=[key]))).iloc[0]
    assert (row.role, row.verdict, np.isnan(row.p)) == ("primary", "not supported", True)
    assert reason in row.note


def test_null_studies_are_seldom_supported_and_true_effects_mostly():
    """The bench has the full version. A pooled test would reject a fifth of these nulls."""
    assert share_supported(verdicts(Scenario((8, 24), (3, 1)), 40)) <= 0.1
    found = [claims.primary[0].verdict for claims in verdicts(Scenario((12,), (1,)), 20, effect=1.455)]
    assert found.count("supported") >= 15


def test_sensors_that_every_cell_shares_alike_are_named_and_cast_no_doubt():
    dataset = planned({"rmssd": cells_with_means({A1: 10, B1: 15})}, primary=["rmssd"])
    values = dataset.values
    halves = values.assign(note=np.where(values.groupby("group").cumcount() % 2, PULSE_NOTE, ""))
    claim = find_claims(replace(dataset, values=halves)).primary[0]
    assert claim.verdict == "supported"
    assert "a like share in every cell" in claim.remarks[0]
    assert "a like share" in compare_dataset(replace(dataset, values=halves), ["rmssd"])["rmssd"].note


def test_a_value_that_cleaning_mended_is_not_flagged():
    dataset = planned({"rmssd": cells_with_means({A1: 10, B1: 15})}, primary=["rmssd"])
    mended = dataset.values.assign(note="cleaning lowered RMSSD by 34 %, from 58.7 ms")
    assert find_claims(replace(dataset, values=mended)).primary[0].verdict == "supported"


def test_of_very_many_groups_the_estimate_is_between_the_extremes():
    means = {(name, "s1"): {"d": 4.0, "r": 15.0}.get(name, 10.0) for name in "abcdefghijklmnopqrst"}
    found = the_claim(cells_with_means(means)).difference
    assert (found.meaning, found.picked_from) == ("d minus r", 190)
    assert found.estimate == pytest.approx(-11)


def test_the_claims_on_one_measure_are_those_of_the_whole_study():
    dataset = Scenario((8, 8), measures=3).draw(np.random.default_rng(3), effect=3)
    for key in ("m0", "m2"):
        own = [claim for claim in find_claims(dataset).every if claim.measure.key == key]
        assert list(find_claims(dataset, [key]).every) == own
