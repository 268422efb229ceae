"""Creating, finding and opening a study folder."""

import shutil
import warnings
from collections.abc import Iterable
from pathlib import Path

from sqlmodel import delete, select

from study import config
from study.config import Config
from study.designs import CUSTOM, Design
from study.errors import StudyError, StudyWarning
from study.files import PRIVATE_FOLDER, replacing
from study.store import audit, migrate
from study.store.database import Database, Db
from study.store.model import Attendance, Group, Info, PendingRemoval, Recording, Session
from study.store.vault import RECORDINGS_FOLDER, clear_abandoned

DATABASE_FILE = "study.db"
CONFIG_FILE = "study.toml"


class NoStudyError(StudyError):
    """The folder holds no study."""


def find_root(start: Path) -> Path:
    """Return the nearest folder, from `start` upward, that holds a study."""
    start = start.resolve()
    for folder in (start, *start.parents):
        if (folder / DATABASE_FILE).is_file():
            return folder
    raise NoStudyError(
        f"There is no study in {start} or above it. Name one with `study -C DIR`, or create one with "
        "`study init DIR`."
    )


class Store:
    """An open study folder. It caches nothing, so it always sees other commands' changes."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        if not (self.root / DATABASE_FILE).is_file():
            raise NoStudyError(f"There is no study in {root}. Check the path, or run `study init {root}`.")
        self.database = Database(self.root / DATABASE_FILE)
        self.reading, self.writing = self.database.reading, self.database.writing
        if backup := migrate.ensure_current(self.database):
            message = f"The study was upgraded to the current format. Its old database is kept as {backup}."
            warnings.warn(message, StudyWarning, stacklevel=2)
        self.finish_removals()

    @classmethod
    def create(cls, root: Path, design: Design, title: str | None, simulated: bool) -> "Store":
        """Make a study. The database appears last, so an interrupted call can simply be repeated."""
        if (root / DATABASE_FILE).exists():
            raise StudyError(f"{root} already holds a study. Use it with `study -C {root}`, or pick another.")
        if root.exists() and not root.is_dir():
            raise StudyError(f"{root} is a file. Name a folder.")
        root = root.resolve()
        text = config.render({"title": title or root.name or "Study", **design.settings})
        config.parse(text, "The study was not created")
        root.mkdir(parents=True, exist_ok=True)
        if not any(root.iterdir()):
            root.chmod(PRIVATE_FOLDER)
        (root / RECORDINGS_FOLDER).mkdir(mode=PRIVATE_FOLDER, exist_ok=True)
        if not (root / CONFIG_FILE).exists():
            with replacing(root / CONFIG_FILE) as temporary:
                temporary.write_text(text, encoding="utf-8")
        with replacing(root / DATABASE_FILE) as temporary:
            database = Database(temporary)
            migrate.create_schema(database)
            with database.writing() as db:
                _set_up(db, design, simulated)
        return cls(root)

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

    def finish_removals(self) -> None:
        """Delete the files of removed recordings, and scrub what is left of an erased participant."""
        with self.reading() as db:
            pending = db.exec(select(PendingRemoval.id, PendingRemoval.path)).all()
        if not pending:
            return
        self.discard(path for _, path in pending if path)
        if any(not path for _, path in pending):
            clear_abandoned(self.root, self.discard)
            shutil.rmtree(self.root / migrate.BACKUP_FOLDER, ignore_errors=True)
            self.database.scrub()
        with self.writing() as db:
            for key, path in pending:
                db.exec(delete(PendingRemoval).filter_by(id=key, path=path))

    def discard(self, paths: Iterable[str]) -> None:
        """Delete the stored files that no recording uses. The lock keeps an import from taking one up."""
        with self.writing(commit=False) as db:
            in_use = {path for recording in db.exec(select(Recording)) for path in stored_paths(recording)}
            for path in set(paths) - in_use:
                self._delete(path)

    def _delete(self, relative: str) -> None:
        vault = (self.root / RECORDINGS_FOLDER).resolve()
        path = (self.root / relative).resolve()
        if path.is_relative_to(vault) and not path.is_dir():
            path.unlink(missing_ok=True)
            if path.parent != vault and path.parent.is_dir() and not any(path.parent.iterdir()):
                path.parent.rmdir()


def stored_paths(recording: Recording) -> list[str]:
    """Return the paths of a recording's originals and decoded signals."""
    return [*recording.files, *(source["path"] for source in recording.sources.values())]


def _set_up(db: Db, design: Design, simulated: bool) -> None:
    provisional, layout = design.name == CUSTOM, design.layout
    groups = {n: Group(name=n, position=i, provisional=provisional) for i, n in enumerate(layout.groups)}
    sessions = {
        n: Session(name=n, position=i, provisional=provisional) for i, n in enumerate(layout.sessions)
    }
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
