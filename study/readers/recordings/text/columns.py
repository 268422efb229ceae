"""Parses rows of samples quickly, a piece at a time, and spools each column to disk."""

import csv
import io
import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.signals import FloatArray, Samples
from study.errors import StudyError
from study.readers.failures import library_call, shown
from study.readers.limits import MAX_CHANNELS, MAX_EVENTS, MAX_INTERVALS, MAX_SAMPLES, check_limit
from study.readers.numbers import MISSING, is_missing, is_number, parse_number
from study.readers.options import DecimalMark
from study.readers.recordings.lines import Piece
from study.readers.recordings.samples import Indices, part, stored
from study.readers.recordings.source import Source
from study.readers.recordings.text.clock import Clock

SPACES = " "
"""As a separator: any run of spaces and tabs."""
ONE_COLUMN = "\x1f"
"""As a separator: none."""
COMMENT = re.compile(r"[ \t]*(#(?![A-Z/0]+[!?]|N/A)|//|%|```|<(?i:end))")
"""The start of a line that is not data. A spreadsheet's #VALUE! is a cell."""

_COMMENT_LINE = re.compile(b"(?m)^" + COMMENT.pattern.encode() + b".*")
_PADDING = re.compile(rb"(?<=[A-Za-z])\0+")
_FILLER = b' \t\n,;|"'
_SPELLINGS_OF_MISSING = sorted({each for text in MISSING for each in (text, text.upper(), "NaN")})
_BLANK_LINES_IN_A_GAP = 3
"""In a single column an empty cell is a blank line. Fewer in a row than this are taken for spacing."""


class Role(Enum):
    SIGNAL = auto()
    EXACT = auto()
    """Numbers that need double precision: times, counters and intervals."""
    CLOCK = auto()
    MARKER = auto()
    CELLS = auto()
    """Kept as text, for cells that may hold several intervals. The last column takes any further cells."""
    IGNORED = auto()


_SPOOLED = {Role.SIGNAL: "<f4", Role.EXACT: "<f8", Role.CLOCK: "<f8"}


@dataclass(frozen=True)
class Shape:
    """How to read each row."""

    separator: str
    decimal: DecimalMark
    roles: tuple[Role, ...]
    timed: int | None = None
    """The column that places each row in time. With none, a row of empty cells is a gap."""
    blank_lines_are_gaps: bool = False
    ragged: bool = False
    """Whether the format leaves out the empty cells at the end of a row."""
    needed: int | None = None
    """How many cells each row must have. By default, it must reach the last column of numbers."""
    stamped_per_packet: bool = False
    """Whether most rows have no time of their own."""


@dataclass
class Columns:
    """What was read, by the position of each column."""

    rows: int = 0
    values: dict[int, Samples] = field(default_factory=dict)
    cells: dict[int, list[str]] = field(default_factory=dict)
    marks: list[tuple[int, str]] = field(default_factory=list)
    """The row and text wherever a marker column changes to something."""
    started: datetime | None = None
    first_rows: "array[int]" = field(default_factory=lambda: array("i"))
    first_lines: "array[int]" = field(default_factory=lambda: array("q"))
    """The row and the line at which each stretch of adjacent rows starts."""

    def between(self, start: int, stop: int) -> "Columns":
        """Return these rows alone, less their marks."""
        values: dict[int, Samples] = {at: part(column, start, stop) for at, column in self.values.items()}
        first_rows = array("i", (row - start for row in self.first_rows))
        return Columns(
            stop - start, values, {}, [], None if start else self.started, first_rows, self.first_lines
        )

    def line_of(self, row: int) -> int:
        stretch = int(np.searchsorted(self.first_rows, row, side="right")) - 1
        return self.first_lines[stretch] + row - self.first_rows[stretch]

    def place(self, row: int) -> str:
        return f"line {self.line_of(row)}"

    def rows_of(self, lines: list[int]) -> Indices:
        """Return the row on each line, or else the next row."""
        stretch = np.maximum(np.searchsorted(self.first_lines, lines, side="right") - 1, 0)
        within = np.maximum(np.array(lines, dtype=np.int64) - np.array(self.first_lines)[stretch], 0)
        ends = np.array([*self.first_rows[1:], self.rows - 1])
        return np.minimum(np.array(self.first_rows)[stretch] + within, ends[stretch])


def read_columns(source: Source, shape: Shape, pieces: Iterable[Piece]) -> Columns:
    """Read every row. Empty cells become NaN, and a cell or a row that makes no sense is refused by line."""
    check_limit(source.name, len(shape.roles) - 2, MAX_CHANNELS, "channels")
    reader = _Reader(source, shape)
    for line, data in _without_trailing_filler(pieces):
        reader.add(line, data)
    columns = reader.columns
    if not columns.rows:
        raise StudyError(f"{source.name} has a header but no samples. Export it again.")
    for position, path in reader.spools.items():
        columns.values[position] = stored(path, _SPOOLED[shape.roles[position]], columns.rows)
    columns.started = reader.clock.started
    return columns


