import os
import re
import threading

import pandas as pd
import pytest

from study import Study, StudyError, config
from study.pipeline.run import Progress
from study.tui.dialogs.files import typed_path
from study.tui.tasks import preparing, results, settings
from study.tui.tasks.task import Job
from tests.study.lab import write, write_edf
from tests.study.tui.driving import FORM_A, FORM_B, answers, drive, stored


def test_an_import_is_previewed_and_a_refusal_offers_its_field(study, tmp_path):
    rows = [f"{code},{','.join(form)}" for code, form in (("P1", FORM_A), ("P9", FORM_B))]
    file = write(tmp_path / "dass.csv", "participant," + ",".join(f"Q{n}" for n in range(1, 43)), *rows)

    async def script(user):
        await user.type(f"mf{file}\n\tSurvey\n")
        assert "There is no participant 'P9'" in user.screen_text
        assert "--" not in user.screen_text
        await user.type("y\n")
        assert "Would add 2 forms, 1 participant" in user.screen_text
        assert stored(study, "P1", "Survey") is None
        await user.type("\n\n")
        assert "4 participants, 2 forms" in user.screen_text
        assert "Rec ·" not in user.screen_text

    drive(study.path, script)
    assert stored(study, "P9", "Survey") == answers(FORM_B)


def test_a_folder_of_recordings_and_escape_stores_nothing(study, tmp_path):
    (tmp_path / "raw").mkdir()
    write_edf(tmp_path / "raw" / "P1_Survey.edf")

    async def script(user):
        await user.type(f"mr{tmp_path / 'raw'}\n\n{{participant}}_{{session}}.edf\n")
        assert "Would add 1 recording" in user.screen_text
        await user.press("escape")
        assert not study.recordings.find()
        await user.type("miraw/\n..\n")
        assert user.app.last_folder == tmp_path
        await user.press("escape")
        await user.type("mrraw\n\n{participant}_{session}.edf\n\n\n")
        assert "Rec ○" in user.screen_text

    drive(study.path, script)


def test_plan_export_share_backup_and_restore(study, tmp_path):
    study.forms.save("P1", answers(FORM_A), "Survey")

    async def script(user):
        await user.type("mpstress\t\t\t\tstress = 4\nf\n\n")
        assert "frozen on" in (study.path / "plan.txt").read_text(encoding="utf-8")
        await user.type("mes\tc\n\n")
        await user.type("mh\n\nmc")
        assert "are intact" in user.screen_text
        await user.type("\nmkcopy.zip\n\nmzr")
        await user.type(f"{tmp_path / 'copy.zip'}\n\n")
        assert user.app.study.path == tmp_path / "copy"

    drive(study.path, script)
    assert Study.open(tmp_path / "copy").setting("plan.equivalence") == {"stress": 4}
    assert (tmp_path / "survey-shared").is_dir()
    assert len(pd.read_csv(study.path / "scores.csv")) == 1


def test_leaving_the_plan_unfrozen_is_said(study):
    async def script(user):
        await user.type("mp")
        assert "such as rmssd. All" in user.screen_text
        await user.type("stress\n\n")
        await user.sees("you did not freeze it")

    drive(study.path, script)


def test_robustness_shows_its_progress_and_stops(study, monkeypatch):
    def endless(self, *, progress, cancel):
        progress(Progress(3, 8))
        while not cancel():
            threading.Event().wait(0.01)
        return "The finished part"

    monkeypatch.setattr(Study, "robustness", endless)

    async def script(user):
        user.burst("mb\n")
        await user.sees("3 of 8")
        await user.press("escape")
        await user.sees("The finished part")

    drive(study.path, script)


@pytest.mark.parametrize(
    ("keys", "method", "stops_at"),
    [
        ("mi{table}\n", "import_participants", 1),
        ("mi{table}\n\n", "import_participants", 2),
        ("mr{manifest}\n\n", "import_recordings", 2),
        ("w\n", "report", 1),
        ("mh\n", "share", 1),
    ],
    ids=["preview", "table", "recordings", "report", "share"],
)
def test_escape_stops_the_work_and_leaves_nothing(study, tmp_path, monkeypatch, keys, method, stops_at):
    study.forms.save("P1", answers(FORM_A))
    write_edf(tmp_path / "a.edf")
    table = write(tmp_path / "people.csv", "participant,group", "P7,control")
    manifest = write(tmp_path / "list.csv", "participant,file", "P1,a.edf")
    calls, pressed, real = [], threading.Event(), getattr(Study, method)

    def slow(*arguments, **options):
        calls.append(method)
        if len(calls) == stops_at:
            pressed.wait()
        return real(*arguments, **options)

    def stored_so_far():
        return study.log(), {
            each for each in tmp_path.rglob("*") if each.is_file() and ".db" not in each.name
        }

    monkeypatch.setattr(Study, method, slow)
    before = stored_so_far()

    async def script(user):
        user.burst(keys.format(table=table, manifest=manifest))
        await user.until(lambda: len(calls) == stops_at)
        await user.sees("Esc Stop")
        user.burst("\x1b")
        await user.sees("Stopping")
        pressed.set()
        await user.sees("Stopped. Nothing was stored or written.")

    drive(study.path, script)
    assert stored_so_far() == before


