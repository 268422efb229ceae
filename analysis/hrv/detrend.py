"""Smoothness-priors detrending (Tarvainen, Ranta-aho and Karjalainen 2002)."""

import numpy as np
from scipy.linalg import solveh_banded

from analysis.signals import FloatArray


def smooth_trend(values: FloatArray, stiffness: float) -> FloatArray:
    """Return the trend (I + λ² D₂ᵀD₂)⁻¹ x of evenly spaced values, where D₂ takes second differences."""
    if len(values) < 3:
        return values.copy()
    rows = np.full(len(values) - 2, stiffness**2)
    bands = np.zeros((3, len(values)))
    bands[0] = 1 + np.convolve(rows, [1, 4, 1])
    bands[1, :-1] = np.convolve(rows, [-2, -2])
    bands[2, :-2] = rows
    mean = values.mean()
    return mean + solveh_banded(bands, values - mean, lower=True)
