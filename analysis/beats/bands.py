"""Zero-phase views of one frame, at one working rate whatever the recording's own."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from analysis.beats.frames import Frame, Wave
from analysis.ranks import percentile

MAINS_HZ = (50.0, 60.0)

_WORKING_RATE_HZ = 125.0
_TOP_HZ = 48.0
"""Nothing above this is kept, which removes mains hum at every rate from 110 Hz."""
_PAD_S = 1.0
_RESIDUE = 0.002
_QRS_BAND_HZ = (8.0, 28.0)
"""Above most of the power of P and T waves, and below most of that of muscle."""
_SHAPE_BAND_HZ = (2.5, 30.0)
"""Wide enough to tell shapes apart, without baseline wander."""
_SMOOTHING_S = 0.025
"""Merges the Q, R and S deflections into one hump."""


@dataclass(frozen=True)
class Bands:
    """What the detector sees of a frame."""

    rate_hz: float
    shape: Wave
    """The ECG without wander, muscle noise and hum."""
    envelope: Wave
    """The smoothed amplitude in the QRS band. It has no polarity."""
    residue: float
    """An envelope this low is only what filtering and rounding leave of hum or drift."""


def split_bands(frame: Frame, mains_hz: tuple[float, ...] = MAINS_HZ) -> Bands:
    """Filter and resample in one step, by cutting the frame's spectrum."""
    samples, rate_hz = frame.samples, frame.rate_hz
    strands = max(count for count in (1, 4, 8, 16) if count == 1 or rate_hz / count >= 2 * _TOP_HZ)
    size = strands * fft.next_fast_len((len(samples) + round(_PAD_S * rate_hz)) // strands, real=True)
    working_size = fft.next_fast_len(round(size * _WORKING_RATE_HZ / rate_hz), real=True)
    working_hz = working_size * rate_hz / size
    kept = int(frame.duration_s * working_hz)
    shape_gain, qrs_gain = _gains(size, rate_hz, mains_hz)
    spectrum = _low_spectrum(_closed_loop(samples, size, rate_hz), strands, len(shape_gain))
    shape = fft.irfft(spectrum * shape_gain, working_size)[:kept]
    analytic = fft.ifft(spectrum * qrs_gain, working_size)[:kept]
    power = ndimage.gaussian_filter1d(
        analytic.real**2 + analytic.imag**2, _SMOOTHING_S * working_hz, truncate=3
    )
    scale = working_size / size
    return Bands(working_hz, shape * scale, np.sqrt(power) * (2 * scale), _RESIDUE * _swing(frame))


def _low_spectrum(samples: Wave, strands: int, count: int) -> NDArray[np.complex64]:
    """Return the first terms of the Fourier transform, from those of interleaved strands of the samples.

    It is exact, and at high rates far quicker than the whole transform.
    """
    parts = fft.rfft(samples.reshape(-1, strands), axis=0)[:count]
    return np.einsum("ij,ij->i", parts, _delays(len(samples), strands, count))


@lru_cache(maxsize=4)
def _delays(size: int, strands: int, count: int) -> NDArray[np.complex64]:
    return np.exp(-2j * np.pi / size * np.outer(np.arange(count), np.arange(strands))).astype(np.complex64)


def _swing(frame: Frame) -> float:
    """Return the range of the samples in a quiet second."""
    firsts = np.arange(0, len(frame.samples), round(frame.rate_hz))
    ranges = np.maximum.reduceat(frame.samples, firsts) - np.minimum.reduceat(frame.samples, firsts)
    return percentile(ranges, 25)


def _closed_loop(samples: Wave, size: int, rate_hz: float) -> Wave:
    """Lead the end back to the start, so that neither a step nor hum that stops dead looks like a beat."""
    cycle = min(len(samples), round(0.1 * rate_hz))  # whole cycles of both mains frequencies
    pad = size - len(samples)
    after, before = np.resize(samples[-cycle:], pad), np.resize(samples[:cycle][::-1], pad)[::-1]
    fade = np.linspace(0, 1, pad, dtype=np.float32)
    return np.concatenate([samples, after * (1 - fade) + before * fade])


@lru_cache(maxsize=4)
def _gains(size: int, rate_hz: float, mains_hz: tuple[float, ...]) -> tuple[Wave, Wave]:
    frequency_hz = np.arange(int(min(_TOP_HZ, rate_hz / 2) * size / rate_hz)) * (rate_hz / size)
    no_hum = np.ones(len(frequency_hz))
    for hum_hz in mains_hz:
        alias_hz = abs(hum_hz - rate_hz * round(hum_hz / rate_hz))
        no_hum *= 1 - np.exp(-(((frequency_hz - alias_hz) / 3) ** 4))
    fourth = frequency_hz**4
    shape, qrs = (
        (no_hum * fourth / (fourth + low_hz**4) * 0.5 ** (fourth / high_hz**4)).astype(np.float32)
        for low_hz, high_hz in (_SHAPE_BAND_HZ, _QRS_BAND_HZ)
    )
    return shape, qrs
