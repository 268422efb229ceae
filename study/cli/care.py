"""Commands that look after a study: setting data aside, the audit trail, checks and backups."""

from pathlib import Path
from typing import Annotated

import typer

from study.cli.output import open_study, say, warn
from study.errors import StudyError
from study.messages import BACKUP_IS_PRIVATE, check_verdict
from study.terminal import harmless

commands = typer.Typer()
Code = Annotated[str, typer.Argument(help="The participant's code.")]
Yes = Annotated[bool, typer.Option("--yes", help="Do not ask for confirmation.")]


@commands.command(epilog='Example: study exclude P07 --reason "fell asleep"')
def exclude(
    context: typer.Context,
    participant: Code,
    reason: Annotated[str, typer.Option(help="The report prints it.")] = "",
    undo: Annotated[bool, typer.Option("--undo", help="Include the participant again.")] = False,
) -> None:
    """Leave a participant out of the results. Their data stay."""
    people = open_study(context).participants
    if undo:
        people.include(participant)
    else:
        people.exclude(participant, reason)
    print(f"{people.get(participant).code} is {'included' if undo else 'excluded'}.")


@commands.command(epilog="Example: study remove P07 --session baseline")
def remove(
    context: typer.Context,
    participant: Code,
    session: Annotated[str | None, typer.Option(help="Remove only this session's span.")] = None,
    recording: Annotated[str | None, typer.Option(help="Delete this recording, with its edits.")] = None,
    yes: Yes = False,
) -> None:
    """Take away a session's span, or a whole recording."""
    recordings = open_study(context).recordings
    if session is not None and recording is None:
        recordings.remove_span(participant, session)
        print(f"{participant} no longer has a recording for {session}. The file stays in the study.")
        return
    own = recordings.find(participant)
    named = next((each for each in own if each.name == recording), None)
    if session is not None or named is None:
        listed = ", ".join(each.name for each in own) or "none"
        raise StudyError(f"Give either --session, or --recording with one of {participant}'s: {listed}.")
    _confirm(f"Delete the study's copy of {recording}, with its edits and results?", yes)
    recordings.remove(named.id)
    print(f"Removed {recording}.")


@commands.command(epilog="Example: study erase P07")
def erase(
    context: typer.Context,
    participant: Code,
    release: Annotated[bool, typer.Option("--release", help="Let imports use an erased code again.")] = False,
    yes: Yes = False,
) -> None:
    """Erase a participant who has withdrawn, for good. Later imports leave them out."""
    people = open_study(context).participants
    if release:
        people.release(participant)
        print(f"Imports can add {participant} again.")
        return
    code = people.get(participant).code
    _confirm(f"Erase {code} with all their forms, recordings and results? This cannot be undone.", yes)
    people.erase(code)
    print(f"Erased {code}.")
    say(
        "The study folder's report.pdf goes with them; `study report` writes it anew. Backups, exports, "
        "other reports and the files that you imported still hold their data."
    )


def _confirm(question: str, confirmed: bool) -> None:
    try:
        confirmed = confirmed or typer.confirm(harmless(question), err=True)
    except typer.Abort:
        say("")
    if not confirmed:
        raise StudyError("Nothing was changed. Answer y, or give --yes, to go ahead.")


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
    """Verify the database, the stored arrays, the settings and each recording's hash."""
    result = open_study(context).check()
    for note in result.notes:
        warn(note)
    print(check_verdict(result))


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
    say(BACKUP_IS_PRIVATE)


@commands.command(epilog="Example: study restore my-study.zip restored")
def restore(
    context: typer.Context,
    archive: Annotated[Path, typer.Argument(help="An archive from `study backup`.")],
    directory: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="A new or empty folder. By default, named as the archive."),
    ] = None,
) -> None:
    """Bring a backup back as a new study."""
    from study.api import Study

    print(f"Restored to {Study.restore(archive, directory or context.obj or Path(archive.stem)).path}")
