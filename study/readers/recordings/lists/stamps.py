"""A list's time stamps against the sum of its intervals."""

import math
from dataclasses import dataclass, field

import numpy as np

from analysis.signals import FloatArray
from study.errors import StudyError
from study.readers.recordings.arrival import lost_time, scatter
from study.readers.recordings.labels import UNITS_S
from study.readers.recordings.lists.packets import lost_packets
from study.readers.recordings.samples import Indices

_LEAST_GAP_S = 0.25
_WORTH_A_DOUBT = 0.1
_EXACT_S = 0.004
_CLOCK_ERROR = 0.035
"""By this share the stamps and the intervals may differ overall. It covers a unit of 1/1024 s."""


@dataclass(frozen=True)
class Stamped:
    """What the stamps make of a list."""

    before: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """The intervals that follow a gap."""
    gaps_s: FloatArray = field(default_factory=lambda: np.zeros(0))
    first_s: float = 0.0
    """When the first interval began, by the stamps' clock."""
    pace: float = 1.0
    """The seconds of the stamps' clock that usually go to a second of intervals."""
    unexplained_s: float = 0.0
    agrees: bool = True
    is_exact: bool = False
    """Whether each stamp follows the last by its interval. Only a list of events does that."""
    doubts: int = 0
    """How many missing packets may have been lost, or may have had no beat."""


def stamp_unit_s(stamps: FloatArray, intervals_s: FloatArray) -> float | None:
    """Return the unit in which the stamps rise most nearly as the intervals do."""
    lag = min(5, len(stamps) - 1)
    rise = float(np.median(stamps[lag:] - stamps[:-lag])) / lag if lag else 0
    if lag and not rise:  # Many rows share a stamp, as when a spreadsheet has dropped the seconds.
        rise = float(stamps[-1] - stamps[0]) / len(stamps)
    if not 0 < rise < math.inf:
        return None
    ratio = math.log(rise) - math.log(np.median(intervals_s))
    return min(UNITS_S.values(), key=lambda unit_s: abs(ratio + math.log(unit_s)))


def compare(times_s: FloatArray, intervals_s: FloatArray) -> Stamped:
    """Find the time that was lost. A stamp may be a beat's, or that of the packet which brought it."""
    if len(times_s) < 2:
        return Stamped(first_s=float(times_s[0] - intervals_s[0]))
    origin_s = float(times_s[0])
    times_s = times_s - origin_s
    steps_s = np.diff(times_s)
    # A stamp is the end of its interval in some files and the start in others.
    as_ends, as_starts = (np.median(np.abs(steps_s - each)) for each in (intervals_s[1:], intervals_s[:-1]))
    misfit_s = min(as_ends, as_starts)
    packet_s, jitter_s = _packet_period(
        steps_s, intervals_s[1:] if as_ends <= as_starts else intervals_s[:-1]
    )
    if as_starts < as_ends / 2 and not packet_s:
        times_s = times_s + intervals_s
    sums_s = np.cumsum(intervals_s)
    lag = max(min(len(times_s) // 2, 100), 1)
    pace = float(np.median((times_s[lag:] - times_s[:-lag]) / (sums_s[lag:] - sums_s[:-lag])))
    # A slow clock would hide losses. A fast one cannot be told from them.
    delay_s = times_s - sums_s * (pace if 1 - _CLOCK_ERROR < pace < 1 else 1)
    if packet_s:
        suspects, chances, lengths_s = lost_packets(times_s, delay_s, intervals_s, packet_s, jitter_s)
        before, gaps_s = suspects[chances > 0.5], lengths_s[chances > 0.5]
        doubts = int(np.sum(np.minimum(chances, 1 - chances) > _WORTH_A_DOUBT))
    else:
        spread_s = scatter(delay_s)
        least_gap_s = max(_LEAST_GAP_S, spread_s)
        suspects, doubts = np.flatnonzero(np.diff(delay_s) > least_gap_s) + 1, 0
        before, gaps_s = lost_time(times_s, delay_s, suspects, spread_s, least_gap_s)
    span_s = float(times_s[-1] - times_s[0])
    unexplained_s = span_s - float(sums_s[-1] - sums_s[0] + gaps_s.sum())
    is_exact = bool(misfit_s < _EXACT_S and not packet_s)
    # Rows at fixed steps, under values that are not the steps, are samples.
    is_sampled = packet_s and np.ptp(steps_s) < 1e-3 * packet_s and np.ptp(delay_s) > 1.05 * packet_s
    fits = abs(unexplained_s) <= _CLOCK_ERROR * span_s + max(2 * packet_s, 2.0)
    agrees = fits and not is_sampled and (is_exact or len(before) <= max(len(steps_s) / 3, 1))
    first = delay_s[: min([30, *before[:1]])]
    first_s = origin_s + float(np.quantile(first, 0.1))
    return Stamped(before, gaps_s, first_s, pace, unexplained_s, bool(agrees), is_exact, doubts)


def _packet_period(steps_s: FloatArray, intervals_s: FloatArray) -> tuple[float, float]:
    """Return the period and its jitter if the stamps follow a beat of their own, and not the heart's."""
    rising = steps_s[steps_s > 0.1]
    if len(rising) < 3:
        return 0.0, 0.0
    period_s = float(np.median(rising[rising < 1.4 * np.quantile(rising, 0.2)]))
    short = rising[(rising > 0.5 * period_s) & (rising < 2.5 * period_s)]
    period_s = float(short.sum() / np.rint(short / period_s).sum())
    off_s = short - np.rint(short / period_s) * period_s
    # Jitter does not add up over several steps, as the misfit of a wrong beat does.
    several = np.ones(max(min(len(short) // 8, 5), 1))
    by_packets, by_beats = (
        np.median(np.abs(np.convolve(each, several, "valid"))) for each in (off_s, steps_s - intervals_s)
    )
    is_shared = np.mean(steps_s <= 0.1) > 0.02 and np.median(np.abs(off_s)) < 0.1 * period_s
    if (by_packets < 0.7 * by_beats and by_packets < 0.2 * period_s) or is_shared:
        return period_s, 0.03 + 1.5 * float(np.quantile(np.abs(off_s), 0.9))
    return 0.0, 0.0


def with_gaps(intervals_ms: FloatArray, before: Indices, gaps_s: FloatArray) -> FloatArray:
    """Return the intervals as a block holds them."""
    return np.insert(intervals_ms, before, -1000 * gaps_s)


def gaps_warning(name: str, gaps_s: FloatArray) -> list[str]:
    if not len(gaps_s):
        return []
    return [
        f"The times in {name} show {len(gaps_s):,} place{'s' * (len(gaps_s) > 1)} where beats are missing, "
        f"{gaps_s.sum():.1f} s in all. That time counts as a gap, so that later beats keep their times."
    ]


def refuse_events(name: str, stamps: FloatArray, values: FloatArray) -> None:
    """Refuse as a signal any values that are the steps between their own stamps, such as breath intervals."""
    steps = np.diff(stamps)
    if len(steps) < 10:
        return
    steps = np.clip(steps, *np.quantile(steps, [0.02, 0.98]))  # A pause may come with an artefact.
    beyond_chance = np.clip(4 / math.sqrt(len(steps)), 0.35, 0.95)
    is_uneven = steps.std() > 0.02 * steps.mean()
    if is_uneven and any(
        np.corrcoef(steps, each)[0, 1] > beyond_chance for each in (values[1:], values[:-1])
    ):
        raise StudyError(
            f"{name} lists the intervals between events, and is no signal. If the events are heartbeats, "
            "give `kind` as intervals."
        )
