"""Remove the harmonics of mains hum that a low sampling rate has folded into the ECG's own band."""

from dataclasses import replace

import numpy as np
from scipy import fft

from analysis.beats.bands import MAINS_HZ
from analysis.beats.frames import Frame
from analysis.ranks import percentile

_HARMONICS = (2, 3)
_BAND_HZ = (3.0, 48.0)
"""The detector's filters remove what lies outside."""
_DRIFT_HZ = 0.35
"""How far the mains frequency may be from its nominal value."""
_FLANK_HZ = 3.0
"""Holds a harmonic of any heart rate, so that the lines of a paced rhythm are not taken for hum."""
_LINE = 2.0
"""Hum stands this many times above everything in its flanks."""


def without_folded_hum(frame: Frame) -> Frame:
    """Drop what stands above the spectrum beside each such line. From 230 Hz there is none."""
    rate_hz = frame.rate_hz
    folded = [
        (abs(k * mains_hz - rate_hz * round(k * mains_hz / rate_hz)), k * _DRIFT_HZ)
        for mains_hz in MAINS_HZ
        for k in _HARMONICS
    ]
    folded = [line for line in folded if _BAND_HZ[0] < line[0] <= _BAND_HZ[1]]
    if not folded:
        return frame
    # A cosine transform mirrors the ends, so that no step there smears the lines.
    spectrum = fft.dct(frame.samples)
    frequency_hz = np.arange(len(spectrum)) * (rate_hz / 2 / len(spectrum))
    lines = [np.abs(frequency_hz - at_hz) <= drift_hz for at_hz, drift_hz in folded]
    free, found = ~np.any(lines, axis=0), False
    for line, (at_hz, drift_hz) in zip(lines, folded, strict=True):
        beside = np.abs(spectrum[free & (np.abs(frequency_hz - at_hz) <= drift_hz + _FLANK_HZ)])
        if len(beside) and np.abs(spectrum[line]).max(initial=0) > _LINE * beside.max():
            level, found = percentile(beside, 99), True
            spectrum[line & (np.abs(spectrum) > level)] = 0
    return replace(frame, samples=fft.idct(spectrum)) if found else frame
