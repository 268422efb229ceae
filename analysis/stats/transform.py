"""The log transforms that the settings ask for."""

from dataclasses import dataclass

import numpy as np

from analysis.settings.statistics import StatsSettings
from analysis.signals import FloatArray
from analysis.stats.describe import ROUNDING_ERROR, merge_near_ties

_LARGEST = 1e100
"""Sums of squares of greater values can overflow."""


@dataclass(frozen=True)
class Transformed:
    """Values on the scale on which they are tested. If `problem` is set, all are missing."""

    values: FloatArray
    name: str
    problem: str


def transform_values(key: str, values: FloatArray, settings: StatsSettings) -> Transformed:
    """Apply the measure's transform. A value outside its domain stops the tests; it is never just dropped."""
    name = "ln(x)" if key in settings.log_measures else "ln(1 + x)" if key in settings.log1p_measures else ""
    present = np.isfinite(values)
    given, result = values[present], np.full(values.shape, np.nan)
    if problem := _problem(key, name, given):
        return Transformed(result, name, problem)
    if name:
        # Near 1 a logarithm is all rounding error, which would then pass for variation.
        given = merge_near_ties(np.log(given) if name == "ln(x)" else np.log1p(given), ROUNDING_ERROR)
    result[present] = given
    return Transformed(result, name, "")


def _problem(key: str, name: str, given: FloatArray) -> str:
    least = given.min(initial=np.inf)
    if name == "ln(x)" and least <= 0:
        advice = "move it to stats.log1p_measures" if least == 0 else "take it out of stats.log_measures"
        return f"{key} has a value of {least:g}, which has no logarithm; {advice}"
    if name == "ln(1 + x)" and least <= -1:
        return f"{key} has a value of {least:g}, which has no ln(1 + x); take it out of stats.log1p_measures"
    if np.abs(given).max(initial=0) > _LARGEST:
        return f"{key} has a value beyond {_LARGEST:g}, too large to compute with; check the data"
    return ""
