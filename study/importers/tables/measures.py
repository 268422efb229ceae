"""Importing values that were measured elsewhere."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from sqlmodel import col, select

from analysis.measures import MEASURES
from study.entry.details import KEY_COLUMNS, detail_for_column
from study.entry.names import checked_name, fold, shown, unspaced
from study.entry.questionnaires import Catalog
from study.entry.withheld import CHOSEN, JUDGED_PEOPLE, explain, judge
from study.errors import Problems, StudyError
from study.importers.keys import Keys, required_column, unnamed_session
from study.importers.roles import PARTICIPANT_COLUMNS, is_moment, session_column
from study.importers.run import Import, ImportFlags, ImportSummary, blaming, importing
from study.importers.tables.details import DetailColumns
from study.importers.tables.doubts import computable, doubt_missing_codes, refuse_impossible
from study.importers.tables.wide import Placed, exported_covariates, place_columns
from study.readers.numbers import is_missing
from study.readers.tables import Table, TableOptions, read_table
from study.store import audit
from study.store.folder import Store
from study.store.model import OutsideValue, Participant, Session, Span


def import_measures(store: Store, path: Path, flags: ImportFlags, options: TableOptions) -> ImportSummary:
    """Store one value per participant, session and column. One named like ours takes our label."""
    table = read_table(path, options, expect=KEY_COLUMNS)
    if table.find("measure") and table.find("value"):
        raise StudyError(f"{table.name} has one row per measure. Give each measure its own column instead.")
    code = required_column(table, *PARTICIPANT_COLUMNS)
    keys = Keys.of(table, code, table.find("group"), session_column(table, code))
    with importing(store, "import measures", Problems(table.name), flags) as run:
        keys = keys.fitted_to(run)
        own, columns = _sort_columns(run, table, [c for c in table.columns if c not in keys.columns])
        placed = _place(run, table, columns, wide=not any(keys.columns[2:]))
        values = {column: table.numbers(column, run.problems) for column in placed}
        writer = _Writer(run, {column: each.measure for column, each in placed.items()}, options.missing)
        for column, numbers in values.items():
            refuse_impossible(run, table, column, writer.keys[column], numbers)
            doubt_missing_codes(run, table, column, numbers)
        details = DetailColumns(run, table, own)
        by_session: dict[str, list[str]] = {}
        for column, each in placed.items():
            by_session.setdefault(each.session, []).append(column)
        if not any(keys.sessions):
            writer.place_unnamed(keys.stored_ids(run), {c: values[c] for c in by_session.get("", ())})
        for index, person, session in keys.resolve(run):
            details.store(index, person)
            for name, own_columns in by_session.items():
                row = {column: values[column][index] for column in own_columns}
                with blaming(run.problems, table.row_numbers[index], own_columns[0] if name else None):
                    at = _named_session(run, name, person, row) if name else session
                    if at or not name:
                        writer.add(table.row_numbers[index], person, at, row)
        writer.flush()
        run.notes += [f"Measures: {', '.join(dict.fromkeys(writer.keys.values()))}.", *table.notes]
    return run.summary()


def _named_session(
    run: Import, name: str, person: Participant, row: Mapping[str, float | None]
) -> Session | None:
    """A wide row has cells for the sessions that its group does not attend too, and these are blank."""
    if any(value is not None for value in row.values()) or (
        run.sessions_open and not run.roster.find_session(name)
    ):
        return run.session(name, person)
    group = run.roster.group_of(person)
    session = run.roster.find_session(name, group)
    return session if session and (group.id, session.id) in run.roster.attendance else None


def _sort_columns(run: Import, table: Table, columns: list[str]) -> tuple[list[str], list[str]]:
    """Return the columns that describe the person, and those of measures."""
    own = [c for c in columns if detail_for_column(c) or c in (exported_covariates(table) or ())]
    if worded := [column for column in columns if column not in own and _holds_words(table, column)]:
        run.warnings.append(f"These columns hold words or dates, and were not imported: {', '.join(worded)}.")
    rest = [column for column in columns if column not in own and column not in worded]
    # A phone number or a birth date is no measure. It is kept as a private covariate.
    whose = table.texts(required_column(table, *PARTICIPANT_COLUMNS))
    ours = set(map(unspaced, [*MEASURES, *Catalog(run.db).measures()]))
    first = {
        c: list(dict(zip(whose, table.texts(c), strict=True)).values())[:JUDGED_PEOPLE]
        for c in rest
        if unspaced(c) not in ours
    }
    doubted = judge(run.db, run.config().privacy, first)
    private = [column for column, reason in doubted.items() if reason != CHOSEN]
    if len(private) == len(rest):
        why = f" {explain(doubted)}" if private else ""
        raise StudyError(f"{table.name} has no measure. Add one column per measure after 'session'.{why}")
    return own + private, [column for column in rest if column not in private]


def _place(run: Import, table: Table, columns: list[str], *, wide: bool) -> dict[str, Placed]:
    """Return each column's measure as the study spells it, and its session if its name holds one."""
    catalog = Catalog(run.db)
    scales = catalog.measures()
    # A name that the study holds comes before that of a measure which it did not compute when that came in.
    optional = [key for key in computable(run) if MEASURES[key].extended]
    always = [key for key, measure in MEASURES.items() if not measure.extended]
    known = {unspaced(key): key for key in [*optional, *catalog.imported(), *always, *scales]}
    found = place_columns(run, table, columns, known) if wide else {c: Placed(c) for c in columns}
    placed = {
        column: replace(
            each,
            measure=known.setdefault(unspaced(each.measure), checked_name(each.measure, "measure's name")),
        )
        for column, each in found.items()
    }
    if len({(each.measure, fold(each.session)) for each in placed.values()}) < len(placed):
        raise StudyError(f"{table.name} has two columns for one measure, spelt alike. Rename one.")
    run.warnings += [
        f"'{key}' is taken as the {scales[key].family} scale of that name. If it is not that, rename it."
        for key in dict.fromkeys(each.measure for each in placed.values())
        if key in scales
    ]
    return placed


