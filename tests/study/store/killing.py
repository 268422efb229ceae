"""Kills a command at many points, and checks each time that the next run finishes its work.

Run as `python -m tests.study.store.killing FOLDER`. Each attempt is a forked child that sends itself
SIGKILL just before its n-th SQL statement or file operation.
"""

import gc
import itertools
import os
import shutil
import signal
import sys
import warnings
from pathlib import Path

from study import Study, StudyWarning
from study.store import migrate
from study.store.database import Database
from tests.study.lab import rr_manifest, rr_study, sql
from tests.study.store.revisions import scripts_with_next_revision

POINTS = 20
SCENARIOS = ("import", "analyze", "erase", "migrate")  # The last changes the migrations for good.
STORED = [
    *(f"SELECT * FROM {table}" for table in ("alembic_version", "participant", "recording", "span")),
    *(
        f"SELECT recording_id, span_id, step, {columns} FROM result JOIN {table} ON result_id = id "
        "ORDER BY 1, 2, 3, 4"
        for table, columns in (
            ("result_value", "measure, value, note"),
            ("result_signal", "excluded, arrays"),
        )
    ),
]
FILE_EVENTS = {"os.rename", "os.remove", "os.mkdir", "shutil.copyfile", "os.chmod"}


def run_child(action, root, fatal_step):
    """Return the steps taken, or None if the child was killed."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        steps, connect = itertools.count(), Database.connect

        def step(*_):
            if next(steps) == fatal_step:
                os.kill(os.getpid(), signal.SIGKILL)

        def traced(database):
            connection = connect(database)
            connection.set_trace_callback(step)
            return connection

        Database.connect = traced
        sys.addaudithook(lambda event, _: event in FILE_EVENTS and step())
        action(root)
        os.write(writing, str(next(steps)).encode())
        os._exit(0)
    os.close(writing)
    _, status = os.waitpid(child, 0)
    with os.fdopen(reading) as pipe:
        assert status in (0, signal.SIGKILL), status
        return int(pipe.read()) if status == 0 else None


def outcome(root):
    study = Study.open(root)
    assert not study.check().problems
    assert not study.analyze(jobs=1).failed
    files = sorted(path.name for path in (root / "recordings").rglob("*"))
    stored = [sql(study, query) for query in STORED]
    assert all(stored)
    return files, stored


def erase(root):
    study = Study.open(root)
    if len(study.status().participants) == 2:
        study.participants.erase("P1")
    assert b"P1_before" not in (root / "study.db").read_bytes()


def prepare(scenario, folder):
    """Return the study to start from, and what to do to a copy of it."""
    if scenario == "import":
        manifest = rr_manifest(folder / "in", people=2)
        return Study.create(folder / "study"), lambda root: Study.open(root).import_recordings(manifest)
    study = rr_study(folder, people=2)
    if scenario == "analyze":
        return study, lambda root: Study.open(root).analyze(jobs=1)
    study.analyze(jobs=1)
    if scenario == "erase":
        return study, erase
    migrate.SCRIPTS = scripts_with_next_revision(folder)
    return study, Study.open


def main(scenario, folder):
    warnings.simplefilter("ignore", StudyWarning)
    study, action = prepare(scenario, folder)
    calm = shutil.copytree(study.path, folder / "calm")
    action(calm)
    expected = outcome(calm)
    steps = run_child(action, shutil.copytree(study.path, folder / "counted"), None)
    points = sorted({*range(0, steps, max(steps // POINTS, 1)), *range(steps - 4, steps)})
    for point in points:
        root = shutil.copytree(study.path, folder / f"killed-{point}")
        assert run_child(action, root, point) is None
        action(root)
        assert outcome(root) == expected, f"killed at step {point} of {steps}"
    print(scenario, len(points))


if __name__ == "__main__":
    gc.set_threshold(100_000)  # As the `study` command does.
    for name in SCENARIOS:
        main(name, Path(sys.argv[1]) / name)
