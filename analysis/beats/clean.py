"""Turn detected beats into NN intervals."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from analysis.settings import BeatSettings
from analysis.signals import Beats, Detection, Edit, Exclusion, Intervals, Status


def clean_beats(detection: Detection, edits: Sequence[Edit], settings: BeatSettings) -> Beats:
    """Apply the edits, and exclude implausible intervals."""
    beats = dict.fromkeys(detection.time_s.tolist(), Status.NORMAL)
    spans = list(detection.excluded)
    for edit in edits:
        if edit.kind == "add_beat":
            beats[edit.time_s] = Status.MANUAL
        elif edit.kind == "remove_beat":
            beats |= {t: Status.REJECTED for t in beats if abs(t - edit.time_s) < 0.1}
        elif edit.kind == "exclude" and edit.end_s is not None:
            spans.append(Exclusion(edit.time_s, edit.end_s, edit.reason))
    time_s = np.array(sorted(beats))
    status = np.array([beats[t] for t in time_s], dtype=np.uint8)
    nn = Intervals.from_times(time_s[status != Status.REJECTED], tuple(spans))
    if settings.correct:
        bad = nn[np.abs(np.log(nn.length_ms / ndimage.median_filter(nn.length_ms, 11))) > 0.45]
        spans += [Exclusion(a, b, "irregular beats") for a, b in zip(bad.start_s, bad.end_s, strict=True)]
    return Beats(time_s, status, nn.outside(tuple(spans)), tuple(sorted(spans)))
