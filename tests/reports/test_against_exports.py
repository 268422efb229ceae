"""A recorded study, through the whole product. The PDF's numbers are checked against the exports."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis.findings.hrv import find_hrv
from analysis.findings.typical import find_typical
from analysis.settings import BeatSettings, HrvSettings, Settings, StatsSettings
from analysis.simulation.recording import simulate_protocol
from analysis.simulation.rhythms import Physiology
from reports.document.blocks import Band
from reports.document.text import plain
from reports.section import Context
from reports.sections import SECTIONS
from study import Study
from study.queries.dataset import load_snapshot
from tests.reports.datasets import with_only
from tests.reports.reading import Report, text_of, written_p

RATE_HZ = 125
LABELS = {
    "respiration_rate": ("Breathing rate (breaths/min)", 1),
    "heart_rate": ("Mean HR (beats/min)", 1),
    "sdnn": ("SDNN (ms)", 1),
    "rmssd": ("RMSSD (ms)", 1),
    "lf": ("LF power (ms²)", 0),
    "hf": ("HF power (ms²)", 0),
    "lf_hf": ("LF/HF", 2),
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Three controls, and three meditators who slow their breath to 6 a minute in the second session."""
    folder = tmp_path_factory.mktemp("recorded")
    manifest, people = [], []
    for seed in range(6):
        code, group = f"P{seed}", "control" if seed < 3 else "zen"
        rest = Physiology(heart_rate=62 + 3 * seed, breathing_rate=13 + seed % 3)
        then = rest if seed < 3 else replace(rest, heart_rate=rest.heart_rate + 8, breathing_rate=6)
        signals = simulate_protocol([(150, rest), (150, then)], RATE_HZ, resp_rate_hz=RATE_HZ, seed=seed)
        file = f"Jane_Roe_{seed}.csv"
        pd.DataFrame({"ECG": signals.ecg.samples, "Resp": signals.resp.samples}).to_csv(
            folder / file, index=False
        )
        manifest += [
            (code, file, name, start, start + 150, RATE_HZ) for name, start in (("S1", 0), ("S2", 150))
        ]
        people.append((code, group, "Jane Roe", "jane@example.org"))
    pd.DataFrame(people, columns=["participant", "group", "name", "contact"]).to_csv(
        folder / "p.csv", index=False
    )
    pd.DataFrame(manifest, columns=["participant", "file", "session", "start", "end", "rate"]).to_csv(
        folder / "m.csv", index=False
    )
    study = Study.create(folder / "study", title="Slow breathing", simulated=True)
    study.import_participants(folder / "p.csv")
    study.import_recordings(folder / "m.csv")
    study.configure("report.sections", ["hrv"])
    study.configure("report.style", "paper")
    study.configure("surrogates.count", 19)
    study.analyze(jobs=1)
    return study


@pytest.fixture(scope="module")
def text(study):
    return text_of(study.report())


@pytest.fixture(scope="module")
def dataset(study):
    return load_snapshot(study._store, needs_signals=True, for_tests=True).dataset


@pytest.fixture(scope="module")
def exported(study):
    return {name: study.export(name) for name in ("measures", "stats")}


@pytest.mark.parametrize("key", LABELS)
def test_each_row_is_that_of_the_exports(exported, text, key):
    label, decimals = LABELS[key]
    cells = exported["measures"].query("measure == @key").groupby(["group", "session"])["value"]
    means = [f"{own.mean():.{decimals}f} ± {own.std():.{decimals}f}" for _, own in cells]
    anova = exported["stats"].query("measure == @key and test == 'anova'")
    marks = [f"{written_p(p)}*" if p < 0.05 else "NS" for p in anova["p"]]
    assert re.search(rf"{re.escape(label)}( [a-z,]+)? {re.escape(' '.join(means + marks))}", text)


