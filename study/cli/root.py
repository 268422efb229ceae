"""All commands under one. Each imports what it needs, so that `study --help` is quick."""

import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from study.cli import care, entry, imports, plan, power, questionnaire, results, sharing
from study.cli.output import guarded_output, show_warning
from study.errors import StudyError, StudyWarning

_SPELLINGS = {"analyse": "analyze", "randomise": "randomize"}
_STAGES = {
    "Start": ("tui", "demo", "init"),
    "Plan": ("schedule", "questionnaire", "config", "power", "plan", "randomize", "cue"),
    "Bring the data in": ("inspect", "import", "add", "status", "exclude", "remove", "erase"),
    "Results": ("analyze", "stats", "robustness", "report", "export", "share"),
    "Look after it": ("check", "backup", "restore", "log"),
}
_WHOLE = 200


class _Commands(TyperGroup):
    """Lists the commands in the order in which a study uses them, and takes British spellings."""

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return super().get_command(ctx, _SPELLINGS.get(cmd_name, cmd_name))

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        staged = {name for names in _STAGES.values() for name in names}
        width = max(map(len, self.commands))
        for stage, names in {**_STAGES, "Other": [n for n in self.commands if n not in staged]}.items():
            with formatter.section(stage):
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(_WHOLE)) for n in names]
                )


app = typer.Typer(
    cls=_Commands,
    help="Run a psychophysiology study from the first participant to the paper's tables.",
    epilog="`study tui` does all of it from a menu. Example: study demo",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _module in (entry, questionnaire, imports, power, plan, results, sharing, care):
    app.add_typer(_module.commands)


@app.command("help", epilog="Example: study help import forms")
def _help(
    command: Annotated[list[str] | None, typer.Argument(help="By default, all are listed.")] = None,
) -> None:
    """Explain a command."""
    app([*(command or ()), "--help"], prog_name="study")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"cardio-study {version('cardio-study')}")
        raise typer.Exit


@app.callback()
def _choose_study(
    context: typer.Context,
    directory: Annotated[
        Path | None,
        typer.Option("-C", metavar="DIR", help="The study. By default, the nearest from here upward."),
    ] = None,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    context.obj = directory


def _directory_first(arguments: list[str]) -> list[str]:
    """Let `-C DIR` stand after the command too."""
    options = arguments[: arguments.index("--")] if "--" in arguments else arguments
    at = options.index("-C") if "-C" in options[:-1] else 0
    return [*arguments[at : at + 2], *arguments[:at], *arguments[at + 2 :]]


def run_command(arguments: list[str]) -> int:
    """Return the exit status, having printed any refusal."""
    with warnings.catch_warnings(), guarded_output():
        warnings.simplefilter("always", StudyWarning)
        warnings.showwarning = show_warning
        try:
            app(_directory_first(arguments), prog_name="study")
        except SystemExit as finished:
            return int(finished.code or 0)
        except StudyError as error:
            print(f"Error: {error}", file=sys.stderr)
        except OSError as error:
            place = f" ({error.filename})" if error.filename else ""
            print(
                f"Error: {error.strerror or error}{place}. Check the path, its permissions and the free disk "
                "space, then run the command again.",
                file=sys.stderr,
            )
    return 1
