"""Simulated files that a lab might bring, and ways to look at a study from outside."""

import sqlite3
from contextlib import closing

import edfio
import numpy as np

from analysis.simulation.recording import simulate_recording
from study import Study
from study.store.vault import hash_file

RATE_HZ = 250


def write(path, *lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def write_rr(path, seed=0, count=200):
    rng = np.random.default_rng(seed)
    nn_ms = 800 + 30 * np.sin(np.arange(count) * 1.3) + rng.normal(0, 8, count)
    return write(path, *(f"{each:.1f}" for each in nn_ms))


def write_edf(path, seed=0, duration_s=150, markers=(), ecg=None, resp=None):
    """Write ECG, Resp and a second lead named Spare. `ecg` and `resp` replace the simulated samples."""
    made = simulate_recording(duration_s, RATE_HZ, seed=seed)
    spare = simulate_recording(duration_s, RATE_HZ, seed=seed + 1000)
    channels = {
        "ECG": made.ecg.samples if ecg is None else ecg,
        "Resp": made.resp.samples if resp is None else resp,
        "Spare": spare.ecg.samples,
    }
    signals = [edfio.EdfSignal(np.asarray(x, float), RATE_HZ, label=name) for name, x in channels.items()]
    notes = [edfio.EdfAnnotation(time_s, None, text) for time_s, text in markers]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals, annotations=notes or None).write(path)
    return made


def rr_manifest(folder, people=4):
    """Write RR lists for two groups at two sessions, and return their manifest."""
    rows = []
    for person in range(people):
        for index, session in enumerate(("before", "after")):
            name = write_rr(folder / f"P{person}_{session}.txt", seed=2 * person + index).name
            rows.append(f"P{person},{'ab'[person % 2]},{session},{name}")
    return write(folder / "manifest.csv", "participant,group,session,file", *rows)


def rr_study(folder, people=4):
    study = Study.create(folder / "study")
    study.import_recordings(rr_manifest(folder / "in", people))
    return study


def sql(study, query):
    with closing(sqlite3.connect(study.path / "study.db")) as db, db:
        return db.execute(query).fetchall()


def state(study):
    """Return all that a study holds: every row, and every file's hash."""
    with closing(sqlite3.connect(study.path / "study.db")) as db:
        rows = list(db.iterdump())
    files = [path for path in study.path.rglob("*") if path.is_file() and "study.db" not in path.name]
    return rows, {path.relative_to(study.path): hash_file(path) for path in files if path.suffix != ".lock"}


def spans(study):
    return {
        (recording.participant, session): bounds
        for recording in study.recordings.find()
        for session, bounds in recording.spans.items()
    }


def value(study, participant, measure, session=None):
    rows = study.export("measures").query("participant == @participant and measure == @measure")
    (row,) = (rows if session is None else rows[rows.session == session]).itertuples()
    return row
