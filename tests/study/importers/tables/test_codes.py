"""Surveys whose codes and sessions stand under names of their own, or are no codes and sessions at all."""

import pytest

from tests.study.importers.test_keys import places, said, varied
from tests.study.importers.test_tables import ITEMS, refused
from tests.study.lab import write


def sheet(tmp_path, header, *rows, seed=0):
    lines = (f"{row},{varied(seed + n)}" for n, row in enumerate(rows))
    return write(tmp_path / "d.csv", f"{header},{ITEMS}", *lines)


def enrol(study, tmp_path, *codes):
    rows = (f"{code},{code}@lab.example" for code in codes)
    study.import_participants(write(tmp_path / "p.csv", "participant,contact", *rows))


@pytest.mark.parametrize(
    ("codes", "header", "cells"),
    [
        ("101 102", "What is your participant number?", "101 102"),
        ("P01 P02", "Ihre Probandennummer bitte", "1 2"),
        ("P01 P02", "Wer?", "p-1 p-2"),
        ("P01 P02", "Adresse électronique", "p01@lab.example P02@lab.example"),
    ],
)
def test_people_whom_the_study_has_are_not_numbered_again(study, tmp_path, codes, header, cells):
    enrol(study, tmp_path, *codes.split())
    refused(study, lambda: study.import_dass(sheet(tmp_path, header, *cells.split())), f"--id '{header}'")


def test_a_category_with_a_number_is_not_taken_for_numbered_people(study, tmp_path):
    enrol(study, tmp_path, "1", "2")
    assert study.import_dass(sheet(tmp_path, "class", "Year 1", "Year 2")).added["participant"] == 2


def test_numbering_names_a_question_that_asks_for_codes_and_the_previews(study, tmp_path):
    names = f"StartDate,EndDate,ResponseId,DistributionChannel,QID9,{ITEMS}"
    wording = "Start Date,End Date,Response ID,Distribution Channel,Enter your code" + ",calm" * 21
    rows = f",,R_1,preview,,{varied(1)}", f",,R_2,anonymous,AB12,{varied(2)}"
    codes, previews = study.import_dass(write(tmp_path / "q.csv", names, wording, *rows)).warnings
    assert "--id 'QID9'" in codes
    assert "previews or tests of the survey: 1." in previews
    later = study.import_dass(sheet(tmp_path, "when", "x", "y", seed=5), session="post")
    assert "beside those that the study has" in later.warnings[0]


def test_an_id_of_strangers_adds_them_but_one_like_the_studys_codes_does_not(study, tmp_path):
    enrol(study, tmp_path, "P01", "P02")
    for cells in (("1", "2"), ("P01", "P20")):
        file = sheet(tmp_path, "ID", *cells)
        refused(study, lambda file=file: study.import_dass(file), "There is no participant")
    assert "all are new people" in said(study.import_dass(sheet(tmp_path, "ID", "P03", "P04")))
    assert [code for code, _ in places(study)] == ["P03", "P04"]


def test_an_id_with_blanks_or_that_starts_again_in_each_group_is_no_code(study, tmp_path):
    assert "are blank" in said(study.import_dass(sheet(tmp_path, "ID", "A7", ""), dry_run=True))
    study.import_dass(sheet(tmp_path, "ID,group", "1,a", "2,a", "1,b", "2,b"))
    study.import_dass(sheet(tmp_path, "ID,group", "1,c", "2,c", seed=7), create=True)
    assert "".join(study.export("scores").group) == "aabbcc"


def test_a_new_code_like_an_old_one_is_doubted(study, tmp_path):
    enrol(study, tmp_path, "007", "A3")
    file = write(tmp_path / "m.csv", "participant,group,x", "7,all,1", "B3,all,2")
    assert "another's: '7' like '007'. " in said(study.import_measures(file))


def test_a_wave_that_is_no_session_of_the_study_is_passed_over(study, tmp_path):
    for name in ("pre", "post"):
        study.schedule.add_session(name)
    file = write(tmp_path / "m.csv", "participant,wave,x", "A,1,5", "B,1,6")
    assert "no such session" in study.import_measures(file, create=True).warnings[0]
    assert set(study.export("measures").measure) == {"wave", "x"}
    study.import_dass(sheet(tmp_path, "ID,visit", "A,Post", "B,Post"))
    assert places(study) == [("A", "post"), ("B", "post")]
    assert study.schedule.layout().sessions == ("pre", "post")


def test_a_later_visit_is_never_offered_as_a_correction_alone(study, tmp_path):
    study.import_dass(sheet(tmp_path, "ID,visit", "A,T1"))
    later = sheet(tmp_path, "ID,visit", "A,T2", seed=3)
    refused(study, lambda: study.import_dass(later), "If this is another session", "'visit' was not taken")
    study.import_dass(later, create=True)
    assert places(study) == [("A", "T1"), ("A", "T2")]


def test_groups_under_another_header_are_not_passed_over_in_silence(study, tmp_path):
    summary = study.import_participants(write(tmp_path / "p.csv", "Identifiant;Groupe", "A;yoga", "B;témoin"))
    assert "'Groupe' was not taken as the group" in summary.warnings[0]


def test_redcaps_time_stamps_are_no_measure(study, tmp_path):
    file = write(tmp_path / "m.csv", "record_id,hrv_timestamp,rmssd", "1,2026-03-01 10:00:00,31")
    assert "not imported: hrv_timestamp" in study.import_measures(file).warnings[0]
