"""What a shared folder holds, and what it never does."""

import gzip
import json
import re
import warnings
from datetime import date

import edfio
import numpy as np
import pandas as pd
import pytest

from analysis.simulation.recording import simulate_recording
from study import Edit, RareDetails, Study, StudyError, StudyWarning
from study.config import parse
from study.sharing.rare import find_rare
from study.sharing.telling import Telling, are_dates
from tests.study.lab import write, write_edf, write_rr
from tests.study.sharing.plans import KINDS, Kind, simulate

PLANTED = (
    "Quuxley", "Zebedee", "Ottoline", "Wyvern", "example.org", "5550123", "pregnant", "Vexcorp", "sneezed",
    "migraine", "Fogarty", "2025-03", "1990", "OLD0", "secretlab", "twin of", "Serial77", "4410023",
)  # fmt: skip


def write_named_edf(path, seed):
    made = simulate_recording(150, 250, seed=seed)
    signals = [
        edfio.EdfSignal(
            np.asarray(made.ecg.samples, float), 250, label="ECG Quuxley", physical_dimension="mV"
        ),
        edfio.EdfSignal(
            np.asarray(made.resp.samples, float)[::5], 50, label="Resp", physical_dimension="Wyvern"
        ),
    ]
    edfio.Edf(
        signals,
        patient=edfio.Patient(name="Zebedee_Quuxley", birthdate=date(1990, 1, 25)),
        recording=edfio.Recording(startdate=date(2025, 3, 4), equipment_code="Serial77"),
        annotations=[edfio.EdfAnnotation(20, None, "Ottoline sneezed")],
    ).write(path)


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """Nine people, with something telling in each place that takes text."""
    folder = tmp_path_factory.mktemp("secretlab")
    study = Study.create(folder / "study", title="Fogarty's secretlab trial")
    for number in range(9):
        details = {"name": "Zebedee Quuxley" if number else "Ottoline Wyvern", "contact": "zq@example.org"}
        details |= {"notes": "pregnant", "consent_date": "2025-03-01", "sex": "fm"[number % 2]}
        details["education"] = "none" if number else "twin of another"
        covariates = {
            "visit": f"{date.today().year}-03-0{number + 1}",
            "phone use": 2.5,
            "nr": number + 11,
            "partner": f"OLD0{number // 2}",
            "relation": "none" if number else "twin of another",
            "teacher": "Quuxley" if number % 2 else "Wyvern",
            "student": 4410023 + 7 * number,
        }
        study.participants.add(
            f"OLD0{number}", details=details | {"age": 30 + 41 * (number == 5)}, covariates=covariates
        )
    write_named_edf(folder / "Zebedee Quuxley.edf", 1)
    write_edf(folder / "Ottoline flat.edf", duration_s=70, ecg=np.sin(np.arange(70 * 250) * 0.4 * np.pi))
    rows = ["OLD00,a,2025-03-04,Zebedee Quuxley.edf,10,140,,Vexcorp,call +49 171 5550123"]
    rows += [
        f"OLD0{n},{'ab'[n % 2]},2025-03-04,{write_rr(folder / f'Wyvern{n}.txt', n).name},,,,,"
        for n in range(1, 9)
    ]
    rows += ["OLD01,b,later,Ottoline flat.edf,,,,,"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StudyWarning)
        header = "participant,group,session,file,start,end,kind,device,notes"
        study.import_recordings(write(folder / "manifest.csv", header, *rows))
        study.recordings.add_edit(
            study.recordings.find("OLD00")[0].id, Edit("exclude", 30, 35, "Ottoline sneezed")
        )
        study.forms.save("OLD02", [1] * 20 + [None], "later", "dass21", filled_on=date(2025, 3, 9))
        study.schedule.attend("a", "later", label="with Zebedee Quuxley")
        study.configure("plan.primary", ["rmssd"])
        study.configure("dass.wording_21", str(write(folder / "wording.txt", *["Fogarty"] * 21)))
        study.configure("privacy.public", ["visit"])
        study.configure("privacy.private", ["student", "relation"])
        study.plan(freeze=True)
        study.configure("plan.baseline", "2025-03-04")
        study.participants.exclude("OLD08", "migraine")
        study.analyze(jobs=1)
        study.robustness("rmssd", jobs=1)
        return study, study.share(folder / "shared", signals=True)


def table(shared, name):
    return pd.read_csv(shared.path / name, keep_default_na=False, na_values=[""])


def test_a_byte_search_finds_nothing_that_was_planted(planted):
    _, shared = planted
    files = [path for path in shared.path.rglob("*") if path.is_file()]
    assert len(files) > 30
    for path in files:
        content = path.read_bytes()
        if path.suffix == ".gz":
            assert content[3:8] == bytes(5), "a gzip header with a name or a time"
            content = gzip.decompress(content)
        text = f"{path.relative_to(shared.path)} {content.decode()}".casefold()
        words = [word for word in PLANTED if re.search(rf"(?<![\d.]){re.escape(word.casefold())}", text)]
        assert (path.name, words, re.findall(r"\d{4}-\d\d-\d\d", text)) == (path.name, [], [])


