"""Whose row it is, and of which session, in sheets as survey tools and spreadsheets give them."""

import pytest

from study.importers.resemblance import resembling
from tests.study.importers.test_tables import ITEMS, form, refused
from tests.study.lab import write


def varied(seed):
    return ",".join(
        str((seed * 7 + item * item * (seed + 1) + item * (seed // 4)) % 5 % 4) for item in range(21)
    )


def places(study, table="scores"):
    return [tuple(row) for row in study.export(table)[["participant", "session"]].to_numpy()]


def said(summary):
    return " ".join([*summary.notes, *summary.warnings])


@pytest.mark.parametrize(
    ("header", "written", "sessions"),
    [
        ("ID,time", ("1", "2"), ("1", "2")),
        ("Subject ID,Visit", ("pre", "post"), ("pre", "post")),
        ("record_id,redcap_event_name", ("intake_arm_2", "month_3_arm_2"), ("intake", "month_3")),
        ("Record ID,Event Name", ("Intake (Arm 1: Zen)", "Exit (Arm 1: Zen)"), ("Intake", "Exit")),
        ("VP,Messzeitpunkt", ("t1", "t2"), ("t1", "t2")),
    ],
)
def test_forms_go_to_the_people_whom_the_study_has(study, tmp_path, header, written, sessions):
    study.import_participants(write(tmp_path / "p.csv", "participant", "A1", "A2"))
    rows = [f"{code},{when},{form(1)}" for code in ("A1", "A2") for when in written]
    summary = study.import_dass(write(tmp_path / "d.csv", f"{header},{ITEMS}", *rows))
    assert places(study) == [(code, when) for code in ("A1", "A2") for when in sessions]
    assert all(f"'{column}' was taken" in said(summary) for column in header.split(","))


def test_a_redcap_event_with_no_form_gives_details_and_no_session(study, tmp_path):
    rows = f"1,enrolment_arm_1,44{',' * 21}", f"1,pre_arm_1,,{form(1)}", f"1,post_arm_1,,{form(2)}"
    file = write(tmp_path / "d.csv", f"record_id,redcap_event_name,age,{ITEMS}", *rows)
    study.import_dass(file)
    assert study.schedule.layout().sessions == ("pre", "post")
    assert study.participants.get("1").details["age"] == 44
    people = write(tmp_path / "p.csv", "record_id,redcap_event_name,bmi", "1,pre_arm_1,", "1,post_arm_1,22")
    assert study.import_participants(people).updated == {"participant": 1}


def test_codes_under_an_unknown_header_are_asked_about(study, tmp_path):
    rows = [f"K{n},{when},{varied(n + when)}" for n in range(4) for when in (1, 2)]
    twice = write(tmp_path / "d.csv", f"Kürzel,time,{ITEMS}", *rows)
    refused(study, lambda: study.import_dass(twice), "--id 'Kürzel'", "'time'")
    study.participants.add("K1")
    once = write(tmp_path / "e.csv", f"Kürzel,{ITEMS}", f"K1,{form(1)}")
    refused(study, lambda: study.import_dass(once), "--id 'Kürzel'")
    assert study.import_dass(once, id_column="none").added["participant"] == 1


def test_sessions_under_an_unknown_header_are_asked_about_and_no_row_is_given_up(study, tmp_path):
    rows = [f"{code},{when},{form(1)}" for code in "AB" for when in ("vor", "nach")]
    file = write(tmp_path / "d.csv", f"ID,Runde,{ITEMS}", *rows)
    refused(study, lambda: study.import_dass(file), "rename 'Runde' to 'session'")
    study.import_dass(file, session="Runde")
    assert study.schedule.layout().sessions == ("vor", "nach")


def test_a_counter_of_responses_is_no_code(study, tmp_path):
    for seed in (1, 2):
        row = f"1,2026-03-0{seed} 10:00,{varied(seed)}"
        study.import_dass(write(tmp_path / "d.csv", f"ID,Completion time,{ITEMS}", row))
    assert study.export("scores").participant.tolist() == ["1", "2"]


def test_a_sheet_that_was_numbered_once_stays_numbered(study, tmp_path):
    file = write(tmp_path / "d.csv", f"ID,group,{ITEMS}", f"S1,g,{form(1)}", f"S2,g,{form(2)}")
    study.import_dass(file, id_column="none")
    assert not study.import_dass(file).added


def test_time_is_the_session_only_where_it_acts_as_one(study, tmp_path):
    study.import_measures(write(tmp_path / "m.csv", "participant,time,x", "A,1,5", "A,2,6", "B,1,7"))
    assert places(study, "measures") == [("A", "1"), ("A", "2"), ("B", "1")]
    summary = study.import_measures(write(tmp_path / "n.csv", "participant,time", "A,41.5", "B,38.2"))
    assert "Measures: time." in summary.notes
    assert "'time' was not taken as the session" in said(summary)


def test_an_address_never_becomes_a_code(study, tmp_path):
    study.participants.add("P1", details={"contact": "0171 5550123 Ann@lab.example"})
    for session in ("pre", "post"):
        rows = f"ann@lab.example,{form(1)}", f"{'BO' if session == 'pre' else 'bo'}@lab.example,{form(2)}"
        file = write(tmp_path / "d.csv", f"Wer?,{ITEMS}", *rows)
        summary = study.import_dass(file, id_column="Wer?", session=session, create=True)
    study.import_measures(write(tmp_path / "m.csv", "participant,session,x", "bo@lab.example,pre,3"))
    assert places(study) == [("P1", "pre"), ("P1", "post"), ("1", "pre"), ("1", "post")]
    assert "@" not in said(summary) + str(study.log()) + study.export("measures", wide=True).to_csv()


def test_a_column_of_names_is_no_column_of_codes(study, tmp_path):
    file = write(tmp_path / "d.csv", f"Full name,{ITEMS}", f"Ida Quux,{form(1)}")
    study.import_dass(file, id_column="Full name")
    assert study.participants.get("1").details["name"] == "Ida Quux"
    people = write(tmp_path / "p.csv", "participant,group", "Ida Quux,g", "Bo Zzyzx,g")
    assert "may identify people" in said(study.import_participants(people, dry_run=True))


def test_two_submissions_from_one_address_are_doubted(study, tmp_path):
    rows = [f"{who}@lab.example,{varied(n)}" for n, who in enumerate(("a", "b", "A"))]
    (warning,) = study.import_dass(write(tmp_path / "d.csv", f"Adresse,{ITEMS}", *rows)).warnings
    assert "row 2 (participant 1) and row 4 (participant 3)" in warning
    assert "@" not in warning


def test_a_misspelt_group_is_doubted_and_goes_when_corrected(study, tmp_path):
    rows = "participant,group", "A,Breathing", "B,waitlist"
    summary = study.import_participants(write(tmp_path / "p.csv", *rows, "C,breathign"))
    assert "'breathign' like 'Breathing'" in summary.warnings[0]
    study.import_participants(write(tmp_path / "p.csv", *rows, "C,breathing"), update=True)
    assert study.schedule.layout().groups == ("Breathing", "waitlist")


@pytest.mark.parametrize(
    ("alike", "pairs"),
    [
        (
            True,
            "control/ctrl control/Controls control/ontrol yoga/Yoga_group yoga/yoag",
        ),
        (True, "Kontrolle/Kontrollgruppe experimental/exp Méditation/meditation wait-list/waitlist g1/g01"),
        (False, "male/female a/b Group_A/Group_B g1/g2 experienced/experimental meditators/non-meditators"),
        (
            False,
            "pre/post pretest/posttest t-1/t+1 active/inactive low/high short-term/long-term 禪修組/對照組",
        ),
    ],
)
def test_which_names_resemble(alike, pairs):
    for pair in pairs.split():
        names = pair.split("/")
        assert bool(list(resembling(names, names))) == alike, pair


def test_an_import_names_whom_it_excludes(study, tmp_path):
    words = "x", "Keep", "ok", "FALSCH", "non", "F", "moved away"
    file = write(tmp_path / "p.csv", "participant,excluded", *(f"P{n},{w}" for n, w in enumerate(words)))
    assert "P0 (x), P6 (moved away)." in study.import_participants(file).warnings[0]
    assert study.export("participants").excluded.tolist() == ["x", *[""] * 5, "moved away"]
    back = write(tmp_path / "q.csv", "participant,excluded", "P0,no")
    assert "P0 stays excluded" in said(study.import_participants(back, update=True))


@pytest.mark.parametrize(
    ("rows", "order"),
    [
        ("A,pre A,post B,pre B,mid B,post", "pre mid post"),
        ("A,post B,mid B,post C,pre C,mid", "pre mid post"),
        ("A,slow A,fast B,fast B,slow", "slow fast"),
    ],
)
def test_new_sessions_follow_everyones_order_though_the_first_missed_one(study, tmp_path, rows, order):
    study.import_measures(
        write(tmp_path / "m.csv", "participant,session,x", *(f"{r},1" for r in rows.split()))
    )
    assert study.schedule.layout().sessions == tuple(order.split())
