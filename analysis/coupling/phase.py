"""Phase synchronization of heart rate and breathing, by the Hilbert–Huang transform.

Source: Huang 2010 (master's thesis, National Chiao Tung University). `gamma` takes the first mode of the
heart rate, as published. Departure: in slow breathing that mode is beat-to-beat noise, so `gamma_matched`
stands beside it, and takes in each window the mode nearest the breathing frequency, with any
neighbour that shares the rhythm.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from analysis.coupling.gamma import Gammas, PhaseWindows
from analysis.coupling.rhythms import Rhythms, find_rhythms
from analysis.coupling.session import Paired, all_missing, divide, join_notes, mean_value
from analysis.coupling.steady import measure_steady
from analysis.coupling.surrogates import chance_values, draw_shifts
from analysis.results import MethodResult, SessionSignals, Value, Windows
from analysis.settings import Settings
from analysis.settings.coupling import PhaseSettings
from analysis.signals import TIME_TOLERANCE_S, FloatArray, NoSignalError
from analysis.spans import true_runs

_AS_RECORDED = np.zeros(1)
_TESTED = ("gamma", "gamma_matched")
_NO_RATE = "too few complete breaths to find the matching mode"
_MOSTLY_PERCENT = 50
"""`gamma` carries a note when the first mode is the nearest one in fewer windows than this."""
_MISLEADING_SHORTFALL = 0.2
"""It also does when it is this far below `gamma_matched`: as far as the published groups lie apart."""


@dataclass(frozen=True)
class PhaseTrace:
    """One session in detail, for figures. Arrays have a column per time, and NaN where there is no value."""

    time_s: FloatArray
    heart_rate: FloatArray
    modes: FloatArray
    """The modes of the heart rate in beats/min, as rows, fastest first."""
    heart_analytic: NDArray[np.complex128]
    """The analytic signal of the first mode."""
    resp_analytic: NDArray[np.complex128]
    """The analytic signal of the band-passed respiration, in units of its SD."""
    heart_phase: FloatArray
    """Radians, from −π to π, like `resp_phase`."""
    resp_phase: FloatArray
    phase_difference: FloatArray
    """Respiration less heart, in radians, unwrapped within each unbroken stretch."""
    psi: FloatArray
    """That difference, from 0 up to 2π."""
    breathing_rate: FloatArray


def measure_phase(session: SessionSignals, settings: Settings) -> MethodResult:
    """Return γ as published and with the matched mode, their chance levels, and γ in steady breathing."""
    try:
        paired = Paired.of(session)
    except NoSignalError as error:
        return all_missing("phase", str(error))
    no_window = paired.why_no_window(settings.phase.window_s, settings.quality)
    if paired.duration_s < settings.phase.window_s - TIME_TOLERANCE_S:
        return all_missing("phase", no_window)
    rhythms = find_rhythms(paired, settings.phase)
    grid = PhaseWindows(rhythms, settings)
    recorded = grid.gammas(_AS_RECORDED)
    series = {
        "gamma": recorded.first,
        "gamma_matched": recorded.matched,
        "matched_mode": recorded.nearest_mode,
        "respiration_rate": recorded.breathing_rate,
    }
    windows = {key: Windows(grid.start_s, grid.end_s, rows[0]) for key, rows in series.items()}
    if np.isnan(recorded.first).all():
        is_fixed = np.isfinite(rhythms.heart_rate).any() and not rhythms.modes.any()
        reason = "the heart rate does not oscillate, so it has no phase" if is_fixed else no_window
        return MethodResult(all_missing("phase", reason).values, windows)

    note = join_notes(paired.usable_note(settings.quality), _band_note(paired, settings.phase))
    values = _session_values(recorded, settings.phase, note)
    steady = measure_steady(rhythms, windows["gamma"], paired, settings.phase, values["gamma"].note)
    chance = _chance(values, grid, rhythms, paired, settings)
    return MethodResult({**values, **chance, **steady.values}, {**windows, **steady.windows})


def trace_phase(session: SessionSignals, settings: Settings) -> PhaseTrace:
    """Return the modes, the analytic signals, their phases and ψ.

    Raises:
        NoSignalError: if the session has no usable beats or breaths.
    """
    rhythms = find_rhythms(Paired.of(session), settings.phase)
    modes, respiration = (
        np.where(analytic != 0, analytic.astype(np.complex128), complex(np.nan, np.nan))
        for analytic in (rhythms.modes, rhythms.respiration)
    )
    heart_phase, resp_phase = np.angle(modes[0]), np.angle(respiration)
    psi = (resp_phase - heart_phase) % (2 * np.pi)
    difference = psi.copy()
    for first, stop in zip(*true_runs(np.isfinite(psi)), strict=True):
        difference[first:stop] = np.unwrap(psi[first:stop])
    return PhaseTrace(
        time_s=rhythms.time_s,
        heart_rate=rhythms.heart_rate,
        modes=modes.real[rhythms.modes.any(axis=1)],
        heart_analytic=modes[0],
        resp_analytic=respiration,
        heart_phase=heart_phase,
        resp_phase=resp_phase,
        phase_difference=difference,
        psi=psi,
        breathing_rate=rhythms.breathing_rate,
    )


def _session_values(recorded: Gammas, settings: PhaseSettings, note: str) -> dict[str, Value]:
    gamma = recorded.first[np.isfinite(recorded.first)]
    nearest = recorded.nearest_mode[np.isfinite(recorded.nearest_mode)]
    matched = mean_value(recorded.matched, _NO_RATE, note)
    first_matches = mean_value(100.0 * (nearest == 1), _NO_RATE)
    mismatch = ""
    if first_matches.value is not None and first_matches.value < _MOSTLY_PERCENT:
        mismatch = "the first mode is not the breathing mode in most windows, so see gamma_matched"
    elif matched.value is not None and matched.value - gamma.mean() > _MISLEADING_SHORTFALL:
        mismatch = "the first mode holds only part of the breathing rhythm, so see gamma_matched"
    return {
        "gamma": Value(float(gamma.mean()), join_notes(note, mismatch)),
        "gamma_matched": matched,
        "gamma_synchronized": Value(100 * float(np.mean(gamma > settings.threshold)), note),
        "first_mode_matched": first_matches,
    }


def _band_note(paired: Paired, settings: PhaseSettings) -> str:
    breathing_hz = 1000 / paired.cycles.length_ms.mean()
    if settings.resp_low_hz <= breathing_hz <= settings.resp_high_hz:
        return ""
    return f"breathing lies outside the {settings.resp_low_hz:g}–{settings.resp_high_hz:g} Hz filter"


def _chance(
    observed: dict[str, Value], grid: PhaseWindows, rhythms: Rhythms, paired: Paired, settings: Settings
) -> dict[str, Value]:
    shifts = draw_shifts(paired.duration_s, settings.phase.window_s, settings.surrogates)
    shifted = shifts.evaluate(partial(_shifted_means, grid), len(rhythms.time_s)).reshape(-1, len(_TESTED))
    values: dict[str, Value] = {}
    for key, means in zip(_TESTED, shifted.T, strict=True):
        values |= chance_values(key, observed[key], means, shifts, paired)
    return values


def _shifted_means(grid: PhaseWindows, shift_s: FloatArray) -> FloatArray:
    """Return a row of `_TESTED` for each shift. Every shift matches modes to its own breathing."""
    gammas = grid.gammas(shift_s)
    both = np.stack([gammas.first, gammas.matched], axis=1)
    return divide(np.nansum(both, axis=2), np.isfinite(both).sum(axis=2))
