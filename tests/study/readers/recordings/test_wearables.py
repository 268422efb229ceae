"""The formats of straps, watches and small recorders, on simulated files and on real ones."""

import io
import json
from datetime import datetime

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose

from study.errors import StudyError
from study.readers.recordings.channels import choose_channel
from study.readers.recordings.inspection import describe
from tests.study.readers import files
from tests.study.readers.files import ECG, RESP, lines, seconds
from tests.study.readers.recordings import simulated
from tests.study.readers.recordings.simulated import START, UNIX_S, iso, unix_ms

RR = simulated.heart(np.random.default_rng(1), 120)
TIMES_S = np.arange(500) / 250
COUNTS = np.round([ECG * 1000, RESP])


def channels(block):
    return [(each.name, each.rate_hz, each.unit) for each in block.channels]


def events(block):
    return [(round(each.time_s, 6), each.text) for each in block.events]


@pytest.mark.parametrize("start", [f"{UNIX_S:.2f}", "2026-03-04 10:00:00"])
def test_empatica(recording, write, start):
    write(f"{UNIX_S + 2.5}\n{UNIX_S + 9999}\n", "tags.csv")
    (block,) = recording(f"{start}\n64.000000\n" + lines(ECG)).blocks
    assert_allclose(choose_channel(block, "pulse", None).samples[:], ECG, rtol=1e-6)
    assert (block.started, block.utc, block.duration_s, events(block)) == (
        START,
        True,
        500 / 64,
        [(2.5, "Tag 1")],
    )
    kept = [*range(20, 50), 55, *range(60, 120)]
    (block,) = recording(f"{start}, IBI\n" + lines(np.cumsum(RR)[kept] / 1000, RR[kept] / 1000)).blocks
    gaps = [-RR[first:stop].sum() for first, stop in ((0, 20), (50, 55), (56, 60))]
    assert_allclose(block.intervals_ms, [gaps[0], *RR[20:50], gaps[1], RR[55], gaps[2], *RR[60:]])
    assert block.optical


def test_empaticas_skin_conductance_says_what_it_is(recording, write):
    (block,) = recording(write(f"{UNIX_S}\n4.0\n" + lines(RR / 1000), "EDA.csv")).blocks
    assert channels(block) == [("EDA", 4, "µS")]


def test_polar_sensor_logger_is_timed_by_the_sensor_and_started_by_the_phone(recording):
    stamps = iso(TIMES_S + 0.25), 599_616_000_000_000_000 + np.arange(500) * 4_000_000
    text = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n"
    (block,) = recording(text + lines(*stamps, TIMES_S * 1000, COUNTS[0], separator=";")).blocks
    assert (channels(block), block.started) == ([("ecg [uV]", 250, "uV")], START.replace(microsecond=250_000))
    text = "Phone timestamp;sensor timestamp [ns];channel 0;channel 1;ambient\n"
    (block,) = recording(text + lines(*stamps, *COUNTS, COUNTS[0], [""] * 500, separator=";")).blocks
    assert [each.sensor for each in block.channels] == ["PPG", "PPG", ""]


