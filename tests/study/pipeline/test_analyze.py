import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from analysis.methods import METHODS, Method
from study import Edit, Study, StudyError, StudyWarning
from study.pipeline import local, recipes
from study.pipeline.plan import make_plan
from study.pipeline.processes import worker_pool
from study.pipeline.results import make_task
from study.pipeline.task import Outcome
from tests.study.lab import RATE_HZ, rr_study, sql, value, write, write_edf, write_rr


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("analysed")
    study = Study.create(folder / "study")
    for seed, code in enumerate("AB"):
        write_edf(folder / f"{code}.edf", seed, duration_s=300)
        study.add_recording(folder / f"{code}.edf", code, "rest", create=True)
    study.analyze(jobs=1)
    return study


@pytest.fixture
def study(analysed, tmp_path):
    """A moved copy, so every test also shows that paths in a study are relative."""
    return Study.open(shutil.copytree(analysed.path, tmp_path / "moved"))


def rerun(study, **options):
    """Return the reasons given, and the steps whose results were replaced."""
    ((newest,),) = sql(study, "SELECT max(id) FROM result")
    summary = study.analyze(jobs=1, **options)
    return summary.analysed, {step for (step,) in sql(study, f"SELECT step FROM result WHERE id > {newest}")}


def test_values_match_the_simulated_truth(tmp_path):
    study = Study.create(tmp_path / "s")
    truth = write_edf(tmp_path / "a.edf", duration_s=400)
    study.add_recording(tmp_path / "a.edf", "A", start=60, end=360)
    study.analyze(jobs=1)
    nn_ms = 1000 * np.diff(truth.beat_time_s[(truth.beat_time_s >= 60) & (truth.beat_time_s <= 360)])
    assert value(study, "A", "heart_rate").value == pytest.approx(60000 / nn_ms.mean(), rel=1e-3)
    assert value(study, "A", "rmssd").value == pytest.approx(np.sqrt(np.mean(np.diff(nn_ms) ** 2)), rel=0.02)
    beats = study.export("beats").time_s.to_numpy()
    assert np.abs(beats[:, None] - truth.beat_time_s).min(axis=1).max() < 0.01
    windows = study.export("windows")
    assert windows.start_s.min() >= 60
    assert windows.end_s.max() <= 360 + 1e-6


def test_nothing_runs_twice(study):
    study.configure("stats.alpha", 0.01)
    study.configure("report.style", "apa")
    assert rerun(study) == ({}, set())


@pytest.mark.parametrize(
    ("key", "new", "steps"),
    [
        ("hrv.window_s", 150, {"hrv", "adaptive"}),
        ("epochs.threshold", 0.3, {"sync_epochs"}),
        ("beats.detector", "published", {"beats", *METHODS} - {"breathing"}),
    ],
)
def test_a_setting_reruns_only_what_reads_it(study, key, new, steps):
    study.configure(key, new)
    reasons, ran = rerun(study)
    assert ran == steps
    assert reasons["A (A.edf)"][0].startswith(f"{key} changed from")
    partial = study.export("measures")
    study.analyze(jobs=1, force=True)
    pd.testing.assert_frame_equal(partial, study.export("measures"))


def test_stale_results_are_never_shown(study, tmp_path):
    study.configure("hrv.window_s", 150)
    calls = [study.stats, study.report, lambda: study.correlate("rmssd", "rsa")]
    calls += [lambda t=t: study.export(t) for t in ("measures", "windows", "beats", "epochs", "stats")]
    for call in calls:
        with pytest.raises(StudyError, match=r"(?s)out of date.*hrv.window_s.*study analyze"):
            call()
    assert study.status().recording_counts() == {"out of date": 2}
    study.import_measures(write(tmp_path / "m.csv", "participant,x", "A,1", "B,2"))
    assert len(study.stats("x").table)
    study.configure("hrv.window_s", 300)
    assert len(study.export("windows"))


def test_an_edit_reruns_one_recording_and_outlives_analysis(study):
    before, (recording,) = value(study, "A", "rmssd").value, study.recordings.find("A")
    time_s = study.export("beats").time_s[100]
    study.recordings.add_edit(recording.id, Edit("remove_beat", time_s))
    reasons, ran = rerun(study)
    assert reasons == {"A (A.edf)": ("the manual edits changed",)}
    assert "breaths" not in ran
    study.analyze(jobs=1, force=True)
    assert study.export("beats").query("status == 'rejected'").time_s.tolist() == [time_s]
    assert value(study, "A", "rmssd").value != before
    study.recordings.undo_edit(recording.id)
    study.analyze(jobs=1)
    assert value(study, "A", "rmssd").value == before


def test_a_new_span_reuses_the_beats_and_a_new_channel_does_not(study):
    (recording,) = study.recordings.find("A")
    study.recordings.set_span(recording.id, "rest", 30, 200)
    assert rerun(study)[1] == set(METHODS)
    study.recordings.set_channels(recording.id, ecg="Spare", resp=None)
    assert rerun(study)[0] == {"A (A.edf)": ("the channels changed",)}
    assert "no respiration" in value(study, "A", "rsa").note


def test_other_software_gives_a_warning_and_a_rerun(study, monkeypatch):
    newer = recipes.software() | {"scipy": "99"}
    monkeypatch.setattr(recipes, "software", lambda: newer)
    with pytest.warns(StudyWarning, match="scipy changed"):
        study.export("measures")
    assert "scipy changed" in rerun(study)[0]["B (B.edf)"][0]


