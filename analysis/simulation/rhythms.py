"""The times of simulated beats and breaths: two oscillators that act on each other.

Breathing modulates the beat interval (respiratory sinus arrhythmia). In episodes each beat also nudges the
breathing phase, as in a sine circle map, and the two lock n:m.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from analysis.results import Epoch
from analysis.signals import FloatArray

_GRID_HZ = 4
"""The rate of the slow influences on both rhythms."""
_MARGIN_S = 60
"""Simulated before and after, so that a recording starts and ends in mid-rhythm."""
_TRANSITION_S = 8
_RSA_REFERENCE_RATE = 15.0
_RSA_CORNER_RATE = 7.0
"""Breaths/min. The heart follows breathing as a first-order low-pass filter with this corner."""
_MAYER_HZ = 0.095
_LOCKING_STRENGTH = 0.7
"""The share of a small phase error that one beat corrects."""
_LOCKING_NOISE = 0.05
_EPISODE_S = (35.0, 60.0)
_STEADY_RATE_CUT = 0.87
_STEADY_LAG_CUT = 0.4
"""The shares of each wander that a steady spell removes."""
_SHORTEST_INTERVAL_S = 0.25


@dataclass(frozen=True)
class Physiology:
    """A person's state. The defaults are a young adult at rest, with no n:m locking."""

    heart_rate: float = 68.0
    """Beats/min."""
    breathing_rate: float = 15.0
    """Breaths/min."""
    breathing_wander: float = 0.10
    """SD of the breathing rate, as a share of it."""
    rsa_ms: float = 55.0
    """Longest less shortest beat interval in a breath at 15 breaths/min. Slower breathing gives more."""
    rsa_lag_wander: float = 0.35
    """SD, in radians, of the phase by which the heart follows breathing. It lowers γ."""
    mayer_ms: float = 20.0
    """SD that the 0.1 Hz blood pressure wave gives the intervals."""
    drift_ms: float = 25.0
    """SD of their slow drift."""
    jitter_ms: float = 7.0
    """SD of their beat-to-beat noise."""
    steady_share: float = 0.0
    """The share of the time spent in one spell of even breathing, which the heart follows more closely."""
    locked_share: float = 0.0
    """The share of the time spent in episodes of n:m locking."""
    locked_ratio: tuple[int, int] | None = None
    """The episodes' (n, m). By default, the n:1 or n:2 that is nearest to the two rates."""


Stretch = tuple[float, Physiology]
"""A length in seconds, and the state during it."""


@dataclass(frozen=True)
class Rhythms:
    """Sinus beats and ends of inspiration. Both reach beyond either end of the recording."""

    beat_time_s: FloatArray
    breath_time_s: FloatArray
    locked: tuple[Epoch, ...]


def simulate_rhythms(stretches: Sequence[Stretch], rng: np.random.Generator) -> Rhythms:
    """Step from beat to beat through the stretches, carrying the breathing phase along."""
    episodes = _plan_episodes(stretches, rng)
    drive = _slow_influences(stretches, episodes, rng)
    time_s, phase = -_MARGIN_S + rng.random(), rng.random()
    beats, phases = [], []
    while (index := int((time_s + _MARGIN_S) * _GRID_HZ)) < len(drive):
        beats.append(time_s)
        phases.append(phase)
        interval_s, breathing_hz, rsa_s, lag, breaths_per_beat, noise = drive[index].tolist()
        midway = phase + breathing_hz * interval_s / 2
        interval_s = max(interval_s - rsa_s / 2 * math.cos(math.tau * midway - lag), _SHORTEST_INTERVAL_S)
        time_s += interval_s
        if breaths_per_beat:
            error = math.sin(math.tau * phase / breaths_per_beat) / math.tau
            phase += breaths_per_beat * (1 - _LOCKING_STRENGTH * error + noise)
        else:
            phase += breathing_hz * interval_s
    return Rhythms(np.array(beats), np.interp(np.arange(1, phases[-1]), phases, beats), episodes)


def wander(count: int, memory: float, rng: np.random.Generator) -> FloatArray:
    """Return smooth noise of unit variance that forgets its past in about `memory` samples."""
    pole = math.exp(-2 / memory)
    settle = math.ceil(5 * memory)
    noise = lfilter([1], [1, -2 * pole, pole**2], rng.standard_normal(count + settle))[settle:]
    return noise * math.sqrt((1 - pole**2) ** 3 / (1 + pole**2))


