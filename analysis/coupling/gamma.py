"""γ, the constancy of the phase difference between respiration and a mode of the heart rate, per window.

The decomposition often splits the breathing rhythm between two neighbouring modes, each of which then
follows it only part of the time. The match is therefore the nearest mode plus any other that is close too.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.coupling.rhythms import Rhythms
from analysis.coupling.session import divide
from analysis.settings import Settings
from analysis.signals import FloatArray

_FIRST_MODE = 0b1
"""A set of modes has one bit for each."""


@dataclass(frozen=True)
class Gammas:
    """Arrays with a row per shift and a column per window. A window that does not count is NaN."""

    first: FloatArray
    """γ with the first mode, as published."""
    matched: FloatArray
    """γ with the sum of the modes that match the breathing frequency."""
    nearest_mode: FloatArray
    """Counted from 1."""
    breathing_rate: FloatArray


class PhaseWindows:
    """One session's windows, in which the respiration can be compared with the heart at any shift."""

    def __init__(self, rhythms: Rhythms, settings: Settings) -> None:
        self._rate_hz = rate_hz = settings.phase.resample_hz
        self._count = count = len(rhythms.time_s)
        self._size = round(settings.phase.window_s * rate_hz)
        self._needed = self._size * settings.quality.min_usable_percent / 100
        step = settings.phase.step_s * rate_hz
        self._first = np.rint(np.arange(0, count - self._size + 0.5, step)).astype(np.intp)
        self.start_s: FloatArray = rhythms.time_s[self._first]
        self.end_s: FloatArray = self.start_s + self._size / rate_hz

        # Windows overlap, so samples are summed once between neighbouring edges, and those sums combined.
        edges = np.unique(np.concatenate([[0], self._first, self._first + self._size]))
        self._first_edge, self._last_edge = np.searchsorted(edges, [self._first, self._first + self._size])
        self._block_first, lengths = edges[:-1], np.diff(edges)
        self._in_block = np.arange(lengths.max(initial=1)) < lengths[:, None]

        self._modes = rhythms.modes
        self._match_octaves = settings.phase.match_octaves
        self._heart_by_match: dict[int, NDArray[np.complex64]] = {}
        self._has_heart = self._blocks(rhythms.modes[0] != 0).astype(np.float32)
        self._mode_octave = np.log2([self._cycles_per_minute(mode) for mode in rhythms.modes])
        # Copies end to end hold every circular shift as a slice.
        respiration = np.resize(_unit(rhythms.respiration), 2 * count + self._size + round(step))
        self._respiration, self._has_respiration = (
            sliding_window_view(each, self._in_block.shape[1])
            for each in (respiration, (respiration != 0).astype(np.float32))
        )
        has_rate = np.tile(np.isfinite(rhythms.breathing_rate), 2)
        self._running_rate = np.append(0, np.cumsum(np.tile(np.nan_to_num(rhythms.breathing_rate), 2)))
        self._running_has_rate = np.append(0, np.cumsum(has_rate))

    def gammas(self, shift_s: FloatArray) -> Gammas:
        """Delay the breathing circularly by each shift. A shift of 0 is the session as recorded."""
        shift = np.rint(shift_s * self._rate_hz).astype(np.intp)[:, None] % self._count
        origin = self._count - shift
        blocks = origin.T + self._block_first[:, None]
        usable = self._sums(np.matvec(self._has_respiration[blocks], self._has_heart)).T
        holds_seam = (self._first < shift) & (shift < self._first + self._size)
        usable[(usable < self._needed) | holds_seam] = 0

        breathing_rate = self._breathing_rate(origin + self._first)
        nearest, match = self._match(breathing_rate)
        match[usable == 0] = 0
        # Each set of modes is a column, the first mode alone before all others.
        sets = np.union1d(_FIRST_MODE, match[match > _FIRST_MODE])
        heart = np.stack([self._heart(modes) for modes in sets.tolist()], axis=-1)
        sums = self._sums(self._respiration[blocks] @ heart).swapaxes(0, 1)
        own = np.take_along_axis(sums, np.searchsorted(sets, match)[..., None], axis=-1)
        first, matched = (
            np.minimum(divide(each.real**2 + each.imag**2, usable**2), 1)
            for each in (sums[..., 0], own[..., 0])
        )
        matched[match == 0] = np.nan
        return Gammas(first, matched, np.where(match > 0, nearest + 1, np.nan), breathing_rate)

    def _match(self, breathing_rate: FloatArray) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Return the index of the nearest mode, and the set of matching modes, with bit k for index k."""
        octaves = np.abs(self._mode_octave[:, None] - np.log2(breathing_rate))
        nearest = np.where(np.isnan(octaves), np.inf, octaves).argmin(axis=0)
        index = np.arange(len(octaves))[:, None, None]
        matches = np.isfinite(octaves) & ((index == nearest) | (octaves < self._match_octaves))
        return nearest, (matches << index).sum(axis=0)

    def _heart(self, modes: int) -> NDArray[np.complex64]:
        """Return exp(−iφ) of the sum of a set of modes, in blocks."""
        if modes not in self._heart_by_match:
            rows = [index for index in range(len(self._modes)) if modes >> index & 1]
            self._heart_by_match[modes] = self._blocks(_unit(self._modes[rows].sum(axis=0)).conj())
        return self._heart_by_match[modes]

    def _breathing_rate(self, first: NDArray[np.intp]) -> FloatArray:
        """Average the rate series. Half a window is enough, since part-breaths at its ends have no rate."""
        stop = first + self._size
        known = self._running_has_rate[stop] - self._running_has_rate[first]
        total = self._running_rate[stop] - self._running_rate[first]
        return divide(total, np.where(2 * known >= self._size, known, 0))

    def _cycles_per_minute(self, mode: NDArray[np.complex64]) -> FloatArray:
        """Return a mode's mean frequency in each window, weighted by its power; NaN where it has none."""
        turn = self._blocks(np.append(mode[1:] * mode[:-1].conj(), np.complex64(0)))
        radians = np.angle(self._sums(turn.sum(axis=1)))
        exists = (2 * self._sums(np.count_nonzero(turn, axis=1)) >= self._needed) & (radians > 0)
        return np.where(exists, radians, np.nan) * self._rate_hz * 60 / (2 * np.pi)

    def _blocks(self, samples: np.ndarray) -> np.ndarray:
        """Return a row for the samples between each two neighbouring edges, filled up with zeros."""
        blocks = np.zeros(self._in_block.shape, dtype=samples.dtype)
        blocks[self._in_block] = samples[: np.count_nonzero(self._in_block)]
        return blocks

    def _sums(self, by_block: np.ndarray) -> np.ndarray:
        """Turn a row of sums for each block into one for each window."""
        running = np.zeros((len(by_block) + 1, *by_block.shape[1:]), np.result_type(by_block, np.float64))
        np.cumsum(by_block, axis=0, dtype=running.dtype, out=running[1:])
        return running[self._last_edge] - running[self._first_edge]


def _unit(analytic: NDArray[np.complex64]) -> NDArray[np.complex64]:
    """Return exp(iφ), or 0 where the analytic signal is 0."""
    amplitude = np.abs(analytic)
    return np.divide(analytic, amplitude, out=np.zeros_like(analytic), where=amplitude > 0)
