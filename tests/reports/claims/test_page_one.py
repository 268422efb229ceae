"""Page one and the screen say what the claims say, and no more."""

import io
from dataclasses import replace
from datetime import date

import matplotlib.figure
import numpy as np
import pytest
from rich.console import Console

from analysis.claims.find import find_claims
from analysis.claims.record import Change, Freeze, Record
from analysis.claims.table import claims_table
from analysis.layout import Cell, Layout, Occasion
from analysis.measures import QUESTIONNAIRE
from analysis.robustness.grid import Variant
from analysis.robustness.repeat import repeat_claim, robustness_table
from reports.claims.figures import variants_figure
from reports.claims.firmness import firmness_part
from reports.claims.page_one import answer_part
from reports.claims.screen import claims_renderables, robustness_renderables
from reports.document.blocks import Figure, Paragraph, Table
from reports.document.text import plain
from reports.parts.other_measures import other_measures_part
from reports.section import Context
from tests.analysis.claims.studies import Scenario, planned
from tests.reports.datasets import cells_with_means, with_moments
from tests.reports.reading import Report
from tests.reports.test_on_screen import shown

A1, A2, B1, B2 = ("a", "s1"), ("a", "s2"), ("b", "s1"), ("b", "s2")
A3 = ("a", "s3")


def text_of(section):
    lines = [block.text for block in section.blocks if isinstance(block, Paragraph)]
    tables = [block for block in section.blocks if isinstance(block, Table)]
    lines += [" ".join(row) if isinstance(row, list) else row.text for table in tables for row in table.rows]
    return plain("\n".join(lines))


def page(dataset):
    return text_of(answer_part(Context(dataset), find_claims(dataset), Record()))


@pytest.mark.parametrize(
    ("means", "sentence", "estimate"),
    [
        ({A1: 10, B1: 15}, "RMSSD was higher in the b group than in the a group", " 5.0 ["),
        ({A1: 15, A2: 10}, "RMSSD was lower in s2 than in s1", "−5.0 ["),
        ({A1: 10, A2: 12, B1: 10, B2: 17}, "RMSSD rose more in the b group than in the a group", " 5.0 ["),
        ({A1: 10, A2: 17, B1: 10, B2: 12}, "RMSSD rose less in the b group than in the a group", "−5.0 ["),
        ({A1: 10, A2: 3, B1: 10, B2: 8}, "RMSSD fell less in the b group than in the a group", " 5.0 ["),
        ({A1: 10, A2: 12, B1: 10, B2: 7}, "RMSSD fell in the b group relative to the a group", "−5.0 ["),
    ],
)
def test_a_sentence_and_its_estimate_agree_in_sign(means, sentence, estimate):
    text = page(planned({"rmssd": cells_with_means(means)}, primary=["rmssd"]))
    assert "RMSSD: supported." in text
    assert sentence in text
    assert estimate in text
    assert "10.0 ± 1.0" in text


def test_a_change_within_people_says_in_how_many_it_was_seen():
    before = with_moments(12, 50, 5)
    after = before + np.r_[with_moments(11, 9, 1), -0.5]
    text = page(planned({"rmssd": {A1: before, A2: after}}, primary=["rmssd"]))
    assert "higher in s2 than in s1 (true of 11 of 12 people)" in text


def test_a_difference_of_logarithms_is_given_as_a_ratio_too():
    logs = with_moments(10, 3, 0.1)
    study = {"rmssd": {A1: np.exp(logs), B1: 2 * np.exp(logs)}}
    text = page(planned(study, stats={"log_measures": ["rmssd"]}, primary=["rmssd"]))
    assert "as a ratio it is 2.00 [1.82, 2.20]" in text  # 2 · exp(±2.101 · 0.1 · √0.2)


def test_a_study_of_few_measures_and_no_finding_shows_its_estimates_and_who_was_left_out():
    cells = cells_with_means({A1: 10, B1: 10.4}) | {("c", "s1"): [77.0]}
    text = page(planned({"rmssd": cells}))
    assert " 0.4 [" in text
    assert "leaves out the group c" in text


def test_each_measure_on_page_one_has_its_table_in_the_short_report():
    study = {key: cells_with_means({A1: 10, B1: 15}) for key in ("rmssd", "dfa_alpha1")}
    dataset = planned(study, primary=["rmssd"])
    assert "DFA α1" in str(Report(dataset, "planned").rows("claims"))
    assert "dfa_alpha1" in [
        each.measure.key
        for each in other_measures_part(
            Context(replace(dataset, recorded=("any",))), {"rmssd"}, ["rmssd", "dfa_alpha1"]
        ).compared
    ]


def test_an_estimate_near_zero_takes_its_decimals_from_its_interval():
    text = page(planned({"rmssd": cells_with_means({A1: 10, B1: 10.008}, sd=2.0)}, primary=["rmssd"]))
    assert " 0.0 [−1.9, 1.9]" in text


def test_no_direction_is_stated_without_a_finding():
    study = {"rmssd": cells_with_means({A1: 10, B1: 10.4})}
    with_plan, without = page(planned(study, primary=["rmssd"])), page(planned(study))
    assert "RMSSD: not supported. The data show no clear difference" in with_plan
    assert "No measure clearly did." in without
    assert not {"higher", "lower"} & set((with_plan + without).split())


def test_a_group_of_two_gives_nothing_away():
    text = page(planned({"rmssd": {A1: with_moments(10, 10, 1), B1: [77.0, 77.4]}}, primary=["rmssd"]))
    assert "withheld" in text
    assert "77.2" not in text
    assert "67.2" not in text


