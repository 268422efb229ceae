"""Importing DASS forms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sqlmodel import col, select

from study.entry.details import detail_for_column
from study.entry.forms import FilledForm, implied_session, put_form, rivals
from study.errors import Problems, StudyError
from study.importers.keys import PARTICIPANT_COLUMNS, Keys, required_column
from study.importers.participants import DetailColumns
from study.importers.run import Import, ImportFlags, ImportSummary, blaming, importing
from study.pipeline.recipes import digest
from study.readers.dass import read_dass
from study.readers.tables import Table, TableOptions, read_table
from study.store.folder import Store
from study.store.model import NumberedSheet, Questionnaire

ALL_COLUMNS = "all"
_WARNING = "Warning: "
_NAMED_AT_MOST = 12


@dataclass(frozen=True)
class DassColumns:
    """What the user says about a file's columns. None leaves it to the file."""

    id_column: str | None = None
    group_column: str | None = None
    session: str | None = None
    items: str | None = None
    coding: str | None = None
    covariates: Sequence[str] = ()


def import_dass(
    store: Store, path: Path, given: DassColumns, flags: ImportFlags, options: TableOptions
) -> ImportSummary:
    """Store one form per row. With no id column, the rows are numbered as new participants."""
    table = read_table(path, options)
    problems, keys = Problems(table.name), _keys(table, given)
    reserved = [column for column in keys.columns if column]
    labels = store.config().dass.labels
    sheet = read_dass(
        table, problems, items=given.items, coding=given.coding, labels=labels, reserved=reserved
    )
    date_column = table.find("date", "filled on")
    dates = table.dates(date_column, problems) if date_column else [None] * len(table.rows)
    others = [
        column for column in table.columns if column not in {*reserved, *sheet.item_columns, date_column}
    ]
    with importing(store, "import dass", problems, flags) as run:
        run.notes += [line for line in sheet.description if not line.startswith(_WARNING)]
        run.warnings += [
            line.removeprefix(_WARNING) for line in sheet.description if line.startswith(_WARNING)
        ]
        details = DetailColumns(run, table, _wanted_columns(run, table, others, given.covariates))
        skipped = 0
        if keys.columns[0] is None:
            keys, skipped = _number_rows(run, table, keys, sheet.answers)
        query = select(Questionnaire).where(col(Questionnaire.instrument).in_(rivals(sheet.instrument.key)))
        stored = {(form.participant_id, form.session_id): form for form in run.db.exec(query)}
        implied, blank_rows = implied_session(run.roster), []
        for index, person, session in keys.resolve(run, first=skipped):
            details.store(index, person)
            if all(answer is None for answer in sheet.answers[index]):
                blank_rows.append(table.row_numbers[index])
                continue
            session_id = session.id if session else None if (person.id, None) in stored else implied
            form = FilledForm(sheet.instrument.key, tuple(sheet.answers[index]), dates[index])
            earlier = stored.get((person.id, session_id))
            with blaming(problems, table.row_numbers[index], None):
                changed = put_form(run.roster, person, session_id, form, earlier, run.overwrite_hint)
                run.count("form", earlier is not None, changed)
        if blank_rows:
            run.warnings.append(f"No form was stored for rows with no answers: {_some(blank_rows)}.")
        run.notes += table.notes
    return run.summary()


def _some(names: Sequence[object]) -> str:
    more = f" and {len(names) - _NAMED_AT_MOST} more" if len(names) > _NAMED_AT_MOST else ""
    return ", ".join(map(str, names[:_NAMED_AT_MOST])) + more


def _keys(table: Table, given: DassColumns) -> Keys:
    code = required_column(table, given.id_column) if given.id_column else table.find("participant")
    group = required_column(table, given.group_column) if given.group_column else table.find("group")
    keys = Keys.of(table, code, group, table.find("session"))
    if given.session is None:
        return keys
    if named := {text for text in keys.sessions if text and text.casefold() != given.session.casefold()}:
        raise StudyError(
            f"--session says '{given.session}', but the file's session column has {_some(sorted(named))}. "
            "Leave --session out to use the column."
        )
    return replace(keys, sessions=[given.session] * len(table.rows))


def _wanted_columns(run: Import, table: Table, others: list[str], asked: Sequence[str]) -> list[str]:
    """Known details always come in. Other columns may identify people, so they come only when asked for."""
    if ALL_COLUMNS in asked and not table.find(ALL_COLUMNS):
        return others
    named = {required_column(table, name) for name in asked}
    public = {column for column in others if (detail := detail_for_column(column)) and not detail.private}
    if details := [column for column in others if column in public]:
        run.notes.append(f"Participant details: {', '.join(details)}.")
    if unused := [column for column in others if column not in named | public]:
        run.notes.append(f"Not imported: {_some(unused)}. --covariate COLUMN brings one in.")
    return [column for column in others if column in named | public]


def _number_rows(
    run: Import, table: Table, keys: Keys, answers: Sequence[Sequence[int | None]]
) -> tuple[Keys, int]:
    """Give the rows new codes. Also return how many leading rows an earlier import already took."""

    def digest_of(rows: int) -> str:
        return digest([[list(each) for each in answers[:rows]], [s.casefold() for s in keys.sessions[:rows]]])

    earlier = run.db.exec(select(NumberedSheet).where(NumberedSheet.rows <= len(answers)))
    skipped = max((sheet.rows for sheet in earlier if sheet.digest == digest_of(sheet.rows)), default=0)
    run.unchanged["form"] += skipped
    highest = max((int(code) for code in run.roster.people if code.isascii() and code.isdigit()), default=0)
    codes = [""] * skipped + [str(highest + number) for number in range(1, len(answers) - skipped + 1)]
    if skipped:
        run.notes.append(f"The first {skipped} rows were imported before, and are left as they are.")
    if skipped < len(answers):
        run.db.add(NumberedSheet(digest=digest_of(len(answers)), rows=len(answers)))
        run.notes.append(f"With no --id, the rows are new participants {codes[skipped]} to {codes[-1]}.")
        if candidate := table.find(*PARTICIPANT_COLUMNS):
            run.warnings.append(
                f"Column '{candidate}' was not used as the code. --id {candidate} would use it."
            )
    return replace(keys, codes=codes), skipped
