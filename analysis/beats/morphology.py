"""Tell from each beat's shape whether the sinus node began it, by comparing it with the beats around."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from analysis.beats.bands import Bands
from analysis.beats.candidates import Candidates
from analysis.beats.frames import Wave
from analysis.beats.running import running_median, shifted
from analysis.beats.shape import RECURS, SAME_SHAPE, is_usual, lengths, recurrence, slide
from analysis.beats.waves import LATE_T, P_WAVE, QRS, T_WAVE, has_p_wave, is_paced, level
from analysis.ranks import median
from analysis.signals import Detection, FloatArray
from analysis.spans import Mask, keep_long_runs, true_runs

_TEMPLATE_BEATS, _SPREAD_BEATS = 21, 31
_FEWEST_MODELS = 8
_MODEL_MEDIANS = 2.5
_ODD_SHARE, _ODD_MEDIANS = 0.4, 4.0
"""An odd QRS complex departs from the template by this share of it, and this many times what is usual."""
_SCALED = 0.95
"""The correlation of a complex that differs only in size."""
_ODD_T_MEDIANS, _ODD_P_MEDIANS = 3.0, 2.0
_CLEAR_T_MEDIANS = 2.0
"""A premature P wave that is blocked shows only as a slight bend in the T wave before the pause."""
_NOISE_MEDIANS = 2.5
_PLAIN_P = 1.5
"""A P wave can be judged if it is this many times as large as its usual departure from the template."""
_P_SLACK = 5
"""By how many samples it may move, as it does when another shape is timed at another deflection."""
_SAME_P = 0.7
"""It is there if it departs by less than this share."""
_EARLY, _EARLY_MEDIANS = 0.03, 4.0
_PAUSE = 1.15
_LASTING_BEATS, _FASTER = 4, 0.85
"""A run this long is a change of posture or conduction, unless it has no P waves or is this much faster."""
_JUNCTIONAL_BEATS, _JUNCTIONAL_FASTER = 12, 0.9
_HIDDEN_SIZE = 0.3
"""A hump of this share of the beats' height may be a beat that was missed."""


class Shape(IntEnum):
    """What a beat's shape says of it."""

    NORMAL = 0
    UNSURE = 1
    ECTOPIC = 2
    PACED = 3
    """One of many wide complexes with no P wave: paced, or begun in a ventricle."""


Looks = NDArray[np.void]
"""A record for each beat, with these fields:

- `shape`: its `Shape`.
- `clear`: it and the beat before are normal, and nothing between them could be a beat or a blocked one.
- `has_p`: the usual P wave comes before it.
- `no_p`: the usual beat of those minutes has no P wave.
"""


@dataclass(frozen=True)
class EcgDetection(Detection):
    """A detection that knows how each beat looks. Lists of intervals and pulse waves give a plain one."""

    looks: Looks


def unseen(count: int) -> Looks:
    """Return the records of beats whose shape is not known."""
    looks = np.zeros(count, dtype=[("shape", np.uint8), ("clear", bool), ("has_p", bool), ("no_p", bool)])
    looks["shape"] = Shape.UNSURE
    return looks


def looks_at(detection: Detection, time_s: FloatArray, reach_s: float) -> Looks:
    """Return the record of the detected beat that lies within reach of each sorted time."""
    if not isinstance(detection, EcgDetection) or not len(detection.time_s) or not len(time_s):
        return unseen(len(time_s))
    nearest = np.searchsorted((detection.time_s[1:] + detection.time_s[:-1]) / 2, time_s)
    known = np.abs(detection.time_s[nearest] - time_s) <= reach_s
    looks = detection.looks[nearest]
    looks["shape"][~known] = Shape.UNSURE
    looks["clear"] &= np.append(False, known[1:] & known[:-1] & (np.diff(nearest) == 1))
    return looks


