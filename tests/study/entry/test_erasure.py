"""An erased person stays out of every later import."""

from hashlib import sha256

import pytest

from tests.study.importers.test_keys import varied
from tests.study.importers.test_tables import ITEMS, form, refused
from tests.study.lab import rr_manifest, state, write, write_rr


def codes(study):
    return [person.code for person in study.status().participants]


def test_every_kind_of_import_leaves_them_out_and_says_so(study, tmp_path, cli):
    imports = {
        study.import_recordings: rr_manifest(tmp_path, people=2),
        study.import_participants: write(tmp_path / "p.csv", "participant,group,age", "P0,a,30", "p1,b,31"),
        study.import_measures: write(tmp_path / "m.csv", "participant,x", "P0,1", "P1,2"),
        study.import_dass: write(tmp_path / "d.csv", f"ID,{ITEMS}", f"P0,{form(1)}", f"P1,{form(2)}"),
    }
    for call, file in imports.items():
        call(file)
    study.participants.edit("P1", new_code="Zzyzx9")
    study.participants.erase("Zzyzx9")
    (tmp_path / "P1_after.txt").unlink()
    before = state(study)
    for call, file in imports.items():
        assert "erased: p1." in call(file, create=True, update=True).warnings[-1].lower()
    assert state(study) == before
    refused(study, lambda: study.add_recording(write_rr(tmp_path / "a.txt"), "P1", group="b"), "--release")
    stored = (study.path / "study.db").read_bytes().lower()
    assert b"zzyzx" not in stored
    assert sha256(b"zzyzx9").hexdigest()[:12].encode() not in stored
    assert cli("-C", study.path, "erase", "P1", "--release").status == 0
    study.import_participants(tmp_path / "p.csv")
    assert codes(study) == ["P0", "p1"]


@pytest.mark.parametrize(
    ("rows", "left_out", "after"),
    [
        ((0, 1, 2, 3), "row 4", ["1", "2", "4"]),
        ((2,), "row 2", ["1", "2"]),
        ((3, 2), "row 3", ["1", "2", "4"]),
        ((0, 1, 3), None, ["1", "2", "4"]),
    ],
)
def test_a_sheet_with_no_id_is_known_by_their_answers(study, tmp_path, rows, left_out, after):
    study.import_dass(write(tmp_path / "d.csv", ITEMS, *map(varied, range(3))))
    study.participants.erase("3")
    for _ in range(2):
        summary = study.import_dass(write(tmp_path / "e.csv", ITEMS, *map(varied, rows)))
        assert summary.warnings == ((f"Left out, because they were erased: {left_out}.",) if left_out else ())
        assert codes(study) == after


def test_someone_else_may_give_the_same_plain_answers(study, tmp_path):
    study.import_dass(write(tmp_path / "d.csv", ITEMS, form(1), form(0)))
    study.participants.erase("2")
    study.import_dass(write(tmp_path / "d.csv", ITEMS, form(1), form(0), form(0)))
    assert codes(study) == ["1", "3"]


def test_they_are_known_by_their_address(study, tmp_path):
    study.participants.add("P1", details={"contact": "ida@lab.example"})
    study.participants.erase("P1")
    rows = f"Ida@lab.example,{form(1)}", f"bo@lab.example,{form(2)}"
    file = write(tmp_path / "d.csv", f"E-mail,{ITEMS}", *rows)
    for options in ({"id_column": "E-mail"}, {}):
        assert study.import_dass(file, dry_run=True, **options).added["participant"] == 1


def test_a_reused_code_does_not_bring_their_form_back(study, tmp_path):
    file = write(tmp_path / "d.csv", f"participant,{ITEMS}", f"A,{form(1)}", f"B,{form(2)}")
    study.import_dass(file)
    study.participants.erase("B")
    study.participants.add("B")
    study.import_dass(file)
    assert study.export("scores").participant.tolist() == ["A"]


def test_a_spreadsheet_that_drops_the_zeros_of_their_code_does_not_bring_them_back(study, tmp_path):
    study.participants.add("007")
    study.participants.erase("007")
    study.import_measures(write(tmp_path / "m.csv", "participant,x", "7,1", "8,2"))
    assert codes(study) == ["8"]
