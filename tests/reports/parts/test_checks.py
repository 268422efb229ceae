"""The flow of participants, the tachograms, the pace, GRAPH's list, and groups too small to describe."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.findings.flow import GroupFlow, find_flow
from analysis.findings.hrv import find_unequal_windows
from analysis.findings.quality import find_quality
from analysis.findings.tachograms import find_thumbnails, trace_tachogram
from analysis.layout import Cell, Layout
from reports.writers.figures.render import as_pdf
from reports.writers.fonts import Fonts
from tests.analysis.coupling import constructed
from tests.reports.datasets import dataset_of, with_only
from tests.reports.reading import Report, printed, text_of
from tests.reports.rhythms import analysed, failed

NAN = float("nan")


def drawn(report, key, folder):
    figure = report.block(key)
    (folder / "f.pdf").write_bytes(as_pdf(figure, (475, 72 * figure.height_in), Fonts()))
    return text_of(folder / "f.pdf")


def metronome(rate, duration_s=130):
    """Breathing at exactly this rate, beside a beat every 800 ms."""
    breath = constructed.breathing(duration_s, rate, variation=0)
    return constructed.session(np.arange(0.1, duration_s, 0.8), breath)


@pytest.fixture(scope="module")
def paced():
    layout = Layout(("all",), ("Cue",), (Cell("all", "Cue", paced_breathing_rate=10, posture="seated"),))
    on_pace = metronome(10)
    sessions = {"A": on_pace, "B": on_pace, "C": metronome(13), "D": failed(on_pace)}
    dataset = analysed({(code, "all", "Cue"): each for code, each in sessions.items()}, layout)
    return with_only(dataset, "respiration_rate", "heart_rate", "usable_time", "corrected_beats")


def test_the_flow_accounts_for_everybody(tmp_path):
    dataset = dataset_of({"rmssd": {("a", "S1"): [1, 2, 3, 4, NAN], ("a", "S2"): [1, 3, 5, NAN, NAN]}})
    people = dataset.participants.copy()
    people.loc[len(people)] = {"participant": "X", "group": "a", "excluded": "withdrew"}
    people.loc[len(people)] = {"participant": "Y", "group": "unassigned", "excluded": "no group was given"}
    dataset = replace(dataset, participants=people)
    assert find_flow(dataset) == (GroupFlow("a", 6, {"withdrew": 1}, {"S1": 4, "S2": 3}, 4, 3),)
    assert printed(
        drawn(Report(dataset, "planned"), "flow", tmp_path),
        "Enrolled (n = 7) not allocated to a group: 1",
        "Excluded (n = 1) withdrew: 1 No result (n = 1) With results S1: 4 S2: 3",
        "Analysed (n = 4) in every session: 3",
    )


def test_who_kept_the_pace(paced):
    report = Report(paced, "planned")
    (row,) = report.rows("pace")
    assert row[1:] == ["3", "10", "11.00 ± 1.73", "67 ± 58", "C"]
    assert "in 2 of 3 paced sessions" in report.text


def test_heart_period_and_windows(paced):
    overall = find_quality(paced).overall
    assert overall.heart_period_ms.mean == pytest.approx(800)
    assert "3 windows counted, in 3 sessions, whose mean heart period was 800 ± 0 ms" in Report(paced).text


def test_one_sheet_names_every_session(paced, tmp_path):
    text = drawn(Report(paced, "planned"), "tachograms", tmp_path)
    assert printed(text, *(f"{code} 800–800 ms, 2.2 min" for code in "ABC"), "D no NN interval")


def test_thinning_keeps_every_spike(paced):
    beats = np.cumsum(np.where(np.arange(9000) % 1000 == 500, 1.2, 0.8))
    night = constructed.session(beats, constructed.breathing(7200))
    dataset = replace(paced, traces=lambda *_: replace(paced.traces("A", "Cue"), signals=night))
    ((_, small),) = find_thumbnails(dataset, dataset.recorded[:1])
    assert len(small.nn[1]) < 900 < len(trace_tachogram(night).nn[1])
    assert (small.nn[1] > 1100).sum() == 9


def test_graph_asks_only_for_what_the_study_lacks(paced):
    lacking = Report(replace(paced, layout=Layout.crossed(("all",), ("Cue",))), "planned").text
    assert "Recording: the device, the ECG lead" in lacking and "posture, time of day" in lacking
    recorded = tuple(replace(each, device="NeXus-4") for each in paced.recorded)
    known = Report(replace(paced, recorded=recorded, simulated=False), "planned").text
    assert "Recording: the ECG lead and where the sensors were placed (2a); time of day" in known


def test_graph_asks_why_a_recording_is_missing_only_if_one_is(paced):
    whole = replace(paced, participants=paced.participants[:3])
    assert "(3c)" in Report(paced, "planned").text and "(3c)" not in Report(whole, "planned").text


def test_beats_that_came_cleaned_are_not_said_to_be_corrected(paced):
    recorded = tuple(replace(each, corrected=True) for each in paced.recorded)
    text = Report(replace(paced, recorded=recorded), "planned").text
    assert "not corrected again" in text
    assert "Lipponen" not in text and "No beat needed" not in text


def test_windows_of_unequal_length_are_pointed_out(paced):
    assert not find_unequal_windows(paced)
    first, second, *_ = paced.recorded
    recorded = (first, replace(second, session="Long", end_s=900))
    assert find_unequal_windows(replace(paced, recorded=recorded)) == {
        ("all", "Cue"): pytest.approx(130, abs=1),
        ("all", "Long"): 300,
    }


def test_a_group_of_two_is_not_described():
    dataset = dataset_of({"rmssd": {("a", "S1"): [1, 2, 3], ("b", "S1"): [4, 5]}})
    people = dataset.participants.assign(age=[20.0, 21, 22, 77, 79], sex=[*["female"] * 3, "x", "x"])
    report = Report(replace(dataset, participants=people), "planned")
    assert [row[1:] for row in report.rows("participants")] == [
        ["3", "2"],
        ["0 : 3", "—"],
        ["21.0 ± 1.0", "—"],
    ]
    assert "fewer than 3 people are withheld" in report.notes("participants")
