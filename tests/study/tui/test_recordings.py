"""Adding and reviewing a simulated recording, then analysing it and writing the report."""

from dataclasses import replace

import edfio
import numpy as np
import pytest
from pypdf import PdfReader

from analysis.signals import Edit
from analysis.simulation.recording import simulate_recording
from study import Study
from study.tui.review.marks import mark
from tests.study.tui.driving import drive

_RATE_HZ = 250


@pytest.fixture(scope="module")
def simulated():
    return simulate_recording(120, _RATE_HZ, seed=3, ectopic_share=0.015)


@pytest.fixture
def edf(simulated, tmp_path):
    signals = [
        edfio.EdfSignal(np.asarray(signal.samples, float), _RATE_HZ, label=label)
        for label, signal in (("Belt", simulated.resp), ("A1", simulated.ecg))
    ]
    markers = [edfio.EdfAnnotation(5, None, "[b]go"), edfio.EdfAnnotation(60, None, "stop")]
    edfio.Edf(signals, annotations=markers).write(tmp_path / "simulated.edf")
    return tmp_path / "simulated.edf"


@pytest.fixture
def recording(study, edf):
    study.add_recording(edf, "P1", ecg="A1")
    return study.recordings.find("P1")[0]


def test_add_a_file_with_its_channels_spans_and_notes(study, edf):
    study.schedule.add_session("After")

    async def script(user):
        await user.type("ra")
        await user.paste(f"'{edf}'")
        await user.press("enter")
        await user.sees("Belt (250 Hz), A1 (250 Hz)")
        await user.sees("0:05.0 [b]go, 1:00.0 stop")
        await user.type("a\t\t[b]go\tstop\t1:10\t9:00")
        await user.sees("beyond the end")
        await user.type("\b\b\b\b\t\tslept\nbadly")
        await user.press("ctrl+s")
        (added,) = study.recordings.find("P1")
        assert (added.ecg, added.resp, added.notes) == ("A1", "Belt", "slept\nbadly")
        assert added.spans == {"Survey": (5, 60), "After": (70, 120)}
        await user.type("s10\t\t\b\t\b\nc\t(\nn[bold]x[/] ")
        await user.press("ctrl+s")
        await user.sees("Notes: [bold]x[/] slept")
        (changed,) = study.recordings.find("P1")
        assert (changed.spans, changed.resp) == ({"Survey": (10, 60)}, None)
        await user.press("delete", "y")

    drive(study.path, script)
    assert study.recordings.find() == []


def test_a_file_with_no_rate_asks_for_it_and_a_bad_one_is_a_dialog(study, simulated, tmp_path):
    np.savetxt(tmp_path / "bare.txt", simulated.ecg.samples[:5000], fmt="%.4f", header="ECG", comments="")
    (tmp_path / "junk.edf").write_bytes(bytes(range(256)))

    async def script(user):
        await user.type("ra")
        await user.paste(str(tmp_path / "junk.edf"))
        await user.press("enter")
        await user.sees("That could not be done")
        await user.type("12")
        assert "held back" not in user.screen_text
        await user.type("\nabare\n250\n\n")

    drive(study.path, script)
    assert [each.spans for each in study.recordings.find()] == [{"Survey": (0, 20)}]


def test_review_finds_the_ectopic_beats_and_stores_each_kind_of_edit(study, recording, simulated):
    ectopic_s = simulated.beat_time_s[simulated.ectopic]
    beat_s = simulated.beat_time_s[np.searchsorted(simulated.beat_time_s, 30)]
    breath_s = simulated.breath_time_s[np.searchsorted(simulated.breath_time_s, 41)]

    async def script(user):
        await user.type("r\n")
        plots = user.app.screen.plots
        for true_s in ectopic_s:
            await user.press("n")
            assert plots.cursor_s == pytest.approx(true_s, abs=0.05)
        await user.sees("ectopic")
        await user.type(f"g{beat_s + 0.05:.2f}\nd.a\tg{breath_s:.2f}\nda")
        await user.type("g50\nxg55\nx[bold]x[/]\n")
        await user.sees("excluded: [bold]x[/]")
        await user.type("A")
        assert len(study.recordings.edits(recording.id)) == 6
        await user.type("u" + "-" * 8)
        assert plots.close_up.length_s == 120
        await user.type("\t" + "+" * 12 + "]")
        assert plots.close_up.length_s == 0.5
        await user.pilot.click(offset=(7 + 36, 19))
        assert plots.cursor_s == pytest.approx(60, abs=3)

    drive(study.path, script)
    edits = study.recordings.edits(recording.id)
    assert [edit.kind for edit in edits[:4]] == ["remove_beat", "add_beat", "remove_breath", "add_breath"]
    assert [edit.time_s for edit in edits[:2]] == pytest.approx([beat_s] * 2, abs=0.005)
    assert [edit.time_s for edit in edits[2:4]] == pytest.approx([breath_s] * 2, abs=0.5)
    assert edits[4:] == [Edit("exclude", 50, 55, "[bold]x[/]")]


