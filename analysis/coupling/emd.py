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
    # Rounding error has extrema too, and must not be taken for a rhythm.
    noise = 1e-9 * np.abs(residue).max(initial=0)
    modes: list[FloatArray] = []
    while len(modes) < max_modes and (mode := _sift(residue, sifts, noise)) is not None:
        modes.append(mode)
        residue = residue - mode
    return np.array(modes).reshape(len(modes), len(residue)), residue


def _sift(signal: FloatArray, sifts: int, noise: float) -> FloatArray | None:
    """Return the signal's fastest mode, or None if it has too few extrema for two envelopes."""
    mode, position = signal, np.tile(np.arange(len(signal), dtype=np.float64), 2)
    for _ in range(sifts):
        extrema, starts_high = _extrema(mode, noise)
        if len(extrema) < 3:
            break
        sign = 1 if starts_high else -1
        one, other = _splines(_knots(mode, extrema[::2], sign), _knots(mode, extrema[1::2], -sign), position)
        mode = mode - (one + other) / 2
    return None if mode is signal else mode


def _extrema(signal: FloatArray, noise: float) -> tuple[np.ndarray, bool]:
    """Return where maxima and minima alternate, and whether a maximum is first.

    A flat top counts once, at its middle.
    """
    slope = signal[1:] - signal[:-1]
    rising = slope > noise
    (moving,) = (rising | (slope < -noise)).nonzero()
    rising = rising[moving] if len(moving) < len(slope) else rising
    (turn,) = (rising[1:] != rising[:-1]).nonzero()
    return (moving[turn] + 1 + moving[turn + 1]) // 2, len(turn) > 0 and bool(rising[0])


def _knots(signal: FloatArray, extrema: np.ndarray, sign: int) -> tuple[np.ndarray, FloatArray]:
    """Return the places and values of the envelope of the maxima (`sign` 1) or the minima (−1).

    An end of the signal that would stick out of the envelope becomes a knot too.
    """
    last = len(signal) - 1
    head, tail = extrema[_MIRRORED - 1 :: -1], extrema[: -_MIRRORED - 1 : -1]
    start = [[0]] if sign * (signal[0] - signal[extrema[0]]) > 0 else []
    end = [[last]] if sign * (signal[last] - signal[extrema[-1]]) > 0 else []
    knots = np.concatenate([head, *start, extrema, *end, tail])
    values = signal[knots]
    knots[: len(head)], knots[-len(tail) :] = -head, 2 * last - tail
    return knots, values


def _splines(
    one: tuple[np.ndarray, FloatArray], other: tuple[np.ndarray, FloatArray], position: FloatArray
) -> FloatArray:
    """Evaluate at 0, 1, 2, ... two natural cubic splines whose whole-number knots enclose those positions.

    They equal SciPy's `CubicSpline`, whose checks and searches would take most of a sift's time. The two
    are solved end to end as one system, and `position` holds the positions twice.
    """
    knots, values = np.concatenate([one[0], other[0]]), np.concatenate([one[1], other[1]])
    width = (knots[1:] - knots[:-1]).astype(np.float64)
    slope = (values[1:] - values[:-1]) / width
    diagonal, beside, bend = 2 * (width[1:] + width[:-1]), width[1:-1].copy(), 3 * (slope[1:] - slope[:-1])
    # Where they meet, each has a free end, with no curvature.
    seam = len(one[0]) - 2
    diagonal[seam : seam + 2], beside[seam - 1 : seam + 2], bend[seam : seam + 2] = 1, 0, 0
    square = np.zeros(len(knots))
    square[1:-1] = dptsv(diagonal, beside, bend)[2]
    linear = slope - width * (2 * square[:-1] + square[1:]) / 3
    cubic = (square[1:] - square[:-1]) / (3 * width)

    inside = np.minimum(np.maximum(knots, 0), len(position) // 2)
    terms = np.array([knots[:-1], cubic, square[:-1], linear, values[:-1]])
    start, spline, *lower_terms = terms.repeat(np.maximum(inside[1:] - inside[:-1], 0), axis=1)
    offset = np.subtract(position, start, out=start)
    for term in lower_terms:
        spline *= offset
        spline += term
    return spline.reshape(2, -1)
