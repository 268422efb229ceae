"""Conditions through imports, the schedule and exports. All values are simulated."""

import pytest

from study import Study, StudyError
from tests.study.lab import write

HEAD = "participant,session,condition,score"
CROSSED = [
    f"P{p},{s},{c},{p}{i}{j}"
    for p in (1, 2)
    for i, s in enumerate(("pre", "post"))
    for j, c in enumerate("AB")
]
ITEMS = ",".join(f"Q{number}" for number in range(1, 22))


def sessions(study):
    return study.schedule.layout().sessions


def rows(study, table="measures", last="value"):
    return study.export(table)[["participant", "session", "condition", last]].values.tolist()


def test_a_crossed_file_comes_back_as_it_went_in(study, tmp_path):
    file = write(tmp_path / "m.csv", HEAD, *CROSSED)
    assert study.import_measures(file).added["condition"] == 2
    assert sessions(study) == ("pre (A)", "post (A)", "pre (B)", "post (B)")
    assert sorted(f"{p},{s},{c},{v:g}" for p, s, c, v in rows(study)) == sorted(CROSSED)
    assert not study.import_measures(file).added


def test_conditions_need_no_session(study, tmp_path):
    study.import_measures(write(tmp_path / "m.csv", "participant,condition,score", "P1,A,1", "P1,B,2"))
    assert rows(study) == [["P1", "", "A", 1], ["P1", "", "B", 2]]


@pytest.mark.parametrize(
    "lines",
    [
        ("P1,pre,yoga,1", "P1,post,yoga,2", "P2,pre,rest,3", "P2,post,rest,4"),
        ("P1,pre,baseline,1", "P1,post,task,2", "P2,pre,baseline,3", "P2,post,task,4"),
    ],
)
def test_a_column_that_names_groups_or_sessions_is_no_factor(study, tmp_path, lines):
    summary = study.import_measures(write(tmp_path / "m.csv", HEAD, *lines))
    assert any("not taken as a within-person factor" in note for note in summary.notes)
    assert sessions(study) == ("pre", "post")
    assert "condition" not in study.export("measures")


def test_a_measure_named_condition_stays_one(study, tmp_path):
    study.import_measures(write(tmp_path / "m.csv", HEAD, "P1,pre,3,1", "P1,post,4,2"))
    assert study.export("measures").query("measure == 'condition'").value.tolist() == [3, 4]


def test_a_file_per_condition_is_told_how_to_keep_both(study, tmp_path):
    study.import_measures(write(tmp_path / "a.csv", HEAD, "P1,pre,A,1"))
    second = write(tmp_path / "b.csv", HEAD, "P1,pre,B,2")
    with pytest.raises(StudyError, match="--add-condition"):
        study.import_measures(second)
    for name in "AB":
        study.schedule.add_condition(name)
    study.import_measures(second)
    assert rows(study) == [["P1", "pre", "A", 1], ["P1", "pre", "B", 2]]


def test_slips_are_refused(study, tmp_path):
    study.import_measures(write(tmp_path / "m.csv", HEAD, *CROSSED))
    with pytest.raises(StudyError, match="no condition 'C'"):
        study.import_measures(write(tmp_path / "n.csv", HEAD, "P1,pre,A,100", "P1,pre,C,1"))
    with pytest.raises(StudyError, match=r"comes under each condition.*'pre \(A\)'"):
        study.import_measures(write(tmp_path / "o.csv", "participant,session,x", "P1,pre,1"), create=True)


def test_a_designs_own_sessions_take_the_conditions(tmp_path):
    study = Study.create(tmp_path / "s", "rest-meditation")
    lines = [f"P1,control,Session {s},{c},1" for c in "AB" for s in (1, 2)]
    study.import_measures(write(tmp_path / "m.csv", "participant,group,session,condition,x", *lines))
    assert sessions(study) == ("Session 1 (A)", "Session 2 (A)", "Session 1 (B)", "Session 2 (B)")
    assert study.schedule.layout().cell("experimental", "Session 2 (B)").label == "Meditation"


def test_sessions_and_conditions_are_added_and_renamed_across_each_other(study):
    for name in "AB":
        study.schedule.add_condition(name)
    for name in ("pre", "post"):
        study.schedule.add_session(name)
    study.schedule.edit_session("pre (B)", new_name="before")
    study.schedule.rename_condition("a", "yoga")
    assert sessions(study) == ("before (yoga)", "post (yoga)", "before (B)", "post (B)")


def test_sessions_keep_their_order_in_each_condition_and_one_under_none_stays_outside(study, tmp_path):
    rows = "A,post,x,1", "A,post,y,1", "B,pre,x,1", "B,post,x,1", "B,pre,y,1"
    study.import_measures(write(tmp_path / "m.csv", "participant,session,condition,v", *rows))
    study.import_measures(write(tmp_path / "m.csv", "participant,session,v", "A,exit,1"), create=True)
    study.schedule.add_session("late")
    crossed = (f"{session} ({each})" for each in "xy" for session in ("pre", "post", "late"))
    assert study.schedule.layout().sessions == (*crossed, "exit")
