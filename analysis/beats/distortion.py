"""Find the beats whose time cannot be trusted, though the signal around them can be read."""

import numpy as np
from numpy.typing import NDArray

from analysis.beats.bands import Bands
from analysis.beats.candidates import Candidates
from analysis.beats.frames import Wave
from analysis.beats.running import running_median, shifted
from analysis.beats.shape import HALF_QRS_S, RECURS, fit_to_usual, qrs_fit, recurrence
from analysis.beats.timing import Timing
from analysis.beats.waves import QRS
from analysis.signals import FloatArray
from analysis.spans import Mask

_NEIGHBOURS, _SPREAD_BEATS = 9, 31
_ON_TIME = 0.8
"""A beat after less than this share of the usual interval is plainly early."""
_BENT, _SWOLLEN = 0.7, 1.7
"""A QRS is distorted below this correlation with the usual one, or this far above both neighbours."""
_WHOLE = 0.85
"""That is of its slopes. Muscle noise spoils those, and may leave the wave itself this well correlated."""
_SCALED = 0.95
"""A large complex this like the usual one is only scaled, as breathing does in some leads."""
_NICKED_MEDIANS, _LEAST_MISFIT = 5.0, 0.02
"""A lesser distortion shows as this many times the usual misfit, which is 1 less the correlation."""
_DISPLACED_MEDIANS = 5.0
"""It matters only if the beat is also this many times further out of step than is usual."""


def distorted_beats(
    bands: Bands, found: Candidates, beats: NDArray[np.intp], timing: Timing, waves: Wave
) -> Mask:
    """Flag each beat that an artefact has bent or stands in for.

    Early beats are left to the rhythm's correction, which catches them whatever their shape.
    """
    index, time_s = timing.index, timing.time_s
    if len(index) < 3:
        return np.zeros(len(index), dtype=bool)
    interval_s = np.diff(time_s)
    on_time = np.append(True, interval_s > _ON_TIME * running_median(interval_s, _NEIGHBOURS))
    fit = qrs_fit(bands, index, found.likeness[beats])
    bent = on_time & (fit < _BENT) & (timing.fit < _WHOLE)
    bent[bent] = recurrence(bands, index, bent) < RECURS
    size = found.size[beats]
    swollen = size > _SWOLLEN * np.maximum(shifted(size, -1), shifted(size, 1))
    swollen &= fit < _SCALED
    # Placed between samples, or a narrow complex would misfit by where the samples happen to fall.
    misfit = 1 - fit_to_usual(np.diff(waves[:, QRS]), found.likeness[beats])
    return on_time & (bent | swollen | _displaced(misfit, interval_s))


def _displaced(misfit: NDArray, interval_s: FloatArray) -> Mask:
    """Flag beats that are both out of step and out of shape. In an even rhythm one such spoils RMSSD."""
    if len(interval_s) < _NEIGHBOURS:
        return np.zeros(len(misfit), dtype=bool)
    # Six times each beat's distance from the cubic through its four neighbours. A distance that is more than
    # half of the complex's width cannot come from its shape.
    off_s = np.concatenate([[0, 0], np.abs(np.diff(interval_s, 3)), [0, 0]])
    limit = np.maximum(_NICKED_MEDIANS * running_median(misfit, _SPREAD_BEATS), _LEAST_MISFIT)
    return (
        (misfit > limit)
        & (off_s < 3 * HALF_QRS_S)
        & (off_s > _DISPLACED_MEDIANS * running_median(off_s, _SPREAD_BEATS))
    )
