"""Takes the heartbeats out of a plain file's columns, every value of every row."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from study.errors import StudyError
from study.readers.failures import shown
from study.readers.limits import MAX_INTERVALS, check_limit
from study.readers.numbers import is_missing, is_number, parse_number
from study.readers.recordings.contents import Contents
from study.readers.recordings.labels import UNITS_S, Label
from study.readers.recordings.lists.beat_times import read_beat_times
from study.readers.recordings.lists.evidence import (
    Doubt,
    Listed,
    Series,
    keeps_rising,
    read_intervals,
    unit_by_size,
)
from study.readers.recordings.lists.shape import Shape, shape_of
from study.readers.recordings.samples import Indices
from study.readers.recordings.source import Source
from study.readers.recordings.text.clock import Clock, unix_time
from study.readers.recordings.text.columns import Columns, Role, read_columns
from study.readers.recordings.text.layout import Content, decimal_mark
from study.readers.recordings.text.plan import Plan, first_values, interval_columns, unnamed_list_column

_BETWEEN = re.compile(r"[|;/:]|,\s|(?<=[\d.,]{3})\s+")
_BY_COMMAS = re.compile(r"\d{3,4}(\.\d+)?(,\d{3,4}(\.\d+)?)+|\d\.\d+(,\d\.\d+)+")
_SHORTEST_SIGNAL_S = 60
_LONG_HEAD = 2500


def read_list(source: Source, plan: Plan) -> Contents | None:
    """Return the list, or None if nothing suggests one. Raises `Doubt` if something does, but not enough."""
    named = [] if source.kind == "beat-times" else interval_columns(source, plan)
    if named:
        return _named_intervals(source, plan, named)
    if _is_under_title(source, plan):
        found = read_list(source, replace(plan, labels=[Label()]))
        said = f"The line above the numbers of {source.name} was taken as a title, and they as heartbeats."
        return replace(found, warnings=(*found.warnings, said)) if found else None
    at = unnamed_list_column(source, plan)
    if at is None or (source.kind is None and not _could_be_a_list(source, plan, at)):
        return None
    is_clock = plan.contents[at] is Content.CLOCK
    plan = replace(plan, clocks=[at]) if is_clock else plan
    shape = plan.shape({} if is_clock else {at: Role.EXACT})
    columns = read_columns(source, shape, source.text.pieces(plan.layout.first_line))
    if source.kind is None and columns.rows > MAX_INTERVALS:
        return None
    values = np.asarray(columns.values[at][:], dtype=np.float64)
    series = Series(values, plan.labels[at], columns.place, marks=columns.marks)
    if source.kind == "beat-times" or is_clock or (source.kind is None and keeps_rising(values)):
        listed = read_beat_times(source, replace(series, stamp_unit_s=1.0 if is_clock else None))
        return _contents(source, replace(plan, clocks=[at]), columns, listed, "Beat times")
    # With a rate, the user is believed, unless that makes a recording too short to be one.
    if source.rate_hz and source.kind is None:
        known = values[np.isfinite(values)]
        is_short = len(known) >= 100 and columns.rows / source.rate_hz < _SHORTEST_SIGNAL_S
        if not is_short or not np.corrcoef(known[1:], known[:-1])[0, 1] > 0.2:
            return None
    series = _stamped(series, plan, columns, np.arange(columns.rows))
    return _contents(source, plan, columns, read_intervals(source, series), "RR intervals")


def _is_under_title(source: Source, plan: Plan) -> bool:
    label = plan.labels[0]
    if len(plan.labels) > 1 or source.kind or source.rate_hz or not (label.is_title and label.is_other):
        return False
    # Under `EDA test`, values near 1 are µS.
    return "breath" in label.words or unit_by_size(first_values(plan.layout, 0)) == 1e-3


def _could_be_a_list(source: Source, plan: Plan, at: int) -> bool:
    """A look at the first rows spares a long signal from being parsed twice."""
    label = plan.labels[at]
    if plan.contents[at] is not Content.NUMBERS:
        return plan.contents[at] is Content.CLOCK
    values = first_values(plan.layout, at)
    if label.is_other:
        return False
    if keeps_rising(values):
        is_timed = plan.time is not None and plan.time != at and not plan.labels[plan.time].is_counter
        return label.is_beats or not (is_timed or (source.rate_hz and not label.in_samples))
    if (label.name and source.rate_hz) or unit_by_size(values) is None:
        return False
    is_long_signal = len(values) > _LONG_HEAD and bool(source.rate_hz or plan.time is not None)
    return not (is_long_signal and shape_of(values) >= Shape.SIGNAL)


def _named_intervals(source: Source, plan: Plan, named: list[int]) -> Contents:
    numbered = [at for at in named if _stem(plan.labels[at]) == _stem(plan.labels[named[0]])]
    first, *later = sorted(numbered, key=lambda at: (not _is_filled(plan, at), plan.labels[at].words))
    label = plan.labels[first]
    roles = dict.fromkeys([*numbered, *([] if plan.flag is None else [plan.flag])], Role.CELLS)
    columns = read_columns(source, plan.shape(roles), source.text.pieces(plan.layout.first_line))
    if source.kind is None and columns.rows > MAX_INTERVALS:
        raise Doubt(source.name, f"it has over {MAX_INTERVALS:,} rows")
    check_limit(source.name, columns.rows, MAX_INTERVALS, "intervals")
    parsed = {at: _numbers(source, columns, at) for at in numbered}
    used = [first, *(at for at in later if _only_follows(parsed[first], parsed[at]))]
    merged = parsed[first]
    for at in used[1:]:
        merged = [row + tuple(filter(None, more)) for row, more in zip(merged, parsed[at], strict=True)]
    sizes = np.array([len(row) or 1 for row in merged])
    rows, firsts = np.repeat(np.arange(columns.rows), sizes), np.cumsum(sizes) - sizes
    flagged = None
    if plan.flag is not None:
        flagged = np.array(
            [cell.strip(" |").casefold() in ("1", "1.0", "true") for cell in columns.cells[plan.flag]]
        )
    series = Series(
        np.array([value for row in merged for value in row or (np.nan,)]),
        label,
        lambda at: columns.place(int(rows[at])),
        flagged=None if flagged is None else flagged[rows],
        marks=[(int(firsts[row]), text) for row, text in columns.marks],
    )
    if keeps_rising(series.values) and source.kind is None and unit_by_size(np.diff(series.values)):
        return _contents(source, plan, columns, read_beat_times(source, series), "Beat times")
    try:
        listed = read_intervals(source, _stamped(series, plan, columns, rows))
    except Doubt:
        # A column that merely rises, such as a distance, is no evidence against the header.
        if (
            plan.time is None
            or plan.unit_s(plan.time)
            or plan.labels[plan.time].is_time
            or not _is_named(plan)
        ):
            raise
        listed = read_intervals(source, series)
    rivals = [at for at in named if at not in used and _could_be_intervals(plan, at)]
    if unused := [f"'{plan.labels[at].name}'" for at in rivals]:
        listed.warnings.append(
            f"The intervals of {source.name} are from '{label.name}', not {' or '.join(unused)}."
        )
    return _contents(source, plan, columns, listed, "RR intervals")


def _is_named(plan: Plan) -> bool:
    return bool(plan.labels[plan.clocks[0]].name)


def _is_filled(plan: Plan, at: int) -> bool:
    return plan.contents[at] is not Content.NOTHING


def _could_be_intervals(plan: Plan, at: int) -> bool:
    if plan.contents[at] is not Content.NUMBERS:
        return _is_filled(plan, at)
    values = first_values(plan.layout, at)
    return bool(unit_by_size(values)) and len(np.unique(values[np.isfinite(values)])) > 2


def _stem(label: Label) -> str:
    return " ".join(re.sub(r"\d", "", label.words).split())


def _only_follows(first: list[tuple[float, ...]], later: list[tuple[float, ...]]) -> bool:
    """Whether a column holds a packet's further intervals, in some rows, and not another whole list."""
    is_filled = np.array([any(row) for row in later])
    is_whole_list = is_filled.sum() > 10 and is_filled[: is_filled.sum()].all()
    return not is_whole_list and all(any(row) for row, filled in zip(first, is_filled, strict=True) if filled)