def judge_shapes(
    bands: Bands, found: Candidates, beats: NDArray[np.intp], time_s: FloatArray, waves: Wave, distorted: Mask
) -> Looks:
    """Compare each beat's QRS complex, T wave and P wave with those of the usual beats around it."""
    looks, is_model = unseen(len(beats)), is_usual(found.likeness[beats])
    shape = looks["shape"]
    if is_model.sum() < _FEWEST_MODELS:
        return looks
    off = lengths(waves[:, QRS] - waves[is_model, QRS].mean(axis=0))
    is_model &= off <= _MODEL_MEDIANS * median(off[is_model])
    template = _local_mean(waves, is_model)
    odd = _odd_complexes(waves[:, QRS], template[:, QRS], is_model)
    t_medians = _times_usual(lengths(waves[:, T_WAVE] - template[:, T_WAVE]), is_model)
    odd_t = t_medians > _ODD_T_MEDIANS
    if is_paced(waves[is_model]):
        shape[is_model | ~odd] = Shape.PACED
        return looks
    looks["no_p"] = not has_p_wave(waves[is_model])

    ripple = np.abs(np.diff(waves, 2))
    quiet = (
        _times_usual(np.minimum(ripple[:, P_WAVE].mean(axis=1), ripple[:, LATE_T].mean(axis=1)), is_model)
        < _NOISE_MEDIANS
    )
    has_p, lacks_p, odd_p = _p_waves(waves, template, is_model)
    looks["has_p"] = has_p
    early, very_early, premature, paused = _out_of_step(time_s)
    recurs = odd.copy()
    recurs[odd] = recurrence(bands, found.index[beats], odd) >= RECURS
    ectopic = odd & (recurs | (odd_t & (quiet | paused))) & (early | lacks_p | (odd_t & (distorted | ~has_p)))
    for first, stop in zip(*true_runs(odd), strict=True):
        if stop - first >= _LASTING_BEATS:
            run = slice(first, stop)
            no_p = lacks_p[run].mean() > 0.5 and not has_p_wave(waves[run])
            ectopic[run] &= no_p or _is_faster(time_s, run, is_model)
    ectopic |= _junctional(waves, time_s, is_model)
    shape[~odd & ~distorted] = Shape.NORMAL
    premature &= very_early | lacks_p
    shape[ectopic | (premature & odd_p & quiet & ~odd & ~shifted(odd, -1))] = Shape.ECTOPIC
    if recurs.sum() >= _FEWEST_MODELS:
        commonest = _commonest_kind(waves, recurs)
        if commonest.sum() >= _FEWEST_MODELS and is_paced(waves[commonest]):
            shape[commonest] = Shape.PACED
    normal = shape == Shape.NORMAL
    after_normal = shifted(normal & (t_medians < _CLEAR_T_MEDIANS), -1)
    looks["clear"] = normal & after_normal & ~(odd_p | lacks_p | _hides_hump(bands, found, time_s))
    return looks


def _local_mean(waves: Wave, is_model: Mask) -> Wave:
    """Return the mean of the models around each beat. The frame's mean takes the beat's own place."""
    weight = is_model.astype(np.float32)[:, None]
    total, count = (
        _TEMPLATE_BEATS * ndimage.uniform_filter1d(each, _TEMPLATE_BEATS, axis=0, mode="constant") - each
        for each in (waves * weight, weight)
    )
    return (total + waves[is_model].mean(axis=0)) / (count + 1)


def _usual(values: Wave, is_model: Mask) -> Wave:
    """Return the median over the models around each beat."""
    medians = running_median(values[is_model], _SPREAD_BEATS)
    return np.maximum(medians[np.maximum(np.cumsum(is_model) - 1, 0)], 1e-9)


def _times_usual(values: Wave, is_model: Mask) -> Wave:
    return values / _usual(values, is_model)


def _odd_complexes(qrs: Wave, template: Wave, is_model: Mask) -> Mask:
    """Flag the complexes that are far from the template, unless a deep breath scales their neighbours too."""
    off, size, own_size = (lengths(each) for each in (qrs - template, template, qrs))
    odd = (_times_usual(off, is_model) > _ODD_MEDIANS) & (off > _ODD_SHARE * size)
    scaled = ((qrs * template).sum(axis=1) > _SCALED * size * own_size) & (off > _ODD_SHARE / 3 * size)
    return odd & ~(scaled & (shifted(scaled, 1) | shifted(scaled, -1)))


