"""HRV in bands that follow the breathing frequency (Chang and Lo, on long-term Dharma-Chan practice).

Departure: the source takes the highest point of the wavelet map, which one sigh can claim. Here the map is
averaged over the window first.
"""

from dataclasses import dataclass, field

import numpy as np

from analysis.coupling.rhythms import usable_respiration
from analysis.coupling.session import Paired, all_missing, join_notes
from analysis.coupling.wavelet import peak_frequency_hz
from analysis.hrv.spectrum import nn_spectrum
from analysis.hrv.windows import HrvWindow, hrv_windows, why_none_counts
from analysis.ranks import median
from analysis.results import MethodResult, SessionSignals, Value, Windows
from analysis.settings import Settings
from analysis.signals import NoSignalError

_SESSION_KEYS = ("lf_afr", "hf_afr", "lf_hf_afr", "afr_breathing_rate")
_NO_POWER_MS2 = 1e-9
"""Less than this is the rounding error of a heart rate that never changes."""


@dataclass(frozen=True)
class _Reading:
    """One window's values by key. A key that has none is missing for `reason`."""

    values: dict[str, float] = field(default_factory=dict)
    reason: str = ""
    doubt: str = ""


def measure_adaptive(session: SessionSignals, settings: Settings) -> MethodResult:
    """Return the adaptive band powers and their ratio, as means over the HRV windows."""
    try:
        paired = Paired.of(session)
    except NoSignalError as error:
        return all_missing("adaptive", str(error))
    windows = hrv_windows(session, settings)
    readings = [_read(window, paired, settings) for window in windows]
    counted = [reading for reading, window in zip(readings, windows, strict=True) if window.counts]
    start_s, end_s = np.array([(window.start_s, window.end_s) for window in windows], dtype=float).T
    series = {
        key: Windows(start_s, end_s, np.array([reading.values.get(key, np.nan) for reading in readings]))
        for key in (*_SESSION_KEYS, "afr_breathing_rate_sd")
    }
    if not counted:
        return MethodResult(all_missing("adaptive", why_none_counts(windows)).values, series)
    return MethodResult({key: _session_value(key, counted) for key in _SESSION_KEYS}, series)


def adaptive_bands(
    breathing_hz: float, settings: Settings
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the edges of the LF band and of the HF band, in Hz. Very slow breathing leaves LF no room."""
    hf_low_hz = settings.adaptive.hf_low_factor * breathing_hz
    lf_band = (settings.hrv.lf_low_hz, min(settings.hrv.hf_low_hz, hf_low_hz))
    return lf_band, (hf_low_hz, settings.adaptive.hf_high_factor * breathing_hz)


def _read(window: HrvWindow, paired: Paired, settings: Settings) -> _Reading:
    if not window.counts:
        return _Reading(reason=window.reason)
    _, volume = usable_respiration(paired, window.start_s, window.end_s)
    needed_percent = settings.quality.min_usable_percent
    if 100 * np.isfinite(volume).sum() < needed_percent * max(len(volume), 1):
        return _Reading(reason=f"less than {needed_percent:g} % of the respiration is usable")
    breathing_hz = peak_frequency_hz(volume, paired.trace.rate_hz)
    length_ms = paired.cycles.within(window.start_s, window.end_s).length_ms
    if np.isnan(breathing_hz) or len(length_ms) < 2:
        return _Reading(reason="the respiration has no clear rhythm")

    powers, reason = _powers(window, breathing_hz, settings)
    rates = {
        "afr_breathing_rate": 60 * breathing_hz,
        "afr_breathing_rate_sd": float(np.std(60_000 / length_ms, ddof=1)),
    }
    _, (low_hz, high_hz) = adaptive_bands(breathing_hz, settings)
    agrees = low_hz <= 1000 / median(length_ms) <= high_hz
    return _Reading(
        powers | rates, reason, "" if agrees else "the wavelet peak is far from the counted breaths"
    )


def _powers(window: HrvWindow, breathing_hz: float, settings: Settings) -> tuple[dict[str, float], str]:
    """Return those of the two powers and their ratio that exist, and why the others do not."""
    lf_band, hf_band = adaptive_bands(breathing_hz, settings)
    spectrum = nn_spectrum(window.nn, settings.hrv)
    powers = {"hf_afr": spectrum.band_power(*hf_band)}
    if window.lf_reason:
        return powers, window.lf_reason
    if lf_band[1] > lf_band[0]:
        powers["lf_afr"] = spectrum.band_power(*lf_band)
    # Compared as printed, so that breathing paced at the limit does not fall on either side by chance.
    slow_rate = settings.adaptive.slow_breathing_rate
    if round(60 * breathing_hz, 1) <= slow_rate:
        return powers, f"breathing at {slow_rate:g} breaths/min or less leaves too little of the LF band"
    if "lf_afr" not in powers:
        return powers, "breathing is so slow that no LF band is left"
    if powers["hf_afr"] < _NO_POWER_MS2:
        return powers, "there is no power in the adaptive HF band"
    return powers | {"lf_hf_afr": powers["lf_afr"] / powers["hf_afr"]}, ""


def _session_value(key: str, readings: list[_Reading]) -> Value:
    used = [reading for reading in readings if key in reading.values]
    reasons = [reading.reason for reading in readings if key not in reading.values]
    reason = max(reasons, key=reasons.count, default="")
    if not used:
        return Value(None, reason)
    left_out = f"{len(reasons)} of {len(readings)} windows left out: {reason}" if reasons else ""
    doubts = [reading.doubt for reading in used if reading.doubt]
    doubt = f"{doubts[0]} in {len(doubts)} of {len(used)} windows" if doubts else ""
    return Value(float(np.mean([reading.values[key] for reading in used])), join_notes(left_out, doubt))
