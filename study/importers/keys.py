"""The columns that say whose row it is: participant, group and session."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from analysis.wording import some
from study.entry.details import detail_for_column
from study.entry.forms import implied_session
from study.entry.identifying.headers import identifying_header
from study.entry.identifying.texts import handles
from study.entry.identifying.values import why_codes_identify
from study.entry.roster import Roster
from study.errors import StudyError, suggest
from study.importers.conditions import CONDITION, is_factor, occasion_names
from study.importers.roles import (
    GROUP_LIKE,
    PARTICIPANT_COLUMNS,
    continues,
    separating_columns,
    session_like_columns,
    session_texts,
)
from study.importers.run import Import
from study.readers.tables import Table
from study.store.model import Participant, Session


def required_column(table: Table, *names: str) -> str:
    """Return the column with the first of the names that the table has, or refuse."""
    if found := table.find(*names):
        return found
    raise StudyError(
        f"{table.name} has no column '{names[0]}'. {suggest(names[0], table.columns)} "
        "Rename or add the column, and try again."
    )


def texts_or_blank(table: Table, column: str | None) -> list[str]:
    return table.texts(column) if column else [""] * len(table.rows)


def unnamed_session(
    roster: Roster, filled: set[int | None], holding: Iterable[set[int | None]]
) -> int | None:
    """Return the session of a file that names none, so that it joins its kind though sessions came since.

    Such data are stored in the `filled` sessions. `holding` gives, for each of the file's values, the
    sessions in which that very value is stored: a session that holds them all makes the file a repeat.
    """
    common = filled
    for sessions in holding:
        if not (common := common & sessions):
            break
    if None in common or filled == {None}:
        return None
    return min(filter(None, common), default=implied_session(roster))


@dataclass(frozen=True)
class Keys:
    """Each row's participant, group and session as written, and the columns that they came from."""

    table: Table
    codes: list[str]
    groups: list[str]
    sessions: list[str]
    columns: tuple[str | None, ...]
    """Of the code, the group and the session, and then of the condition if there is one."""
    erased: frozenset[int] = frozenset()
    """The indices of rows that are known as an erased person's by something other than their code."""
    empty: frozenset[int] = frozenset()
    """The indices of rows that hold details alone. They need no session, and repeat no other row."""
    guessed: bool = False
    """The user did not say which column holds the codes, and none is named `participant`."""
    newcomers: bool = False
    """Its people are added, whether or not the study has others."""
    details_only: bool = False

    @classmethod
    def of(cls, table: Table, code: str | None, group: str | None, session: str | None) -> "Keys":
        if not table.rows:
            raise StudyError(f"{table.name} has a header but no rows. Check that it is the right file.")
        codes, groups = texts_or_blank(table, code), texts_or_blank(table, group)
        sessions = session_texts(table, session) if session else [""] * len(codes)
        return cls(table, codes, groups, sessions, (code, group, session))

    def fitted_to(self, run: Import) -> "Keys":
        """Settle the sessions by those of the study, and put them under their conditions if it has any."""
        table, keys = self.table, self._without_foreign_sessions(run)
        if (column := table.find(CONDITION)) is None or column in keys.columns:
            return keys
        conditions = table.texts(column)
        if not is_factor(run, keys.codes, keys.sessions, conditions):
            return keys
        sessions = occasion_names(run, table.row_numbers, keys.sessions, conditions)
        return replace(keys, sessions=sessions, columns=(*keys.columns, column))

    def _without_foreign_sessions(self, run: Import) -> "Keys":
        """A `wave` that tells nobody's rows apart, and names no session of the study, may be a cohort."""
        table, roster, (code, group, column) = self.table, run.roster, self.columns
        own = [row.own_name or row.name for row in roster.sessions if not row.provisional]
        if not (own and code and column) or column == table.find("session"):
            return self
        names = [name for name in dict.fromkeys(self.sessions) if name]
        if separating_columns(table, code, [column]) or any(
            roster.knows_session(name) or (run.flags.create and continues(name, own)) for name in names
        ):
            return self
        run.warnings.append(f"'{column}' has {some(names)}, and the study has no such session.")
        return replace(self, sessions=[""] * len(self.codes), columns=(code, group, None))

    def stored_ids(self, run: Import) -> list[int | None]:
        """Return the id of each row's participant, where the study has them already."""
        return [person.id if (person := run.find(code, self._private_as)) else None for code in self.codes]

    def resolve(self, run: Import) -> Iterator[tuple[int, Participant, Session | None]]:
        """Yield the index, participant and session of each row that has no problem and repeats no other."""
        self._explain(run)
        first_rows: dict[tuple[int, int | None], int] = {}
        for index, row in enumerate(self.table.row_numbers):
            run.flags.progress(index + 1, len(self.codes))
            if index in self.erased or run.is_erased(self.codes[index]):
                run.left_out.append((row, "" if self._private_as else self.codes[index]))
                continue
            if (found := self._look_up(run, index)) is None:
                continue
            person, session = found
            place = person.id, session.id if session else None
            if index in self.empty or first_rows.setdefault(place, row) == row:
                yield index, person, session
            else:
                who = f"{person.code} at '{session.name}'" if session else f"Participant {person.code}"
                message = f"{who} is a duplicate of row {first_rows[place]}. {self._advice_on_repeats}"
                run.problems.add(row, self.columns[0], message)

    def _explain(self, run: Import) -> None:
        table, (code, group, session, *_) = self.table, self.columns
        for role, column in (("participant", code), ("session", session)):
            if column and column != table.find(role):
                run.note(f"Column '{column}' was taken as the {role}.")
        if code and not self._private_as and (why := why_codes_identify(code, self.codes)):
            run.warnings.append(
                f"The codes in '{code}' may identify people ({why}), and codes are exported. "
                "If they do, give each person a neutral code instead."
            )
        if not self.details_only and not any(self.sessions):
            for column in session_like_columns(table)[:1]:
                run.note(
                    f"Column '{column}' was not taken as the session. If it is one, rename it to 'session'."
                )
        if not group and len(run.roster.groups) == 1 and (column := table.find(*GROUP_LIKE)):
            run.warnings.append(
                f"Column '{column}' was not taken as the group. If it is one, rename it to 'group'."
            )

    @cached_property
    def _advice_on_repeats(self) -> str:
        table, code = self.table, self.columns[0]
        if any(self.sessions):
            return "Correct the code or the session. A second attempt needs a session of its own."
        keys = {*self.columns, *map(table.find, PARTICIPANT_COLUMNS)}
        # Details and numbered items can differ between rows by chance.
        others = [
            c for c in table.columns if not (c in keys or detail_for_column(c) or any(map(str.isdigit, c)))
        ]
        found = separating_columns(table, code, others) if code else []
        how = f"rename '{found[0]}' to 'session'" if found else "add a column 'session' that says which"
        return f"If these are two sessions, {how}. If they are two people, correct the code."

    @cached_property
    def _private_as(self) -> str | None:
        """The detail that the codes really are, where their column is one of names or contacts."""
        kind = identifying_header(self.columns[0] or "")
        if kind == "name":
            return None if any(character.isdigit() for code in self.codes for character in code) else kind
        return kind if any(map(handles, self.codes)) else None

    def _look_up(self, run: Import, index: int) -> tuple[Participant, Session | None] | None:
        code, group, session = self.codes[index], self.groups[index], self.sessions[index]
        column = self.columns[1]
        try:
            if group:
                run.group(group)
            column = self.columns[0]
            person = run.participant(code, group, is_new=self.newcomers, private_as=self._private_as)
            column = self.columns[2]
            if index in self.empty and session not in self._sessions_with_data:
                return person, None
            if not session and column and self._has_sessions:
                raise StudyError("The session is blank, though other rows have one. Fill it in.")
            return person, run.session(session, person) if session else None
        except StudyError as error:
            run.problems.add(self.table.row_numbers[index], column, str(error))
            return None

    @cached_property
    def _sessions_with_data(self) -> set[str]:
        return {name for index, name in enumerate(self.sessions) if name and index not in self.empty}

    @cached_property
    def _has_sessions(self) -> bool:
        return any(self.sessions)
