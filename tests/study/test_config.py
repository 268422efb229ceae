import ast
from pathlib import Path

import pytest

from study import Study, StudyError, config
from study.config import Config

ROOT = Path(__file__).parents[2]
DASS_SCALES = ("depression", "anxiety", "stress")


def test_a_new_file_holds_the_defaults_and_explains_each():
    assert config.parse(config.render({}), "") == Config()
    assert all(field.description for *_, field in config.fields())


def test_every_setting_is_read():
    unread = {name for _, _, name, _ in config.fields()}
    for package in ("analysis", "reports", "study"):
        for path in (ROOT / package).rglob("*.py"):
            source = path.read_text(encoding="utf-8")
            if "settings" not in path.relative_to(ROOT).as_posix() and any(f".{n}" in source for n in unread):
                unread -= {
                    node.attr for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)
                }
    # These are read by a key that is made from the name of the form or scale.
    assert unread == {"wording_21", "wording_42", *(f"{scale}_cutoffs" for scale in DASS_SCALES)}


@pytest.mark.parametrize("scale", DASS_SCALES)
def test_a_scales_cutoffs_are_read(study, scale):
    study.participants.add("A")
    study.forms.save("A", [0] * 42)
    study.configure(f"dass.{scale}_cutoffs", "0,1,2,3")
    severities = study.export("scores").iloc[0].filter(like="_severity")
    assert severities[severities != "normal"].to_dict() == {f"{scale}_severity": "mild"}


@pytest.mark.parametrize(
    ("key", "typed", "stored"),
    [
        ("beats.correct", "false", False),
        ("beats.correct", "False", False),
        ("hrv.window_s", "120", 120),
        ("title", '2026 "禪坐"', '2026 "禪坐"'),
        ("title", "2026", "2026"),
        ("stats.log_measures", "lf, hf", ["lf", "hf"]),
        ("stats.log_measures", '["lf"]', ["lf"]),
        ("stats.log_measures", "[lf,hf]", ["lf", "hf"]),
        ("dass.labels", '{"Not at all" = 0}', {"Not at all": 0}),
        ("plan.equivalence", "rmssd=5, hf = 100", {"rmssd": 5, "hf": 100}),
    ],
)
def test_a_typed_value_is_stored_and_comments_stay(study, key, typed, stored):
    file = study.path / "study.toml"
    file.write_text("# Our own remark\n" + file.read_text(encoding="utf-8"), encoding="utf-8-sig")
    study.configure(key, typed)
    assert Study.open(study.path).setting(key) == stored
    assert "# Our own remark" in file.read_text(encoding="utf-8")
    assert study.log()[-1].subject == key


@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        ("hrv.windw_s", "1", "Did you mean 'hrv.window_s'"),
        ("alpha", "0.1", "Did you mean 'stats.alpha'"),
        ("stats.alpha", "2", "less than 1"),
        ("stats.alpha", "nan", "stats.alpha"),
        ("beats.detector", "best", "'robust', 'published' or"),
        ("hrv", "1", "is a section"),
    ],
)
def test_a_bad_setting_is_refused(study, key, typed, message):
    before = (study.path / "study.toml").read_bytes()
    with pytest.raises(StudyError, match=message):
        study.configure(key, typed)
    assert (study.path / "study.toml").read_bytes() == before


@pytest.mark.parametrize(
    ("text", "message"),
    [("[beats]\ndetecter = 'robust'", "Did you mean 'beats.detector'"), ("title = My study", "line 1")],
)
def test_a_slip_in_the_file_is_explained(study, text, message):
    (study.path / "study.toml").write_text(text)
    with pytest.raises(StudyError, match=message):
        study.analyze()