def _numbers(source: Source, columns: Columns, at: int) -> list[tuple[float, ...]]:
    """Return the numbers in each cell, such as `893`, `893,871` or `[893, 871]`."""
    cells = columns.cells[at]
    texts = {
        cell: source.text.decode(cell.encode("latin-1")).strip(" |[]()'\"") for cell in dict.fromkeys(cells)
    }
    parts = {cell: [each.strip() for each in _BETWEEN.split(text)] for cell, text in texts.items()}
    parts |= {cell: [text] for cell, text in texts.items() if is_missing(text)}
    words = {word for each in parts.values() for word in each if not is_missing(word)}
    if source.options.decimal != "," and _commas_part(words):
        parts = {cell: ",".join(each).split(",") for cell, each in parts.items()}
        words = {word for each in parts.values() for word in each}
    mark = "." if not source.options.decimal and _commas_group(words) else decimal_mark(source, words)
    numbers: dict[str, tuple[float, ...]] = {}
    for cell, each in parts.items():
        values = [parse_number(word, mark) for word in each if not is_missing(word)]
        if None in values:
            step = "Use one decimal mark, or give --decimal" if is_number(texts[cell]) else "Correct it"
            raise StudyError(
                f"{source.name}, {columns.place(cells.index(cell))}: '{shown(texts[cell])}' in column "
                f"{at + 1} is not a number. {step}."
            )
        numbers[cell] = tuple(value for value in values if value is not None)
    return [numbers[cell] for cell in cells]


