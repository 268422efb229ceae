"""Sentences, Methods and figures' data follow the numbers and the settings."""

import re
from dataclasses import replace

import numpy as np
import pytest

from analysis.findings.coupling.chance import find_chance
from analysis.findings.coupling.pools import person_pools
from analysis.findings.coupling.shapes import middle_stretch
from analysis.findings.phase.section import find_phase
from analysis.findings.synchrogram import find_synchrogram
from analysis.layout import Cell, Layout
from analysis.results import Windows
from analysis.sensors import SENSORS
from reports.document.text import plain
from reports.section import Context
from reports.sections.coupling.chance import own_chance
from reports.sections.coupling.methods import describe_measures
from tests.analysis.coupling import constructed
from tests.reports.reading import COUPLING, Report
from tests.reports.rhythms import Sections, analysed, driven


@pytest.fixture(scope="module")
def dataset():
    sessions = {
        (f"P{person}", "all", session): driven(2 * person + index, rate=rate, amplitude_ms=amplitude + person)
        for person in range(5)
        for index, (session, rate, amplitude) in enumerate([("Fast", 15, 30), ("Slow", 11, 60)])
    }
    return analysed(sessions)


def with_windows(dataset, key, source, change):
    """The dataset with one measure's windows made from another's, plus a little noise."""
    rng = np.random.default_rng(0)
    made = {
        place: Windows(own.start_s, own.end_s, change(own.value) + rng.normal(0, 0.005, len(own.value)))
        for place, own in dataset.windows(source).items()
    }
    return replace(dataset, windows=lambda name: made if name == key else dataset.windows(name))


def with_values(dataset, key, source, shift):
    """The dataset with one measure set a little above or below another."""
    values = dataset.values.copy()
    base = values.loc[values["measure"] == source, "value"].to_numpy()
    values.loc[values["measure"] == key, "value"] = base + shift * np.linspace(0.9, 1.1, len(base))
    return replace(dataset, values=values)


@pytest.mark.parametrize(("sign", "verb", "other"), [(1, "rose", "fell"), (-1, "fell", "rose")])
def test_correlations_follow_their_sign(dataset, sign, verb, other):
    made = with_windows(dataset, "rsa", "rsa_breathing_rate", lambda rate: 20 + sign * rate / 2)
    made = with_windows(made, "sync_degree", "sync_breathing_rate", lambda rate: 0.3 + sign * rate / 100)
    report = Sections(made, "synchrogram", "rsa")
    assert f"RSA {verb} significantly with faster breathing in every class of heart rate" in report.text
    assert f"RSA {other} significantly" not in report.text
    level, opposite = ("higher", "lower")[::sign]
    assert f"was {level} at a higher breathing rate within participants" in report.text
    assert f"was {opposite} at a higher breathing rate" not in report.text
    assert report.rows("rsa-segments")[0][2].endswith("(+)" if sign > 0 else "(−)")


@pytest.mark.parametrize(("sign", "level"), [(1, "lower"), (-1, "higher")])
def test_each_pair_of_thirds_is_told_of_and_follows_gamma(dataset, sign, level):
    made = with_windows(dataset, "gamma", "respiration_rate", lambda rate: 0.5 + sign * rate / 50)
    text = Sections(made, "phase").text
    for a, b in (("slow", "medium"), ("slow", "fast"), ("medium", "fast")):
        assert f"was significantly {level} in the {a} than in the {b} third wherever it was tested." in text


@pytest.mark.parametrize(
    ("shift", "verb", "level"),
    [(0.05, "was significantly below", "higher"), (-0.05, "was significantly above", "lower")],
)
def test_chance_and_steady_breathing_follow_their_differences(dataset, shift, verb, level):
    made = with_values(
        with_values(dataset, "gamma_chance", "gamma", shift), "gamma_steady_2min", "gamma", shift
    )
    text = Sections(made, "long-term").text
    assert f"On average, it {verb} chance wherever it was tested. Matched" in text
    assert f"of at least 2 min, γ was significantly {level} than over the whole session" in text


