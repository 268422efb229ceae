"""Heart rate, its modes, respiration and breathing rate on one even grid of time.

Each unbroken stretch is interpolated, filtered and decomposed by itself, so no phase crosses a gap.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.interpolate import CubicSpline
from scipy.signal import hilbert, sosfiltfilt

from analysis.coupling.emd import decompose
from analysis.coupling.session import Paired
from analysis.filters import butterworth
from analysis.settings.coupling import PhaseSettings
from analysis.signals import TIME_TOLERANCE_S, FloatArray, Intervals
from analysis.spans import true_runs

_MODES = 6
"""Each mode is about half as fast as the last, so six reach from a racing heart to 2 breaths/min."""
_SHORTEST_STRETCH_S = 10.0
"""A shorter stretch holds too few cycles for envelopes or a phase."""
_PIECE_S = 3600.0
_OVERLAP_S = 300.0
"""A long stretch is decomposed in pieces, each with this much of its neighbours to take the end effects."""
_FILTER_ORDER = 2
"""Of the Butterworth band-pass, which runs forward and backward and so delays nothing."""


@dataclass(frozen=True)
class Rhythms:
    """Series with one column per time. Real ones are NaN where unusable, and analytic signals are 0."""

    time_s: FloatArray
    heart_rate: FloatArray
    """Beats/min."""
    modes: NDArray[np.complex64]
    """The analytic signal of each mode of the heart rate, as rows, fastest first."""
    respiration: NDArray[np.complex64]
    """The analytic signal of the band-passed respiration, scaled to a root mean square of 1."""
    breathing_rate: FloatArray
    """Breaths/min."""


def find_rhythms(paired: Paired, settings: PhaseSettings) -> Rhythms:
    """Resample a session, decompose its heart rate, and take the Hilbert transforms."""
    count = int((paired.duration_s + TIME_TOLERANCE_S) * settings.resample_hz)
    time_s = paired.start_s + np.arange(count) / settings.resample_hz
    heart_rate = np.full(count, np.nan)
    modes = np.zeros((_MODES, count), dtype=np.complex64)
    for run, span in _spans(paired.nn, time_s):
        if span.stop - span.start >= _SHORTEST_STRETCH_S * settings.resample_hz:
            heart_rate[span] = 60_000 / _spline(run.end_s, run.length_ms, time_s[span])
            _fill_modes(modes[:, span], heart_rate[span], settings)
    breathing_rate = np.full(count, np.nan)
    for run, span in _spans(paired.cycles, time_s):
        breathing_rate[span] = _spline((run.start_s + run.end_s) / 2, 60_000 / run.length_ms, time_s[span])
    return Rhythms(time_s, heart_rate, modes, _respiration(paired, time_s, settings), breathing_rate)


def usable_respiration(paired: Paired, start_s: float, end_s: float) -> tuple[FloatArray, FloatArray]:
    """Return the times and values of the respiration between two times, with NaN where it is excluded."""
    time_s, volume = paired.trace.between(start_s, end_s)
    volume = volume.copy()
    for span in paired.breath_excluded:
        volume[np.searchsorted(time_s, span.start_s) : np.searchsorted(time_s, span.end_s, "right")] = np.nan
    return time_s, volume


def _spans(intervals: Intervals, time_s: FloatArray) -> Iterator[tuple[Intervals, slice]]:
    """Yield each unbroken run, with the part of the grid that it covers."""
    for run in intervals.runs():
        yield run, slice(*np.searchsorted(time_s, [run.start_s[0], run.end_s[-1]]))


def _spline(knot_s: FloatArray, values: FloatArray, time_s: FloatArray) -> FloatArray:
    """Interpolate positive values by cubic spline, holding the first and last beyond the knots.

    After a long pause a spline can overshoot through 0, so it stops at half the least value.
    """
    if len(knot_s) < 2:
        return np.full(len(time_s), values[0])
    curve = CubicSpline(knot_s, values, bc_type="natural")(np.clip(time_s, knot_s[0], knot_s[-1]))
    return np.maximum(curve, values.min() / 2)


def _fill_modes(analytic: NDArray[np.complex64], heart_rate: FloatArray, settings: PhaseSettings) -> None:
    piece, overlap = (round(length_s * settings.resample_hz) for length_s in (_PIECE_S, _OVERLAP_S))
    for first in range(0, len(heart_rate), piece):
        lead = min(first, overlap)
        modes, _ = decompose(heart_rate[first - lead : first + piece + overlap], settings.sifts, _MODES)
        if len(modes):
            analytic[: len(modes), first : first + piece] = _analytic(modes)[:, lead : lead + piece]


def _respiration(paired: Paired, time_s: FloatArray, settings: PhaseSettings) -> NDArray[np.complex64]:
    trace_s, volume = usable_respiration(paired, paired.start_s, paired.end_s)
    rate_hz = paired.trace.rate_hz
    band = butterworth(_FILTER_ORDER, (settings.resp_low_hz, settings.resp_high_hz), "bandpass", rate_hz)
    analytic = np.zeros(len(time_s), dtype=np.complex64)
    for first, stop in zip(*true_runs(np.isfinite(volume)), strict=True):
        stretch, stretch_s = volume[first:stop], trace_s[first:stop]
        if len(stretch) < _SHORTEST_STRETCH_S * rate_hz or np.ptp(stretch) == 0:
            continue
        settling = min(round(rate_hz / settings.resp_low_hz), len(stretch) - 1)
        filtered = sosfiltfilt(band, stretch - stretch.mean(), padtype="even", padlen=settling)
        # The grid starts with the session and the trace with the recording, so they can be a sample apart.
        reach_s = 1 / rate_hz - TIME_TOLERANCE_S
        span = slice(*np.searchsorted(time_s, [stretch_s[0] - reach_s, stretch_s[-1] + reach_s]))
        analytic[span] = np.interp(time_s[span], stretch_s, _analytic(filtered / filtered.std()))
    return analytic


def _analytic(signals: FloatArray) -> NDArray[np.complex64]:
    """Return the analytic signal of each row, padded so that one end does not leak into the other."""
    count = signals.shape[-1]
    return hilbert(signals.astype(np.float32), fft.next_fast_len(count + min(count, 1024)))[..., :count]
