"""Stamps that a computer gave on arrival: which time was really lost, and the even line behind the rest.

A packet can come late, but never early. A late one is followed by prompt ones, whereas a loss delays all that
come after it. So time is lost where the least delay rises, and by more than delays otherwise vary.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from analysis.signals import FloatArray, Samples
from study.readers.recordings.samples import Indices, Runs, Values, pieces, place_runs

_BEHIND, AHEAD = 30, 60
"""How many stamps on each side a loss is judged by."""
CATCHING_UP_S = 10.0
_FEWEST_PACKETS = 5
LONGEST_PACKET_S = 5.0
_BURST = 0.25
"""In packets, the usual step is less than this share of the mean step."""
_LEAST_LOSS_S = 0.1
_LEAST_LOSS_SAMPLES = 4
_ANCHORS_PER_S = 4
_WANDER = 0.003
"""A computer's clock may stray from the device's by this share of the recording, up to `_MOST_WANDER_S`."""
_MOST_WANDER_S = 2.0


def scatter(delay_s: FloatArray) -> float:
    """Return how far the delay usually falls. No loss can make it fall, so this is the stamps' own doing."""
    width = min(_BEHIND, len(delay_s))
    rows = delay_s[: len(delay_s) // width * width].reshape(-1, width)
    return float(np.median((np.maximum.accumulate(rows, axis=1) - rows).max(axis=1)))


def lost_time(
    times_s: FloatArray, delay_s: FloatArray, suspects: Indices, spread_s: float, least_s: float
) -> tuple[Indices, FloatArray]:
    """Return those of the suspect stamps that follow a loss, and the length of each loss.

    `delay_s` is each stamp less the time that the data up to it account for. Without a loss it keeps
    within `spread_s`.
    """
    found = [0]
    ordered = np.maximum.accumulate(times_s)
    for at, following in zip(suspects.tolist(), [*suspects[1:].tolist(), len(delay_s)], strict=False):
        before = delay_s[max(found[-1], at - _BEHIND) : at]
        if delay_s[at : min(following, at + _BEHIND)].max() - before.min() > max(spread_s, least_s):
            stop = max(at + AHEAD, int(np.searchsorted(ordered, ordered[at] + CATCHING_UP_S)))
            if delay_s[at:stop].min() - np.sort(before)[int(0.3 * len(before))] > least_s / 2:
                found.append(at)
    runs = np.split(delay_s, found[1:])
    lengths_s = [_middle(later[:_BEHIND]) - _middle(earlier[-_BEHIND:]) for earlier, later in pairwise(runs)]
    return np.array(found[1:], dtype=np.int64), np.maximum(np.array(lengths_s), least_s)


def _middle(values: FloatArray) -> float:
    return float(np.sort(values)[(len(values) - 1) // 2])


def mean_step(steps: Values) -> float:
    """Return the mean of the steps, with the few that may be pauses cut down."""
    return float(np.minimum(steps, np.sort(steps)[-min(_FEWEST_PACKETS, len(steps))]).mean())


def comes_in_packets(steps: Values) -> bool:
    """Whether the stamps come in bunches, with most of the time between the bunches."""
    return len(steps) > 4 * _FEWEST_PACKETS and bool(np.median(steps) < _BURST * mean_step(steps))


@dataclass(frozen=True)
class Line:
    """Evenly spaced samples, with gaps."""

    rate_hz: float
    runs: Runs
    first_s: float
    """When the first sample was taken, by the stamps' clock."""
    stray_s: float
    """How far nine in ten of the stamps that count lie from the line."""
    is_even: bool


def fit_line(
    stamps: Samples, unit_s: float, in_packets: bool, nominal_hz: float | None = None
) -> Line | None:
    """Return the line that the stamps follow. Rows may lack a stamp. None if there are too few to say."""
    rows, times_s, resumes = _anchors(stamps, unit_s, in_packets)
    if len(rows) < 3 or not np.isfinite(times_s).all():
        return None
    origin_s, counts = times_s[0], np.diff(rows)
    times_s = times_s - origin_s
    steps_s, packet = np.diff(times_s), float(np.median(counts))
    lag = max(min(len(rows) // 8, 8), 1)
    period_s = float(np.quantile((times_s[lag:] - times_s[:-lag]) / (rows[lag:] - rows[:-lag]), 0.3))
    if not 1e-7 < period_s < 1e5 or (in_packets and packet * period_s > LONGEST_PACKET_S):
        return None
    for _ in range(3):
        delay_s = times_s - rows * period_s
        least_s = max(_LEAST_LOSS_S, _LEAST_LOSS_SAMPLES * period_s)
        least_s = max(least_s / 2, 0.5 * packet * period_s) if in_packets else least_s
        suspects = np.flatnonzero(steps_s - counts * period_s > least_s) + 1
        after, lost_s = lost_time(times_s, delay_s, suspects, 1.5 * scatter(delay_s), least_s)
        run = np.searchsorted(after, np.arange(len(rows)), side="right")
        period_s, stray_s, error_s = _slope(rows, times_s, run, period_s)
        if not 1e-7 < period_s < 1e5:
            return None
    recorded_s = len(stamps) * period_s
    rate_hz = _plainest(
        1 / period_s, max(max(2 * stray_s, period_s / 2) / recorded_s, 3 * error_s / period_s), nominal_hz
    )
    lost = lost_s * rate_hz
    if np.mean(counts == packet) > 0.8:  # Packets of one size are lost whole.
        whole = np.rint(lost / packet) * packet
        lost = np.where(np.abs(lost - whole) < max(stray_s * rate_hz, 1), whole, lost)
    stored_at = np.concatenate([[0], resumes[after - 1]])
    runs = place_runs(stored_at, stored_at + np.concatenate([[0], np.cumsum(lost)]))
    first_s = origin_s + np.quantile((times_s - rows / rate_hz)[run == 0][:AHEAD], 0.1)
    allowed_s = _LEAST_LOSS_S + min(_WANDER * recorded_s, _MOST_WANDER_S) + in_packets * packet * period_s
    return Line(rate_hz, runs, float(first_s), stray_s, stray_s <= allowed_s and len(after) < len(rows) / 3)


def _anchors(stamps: Samples, unit_s: float, in_packets: bool) -> tuple[Indices, FloatArray, Indices]:
    """Return the rows whose stamps count, their times, and the row at which a loss after each would end."""
    found, times = [], []
    is_sparse = bool(np.isnan(stamps[:2]).any())
    for start, values in pieces(stamps):
        steps = np.diff(values, append=stamps[start + len(values) : start + len(values) + 1])
        if is_sparse or not len(steps):
            keep = np.flatnonzero(np.isfinite(values))
        else:
            # A packet's stamp tells when its last sample was taken.
            usual = mean_step(steps)
            every = max(int(1 / max(usual * unit_s * _ANCHORS_PER_S, 1e-6)), 1)
            regular = np.zeros(0, dtype=np.int64) if in_packets else np.arange(0, len(values), every)
            keep = np.union1d(np.flatnonzero(steps > 1.5 * usual), regular)
        found.append(start + keep)
        times.append(values[keep] * unit_s)
    rows = np.concatenate(found)
    resumes = rows[1:] if is_sparse and len(rows) and rows[0] == 0 else rows[:-1] + 1
    return rows, np.concatenate(times).astype(np.float64), resumes


def _slope(rows: Indices, times_s: FloatArray, run: Indices, period_s: float) -> tuple[float, float, float]:
    """Fit one slope to all runs, again without the latest stamps. Return it, the stray, and its error."""
    used: NDArray[np.bool_] = np.ones(len(rows), dtype=bool)
    for _ in range(3):
        sizes = np.maximum(np.bincount(run, used), 1)
        x, y = (each - (np.bincount(run, each * used) / sizes)[run] for each in (rows, times_s))
        if x[used].any():
            period_s = float(x[used] @ y[used] / (x[used] @ x[used]))
        stray_s = np.abs(y - period_s * x)
        used = stray_s <= 4 * np.median(stray_s) + 1e-9
    error_s = math.sqrt(np.mean(stray_s[used] ** 2) / max(x[used] @ x[used], 1))
    return period_s, float(np.quantile(stray_s, 0.9)), error_s


def _plainest(rate_hz: float, tolerance: float, nominal_hz: float | None) -> float:
    """Return the stated rate, or a whole one, if the stamps cannot tell it from the measured one."""
    for plain in (nominal_hz, round(rate_hz)):
        if plain and math.isclose(plain, rate_hz, rel_tol=min(tolerance, 0.02)):
            return float(plain)
    return rate_hz
