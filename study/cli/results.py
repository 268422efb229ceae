"""Commands that compute and give results: `status`, `analyze`, `stats`, `export` and `report`."""

import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analysis.measures import MEASURES
from reports.document.text import counted
from study.cli.output import console, data_output, open_study, print_table, progress_bar, say, warn
from study.errors import StudyError
from study.exports.catalog import EXPORTS
from study.messages import analysis_headline

if TYPE_CHECKING:
    from study.api import Study
    from study.pipeline.run import AnalysisSummary
    from study.queries.status import Status

commands = typer.Typer()
_LISTED_AT_MOST, _NAMED_AT_MOST = 20, 3
_OUT_OF_DATE = ": out of date: "
Jobs = Annotated[int | None, typer.Option("--jobs", "-j", help="Processes to use. By default, every core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


@commands.command(epilog="Example: study status --all")
def status(
    context: typer.Context,
    everything: Annotated[
        bool, typer.Option("--all", help="List all that needs a look, however long.")
    ] = False,
) -> None:
    """Show what is entered, missing, flagged or out of date."""
    state = open_study(context).status()
    excluded = sum(bool(person.excluded) for person in state.participants)
    print(f"{state.title} ({state.design}{', simulated' * state.simulated})")
    print(counted(len(state.participants), "participant") + f", {excluded} excluded" * bool(excluded))
    rows = _cell_rows(state)
    heads = ["Group", "Session", "People", "Recordings", "Forms"]
    heads += ["With imported measures"] * any(row[-1] for row in rows)
    print_table(heads, (row[: len(heads)] for row in rows))
    lines = state.remarks() if everything else _gathered(state.remarks())
    if not everything and len(lines) > _LISTED_AT_MOST:
        lines[_LISTED_AT_MOST:] = [f"… and {len(lines) - _LISTED_AT_MOST} more; --all lists them"]
    print("".join(f"{line}\n" for line in lines), end="")
    recordings = state.recording_counts()
    waiting = [f"{recordings[key]} {key}" for key in ("not analysed", "out of date") if recordings[key]]
    if waiting:
        print(f"Recorded sessions: {', '.join(waiting)}. Run `study analyze`.")
    elif recordings:
        print("The results are up to date.")
    if recordings["flagged"]:
        print("A flagged session still counts. To see its beats, run `study tui` and press r.")


def _gathered(lines: list[str]) -> list[str]:
    """One changed setting outdates every session. A line for each would hide the other remarks."""
    reasons = [line.partition(_OUT_OF_DATE)[2] for line in lines]
    shared = {why: count for why, count in Counter(reasons).items() if why and count > _NAMED_AT_MOST}
    return [
        *(f"{count} sessions{_OUT_OF_DATE}{why}" for why, count in shared.items()),
        *(line for line, why in zip(lines, reasons, strict=True) if why not in shared),
    ]


def _cell_rows(state: "Status") -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for group in state.layout.groups:
        people = [person for person in state.participants if person.group == group and not person.excluded]
        for session in ("", *(cell.session for cell in state.layout.cells_of(group))):
            found = [person.sessions[session] for person in people if session in person.sessions]
            if session or found:
                recordings = Counter(each.recording for each in found if each.recording)
                rows.append(
                    (
                        group,
                        session or "(no session)",
                        len(people),
                        ", ".join(f"{count} {key}" for key, count in recordings.items()) or 0,
                        sum(len(each.forms) for each in found),
                        sum(each.outside_values for each in found),
                    )
                )
    return rows


def _print_why_again(summary: "AnalysisSummary") -> None:
    from study.pipeline.plan import NOT_ANALYSED

    by_reason: dict[tuple[str, ...], list[str]] = {}
    for label, reasons in summary.analysed.items():
        if reasons != (NOT_ANALYSED,):
            by_reason.setdefault(reasons, []).append(label)
    for reasons, labels in by_reason.items():
        which = ", ".join(labels) if len(labels) <= _NAMED_AT_MOST else counted(len(labels), "recording")
        why = "; ".join("a part was new" if each == NOT_ANALYSED else each for each in reasons)
        print(f"{which}: analysed again ({why})")


def run_analysis(
    study: "Study", jobs: int | None = None, force: bool = False, scheduler: str | None = None
) -> None:
    """Analyse with a progress bar, say what ran and why, and end by naming each failure."""
    with progress_bar("Analysing") as progress:
        summary = study.analyze(jobs=jobs, force=force, scheduler=scheduler, progress=progress)
    _print_why_again(summary)
    print(analysis_headline(summary))
    for label, problem in summary.warnings.items():
        warn(f"{label}: {problem}")
    if summary.failed:
        causes = "".join(f"\n  {label}: {cause}" for label, cause in summary.failed.items())
        raise StudyError(
            f"{counted(len(summary.failed), 'recording')} failed:{causes}\nAll other results are "
            "stored. Check the channels with `study inspect`, or set these aside with `study remove` or "
            "`study exclude`."
        )


@commands.command(epilog="Example: study analyze --jobs 4")
def analyze(
    context: typer.Context,
    jobs: Jobs = None,
    force: Annotated[bool, typer.Option("--force", help="Redo what is up to date too.")] = False,
    scheduler: Scheduler = None,
) -> None:
    """Analyse the recordings that are new or have changed."""
    run_analysis(open_study(context), jobs, force, scheduler)


@commands.command(epilog="Example: study stats rmssd hf")
def stats(
    context: typer.Context,
    measures: Annotated[
        list[str] | None,
        typer.Argument(help="By default, every outcome.", autocompletion=lambda: list(MEASURES)),
    ] = None,
    correlate: Annotated[
        tuple[str, str] | None, typer.Option(metavar="X Y", help="Correlate two measures or covariates.")
    ] = None,
    all_tests: Annotated[bool, typer.Option("--all", help="List every test in full.")] = False,
) -> None:
    """Print the claims, and then the statistics."""
    study = open_study(context)
    if measures or not correlate:
        console().print(study.stats(*measures or (), all_tests=all_tests))
        if sys.stdout.isatty():
            say("Scroll up to the claims, which come first. Conclude from those.")
    if correlate:
        console().print(study.correlate(*correlate))


@commands.command(epilog="Example: study export measures --wide -o measures.sav")
def export(
    context: typer.Context,
    table: Annotated[
        str, typer.Argument(help=f"One of: {', '.join(EXPORTS)}.", autocompletion=lambda: list(EXPORTS))
    ],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="A .csv, .xlsx or .sav file. By default, CSV on stdout."),
    ] = None,
    wide: Annotated[
        bool, typer.Option("--wide", help="A row per participant, a column per measure and session.")
    ] = False,
) -> None:
    """Export a table, unrounded."""
    output = None if output == Path("-") else output
    frame = open_study(context).export(table, output, wide=wide)
    if output is None:
        from study.exports.files import write_csv

        write_csv(frame, data_output())
    else:
        say(f"Wrote {counted(len(frame), 'row')} to {output}.")


@commands.command(epilog="Example: study report -o tables.docx --figures figures")
def report(
    context: typer.Context,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="A .pdf or .docx file. By default, report.pdf in the study."),
    ] = None,
    participant: Annotated[
        str | None, typer.Option(metavar="CODE", help="One person's full set of figures.")
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also save each figure as a file.")
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Every section that the data can fill, and every test.")
    ] = False,
) -> None:
    """Write the report."""
    written = open_study(context).report(output, participant=participant, figures=figures, full=full)
    print(f"Wrote {written}")
