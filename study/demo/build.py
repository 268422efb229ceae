"""A simulated study, built through the same imports as a real one."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from sqlmodel import select

from analysis.simulation.cohorts import SIMULATED_DESIGNS, simulate_cohort
from study.api import Study
from study.demo import files, wearables
from study.demo.files import DASS_FILE, DEVICE, MANIFEST_FILE, PARTICIPANTS_FILE
from study.designs import DESIGNS
from study.errors import StudyError, suggest
from study.files import replacing
from study.store.folder import CONFIG_FILE, DATABASE_FILE, Store, stored_paths
from study.store.model import Info, Participant, Recording
from study.store.vault import RECORDINGS_FOLDER

DEFAULT_SEED = 1
INPUTS_FOLDER = "simulated-inputs"
REPORT_FILE = "report.pdf"
_LEDGER_FILE = f"{INPUTS_FOLDER}/.demo.json"


@dataclass(frozen=True)
class _Ledger:
    """What a demo made. It is written first, so that even an interrupted demo can be replaced."""

    files: list[str]
    participants: list[str]


def build_demo(directory: Path, design: str = "rest-meditation", seed: int = DEFAULT_SEED) -> Study:
    """Simulate a study of the design and import it, ready for `analyze`.

    An earlier demo in the folder is replaced. Anything else that is in the way is refused, and left alone.
    """
    if design not in SIMULATED_DESIGNS:
        raise StudyError(f"There is no demo of the design '{design}'. {suggest(design, SIMULATED_DESIGNS)}")
    files.check_request(directory, seed)
    cohort = simulate_cohort(design, DESIGNS[design].layout, seed)
    lab = wearables if design == "wearable" else files
    names = [PARTICIPANTS_FILE, *lab.file_names(cohort)]
    _make_room(directory, _Ledger(names, [person.participant for person in cohort.people]))

    study = Study.create(directory, design=design, title=f"Simulated {design} study", simulated=True)
    inputs = directory / INPUTS_FOLDER
    files.write_csv(inputs / PARTICIPANTS_FILE, [{**asdict(person), "notes": ""} for person in cohort.people])
    lab.write_files(inputs, cohort, seed)
    study.import_participants(inputs / PARTICIPANTS_FILE)
    if cohort.visits:
        study.import_recordings(inputs / MANIFEST_FILE)
    else:
        study.import_dass(inputs / DASS_FILE, id_column="participant")
    return study


def _make_room(directory: Path, ledger: _Ledger) -> None:
    earlier = _read_ledger(directory)
    own = set(earlier.files) if earlier else set()
    needed = [f"{INPUTS_FOLDER}/{name}" for name in ledger.files if name not in own]
    if earlier is None:
        if (directory / DATABASE_FILE).exists():
            raise _refusal(directory, "a study that is not a demo")
        needed += [CONFIG_FILE, RECORDINGS_FOLDER, REPORT_FILE]
    for name in needed:
        if (directory / name).exists():
            raise _refusal(directory, f"{name}, which the demo would take over")
    if earlier:
        _remove_demo(directory, earlier)
    with replacing(directory / _LEDGER_FILE) as temporary:
        temporary.write_text(json.dumps(asdict(ledger)), encoding="utf-8")


def _read_ledger(directory: Path) -> _Ledger | None:
    try:
        listed = json.loads((directory / _LEDGER_FILE).read_text(encoding="utf-8"))
        return _Ledger([Path(name).name for name in listed["files"]], list(listed["participants"]))
    except (OSError, ValueError, TypeError, KeyError):
        return None


def _remove_demo(directory: Path, ledger: _Ledger) -> None:
    """Delete the demo's files one by one, so that any others in its folders stay."""
    stored = _stored_files(directory, ledger) if (directory / DATABASE_FILE).exists() else []
    database = [f"{DATABASE_FILE}{suffix}" for suffix in ("", "-wal", "-shm")]
    inputs = [f"{INPUTS_FOLDER}/{name}" for name in ledger.files]
    for name in (*stored, REPORT_FILE, *database, CONFIG_FILE, *inputs):
        try:
            (directory / name).unlink(missing_ok=True)
        except OSError as error:
            raise StudyError(
                f"Could not replace {directory / name}: {error.strerror}. Close any program that has it open."
            ) from error


def _stored_files(directory: Path, ledger: _Ledger) -> list[str]:
    """Return the study's stored recordings, once it is sure that the demo made all that the study holds."""
    with Store(directory).reading() as db:
        if not db.exec(select(Info)).one().simulated:
            raise _refusal(directory, "a study that is not a demo")
        if added := sorted(set(db.exec(select(Participant.code))) - set(ledger.participants)):
            raise _refusal(directory, f"a demo to which participant '{added[0]}' was added")
        recordings = db.exec(select(Recording)).all()
        for recording in recordings:
            if recording.device != DEVICE or recording.name not in ledger.files:
                raise _refusal(directory, f"a demo to which the recording '{recording.name}' was added")
        vault = (directory / RECORDINGS_FOLDER).resolve()
        paths = [path for recording in recordings for path in stored_paths(recording)]
        return [path for path in paths if (directory / path).resolve().is_relative_to(vault)]


def _refusal(directory: Path, what: str) -> StudyError:
    return StudyError(f"{directory} holds {what}. Nothing was changed. Name another folder for the demo.")