def _commas_group(words: set[str]) -> bool:
    """Whether `1,023` stands beside `984`. With a decimal comma they would be in two units."""
    plain = [parse_number(word, ".") or 0 for word in words if "," not in word]
    is_grouped = all(re.fullmatch(r"\d\d?,\d{3}(\.\d+)?", word) for word in words if "," in word)
    return is_grouped and bool(plain) and bool(np.median(plain) > 250)


def _commas_part(words: set[str]) -> bool:
    """Whether commas stand between intervals. Decimals would often be small, or start with a 0."""
    joined = [word for word in words if "," in word]
    if not joined or len(joined) == len(words) or not all(map(_BY_COMMAS.fullmatch, joined)):
        return False
    pairs = np.array([[float(each) for each in word.split(",")[:2]] for word in joined])
    return bool(np.mean(pairs.min(axis=1) > 0.6 * pairs.max(axis=1)) >= 0.75)


def _stamped(series: Series, plan: Plan, columns: Columns, rows: Indices) -> Series:
    if plan.time is None:
        return series
    stamps, unit_s = np.asarray(columns.values[plan.time][:], dtype=np.float64), plan.unit_s(plan.time)
    if unit_s is None and not plan.labels[plan.time].is_time and (np.diff(stamps) == 1).all():
        return series  # It counts the rows.
    if len(stamps) > 10 and not np.ptp(stamps):
        return series  # Every row has the recording's start.
    # A row with no stamp came with the one above.
    stamps = stamps[np.maximum.accumulate(np.where(np.isfinite(stamps), np.arange(len(stamps)), 0))]
    return replace(series, stamps=stamps[rows], stamp_unit_s=unit_s) if np.isfinite(stamps).all() else series


def _contents(source: Source, plan: Plan, columns: Columns, listed: Listed, kind: str) -> Contents:
    started, utc = start_of(source, plan, columns, listed.first_s)
    notes = source.text.warnings if listed.block.events else ()
    return Contents(
        kind, (replace(listed.block, started=started, utc=utc),), warnings=(*listed.warnings, *notes)
    )


def start_of(
    source: Source, plan: Plan, columns: Columns, first_s: float | None
) -> tuple[datetime | None, bool]:
    """Return the clock time of the moment that is `first_s` in the time column, and whether it is in UTC."""
    if plan.time is None or first_s is None:
        return None, False
    stamps = columns.values[plan.time][: len(plan.layout.rows)]
    for row in np.flatnonzero(np.isfinite(stamps))[:1]:
        # A device's own clock may never have been set, so a column of dates comes before it.
        for at in (at for at in plan.clocks if plan.contents[at] is Content.CLOCK):
            clock = Clock(source.options.date_order)
            clock.read([next((cells[at] for cells in plan.layout.rows if cells[at]), "")])
            early_s = min((first_s - stamps[row] * unit_s for unit_s in UNITS_S.values()), key=abs)
            if clock.started and abs(early_s) < 3600:
                return clock.started + timedelta(seconds=float(early_s)), clock.utc
    started = unix_time(first_s)
    return started, started is not None
