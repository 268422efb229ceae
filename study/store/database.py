"""Connections and transactions.

The database is in WAL mode, so readers never wait. A writer takes the write lock when it begins, and waits
for it if need be: a transaction that asked for it midway could fail with "database is locked".
"""

import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, create_engine
from sqlalchemy.exc import DBAPIError, OperationalError
from sqlmodel import Session as Db

from study.errors import StudyError
from study.files import replacing

__all__ = ["Database", "Db", "begin_writing", "explained"]

LOCK_WAIT_S = 600.0
"""Longer than our longest transaction, the import of a million rows."""
_LOCK_TRY_MS = 250
"""SQLite cannot be interrupted while it waits, so Ctrl-C is heard between tries."""

_ADVICE = {
    "SQLITE_FULL": "Free some disk space, then run the command again.",
    "SQLITE_IOERR": "Check the disk and its free space, then run the command again.",
    "SQLITE_BUSY": "Close the other program that has it open, then run the command again.",
    "SQLITE_READONLY": "Make the study folder writable, or work on a copy.",
    "SQLITE_CANTOPEN": "Check that the study folder exists and that you may write to it.",
    "SQLITE_CORRUPT": "It is damaged. Bring back a backup with `study restore`.",
    "SQLITE_NOTADB": "It is damaged, or is not a study. Bring back a backup with `study restore`.",
}


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's complaints about the file or the disk into a `StudyError`."""
    try:
        yield
    except UnicodeEncodeError:
        raise StudyError(
            "Some of the text given is not valid Unicode. Set the terminal to UTF-8, and type it again."
        ) from None
    except OverflowError:
        raise StudyError("A number given is too large. Check it, and try again.") from None
    except (sqlite3.Error, DBAPIError) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        code = getattr(cause, "sqlite_errorname", "")
        advice = next((text for name, text in _ADVICE.items() if code.startswith(name)), None)
        if advice is None:
            raise
        raise StudyError(f"Could not use {path}: {cause}. {advice}") from error


def begin_writing(connection: Connection) -> None:
    """Take the write lock, waiting for it if need be."""
    give_up_at = time.monotonic() + LOCK_WAIT_S
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {_LOCK_TRY_MS}")
    while True:
        try:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            return
        except OperationalError as error:
            busy = getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_BUSY")
            if not busy or time.monotonic() > give_up_at:
                raise


class Database:
    """One SQLite file. No connection outlives its transaction, so the folder can be copied between them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.engine: Engine = create_engine(
            "sqlite://",
            creator=self.connect,
            poolclass=NullPool,
            json_serializer=partial(json.dumps, ensure_ascii=False, allow_nan=False),
        )

    def connect(self) -> sqlite3.Connection:
        """Open the file, which must exist. Transactions are begun by hand."""
        connection = sqlite3.connect(
            f"{self.path.as_uri().replace('file://', 'file:////', bool(self._is_unc))}?mode=rw",
            uri=True,
            timeout=LOCK_WAIT_S,
            isolation_level=None,
            check_same_thread=False,
        )
        try:
            for pragma in ("foreign_keys = ON", "secure_delete = ON", "synchronous = FULL"):
                connection.execute(f"PRAGMA {pragma}")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    @property
    def _is_unc(self) -> bool:
        """SQLite wants a Windows network path's server in the URI's path, not as its host."""
        return self.path.drive.startswith("\\\\")

    @contextmanager
    def reading(self) -> Iterator[Db]:
        """Yield one consistent view of the study."""
        with explained(self.path), Db(self.engine) as db:
            db.connection().exec_driver_sql("BEGIN")
            yield db

    @contextmanager
    def writing(self, *, commit: bool = True) -> Iterator[Db]:
        """Yield a transaction that is stored whole or not at all. A dry run passes `commit=False`."""
        with explained(self.path), Db(self.engine, expire_on_commit=False) as db:
            begin_writing(db.connection())
            # Rows are inserted in batches, table by table, so a row may come before its owner.
            db.connection().exec_driver_sql("PRAGMA defer_foreign_keys = ON")
            yield db
            if commit:
                db.commit()
            else:
                db.flush()

    def copy_to(self, target: Path) -> None:
        """Write a consistent copy, while others go on using the study."""
        with (
            replacing(target) as temporary,
            explained(target),
            closing(self.connect()) as source,
            closing(sqlite3.connect(temporary)) as copy,
        ):
            source.backup(copy)

    def scrub(self) -> None:
        """Rebuild the file and empty its log, so that nothing deleted can be read from either."""
        with explained(self.path), closing(self.connect()) as connection:
            connection.execute("VACUUM")
            if connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                raise StudyError(f"{self.path} is being read. {_ADVICE['SQLITE_BUSY']}")
