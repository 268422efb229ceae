"""Writes a shared folder, whole or not at all."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from analysis.wording import some
from study.entry.allocation.sentence import allocation_sentence
from study.entry.roster import Roster
from study.entry.withheld import withheld_covariates, withheld_measures
from study.errors import StudyError, StudyWarning
from study.exports.files import write_table
from study.files import make_parent
from study.pipeline.run import Progress
from study.queries.dataset import load_snapshot
from study.robustness.record import read_record
from study.sharing import texts
from study.sharing.anonymous import Anonymous, anonymise
from study.sharing.bids import write_bids
from study.sharing.columns import Columns
from study.sharing.rare import RareDetails, find_rare
from study.sharing.tables import shared_tables
from study.sharing.telling import Telling
from study.store import audit
from study.store.folder import Store
from study.store.scratch import scratch_in, sweep

_SCRIPT = "analysis.R"
_BIOMETRIC = "An ECG or a pulse wave can itself identify a person. Check that the consent covers sharing it."


@dataclass(frozen=True)
class Shared:
    """What was written. `notes` says what was left out or renamed. Neither it nor `rare` is in the folder."""

    path: Path
    people: int
    notes: tuple[str, ...]
    rare: tuple[RareDetails, ...]


def write_share(
    store: Store,
    path: Path,
    signals: bool,
    without: Sequence[str],
    progress: Callable[[Progress], None] | None,
) -> Shared:
    sweep(path)
    sweep(path.parent)
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise StudyError(f"{path} is in the way. Name a new or empty folder, so that nothing else is shared.")
    snapshot = load_snapshot(store, needs_signals=True, for_tests=True)
    if snapshot.dataset.values.empty:
        raise StudyError("There is nothing to share yet. Import recordings, forms or measures first.")
    with store.reading() as db:
        roster = Roster(db)
        telling, sessions = Telling(roster.people.values()), {row.id: row.name for row in roster.sessions}
        # With the seed, the groups would say something of the order of entry.
        allocation = allocation_sentence(roster, with_seed=False)
        privacy = snapshot.config.privacy
        withheld = withheld_covariates(db, privacy) | withheld_measures(db, privacy)
    columns = Columns(snapshot.dataset, telling, privacy.public, without)
    shared, record = anonymise(snapshot.dataset, columns, withheld, allocation), read_record(snapshot)
    dataset, manifest = shared.dataset, None
    written = {
        "plan.md": texts.shared_plan(shared, record.freeze, telling),
        "settings.toml": texts.settings_text(dataset),
        "versions.txt": texts.versions_text(dataset),
        _SCRIPT: files(__package__).joinpath(_SCRIPT).read_text(encoding="utf-8"),
    }
    said = [*columns.warnings, *_doubtful_names(shared, telling)]
    if record.out_of_date:
        said.append(f"The variants of {some(record.out_of_date)} are out of date. See `study robustness`.")
    with _building(path) as folder:
        if signals and snapshot.dataset.recorded:
            manifest = write_bids(folder, snapshot, shared, sessions, progress)
            said += [] if dataset.simulated else [_BIOMETRIC]
        elif signals:
            said.append("The study has no recordings, so only its tables are shared.")
        tables = shared_tables(shared, record, manifest)
        written["README.md"] = texts.readme(shared, [*tables, *written])
        for done, (name, table) in enumerate(tables.items(), 1):
            write_table(table, folder / name)
            if progress:
                progress(Progress(done, len(tables)))
        for name, text in written.items():
            (folder / name).write_text(text, encoding="utf-8")
    people = len(dataset.participants)
    with suppress(StudyError), store.writing() as db:  # A read-only study can be shared too.
        audit.record(db, "share", new={"participants": people, "signals": manifest is not None})
    for message in said:
        warnings.warn(message, StudyWarning, stacklevel=4)
    rare = find_rare(dataset.participants[list(shared.details[1:])])
    return Shared(path, people, tuple(columns.notes), tuple(rare))


def _doubtful_names(shared: Anonymous, telling: Telling) -> Iterator[str]:
    """`Chan meditation` may or may not be named after the participant Chan. Only the user can tell."""
    dataset, given = shared.dataset, {form.instrument for form in shared.dataset.forms}
    typed = [
        *(
            text
            for cell in dataset.layout.cells
            for text in (cell.group, cell.session, cell.label, cell.posture)
        ),
        *shared.details[2:],
        *(key for key, measure in dataset.measures.items() if not measure.method),
        *(dataset.instruments[key].name for key in given),
    ]
    if found := [f"'{text}'" for text in dict.fromkeys(typed) if telling.has_name_word(text)]:
        yield f"A word of a participant's name is in {some(found)}. If it means them, rename that first."


@contextmanager
def _building(path: Path) -> Iterator[Path]:
    """Yield a folder whose contents go to `path` once they are complete."""
    was_there = path.exists()
    try:
        make_parent(path)
        with scratch_in(path if was_there else path.parent) as scratch:
            folder = scratch / "shared"
            folder.mkdir()
            yield folder
            if was_there:
                for each in sorted(folder.iterdir()):
                    each.rename(path / each.name)
            else:
                folder.rename(path)
    except OSError as error:
        raise StudyError(
            f"Could not write {path}: {error.strerror or error}. Check that the disk has room, and that the "
            "folder is writable."
        ) from error