def _holds_words(table: Table, column: str) -> bool:
    """One number makes it a measure, whose other cells are then refused."""
    filled = [text for text in set(table.codes(column)) if not is_missing(text)]
    return bool(filled) and all(text[0].isalpha() or is_moment(text) for text in filled)


class _Writer:
    """Compares rows with what is stored, and writes the differences in one batch."""

    def __init__(self, run: Import, keys: dict[str, str], missing_codes: Sequence[float]) -> None:
        self._run, self.keys, self._missing_codes = run, keys, missing_codes
        self._unnamed: dict[str, int | None] = {}
        self._stored: dict[tuple[int | None, str], dict[int | None, tuple[int, float | None]]] = {}
        query = select(OutsideValue).where(col(OutsideValue.measure).in_(keys.values()))
        for row in run.db.connection().execute(query):
            self._stored.setdefault((row.participant_id, row.measure), {})[row.session_id] = row.id, row.value
        self._spans = set(run.db.exec(select(Span.participant_id, Span.session_id)))
        self._forms, self._computable = Catalog(run.db).scored(), computable(run)
        self._new: list[tuple[int, int | None, str, float | None]] = []
        self._changed: list[tuple[float | None, int]] = []

    def add(
        self, row: int, person: Participant, session: Session | None, values: Mapping[str, float | None]
    ) -> None:
        run, person_id = self._run, person.id
        old: dict[str, float | None] = {}
        new: dict[str, float | None] = {}
        for column, value in values.items():
            key = self.keys[column]
            own = self._stored.get((person_id, key), {})
            session_id = session.id if session else None if None in own else self._unnamed[key]
            row_id, stored = own.get(session_id, (None, None))
            if (
                row_id is not None
                and value in (None, stored)
                and not (run.flags.update and stored in self._missing_codes)
            ):
                run.unchanged["value"] += value is not None
            elif value is not None and self._is_computed(person_id, session_id, key):
                message = f"The study computes {key} for {person.code} itself. Give the column another name."
                run.problems.add(row, column, message)
            elif row_id is None:
                self._new.append((person_id, session_id, key, value))
                run.added["value"] += value is not None
                new[key] = value
            elif stored is None or run.flags.update:
                self._changed.append((value, row_id))
                run.updated["value"] += 1
                old[key], new[key] = stored, value
            else:
                hint = run.advice_on_change(session, "name it in a column 'session'")
                run.problems.add(
                    row, column, f"{person.code} already has {shown(stored)}, not {shown(value)}. {hint}"
                )
        if new:
            subject = session.name if session else ""
            audit.record(run.db, "set values", subject, person=person, old=old or None, new=new)

    def place_unnamed(
        self, people: Sequence[int | None], values: Mapping[str, Sequence[float | None]]
    ) -> None:
        """Settle where each measure of a file with no session goes."""
        filled: dict[str, set[int | None]] = {key: set() for key in self.keys.values()}
        for (_, key), own in self._stored.items():
            filled[key].update(own)
        for column in values:
            key = self.keys[column]
            holding = (
                {
                    session_id
                    for session_id, found in self._stored.get((person, key), {}).items()
                    if found[1] == value
                }
                for person, value in zip(people, values[column], strict=True)
                if value is not None
            )
            self._unnamed[key] = unnamed_session(self._run.roster, filled[key], holding)

    def _is_computed(self, person_id: int, session_id: int | None, key: str) -> bool:
        return (person_id, session_id) in self._forms.get(key, self._spans if key in self._computable else ())

    def flush(self) -> None:
        self._run.db.flush()
        execute = self._run.db.connection().exec_driver_sql
        if self._new:
            columns = "participant_id, session_id, measure, value"
            execute(f"INSERT INTO outside_value ({columns}) VALUES (?,?,?,?)", self._new)
        if self._changed:
            execute("UPDATE outside_value SET value = ? WHERE id = ?", self._changed)
