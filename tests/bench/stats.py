"""What `study stats` costs beside `study status`, and as the sessions grow."""

import io
import os
import subprocess
import sys
import time

import numpy as np
import pandas as pd
from rich.console import Console

from study import Study
from tests.bench.measuring import print_table, study_cost
from tests.conftest import SHARED

_MARSH = SHARED / "data" / "marsh"
PEOPLE = 30


def stats(scratch):
    study = Study.create(scratch / "marsh")
    study.import_participants(_MARSH / "participants.csv")
    study.import_recordings(_MARSH / "recordings.csv")
    study.analyze()
    runs = [[study_cost(study, *each).cpu_s for each in (["status"], ["stats", "rmssd"])] for _ in range(5)]
    status_s, stats_s = np.median(runs, axis=0)
    print_table(
        ["MARSH: `study status`, CPU s", "`study stats rmssd`", "Ratio"],
        [[f"{each:.2f}" for each in (status_s, stats_s, stats_s / status_s)]],
    )


def _cost_and_lines(folder, count):
    """One simulated measure, in two groups."""
    rng = np.random.default_rng(count)
    rows = [
        (f"P{n}", "ab"[n % 2], f"day {day}", level + rng.normal(0.1 * day * (n % 2), 5))
        for n, level in enumerate(rng.normal(50, 10, PEOPLE))
        for day in range(count)
    ]
    study = Study.create(folder)
    pd.DataFrame(rows, columns=["participant", "group", "session", "x"]).to_csv(folder / "x.csv", index=False)
    study.import_measures(folder / "x.csv")
    for names in ([], ["x"]):
        whole = [sys.executable, "-m", "study", "-C", folder, "stats", *names]
        before_s = sum(os.times()[2:4])
        lines = subprocess.run(whole, capture_output=True, check=True).stdout.count(b"\n")
        whole_s = sum(os.times()[2:4]) - before_s
        yield " ".join(["stats", *names]), whole_s, min(_loaded_s(study, names) for _ in range(3)), lines


def _loaded_s(study, names):
    before_s = time.process_time()
    Console(file=io.StringIO()).print(study.stats(*names))
    return time.process_time() - before_s


def sessions(scratch):
    few, many = (list(_cost_and_lines(scratch / f"{count}", count)) for count in (12, 100))
    rows = [
        [f"`study {name}`", *(f"{each:.1f}" for each in (a[0], b[0], *np.divide(b, a)))]
        for (name, *a), (_, *b) in zip(few, many, strict=True)
    ]
    heads = ["12 sessions, CPU s", "100 sessions", "Ratio", "Without start-up", "Ratio of lines printed"]
    print_table(["Command", *heads], rows)
