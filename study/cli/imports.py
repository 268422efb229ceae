"""Commands that read the lab's files: `import`, `add` and `inspect`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from study.cli import options as given
from study.cli.options import BareCorrected, with_options
from study.cli.output import open_study, print_table, progress_bar, warn
from study.messages import import_counts

if TYPE_CHECKING:
    from study.importers.run import ImportSummary
    from study.readers.recordings.contents import Block

commands = typer.Typer()
imports = typer.Typer(
    help="Bring in people, forms, recordings or measures. An import is all or nothing.",
    epilog="Example: study import recordings manifest.csv",
    no_args_is_help=True,
)
commands.add_typer(imports, name="import")

TableFile = Annotated[Path, typer.Argument(help="A CSV, TSV, xlsx or SPSS .sav file.")]
RecordingFile = Annotated[Path, typer.Argument(help="A recording or an RR list.")]


def _print_summary(summary: "ImportSummary") -> None:
    for note in summary.notes:
        print(note)
    for warning in summary.warnings:
        warn(warning)
    print("\n".join(import_counts(summary)))
    if summary.dry_run:
        print("Dry run: nothing was stored.")


@imports.command(epilog="Example: study import participants people.xlsx")
@with_options(given.CHANGES, given.TABLE)
def participants(context: typer.Context, file: TableFile, **keywords: Any) -> None:
    """Import people: code, group, details and covariates."""
    _print_summary(open_study(context).import_participants(file, **keywords))


@imports.command(epilog="Example: study import forms survey.xlsx --instrument pss10 --dry-run")
@with_options(given.FORMS, given.CHANGES, given.TABLE)
def forms(
    context: typer.Context,
    file: TableFile,
    instrument: Annotated[str, typer.Option(metavar="KEY", help="A key of `study questionnaire list`.")],
    coding: Annotated[
        str | None, typer.Option(metavar="LOW-HIGH", help="The codes of the lowest and highest answer.")
    ] = None,
    **keywords: Any,
) -> None:
    """Import any questionnaire's forms. It prints the mapping and coding used."""
    _print_summary(open_study(context).import_forms(file, instrument, coding=coding, **keywords))


@imports.command(epilog="Example: study import dass survey.xlsx --id ID --session baseline")
@with_options(given.FORMS, given.CHANGES, given.TABLE)
def dass(
    context: typer.Context,
    file: TableFile,
    coding: Annotated[Literal["0-3", "1-4"] | None, typer.Option(help="How the answers are coded.")] = None,
    **keywords: Any,
) -> None:
    """Import DASS-42 or DASS-21 forms. It prints the mapping and coding used."""
    _print_summary(open_study(context).import_dass(file, coding=coding, **keywords))


@imports.command(epilog="Example: study import measures cortisol.csv")
@with_options(given.CHANGES, given.TABLE)
def measures(context: typer.Context, file: TableFile, **keywords: Any) -> None:
    """Import values from elsewhere. The columns are participant, group, session, then the measures."""
    _print_summary(open_study(context).import_measures(file, **keywords))


@imports.command(
    cls=BareCorrected, epilog='Example: study import recordings raw --pattern "{participant}_{session}.edf"'
)
@with_options(given.CHANNELS, given.SIGNAL, given.CHANGES, given.TEXT, given.SHEET)
def recordings(
    context: typer.Context,
    source: Annotated[Path, typer.Argument(help="A manifest, or a folder.")],
    pattern: Annotated[str | None, typer.Option(help="How the folder's files are named.")] = None,
    **keywords: Any,
) -> None:
    """Import the recordings of a manifest or a folder."""
    study = open_study(context)
    with progress_bar("Reading") as progress:
        summary = study.import_recordings(source, pattern=pattern, progress=progress, **keywords)
    _print_summary(summary)


@commands.command(
    cls=BareCorrected,
    epilog="Example: study add p01.edf --participant P01 --session rest --end 5:00",
)
@with_options(given.SPAN, given.CHANNELS, given.SECOND_FILE, given.SIGNAL, given.CHANGES, given.TEXT)
def add(
    context: typer.Context,
    file: RecordingFile,
    participant: Annotated[str, typer.Option(metavar="CODE", help="The participant's code.")],
    **keywords: Any,
) -> None:
    """Add one recording."""
    _print_summary(open_study(context).add_recording(file, participant, **keywords))


@commands.command(epilog="Example: study inspect p01.edf")
@with_options(given.SIGNAL, given.TEXT)
def inspect(
    file: RecordingFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
    **keywords: Any,
) -> None:
    """Show a file's channels, rates, length and markers. It needs no study."""
    from tempfile import TemporaryDirectory

    from study.readers.recordings.inspection import describe, shape_note
    from study.readers.recordings.reading import read_recording

    with TemporaryDirectory() as scratch:
        rate, kind = keywords["rate"], keywords["kind"] or ""
        contents = read_recording(file, Path(scratch), rate_hz=rate, kind=kind, options=keywords["options"])
    for warning in contents.warnings:
        warn(warning)
    if as_json:
        print(json.dumps(describe(contents), ensure_ascii=False, indent=2))
        return
    print(f"{file.name}: {', '.join(filter(None, [contents.format, contents.device]))}")
    for number, block in enumerate(contents.blocks, 1):
        _print_block(block, f"Block {number}" if len(contents.blocks) > 1 else "Length")
    for note in shape_note((file.name, block) for block in contents.blocks):
        print(note)


def _print_block(block: "Block", title: str) -> None:
    from analysis.sensors import CHANNEL_SENSORS
    from study.readers.recordings.channels import choose_channel
    from study.readers.recordings.inspection import list_summary

    started = f", started {block.started:%Y-%m-%d %H:%M:%S}{' UTC' * block.utc}" if block.started else ""
    print(f"{title}: {block.duration_s:,.2f} s{started}")
    if block.intervals_ms is not None:
        print(list_summary(block))
    uses = {id(choose_channel(block, key, None)): sensor.label for key, sensor in CHANNEL_SENSORS.items()}
    rows = [
        (
            number,
            c.name,
            f"{c.rate_hz:.10g}",
            f"{c.stream_samples or len(c.samples):,}",
            c.unit,
            uses.get(id(c), ""),
        )
        for number, c in block.numbered
    ]
    if rows:
        print_table(("", "Channel", "Rate (Hz)", "Samples", "Unit", "Taken as"), rows)
    if block.events:
        print_table(("Time (s)", "Marker"), [(f"{event.time_s:.3f}", event.text) for event in block.events])
