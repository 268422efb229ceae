"""A session's heart rate variability: the mean of its windows' values."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analysis.beats.changes import corrected_count, judged_intervals, uncorrected
from analysis.hrv.extended import extended_measures, segment_measures
from analysis.hrv.series import detrend_nn
from analysis.hrv.spectrum import nn_spectrum
from analysis.hrv.variability import ROUNDING_MS, dfa_alpha1, sample_entropy, time_domain
from analysis.hrv.windows import HrvWindow, hrv_windows, why_none_counts
from analysis.methods import METHODS
from analysis.results import MethodResult, SessionSignals, Value, Windows
from analysis.settings import HrvSettings, Settings
from analysis.signals import Beats, Breaths, FloatArray, Intervals

_LF_BANDS = ("vlf", "lf", "lf_norm", "hf_norm", "lf_hf")
_NEED_LF = (*_LF_BANDS, "total_power", "lf_peak")
_FIXED_BANDS = (*_LF_BANDS, "hf", "lf_peak", "hf_peak", "rsa_porges")
_EXTREMES: dict[str, Callable[[FloatArray], float]] = {"min_heart_rate": np.min, "max_heart_rate": np.max}
_MOVED_PERCENT = 10.0


def measure_hrv(session: SessionSignals, settings: Settings) -> MethodResult:
    """Return every HRV measure. The two of quality describe the whole session, not only what counts."""
    beats = session.beats
    if beats is None:
        raise ValueError("HRV needs beats")
    windows = hrv_windows(session, settings)
    judged = judged_intervals(beats)
    rows = [_quality(window, judged, beats) | _variability(window, settings.hrv) for window in windows]
    whole = segment_measures(session, settings) if settings.hrv.extended else {}
    keys = [key for key in METHODS["hrv"].keys_with(settings.hrv.extended) if key not in whole]
    table = {key: np.array([row.get(key, math.nan) for row in rows]) for key in keys}
    counted = [window for window in windows if window.counts]
    breathing = _breathing_note(session.breaths, counted, settings.hrv)
    corrections = _correction_note(
        table["corrected_beats"][[window.counts for window in windows]],
        any(len(judged.within(each.start_s, each.end_s)) > len(each.nn) for each in counted),
        settings.hrv,
    )
    own_notes = dict.fromkeys(_FIXED_BANDS, breathing)
    own_notes["rmssd"] = _moved_note(session, beats, table["rmssd"], settings)
    values = {
        key: _pooled(key, series, [own_notes.get(key, ""), corrections])
        or Value(None, _why_missing(key, windows, table))
        for key, series in table.items()
    }
    start_s, end_s = np.array([(window.start_s, window.end_s) for window in windows], dtype=np.float64).T
    return MethodResult(
        values | whole | _session_quality(session, judged, beats, windows),
        {key: Windows(start_s, end_s, series) for key, series in table.items()},
    )


def session_rmssd(session: SessionSignals, settings: Settings) -> float | None:
    """Return the session's RMSSD as `measure_hrv` gives it, without the cost of the other measures."""
    hrv = settings.hrv
    counted = (window.nn for window in hrv_windows(session, settings) if window.counts)
    rows = [time_domain(detrend_nn(nn, hrv) if hrv.detrend else nn, hrv) for nn in counted]
    known = [row["rmssd"] for row in rows if "rmssd" in row]
    return float(np.mean(known)) if known else None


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
        **(extended_measures(window.nn, nn, settings) if settings.extended else {}),
    }


def _band_powers(window: HrvWindow, settings: HrvSettings) -> dict[str, float]:
    spectrum = nn_spectrum(window.nn, settings)
    edges_hz = (settings.vlf_low_hz, settings.lf_low_hz, settings.hf_low_hz, settings.hf_high_hz)
    powers = map(spectrum.band_power, edges_hz, edges_hz[1:])
    vlf, lf, hf = (0.0 if power < ROUNDING_MS**2 else power for power in powers)
    hf_peak = spectrum.peak_hz(*edges_hz[2:]) if hf else math.nan
    if window.lf_reason:
        return {"hf": hf, "hf_peak": hf_peak}
    lf_peak = spectrum.peak_hz(*edges_hz[1:3]) if lf else math.nan
    total = spectrum.band_power(0, settings.hf_high_hz) if vlf + lf + hf else 0.0
    values = {"vlf": vlf, "lf": lf, "hf": hf, "total_power": total, "lf_peak": lf_peak, "hf_peak": hf_peak}
    if hf:
        values |= {"lf_norm": 100 * lf / (lf + hf), "hf_norm": 100 * hf / (lf + hf), "lf_hf": lf / hf}
    return values


def _quality(window: HrvWindow, judged: Intervals, beats: Beats) -> dict[str, float]:
    length_s, own = window.end_s - window.start_s, judged.within(window.start_s, window.end_s)
    return {
        "usable_time": min(100.0, 100 * window.usable_s / length_s) if length_s > 0 else math.nan,
        "corrected_beats": 100 * corrected_count(own, beats) / len(own) if len(own) else math.nan,
    }


def _session_quality(
    session: SessionSignals, judged: Intervals, beats: Beats, windows: list[HrvWindow]
) -> dict[str, Value]:
    nn = beats.nn.within(session.start_s, session.end_s)
    whole = HrvWindow(session.start_s, session.end_s, nn, sum(window.usable_s for window in windows), "", "")
    return {
        key: Value(None, "no usable beats") if math.isnan(value) else Value(value)
        for key, value in _quality(whole, judged, beats).items()
    }


def _pooled(key: str, series: FloatArray, notes: list[str]) -> Value | None:
    known = series[np.isfinite(series)]
    pool = _EXTREMES.get(key, np.mean)
    return Value(float(pool(known))).noting(*notes) if len(known) else None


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


def _correction_note(percent: FloatArray, dropped: bool, settings: HrvSettings) -> str:
    limit, fate = settings.doubtful_corrected_percent, "corrected or dropped" if dropped else "corrected"
    return f"over {limit:g} % of the beats were {fate}" if len(percent) and percent.mean() > limit else ""


def _moved_note(session: SessionSignals, beats: Beats, rmssd_ms: FloatArray, settings: Settings) -> str:
    """Say how far the corrections moved RMSSD, if that is far."""
    if not np.isfinite(rmssd_ms).any():
        return ""
    before_ms = session_rmssd(replace(session, beats=uncorrected(beats, settings.beats)), settings)
    percent = 100 * (float(np.nanmean(rmssd_ms)) / before_ms - 1) if before_ms else 0
    if abs(percent) <= _MOVED_PERCENT:
        return ""
    verb = "raised" if percent > 0 else "lowered"
    return f"cleaning {verb} RMSSD by {abs(percent):.0f} %, from {before_ms:.1f} ms"