def _without_trailing_filler(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Blank out comments, and hold empty rows back until more data shows that they are not the end."""
    held: list[Piece] = []
    for line, data in pieces:
        if any(sign in data for sign in (b"#", b"/", b"%", b"`", b"<")):
            data = _COMMENT_LINE.sub(b"", data)
        filled = len(data.rstrip(_FILLER))
        end = data.index(b"\n", filled) + 1 if filled else 0
        if filled:
            *whole, (first, last) = held or [(line, b"")]
            yield from whole
            yield first, last + data[:end]
            held = []
        if end < len(data):
            held.append((line + data.count(b"\n", 0, end), data[end:]))


class _Reader:
    def __init__(self, source: Source, shape: Shape) -> None:
        self.source, self.shape = source, shape
        self.columns = Columns()
        self.clock = Clock(source.options.date_order)
        self.spools = {at: source.scratch_file() for at, role in enumerate(shape.roles) if role in _SPOOLED}
        self.numeric = [at for at in self.spools if shape.roles[at] is not Role.CLOCK]
        self.last_marks: dict[int, str] = {}

    def add(self, first_line: int, data: bytes) -> None:
        if b"\0" in data and b"\0" in (data := _PADDING.sub(b"", data)):
            # The parser would end a number at a zero byte, which a crashed logger leaves in runs.
            raise self._fault(first_line + data.count(b"\n", 0, data.index(b"\0")), "it has zero bytes")
        widths = _count_cells(data, self.shape.separator)
        lines = first_line + np.arange(len(widths))
        check_limit(self.source.name, widths.max(), 2 * MAX_CHANNELS, "cells in a row")
        frame = self._parse(data, max(int(widths.max()), len(self.shape.roles)), lines)
        values = {at: frame[at].to_numpy(np.float64) for at in self.numeric}
        frame = self._with_cells_joined(frame)
        keep = self._rows_to_keep(data, len(frame), values)
        if not keep.all():
            frame, lines, widths = frame[keep], lines[keep], widths[keep]
            values = {at: column[keep] for at, column in values.items()}
        self._check_widths(frame, lines, widths)
        for at, role in enumerate(self.shape.roles):
            if role is Role.CLOCK:
                values[at] = self.clock.read(frame[at].fillna("").tolist())
            elif role is Role.MARKER:
                self._add_marks(at, frame[at].fillna("").to_numpy())
            elif role is Role.CELLS and self.columns.rows <= MAX_INTERVALS:
                self.columns.cells.setdefault(at, []).extend(frame[at].fillna("").tolist())
        if self.shape.timed is not None and not self.shape.stamped_per_packet:
            for row in np.flatnonzero(~np.isfinite(values[self.shape.timed]))[:1]:
                raise self._fault(lines[row], "its time is missing or cannot be read")
        self._store(values, lines)

    def _with_cells_joined(self, frame: Any) -> Any:
        last = len(self.shape.roles) - 1
        if self.shape.roles[last] is not Role.CELLS:
            return frame
        for at in range(last + 1, frame.shape[1]):
            frame[last] = frame[last].fillna("") + "|" + frame.pop(at).fillna("")
        return frame

    def _fault(self, line: int, cause: str, step: str = "Correct the line, or export again.") -> StudyError:
        return StudyError(f"{self.source.name}, line {line}: {cause}. {step}")

    def _parse(self, data: bytes, width: int, lines: Indices) -> Any:
        """Return a data frame with a row for each line, blank ones too."""
        import pandas as pd

        def parse(numeric: list[int], quoting: int) -> Any:
            return pd.read_csv(
                io.BytesIO(data),
                sep=r"\s+" if self.shape.separator == SPACES else self.shape.separator,
                names=range(width),
                index_col=False,
                dtype={at: np.float64 if at in numeric else object for at in range(width)},
                decimal=self.shape.decimal,
                na_values={at: _SPELLINGS_OF_MISSING if at in numeric else [""] for at in range(width)},
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                quoting=quoting,
                encoding="utf-8" if data.isascii() else "latin-1",
                low_memory=False,
            )

        with library_call(self.source.name, "delimited text"):
            # A stray quotation mark takes in the lines below it, so that rows go missing.
            for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):
                for numeric in (self.numeric, []):
                    try:
                        frame = parse(numeric, quoting)
                    except (ValueError, TypeError):
                        continue
                    if len(frame) == len(lines):
                        return frame if numeric else self._with_numbers(frame, lines)
        raise self._fault(lines[0], "the rows from here on cannot be split into columns")

    def _with_numbers(self, frame: Any, lines: Indices) -> Any:
        """The slow way, for thousands marks and unusual digits, and to find the cell that is no number."""
        for at in self.numeric:
            codes, cells = frame[at].factorize()
            values = np.full(len(cells) + 1, np.nan)
            for code, cell in enumerate(cells):
                text = self._text(cell)
                value = parse_number(text, self.shape.decimal)
                if value is not None:
                    values[code] = value
                elif not is_missing(text) and text.casefold().lstrip("+-") not in ("inf", "infinity"):
                    line = lines[np.argmax(codes == code)]
                    cause = f"'{shown(text)}' in column {at + 1} is not a number"
                    if is_number(text):
                        mark = f"with '{self.shape.decimal}' as the decimal mark"
                        raise self._fault(
                            line, f"{cause} {mark}", "Use one mark throughout, or give --decimal."
                        )
                    raise self._fault(line, cause, "Correct it, or leave the cell empty for a gap.")
            frame[at] = values[codes]
        return frame

    def _text(self, cell: str) -> str:
        return self.source.text.decode(cell.encode("latin-1")).strip()

    def _rows_to_keep(self, data: bytes, rows: int, values: dict[int, FloatArray]) -> NDArray[np.bool_]:
        keep = np.ones(rows, dtype=bool)
        empty = np.flatnonzero(np.logical_and.reduce([keep, *(np.isnan(each) for each in values.values())]))
        if not len(empty):
            return keep
        lines = data.split(b"\n")
        spaces = b" " if self.shape.separator == "\t" else b" \t"
        filler = spaces if self.shape.timed is None else _FILLER
        blank = np.array([row for row in empty if not lines[row].strip(filler)], dtype=np.int64)
        keep[blank] = False
        if self.shape.blank_lines_are_gaps:
            for run in np.split(blank, np.flatnonzero(np.diff(blank) > 1) + 1):
                keep[run] = len(run) >= _BLANK_LINES_IN_A_GAP
        return keep

    def _check_widths(self, frame: Any, lines: Indices, widths: Indices) -> None:
        needed = self.shape.needed or max(self.spools, default=0) + 1
        needed = 0 if self.shape.ragged or len(self.shape.roles) == 1 else needed
        for row in np.flatnonzero(widths < needed)[:1]:
            cause = f"the row is cut short, with {widths[row]} of {len(self.shape.roles)} cells"
            raise self._fault(lines[row], cause, "Complete it or delete it, or export again.")
        for at in range(len(self.shape.roles), frame.shape[1]):
            for row, cell in frame[at].reset_index(drop=True).dropna().items():
                if cell.strip():
                    cause = f"the row has more cells than the {len(self.shape.roles)} of those above"
                    raise self._fault(lines[row], cause)

    def _add_marks(self, at: int, cells: NDArray[np.object_]) -> None:
        before = np.concatenate([np.array([self.last_marks.get(at, "")], dtype=object), cells])
        self.last_marks[at] = before[-1]
        for row in np.flatnonzero(cells != before[:-1]):
            text = self._text(cells[row])
            if not is_missing(text) and parse_number(text, self.shape.decimal) != 0:
                self.columns.marks.append((self.columns.rows + int(row), text))
        check_limit(self.source.name, len(self.columns.marks), MAX_EVENTS, "markers")

    def _store(self, values: dict[int, FloatArray], lines: Indices) -> None:
        for at, path in self.spools.items():
            column = values[at].astype(_SPOOLED[self.shape.roles[at]])
            column[np.isinf(column)] = np.nan
            with path.open("ab") as file:
                file.write(column.data)
        starts = np.flatnonzero(np.diff(lines, prepend=-1) != 1)
        self.columns.first_rows.extend((self.columns.rows + starts).tolist())
        self.columns.first_lines.extend(lines[starts].tolist())
        self.columns.rows += len(lines)
        check_limit(self.source.name, self.columns.rows, MAX_SAMPLES, "rows or more")


def _count_cells(data: bytes, separator: str) -> Indices:
    letters = np.frombuffer(data, dtype=np.uint8)
    ends = np.flatnonzero(letters == ord("\n"))
    if separator == SPACES:
        blank = letters <= ord(" ")
        return np.diff(np.searchsorted(np.flatnonzero(~blank[:-1] & blank[1:]), ends), prepend=0)
    return np.diff(np.searchsorted(np.flatnonzero(letters == ord(separator)), ends), prepend=0) + 1
