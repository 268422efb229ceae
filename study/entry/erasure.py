"""Remembering that someone was erased, without keeping who.

An erasure leaves salted, shortened hashes of what a file could know the person by: their codes, their name
and addresses, and the answers of their forms. Whoever has the database can test guesses against them, and so
learn that a code or a name was in the study, or search for the answers of a short form.
"""

import json
import secrets
from collections.abc import Iterator, Sequence

from sqlmodel import col, select

from study.entry.identifying.texts import handles
from study.entry.names import fold
from study.store.database import Db
from study.store.digest import digest
from study.store.model import AuditEntry, Erasure, Participant, Questionnaire

_MARK_LENGTH = 12
"""Hexadecimal digits. A million rows meet a thousand marks by chance once in 280,000 imports."""


class Erasures:
    """The erasures of one study."""

    def __init__(self, db: Db) -> None:
        self._db = db
        rows = db.exec(select(Erasure)).all()
        self._salt = rows[0].salt if rows else secrets.token_hex(16)
        self._by_mark = {mark: row for row in rows for mark in row.marks}

    def __bool__(self) -> bool:
        return bool(self._by_mark)

    def _mark(self, known_by: object) -> str:
        return digest([self._salt, known_by])[:_MARK_LENGTH]

    def has_code(self, code: str) -> bool:
        """Whether an erased person had this code, name or address."""
        return bool(self) and any(self._mark(each) in self._by_mark for each in (fold(code), *handles(code)))

    def has_answers(self, answers: Sequence[int | None]) -> bool:
        return bool(self) and self._mark(list(answers)) in self._by_mark

    def remember(self, person: Participant) -> None:
        """Call it before the person's rows and audit entries go."""
        forms = self._db.exec(select(Questionnaire.answers).where(Questionnaire.participant_id == person.id))
        codes = [fold(text) for text in (person.code, person.name, *self.former_codes(person)) if text]
        codes += [
            code.lstrip("0") or code for code in codes if code.isdecimal()
        ]  # As a spreadsheet saves 007.
        marks = map(self._mark, [*codes, *handles(person.contact), *forms])
        self._db.add(Erasure(salt=self._salt, marks=sorted(set(marks))))

    def former_codes(self, person: Participant) -> Iterator[str]:
        query = select(AuditEntry.old).filter_by(participant_id=person.id, action="edit participant")
        for old in self._db.exec(query.where(col(AuditEntry.old).startswith('{"code": '))):
            yield str(json.loads(old)["code"])

    def release(self, code: str) -> bool:
        """Forget each erasure of this code, and return whether there was one."""
        mark = self._mark(fold(code))
        rows = [row for row in self._db.exec(select(Erasure)) if mark in row.marks]
        for row in rows:
            self._db.delete(row)
        return bool(rows)
