"""Writing files so that a crash leaves the old one or the new one, and reading samples from disk."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from study.errors import StudyError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

PRIVATE_FILE = 0o600
PRIVATE_FOLDER = 0o700
PARTIAL_PREFIX = ".partial-"
SAMPLE_TYPE = "<f4"
SAMPLE_BYTES = 4
_DISK_BLOCK_BYTES = 4096


def flush_to_disk(path: Path) -> None:
    """Return once the file's bytes would survive a power cut."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def flush_folder(path: Path) -> None:
    """Do the same for the names in a folder, where the system can."""
    with suppress(OSError):
        handle = os.open(path, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _check_room(path: Path) -> None:
    """Some libraries pass over a full disk in silence. A file that can still grow was not cut short."""
    size = path.stat().st_size
    with path.open("ab") as file:
        file.write(bytes(_DISK_BLOCK_BYTES))
    os.truncate(path, size)


def make_parent(path: Path) -> None:
    """Create the folders that lead to `path`."""
    if blocker := next((each for each in path.parents if each.is_file()), None):
        raise StudyError(f"Could not write {path}, because {blocker} is a file. Give another path.")
    path.parent.mkdir(parents=True, exist_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, private to its owner, that replaces `path` if the block ends well."""
    if path.is_dir():
        raise StudyError(f"{path} is a folder. Give a file name.")
    temporary = None
    try:
        make_parent(path)
        handle, name = tempfile.mkstemp(prefix=PARTIAL_PREFIX, suffix=path.suffix, dir=path.parent)
        os.close(handle)
        temporary = Path(name)
        yield temporary
        temporary.chmod(PRIVATE_FILE)
        _check_room(temporary)
        flush_to_disk(temporary)
        temporary.replace(path)
    except OSError as error:
        raise StudyError(
            f"Could not write {path}: {error.strerror or error}. Check that the disk has room, that the "
            "folder is writable, and that no other program has the file open."
        ) from error
    finally:
        if temporary is not None:
            # SQLite leaves its log beside a database that it could not finish.
            for ending in ("", "-wal", "-shm"):
                temporary.with_name(temporary.name + ending).unlink(missing_ok=True)


class DiskSamples:
    """Slices of a raw little-endian float32 file. Unlike a memory map, it keeps nothing resident."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._length = path.stat().st_size // SAMPLE_BYTES

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: slice, /) -> "NDArray[np.float32]":
        import numpy as np

        start, stop, step = index.indices(self._length)
        count = max(stop - start, 0)
        return np.fromfile(self.path, dtype=SAMPLE_TYPE, count=count, offset=start * SAMPLE_BYTES)[::step]
