"""Plain columns of numbers: signals, with or without a header or a time column, and lists of heartbeats."""

from dataclasses import replace

import numpy as np

from study.errors import StudyError
from study.readers.recordings.channels import NO_HRV_FROM_RATES
from study.readers.recordings.contents import Contents
from study.readers.recordings.lists.evidence import Doubt
from study.readers.recordings.lists.stamps import refuse_events
from study.readers.recordings.samples import UNBROKEN, gap_warning, pieces
from study.readers.recordings.source import Source
from study.readers.recordings.text.blocks import build_block, with_sensors
from study.readers.recordings.text.columns import Columns, Role, read_columns
from study.readers.recordings.text.headers import stated_rate_hz
from study.readers.recordings.text.layout import Content, find_layout
from study.readers.recordings.text.lists import read_list, start_of
from study.readers.recordings.text.plan import Plan, channel_numbers, find_plan
from study.readers.recordings.text.timing import ASK_FOR_RATE, Timing, find_timing, same_rate

_MOST_NUMBERED_MARKS = 2000
"""A numeric marker column that changes more often than this is a signal, such as a beat detector's."""
_MOST_CHANNELS_IN_ROWS = 3
_LONG_ROW = 30
"""So few rows of so many numbers are signals or intervals that were saved sideways."""
_SLOWEST_WAVE_HZ = 10
_JUDGED = 3000


def matches(source: Source) -> bool:
    return True


def read(source: Source) -> Contents:
    layout = find_layout(source)
    if len(layout.rows) <= _MOST_CHANNELS_IN_ROWS and layout.contents.count(Content.NUMBERS) > _LONG_ROW:
        raise StudyError(
            f"{source.name}, line {layout.first_line}: the values run along the line. "
            "Save the file with one sample or RR interval per line."
        )
    plan = find_plan(source, layout)
    try:
        listed = None if source.kind == "signal" else read_list(source, plan)
    except Doubt as doubt:
        return _instead(source, plan, doubt)
    return listed or _read_signals(source, plan)


def _instead(source: Source, plan: Plan, doubt: Doubt) -> Contents:
    """Numbers that are no heartbeats are a signal, if the file or the user gives them a rate."""
    unnamed = [at for at in plan.signals if not plan.labels[at].is_interval]
    counts = plan.time is None or (plan.labels[plan.time].name and plan.labels[plan.time].is_counter)
    if unnamed and counts and not source.rate_hz and not stated_rate_hz(plan.layout):
        raise StudyError(f"{_no_rate(source)} {doubt.as_aside}")
    if not unnamed:
        raise doubt
    try:
        contents = _read_signals(source, plan)
    except StudyError as error:
        raise StudyError(f"{error} {doubt.as_aside}") from None
    # At a few rows a second it is no ECG or pulse wave either, so the doubt is what the user needs to know.
    if max(channel.rate_hz for channel in contents.blocks[0].channels) < _SLOWEST_WAVE_HZ:
        if len(unnamed) < len(plan.signals):
            raise doubt
        return replace(
            contents, warnings=(*contents.warnings, f"{source.name} is a signal. {doubt.as_aside}")
        )
    return contents


def _read_signals(source: Source, plan: Plan) -> Contents:
    if not plan.signals:
        raise StudyError(
            f"{source.name} has no column of samples or intervals. Check that it is a recording."
        )
    shape = plan.shape(dict.fromkeys(plan.signals, Role.SIGNAL), blank_lines_are_gaps=len(plan.labels) == 1)
    # Some loggers end a row early wherever they have no heart rate or interval to add to the sample.
    is_filled = [
        at for at in plan.signals if plan.contents[at] is Content.NUMBERS and not _is_occasional(plan, at)
    ]
    shape = replace(shape, needed=max([*plan.clocks[:1], *is_filled], default=0) + 1)
    columns = read_columns(source, shape, source.text.pieces(plan.layout.first_line))
    timing = _timing(source, plan, columns)
    labels = {at: (plan.labels[at].name or str(at + 1), plan.labels[at].unit) for at in plan.signals}
    marks = [
        mark for at in plan.signals if plan.labels[at].is_marker for mark in _numbered_marks(columns, at)
    ]
    started, utc = start_of(source, plan, columns, timing.first_s)
    block = replace(build_block(source.name, columns, timing, labels, marks), started=started, utc=utc)
    numbered = zip(block.channels, channel_numbers(source, plan), strict=True)
    block = replace(block, channels=tuple(replace(channel, number=number) for channel, number in numbered))
    block, notes = with_sensors(source.name, block)
    if plan.time is not None and plan.contents[plan.time] is Content.NUMBERS:
        label = plan.labels[plan.time]
        if not (label.is_time or label.is_counter or label.time_unit_s):
            notes.append(f"'{label.name}' in {source.name} rises evenly, and was taken as the time.")
    gaps = gap_warning(source.name, timing.runs, timing.rate_hz)
    return Contents(
        "Delimited text", (block,), warnings=(*source.text.warnings, *timing.warnings, *gaps, *notes)
    )


def _is_occasional(plan: Plan, at: int) -> bool:
    return sum(not row[at] for row in plan.layout.rows) > len(plan.layout.rows) / 2


def _no_rate(source: Source) -> str:
    return f"{source.name} has no time column and does not give its sampling rate. {ASK_FOR_RATE}"


def _why_no_list(plan: Plan) -> str:
    label = plan.labels[plan.signals[0]]
    if len(plan.signals) > 1 or label.is_wave or not (label.is_other or label.is_heart_rate):
        return "If it lists heartbeats, give `kind` instead."
    cause = NO_HRV_FROM_RATES if label.is_heart_rate else "If it does, give `kind` instead."
    return f"By its name, '{label.name}' lists no intervals between heartbeats. {cause}"


def _timing(source: Source, plan: Plan, columns: Columns) -> Timing:
    stated_hz = stated_rate_hz(plan.layout)
    rate_hz = stated_hz or source.rate_hz
    counts = plan.time is not None and plan.labels[plan.time].name and plan.labels[plan.time].is_counter
    if plan.time is None or counts or columns.rows == 1:
        if rate_hz is None:
            raise StudyError(_no_rate(source) + f" {_why_no_list(plan)}" * (source.kind is None))
        if plan.time is None or columns.rows == 1:
            return Timing(rate_hz, UNBROKEN)
    if len(plan.signals) == 1 and source.kind is None:
        stamps, values = (
            columns.values[at][:_JUDGED].astype(np.float64) for at in (plan.time, *plan.signals)
        )
        refuse_events(source.name, stamps, values)
    told = replace(source, rate_hz=rate_hz)
    timing = find_timing(told, columns.values[plan.time], plan.unit_s(plan.time), columns.place)
    if stated_hz and not same_rate(stated_hz, timing.rate_hz):
        raise StudyError(
            f"{source.name}: its header says {stated_hz:g} Hz, but its time column gives "
            f"{timing.rate_hz:g} Hz. Remove whichever is wrong."
        )
    return timing


def _numbered_marks(columns: Columns, position: int) -> list[tuple[int, str]]:
    """Return the rows where a column of trigger codes changes to something other than 0."""
    marks: list[tuple[int, str]] = []
    last = 0.0
    for start, values in pieces(columns.values[position]):
        values = np.nan_to_num(values)
        rows = np.flatnonzero((np.diff(values, prepend=last) != 0) & (values != 0))
        if len(marks) + len(rows) > _MOST_NUMBERED_MARKS:
            return []
        marks += [(start + int(row), f"{values[row]:g}") for row in rows]
        last = values[-1]
    return marks
