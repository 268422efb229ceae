"""The details and covariates in a table, be it of participants, of measures or of forms."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from analysis.wording import some
from study.entry.details import (
    DETAILS,
    Detail,
    DetailValue,
    checked_covariate,
    checked_detail,
    detail_for_column,
)
from study.entry.identifying.texts import holds_email
from study.entry.names import fold, shown
from study.entry.withheld import judge, stored_covariates
from study.errors import StudyError
from study.importers.roles import PARTICIPANT_COLUMNS
from study.importers.run import UPDATE_HINT, Import, blaming
from study.importers.tables.doubts import doubt_missing_codes, doubt_sexes, doubt_texts
from study.readers.headers import name_key
from study.readers.numbers import is_missing
from study.readers.tables import Table
from study.store.model import Participant

_PADDED_NUMBER = re.compile(r"0\d")
_MAY_NOT_VARY = ("sex", "name", "excluded")
"""Rows that disagree on one of these may be two people under one code."""
_LIKE_EXCLUDED = ("exclude", "include", "included", "dropout", "withdrawn", "ausschluss", "ausgeschlossen")
_Value = TypeVar("_Value")


def _detail_in(table: Table, column: str) -> Detail | None:
    """E-mail addresses are a contact under any header."""
    return detail_for_column(column) or (DETAILS["contact"] if holds_email(table.texts(column)) else None)


class DetailColumns:
    """The columns of a table that describe the participant."""

    def __init__(self, run: Import, table: Table, columns: Sequence[str]) -> None:
        self._run, self._table = run, table
        self._details: dict[str, list[DetailValue]] = {}
        self._covariates: dict[str, Sequence[float | str | None]] = {}
        self._column_of: dict[str, str] = {}
        self._given: dict[tuple[int, str], object] = {}
        spellings = run.roster.covariate_names() if columns else {}
        kinds = {column: _detail_in(table, column) for column in columns}
        for column, detail in kinds.items():
            if detail:
                self._read_detail(column, detail)
            else:
                with blaming(run.problems, None, column):
                    name, _ = checked_covariate(spellings.setdefault(fold(column), column), None)
                    self._read_covariate(column, name)
        if private := [column for column, detail in kinds.items() if detail and detail.private]:
            run.notes.append(f"Kept out of all exports and reports: {', '.join(private)}.")
        if self._covariates:
            self._judge_covariates()

    @property
    def roles(self) -> dict[str, str]:
        """What each column of a known detail was taken for."""
        return {self._column_of[key]: f"the {DETAILS[key].label.lower()}" for key in self._details}

    def _judge_covariates(self) -> None:
        run, table = self._run, self._table
        # A person's value counts once, however many rows they have.
        whose = table.texts(code) if (code := table.find(*PARTICIPANT_COLUMNS)) else table.row_numbers
        columns = {
            name: [value for _, value in dict.fromkeys(zip(whose, values, strict=True))]
            for name, values in self._covariates.items()
        }
        stored, settings = stored_covariates(run.db), run.config().privacy
        in_study = judge(
            run.db, settings, {name: stored[name].values() for name in columns if name in stored}
        )
        doubted = judge(run.db, settings, columns)
        run.withheld |= in_study.keys() | doubted.keys()
        run.covariates += columns
        for name, values in self._covariates.items():
            column = self._column_of[name]
            if name_key(column) in _LIKE_EXCLUDED:
                run.warnings.append(f"'{column}' excludes nobody. Only a column named 'excluded' does.")
            if name in run.withheld:
                continue
            doubt_texts(run, table, column, [value if isinstance(value, str) else None for value in values])
            doubt_missing_codes(run, table, column, [None if isinstance(v, str) else v for v in values])

    def _read_detail(self, column: str, detail: Detail) -> None:
        table, problems = self._table, self._run.problems
        first = self._column_of.setdefault(detail.key, column)
        # First and last names, or an e-mail and a phone, are joined. Sex beside gender is two facts.
        if first != column and (detail.kind != "text" or detail.key == "sex"):
            self._read_covariate(column, f"{column} (second column)")
            return
        values: Sequence[object] = table.texts(column)
        if detail.kind != "text":
            values = table.dates(column, problems) if detail.kind == "date" else self._numbers(column)
        elif detail.key in ("sex", "excluded"):
            values = ["" if is_missing(text) else text for text in table.texts(column)]
        cells = self._details.setdefault(detail.key, [None] * len(table.rows))
        for index, value in enumerate(values):
            try:
                if (checked := checked_detail(detail.key, value)) not in (None, ""):
                    cells[index] = f"{cells[index]} {checked}" if cells[index] else checked
            except StudyError as error:
                problems.add(table.row_numbers[index], column, str(error))
        if detail.key == "sex":
            doubt_sexes(self._run, column, cells)
        elif detail.key == "excluded":
            kept = dict.fromkeys(
                f"'{text}'" for text, cell in zip(values, cells, strict=True) if text and not cell
            )
            self._run.notes += [f"In '{column}', {some(list(kept))} excludes nobody."] if kept else []

    def _numbers(self, column: str) -> list[float | None]:
        numbers = self._table.numbers(column, self._run.problems)
        doubt_missing_codes(self._run, self._table, column, numbers)
        return numbers

    def _read_covariate(self, column: str, name: str) -> None:
        table = self._table
        self._column_of[name] = column
        values: Sequence[float | str | None] = [None if is_missing(t) else t for t in table.texts(column)]
        if table.is_numeric(column) and not any(_PADDED_NUMBER.match(text) for text in table.texts(column)):
            values = table.numbers(column, self._run.problems)
        self._covariates[name] = values

    def store(self, index: int, person: Participant) -> bool:
        """Give a participant one row's values, and return whether anything changed."""
        details = self._to_store(index, person, self._details, lambda key: getattr(person, key))
        covariates = self._to_store(index, person, self._covariates, person.covariates.get)
        if details.get("excluded"):
            self._run.excluded.append(f"{person.code} ({details['excluded']})")
        elif person.excluded and "excluded" in self._details:
            self._run.notes.append(
                f"{person.code} stays excluded, until `study exclude {person.code} --undo`."
            )
        no_details = self._to_clear(index, self._details, lambda key: getattr(person, key))
        no_covariates = self._to_clear(index, self._covariates, person.covariates.get)
        return self._run.change(person, {**details, **no_details}, {**covariates, **no_covariates})

    def _to_clear(
        self, index: int, columns: Mapping[str, Sequence[object]], stored: Callable[[str], object]
    ) -> dict[str, None]:
        """With --update, a stored value goes that --missing has since declared to be none."""
        codes = self._table.options.missing if self._run.flags.update else ()
        return {
            key: None for key in columns if codes and columns[key][index] is None and stored(key) in codes
        }

    def _to_store(
        self,
        index: int,
        person: Participant,
        columns: Mapping[str, Sequence[_Value | None]],
        stored: Callable[[str], object],
    ) -> dict[str, _Value]:
        """A blank cell clears nothing, and of a person's several rows the first to give a value counts."""
        run, person_id, found = self._run, person.id, {}
        for key, values in columns.items():
            if (value := values[index]) is None:
                continue
            if not _alike(self._given.setdefault((person_id, key), value), value):
                self._warn_of_varying(index, key, person)
            elif (old := stored(key)) in (None, "") or (run.flags.update and old != value):
                found[key] = value
            elif not _alike(checked_detail(key, old) if key == "sex" else old, value):
                run.problems.add(
                    self._table.row_numbers[index],
                    self._column_of[key],
                    f"Participant {person.code} already exists with {shown(old)}, not {shown(value)}. If "
                    f"this is someone else, change the code. {UPDATE_HINT}",
                )
        return found

    def _warn_of_varying(self, index: int, key: str, person: Participant) -> None:
        column = self._column_of[key]
        if key in _MAY_NOT_VARY:
            message = f"It differs from an earlier row of {person.code}. Correct the value or the code."
            self._run.problems.add(self._table.row_numbers[index], column, message)
        else:
            self._run.varying.setdefault(column, person.code)


def _alike(old: object, new: object) -> bool:
    return old == new or (isinstance(old, str) and isinstance(new, str) and fold(old) == fold(new))
