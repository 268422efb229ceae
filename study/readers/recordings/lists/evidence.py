"""The one check that makes numbers heartbeats: their name, unit, size, stamps and shape must all agree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from analysis.signals import FloatArray
from study.errors import StudyError
from study.readers.limits import MAX_INTERVALS, check_limit
from study.readers.recordings.contents import Block, Event
from study.readers.recordings.labels import TICK_S, Label
from study.readers.recordings.lists.shape import Shape, are_whole_rates, shape_of
from study.readers.recordings.lists.stamps import Stamped, compare, gaps_warning, stamp_unit_s, with_gaps
from study.readers.recordings.source import Source

_MEDIAN_S = (0.25, 2.5)
"""240 to 24 beats a minute."""
_SLOWEST_UNNAMED_S = 2.05
_SLOW_S, _UNEVEN = 1.5, 0.08
"""Quick breaths last as long as slow heartbeats, but differ from one to the next by more than this share."""
_SHORTEST_MS = 5
_LONGEST_S = 250
"""Past these, a value is in the other unit rather than an artefact."""
_TICK_PACE = (0.972, 0.981)


class Doubt(StudyError):
    """The numbers may be something other than heartbeats."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(
            f"{name} was not read as heartbeats: {reason}. If it does list them, give `kind` as intervals or "
            "beat-times: a column of the manifest, or --kind. If it is a signal, give `kind` as signal."
        )
        self.as_aside = (
            f"It was not read as heartbeats: {reason}. "
            "If it does list them, give `kind` as intervals or beat-times."
        )


@dataclass(frozen=True)
class Series:
    """Numbers that may be heartbeats, in the file's order, with all that the file says of them."""

    values: FloatArray
    """NaN where a row has none."""
    label: Label
    place: Callable[[int], str]
    """Where a value stands in the file, for messages."""
    stamps: FloatArray | None = None
    stamp_unit_s: float | None = None
    flagged: NDArray[np.bool_] | None = None
    marks: Sequence[tuple[int, str]] = ()


@dataclass(frozen=True)
class Listed:
    block: Block
    first_s: float | None = None
    """When the block starts, by the file's clock."""
    warnings: list[str] = field(default_factory=list)


def unit_by_size(values: FloatArray, units_s: Sequence[float] = (1e-3, 1.0)) -> float | None:
    """Return the first unit, in s, that gives the values the size of intervals."""
    known = np.abs(values[np.isfinite(values) & (values != 0)])
    median = float(np.median(known)) if len(known) else 0.0
    return next((unit for unit in units_s if _MEDIAN_S[0] <= median * unit <= _MEDIAN_S[1]), None)


def keeps_rising(values: FloatArray) -> bool:
    """Whether numbers are times. One that is out of order is refused later."""
    steps = np.diff(values[np.isfinite(values)])
    return len(steps) >= 10 and bool(np.mean(steps > 0) > 0.95)


def read_intervals(source: Source, series: Series) -> Listed:
    """Return the list, or raise `Doubt`. The user's `kind` settles every doubt but that of size."""
    name, label, values = source.name, series.label, series.values
    is_told = source.kind is not None
    if not is_told and (label.is_other or np.mean(values < 0) > 0.02 + 1 / len(values)):
        raise Doubt(name, f"it holds '{label.name}'" if label.is_other else "many of its values are negative")
    unit_s, notes = _interval_unit(source, series)
    known = np.flatnonzero(values > 0)
    stamped, stamps_s = Stamped(), None
    if series.stamps is not None and len(known):
        intervals_s = values[known] * unit_s
        # A time column's unit is at times wrong, and its steps then show the right one.
        for stamp_s in filter(
            None, (series.stamp_unit_s, stamp_unit_s(series.stamps[known], intervals_s) or 1)
        ):
            stamps_s = series.stamps * stamp_s
            if (stamped := compare(stamps_s[known], intervals_s)).agrees:
                break
        assert stamps_s is not None
        is_ticks = _TICK_PACE[0] < stamped.pace < _TICK_PACE[1] and intervals_s.sum() > 120
        if is_ticks and unit_s == 1e-3 and not (values[known] % 1).any():
            unit_s, stamped = TICK_S, compare(stamps_s[known], values[known] * TICK_S)
            notes.append(
                f"The times in {name} show that its intervals are in 1/1024 s, and they were read so."
            )
        notes += _weigh_stamps(source, stamped, stamps_s[known], values[known] * unit_s)
        if not stamped.agrees:
            stamped, stamps_s = Stamped(first_s=stamped.first_s), None
    if not is_told:
        notes += weigh_shape(name, values[known], unit_s, label.is_heart_interval, stamped.is_exact)
    if source.rate_hz and not label.in_samples:
        raise StudyError(
            f"{name} is a list of RR intervals, which has no sampling rate. Leave `rate` empty. "
            "If it is a signal after all, give `kind` as signal."
        )
    notes += _check_values(source, series, unit_s, timed=series.stamps is not None)
    intervals_ms = values[known] * (unit_s * 1000)
    flagged = np.zeros(len(known), dtype=bool) if series.flagged is None else series.flagged[known]
    if flagged.any():
        notes.append(
            f"The device marked {flagged.sum():,} intervals of {name} as unsound. They count as gaps."
        )
    listed = with_gaps(np.where(flagged, -intervals_ms, intervals_ms), stamped.before, stamped.gaps_s)
    if stamps_s is None:
        times_s = np.nancumsum(values) * unit_s
    else:
        times_s = stamps_s - stamps_s[known[0]] + intervals_ms[0] / 1000
    events = tuple(Event(max(float(times_s[at]), 0.0), text) for at, text in series.marks)
    optical = label.is_optical or series.flagged is not None
    by_shape = not (is_told or label.is_heart_interval or stamps_s is not None)
    block = Block((), events, listed, optical=optical, flagged=int(flagged.sum()), by_shape=by_shape)
    first_s = None if series.stamps is None else stamped.first_s
    return Listed(block, first_s, notes + gaps_warning(name, stamped.gaps_s))


