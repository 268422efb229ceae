"""`study plan`, its freezing, and the changes that follow."""

import os
from datetime import date, datetime

import pytest

from study import Study, StudyError
from study.designs import DESIGNS
from tests.study.lab import state


def status(study):
    return " ".join(study.plan().partition("## Status")[2].split())


def edit_by_hand(study, old, new, on):
    path = study.path / "study.toml"
    assert old in path.read_text(encoding="utf-8")
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    os.utime(path, (datetime.fromisoformat(on).timestamp(),) * 2)


@pytest.fixture
def trial(tmp_path):
    return Study.create(tmp_path / "trial", "rest-meditation")


@pytest.mark.parametrize("design", DESIGNS)
def test_a_new_study_has_a_plan_and_printing_it_changes_nothing(tmp_path, design):
    study = Study.create(tmp_path / "new", design)
    before, text = state(study), study.plan()
    assert all(f"`{key}`" in text for key in study.setting("plan.primary"))
    assert bool(study.setting("plan.primary")) or "every finding will be exploratory" in " ".join(
        text.split()
    )
    assert "not frozen" in text
    assert state(study) == before


def test_freezing_puts_the_plan_and_the_settings_in_the_audit_trail(cli, trial, tmp_path):
    assert cli("-C", trial.path, "plan", "--freeze", "-o", tmp_path / "plan.txt").status == 0
    entry = trial.log()[-1]
    assert entry.action == "freeze plan"
    assert '"hrv.window_s": 300.0' in entry.new
    assert "Will LF/HF" in entry.new
    assert (tmp_path / "plan.txt").read_text(encoding="utf-8") == trial.plan()
    assert f"frozen on {date.today()}, before any data were entered; it has not changed" in status(trial)


def test_later_changes_are_listed_and_a_second_freeze_hides_none(trial):
    trial.configure("hrv.window_s", 120)
    trial.participants.add("P01", "control")
    trial.plan(freeze=True)
    trial.configure("plan.primary", "rmssd")
    trial.configure("title", "Another title")
    trial.participants.exclude("P01", "ill")
    trial.plan(freeze=True)
    assert status(trial).split(f" - {date.today()}: ")[1:] == [
        'plan.primary changed from ["lf_hf", "sync_total"] to ["rmssd"]',
        "P01 was excluded",
        "the plan was frozen again",
    ]
    trial.participants.erase("P01")
    assert "P01" not in status(trial)
    assert "a participant was erased" in status(trial)


def test_a_change_of_the_design_is_listed_if_the_frozen_plan_stated_a_question(trial, tmp_path):
    empty = Study.create(tmp_path / "empty")
    empty.configure("plan.primary", "rmssd")
    for study in (trial, empty):
        study.plan(freeze=True)
        study.schedule.add_session("Follow-up")
    assert status(trial).endswith("the session Follow-up was added")
    assert status(empty).endswith("it has not changed.")


def test_an_edit_by_hand_leaves_its_trace_even_if_it_is_taken_back(trial):
    trial.plan(freeze=True)
    edit_by_hand(trial, "alpha = 0.05", "alpha = 0.1", "2031-03-04T12:00")
    trial.export("claims")
    edit_by_hand(trial, "alpha = 0.1", "alpha = 0.05", "2031-03-05T12:00")
    trial.configure("stats.alpha", 0.01)
    assert status(trial).split(" - ")[1:] == [
        "2031-03-04: stats.alpha changed from 0.05 to 0.1 (by hand)",
        "2031-03-05: stats.alpha changed from 0.1 to 0.05 (by hand)",
        f"{date.today()}: stats.alpha changed from 0.05 to 0.01",
    ]


def test_a_file_that_is_no_text_is_refused_before_the_freeze(trial):
    with pytest.raises(StudyError, match="plain text"):
        trial.plan(trial.path / "study.toml", freeze=True)
    assert "not frozen" in status(trial)
