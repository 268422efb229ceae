"""The groups, sessions and participants of one transaction, looked up by the names that people type."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import TypeVar

from sqlmodel import col, delete, select, update

from analysis.layout import Cell, Layout, Occasion
from study.entry.names import checked_name, fold, unspaced
from study.errors import StudyError, suggest
from study.store import audit
from study.store.database import Db
from study.store.model import (
    Attendance,
    Draft,
    Group,
    OutsideValue,
    Participant,
    Questionnaire,
    Session,
    Span,
)

UNASSIGNED = "unassigned"
ATTENDANCE_FIELDS = ("label", "planned_s", "paced_breathing_rate", "posture")
MOST_OF_A_KIND = 1000
"""Groups, or sessions. Years of daily sessions fit; a column of codes or time stamps does not."""
_Named = TypeVar("_Named", Group, Session)


class UnknownNameError(StudyError):
    """A code, group or session that the study does not have."""


def holds_waiting(group: Group) -> bool:
    """Whether it is no real group, but the place of those who have none yet."""
    return group.provisional or fold(group.name) == UNASSIGNED


def _named(rows: Sequence[_Named], name: str) -> _Named | None:
    folded = fold(name)
    return next((row for row in rows if fold(row.name) == folded), None)


class Roster:
    """Names match whatever their letter case."""

    def __init__(self, db: Db) -> None:
        self.db = db
        self.groups = list(db.exec(select(Group).order_by(col(Group.position))))
        self.sessions = list(db.exec(select(Session).order_by(col(Session.position))))
        self.attendance = {(cell.group_id, cell.session_id): cell for cell in db.exec(select(Attendance))}
        self._groups_by_name = {fold(group.name): group for group in self.groups}
        self._groups_by_id = {group.id: group for group in self.groups}
        self._fresh_group_ids = count(max(self._groups_by_id, default=0) + 1)
        self._sessions_by_id: dict[int | None, Session | None] = {}

    @cached_property
    def people(self) -> dict[str, Participant]:
        """Everyone, by folded code, in order of entry."""
        return {p.folded_code: p for p in self.db.exec(select(Participant).order_by(col(Participant.id)))}

    @cached_property
    def _fresh_ids(self) -> Iterator[int]:
        """Under the write lock the next ids are known, so newcomers can be inserted in one batch."""
        query = "SELECT seq FROM sqlite_sequence WHERE name = 'participant'"
        return count((self.db.connection().exec_driver_sql(query).scalar() or 0) + 1)

    def layout(self) -> Layout:
        cells = tuple(
            Cell(group.name, session.name, a.label, a.planned_s, a.paced_breathing_rate, a.posture)
            for group in self.groups
            for session in self.sessions
            if (a := self.attendance.get((group.id, session.id)))
        )
        occasions = tuple(Occasion(s.own_name, s.condition) for s in self.sessions if s.condition)
        return Layout(
            tuple(g.name for g in self.groups), tuple(s.name for s in self.sessions), cells, occasions
        )

    def find_participant(self, code: str) -> Participant | None:
        if "people" in self.__dict__:
            return self.people.get(fold(code))
        return self.db.exec(select(Participant).where(Participant.folded_code == fold(code))).first()

    def participant(self, code: str) -> Participant:
        if found := self.find_participant(code):
            return found
        codes = [person.code for person in self.people.values()]
        # A spreadsheet drops the zeros of 007.
        nearest = [known for known in codes if known.lstrip("0") == code.lstrip("0")] or codes
        hint = f"Did you mean '{nearest[0]}'?" if nearest is not codes else suggest(code, codes)
        raise UnknownNameError(f"There is no participant '{code}'. {hint}")

    def covariate_names(self) -> dict[str, str]:
        """Return the spelling of each covariate in use, by its folded name."""
        query = "SELECT DISTINCT key FROM participant, json_each(participant.covariates)"
        return {fold(name): name for (name,) in self.db.connection().exec_driver_sql(query)}

    def find_group(self, name: str) -> Group | None:
        return self._groups_by_name.get(fold(name))

    def group(self, name: str) -> Group:
        if found := self.find_group(name):
            return found
        raise UnknownNameError(f"There is no group '{name}'. {suggest(name, (g.name for g in self.groups))}")

    def group_of(self, person: Participant) -> Group:
        return self._groups_by_id[person.group_id]

    def sessions_of(self, group: Group) -> list[Session]:
        return [session for session in self.sessions if (group.id, session.id) in self.attendance]

    def find_session(self, name: str, group: Group | None = None) -> Session | None:
        """Match a session's name, or else the group's label for it, or `2` for `Session 2`."""
        if found := _named(self.sessions, name):
            return found
        settled = [session for session in self.sessions if not session.provisional]
        matches = [s for s in settled if unspaced(s.name) in (unspaced(name), f"session{fold(name)}")]
        if group is not None and not matches:
            matches = [
                s
                for s in self.sessions_of(group)
                if fold(self.attendance[group.id, s.id].label) == fold(name)
            ]
        return matches[0] if len(matches) == 1 and name.strip() else None

    def knows_session(self, name: str) -> bool:
        """Whether a name is a session's under any condition, or any group's label for one."""
        others = [*(row.own_name for row in self.sessions), *(a.label for a in self.attendance.values())]
        return bool(self.find_session(name)) or fold(name) in map(fold, others)

    def session(self, name: str, group: Group | None = None) -> Session:
        if found := self.find_session(name, group):
            return found
        self._refuse_crossed(name)
        known = (session.name for session in self.sessions)
        raise UnknownNameError(f"There is no session '{name}'. {suggest(name, known)}")

    def _refuse_crossed(self, name: str) -> None:
        if under := [s.name for s in self.sessions if s.own_name and fold(s.own_name) == fold(name)]:
            raise StudyError(
                f"The session '{name}' comes under each condition. Give the condition too, in a 'condition' "
                f"column or as in '{under[0]}'."
            )

    def attended_session(self, name: str, person: Participant) -> Session:
        """Return the session, provided that the participant's group attends it."""
        group = self.group_of(person)
        session = self.session(name, group)
        if (group.id, session.id) not in self.attendance:
            theirs = ", ".join(each.name for each in self.sessions_of(group)) or "none"
            raise UnknownNameError(
                f"Group '{group.name}' does not attend '{session.name}'. Its sessions are: {theirs}."
            )
        return session

    def session_name(self, session_id: int | None) -> str:
        if session_id not in self._sessions_by_id:
            self._sessions_by_id |= {session.id: session for session in self.sessions}
        session = self._sessions_by_id.setdefault(session_id, None)
        return session.name if session else ""

    def attend(self, group: Group, session: Session) -> Attendance:
        if (group.id, session.id) not in self.attendance:
            self.attendance[group.id, session.id] = Attendance(group_id=group.id, session_id=session.id)
            self.db.add(self.attendance[group.id, session.id])
        return self.attendance[group.id, session.id]

    def _add(
        self, rows: list[_Named], kind: type[_Named], name: str, provisional: bool, row: _Named | None
    ) -> _Named:
        """`row` is the one of this name, if there is any."""
        what = kind.__name__.lower()
        name = checked_name(name, f"{what}'s name")
        position = rows[-1].position + 1 if rows else 0
        if row:
            if not row.provisional:
                raise StudyError(f"There is already a {what} '{row.name}'. Choose another name.")
            row.name, row.provisional, row.position = name, False, position
            rows.sort(key=lambda each: each.position)
        elif len(rows) >= MOST_OF_A_KIND:
            raise StudyError(
                f"A study has at most {MOST_OF_A_KIND} {what}s. Check that this column really names {what}s."
            )
        else:
            row = kind(name=name, position=position, provisional=provisional)
            rows.append(row)
            self.db.add(row)
            if kind is Group:
                row.id = next(self._fresh_group_ids)
            else:
                self.db.flush()
        audit.record(self.db, f"add {what}", name)
        return row

    def add_group(self, name: str, *, provisional: bool = False) -> Group:
        """Add a group that attends every session."""
        group = self._add(self.groups, Group, name, provisional, self.find_group(name))
        self._groups_by_name[fold(group.name)] = self._groups_by_id[group.id] = group
        for session in self.sessions:
            self.attend(group, session)
        return group

    def add_session(self, name: str) -> Session:
        """Add a session that every group attends."""
        self._refuse_crossed(name)
        session = self._add(self.sessions, Session, name, False, _named(self.sessions, name))
        for group in self.groups:
            self.attend(group, session)
        return session

    def rearrange(self, sessions: Sequence[Session]) -> None:
        """Put these sessions in this order, in the places that they have between them."""
        for row, position in zip(sessions, sorted(row.position for row in sessions), strict=True):
            row.position = position
        self.sessions.sort(key=lambda row: row.position)

    def default_group(self) -> Group:
        """Return the group of someone whose group was not given: the only one, or a provisional one."""
        if len(self.groups) == 1:
            return self.groups[0]
        waiting = next((group for group in self.groups if group.provisional), None)
        return waiting or _named(self.groups, UNASSIGNED) or self.add_group(UNASSIGNED, provisional=True)

    def add_participant(self, code: str, group: Group) -> Participant:
        code = checked_name(code, "participant's code")
        if taken := self.find_participant(code):
            raise StudyError(
                f"Participant '{taken.code}' already exists. Use another code, or edit that one."
            )
        person = Participant(id=next(self._fresh_ids), code=code, folded_code=fold(code), group_id=group.id)
        self.db.add(person)
        if "people" in self.__dict__:
            self.people[person.folded_code] = person
        return person

    def sessions_with_data(
        self, *, person: Participant | None = None, group: Group | None = None
    ) -> set[int]:
        """Return the ids of the sessions in which a person, a group or anyone has data."""
        found: set[int | None] = set()
        for table in (Span, Questionnaire, OutsideValue):
            query = select(table.session_id).join(Participant).distinct()
            if person is not None:
                query = query.where(Participant.id == person.id)
            if group is not None:
                query = query.where(Participant.group_id == group.id)
            found.update(self.db.exec(query))
        return {session_id for session_id in found if session_id is not None}

    def has_members(self, group: Group) -> bool:
        return (
            self.db.exec(select(Participant.id).where(Participant.group_id == group.id)).first() is not None
        )

    def drop(self, row: Group | Session) -> None:
        """Delete a group with no members or a session with no data."""
        is_group = isinstance(row, Group)
        for key in [key for key in self.attendance if key[0 if is_group else 1] == row.id]:
            self.db.delete(self.attendance.pop(key))
        self.db.flush()
        self.db.delete(row)
        self.db.flush()
        self.groups = [group for group in self.groups if group is not row]
        self._groups_by_name = {fold(group.name): group for group in self.groups}
        self.sessions = [session for session in self.sessions if session is not row]

    def retire_placeholders(self) -> None:
        """Drop the provisional group and session, once there are real ones and nothing needs them."""
        self.db.flush()
        for group in [group for group in self.groups if group.provisional]:
            if len(self.groups) > 1 and not self.has_members(group):
                self.drop(group)
            elif len(self.groups) > 1 and not _named(self.groups, UNASSIGNED):
                group.name, group.position = UNASSIGNED, max(each.position for each in self.groups) + 1
        for session in [session for session in self.sessions if session.provisional]:
            if len(self.sessions) > 1:
                self._retire_session(session)

    def _retire_session(self, session: Session) -> None:
        if self.db.exec(select(Span.id).where(Span.session_id == session.id)).first() is not None:
            session.provisional = False
            return
        # Forms and values that came with no session stay the person's own.
        for table in (Questionnaire, OutsideValue):
            self.db.exec(update(table).where(col(table.session_id) == session.id).values(session_id=None))
        self.db.exec(delete(Draft).where(col(Draft.session_id) == session.id))
        self.drop(session)
