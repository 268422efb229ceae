import shutil

import pytest

from study import Edit, Study, StudyError
from study.entry.details import checked_detail
from tests.study.lab import rr_study, state


@pytest.fixture(scope="module")
def unchanged(tmp_path_factory):
    return rr_study(tmp_path_factory.mktemp("unchanged"), people=2)


@pytest.fixture
def study(unchanged, tmp_path):
    return Study.open(shutil.copytree(unchanged.path, tmp_path / "study"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: s.participants.add("p0", "a"), "'P0' already exists"),
        (lambda s: s.participants.add("X"), "Give X's group"),
        (lambda s: s.participants.add(" ", "a"), "blank"),
        (lambda s: s.participants.edit("P0", new_code="P1"), "already exists"),
        (lambda s: s.participants.edit("P0", details={"age": "nan"}), "must be a number"),
        (lambda s: s.participants.edit("P0", details={"age": "121"}), "from 0 to 120"),
        (lambda s: s.participants.edit("P0", details={"consent_date": "03/04/2026"}), "2026-03-31"),
        (lambda s: s.participants.edit("P0", covariates={"E-mail": "x"}), "own fields"),
        (lambda s: s.participants.exclude("P0", " "), "reason"),
        (lambda s: s.schedule.add_group("A"), "already a group"),
        (lambda s: s.schedule.remove_group("a"), "has participants"),
        (lambda s: s.schedule.remove_session("after"), "has data"),
        (lambda s: s.schedule.skip("a", "after"), "has data"),
        (lambda s: s.schedule.attend("a", "after", planned_s=-1), "above 0"),
        (lambda s: s.forms.save("P0", [4] * 42, "before"), "Item 1 is 4"),
        (lambda s: s.forms.save("P0", [1] * 41, "before"), "42 items"),
        (lambda s: s.recordings.add_edit(1, Edit("add_beat", 9999)), "outside"),
        (lambda s: s.recordings.add_edit(1, Edit("add_breath", 5)), "no channel"),
        (lambda s: s.recordings.add_edit(1, Edit("exclude", 5, 9)), "reason"),
        (lambda s: s.recordings.set_span(1, "before", 0, 9999), "beyond the end"),
    ],
)
def test_a_refusal_changes_nothing(study, change, message):
    before = state(study)
    with pytest.raises(StudyError, match=message):
        change(study)
    assert state(study) == before


def test_renaming_and_reordering_need_no_new_analysis(study):
    study.analyze(jobs=1)
    study.participants.edit("P0", new_code="Q", group="b")
    study.schedule.edit_group("b", new_name="zen")
    study.schedule.edit_session("after", position=1)
    first = study.export("measures").iloc[0]
    assert (first.participant, first.group, first.session) == ("Q", "zen", "after")


def test_an_excluded_person_keeps_their_data_and_leaves_the_results(study):
    study.analyze(jobs=1)
    study.participants.exclude("P1", "fell asleep")
    assert set(study.export("measures").participant) == set(study.export("beats").participant) == {"P0"}
    assert study.export("participants").excluded.tolist() == ["", "fell asleep"]
    study.participants.include("P1")
    assert set(study.export("measures").participant) == {"P0", "P1"}


def test_a_second_form_must_agree_or_overwrite(study):
    study.forms.save("P0", [1] * 42, "before")
    with pytest.raises(StudyError, match="differs at items 1, 42"):
        study.forms.save("P0", [2, *[1] * 40, None], "before")
    with pytest.raises(StudyError, match="it is a DASS-42"):
        study.forms.save("P0", [1] * 21, "before", "dass21")
    study.forms.save("P0", [3] * 21, "before", "dass21", overwrite=True)
    assert study.export("scores").total.tolist() == [126]
    assert "1" * 42 in study.log("P0")[-1].old


def test_a_move_cannot_strand_data(study):
    study.schedule.add_group("once")
    study.schedule.skip("once", "after")
    with pytest.raises(StudyError, match="has data in after"):
        study.participants.edit("P0", group="once")


def test_a_typed_number_is_read_with_either_decimal_mark_and_never_guessed():
    typed = ("12,5", "12.5", "1.234", "0,125", "1 200", 1e-7)
    assert [checked_detail("minutes_per_sitting", x) for x in typed] == [12.5, 12.5, 1.234, 0.125, 1200, 1e-7]
    with pytest.raises(StudyError, match=r"could be 1234 or 1\.234"):
        checked_detail("minutes_per_sitting", "1,234")
