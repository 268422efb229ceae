"""Chance levels: a measure computed again with the breathing shifted circularly against the heart.

Two departures from the plain rank test keep it from rejecting too often:

* A window that holds the seam, where the breathing's end meets its start, is left out. The break would
  lower the surrogates and never the observed value. Each method applies this rule itself.
* Neighbouring shifts give nearly the same value, so leaving out the small shifts makes the observed value
  look more unusual than it is. Small shifts are therefore also tried, as densely as the others. They stay
  out of the chance level, and can only raise p.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.coupling.session import Paired
from analysis.results import Value
from analysis.settings.coupling import SurrogateSettings
from analysis.signals import TIME_TOLERANCE_S, FloatArray

_TIE_TOLERANCE = 1e-5
"""Values this close, relative to their size, are equal: surrogates are summed in single precision."""
_BATCH_SIZE = 2**17
"""Numbers per array in one batch of shifts. It bounds the memory."""
_REGULAR_VARIATION = 0.05
"""Breath lengths that vary by less than this share are as regular as paced breathing; free ones vary more."""


@dataclass(frozen=True)
class Shifts:
    """How far the breathing is delayed, in seconds, for each surrogate and each small shift."""

    surrogate_s: FloatArray
    small_s: FloatArray
    reason: str = ""
    """Why there are none."""

    def evaluate(self, measure: Callable[[FloatArray], FloatArray], size: int) -> FloatArray:
        """Return `measure(shifts)` for every shift, surrogates first. One shift takes `size` numbers."""
        every_s = np.concatenate([self.surrogate_s, self.small_s])
        if self.reason:
            return every_s
        step = max(_BATCH_SIZE // size, 1)
        return np.concatenate([measure(every_s[at : at + step]) for at in range(0, len(every_s), step)])


def draw_shifts(duration_s: float, window_s: float, settings: SurrogateSettings) -> Shifts:
    """Draw one shift from each equal slice of the allowed range. The same length gives the same shifts."""
    least_s = settings.min_shift_s
    needed_s = 2 * least_s + window_s
    if settings.count == 0:
        return Shifts(np.empty(0), np.empty(0), "surrogates are turned off (surrogates.count is 0)")
    if duration_s < needed_s - TIME_TOLERANCE_S:
        reason = f"the session is too short for surrogates: {duration_s:.4g} s, and they take {needed_s:g} s"
        return Shifts(np.empty(0), np.empty(0), reason)
    slice_s = (duration_s - 2 * least_s) / settings.count
    within_slice = np.random.default_rng(settings.seed).random(settings.count)
    small_s = np.arange(slice_s, least_s, slice_s)
    return Shifts(
        least_s + slice_s * (np.arange(settings.count) + within_slice),
        np.concatenate([small_s, duration_s - small_s]),
    )


def rank_p(observed: float, surrogates: FloatArray, small_shifts: FloatArray) -> float:
    """Return the one-sided rank p, in which a surrogate that ties counts against the observed value.

    The rank is also taken with the small shifts included, and the larger p is returned. A small shift
    that only ties does not count, since it is a near copy of the observed pairing.
    """
    tolerance = _TIE_TOLERANCE * abs(observed)
    as_high = 1 + np.count_nonzero(surrogates >= observed - tolerance)
    higher = np.count_nonzero(small_shifts > observed + tolerance)
    count = 1 + len(surrogates)
    return float(max(as_high / count, (as_high + higher) / (count + len(small_shifts))))


def chance_values(
    key: str, observed: Value, shifted: FloatArray, shifts: Shifts, paired: Paired
) -> dict[str, Value]:
    """Return `<key>_chance` and `<key>_p`. `shifted` is NaN for a shift that leaves no usable window."""
    keys = f"{key}_chance", f"{key}_p"
    if shifts.reason or observed.value is None:
        return dict.fromkeys(keys, Value(None, shifts.reason or observed.note))
    surrogates, small = (part[np.isfinite(part)] for part in np.split(shifted, [len(shifts.surrogate_s)]))
    if 2 * len(surrogates) < len(shifts.surrogate_s):
        return dict.fromkeys(keys, Value(None, "most surrogates have no usable window"))
    length_ms = paired.cycles.length_ms
    regular = length_ms.std() < _REGULAR_VARIATION * length_ms.mean()
    note = "breathing is so regular that shifting hardly changes it, so the test is weak" if regular else ""
    numbers = float(surrogates.mean()), rank_p(observed.value, surrogates, small)
    return {name: Value(number, note) for name, number in zip(keys, numbers, strict=True)}
