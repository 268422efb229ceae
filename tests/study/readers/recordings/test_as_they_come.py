"""Lists as other devices and programs write them, and the numbers that pick a file's channels."""

from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from study.errors import StudyError
from study.readers.recordings.channels import choose_channel
from tests.study.readers import files
from tests.study.readers.files import lines
from tests.study.readers.recordings import simulated

RR = simulated.heart(np.random.default_rng(3), 360, 980).astype(int)
ENDS_S = np.cumsum(RR) / 1000
MINUTES = [f"{simulated.START + timedelta(seconds=each):%Y-%m-%d %H:%M}" for each in ENDS_S]
WAVE = np.sin(np.arange(600) / 9).round(3)
LISTS = {
    "title": "Breathing study\n" + lines(RR),
    "title in a comment": "# Slow breathing, session 2\n" + lines(RR),
    "title over seconds": "Deep breath test\n" + lines(RR / 1000),
    "pandas": ",0\n" + lines(range(360), RR),
    "thousands marks in quotes": "time,RR\n" + lines(ENDS_S, [f'"{each:,}"' for each in RR]),
    "one stamp": "Date,RR\n" + lines(["2026-03-04 10:00:00"] * 360, RR),
    "stamps with no seconds": "Time,RR\n" + lines(MINUTES, RR),
    "breathing at each beat": "time,RR,Resp\n" + lines(ENDS_S, RR, WAVE[:360]),
    "R intervals": "ECG_R_Intervals\n" + lines(RR),
}


@pytest.mark.parametrize("kind", LISTS)
def test_lists_need_no_option(recording, kind):
    assert_allclose(recording(LISTS[kind]).blocks[0].intervals_ms, RR)


def test_a_unit_may_be_any_fraction_of_a_second(recording):
    ticks = np.round(RR * 0.256)
    listed = recording("time [s],RR_interval [s/256]\n" + lines(ENDS_S, ticks)).blocks[0].intervals_ms
    assert_allclose(listed, ticks / 0.256)


@pytest.mark.parametrize(
    ("name", "values"), [("Breathing", RR), ("Breath interval test", RR), ("EDA test", RR / 1000)]
)
def test_a_name_is_no_title(recording, name, values):
    with pytest.raises(StudyError):
        recording(f"{name}\n" + lines(values))


def test_only_a_rival_column_is_worth_a_warning(recording):
    assert not recording("rr,rr_quality\n" + lines(RR, RR * 0 + 1)).warnings
    assert "rr_clean" in recording("rr,rr_clean\n" + lines(RR, RR)).warnings[0]


def test_a_racing_heart_is_read_with_a_warning_and_a_drift_in_microsiemens_is_refused(recording):
    ramp = np.round(np.linspace(800, 400, 900) + np.random.default_rng(0).normal(0, 2, 900))
    contents = recording(lines(ramp))
    assert_allclose(contents.blocks[0].intervals_ms, ramp)
    assert "smoother than most hearts" in contents.warnings[0]
    with pytest.raises(StudyError, match="`kind`"):
        recording(lines(ramp / 1000))


def test_minutes_of_wide_even_swings_are_no_list(recording):
    breathing = 512 + 100 * np.sin(np.arange(1200) * 0.39) + np.random.default_rng(0).normal(0, 2, 1200)
    with pytest.raises(StudyError, match="`kind`"):
        recording(lines(breathing.round()))


@pytest.mark.parametrize("title", ["Test 1.50", 'Export\n""'])
def test_a_title_above_a_header_of_comments_is_no_sample(recording, title):
    text = f"{title}\n# Sampling Rate (Hz):= 100.00\n# Labels:= ECG\n" + lines(WAVE)
    assert_allclose(recording(text).blocks[0].channels[0].samples[:], WAVE, atol=1e-6)


@pytest.mark.parametrize(
    ("header", "rate_hz", "number"),
    [
        ('"Latest: Time (s)","Latest: Flow (L/s)","Latest: Volume (L)"', None, "2"),
        ("timer,Flow,Volume", 100, "2"),
        ("# Sampling rate: 100 Hz\nAika,Flow,Volume", None, "2"),
        ("time,Flow,Volume", 100, "1"),
    ],
)
def test_a_number_picks_the_column_that_it_picked_in_the_first_release(recording, header, rate_hz, number):
    (block,) = recording(f"{header}\n" + lines(np.arange(600) / 100, WAVE, -WAVE), rate_hz).blocks
    assert choose_channel(block, "resp", number).name.startswith("Flow")
    assert choose_channel(block, "resp", str(int(number) + 1)).name.startswith("Volume")


def test_a_unit_picks_the_column_that_it_named_in_the_first_release(recording):
    header = "Stamp,Accel_X,ECG_LL,ECG_LA,Battery\nms,m/(s^2),mV,mV,V\n"
    (block,) = recording(header + lines(np.arange(600) * 4, *[WAVE] * 4)).blocks
    found = [choose_channel(block, "ecg", name).name for name in ("m/(s^2)", "mV", "mV (3)")]
    assert (found, block.channels[0].unit) == (["Accel_X", "ECG_LL", "ECG_LA"], "m/(s^2)")
    with pytest.raises(StudyError, match="no channel 'V'"):
        choose_channel(block, "ecg", "V")


def test_a_stream_with_no_rate_does_not_renumber_the_others(recording):
    stamps_s = 50 + np.arange(600) / 100
    (block,) = recording(
        files.xdf([("ECG", "", 0, stamps_s, WAVE), ("Belt", "", 100, stamps_s, WAVE)])
    ).blocks
    assert [choose_channel(block, "resp", number).name for number in "12"] == ["Belt", "ECG"]


@pytest.mark.parametrize(("opened", "expected_s"), [("10:00:13", 12.25), ("10:20:00", None)])
def test_two_xdf_files_share_a_clock_if_their_dates_bear_it_out(recording, opened, expected_s):
    def clock(start_s, time):
        stream = ("ECG", "", 100, start_s + np.arange(600) / 100, WAVE)
        return (
            recording(files.xdf([stream], f"<datetime>2026-03-04T{time}+0100</datetime>"))
            .blocks[0]
            .stream_clock
        )

    assert clock(500, "10:00:00").seconds_until(clock(512.25, opened)) == pytest.approx(expected_s)
