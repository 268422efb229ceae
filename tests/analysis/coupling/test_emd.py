import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PyEMD import EMD
from scipy.interpolate import CubicSpline

from analysis.coupling import rhythms
from analysis.coupling.emd import _splines, decompose
from analysis.coupling.phase import trace_phase
from analysis.settings import Settings
from tests.analysis.coupling.constructed import breathing, free_beats, session


def test_three_sines_come_apart_as_in_the_thesis():
    n = np.arange(1000)
    signal = (
        3 * np.cos(2 * np.pi * 0.01 * n) + 2 * np.sin(2 * np.pi * 0.005 * n) + np.cos(2 * np.pi * 0.003 * n)
    )
    modes, _ = decompose(signal, sifts=50, max_modes=3)
    assert np.abs(np.fft.rfft(modes)).argmax(axis=1).tolist() == [10, 5, 3]
    assert modes.std(axis=1) * np.sqrt(2) == pytest.approx([3, 2, 1], rel=0.1)


def test_modes_agree_with_emd_signal_away_from_the_ends():
    breath = breathing(900)
    heart_rate = trace_phase(session(free_beats(900, rhythm=breath), breath), Settings()).heart_rate[10:-10]
    ours, _ = decompose(heart_rate, sifts=10, max_modes=3)
    theirs = EMD(FIXE=10).emd(heart_rate, max_imf=3)[:3]
    assert ours[:, 800:-800] == pytest.approx(theirs[:, 800:-800], abs=0.01)


@given(st.lists(st.integers(-5, 5), max_size=80))
def test_modes_and_residue_add_up_to_any_signal(values):
    modes, residue = decompose(np.array(values, dtype=float), sifts=10, max_modes=6)
    assert modes.sum(axis=0) + residue == pytest.approx(values, abs=1e-9)


@pytest.mark.parametrize("signal", [np.ones(50), np.arange(50.0), 60 + 1e-13 * np.sin(np.arange(50))])
def test_what_does_not_oscillate_has_no_mode(signal):
    assert len(decompose(signal, sifts=10, max_modes=6)[0]) == 0


@given(st.lists(st.sets(st.integers(0, 49), min_size=1), min_size=2, max_size=2), st.integers(0, 100))
def test_the_envelopes_are_scipys_natural_splines(inners, seed):
    rng, position = np.random.default_rng(seed), np.arange(50.0)
    both = [(np.array([-3, *sorted(inner), 55]), rng.normal(size=len(inner) + 2)) for inner in inners]
    expected = np.array([CubicSpline(*each, bc_type="natural")(position) for each in both])
    assert _splines(*both, np.tile(position, 2)) == pytest.approx(expected, abs=1e-9)


def test_pieces_give_the_modes_of_the_whole(monkeypatch):
    breath = breathing(4500)
    signals = session(free_beats(4500, rhythm=breath), breath)
    in_pieces = trace_phase(signals, Settings()).modes[:3]
    monkeypatch.setattr(rhythms, "_PIECE_S", 10_000)
    np.testing.assert_allclose(in_pieces, trace_phase(signals, Settings()).modes[:3], atol=0.01)
