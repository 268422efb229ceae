"""Apply a person's edits to the detected beats."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from analysis.signals import Detection, Edit, FloatArray, Status

_SAME_TIME_S = 0.005
"""A beat added this close to a removed one restores it. Farther away, the two edits move the beat."""
_STATUSES = {"add_beat": Status.MANUAL, "ectopic_beat": Status.ECTOPIC, "remove_beat": Status.REJECTED}


def apply_edits(
    detection: Detection, edits: Sequence[Edit], tolerance_s: float
) -> tuple[FloatArray, NDArray[np.uint8]]:
    """Return the times and statuses after the edits, taken in order."""
    time_s = np.array(detection.time_s, dtype=np.float64)
    status = np.full(len(time_s), Status.NORMAL, dtype=np.uint8)
    for edit in edits:
        if edit.kind not in _STATUSES:
            continue
        near = np.arange(*np.searchsorted(time_s, [edit.time_s - tolerance_s, edit.time_s + tolerance_s]))
        distance_s = np.abs(time_s[near] - edit.time_s)
        if edit.kind != "remove_beat":
            replaced = near[(status[near] != Status.REJECTED) | (distance_s <= _SAME_TIME_S)]
            time_s, status = np.delete(time_s, replaced), np.delete(status, replaced)
        elif len(near):
            status[near[distance_s.argmin()]] = Status.REJECTED
            continue
        # A removal that finds no beat is listed too: it was aimed at an inserted one, and bars its return.
        place = np.searchsorted(time_s, edit.time_s)
        new = _STATUSES[edit.kind]
        time_s, status = np.insert(time_s, place, edit.time_s), np.insert(status, place, new)
    return time_s, status