def test_the_user_is_told_what_was_left_out_and_who_stands_out(planted):
    _, shared = planted
    people = table(shared, "participants.csv")
    assert list(people) == ["participant", "group", "sex", "age", "education", "phone use"]
    assert sorted(set(people["education"])) == ["(withheld)", "none"]
    for name in ("visit", "nr", "partner", "teacher", "education", "2025-03-04"):
        assert any(f"'{name}'" in note for note in shared.notes)
    assert RareDetails(("age",), ("71",), 1) in shared.rare
    assert "1 excluded (1 in a)" in " ".join((shared.path / "README.md").read_text(encoding="utf-8").split())
    plan = (shared.path / "plan.md").read_text(encoding="utf-8")
    assert "- plan.baseline changed\n- 1 other event" in plan


@pytest.mark.filterwarnings("ignore:Values are missing for failed")
def test_the_tables_hold_the_studys_values_and_the_codebook_explains_them(planted):
    study, shared = planted
    values, own = table(shared, "measures.csv"), study.export("measures")
    assert sorted(values["value"].dropna()) == pytest.approx(sorted(own["value"].dropna()), rel=1e-12)
    assert table(shared, "answers.csv")["answer"].isna().tolist() == [False] * 20 + [True]
    left_out = [each for each in table(shared, "robustness.csv")["variant"] if each.startswith("without")]
    assert left_out[:8] == [f"without S0{number}" for number in range(1, 9)]
    assert "contrast" not in table(shared, "robustness.csv"), "it names groups and sessions as the study does"
    codebook = table(shared, "codebook.csv")
    for name in {path.name for path in shared.path.glob("*.csv")} - {"codebook.csv"}:
        assert set(table(shared, name)) == set(codebook.query("file == @name")["column"])
    assert set(values["measure"]) <= set(codebook["entry"])
    assert parse((shared.path / "settings.toml").read_text(encoding="utf-8"), "").plan.baseline == "session 1"


def test_the_recordings_are_the_sessions_samples_and_can_be_imported(planted, tmp_path):
    study, shared = planted
    (path,) = shared.path.rglob("*recording-ecg_physio.tsv.gz")
    samples = study.review(study.recordings.find("OLD00")[0].id).ecg.samples[2500:35000]
    assert np.array_equal(np.loadtxt(path, dtype=np.float32), samples)
    about = json.loads(path.with_name(path.name.replace(".tsv.gz", ".json")).read_text(encoding="utf-8"))
    assert (about["SamplingFrequency"], about["ecg"]["Units"]) == (250, "mV")
    (events,) = shared.path.rglob("*_events.tsv")
    assert events.read_text(encoding="utf-8").split() == [
        "onset",
        "duration",
        "trial_type",
        "20.0",
        "5.0",
        "exclude",
    ]
    again = Study.create(tmp_path / "again")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StudyWarning)
        again.import_recordings(shared.path / "recordings.csv")
        again.analyze(jobs=1)
        found = again.export("measures").query("measure == 'rmssd' and session == 'session 1'")
    before = table(shared, "measures.csv").query("measure == 'rmssd' and session == 'session 1'")
    same = np.isclose(found["value"], before["value"], rtol=1e-9)
    assert same.sum() == 7
    assert found["value"].to_numpy() == pytest.approx(before["value"].to_numpy(), rel=0.05)


def test_codes_follow_neither_the_old_ones_nor_each_other(tmp_path):
    study = simulate(tmp_path, KINDS["two by two"])
    study.participants.edit("P01", new_code="s07")
    traits = [
        table(study.share(tmp_path / name), "measures.csv").query("measure == 'trait'") for name in ("x", "y")
    ]
    own = study.export("measures").query("measure == 'trait'")
    assert len({tuple(each["value"].round(6)) for each in (*traits, own)}) == 3
    assert traits[0]["participant"].unique().tolist() == [f"R{number:02}" for number in range(1, 22)]


def test_a_telling_factor_of_the_plan_gives_the_same_results_as_levels(tmp_path):
    study = simulate(tmp_path, Kind(settings={"plan.factors": ["wave"]}))
    for number in range(1, 22):
        study.participants.edit(
            f"P{number:02}", covariates={"wave": f"{date.today().year}-0{number % 2 + 1}-15"}
        )
    shared = study.share(tmp_path / "shared", without=["Age"])
    people = table(shared, "participants.csv")
    assert (set(people["wave"]), "age" in people) == ({"level 1", "level 2"}, False)
    assert table(shared, "claims.csv")["p"].tolist() == pytest.approx(
        study.export("claims")["p"].tolist(), nan_ok=True
    )
    with pytest.raises(StudyError, match="The plan names 'wave'"):
        study.share(tmp_path / "other", without=["wave"])


