import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from analysis.coupling.epochs import measure_epochs
from analysis.coupling.locking import Locking
from analysis.coupling.phase import measure_phase
from analysis.coupling.session import Paired
from analysis.coupling.surrogates import draw_shifts, rank_p
from analysis.coupling.synchrogram import trace_synchrogram
from analysis.settings import Settings
from tests.analysis.coupling.constructed import (
    breathing,
    driven_beats,
    free_beats,
    gap,
    session,
    settings_with,
)
from tests.analysis.coupling.rejection_rates import ALPHA, p_values


def test_uncoupled_sessions_are_rejected_at_the_stated_rate():
    """Even 200 sessions cannot show a small excess; `rejection_rates` runs enough for that."""
    p = p_values("free", 300, 200)
    assert np.isfinite(p).all()
    assert (np.sum(p <= ALPHA, axis=0) <= binom.ppf(0.9, 200, ALPHA)).all()
    assert p[:, 1:].mean(axis=0) == pytest.approx(0.5, abs=0.07)


@given(st.floats(120, 90_000), st.integers(0, 1000))
def test_surrogates_are_shifted_at_least_thirty_seconds_either_way(duration_s, seed):
    shift_s = draw_shifts(duration_s, 60, settings_with(surrogates={"seed": seed}).surrogates).surrogate_s
    assert len(np.unique(shift_s)) == 99
    assert np.minimum(shift_s, duration_s - shift_s).min() >= 30


@pytest.mark.parametrize(
    ("observed", "surrogates", "small", "expected"),
    [
        (5, [1, 2, 3], [], 1 / 4),
        (2, [1, 2, 3], [], 3 / 4),
        (0, [0, 0, 0], [0], 1),
        (600, [600 - 1e-9] * 3, [], 1),
        (5, [1, 2, 3], [5, 4], 1 / 4),
        (5, [1, 2, 3], [6, 7], 3 / 6),
    ],
)
def test_rank_p(observed, surrogates, small, expected):
    assert rank_p(observed, np.array(surrogates), np.array(small)) == pytest.approx(expected)


def test_a_shift_equals_breathing_that_was_recorded_later():
    breath, beat_s = breathing(600), free_beats(600)
    locking = Locking(Paired.of(session(beat_s, breath, breath_gaps=gap(200, 240))), Settings())
    alignment = locking.align(np.array([100.0]))
    shifted = dict(locking.degrees(alignment))
    later = session(beat_s, breath, breath_s=breath.times_of(1) + 100, breath_gaps=gap(300, 340))
    expected = trace_synchrogram(later, Settings())
    has_window, past_seam = alignment.has_window[:, 0], beat_s > 130
    assert not has_window[(beat_s > 70) & ~past_seam].any()
    assert (has_window == np.isfinite(expected.gamma_max))[past_seam].all()
    # The later recording loses its last breath to the session's end, and the shifted one does not.
    compared = has_window & past_seam & (beat_s < 560)
    gamma = expected.gamma[expected.pairs.index((9, 2))]
    assert shifted[9, 2][compared] == pytest.approx(gamma[compared], abs=1e-5)


@pytest.mark.parametrize("threshold", [0.02, 0.2, 0.6])
def test_passing_over_groups_of_beats_loses_no_beat_above_the_threshold(threshold):
    breath = breathing(600)
    signals = session(free_beats(600, rhythm=breath), breath, breath_gaps=gap(200, 208))
    locking, shift_s = Locking(Paired.of(signals), Settings()), np.array([0, 47.0, 333.3, 590])
    found = locking.exceeds(locking.align(shift_s), threshold)
    for own, above in zip(shift_s[:, None], found.T, strict=True):
        alignment = locking.align(own)
        best = np.max([gamma for _, gamma in locking.degrees(alignment)], axis=0) * alignment.has_window[:, 0]
        assert (above == (best > threshold))[np.abs(best - threshold) > 1e-4].all()
    assert found.any() or threshold > 0.5


def test_under_a_metronome_the_chance_level_is_high_and_noted():
    breath = breathing(600, 10, 0)
    signals = session(driven_beats(breath), breath)
    values = {**measure_epochs(signals, Settings()).values, **measure_phase(signals, Settings()).values}
    assert values["gamma_chance"].value > 0.95
    assert values["sync_total_chance"].value > 570
    assert values["sync_total_p"].value > 0.5
    assert "regular" in values["gamma_p"].note


def test_a_short_session_has_gamma_but_no_chance_level():
    breath = breathing(100)
    values = measure_phase(session(driven_beats(breath), breath), Settings()).values
    assert values["gamma"].value > 0.9
    assert values["gamma_p"].value is None
    assert "too short for surrogates" in values["gamma_p"].note