def test_rows_may_end_before_an_occasional_heart_rate(recording):
    rest = ["" if at % 100 else ",70,850" for at in range(500)]
    rows = lines(unix_ms(TIMES_S) * 10**6, (f"{value}{more}" for value, more in zip(ECG, rest, strict=True)))
    (block,) = recording("time,ecg,hr,rr,marker\n" + rows).blocks
    assert_allclose(choose_channel(block, "ecg", None).samples[:], ECG, rtol=1e-6)
    assert (block.channels[0].rate_hz, block.started, block.utc) == (250, START, True)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (
            '"sep=,"\nS_Timestamp_Unix_CAL,S_ECG_LL-RA_24BIT_CAL,S_Accel_X_CAL,\nms,mV,m/(s^2),\n',
            ["S_ECG_LL-RA_24BIT_CAL", "S_Accel_X_CAL"],
        ),
        ("S,S,S,\nTimestamp,ECG LL-RA,GSR,\nCAL,CAL,CAL,\nmSecs,mVolts,kOhms,\n", ["ECG LL-RA", "GSR"]),
        ('"Latest: Aika (ms)","Latest: EKG (mV)","Latest: Force (N)"\n', ["EKG (mV)", "Force (N)"]),
        ("timer,ECG,Resp\n", ["ECG", "Resp"]),
        ("kello,ECG,Resp\n", ["ECG", "Resp"]),
    ],
    ids=["Shimmer", "older Shimmer", "Vernier", "timer", "any name"],
)
def test_names_and_times_in_other_headers(recording, header, names):
    (block,) = recording(header + lines(unix_ms(TIMES_S), ECG, RESP, [""] * 500)).blocks
    assert [(each.name, each.rate_hz) for each in block.channels] == [(name, 250) for name in names]


def test_labels_in_a_comment_name_the_channel(recording):
    (block,) = recording("# Sampling Rate (Hz):= 1000.00\n# Labels:= EDA\n# Units:= uS\n" + lines(ECG)).blocks
    assert channels(block) == [("EDA", 1000, "uS")] and choose_channel(block, "ecg", None) is None


def test_fit_gives_its_intervals_and_gaps_and_no_position(recording):
    contents = recording(files.fit(RR))
    assert_allclose(contents.blocks[0].intervals_ms, RR)
    assert (contents.blocks[0].started, contents.blocks[0].utc) == (START, True)
    assert "456789" not in repr(contents) + json.dumps(describe(contents))
    listed = recording(files.fit(RR, lost=range(50, 70))).blocks[0].intervals_ms
    assert_allclose(np.delete(listed, 50), np.delete(RR, range(50, 70)))
    assert listed[50] == pytest.approx(-RR[50:70].sum(), abs=1000)


@pytest.mark.parametrize("stated", [500, 1000])
def test_ishne(recording, stated):
    leads = np.where(np.arange(500) == 7, -32768, COUNTS)
    contents = recording(files.ishne(leads, stated=stated))
    (block,) = contents.blocks
    assert (channels(block), block.started) == (
        [("II", 200, "mV"), ("V5", 200, "mV")],
        datetime(2026, 3, 4, 10, 30, 15),
    )
    assert_allclose([each.samples[:] for each in block.channels], np.where(leads < -3e4, np.nan, leads / 400))
    assert "Private" not in repr(contents) and "1961" not in json.dumps(describe(contents))


@pytest.mark.parametrize(
    ("settings", "binary", "data"),
    [
        ("DataOrientation=MULTIPLEXED", "INT_16", COUNTS.T.astype("<i2").tobytes()),
        ("DataOrientation=VECTORIZED", "IEEE_FLOAT_32", COUNTS.astype("<f4").tobytes()),
        ("DataFormat=ASCII\nSkipLines=1", "", "ECG Resp\n" + lines(*COUNTS, separator=" ")),
    ],
    ids=["multiplexed", "vectorized", "text"],
)
def test_brainvision(recording, write, settings, binary, data):
    markers = [
        "New Segment,,1,1,0,20260304100000250000",
        "Stimulus,S  1,51,1,0",
        "New Segment,,301,1,0",
        "Comment,Rest,326,1,0",
    ]
    header, marker_file = files.brainvision(settings, binary, markers)
    companions = write(data, "renamed.eeg"), write(marker_file, "renamed.vmrk")
    contents = recording(write(header, "renamed.vhdr"))
    first, second = contents.blocks
    assert channels(first) == [("ECG", 250, "µV"), ("Resp,belt", 250, "ARU")]
    assert_allclose([each.samples[:] for each in second.channels], COUNTS[:, 300:] * [[0.5], [1]])
    assert (events(first), events(second)) == ([(0.2, "S 1")], [(0.1, "Rest")])
    assert (first.started, contents.companions) == (START.replace(microsecond=250_000), companions)