def _slow_influences(
    stretches: Sequence[Stretch], episodes: Sequence[Epoch], rng: np.random.Generator
) -> NDArray[np.float64]:
    """Return one row per grid time, with the columns that `simulate_rhythms` unpacks."""
    ends_s = np.cumsum([duration_s for duration_s, _ in stretches])
    time_s = np.arange(-_MARGIN_S, ends_s[-1] + _MARGIN_S, 1 / _GRID_HZ)
    stretch = np.searchsorted(ends_s[:-1], time_s)

    def level(name: str) -> FloatArray:
        steps = np.array([getattr(state, name) for _, state in stretches], dtype=float)[stretch]
        return uniform_filter1d(steps, _TRANSITION_S * _GRID_HZ)

    def noise(memory_s: float) -> FloatArray:
        return wander(len(time_s), memory_s * _GRID_HZ, rng)

    mayer_angle = math.tau * _MAYER_HZ * time_s
    interval_ms = (
        60_000 / level("heart_rate")
        + level("drift_ms") * noise(30)
        + level("mayer_ms") * (noise(12) * np.cos(mayer_angle) + noise(12) * np.sin(mayer_angle))
        + level("jitter_ms") * rng.standard_normal(len(time_s))
    )
    steady = uniform_filter1d(_steady_spells(stretches, time_s, rng), _TRANSITION_S * _GRID_HZ)
    rate_wander = level("breathing_wander") * (1 - _STEADY_RATE_CUT * steady)
    rate = level("breathing_rate") * np.exp(rate_wander * (0.7 * noise(3) + 0.7 * noise(40)))
    gain = math.hypot(_RSA_CORNER_RATE, _RSA_REFERENCE_RATE) / np.hypot(_RSA_CORNER_RATE, rate)
    breaths_per_beat = np.zeros(len(time_s))
    for episode in episodes:
        first, stop = np.searchsorted(time_s, [episode.start_s, episode.end_s])
        breaths_per_beat[first:stop] = episode.m / episode.n
    return np.column_stack(
        [
            interval_ms / 1000,
            rate / 60,
            level("rsa_ms") * gain / 1000,
            level("rsa_lag_wander") * (1 - _STEADY_LAG_CUT * steady) * noise(12),
            breaths_per_beat,
            _LOCKING_NOISE * rng.standard_normal(len(time_s)),
        ]
    )


def _steady_spells(stretches: Sequence[Stretch], time_s: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Return 1 during each stretch's steady spell, and 0 elsewhere."""
    steady, start_s = np.zeros(len(time_s)), 0.0
    for duration_s, state in stretches:
        if spell_s := state.steady_share * duration_s:
            from_s = start_s + rng.uniform(0, duration_s - spell_s)
            steady[(time_s >= from_s) & (time_s < from_s + spell_s)] = 1
        start_s += duration_s
    return steady


def _plan_episodes(stretches: Sequence[Stretch], rng: np.random.Generator) -> tuple[Epoch, ...]:
    """Scatter episodes over each stretch, so that they fill its `locked_share`."""
    episodes: list[Epoch] = []
    start_s = 0.0
    for duration_s, state in stretches:
        locked_s = state.locked_share * duration_s
        if state.locked_share == 1:
            episodes.append(Epoch(start_s, start_s + duration_s, *_ratio(state, rng)))
        elif locked_s > 0:
            lengths_s = rng.uniform(*_EPISODE_S, max(round(locked_s / np.mean(_EPISODE_S)), 1))
            lengths_s *= locked_s / lengths_s.sum()
            free_s = rng.dirichlet(np.full(len(lengths_s) + 1, 3)) * (duration_s - locked_s)
            ends_s = start_s + np.cumsum(free_s[:-1] + lengths_s)
            for end_s, length_s in zip(ends_s.tolist(), lengths_s.tolist(), strict=True):
                episodes.append(Epoch(end_s - length_s, end_s, *_ratio(state, rng)))
        start_s += duration_s
    return tuple(episodes)


def _ratio(state: Physiology, rng: np.random.Generator) -> tuple[int, int]:
    if state.locked_ratio:
        return state.locked_ratio
    m = 1 if rng.random() < 0.7 else 2
    n = max(round(m * state.heart_rate / state.breathing_rate * rng.lognormal(0, 0.05)), m)
    return n // math.gcd(n, m), m // math.gcd(n, m)
