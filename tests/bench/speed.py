"""The cost of 30 simulated minutes of ECG and respiration at 1000 Hz, and the gain from a second core."""

from pathlib import Path
from statistics import median

import numpy as np

from study import Study
from tests.bench.measuring import HALF_HOUR_S, cost_of, print_table, study_cost, write_recording

REPEATS = 7
PEERS = {
    "Lean NeuroKit2": ("lean_neurokit", 12),
    "physio": ("physio_toolbox", 6),
    "NeuroKit2 `bio_process` + `bio_analyze`": ("full_neurokit", 1),
}


def _study(folder, files):
    study = Study.create(folder)
    for file in files:
        study.add_recording(file, file.stem, create=True)
    return study


def _recordings(scratch, count):
    return [write_recording(scratch / f"P{seed}.edf", HALF_HOUR_S, seed) for seed in range(count)]


def speed(scratch):
    """Ours runs from disk to database. The peers are timed on arrays that are already in memory."""
    files = _recordings(scratch, 22)
    few, many = _study(scratch / "few", files[:2]), _study(scratch / "many", files)
    runs = [
        [study_cost(each, "analyze", "--jobs", "1", "--force") for each in (few, many)]
        for _ in range(REPEATS)
    ]
    further_s = median((more.cpu_s - less.cpu_s) / 20 for less, more in runs)
    costs = {"cardio-study, every method and its surrogates": (further_s, runs[0][1].peak_mb)}
    for name, (function, count) in PEERS.items():
        run = cost_of(Path(__file__).with_name("peers.py"), function, scratch / "timings", *files[:count])
        timings_s = np.loadtxt(scratch / "timings", ndmin=1)
        costs[name] = np.median(timings_s[1:] if count > 1 else timings_s), run.peak_mb
    lean_s = costs["Lean NeuroKit2"][0]
    rows = [
        [name, f"{cpu_s:.2f}", f"{cpu_s / lean_s:.2f}", f"{mb:.0f}"] for name, (cpu_s, mb) in costs.items()
    ]
    print_table(["Per further recording", "CPU, s", "Ratio to lean NeuroKit2", "Peak, MB"], rows)


def cores(scratch):
    study = _study(scratch / "study", _recordings(scratch, 40))
    runs = [
        [study_cost(study, "analyze", "--force", "--jobs", jobs) for jobs in "12"] for _ in range(REPEATS)
    ]
    one_s, two_s = (median(run[index].wall_s for run in runs) for index in (0, 1))
    gains = [one.wall_s / two.wall_s for one, two in runs]
    idle_s = median(study_cost(study, "analyze").wall_s for _ in range(REPEATS))
    study.configure("stats.alpha", 0.01)
    rows = [
        ["One core", f"{one_s:.1f}"],
        ["Two cores", f"{two_s:.1f}"],
        [
            "Speed-up: median (range) of the pairs",
            f"{median(gains):.2f} ({min(gains):.2f} to {max(gains):.2f})",
        ],
        ["Nothing to do", f"{idle_s:.2f}"],
        ["After changing `stats.alpha`", f"{study_cost(study, 'analyze').wall_s:.2f}"],
    ]
    print_table(["`study analyze` on 40 recordings", "Wall time, s"], rows)