@pytest.mark.parametrize("sign", [1, -1])
def test_an_added_beat_lands_on_the_r_peak_in_either_polarity(study, simulated, tmp_path, sign):
    np.savetxt(
        tmp_path / "ecg.txt", sign * simulated.ecg.samples[:10_000], fmt="%.4f", header="ECG", comments=""
    )
    study.add_recording(tmp_path / "ecg.txt", "P1", rate=_RATE_HZ)
    beats = mark(study.review(study.recordings.find()[0].id), []).beats
    missed = replace(beats, time_s=np.delete(beats.time_s, 5), status=np.delete(beats.status, 5))
    true_s = simulated.beat_time_s[np.abs(simulated.beat_time_s - beats.time_s[5]).argmin()]
    assert missed.peak_near(true_s + 0.07, 0.1) == pytest.approx(true_s, abs=0.004)


def test_an_rr_list_can_be_reviewed(study, simulated, tmp_path):
    np.savetxt(tmp_path / "rr.txt", np.diff(simulated.beat_time_s) * 1000, fmt="%.0f")

    async def script(user):
        await user.type("ra")
        await user.paste(str(tmp_path / "rr.txt"))
        await user.type("\n\n\nnd\tn")
        await user.sees("No doubtful breath")

    drive(study.path, script, size=(160, 50))
    assert [edit.kind for edit in study.recordings.edits(study.recordings.find()[0].id)] == ["remove_beat"]


def test_removing_a_beat_changes_rmssd_after_reanalysis(study, recording):
    def rmssd():
        return study.export("measures").set_index("measure").loc["rmssd", "value"]

    study.analyze(jobs=1)
    before = rmssd()

    async def script(user):
        await user.type("r\ng20\n")
        await user.press("right", "d", "escape", "escape")
        await user.sees("recording out of date · the manual edits changed")
        await user.press("s")
        await user.sees("Press a to analyse")
        await user.type("ac")
        await user.sees("Analysis cancelled")
        assert study.status().recording_counts() == {"out of date": 1}
        await user.press("a")
        await user.sees("Analysed 1 recording")
        await user.type("mrmssd\n")
        await user.sees("RMSSD")
        await user.type("w\n")
        await user.sees("Wrote")

    drive(study.path, script)
    assert len(study.recordings.edits(recording.id)) == 1
    assert rmssd() != pytest.approx(before, rel=1e-4)
    assert len(PdfReader(study.path / "report.pdf").pages) > 0


def test_a_headerless_file_asks_for_its_rate_and_channel_without_naming_flags(study, simulated, tmp_path):
    columns = np.c_[simulated.resp.samples[:5000], simulated.ecg.samples[:5000]]
    np.savetxt(tmp_path / "bare.csv", columns, fmt="%.4f", delimiter=",")

    async def script(user):
        await user.type("ra")
        await user.paste(str(tmp_path / "bare.csv"))
        await user.press("enter")
        await user.sees("More is needed")
        assert "--rate" not in user.screen_text
        await user.press("enter")
        await user.sees("That could not be done")
        assert "--rate" not in user.screen_text
        await user.type("\n250\n\n")
        await user.sees("No channel is chosen")
        await user.press("enter", "left", "enter")

    drive(study.path, script)
    assert [(each.ecg, each.resp, each.duration_s) for each in study.recordings.find()] == [("2", None, 20)]


def test_a_report_on_results_that_are_out_of_date_offers_the_analysis(study, recording, monkeypatch):
    monkeypatch.setattr(Study, "analyze", lambda self, analyze=Study.analyze, **_: analyze(self, jobs=1))

    async def script(user):
        await user.type("w\n")
        await user.sees("Press a to analyse them first.")
        await user.press("a")
        await user.sees("Wrote")

    drive(study.path, script)
    assert study.status().recording_counts().keys() <= {"analysed", "flagged"}


def test_adding_a_file_does_not_bring_back_someone_erased_meanwhile(study, edf):
    async def script(user):
        await user.type("ra")
        await user.paste(str(edf))
        await user.press("enter")
        await user.sees("Add to P1")
        for code in ("P1", "P2", "P3"):
            study.participants.erase(code)
        await user.press("enter")
        await user.sees("There is no participant 'P1'")

    drive(study.path, script)
    assert study.status().participants == ()


def test_garbled_channel_names_can_be_read_in_another_encoding(study, simulated, tmp_path):
    rows = "".join(f"{n / _RATE_HZ},{value:.4f}\n" for n, value in enumerate(simulated.ecg.samples[:5000]))
    (tmp_path / "gbk.csv").write_bytes(f"time,ECG 心电\n{rows}".encode("gbk"))

    async def script(user):
        await user.type("ra")
        await user.paste(str(tmp_path / "gbk.csv"))
        await user.press("enter")
        await user.sees("Check the letters")
        await user.type("gbk\n")
        await user.sees("Channels: ECG 心电")
        await user.press("enter")

    drive(study.path, script)
    assert [each.ecg for each in study.recordings.find()] == ["ECG 心电"]
