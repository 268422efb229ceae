"""How any task runs: its fields, a preview, the work with its progress, and what came of it."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import ClassVar

from rich.console import Group, RenderableType
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import ProgressBar, Static

from study.errors import StudyError
from study.messages import analysis_headline
from study.pipeline.run import Progress
from study.tui.dialogs.ask import Ask
from study.tui.dialogs.fields import Field, FieldsDialog, Values, typed_names
from study.tui.dialogs.files import open_outside
from study.tui.host import Host
from study.tui.refusals import explained, names_field, needs_analysis
from study.tui.text import WARN, plain
from study.tui.typeahead import Typed, key_of
from study.tui.views import Dialog
from study.tui.widgets.bars import KeyBar

_POLL_S = 0.2
_PATIENCE_S = 1.0
"""Keys that are pressed during longer work are dropped. An impatient Enter would store an unseen preview."""
_DROPPED = "Keys pressed during the work were ignored. Read this, then press them again."
_STILL_ANALYSING = "The analysis is still running. Press Enter once the title line no longer shows it."
STOP, KEEPING = "Stop", "Stop, and keep what is finished"
_LONG_REFUSAL = 400
_READ_ON = Binding("pagedown", "read_on(1)", "Read on")
_MORE = Binding("ctrl+o", "more", "All options")


class _Stopped(BaseException):
    """Ends the work as Ctrl-C would, so the study and the files stay as they were."""


class Job:
    """What a task's work is given: the fields' values, and its line to the user meanwhile."""

    def __init__(self, values: Values, *, dry_run: bool = False) -> None:
        self.values, self.dry_run = values, dry_run
        self.progress = Progress(0, 0)
        self.stopped = threading.Event()
        self.made: Path | None = None
        """A file or folder that the user can then open."""

    def __getitem__(self, key: str) -> str:
        return self.values[key].strip()

    def yes(self, key: str) -> bool:
        return self[key] == "yes"

    def names(self, key: str) -> list[str]:
        return typed_names(self[key])

    def tell(self, progress: Progress) -> None:
        self.progress = progress

    def tell_or_stop(self, progress: Progress) -> None:
        """Take the progress of work that is done whole or not at all."""
        self.tell(progress)
        if self.stopped.is_set():
            raise _Stopped

    def wrote(self, path: Path) -> str:
        self.made = path
        return f"Wrote {path}"


@dataclass(frozen=True)
class Task:
    """`run` is called off the interface's thread, and returns what to show. A refusal reopens the fields."""

    title: str
    run: Callable[[Job], RenderableType]
    fields: Sequence[Field] = ()
    options: Sequence[Field] = ()
    """Fields that show once a message names them, or on request."""
    intro: str = ""
    """With no fields, it is a question that takes a y."""
    verb: str = "Go"
    previews: bool = False
    """It is first run dry. A picked file is then all that it needs to start."""
    stop: str = ""
    """What Esc does during the work, if anything."""
    writes: Callable[[Job], Path | None] = lambda _: None
    """The file that it would replace."""
    then: Mapping[str, "Task"] = field(default_factory=dict)
    """What a key does next."""
    left: str = ""
    """What to say if the user takes none of those keys."""


class _TaskDialog(FieldsDialog[Values]):
    BINDINGS: ClassVar[list[BindingType]] = [_MORE]
    wants_more = False

    def action_more(self) -> None:
        self.wants_more = True
        self.dismiss(self.values)


class _Working(Dialog[None]):
    def __init__(self, task: Task, job: Job) -> None:
        super().__init__(task.title)
        self._stop, self._job = task.stop, job
        self.typed: list[Typed] = []

    def contents(self) -> ComposeResult:
        yield ProgressBar(show_percentage=False, show_eta=False)
        yield Static(classes="message")
        if self._stop:
            yield KeyBar([Binding("escape", "cancel", self._stop)])

    def on_mount(self) -> None:
        self._poll()
        self.set_interval(_POLL_S, self._poll)

    def _poll(self) -> None:
        now = self._job.progress
        self.query_one(ProgressBar).update(total=now.total or None, progress=now.done)
        said = now.message or (f"{now.done:,} of {now.total:,}" if now.done else "Working…")
        self.say(plain("Stopping…" if self._job.stopped.is_set() else said))

    def take(self, event: Typed) -> bool:
        if self._stop and key_of(event) == "escape":
            self.action_cancel()
        else:
            self.typed.append(event)
        return True

    def action_cancel(self) -> None:
        self._job.stopped.set()

    def on_unmount(self) -> None:
        self._job.stopped.set()


