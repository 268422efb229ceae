"""Importing values that were measured elsewhere."""

from collections.abc import Mapping
from pathlib import Path

from sqlalchemy import insert, update
from sqlmodel import col, select

from analysis.measures import MEASURES
from analysis.methods import METHODS
from study.entry.details import detail_for_column
from study.entry.forms import implied_session
from study.entry.names import checked_name, fold, shown
from study.errors import Problems, StudyError
from study.importers.keys import KEY_COLUMNS, PARTICIPANT_COLUMNS, Keys, required_column
from study.importers.participants import DetailColumns
from study.importers.run import UPDATE_HINT, Import, ImportFlags, ImportSummary, importing
from study.readers.tables import Table, TableOptions, read_table
from study.store import audit
from study.store.folder import Store
from study.store.model import OutsideValue, Participant, Questionnaire, Span


def import_measures(store: Store, path: Path, flags: ImportFlags, options: TableOptions) -> ImportSummary:
    """Store one value per participant, session and column. One named like ours takes our label."""
    table = read_table(path, options, expect=KEY_COLUMNS)
    keys = Keys.of(
        table, required_column(table, *PARTICIPANT_COLUMNS), table.find("group"), table.find("session")
    )
    others = [column for column in table.columns if column not in keys.columns]
    own = [column for column in others if detail_for_column(column)]
    with importing(store, "import measures", Problems(table.name), flags) as run:
        writer = _Writer(run, _measure_keys(run, table, [column for column in others if column not in own]))
        values = {column: table.numbers(column, run.problems) for column in writer.keys}
        details = DetailColumns(run, table, own)
        implied = implied_session(run.roster)
        for index, person, session in keys.resolve(run):
            details.store(index, person)
            row = {column: numbers[index] for column, numbers in values.items()}
            writer.add(table.row_numbers[index], person, session.id if session else implied, row)
        writer.flush()
        run.notes += [f"Measures: {', '.join(writer.keys.values())}.", *table.notes]
    return run.summary()


def _measure_keys(run: Import, table: Table, columns: list[str]) -> dict[str, str]:
    if not columns:
        raise StudyError(f"{table.name} has no measure. Add one column per measure after 'session'.")
    if table.find("measure") and table.find("value"):
        raise StudyError(f"{table.name} has one row per measure. Give each measure its own column instead.")
    known = {fold(key): key for key in [*run.db.exec(select(OutsideValue.measure).distinct()), *MEASURES]}
    keys = {column: known.get(fold(column)) or checked_name(column, "measure's name") for column in columns}
    if len({fold(key) for key in keys.values()}) < len(keys):
        raise StudyError(f"{table.name} has two columns for one measure, spelt alike. Rename one.")
    return keys


class _Writer:
    """Compares rows with what is stored, and inserts the new values in one batch."""

    def __init__(self, run: Import, keys: dict[str, str]) -> None:
        self._run, self.keys = run, keys
        query = select(OutsideValue).where(col(OutsideValue.measure).in_(keys.values()))
        self._stored = {
            (v.participant_id, v.session_id, v.measure): v for v in run.db.connection().execute(query)
        }
        self._spans = set(run.db.exec(select(Span.participant_id, Span.session_id)))
        self._forms = set(run.db.exec(select(Questionnaire.participant_id, Questionnaire.session_id)))
        self._new: list[dict[str, object]] = []

    def add(
        self, row: int, person: Participant, session_id: int | None, values: Mapping[str, float | None]
    ) -> None:
        run, place = self._run, {"participant_id": person.id, "session_id": session_id}
        old: dict[str, float | None] = {}
        new: dict[str, float | None] = {}
        for column, value in values.items():
            key = self.keys[column]
            stored = self._stored.get((person.id, session_id, key))
            if stored is not None and value in (None, stored.value):
                run.unchanged["value"] += value is not None
            elif stored is None and value is not None and self._is_computed(person, session_id, key):
                message = f"The study computes {key} for {person.code} itself. Give the column another name."
                run.problems.add(row, column, message)
            elif stored is None:
                self._new.append({**place, "measure": key, "value": value})
                run.added["value"] += value is not None
                new[key] = value
            elif stored.value is None or run.flags.update:
                run.db.exec(update(OutsideValue).filter_by(id=stored.id).values(value=value))
                run.updated["value"] += 1
                old[key], new[key] = stored.value, value
            else:
                message = (
                    f"{person.code} already has {shown(stored.value)}, not {shown(value)}. {UPDATE_HINT}"
                )
                run.problems.add(row, column, message)
        if new:
            session = run.roster.session_name(session_id)
            audit.record(run.db, "set values", session, person=person, old=old or None, new=new)

    def _is_computed(self, person: Participant, session_id: int | None, key: str) -> bool:
        if key not in MEASURES:
            return False
        return (person.id, session_id) in (self._spans if MEASURES[key].method in METHODS else self._forms)

    def flush(self) -> None:
        if self._new:
            self._run.db.flush()
            self._run.db.connection().execute(insert(OutsideValue), self._new)
