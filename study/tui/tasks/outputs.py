"""What a study gives: files for others, and its own upkeep."""

from pathlib import Path
from textwrap import shorten

from rich.text import Text

from reports.document.text import counted
from study.api import Study
from study.errors import StudyError
from study.exports.catalog import EXPORTS
from study.messages import BACKUP_IS_PRIVATE, check_verdict, shared_lines
from study.tui.dialogs.fields import NAME_IT, NO_YES, Field, named
from study.tui.dialogs.files import typed_path
from study.tui.refusals import LABELS
from study.tui.tasks.task import STOP, Job, Task
from study.tui.text import plain

_TABLES = {
    "participants": "groups and details",
    "measures": "every value of every session",
    "scores": "the questionnaires' scales",
    "answers": "the questionnaires' items",
    "stats": "every test",
    "windows": "values within sessions",
    "claims": "the verdicts",
    "beats": "every heartbeat",
    "epochs": "synchronized stretches",
    "excluded": "spans left out, and why",
}
"""What a table holds, where its name does not say."""
_LATEST, _LONGEST_VALUE = 200, 200
_REPORT = "report.pdf"


def output_file(name: str, hint: str) -> Field:
    return Field("file", "File", name, NAME_IT, f"{hint} A plain name goes in the study's folder.")


def written(study: Study, job: Job) -> Path:
    return study.path / typed_path(job["file"])


def report(study: Study) -> Task:
    def chosen(job: Job, key: str) -> Path | None:
        return study.path / typed_path(job[key]) if job[key] else None

    def run(job: Job) -> str:
        code, figures, full = job["participant"] or None, chosen(job, "figures"), job["length"] == "full"
        path, tell = chosen(job, "file"), job.tell_or_stop
        return job.wrote(study.report(path, participant=code, figures=figures, full=full, progress=tell))

    def replaced(job: Job) -> Path | None:
        return None if job["file"] == _REPORT else chosen(job, "file")

    where = "A .pdf file, or .docx for Word. A plain name goes in the study's folder."
    lengths = "The full report has every section that the data can fill, and every test."
    fields = [
        Field("file", "File", hint=where, placeholder=_REPORT),
        Field("length", "Length", "short", hint=lengths, options=named(["short", "full"])),
        Field("participant", "One participant", hint="A code, for that person's own report. Blank for all."),
        Field("figures", "Figures folder", hint="If given, each figure is also saved there as a file."),
    ]
    return Task("Write the report", run, fields, verb="Write", writes=replaced, stop=STOP)


def export(study: Study) -> Task:
    def target(job: Job) -> Path:
        path = study.path / typed_path(job["file"] or job["table"])
        return path if path.suffix.lower() in kinds else path.with_name(path.name + job["kind"])

    def run(job: Job) -> str:
        frame = study.export(job["table"], target(job), wide=job.yes("wide"))
        return f"{job.wrote(target(job))}, with {counted(len(frame), 'row')}."

    tables = {name: f"{name}: {_TABLES[name]}" if name in _TABLES else name for name in EXPORTS}
    kinds = {".xlsx": "Excel (.xlsx)", ".sav": "SPSS (.sav)", ".csv": "CSV (.csv)"}
    wide = "A row per participant and a column per measure and session, as SPSS's repeated measures need."
    fields = [
        Field("table", "Table", "measures", options=tables),
        Field("kind", "For", ".xlsx", options=kinds),
        Field("wide", LABELS["wide"], "no", hint=wide, options=NO_YES),
        Field("file", "File", hint="Blank for the table's name. A plain name goes in the study's folder."),
    ]
    return Task("Export a table", run, fields, verb="Write", writes=target)


def share(study: Study) -> Task:
    def run(job: Job) -> str:
        folder = study.path.parent / typed_path(job["folder"])
        shared = study.share(
            folder, signals=job.yes("signals"), without=job.names("without"), progress=job.tell_or_stop
        )
        job.made = shared.path
        how = f", with it in “{LABELS['without']}”."
        return "\n".join(shared_lines(shared, study.setting("plan"), lambda _: how))

    where = "A new or empty one. A plain name goes beside the study's folder."
    fields = [
        Field("folder", "Folder", f"{study.path.name}-shared", NAME_IT, where),
        Field("signals", "With the recordings", "no", hint="They are written in BIDS.", options=NO_YES),
        Field("without", LABELS["without"], hint="Details or imported measures, with commas between."),
    ]
    intro = "Writes the data for a journal or a repository, under new codes."
    return Task("Share", run, fields, intro=intro, verb="Write", stop=STOP)


def check(study: Study) -> Task:
    def run(_: Job) -> str:
        result = study.check()
        return "\n".join([check_verdict(result), *result.notes])

    return Task("Check", run)


def backup(study: Study) -> Task:
    def chosen(job: Job) -> Path:
        return study.path.parent / typed_path(job["file"])

    def run(job: Job) -> str:
        target = chosen(job)
        if not target.is_dir() and target.suffix.lower() != ".zip":
            raise StudyError(
                f"There is no folder {target}. Name one that exists, or a file that ends in .zip."
            )
        return f"Wrote {study.backup(target)}\n{BACKUP_IS_PRIVATE}"

    hint = "A folder, for an archive named by today's date; or a .zip file."
    field = Field("file", "Into", str(study.path.parent), NAME_IT, hint, browse=True)
    return Task("Back up", run, [field], verb="Write", writes=chosen)


def log(study: Study) -> Task:
    def run(job: Job) -> Text:
        lines = []
        for entry in reversed(study.log(job["participant"] or None, last=_LATEST)):
            old, new = (
                shorten(each or "", _LONGEST_VALUE, placeholder="…") for each in (entry.old, entry.new)
            )
            lines.append(f"{entry.at}  {entry.who}  {entry.action}  {entry.subject or ''}")
            lines += [f"    {old} → {new or 'none'}" if old else f"    {new}"] * bool(old or new)
        return plain("\n".join(lines) or "There are no entries.")

    field = Field("participant", "Participant", hint="A code. Blank for the whole study.")
    return Task(
        "Audit trail", run, [field], intro=f"The latest {_LATEST} entries, newest first.", verb="Show"
    )