def test_the_sentences_and_the_appendix_hold_the_exported_tests(dataset, exported, text):
    assert "Every test in full" not in text
    tables = SECTIONS["hrv"].build(Context(dataset, full=True)).appendix
    rows = (row for table in tables for row in table.rows if not isinstance(row, Band))
    appendix = plain(" ".join(cell for row in rows for cell in row))
    tests = exported["stats"].query("measure in @LABELS and test in ('anova', 'simple_effect')")
    assert len(tests) == 7 * len(LABELS)
    for row in tests.itertuples():
        assert f"F = {row.statistic:.2f} {row.df1:g}, {row.df2:g} {written_p(row.p)}" in appendix
        if row.test == "anova" and row.p < 0.05:
            p = written_p(row.p)
            assert f"F(1, 4) = {row.statistic:.2f}, p {p if '<' in p else f'= {p}'}" in text


def test_slow_breathing_is_pointed_out(text):
    assert "slower than 9 breaths/min for 3 of 3 participants in the zen group in S2" in text
    assert "Adaptive LF/HF" in text


def test_no_name_contact_or_nan_is_printed(study, text):
    own = text_of(study.report(participant="P4"))
    assert "HRV in each window" in own
    assert not re.search(r"(?i)jane|roe\b|example\.org|\bnan\b|\binf\b", text + own)


def test_a_file_name_in_a_failure_is_not_printed(dataset):
    first, *others = dataset.recorded
    failed = replace(first, failure=f"{first.recording}: no heartbeat found")
    rows = Report(replace(with_only(dataset, "heart_rate"), recorded=(failed, *others)), "planned").rows(
        "recordings"
    )
    assert rows[0][-1].startswith("Failed: the recording: no heartbeat found")


def test_the_typical_participant_is_the_median_one(study, dataset):
    rates = study.export("measures").query("measure == 'heart_rate' and group == 'zen' and session == 'S1'")
    assert (
        find_typical(dataset, ("zen", "S1"), ["heart_rate"]).participant
        == rates.sort_values("value")["participant"].iloc[1]
    )


def test_the_figures_show_the_stored_window(dataset):
    examples = find_hrv(dataset).examples
    assert len(examples) == 4
    for typical, window in examples:
        assert window.lf_hf == pytest.approx(typical.value)
    frequency_hz, power = examples[-1][1].breathing_spectrum
    assert frequency_hz[np.argmax(power)] == pytest.approx(0.1, abs=0.025)


def test_methods_follow_the_settings(dataset):
    settings = Settings(
        beats=BeatSettings(detector="published", published_threshold=0.4, correct=False),
        hrv=HrvSettings(window_s=120, hf_high_hz=0.5, detrend=True),
        stats=StatsSettings(alpha=0.01, simple_effects="pooled"),
    )
    dataset = with_only(dataset, "heart_rate", "usable_time", "corrected_beats")
    changed, default = (
        Report(each, "planned").text for each in (replace(dataset, settings=settings), dataset)
    )
    for words in (
        "above 0.4 of",
        "not corrected",
        "windows of 2 min",
        "0.15–0.5 Hz",
        "λ = 500",
        "α = 0.01",
        "pooled error terms",
    ):
        assert words in changed
        assert words not in default
    assert f"The ECG was sampled at {RATE_HZ} Hz" in default


def test_a_study_of_rr_lists(tmp_path):
    time_s = np.arange(200.0)
    np.savetxt(tmp_path / "rr.txt", 1000 + 40 * np.sin(2 * np.pi * 0.25 * time_s), fmt="%.0f")
    (tmp_path / "m.csv").write_text("participant,file\nA,rr.txt\n")
    study = Study.create(tmp_path / "study")
    study.import_recordings(tmp_path / "m.csv")
    study.analyze(jobs=1)
    text = text_of(study.report())
    assert "fewer than 3 people are withheld" in text
    assert "60.0" in text_of(study.report(participant="A"))
    assert "the beats came from a list of RR intervals" in text
    assert "The breathing rate is not known" in text
    assert not re.search(r"ECG|sinus arrhythmia|Depression|\bnan\b", text)