def _interval_unit(source: Source, series: Series) -> tuple[float, list[str]]:
    label = series.label
    if label.in_samples and label.is_interval and label.time_unit_s is None:
        if source.rate_hz is None:
            raise StudyError(
                f"{source.name} counts its intervals in samples. Give `rate`, in samples per second."
            )
        stated_s: float | None = 1 / source.rate_hz
    else:
        stated_s = label.time_unit_s
    unit_s = unit_by_size(series.values, (*([stated_s] if stated_s else []), 1e-3, 1.0))
    if unit_s is None and not (label.is_interval or source.kind):
        raise Doubt(source.name, "its values are neither near 800 (ms) nor near 0.8 (s)")
    if unit_s is None:
        raise StudyError(
            f"{source.name}: the intervals are neither near 800 (ms) nor near 0.8 (s). Breath intervals and "
            "rates per minute cannot be imported. Check the column, and give --decimal if the decimal mark "
            "was misread."
        )
    if stated_s is None or stated_s == unit_s:
        return unit_s, []
    if not (label.is_heart_interval or source.kind):
        raise Doubt(source.name, f"in the unit of '{label.name}', no heart has such intervals")
    unit = "s" if unit_s == 1 else "ms"
    return unit_s, [f"The unit of '{label.name}' in {source.name} cannot be right. It was read as {unit}."]


def _weigh_stamps(
    source: Source, stamped: Stamped, times_s: FloatArray, intervals_s: FloatArray
) -> list[str]:
    span_s, sum_s = times_s[-1] - times_s[0], intervals_s[1:].sum() + stamped.gaps_s.sum() * stamped.agrees
    facts = f"its time stamps span {span_s:,.0f} s, but its values add up to {sum_s:,.0f} s"
    if abs(span_s - sum_s) < 0.02 * span_s and not stamped.agrees:
        facts = "its rows come at fixed steps, and not one for each beat"
    if stamped.agrees:
        is_worth_saying = abs(stamped.unexplained_s) > 0.01 * span_s + 2
        doubt = (
            f"In {stamped.doubts:,} place{'s' * (stamped.doubts > 1)}, the times in {source.name} do not "
            "show whether a packet was lost or had no beat. The likelier was taken, so a gap may be missed "
            "or misplaced, and later beats may be a second off."
        )
        trusted = f"{source.name}: {facts}. The intervals were trusted."
        return [trusted] * bool(is_worth_saying) + [doubt] * bool(stamped.doubts)
    if source.kind is None:
        raise Doubt(source.name, facts)
    return [f"{source.name}: {facts}. The stamps were not used, so any lost beats go unnoticed."]


def weigh_shape(
    name: str, intervals: FloatArray, unit_s: float, is_named: bool, is_timed: bool = False
) -> list[str]:
    """A name outweighs a shape that some hearts have. Only exact stamps outweigh one that none has."""
    shape, intervals_s = Shape.BEATS if is_timed else shape_of(intervals), intervals * unit_s
    if shape >= (Shape.SAMPLED if is_named else Shape.SIGNAL):
        raise Doubt(name, "its values glide like those of a signal, or of a resampled tachogram")
    median_s = np.median(intervals_s)
    is_uneven = median_s > _SLOW_S and np.median(np.abs(np.diff(intervals_s, prepend=0))) > _UNEVEN * median_s
    if not is_named and (median_s > _SLOWEST_UNNAMED_S or is_uneven):
        raise Doubt(name, f"at {60 / median_s:.0f} a minute they could be breaths")
    if not is_timed and are_whole_rates(intervals_s * 1000):
        return [
            f"The values of {name} were computed from heart rates in whole beats a minute. Its HRV and its "
            "length will be wrong if these were averages: import the intervals themselves."
        ]
    if shape >= (Shape.SMOOTH if is_named else Shape.WAVY):
        return [
            f"{name} was read as one value for each heartbeat, but it is smoother than most hearts. "
            "If it was resampled, or is a signal, its HRV will be wrong: import the intervals themselves."
        ]
    return []


def _check_values(source: Source, series: Series, unit_s: float, timed: bool) -> list[str]:
    values = series.values
    check_limit(source.name, len(values), MAX_INTERVALS, "intervals")
    is_inside = np.logical_or.accumulate(values > 0) & np.logical_or.accumulate(values[::-1] > 0)[::-1]
    is_total = np.zeros(len(values), dtype=bool)
    is_total[-1] = len(values) > 10 and np.isclose(values[-1], values[:-1].sum(), rtol=1e-4)
    other_unit = (
        values > _LONGEST_S if unit_s == 1 else (values > 0) & (values < _SHORTEST_MS) & (values % 1 > 0)
    )
    faults = (
        (values < 0, "an interval cannot be negative. Correct it"),
        (
            np.isnan(values) & is_inside & (not timed),
            "the interval is missing, so later beats have no time. Fill it in",
        ),
        (is_total, "this is the sum of the intervals above. Delete it"),
        (other_unit, "ms and s are mixed, or a thousands mark was misread. Correct it, or give --decimal"),
    )
    for found, cause in faults:
        for at in np.flatnonzero(found)[:1]:
            raise StudyError(f"{source.name}, {series.place(int(at))}: {cause}.")
    zeros = int(np.sum(values == 0))
    return [f"{source.name} has {zeros:,} interval{'s' * (zeros > 1)} of 0, which were left out."][:zeros]
