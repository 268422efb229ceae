"""The methods on public recordings, from the raw signals on."""

import edfio
import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

from analysis.beats.clean import clean_beats
from analysis.beats.detect import detect_beats
from analysis.breaths.clean import clean_breaths
from analysis.breaths.detect import detect_breaths
from analysis.methods import METHODS
from analysis.results import SessionSignals
from analysis.settings import Settings
from analysis.signals import Signal
from tests.analysis.coupling.constructed import numbers

SETTINGS = Settings()
RATE_HZ = 250


def _detect(ecg, resp):
    beats = clean_beats(detect_beats(Signal(ecg, RATE_HZ), SETTINGS.beats), [], SETTINGS.beats)
    detection, trace = detect_breaths(Signal(resp, RATE_HZ), SETTINGS.breaths)
    return beats, clean_breaths(detection, trace, [], SETTINGS.breaths)


def _measure(signals):
    results = [method.run(signals, SETTINGS) for method in METHODS.values()]
    return {key: value for result in results for key, value in numbers(result).items()}


@pytest.fixture(scope="module")
def marsh(shared):
    """A row per participant, and a column per measure and session."""
    folder, rows = shared / "data" / "marsh", {}
    for name, spans in pd.read_csv(folder / "recordings.csv").groupby("file"):
        edf = edfio.read_edf(folder / name, lazy_load_data=False)
        found = _detect(edf.get_signal("ECG").data, edf.get_signal("Resp").data)
        for span in spans.itertuples():
            rows[span.participant, span.session] = _measure(SessionSignals(span.start, span.end, *found))
    return pd.DataFrame.from_dict(rows, orient="index", dtype=float).unstack()


def test_marsh_heart_and_breathing_rates(marsh):
    sessions = ["baseline", "slow", "recovery"]
    assert marsh[["heart_rate", "respiration_rate"]].notna().all(axis=None)
    assert marsh["heart_rate"][sessions].mean().tolist() == pytest.approx([75.1, 78.2, 75.5], abs=0.2)
    assert marsh["respiration_rate"][sessions].mean().tolist() == pytest.approx([13.1, 8.2, 11.4], abs=0.2)


def test_marsh_one_minute_session_has_hf_but_no_lf(marsh):
    assert (marsh[[("rmssd", "slow"), ("hf", "slow")]] > 0).all(axis=None)
    assert marsh["lf", "slow"].isna().all()


def test_marsh_rsa_matches_the_reference_readings(marsh):
    rsa = marsh["rsa"]
    assert rsa.notna().all(axis=None)
    assert rsa.mean().to_dict() == pytest.approx({"baseline": 11.5, "slow": 21.4, "recovery": 13.8}, rel=0.1)
    assert (rsa["slow"] > rsa["baseline"]).sum() >= 11


def test_marsh_wavelet_peak_is_the_paced_rate(marsh):
    assert marsh["afr_breathing_rate", "slow"].to_numpy() == pytest.approx(8, abs=0.3)


def test_marsh_hearts_follow_their_own_breathing(marsh):
    assert (marsh["gamma_matched_p", "baseline"] <= 0.05).sum() >= 10
    assert marsh["gamma_matched", "slow"].mean() > marsh["gamma", "slow"].mean() + 0.2


def test_fantasia_runs_through_every_method(shared):
    resp, ecg = loadmat(shared / "data" / "fantasia" / "f1o01m.mat")["val"].astype(float)
    values = _measure(SessionSignals(0, len(ecg) / RATE_HZ, *_detect(ecg, resp)))
    assert np.isfinite([value for key, value in values.items() if "steady" not in key]).all()
    assert values["sync_dominant_n"] / values["sync_dominant_m"] == pytest.approx(
        values["frequency_ratio"], rel=0.2
    )
    assert values["gamma_p"] <= 0.05