@pytest.mark.parametrize(
    ("order", "claim"), [(-1, "higher in Slow than in Fast"), (1, "lower in Fast than in Slow")]
)
def test_free_sessions_are_contrasted_by_name_in_the_studys_order(dataset, order, claim):
    made = replace(dataset, layout=Layout.crossed(("all",), ("Fast", "Slow")[::order]))
    text = Sections(made, "rsa").text
    assert f"RSA was {claim} in 5 of 5 participants" in text
    assert re.search(
        rf"RSA was significantly {claim.split(' than')[0]}, t\(4\) = {'−' * (order > 0)}\d", text
    )


def test_sessions_of_nearly_one_rate_are_no_contrast(dataset):
    values = dataset.values.copy()
    rates = values["measure"] == "respiration_rate"
    values.loc[rates, "value"] = np.where(values.loc[rates, "session"] == "Fast", 12.6, 12.0)
    assert "rsa-contrast-1" not in Sections(replace(dataset, values=values), "rsa").keys


def test_a_pooled_correlation_against_that_within_people_is_told(dataset):
    """Slow and fast sessions lie apart in one direction, and within each the windows run in the other."""
    made = with_windows(dataset, "sync_degree", "sync_breathing_rate", lambda r: (3 * r.mean() - r) / 30)
    text = Sections(made, "synchrogram").text
    assert "was lower at a higher breathing rate within participants" in text
    assert re.search(
        "was higher at a higher breathing rate (only when the windows were pooled|between)", text
    )


def test_a_correlation_that_one_window_carries_is_not_found_within_people(dataset):
    rng = np.random.default_rng(1)
    noise = {
        key: {
            place: replace(own, value=rng.random(len(own.value)))
            for place, own in dataset.windows(key).items()
        }
        for key in ("sync_degree", "sync_heart_rate")
    }
    for windows in noise.values():
        windows["P0", "Fast"].value[0] = 30
    text = Sections(
        replace(dataset, windows=lambda key: noise.get(key) or dataset.windows(key)), "synchrogram"
    ).text
    assert "at a higher heart rate within participants" not in text
    assert re.search(r"higher heart rate between participants, [^(]*\(3\)[^(]*\(but not on ranks\)", text)


def test_a_correlation_on_ranks_alone_is_not_called_absent(dataset):
    """The degree rises with the heart rate from person to person, but one extreme mean spoils Pearson's r."""
    rng, levels = (
        np.random.default_rng(1),
        {"sync_degree": (1, 2, 3, 4, 400), "sync_heart_rate": (1, 7, 8, 9, 10)},
    )
    made = {
        key: {
            place: replace(own, value=level[int(place[0][1])] + rng.normal(0, 0.01, len(own.value)))
            for place, own in dataset.windows(key).items()
        }
        for key, level in levels.items()
    }
    report = Sections(
        replace(dataset, windows=lambda key: made.get(key) or dataset.windows(key)), "synchrogram"
    )
    *_, p, on_ranks = report.rows("sync-correlations")[0]
    assert "*" not in p and on_ranks == "1.00*"
    assert re.search(
        r"higher heart rate between participants, rs\(3\) = 1.000, [^(]*\(on ranks only\)", report.text
    )
    assert "heart rate only when" not in report.text


def test_gamma_is_not_compared_without_a_word_on_chance(dataset):
    made = with_windows(dataset, "gamma", "respiration_rate", lambda rate: 0.5 + rate / 50)
    report = Sections(made, "phase")
    assert "Before allowing for chance, γ was significantly lower in the slow" in report.text
    rows = {row[0].split(" breaths/min")[0]: row[1] for row in report.rows("phase-band-means")}
    levels = dataset.values.query("measure == 'gamma_chance'")["value"]
    assert levels.min() - 0.005 <= float(rows["γ by chance at 12–16"].split()[0]) <= levels.max() + 0.005


def test_a_band_says_when_the_excess_over_chance_runs_the_other_way():
    signals = driven(0, rate=14, amplitude_ms=40)
    made = analysed(
        {(f"{group}{n}", group, "Rest"): signals for group in ("Paced", "Free") for n in range(3)}
    )
    stored = made.windows
    windows = {
        place: replace(
            own, value=0 * own.value + (0.8 if "Paced" in place[0] else 0.55) + 0.01 * (index % 3 - 1)
        )
        for index, (place, own) in enumerate(stored("gamma").items())
    }
    made = replace(made, windows=lambda name: windows if name == "gamma" else stored(name))
    is_level = made.values["measure"] == "gamma_chance"
    made.values.loc[is_level, "value"] = 0.1
    assert "ran the other way" not in Sections(made, "phase").text
    made.values.loc[is_level & (made.values["group"] == "Paced"), "value"] = 0.7
    said = "the other way for γ at 12–16 breaths/min: 0.10 in the Paced group, against 0.45 in the Free group"
    assert said in Sections(made, "phase").text


