"""Decide where the ECG can be read, and which of the chosen beats to believe."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage

from analysis.beats.bands import Bands
from analysis.beats.candidates import Candidates
from analysis.beats.running import running_median
from analysis.beats.shape import SAME_SHAPE, recurrence
from analysis.beats.sequence import choose_beats
from analysis.beats.spans import NOISY, inside_spans, merge_spans, runs_of, spans_from
from analysis.signals import Exclusion, FloatArray

_NEIGHBOURS = 9
_NOISE_CONTRAST = 2.7
"""The peaks of Gaussian noise stand about twice as high as its mean envelope."""
_LEAST_CONTRAST = 1.5
"""Below this the envelope is level, as that of a steady tone is."""
_IDENTICAL = 0.9
_CLEAR_CONTRAST = 8.0
_DOUBTS = 3
"""This many doubtful beats among the neighbours make a stretch noisy."""
_BRIDGE_S = 4.0
_MARGIN_S = 0.3
_BELIEVED_IN_NOISE = 0.5
_SPIKE_SIZE = 6.0
"""Even a large ventricular beat stays under this many times the usual height."""

_FLUTTER_HZ = (2.8, 7.0)
_FLUTTER_WINDOW_S, _FLUTTER_STEP_S = 2.0, 0.5
_FLUTTER_SHARE = 0.6
_FLUTTER_CONTRAST = 5.0
_FLUTTER_STEPS = 3


_RECURS = 0.95
_CAP = 0.5
_UNLIKE = 0.8
_CAPLIKE = 0.8


def judge_beats(bands: Bands, found: Candidates) -> tuple[NDArray[np.intp], list[Exclusion]]:
    """Return the candidates that are beats, and the stretches too noisy to give intervals."""
    time_s = found.index / bands.rate_hz
    chosen = choose_beats(time_s, found.evidence, time_s[found.prominent])
    no_ecg = _no_ecg(bands, found, chosen)
    strange = _strange(bands, found, chosen)
    doubts = (
        ndimage.convolve1d(strange.astype(np.intp), np.ones(_NEIGHBOURS, dtype=np.intp), mode="constant")
        if len(chosen)
        else 0
    )
    noisy = _around(time_s[chosen[no_ecg | (strange & (doubts >= _DOUBTS))]])
    if not noisy:
        return chosen, []
    suspect = inside_spans(time_s, noisy) & (found.likeness < _CAPLIKE)
    suspect[chosen[~strange]] = False
    evidence = np.where(suspect, np.minimum(found.evidence, _CAP), found.evidence)
    evidence[
        inside_spans(time_s, _around(time_s[chosen[no_ecg]], 1.0)) & (found.likeness < _IDENTICAL)
    ] = -np.inf
    evidence[chosen[no_ecg]] = -np.inf
    return choose_beats(time_s, evidence, time_s[chosen]), noisy


def _around(time_s, bridge_s=None):
    return list(merge_spans(spans_from(time_s - _MARGIN_S, time_s + _MARGIN_S, NOISY), bridge_s or _BRIDGE_S))


def _no_ecg(bands, found, chosen):
    contrast, likeness = found.contrast[chosen], found.likeness[chosen]
    local_contrast, local_likeness = (running_median(each, _NEIGHBOURS) for each in (contrast, likeness))
    level = local_contrast < np.where(local_likeness >= SAME_SHAPE, _LEAST_CONTRAST, _NOISE_CONTRAST)
    spike = found.size[chosen] > _SPIKE_SIZE
    flutter = inside_spans(found.index[chosen] / bands.rate_hz, _flutter_spans(bands)) & (
        local_contrast < _FLUTTER_CONTRAST
    )
    return level | ((spike | flutter) & (likeness < _IDENTICAL))


def _strange(bands, found, chosen):
    strange = (found.contrast[chosen] < _CLEAR_CONTRAST) & (found.likeness[chosen] < _UNLIKE)
    strange[strange] = recurrence(bands, found.index[chosen], strange) < _RECURS
    return strange


def _flutter_spans(bands: Bands) -> list[Exclusion]:
    """Find where the signal is close to one sine wave, as in ventricular flutter or tremor."""
    wave, rate_hz = bands.shape[::2], bands.rate_hz / 2
    width, step = round(_FLUTTER_WINDOW_S * rate_hz), round(_FLUTTER_STEP_S * rate_hz)
    if len(wave) < width:
        return []
    size = fft.next_fast_len(width, real=True)
    power = np.abs(fft.rfft(sliding_window_view(wave, width)[::step], size)) ** 2
    low, high = (round(edge_hz * size / rate_hz) for edge_hz in _FLUTTER_HZ)
    peak = (power[:, low - 1 : high] + power[:, low : high + 1] + power[:, low + 1 : high + 2]).max(axis=1)
    first, stop = runs_of(peak > _FLUTTER_SHARE * power.sum(axis=1))
    first, stop = first[stop - first >= _FLUTTER_STEPS], stop[stop - first >= _FLUTTER_STEPS]
    return spans_from(first * step / rate_hz, ((stop - 1) * step + width) / rate_hz, NOISY)
