"""Importing participants, and the details and covariates that come beside a questionnaire's items."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from study.entry.details import Detail, DetailValue, checked_covariate, checked_detail, detail_for_column
from study.entry.names import fold, shown
from study.errors import Problems
from study.importers.keys import PARTICIPANT_COLUMNS, Keys, required_column
from study.importers.run import UPDATE_HINT, Import, ImportFlags, ImportSummary, blaming, importing
from study.readers.numbers import is_missing
from study.readers.tables import Table, TableOptions, read_table
from study.store.folder import Store
from study.store.model import Participant

_PADDED_NUMBER = re.compile(r"0\d")


@dataclass
class _Cells:
    """One row's checked values. Blank cells are absent, so that they never clear what is stored."""

    details: dict[str, DetailValue] = field(default_factory=dict)
    covariates: dict[str, float | str] = field(default_factory=dict)


class DetailColumns:
    """The columns of a table that describe the participant."""

    def __init__(self, run: Import, table: Table, columns: Sequence[str]) -> None:
        self._run, self._table = run, table
        self._rows = [_Cells() for _ in table.rows]
        self._column_of: dict[str, str] = {}
        spellings = {fold(name): name for person in run.roster.people.values() for name in person.covariates}
        for column in columns:
            if detail := detail_for_column(column):
                self._read_detail(column, detail)
            else:
                with blaming(run.problems, None, column):
                    name, _ = checked_covariate(spellings.get(fold(column), column), None)
                    self._read_covariate(column, name)
        if private := [column for column in columns if (d := detail_for_column(column)) and d.private]:
            run.notes.append(f"Kept out of all exports and reports: {', '.join(private)}.")
        if covariates := [column for column in columns if not detail_for_column(column)]:
            run.notes.append(f"Covariates, which are exported: {', '.join(covariates)}.")

    def _read_detail(self, column: str, detail: Detail) -> None:
        table, problems = self._table, self._run.problems
        first = self._column_of.setdefault(detail.key, column)
        # First and last names, or an e-mail and a phone, are joined. Sex beside gender is two facts.
        if first != column and (detail.kind != "text" or detail.key == "sex"):
            self._read_covariate(column, f"{column} (second column)")
            return
        values: Sequence[object] = table.texts(column)
        if detail.kind != "text":
            values = (table.numbers if detail.kind == "number" else table.dates)(column, problems)
        elif detail.key in ("sex", "excluded"):
            values = ["" if is_missing(text) else text for text in table.texts(column)]
        for row, cells, value in zip(table.row_numbers, self._rows, values, strict=True):
            with blaming(problems, row, column):
                if (checked := checked_detail(detail.key, value)) not in (None, ""):
                    earlier = cells.details.get(detail.key)
                    cells.details[detail.key] = f"{earlier} {checked}" if earlier else checked

    def _read_covariate(self, column: str, name: str) -> None:
        table = self._table
        self._column_of[name] = column
        values: Sequence[float | str | None] = [None if is_missing(t) else t for t in table.texts(column)]
        if table.is_numeric(column) and not any(_PADDED_NUMBER.match(text) for text in table.texts(column)):
            values = table.numbers(column, self._run.problems)
        for cells, value in zip(self._rows, values, strict=True):
            if value is not None:
                cells.covariates[name] = value

    def store(self, index: int, person: Participant) -> bool:
        """Give a participant one row's values, and return whether anything changed."""
        cells, run = self._rows[index], self._run
        stored = {key: getattr(person, key) for key in cells.details} | person.covariates
        for key, value in {**cells.details, **cells.covariates}.items():
            old = stored.get(key)
            if old in (None, "") or old == value or run.flags.update:
                continue
            if isinstance(old, str) and isinstance(value, str) and fold(old) == fold(value):
                (cells.details if key in cells.details else cells.covariates).pop(key)
                continue
            run.problems.add(
                self._table.row_numbers[index],
                self._column_of[key],
                f"Participant {person.code} already exists with {shown(old)}, not {shown(value)}. If this is "
                f"someone else, change the code. {UPDATE_HINT}",
            )
        return run.change(person, cells.details, cells.covariates)


def import_participants(store: Store, path: Path, flags: ImportFlags, options: TableOptions) -> ImportSummary:
    """Add participants and fill in their details. Columns that are not known details become covariates."""
    table = read_table(path, options, expect=("participant", "group", "sex", "age"))
    code, group = required_column(table, *PARTICIPANT_COLUMNS), table.find("group")
    keys = Keys.of(table, code, group, None)
    with importing(store, "import participants", Problems(table.name), flags) as run:
        others = [column for column in table.columns if column not in (code, group, table.find("session"))]
        details = DetailColumns(run, table, others)
        for index, person, _ in keys.resolve(run):
            changed = details.store(index, person)
            if not run.is_new(person):
                run.count("participant", existed=True, changed=changed)
        run.notes += table.notes
    return run.summary()
