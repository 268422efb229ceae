"""Empirical mode decomposition (Huang et al. 1998), with natural cubic splines as envelopes.

Each mode takes a fixed number of sifts. A stopping rule that looks at the whole signal would let one
stretch change the modes of every other; with a fixed number the result is local, so a long signal can be
decomposed in overlapping pieces.
"""

import numpy as np
from scipy.linalg.lapack import dptsv

from analysis.signals import FloatArray

_MIRRORED = 2
"""Extrema reflected about each end of the signal, so that the envelopes do not swing out there."""


def decompose(signal: FloatArray, sifts: int, max_modes: int) -> tuple[FloatArray, FloatArray]:
    """Return the modes as rows, fastest first, and the residue. Together they add up to the signal.

    There are fewer than `max_modes` when the residue stops oscillating before that.
    """
    residue = np.array(signal, dtype=np.float64)
    position = np.arange(len(residue), dtype=np.float64)
    # Rounding error has extrema too, and must not be taken for a rhythm.
    noise = 1e-9 * np.abs(residue).max(initial=0)
    modes: list[FloatArray] = []
    while len(modes) < max_modes and (mode := _sift(residue, sifts, position, noise)) is not None:
        modes.append(mode)
        residue = residue - mode
    return np.array(modes).reshape(len(modes), len(residue)), residue


def _sift(signal: FloatArray, sifts: int, position: FloatArray, noise: float) -> FloatArray | None:
    """Return the signal's fastest mode, or None if it has too few extrema for two envelopes."""
    mode = signal
    for _ in range(sifts):
        maxima, minima = _extrema(mode, noise)
        if len(maxima) + len(minima) < 3:
            break
        middle = _envelope(mode, maxima, position, 1)
        middle += _envelope(mode, minima, position, -1)
        mode = mode - middle / 2
    return None if mode is signal else mode


def _extrema(signal: FloatArray, noise: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices of the maxima and of the minima. A flat top counts once, at its middle."""
    slope = np.diff(signal)
    moving = np.flatnonzero(np.abs(slope) > noise)
    rising = slope[moving] > 0
    turn = np.flatnonzero(rising[1:] != rising[:-1])
    index = (moving[turn] + 1 + moving[turn + 1]) // 2
    return index[rising[turn]], index[~rising[turn]]


def _envelope(signal: FloatArray, extrema: np.ndarray, position: FloatArray, sign: int) -> FloatArray:
    """Return the spline through the maxima (`sign` 1) or the minima (−1).

    An end of the signal that would stick out of the envelope becomes a knot too.
    """
    last = len(signal) - 1
    head, tail = extrema[:_MIRRORED][::-1], extrema[-_MIRRORED:][::-1]
    ends = np.array([0, last])
    sticks_out = sign * (signal[ends] - signal[extrema[[0, -1]]]) > 0
    inner = (ends[:1][sticks_out[:1]], extrema, ends[1:][sticks_out[1:]])
    knots = np.concatenate([-head, *inner, 2 * last - tail])
    return _natural_spline(knots, signal[np.concatenate([head, *inner, tail])], position)


def _natural_spline(knots: np.ndarray, values: FloatArray, position: FloatArray) -> FloatArray:
    """Evaluate at 0, 1, 2, ... the natural cubic spline whose whole-number knots enclose those positions.

    It equals SciPy's `CubicSpline`, whose checks and searches would take most of a sift's time.
    """
    width = (knots[1:] - knots[:-1]).astype(np.float64)
    slope = (values[1:] - values[:-1]) / width
    diagonal, bend = 2 * (width[1:] + width[:-1]), 3 * (slope[1:] - slope[:-1])
    square = np.zeros(len(knots))
    square[1:-1] = dptsv(diagonal, width[1:-1], bend)[2] if len(bend) > 1 else bend / diagonal
    linear = slope - width * (2 * square[:-1] + square[1:]) / 3
    cubic = (square[1:] - square[:-1]) / (3 * width)

    inside = np.minimum(np.maximum(knots, 0), len(position))
    terms = np.array([knots[:-1], cubic, square[:-1], linear, values[:-1]])
    start, spline, *lower_terms = terms.repeat(inside[1:] - inside[:-1], axis=1)
    offset = position - start
    for term in lower_terms:
        spline *= offset
        spline += term
    return spline