MATLAB = {
    "a rate": {"ECG": ECG, "Resp": RESP, "Fs": 250, "subject": "Private"},
    "times": {"ECG": ECG, "Resp": RESP, "x": TIMES_S * 1000},
    "a matrix": {"data": np.column_stack([ECG, RESP]), "labels": ["ECG ", "Resp"], "srate": 250},
    "AcqKnowledge": {"data": np.array([ECG, RESP]), "labels": ["ECG ", "Resp"], "isi": 4, "isi_units": "ms"},
    "a structure": {
        "rec": {"ecg": ECG, "resp": RESP, "fs": 250, "who": {"name": "Private"}},
        "compressed": True,
    },
}


@pytest.mark.parametrize("kind", MATLAB)
def test_plain_matlab(recording, kind):
    contents = recording(files.mat(**MATLAB[kind]))
    found = [choose_channel(contents.blocks[0], each, None) for each in ("ecg", "resp")]
    assert [each.rate_hz for each in found] == [250, 250]
    assert_allclose([each.samples[:] for each in found], [ECG, RESP])
    assert "Private" not in repr(contents)


def test_matlab_variables_keep_their_own_rates_or_are_lists(recording):
    (block,) = recording(files.mat(ecg=ECG, fs_ecg=250, resp=RESP[:50], fs_resp=25)).blocks
    assert channels(block) == [("ecg", 250, ""), ("resp", 25, "")]
    for variables in ({"x": RR}, {"RR": RR / 1000, "t": np.cumsum(RR) / 1000, "QT": RR / 2}):
        assert_allclose(recording(files.mat(**variables)).blocks[0].intervals_ms, RR)


def test_labcharts_matrix_for_each_block(recording):
    variables = {
        "titles_block1": ["ECG ", "Resp"],
        "units_block1": ["mV", "V "],
        "comtick_block1": 100,
        "comtext_block1": "rest",
    }
    variables |= {"data_block1": [ECG, RESP], "ticktimes_block1": TIMES_S}
    first, second = recording(files.mat(**variables, data_block2=[ECG], ticktimes_block2=TIMES_S / 4)).blocks
    assert (channels(first), events(first)) == ([("ECG", 250, "mV"), ("Resp", 250, "V")], [(0.4, "rest")])
    assert_allclose([each.samples[:] for each in first.channels], [ECG, RESP])
    assert channels(second) == [("1", 1000, "")]


@pytest.mark.parametrize("idle", [0, 0x1C_FF00])
def test_biosemi_triggers_are_markers(recording, idle):
    status = np.full(500, idle)
    status[100:110] += 7
    status[300:] += 0x01_0000  # The amplifier's own flags are no triggers.
    status[400:410] += 130
    full = (-(2**23), 2**23 - 1)
    data = io.BytesIO()
    edfio.Bdf([edfio.BdfSignal(status.astype(float), 100, label="Status", physical_range=full)]).write(data)
    assert events(recording(data.getvalue()).blocks[0]) == [(1, "7"), (4, "130")]


def test_a_physionet_challenge_header(recording, write):
    write(bytes(24) + COUNTS[0].astype("<i2").tobytes(), "A1.mat")
    (block,) = recording(
        write("A1.mat 1 500 500 04-Mar-2026 10:00:00\nA1.mat 16+24 1000/mV 16 0 0 0 0 II\n", "A1.hea")
    ).blocks
    assert (channels(block), block.started) == ([("II", 500, "mV")], START)
    assert_allclose(block.channels[0].samples[:], COUNTS[0] / 1000)


