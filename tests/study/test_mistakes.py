"""A user's slips, on the command line and in Python."""

import os
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from study import Edit, Study, StudyError, StudyWarning
from tests.study.lab import rr_study, spans, state, write, write_rr


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: Study("folder"), "Study.open"),
        (lambda s: Study.create(None), "`path` must be a path"),
        (lambda s: s.import_measures(pd.DataFrame({"x": [1, 2]})), "not the DataFrame"),
        (lambda s: s.import_measures("a\0b"), "not a path"),
        (lambda s: s.import_dass("d.csv", covariates="age"), "`covariates` must be Sequence"),
        (lambda s: s.import_participants("p.csv", options={"decimal": 3}), "`options`"),
        (lambda s: s.stats(["rmssd"]), "`measures` must be str"),
        (lambda s: s.analyze(jobs="all"), "`jobs`"),
        (lambda s: s.participants.get(7), "`code` must be str"),
        (lambda s: s.forms.get(7), "in quotes"),
        (lambda s: s.participants.edit("P0", details=["age"]), "`details`"),
        (lambda s: s.recordings.add_edit(1, ("add_beat", 3)), "not an edit"),
        (lambda s: s.recordings.add_edit(1, Edit("add_beat", "3")), "not an edit"),
        (lambda s: s.recordings.set_span(1, "before", None, 5), "`start_s`"),
        (lambda s: s.schedule.attend("a", "before", planned_s="long"), "must be numbers"),
        (lambda s: s.participants.exclude("P0", "\udcff"), "not valid Unicode"),
        (lambda s: s.log(last=10**30), "too large"),
        (lambda s: s.export("participants", s.path / "study.toml" / "p.csv"), "study.toml is a file"),
        (lambda s: Study.open(s.path / "study.db"), "the study that it lies in"),
    ],
)
def test_a_slip_in_python_is_a_refusal(one, call, message):
    before = state(one)
    with pytest.raises(StudyError, match=message):
        call(one)
    assert state(one) == before


@pytest.fixture(scope="module")
def one(tmp_path_factory):
    return rr_study(tmp_path_factory.mktemp("one"), people=1)


def test_a_misspelt_keyword_gets_the_nearest(one):
    with pytest.raises(TypeError, match="Did you mean 'dry_run'"):
        one.import_measures("m.csv", dryrun=True)


def test_values_from_pandas_are_taken_as_meant(study, tmp_path):
    blanks = {"age": np.nan, "excluded": np.nan, "sex": pd.NA, "consent_date": pd.NaT}
    study.participants.add("A", details=blanks, covariates={"Rank": np.int64(3)})
    study.participants.add("B", covariates={"rank": np.float32(2)})
    study.add_recording(write_rr(tmp_path / "a.txt"), "A", start=np.int64(5), end=np.float32(60))
    assert not any(study.participants.get("A").details.values())
    assert study.export("participants").Rank.tolist() == [3, 2]
    assert spans(study) == {("A", "Session 1"): (5, 60)}


def test_the_study_can_be_named_after_the_command(one, cli):
    assert cli("export", "participants", "-C", one.path, "-o", "-").out.startswith("participant,group")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_named_under_another_code_page_imports(study, tmp_path):
    study.add_recording(write_rr(tmp_path / os.fsdecode(b"caf\xe9.txt")), "A")
    assert study.recordings.find()[0].name == "caf?.txt"


def test_a_backup_replaces_only_a_backup(one, tmp_path):
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as other:
        other.writestr("raw.edf", "x")
    with pytest.raises(StudyError, match="not a backup"):
        one.backup(tmp_path / "data.zip")
    archive = one.backup(tmp_path)
    assert (archive.parent, one.backup(archive)) == (tmp_path, archive)


def test_init_heeds_what_an_earlier_study_left(tmp_path):
    write(tmp_path / "a" / "study.db-wal", "")
    with pytest.raises(StudyError, match="earlier study"):
        Study.create(tmp_path / "a")
    write(tmp_path / "b" / "study.toml", 'title = "Old"')
    with pytest.warns(StudyWarning, match="was kept"):
        assert Study.create(tmp_path / "b", title="New").setting("title") == "Old"


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_no_error_message(one):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "study", "-C", one.path, "log"]
    finished = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert finished.stderr == b""
