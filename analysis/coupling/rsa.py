"""Respiratory sinus arrhythmia: the peak-to-valley swing of the NN intervals in each breath.

Source: Yang's thesis on RSA in Chan meditation (National Chiao Tung University). Departure: each
breath gives exactly one maximum and one minimum. The thesis averages every local peak in the window, which
counts beat-to-beat noise as swings when breathing is slow.
"""

import numpy as np

from analysis.coupling.cycles import CycleCount
from analysis.coupling.session import Paired, all_missing
from analysis.results import MethodResult, SessionSignals, Value, Windows
from analysis.settings import Settings
from analysis.signals import FloatArray, Intervals, NoSignalError


def measure_rsa(session: SessionSignals, settings: Settings) -> MethodResult:
    """Return RSA over windows of a few breaths, each with its heart rate and breathing rate."""
    try:
        paired = Paired.of(session)
    except NoSignalError as error:
        return all_missing("rsa", str(error))
    size = settings.rsa.window_breaths
    if len(paired.cycles) < size:
        reason = f"the session is too short: {len(paired.cycles)} complete breaths, and a window takes {size}"
        return all_missing("rsa", reason)

    cycles = paired.cycles[_has_nn_throughout(paired.cycles, paired.nn)]
    run = np.concatenate([[0], np.cumsum(~cycles.follows_on())])
    first = np.arange(len(cycles) - size + 1)
    first = first[run[first] == run[first + size - 1]]
    if not len(first):
        return all_missing("rsa", f"no {size} breaths in a row have usable heartbeats throughout")

    start_s, end_s = cycles.start_s[first], cycles.end_s[first + size - 1]
    length_s = end_s - start_s
    swing_ms, area = (
        np.convolve(per_breath, np.ones(size), "valid")[first]
        for per_breath in _per_breath(cycles, paired.nn)
    )
    series = {
        "rsa": 100 * (swing_ms / size) / (area / length_s),
        "rsa_ms": swing_ms / size,
        "rsa_heart_rate": 60 * CycleCount(paired.nn).between(start_s, end_s) / length_s,
        "rsa_breathing_rate": 60 * size / length_s,
    }
    note = paired.usable_note(settings.quality)
    return MethodResult(
        {key: Value(float(series[key].mean()), note) for key in ("rsa", "rsa_ms")},
        {key: Windows(start_s, end_s, value) for key, value in series.items()},
    )


def _has_nn_throughout(cycles: Intervals, nn: Intervals) -> np.ndarray:
    """Whether each breath lies between two points of one unbroken NN series."""
    run = np.concatenate([[0], np.cumsum(~nn.follows_on())])
    before = np.searchsorted(nn.end_s, cycles.start_s, side="right") - 1
    after = np.searchsorted(nn.end_s, cycles.end_s, side="left")
    inside = (before >= 0) & (after < len(nn))
    return inside & (run.take(before, mode="clip") == run.take(after, mode="clip"))


def _per_breath(cycles: Intervals, nn: Intervals) -> tuple[FloatArray, FloatArray]:
    """Return each breath's swing in ms, and its area in ms·s, of the linearly interpolated NN series.

    Straight lines have their extremes at their corners, so the beats and the breaths' bounds are enough.
    """
    corner_s = np.unique(np.concatenate([nn.end_s, cycles.start_s, cycles.end_s]))
    nn_ms = np.interp(corner_s, nn.end_s, nn.length_ms)
    first, last = np.searchsorted(corner_s, cycles.start_s), np.searchsorted(corner_s, cycles.end_s)
    bounds = np.column_stack([first, last]).ravel()
    highest = np.maximum(np.maximum.reduceat(nn_ms, bounds)[::2], nn_ms[last])
    lowest = np.minimum(np.minimum.reduceat(nn_ms, bounds)[::2], nn_ms[last])
    area = np.concatenate([[0], np.cumsum(np.diff(corner_s) * (nn_ms[1:] + nn_ms[:-1]) / 2)])
    return highest - lowest, area[last] - area[first]
