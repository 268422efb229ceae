"""The options of the commands that read files, each declared once, under its keyword in the API."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperCommand

_YES = ("yes", "no")
_Command = Callable[..., None]


def _option(kind: Any, help_text: str, *flags: str, metavar: str | None = None) -> tuple[Any, Any]:
    """Return an annotation and a default. The API takes None for its own default."""
    option = typer.Option(*flags, help=help_text, metavar=metavar)
    return (Annotated[bool, option], False) if kind is bool else (Annotated[kind | None, option], None)


_BOUND = "Seconds, mm:ss, or a marker's text."
SPAN = {
    "session": _option(str, "Without it, planned lengths cut the file.", metavar="NAME"),
    "group": _option(str, "The group of a new participant.", metavar="NAME"),
    "condition": _option(str, "The session's condition.", metavar="NAME"),
    "start": _option(str, _BOUND, metavar="TIME"),
    "end": _option(str, _BOUND, metavar="TIME"),
    "block": _option(int, "The block of a LabChart file, from 1.", metavar="N"),
    "device": _option(str, "The recorder, for the Methods."),
    "notes": _option(str, "Interview notes."),
}
CHANNELS = {
    "ecg": _option(str, "The ECG channel's name or number, or 'none'.", metavar="CHANNEL"),
    "pulse": _option(str, "The same for a pulse wave (PPG).", metavar="CHANNEL"),
    "resp": _option(str, "The same for respiration, or 'from-ecg'.", metavar="CHANNEL"),
    "corrected": _option(Literal["yes", "no"], "The beats were cleaned already. Alone, it means yes."),
}
SECOND_FILE = {
    "resp_file": _option(Path, "A second file that holds the respiration.", metavar="FILE"),
    "resp_offset": _option(
        float, "How much later it starts. Without it, by the files' clocks.", metavar="SECONDS"
    ),
}
SIGNAL = {
    "rate": _option(float, "The sampling rate, for a file that states none.", metavar="HZ"),
    "kind": _option(
        str, "intervals, beat-times or signal, where a file leaves doubt.", "--kind", metavar="KIND"
    ),
}
FORMS = {
    "id_column": _option(str, "Participants' codes, or 'none' to number the rows.", "--id", metavar="COLUMN"),
    "group_column": _option(str, "The column of groups.", "--group", metavar="COLUMN"),
    "session": _option(str, "The session of all the forms, or a column of sessions.", metavar="NAME"),
    "items": _option(str, "The first and the last item's column.", metavar="FIRST:LAST"),
    "covariates": _option(
        list[str], "Keep a further column, or 'all'. It can be repeated.", "--covariate", metavar="COLUMN"
    ),
}
CHANGES = {
    "create": _option(bool, "Add unknown participants, groups and sessions.", "--create"),
    "update": _option(bool, "Replace stored values that differ.", "--update"),
    "dry_run": _option(bool, "Check everything, and store nothing.", "--dry-run"),
}
TEXT = {
    "encoding": _option(str, "The text's encoding, such as cp1252 or big5.", metavar="NAME"),
    "decimal": _option(Literal[".", ","], "The decimal mark."),
}
SHEET = {"sheet": _option(str, "The sheet of a workbook.", metavar="NAME")}
TABLE = {
    **TEXT,
    **SHEET,
    "date_order": _option(Literal["dmy", "mdy"], "How to read 03/04/2026."),
    "missing": _option(
        list[float], "A code for no value, such as -999. It can be repeated.", metavar="NUMBER"
    ),
}


def with_options(*groups: dict[str, tuple[Any, Any]]) -> Callable[[_Command], _Command]:
    """Give a command these options in its `**keywords`. Those of `TABLE` come as one, `options`."""

    def add(command: _Command) -> _Command:
        @wraps(command)
        def call(**given: Any) -> None:
            from study.readers.options import TableOptions

            table = {key: given.pop(key, None) for key in TABLE}
            table["missing"] = tuple(table["missing"] or ())
            if given.get("corrected"):
                given["corrected"] = given["corrected"] == "yes"
            command(**given, options=TableOptions(**table))

        *parameters, _ = inspect.signature(command).parameters.values()
        parameters += [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)
            for group in groups
            for name, (kind, default) in group.items()
        ]
        call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        call.__annotations__ = {each.name: each.annotation for each in parameters}
        return call

    return add


class BareCorrected(TyperCommand):
    """Takes `--corrected` alone, as a flag, and with yes or no, as in a manifest."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        pairs = zip(args, [*args[1:], ""], strict=False)
        bare = {at for at, (word, after) in enumerate(pairs) if word == "--corrected" and after not in _YES}
        return super().parse_args(ctx, [word + "=yes" * (at in bare) for at, word in enumerate(args)])
