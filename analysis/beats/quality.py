"""Decide where the ECG can be read, and which candidates to believe where it is noisy."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from analysis.beats.bands import Bands
from analysis.beats.candidates import Candidates
from analysis.beats.reasons import NOISY, SILENT
from analysis.beats.running import every_window, running_median, running_share
from analysis.beats.sequence import choose_beats
from analysis.beats.shape import RECURS, SAME_SHAPE, cut_windows, qrs_fit, qrs_pitch_hz, recurrence
from analysis.ranks import median, percentile
from analysis.signals import Exclusion, FloatArray
from analysis.spans import inside_spans, merge_spans, spans_from, true_runs, without

_PROOF_BEATS, _PROOF_EVIDENCE = 21, 3.5
"""A frame holds an ECG if this many beats in a row have this median evidence. Noise stays under 3."""
_SLOWEST_INTERVAL_S = 2.5
"""Those beats must also come this often, or the rare high peaks of noise would do."""

_NEIGHBOURS = 9
_NOISE_CONTRAST = 2.7
"""The peaks of Gaussian noise stand a little over twice as high as the envelope between them."""
_TONE_CONTRAST = 1.4
"""A steady tone repeats its shape as an ECG does, but its envelope is level."""
_ALIKE = 0.9
"""Beats this much like the usual one are believed at a lower contrast, as in a fast rhythm."""
_SPIKE_SIZE = 6.0
"""Even a large ventricular beat stays under this many times the usual height."""

_CLEAR_CONTRAST = 8.0
"""A beat that stands this clear is believed whatever its shape."""
_WHOLE_CONTRAST = 4.0
"""One that stands this clear is believed if its QRS complex alone is the usual one."""
_STRANGE_SHARE = 0.3
"""A stretch is noisy when more than this share of its beats have a shape that no other beat has."""
_STRANGE_EVIDENCE = 1.5
"""The most that such a shape counts for in noise, which leaves the rhythm to decide."""
_BEATLESS_S = 3.5
"""A shorter pause is left to the cleaning of intervals."""
_LOST_S = 20.0
"""After this long with no sure beat, rhythm no longer vouches for a faint hump."""
_MARGIN_S = 0.3
_BRIDGE_S = 4.0
"""A lull this short between two bursts of noise is not trusted."""

_SWAMP_BEATS, _SWAMP_SHARE = 31, 0.33
_SWAMP_S, _SWAMP_STEP_S = 20.0, 0.032
_SWAMP_UNREST, _SWAMP_RISE = 0.07, 2.5
"""In heavy noise the median size is this share of the QRS, and this multiple of its quiet value."""

_FLUTTER_HZ = (2.8, 7.0)
_FLUTTER_WINDOW_S, _FLUTTER_STEP_S, _FLUTTER_STEPS = 2.0, 0.5, 3
_FLUTTER_SHARE = 0.6
_FLUTTER_PITCH_HZ = 13.0
"""A narrower complex is a beat, whatever waves it rides on."""
_FLUTTER_CONTRAST = 5.0
"""Above this a complex stands apart, as in atrial flutter or ventricular tachycardia, and is a beat."""


def judge_beats(
    bands: Bands, found: Candidates, gaps: list[Exclusion]
) -> tuple[NDArray[np.intp], list[Exclusion]]:
    """Return the candidates that are beats, and the stretches outside the gaps that give no intervals."""
    time_s = found.index / bands.rate_hz
    chosen = choose_beats(time_s, found.evidence, time_s[found.prominent])
    artefact = _is_artefact(bands, found)
    no_ecg = artefact[chosen] | _is_level(found, chosen)
    if not _holds_ecg(time_s[chosen], np.where(no_ecg, 0, found.evidence[chosen])):
        return chosen[:0], []
    strange = _strange(bands, found, chosen)
    swamped = _swamped(bands, found.index[chosen], strange) & (found.likeness[chosen] < SAME_SHAPE)
    if swamped.any():
        no_ecg |= swamped & ~_has_whole_qrs(bands, found, chosen)
    crowded = running_share(strange, _NEIGHBOURS) > _STRANGE_SHARE
    beatless = _beatless(bands, found.index[chosen[~strange & ~no_ecg]], gaps)
    noisy = _around(time_s[chosen[no_ecg | (strange & crowded)]], _BRIDGE_S)
    noisy = list(merge_spans([*noisy, *(span for span in beatless if span.reason == NOISY)], _BRIDGE_S))
    silent = [part for span in beatless if span.reason == SILENT for part in without(span, noisy)]
    if not noisy:
        return chosen, silent
    whole_qrs = _has_whole_qrs(bands, found, chosen)
    doubted = inside_spans(time_s, noisy) & (found.likeness < SAME_SHAPE)
    doubted[chosen[~strange | whole_qrs]] = False
    evidence = np.where(doubted, np.minimum(found.evidence, _STRANGE_EVIDENCE), found.evidence)
    # Bar the humps around a dismissed one too, or the next best would take its place.
    barred = inside_spans(time_s, _around(time_s[chosen[no_ecg]], _MARGIN_S)) & (found.likeness < _ALIKE)
    lost = [span for span in beatless if span.end_s - span.start_s > _LOST_S]
    barred |= doubted & inside_spans(time_s, lost) & (found.contrast < _WHOLE_CONTRAST)
    barred[chosen[whole_qrs]] = False
    evidence[barred | artefact] = -np.inf
    evidence[chosen[no_ecg]] = -np.inf
    return choose_beats(time_s, evidence, time_s[chosen]), [*noisy, *silent]


def _has_whole_qrs(bands: Bands, found: Candidates, chosen: NDArray[np.intp]) -> NDArray[np.bool_]:
    fit = qrs_fit(bands, found.index[chosen], found.likeness[chosen])
    return (fit >= _ALIKE) & (found.contrast[chosen] > _WHOLE_CONTRAST)


def _holds_ecg(time_s: FloatArray, evidence: FloatArray) -> bool:
    """Whether somewhere in the frame a run of beats is better supported than noise ever is."""
    count = min(_PROOF_BEATS, len(time_s))
    if count < 2:
        return False
    unbroken = time_s[count - 1 :] - time_s[: 1 - count] < (count - 1) * _SLOWEST_INTERVAL_S
    ranked = np.sort(every_window(evidence, count)[unbroken])
    return bool(np.any(ranked[:, (count - 1) // 2] + ranked[:, count // 2] >= 2 * _PROOF_EVIDENCE))


def _beatless(bands: Bands, beats: NDArray[np.intp], gaps: list[Exclusion]) -> list[Exclusion]:
    """Return the long stretches with no sure beat: noisy if the envelope is high there, else silent."""
    envelope, rate_hz = bands.envelope, bands.rate_hz
    bounds_s = np.concatenate([[-_MARGIN_S], beats / rate_hz, [len(envelope) / rate_hz + _MARGIN_S]])
    long = np.diff(bounds_s) > _BEATLESS_S
    spans = []
    for whole in spans_from(bounds_s[:-1][long] + _MARGIN_S, bounds_s[1:][long] - _MARGIN_S, SILENT):
        for part in without(whole, sorted(gaps)):
            if part.end_s - part.start_s > _BEATLESS_S - 2 * _MARGIN_S:
                unrest = median(envelope[int(part.start_s * rate_hz) : int(part.end_s * rate_hz)])
                quiet = len(beats) > 0 and unrest < median(envelope[beats]) / _CLEAR_CONTRAST
                spans.append(part if quiet else Exclusion(part.start_s, part.end_s, NOISY))
    return spans


def _swamped(bands: Bands, index: NDArray[np.intp], strange: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Flag beats in lasting, heavy noise, where a strange shape is as often false as true."""
    frequent = running_share(strange, _SWAMP_BEATS) > _SWAMP_SHARE
    if not frequent.any():
        return frequent
    step = round(_SWAMP_STEP_S * bands.rate_hz)
    unrest = running_median(np.abs(bands.shape[::step]), round(_SWAMP_S / _SWAMP_STEP_S) | 1)[index // step]
    qrs = median(np.ptp(cut_windows(bands.shape, index, 2 * step, 2 * step), axis=1))
    return frequent & (unrest > max(_SWAMP_UNREST * qrs, _SWAMP_RISE * percentile(unrest, 10)))


def _is_artefact(bands: Bands, found: Candidates) -> NDArray[np.bool_]:
    """Flag the candidates that are spikes or flutter waves."""
    flutter = inside_spans(found.index / bands.rate_hz, _flutter_spans(bands))
    flutter &= found.contrast < _FLUTTER_CONTRAST
    flutter[flutter] = qrs_pitch_hz(bands, found.index[flutter]) < _FLUTTER_PITCH_HZ
    return (flutter & (found.likeness < _ALIKE)) | (found.size > _SPIKE_SIZE)


def _is_level(found: Candidates, chosen: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Flag the chosen candidates that stand no higher than the peaks of noise, or of a tone, do."""
    alike = running_median(found.likeness[chosen], _NEIGHBOURS) >= _ALIKE
    least = np.where(alike, _TONE_CONTRAST, _NOISE_CONTRAST)
    return running_median(found.contrast[chosen], _NEIGHBOURS) < least


def _strange(bands: Bands, found: Candidates, chosen: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Flag beats that do not stand clear, and have neither the usual shape nor one that recurs."""
    strange = (found.contrast[chosen] < _CLEAR_CONTRAST) & (found.likeness[chosen] < SAME_SHAPE)
    strange[strange] = recurrence(bands, found.index[chosen], strange) < RECURS
    return strange


def _flutter_spans(bands: Bands) -> list[Exclusion]:
    """Find where most of the power lies in one narrow band, as in ventricular flutter or a tremor."""
    wave, rate_hz = bands.shape[::2], bands.rate_hz / 2
    width, step = round(_FLUTTER_WINDOW_S * rate_hz), round(_FLUTTER_STEP_S * rate_hz)
    if len(wave) < width:
        return []
    size = fft.next_fast_len(width, real=True)
    power = np.abs(fft.rfft(sliding_window_view(wave, width)[::step], size)) ** 2
    low, high = (round(edge_hz * size / rate_hz) for edge_hz in _FLUTTER_HZ)
    peak = (power[:, low - 1 : high] + power[:, low : high + 1] + power[:, low + 1 : high + 2]).max(axis=1)
    first, stop = true_runs(peak > _FLUTTER_SHARE * power.sum(axis=1))
    lasting = stop - first >= _FLUTTER_STEPS
    return spans_from(first[lasting] * step / rate_hz, ((stop[lasting] - 1) * step + width) / rate_hz, NOISY)


def _around(time_s: FloatArray, bridge_s: float) -> list[Exclusion]:
    return list(merge_spans(spans_from(time_s - _MARGIN_S, time_s + _MARGIN_S, NOISY), bridge_s))
