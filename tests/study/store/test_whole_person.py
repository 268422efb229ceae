"""Backing up, restoring and erasing take in all that a person can have."""

import shutil

import pytest

from study import Study
from tests.study.lab import sql, write, write_edf, write_rr
from tests.study.readers.forms.definitions import CALM, define

ANSWERS = [5, 1, 4, 2, 3, 5]


def tables(study):
    return [study.export(name).to_csv() for name in ("measures", "breaths", "scores", "answers")]


def stored_files(study):
    return {path.name for path in (study.path / "recordings").rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def backed_up(tmp_path_factory):
    """ZQ7 has a second file of respiration, variants, and a form of the study's own questionnaire."""
    folder = tmp_path_factory.mktemp("whole")
    study = Study.create(folder / "study")
    rows = [f"P{n},{'ab'[n % 2]},{write_rr(folder / f'{n}.txt', n).name}" for n in range(5)]
    study.import_recordings(write(folder / "m.csv", "participant,group,file", *rows))
    of_others = stored_files(study)
    write_edf(folder / "ZQ-belt.edf", duration_s=160)
    study.add_recording(
        write_rr(folder / "ZQ-heart.txt", 9),
        "ZQ7",
        group="b",
        resp_file=folder / "ZQ-belt.edf",
        resp_offset=0,
    )
    define(study, CALM)
    (folder / "calm.toml").unlink()
    for code in ("P0", "ZQ7"):
        study.forms.save(code, ANSWERS if code == "ZQ7" else [3] * 6, instrument="calm6")
    study.configure("plan.primary", "rmssd")
    study.analyze(jobs=1)
    assert "without ZQ7" in set(study.robustness(jobs=1).table.variant)
    return study, study.backup(folder / "backup.zip"), of_others


def test_a_restored_study_has_it_all(backed_up, tmp_path):
    study, archive, _ = backed_up
    restored = Study.restore(archive, tmp_path / "restored")
    assert restored.questionnaires.get("calm6").definition == CALM
    assert restored.export("robustness").equals(study.export("robustness"))
    assert not restored.analyze(jobs=1, force=True).failed
    assert tables(restored) == tables(study)
    assert set(restored.export("breaths").participant) == {"ZQ7"}


def test_an_erasure_takes_it_all_and_outlasts_a_backup(backed_up, tmp_path):
    original, _, of_others = backed_up
    study = Study.open(shutil.copytree(original.path, tmp_path / "study"))
    owners = "SELECT DISTINCT participant_id FROM result_variant JOIN result ON result.id = result_id "
    owners += "LEFT JOIN recording ON recording.id = recording_id"
    assert len(sql(study, owners)) == 6
    study.participants.erase("ZQ7")
    restored = Study.restore(study.backup(tmp_path / "later.zip"), tmp_path / "restored")
    assert stored_files(study) == of_others
    for each in (study, restored):
        assert sorted(sql(each, owners)) == [(n,) for n in range(1, 6)]
        stored = b"".join(path.read_bytes() for path in each.path.rglob("*") if path.is_file())
        assert not any(text in stored for text in (b"ZQ7", b"ZQ-", str(ANSWERS).encode(), b"514235"))
        assert each.export("scores").calm.tolist() == [3]
        assert not each.check().problems
    again = restored.import_forms(
        write(tmp_path / "f.csv", "participant,c1,c2,c3,c4,c5,c6", "ZQ7,5,1,4,2,3,5"), "calm6", create=True
    )
    assert not again.added
