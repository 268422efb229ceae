"""Cells of a CSV or TSV file, in any encoding and with any separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from study.errors import StudyError
from study.readers.encoding import LEGACY_NAMES, decode, find_encoding, tidy
from study.readers.numbers import is_number
from study.readers.options import TableOptions
from study.readers.tables.grid import SEARCHED_ROWS, Grid, Row, check_size, count_expected

_SEPARATORS = "\t;|,"
"""In order of preference: a comma is the likeliest to be part of a cell."""
_RARE_SEPARATORS = "，；: "
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n)', re.IGNORECASE)
_END = "\n\x01"
"""A last line that no tidied text has. It ends up inside a cell if a quotation mark is left open."""
_SAMPLE_CHARACTERS = 1 << 18


def read_delimited(data: bytes, name: str, options: TableOptions, expect: Sequence[str]) -> Grid:
    codec = find_encoding(data, name, options.encoding)
    text = tidy(decode(data, name, codec)).replace("\r\n", "\n").replace("\r", "\n")
    check_size(name, text.count("\n"), 1)
    if declared := _SEPARATOR_LINE.match(text):
        # A spreadsheet hides this line, so it has no row number.
        separator, text = declared[1], text[declared.end() + 1 :]
    else:
        separator = _find_separator(text[:_SAMPLE_CHARACTERS], expect)
    rows, row_numbers, widest = [], [], 0
    for number, row in _rows(text, separator, name):
        rows.append(row)
        row_numbers.append(number)
        if len(row) > widest:
            widest = len(row)
            check_size(name, text.count("\n"), widest)
    notes = []
    if codec in LEGACY_NAMES and options.encoding is None:
        notes.append(f"{name} was read as {LEGACY_NAMES[codec]}. If its letters look wrong, give --encoding.")
    return Grid(rows, row_numbers, separator, tuple(notes))


def _reader(text: str, separator: str) -> Any:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _rows(text: str, separator: str, name: str) -> Iterator[tuple[int, Row]]:
    reader = _reader(text + _END, separator)
    number = lines_read = 0
    try:
        for number, cells in enumerate(reader, 1):
            if cells == [_END[1]]:
                return
            if reader.line_num > lines_read + 1:
                _check_quotes(cells, separator, f"{name}, row {number}")
            lines_read = reader.line_num
            row = tuple(map(str.strip, cells))
            if any(row) and not row[0].startswith("```"):
                yield number, row
    except csv.Error:
        raise StudyError(
            f"{name}, row {number + 1}: a cell does not end. Look for a quotation mark that is not closed."
        ) from None


def _check_quotes(cells: list[str], separator: str, place: str) -> None:
    """A cell may hold line breaks, but one whose lines look like rows has swallowed them."""
    for position, cell in enumerate(cells):
        first, *later = cell.rstrip("\n").split("\n")
        ends_a_row = first.count(separator) >= len(cells) - position - 1
        rows = [line.count(separator) for line in later if line.strip()]
        if cell.endswith(_END) or (ends_a_row and rows and min(rows) >= max(len(cells) - 1, 2)):
            raise StudyError(
                f"{place}: a quotation mark opens in column {position + 1} and takes in the rows below. "
                "Close it or remove it."
            )


def _find_separator(sample: str, expect: Sequence[str]) -> str:
    fits = {separator: _fit(sample, separator, expect) for separator in _SEPARATORS}
    best = max(fits, key=lambda separator: fits[separator][:2])
    if fits[best][1] > 0:
        return best
    for separator in _RARE_SEPARATORS:
        expected, share, width = _fit(sample, separator, expect)
        # These also occur inside the cells of a single column, so they need more evidence.
        if share > 0.5 and (expected > max(fits[best][0], 1) or (width > 2 and not fits[best][0])):
            return separator
    return best


def _fit(sample: str, separator: str, expect: Sequence[str]) -> tuple[int, float, int]:
    """Return how many expected names a separator uncovers, the share of rows of one width, and that width."""
    try:
        read = (row for row in _reader(sample, separator) if "".join(row).strip())
        rows = list(islice(read, 2 * SEARCHED_ROWS))
    except csv.Error:
        return 0, 0.0, 0
    expected = max((count_expected(row, expect) for row in rows[:SEARCHED_ROWS]), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return expected, 0.0, 1
    width = max(widths, key=lambda width: (widths[width], width))
    first = next(row for row in rows if len(row) == width)
    # Decimal commas split the rows of numbers evenly too, but not the header.
    weight = 0.5 if separator == "," and any(is_number(cell.strip()) for cell in first) else 1.0
    return expected, weight * widths[width] / len(rows), width
