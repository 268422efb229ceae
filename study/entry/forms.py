"""Storing questionnaires, and the drafts of those being typed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from sqlmodel import col, delete, select

from analysis.questionnaires.instruments import INSTRUMENTS, Instrument
from study.entry.details import checked_date
from study.entry.roster import Roster
from study.errors import StudyError, suggest
from study.store import audit
from study.store.folder import Store
from study.store.model import Draft, Participant, Questionnaire

Answers = Sequence[int | None]


@dataclass(frozen=True)
class FilledForm:
    """A form's answers in item order, coded from 0, and None where skipped."""

    instrument: str
    answers: tuple[int | None, ...]
    filled_on: date | None = None


@dataclass(frozen=True)
class FormDraft:
    """A half-entered form. `cursor` is the index of the item to go on from."""

    participant: str
    session: str
    instrument: str
    answers: tuple[int | None, ...]
    cursor: int


def find_instrument(key: str) -> Instrument:
    if key not in INSTRUMENTS:
        raise StudyError(f"There is no questionnaire '{key}'. {suggest(key, INSTRUMENTS)}")
    return INSTRUMENTS[key]


def rivals(key: str) -> list[str]:
    """Return the instruments that give the same scales. A person has one of them per session."""
    scales = set(find_instrument(key).scales)
    return [other.key for other in INSTRUMENTS.values() if scales & set(other.scales)]


def _check_answers(instrument: Instrument, answers: Answers) -> None:
    if len(answers) != instrument.item_count:
        raise StudyError(f"The {instrument.name} has {instrument.item_count} items, not {len(answers)}.")
    for item, answer in enumerate(answers, 1):
        if answer is not None and answer not in range(instrument.highest_answer + 1):
            raise StudyError(f"Item {item} is {answer!r}. Answers run from 0 to {instrument.highest_answer}.")


def _for_audit(row: Questionnaire) -> dict[str, object]:
    answers = "".join("-" if answer is None else str(answer) for answer in row.answers)
    return {"instrument": row.instrument, "answers": answers, "date": row.filled_on}


def differing_items(first: Answers, second: Answers) -> list[int]:
    """Return the numbers of the items on which two entries of a form disagree."""
    return [item for item, (a, b) in enumerate(zip(first, second, strict=True), 1) if a != b]


def put_form(
    roster: Roster,
    person: Participant,
    session_id: int | None,
    form: FilledForm,
    stored: Questionnaire | None,
    overwrite_hint: str | None,
) -> bool:
    """Store a form, and return whether anything changed.

    `stored` is the form already there. If it differs, the refusal ends in `overwrite_hint`; None overwrites.
    """
    _check_answers(find_instrument(form.instrument), form.answers)
    answers = [None if answer is None else int(answer) for answer in form.answers]
    old = stored and _for_audit(stored)
    if stored is None:
        stored = Questionnaire(participant_id=person.id, session_id=session_id, instrument=form.instrument)
        roster.db.add(stored)
    elif overwrite_hint is not None and (difference := _difference(stored, form)):
        raise StudyError(f"{person.code} already has a form, and {difference}. {overwrite_hint}")
    stored.instrument, stored.answers = form.instrument, answers
    stored.filled_on = form.filled_on or stored.filled_on
    new = _for_audit(stored)
    if new != old:
        action = "edit form" if old else "add form"
        audit.record(roster.db, action, roster.session_name(session_id), person=person, old=old, new=new)
    return new != old


def _difference(stored: Questionnaire, form: FilledForm) -> str:
    if stored.instrument != form.instrument:
        return f"it is a {INSTRUMENTS[stored.instrument].name}"
    if items := differing_items(stored.answers, form.answers):
        return f"it differs at item{'s' * (len(items) > 1)} {', '.join(map(str, items))}"
    if stored.filled_on and form.filled_on and stored.filled_on != form.filled_on:
        return f"it is dated {stored.filled_on}"
    return ""


