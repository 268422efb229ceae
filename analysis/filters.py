"""Butterworth filters, to be run forwards and backwards so that they delay nothing."""

from functools import lru_cache

import numpy as np
from scipy.signal import butter, sosfilt, sosfilt_zi

from analysis.signals import FloatArray


@lru_cache(maxsize=32)
def butterworth(order: int, cutoff_hz: float | tuple[float, float], kind: str, rate_hz: float) -> FloatArray:
    """Return a filter's sections. Designing one can take longer than running it."""
    return butter(order, cutoff_hz, kind, fs=rate_hz, output="sos")


def low_pass(values: FloatArray, rate_hz: float, cutoff_hz: float, order: int = 4) -> FloatArray:
    """Return what `sosfiltfilt` does with mirrored ends, without solving for the settled state each time."""
    sections, settled = _low_pass_filter(order, cutoff_hz, rate_hz)
    padding = min(round(3 * rate_hz / cutoff_hz), len(values) - 1)
    wave = np.concatenate([values[padding:0:-1], values, values[-2 : -padding - 2 : -1]])
    for _ in range(2):
        wave = sosfilt(sections, wave, zi=settled * wave[0])[0][::-1]
    return wave[padding : padding + len(values)]


@lru_cache(maxsize=32)
def _low_pass_filter(order: int, cutoff_hz: float, rate_hz: float) -> tuple[FloatArray, FloatArray]:
    sections = butterworth(order, cutoff_hz, "lowpass", rate_hz)
    return sections, sosfilt_zi(sections)
