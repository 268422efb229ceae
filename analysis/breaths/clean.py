"""Applying a person's edits to the detected breaths, and forming the complete cycles."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from analysis.settings.breaths import BreathSettings
from analysis.signals import Breaths, Detection, Edit, Exclusion, FloatArray, Intervals, Signal, Status
from analysis.spans import covered_s


def clean_breaths(
    detection: Detection, trace: Signal, edits: Sequence[Edit], settings: BreathSettings
) -> Breaths:
    """Return the breaths after the edits, with the cycles that cross no excluded span.

    No breath is corrected automatically: unlike a heartbeat, a breath may come at any time.
    """
    time_s, status = _apply_edits(detection, edits, settings.edit_tolerance_s)
    kept = status != Status.REJECTED
    unread = list(detection.excluded)
    for start_s, end_s in _manual_cycles(time_s[kept], status[kept], trace, settings.max_cycle_s):
        unread = _cut_out(unread, start_s, end_s)
    excluded = unread + _marked_spans(edits, detection.duration_s)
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
) -> list[tuple[float, float]]:
    """Return the cycles whose two ends a person marked, and under which there is a signal to see."""
    manual = status == Status.MANUAL
    marked = np.flatnonzero(manual[:-1] & manual[1:] & (np.diff(time_s) <= max_cycle_s))
    cycles = [(float(time_s[index]), float(time_s[index + 1])) for index in marked]
    return [cycle for cycle in cycles if np.isfinite(trace.between(*cycle)[1]).all()]


def _cut_out(spans: list[Exclusion], start_s: float, end_s: float) -> list[Exclusion]:
    before = [replace(span, end_s=min(span.end_s, start_s)) for span in spans if span.start_s < start_s]
    after = [replace(span, start_s=max(span.start_s, end_s)) for span in spans if span.end_s > end_s]
    return before + after


def _marked_spans(edits: Sequence[Edit], duration_s: float) -> list[Exclusion]:
    spans = [
        Exclusion(max(edit.time_s, 0), min(edit.end_s, duration_s), edit.reason or "excluded by hand")
        for edit in edits
        if edit.kind == "exclude" and edit.end_s is not None
    ]
    return [span for span in spans if span.end_s > span.start_s]


def _breathless_spans(
    time_s: FloatArray, excluded: list[Exclusion], duration_s: float, max_cycle_s: float
) -> list[Exclusion]:
    """Return the long stretches with no breath, less what is excluded for another reason already."""
    bounds = np.concatenate([[0], time_s, [duration_s]])
    spans: list[Exclusion] = []
    for index in np.flatnonzero(np.diff(bounds) > max_cycle_s):
        start_s, end_s = bounds[index : index + 2].tolist()
        pieces = [Exclusion(start_s, end_s, f"no breath for over {max_cycle_s:g} s")]
        for other in excluded:
            if other.start_s < end_s and other.end_s > start_s:
                pieces = _cut_out(pieces, other.start_s, other.end_s)
        if covered_s(pieces, start_s, end_s) > max_cycle_s:
            spans += pieces
    return spans
