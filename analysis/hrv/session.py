"""A session's heart rate variability: the mean of its windows' values."""

import math

import numpy as np

from analysis.hrv.series import detrend_nn
from analysis.hrv.spectrum import nn_spectrum
from analysis.hrv.variability import ROUNDING_MS, dfa_alpha1, sample_entropy, time_domain
from analysis.hrv.windows import HrvWindow, hrv_windows, why_none_counts
from analysis.methods import METHODS
from analysis.results import MethodResult, SessionSignals, Value, Windows
from analysis.settings import HrvSettings, Settings
from analysis.signals import Beats, Breaths, FloatArray, Intervals, Status

_NEED_LF = ("vlf", "lf", "lf_norm", "hf_norm", "lf_hf")
_FIXED_BANDS = (*_NEED_LF, "hf")
_CORRECTED = (Status.ECTOPIC, Status.INSERTED, Status.REJECTED)


def measure_hrv(session: SessionSignals, settings: Settings) -> MethodResult:
    """Return every HRV measure. The two of quality describe the whole session, not only what counts."""
    beats = session.beats
    if beats is None:
        raise ValueError("HRV needs beats")
    windows = hrv_windows(session, settings)
    rows = [_quality(window, beats) | _variability(window, settings.hrv) for window in windows]
    table = {key: np.array([row.get(key, math.nan) for row in rows]) for key in METHODS["hrv"].measure_keys}
    counted = [window for window in windows if window.counts]
    breathing = _breathing_note(session.breaths, counted, settings.hrv)
    corrections = _correction_note(
        table["corrected_beats"][[window.counts for window in windows]], settings.hrv
    )
    values = {
        key: _mean(series, [breathing if key in _FIXED_BANDS else "", corrections])
        or Value(None, _why_missing(key, windows, table))
        for key, series in table.items()
    }
    start_s, end_s = np.array([(window.start_s, window.end_s) for window in windows], dtype=np.float64).T
    return MethodResult(
        values | _session_quality(session, beats, windows),
        {key: Windows(start_s, end_s, series) for key, series in table.items()},
    )


def _variability(window: HrvWindow, settings: HrvSettings) -> dict[str, float]:
    if not window.counts:
        return {}
    nn = detrend_nn(window.nn, settings) if settings.detrend else window.nn
    return {
        "heart_rate": 60000 / float(window.nn.length_ms.mean()),
        **time_domain(nn, settings),
        **_band_powers(window, settings),
        "sample_entropy": sample_entropy(nn, settings),
        "dfa_alpha1": dfa_alpha1(nn, settings),
    }


def _band_powers(window: HrvWindow, settings: HrvSettings) -> dict[str, float]:
    spectrum = nn_spectrum(window.nn, settings)
    edges_hz = (settings.vlf_low_hz, settings.lf_low_hz, settings.hf_low_hz, settings.hf_high_hz)
    powers = map(spectrum.band_power, edges_hz, edges_hz[1:])
    vlf, lf, hf = (0.0 if power < ROUNDING_MS**2 else power for power in powers)
    if window.lf_reason:
        return {"hf": hf}
    ratios = (
        {"lf_norm": 100 * lf / (lf + hf), "hf_norm": 100 * hf / (lf + hf), "lf_hf": lf / hf} if hf else {}
    )
    return {"vlf": vlf, "lf": lf, "hf": hf, **ratios}


def _quality(window: HrvWindow, beats: Beats) -> dict[str, float]:
    length_s = window.end_s - window.start_s
    return {
        "usable_time": min(100.0, 100 * window.usable_s / length_s) if length_s > 0 else math.nan,
        "corrected_beats": _corrected_percent(window.nn, beats),
    }


def _session_quality(session: SessionSignals, beats: Beats, windows: list[HrvWindow]) -> dict[str, Value]:
    nn = beats.nn.within(session.start_s, session.end_s)
    whole = HrvWindow(session.start_s, session.end_s, nn, sum(window.usable_s for window in windows), "", "")
    return {
        key: Value(None, "no usable beats") if math.isnan(value) else Value(value)
        for key, value in _quality(whole, beats).items()
    }


def _corrected_percent(nn: Intervals, beats: Beats) -> float:
    """Count each beat that was inserted, passed over or retimed once, though it may change two intervals."""
    if len(nn) == 0:
        return math.nan
    changed = nn[nn.corrected]
    first = np.searchsorted(beats.time_s, changed.start_s, side="right")
    stop = np.searchsorted(beats.time_s, changed.end_s, side="right")
    count = 0
    for a, b in zip(first, stop, strict=True):
        statuses = beats.status[max(a - 1, 0) : b].tolist()
        # An interval that was only too long lies between two normal beats, and counts as one.
        count += sum(status in _CORRECTED for status in statuses[1:]) or statuses[0] not in _CORRECTED
    return 100 * count / len(nn)


def _mean(series: FloatArray, notes: list[str]) -> Value | None:
    known = series[np.isfinite(series)]
    return Value(float(known.mean()), "; ".join(filter(None, notes))) if len(known) else None


def _why_missing(key: str, windows: list[HrvWindow], table: dict[str, FloatArray]) -> str:
    if reason := why_none_counts(windows, for_lf=key in _NEED_LF):
        return reason
    # Intervals that differ only across a gap have an SDNN, but no variation from beat to beat.
    if not np.any(table["sdnn"] > 0) or np.fmax.reduce(table["rmssd"]) == 0:
        return "the intervals do not vary"
    if key == "sample_entropy":
        return "too few beats for any pattern to repeat"
    return "too few beats in a row"


def _breathing_note(breaths: Breaths | None, windows: list[HrvWindow], settings: HrvSettings) -> str:
    """Say so when the breathing of a window that counts lies outside the HF band."""
    if breaths is None:
        return ""
    cycles = (breaths.cycles.within(window.start_s, window.end_s) for window in windows)
    rates = np.array([round(60000 / float(each.length_ms.mean()), 1) for each in cycles if len(each)])
    low, high = round(60 * settings.hf_low_hz, 6), round(60 * settings.hf_high_hz, 6)
    outside = (rates < low) | (rates > high)
    if not outside.any():
        return ""
    when = "" if outside.all() else " in part of the session"
    return f"breathing lay outside {low:g}–{high:g} breaths/min{when}, so the fixed bands misplace its power"


def _correction_note(percent: FloatArray, settings: HrvSettings) -> str:
    limit = settings.doubtful_corrected_percent
    return f"over {limit:g} % of the beats were corrected" if len(percent) and percent.mean() > limit else ""
