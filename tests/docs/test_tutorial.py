"""The tutorial's commands, taken from the page, give what the page says."""

import os
import re
import shlex

import pytest

from analysis.robustness import grid
from study import StudyError
from study.cli import run
from study.demo.tutorial import write_tutorial
from tests.docs.generate import DOCS

PAGE = (DOCS / "tutorial.md").read_text(encoding="utf-8")


def lines_in(language):
    blocks = re.findall(r"^```(\w*)\n(.*?)^```$", PAGE, re.MULTILINE | re.DOTALL)
    return [line for kind, block in blocks if kind == language for line in block.splitlines()]


def test_the_commands_lead_from_raw_files_to_a_report_and_a_shared_folder(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    # The page quotes no variant, and the whole grid has tests of its own.
    monkeypatch.setattr(grid, "GRID", [each for each in grid.GRID if "hrv.detrend" in each.changes])
    printed = []
    for line in lines_in(""):
        program, *words = shlex.split(line)
        if program == "study":
            status = run(words + ["--jobs", "1"] * (words[0] in ("analyze", "robustness")))
            out, err = capsys.readouterr()
            assert (status, "Warning" in err) == (0, False), (line, err)
            printed += [each.split() for each in out.splitlines()]
        else:
            {"mkdir": os.mkdir, "cd": os.chdir}[program](*words)
    assert len(lines_in("text")) == 2
    assert [line for line in lines_in("text") if line.split() not in printed] == []
    for name in ("plan.txt", "report.pdf", "measures.sav", "../my-study-shared/analysis.R"):
        assert (tmp_path / "tutorial/my-study" / name).stat().st_size
    assert len(list(tmp_path.glob("tutorial/*.zip"))) == 1


def test_the_commands_hold_nothing_that_shells_read_differently():
    assert [line for line in lines_in("") if re.search(r"[^\w ./-]", re.sub(r'"[\w ()]*"', "", line))] == []


def test_the_files_overwrite_nothing(tmp_path):
    (tmp_path / "participants.csv").write_text("mine")
    with pytest.raises(StudyError, match="not empty"):
        write_tutorial(tmp_path, 1)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]
