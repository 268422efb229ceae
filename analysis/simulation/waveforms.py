"""What the sensors show of simulated beats and breaths."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from analysis.signals import FloatArray, Signal
from analysis.simulation.rhythms import wander

# Each wave is a Gaussian: its time from the R peak in s, its height in mV, and its SD in s.
_SINUS_WAVES = (
    (-0.17, 0.13, 0.022),
    (-0.03, -0.11, 0.008),
    (0.0, 1.15, 0.010),
    (0.03, -0.24, 0.009),
    (0.23, 0.14, 0.050),
    (0.27, 0.20, 0.035),
)
_VENTRICULAR_WAVES = ((0.0, 1.3, 0.024), (0.075, -0.4, 0.025), (0.27, -0.38, 0.055))
_TEMPLATE_HZ = 10_000
_TEMPLATE_REACH_S = 0.6

_SLOW_RATE_HZ = 25
"""Breathing and drift are formed at this rate, and interpolated."""
_INSPIRATION_SHARE = 0.42
_SIGH_SHARE = 0.008
_CHUNK_SAMPLES = 1 << 16


def lung_volume(breath_time_s: FloatArray, duration_s: float, rng: np.random.Generator) -> FloatArray:
    """Return volume at the slow rate: about 0 to 1, deeper in slow breathing, with the odd sigh."""
    cycle_s = np.gradient(breath_time_s)
    depth = np.sqrt(cycle_s / 4) * rng.lognormal(0, 0.1, len(cycle_s))
    depth[rng.random(len(depth)) < _SIGH_SHARE] *= 2.2
    breath, share = np.divmod(np.interp(_slow_times(duration_s), breath_time_s, np.arange(len(depth))), 1)
    exhaling = share < 1 - _INSPIRATION_SHARE
    from_peak = np.where(exhaling, share / (1 - _INSPIRATION_SHARE), (1 - share) / _INSPIRATION_SHARE)
    return depth[breath.astype(int) + ~exhaling] * (1 + np.cos(np.pi * from_peak)) / 2


def draw_respiration(
    volume: FloatArray,
    beat_time_s: FloatArray,
    duration_s: float,
    rate_hz: float,
    noise: float,
    rng: np.random.Generator,
) -> Signal:
    """Return a belt's signal: lung volume, with drift, the heartbeat's ripple and white noise."""
    slow_s = _slow_times(duration_s)
    ripple = np.sin(2 * np.pi * np.interp(slow_s, beat_time_s, np.arange(len(beat_time_s))))
    belt = volume + noise * (0.15 * wander(len(volume), 60 * _SLOW_RATE_HZ, rng) + 0.015 * ripple)
    return _sample(lambda time_s: np.interp(time_s, slow_s, belt), duration_s, rate_hz, 0.008 * noise, rng)


def draw_ecg(
    volume: FloatArray,
    beat_time_s: FloatArray,
    ectopic: NDArray[np.bool_],
    duration_s: float,
    rate_hz: float,
    noise: float,
    rng: np.random.Generator,
) -> Signal:
    """Return lead II in mV. Breathing moves the baseline and the height of the beats."""
    slow_s = _slow_times(duration_s)
    baseline = noise * (0.05 * volume + 0.08 * wander(len(volume), 8 * _SLOW_RATE_HZ, rng))
    height = 1 - 0.08 * np.interp(beat_time_s, slow_s, volume)
    templates = np.stack([_template(_SINUS_WAVES), _template(_VENTRICULAR_WAVES)])
    kind = ectopic.astype(np.intp)

    def voltage(time_s: FloatArray) -> FloatArray:
        following = np.searchsorted(beat_time_s, time_s)
        total = np.interp(time_s, slow_s, baseline)
        for beat in (following - 1, following):
            place = (time_s - beat_time_s[beat] + _TEMPLATE_REACH_S) * _TEMPLATE_HZ + 0.5
            index = np.clip(place.astype(np.intp), 0, templates.shape[1] - 1)
            total += height[beat] * templates[kind[beat], index]
        return total

    return _sample(voltage, duration_s, rate_hz, 0.012 * noise, rng)


def _template(waves: tuple[tuple[float, float, float], ...]) -> FloatArray:
    time_s = np.arange(2 * _TEMPLATE_REACH_S * _TEMPLATE_HZ + 1) / _TEMPLATE_HZ - _TEMPLATE_REACH_S
    return np.sum([mv * np.exp(-0.5 * ((time_s - at_s) / sd_s) ** 2) for at_s, mv, sd_s in waves], axis=0)


def _slow_times(duration_s: float) -> FloatArray:
    return np.arange(np.ceil(duration_s * _SLOW_RATE_HZ) + 1) / _SLOW_RATE_HZ


def _sample(
    wave: Callable[[FloatArray], FloatArray],
    duration_s: float,
    rate_hz: float,
    noise_sd: float,
    rng: np.random.Generator,
) -> Signal:
    """Sample the wave in chunks, so that a long recording needs no memory beyond its own."""
    samples = np.empty(round(duration_s * rate_hz), dtype=np.float32)
    for first in range(0, len(samples), _CHUNK_SAMPLES):
        time_s = np.arange(first, min(first + _CHUNK_SAMPLES, len(samples))) / rate_hz
        samples[first : first + len(time_s)] = wave(time_s) + noise_sd * rng.standard_normal(len(time_s))
    return Signal(samples, rate_hz)
