import os
import socket
import sqlite3
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pandas as pd
import pytest

from study import Edit, Study, StudyError
from tests.study.lab import rr_manifest, rr_study, sql, state, write, write_rr

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and limits")


def originals(study):
    return sorted(path for path in (study.path / "recordings").iterdir() if path.is_file())


def test_check_names_a_changed_and_a_missing_recording(tmp_path, cli):
    study = rr_study(tmp_path, people=2)
    assert cli("-C", study.path, "check").status == 0
    changed, missing, *_ = originals(study)
    changed.write_bytes(changed.read_bytes() + b"800\n")
    missing.unlink()
    finished = cli("-C", study.path, "check")
    assert finished.status == 1
    assert f"{changed.name} has changed" in finished.err
    assert f"{missing.name} is missing" in finished.err
    assert cli("-C", study.path, "backup").status == 1
    study.import_recordings(tmp_path / "in" / "manifest.csv")
    assert not study.check().problems


@pytest.mark.parametrize("harm", [lambda b: b"", lambda b: b[:20000], lambda b: b"not a database" * 999])
def test_a_damaged_database_is_a_clear_error(tmp_path, cli, harm):
    file = rr_study(tmp_path, people=1).path / "study.db"
    file.write_bytes(harm(file.read_bytes()))
    finished = cli("-C", file.parent, "check")
    assert finished.status == 1
    assert "study restore" in finished.err


def test_a_backup_of_a_live_study_comes_back_whole(tmp_path):
    study = rr_study(tmp_path)
    study.analyze(jobs=1)
    study.configure("dass.wording_21", write(study.path / "wording.txt", "one").name)
    with study._store.writing() as db:
        db.connection().exec_driver_sql("UPDATE participant SET code = 'half done' WHERE id = 1")
        archive = study.backup()
        db.rollback()
    restored = Study.restore(archive, tmp_path / "restored")
    assert (restored.path / "wording.txt").exists()
    assert restored.log()[:-1] == study.log()
    pd.testing.assert_frame_equal(restored.export("measures"), study.export("measures"))
    assert not restored.analyze(jobs=1, force=True).failed
    pd.testing.assert_frame_equal(restored.export("measures"), study.export("measures"))


def test_a_restore_overwrites_nothing_and_refuses_a_bad_archive(tmp_path):
    study = rr_study(tmp_path, people=1)
    archive, before = study.backup(tmp_path / "good.zip"), state(study)
    with pytest.raises(StudyError, match="not empty"):
        Study.restore(archive, study.path)
    assert state(study) == before
    (tmp_path / "cut.zip").write_bytes(archive.read_bytes()[:-200])
    with zipfile.ZipFile(archive, "a") as adding:
        adding.writestr("../stray.txt", "x")
    for name, message in (("cut.zip", "damaged"), ("good.zip", "outside a study")):
        with pytest.raises(StudyError, match=message):
            Study.restore(tmp_path / name, tmp_path / "new")
    assert not (tmp_path / "new").exists()
    assert not list(tmp_path.rglob("stray.txt"))


def test_erasing_leaves_nothing_readable(tmp_path):
    study = rr_study(tmp_path, people=2)
    secrets = ["ZQ-first-code", "ZQ-code", "ZQ-name", "ZQ-mail", "ZQ-note", "ZQ-site", "ZQ-file", "ZQ-why"]
    study.participants.add(
        secrets[0], "a", details={"name": "ZQ-name", "contact": "ZQ-mail", "notes": "ZQ-note"}
    )
    study.participants.edit(
        secrets[0], new_code="ZQ-code", details={"notes": ""}, covariates={"site": "ZQ-site"}
    )
    study.forms.save("ZQ-code", [1] * 42, "before")
    study.import_measures(
        write(tmp_path / "m.csv", "participant,session,x", "ZQ-code,before,1", "P0,before,2")
    )
    study.add_recording(write_rr(tmp_path / "ZQ-file.txt", seed=99), "ZQ-code", "before")
    study.add_recording(tmp_path / "in" / "P0_after.txt", "ZQ-code", "after")
    study.recordings.add_edit(study.recordings.find("ZQ-code")[0].id, Edit("exclude", 1, 2, "ZQ-why"))
    study.analyze(jobs=1)
    others = study.export("measures").query("participant != 'ZQ-code'").reset_index(drop=True)
    with closing(sqlite3.connect(study.path / "study.db")) as onlooker:
        onlooker.execute("SELECT * FROM info").fetchall()
        study.participants.erase("zq-code")
        stored = b"".join(path.read_bytes() for path in study.path.rglob("*") if path.is_file())
    assert b"zq-" not in stored.lower()
    assert (tmp_path / "ZQ-file.txt").read_bytes() not in stored
    assert len(originals(study)) == len(list((study.path / "recordings" / "decoded").iterdir())) == 4
    assert not study.check().problems
    assert study.log()[-1].action == "erase participant"
    pd.testing.assert_frame_equal(study.export("measures"), others)


