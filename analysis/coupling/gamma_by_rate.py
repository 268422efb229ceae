"""γ by breathing rate, from stored windows (Huang 2010, tables 4.1 to 4.4).

A band holds the rates from its lower edge up to, but not including, its upper edge, as in that thesis.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.coupling.pooling import complete_cases, split_in_thirds
from analysis.settings.coupling import ByRateSettings
from analysis.signals import FloatArray

_RATE_DECIMALS = 6
"""Rates are rounded this far, so that rounding error cannot move one across an edge."""


@dataclass(frozen=True)
class GammaClass:
    """The windows in one range of breathing rate. A statistic that has too few windows is None."""

    label: str
    low: float | None
    """Breaths/min: a band's edge, or a third's slowest window. None for an open end or an empty third."""
    high: float | None
    count: int
    mean: float | None
    sd: float | None
    gamma: FloatArray
    """The windows' values, for histograms."""


def gamma_by_thirds(gamma: FloatArray, breathing_rate: FloatArray) -> tuple[GammaClass, ...]:
    """Return γ in the slow, medium and fast third of one participant's windows."""
    gamma, rate = complete_cases(gamma, breathing_rate)
    classes = []
    for label, index in split_in_thirds(rate).items():
        low, high = (float(rate[index[0]]), float(rate[index[-1]])) if len(index) else (None, None)
        classes.append(_describe(label, low, high, gamma[index]))
    return tuple(classes)


def gamma_by_bands(
    gamma: FloatArray, breathing_rate: FloatArray, settings: ByRateSettings
) -> tuple[GammaClass, ...]:
    """Return γ in each of the fixed bands, for one participant's windows."""
    return tuple(_band(gamma, breathing_rate, low, high) for low, high in settings.gamma_bands)


def gamma_by_group_bands(
    gamma: FloatArray, breathing_rate: FloatArray, settings: ByRateSettings
) -> tuple[GammaClass, ...]:
    """Return γ below, between and above the group edges, for a group's pooled windows."""
    edges = (None, *settings.gamma_group_edges, None)
    return tuple(_band(gamma, breathing_rate, low, high) for low, high in pairwise(edges))


def _band(gamma: FloatArray, breathing_rate: FloatArray, low: float | None, high: float | None) -> GammaClass:
    gamma, rate = complete_cases(gamma, breathing_rate.round(_RATE_DECIMALS))
    inside = (rate >= (-np.inf if low is None else low)) & (rate < (np.inf if high is None else high))
    label = f"<{high:g}" if low is None else f"≥{low:g}" if high is None else f"{low:g}–{high:g}"
    return _describe(label, low, high, gamma[inside])


def _describe(label: str, low: float | None, high: float | None, gamma: FloatArray) -> GammaClass:
    mean = float(gamma.mean()) if len(gamma) else None
    sd = float(gamma.std(ddof=1)) if len(gamma) > 1 else None
    return GammaClass(label, low, high, len(gamma), mean, sd, gamma)