def test_chance_levels_do_not_count_in_the_adjustment_of_the_bands(dataset):
    bands = find_phase(dataset).bands
    tested = [each for each in bands if each.tested]
    assert len(bands) == 2 * len(tested)
    assert set(tested[0].comparison.family) == {each.measure.key for each in tested}


def test_breathing_that_is_steady_throughout_is_not_tested_against_itself(dataset):
    made = with_values(
        with_values(dataset, "gamma_steady_2min", "gamma", 1e-4), "steady_share_2min", "gamma", 90
    )
    made.values.loc[made.values["measure"] == "steady_share_2min", "value"] = 97.0
    report = Sections(made, "long-term")
    assert "of at least 2 min, γ was" not in report.text
    assert "steady nearly throughout" in report.notes("long-steady-paired")


def test_methods_define_the_measures_asked_for_and_no_other(dataset):
    def defined(*keys):
        return plain(" ".join(describe_measures(dataset.settings, keys)))

    assert defined("frequency_ratio") == "The frequency ratio is the mean number of heartbeats per breath."
    assert defined("rmssd", "imported") == ""
    assert all(word in defined("sync_total") for word in ("synchrogram", "An epoch was", "surrogates"))
    assert "Hilbert" in defined("gamma_steady_2min") and "Steady" not in defined("gamma")
    assert "Morlet" in defined("lf_afr")


def test_a_rate_is_described_once_and_by_hrv_if_that_is_printed(dataset):
    alone, together = Sections(dataset, "synchrogram"), Report(dataset, "hrv", "synchrogram", "long-term")
    for report in (alone, together):
        assert len(report.rows("sync-rates")) == 3
        assert report.text.count("Breathing rate fell from Fast to Slow, F(") == 1
    assert together.text.count("Morlet") == together.text.count("An epoch was") == 1


def test_each_cited_work_is_in_the_references_and_no_other(dataset):
    text = Report(dataset, "phase").text
    assert "Huang, N. E., Shen" in text and "Huang, S.-M. (2010)" in text
    assert "Wu, S.-D." not in text and "Wu, S.-D." in Report(dataset, "synchrogram").text


def test_notes_name_a_measure_by_its_label(dataset):
    values = dataset.values.copy()
    values.loc[values["measure"] == "gamma", "note"] = "doubtful, so see gamma_matched"
    report = Report(replace(dataset, values=values), "phase")
    assert "so see matched γ" in report.notes("phase")
    assert "so see matched γ" in str(report.rows("value-notes"))


def test_pacing_is_mentioned_only_where_there_was_some(dataset):
    cells = (Cell("all", "Fast"), Cell("all", "Slow", paced_breathing_rate=11))
    paced = replace(dataset, layout=Layout(("all",), ("Fast", "Slow"), cells))
    assert "paced" in Sections(paced, "phase").notes("phase-chance")
    assert "paced" not in Sections(dataset, "phase").notes("phase-chance")


def test_a_participants_weak_test_of_chance_says_so(dataset):
    values = dataset.values.copy()
    values.loc[values["measure"] == "gamma_chance", "note"] = "the test is weak"
    context = Context(replace(dataset, values=values))
    assert own_chance(context, "P0", "Fast", "gamma").endswith("; the test is weak).")


def test_apa_gives_exact_p_and_effect_sizes(dataset):
    paper, apa = (Sections(dataset, "synchrogram", style=style) for style in ("paper", "apa"))
    assert "NS = not significant" in paper.notes("sync-chance")
    assert "NS" not in str(apa.rows("sync-chance")) + apa.notes("sync-chance")
    heads = [plain(column.head) for column in apa.block("sync-chance").columns]
    assert heads[5:7] == ["p", "dz"]
    assert all(re.fullmatch(r"−?\d+\.\d\d", row[6]) for row in apa.rows("sync-chance"))


