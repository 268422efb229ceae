"""LabChart text exports (ADInstruments PowerLab). Blocks lie minutes apart, and are never joined."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import chain, groupby
from operator import itemgetter

import numpy as np

from study.errors import StudyError
from study.readers.dates import SERIAL_ZERO
from study.readers.failures import truncated
from study.readers.limits import MAX_BLOCKS, MAX_EVENTS, check_limit
from study.readers.numbers import is_missing, is_number, parse_ungrouped
from study.readers.recordings.contents import Block, Contents
from study.readers.recordings.labels import TIME_UNITS, UNITS_S
from study.readers.recordings.lines import Piece
from study.readers.recordings.samples import UNBROKEN, gap_warning, part, pieces
from study.readers.recordings.source import Source
from study.readers.recordings.text.blocks import build_block, header_number
from study.readers.recordings.text.clock import CLOCK
from study.readers.recordings.text.columns import Columns, Role, Shape, read_columns
from study.readers.recordings.text.layout import decimal_mark, split
from study.readers.recordings.text.timing import Timing, find_timing, same_rate, steps_up_to

_KEYS = "Interval|ExcelDateTime|TimeFormat|DateFormat|ChannelTitle|Range|UnitName|TopValue|BottomValue"
_HEADER_LINE = re.compile(rf'"?({_KEYS})="?(?:[\t;,]| |$)')
_HEADER = re.compile(rf'(?m)^(?:"?(?:{_KEYS})=.*\n\s*?)+'.encode())
_COMMENTS = re.compile(rb'[\t;, ]"?#(?:\*|-?[0-9]+)(?:[ \t\xc2\xa0].*|(?=\n))')
_COMMENT_START = re.compile(r"(?:^|\s)#\*(?:\s|$)|^#-?[0-9]+(?:\s|$)|\s#-?[0-9]+\s+(?=[^\s#])")
"""A number with no text after it belongs to the comment before it, as in "Trial #2"."""
_TIME_ZERO = re.compile(rb"\n0(?:[.,]0+)?\t")
_JUDGED_ROWS = 200

_Header = dict[str, list[str]]


def matches(source: Source) -> bool:
    head = source.text.head
    return any(_HEADER_LINE.match(line) for line in head[:5]) or (_is_bare(head) and _has_traces(source))


def _is_bare(head: list[str]) -> bool:
    """Whether this could be an export without header lines: a time, a tab, and more numbers."""
    starts = [line.split("\t")[0] for line in head[:3] if "\t" in line]
    times = [parse_ungrouped(start) for start in starts]
    return len(times) == 3 and None not in times and 0 < np.diff(np.array(times)).min() < 1


def _has_traces(source: Source) -> bool:
    """Only a comment, or a time that starts again, sets such an export apart from plain columns."""
    marks = re.compile(rb"\t#(?:\*|-?[0-9]+) ")
    starts = 0
    for _, data in source.text.pieces():
        starts += len(_TIME_ZERO.findall(b"\n" + data))
        if starts > 1 or (b"#" in data and marks.search(data)):
            return True
    return False


@dataclass
class _Splitter:
    """Cuts the file at each header, and takes the comments off the ends of the rows."""

    source: Source
    separator: str
    headers: list[_Header] = field(default_factory=lambda: [{}])
    comments: list[tuple[int, str]] = field(default_factory=list)

    def pieces(self) -> Iterator[tuple[int, Piece]]:
        """Yield each piece of data with the index of its header."""
        after_data = True
        for line, data in self.source.text.pieces():
            at = 0
            for header in chain(_HEADER.finditer(data) if b"=" in data else (), [None]):
                rows = data[at : header.start() if header else None]
                if rows.strip():
                    yield len(self.headers) - 1, (line, self._without_comments(line, rows))
                    after_data = True
                if header:
                    self._add_header(header[0], after_data)
                    line, at, after_data = line + (rows + header[0]).count(b"\n"), header.end(), False
        if not after_data:
            raise truncated(self.source.name, "its last block has a header but no samples")

    def _add_header(self, data: bytes, is_new: bool) -> None:
        if is_new:
            self.headers.append({})
            check_limit(self.source.name, len(self.headers) - 1, MAX_BLOCKS, "blocks or more")
        for line in data.split(b"\n"):
            key, _, rest = self.source.text.decode(line).partition("=")
            cells = split(rest.removeprefix('"').lstrip(" ").removeprefix(self.separator), self.separator)
            self.headers[-1][key.strip('" ')] = cells

    def _without_comments(self, line: int, rows: bytes) -> bytes:
        if b"#" not in rows:
            return rows
        at = 0
        for found in _COMMENTS.finditer(rows):
            line, at = line + rows.count(b"\n", at, found.start()), found.start()
            texts = _COMMENT_START.split(self.source.text.decode(found[0][1:]).strip('"'))
            self.comments += [(line, text.strip()) for text in texts if text.strip()]
        check_limit(self.source.name, len(self.comments), MAX_EVENTS, "markers or more")
        return _COMMENTS.sub(b"", rows)


def read(source: Source) -> Contents:
    keyed = [found[0][-1] for line in source.text.head[:5] if (found := _HEADER_LINE.match(line))]
    splitter = _Splitter(source, keyed[0] if keyed and keyed[0] in ";," else "\t")
    blocks: list[Block] = []
    warnings: list[str] = []
    for index, group in groupby(splitter.pieces(), key=itemgetter(0)):
        if index or not keyed:  # Lines above the first header are a title.
            blocks += _read_blocks(splitter, splitter.headers[index], (piece for _, piece in group), warnings)
    if not blocks:
        raise truncated(source.name, "it has no samples")
    warnings += source.text.unfinished_warnings
    return Contents("LabChart text", tuple(blocks), "PowerLab", warnings=(*source.text.warnings, *warnings))


def _read_blocks(
    splitter: _Splitter, header: _Header, data: Iterator[Piece], warnings: list[str]
) -> list[Block]:
    """Read the rows under one header. They are several blocks if their time starts again."""
    source = splitter.source
    first = next(data)
    shape, labels = _lay_out(source, splitter.separator, header, first)
    columns = read_columns(source, shape, chain([first], data))
    comments = [(line, text) for line, text in splitter.comments if first[0] <= line]
    comments = [(line, text) for line, text in comments if line <= columns.line_of(columns.rows - 1)]
    rows = columns.rows_of([line for line, _ in comments])
    blocks = []
    for start, stop in _stretches(source, columns, shape.timed):
        stretch = columns.between(start, stop)
        timing = _timing(source, header, stretch, shape.timed)
        warnings += gap_warning(source.name, timing.runs, timing.rate_hz)
        marks = [
            (int(row) - start, text)
            for row, (_, text) in zip(rows, comments, strict=True)
            if start <= row < stop
        ]
        blocks.append(
            build_block(source.name, stretch, timing, labels, marks, None if start else _started(header))
        )
    return blocks


def _lay_out(
    source: Source, separator: str, header: _Header, first: Piece
) -> tuple[Shape, dict[int, tuple[str, str]]]:
    lines = [source.text.decode(line) for line in first[1].split(b"\n", _JUDGED_ROWS)[:-1] if line.strip()]
    rows = [split(line, separator) for line in lines] or [[""]]
    width = max(max((at for at, cell in enumerate(row, 1) if cell), default=0) for row in rows)
    titles = header.get("ChannelTitle", [])
    while titles and not titles[-1]:
        titles = titles[:-1]
    # The titles have no entry for the time, nor for the date that can stand beside it.
    leading = max(width - len(titles), 0) if titles else 1
    if titles and not leading and len(rows[0]) > len(titles) and _counts_time(rows):
        leading = 1  # The last channel is switched off, and its cells are empty.
    count = len(titles) or width - 1
    if leading > 2 or count < 1:
        raise StudyError(
            f"{source.name}, line {first[0]}: the row has {width} cells, but the header names {len(titles)} "
            "channels. Export the file again."
        )
    roles = [_leading_role(rows[0][at] if at < len(rows[0]) else "") for at in range(leading)]
    timed = next((at for at, role in enumerate(roles) if role is not Role.IGNORED), None)
    roles = [role if at == timed else Role.IGNORED for at, role in enumerate(roles)]
    decimal = decimal_mark(source, {cell for row in rows for cell in row if is_number(cell)})
    units = header.get("UnitName") or [cell.partition(" ")[2] for cell in header.get("Range", [])]
    labels = {
        leading + at: (titles[at] if titles else str(at + 2), units[at].strip("*") if at < len(units) else "")
        for at in range(count)
    }
    return Shape(separator, decimal, (*roles, *[Role.SIGNAL] * count), timed), labels


def _counts_time(rows: list[list[str]]) -> bool:
    times = np.array([parse_ungrouped(row[0]) for row in rows], dtype=np.float64)
    return len(times) > 2 and bool(np.all(np.diff(times) > 0))


def _leading_role(cell: str) -> Role:
    if is_number(cell) or is_missing(cell):
        return Role.EXACT
    return Role.CLOCK if CLOCK.fullmatch(cell) else Role.IGNORED


def _stretches(source: Source, columns: Columns, timed: int | None) -> list[tuple[int, int]]:
    starts = [0]
    if timed is not None:
        times = columns.values[timed]
        for start, values in pieces(times):
            steps = steps_up_to(times, start, values)
            starts += (start + np.flatnonzero(steps < 0)).tolist()
            check_limit(source.name, len(starts), MAX_BLOCKS, "blocks or more")
    return list(zip(starts, [*starts[1:], columns.rows], strict=True))


def _timing(source: Source, header: _Header, columns: Columns, timed: int | None) -> Timing:
    if "Interval" not in header:
        if timed is None:
            raise StudyError(
                f"{source.name} has neither an 'Interval=' line nor times. Export it with either."
            )
        return find_timing(source, columns.values[timed], 1.0, columns.place)
    unit = header["Interval"][0].lstrip("0123456789.,eE+- ")
    number = header["Interval"][0].removesuffix(unit)
    unit_s = UNITS_S.get(TIME_UNITS.get(unit or "s", unit))
    if unit_s is None:
        raise StudyError(f"{source.name}: 'Interval=' has the unknown unit '{unit[:20]}'. Export it again.")
    rate_hz = float(f"{1 / (header_number(source.name, number) * unit_s):.12g}")
    if timed is None or columns.rows < 2:
        return Timing(rate_hz, UNBROKEN)
    span = float(np.diff(part(columns.values[timed], 0, columns.rows, columns.rows - 1)[:])[0])
    for time_unit_s in (1.0, unit_s):
        if abs(span * time_unit_s * rate_hz - (columns.rows - 1)) < 0.5:
            return Timing(rate_hz, UNBROKEN)
    # Rows were removed, the times are rounded, or the export skipped samples.
    found = find_timing(source, columns.values[timed], 1.0, columns.place)
    return Timing(rate_hz, found.runs) if same_rate(found.rate_hz, rate_hz) else found


def _started(header: _Header) -> datetime | None:
    """The date beside the serial is in the computer's own day and month order, so only the serial is used."""
    serial = parse_ungrouped(header.get("ExcelDateTime", [""])[0])
    return (
        SERIAL_ZERO + timedelta(milliseconds=round(serial * 86_400_000))
        if serial and 1 < serial < 1e5
        else None
    )
