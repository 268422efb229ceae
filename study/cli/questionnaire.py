"""The command `questionnaire`."""

from pathlib import Path
from typing import Annotated

import typer

from study.cli.output import open_study, print_table

commands = typer.Typer()
definitions = typer.Typer(
    help="Define the study's questionnaires.",
    epilog="Example: study questionnaire add calm6.toml",
    no_args_is_help=True,
)
commands.add_typer(definitions, name="questionnaire")

Key = Annotated[str, typer.Argument(help="The questionnaire's key.")]


@definitions.command(epilog="Example: study questionnaire add calm6.toml")
def add(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A TOML definition, or a shipped key.")],
    update: Annotated[
        bool, typer.Option("--update", help="Let it change the scores of stored forms.")
    ] = False,
) -> None:
    """Store a definition in the study. It replaces the one with its key."""
    questionnaires = open_study(context).questionnaires
    before = {each.key: each.definition for each in questionnaires.all() if each.stored}
    added = questionnaires.add(file, update=update)
    if before.get(added.key) == added.definition:
        print(f"Already stored: {added.name}. Nothing changed.")
        return
    print(
        f"{'Updated' if added.key in before else 'Added'} {added.name}: {added.items} items, answered "
        f"{added.answers[0]} to {added.answers[1]}. Measures: {', '.join(added.scales)}."
    )
    if added.forms:
        print(f"Its stored forms ({added.forms:,}) are scored by this definition.")
    else:
        print(f"Type forms in `study tui`, or run: study import forms FILE --instrument {added.key}")


@definitions.command("list", epilog="Example: study questionnaire list")
def list_all(context: typer.Context) -> None:
    """List the study's questionnaires, and those that ship."""
    found = sorted(open_study(context).questionnaires.all(), key=lambda each: not (each.stored or each.forms))
    rows = [
        (
            each.key,
            each.name,
            each.items,
            f"{each.answers[0]} to {each.answers[1]}",
            f"{each.forms:,}" if each.stored or each.forms else "shipped",
            ", ".join(each.scales),
        )
        for each in found
    ]
    print_table(("Key", "Name", "Items", "Answers", "Forms", "Scales"), rows)


@definitions.command(epilog="Example: study questionnaire show pss10 > pss10.toml")
def show(context: typer.Context, key: Key) -> None:
    """Print a definition, to check it or to start from it."""
    print(open_study(context).questionnaires.get(key).definition.rstrip("\n"))


@definitions.command(epilog="Example: study questionnaire remove calm6")
def remove(context: typer.Context, key: Key) -> None:
    """Take out a definition that has no forms."""
    open_study(context).questionnaires.remove(key)
    print(f"Removed {key}.")
