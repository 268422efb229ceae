"""Choose the series of candidates that is best supported by both their evidence and the rhythm."""

from math import log

import numpy as np
from numpy.typing import NDArray

from analysis.beats.running import running_median
from analysis.signals import FloatArray

REFRACTORY_S = 0.2
"""The ventricles cannot beat again this soon."""

# Costs are in the log odds of the evidence. They settle doubtful candidates, and are too small to overrule
# a clear one, so an irregular rhythm is read as it is.
_EARLY_WEIGHT = 4.0
_EARLY_COST = 3.0
"""The most that a short interval can cost."""
_LATE_WEIGHT = 4.0
_PAUSE_COST = 3.0
"""The most that a long interval can cost."""
_PAUSE_RATIO = float(np.exp(_PAUSE_COST / _LATE_WEIGHT))
_USUAL_BEATS = 15


def choose_beats(time_s: FloatArray, evidence: FloatArray, first_guess_s: FloatArray) -> NDArray[np.intp]:
    """Return the indices that maximise the summed evidence less the cost of uneven intervals (Viterbi)."""
    possible = np.flatnonzero(evidence > -_PAUSE_COST)
    usual_s = _usual_interval_s(time_s[possible], first_guess_s)
    return possible[_best_path(time_s[possible].tolist(), evidence[possible].tolist(), usual_s.tolist())]


def _usual_interval_s(at_s: FloatArray, beats_s: FloatArray) -> FloatArray:
    """Take intervals in pairs, so that a premature beat and its pause cancel."""
    if len(beats_s) < 3:
        return np.ones(len(at_s))
    pairs_s = running_median((beats_s[2:] - beats_s[:-2]) / 2, _USUAL_BEATS)
    return np.maximum(np.interp(at_s, beats_s[1:-1], pairs_s), REFRACTORY_S)


def _best_path(time_s: list[float], evidence: list[float], usual_s: list[float]) -> list[int]:
    total: list[float] = []
    previous: list[int] = []
    leader: list[int] = []  # for each candidate, the one up to it that ends the best path
    for now, (now_s, usual) in enumerate(zip(time_s, usual_s, strict=True)):
        best, source = -_PAUSE_COST, -1
        for earlier in range(now - 1, -1, -1):
            interval_s = now_s - time_s[earlier]
            if interval_s < REFRACTORY_S:
                continue
            if total[leader[earlier]] <= best:
                break
            if interval_s >= _PAUSE_RATIO * usual:
                if total[leader[earlier]] - _PAUSE_COST > best:
                    best, source = total[leader[earlier]] - _PAUSE_COST, leader[earlier]
                break
            late = log(interval_s / usual)
            cost = _LATE_WEIGHT * late if late > 0 else min(_EARLY_COST, _EARLY_WEIGHT * late * late)
            score = total[earlier] - cost
            if score > best:
                best, source = score, earlier
        total.append(best + evidence[now])
        previous.append(source)
        leader.append(now if now == 0 or total[now] > total[leader[-1]] else leader[-1])
    path = leader[-1:]
    while path and previous[path[-1]] >= 0:
        path.append(previous[path[-1]])
    return path[::-1]
