"""The synchrogram, and the degree to which beats are locked to breaths.

Source: Wu and Lo 2010 (Int J Cardiol 141:325). Departure: a beat has a degree only if its whole window
lies in the session, since a shorter window looks more locked by chance.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.coupling.locking import Alignment, Locking, Pair
from analysis.coupling.session import Paired, all_missing, divide, mean_value
from analysis.results import MethodResult, SessionSignals, Windows
from analysis.settings import Settings
from analysis.signals import TIME_TOLERANCE_S, FloatArray, Intervals, NoSignalError

_AS_RECORDED = np.zeros(1)
_LEAD_MARGIN = 1e-9
"""Perfect 4:1 locking is also perfect 8:1 locking. A higher ratio leads only by more than rounding error."""


@dataclass(frozen=True)
class Degree:
    """The best pair's degree at each beat."""

    time_s: FloatArray
    gamma_max: FloatArray
    """NaN at a beat with no whole, usable window."""
    pairs: tuple[Pair, ...]
    """The candidates, by rising ratio."""
    leader: NDArray[np.intp]
    """The best pair at each beat, as an index into `pairs`."""
    linked: NDArray[np.bool_]
    """For each beat but the last: it and the next have a degree, with no gap between them."""

    @property
    def covered_s(self) -> float:
        """The time that has a degree. With nothing excluded, it is the session less one window."""
        return float(np.diff(self.time_s)[self.linked].sum())


@dataclass(frozen=True)
class Synchrogram:
    """One session in detail, for figures. Arrays have a column per beat, and NaN where there is no value."""

    time_s: FloatArray
    psi: FloatArray
    """Row m − 1 is ψ_m, from 0 up to m."""
    pairs: tuple[Pair, ...]
    gamma: FloatArray
    """γ_nm, with a row for each of `pairs`."""
    gamma_max: FloatArray


def measure_degree(session: SessionSignals, settings: Settings) -> MethodResult:
    """Return the frequency ratio and the mean γ_max, with their one-minute means as windows."""
    try:
        paired = Paired.of(session)
    except NoSignalError as error:
        return all_missing("sync_degree", str(error))
    locking = Locking(paired, settings)
    degree = find_degree(locking)
    note = paired.usable_note(settings.quality)
    beats_per_breath = locking.heart.between(paired.cycles.start_s, paired.cycles.end_s)
    values = {
        "frequency_ratio": mean_value(beats_per_breath, "no breath has usable heartbeats throughout", note),
        "sync_degree": mean_value(degree.gamma_max, why_no_degree(paired, settings), note),
    }
    return MethodResult(values, _minute_means(degree, paired, settings))


def trace_synchrogram(session: SessionSignals, settings: Settings) -> Synchrogram:
    """Return the synchrogram for each m, the map of γ_nm, and γ_max.

    Raises:
        NoSignalError: if the session has no usable beats or breaths.
    """
    locking = Locking(Paired.of(session), settings)
    alignment = locking.align(_AS_RECORDED)
    # The count is 1 at the first end of inspiration, where the phase starts from 0.
    count = np.where(alignment.has_phase, alignment.breath_count - 1, np.nan)[:, 0]
    psi = np.array([count % m for m in range(1, settings.synchrogram.max_breaths + 1)])
    rows = {pair: _known(gamma, alignment) for pair, gamma in locking.degrees(alignment)}
    gamma = np.array(list(rows.values())).reshape(len(rows), len(count))
    return Synchrogram(locking.beat_s, psi, tuple(rows), gamma, np.fmax.reduce(gamma, initial=np.nan))


def find_degree(locking: Locking) -> Degree:
    """Return γ_max and the leading pair at each beat of the session as recorded."""
    alignment = locking.align(_AS_RECORDED)
    best = np.zeros(len(locking.beat_s))
    leader = np.zeros(best.shape, dtype=np.intp)
    pairs: list[Pair] = []
    for pair, gamma in locking.degrees(alignment):
        leader[gamma > best + _LEAD_MARGIN] = len(pairs)
        np.maximum(best, gamma, out=best)
        pairs.append(pair)
    return Degree(locking.beat_s, _known(best, alignment), tuple(pairs), leader, alignment.linked[:, 0])


def why_no_degree(paired: Paired, settings: Settings) -> str:
    """Return the reason why no beat has a degree."""
    window_s = settings.synchrogram.window_s
    if paired.duration_s < window_s + 2 * paired.nn.length_ms.max() / 1000:
        return (
            f"the session is too short: {paired.duration_s:.4g} s, "
            f"and each beat needs {window_s / 2:g} s on either side"
        )
    return paired.why_no_window(window_s, settings.quality)


def _known(gamma: FloatArray, alignment: Alignment) -> FloatArray:
    return np.where(alignment.has_window[:, 0], np.minimum(gamma, 1), np.nan)


def _minute_means(degree: Degree, paired: Paired, settings: Settings) -> dict[str, Windows]:
    """Average over spans that tile the time in which a beat can have a whole window."""
    half_s, span_s = settings.synchrogram.window_s / 2, settings.synchrogram.average_s
    needed_s = span_s * settings.quality.min_usable_percent / 100
    last_s = paired.end_s - half_s
    start_s = np.arange(paired.start_s + half_s, last_s - needed_s + TIME_TOLERANCE_S, span_s)
    end_s = np.minimum(start_s + span_s, last_s)

    covered_s = np.concatenate([[0], np.cumsum(np.diff(degree.time_s) * degree.linked)])
    span_covered_s = np.interp(end_s, degree.time_s, covered_s) - np.interp(start_s, degree.time_s, covered_s)
    known = np.isfinite(degree.gamma_max)
    heart_rate = _rate_per_minute(paired.nn, start_s, end_s)
    breathing_rate = _rate_per_minute(paired.cycles, start_s, end_s)
    means = {
        "sync_degree": _span_means(degree.time_s[known], degree.gamma_max[known], start_s, end_s),
        "sync_heart_rate": heart_rate,
        "sync_breathing_rate": breathing_rate,
        "frequency_ratio": heart_rate / breathing_rate,
    }
    counts = span_covered_s >= needed_s - TIME_TOLERANCE_S
    return {key: Windows(start_s, end_s, np.where(counts, mean, np.nan)) for key, mean in means.items()}


def _rate_per_minute(intervals: Intervals, start_s: FloatArray, end_s: FloatArray) -> FloatArray:
    middle_s = (intervals.start_s + intervals.end_s) / 2
    return 60_000 / _span_means(middle_s, intervals.length_ms, start_s, end_s)


def _span_means(time_s: FloatArray, values: FloatArray, start_s: FloatArray, end_s: FloatArray) -> FloatArray:
    first, stop = np.searchsorted(time_s, start_s), np.searchsorted(time_s, end_s)
    running = np.concatenate([[0], np.cumsum(values)])
    return divide(running[stop] - running[first], stop - first)
