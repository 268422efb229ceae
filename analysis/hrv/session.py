"""A session's HRV."""

import numpy as np

from analysis.hrv.spectrum import nn_spectrum
from analysis.hrv.windows import hrv_windows, why_none_counts
from analysis.measures import MEASURES
from analysis.results import MethodResult, SessionSignals, Value, Windows
from analysis.settings import Settings


def measure_hrv(session: SessionSignals, settings: Settings) -> MethodResult:
    """Return every HRV measure, as the mean over the windows that count."""
    windows = hrv_windows(session, settings)
    keys = [m.key for m in MEASURES.values() if m.method == "hrv"]
    table = {key: np.full(len(windows), np.nan) for key in keys}
    for i, w in enumerate(windows):
        row = {"usable_time": 100 * w.usable_s / (w.end_s - w.start_s)}
        if w.counts:
            x, s = w.nn.length_ms, nn_spectrum(w.nn, settings.hrv)
            d = np.diff(x)[w.nn.follows_on()]
            lf, hf = s.band_power(0.04, 0.15), s.band_power(0.15, 0.4)
            row |= {"heart_rate": 60000 / x.mean(), "sdnn": x.std(ddof=1), "rmssd": np.sqrt(np.mean(d**2))}
            row |= {"pnn50": 100 * np.mean(abs(d) > 50), "hf": hf, "sd1": d.std(ddof=1) / 2**0.5}
            row |= {"corrected_beats": 100 * w.nn.corrected.mean()}
            if not w.lf_reason and hf > 0:
                row |= {"vlf": s.band_power(0.003, 0.04), "lf": lf, "lf_hf": lf / hf}
                row |= {"lf_norm": 100 * lf / (lf + hf), "hf_norm": 100 * hf / (lf + hf)}
        for key, value in row.items():
            table[key][i] = value
    reason = why_none_counts(windows, for_lf=True) or "not computed"
    start_s, end_s = np.array([[w.start_s, w.end_s] for w in windows], dtype=float).T
    return MethodResult(
        {
            k: Value(float(np.nanmean(v))) if np.isfinite(v).any() else Value(None, reason)
            for k, v in table.items()
        },
        {k: Windows(start_s, end_s, v) for k, v in table.items()},
    )
