"""What identifies a person stays out of the results, and goes when they are erased."""

import edfio
import pytest

from study import Study, StudyError, StudyWarning
from study.entry.details import detail_for_column
from study.exports.catalog import EXPORTS
from study.store.database import Database
from tests.study.lab import rr_study, sql, write, write_edf


@pytest.mark.parametrize(
    ("key", "headers"),
    [
        (
            "name",
            "Patient name|What is your name?|Name (optional)|FirstName|Initials|Name of participant|姓名",
        ),
        (
            "contact",
            "Phone no.|Tel|Mobile number|E-mail address 2|Home address|Emergency contact|Date of birth",
        ),
        ("contact", "IPAddress|Postcode|DOB|Birth date|Supervisor's e-mail|ZIP code"),
        ("age", "Your Age|What is your age?"),
        (None, "Drug name|Phone use|Hours on smartphone|Eye contact|Hotel|Birth order|Code|Person"),
    ],
)
def test_headers_are_told_apart(key, headers):
    for header in headers.split("|"):
        assert getattr(detail_for_column(header), "key", None) == key, header


def test_no_name_reaches_an_export_or_the_log(study, tmp_path):
    file = tmp_path / "ZzyzxQ_rest.edf"
    write_edf(file, duration_s=70)
    recorded = edfio.read_edf(file, lazy_load_data=False)
    recorded.patient = edfio.Patient(name="Xyloheader")
    recorded.write(file)
    people = "participant,Student name,Reach me at", "A,Quux Zzyzx,xylo@lab.example"
    study.import_participants(write(tmp_path / "p.csv", *people))
    study.add_recording(file, "A")
    study.analyze(jobs=1)
    tables = [table for table in EXPORTS if table != "robustness"]  # One person gives no claim to repeat.
    exported = "".join([str(study.log()), *(study.export(table).to_csv() for table in tables)]).lower()
    assert set(study.export("beats").recording) == {"recording 1"}
    assert not any(word in exported for word in ("zzyzx", "quux", "xylo"))


def test_erasing_takes_the_reports_and_what_killed_commands_left(tmp_path):
    study = rr_study(tmp_path, people=2)
    theirs = ["report.pdf", "report-P1.pdf", ".partial-x.pdf", "recordings/decoded/.partial-x.bin"]
    for name in (*theirs, "report-P0.pdf", "draft.pdf"):
        write(study.path / name, "x")
    study.participants.erase("P1")
    assert not any((study.path / name).exists() for name in theirs)
    assert sorted(path.name for path in study.path.glob("*.pdf")) == ["draft.pdf", "report-P0.pdf"]
    assert b"P1" not in (study.path / "study.db").read_bytes()


def test_an_erasure_that_finds_no_room_is_finished_later(tmp_path, monkeypatch):
    study = rr_study(tmp_path, people=2)
    scrubbed = []

    def no_room(database):
        raise StudyError("The disk is full.")

    monkeypatch.setattr(Database, "scrub", no_room)
    with pytest.warns(StudyWarning, match="still on the disk"):
        study.participants.erase("P1")
    with pytest.warns(StudyWarning, match="still on the disk"):
        assert len(Study.open(study.path).status().participants) == 1
    monkeypatch.setattr(Database, "scrub", lambda database: scrubbed.append(database.path))
    Study.open(study.path)
    Study.open(study.path)
    assert len(scrubbed) == 1


def test_a_measure_is_withheld_though_only_latecomers_have_it(study, tmp_path):
    rows = [f"P{n},{n % 7},{n % 2 if n > 54 else ''}" for n in range(60)]
    study.import_measures(write(tmp_path / "m.csv", "participant,mood,infected", *rows))
    study.configure("privacy.private", "infected")
    assert set(study.export("measures").measure) == {"mood"}


def test_a_note_a_reason_or_a_stray_cell_gives_nobody_away(study, tmp_path):
    rows = (
        "A,Ida Quux,BA,Ms Quux moved away,lives at 5 Elm Street",
        "B,Bo Xylo,bo@lab.example,ring 0171 5550123,",
        "C,Ann Zzyzx,PhD,cannot attend,",
    )
    study.import_participants(write(tmp_path / "p.csv", "participant,name,education,excluded,notes", *rows))
    people = study.export("participants")
    assert people.excluded.tolist() == ["(private)", "(private)", "cannot attend"]
    assert people.education.tolist() == ["BA", "(private)", "PhD"]
    trail = str(sql(study, "SELECT * FROM audit_entry"))
    assert not any(word in trail for word in ("Quux", "Elm", "5550123", "bo@"))
    assert study.participants.get("A").details["excluded"] == "Ms Quux moved away"