@pytest.mark.parametrize("change", ["DELETE FROM audit_entry", "UPDATE audit_entry SET who = 'else'"])
def test_the_audit_trail_is_append_only(study, change):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sql(study, change)


@posix
def test_study_files_are_private(tmp_path):
    mask = os.umask(0)
    try:
        study = rr_study(tmp_path, people=1)
        study.analyze(jobs=1)
        study.configure("title", "Mine")
        archive = study.backup()
        restored = Study.restore(archive, tmp_path / "restored")
    finally:
        os.umask(mask)
    paths = [archive, study.path, restored.path, *study.path.rglob("*"), *restored.path.rglob("*")]
    assert [path for path in paths if path.stat().st_mode & 0o077] == []


def test_no_socket_is_opened(tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(socket.socket, "connect", lambda *call: opened.append(call))
    monkeypatch.setattr(socket, "getaddrinfo", lambda *call, **_: opened.append(call))
    study = rr_study(tmp_path)
    study.analyze(jobs=1)
    assert study.report().exists()
    assert opened == []


def test_commands_at_once_lose_nothing(tmp_path):
    study = rr_study(tmp_path, people=6)
    command = [sys.executable, "-m", "study", "-C", study.path, "analyze", "--jobs", "1"]

    def enter(number):
        Study.open(study.path).participants.add(f"N{number}", "a")
        Study.open(study.path).forms.save(f"N{number}", [number % 4] * 42, "before")

    with ThreadPoolExecutor(4) as pool:
        runs = [pool.submit(subprocess.run, command, capture_output=True, text=True) for _ in range(2)]
        entered = 0
        while not all(run.done() for run in runs):
            list(pool.map(enter, (entered, entered + 1)))
            entered += 2
            time.sleep(0.2)
    assert [run.result().returncode for run in runs] == [0, 0]
    assert sorted(run.result().stdout.splitlines()[-1][:11] for run in runs) == ["Analysed 12", "Nothing to "]
    assert len(study.export("scores")) == entered
    assert not study.check().problems


@pytest.fixture
def cramped(cli, monkeypatch):
    """Run a command under a cap on file size, which fails writes as a full disk does."""
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def call(room_bytes, *arguments):
        usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, usual[1]))
        try:
            return cli(*arguments)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)

    return call


@pytest.mark.parametrize("room_bytes", [600, 40_000], ids=["early", "at the commit"])
def test_a_full_disk_leaves_the_study_whole(study, tmp_path, cramped, room_bytes):
    manifest, before = rr_manifest(tmp_path / "in"), state(study)
    finished = cramped(room_bytes, "-C", study.path, "import", "recordings", manifest)
    assert (finished.status, "Traceback" in finished.err) == (1, False)
    assert "space" in finished.err
    assert state(study) == before
    assert study.import_recordings(manifest).added["recording"] == 8


@pytest.mark.parametrize("name", ["people.sav", "people.xlsx"])
def test_an_export_that_is_cut_short_never_replaces_the_last_one(study, tmp_path, cramped, name):
    rows = (f"P{number},{os.urandom(400).hex()}" for number in range(200))
    study.import_participants(write(tmp_path / "p.csv", "participant,text", *rows))
    study.configure("privacy.public", ["text"])
    last = write(tmp_path / name, "the last export")
    finished = cramped(40_000, "-C", study.path, "export", "participants", "-o", last)
    assert (finished.status, "Traceback" in finished.err) == (1, False)
    assert last.read_text() == "the last export\n"


def test_a_study_just_below_is_pointed_out(study, monkeypatch):
    monkeypatch.chdir(study.path.parent)
    with pytest.raises(StudyError, match='`cd "study"`'):
        Study.open()
