"""Stretches of steady breathing, and γ within them (Chang and Lo, on long-term Dharma-Chan practice).

The source does not say how overlapping candidates are settled. Here the longest is taken first, so a
steady stretch is never cut in two by a shorter one that began during the approach to it.
"""

import heapq
import math
from collections import deque

import numpy as np

from analysis.coupling.rhythms import Rhythms
from analysis.coupling.session import Paired, join_notes, mean_value
from analysis.results import MethodResult, Value, Windows
from analysis.settings.coupling import PhaseSettings
from analysis.signals import TIME_TOLERANCE_S, FloatArray


def measure_steady(
    rhythms: Rhythms, gamma: Windows, paired: Paired, settings: PhaseSettings, note: str
) -> MethodResult:
    """Return γ, the breathing rate and the share of the session, for both least lengths of a stretch.

    The windows of `steady_rate_2min` and `steady_rate_3min` are the stretches themselves.
    """
    every = find_steady_stretches(rhythms.time_s, rhythms.breathing_rate, settings)
    length_s = every.end_s - every.start_s
    values, windows = {}, {}
    for minutes, least_s in ((2, settings.steady_short_s), (3, settings.steady_long_s)):
        keep = length_s >= least_s - TIME_TOLERANCE_S
        stretches = Windows(every.start_s[keep], every.end_s[keep], every.value[keep])
        changed = "" if least_s == 60 * minutes else f"stretches of at least {least_s:g} s"
        share = Value(100 * float(length_s[keep].sum()) / paired.duration_s, changed)
        if keep.any():
            reason = "no usable window lies within steady breathing"
            within = mean_value(gamma.value[_inside(gamma, stretches)], reason, join_notes(changed, note))
            rate = Value(float(np.average(stretches.value, weights=length_s[keep])), changed)
        elif paired.duration_s <= least_s:
            reason = f"the session is too short for {least_s:g} s of steady breathing"
            within = rate = share = Value(None, reason)
        else:
            within = rate = Value(None, f"breathing is never steady for {least_s:g} s")
        values[f"gamma_steady_{minutes}min"] = within
        values[f"steady_rate_{minutes}min"] = rate
        values[f"steady_share_{minutes}min"] = share
        windows[f"steady_rate_{minutes}min"] = stretches
    return MethodResult(values, windows)


def find_steady_stretches(time_s: FloatArray, breathing_rate: FloatArray, settings: PhaseSettings) -> Windows:
    """Return the steady stretches of at least `steady_short_s`, in time order, each with its mean rate."""
    per_step = round(settings.steady_step_s * settings.resample_hz)
    step_s = per_step / settings.resample_hz
    steps = len(breathing_rate) // per_step
    rate = breathing_rate[: steps * per_step].reshape(steps, per_step).mean(axis=1)
    least = int(np.ceil((settings.steady_short_s - TIME_TOLERANCE_S) / step_s))
    spans = _longest_first(_earliest_starts(rate.tolist(), 2 * settings.steady_tolerance), least)
    first, stop = np.array(spans, dtype=np.intp).reshape(-1, 2).T
    start_s = time_s[first * per_step]
    mean_rate = np.array([rate[begin:end].mean() for begin, end in spans])
    return Windows(start_s, start_s + (stop - first) * step_s, mean_rate)


def _earliest_starts(rates: list[float], greatest_range: float) -> list[int]:
    """For each step, return the first step from which the rate stays in range up to it."""
    starts, first = [], 0
    # The steps that may yet be the stretch's highest or lowest, oldest first.
    highs: deque[int] = deque()
    lows: deque[int] = deque()
    for step, rate in enumerate(rates):
        if math.isnan(rate):
            first = step + 1
        else:
            for extremes, sign in ((highs, 1), (lows, -1)):
                while extremes and sign * (rates[extremes[-1]] - rate) <= 0:
                    extremes.pop()
                extremes.append(step)
                while sign * (rates[extremes[0]] - rate) > greatest_range:
                    first = max(first, extremes.popleft() + 1)
        starts.append(first)
    return starts


def _longest_first(starts: list[int], least: int) -> list[tuple[int, int]]:
    """Choose spans that do not overlap: the longest, then the longest of what is left, and so on."""
    candidates = [
        (first - stop, first, stop)
        for stop, first in enumerate(starts, start=1)
        if stop - first >= least and (stop == len(starts) or starts[stop] != first)
    ]
    heapq.heapify(candidates)
    free = np.ones(len(starts), dtype=bool)
    chosen = []
    while candidates:
        _, first, stop = heapq.heappop(candidates)
        # Spans chosen earlier are no shorter, so they can only have taken this one's ends.
        left = first + np.flatnonzero(free[first:stop])
        if len(left) == stop - first:
            free[first:stop] = False
            chosen.append((first, stop))
        elif len(left) >= least:
            heapq.heappush(candidates, (-len(left), int(left[0]), int(left[-1]) + 1))
    return sorted(chosen)


def _inside(windows: Windows, stretches: Windows) -> np.ndarray:
    """Whether each window lies wholly within one stretch."""
    stretch = np.searchsorted(stretches.start_s, windows.start_s + TIME_TOLERANCE_S) - 1
    return (stretch >= 0) & (windows.end_s <= stretches.end_s[stretch] + TIME_TOLERANCE_S)
