"""One zip archive of a study, and the way back. Decoded signals are left out, since they can be rebuilt."""

import os
import shutil
import zipfile
import zlib
from datetime import datetime
from pathlib import Path, PurePosixPath

from sqlmodel import select

from study.errors import StudyError
from study.files import flush_folder, flush_to_disk, make_parent, make_private, put_in_place, writing_to
from study.store import audit
from study.store.checksums import MEND, damaged_results
from study.store.database import Database
from study.store.folder import CONFIG_FILE, DATABASE_FILE, Store
from study.store.integrity import check_study
from study.store.model import Recording
from study.store.scratch import scratch_in, sweep
from study.store.vault import RECORDINGS_FOLDER, damage, staging

_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError)


def write_backup(store: Store, path: Path | None) -> Path:
    """Archive the study as it is at one moment, while other commands go on. Return the archive's path."""
    if path is None or path.is_dir():
        path = (path or store.root.parent) / f"{store.root.name}-{datetime.now():%Y%m%d-%H%M%S}.zip"
    if path.exists() and not _is_backup(path):
        raise StudyError(f"{path} exists and is not a backup. Give another name, ending in .zip.")
    while True:
        files_before = _stored_files(store.database)
        try:
            _archive(store, path)
            return path
        except StudyError:
            # A recording that was removed meanwhile is no damage.
            if files_before <= _stored_files(store.database):
                raise


def _is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return DATABASE_FILE in archive.namelist()
    except _ZIP_FAULTS:
        return path.stat().st_size == 0


def _stored_files(database: Database) -> set[str]:
    with database.reading() as db:
        return {path for files in db.exec(select(Recording.files)) for path in files}


def _archive(store: Store, path: Path) -> None:
    with staging(store.root, store.discard) as stage:
        snapshot = Database(stage.scratch() / DATABASE_FILE, read_only=True)
        store.database.copy_to(snapshot.path)
        with snapshot.reading() as db:
            if db.connection().exec_driver_sql("PRAGMA quick_check").scalar() != "ok":
                raise StudyError("The database is damaged, so no backup was made. Run `study check`.")
            if damaged := damaged_results(db):
                raise StudyError(f"No backup was made. {next(iter(damaged.values()))} {MEND}")
            recordings = {tuple(recording.files): recording for recording in db.exec(select(Recording))}
        for recording in recordings.values():
            if problem := damage(store.root, recording.files):
                raise StudyError(
                    f"No backup was made, because of {recording.name}: {problem}. Import the original "
                    "file again, or remove the recording with `study remove`."
                )
        originals = sorted({name for recording in recordings.values() for name in recording.files})
        with writing_to(path), stage.scratch_outside(path.parent) as folder:
            with _new_archive(folder / "archive") as archive:
                archive.write(snapshot.path, DATABASE_FILE)
                for name in (*_loose_files(store), *originals):
                    archive.write(store.root / name, name)
            put_in_place(folder / "archive", path)


def _new_archive(path: Path) -> zipfile.ZipFile:
    return zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False)


def _loose_files(store: Store) -> list[str]:
    """Return the settings file, and the questionnaire wording that it points to inside the study."""
    names = (name for key, name in store.config().flat().items() if ".wording" in key and name)
    wording = [(store.root / name).resolve() for name in names]
    inside = [path for path in dict.fromkeys(wording) if path.is_file() and path.is_relative_to(store.root)]
    return [CONFIG_FILE, *(path.relative_to(store.root).as_posix() for path in inside)]


def restore_backup(archive_path: Path, target: Path) -> Store:
    """Unpack an archive as a new study, which appears only once it has passed its check."""
    sweep(target)
    sweep(target.resolve().parent)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise StudyError(f"{target} is not empty, and a restore overwrites nothing. Name a new folder.")
    if archive_path.is_dir():
        raise StudyError(f"{archive_path} is a folder. Name an archive from `study backup` first.")
    if not archive_path.is_file():
        raise StudyError(f"There is no file {archive_path}. Check the path.")
    target = target.resolve()
    make_parent(target)
    # The study is put together where a rename can reach its place.
    within = target.exists() and (os.path.ismount(target) or not os.access(target.parent, os.W_OK))
    with scratch_in(target if within else target.parent) as scratch:
        folder = scratch / "study"
        (folder / RECORDINGS_FOLDER).mkdir(parents=True)
        try:
            with zipfile.ZipFile(archive_path) as archive:
                _unpack(archive, archive_path.name, folder)
        except _ZIP_FAULTS as error:
            raise StudyError(
                f"{archive_path} is damaged or is no backup ({error}). Try another copy."
            ) from None
        Database(folder / DATABASE_FILE).prefer_log()
        store = Store(folder)
        if problems := check_study(store, arrays=False).problems:
            raise StudyError(f"{archive_path} is not whole, so nothing was restored: {problems[0]}")
        store.drop_damaged_results()
        with store.writing() as db:
            audit.record(db, "restore backup")
        if target.exists():
            # It may be someone's working directory, so it stays. The database moves last.
            make_private(target)
            for entry in sorted(folder.iterdir(), key=lambda entry: entry.name == DATABASE_FILE):
                shutil.move(entry, target)
        else:
            folder.rename(target)
    flush_folder(target)
    flush_folder(target.parent)
    return Store(target)


def _unpack(archive: zipfile.ZipFile, name: str, folder: Path) -> None:
    members = [member for member in archive.infolist() if not member.is_dir()]
    if not {DATABASE_FILE, CONFIG_FILE} <= {member.filename for member in members}:
        raise StudyError(f"{name} was not made by `study backup`. If it is a zipped study folder, unzip it.")
    # zipfile never reads more than a member declares, so this bounds what is written.
    needed, free = sum(member.file_size for member in members), shutil.disk_usage(folder).free
    if needed > free:
        raise StudyError(
            f"{name} unpacks to {needed / 1e6:,.1f} MB, but {free / 1e6:,.1f} MB is free. Make room."
        )
    for member in members:
        parts = PurePosixPath(member.filename.replace("\\", "/")).parts
        path = folder.joinpath(*parts)
        if ".." in parts or not path.resolve().is_relative_to(folder.resolve()):
            raise StudyError(
                f"{name} holds '{member.filename}', which lies outside a study. It is no backup."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        with archive.open(member) as source, path.open("wb") as copy:
            shutil.copyfileobj(source, copy)
        flush_to_disk(path)
    for path in (folder, *folder.rglob("*")):
        make_private(path)