async def _work(app: Host, task: Task, job: Job) -> RenderableType:
    """Keys that were typed ahead of the work are for what follows it."""
    dialog, heard = _Working(task, job), list[str]()
    await app.push_screen(dialog)
    app.heard, ahead, started = heard, app.typeahead.set_aside(), time.monotonic()
    try:
        found = await app.flows.background(partial(task.run, job), "", app.flows.results)
    finally:
        app.heard, impatient = None, time.monotonic() - started > _PATIENCE_S
        app.typeahead.put_first(ahead if impatient else ahead + dialog.typed)
        if app.screen is dialog:
            app.pop_screen()
    warned = [f"Warning: {each}" for each in dict.fromkeys(heard)]
    warned += [_DROPPED] * bool(impatient and dialog.typed)
    found = plain(explained(found)) if isinstance(found, str) else found
    return Group(*(plain(each, WARN) for each in warned), found)


async def _ask(app: Host, task: Task, values: Values, shown: set[str], said: str) -> Values | None:
    """Ask for the fields, and for the options that are `shown`. The first that `said` names has the focus."""
    while True:
        fields = [*task.fields, *(each for each in task.options if each.key in shown)]
        hidden = len(fields) < len(task.fields) + len(task.options)
        dialog = _TaskDialog(
            task.title,
            [replace(each, value=values[each.key]) for each in fields],
            dict,
            intro=plain(explained(said), WARN) if said else task.intro,
            verb=task.verb,
            keys=[_MORE] * hidden + [_READ_ON] * (len(said) > _LONG_REFUSAL),
            focus=next((each.key for each in fields if names_field(said, each.key)), ""),
        )
        if (given := await app.flows.ask(dialog)) is None:
            return None
        values = {**values, **given}
        if not dialog.wants_more:
            return values
        shown.update(each.key for each in task.options)


async def _may_replace(app: Host, path: Path | None) -> bool:
    if path is None or not path.is_file():
        return True
    return bool(await app.flows.ask(Ask("Replace the file?", f"{path} exists already.", {"y": "Replace"})))


async def _attempt(app: Host, task: Task, values: Values, shown: set[str]) -> bool:
    """Preview, work, and show what came of it. Return False if the user wants the fields again."""
    ask = app.flows.ask
    if task.previews:
        preview = await _work(app, task, Job(values, dry_run=True))
        key = await ask(
            Ask(f"{task.title}: nothing is stored yet", preview, {"enter": "Store", "o": "Options"})
        )
        if key != "enter":
            shown.update(each.key for each in task.options)
            return key is None
    if not await _may_replace(app, task.writes(Job(values))):
        return False
    outcome = await _work(app, task, job := Job(values))
    keys = {"enter": "OK", **{key: each.title for key, each in task.then.items()}}
    key = await ask(Ask(task.title, outcome, keys | ({"o": "Open it"} if job.made else {}), "Close"))
    if following := task.then.get(key or ""):
        await perform(app, following)
    elif key == "o" and job.made:
        app.notify(open_outside(job.made))
    elif task.left:
        app.notify(task.left)
    return True


async def _analysed(app: Host, task: Task, error: StudyError) -> bool:
    """Offer the analysis that a task waits for. Return whether it ran to its end."""

    def run(job: Job) -> str:
        app.analysis.summary = app.study.analyze(progress=job.tell, cancel=job.stopped.is_set)
        return ""

    if not await app.flows.ask(Ask(task.title, explained(error), {"a": "Analyse, and go on"})):
        return False
    await _work(app, Task("Analysing", run, stop=KEEPING), Job({}))
    if summary := app.analysis.summary:
        app.notify(analysis_headline(summary))
    return bool(summary and not summary.cancelled)


async def perform(app: Host, task: Task) -> None:
    """Take the user through a task. Esc leaves it at any point before the work."""
    values: Values | None = {each.key: each.value for each in (*task.fields, *task.options)}
    shown: set[str] = set()
    if values and len(task.fields) > task.previews:
        values = await _ask(app, task, values, shown, "")
    elif task.intro and not await app.flows.ask(Ask(task.title, task.intro, {"y": task.verb})):
        return
    while values is not None:
        said = ""
        try:
            if await _attempt(app, task, values, shown):
                return
        except _Stopped:
            app.notify("Stopped. Nothing was stored or written.")
            return
        except StudyError as error:
            if needs_analysis(error) and app.analysis.progress is None:
                if await _analysed(app, task, error):
                    continue
                return
            if not task.fields:
                raise
            said = _STILL_ANALYSING if needs_analysis(error) else str(error)
        shown.update(each.key for each in task.options if names_field(said, each.key))
        values = await _ask(app, task, values, shown, said)
