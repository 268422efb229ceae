"""What must stand beside a table: the claims' verdicts, every kind of note, and legible labels."""

from dataclasses import replace
from itertools import pairwise
from math import nan

import pytest
from pypdf import PdfReader

from analysis.claims.flags import OUTLIER
from analysis.findings.notes import Doubt, find_doubts
from reports.writers.figures.render import as_pdf
from reports.writers.fonts import Fonts
from tests.analysis.stats.tables import random_cells, under_conditions, with_plan
from tests.reports.datasets import cells_with_means, dataset_of, with_moments
from tests.reports.reading import Report

A, B = ("a", "S"), ("b", "S")


def test_a_star_that_the_claims_do_not_bear_out_is_said_to_be_one():
    """t = 2.3 on 18 degrees of freedom gives p = 0.03, which is no discovery among three tests."""
    level = cells_with_means({A: 60, B: 60})
    text = Report(
        dataset_of({"heart_rate": cells_with_means({A: 60, B: 61.03}), "sdnn": level, "rmssd": level})
    ).text
    assert "Mean HR was lower in the a group" in text
    assert "The Summary's adjusted tests do not support any effect on mean HR." in text


def test_a_supported_effect_needs_no_caveat():
    assert (
        "The Summary's adjusted tests"
        not in Report(dataset_of({"sdnn": cells_with_means({A: 60, B: 70})})).text
    )


def test_a_doubtful_claim_is_doubtful_under_its_table_too():
    """Three against three cannot reach p < 0.05 on ranks, nor by Welch's test without one of them."""
    dataset = dataset_of({"heart_rate": {A: [60, 61, 62], B: [64, 66, 68]}})
    report = Report(dataset)
    assert report.rows("claims")[0][-1] == "doubtful"
    assert "call the group effect on mean HR doubtful: it hangs on" in report.text


def test_a_claim_that_the_pooled_test_misses_is_named():
    """The large group has the large spread, which makes Student's test too cautious."""
    dataset = dataset_of({"sdnn": {A: with_moments(60, 50, 10), B: with_moments(5, 56, 1)}})
    stats = dataset.settings.stats.model_copy(update={"t_test": "student"})
    report = Report(replace(dataset, settings=dataset.settings.model_copy(update={"stats": stats})))
    assert "No effect was significant for SDNN." in report.text
    assert report.rows("claims")[0][-1] == "doubtful"
    assert "call the group effect on SDNN doubtful: it hangs on the choice of test." in report.text


def test_nothing_is_said_of_tests_between_cells_that_are_all_withheld():
    cells = {("a", "S1"): [1, 2], ("a", "S2"): [nan, nan], ("b", "S1"): [3, 5], ("b", "S2"): [4, nan]}
    report = Report(dataset_of({"sdnn": cells}))
    assert "No effect was significant" not in report.text
    assert "left-out" not in report.keys


def test_a_plot_says_when_it_draws_people_whom_its_means_leave_out():
    cells = {("a", "S1"): [1, 2, 3, 9], ("a", "S2"): [2, 4, 3, nan]}
    assert "leave out those who miss" in Report(dataset_of({"sdnn": cells})).block("hrv-time-people").caption


def test_notes_of_a_kind_give_their_range_and_hide_no_flag():
    notes = [
        ("A", "cleaning lowered RMSSD by 12 %, from 35.8 ms"),
        ("B", f"cleaning lowered RMSSD by 49 %, from 193.7 ms; {OUTLIER}"),
        ("C", "prorated: item 3 unanswered"),
        ("C", "prorated: item 5 unanswered"),
    ]
    assert find_doubts(notes) == (
        Doubt(OUTLIER, 1, ("B",)),
        Doubt("cleaning lowered RMSSD by 12–49 %, from 35.8–193.7 ms", 2, ("A", "B")),
        Doubt("prorated", 2, ("C",)),
    )


def test_slow_breathing_hides_no_outlier_in_the_footnotes():
    dataset = dataset_of({"lf": cells_with_means({A: 500}), "respiration_rate": cells_with_means({A: 6})})
    values = dataset.values.copy()
    values.loc[values["measure"] == "lf", "note"] = [f"slow; {OUTLIER}", *["slow"] * 9]
    report = Report(replace(dataset, values=values), "hrv")
    assert f"1 value (P01): {OUTLIER}" in report.notes("hrv-frequency")
    assert sorted(row[0] for row in report.rows("value-notes")) == ["All 10", "P01"]


def test_the_short_methods_name_only_the_tests_that_it_prints():
    cells = cells_with_means({(group, session): 60 for group in "ab" for session in ("S1", "S2")})
    text = Report(dataset_of({"sdnn": cells}), "planned").text
    assert "analysis of variance" in text
    assert not any(words in text for words in ("Levene", "missed a session", "robust model"))


@pytest.mark.parametrize(
    "conditions", [("meditation", "rest"), ("a long guided meditation", "quiet reading")]
)
def test_the_names_under_a_lone_panel_do_not_collide(tmp_path, conditions):
    values, layout = under_conditions(random_cells([5], 4), ["before", "after"], conditions)
    figure = Report(with_plan(values, layout=layout)).block("imported-1-people")
    (tmp_path / "f.pdf").write_bytes(as_pdf(figure, (475, 72 * figure.height_in), fonts := Fonts()))
    spans = {}

    def note(text, cm, *_):
        if text.strip().startswith(("before", "after", *conditions)):
            spans.setdefault(round(cm[5]), []).append((cm[4], cm[4] + fonts.width(text.strip(), 7.5)))

    PdfReader(tmp_path / "f.pdf").pages[0].extract_text(visitor_text=note)
    assert sorted(map(len, spans.values())) == [2, 4]
    assert all(left[1] < right[0] for row in spans.values() for left, right in pairwise(sorted(row)))
