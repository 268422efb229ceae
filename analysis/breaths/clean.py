"""Applying a person's edits to the detected breaths, and forming the complete cycles."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from analysis.settings.breaths import BreathSettings
from analysis.signals import Breaths, Detection, Edit, Exclusion, FloatArray, Intervals, Signal, Status
from analysis.spans import marked_spans, spans_from, without


def clean_breaths(
    detection: Detection, trace: Signal, edits: Sequence[Edit], settings: BreathSettings
) -> Breaths:
    """Return the breaths after the edits, with the cycles that cross no excluded span.

    No breath is corrected automatically: unlike a heartbeat, a breath may come at any time.
    """
    time_s, status = _apply_edits(detection, edits, settings.edit_tolerance_s)
    kept = status != Status.REJECTED
    verified = _manual_cycles(time_s[kept], status[kept], trace, settings.max_cycle_s)
    excluded = [part for span in detection.excluded for part in without(span, verified)]
    for span in marked_spans(edits):
        within = replace(span, start_s=max(span.start_s, 0), end_s=min(span.end_s, detection.duration_s))
        excluded += [within] if within.end_s > within.start_s else []
    excluded += _breathless_spans(time_s[kept], excluded, detection.duration_s, settings.max_cycle_s)
    spans = tuple(sorted(excluded))
    return Breaths(time_s, status, Intervals.from_times(time_s[kept], spans), spans, trace)


def _apply_edits(
    detection: Detection, edits: Sequence[Edit], tolerance_s: float
) -> tuple[FloatArray, NDArray[np.uint8]]:
    """Apply the edits in order. An added breath takes the place of any that lies within the tolerance."""
    time_s: list[float] = detection.time_s.tolist()
    status = [Status.NORMAL] * len(time_s)
    for edit in edits:
        if edit.kind not in ("add_breath", "remove_breath") or not 0 <= edit.time_s <= detection.duration_s:
            continue
        around = range(*(bisect_left(time_s, edit.time_s + side * tolerance_s) for side in (-1, 1)))
        standing = [index for index in around if status[index] != Status.REJECTED]
        standing.sort(key=lambda index: abs(time_s[index] - edit.time_s))
        for index in standing if edit.kind == "add_breath" else standing[:1]:
            status[index] = Status.REJECTED
        if edit.kind == "add_breath":
            place = bisect_left(time_s, edit.time_s)
            replaced = slice(place, place + (time_s[place : place + 1] == [edit.time_s]))
            time_s[replaced], status[replaced] = [edit.time_s], [Status.MANUAL]
    return np.array(time_s, dtype=np.float64), np.array(status, dtype=np.uint8)


def _manual_cycles(
    time_s: FloatArray, status: NDArray[np.uint8], trace: Signal, max_cycle_s: float
) -> list[Exclusion]:
    """Return the cycles whose two ends a person marked, and under which there is a signal to see."""
    manual = status == Status.MANUAL
    marked = np.flatnonzero(manual[:-1] & manual[1:] & (np.diff(time_s) <= max_cycle_s))
    cycles = spans_from(time_s[marked], time_s[marked + 1], "")
    return [cycle for cycle in cycles if np.isfinite(trace.between(cycle.start_s, cycle.end_s)[1]).all()]


def _breathless_spans(
    time_s: FloatArray, excluded: list[Exclusion], duration_s: float, max_cycle_s: float
) -> list[Exclusion]:
    """Return the long stretches with no breath, less what is excluded for another reason already."""
    bounds = np.concatenate([[0], time_s, [duration_s]])
    spans: list[Exclusion] = []
    long, holes = np.diff(bounds) > max_cycle_s, sorted(excluded)
    for whole in spans_from(bounds[:-1][long], bounds[1:][long], f"no breath for over {max_cycle_s:g} s"):
        pieces = without(whole, holes)
        if sum(piece.end_s - piece.start_s for piece in pieces) > max_cycle_s:
            spans += pieces
    return spans