def test_the_plan_takes_a_measure_from_a_list_and_its_file_can_be_opened(study, monkeypatch):
    opened = []
    monkeypatch.setattr("study.tui.tasks.task.open_outside", lambda path: str(opened.append(path)))
    study.configure("plan.primary", "stress")

    async def script(user):
        await user.press("m", "p", "ctrl+f")
        await user.sees("Mean HR (beats/min)")
        await user.press("down", "enter")
        await user.type("\nw\no")

    drive(study.path, script)
    assert (study.setting("plan.primary"), opened) == (["stress", "heart_rate"], [study.path / "plan.txt"])


def run(task, **typed):
    return task.run(Job({each.key: each.value for each in (*task.fields, *task.options)} | typed))


def test_a_sample_size_needs_no_data(study):
    # R: pwr.t.test(d = 0.5, power = 0.8) gives 63.77 per group, and n = 20 gives a power of 0.3379.
    assert "64 " in run(results.power_of_effect(study), d="0,5")
    assert "has 33.7% power" in run(results.power_of_effect(study), d="0.5", n="20")


def test_a_written_definition_can_be_edited_added_and_removed(study):
    run(preparing.copy_questionnaire(study))
    file = study.path / "questionnaire.txt"
    file.write_text(file.read_text("utf-8").replace("pss10", "mine").replace("PSS-10", "Mine"), "utf-8")
    assert "10 items, answered 0 to 4. Measures: mine." in run(preparing.add_questionnaire(study, file))
    run(preparing.remove_questionnaire(study), key="mine")
    assert "mine" not in [each.key for each in study.questionnaires.all()]


def test_the_seed_is_revealed_only_on_a_yes(study):
    study.participants.add("P4", "unassigned")
    run(preparing.randomize(study))

    async def script(user):
        await user.type("mls\n")
        assert study.randomize().seed is None
        await user.type("y")
        await user.sees(str(study.randomize().seed))

    drive(study.path, script)


def test_an_impatient_enter_does_not_store_an_unseen_preview(study, tmp_path, monkeypatch):
    reading, go_on, real = threading.Event(), threading.Event(), Study.import_participants

    def slow(*arguments, **options):
        reading.set()
        go_on.wait()
        return real(*arguments, **options)

    monkeypatch.setattr(Study, "import_participants", slow)
    monkeypatch.setattr("study.tui.tasks.task._PATIENCE_S", 0)
    file = write(tmp_path / "people.csv", "participant,group", "P7,control")

    async def script(user):
        user.burst(f"mi{file}\n")
        await user.until(reading.is_set)
        user.burst("\n")
        await user.until(lambda: user.app.screen.typed)
        go_on.set()
        await user.rest()
        assert "nothing is stored yet" in user.screen_text
        assert "Keys pressed during the work were ignored" in user.screen_text
        assert "People by group: control (1)" in user.screen_text

    drive(study.path, script)


def save(study, section, **typed):
    return run(
        settings.section(study, section), **{f"{section}.{name}": text for name, text in typed.items()}
    )


def test_every_setting_has_a_field_whose_text_reads_back_the_same(study):
    text, now = config.render({}), config.Config().flat()
    fields = [each for name in settings.sections() for each in settings.section(study, name).fields]
    assert sorted(each.key for each in fields) == sorted(now)
    for key, value in now.items():
        if not isinstance(value, float | int):
            typed = settings._shown(value)
            assert config.parse(config.with_setting(text, key, typed), "").flat()[key] == value


def test_settings_are_stored_together_or_not_at_all(study):
    save(study, "hrv", hf_low_hz="0.5", hf_high_hz="0.9")
    assert (study.setting("hrv.hf_low_hz"), study.setting("hrv.hf_high_hz")) == (0.5, 0.9)
    with pytest.raises(StudyError, match=r"hrv\.ar_order"):
        save(study, "hrv", window_s="120", ar_order="many")
    assert study.setting("hrv.window_s") == 300


def test_the_results_open_with_the_claims(tmp_path):
    study = Study.create(tmp_path / "study")
    rows = [f"P{n},{'ab'[n % 2]},{n % 3 + 10 * (n % 2)}" for n in range(12)]
    study.import_measures(write(tmp_path / "m.csv", "participant,group,cortisol", *rows))
    study.configure("plan.primary", "cortisol")

    async def script(user):
        await user.press("s")
        await user.sees("Verdict")
        assert re.search(r"cortisol +10\.0+ \[.* supported", user.screen_text)
        assert "↑↓ Scroll" in user.screen_text

    drive(study.path, script)


@pytest.mark.skipif(os.sep != "/", reason="Windows quotes a path instead")
def test_a_dragged_file():
    assert typed_path("/a\\ b/c\\ \\(1\\).csv ").name == "c (1).csv"
    assert typed_path('"/a b/c d.csv"').name == "c d.csv"
