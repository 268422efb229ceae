"""Adding, editing, excluding and erasing participants."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from sqlmodel import select

from study.arguments import checked
from study.entry.details import DETAILS, DetailValue, checked_covariate, checked_detail
from study.entry.erasure import Erasures
from study.entry.identifying.texts import emails_in
from study.entry.identifying.values import PRIVATE, public_text
from study.entry.names import checked_name, fold
from study.entry.roster import UNASSIGNED, Roster
from study.entry.withheld import judge, stored_covariates
from study.errors import StudyError, StudyWarning
from study.store import audit
from study.store.database import Db
from study.store.folder import Store, report_file, stored_paths
from study.store.model import Group, Participant, PendingRemoval, Recording


@dataclass(frozen=True)
class Person:
    """A participant as entered. `details` includes the name and contact."""

    code: str
    group: str
    details: Mapping[str, DetailValue]
    covariates: Mapping[str, float | str]


def change(
    roster: Roster,
    person: Participant,
    details: Mapping[str, DetailValue],
    covariates: Mapping[str, float | str | None],
    group: Group | None = None,
    *,
    is_new: bool = False,
    withheld: Collection[str] = (),
) -> bool:
    """Store checked values and audit them. Return whether anything changed.

    The audit trail gets no private detail, no note, and no value of a `withheld` covariate.
    """
    old: dict[str, Any] = {}
    new: dict[str, Any] = {"group": roster.group_of(person).name} if is_new else {}
    if group is not None and group.id != person.group_id:
        _check_move(roster, person, group)
        old["group"], new["group"] = roster.group_of(person).name, group.name
        person.group_id = group.id
    changed = {key: (getattr(person, key), v) for key, v in details.items() if getattr(person, key) != v}
    person.sqlmodel_update({key: value for key, (_, value) in changed.items()})
    if further := {k: (was, v) for k, v in covariates.items() if (was := person.covariates.get(k)) != v}:
        merged = {**person.covariates, **covariates}
        person.covariates = {name: value for name, value in merged.items() if value is not None}
    for key, pair in changed.items():
        public = (public_text(person, each) if isinstance(each, str) else each for each in pair)
        old[key], new[key] = (PRIVATE, PRIVATE) if DETAILS[key].private or key == "notes" else public
    for name, both in further.items():
        old[name], new[name] = (PRIVATE, PRIVATE) if name in withheld else both
    if new:
        action = "add participant" if is_new else "edit participant"
        audit.record(roster.db, action, person=person, old=None if is_new else old, new=new)
    return bool(new)


def _check_move(roster: Roster, person: Participant, group: Group) -> None:
    skipped = {session.id for session in roster.sessions} - {s.id for s in roster.sessions_of(group)}
    if skipped and (stranded := skipped & roster.sessions_with_data(person=person)):
        names = ", ".join(roster.session_name(session_id) for session_id in sorted(stranded))
        raise StudyError(
            f"{person.code} has data in {names}, which group '{group.name}' does not attend. Remove those "
            "data, or let the group attend, first."
        )


def _checked(
    roster: Roster, details: Mapping[str, object] | None, covariates: Mapping[str, object] | None
) -> tuple[dict[str, DetailValue], dict[str, float | str | None]]:
    """Return the values as they are stored. `bmi` goes to the study's column `BMI`."""
    own = {key: checked_detail(key, value) for key, value in (details or {}).items()}
    further = (checked_covariate(name, value) for name, value in (covariates or {}).items())
    spellings = roster.covariate_names() if covariates else {}
    return own, {spellings.get(fold(name), name): value for name, value in further}


def queue_removal(db: Db, recording: Recording) -> None:
    """Delete a recording's rows now, and its files after the commit unless another recording uses them."""
    db.add_all(PendingRemoval(path=path) for path in stored_paths(recording))
    db.delete(recording)


