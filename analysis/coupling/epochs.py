"""Synchronized epochs of the synchrogram, and how much of them chance would give.

Departure from Wu and Lo 2010: counts and totals are per 10 min of the time that has a degree, and not of
the session, so that a short session is not lowered by its first and last half window.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from analysis.coupling.locking import Locking
from analysis.coupling.ratios import dominant_ratio
from analysis.coupling.session import Paired, all_missing, divide
from analysis.coupling.surrogates import chance_values, draw_shifts
from analysis.coupling.synchrogram import Degree, find_degree, why_no_degree
from analysis.results import Epoch, MethodResult, SessionSignals, Value
from analysis.settings import Settings
from analysis.settings.coupling import EpochSettings
from analysis.signals import TIME_TOLERANCE_S, FloatArray, NoSignalError
from analysis.spans import true_runs

_PER_S = 600
"""Counts and totals are given per 10 min."""


def measure_epochs(session: SessionSignals, settings: Settings) -> MethodResult:
    """Return the epochs above `epochs.threshold`, their measures, and the chance level of their total."""
    try:
        paired = Paired.of(session)
    except NoSignalError as error:
        return all_missing("sync_epochs", str(error))
    locking = Locking(paired, settings)
    degree = find_degree(locking)
    covered_s = degree.covered_s
    if covered_s <= settings.epochs.min_length_s:
        too_short = f"too short for an epoch: whole windows cover only {covered_s:.1f} s"
        return all_missing("sync_epochs", too_short if covered_s else why_no_degree(paired, settings))

    epochs = find_epochs(degree, settings.epochs)
    total_s = sum(epoch.end_s - epoch.start_s for epoch in epochs)
    total = min(total_s / covered_s, 1.0) * _PER_S
    note = paired.usable_note(settings.quality)
    dominant, no_epoch = dominant_ratio(epochs), Value(None, "no synchronized epoch")
    values = {
        "sync_epoch_length": Value(total_s / len(epochs), note) if epochs else no_epoch,
        "sync_epochs": Value(len(epochs) / covered_s * _PER_S, note),
        "sync_total": Value(total, note),
        "sync_covered": Value(covered_s),
        "sync_dominant_n": Value(float(dominant.n), note) if dominant else no_epoch,
        "sync_dominant_m": Value(float(dominant.m), note) if dominant else no_epoch,
    }
    shifts = draw_shifts(paired.duration_s, settings.synchrogram.window_s, settings.surrogates)
    shifted = shifts.evaluate(partial(_shifted_totals, locking, settings.epochs), len(locking.beat_s))
    values |= chance_values("sync_total", values["sync_total"], shifted, shifts, paired)
    return MethodResult(values, epochs=epochs)


def find_epochs(degree: Degree, settings: EpochSettings) -> tuple[Epoch, ...]:
    """Return the long stretches above the threshold, each with the pair that leads it longest."""
    above = degree.gamma_max > settings.threshold
    epochs = []
    for first, last in zip(*_stretches(degree.time_s, above, degree.linked, settings), strict=True):
        led_s = np.bincount(degree.leader[first:last], weights=np.diff(degree.time_s[first : last + 1]))
        n, m = degree.pairs[led_s.argmax()]
        epochs.append(Epoch(float(degree.time_s[first]), float(degree.time_s[last]), n, m))
    return tuple(epochs)


def _stretches(
    time_s: FloatArray, above: NDArray[np.bool_], linked: NDArray[np.bool_], settings: EpochSettings
) -> tuple[np.ndarray, np.ndarray]:
    """Return the first and last beat of each epoch."""
    first, last = true_runs(linked & above[1:] & above[:-1])
    is_long = time_s[last] - time_s[first] > settings.min_length_s + TIME_TOLERANCE_S
    return first[is_long], last[is_long]


def _shifted_totals(locking: Locking, settings: EpochSettings, shift_s: FloatArray) -> FloatArray:
    """Return `sync_total` for each shift, with its own candidate pairs and its own covered time."""
    alignment = locking.align(shift_s)
    above = locking.exceeds(alignment, settings.threshold)
    time_s = locking.beat_s
    # The shifts are laid end to end, with no link from one to the next.
    linked = np.pad(alignment.linked.T, ((0, 0), (0, 1))).ravel()[:-1]
    every_s = np.tile(time_s, len(shift_s))
    first, last = _stretches(every_s, above.T.ravel(), linked, settings)
    total_s = np.bincount(first // len(time_s), every_s[last] - every_s[first], len(shift_s)).astype(float)
    covered_s = np.diff(time_s) @ alignment.linked
    return divide(total_s, np.where(covered_s > settings.min_length_s, covered_s, 0)) * _PER_S
