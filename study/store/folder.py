"""Creating, finding and opening a study folder."""

import re
import shutil
import warnings
from collections.abc import Iterable
from pathlib import Path

from sqlalchemy import ColumnElement
from sqlmodel import col, delete, select

from study import config
from study.config import Config
from study.designs import CUSTOM, Design
from study.errors import StudyError, StudyWarning
from study.files import PARTIAL_PREFIX, is_read_only, make_folder, make_private, replacing
from study.store import audit, migrate
from study.store.checksums import damaged_results
from study.store.database import Database, Db, refuse_change
from study.store.model import Attendance, Group, Info, PendingRemoval, Recording, Result, Session
from study.store.scratch import sweep, sweep_outside
from study.store.vault import DATABASE_FILE, DECODED_FOLDER, RECORDINGS_FOLDER, clear_abandoned

CONFIG_FILE = "study.toml"
_UNSAFE_IN_NAMES = re.compile(r"[^\w.-]+")
_REPORT_NAME = re.compile(r"report(-[\w.-]+)?\.pdf")


class NoStudyError(StudyError):
    """The folder holds no study."""


def report_file(code: str | None = None) -> str:
    """Return the default name of the study's report, or of one participant's."""
    return "report.pdf" if code is None else f"report-{_UNSAFE_IN_NAMES.sub('_', code)}.pdf"


def find_root(start: Path) -> Path:
    """Return the nearest folder, from `start` upward, that holds a study."""
    start = start.resolve()
    for folder in (start, *start.parents):
        if (folder / DATABASE_FILE).is_file():
            return folder
    advice = "Name one with `study -C DIR`, or create one with `study init DIR`."
    if below := sorted(path.parent.name for path in start.glob(f"*/{DATABASE_FILE}")):
        advice = f'To work on the one in the folder {below[0]}, type `cd "{below[0]}"`. Or name one with -C.'
    raise NoStudyError(f"There is no study in {start} or above it. {advice}")


