"""Butterworth filters, to be run forwards and backwards so that they delay nothing."""

from functools import lru_cache

from scipy.signal import butter, sosfiltfilt

from analysis.signals import FloatArray


@lru_cache(maxsize=32)
def butterworth(order: int, cutoff_hz: float | tuple[float, float], kind: str, rate_hz: float) -> FloatArray:
    """Return a filter's sections. Designing one can take longer than running it."""
    return butter(order, cutoff_hz, kind, fs=rate_hz, output="sos")


def low_pass(values: FloatArray, rate_hz: float, cutoff_hz: float, order: int = 4) -> FloatArray:
    """Return the values without what is faster than the cutoff. They are mirrored at the ends."""
    sections = butterworth(order, cutoff_hz, "lowpass", rate_hz)
    padding = min(round(3 * rate_hz / cutoff_hz), len(values) - 1)
    return sosfiltfilt(sections, values, padtype="even", padlen=padding)
