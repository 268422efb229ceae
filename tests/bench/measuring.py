"""Timing whole commands, making simulated inputs, and printing tables."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass

import edfio
import numpy as np

from analysis.simulation.recording import simulate_recording

RATE_HZ = 1000
HALF_HOUR_S = 1800

# A child's peak would start at that of the process that forked it, so a small one stands between.
_METER = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(bool(status))
"""


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float


def cost_of(*arguments):
    """Run Python with these arguments in a new process, start-up included."""
    command = [sys.executable, "-c", _METER, sys.executable, *map(os.fspath, arguments)]
    started = time.perf_counter()
    finished = subprocess.run(command, capture_output=True, text=True)
    if finished.returncode:
        raise SystemExit(finished.stderr)
    cpu_s, peak_bytes = map(float, finished.stdout.split())
    return Cost(time.perf_counter() - started, cpu_s, peak_bytes / 1e6)


def study_cost(study, *arguments):
    return cost_of("-m", "study", "-C", study.path, *arguments)


def write_recording(path, duration_s, seed):
    """Write simulated ECG and respiration at 1000 Hz as EDF. Past two hours, the signals repeat."""
    made = simulate_recording(min(duration_s, 7200), RATE_HZ, seed=seed, ectopic_share=0.002)
    channels = {"ECG": made.ecg.samples, "Resp": made.resp.samples}
    signals = [
        edfio.EdfSignal(np.resize(samples, duration_s * RATE_HZ).astype(float), RATE_HZ, label=name)
        for name, samples in channels.items()
    ]
    edfio.Edf(signals).write(path)
    return path


def print_table(heads, rows):
    for row in (heads, ["---"] * len(heads), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
