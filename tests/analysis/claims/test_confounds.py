"""A finding says what else could explain it."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from analysis.claims.confounds import NARROWED, PACED
from analysis.claims.find import find_claims
from analysis.layout import Cell, Layout
from reports.claims.table import leading
from tests.analysis.claims.studies import planned, the_claim
from tests.reports.datasets import cells_with_means

A1, A2, B1, B2 = ("a", "s1"), ("a", "s2"), ("b", "s1"), ("b", "s2")
APART = cells_with_means({A1: 10, B1: 15})


def test_a_finding_in_the_spectrum_says_that_breathing_is_unknown():
    claim = the_claim(APART, "lf_hf")
    assert claim.verdict == "supported"
    assert "breathing rate is not known" in claim.confounds[0]
    assert not the_claim(APART, "rmssd").confounds


@pytest.mark.parametrize(
    ("key", "rate", "said"), [("rmssd", 11, True), ("lf", 10, False), ("heart_rate", 15, False)]
)
def test_a_breathing_rate_that_differs_is_named_even_if_it_is_no_finding_itself(key, rate, said):
    study = {key: APART, "respiration_rate": cells_with_means({A1: 10, B1: rate})}
    study |= {other: cells_with_means({A1: 1, B1: 1}) for other in "xyz"}
    confounds = find_claims(planned(study, primary=[key])).primary[0].confounds
    assert ["may have differed too (unadjusted p = 0.038)" in each for each in confounds] == [True] * said


@pytest.mark.parametrize(("slower", "narrowed"), [(13, True), (15, False)])
def test_under_14_breaths_a_minute_the_adaptive_lf_band_narrows(slower, narrowed):
    study = {"lf_afr": APART, "respiration_rate": cells_with_means({A1: slower, B1: 20})}
    assert (NARROWED in find_claims(planned(study)).exploratory[0].confounds[0]) == narrowed


def test_a_paced_rate_is_the_last_finding_to_be_shown():
    layout = Layout(("a",), ("s1", "s2"), (Cell(*A1), Cell(*A2, paced_breathing_rate=6)))
    study = {"respiration_rate": cells_with_means({A1: 15, A2: 6}), "x": cells_with_means({A1: 1, A2: 4})}
    first, last = leading(find_claims(planned(study, layout)), 2)
    assert (first.measure.key, last.confounds) == ("x", (PACED,))


def test_unequal_windows_are_named_where_they_enter_the_difference():
    dataset = planned({"sdnn": cells_with_means({A1: 10, A2: 20, B1: 10, B2: 30})})
    recorded = [
        SimpleNamespace(**row, start_s=0, end_s=60 if row["session"] == "s1" else 900)
        for row in dataset.values.to_dict("records")
    ]
    found = {
        each.question.effect: each.confounds
        for each in find_claims(replace(dataset, recorded=recorded)).every
    }
    assert "(60 to 300 s)" in found.pop("session")[0]
    assert found == {"group:session": (), "group": ()}
