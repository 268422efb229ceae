import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from rich.cells import cell_len
from rich.console import Console

from analysis.stats.compare import compare_measures
from analysis.stats.correlate import correlate
from reports.on_screen import correlation_renderables, stats_renderables
from study import Study
from tests.reports.datasets import answers_around, cells_with_means, dataset_of, survey_of


def shown(renderables, width=80):
    console = Console(file=io.StringIO(), width=width)
    for each in renderables:
        console.print(each)
    lines = console.file.getvalue().splitlines()
    assert max(map(cell_len, lines)) <= width
    return " ".join(" ".join(lines).split())


def stats_of(dataset, **options):
    comparisons = compare_measures(
        dataset.values, dataset.layout, dataset.settings.stats, list(dataset.measures)
    )
    return stats_renderables(dataset, comparisons, **options)


@pytest.mark.parametrize("width", [50, 80, 160])
def test_every_cell_is_shown_at_any_width_and_markup_is_not_read(width):
    groups, sessions = ("[bold]x[/]", ":smile:", "禪坐組"), ("S1", "S2", "S3", "S4")
    means = {(g, s): 100 * i + 10 * j for i, g in enumerate(groups, 1) for j, s in enumerate(sessions)}
    text = shown(stats_of(dataset_of({"[red]": cells_with_means(means)}), full=True), width)
    assert all(f"{mean}.0 ± 1.0" in text for mean in means.values())
    assert all(name in text for name in (*groups, "[red]", "Mauchly"))


def test_values_with_and_without_a_session_get_a_table_each():
    means = {("a", "S1"): 1, ("a", "S2"): 2, ("b", "S1"): 3, ("b", "S2"): 4, ("a", ""): 20, ("b", ""): 10}
    text = shown(stats_of(dataset_of({"x": cells_with_means(means)})))
    assert "x 20.0 ± 1.0 10.0 ± 1.0 < 0.001*" in text
    assert "x was higher in the a group than in the b group, t(18)" in text
    assert "4.0 ± 1.0" in text


def test_a_survey_shows_its_own_tables():
    answers = {
        ("control", "S"): answers_around(np.linspace(0.4, 0.6, 9)),
        ("zen", "S"): answers_around([0.1] * 9),
    }
    text = shown(stats_of(survey_of(answers)))
    assert all(words in text for words in ("Extremely", "Cronbach's α", "Stress was higher in the control"))


def test_correlations():
    dataset = dataset_of({"sdnn": {("a", "S"): [1, 2, 3, 4, 5]}, "rmssd": {("a", "S"): [2, 1, 4, 3, 5]}})
    text = shown(correlation_renderables(dataset, correlate(dataset, "sdnn", "rmssd")))
    assert "SDNN and RMSSD" in text
    assert "Pearson r 5 0.800" in text


def test_the_statistics_load_no_slow_library(tmp_path):
    rows = [f"P{n},{'ab'[n % 2]},{at},{n + at * (n % 3 + 9 * (n % 2))}" for n in range(12) for at in (0, 1)]
    (tmp_path / "x.csv").write_text("\n".join(["participant,group,session,x", *rows]), encoding="utf-8")
    study = Study.create(tmp_path / "study")
    study.import_measures(tmp_path / "x.csv")
    slow = {"matplotlib", "reportlab", "docx", "scipy.stats", "scipy.optimize", "statsmodels", "pingouin"}
    code = (
        "import sys, rich, study; rich.print(study.Study.open(sys.argv[1]).stats(all_tests=True)); "
        f"print({slow} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, study.path], capture_output=True, cwd=Path(__file__).parents[2]
    )
    assert b"supported" in done.stdout
    assert done.stdout.split()[-1] == b"set()"
