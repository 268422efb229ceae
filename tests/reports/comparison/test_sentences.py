"""Sentences follow the numbers: reverse an effect, and its sentence reverses."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.findings.compared import compare
from analysis.layout import Cell, Layout
from analysis.settings import Settings, StatsSettings
from reports.comparison.piece import result_blocks
from reports.document.blocks import Band, Table
from reports.document.text import plain
from reports.section import Context
from tests.reports.datasets import answers_around, cells_with_means, dataset_of, survey_of
from tests.reports.reading import Report

CROSSED = [("a", "S1"), ("a", "S2"), ("b", "S1"), ("b", "S2")]
SKIPPING = [("a", "S1"), ("a", "S2"), ("b", "S1")]


def layout_of(cells):
    groups, sessions = (tuple(sorted(set(names))) for names in zip(*cells, strict=True))
    return Layout(groups, sessions, tuple(Cell(*cell) for cell in cells))


def said(cells, means, sign, **options):
    values = {
        cell: 70 + sign * own for cell, own in cells_with_means(dict(zip(cells, means, strict=True))).items()
    }
    dataset = dataset_of({"heart_rate": values}, layout_of(cells))
    blocks = result_blocks(Context(dataset, **options), compare(dataset, ["heart_rate"]), "table")
    return plain("\n".join(block.text for block in blocks))


@pytest.mark.parametrize(
    ("cells", "means", "up", "down"),
    [
        (CROSSED, (0, 0, 0, 5), "rose from S1 to S2 in the b group", "fell from S1 to S2 in the b group"),
        (
            CROSSED,
            (0, 0, 0, 5),
            "higher in the b group than in the a group in S2",
            "lower in the b group than in the a group in S2",
        ),
        (
            CROSSED,
            (0, 5, 0, 5),
            "rose from S1 to S2, averaged over the groups",
            "fell from S1 to S2, averaged",
        ),
        (
            CROSSED,
            (0, 0, 5, 5),
            "higher in the b group than in the a group, averaged",
            "lower in the b group than in the a group, averaged",
        ),
        (CROSSED[:2], (0, 5), "Mean HR rose from S1 to S2, F(1, 9)", "Mean HR fell from S1 to S2, F(1, 9)"),
        (
            CROSSED[::2],
            (0, 5),
            "lower in the a group than in the b group, t(18) = −",
            "higher in the a group than in the b group, t(18) = 11",
        ),
        (
            SKIPPING,
            (0, 5, 0),
            "lower in S1 than in S2 in the a group, t(9) = −",
            "higher in S1 than in S2 in the a group, t(9) = ",
        ),
        (
            SKIPPING,
            (0, 0, 5),
            "lower in the a group in S2 than in the b group in S1",
            "higher in the a group in S2 than in the b group in S1",
        ),
        (
            [("a", f"S{i}") for i in (1, 2, 3)],
            (0, 9, 4),
            "highest in S2 and lowest in S1",
            "highest in S1 and lowest in S2",
        ),
        (
            [(g, "S1") for g in "abc"],
            (4, 0, 9),
            "highest in the c group and lowest in the b group",
            "highest in the b group and lowest in the c group",
        ),
    ],
)
def test_reversing_an_effect_reverses_its_sentence(cells, means, up, down):
    rising, falling = said(cells, means, 1), said(cells, means, -1)
    assert up in rising
    assert down not in rising
    assert down in falling
    assert up not in falling


def test_simple_effects_are_given_only_after_a_significant_interaction():
    assert "F(1, 36)" in said(CROSSED, (0, 0, 0, 5), 1)
    assert "F(1, 36)" not in said(CROSSED, (0, 5, 0, 5), 1)


def test_no_effect_is_said_to_be_none():
    assert "No effect was significant for mean HR." in said(CROSSED, (0, 0, 0, 0), 1)


def test_a_main_effect_beside_an_interaction_is_qualified_and_not_summed_up():
    text = said(CROSSED, (0, -2, 0, 9), 1)
    assert re.search(
        r"rose from S1 to S2, averaged over the groups, F[^F]*, but the interaction qualifies", text
    )
    assert "averaged over the groups." not in text
    assert "qualifies" not in said(CROSSED, (0, 5, 0, 5), 1)
    brief = said(CROSSED, (0, -2, 0, 9), 1, brief=True)
    assert "It also differed by group and session on average, which the interaction qualifies." in brief
    assert "averaged over" not in brief


def test_where_the_anova_cannot_run_the_pair_that_can_be_tested_is_shown():
    values = {**cells_with_means({("a", "S"): 60, ("b", "S"): 60}), ("c", "S"): [90]}
    report = Report(dataset_of({"heart_rate": values}), "hrv")
    assert report.rows("hrv-time-pairs") == [["a", "b", "NS"]]
    assert "Other pairs are not listed." in report.notes("hrv-time-pairs")
    assert "significant for mean HR between the a group and the b group, the only pair that" in report.text
    assert "significant for mean HR." not in report.text
    assert "one-way analysis of variance" not in report.text


def test_means_that_would_all_print_as_zero_get_more_decimals():
    values = cells_with_means({("a", "S"): 0.0021, ("b", "S"): 0.0034}, sd=0.0005)
    row = Report(dataset_of({"lf_hf": values}), "hrv").rows("hrv-frequency")[0]
    assert row[1:3] == ["0.0021 ± 0.0005", "0.0034 ± 0.0005"]


def test_a_rank_test_that_contradicts_no_effect_is_pointed_out():
    # Everybody but one rises a little, and that one falls by as much as all the others together.
    first = np.linspace(90, 110, 21)
    change = np.append(np.linspace(1, 3, 20), -40)
    text = Report(dataset_of({"lf": {("a", "S1"): first, ("a", "S2"): first + change}}), "hrv").text
    assert "No effect was significant for LF power." in text
    assert "At least one rank test was significant for LF power." in text


def test_no_effect_is_not_claimed_of_a_session_without_values():
    values = {**cells_with_means({("a", "S1"): 60, ("a", "S3"): 60}), ("a", "S2"): [np.nan] * 10}
    text = Report(dataset_of({"lf": values}), "hrv").text
    assert "No effect was significant for LF power (there are no values in S2)." in text


def test_direction_follows_the_scale_that_was_tested():
    # One huge value raises the mean of S2, although everybody else halves.
    first = np.linspace(90, 110, 40)
    second = np.append(first[:-1] / 2, 5000)
    settings = Settings(stats=StatsSettings(log_measures=("lf",)))
    report = Report(dataset_of({"lf": {("a", "S1"): first, ("a", "S2"): second}}, settings=settings), "hrv")
    assert second.mean() > first.mean()
    assert "LF power fell from S1 to S2" in report.text
    assert "Tested as ln(x)" in report.notes("hrv-frequency")


def test_a_person_who_misses_a_session_is_named_and_left_out_of_the_means():
    whole = {("a", "S1"): [1, 2, 3, 100], ("a", "S2"): [2, 4, 3, 90]}
    report = Report(
        dataset_of({"heart_rate": whole, "sdnn": {**whole, ("a", "S2"): [2, 4, 3, np.nan]}}), "hrv"
    )
    assert report.rows("hrv-time")[1][1:3] == ["2.0 ± 1.0", "3.0 ± 1.0"]
    assert "n = 3 in the a group" in report.notes("hrv-time")
    assert "Left out of the ANOVA of SDNN, for a missing value: P04." in report.text
    assert report.rows("left-out") == [["P04", "SDNN", "No value in S2 (lost)."]]


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ([[1, 2, 3], [2, 4, 3], [5], [6]], "b has only one person"),
        ([[1, 2, 3], [2, 4, 3], [5, 7], [np.nan] * 2], "empty cell"),
        ([[1, 1]] * 4, "constant"),
        ([[np.nan] * 2] * 4, "missing for everyone"),
    ],
)
def test_a_test_that_cannot_run_gives_its_reason(values, reason):
    good = cells_with_means(dict.fromkeys(CROSSED, 60), n=3)
    report = Report(dataset_of({"heart_rate": good, "sdnn": dict(zip(CROSSED, values, strict=True))}), "hrv")
    assert report.rows("hrv-time")[1][-3:] == ["—"] * 3
    assert reason in report.notes("hrv-time")


@pytest.mark.parametrize(
    ("shares", "word"), [(np.linspace(0.4, 0.05, 24), "lower"), (np.linspace(0.6, 0.95, 24), "higher")]
)
def test_survey_sentences_follow_the_scores(shares, word):
    answers = {
        ("control", "S"): answers_around(np.linspace(0.4, 0.6, 30)),
        ("zen", "S"): answers_around(shares),
    }
    years = [np.nan] * 30 + np.linspace(0.2, 3, 24).tolist()
    prose = Report(survey_of(answers, meditation_years=years), "survey").text
    opposite = {"lower": "higher", "higher": "lower"}[word]
    assert f"Stress was {opposite} in the control group than in the zen group, t(" in prose
    signs = {"lower": "negatively", "higher": "positively"}
    assert f"Stress correlated {signs[word]} with years of practice, r(22)" in prose
    assert f"those with over 2 years of practice, scored {opposite} on depression" in prose
    assert f"{word} in the control group" not in prose
    assert f"scored {word}" not in prose
    assert signs[opposite] not in prose


@given(st.data())
def test_any_small_design_gives_a_report_without_nan(data):
    groups, sessions = (data.draw(st.integers(1, most)) for most in (3, 4))
    every = [(f"g{g}", f"s{s}") for g in range(groups) for s in range(sessions)]
    cells = sorted(data.draw(st.just(every) | st.sets(st.sampled_from(every), min_size=1)))
    values = st.lists(st.sampled_from([1.0, 2.0, 3.5, 40.0, 41.0, np.nan]), min_size=1, max_size=5)
    measures = {key: {cell: data.draw(values) for cell in cells} for key in ("lf", "hf", "outside")}
    report = Report(
        dataset_of(measures, layout_of(cells)), "hrv", style=data.draw(st.sampled_from(["paper", "apa"]))
    )
    tables = [block for block in report.document.blocks if isinstance(block, Table)]
    assert len({table.key for table in tables}) == len(tables)
    assert all(
        len(row) == len(table.columns) for table in tables for row in table.rows if not isinstance(row, Band)
    )
    assert not re.search(r"\b(nan|inf|None)\b", plain(report.text + str([(t.rows, t.notes) for t in tables])))