@checked
class Participants:
    """A study's participants."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def get(self, code: str) -> Person:
        """Return one participant."""
        with self._store.reading() as db:
            roster = Roster(db)
            person = roster.participant(code)
            details = {key: getattr(person, key) for key in DETAILS}
            return Person(person.code, roster.group_of(person).name, details, person.covariates)

    def add(
        self,
        code: str,
        group: str | None = None,
        *,
        details: Mapping[str, object] | None = None,
        covariates: Mapping[str, object] | None = None,
    ) -> None:
        """Add a participant. The group can be left out when the study has only one, or be `unassigned`."""
        with self._store.writing() as db:
            roster = Roster(db)
            own, further = _checked(roster, details, covariates)
            if group is None and len(roster.groups) > 1:
                raise StudyError(f"Give {code}'s group: {', '.join(g.name for g in roster.groups)}.")
            named = roster.group(group) if group is not None and fold(group) != UNASSIGNED else None
            person = roster.add_participant(code, named or roster.default_group())
            change(roster, person, own, further, is_new=True, withheld=self._withheld(db, person, further))
        _doubt_code(code)

    def edit(
        self,
        code: str,
        *,
        new_code: str | None = None,
        group: str | None = None,
        details: Mapping[str, object] | None = None,
        covariates: Mapping[str, object] | None = None,
    ) -> None:
        """Change what is given, and leave the rest. A blank value clears its field."""
        with self._store.writing() as db:
            roster = Roster(db)
            own, further = _checked(roster, details, covariates)
            person = roster.participant(code)
            if new_code is not None:
                _recode(roster, person, checked_name(new_code, "participant's code"))
            moved = None if group is None else roster.group(group)
            change(roster, person, own, further, moved, withheld=self._withheld(db, person, further))
            roster.retire_placeholders()
        _doubt_code(new_code or "")

    def _withheld(
        self, db: Db, person: Participant, given: Mapping[str, float | str | None]
    ) -> Collection[str]:
        """Judge each covariate as it is and as it will be, since the trail holds the old value too."""
        if not given:
            return ()
        stored, settings = stored_covariates(db), self._store.config().privacy
        before = {name: stored.get(name, {}) for name in given}
        after = {name: (before[name] | {person.id: value}).values() for name, value in given.items()}
        return judge(db, settings, {name: own.values() for name, own in before.items()}) | judge(
            db, settings, after
        )

    def exclude(self, code: str, reason: str) -> None:
        """Leave a participant out of analysis, statistics and exports. Their data stay."""
        if not checked_detail("excluded", reason):
            raise StudyError("Give the reason for the exclusion. The report prints it.")
        self.edit(code, details={"excluded": reason})

    def include(self, code: str) -> None:
        """Take back an exclusion."""
        self.edit(code, details={"excluded": ""})

    def erase(self, code: str) -> None:
        """Remove a participant's rows, recordings and details in the audit trail, for good.

        The reports that were written into the study folder under their default names go too, under any code
        that the person has had. Later imports leave the person out.
        """
        with self._store.writing() as db:
            person = Roster(db).participant(code)
            for recording in db.exec(select(Recording).where(Recording.participant_id == person.id)).all():
                queue_removal(db, recording)
            erasures = Erasures(db)
            erasures.remember(person)
            reports = {report_file(each) for each in (None, person.code, *erasures.former_codes(person))}
            audit.forget(db, person)
            db.flush()
            db.delete(person)
            db.add_all(PendingRemoval(path=path) for path in (*reports, ""))
            audit.record(db, "erase participant", audit.ERASED)
        self._store.finish_removals()

    def release(self, code: str) -> None:
        """Let imports bring an erased participant in again, as when they have consented anew."""
        with self._store.writing() as db:
            if not Erasures(db).release(code):
                raise StudyError(f"No erased participant had the code '{code}'. Check its spelling.")
            audit.record(db, "release erased code")


def _doubt_code(code: str) -> None:
    if emails_in(code):
        message = "This code is an e-mail address, and codes are exported. Put it under 'contact' instead."
        warnings.warn(message, StudyWarning, stacklevel=2)


def _recode(roster: Roster, person: Participant, code: str) -> None:
    if code == person.code:
        return
    taken = roster.find_participant(code)
    if taken is not None and taken is not person:
        raise StudyError(f"Participant '{taken.code}' already exists. Use another code.")
    old, person.code, person.folded_code = person.code, code, fold(code)
    audit.record(roster.db, "edit participant", person=person, old={"code": old}, new={"code": code})
