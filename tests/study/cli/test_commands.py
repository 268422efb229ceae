import json
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

from study import Study
from study.exports import catalog
from study.exports.catalog import EXPORTS
from study.store.folder import Store
from tests.study.lab import rr_study, write, write_edf

SCIENTIFIC = {"numpy", "scipy", "pandas", "matplotlib", "neurokit2", "pingouin", "statsmodels", "reportlab"}
LEADING_COLUMNS = {
    "participants": "participant group",
    "measures": "participant group session measure value unit note",
    "windows": "participant group session start_s end_s measure value",
    "beats": "participant recording time_s status interval_ms nn_ms change reason",
    "breaths": "participant recording time_s",
    "epochs": "participant group session start_s end_s n m",
    "scores": "participant group session depression anxiety stress total depression_severity",
    "stats": "measure test effect at statistic df1 df2 p p_gg effect_size",
}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filled")
    study = rr_study(folder)
    write_edf(folder / "a.edf", markers=[(5, "[bold]go[/]")])
    study.add_recording(folder / "a.edf", "=E1", "before", group="a")
    study.participants.edit("P0", details={"name": "Secret", "contact": "Secret", "age": 30})
    study.forms.save("P0", [1] * 42, "before")
    study.analyze(jobs=1)
    return study


def loaded_by(*arguments):
    script = "import sys; from study.cli import run; assert run(sys.argv[1:]) == 0; print(*sys.modules)"
    finished = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True
    )
    return set(finished.stdout.split())


def test_help_loads_no_scientific_library():
    assert not loaded_by("--help") & (SCIENTIFIC | {"sqlalchemy", "textual"})


