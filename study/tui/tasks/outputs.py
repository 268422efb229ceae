"""What a study gives: further results, files for others, and its own upkeep."""

from functools import partial
from pathlib import Path
from textwrap import shorten

from rich.console import Group, RenderableType

from reports.document.text import counted
from study.api import Study
from study.errors import StudyError
from study.exports.catalog import EXPORTS
from study.messages import BACKUP_IS_PRIVATE, check_verdict, shared_lines
from study.tui.dialogs.fields import NO_YES, Field, named, number, required
from study.tui.dialogs.files import typed_path
from study.tui.refusals import LABELS
from study.tui.tasks.task import Job, Task

_TABLES = {
    "participants": "groups and details",
    "measures": "every value of every session",
    "scores": "the questionnaires' scales",
    "answers": "the questionnaires' items",
    "stats": "every test",
    "windows": "values within sessions",
    "excluded": "spans left out, and why",
}
"""What a table holds, where its name does not say."""
_LATEST, _LONGEST_VALUE = 200, 200
_REPORT = "report.pdf"
_DIFFERENCE = number("The difference", 0, 1e12)
_PEOPLE = number("The number of people", 2, 1e6)


def output_file(name: str, hint: str) -> Field:
    return Field(
        "file", "File", name, required("Name it."), f"{hint} A plain name goes in the study's folder."
    )


def written(study: Study, job: Job) -> Path:
    return study.path / typed_path(job["file"])


def robustness(study: Study) -> Task:
    def run(job: Job) -> RenderableType:
        found = study.robustness(*job.names("measures"), progress=job.tell, cancel=job.stopped.is_set)
        return Group("Stopped. Starting again goes on from here.", found) if job.stopped.is_set() else found

    field = Field("measures", "Measures", hint="Such as: rmssd, hf. Blank for the plan's primary outcomes.")
    intro = "Repeats the claims under other defensible choices. It can take minutes, and can be stopped."
    return Task("Robustness", run, [field], intro=intro, verb="Start", stoppable=True)


def correlate(study: Study) -> Task:
    hint = "A measure or a numeric detail, such as rmssd, stress or age."
    fields = [
        Field(key, label, "", required("Name it."), hint) for key, label in (("x", "Of"), ("y", "With"))
    ]
    return Task("Correlation", lambda job: study.correlate(job["x"], job["y"]), fields, verb="Show")


def power(study: Study) -> Task:
    def run(job: Job) -> str:
        n = _PEOPLE(job["n"])
        difference = _DIFFERENCE(job["difference"])
        return study.power(job["measure"], difference=difference, n=round(n) if n else None).sentence

    fields = [
        Field("measure", "Measure", "", required("Name it."), "Such as rmssd."),
        Field(
            "difference", LABELS["difference"], "", _DIFFERENCE, "The one to detect, in the measure's unit."
        ),
        Field("n", "People per group", "", _PEOPLE, "Gives their power. Blank gives the number for 80%."),
    ]
    return Task("Sample size", run, fields, intro="This study is taken as the pilot.", verb="Show")


def randomize(study: Study) -> Task:
    def run(job: Job) -> str:
        done = study.randomize(strata=job.names("strata") or None)
        lines = ["  ".join(filter(None, [each.code, each.group, each.order])) for each in done.allocated]
        return "\n".join([*(lines or ["Nobody waits for a group or an order."]), "", done.sentence or ""])

    field = Field(
        "strata", LABELS["strata"], hint="Details such as: sex, site. Blank keeps those of the last draw."
    )
    intro = "Draws a group, and in a crossover an order, for everyone who waits for one. A draw is for good."
    return Task("Allocate by lot", run, [field], intro=intro, verb="Draw")


def cue(study: Study) -> Task:
    def run(job: Job) -> str:
        return (
            f"Wrote {study.cue(written(study, job), job['group']).path}\nThe high tone is for breathing in."
        )

    layout = study.schedule.layout()
    paced = [cell.group for cell in layout.cells if cell.paced_breathing_rate] or layout.groups
    fields = [Field("group", "Group", paced[0], options=named(paced)), output_file("cue.wav", "A .wav file.")]
    return Task("Breathing cue", run, fields, verb="Write", writes=partial(written, study))


