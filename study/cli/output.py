"""What commands share: opening the study, and printing. Results go to stdout, and all else to stderr."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TYPE_CHECKING, Any, TextIO, cast

import typer

from study.terminal import harmless, harmless_segments

if TYPE_CHECKING:
    from rich.console import Console

    from study.api import Study
    from study.pipeline.run import Progress

_PIPED_WIDTH = 160
_PLAIN_PROGRESS_EVERY_S = 10


def open_study(context: typer.Context) -> "Study":
    from study.api import Study

    return Study.open(context.obj)


class _Guarded:
    """A stream that passes on no escape sequence."""

    def __init__(self, stream: TextIO) -> None:
        self.unguarded = stream

    def write(self, text: str) -> int:
        self.unguarded.write(harmless(text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unguarded, name)


@contextmanager
def guarded_output() -> Iterator[None]:
    """Guard all that any command prints, so that none has to think of it."""
    out, err = (cast(TextIO, _Guarded(stream)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield


def _unguarded(stream: TextIO) -> TextIO:
    return stream.unguarded if isinstance(stream, _Guarded) else stream


def data_output() -> TextIO:
    """Return stdout for an export. A file or a pipe gets the text exactly as it is stored."""
    return sys.stdout if sys.stdout.isatty() else _unguarded(sys.stdout)


def say(message: str) -> None:
    print(harmless(message), file=sys.stderr)


def quoted(word: object) -> str:
    """Return a name or a path as it is typed in a command."""
    return str(word) if re.fullmatch(r"[\w./:-]+", str(word)) else f'"{word}"'


def warn(message: str) -> None:
    say(f"Warning: {message}")


def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    warn(str(message))


def console(*, stderr: bool = False) -> "Console":
    """Return a console that prints users' text as typed. It guards the text itself, and keeps its styles."""
    from rich.console import Console

    class Guarded(Console):
        def render(self, *arguments: Any, **options: Any) -> Any:
            return harmless_segments(super().render(*arguments, **options))

    stream = _unguarded(sys.stderr if stderr else sys.stdout)
    width = None if stream.isatty() or "COLUMNS" in os.environ else _PIPED_WIDTH
    return Guarded(file=stream, markup=False, highlight=False, emoji=False, width=width)


def print_table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.table import Column, Table

    table = Table(*(Column(head, overflow="fold") for head in heads), box=box.SIMPLE_HEAD, pad_edge=False)
    for row in rows:
        table.add_row(*map(str, row))
    console().print(table)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[["Progress"], None]]:
    """Yield a callback that draws a bar on a terminal, and elsewhere prints a line now and then."""
    if not sys.stderr.isatty():
        yield _plain_progress(label)
        return
    from rich import progress as rich

    columns = rich.TextColumn(label), rich.BarColumn(), rich.MofNCompleteColumn(), rich.TimeRemainingColumn()
    # With no thread of its own to redraw it, the analysis can fork its workers.
    with rich.Progress(*columns, console=console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task(label, total=None)

        def update(progress: "Progress") -> None:
            if progress.message:
                bar.console.print(progress.message)
            bar.update(task, completed=progress.done, total=progress.total or None, refresh=True)

        yield update


def _plain_progress(label: str) -> Callable[["Progress"], None]:
    printed_at = time.monotonic()

    def update(progress: "Progress") -> None:
        nonlocal printed_at
        if progress.message:
            say(progress.message)
        elif progress.done == progress.total or time.monotonic() - printed_at > _PLAIN_PROGRESS_EVERY_S:
            say(f"{label}: {progress.done}/{progress.total}")
            printed_at = time.monotonic()

    return update
