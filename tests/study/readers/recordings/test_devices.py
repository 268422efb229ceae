"""Real vendor files, against the readings that come with them and against other projects' readers."""

import bioread
import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

from study.errors import StudyError
from study.readers.recordings.channels import choose_channel
from study.readers.recordings.inspection import describe
from tests.study.readers.files import lines

CHANNELS = {
    "raw_test_data.txt": ("Volume", 100, 8362),
    "Biotrace_SCR_Marker.txt": ("Sensor-E:SC/GSR", 32, 3296),
    "physio-5.0.1.acq": ("RESP - RSP100C", 3.90625, 241),
    "physio-5.0.1-c.acq": ("EKG - ERS100C", 1000, 61_893),
    "Acq_ECG_SCR_Marker.acq": ("ECG", 1000, 10_000),
    "supine_1min.edf": ("ECG", 1000, 60_000),
    "short_psg.bdf": ("Resp oro-nasal", 1, 300),
    "SampleECG.txt": ("A2", 1000, 22_350),
    "bids_ds210/sub-01/func/sub-01_task-rest_run-01_physio.tsv.gz": ("respiratory", 50, 30_600),
    "empty_streams.xdf": ("ch:00", 1, 10),
}


@pytest.fixture
def device(recording, shared):
    return lambda name: recording(shared / "data" / "devices" / name)


@pytest.mark.parametrize("name", CHANNELS)
def test_channels(device, name):
    listed = describe(device(name))["channels"]
    assert CHANNELS[name] in [(each["name"], each["rate"], each["samples"]) for each in listed]


@pytest.mark.parametrize(
    ("name", "count", "first_ms"),
    [
        ("noisy_rri.hrm", 3581, None),
        ("2017-06-29 13-11-53.txt", 4201, 720),
        ("RR1_With_Artifacts.ibi", 110, 713.456),
    ],
)
def test_rr_lists(device, name, count, first_ms):
    intervals_ms = device(name).blocks[0].intervals_ms
    assert len(intervals_ms) == count
    assert first_ms is None or intervals_ms[0] == pytest.approx(first_ms)


def test_labchart_blocks(device):
    blocks = device("raw_test_data.txt").blocks
    assert [len(block.channels[0].samples) for block in blocks] == [8362, 7932, 7712]
    assert [event.time_s for event in blocks[1].events] == [29.06, 62.1]


def test_biotrace_events(device):
    contents = device("Biotrace_SCR_Marker.txt")
    assert [event.time_s * 32 for event in contents.blocks[0].events] == [799, 1277, 1420, 2929]
    assert "John" not in repr(contents)


def test_compressed_acqknowledge_reads_like_the_plain_one_and_like_bioread(device, shared):
    plain, packed = (device(name).blocks[0] for name in ("physio-5.0.1.acq", "physio-5.0.1-c.acq"))
    assert packed.events == plain.events
    assert (len(plain.events), plain.events[1].time_s) == (10, 4.309)
    reference = bioread.read(str(shared / "data/devices/physio-5.0.1.acq")).channels
    for block in (plain, packed):
        for channel, expected in zip(block.channels, reference, strict=True):
            assert_allclose(channel.samples[:], expected.data)


@pytest.mark.parametrize("name", ["physio-5.0.1.acq", "physio-5.0.1-c.acq"])
def test_truncated_acqknowledge(recording, shared, name, capfd):
    with pytest.raises(StudyError, match="cut short"):
        recording((shared / "data/devices" / name).read_bytes()[:400_000])
    assert capfd.readouterr() == ("", "")


def test_xdf_with_clock_resets(device):
    contents = device("clock_resets.xdf")
    found = describe(contents)
    assert ([each["samples"] for each in found["channels"]], len(found["events"])) == ([27_815] * 8, 175)
    channel = contents.blocks[0].channels[0]
    assert np.isnan(channel.samples[:]).sum() / channel.rate_hz == pytest.approx(273.6, abs=0.5)


def test_annotations_alone(device, shared):
    (block,) = device("test_edfann.edf").blocks
    reference = edfio.read_edf(shared / "data/devices/test_edfann.edf").annotations
    assert not block.channels
    assert {(each.time_s, each.text) for each in block.events} == {
        (each.onset, each.text) for each in reference
    }


def test_usual_channels(device):
    assert describe(device("SampleECG.txt"))["ecg"] == "A2"
    assert describe(device("short_psg.bdf"))["ecg"] is None


@pytest.mark.parametrize(
    ("name", "lead"),
    [("mitdb/102", "V5"), ("mitdb/114", "MLII"), ("bidmc/bidmc02", "II"), ("fantasia/f1o01m", "ECG")],
)
def test_wfdb_records(wfdb, recording, shared, name, lead):
    (block,) = recording(shared / "data" / f"{name}.hea").blocks
    reference = wfdb.rdrecord(str(shared / "data" / name), sampfrom=1001, sampto=50_000).p_signal
    assert_allclose([channel.samples[1001:50_000] for channel in block.channels], reference.T)
    assert choose_channel(block, "ecg", None).name == lead


def test_every_real_rr_list_is_taken_for_one(recording, shared):
    for path in [*(shared / "data/meditation").glob("*.txt"), shared / "data/kubios/rr.txt"]:
        assert_allclose(
            recording(path).blocks[0].intervals_ms, np.loadtxt(path) * (1000 if path.stem == "rr" else 1)
        )


@pytest.mark.parametrize("name", ["0016", "0127"])
def test_a_heart_with_almost_no_variability_is_a_list_in_seconds_too(recording, shared, name):
    rows = (shared / f"data/capnobase/{name}.labels.csv").read_text().split()
    intervals_s = np.diff([float(row.split(",")[1]) for row in rows if row.startswith("beat,")]).round(4)
    for stretch in np.array_split(intervals_s, 3):
        assert_allclose(recording(lines(stretch)).blocks[0].intervals_ms, stretch * 1000)


@pytest.mark.parametrize("name", ["C2_pre", "C5_med"])
def test_a_real_tachogram_at_2_hz_is_refused(recording, shared, name):
    listed = np.loadtxt(shared / f"data/meditation/{name}.txt")[:400]
    ends_s = np.cumsum(listed) / 1000
    with pytest.raises(StudyError, match="resampled tachogram"):
        recording(lines(CubicSpline(ends_s, listed)(np.arange(2, ends_s[-1], 0.5)).round()))


def test_a_real_ecg_in_converter_counts_is_not_taken_for_a_list(recording, shared):
    counts = np.loadtxt(shared / "data/devices/SampleECG.txt")[:, 5]
    with pytest.raises(StudyError, match="`rate`"):
        recording("".join(f"{count:.0f}\n" for count in counts))


def test_acqknowledge_starts_when_its_segment_was_opened(device):
    (block,) = device("physio-5.0.1.acq").blocks
    assert (block.started.isoformat(), block.utc) == ("2016-02-02T16:30:56.276000", True)