def report(study: Study) -> Task:
    def chosen(job: Job, key: str) -> Path | None:
        return study.path / typed_path(job[key]) if job[key] else None

    def run(job: Job) -> str:
        code, figures, full = job["participant"] or None, chosen(job, "figures"), job["length"] == "full"
        return f"Wrote {study.report(chosen(job, 'file'), participant=code, figures=figures, full=full)}"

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
    return Task("Write the report", run, fields, verb="Write", writes=replaced)


def export(study: Study) -> Task:
    def target(job: Job) -> Path:
        path = study.path / typed_path(job["file"] or job["table"])
        return path if path.suffix.lower() in kinds else path.with_name(path.name + job["kind"])

    def run(job: Job) -> str:
        frame = study.export(job["table"], target(job), wide=job.yes("wide"))
        return f"Wrote {counted(len(frame), 'row')} to {target(job)}"

    tables = {name: f"{name}: {_TABLES[name]}" if name in _TABLES else name for name in EXPORTS}
    kinds = {".xlsx": "Excel (.xlsx)", ".sav": "SPSS (.sav)", ".csv": "CSV (.csv)"}
    wide = "A row per participant and a column per measure and session, as SPSS's repeated measures need."
    fields = [
        Field("table", "Table", "measures", hint="← and → choose.", options=tables),
        Field("kind", "For", ".xlsx", options=kinds),
        Field("wide", LABELS["wide"], "no", hint=wide, options=NO_YES),
        Field("file", "File", hint="Blank for the table's name. A plain name goes in the study's folder."),
    ]
    return Task("Export a table", run, fields, verb="Write", writes=target)


def share(study: Study) -> Task:
    def run(job: Job) -> str:
        folder = study.path.parent / typed_path(job["folder"])
        shared = study.share(
            folder, signals=job.yes("signals"), without=job.names("without"), progress=job.tell
        )
        how = f", with it in “{LABELS['without']}”."
        return "\n".join(shared_lines(shared, study.setting("plan"), lambda _: how))

    where = "A new or empty one. A plain name goes beside the study's folder."
    fields = [
        Field("folder", "Folder", f"{study.path.name}-shared", required("Name it."), where),
        Field("signals", "With the recordings", "no", hint="They are written in BIDS.", options=NO_YES),
        Field("without", LABELS["without"], hint="Details or imported measures, with commas between."),
    ]
    intro = "Writes the data for a journal or a repository, under new codes."
    return Task("Share", run, fields, intro=intro, verb="Write")


def check(study: Study) -> Task:
    def run(_: Job) -> str:
        result = study.check()
        return "\n".join([check_verdict(result), *result.notes])

    return Task("Check", run)


def backup(study: Study) -> Task:
    def run(job: Job) -> str:
        target = study.path.parent / typed_path(job["file"])
        if not target.is_dir() and target.suffix.lower() != ".zip":
            raise StudyError(
                f"There is no folder {target}. Name one that exists, or a file that ends in .zip."
            )
        return f"Wrote {study.backup(target)}\n{BACKUP_IS_PRIVATE}"

    hint = "A folder, for an archive named by today's date; or a .zip file."
    field = Field("file", "Into", str(study.path.parent), required("Name it."), hint, browse=True)
    return Task(
        "Back up", run, [field], verb="Write", writes=lambda job: study.path.parent / typed_path(job["file"])
    )


def log(study: Study) -> Task:
    def run(job: Job) -> str:
        lines = []
        for entry in reversed(study.log(job["participant"] or None, last=_LATEST)):
            old, new = (
                shorten(each or "", _LONGEST_VALUE, placeholder="…") for each in (entry.old, entry.new)
            )
            lines.append(f"{entry.at}  {entry.who}  {entry.action}  {entry.subject or ''}")
            lines += [f"    {old} → {new or 'none'}" if old else f"    {new}"] * bool(old or new)
        return "\n".join(lines) or "There are no entries."

    field = Field("participant", "Participant", hint="A code. Blank for the whole study.")
    return Task(
        "Audit trail", run, [field], intro=f"The latest {_LATEST} entries, newest first.", verb="Show"
    )
