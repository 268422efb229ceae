"""The audit trail: when, who, what, old value, new value."""

import getpass
import json
import sqlite3
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import cast

from sqlmodel import col, select, update

from study.store.database import Db
from study.store.model import AuditEntry, Participant

ERASED = "(erased)"
_ENCODER = json.JSONEncoder(ensure_ascii=False, default=str)


@dataclass(frozen=True)
class LogEntry:
    """One change to the study. `old` and `new` are JSON, or empty."""

    at: str
    who: str
    action: str
    subject: str
    old: str
    new: str


def now() -> str:
    """Return the local time with its offset from UTC."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


@cache
def _user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


def _as_json(value: object) -> str:
    return "" if value is None else _ENCODER.encode(value)


def record(
    db: Db,
    action: str,
    subject: str = "",
    *,
    person: Participant | None = None,
    old: object = None,
    new: object = None,
) -> None:
    """Add an entry. One that holds anything about a participant must name `person`, so it can be erased."""
    subject = ", ".join(filter(None, [person.code if person else "", subject]))
    # Straight to the driver, because an import can add a million.
    cast("sqlite3.Connection", db.connection().connection.driver_connection).execute(
        "INSERT INTO audit_entry (at, who, action, participant_id, subject, old, new) VALUES (?,?,?,?,?,?,?)",
        (now(), _user(), action, person.id if person else None, subject, _as_json(old), _as_json(new)),
    )


def forget(db: Db, person: Participant) -> None:
    """Blank a participant's details. When, who and what kind of change remain."""
    db.exec(
        update(AuditEntry)
        .where(col(AuditEntry.participant_id) == person.id)
        .values(participant_id=None, subject=ERASED, old="", new="")
    )


def read_log(db: Db, person: Participant | None = None, last: int | None = None) -> list[LogEntry]:
    """Return the entries, oldest first."""
    query = select(AuditEntry).order_by(col(AuditEntry.id).desc()).limit(last)
    if person is not None:
        query = query.where(AuditEntry.participant_id == person.id)
    return [LogEntry(e.at, e.who, e.action, e.subject, e.old, e.new) for e in reversed(db.exec(query).all())]