def test_a_refusal_or_a_failure_leaves_no_folder(planted, study, tmp_path, cli, monkeypatch):
    assert "nothing to share" in cli("-C", study.path, "share", tmp_path / "out").err
    assert "is in the way" in cli("-C", study.path, "share", study.path).err

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("study.sharing.bids._write_json", full)
    assert "No space left" in cli("-C", planted[0].path, "share", tmp_path / "out", "--signals").err
    assert [path.name for path in tmp_path.iterdir()] == ["study"]


def test_only_the_smallest_rare_combinations_are_listed():
    people = pd.DataFrame({"sex": [*"fffmmmm"], "job": [*"aabbbac"], "age": [np.nan, *[30.0] * 6]})
    assert {(each.values, each.people) for each in find_rare(people)} == {
        (("c",), 1),
        *((("f", "a"), 2), (("f", "b"), 1), (("m", "a"), 1), (("m", "b"), 2)),
        *((("f", "30"), 2), (("a", "30"), 2)),
    }


def test_dates_are_known_in_any_usual_spelling():
    dates = (
        "2026-03-02 14:00",
        "2.3.26",
        "03/02/2026",
        "20260302",
        "2 March",
        "Mar 2nd",
        "02MAR2026",
        "3月2日",
    )
    plain = ("Week 8", "Paced 10", "1.5", "18-25", "10 marathons", "0.1 Hz", "T1", "4-7-8")
    assert [text for text in (*dates, *plain) if Telling([]).surely(text)] == list(dates)
    assert [are_dates(each) for each in ([46083, 46100], [20260302], [1.77e9], [38000, 52000], [800])] == [
        *[True] * 3,
        *[False] * 2,
    ]


def test_a_list_and_its_respiration_stay_in_step(study, tmp_path):
    breathing = np.sin(np.arange(0, 160, 0.1) * np.pi / 2)
    belt = write(
        tmp_path / "belt.csv", "time,resp", *(f"{at / 10},{x:.4f}" for at, x in enumerate(breathing))
    )
    strap = write(tmp_path / "rr.txt", *(str(790 + 10 * (beat % 3)) for beat in range(190)))
    study.add_recording(strap, "P1", "one", start=11.5, end=140, resp_file=belt, resp_offset=0)
    study.analyze(jobs=1)
    with pytest.warns(StudyWarning, match="can itself identify"):
        shared = study.share(tmp_path / "shared", signals=True)
    # The first whole interval of the session starts after five rounds of 2.4 s.
    assert table(shared, "recordings.csv")["resp_offset"].tolist() == [-0.5]
    assert (
        Study.create(tmp_path / "again").import_recordings(shared.path / "recordings.csv").added["recording"]
        == 1
    )


@pytest.mark.parametrize("was_there", [False, True])
def test_what_a_killed_share_left_is_cleared_by_the_next(study, tmp_path, monkeypatch, was_there):
    study.import_measures(write(tmp_path / "m.csv", "participant,mood", "P1,3", "P2,4"))
    if was_there:
        (tmp_path / "out").mkdir()
    with monkeypatch.context() as killed:
        killed.setattr("shutil.rmtree", lambda *_, **__: None)
        killed.setattr("study.sharing.write.write_table", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            study.share(tmp_path / "out")
    assert list(tmp_path.rglob("study-unfinished-*"))
    study.share(tmp_path / "out")
    assert not list(tmp_path.rglob("study-unfinished-*"))


def test_a_withheld_measure_or_covariate_keeps_its_place_in_the_plan_but_not_its_name(study, tmp_path):
    rows = [f"P{n},{'ab'[n % 2]},{n * 7 % 5},{n + 1},{n % 3 + 1}" for n in range(8)]
    study.import_measures(write(tmp_path / "m.csv", "participant,group,mood,viral_load,cd4", *rows))
    study.participants.add("P9", "unassigned", covariates={"HIV status": "yes"})
    study.randomize(strata=["HIV status"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StudyWarning)
        study.plan(freeze=True)
        study.configure("privacy.private", ["viral_load", "HIV status"])
        study.configure("plan.primary", ["mood", "Viral_load"])
        study.configure("plan.factors", ["hiv status"])
        study.configure("plan.equivalence", {"viral_load": 2})
        study.configure("stats.log_measures", ["viral_load", "cd4"])
        shared = study.share(tmp_path / "shared", without=["cd4"])
    text = "".join(path.read_text(encoding="utf-8") for path in shared.path.iterdir()).lower()
    assert not any(word in text for word in ("viral", "hiv ", "cd4"))
    assert 'primary = ["mood", "withheld_2"]' in text
    assert "stratified by withheld_1." in " ".join(text.split())
    assert "- plan.primary changed\n" in text


def test_the_message_breaks_between_words_and_keeps_its_command_whole(planted, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    _, *middle, advice, command = cli("-C", planted[0].path, "share", tmp_path / "out").out.splitlines()
    assert "  age: 71 (1)" in middle and max(map(len, middle)) <= 40
    assert advice.startswith("To leave out") and command.startswith(
        f"  study share {tmp_path / 'out'} --without"
    )
