"""Lists of the times at which a heart beat."""

import numpy as np

from analysis.signals import FloatArray
from study.errors import StudyError
from study.readers.limits import MAX_INTERVALS, check_limit
from study.readers.recordings.contents import Block, Event
from study.readers.recordings.labels import UNITS_S
from study.readers.recordings.lists.evidence import Doubt, Listed, Series, unit_by_size, weigh_shape
from study.readers.recordings.source import Source

_PLAIN_MS = (600, 1500)
"""Whole numbers that rise by less or more than this are as likely to count samples as ms."""


def read_beat_times(source: Source, series: Series) -> Listed:
    """Return the intervals between the times, or raise `Doubt`. The beats keep the times that they have."""
    name, label = source.name, series.label
    rows = np.flatnonzero(np.isfinite(series.values))
    times = series.values[rows]
    steps = np.diff(times)
    if not len(steps):
        raise StudyError(f"{name} has fewer than two beat times. Check the column.")
    if source.kind is None and (label.is_other or (label.is_marker and not label.is_beats)):
        raise Doubt(name, f"it holds '{label.name}'")
    if source.kind is None and not label.is_beats and np.ptp(steps) <= max(1e-3 * np.median(steps), 0):
        raise Doubt(name, "its values rise in even steps")
    unit_s, notes = _time_unit(source, series, times)
    if source.kind is None:
        notes += weigh_shape(name, steps, unit_s, label.is_beats)
    for at in np.flatnonzero(np.diff(rows) > 1)[:1]:
        raise StudyError(
            f"{name}, {series.place(int(rows[at] + 1))}: the beat's time is missing. Fill it in."
        )
    for at in np.flatnonzero(steps <= 0)[:1]:
        raise StudyError(
            f"{name}, {series.place(int(rows[at + 1]))}: this beat is not later than the one before. "
            "Put the times in order, each once."
        )
    check_limit(name, len(steps), MAX_INTERVALS, "intervals")
    first_s, length_s = float(times[0] * unit_s), float(steps.sum() * unit_s)
    lead_s = first_s if 0 < first_s < max(length_s, 60) and series.stamp_unit_s is None else 0.0
    if first_s != lead_s and series.stamp_unit_s is None and first_s < 1e8:
        notes.append(f"The first beat of {name} is at {first_s:g} s. Its times count from that beat.")
    intervals_ms = np.concatenate([[-1000 * lead_s] if lead_s else [], steps * (unit_s * 1000)])
    events = [Event(float(series.values[at] * unit_s) - first_s + lead_s, text) for at, text in series.marks]
    by_shape = source.kind is None and not label.is_beats
    block = Block((), tuple(events), intervals_ms, optical=label.is_optical, by_shape=by_shape)
    return Listed(block, first_s - lead_s, notes)


def _time_unit(source: Source, series: Series, times: FloatArray) -> tuple[float, list[str]]:
    name, steps = source.name, np.diff(times)
    stated_s, step = series.stamp_unit_s or series.label.time_unit_s, np.median(steps)
    may_count_samples = stated_s is None and not (times % 1).any() and abs(times[0]) < 1e8 and 20 < step < 1e4
    is_plain = not series.label.in_samples and (source.kind or _PLAIN_MS[0] <= step <= _PLAIN_MS[1])
    if may_count_samples and source.rate_hz:
        stated_s = 1 / source.rate_hz
    elif may_count_samples and not is_plain:
        raise StudyError(
            f"{name} seems to list beats by their sample numbers. Give `kind` as beat-times, and `rate` in "
            "samples per second. If they are times in ms, the rate is 1000."
        )
    elif source.rate_hz:
        raise StudyError(f"{name} lists times, which have no sampling rate. Leave `rate` empty.")
    unit_s = unit_by_size(steps, [stated_s] if stated_s else list(UNITS_S.values())[:4])
    if unit_s is None and source.kind is None:
        raise Doubt(name, "its values rise, but not at the pace of a heart")
    if unit_s is None:
        raise StudyError(f"{name}: its times do not rise at the pace of a heart. Check their unit.")
    note = f"The beat times of {name} were read as ms. If they count samples, give `rate`."
    return unit_s, [note] if may_count_samples and not source.rate_hz else []
