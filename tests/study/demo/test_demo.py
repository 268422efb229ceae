"""Each demo goes through the real imports and analysis, and its planted effects must come out."""

import shutil

import pytest
from scipy.stats import ttest_ind

from study import Study, StudyError, StudyWarning
from study.demo.build import INPUTS_FOLDER, build_demo


def analysed(folder, design, surrogates=0):
    study = build_demo(folder, design)
    study.configure("surrogates.count", surrogates)
    assert not study.analyze(jobs=1).failed
    return (
        study.export("measures")
        .pivot(index=["group", "session", "participant"], columns="measure", values="value")
        .sort_index()
    )


def test_rest_and_meditation_differ_in_the_planted_directions(tmp_path):
    values = analysed(tmp_path, "rest-meditation", surrogates=19)
    rest, meditation = (
        values.loc[g, "Session 2"] - values.loc[g, "Session 1"] for g in ("control", "experimental")
    )
    planted = {
        "respiration_rate": -1,
        "heart_rate": 1,
        "sdnn": -1,
        "lf_norm": -1,
        "lf_hf": -1,
        "sync_epochs": 1,
        "sync_total": 1,
    }
    for measure, sign in planted.items():
        test = ttest_ind(meditation[measure], rest[measure])
        assert sign * test.statistic > 0, measure
        assert test.pvalue < 0.05, measure
    assert 0 < values["corrected_beats"].mean() < 1
    locked = values.loc["experimental", "Session 2"]
    assert (locked["sync_total"] > locked["sync_total_chance"]).all()


def test_paced_breathing_raises_rsa_and_gamma_peaks_at_ten(tmp_path):
    means = analysed(tmp_path, "paced-breathing").loc["control"].groupby("session").mean()
    assert means["respiration_rate"][["Paced 10", "Paced 6"]].tolist() == pytest.approx([10, 6], abs=0.1)
    assert means["rsa"]["Natural 1"] < means["rsa"]["Paced 10"] < means["rsa"]["Paced 6"]
    assert (means["gamma"].idxmax(), means["gamma"].idxmin()) == ("Paced 10", "Paced 6")


def test_experienced_meditators_breathe_faster_and_synchronize_more(tmp_path):
    values = analysed(tmp_path, "longitudinal")
    experienced, novices = values.loc["experienced", "Week 0"], values.loc["novice", "Week 0"]
    for measure in ("respiration_rate", "gamma", "lf_hf_afr"):
        assert ttest_ind(experienced[measure], novices[measure], alternative="greater").pvalue < 0.025, (
            measure
        )
    assert values.loc["novice", "Week 8"]["gamma"].mean() < novices["gamma"].mean()
    assert (values["gamma_steady_3min"] - values["gamma"]).mean() > 0


@pytest.fixture(scope="module")
def first_survey(tmp_path_factory):
    return build_demo(tmp_path_factory.mktemp("first") / "demo", "stress-survey")


@pytest.fixture
def survey(first_survey, tmp_path):
    return Study.open(shutil.copytree(first_survey.path, tmp_path / "demo"))


def test_meditators_score_lower_in_the_survey(survey):
    totals = survey.export("scores").groupby("group")["total"]
    assert totals.size().tolist() == [456, 85]
    assert totals.mean()["experimental"] < 0.7 * totals.mean()["control"]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_refused_untouched(folder, message):
    before = contents(folder)
    with pytest.raises(StudyError, match=message):
        build_demo(folder, "stress-survey")
    assert contents(folder) == before


def test_a_second_demo_replaces_the_first_and_spares_other_files(tmp_path):
    build_demo(tmp_path, "wearable")
    own = [
        tmp_path / "notes.txt",
        tmp_path / INPUTS_FOLDER / "mine.csv",
        tmp_path / "recordings" / "mine.txt",
    ]
    for path in own:
        path.write_text("mine")
    study = build_demo(tmp_path, "stress-survey")
    assert len(study.export("participants")) == 541
    assert [path.read_text() for path in own] == ["mine"] * 3
    assert [*tmp_path.rglob("*.edf"), *tmp_path.rglob("*.bin")] == []


def test_an_interrupted_demo_is_replaced_and_the_seed_fixes_it(survey):
    scores = survey.export("scores")
    (survey.path / "study.db").unlink()
    assert build_demo(survey.path, "stress-survey").export("scores").equals(scores)
    assert not build_demo(survey.path, "stress-survey", seed=2).export("scores").equals(scores)


@pytest.mark.parametrize("simulated", [False, True])
def test_a_study_that_is_no_demo_is_refused(tmp_path, simulated):
    Study.create(tmp_path, simulated=simulated)
    assert_refused_untouched(tmp_path, "a study that is not a demo")


def test_a_real_study_begun_where_a_demo_was_is_refused(survey):
    (survey.path / "study.db").unlink()
    with pytest.warns(StudyWarning, match="was kept"):
        Study.create(survey.path)
    assert_refused_untouched(survey.path, "a study that is not a demo")


def test_a_demo_with_an_added_participant_is_refused(survey, tmp_path):
    (tmp_path / "real.csv").write_text("participant,group\nP1,control\n")
    survey.import_participants(tmp_path / "real.csv")
    assert_refused_untouched(survey.path, "participant 'P1' was added")


def test_a_demo_with_an_added_recording_is_refused(survey, tmp_path):
    (tmp_path / "real.txt").write_text("800\n820\n" * 100)
    survey.add_recording(tmp_path / "real.txt", "C001", "Survey")
    assert_refused_untouched(survey.path, "recording 'real.txt' was added")


@pytest.mark.parametrize(
    "name", ["report.pdf", "study.toml", "recordings/a.edf", f"{INPUTS_FOLDER}/dass42.csv"]
)
def test_a_file_in_the_way_is_refused(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    assert_refused_untouched(tmp_path, "which the demo would take over")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"design": "custom"}, "no demo of"),
        ({"design": "longitudnal"}, "'longitudinal'"),
        ({"seed": -1}, "negative"),
    ],
)
def test_a_bad_request_makes_no_folder(tmp_path, options, message):
    with pytest.raises(StudyError, match=message):
        build_demo(tmp_path / "demo", **options)
    assert list(tmp_path.iterdir()) == []
