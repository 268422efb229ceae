"""Which of a strap's missing packets were lost, and which had no beat to bring.

A beat waits for the next packet, so its stamp is late by between nothing and one period. These delays keep
to one band, which a loss lifts by the lost intervals. Near 60 beats a minute a few beats show little of the
band, so its level is followed through the whole list as the state of a hidden Markov chain.
"""

import numpy as np

from analysis.signals import FloatArray
from study.readers.recordings.arrival import AHEAD, CATCHING_UP_S
from study.readers.recordings.samples import Indices

_LEVELS = 48
_STRETCH = 30
"""Over so many beats the two clocks keep together."""
_STRAY = 0.03
"""The odds of a stamp outside the band."""
_SLIP_S, _SLIP = 0.015, 0.001
"""How far the band moves by itself: at once, and for each second."""
_FIRST_LOSS_RATE = 0.005


def lost_packets(
    times_s: FloatArray, delay_s: FloatArray, intervals_s: FloatArray, period_s: float, jitter_s: float
) -> tuple[Indices, FloatArray, FloatArray]:
    """Return the intervals that follow a missing packet, the chance of a loss there, and its length."""
    suspects = np.flatnonzero(np.diff(times_s) > 1.5 * period_s) + 1
    if not len(suspects):
        return suspects, np.zeros(0), np.zeros(0)
    starts = np.union1d(suspects, np.arange(0, len(times_s), _STRETCH))
    # A late packet is followed by prompt ones, so the band lies no higher than the least delay to come.
    ordered = np.maximum.accumulate(times_s)
    stops = np.maximum(starts + AHEAD, np.searchsorted(ordered, ordered[starts] + CATCHING_UP_S))
    least_s = np.array([delay_s[start:stop].min() for start, stop in zip(starts, stops, strict=True)])
    width_s = period_s + jitter_s
    levels_s, step_s = np.linspace(-width_s, 0.2 * width_s, _LEVELS, retstep=True)
    above_s = delay_s - np.repeat(least_s, np.diff(starts, append=len(delay_s)))
    strays = np.column_stack(
        [np.add.reduceat((above_s < at) | (above_s > at + width_s), starts) for at in levels_s]
    )
    fits = _STRAY ** np.minimum(strays - strays.min(axis=1, keepdims=True), 20)

    later = starts[1:]
    rises_s = np.diff(least_s)[:, None] + step_s * np.arange(1 - _LEVELS, _LEVELS)
    slip_s = max(_SLIP_S, step_s / 2) + _SLIP * np.diff(ordered[starts])[:, None]
    stays = _bell(rises_s, slip_s) + 1e-9
    beat_s = (intervals_s[later - 1] + intervals_s[later])[:, None] / 2
    # Most losses are of one beat, much like its neighbours.
    jumps = 0.7 * _bell(rises_s - beat_s, 0.08 * beat_s) + 0.1 * (rises_s > 0.6 * np.median(intervals_s))
    is_suspect = np.isin(later, suspects)
    jumps *= is_suspect[:, None]
    loss_rate = _FIRST_LOSS_RATE
    for _ in range(2):
        moves = stays + loss_rate * jumps
        lost = _chances_of_moves(fits, moves) * (1 - stays / moves)
        loss_rate = (lost.sum() + 0.5) / (len(times_s) + 100)
    chances = lost.sum(axis=1)
    lengths_s = (lost * rises_s).sum(axis=1) / np.maximum(chances, 1e-12)
    return suspects, chances[is_suspect], lengths_s[is_suspect]


def _bell(off_s: FloatArray, scatter_s: FloatArray) -> FloatArray:
    return np.exp(-0.5 * (off_s / scatter_s) ** 2) / (np.sqrt(2 * np.pi) * scatter_s)


def _chances_of_moves(fits: FloatArray, moves: FloatArray) -> FloatArray:
    """The forward-backward algorithm. `moves` has the odds of each change of level after each stretch."""
    forward, chances = fits.copy(), np.empty_like(moves)
    for at, move in enumerate(moves):
        forward[at + 1] *= np.convolve(move, forward[at] / forward[at].sum(), "valid")
    backward = fits[-1]
    for at in reversed(range(len(moves))):
        chances[at] = moves[at] * np.correlate(backward, forward[at] / forward[at].sum(), "full")
        backward = fits[at] * np.convolve(moves[at][::-1], backward / backward.sum(), "valid")
    return chances / chances.sum(axis=1, keepdims=True)