def _p_waves(waves: Wave, template: Wave, is_model: Mask) -> tuple[Mask, Mask, Mask]:
    """Flag the beats that have the usual P wave, that lack it, and whose P wave differs or has moved.

    Where the lead shows no plain P wave, a beat neither has nor lacks it.
    """
    usual = level(template[:, P_WAVE])
    size = lengths(usual)
    off = lengths(level(waves[:, P_WAVE]) - usual)
    spread = _usual(off, is_model)
    plain, there = size > _PLAIN_P * spread, off < _SAME_P * size
    sought = np.flatnonzero(plain & ~there)
    places = np.arange(P_WAVE.start, P_WAVE.stop) + np.arange(-_P_SLACK, _P_SLACK + 1)[:, None]
    moved = lengths(level(waves[sought][:, places]) - usual[sought, None]).min(axis=1)
    odd = off > _ODD_P_MEDIANS * spread
    there[sought] = moved < _SAME_P * size[sought]
    return plain & there, plain & ~there, odd


def _junctional(waves: Wave, time_s: FloatArray, is_model: Mask) -> Mask:
    """Flag the long, fast runs that lack the frame's P wave. They would be their own neighbours' template."""
    usual = level(waves[is_model, P_WAVE].mean(axis=0))
    flagged = np.zeros(len(waves), dtype=bool)
    if lengths(usual) > _PLAIN_P * median(lengths(level(waves[is_model, P_WAVE]) - usual)):
        share = slide(waves[:, P_WAVE.start - 3 : P_WAVE.stop + 3], usual).max(axis=1) / (usual @ usual)
        absent = running_median(share, _LASTING_BEATS + 1) < 0.5
        for run in map(slice, *true_runs(keep_long_runs(absent, _JUNCTIONAL_BEATS))):
            before = np.diff(time_s[max(run.start - _JUNCTIONAL_BEATS, 0) : run.start])
            flagged[run] = median(np.diff(time_s[run])) < _JUNCTIONAL_FASTER * median(before)
    return flagged


def _out_of_step(time_s: FloatArray) -> tuple[Mask, Mask, Mask, Mask]:
    """Flag the beats that are a little early, twice as early, outstandingly so, and before a pause."""
    interval_s = np.maximum(np.diff(time_s), 1e-3)
    steps = np.diff(np.log(interval_s))
    paused = np.append(interval_s > _PAUSE * running_median(interval_s, _TEMPLATE_BEATS), False)
    dip = np.concatenate([[0, 0], np.minimum(-steps[:-1], steps[1:]), [0]])
    usual = running_median(np.abs(steps), _SPREAD_BEATS).take(np.arange(-1, len(steps) + 1), mode="clip")
    # A deep breath in speeds the heart over several beats.
    sudden = np.concatenate([[0, 0, 0], -steps[:-2], [0]])[: len(dip)] < dip / 3
    stands_out = sudden & (dip > np.maximum(_EARLY, _EARLY_MEDIANS * usual))
    return dip > _EARLY, dip > 2 * _EARLY, stands_out, paused


def _is_faster(time_s: FloatArray, run: slice, is_model: Mask) -> bool:
    """Whether a run's beats come faster than the usual ones on both sides of it."""
    interval_s, usual = np.diff(time_s), is_model[:-1] & is_model[1:]
    before, after = interval_s[: run.start][usual[: run.start]], interval_s[run.stop :][usual[run.stop :]]
    sides_s = [median(side) for side in (before[-_LASTING_BEATS:], after[:_LASTING_BEATS]) if len(side)]
    return bool(sides_s and median(np.diff(time_s[run])) < _FASTER * min(sides_s))


def _commonest_kind(waves: Wave, among: Mask) -> Mask:
    """Flag those among the beats that resemble their median."""
    rows = waves[:, QRS.start :]
    usual = np.median(rows[among], axis=0)
    return among & (rows @ usual > SAME_SHAPE * lengths(rows) * np.linalg.norm(usual))


def _hides_hump(bands: Bands, found: Candidates, time_s: FloatArray) -> Mask:
    """Flag the beats that end an interval with a sizeable hump in it, clear of the T and P waves."""
    hump_s = found.top[found.size > _HIDDEN_SIZE] / bands.rate_hz
    after, before = np.searchsorted(hump_s, [time_s[:-1] + 0.4, time_s[1:] - 0.3])
    return np.append(True, before > after)
