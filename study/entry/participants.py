"""Adding, editing, excluding and erasing participants."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlmodel import select

from study.arguments import checked
from study.entry.details import DETAILS, DetailValue, checked_covariate, checked_detail
from study.entry.names import checked_name, fold
from study.entry.roster import Roster
from study.errors import StudyError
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
) -> bool:
    """Store checked values and audit them. Return whether anything changed."""
    old: dict[str, Any] = {}
    new: dict[str, Any] = {"group": roster.group_of(person).name} if is_new else {}
    if group is not None and group.id != person.group_id:
        _check_move(roster, person, group)
        old["group"], new["group"] = roster.group_of(person).name, group.name
        person.group_id = group.id
    for key, value in details.items():
        if getattr(person, key) != value:
            private = DETAILS[key].private
            old[key], new[key] = ("(private)",) * 2 if private else (getattr(person, key), value)
            setattr(person, key, value)
    for name, value in covariates.items():
        if person.covariates.get(name) != value:
            old[name], new[name] = person.covariates.get(name), value
    if any(name in new for name in covariates):
        merged = {**person.covariates, **covariates}
        person.covariates = {name: value for name, value in merged.items() if value is not None}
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
    details: Mapping[str, object] | None, covariates: Mapping[str, object] | None
) -> tuple[dict[str, DetailValue], dict[str, float | str | None]]:
    return (
        {key: checked_detail(key, value) for key, value in (details or {}).items()},
        dict(checked_covariate(name, value) for name, value in (covariates or {}).items()),
    )


def _as_spelt(roster: Roster, covariates: dict[str, float | str | None]) -> dict[str, float | str | None]:
    """Let `bmi` go to the study's column `BMI`."""
    spellings = roster.covariate_names() if covariates else {}
    return {spellings.get(fold(name), name): value for name, value in covariates.items()}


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
        """Add a participant. The group can be left out when the study has only one."""
        values = _checked(details, covariates)
        with self._store.writing() as db:
            roster = Roster(db)
            if group is None and len(roster.groups) > 1:
                raise StudyError(f"Give {code}'s group: {', '.join(g.name for g in roster.groups)}.")
            person = roster.add_participant(code, roster.groups[0] if group is None else roster.group(group))
            change(roster, person, values[0], _as_spelt(roster, values[1]), is_new=True)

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
        values = _checked(details, covariates)
        with self._store.writing() as db:
            roster = Roster(db)
            person = roster.participant(code)
            values = values[0], _as_spelt(roster, values[1])
            if new_code is not None:
                _recode(roster, person, checked_name(new_code, "participant's code"))
            change(roster, person, *values, None if group is None else roster.group(group))
            roster.retire_placeholders()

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

        The reports that were written into the study folder under their default names go too.
        """
        with self._store.writing() as db:
            person = Roster(db).participant(code)
            for recording in db.exec(select(Recording).where(Recording.participant_id == person.id)).all():
                queue_removal(db, recording)
            audit.forget(db, person)
            db.flush()
            db.delete(person)
            db.add_all(PendingRemoval(path=path) for path in (report_file(), report_file(person.code), ""))
            audit.record(db, "erase participant", audit.ERASED)
        self._store.finish_removals()


def _recode(roster: Roster, person: Participant, code: str) -> None:
    if code == person.code:
        return
    taken = roster.find_participant(code)
    if taken is not None and taken is not person:
        raise StudyError(f"Participant '{taken.code}' already exists. Use another code.")
    old, person.code, person.folded_code = person.code, code, fold(code)
    audit.record(roster.db, "edit participant", person=person, old={"code": old}, new={"code": code})
