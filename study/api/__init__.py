"""`Study`, the one object behind the command line, the TUI and scripts.

Each method imports what it needs, so that opening a study loads no scientific library.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from study import config
from study.api.imports import Imports
from study.api.results import Results
from study.arguments import FilePath, as_path, checked
from study.designs import CUSTOM, find_design
from study.entry.forms import Forms
from study.entry.freeze import note_hand_edits
from study.entry.participants import Participants
from study.entry.questionnaires import Questionnaires
from study.entry.recordings.editor import Recordings
from study.entry.roster import Roster
from study.entry.schedule import Schedule
from study.entry.withheld import masked_log
from study.errors import StudyError
from study.pipeline import run
from study.pipeline.run import AnalysisSummary, Progress
from study.queries.named import resolve_names, warn_of_unknown_names
from study.queries.status import Status, read_status
from study.store import audit
from study.store.folder import Store, find_root
from study.store.integrity import CheckResult, check_study

if TYPE_CHECKING:
    from study.cue import Cue
    from study.entry.allocation.randomize import DrawOffer, Randomized
    from study.queries.review import Review


@checked
class Study(Imports, Results):
    """A study folder. Get one from `Study.create` or `Study.open`.

    Any refusal is a `StudyError`, and leaves the study as it was. Every import takes `create` (add unknown
    names), `update` (replace values that differ), `dry_run`, and `options` for a file that is ambiguous.
    If `progress` raises, an import, a report or a share stops, and leaves nothing behind.
    """

    def __init__(self, store: Store) -> None:
        if not isinstance(store, Store):
            raise StudyError(f"Use Study.open({store!r}) or Study.create({store!r}).")
        self._store = store
        self.participants = Participants(store)
        self.schedule = Schedule(store)
        self.questionnaires = Questionnaires(store)
        self.forms = Forms(store)
        self.recordings = Recordings(store)

    def __repr__(self) -> str:
        return f"Study.open({str(self.path)!r})"

    @classmethod
    def create(
        cls, path: FilePath, design: str = CUSTOM, *, title: str | None = None, simulated: bool = False
    ) -> Self:
        """Make a new study. The reports of a `simulated` one say so on every page."""
        return cls(Store.create(as_path(path), find_design(design), title, simulated))

    @classmethod
    def open(cls, path: FilePath | None = None) -> Self:
        """Open a study, by default the nearest from the current folder upward. An older one is migrated."""
        return cls(Store(find_root(Path.cwd()) if path is None else as_path(path)))

    @classmethod
    def restore(cls, archive: FilePath, path: FilePath) -> Self:
        """Bring a backup back, into a folder that is new or empty."""
        from study.store.backup import restore_backup

        return cls(restore_backup(as_path(archive), as_path(path)))

    @property
    def path(self) -> Path:
        return self._store.root

    def setting(self, key: str | None = None) -> Any:
        """Return a setting such as `hrv.window_s`. A section, or no key, gives a dict by dotted key."""
        current = self._store.config()
        return current.flat() if key is None else config.value_of(current, key)

    def configure(self, key: str, value: object) -> None:
        """Change one setting in `study.toml`. A name that the study does not have is a warning."""
        note_hand_edits(self._store)
        self._store.set_config(key, value)
        warn_of_unknown_names(self._store, key)

    def randomize(
        self, *codes: str, strata: Sequence[str] | None = None, seed: int | None = None
    ) -> "Randomized":
        """Draw a group, and an order of conditions, for these people or for all who wait for one.

        With no `strata` or `seed`, the last ones go on. A first call with no seed draws a secret one.
        """
        from study.entry.allocation.randomize import randomize

        return randomize(self._store, codes, strata, seed)

    def _draw_offer(self, code: str = "") -> "DrawOffer":
        """For the TUI: what `randomize` would draw for someone, and within which strata."""
        from study.entry.allocation.randomize import read_offer

        return read_offer(self._store, code)

    def reveal_seed(self) -> "Randomized":
        """Put the secret seed of the allocation in the audit trail and in Methods."""
        from study.entry.allocation.randomize import reveal_seed

        return reveal_seed(self._store)

    def review(self, recording_id: int) -> "Review":
        """Open a recording's signals, beats and breaths, to check them by eye."""
        from study.queries.review import open_review

        return open_review(self._store, recording_id)

    def status(self) -> Status:
        """Return what is entered, missing, flagged or out of date."""
        return read_status(self._store)

    def analyze(
        self,
        *,
        jobs: int | None = None,
        force: bool = False,
        scheduler: str | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> AnalysisSummary:
        """Analyse what is new or has changed. A bad recording is listed in `failed`, and stops nothing.

        `cancel` is asked a few times a second. Once it returns True the run ends, keeping what is finished.
        """
        note_hand_edits(self._store)
        return run.analyze(
            self._store, jobs=jobs, force=force, scheduler=scheduler, progress=progress, cancel=cancel
        )

    def cue(self, path: FilePath, group: str | None = None) -> "Cue":
        """Write the paced-breathing schedule as a WAV file."""
        from study.cue import write_cue

        return write_cue(self.schedule.layout(), as_path(path), group)

    def log(self, participant: str | None = None, *, last: int | None = None) -> list[audit.LogEntry]:
        """Return the audit trail, oldest first."""
        if last is not None and last < 1:
            raise StudyError("The number of entries must be 1 or more.")
        with self._store.reading() as db:
            person = None if participant is None else Roster(db).participant(participant)
            return masked_log(db, self._store.config().privacy, audit.read_log(db, person, last))

    def check(self) -> CheckResult:
        """Verify the database, the settings and each recording's hash."""
        result = check_study(self._store)
        if result.problems:
            return result
        with self._store.reading() as db:
            return replace(result, notes=(*result.notes, *resolve_names(db, self._store.config()).remarks()))

    def backup(self, path: FilePath | None = None) -> Path:
        """Write one consistent archive, by default beside the study folder, and return its path."""
        from study.store.backup import write_backup

        return write_backup(self._store, None if path is None else as_path(path))
