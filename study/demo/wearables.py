"""Writing a simulated cohort as the files of a lab with straps and pulse sensors.

Every other person wears a chest strap, and their breathing is derived from its ECG. The rest wear a finger
sensor, and a belt that records to a file of its own.
"""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from analysis.signals import Signal
from analysis.simulation.cohorts import Cohort, Visit
from analysis.simulation.pulse import draw_pulse
from analysis.simulation.recording import simulate_protocol
from study.demo.files import MANIFEST_FILE, manifest_rows, write_csv, write_edf

_STRAP_HZ, _PULSE_HZ, _BELT_HZ = 130, 64, 25
_STARTED = datetime(2020, 1, 1, 9)
_BELT_LATE_S = 3
_MOVEMENT_S = 6.0


def file_names(cohort: Cohort) -> list[str]:
    """Return the names that `write_files` will use."""
    columns = [_columns(index, visit) for index, visit in enumerate(cohort.visits)]
    names = [each[key] for each in columns for key in ("file", "resp_file") if each[key]]
    return [MANIFEST_FILE, *names]


def write_files(folder: Path, cohort: Cohort, seed: int) -> None:
    """Write the recordings and the manifest."""
    rows = []
    for index, visit in enumerate(cohort.visits):
        columns = _columns(index, visit)
        made = simulate_protocol(visit.stretches, _STRAP_HZ, resp_rate_hz=_BELT_HZ, seed=visit.seed)
        if columns["resp_file"]:
            moved_s = np.random.default_rng(visit.seed).uniform(0, made.ecg.duration_s - _MOVEMENT_S)
            pulse = draw_pulse(
                made, _PULSE_HZ, seed=visit.seed, movements=((moved_s, moved_s + _MOVEMENT_S),)
            )
            belt = Signal(made.resp.samples[_BELT_LATE_S * _BELT_HZ :], _BELT_HZ)
            write_edf(folder / columns["file"], {"PPG": pulse}, _STARTED)
            write_edf(
                folder / columns["resp_file"], {"Resp": belt}, _STARTED + timedelta(seconds=_BELT_LATE_S)
            )
        else:
            write_edf(folder / columns["file"], {"ECG": made.ecg}, _STARTED)
        rows += [{**row, **columns} for row in manifest_rows(visit)]
    write_csv(folder / MANIFEST_FILE, rows)


def _columns(index: int, visit: Visit) -> dict[str, str]:
    code = visit.participant
    if index % 2:
        return {"file": f"{code}_finger.edf", "resp": "", "resp_file": f"{code}_belt.edf"}
    return {"file": f"{code}_strap.edf", "resp": "from-ecg", "resp_file": ""}