def test_methods_state_the_settings_that_ran():
    settings = constructed.settings_with(
        synchrogram={"window_s": 45, "max_breaths": 2},
        epochs={"rule": "percentile", "percentile": 81, "threshold": 0.31234, "min_length_s": 7},
        surrogates={"count": 23, "min_shift_s": 25},
        rsa={"window_breaths": 4},
        phase={"step_s": 15, "sifts": 6, "match_octaves": 0.4, "steady_long_s": 240},
        adaptive={"hf_low_factor": 0.7},
        by_rate={"rsa_breakpoints": [12.5], "gamma_bands": [[10, 13]], "gamma_group_edges": [13]},
    )
    report = Sections(analysed({("P", "all", "Only"): driven(1)}, settings=settings), *COUPLING)
    for phrase in (
        "over 45 s centred on each beat",
        "m = 1 and 2.",
        "above 0.312, the 81st percentile",
        "The threshold, 0.312, is the 81st percentile",
        "for more than 7 s",
        "over 23 surrogates",
        "by at least 25 s",
        "windows of 4 breaths",
        "in steps of 15 s",
        "6 sifts",
        "at least 2 min and 4 min",
        "from 0.7 f to 1.35 f",
        "divided at 12.5 breaths/min",
        "bands of 10–13 breaths/min",
        "any other within 0.4 octave of that frequency",
        "with the shorter shifts included",
    ):
        assert phrase in report.text
    assert [len(report.rows(key)[0]) for key in ("rsa-segments", "phase-counts", "phase-groups")] == [3, 3, 5]


def test_sessions_are_joined_only_if_paced_or_short(dataset):
    def sessions(made):
        return [pool.sessions for pool in person_pools(made, made.windows("rsa"))]

    paced = Layout(
        ("all",), ("Fast", "Slow"), (Cell("all", "Fast"), Cell("all", "Slow", paced_breathing_rate=11))
    )
    short = tuple(replace(each, end_s=200.0) for each in dataset.recorded)
    assert sessions(dataset) == [("Fast",), ("Slow",)]
    assert sessions(replace(dataset, layout=paced)) == sessions(replace(dataset, recorded=short))
    assert sessions(replace(dataset, layout=paced)) == [("Fast", "Slow")]


def test_the_image_puts_each_window_at_its_middle(dataset):
    (image,) = find_phase(dataset).images
    own = dataset.windows("gamma")["P3", "Slow"]
    row = image.gamma["gamma"][3]
    assert [stage.end_min for stage in image.stages] == [6, 12]
    assert row[36 + 3 : 36 + 3 + len(own.value)] == pytest.approx(own.value)
    assert np.isnan(row[34:39]).all()


def test_locking_at_9_to_2_is_found_and_its_bars_add_up():
    breaths = [constructed.breathing(300, seed=seed) for seed in range(3)]
    sessions = {
        (f"P{i}", "all", "Only"): constructed.session(constructed.locked_beats(breath, 9, 2), breath)
        for i, breath in enumerate(breaths)
    }
    made = analysed(sessions)
    report = Sections(made, "synchrogram", "long-term")
    assert "The ratio with the greatest total length was 9:2" in report.text
    assert report.rows("long-dominant")[0][1:4] == ["3 of 3", "4.50 ± 0.00", "9:2 (3)"]
    bars = find_synchrogram(made).ratios["all", "Only"]
    assert sum(bar.s_per_10_min for bar in bars) == pytest.approx(600, rel=0.01)


def test_an_excerpt_avoids_a_gap_in_the_middle():
    time_s = np.arange(1000.0)
    usable = (time_s < 400) | (time_s > 520)
    shown = middle_stretch(time_s, usable, 120)
    assert usable[shown].all() and np.ptp(time_s[shown]) == 120
    assert middle_stretch(time_s, usable, 5000) == slice(0, 1000)


def test_a_sensors_name_is_no_sign_of_paced_breathing(dataset):
    labelled = replace(dataset, values=dataset.values.assign(note=SENSORS["pulse"].note))
    assert [cell.paced for cell in find_chance(labelled, "gamma").cells] == [False, False]
