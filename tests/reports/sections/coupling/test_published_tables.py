"""Imported values built to have the published means and SDs must print the published cells."""

import numpy as np
import pandas as pd
import pytest

from analysis.measures import MEASURES
from study import Study
from study.queries.dataset import load_snapshot
from study.store.folder import Store
from tests.reports.reading import COUPLING, printed, text_of
from tests.reports.rhythms import Sections

# Wu's dissertation, tables 4-1 and 4-2: control sessions 1 and 2, then experimental sessions 1 and 2. The
# tables omit the correlation between sessions; the last number is the one that their interaction F implies.
TABLES = {
    "frequency_ratio": ([(4.2, 0.8), (4.0, 0.7), (4.5, 0.9), (4.9, 0.8)], 0.3),
    "sync_epoch_length": ([(21.3, 10.7), (24.9, 9.5), (27.0, 16.6), (30.0, 16.5)], 0.3),
    "sync_epochs": ([(1.8, 1.1), (1.4, 0.5), (1.4, 1.1), (2.4, 1.0)], 0.461),
    "sync_total": ([(41.1, 25.2), (32.6, 10.5), (40.7, 26.1), (77.7, 69.5)], 0.5617),
}


def two_sessions(count, first, second, correlation):
    """Values with exactly these means, SDs and correlation."""
    basis = np.linalg.qr(
        np.column_stack([np.ones(count), np.random.default_rng(count).normal(size=(count, 2))])
    )
    a, b = basis[0][:, 1:].T * np.sqrt(count - 1)
    return first[0] + first[1] * a, second[0] + second[1] * (
        correlation * a + np.sqrt(1 - correlation**2) * b
    )


def imported(folder, design, frame):
    study = Study.create(folder / "study", design, simulated=True)
    for index, (_, rows) in enumerate(frame.groupby(frame["session"] == "")):
        rows.to_csv(folder / f"{index}.csv", index=False)
        study.import_measures(folder / f"{index}.csv")
    return study


def report_of(folder, design, frame, *sections, style="paper"):
    study = imported(folder, design, frame)
    study.configure("report.sections", list(sections))
    study.configure("report.style", style)
    return text_of(study.report())


def sections_of(folder, design, frame, *sections):
    store = Store(imported(folder, design, frame).path)
    return Sections(load_snapshot(store, needs_signals=True, for_tests=True).dataset, *sections)


def dissertation(sessions=("Session 1", "Session 2")):
    frames = []
    for group, count, cells in (("control", 9, slice(0, 2)), ("experimental", 7, slice(2, 4))):
        values = {key: two_sessions(count, *moments[cells], r) for key, (moments, r) in TABLES.items()}
        for index, session in enumerate(sessions):
            place = {"participant": [f"{group}{i}" for i in range(count)], "group": group, "session": session}
            frames.append(pd.DataFrame(place | {key: both[index] for key, both in values.items()}))
    return pd.concat(frames)


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    return report_of(tmp_path_factory.mktemp("table"), "rest-meditation", dissertation(), *COUPLING)


@pytest.mark.parametrize(
    "row",
    [
        "Frequency ratio 4.2 ± 0.8 4.0 ± 0.7 4.5 ± 0.9 4.9 ± 0.8 NS NS NS",
        "Epoch length (s/epoch) 21.3 ± 10.7 24.9 ± 9.5 27.0 ± 16.6 30.0 ± 16.5 NS NS NS",
        "Number of epochs (count/10 min) 1.8 ± 1.1 1.4 ± 0.5 1.4 ± 1.1 2.4 ± 1.0 NS NS 0.017*",
        "Total length (s/10 min) 41.1 ± 25.2 32.6 ± 10.5 40.7 ± 26.1 77.7 ± 69.5 NS NS 0.048*",
    ],
)
def test_dissertation_table_4_2(text, row):
    assert printed(text, row)


def test_dissertation_section_4_6_5_gives_the_same_tests(tmp_path):
    text = sections_of(tmp_path, "rest-meditation", dissertation(), "synchrogram").text
    assert printed(text, "Total length showed a group × session interaction, F(1, 14) = 4.67, p = 0.048")
    rise = "rose from Session 1 (Baseline) to Session 2 (Meditation) in the experimental group"
    assert printed(text, rise, ", F(1, 14) = 5.49, p = 0.034")
    assert printed(text, "than in the control group in Session 2, F(1, 28) = 5.75, p = 0.023")


