"""The degree γ_nm of n:m locking at every beat, for the breathing as recorded or shifted.

After Wu and Lo 2010 (Int J Cardiol 141:325, appendix A). With the breathing phase counted in
cycles c, their exp(iΨ_nm) is exp(2πi·c·n/m), so each pair needs one product and one running sum.

Departure: the range of candidate ratios comes from the running median of the beats per breath, and not
from the instantaneous ratio, which one missed or doubled breath would widen.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, floor, gcd, sqrt

import numpy as np
from numpy.typing import NDArray

from analysis.coupling.cycles import NO_RUN, CycleCount
from analysis.coupling.session import Paired
from analysis.coupling.window_sums import WindowSums
from analysis.settings import Settings
from analysis.signals import TIME_TOLERANCE_S, FloatArray

Pair = tuple[int, int]
"""n beats to m breaths."""

_MEDIAN_BREATHS = 5
"""A false breath makes two short cycles, and five is the shortest median that outvotes two."""
_RATIO_MARGIN = 0.05
"""Beats per breath. Locked rhythms sit on their ratio, so rounding or jitter must not leave it outside."""
_GROUP_BEATS = 9
"""Surrogates are first tried at the middle of so many beats. Most lie too far below the threshold there."""


@dataclass(frozen=True)
class Alignment:
    """The beats against the breathing. Arrays have a row per beat and a column per shift."""

    breath_count: FloatArray
    """The breathing phase in cycles."""
    has_phase: NDArray[np.bool_]
    has_window: NDArray[np.bool_]
    """The beat has a phase, and its window is whole and usable enough."""
    linked: NDArray[np.bool_]
    """For each beat but the last: it and the next have windows, with no gap between them."""
    ratio_range: FloatArray
    """The least and greatest candidate ratio, as two rows."""


class Locking:
    """One session's beats, ready to be compared with its breathing at any shift."""

    def __init__(self, paired: Paired, settings: Settings) -> None:
        self.paired = paired
        self.heart = CycleCount(paired.nn)
        self.beat_s = self.heart.event_s
        self._breathing = CycleCount(paired.cycles)
        self._max_m = settings.synchrogram.max_breaths
        self._half_s = half_s = settings.synchrogram.window_s / 2
        edges_s = np.array([self.beat_s - half_s, self.beat_s + half_s])
        self._windows = WindowSums(*np.searchsorted(self.beat_s, edges_s))
        self._edge_beats = np.interp(edges_s, self.beat_s, np.arange(len(self.beat_s)))
        self._whole = (self.beat_s - half_s >= paired.start_s - TIME_TOLERANCE_S) & (
            self.beat_s + half_s <= paired.end_s + TIME_TOLERANCE_S
        )
        self._follows_on = np.diff(self.heart.event_run) == 0
        self._usable_share = settings.quality.min_usable_percent / 100

    def align(self, shift_s: FloatArray) -> Alignment:
        """Delay the breathing circularly by each shift. A shift of 0 is the session as recorded."""
        breathing_s = self._wrap(self.beat_s - shift_s[:, None])
        count, run = self._breathing.at(breathing_s)
        count, run = count.T.copy(), run.T.copy()
        has_phase = run != NO_RUN
        unbroken = self._follows_on[:, None] & has_phase[1:] & (run[1:] == run[:-1])
        off_seam = np.abs(self.beat_s[:, None] - self.paired.start_s - shift_s) >= self._half_s
        has_window = has_phase & self._whole[:, None] & (off_seam | (shift_s == 0)) & self._usable(unbroken)
        ratio_range = self._ratio_ranges(self._beats_per_breath(shift_s))
        has_window &= np.isfinite(ratio_range[0])
        return Alignment(
            count, has_phase, has_window, unbroken & has_window[1:] & has_window[:-1], ratio_range
        )

    def degrees(self, alignment: Alignment) -> Iterator[tuple[Pair, FloatArray]]:
        """Yield each candidate pair, by rising ratio, with its γ at each beat of an alignment of one shift.

        γ means nothing for a beat with no window.
        """
        weight = 1 / np.maximum(self._beats_with_phase(alignment), 1, dtype=np.float64)
        for pair, running in self._running_sums(alignment, np.float64):
            yield pair, (np.abs(self._windows.sums(running)) * weight)[:, 0] ** 2

    def exceeds(self, alignment: Alignment, threshold: float) -> NDArray[np.bool_]:
        """Whether γ_max is above the threshold, at each beat and shift.

        A beat that enters or leaves a window moves its sum by 1 at most. So the sum at the middle of a group
        of beats tells whether any of them can reach the threshold, and only such groups are worked out.
        """
        windows, count = self._windows, len(self.beat_s)
        groups = np.minimum(np.arange(_GROUP_BEATS)[:, None] + np.arange(0, count, _GROUP_BEATS), count - 1)
        middles = groups[_GROUP_BEATS // 2]
        limit = np.where(alignment.has_window, sqrt(threshold) * self._beats_with_phase(alignment), np.inf)
        slack = windows.differing_rows(groups, middles)[..., None].astype(np.float32)
        least = (limit.take(groups, axis=0) - slack).min(axis=0)
        low, high = alignment.ratio_range
        above = np.zeros(limit.shape, dtype=bool)
        for (n, m), running in self._running_sums(alignment, np.float32):
            group, shift = np.divmod(np.flatnonzero(np.abs(windows.sums(running, middles)) > least), len(low))
            is_candidate = ((low <= n / m) & (n / m <= high))[shift]
            if not is_candidate.any():
                continue
            beats, shift = groups.take(group[is_candidate], axis=1), shift[is_candidate]
            place = beats * len(low) + shift
            above.put(place[np.abs(windows.sums_at(running, beats, shift)) > limit.take(place)], True)
        return above

    def _beats_with_phase(self, alignment: Alignment) -> NDArray[np.float32]:
        windows = self._windows
        return windows.sums(windows.running(windows.deal(alignment.has_phase.astype(np.float32))))

    def _running_sums(
        self, alignment: Alignment, real: type[np.floating]
    ) -> Iterator[tuple[Pair, np.ndarray]]:
        """Yield each pair that is a candidate at any shift, with the running sum of its exp(iΨ)."""
        low, high = alignment.ratio_range
        if np.isnan(low).all():
            return
        has_phase, count = map(self._windows.deal, (alignment.has_phase, alignment.breath_count))
        # exp(2πi·c·n/m) is the n-th power of one root for each m, and a product is far quicker than a sine.
        roots = {m: _phasors(count / m, real) for m in range(2, max(self._max_m, 2) + 1)}
        one_turn = roots[2] * roots[2]
        # Pairs whose ratios differ by a whole number differ by whole turns per breath.
        latest: dict[Pair, np.ndarray] = {}
        for n, m in candidate_pairs(np.nanmin(low), np.nanmax(high), self._max_m):
            factors = [one_turn]
            if (n % m, m) not in latest:
                latest[n % m, m] = has_phase.astype(one_turn.dtype)
                factors = [one_turn] * (n // m) + [roots[m] for _ in range(n % m)]
            for factor in factors:
                latest[n % m, m] *= factor
            yield (n, m), self._windows.running(latest[n % m, m])

    def _usable(self, unbroken: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether enough of each beat's window lies in intervals that are usable in both signals."""
        step_s, needed_s = np.diff(self.beat_s), self._usable_share * 2 * self._half_s - TIME_TOLERANCE_S
        usable_s = np.zeros((len(self.beat_s), unbroken.shape[1]))
        np.cumsum(unbroken * step_s[:, None], axis=0, out=usable_s[1:])
        below = np.minimum(self._edge_beats.astype(np.intp), len(step_s) - 1)
        part_s = (self._edge_beats - below) * step_s[below]
        before_s, after_s = usable_s.take(below, axis=0) + unbroken.take(below, axis=0) * part_s[..., None]
        return after_s - before_s >= needed_s

    def _wrap(self, time_s: FloatArray) -> FloatArray:
        """Bring times that lie less than one session outside it back in from the other end, in place."""
        time_s[time_s < self.paired.start_s - TIME_TOLERANCE_S] += self.paired.duration_s
        time_s[time_s > self.paired.end_s + TIME_TOLERANCE_S] -= self.paired.duration_s
        return time_s

    def _beats_per_breath(self, shift_s: FloatArray) -> FloatArray:
        cycles = self.paired.cycles
        start_s = self._wrap(cycles.start_s + shift_s[:, None])
        return self.heart.between(start_s, start_s + (cycles.end_s - cycles.start_s))

    def _ratio_ranges(self, beats_per_breath: FloatArray) -> FloatArray:
        """Return each row's range of candidate ratios. If it would hold no pair, it is the nearest alone."""
        known = np.isfinite(beats_per_breath)
        ratio, counts = beats_per_breath[known], known.sum(axis=1)
        medians = _medians_of_five(ratio)
        low, high = np.full((2, len(counts)), np.nan)
        for row, (count, stop) in enumerate(zip(counts.tolist(), np.cumsum(counts).tolist(), strict=True)):
            if count >= _MEDIAN_BREATHS:
                typical = medians[stop - count : stop - _MEDIAN_BREATHS + 1]
                low[row], high[row] = typical.min(), typical.max()
            elif count:
                low[row] = high[row] = np.median(ratio[stop - count : stop])
        low, high = low - _RATIO_MARGIN, high + _RATIO_MARGIN
        middle, m = (low + high) / 2, np.arange(1, self._max_m + 1)[:, None]
        closest = np.maximum(np.rint(middle * m), 1) / m
        nearest = closest[np.abs(closest - middle).argmin(axis=0), np.arange(len(counts))]
        return np.array([np.minimum(low, nearest), np.maximum(high, nearest)])


def candidate_pairs(low: float, high: float, max_m: int) -> list[Pair]:
    """Return the reduced fractions n/m from `low` to `high`, both included, by rising ratio."""
    pairs = [
        (n, m)
        for m in range(1, max_m + 1)
        for n in range(max(floor(low * m), 1), ceil(high * m) + 1)
        if gcd(n, m) == 1 and low <= n / m <= high
    ]
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])


def _medians_of_five(values: FloatArray) -> FloatArray:
    """Return the median of every five values in a row, ten times as quickly as a rank filter."""
    low, high = np.minimum(values[:-1], values[1:]), np.maximum(values[:-1], values[1:])
    # The least and the greatest of the first four cannot be the median.
    one, other = np.maximum(low[:-3], low[2:-1]), np.minimum(high[:-3], high[2:-1])
    return np.clip(values[4:], np.minimum(one, other), np.maximum(one, other))


def _phasors(turns: FloatArray, real: type[np.floating]) -> np.ndarray:
    """Return exp(2πi·turns). Whole turns are dropped first, so that single precision is enough."""
    angle = np.rint(turns)
    angle = np.subtract(turns, angle, out=angle).astype(real, copy=False)
    angle *= 2 * np.pi
    phasors = np.empty(angle.shape, dtype=np.result_type(real, np.complex64))
    np.cos(angle, out=phasors.real)
    np.sin(angle, out=phasors.imag)
    return phasors