def test_help_by_stage_and_british_spelling(cli, filled):
    listed = cli("help").out
    assert listed.index("\n  init ") < listed.index("\n  import ") < listed.index("\n  share ")
    assert cli("help", "import", "forms").out == cli("import", "forms", "--help").out
    assert "Nothing to do" in cli("-C", filled.path, "analyse").out


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("ro", "robustness"),
        ("import dass x --dry", "--dry-run"),
        ("export rel", "reliability"),
        ("config plan.pr", "plan.primary"),
        ("stats sdnn rms", "rmssd"),
        ("init x --design cr", "crossover"),
    ],
)
def test_tab_completes(cli, monkeypatch, typed, offered):
    monkeypatch.setenv("_STUDY_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"study {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert cli().out.split() == [offered]


@pytest.mark.parametrize(
    ("words", "stored"),
    [
        (["hrv.window_s=120"], "hrv.window_s = 120.0"),
        (["hrv.detrend", "=", "true"], "hrv.detrend = true"),
        (["hrv.detrend = true"], "hrv.detrend = true"),
        (["plan.primary", "rmssd", "hf"], 'plan.primary = ["rmssd", "hf"]'),
        (["plan.primary", "rmssd,", "hf"], 'plan.primary = ["rmssd", "hf"]'),
        (["plan.primary", ""], "plan.primary = []"),
        (["plan.equivalence=rmssd=5"], 'plan.equivalence = {"rmssd" = 5.0}'),
        (["plan.equivalence", "rmssd", "=", "5"], 'plan.equivalence = {"rmssd" = 5.0}'),
        (["plan.equivalence", ""], "plan.equivalence = {}"),
        (["title", "Slow", "breathing"], 'title = "Slow breathing"'),
        (["title", "="], 'title = "="'),
    ],
)
def test_a_setting_is_taken_as_the_manual_writes_it_or_a_shell_cuts_it(study, cli, words, stored):
    assert cli("-C", study.path, "config", *words).out == f"{stored}\n"


def test_a_mistyped_schedule_adds_nothing(study, cli):
    assert "one name each" in cli("-C", study.path, "schedule", "--add-group", "yoga", "control").err
    assert study.schedule.layout().groups == ("all",)


def test_status_gives_a_shared_reason_once(filled, cli, tmp_path):
    copy = Study.open(shutil.copytree(filled.path, tmp_path / "copy"))
    copy.configure("hrv.window_s", 120)
    short, whole = (cli("-C", copy.path, "status", *more).out for more in ([], ["--all"]))
    assert "9 sessions: out of date: " in short
    assert (short.count(": out of date: "), whole.count(": out of date: ")) == (1, 9)


def test_ctrl_c_while_the_commands_load_gives_no_traceback():
    script = (
        "import signal, sys; from study.cli import main; "
        # A job in the background starts with the signal ignored.
        "signal.signal(signal.SIGINT, signal.default_int_handler); "
        "sys.addaudithook(lambda e, a: e == 'import' and a[0] == 'typer' and signal.raise_signal(2)); main()"
    )
    finished = subprocess.run([sys.executable, "-c", script, "status"], capture_output=True, text=True)
    assert (finished.returncode, finished.stderr.split()[0]) == (130, "Stopped.")


def test_nothing_slow_loads_before_ctrl_c_is_caught():
    script = "import sys, study.cli; print(*sys.modules)"
    command = [sys.executable, "-S", "-c", script]
    loaded = subprocess.run(
        command, cwd=Path(__file__).parents[3], capture_output=True, text=True, check=True
    )
    assert not set(loaded.stdout.split()) & {"typing", "pathlib", "re", "contextlib"}


def test_a_run_with_nothing_to_do_loads_none_either(filled):
    assert not loaded_by("-C", filled.path, "analyze") & (SCIENTIFIC | {"alembic"})


@pytest.mark.parametrize("name", ["analysis", "reports"])
def test_a_users_own_module_is_named_as_the_cause(tmp_path, name):
    write(tmp_path / f"{name}.py", "x = 1")
    finished = subprocess.run(
        [sys.executable, "-c", "import study"], cwd=tmp_path, capture_output=True, text=True
    )
    assert f"{name}.py shadows cardio-study's own '{name}' package" in finished.stderr


def test_a_plain_folder_of_that_name_is_harmless(tmp_path):
    (tmp_path / "reports").mkdir()
    subprocess.run([sys.executable, "-c", "from study import Study"], cwd=tmp_path, check=True)


def test_the_study_is_found_from_below(filled, cli, monkeypatch, tmp_path):
    monkeypatch.chdir(filled.path / "recordings")
    assert "5 participants" in cli("status").out
    monkeypatch.chdir(tmp_path)
    finished = cli("status")
    assert (finished.status, finished.out) == (1, "")
    assert "study init" in finished.err


def test_robustness_is_not_exported_before_it_is_run(filled, cli):
    finished = cli("-C", filled.path, "export", "robustness")
    assert (finished.status, finished.out) == (1, "")
    assert "study robustness" in finished.err


@pytest.mark.parametrize("table", [name for name in EXPORTS if name != "robustness"])
def test_each_export_keeps_its_columns_and_no_name(filled, study, cli, tmp_path, monkeypatch, table):
    # Each table is built once, for both of the files that it is written to.
    built = cache(lambda root, *asked, build=catalog.build_export: build(Store(root), *asked))
    monkeypatch.setattr(catalog, "build_export", lambda store, *asked: built(store.root, *asked))
    for each in (filled, study):
        finished = cli("-C", each.path, "export", table)
        assert finished.status == 0
        assert finished.out.startswith(LEADING_COLUMNS.get(table, "").replace(" ", ","))
        assert "Secret" not in finished.out
        assert ",=" not in finished.out.replace("\n", ",")
        rows = len(each.export(table, tmp_path / "t.xlsx"))
        assert len(pd.read_excel(tmp_path / "t.xlsx", engine="calamine")) == rows
        if EXPORTS[table].wide:
            assert cli("-C", each.path, "export", table, "--wide").status == 0


def test_the_wide_form_holds_the_long_forms_values_with_labels(filled, tmp_path):
    filled.export("measures", tmp_path / "wide.sav", wide=True)
    wide, meta = pyreadstat.read_sav(str(tmp_path / "wide.sav"))
    long = filled.export("measures").query("measure == 'rmssd' and session == 'after'")
    assert wide.set_index("participant").rmssd_after.dropna().to_dict() == dict(
        zip(long.participant, long.value, strict=True)
    )
    assert meta.column_names_to_labels["rmssd_after"] == "RMSSD (ms), after"


def test_stats_prints_tables_and_correlations(filled, cli):
    p = filled.export("stats").query("measure == 'rmssd' and effect == 'group:session' and test == 'anova'").p
    assert f"{p.item():.3f}".lstrip("0") in cli("-C", filled.path, "stats", "RMSSD", "--all").out
    assert "Pearson" in cli("-C", filled.path, "stats", "--correlate", "rmssd", "sdnn").out
    assert "Did you mean 'rmssd'" in cli("-C", filled.path, "stats", "rmsd").err


def test_inspect_needs_no_study(filled, cli):
    file = filled.path.parent / "a.edf"
    described = json.loads(cli("inspect", file, "--json").out)
    assert [(c["name"], c["rate"], c["samples"]) for c in described["channels"]][1] == ("Resp", 250, 37500)
    assert "[bold]go[/]" in cli("inspect", file).out


def test_commands_that_change_a_study_by_hand(tmp_path, cli):
    study = rr_study(tmp_path, people=2)

    def run(*arguments):
        finished = cli("-C", study.path, *arguments)
        assert finished.status == 0, finished.err
        return finished.out

    run("config", "hrv.window_s", "120")
    assert run("config", "hrv.window_s") == "120.0\n"
    run("schedule", "a", "before", "--minutes", "1")
    run("schedule", "a", "after", "--minutes", "1", "--pace", "6")
    run("cue", "--group", "A")
    assert (study.path / "cue.wav").stat().st_size > 100_000
    assert run("exclude", "p0", "--reason", "dozed") == "P0 is excluded.\n"
    assert "P0 is excluded: dozed" in run("status")
    run("remove", "P1", "--session", "after")
    run("remove", "P1", "--recording", "P1_before.txt", "--yes")
    assert [(each.name, each.spans) for each in study.recordings.find("P1")] == [("P1_after.txt", {})]
    run("backup", "-o", tmp_path / "b.zip")
    run("erase", "P1", "--yes")
    assert "erase participant" in run("log", "--last", "1")
    run("restore", tmp_path / "b.zip", tmp_path / "back")
    assert Study.open(tmp_path / "back").participants.get("P1").group == "b"


def test_a_created_session_is_said_to_be_under_no_condition(tmp_path, cli):
    study = rr_study(tmp_path)
    assert not cli("-C", study.path, "schedule", "a", "later", "--create").err
    study.schedule.add_condition("yoga")
    assert "under no condition" in cli("-C", study.path, "schedule", "a", "screening", "--create").err
    assert not cli("-C", study.path, "schedule", "b", "screening", "--create").err


def test_backup_prints_the_path_alone_and_warns_beside_it(study, cli, tmp_path):
    finished = cli("-C", study.path, "backup", tmp_path / "b.zip")
    assert finished.out == f"{tmp_path / 'b.zip'}\n"
    assert "holds names" in finished.err


def test_init_refuses_an_existing_study_and_an_unknown_design(study, cli, tmp_path):
    assert "already holds a study" in cli("init", study.path).err
    assert "Did you mean 'longitudinal'" in cli("init", tmp_path / "new", "--design", "longitudnal").err
    assert not (tmp_path / "new").exists()


def test_stats_says_in_one_line_what_nobody_has(tmp_path, cli):
    study = rr_study(tmp_path)
    study.analyze(jobs=1)
    printed = cli("-C", study.path, "stats", "rsa", "rsa_ms").out.strip()
    assert printed.endswith(": missing for everyone (an RR list holds no respiration).")
    assert "\n" not in printed
