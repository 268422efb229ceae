"""The commands at the two ends of a study: `randomize` and `share`."""

import shutil
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from study.cli.output import open_study, print_table, progress_bar, quoted, say
from study.errors import StudyError
from study.messages import shared_lines

commands = typer.Typer()


@commands.command(
    epilog="Example: study randomize --strata sex site", context_settings={"allow_extra_args": True}
)
def randomize(
    context: typer.Context,
    strata: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN...", help="Balance within these details. Later calls keep them."),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(help="It is logged. By default, a secret one is drawn and kept in the study."),
    ] = None,
    participant: Annotated[
        list[str] | None, typer.Option(metavar="CODE", help="By default, everyone who waits.")
    ] = None,
    reveal_seed: Annotated[
        bool, typer.Option("--reveal-seed", help="Once enrolment is over, put the secret seed in Methods.")
    ] = False,
) -> None:
    """Give those in `unassigned` a group, and in a crossover an order of conditions."""
    if context.args and not strata:
        raise StudyError(f"Write --strata or --participant before '{context.args[0]}'.")
    if reveal_seed and (strata or participant or seed is not None):
        raise StudyError("--reveal-seed allocates nobody. Give it alone.")
    study = open_study(context)
    typed = [name.strip() for each in (*(strata or ()), *context.args) for name in each.split(",")]
    if reveal_seed:
        done = study.reveal_seed()
    else:
        done = study.randomize(
            *participant or (), strata=[*filter(None, typed)] if strata else None, seed=seed
        )
    if done.allocated:
        width = 3 if any(each.order for each in done.allocated) else 2
        rows = [(each.code, each.group, each.order)[:width] for each in done.allocated]
        print_table(("Participant", "Group", "Order")[:width], rows)
    elif not reveal_seed:
        print(
            "Nobody waits for a group or an order. Import people with no group, or add them in `study tui`."
        )
    if not done.allocated and (strata or seed is not None):
        print("The strata and the seed that you gave are kept for the next draw.")
    if done.sentence:
        print(f"Methods: {done.sentence}")
    if done.allocated and done.seed is None:
        say("The seed is secret, so that nobody can foresee a draw. --reveal-seed shows it.")
    elif done.allocated:
        say("Whoever knows the seed can foresee the next draws, and `study log` shows it.")


@commands.command(epilog="Example: study share ../open-data --signals --without age")
def share(
    context: typer.Context,
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    signals: Annotated[bool, typer.Option("--signals", help="Add the recordings, in BIDS.")] = False,
    without: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Leave out this detail or imported measure.")
    ] = None,
) -> None:
    """Write the data for a journal or a repository, under new codes."""
    study = open_study(context)
    with progress_bar("Writing") as progress:
        shared = study.share(directory, signals=signals, without=without or (), progress=progress)
    again = f"study share {quoted(directory)}{' --signals' * signals}"
    again += "".join(f" --without {quoted(each)}" for each in without or ())
    lines = shared_lines(shared, study.setting("plan"), lambda name: f":\n  {again} --without {quoted(name)}")
    width = shutil.get_terminal_size(fallback=(1000, 0)).columns
    # A terminal would break a listed value in two. The path and the command stay whole, to be copied.
    wrapped = (textwrap.fill(each, width, subsequent_indent="    ") for each in lines[1:-1])
    print("\n".join([lines[0], *wrapped, lines[-1]]))
