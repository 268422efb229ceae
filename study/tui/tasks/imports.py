"""Bringing files in. Each field's key is the option of the command that does the same."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from rich.text import Text

from analysis.wording import some
from study.api import Study
from study.errors import StudyError
from study.importers.run import ImportSummary
from study.messages import import_counts
from study.readers.options import TableOptions
from study.tui.dialogs.fields import NAME_IT, NO_YES, Field, number
from study.tui.dialogs.files import typed_path
from study.tui.refusals import LABELS, explained
from study.tui.tasks.task import STOP, Job, Task
from study.tui.text import GOOD, WARN, plain

RATE = number("The rate", 0.001, 1e6)
_AS_FOUND = {"": "as the file shows"}
_DASS = "DASS"


def _option(key: str, hint: str, **more: Any) -> Field:
    return Field(key, LABELS[key], next(iter(more.get("options", [""]))), hint=hint, **more)


def _codes(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(each) for each in text.replace(",", " ").split())
    except ValueError:
        raise StudyError("Give numbers with spaces between, such as: -999 99") from None


RATE_FIELD = _option("rate", "Samples per second, for a file that does not say.", check=RATE)
ENCODING = _option("encoding", "If letters look wrong: utf-8, cp1252, big5, gbk…")
DECIMAL = _option("decimal", "", options={**_AS_FOUND, ".": "point", ",": "comma"})
_KINDS = {**_AS_FOUND, "intervals": "intervals", "beat-times": "beat times", "signal": "a signal"}
KIND = _option("kind", "What the numbers are.", options=_KINDS)
_DATES = {**_AS_FOUND, "dmy": "day first", "mdy": "month first"}
_CHANGES = (
    _option("create", "Add the participants, groups and sessions that the study lacks.", options=NO_YES),
    _option("update", "Replace stored values where the file differs.", options=NO_YES),
)
_READING = (_option("sheet", "The sheet of a workbook."), ENCODING, DECIMAL)
_TABLE = (
    *_CHANGES,
    *_READING,
    _option("date-order", "How to read 03/04/2026.", options=_DATES),
    _option("missing", "Numbers that stand for no value, such as -999.", check=_codes),
)
_FORMS = (
    _option("id", "The column of participants' codes, or none to number the rows."),
    _option("group", "The column of groups."),
    _option("items", "The first and the last item's column, such as Q1:Q42."),
    _option("coding", "The codes of the lowest and the highest answer, such as 1-4."),
    _option("covariate", "Further columns to keep, with commas between, or all."),
)
_RECORDINGS = (
    _option("ecg", "The channel's name or number, or none."),
    _option("pulse", "The channel of a pulse wave (PPG)."),
    _option("resp", "The channel's name or number, none, or from-ecg."),
    RATE_FIELD,
    KIND,
    _option("corrected", "Whether the beats were cleaned already.", options={**_AS_FOUND, **NO_YES}),
)


def _file(path: Path) -> Field:
    return Field("file", "Folder" if path.is_dir() else "File", str(path), NAME_IT, browse=True)


def _importing(
    title: str, call: Callable[[Job], Callable[..., ImportSummary]], fields: Sequence[Field], *options: Field
) -> Task:
    def run(job: Job) -> Text:
        said: dict[str, Any] = {key: text.strip() or None for key, text in job.values.items()}
        missing = _codes(said.get("missing") or "")
        table = TableOptions(
            said["encoding"], said["decimal"], said.get("date-order"), said["sheet"], missing
        )
        flags = {"create": job.yes("create"), "update": job.yes("update"), "dry_run": job.dry_run}
        return _summary(call(job)(typed_path(job["file"]), options=table, progress=job.tell_or_stop, **flags))

    return Task(title, run, fields, options, verb="Preview", previews=True, stop=STOP)


def _summary(summary: ImportSummary) -> Text:
    """The counts come first. How the file was read is said once, in the preview."""
    lines = [plain(each, f"bold {GOOD}") for each in import_counts(summary)]
    if summary.dry_run:
        lines += [plain(f"Warning: {explained(each)}", WARN) for each in summary.warnings]
        lines += [plain(explained(each)) for each in summary.notes]
    return Text("\n").join(lines)


def participants(study: Study, path: Path) -> Task:
    return _importing("Import participants", lambda _: study.import_participants, [_file(path)], *_TABLE)


def measures(study: Study, path: Path) -> Task:
    return _importing("Import measures", lambda _: study.import_measures, [_file(path)], *_TABLE)


def forms(study: Study, path: Path) -> Task:
    def call(job: Job) -> Callable[..., ImportSummary]:
        return partial(
            study.import_forms,
            instrument=job["instrument"],
            id_column=job["id"] or None,
            group_column=job["group"] or None,
            session=job["session"] or None,
            items=job["items"] or None,
            coding=job["coding"] or None,
            covariates=job.names("covariate"),
        )

    known = study.questionnaires.all()
    names = {each.key: each.name for each in known if each.stored and not each.name.startswith(_DASS)}
    names |= {_DASS: "DASS-42 or DASS-21"}
    names |= {each.key: each.name for each in known if not each.name.startswith(_DASS)}
    sessions = some(study.schedule.layout().sessions, 4)
    fields = [
        _option("instrument", "Choose with ← and →. To add your own, press q in the menu.", options=names),
        _option("session", f"That of all the forms: {sessions}. Blank if the file says, or for none."),
        _file(path),
    ]
    return _importing("Import forms", call, fields, *_FORMS, *_TABLE)


def recordings(study: Study, path: Path) -> Task:
    def call(job: Job) -> Callable[..., ImportSummary]:
        return partial(
            study.import_recordings,
            pattern=job["pattern"].strip("'\"") or None,
            rate=RATE(job["rate"]),
            corrected=job.yes("corrected") if job["corrected"] else None,
            ecg=job["ecg"],
            pulse=job["pulse"],
            resp=job["resp"],
            kind=job["kind"],
        )

    files = sorted(each for each in path.glob("[!.]*") if each.is_file())
    example = f"The files are named like {files[len(files) // 2].name}. " if files else ""
    hint = example + "Write {participant}, {session}, {group} or {condition} for those parts, and * for any."
    pattern = _option("pattern", hint, placeholder="such as {participant}_{session}.edf")
    fields, rare = ([pattern, _file(path)], []) if path.is_dir() else ([_file(path)], [pattern])
    return _importing("Import recordings", call, fields, *rare, *_CHANGES, *_RECORDINGS, *_READING)
