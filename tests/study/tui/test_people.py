"""Creating a study, and editing its participants, groups and sessions."""

import subprocess
import sys
import warnings
from datetime import date

from analysis.layout import Cell
from study import Study, StudyWarning
from study.entry.participants import Participants
from study.tui.screens.participants import ParticipantsScreen
from tests.study.tui.driving import FORM_A, answers, drive

MARKUP = "[bold]x[/] [/"


def test_an_empty_folder_offers_a_new_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    async def script(user):
        await user.sees("Create a study")
        await user.press("n")
        await user.type(f"long\t{MARKUP}\n")
        await user.sees(f"Overview  {MARKUP}")

    drive(None, script)
    status = Study.open(tmp_path).status()
    assert (status.design, status.title) == ("longitudinal", MARKUP)


def test_add_with_checks_as_typed_then_edit(study):
    async def script(user):
        await user.type("np1")
        await user.sees("already exists")
        await user.type("\b\b007\te\tf\t130")
        await user.sees("Age must be from 0 to 120")
        await user.press("enter")
        assert user.screen_name == "FieldsDialog"
        await user.type(f"\b\b9\t\t2026-01-31\t\t\t\tAnn\t\t{MARKUP}\tbmi\t21,5\n")
        await user.sees(f"Notes  {MARKUP}")
        await user.type("e008\n\n")
        await user.sees("007 becomes 008")
        await user.type("y")
        await user.press("p")
        await user.sees(f"Ann   {MARKUP}")

    drive(study.path, script)
    person = study.participants.get("008")
    expected = {"sex": "female", "age": 19, "consent_date": date(2026, 1, 31), "name": "Ann", "notes": MARKUP}
    assert {key: person.details[key] for key in expected} == expected
    assert (person.group, person.covariates) == ("experimental", {"bmi": 21.5})


def test_search_exclude_include_and_erase(study):
    study.forms.save("P3", answers(FORM_A))

    async def script(user):
        await user.type("p/exper\nx\n")
        await user.sees("Give the reason")
        await user.type(f"{MARKUP}\n")
        assert study.participants.get("P2").details["excluded"] == MARKUP
        await user.press("x")
        await user.sees(f"Excluded for: {MARKUP}")
        await user.press("y", "escape", "end", "delete", "enter")
        assert len(study.status().participants) == 3
        await user.type("p3\nuP3\n")
        await user.sees("Imports can add P3 again")

    drive(study.path, script)
    assert [(person.code, person.excluded) for person in study.status().participants] == [
        ("P1", ""),
        ("P2", ""),
    ]


def test_groups_and_sessions(study):
    async def script(user):
        await user.type(f"gs{MARKUP}\ngspare\nGcontrols\n")
        await user.press("down")
        await user.type("e\tRest\t2.5\t6\tseated\n")
        await user.sees(MARKUP)
        await user.press("delete", "g")
        await user.sees("has participants")
        await user.press("enter", "end", "delete", "g")
        await user.type("en\nS\t1\n")

    drive(study.path, script)
    layout = study.schedule.layout()
    assert (layout.groups, layout.sessions) == (("controls", "experimental"), (MARKUP, "Survey"))
    assert layout.cell("controls", MARKUP) == Cell("controls", MARKUP, "Rest", 150, 6, "seated")
    assert layout.cell("experimental", MARKUP) is None


def test_the_overview_marks_states_and_follows_other_commands(study):
    study.forms.save("P1", answers("-" + FORM_A[1:]))

    async def script(user):
        await user.sees("P1    control       Form !")
        await user.sees("1 of 42 items unanswered")
        study.forms.save("P2", answers(FORM_A))
        await user.sees("P2    experimental  Form ✓")
        await user.press("f")
        assert [person.code for person in user.app.screen.rows.items] == ["P1"]
        await user.press("question_mark")
        await user.sees("Help: Overview")

    drive(study.path, script)


def test_a_crossovers_headings_are_whole_at_80_columns(tmp_path):
    study = Study.create(tmp_path, "crossover")
    study.schedule.add_condition("biofeedback")
    study.participants.add("P1")
    study.participants.add("P2")

    async def script(user):
        sessions, conditions = user.screen_text.splitlines()[3:5]
        assert sessions.split() == ["Code", "Group", *["before", "after"] * 3]
        assert conditions.split() == [name for name in ("meditation", "rest", "biofeedback") for _ in "12"]
        await user.click("P2")
        assert user.app.screen.code == "P2"
        await user.press("n")
        assert "q Quit" not in user.screen_text

    drive(tmp_path, script)


def test_the_mouse_picks_rows_keys_and_items(study):
    async def script(user):
        await user.click("P2")
        await user.click("d Forms")
        await user.type(FORM_A)
        await user.click("42  1")
        await user.press("3")
        await user.click("Enter Save")

    drive(study.path, script)
    assert study.forms.get("P2").answers == answers(FORM_A[:41] + "3")


def test_any_error_is_a_dialog_and_a_warning_a_notification(study, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError(MARKUP)

    async def sees_fault_then_goes_on(user):
        await user.until(lambda: user.screen_name == "Ask")
        await user.sees(f"RuntimeError: {MARKUP}")
        await user.press("enter")

    async def script(user):
        with monkeypatch.context() as patch:
            patch.setattr(Participants, "add", fail)
            await user.type("nP4\n")
            await sees_fault_then_goes_on(user)
        await user.press("enter")
        for broken in ("cells", "describe", "compose"):
            with monkeypatch.context() as patch:
                patch.setattr(ParticipantsScreen, broken, fail)
                user.burst("p")
                await sees_fault_then_goes_on(user)
            await user.sees("4 participants")
        with monkeypatch.context() as patch:
            patch.setattr(Study, "analyze", fail)
            await user.press("a")
            await sees_fault_then_goes_on(user)
        warnings.warn(f"mind {MARKUP}", StudyWarning, stacklevel=1)
        await user.sees(f"mind {MARKUP}")

    drive(study.path, script, every_frame=True)
    assert study.participants.get("P4").group == "control"


def test_a_damaged_study_is_a_dialog(tmp_path):
    (tmp_path / "study.db").write_text("not a database" * 100)

    async def script(user):
        await user.sees("That could not be done")

    drive(tmp_path, script)
    assert (tmp_path / "study.db").read_text() == "not a database" * 100


def test_the_first_screen_needs_no_scientific_library(study):
    code = (
        "import sys, study.tui.app as app; app.Study.open(sys.argv[1]).status();"
        "print(sorted({'numpy', 'pandas', 'scipy', 'matplotlib', 'alembic'} & set(sys.modules)))"
    )
    ran = subprocess.run([sys.executable, "-c", code, study.path], capture_output=True, text=True, check=True)
    assert ran.stdout.strip() == "[]"
