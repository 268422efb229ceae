"""A table of text, and its columns read as numbers, dates and times."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property
from itertools import chain
from typing import TypeVar

from study.errors import Problems, StudyError, suggest
from study.readers.dates import orders_shown, parse_date
from study.readers.failures import shown
from study.readers.headers import name_key
from study.readers.numbers import is_missing, is_number, marks_shown, parse_duration_s, parse_number
from study.readers.options import AUTOMATIC, DateOrder, DecimalMark, TableOptions
from study.readers.tables.grid import Row

_Value = TypeVar("_Value")
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first"}


class _BadCellError(Exception):
    """The message says what is wrong with a cell's text."""


@dataclass(frozen=True)
class Table:
    """Trimmed NFC text under named columns. A blank cell is "", and blank rows are gone."""

    name: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    row_numbers: tuple[int, ...]
    """As a spreadsheet, or SPSS, shows them."""
    notes: list[str] = field(default_factory=list)
    """Assumptions worth printing. Reading a column as numbers or dates can add one, so print them last."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """A column's longer wording, from an SPSS variable label or the second row of a Qualtrics export."""
    options: TableOptions = AUTOMATIC
    stored_numbers: frozenset[str] = field(default=frozenset(), repr=False)
    unclear_times: frozenset[str] = field(default=frozenset(), repr=False)
    value_codes: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)
    positions: Mapping[int, str] = field(default_factory=dict, repr=False)
    """The columns by their places in the file, where some were skipped."""

    def column_at(self, position: int) -> str | None:
        """Return the column at a place in the file, counted from 1. Columns with no name count too."""
        return (self.positions or dict(enumerate(self.columns, 1))).get(position)

    def find(self, *names: str) -> str | None:
        """Return the column with the first of these names, ignoring case, spaces and punctuation."""
        for name in names:
            for spelling in (str, str.casefold, name_key):
                for column in self.columns:
                    if spelling(name) and spelling(column) == spelling(name):
                        return column
        return None

    def texts(self, column: str) -> list[str]:
        if column not in self.columns:
            raise StudyError(f"{self.name} has no column '{column}'. {suggest(column, self.columns)}")
        position = self.columns.index(column)
        return [row[position] for row in self.rows]

    def codes(self, column: str) -> list[str]:
        """Return the codes behind an SPSS column's value labels, and for any other column its texts."""
        return list(self.value_codes[column]) if column in self.value_codes else self.texts(column)

    def is_numeric(self, column: str) -> bool:
        """Whether the column has a value, and all of its values are numbers."""
        values = [text for text in set(self.texts(column)) if not is_missing(text)]
        return bool(values) and all(map(is_number, values))

    def numbers(self, column: str, problems: Problems) -> list[float | None]:
        """Return the numbers. A cell that is missing, or that was added to `problems`, is None."""
        texts = self.codes(column)
        values = self._convert(column, texts, self._number_reader(column, texts), problems)
        if codes := set(self.options.missing).intersection(values):
            listed = " and ".join(f"{code:g}" for code in sorted(codes))
            self._note(f"In '{column}', {listed} was read as no value.")
            return [None if value in codes else value for value in values]
        return values

    def dates(self, column: str, problems: Problems) -> list[date | None]:
        """Return the dates. Day and month order comes from the option, or from dates that prove it."""
        texts = self.texts(column)
        proven = orders_shown(set(texts))

        def read(text: str) -> date:
            readings = {order: parse_date(text, order) for order in _orders(self.options.date_order)}
            found = {order: day for order, day in readings.items() if day}
            if not found:
                order = self.options.date_order
                how = f" with the {_ORDER_WORDS[order]}" if order else ""
                raise _BadCellError(f"is not a date{how}. Write it like 2026-03-25.")
            if len(set(found.values())) == 1:
                return next(iter(found.values()))
            orders = proven or self._date_orders
            if len(orders) != 1:
                raise _BadCellError(
                    f"could be {found['dmy']:%d %B %Y} or {found['mdy']:%d %B %Y}. "
                    "Give --date-order dmy or --date-order mdy."
                )
            (order,) = orders
            self._note(
                f"Dates in '{column}' were read with the {_ORDER_WORDS[order]}, as other rows have it."
            )
            return found[order]

        return self._convert(column, texts, read, problems)

    def seconds(self, column: str, problems: Problems) -> list[float | str | None]:
        """Return a number, mm:ss or h:mm:ss as seconds, and any other text as it is: it names a marker."""
        texts = self.texts(column)
        number = self._number_reader(column, texts)

        def read(text: str) -> float | str:
            if text in self.unclear_times:
                raise _BadCellError(
                    "is a time cell, and a spreadsheet takes a typed mm:ss for hours and minutes. "
                    "Type the number of seconds, or format the column as text and type it again."
                )
            if is_number(text):
                return number(text)
            duration_s = parse_duration_s(text)
            if duration_s is None and re.fullmatch(r"-?\d+(:\d+)+([.,]\d+)?( ?[AaPp][Mm])?", text):
                raise _BadCellError("is not a time from the start. Write seconds, mm:ss or h:mm:ss.")
            return text if duration_s is None else duration_s

        return self._convert(column, texts, read, problems)

    def _convert(
        self, column: str, texts: list[str], read: Callable[[str], _Value], problems: Problems
    ) -> list[_Value | None]:
        values: dict[str, _Value] = {}
        faults: dict[str, str] = {}
        for text in set(texts):
            try:
                if not is_missing(text):
                    values[text] = read(text)
            except _BadCellError as fault:
                faults[text] = f"'{shown(text)}' {fault}"
        for row_number, text in zip(self.row_numbers, texts, strict=True) if faults else ():
            if text in faults:
                problems.add(row_number, column, faults[text])
        return [values.get(text) for text in texts]

    def _number_reader(self, column: str, texts: list[str]) -> Callable[[str], float]:
        typed = set(texts) - self.stored_numbers
        proven = cache(lambda: marks_shown(typed) or self._decimal_marks)  # Most columns never ask.

        def read(text: str) -> float:
            chosen = self.options.decimal if text in typed else "."
            readings = {mark: parse_number(text, mark) for mark in _marks(chosen, text)}
            found = {mark: value for mark, value in readings.items() if value is not None}
            if not found:
                how = f" with --decimal '{chosen}'" if chosen and is_number(text) else ""
                raise _BadCellError(f"is not a number{how}. Correct it, or leave the cell empty.")
            if len(set(found.values())) == 1:
                return next(iter(found.values()))
            return found[self._settle_mark(column, text, found, proven())]

        return read

    def _settle_mark(
        self, column: str, text: str, found: dict[DecimalMark, float], proven: set[DecimalMark]
    ) -> DecimalMark:
        """Choose between the two readings of 1,234 or 1.234. With no evidence, only a point is trusted."""
        if len(proven) == 1:
            (mark,) = proven
            if mark not in text:
                kind = "comma" if mark == "." else "point"
                self._note(
                    f"A {kind} in '{column}' was read as a thousands mark. If it is not, give --decimal."
                )
            return mark
        if not proven and "." in text:
            return "."
        raise _BadCellError(
            f"could be {found['.']:g} or {found[',']:g}. Name the decimal mark: --decimal . or --decimal ,"
        )

    def _note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    @cached_property
    def _decimal_marks(self) -> set[DecimalMark]:
        return marks_shown(set(chain.from_iterable(self.rows)) - self.stored_numbers)

    @cached_property
    def _date_orders(self) -> set[DateOrder]:
        texts = set(chain.from_iterable(self.rows))
        return orders_shown(text for text in texts if re.match(r"\d\d?[./-]\d\d?[./-]\d{4}", text))


def _marks(chosen: DecimalMark | None, text: str) -> tuple[DecimalMark, ...]:
    return (chosen,) if chosen else (".",) if text.isdigit() else (".", ",")


def _orders(chosen: DateOrder | None) -> tuple[DateOrder, ...]:
    return (chosen,) if chosen else ("dmy", "mdy")
