"""Runs of flags, and the spans of time that they mark."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from analysis.signals import Edit, Exclusion, FloatArray

Mask = NDArray[np.bool_]


def true_runs(flags: Mask) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the first index of each run of true values, and the index after its last."""
    padded = np.zeros(len(flags) + 2, dtype=bool)
    padded[1:-1] = flags
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    return edges[::2], edges[1::2]


def keep_long_runs(flags: Mask, min_samples: float) -> Mask:
    """Return the flags without their runs of fewer than `min_samples`."""
    first, stop = true_runs(flags)
    kept = flags.copy()
    kept[flags] = np.repeat(stop - first >= min_samples, stop - first)
    return kept


def spans_of(flags: Mask, rate_hz: float, duration_s: float, reason: str) -> list[Exclusion]:
    """Return each run of true samples as a span."""
    first, stop = true_runs(flags)
    return spans_from(first / rate_hz, np.minimum(stop / rate_hz, duration_s), reason)


def spans_from(start_s: FloatArray, end_s: FloatArray, reason: str) -> list[Exclusion]:
    """Return one span for each pair of bounds."""
    return [Exclusion(*bounds, reason) for bounds in zip(start_s.tolist(), end_s.tolist(), strict=True)]


def marked_spans(edits: Iterable[Edit]) -> list[Exclusion]:
    """Return the spans that a person excluded."""
    return [
        Exclusion(
            min(edit.time_s, edit.end_s), max(edit.time_s, edit.end_s), edit.reason or "excluded by hand"
        )
        for edit in edits
        if edit.kind == "exclude" and edit.end_s is not None
    ]


def merge_spans(spans: Iterable[Exclusion], bridge_s: float = 0.0) -> tuple[Exclusion, ...]:
    """Sort the spans, and join those of one reason that touch or lie within `bridge_s` of each other."""
    merged: list[Exclusion] = []
    for span in sorted(spans, key=lambda span: (span.reason, span.start_s)):
        if merged and merged[-1].reason == span.reason and span.start_s <= merged[-1].end_s + bridge_s:
            merged[-1] = Exclusion(merged[-1].start_s, max(merged[-1].end_s, span.end_s), span.reason)
        else:
            merged.append(span)
    return tuple(sorted(merged))


def inside_spans(time_s: FloatArray, spans: Iterable[Exclusion], margin_s: float = 0.0) -> Mask:
    """For each sorted time: whether it lies strictly inside a span that is widened by the margin."""
    inside = np.zeros(len(time_s), dtype=bool)
    for span in spans:
        first = np.searchsorted(time_s, span.start_s - margin_s, side="right")
        inside[first : np.searchsorted(time_s, span.end_s + margin_s, side="left")] = True
    return inside


def without(span: Exclusion, holes: Iterable[Exclusion]) -> list[Exclusion]:
    """Return the parts of a span that sorted holes leave."""
    parts, start_s = [], span.start_s
    for hole in holes:
        parts.append((start_s, min(hole.start_s, span.end_s)))
        start_s = max(start_s, hole.end_s)
    return [Exclusion(a, b, span.reason) for a, b in [*parts, (start_s, span.end_s)] if a < b]


def covered_s(spans: Iterable[Exclusion], start_s: float, end_s: float) -> float:
    """Return the time between the bounds that lies in at least one span."""
    total_s, reached_s = 0.0, start_s
    for span in sorted(spans):
        until_s = min(span.end_s, end_s)
        total_s += max(until_s - max(span.start_s, reached_s), 0)
        reached_s = max(reached_s, until_s)
    return total_s
