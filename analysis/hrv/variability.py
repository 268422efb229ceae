"""Time-domain and nonlinear measures of one window. None pairs intervals across a gap.

A measure that cannot be computed is NaN. The nonlinear ones are tested to equal NeuroKit2's. It is not
called, because it cannot skip gaps, and importing it costs each worker as much as four recordings do.
"""

import math
from functools import cache
from statistics import linear_regression

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree

from analysis.settings import HrvSettings
from analysis.signals import FloatArray, Intervals

ROUNDING_MS = 1e-5
"""Intervals are differences of times, so two that are equal can differ by this much."""

_FEW_TEMPLATES = 1000
"""Up to this many, comparing pairs is quicker than a tree."""
_FEWEST_BOXES = 4
_LONG_BOXES = range(13, 65)
_FLAT_BOX_SHARE = 1e-8
"""neurokit2 leaves out a box whose variance about its line is at most this share of the greatest."""


def time_domain(nn: Intervals, settings: HrvSettings) -> dict[str, float]:
    """Return SDNN, RMSSD and pNN50, and the Poincaré plot's SD1 and SD2.

    A corrected interval is in no pair: its value is a smooth guess, which would make them all read low.
    """
    follows = nn.follows_on() & ~nn.corrected[:-1] & ~nn.corrected[1:]
    first_ms, second_ms = nn.length_ms[:-1][follows], nn.length_ms[1:][follows]
    values = {"sdnn": _sd(nn.length_ms)}
    if len(first_ms) < 2:
        return values
    change_ms = second_ms - first_ms
    return values | {
        "rmssd": _denoised(math.sqrt(np.mean(change_ms**2))),
        "pnn50": 100 * float(np.mean(np.abs(change_ms) > settings.pnn_threshold_ms + ROUNDING_MS)),
        "sd1": _sd(change_ms) / math.sqrt(2),
        "sd2": _sd(first_ms + second_ms) / math.sqrt(2),
    }


def sample_entropy(nn: Intervals, settings: HrvSettings) -> float:
    """Return the sample entropy of Richman and Moorman (2000), over templates that lie within one run."""
    templates = _templates(nn, settings.entropy_dimension + 1)
    tolerance_ms = settings.entropy_tolerance * _sd(nn.length_ms)
    if tolerance_ms == 0 or len(templates) < 2:
        return math.nan
    shorter, longer = _matches(templates, tolerance_ms)
    return math.log(shorter / longer) if longer else math.nan


def approximate_entropy(nn: Intervals, settings: HrvSettings) -> float:
    """Return Pincus's approximate entropy, over templates that lie within one run."""
    shorter, longer = (_templates(nn, settings.entropy_dimension + more) for more in (0, 1))
    tolerance_ms = settings.entropy_tolerance * _sd(nn.length_ms)
    if tolerance_ms == 0 or len(longer) < 2:
        return math.nan
    shares = (
        KDTree(each).query_ball_point(each, tolerance_ms, p=np.inf, return_length=True) / len(each)
        for each in (shorter, longer)
    )
    return abs(float(np.subtract(*(np.log(share).mean() for share in shares))))


def dfa_alpha1(nn: Intervals, settings: HrvSettings) -> float:
    """Return the short-term exponent of detrended fluctuation analysis.

    Boxes overlap by half, as in neurokit2's `fractal_dfa`, and each lies within one unbroken run.
    """
    profiles = [profile[:-1] for profile in _profiles(nn)]
    sizes = range(settings.dfa_min_beats, settings.dfa_max_beats + 1)
    return _exponent(sizes, [_fluctuation_ms(profiles, size, size // 2, _FEWEST_BOXES) for size in sizes])


def dfa_alpha2(nn: Intervals) -> float:
    """Return the long-term exponent as Kubios does, from boxes of 13 to 64 beats that do not overlap."""
    profiles = _profiles(nn)
    return _exponent(_LONG_BOXES, [_fluctuation_ms(profiles, size, size, 2) for size in _LONG_BOXES])


def _templates(nn: Intervals, length: int) -> FloatArray:
    rows = [sliding_window_view(run.length_ms, length) for run in nn.runs() if len(run) >= length]
    return np.concatenate([np.empty((0, length)), *rows])


def _profiles(nn: Intervals) -> list[FloatArray]:
    return [np.cumsum(run.length_ms - run.length_ms.mean()) for run in nn.runs()]


def _exponent(sizes: range, fluctuation_ms: list[float]) -> float:
    if not all(each > ROUNDING_MS for each in fluctuation_ms):
        return math.nan
    return linear_regression(np.log(sizes).tolist(), np.log(fluctuation_ms).tolist()).slope


def _matches(templates: FloatArray, tolerance_ms: float) -> list[int]:
    """Count the pairs of templates that agree within the tolerance but for their last value, and wholly."""
    count = len(templates)
    if count > _FEW_TEMPLATES:
        trees = map(KDTree, (templates[:, :-1], templates))
        return [(int(tree.count_neighbors(tree, tolerance_ms, p=np.inf)) - count) // 2 for tree in trees]
    # In order of their first values, each template need only be compared with the next few.
    columns = templates[templates[:, 0].argsort()].T
    reach = np.searchsorted(columns[0], columns[0] + 1.001 * tolerance_ms, "right") - np.arange(count)
    padded = np.full((len(columns), count + reach.max()), np.inf)
    padded[:, :count] = columns
    later = sliding_window_view(padded[:, 1:], count, axis=1)
    close = np.abs(later - padded[:, None, :count]) <= tolerance_ms
    shorter = close[:-1].all(axis=0)
    return [int(np.count_nonzero(shorter)), int(np.count_nonzero(shorter & close[-1]))]


def _fluctuation_ms(profiles: list[FloatArray], size: int, step: int, fewest: int) -> float:
    """Return the root mean square about a straight line, over the boxes of one size that are not flat."""
    rows = [
        profile[np.arange(0, len(profile) - size + 1, step)[:, None] + np.arange(size)]
        for profile in profiles
    ]
    if sum(map(len, rows)) < fewest:
        return math.nan
    boxes = np.concatenate(rows)
    residuals = (boxes - boxes[:, :1]) @ _without_line(size)
    variance = np.vecdot(residuals, residuals) / size
    kept = variance[variance > _FLAT_BOX_SHARE * variance.max()]
    return math.sqrt(kept.sum() / len(kept)) if len(kept) else 0.0


@cache
def _without_line(size: int) -> FloatArray:
    ramp = np.arange(size) - (size - 1) / 2
    return np.eye(size) - 1 / size - np.outer(ramp, ramp) / (ramp @ ramp)


def _sd(values_ms: FloatArray) -> float:
    return _denoised(float(values_ms.std(ddof=1)))


def _denoised(value_ms: float) -> float:
    return value_ms if value_ms > ROUNDING_MS else 0.0
