"""Time-domain and nonlinear measures of one window. None pairs intervals across a gap.

A measure that cannot be computed is NaN.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.settings import HrvSettings
from analysis.signals import FloatArray, Intervals

ROUNDING_MS = 1e-5
"""Intervals are differences of times, so two that are equal can differ by this much."""

_FEWEST_BOXES = 4
_FLAT_BOX_SHARE = 1e-8
"""neurokit2 leaves out a box whose variance about its line is at most this share of the greatest."""


def time_domain(nn: Intervals, settings: HrvSettings) -> dict[str, float]:
    """Return SDNN, RMSSD and pNN50, and the Poincaré plot's SD1 and SD2."""
    follows = nn.follows_on()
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
    """Return the sample entropy, from neurokit2's counts of matching templates."""
    dimension = settings.entropy_dimension
    tolerance_ms = settings.entropy_tolerance * _sd(nn.length_ms)
    runs_ms = [run.length_ms for run in nn.runs() if len(run) > dimension]
    if tolerance_ms == 0 or sum(len(run_ms) - dimension for run_ms in runs_ms) < 2:
        return math.nan
    shorter, longer = _matches(runs_ms, dimension, tolerance_ms)
    if len(runs_ms) > 1:
        # A template that ends a run cannot be extended, so it must not count. neurokit2 leaves out the last.
        shorter, _ = _matches(
            [*(run_ms[:-1] for run_ms in runs_ms[:-1]), runs_ms[-1]], dimension, tolerance_ms
        )
    return math.log(shorter / longer) if longer else math.nan


def dfa_alpha1(nn: Intervals, settings: HrvSettings) -> float:
    """Return the short-term exponent of detrended fluctuation analysis.

    Boxes overlap by half, as in neurokit2's `fractal_dfa`, and each lies within one unbroken run.
    """
    profiles = [np.cumsum(run.length_ms - run.length_ms.mean()) for run in nn.runs()]
    sizes = range(settings.dfa_min_beats, settings.dfa_max_beats + 1)
    fluctuation_ms = np.array([_fluctuation_ms(profiles, size) for size in sizes])
    if not np.all(fluctuation_ms > ROUNDING_MS):
        return math.nan
    return float(np.polyfit(np.log(sizes), np.log(fluctuation_ms), 1)[0])


def _matches(runs_ms: list[FloatArray], dimension: int, tolerance_ms: float) -> tuple[int, int]:
    """Return how many pairs of templates match, at the dimension and at one more."""
    from neurokit2 import entropy_sample

    # A value between the runs, far from every other, keeps any template that crosses a gap from matching.
    far_ms = max(run_ms.max() for run_ms in runs_ms) + 2 * tolerance_ms * np.arange(1, len(runs_ms) + 1)
    joined_ms = np.concatenate([np.append(*pair) for pair in zip(runs_ms, far_ms, strict=True)])[:-1]
    shares = entropy_sample(joined_ms, dimension=dimension, tolerance=tolerance_ms)[1]["phi"]
    templates = len(joined_ms) - dimension
    pairs = templates * (templates - 1) / 2
    return round(shares[0] * pairs), round(shares[1] * pairs)


def _fluctuation_ms(profiles: list[FloatArray], size: int) -> float:
    """Return the root mean square about a straight line, over the boxes of one size that are not flat."""
    rows = [
        sliding_window_view(profile[:-1], size)[:: size // 2] for profile in profiles if len(profile) > size
    ]
    if sum(map(len, rows)) < _FEWEST_BOXES:
        return math.nan
    boxes = np.concatenate(rows)
    boxes -= boxes.mean(axis=1, keepdims=True)
    ramp = np.arange(size) - (size - 1) / 2
    variance = np.mean((boxes - np.outer(boxes @ ramp / (ramp @ ramp), ramp)) ** 2, axis=1)
    kept = variance[variance > _FLAT_BOX_SHARE * variance.max()]
    return math.sqrt(kept.mean()) if len(kept) else 0.0


def _sd(values_ms: FloatArray) -> float:
    return _denoised(float(values_ms.std(ddof=1)))


def _denoised(value_ms: float) -> float:
    return value_ms if value_ms > ROUNDING_MS else 0.0