def test_imported_values_say_what_needs_recordings_and_claim_no_method(text):
    assert printed(text, "need recordings of ECG and respiration, and these values were imported")
    assert printed(text, "There is no chance level")
    assert printed(text, "No session has RSA: add recordings of ECG and respiration")
    assert not printed(text, "was measured by the synchrogram")


def test_swapping_the_sessions_reverses_the_sentence(tmp_path):
    frame = dissertation(("Session 2", "Session 1"))
    swapped = sections_of(tmp_path, "rest-meditation", frame, "synchrogram").text
    fall = "fell from Session 1 (Baseline) to Session 2 (Meditation) in the experimental group"
    assert printed(swapped, fall, ", F(1, 14) = 5.49, p = 0.034")
    assert not printed(swapped, fall.replace("fell", "rose"))


def test_long_term_paper_table_2(tmp_path):
    keys = ["gamma", "respiration_rate", "gamma_steady_2min", "steady_rate_2min"]
    keys += ["gamma_steady_3min", "steady_rate_3min"]
    table = {
        ("novice", "Week 0", 12): [0.45, 0.30, 11.36, 4.89, 0.46, 0.30, 10.11, 3.43, 0.46, 0.30, 10.19, 3.74],
        ("novice", "Week 8", 12): [0.34, 0.27, 10.31, 3.61, 0.44, 0.29, 10.33, 2.99, 0.46, 0.28, 10.22, 2.94],
        ("experienced", "Week 0", 10): [
            0.60,
            0.23,
            16.08,
            3.26,
            0.73,
            0.23,
            17.47,
            2.29,
            0.79,
            0.23,
            17.83,
            2.90,
        ],
    }
    frames = []
    for index, ((group, session, count), numbers) in enumerate(table.items()):
        moments = zip(keys, np.reshape(numbers, (-1, 2)), strict=True)
        # Half the people lie above the mean and half below, which keeps γ from falling below 0.
        signs, rng = np.resize([1, -1], count) * np.sqrt(1 - 1 / count), np.random.default_rng(index)
        values = {key: mean + sd * rng.permutation(signs) for key, (mean, sd) in moments}
        place = {"participant": [f"{group}{i}" for i in range(count)], "group": group, "session": session}
        frames.append(pd.DataFrame(place | values))
    rows = sections_of(tmp_path, "longitudinal", pd.concat(frames), *COUPLING).rows("long-steady")
    text = " ".join(cell for row in rows for cell in row)
    for row in (
        "Whole session 0.45 ± 0.30 11.36 ± 4.89 0.34 ± 0.27 10.31 ± 3.61 0.60 ± 0.23 16.08 ± 3.26",
        "Steady for ≥ 2 min 0.46 ± 0.30 10.11 ± 3.43 0.44 ± 0.29 10.33 ± 2.99 0.73 ± 0.23 17.47 ± 2.29",
        "Steady for ≥ 3 min 0.46 ± 0.30 10.19 ± 3.74 0.46 ± 0.28 10.22 ± 2.94 0.79 ± 0.23 17.83 ± 2.90",
    ):
        assert printed(text, row)


@pytest.mark.parametrize("sessions", [("a", "b", ""), ("",)])
def test_every_key_can_be_imported_with_or_without_a_session(tmp_path, sessions):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        [(f"P{i}", f"g{i % 2}", session) for i in range(6) for session in sessions],
        columns=["participant", "group", "session"],
    )
    for key, measure in MEASURES.items():
        if measure.role != "window" and measure.method not in ("hrv", "dass"):
            whole = key.startswith("sync_dominant")
            frame[key] = rng.integers(1, 5, len(frame)) if whole else rng.random(len(frame))
    text = report_of(tmp_path, "custom", frame, *COUPLING, style="apa")
    assert printed(text, "Matched γ was significantly above its chance level in")
    assert not printed(text, "No session had a synchronized epoch")
    assert " nan" not in text
