"""Lists of heartbeats as straps and their apps write them, and what only looks like one."""

from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

from study.errors import StudyError
from study.readers.recordings.inspection import describe, shape_note
from tests.study.readers.files import lines
from tests.study.readers.recordings import simulated
from tests.study.readers.recordings.simulated import START, iso, unix_ms

RR = simulated.heart(np.random.default_rng(1)).astype(int)
ENDS_S = np.cumsum(RR) / 1000
QUARTERS_S = np.arange(1, ENDS_S[-1], 0.25)
NUMBERS, STAMPS_S = simulated.packets(np.random.default_rng(1), RR)
HELD = [RR[number == NUMBERS].tolist() for number in np.unique(NUMBERS)]
PACKETS = iso(np.unique(STAMPS_S))


def per_packet(header, write):
    return f"timestamp,hr,{header}\n" + lines(PACKETS, [70] * len(HELD), map(write, HELD))


SAME = {
    "two columns": per_packet("rr_1,rr_2", lambda held: ",".join(map(str, [*held, ""][:2]))),
    "columns filled with 0": per_packet("RR1,RR2,RR3", lambda held: ",".join(map(str, [*held, 0, 0][:3]))),
    "further cells": per_packet("rr", lambda held: ",".join(map(str, held))),
    "a list in a cell": per_packet("rr", lambda held: f'"{held}"'),
    **{
        f"{mark!r} in a cell": per_packet("rr", lambda held, mark=mark: f'"{mark.join(map(str, held))}"')
        for mark in (",", ";", " ", "|")
    },
    "a row for each": "Timestamp,RR-interval\n" + lines(unix_ms(STAMPS_S), RR),
    "after QT": "Beat,QT interval (ms),RR interval (ms)\n" + lines(range(300), RR // 2, RR),
    "beside a breathing interval": "Breath interval,IBI\n" + lines(RR * 2, RR),
    "Movesense": "Average,RRData\n" + lines(np.round(60_000 / RR, 3), RR),
    "Movesense, two in a row": "average,rrData\n"
    + lines([70.5] * len(HELD), (str(each)[1:-1] for each in HELD)),
    "a wrong unit of time": "time (s),RR\n" + lines(np.cumsum(RR), RR),
    "no header": lines(unix_ms(STAMPS_S), RR),
    "named for its session": "RR slow breathing\n" + lines(RR),
    "microseconds": "IBI (µs)\n" + lines(RR * 1000),
    "time under another name": "Aika;RR\n" + lines(ENDS_S, RR, separator=";"),
    "beside a distance": "distance,RR\n" + lines(np.arange(300) ** 2, RR),
    "decimal commas": "hr;RR\n" + lines([70] * 300, (f"{each},000" for each in RR), separator=";"),
}


@pytest.mark.parametrize("kind", SAME)
def test_every_interval_is_read_and_nothing_else(recording, kind):
    contents = recording(SAME[kind])
    assert_allclose(contents.blocks[0].intervals_ms, RR)
    assert not contents.warnings and not contents.blocks[0].optical


def test_a_second_whole_list_is_named_and_not_mixed_in(recording):
    contents = recording("RR1,RR2\n" + lines(RR, RR[::-1]))
    assert_allclose(contents.blocks[0].intervals_ms, RR)
    assert "from 'RR1', not 'RR2'" in contents.warnings[0]


@pytest.mark.parametrize("header", ["RR (1/1024 s)", "rr"])
def test_ticks_are_told_by_the_header_or_by_the_stamps(recording, header):
    (block,) = recording(f"timestamp,{header}\n" + lines(iso(ENDS_S), np.round(RR * 1.024))).blocks
    assert_allclose(block.intervals_ms, RR, atol=0.5)
    assert abs(block.started - START) < timedelta(milliseconds=20)


def test_lost_packets_are_gaps(recording):
    kept = ~np.isin(NUMBERS, [20, 33, 70, 71, 72, 150, 200])
    contents = recording("Timestamp,RR-interval\n" + lines(unix_ms(STAMPS_S[kept]), RR[kept]))
    (block,) = contents.blocks
    assert simulated.rmssd(block.intervals_ms) == pytest.approx(simulated.rmssd(np.where(kept, RR, -RR)))
    assert len(block.gaps_s) == 5 and "5 places where beats are missing" in contents.warnings[0]
    assert block.duration_s == pytest.approx(ENDS_S[-1], abs=0.5)
    assert block.utc and abs(block.started - START) < timedelta(seconds=0.3)


@pytest.mark.parametrize("mean_ms", [940, 975, 1010, 1100])
def test_a_lost_packet_is_told_from_one_with_no_beat_or_the_doubt_is_said(recording, mean_ms):
    rng, wrong = np.random.default_rng(mean_ms), 0
    for _ in range(8):
        listed = simulated.heart(rng, mean_ms=mean_ms)
        numbers, stamps_s = simulated.packets(rng, listed)
        kept = np.flatnonzero(~np.isin(numbers, rng.choice(numbers[9:-9], 5)))
        contents = recording("time,rr\n" + lines(stamps_s[kept].round(3), listed[kept]))
        (block,) = contents.blocks
        after_gaps = np.cumsum(block.intervals_ms > 0)[block.intervals_ms < 0]
        if np.array_equal(after_gaps, np.flatnonzero(np.diff(kept) > 1) + 1):
            assert block.duration_s == pytest.approx(listed.sum() / 1000, abs=0.1 * len(after_gaps))
        else:
            assert any("lost or had no beat" in each for each in contents.warnings)
            wrong += 1
    assert wrong <= 2


def test_a_list_that_only_its_shape_vouches_for_says_what_it_comes_to(recording):
    def note(text, **told):
        return shape_note([("a.txt", recording(text, **told).blocks[0])])

    assert f"a.txt, {RR.sum() / 1000:.0f} s at {60_000 / np.median(RR):.0f} a minute" in note(lines(RR))[0]
    assert note(lines(ENDS_S)) and note("x\n" + lines(RR))
    assert not (note("RR\n" + lines(RR)) or note(lines(ENDS_S, RR)) or note(lines(RR), kind="intervals"))


@pytest.mark.parametrize(
    ("values", "doubt"),
    [
        (np.round(60_000 / np.round(60_000 / RR)), "from heart rates"),
        (800 + 60 * np.sin(np.arange(480) * 0.4) + np.random.default_rng(0).normal(0, 4, 480), "signal"),
        (CubicSpline(ENDS_S, RR)(QUARTERS_S[::2]).round(1), "resampled"),
    ],
    ids=["whole heart rates", "breathing at 4 Hz", "a sine-like heart at 2 Hz"],
)
def test_what_a_heart_seldom_does_is_read_with_a_warning(recording, values, doubt):
    assert doubt in recording(lines(values)).warnings[0]


def test_a_heart_rate_is_refused_as_one(recording):
    with pytest.raises(StudyError, match="A heart rate is an average"):
        recording("HR\n" + lines(60_000 // RR))


@pytest.mark.parametrize("mean_ms", [500, 850, 1250])
def test_packets_that_only_came_late_leave_no_gap(recording, mean_ms):
    rng = np.random.default_rng(2)
    listed = simulated.heart(rng, mean_ms=mean_ms)
    _, stamps_s = simulated.packets(rng, listed)
    stamps_s[(stamps_s > 50) & (stamps_s < 56)] = 56
    assert_allclose(recording("time,rr\n" + lines(stamps_s.round(3), listed)).blocks[0].intervals_ms, listed)


def test_intervals_that_polar_marks_are_gaps_and_the_rest_are_pulses(recording):
    blocker = np.isin(np.arange(300), [0, 1, 50, 51, 52, 200]).astype(int)
    text = "Phone timestamp;PP-interval [ms];error estimate [ms];blocker;contact;contact;hr [bpm]\n" + lines(
        iso(ENDS_S), RR, [10] * 300, blocker, [1] * 300, [1] * 300, [70] * 300, separator=";"
    )
    contents = recording(text)
    assert_allclose(contents.blocks[0].intervals_ms, np.where(blocker, -RR, RR))
    found = describe(contents)
    assert [found[key] for key in ("intervals", "flagged", "gaps", "optical")] == [300, 6, 2, True]


SECONDS = np.arange(1, int(ENDS_S[-1]))
DOUBTFUL = {
    "resampled by splines": "RR\n" + lines(CubicSpline(ENDS_S, RR)(QUARTERS_S).round(1)),
    "resampled by lines": "RR\n" + lines(np.interp(QUARTERS_S, ENDS_S, RR).round(1)),
    "held": "RR\n" + lines(RR[np.searchsorted(ENDS_S, QUARTERS_S)]),
    "resampled, with times": "time,RR\n" + lines(QUARTERS_S, np.interp(QUARTERS_S, ENDS_S, RR).round()),
    "the latest of each second": "time,hr,RR\n"
    + lines(iso(SECONDS), [70] * len(SECONDS), RR[np.searchsorted(ENDS_S, SECONDS) - 1]),
    "held at 2 Hz": "RR\n" + lines(RR[np.searchsorted(ENDS_S, QUARTERS_S[::2])]),
    "headed by another unit": "mV\n" + lines(RR / 1000),
    "quick breaths": lines(np.round(2000 * np.exp(np.random.default_rng(0).normal(0, 0.15, 100)))),
    "named otherwise": "Reaction time (ms)\n" + lines(RR),
}


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_what_disagrees_is_refused_until_the_user_says(recording, kind):
    with pytest.raises(StudyError, match="`kind`"):
        recording(DOUBTFUL[kind])
    assert recording(DOUBTFUL[kind], kind="intervals").blocks[0].interval_count >= 100


@pytest.mark.parametrize("name", ["EDA (uS)", "value"])
def test_skin_conductance_is_a_signal(recording, name):
    rng = np.random.default_rng(3)
    values = np.round(0.85 + rng.normal(0, 0.015, 600), 3)
    (block,) = recording(
        f"timestamp,{name}\n" + lines(iso(np.arange(600) + rng.uniform(0, 0.02, 600)), values)
    ).blocks
    assert block.intervals_ms is None and block.channels[0].rate_hz == 1


BEAT_TIMES = {
    "s": (lines(ENDS_S), None, RR[0]),
    "ms": ("R peak (ms)\n" + lines(np.cumsum(RR)), None, RR[0]),
    "numbered": ("beat,time\n" + lines(range(300), ENDS_S), None, RR[0]),
    "with amplitudes": ("R peak time,amplitude\n" + lines(ENDS_S, RR[::-1] / 900), None, RR[0]),
    "labelled": (lines(ENDS_S, ["N"] * 300, separator=" "), None, RR[0]),
    "samples": ("R peak sample\n" + lines(np.cumsum(RR) * 2), 2000, RR[0]),
    "clock": (lines(iso(ENDS_S)), None, 0),
    "Unix ns": ("systolic_peak_timestamp\n" + lines(unix_ms(ENDS_S) * 10**6), None, 0),
}


@pytest.mark.parametrize("kind", BEAT_TIMES)
def test_beat_times_keep_their_times(recording, kind):
    text, rate_hz, lead_ms = BEAT_TIMES[kind]
    contents = recording(text, rate_hz)
    (block,) = contents.blocks
    assert_allclose(block.intervals_ms, [*([-lead_ms] if lead_ms else []), *RR[1:]], atol=1)
    assert describe(contents)["intervals"] == 299
    assert lead_ms or abs(block.started - START - timedelta(seconds=ENDS_S[0])) < timedelta(milliseconds=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines(np.cumsum(RR) // 2), "sample numbers"),
        (lines(ENDS_S * 5), "not at the pace of a heart"),
        (lines(np.arange(300) * 0.8), "even steps"),
        (lines([*ENDS_S[:99], ENDS_S[50], *ENDS_S[99:]]), "line 100: this beat is not later"),
        (lines([*ENDS_S[:99], "NaN", *ENDS_S[100:]]), "line 100: the beat's time is missing"),
    ],
    ids=["samples", "breaths", "a clock", "out of order", "missing"],
)
def test_other_rising_numbers_are_no_beat_times(recording, text, message):
    with pytest.raises(StudyError, match=message):
        recording(text)


def test_deep_and_even_breathing_is_read_with_a_warning(recording):
    beats = np.arange(400)
    listed = (
        900 + 80 * np.sin(0.57 * beats + 2 * np.sin(beats / 18)) + np.random.default_rng(0).normal(0, 3, 400)
    )
    contents = recording(lines(listed))
    assert_allclose(contents.blocks[0].intervals_ms, listed)
    assert "If it was resampled" in contents.warnings[0]


def test_a_breathing_rate_called_rr_does_not_hide_a_signal(recording):
    (block,) = recording("time,ch1,RR\n" + lines(np.arange(300) / 250, RR, [14] * 300)).blocks
    assert [each.name for each in block.channels] == ["ch1", "RR"]


def test_kind_settles_what_a_file_is(recording):
    assert_allclose(recording("RR\n" + lines(RR), 4, "signal").blocks[0].channels[0].samples[:], RR)
    timed = recording("time,amplitude\n" + lines(ENDS_S, RR), kind="Beat times")
    assert_allclose(timed.blocks[0].intervals_ms[1:], RR[1:])
    with pytest.raises(StudyError, match="intervals, beat-times or signal"):
        recording(lines(RR), kind="rr")
