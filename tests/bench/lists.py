"""What becomes of bare columns of numbers, and of lists that have lost packets."""

from collections import Counter, defaultdict

import numpy as np
from scipy.interpolate import CubicSpline

from analysis.beats.detect import detect_beats
from analysis.settings import BeatSettings
from analysis.signals import Signal
from study.readers.recordings.channels import choose_channel
from study.readers.recordings.lists.evidence import Doubt, weigh_shape
from study.readers.recordings.lists.stamps import compare
from study.readers.recordings.reading import read_recording
from tests.bench.accuracy import DATA
from tests.bench.measuring import print_table

RECORDS = ("marsh/*.edf", "fantasia/*.hea", "capnobase/*.edf", "bidmc/*.hea", "mitdb/*.hea", "qtdb/*.hea")
SIGNALS = {
    "ECG, 4 s at 125 Hz": ("ecg", 4, 125),
    "ECG, 30 s at 250 Hz": ("ecg", 30, 250),
    "Pulse wave, 60 s at 25 Hz": ("pulse", 60, 25),
    "Breathing, 2 min at 4 Hz": ("resp", 120, 4),
    "Breathing, 2 min at 10 Hz": ("resp", 120, 10),
}


def _gather(scratch, rng):
    """Return lists in ms by their set, and stretches of signal scaled to the size of intervals."""
    beats, series = defaultdict(list), defaultdict(list)
    for path in sorted(DATA.glob("meditation/*.txt")):
        beats["meditation"].append(read_recording(path, scratch).blocks[0].intervals_ms)
    for path in (path for pattern in RECORDS for path in sorted(DATA.glob(pattern))):
        (block,) = read_recording(path, scratch).blocks
        ecg = choose_channel(block, "ecg", None) or block.channels[0]
        found = detect_beats(Signal(ecg.samples[: int(900 * ecg.rate_hz)], ecg.rate_hz), BeatSettings())
        beats[path.parent.name].append(np.round(np.diff(found.time_s) * 1000))
        for name, (kind, length_s, rate_hz) in SIGNALS.items():
            if channel := choose_channel(block, kind, None):
                at = (200 + np.arange(length_s * rate_hz) / rate_hz) * channel.rate_hz
                samples = np.nan_to_num(channel.samples[: int(at[-1]) + 2])
                values = np.interp(at, np.arange(len(samples)), samples)
                scaled = rng.uniform(500, 1000) + 60 * (values - values.mean()) / (values.std() or 1)
                series[name].append(np.round(scaled + rng.normal(0, 0.5, len(at))))
    return beats, series


def _verdict(values, unit_s):
    try:
        return "warned" if weigh_shape("", values, unit_s, is_named=False) else "noted"
    except Doubt:
        return "refused"


def _losses(listed, rate, rng):
    """Send 330 beats once a second, with up to 80 ms of jitter, and lose five packets."""
    intervals_s = np.round(listed[:330] * 60_000 / rate / listed[:330].mean()) / 1000
    numbers = np.ceil(np.cumsum(intervals_s) + rng.random()).astype(int)
    stamps_s = (np.arange(numbers[-1] + 1) + rng.uniform(0, 0.08, numbers[-1] + 1))[numbers]
    kept = np.flatnonzero(~np.isin(numbers, rng.choice(np.unique(numbers)[5:-5], 5, replace=False)))
    true, stamped = set(np.flatnonzero(np.diff(kept) > 1) + 1), compare(stamps_s[kept], intervals_s[kept])
    found = set(stamped.before)
    return 1, len(true), len(true - found), len(found - true), found != true and not stamped.doubts


def lists(scratch):
    rng = np.random.default_rng(0)
    beats, series = _gather(scratch, rng)
    whole, healthy = [x for own in beats.values() for x in own], beats["meditation"] + beats["marsh"]
    real = {"Real lists": whole}
    for count in (150, 400):
        starts = [(x, at) for x in whole for at in range(37, min(len(x) - count, 3000), count)]
        real[f"Their stretches of {count} beats"] = [x[at : at + count] for x, at in starts]
    for listed in healthy:
        ends_s = np.cumsum(listed[-400:]) / 1000
        for rate_hz in (1, 2, 4):
            grid_s = np.arange(ends_s[0], ends_s[-1], 1 / rate_hz)
            series[f"Tachogram at {rate_hz} Hz"] += [
                CubicSpline(ends_s, listed[-400:])(grid_s).round(1),
                np.interp(grid_s, ends_s, listed[-400:]).round(1),
            ]
    rows = []
    for name, own in {**real, **series}.items():
        counts = Counter(_verdict(x / scale, scale / 1000) for x in own for scale in (1, 1000))
        rows.append([name, counts.total(), *(counts[key] for key in ("refused", "warned", "noted"))])
    print_table(["Bare column, in ms and in s", "Files", "Refused", "Warning", "Note only"], rows)
    rows = [
        [rate, *np.sum([_losses(x, rate, rng) for x in healthy for _ in range(3)], axis=0)]
        for rate in (50, 58, 60, 62, 75)
    ]
    print_table(["Beats a minute", "Lists", "Gaps", "Missed", "False", "Lists wrong with no warning"], rows)
