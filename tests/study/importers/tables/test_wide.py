"""Measures with a column for each session."""

import pytest

from study import Study
from tests.study.importers.test_keys import places
from tests.study.importers.test_tables import refused
from tests.study.lab import state, write


def exported_study(path, rows, header):
    study = Study.create(path / "first")
    study.import_measures(write(path / "m.csv", header, *rows))
    study.import_participants(write(path / "p.csv", "participant,age,bmi,site", "A,30,21.5,x", "B,31,,y"))
    return study


@pytest.mark.parametrize(
    ("measures", "sessions"),
    [
        ("rmssd", ["pre", "post"]),
        ("lf,lf_hf,lf_norm", ["Week 0", "Week 8"]),
        ("score", ["slow", "fast"]),
        ("score", ["eyes_open", "eyes_shut"]),
        ("skin_level", ["pre", "post"]),
        ("sleep_h,sleep_quality", ["Session 1", "Session 2"]),
        ("bp_sys,bp_dia", ["eyes_open", "eyes_shut", "tilt"]),
        ("rmssd,rmssd_night", ["only"]),
    ],
)
def test_our_wide_export_comes_back(tmp_path, measures, sessions):
    rows = [
        f"{code},g{code},{session},{','.join(str(10 + n + at) for n in range(measures.count(',') + 1))}"
        for code in "AB"
        for at, session in enumerate(sessions)
    ]
    first = exported_study(tmp_path, rows, f"participant,group,session,{measures}")
    wide = first.export("measures", tmp_path / "wide.csv", wide=True)
    second = Study.create(tmp_path / "second")
    second.import_measures(tmp_path / "wide.csv")
    assert second.export("measures", wide=True).equals(wide)
    assert second.export("measures").measure.equals(first.export("measures").measure)
    before = state(first)
    first.import_measures(tmp_path / "wide.csv")
    assert state(first) == before


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "sav"])
def test_a_wide_export_with_conditions_comes_back(tmp_path, suffix):
    rows = [
        f"{code},g,{session},{condition},{len(session + condition)},3"
        for code in "AB"
        for condition in ("Slow yoga", "rest")
        for session in ("pre", "post")
    ]
    first = exported_study(tmp_path, rows, "participant,group,session,condition,rmssd,mood")
    first.export("measures", tmp_path / f"wide.{suffix}", wide=True)
    second = Study.create(tmp_path / "second")
    second.import_measures(tmp_path / f"wide.{suffix}")
    assert second.export("measures").equals(first.export("measures"))
    assert not first.import_measures(tmp_path / f"wide.{suffix}").added


@pytest.mark.parametrize(
    ("header", "found"),
    [
        ("RMSSD_pre,RMSSD_post", {("rmssd", "pre"), ("rmssd", "post")}),
        ("T1.mood,T2.mood", {("mood", "T1"), ("mood", "T2")}),
        ("Heart rate (before),Heart rate (after)", {("heart_rate", "before"), ("heart_rate", "after")}),
        ("pre_stress,post_stress", {("stress", "pre"), ("stress", "post")}),
        ("sdnn_1,sdnn_2", {("sdnn", "1"), ("sdnn", "2")}),
        ("cortisolPre,cortisolPost", {("cortisol", "Pre"), ("cortisol", "Post")}),
        ("HFpre,HFpost", {("hf", "pre"), ("hf", "post")}),
        ("PreHF,PostHF", {("hf", "Pre"), ("hf", "Post")}),
        ("moodT1,moodT2", {("mood", "T1"), ("mood", "T2")}),
        ("HF前測,HF後測", {("hf", "前測"), ("hf", "後測")}),
        ("pressure,posture", {("pressure", "Session 1"), ("posture", "Session 1")}),
        ("bp_sys,bp_dia", {("bp_sys", "Session 1"), ("bp_dia", "Session 1")}),
        ("item_1,item_2", {("item_1", "Session 1"), ("item_2", "Session 1")}),
        ("hf_norm,pulse_rest", {("hf_norm", "Session 1"), ("pulse_rest", "Session 1")}),
        ("work_stress,home_stress", {("work_stress", "Session 1"), ("home_stress", "Session 1")}),
    ],
)
def test_which_names_hold_a_session(study, tmp_path, header, found):
    study.import_measures(write(tmp_path / "m.csv", f"participant,{header}", "A,61,62"))
    assert {tuple(row) for row in study.export("measures")[["measure", "session"]].to_numpy()} == found


def test_a_measure_with_bare_numbers_is_doubted(study, tmp_path):
    (warning,) = study.import_measures(write(tmp_path / "m.csv", "participant,hf1,hf2", "A,61,62")).warnings
    assert "separate measures: hf1, hf2" in warning


def test_wide_columns_meet_a_designs_sessions(tmp_path):
    study = Study.create(tmp_path / "s", "rest-meditation")
    file = write(tmp_path / "m.csv", "participant,group,rmssd_pre,rmssd_post", "A,control,30,31")
    refused(study, lambda: study.import_measures(file), "no session 'pre'")
    study.import_measures(write(tmp_path / "m.csv", "participant,group,rmssd_1,rmssd_2", "A,control,30,31"))
    assert places(study, "measures") == [("A", "Session 1"), ("A", "Session 2")]
    file = write(tmp_path / "m.csv", "participant,mood_pre,mood_post", "A,3,4")
    assert "separate measures: mood_pre, mood_post" in study.import_measures(file).warnings[0]


def test_a_wide_export_may_hold_values_of_no_session(tmp_path):
    rows = [f"{code},g,{session},40" for code in "AB" for session in ("baseline", "slow")]
    first = exported_study(tmp_path, rows, "participant,group,session,rmssd")
    first.import_measures(write(tmp_path / "n.csv", "participant,sdnn", "A,50", "B,51"))
    first.export("measures", tmp_path / "wide.csv", wide=True)
    second = Study.create(tmp_path / "second")
    second.import_measures(tmp_path / "wide.csv")
    assert second.export("measures").equals(first.export("measures"))