def test_the_percentile_rule_follows_the_whole_study(study):
    def threshold():
        query = "SELECT DISTINCT json_extract(settings, '$.\"epochs.threshold\"') FROM recipe JOIN result "
        return sql(study, query + "ON recipe_id = recipe.id WHERE step = 'sync_epochs' AND recording_id = 1")

    study.configure("epochs.rule", "percentile")
    for _ in range(2):
        assert rerun(study)[1] == {"sync_epochs"}
        means = study.export("windows").query("measure == 'sync_degree'").value
        assert threshold() == [(pytest.approx(np.nanpercentile(means, 90)),)]
        study.participants.exclude("B", "withdrew")


def test_bad_recordings_are_named_and_stop_nothing(study, tmp_path, cli):
    write_edf(tmp_path / "noise.edf", ecg=np.random.default_rng(0).normal(size=150 * RATE_HZ))
    write_edf(tmp_path / "belt.edf", resp=np.r_[np.zeros(150 * RATE_HZ - 1), 1e-6])
    for code, name in (("N", "noise.edf"), ("R", "belt.edf")):
        study.add_recording(tmp_path / name, code, create=True)
    for _ in range(2):
        finished = cli("-C", study.path, "analyze", "--jobs", "1")
        assert finished.status == 1
        assert "1 recording failed:\n  N (noise.edf): no heartbeat found" in finished.err
        assert "Warning: R (belt.edf): no breathing found" in finished.err
    with pytest.warns(StudyWarning, match=r"N \(noise.edf\)"):
        missing, kept = value(study, "N", "rmssd"), value(study, "R", "rmssd")
    assert np.isnan(missing.value)
    assert "no heartbeat found" in missing.note
    assert kept.value > 0
    study.participants.exclude("N", "electrode came off")
    assert cli("-C", study.path, "analyze").status == 0


def test_decoded_signals_are_rebuilt(study):
    before = study.export("measures")
    first, *others = (study.path / "recordings" / "decoded").iterdir()
    first.write_bytes(first.read_bytes()[::-1])
    others[0].unlink()
    assert not study.analyze(jobs=1, force=True).failed
    pd.testing.assert_frame_equal(study.export("measures"), before)


def test_a_lost_file_costs_no_result_and_heals_on_import(tmp_path):
    study = Study.create(tmp_path / "s")
    study.add_recording(write_rr(tmp_path / "a.txt"), "A")
    study.analyze()
    before = study.export("measures")
    shutil.rmtree(study.path / "recordings")
    assert "is missing" in study.analyze(force=True).failed["A (a.txt)"]
    pd.testing.assert_frame_equal(study.export("measures"), before)
    study.configure("beats.correct", False)
    assert study.analyze().failed
    study.add_recording(tmp_path / "a.txt", "A")
    assert study.analyze().analysed == {"A (a.txt)": ("it failed last time",)}
    assert value(study, "A", "rmssd").value > 0


def test_two_processes_give_the_numbers_of_one(study):
    before = [study.export(table) for table in ("measures", "windows", "epochs")]
    assert len(study.analyze(jobs=2, force=True).analysed) == 2
    for table, frame in zip(("measures", "windows", "epochs"), before, strict=True):
        pd.testing.assert_frame_equal(study.export(table), frame)


def test_a_cancelled_run_keeps_what_is_finished(tmp_path):
    study, done = rr_study(tmp_path), []
    summary = study.analyze(jobs=1, progress=lambda p: done.append(p.done), cancel=lambda: 1 in done)
    assert summary.cancelled
    assert 0 < len(summary.analysed) < 8
    assert len(study.analyze(jobs=1).analysed) == 8 - len(summary.analysed)


class Fatal:
    """Stands in for a task, and ends the worker that receives it."""

    recording_id = 2

    def __reduce__(self):
        return os._exit, (1,)


def test_a_dying_worker_fails_only_its_own_recording(tmp_path, monkeypatch):
    # The workers that only die need load no library.
    monkeypatch.setattr(local, "worker_pool", lambda jobs, _, **more: worker_pool(jobs, "os", **more))
    study = rr_study(tmp_path, people=1)
    with study._store.reading() as db:
        config = study._store.config()
        plan = make_plan(db, config)[0]
        good = make_task(db, study.path, plan, plan.steps, config.analysis())
    outcomes = {o.recording_id: o for o in local.run_in_processes([Fatal(), good], 2, lambda: False)}
    assert outcomes[2] == Outcome(2, error=local.DIED)
    assert outcomes[1].results


def test_each_method_reads_only_the_settings_that_it_declares(study, monkeypatch):
    """One that read more would keep its stored result when such a setting changed."""
    read, run = set(), Method.run

    class Watched:
        def __init__(self, method, settings):
            self.key, self.settings = method.key, settings

        def __getattr__(self, section):
            read.add((self.key, section))
            return getattr(self.settings, section)

    monkeypatch.setattr(Method, "run", lambda self, session, given: run(self, session, Watched(self, given)))
    assert not study.analyze(jobs=1, force=True).failed
    flat = study.setting()
    declared = {(key, name.partition(".")[0]) for key in METHODS for name in recipes.settings_of(key, flat)}
    assert {key for key, _ in read} == set(METHODS)
    assert read <= declared


def test_the_command_on_two_cores_gives_the_numbers_of_one(study):
    """The command has a single thread, so on Linux its workers are forked and not spawned."""
    before = study.export("measures")
    command = [sys.executable, "-m", "study", "-C", study.path, "analyze", "--force", "--jobs", "2"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Analysed 2 recordings" in finished.stdout
    pd.testing.assert_frame_equal(study.export("measures"), before)
