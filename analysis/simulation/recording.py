"""One simulated recording of ECG and respiration, with its true beats and breaths."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.results import Epoch
from analysis.signals import FloatArray, Signal
from analysis.simulation.rhythms import Physiology, Stretch, simulate_rhythms
from analysis.simulation.waveforms import draw_ecg, draw_respiration, lung_volume

_PREMATURITY = 0.33
"""The share of its interval by which an ectopic beat comes early. The next beat keeps its time."""
_ECTOPIC_SPACING = 10
"""Ectopic beats are isolated: at least this many beats apart."""


@dataclass(frozen=True)
class SimulatedRecording:
    """Two signals as float32 arrays, and the truth behind them."""

    ecg: Signal
    resp: Signal
    beat_time_s: FloatArray
    """Every R peak, the ectopic ones too."""
    ectopic: NDArray[np.bool_]
    breath_time_s: FloatArray
    """Every end of inspiration."""
    locked: tuple[Epoch, ...]


def simulate_recording(
    duration_s: float,
    rate_hz: float,
    physiology: Physiology | None = None,
    *,
    seed: int = 0,
    ectopic_share: float = 0.0,
    noise: float = 1.0,
) -> SimulatedRecording:
    """Return a recording of one unchanging state. `simulate_protocol` explains the options."""
    stretches = [(duration_s, physiology or Physiology())]
    return simulate_protocol(stretches, rate_hz, seed=seed, ectopic_share=ectopic_share, noise=noise)


def simulate_protocol(
    stretches: Sequence[Stretch],
    rate_hz: float,
    *,
    resp_rate_hz: float | None = None,
    seed: int = 0,
    ectopic_share: float = 0.0,
    noise: float = 1.0,
) -> SimulatedRecording:
    """Return a recording that passes through the stretches in turn.

    `ectopic_share` of the beats, a tenth at most, are premature and ventricular. `noise` scales the sensors'
    drift, ripple and white noise; 1 is a good recording. The true times depend on neither it nor the rates.
    """
    duration_s = sum(length_s for length_s, _ in stretches)
    rng, ecg_rng, resp_rng = np.random.default_rng(seed).spawn(3)
    rhythms = simulate_rhythms(stretches, rng)
    volume = lung_volume(rhythms.breath_time_s, duration_s, rng)
    beat_s, breath_s = rhythms.beat_time_s.copy(), rhythms.breath_time_s
    inside = (beat_s >= 0) & (beat_s < duration_s)

    candidates = np.flatnonzero(inside)[_ECTOPIC_SPACING:-_ECTOPIC_SPACING:_ECTOPIC_SPACING]
    early = rng.permutation(candidates)[: round(ectopic_share * inside.sum())]
    beat_s[early] -= _PREMATURITY * (beat_s[early] - beat_s[early - 1])
    ectopic = np.isin(np.arange(len(beat_s)), early)

    return SimulatedRecording(
        draw_ecg(volume, beat_s, ectopic, duration_s, rate_hz, noise, ecg_rng),
        draw_respiration(volume, beat_s, duration_s, resp_rate_hz or rate_hz, noise, resp_rng),
        beat_s[inside],
        ectopic[inside],
        breath_s[(breath_s >= 0) & (breath_s < duration_s)],
        rhythms.locked,
    )