def implied_session(roster: Roster) -> int | None:
    """Return the session of a form or value that names none: the study's only one, or else none."""
    return roster.sessions[0].id if len(roster.sessions) == 1 else None


class Forms:
    """A study's questionnaires. With no `session`, a form goes to the only session, or else to the person."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def get(self, participant: str, session: str = "", instrument: str = "dass42") -> FilledForm | None:
        """Return the stored form that gives this instrument's scales. It may be the other DASS."""
        with self._store.reading() as db:
            row = _stored(*_place(Roster(db), participant, session), instrument)
            return FilledForm(row.instrument, tuple(row.answers), row.filled_on) if row else None

    def save(
        self,
        participant: str,
        answers: Answers,
        session: str = "",
        instrument: str = "dass42",
        *,
        filled_on: date | str | None = None,
        overwrite: bool = False,
    ) -> None:
        """Store a form and drop its drafts. A different form already there is refused unless `overwrite`."""
        form = FilledForm(instrument, tuple(answers), checked_date(filled_on, "The form's date"))
        if all(answer is None for answer in answers):
            raise StudyError("The form has no answers. Enter at least one.")
        with self._store.writing() as db:
            roster, person, session_id = place = _place(Roster(db), participant, session)
            stored = _stored(*place, instrument)
            hint = None if overwrite else "Settle the differences, then save again."
            put_form(roster, person, session_id, form, stored, hint)
            for key in rivals(instrument):
                _drop_draft(*place, key)

    def remove(self, participant: str, session: str = "", instrument: str = "dass42") -> None:
        """Delete a form. The audit trail keeps its answers."""
        with self._store.writing() as db:
            roster, person, _ = place = _place(Roster(db), participant, session)
            if (row := _stored(*place, instrument)) is None:
                raise StudyError(f"{person.code} has no such form.")
            subject = roster.session_name(row.session_id)
            audit.record(db, "remove form", subject, person=person, old=_for_audit(row))
            db.delete(row)

    def drafts(self) -> list[FormDraft]:
        """Return the half-entered forms, the latest first."""
        with self._store.reading() as db:
            roster = Roster(db)
            rows = db.exec(select(Draft, Participant.code).join(Participant).order_by(col(Draft.id).desc()))
            return [
                FormDraft(code, roster.session_name(d.session_id), d.instrument, tuple(d.answers), d.cursor)
                for d, code in rows
            ]

    def save_draft(self, draft: FormDraft) -> None:
        """Keep a half-entered form. One with no answers and its cursor at the start is dropped."""
        _check_answers(find_instrument(draft.instrument), draft.answers)
        with self._store.writing() as db:
            _, person, session_id = place = _place(Roster(db), draft.participant, draft.session)
            _drop_draft(*place, draft.instrument)
            if draft.cursor or any(answer is not None for answer in draft.answers):
                row = Draft(participant_id=person.id, session_id=session_id, instrument=draft.instrument)
                row.answers, row.cursor = list(draft.answers), draft.cursor
                db.add(row)


def _place(roster: Roster, code: str, session: str) -> tuple[Roster, Participant, int | None]:
    person = roster.participant(code)
    if session:
        return roster, person, roster.attended_session(session, person).id
    own = select(Questionnaire.id).filter_by(participant_id=person.id, session_id=None)
    return roster, person, None if roster.db.exec(own).first() else implied_session(roster)


def _stored(roster: Roster, person: Participant, session_id: int | None, key: str) -> Questionnaire | None:
    query = select(Questionnaire).filter_by(participant_id=person.id, session_id=session_id)
    return roster.db.exec(query.where(col(Questionnaire.instrument).in_(rivals(key)))).first()


def _drop_draft(roster: Roster, person: Participant, session_id: int | None, key: str) -> None:
    roster.db.exec(delete(Draft).filter_by(participant_id=person.id, session_id=session_id, instrument=key))