def test_the_robustness_part_names_what_broke_a_claim_and_dates_each_change():
    first = with_moments(12, 50, 20)
    dataset = planned(
        {"rmssd": {A1: first, A2: first + np.r_[with_moments(11, 0.63, 1), 4]}}, primary=["rmssd"]
    )
    claims = find_claims(dataset)
    freeze = Freeze(date(2030, 1, 2), 0, (Change(date(2030, 5, 6), "P03 was excluded"),))
    record = Record(freeze, (repeat_claim(dataset, claims.primary[0], []),))
    part = firmness_part(Context(dataset), claims, record)
    assert "of 12 variants" in text_of(part)
    assert "The conclusion changed without any one of P" in text_of(part)
    assert "2030-05-06 P03 was excluded" in text_of(part)
    assert sum(isinstance(block, Figure) for block in part.blocks) == 1
    assert not firmness_part(Context(dataset), claims, Record()).blocks


def test_estimates_without_one_person_are_printed_unless_they_are_of_a_questionnaire():
    before = with_moments(12, 50, 20)
    cells = {A1: before, A2: before + np.r_[with_moments(11, 0.63, 1), 4]}
    for method, is_printed in (("", True), (QUESTIONNAIRE, False)):
        dataset = planned({"x": cells}, primary=["x"])
        dataset = replace(dataset, measures={"x": replace(dataset.measures["x"], method=method)})
        found = repeat_claim(dataset, find_claims(dataset).primary[0], [])
        figure, drawn = variants_figure(Context(dataset), found, "key"), matplotlib.figure.Figure()
        figure.draw(drawn)
        screen = shown(robustness_renderables(Context(dataset), Record(None, (found,))))
        assert sum(line.get_marker() == "o" for line in drawn.axes[0].lines) == 1 + 12 * is_printed
        assert ("Leaving out P12 0.6" in screen) == is_printed
        assert ("withheld" in screen, "withheld" in figure.caption) == (not is_printed,) * 2


def test_an_interval_that_excludes_0_beside_a_test_that_fails_is_called_no_finding():
    before = with_moments(10, 50, 5)
    cells = {
        A1: before,
        A2: before + with_moments(10, 2, 1, 1),
        A3: before + with_moments(10, 0, 9, 2),
    }
    dataset = planned({"rmssd": cells}, primary=["rmssd"])
    claims = find_claims(dataset)
    screen = shown(claims_renderables(Context(dataset), claims))
    assert "RMSSD (ms) [a,b] 2.0 [1.2, 2.8]" in screen
    assert "[b] This interval excludes 0, but is no finding" in screen
    assert "its interval excludes 0, but" in claims_table(claims).note[0]


def test_a_variant_whose_clearest_difference_is_another_says_so():
    before = with_moments(10, 50, 5)
    cells = {A1: before, A2: before + with_moments(10, 3, 1, 1), A3: before + with_moments(10, 2, 1, 2)}
    dataset = planned({"x": cells}, primary=["x"])
    moved = {
        (row.participant, "s3"): {"x": row.value + 9}
        for row in dataset.values.query("session == 's3'").itertuples()
    }
    found = repeat_claim(dataset, find_claims(dataset).primary[0], [(Variant({}, "other windows"), moved)])
    assert robustness_table([found]).contrast[:2].tolist() == ["s1 minus s2", "s1 minus s3"]
    assert "Other windows † 11.0" in shown(robustness_renderables(Context(dataset), Record(None, (found,))))


def test_a_crossover_gives_its_means_by_condition_and_says_what_an_effect_averages_over():
    occasions = tuple(
        Occasion(session, condition) for condition in ("rest", "yoga") for session in ("s1", "s2")
    )
    names = tuple(each.name for each in occasions)
    layout = Layout(("a",), names, tuple(Cell("a", name) for name in names), occasions)
    cells = cells_with_means({("a", name): mean for name, mean in zip(names, (1, 2, 3, 9), strict=True)})
    dataset = planned({"rmssd": cells}, layout, primary=["rmssd"])
    assert "in s1 and s2: under rest (n = 10), 1.0 ± 1.0 and 2.0 ± 1.0; under yoga (n = 10), 3.0" in page(
        dataset
    )
    screen = shown(claims_renderables(Context(dataset), find_claims(dataset), ["rmssd"]))
    assert "yoga minus rest, on average over the sessions" in screen
    assert "s2 minus s1, on average over the conditions" in screen


def test_the_table_of_every_claim_gives_each_doubts_reason():
    dataset = planned({"gamma": cells_with_means({A1: 0.9, B1: 0.7}, sd=0.03)})
    (table,) = answer_part(Context(dataset), find_claims(dataset), Record()).appendix
    assert "a It has no chance level" in plain(table.notes[0])


def test_the_stricter_level_is_in_methods_only_where_it_applied():
    study = {"x": cells_with_means({A1: 10, B1: 15}), "y": cells_with_means({A1: 10, B1: 10})}
    for primary, applied in (("x", False), ("y", True)):
        dataset = planned(study, primary=[primary])
        methods = answer_part(Context(dataset), find_claims(dataset), Record()).methods
        assert ("no primary outcome differed" in methods[0]) == applied


def test_the_claims_fit_one_screen():
    dataset = Scenario((6, 6), measures=12).draw(np.random.default_rng(0))
    shifted = dataset.values["value"] + 9 * (dataset.values["session"] == "s2")
    plan = dataset.settings.plan.model_copy(update={"primary": ("m0", "m1", "m2", "m3", "m4")})
    settings = dataset.settings.model_copy(update={"plan": plan})
    dataset = replace(dataset, values=dataset.values.assign(value=shifted), settings=settings)
    console = Console(file=io.StringIO(), width=80)
    console.print(*claims_renderables(Context(dataset), find_claims(dataset)))
    lines = console.file.getvalue().splitlines()
    assert len(lines) <= 24
    assert sum("supported" in line or "doubtful" in line for line in lines) >= 6
