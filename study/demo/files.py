"""Writing a simulated cohort as the ordinary files that a lab would bring."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from analysis.signals import Signal
from analysis.simulation.cohorts import Cohort, Visit
from analysis.simulation.recording import simulate_protocol
from analysis.simulation.survey import simulate_dass
from study.errors import StudyError
from study.files import replacing
from study.readers.forms.shipped import shipped

PARTICIPANTS_FILE = "participants.csv"
MANIFEST_FILE = "recordings.csv"
DASS_FILE = "dass42.csv"
DEVICE = "cardio-study simulator"

_ECG_RATE_HZ = 250
_RESP_RATE_HZ = 50
_ECTOPIC_SHARE = (0.0, 0.003)
_NOISE = (0.7, 1.8)
"""Recordings differ in quality, evenly over these two ranges."""


def check_request(directory: Path, seed: int) -> None:
    if seed < 0:
        raise StudyError(f"The seed {seed} is negative. Give a whole number from 0 up.")
    if directory.exists() and not directory.is_dir():
        raise StudyError(f"{directory} is a file. Name a folder.")


def file_names(cohort: Cohort) -> list[str]:
    """Return the names that `write_files` will use. A cohort with no visits answers the DASS instead."""
    return [MANIFEST_FILE, *map(_edf_name, cohort.visits)] if cohort.visits else [DASS_FILE]


def write_files(folder: Path, cohort: Cohort, seed: int) -> None:
    """Write the recordings with a manifest, or else the forms."""
    if cohort.visits:
        write_recordings(folder, cohort, {})
    else:
        write_csv(folder / DASS_FILE, form_rows(cohort, seed, "dass42"))


def write_recordings(folder: Path, cohort: Cohort, ectopic_shares: Mapping[str, float]) -> None:
    """Write each visit and the manifest. Those whom `ectopic_shares` does not name have few ectopic beats."""
    for visit in cohort.visits:
        write_edf(folder / _edf_name(visit), _record(visit, ectopic_shares.get(visit.participant)))
    write_csv(folder / MANIFEST_FILE, [row for visit in cohort.visits for row in manifest_rows(visit)])


def form_rows(cohort: Cohort, seed: int, instrument: str) -> list[Mapping[str, object]]:
    forms = simulate_dass(cohort.people, seed, shipped(instrument))
    return [
        {"participant": person.participant, **{f"Q{item}": answer for item, answer in enumerate(answers, 1)}}
        for person, answers in zip(cohort.people, forms, strict=True)
    ]


def _edf_name(visit: Visit) -> str:
    session = f"_{visit.sessions[0].lower().replace(' ', '-')}" if len(visit.sessions) == 1 else ""
    return f"{visit.participant}{session}{visit.condition and '_'}{visit.condition}.edf"


def manifest_rows(visit: Visit) -> Iterable[Mapping[str, object]]:
    start_s = 0.0
    for session, (duration_s, _) in zip(visit.sessions, visit.stretches, strict=True):
        yield {
            "participant": visit.participant,
            "session": session,
            **({"condition": visit.condition} if visit.condition else {}),
            "file": _edf_name(visit),
            "start": f"{start_s:g}",
            "end": f"{start_s + duration_s:g}",
            "device": DEVICE,
        }
        start_s += duration_s


def _record(visit: Visit, ectopic_share: float | None) -> dict[str, Signal]:
    rng = np.random.default_rng(visit.seed)
    recording = simulate_protocol(
        visit.stretches,
        _ECG_RATE_HZ,
        resp_rate_hz=_RESP_RATE_HZ,
        seed=visit.seed,
        ectopic_share=rng.uniform(*_ECTOPIC_SHARE) if ectopic_share is None else ectopic_share,
        noise=rng.uniform(*_NOISE),
    )
    return {"ECG": recording.ecg, "Resp": recording.resp}


def write_edf(path: Path, signals: Mapping[str, Signal], started: datetime | None = None) -> None:
    """Write the signals as channels of those names."""
    import edfio

    channels = [
        edfio.EdfSignal(
            np.asarray(signal.samples, dtype=np.float64),
            signal.rate_hz,
            label=label,
            physical_dimension="mV" if label == "ECG" else "a.u.",
            transducer_type="simulated",
        )
        for label, signal in signals.items()
    ]
    day, time = (edfio.Recording(startdate=started.date()), started.time()) if started else (None, None)
    with replacing(path) as temporary:
        edfio.Edf(channels, recording=day, starttime=time).write(temporary)


def write_csv(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
