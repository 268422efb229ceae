"""Importing filled questionnaires."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sqlmodel import col, select

from analysis.questionnaires.instruments import DASS, Instrument
from study.entry.forms import FilledForm, put_form
from study.entry.names import fold
from study.entry.questionnaires import Catalog
from study.errors import Problems, StudyError
from study.importers.keys import Keys, unnamed_session
from study.importers.run import Import, ImportFlags, ImportSummary, blaming, importing
from study.importers.tables.numbering import earlier_codes
from study.importers.tables.respondents import Respondents, respondent_keys
from study.readers.forms.reading import FormSheet, read_forms
from study.readers.tables import Table, TableOptions, read_table
from study.store.folder import Store
from study.store.model import NumberedSheet, Participant, Questionnaire, Session


@dataclass(frozen=True)
class FormColumns:
    """What the user says about a file's columns. None leaves it to the file."""

    id_column: str | None = None
    group_column: str | None = None
    session: str | None = None
    items: str | None = None
    coding: str | None = None
    covariates: Sequence[str] = ()


def import_forms(
    store: Store, path: Path, name: str, given: FormColumns, flags: ImportFlags, options: TableOptions
) -> ImportSummary:
    """Store one form per row. `name` is a questionnaire's key, or a family whose forms differ in length.

    With no id column, the rows are numbered as new participants.
    """
    table = read_table(path, options)
    problems = Problems(table.name)
    keys = respondent_keys(table, given.id_column, given.group_column, given.session)
    with importing(store, "import dass" if name == DASS else "import forms", problems, flags) as run:
        catalog = Catalog(run.db, store.config().dass)
        reserved = [column for column in keys.columns if column]
        forms = _forms_called(catalog, name)
        sheet = read_forms(table, forms, problems, items=given.items, coding=given.coding, reserved=reserved)
        date_column = table.find("date", "filled on")
        dates = table.dates(date_column, problems) if date_column else [None] * len(table.rows)
        run.warnings += catalog.adopt(sheet.instrument)
        run.notes += sheet.notes
        run.warnings += sheet.warnings
        keys = keys.fitted_to(run)
        others = [c for c in table.columns if c not in {*keys.columns, *sheet.item_columns, date_column}]
        codes = [] if keys.columns[0] else _numbered_with_another(run, catalog, table, keys, sheet)
        who = Respondents(run, keys, sheet.answers, others, given.covariates, codes)
        writer = _Writer(run, catalog, sheet.instrument)
        if not any(who.keys.sessions):
            writer.place_unnamed(who.keys.stored_ids(run), sheet.answers)
        for index, person, session in who.rows():
            form = FilledForm(sheet.instrument.key, tuple(sheet.answers[index]), dates[index])
            with blaming(problems, table.row_numbers[index], None):
                writer.add(person, session, form)
        run.notes += table.notes
    return run.summary()


def _forms_called(catalog: Catalog, name: str) -> list[Instrument]:
    family = [each for each in catalog.own.values() if fold(each.family) == fold(name)]
    if name in catalog.texts or not family:
        return [catalog.get(name)]
    if len({each.item_count for each in family}) < len(family):
        raise StudyError(
            f"The {family[0].family} has forms of the same length here, so a file cannot tell them apart. "
            f"Run `study import forms` with --instrument {' or '.join(each.key for each in family)}."
        )
    return family


def _numbered_with_another(
    run: Import, catalog: Catalog, table: Table, keys: Keys, sheet: FormSheet
) -> list[str]:
    """Return the codes that a sheet's rows got when another of its questionnaires came in, if one did.

    Numbering them again would make two people of each.
    """
    sheets = run.db.exec(select(NumberedSheet)).all()
    if not sheets or earlier_codes(run, keys, sheet.answers):
        return []
    for other in catalog.own.values():
        if other.family == sheet.instrument.family:
            continue
        try:
            codes = earlier_codes(run, keys, read_forms(table, [other], Problems(table.name)).answers)
        except StudyError:
            continue
        if len(codes) == len(table.rows):
            run.notes.append(f"The rows are the participants whose {other.name} came from this sheet.")
            return codes
        if codes:
            raise StudyError(
                f"{table.name} has grown since its {other.name} came in. Import that again first, so that "
                "the new rows get their codes.\nNothing was stored."
            )
    ours = col(Questionnaire.instrument).in_(catalog.rivals(sheet.instrument))
    answered = set(run.db.exec(select(Questionnaire.participant_id).where(ours)))
    alike = (each.participant_ids for each in sheets if len(each.participant_ids) == len(table.rows))
    if not run.flags.create and any(map(answered.isdisjoint, alike)):
        raise StudyError(
            f"{table.name} has no codes, and as many rows as the sheet of another questionnaire. If these "
            "are the same people, add a column 'participant' with their codes. If not, give --create.\n"
            "Nothing was stored."
        )
    return []


class _Writer:
    def __init__(self, run: Import, catalog: Catalog, instrument: Instrument) -> None:
        self._run, self._catalog = run, catalog
        self._stored: dict[int | None, dict[int | None, Questionnaire]] = {}
        for form in run.db.exec(
            select(Questionnaire).where(col(Questionnaire.instrument).in_(catalog.rivals(instrument)))
        ):
            self._stored.setdefault(form.participant_id, {})[form.session_id] = form
        self._unnamed: int | None = None

    def place_unnamed(self, people: Sequence[int | None], answers: Sequence[Sequence[int | None]]) -> None:
        """Settle where the forms of a file with no session go."""
        filled = {session_id for own in self._stored.values() for session_id in own}
        holding = (
            {key for key, form in self._stored.get(person, {}).items() if form.answers == list(row)}
            for person, row in zip(people, answers, strict=True)
            if any(answer is not None for answer in row)
        )
        self._unnamed = unnamed_session(self._run.roster, filled, holding)

    def add(self, person: Participant, session: Session | None, form: FilledForm) -> None:
        run, own = self._run, self._stored.get(person.id, {})
        session_id = session.id if session else None if None in own else self._unnamed
        earlier = own.get(session_id)
        hint = None if run.flags.update else run.advice_on_change(session, "name it with --session")
        changed = put_form(run.roster, self._catalog, person, session_id, form, earlier, hint)
        run.count("form", earlier is not None, changed)