class Store:
    """An open study folder. It caches nothing, so it always sees other commands' changes."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        if not (self.root / DATABASE_FILE).is_file():
            raise NoStudyError(f"There is no study in {root}. {_way_to_a_study(root)}")
        self.read_only = is_read_only(self.root / DATABASE_FILE)
        self.database = Database(self.root / DATABASE_FILE, read_only=self.read_only)
        self.reading, self.writing = self.database.reading, self.database.writing
        if backup := migrate.ensure_current(self.database):
            kept = backup.relative_to(self.root)
            message = f"The study was upgraded to the current format. Its old database is kept as {kept}."
            warnings.warn(message, StudyWarning, stacklevel=2)
        self.finish_removals()

    @classmethod
    def create(cls, root: Path, design: Design, title: str | None, simulated: bool) -> "Store":
        """Make a study. The database appears last, so an interrupted call can simply be repeated."""
        if (root / DATABASE_FILE).exists():
            raise StudyError(f"{root} already holds a study. Use it with `study -C {root}`, or pick another.")
        if root.exists() and not root.is_dir():
            raise StudyError(f"{root} is a file. Name a folder.")
        if (root / f"{DATABASE_FILE}-wal").exists():
            raise StudyError(
                f"{root} holds {DATABASE_FILE}-wal, the latest changes of an earlier study. Put its "
                f"{DATABASE_FILE} back, or pick another folder."
            )
        root = root.resolve()
        text = config.render({"title": title or root.name or "Study", **design.settings})
        config.parse(text, "The study was not created")
        root.mkdir(parents=True, exist_ok=True)
        if not any(root.iterdir()):
            make_private(root)
        make_folder(root / RECORDINGS_FOLDER)
        if not (root / CONFIG_FILE).exists():
            with replacing(root / CONFIG_FILE) as temporary:
                temporary.write_text(text, encoding="utf-8")
        elif config.read_text(root / CONFIG_FILE) != text:
            message = f"The {CONFIG_FILE} already in {root} was kept, with its own title and settings."
            warnings.warn(message, StudyWarning, stacklevel=2)
        with replacing(root / DATABASE_FILE) as temporary:
            database = Database(temporary)
            migrate.create_schema(database)
            with database.writing() as db:
                _set_up(db, design, simulated)
        return cls(root)

    def require_writable(self) -> None:
        if self.read_only:
            raise refuse_change(self.root)

    def config(self) -> Config:
        path = self.root / CONFIG_FILE
        return config.parse(config.read_text(path), str(path))

    def set_config(self, key: str, value: object) -> None:
        """Change one setting. The database's write lock keeps two changes from overwriting each other."""
        path = self.root / CONFIG_FILE
        with self.writing() as db:
            before = config.read_text(path)
            after = config.with_setting(before, key, value)
            if after == before:
                return
            try:
                old = config.parse(before, "").flat()[key]
            except StudyError:
                old = None  # This change mends the file.
            audit.record(db, "change setting", key, old=old, new=config.parse(after, "").flat()[key])
            with replacing(path) as temporary:
                temporary.write_text(after, encoding="utf-8", newline="")

    def drop_damaged_results(self) -> None:
        """Delete the results whose arrays are damaged, so that the next analysis computes them again."""
        self.require_writable()
        with self.reading() as db:
            damaged = damaged_results(db)
        if not damaged:
            return
        with self.writing() as db:
            for key in damaged:
                db.exec(delete(Result).where(col(Result.id) == key))
            audit.record(db, "drop damaged results", new={"results": len(damaged)})
        for sentence in dict.fromkeys(damaged.values()):
            warnings.warn(f"{sentence} They were dropped, to be computed again.", StudyWarning, stacklevel=2)

    def finish_removals(self) -> None:
        """Delete the files of removed recordings, and scrub what is left of an erased participant.

        Where that fails, as on a full disk, the study stays usable and the next command tries again.
        """
        with self.reading() as db:
            pending = db.exec(select(PendingRemoval.id, PendingRemoval.path)).all()
        try:
            if files := {key: path for key, path in pending if path}:
                self.discard(files.values())
                # The paths can hold a name, so their rows go before the scrub.
                self._settle(max(files), col(PendingRemoval.path) != "")
            if scrubs := [key for key, path in pending if not path]:
                self._scrub()
                self._settle(max(scrubs), col(PendingRemoval.path) == "")
        except (StudyError, OSError) as error:
            message = f"Removed data are still on the disk, and the next command will try again. {error}"
            warnings.warn(message, StudyWarning, stacklevel=2)

    def _settle(self, last_id: int, kind: ColumnElement[bool]) -> None:
        with self.writing() as db:
            db.exec(delete(PendingRemoval).where(col(PendingRemoval.id) <= last_id, kind))

    def _scrub(self) -> None:
        """Delete each by-product that could hold an erased person's data."""
        self.require_writable()
        clear_abandoned(self.root, self.discard)
        sweep(self.root)
        sweep_outside(self.root)
        if (self.root / migrate.BACKUP_FOLDER).exists():
            shutil.rmtree(self.root / migrate.BACKUP_FOLDER)
        self.discard(f"{DECODED_FOLDER}/{path.name}" for path in (self.root / DECODED_FOLDER).glob("*"))
        for path in (*self.root.glob(f"{PARTIAL_PREFIX}*"), *self.root.glob(".partial-*")):
            if path.is_file() and path.suffix != ".lock":
                path.unlink(missing_ok=True)
        self.database.scrub()

    def discard(self, paths: Iterable[str]) -> None:
        """Delete the stored files that no recording uses. The lock keeps an import from taking one up."""
        with self.writing(commit=False) as db:
            in_use = {path for recording in db.exec(select(Recording)) for path in stored_paths(recording)}
            for path in set(paths) - in_use:
                self._delete(path)

    def _delete(self, relative: str) -> None:
        vault = (self.root / RECORDINGS_FOLDER).resolve()
        path = (self.root / relative).resolve()
        if _REPORT_NAME.fullmatch(relative) and path.is_file():
            (self.root / relative).unlink(missing_ok=True)
        elif path.is_relative_to(vault) and not path.is_dir():
            path.unlink(missing_ok=True)
            if path.parent != vault and path.parent.is_dir() and not any(path.parent.iterdir()):
                path.parent.rmdir()


def _way_to_a_study(path: Path) -> str:
    if around := next((each for each in path.resolve().parents if (each / DATABASE_FILE).is_file()), None):
        return f"Check the path, or name the study that it lies in, {around}."
    return "Name the study's folder." if path.is_file() else f"Check the path, or run `study init {path}`."


def stored_paths(recording: Recording) -> list[str]:
    """Return the paths of a recording's originals and decoded signals."""
    return [*recording.files, *(source["path"] for source in recording.sources.values())]


def _set_up(db: Db, design: Design, simulated: bool) -> None:
    provisional, layout = design.name == CUSTOM, design.layout
    groups = {n: Group(name=n, position=i, provisional=provisional) for i, n in enumerate(layout.groups)}
    sessions = {
        n: Session(name=n, position=i, provisional=provisional) for i, n in enumerate(layout.sessions)
    }
    for occasion in layout.occasions:
        sessions[occasion.name].sqlmodel_update(
            {"own_name": occasion.session, "condition": occasion.condition}
        )
    db.add(Info(design=design.name, simulated=simulated, created_at=audit.now()))
    db.add_all([*groups.values(), *sessions.values()])
    db.flush()
    for cell in layout.cells:
        db.add(
            Attendance(
                group_id=groups[cell.group].id,
                session_id=sessions[cell.session].id,
                label=cell.label,
                planned_s=cell.planned_s,
                paced_breathing_rate=cell.paced_breathing_rate,
                posture=cell.posture,
            )
        )
    audit.record(db, "create study", new={"design": design.name, "simulated": simulated})
