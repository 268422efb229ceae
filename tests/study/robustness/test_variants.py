"""`study robustness` on small simulated studies."""

import shutil

import numpy as np
import pytest

from analysis.robustness import grid
from analysis.settings import Settings
from study import Study, StudyError
from tests.study.lab import sql, write, write_edf

NUMBERS = ["estimate", "low", "high", "p"]


def rr_study(folder, swing_ms, spoiled=0, **settings):
    """Six people whose intervals swing by 20 ms, and then by `swing_ms`. Some then have premature beats."""
    rows = []
    for person in range(6):
        for session, swing in (("before", 20), ("after", swing_ms)):
            rng = np.random.default_rng([person, len(session)])
            nn_ms = 800 + swing * np.sin(np.arange(330) * 1.3) + rng.normal(0, 6, 330)
            for beat in range(30, 330, 60) if session == "after" and person < spoiled else ():
                nn_ms[beat : beat + 2] += (-300, 300)
            name = write(folder / f"P{person}_{session}.txt", *(f"{each:.1f}" for each in nn_ms)).name
            rows.append(f"P{person},{session},{name}")
    study = Study.create(folder / "study")
    study.import_recordings(write(folder / "manifest.csv", "participant,session,file", *rows))
    for key, value in {"plan.primary": "hf", **settings}.items():
        study.configure(key, value)
    study.analyze(jobs=1)
    return study


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    study = rr_study(tmp_path_factory.mktemp("planted"), 40)
    before = study.export("measures"), sql(study, "SELECT * FROM result"), study.setting()
    table = study.robustness(jobs=1).table
    assert study.export("measures").equals(before[0])
    assert (sql(study, "SELECT * FROM result"), study.setting()) == before[1:]
    return study, table.set_index("variant")


@pytest.fixture
def copy(checked, tmp_path):
    return Study.open(shutil.copytree(checked[0].path, tmp_path / "copy"))


def really(study, variant):
    """Return the primary claim's numbers after making the variant's change."""
    if variant.startswith("without "):
        study.participants.exclude(variant.removeprefix("without "), "to compare")
    else:
        for setting in variant.split("; "):
            study.configure(*setting.split("="))
    study.analyze(jobs=1)
    return study.export("claims").loc[0, NUMBERS].tolist()


@pytest.mark.parametrize("variant", ["hrv.window_s=120", 'stats.log_measures=["hf"]', "without P3"])
def test_a_variant_equals_really_making_the_change(checked, copy, variant):
    found = checked[1].loc[variant, NUMBERS].tolist()
    assert found == pytest.approx(really(copy, variant), rel=1e-9)
    assert found != pytest.approx(checked[1].loc["as planned", NUMBERS].tolist(), rel=1e-6)


def test_a_variant_sets_its_own_epoch_threshold_under_the_percentile_rule(tmp_path, monkeypatch):
    compared = ("breaths.detector=published", "epochs.percentile=85")
    monkeypatch.setattr(grid, "GRID", [variant for variant in grid.GRID if variant.name in compared])
    study = Study.create(tmp_path / "study")
    for person in range(3):
        write_edf(tmp_path / f"P{person}.edf", seed=person, duration_s=260)
    rows = [f"P{n},s{at},P{n}.edf,{130 * at},{130 * at + 130}" for n in range(3) for at in (0, 1)]
    study.import_recordings(write(tmp_path / "manifest.csv", "participant,session,file,start,end", *rows))
    chosen = {"epochs.rule": "percentile", "epochs.percentile": 50, "surrogates.count": 5}
    for key, value in {"plan.primary": "sync_total", **chosen}.items():
        study.configure(key, value)
    study.analyze(jobs=1)
    table = study.robustness(jobs=1).table.set_index("variant")
    for variant in compared:
        other = Study.open(shutil.copytree(study.path, tmp_path / variant.partition(".")[0]))
        assert table.loc[variant, NUMBERS].tolist() == pytest.approx(really(other, variant), rel=1e-9)


def test_a_finding_planted_in_everyone_holds_in_every_variant(checked):
    study, table = checked
    assert set(table.agrees) == {"yes"}
    assert not table.index.str.contains("detector").any()  # RR lists have none.
    assert study.export("robustness").set_index("variant").equals(table)


def test_a_finding_that_artefacts_carry_breaks_when_they_are_corrected(cli, tmp_path):
    study = rr_study(tmp_path, 20, spoiled=6, **{"beats.correct": False, "plan.primary": "rmssd"})
    printed = " ".join(cli("-C", study.path, "robustness", "--jobs", 1).out.split())
    assert "The conclusion changed with correction of beats." in printed
    assert study.export("robustness").query("agrees == 'no'").variant.tolist() == ["beats.correct=true"]


def test_variants_go_out_of_date_with_the_settings(copy):
    copy.configure("hrv.lf_low_hz", 0.05)
    copy.analyze(jobs=1)
    with pytest.raises(StudyError, match="out of date"):
        copy.export("robustness")


def test_an_erased_person_leaves_no_variant(copy):
    ((count,),) = sql(copy, "SELECT count(*) FROM result_variant")
    copy.participants.erase("P3")
    assert sql(copy, "SELECT count(*) FROM result_variant") == [(count * 5 // 6,)]
    table = copy.export("robustness")
    assert "without P3" not in table.variant.tolist()
    assert table.loc[0, NUMBERS].tolist() == copy.export("claims").loc[0, NUMBERS].tolist()


def test_a_stopped_run_goes_on_where_it_stopped(checked, copy):
    two = "SELECT DISTINCT result_id FROM result_variant LIMIT 2"
    sql(copy, f"DELETE FROM result_variant WHERE result_id IN ({two})")
    seen = []

    def stop_at_ten(progress):
        seen.append(progress)
        if progress.done == 10:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        copy.robustness(jobs=1, progress=stop_at_ten)
    assert copy.robustness(cancel=lambda: True).table.empty
    assert copy.robustness(jobs=1, progress=seen.append).table.set_index("variant").equals(checked[1])
    assert seen[-1].total == seen[0].total - 10


def test_there_must_be_something_to_repeat(study):
    with pytest.raises(StudyError, match="no claim to repeat"):
        study.robustness()
    with pytest.raises(StudyError, match="Run `study robustness` first"):
        study.export("robustness")


@pytest.mark.parametrize(
    ("key", "varied"),
    [
        ("respiration_rate", {"breaths.detector", "quality.min_usable_percent"}),
        ("heart_rate", {"beats.detector", "beats.correct", "quality.min_usable_percent", "hrv.window_s"}),
        ("depression", set()),
    ],
)
def test_the_grid_varies_only_what_a_measure_depends_on(key, varied):
    assert {
        setting for variant in grid.choices_for(Settings(), [key]) for setting in variant.changes
    } == varied
