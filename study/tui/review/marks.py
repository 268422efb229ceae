"""A recording's beats and breaths under its edits: which are doubtful, and where a new one belongs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.signals import Edit, Exclusion, FloatArray, Intervals, Signal, Status
from study.queries.review import Review

_DOUBTS = {
    Status.ECTOPIC: "ectopic",
    Status.INSERTED: "inserted where one seems missed",
    Status.REJECTED: "rejected as an extra one",
}
_BY_HAND_S = 0.25
"""A rejected beat this near a person's removal is that removal."""
_ODD_CYCLE = 1.8
"""A missed breath about doubles a cycle, and an extra one about halves it."""
_NEIGHBOURS = 4
_POLARITY_BEATS = 10
_HALF_BEAT_S = 0.3


@dataclass(frozen=True)
class Marks:
    """Either the beats or the breaths."""

    noun: str
    time_s: FloatArray
    status: NDArray[np.uint8]
    intervals: Intervals
    excluded: tuple[Exclusion, ...]
    signal: Signal | None
    doubts: dict[float, str]
    """Why each doubtful place deserves a look, in time order."""

    def nearest(self, time_s: float, reach_s: float, *, standing: bool = False) -> int | None:
        """Return the index of the nearest within reach. `standing` passes over rejected ones."""
        near = np.arange(*np.searchsorted(self.time_s, [time_s - reach_s, time_s + reach_s]))
        near = near[self.status[near] != Status.REJECTED] if standing else near
        return int(near[np.abs(self.time_s[near] - time_s).argmin()]) if len(near) else None

    def peak_near(self, time_s: float, reach_s: float) -> float:
        """Return where a mark aimed at `time_s` belongs: on one that was seen there, or on the peak."""
        index = self.nearest(time_s, reach_s)
        if index is not None and self.status[index] != Status.INSERTED:
            return float(self.time_s[index])
        if self.signal is None:
            return time_s
        times_s, values = self.signal.between(time_s - reach_s, time_s + reach_s)
        if len(values) < 3 or not np.isfinite(values).all():
            return time_s
        values *= self._polarity(self.signal, time_s) if self.noun == "beat" else 1
        top = int(values.argmax())
        if top in (0, len(values) - 1):
            return time_s
        left, middle, right = values[top - 1 : top + 2]
        return float(times_s[top] + (left - right) / (2 * (left - 2 * middle + right)) / self.signal.rate_hz)

    def _polarity(self, signal: Signal, time_s: float) -> int:
        """Return -1 where the neighbouring beats were timed on a downward peak."""
        normal_s, votes = self.time_s[self.status == Status.NORMAL], 0.0
        for beat_s in normal_s[np.argsort(np.abs(normal_s - time_s))[:_POLARITY_BEATS]]:
            times_s, values = signal.between(beat_s - _HALF_BEAT_S, beat_s + _HALF_BEAT_S)
            if len(values) and np.isfinite(values).all():
                votes += np.sign(np.interp(beat_s, times_s, values) - np.median(values))
        return -1 if votes < 0 else 1


@dataclass(frozen=True)
class Marked:
    edits: Sequence[Edit]
    beats: Marks
    breaths: Marks


def mark(review: Review, edits: Sequence[Edit]) -> Marked:
    """Return what the analysis will find under these edits."""
    beats, breaths = _none("beat", review.ecg), _none("breath", review.resp)
    if (found := review.beats(edits)) is not None:
        doubts = _doubtful_beats(found.time_s, found.status, found.nn, edits)
        doubts = _with_spans(doubts, found.excluded, edits)
        beats = Marks("beat", found.time_s, found.status, found.nn, found.excluded, review.ecg, doubts)
    if (drawn := review.breaths(edits)) is not None:
        doubts = _with_spans(_odd_cycles(drawn.cycles), drawn.excluded, edits)
        breaths = Marks(
            "breath", drawn.time_s, drawn.status, drawn.cycles, drawn.excluded, drawn.trace, doubts
        )
    return Marked(edits, beats, breaths)


def _none(noun: str, signal: Signal | None) -> Marks:
    return Marks(noun, np.empty(0), np.empty(0, np.uint8), Intervals.from_times(np.empty(0)), (), signal, {})


def _doubtful_beats(
    time_s: FloatArray, status: NDArray[np.uint8], nn: Intervals, edits: Sequence[Edit]
) -> dict[float, str]:
    removed_s = np.array([edit.time_s for edit in edits if edit.kind == "remove_beat"])
    flagged = np.flatnonzero(np.isin(status, list(_DOUBTS)))
    doubts = {
        float(time_s[index]): _DOUBTS[Status(status[index])]
        for index in flagged
        if status[index] != Status.REJECTED or not (np.abs(removed_s - time_s[index]) < _BY_HAND_S).any()
    }
    mended, flagged_s = nn[nn.corrected], time_s[flagged]
    explained = np.searchsorted(flagged_s, mended.end_s, "right") > np.searchsorted(flagged_s, mended.start_s)
    return doubts | dict.fromkeys(mended.end_s[~explained].tolist(), "its interval was corrected")


def _odd_cycles(cycles: Intervals) -> dict[float, str]:
    if not len(cycles):
        return {}
    padded = np.pad(cycles.length_ms, _NEIGHBOURS, mode="reflect")
    usual_ms = np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1), axis=1)
    ratio = cycles.length_ms / usual_ms
    long = dict.fromkeys(cycles.end_s[ratio > _ODD_CYCLE].tolist(), "far longer than those around it")
    return long | dict.fromkeys(
        cycles.end_s[ratio < 1 / _ODD_CYCLE].tolist(), "far shorter than those around it"
    )


def _with_spans(
    doubts: dict[float, str], excluded: Sequence[Exclusion], edits: Sequence[Edit]
) -> dict[float, str]:
    """Add the start of each excluded span, and drop what a person has excluded or brought about."""
    removed_s = [edit.time_s for edit in edits if edit.kind.startswith("remove")]
    starts = {
        float(span.start_s): f"excluded from here: {span.reason}"
        for span in excluded
        if not any(span.start_s < time_s < span.end_s for time_s in removed_s)
    }
    by_hand = [(edit.time_s, edit.end_s) for edit in edits if edit.end_s is not None]
    every = sorted((starts | doubts).items())
    return {at_s: why for at_s, why in every if not any(start <= at_s <= end for start, end in by_hand)}
