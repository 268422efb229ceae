"""Commands that keep a study safe: `log`, `check`, `backup` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer

from study.cli.output import counted, open_study, warn
from study.errors import StudyError

commands = typer.Typer()


@commands.command(epilog="Example: study log --participant P07")
def log(
    context: typer.Context,
    participant: Annotated[
        str | None, typer.Option(metavar="CODE", help="Only this person's entries.")
    ] = None,
    last: Annotated[int | None, typer.Option(metavar="N", help="Only the latest N.")] = None,
) -> None:
    """Show the audit trail: when, who, what, old value, new value."""
    for entry in open_study(context).log(participant, last=last):
        change = f"{entry.old} -> {entry.new or '(none)'}" if entry.old else entry.new
        print("  ".join(filter(None, [entry.at, entry.who, entry.action, entry.subject, change])))


@commands.command(epilog="Example: study check")
def check(context: typer.Context) -> None:
    """Verify the database, the settings and each recording's hash."""
    result = open_study(context).check()
    for note in result.notes:
        warn(note)
    if result.problems:
        listed = "".join(f"\n  {problem}" for problem in result.problems)
        raise StudyError(f"The check found {counted(len(result.problems), 'problem')}:{listed}")
    print(f"OK: the database and {counted(result.recordings, 'recording')} are intact.")


@commands.command(epilog="Example: study backup -o my-study.zip")
def backup(
    context: typer.Context,
    archive: Annotated[
        Path | None, typer.Argument(help="The .zip to write. By default, a dated one beside the study.")
    ] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="The same, as an option.")] = None,
) -> None:
    """Write one consistent archive, even while the study is in use."""
    if archive and output:
        raise StudyError("Name the archive once: either after -o, or on its own.")
    print(open_study(context).backup(archive or output))


@commands.command(epilog="Example: study restore my-study.zip restored")
def restore(
    context: typer.Context,
    archive: Annotated[Path, typer.Argument(help="An archive from `study backup`.", show_default=False)],
    directory: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="A new or empty folder. By default, named as the archive."),
    ] = None,
) -> None:
    """Bring a backup back as a new study."""
    from study.api import Study

    print(f"Restored to {Study.restore(archive, directory or context.obj or Path(archive.stem)).path}")
