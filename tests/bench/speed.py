"""The cost of 30 minutes of ECG and respiration at 1000 Hz, and the gain from a second core."""

from itertools import cycle
from pathlib import Path
from statistics import median

import edfio
import numpy as np
from scipy.signal import resample_poly

from study import Study
from tests.bench.measuring import HALF_HOUR_S, RATE_HZ, cost_of, print_table, study_cost, write_recording
from tests.conftest import SHARED

REPEATS = 3
FEW, MANY = 2, 22
"""Start-up varies by as much as a recording costs, so the two studies must differ by many."""
PEERS = {
    "Lean NeuroKit2": ("lean_neurokit", 6),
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


def _marsh(scratch):
    """Each 15-minute recording is played twice, at 1000 Hz. One that is used again starts a little later."""
    files = sorted((SHARED / "data" / "marsh").glob("*.edf"))
    if not files:
        raise SystemExit(f"This part needs the public recordings in {SHARED}.")
    for number, file in zip(range(MANY), cycle(files)):
        signals, first = [], number // len(files) * RATE_HZ
        for each in edfio.read_edf(file).signals:
            fast = resample_poly(each.data, RATE_HZ, int(each.sampling_frequency), padtype="line")[first:]
            signals.append(edfio.EdfSignal(np.resize(fast, HALF_HOUR_S * RATE_HZ), RATE_HZ, label=each.label))
        edfio.Edf(signals).write(scratch / f"M{number}.edf")
        yield scratch / f"M{number}.edf"


def _peer(function, scratch, files):
    """Return the mean CPU time of the files after the first, which loads the libraries, and the peak."""
    run = cost_of(Path(__file__).with_name("peers.py"), function, scratch / "timings", *files)
    timings_s = np.loadtxt(scratch / "timings", ndmin=1)
    return np.mean(timings_s[1:] if len(files) > 1 else timings_s), run.peak_mb


def speed(scratch):
    """Ours is the whole command's CPU on many recordings less that on few, so from disk to database.

    The peer is timed on the same further recordings, as arrays that are already in memory.
    """
    rows = []
    for name, files in (("Simulated", _recordings(scratch, MANY)), ("MARSH", list(_marsh(scratch)))):
        studies = [_study(scratch / f"{name}{count}", files[:count]) for count in (FEW, MANY)]
        runs = []
        for _ in range(REPEATS):
            few, many = (study_cost(each, "analyze", "--jobs", "1", "--force") for each in studies)
            ours_s = (many.cpu_s - few.cpu_s) / (MANY - FEW)
            lean_s = _peer("lean_neurokit", scratch, files[FEW - 1 : MANY])[0]
            runs.append((ours_s, lean_s, ours_s / lean_s))
        rows.append([name, *(f"{each:.2f}" for each in np.median(runs, axis=0))])
    print_table(["Per further recording", "cardio-study, CPU s", "Lean NeuroKit2", "Ratio"], rows)


def peers(scratch):
    files = _recordings(scratch, max(count for _, count in PEERS.values()))
    costs = {name: _peer(function, scratch, files[:count]) for name, (function, count) in PEERS.items()}
    lean_s = costs["Lean NeuroKit2"][0]
    rows = [
        [name, f"{cpu_s:.2f}", f"{cpu_s / lean_s:.2f}", f"{mb:.0f}"] for name, (cpu_s, mb) in costs.items()
    ]
    print_table(["Per simulated recording", "CPU, s", "Ratio to lean NeuroKit2", "Peak, MB"], rows)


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
