"""What all imports share: one transaction, one list of problems, and the rules for new names."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from analysis.wording import some
from study.config import Config
from study.entry.details import DetailValue
from study.entry.erasure import Erasures
from study.entry.identifying.texts import emails_in
from study.entry.names import unspaced
from study.entry.participants import change
from study.entry.roster import Roster, UnknownNameError, holds_waiting
from study.entry.withheld import explain, withheld_covariates
from study.errors import Problems, StudyError, suggest
from study.importers import remarks
from study.importers.aliases import Aliases, as_known
from study.importers.chronology import Chronology
from study.importers.resemblance import resembling
from study.readers.numbers import is_missing
from study.store import audit
from study.store.folder import Store
from study.store.model import Group, Participant, Session

UPDATE_HINT = "Give --update to replace it."
_RELEASE_HINT = "If they have consented again, run `study erase CODE --release` first."
_CREATE_HINT = "Give --create to add it."
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class ImportFlags:
    create: bool = False
    """Add unknown participants, groups and sessions."""
    update: bool = False
    """Replace stored values that differ."""
    dry_run: bool = False
    progress: Callable[[int, int], None] = lambda done, total: None
    """It is told of each row of a table. If it raises, nothing is stored."""


@dataclass(frozen=True)
class ImportSummary:
    """What an import did, or with `dry_run` would do. The counts are by kind, such as `participant`."""

    added: Mapping[str, int]
    updated: Mapping[str, int]
    unchanged: Mapping[str, int]
    notes: tuple[str, ...]
    """How the file was read."""
    warnings: tuple[str, ...]
    dry_run: bool


@contextmanager
def blaming(problems: Problems, row: int | None, column: str | None) -> Iterator[None]:
    """Note a refusal inside the block as a problem of that cell, and go on after the block."""
    try:
        yield
    except StudyError as error:
        problems.add(row, column, str(error))


class Import:
    """One import under way."""

    def __init__(
        self, roster: Roster, problems: Problems, flags: ImportFlags, config: Callable[[], Config]
    ) -> None:
        self.config = config
        self.erasures = Erasures(roster.db)
        self.aliases = Aliases(roster, self.erasures)
        self.left_out: list[tuple[int | None, str]] = []
        """The row, and the code if it may be shown, of each erased person who was passed over."""
        self._names_before = {
            row.name for rows in (roster.groups, roster.sessions) for row in rows if not row.provisional
        }
        self._sessions_before = {row.id for row in roster.sessions if not row.provisional}
        self._chronology = Chronology()
        self._unspaced_groups = {unspaced(group.name): group.name for group in roster.groups}
        self.roster, self.db, self.problems, self.flags = roster, roster.db, problems, flags
        self.added, self.updated, self.unchanged = Counter[str](), Counter[str](), Counter[str]()
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.excluded: list[str] = []
        """Whom the file excludes, each with the reason."""
        self.varying: dict[str, str] = {}
        """Each column of details that differs between a person's rows, with the first such person."""
        self.covariates: list[str] = []
        """Those that the file has."""
        self.withheld: set[str] = set()
        """The covariates whose values stay out of the audit trail."""
        self.overwrite_hint = None if flags.update else UPDATE_HINT
        self.sessions_open = flags.create or all(session.provisional for session in roster.sessions)
        self._groups_open = flags.create or all(group.provisional for group in roster.groups)
        self._people_open = not roster.people or flags.create
        self._new: dict[int, Participant] = {}
        self._named: list[str] = []
        """The codes of the newcomers whom the file itself names."""
        self._moves: dict[tuple[int, int], tuple[Group, Group]] = {}
        self._logged: set[int] = set()
        self._group_named: dict[int, Group] = {}
        self._looked_up: dict[Hashable, Any] = {}

    def note(self, *said: str) -> None:
        """Say how the file was read, in a refusal too: it may explain the problems."""
        self.notes += said
        self.problems.remarks += said

    def advice_on_change(self, session: Session | None, how: str) -> str:
        """What differs from the stored data, and names no session, may be of a later one."""
        return (
            UPDATE_HINT
            if session
            else f"If this is another session, {how}. If it is a correction, give --update."
        )

    def count(self, kind: str, existed: bool, changed: bool) -> None:
        (self.added if not existed else self.updated if changed else self.unchanged)[kind] += 1

    def _once(self, key: Hashable, look_up: Callable[[], _Found]) -> _Found:
        """A name comes in many rows, and has one answer or one refusal."""
        if key not in self._looked_up:
            try:
                self._looked_up[key] = look_up()
            except StudyError as error:
                self._looked_up[key] = str(error)
        if isinstance(found := self._looked_up[key], str):
            raise StudyError(found)
        return found

    def group(self, name: str) -> Group:
        return self._once(name, lambda: self._group(name))

    def session(self, name: str, person: Participant) -> Session:
        session = self._once((name, person.group_id), lambda: self._session(name, person))
        self._chronology.note(person, session)
        return session

    def _group(self, name: str) -> Group:
        name = as_known(name, self.roster.find_group)
        group = self.roster.find_group(name)
        if group is not None and not (group.provisional and self._groups_open):
            return group
        if not self._groups_open:
            hint = suggest(name, (g.name for g in self.roster.groups)) if self.problems.wants_hints else ""
            raise StudyError(" ".join(filter(None, [f"There is no group '{name}'.", hint, _CREATE_HINT])))
        alike = self._unspaced_groups.setdefault(unspaced(name), name)
        if group is None and alike != name and not self.flags.create:
            raise StudyError(
                f"'{name}' is spelt almost like the group '{alike}'. Spell them alike, or give "
                "--create if they are two groups."
            )
        if is_missing(name):
            self.warnings.append(f"'{name}' became a group. If it means no group, leave those cells blank.")
        self.added["group"] += 1
        return self.roster.add_group(name)

    def _session(self, name: str, person: Participant) -> Session:
        group = self.roster.group_of(person)
        name = as_known(name, lambda each: self.roster.find_session(each, group))
        session = self.roster.find_session(name, group)
        if self.sessions_open and (session is None or session.provisional):
            self.added["session"] += 1
            return self.roster.add_session(name)
        if session is not None and self.flags.create:
            self.roster.attend(group, session)
        try:
            return self.roster.attended_session(name, person)
        except UnknownNameError as error:
            raise StudyError(f"{error} {_CREATE_HINT}") from None

    def find(self, code: str, private_as: str | None = None) -> Participant | None:
        """Return whom a row means, by their code or else by the private detail that stands in for it."""
        person = self.roster.find_participant(as_known(code, self.roster.find_participant))
        if person is None and (private_as or emails_in(code)):
            return next(iter(self.aliases.find(code)), None)
        return person

    def is_erased(self, code: str) -> bool:
        def is_known(each: str) -> bool:
            return bool(self.roster.find_participant(each)) or self.erasures.has_code(each)

        return bool(self.erasures) and self.aliases.is_erased(as_known(code, is_known))

    def participant(
        self, code: str, group_name: str, *, is_new: bool = False, private_as: str | None = None
    ) -> Participant:
        """Find or add the participant of a row. `group_name` is empty when the row names no group.

        An e-mail address is never made a code, nor is any text that is `private_as` a name or a contact.
        """
        if not code:
            raise StudyError("The participant's code is blank. Fill it in.")
        if self.is_erased(code):
            raise StudyError(f"This participant was erased, and stays out. {_RELEASE_HINT}")
        group = self.group(group_name) if group_name else None
        private_as = "contact" if emails_in(code) else private_as
        person = self.find(code, private_as)
        if private_as:
            self.aliases.check(code, may_add=bool(group or self._people_open))
            said = remarks.CODES_IDENTIFY if self.roster.find_participant(code) else remarks.ALIASES_USED
            self.warnings.append(said)
        if person is None:
            if not (group or is_new or self._people_open):
                self._refuse_unknown(code)
            public = next(self.aliases.new_codes) if private_as else code
            person = self.roster.add_participant(public, group or self.roster.default_group())
            self._new[person.id] = person
            self.added["participant"] += 1
            if private_as:
                setattr(person, private_as, code)
                self.aliases.add(code, person)
            elif not is_new:
                self._named.append(code)
        if group is not None:
            self._place(person, group)
        return person

    def _refuse_unknown(self, code: str) -> None:
        message = f"There is no participant '{code}'."
        if self.problems.wants_hints:
            try:
                self.roster.participant(code)
            except UnknownNameError as error:
                message = str(error)
        raise StudyError(f"{message} To add them, name their group or give --create.")

    def _place(self, person: Participant, group: Group) -> None:
        earlier = self._group_named.setdefault(person.id, group)
        if earlier is not group:
            raise StudyError(
                f"{person.code} is in group '{earlier.name}' in an earlier row. Correct one of them."
            )
        if person.group_id == group.id:
            return
        current = self.roster.group_of(person)
        if not (holds_waiting(current) or self.flags.update or self.is_new(person)):
            raise StudyError(
                f"{person.code} already exists in group '{current.name}', not '{group.name}'. Correct the "
                "code or the group, or give --update to move them."
            )
        self.change(person, {}, {}, group)
        self._moves[current.id, group.id] = current, group
        self.updated["group membership"] += not self.is_new(person)

    def is_new(self, person: Participant) -> bool:
        return person.id in self._new

    def change(
        self,
        person: Participant,
        details: Mapping[str, DetailValue],
        covariates: Mapping[str, float | str | None],
        group: Group | None = None,
    ) -> bool:
        """Store checked details. A newcomer's first change is audited as their arrival."""
        key = person.id
        arriving = key in self._new and key not in self._logged
        if not (arriving or details or covariates or group):
            return False
        self._logged.add(key)
        return change(
            self.roster, person, details, covariates, group, is_new=arriving, withheld=self.withheld
        )

    def finish(self, action: str) -> None:
        """Refuse if there were problems, and otherwise tidy up and audit."""
        self.problems.raise_if_any()
        for person in self._new.values():
            if person.id not in self._logged:
                self.change(person, {}, {})
        self.roster.retire_placeholders()
        new = [row for row in self.roster.sessions if row.id not in self._sessions_before]
        self._chronology.arrange(self.roster, new)
        self._drop_emptied_groups()
        self._sum_up()
        if +self.added or +self.updated:
            audit.record(self.db, action, new={"added": +self.added, "updated": +self.updated})

    def _sum_up(self) -> None:
        """Say what the import understood, and what deserves a look."""
        roster = self.roster
        self.warnings += remarks.without_group(
            roster, (roster.people if self.added["group"] else self._new).values()
        )
        for kind, rows in (("group", roster.groups), ("session", roster.sessions)):
            if self.added[kind]:
                self.notes.append(f"The {kind}s are now, in order: {some([row.name for row in rows])}.")
                self.warnings += remarks.look_alikes(kind, rows, self._names_before)
        if self._named:
            known = (person.code for person in roster.people.values() if not self.is_new(person))
            self.warnings += remarks.doubles(known, self._named)
        if self.covariates:
            withheld = withheld_covariates(self.db, self.config().privacy)
            if public := [name for name in self.covariates if name not in withheld]:
                self.notes.append(f"Covariates, which are exported: {', '.join(public)}.")
            if doubted := explain({name: withheld[name] for name in self.covariates if name in withheld}):
                self.warnings.append(doubted)
        self.warnings += remarks.varying(self.varying)
        self.warnings += [*remarks.excluded(self.excluded), *remarks.left_out(self.left_out)]

    def _drop_emptied_groups(self) -> None:
        """A misspelt group goes once its members have moved to the one that it resembles."""
        for left, joined in self._moves.values():
            slip = any(resembling([joined.name, left.name], {left.name}))
            if (
                slip
                and any(left is each for each in self.roster.groups)
                and not self.roster.has_members(left)
            ):
                self.notes.append(f"The group '{left.name}' has no members left, and was removed.")
                audit.record(self.db, "remove group", left.name)
                self.roster.drop(left)

    def summary(self) -> ImportSummary:
        counts = (dict(+self.added), dict(+self.updated), dict(+self.unchanged))
        notes, warnings = tuple(dict.fromkeys(self.notes)), tuple(dict.fromkeys(self.warnings))
        return ImportSummary(*counts, notes, warnings, self.flags.dry_run)


@contextmanager
def importing(store: Store, action: str, problems: Problems, flags: ImportFlags) -> Iterator[Import]:
    """Yield an import that is committed if its block ends with no problem noted."""
    with store.writing(commit=not flags.dry_run) as db:
        run = Import(Roster(db), problems, flags, store.config)
        yield run
        run.finish(action)