def test_wfdb_segments_keep_two_signals_of_one_name_apart_and_the_others_keep_their_numbers(recording, write):
    for name in "bc":
        write(np.array([200, -400, 600] * 4, "<i2").tobytes(), f"{name}.dat")
        signals = (f"{name}.dat 16 200 12 0 0 0 0 {each}\n" for each in ("ECG", "ECG", "Resp"))
        write(f"{name} 3 128 4\n" + "".join(signals), f"{name}.hea")
    (block,) = recording(write("a/2 3 128 8\nb 4\nc 4\n", "a.hea")).blocks
    found = [choose_channel(block, "ecg", number).samples[:] for number in "123"]
    assert_allclose(found, [[1] * 8, [3] * 8, [-2] * 8])


REFUSED = {
    "is a MATLAB file with no times": files.mat(ecg=ECG),
    "is a MATLAB file with no array": files.mat(note="text"),
    "is a FIT file with no beat-to-beat": files.fit(RR, lost=range(120)),
    "looks like a FIT file, but is damaged": files.fit(RR)[:-50],
    "cut short": files.ishne(COUNTS)[:-100],
    "is a spreadsheet": files.workbook({"a": [[1]]}),
    "is a PDF": b"%PDF-1.7\n",
    "is an HDF5": b"\x89HDF\r\n",
    "is a GPX or TCX": '<?xml version="1.0"?>\n<TrainingCenterDatabase>\n<Value>70</Value>\n',
    "is a JSON file": json.dumps({"rr": RR.tolist()}, indent=1),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_file_that_cannot_be_read_is_named_for_what_it_is(recording, message):
    with pytest.raises(StudyError, match=message):
        recording(REFUSED[message])


def test_kind_cannot_overrule_a_format(recording):
    with pytest.raises(StudyError, match="holds signals"):
        recording(files.edf(), kind="intervals")
    assert recording("t,ECG\n" + lines(seconds(), ECG), kind="signal").blocks[0].channels


REAL_SIGNALS = {
    "polar_h10.xdf": ("ecg", 1, 130, 1702),
    "Polar_Sense_PPG.txt": ("pulse", 4, 54.75, 28_143),
    "empatica/BVP.csv": ("pulse", 1, 64, 2054),
    "pulse_clock_times.csv": ("pulse", 1, 100.4, 68_476),
    "pulse_timer.csv": ("pulse", 1, 117, 15_000),
    "pulse.mat": ("pulse", 1, 117, 15_000),
    "ishne.ecg": ("ecg", 3, 128, 597_376),
    "brainvision/ECue16_SCR.vhdr": (None, 1, 1000, 537_900),
    "shimmer.csv": (None, 20, 51, 90),
    "vernier.csv": (None, 2, 100, 2001),
    "biosppy_eda.txt": (None, 1, 1000, 150_000),
    "biosppy_resp.txt": ("resp", 1, 1000, 60_000),
}
REAL_LISTS = {
    "Polar_Sense_PPI.txt": {"intervals": 442, "flagged": 21, "optical": True},
    "empatica/IBI.csv": {"intervals": 49, "gaps": 2, "optical": True},
    "garmin.fit": {"intervals": 113, "gaps": 0, "duration_s": pytest.approx(75.005)},
}


@pytest.mark.parametrize("name", REAL_SIGNALS)
def test_real_signals(recording, shared, name):
    kind, count, rate_hz, samples = REAL_SIGNALS[name]
    contents = recording(shared / "data" / "wearables" / name)
    found, first = describe(contents), contents.blocks[0].channels[0]
    assert [each for each in ("ecg", "pulse", "resp") if found[each]] == ([kind] if kind else [])
    assert (len(found["channels"]), len(first.samples)) == (count, samples)
    assert first.rate_hz == pytest.approx(rate_hz, rel=1e-3) and np.isfinite(first.samples[:]).all()


@pytest.mark.parametrize("name", REAL_LISTS)
def test_real_lists(recording, shared, name):
    found = describe(recording(shared / "data" / "wearables" / name))
    assert {key: found[key] for key in REAL_LISTS[name]} == REAL_LISTS[name]
