"""The application: it opens the study, orders the keys, and turns every error into a dialog."""

import asyncio
import os
import sys
import warnings
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from rich.segment import Segment
from textual import events
from textual.binding import Binding, BindingType
from textual.color import Color
from textual.filter import LineFilter

from study.api import Study
from study.errors import StudyError, StudyWarning
from study.store.folder import NoStudyError
from study.terminal import harmless_segments
from study.tui.analysis_run import AnalysisRun
from study.tui.dialogs.ask import error_dialog
from study.tui.flows import Flows, flow
from study.tui.host import Host
from study.tui.refusals import explained
from study.tui.screens.help import HelpScreen
from study.tui.screens.overview import OverviewScreen
from study.tui.screens.start import choose_study
from study.tui.text import plain
from study.tui.typeahead import QUIT_KEY, Typeahead, Typed, key_of
from study.tui.views import Page, View

_POLL_S = 0.1


def run_tui(directory: Path | None) -> None:
    """Run the interface on a study, by default the nearest from the current folder upward."""
    if not sys.stdin.isatty():
        raise StudyError("`study tui` needs a terminal. In a script, use the commands in `study --help`.")
    app = StudyApp(directory)
    app.run()
    if app.return_code:
        raise SystemExit(app.return_code)


class _Guard(LineFilter):
    """Every line of every widget passes through it, so no escape sequence reaches the terminal."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return harmless_segments(segments)


_GUARD = _Guard()


class StudyApp(Host):
    """A front on one `Study`."""

    TITLE = "cardio-study"
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding(QUIT_KEY, "quit", show=False, priority=True)]

    def __init__(self, directory: Path | None) -> None:
        super().__init__()
        self.animation_level = "none"
        self.flows = Flows(self, self.show_error, self._typing_paused)
        self.typeahead = Typeahead(self, self.flows, self._deliver)
        self.analysis = AnalysisRun(self, self.flows)
        self._directory = directory
        self._until_exit = ExitStack()
        self._recovering = False

    def get_line_filters(self) -> list[LineFilter]:
        return [_GUARD, *super().get_line_filters()]

    def on_mount(self) -> None:
        self._until_exit.enter_context(warnings.catch_warnings())
        warnings.simplefilter("always", StudyWarning)
        warnings.showwarning = self._show_warning
        # Starting a process needs a real file here, which Textual's stand-in is not. Textual puts the
        # original back when it ends.
        sys.stderr = self._until_exit.enter_context(Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        self.flows.start(self._open)
        self.run_worker(self.typeahead.run(), description="keys")

    def on_unmount(self) -> None:
        self.analysis.cancel()
        self.flows.finish()
        self._until_exit.close()

    async def _open(self) -> None:
        """A study that cannot be opened leads to the same choice as none, which offers its backups."""
        study, folder, failed = None, self._directory or Path.cwd(), False
        try:
            study = await self.flows.call(partial(Study.open, self._directory), "Opening")
        except NoStudyError:
            pass
        except Exception as error:
            await self.show_error(error)
            folder, failed = folder.absolute().parent, True
        if study := study or await choose_study(self, folder, "cardio-study: no study is open"):
            self.study = study
            await self.push_screen(OverviewScreen())
        else:
            self.exit(return_code=int(failed))

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, Typed) and not event.is_forwarded:
            if key_of(event) == QUIT_KEY and QUIT_KEY in map(key_of, self.typeahead.waiting):
                self.exit()
            self.typeahead.put(event)
        elif not self._is_untimely_click(event):
            await self._dispatch(event)

    def _is_untimely_click(self, event: events.Event) -> bool:
        """A click must not overtake waiting keys, nor land on a screen that the user has yet to see."""
        clicked = isinstance(event, events.MouseDown | events.MouseUp) and not event.is_forwarded
        return clicked and not (self.typeahead.idle or self.mouse_captured)

    async def _deliver(self, event: Typed) -> bool:
        """Hand over a key, and return whether its effect is already complete."""
        screen = self.screen
        try:
            if isinstance(screen, View) and key_of(event) != QUIT_KEY and screen.take(event):
                return self.screen is screen
        except Exception as error:
            self.flows.start(partial(self.show_error, error))
        else:
            await self._dispatch(event)
        return False

    async def _dispatch(self, event: events.Event) -> None:
        try:
            await super().on_event(event)
        except Exception as error:
            self.flows.start(partial(self.show_error, error))

    async def show_error(self, error: Exception) -> None:
        """While starting afresh, further errors are only the first one's wake."""
        if not self._recovering:
            await self.flows.ask(error_dialog(error))

    async def _typing_paused(self) -> None:
        """Wait until a dialog from the background would not land in the middle of someone's typing."""
        while not (isinstance(self.screen, Page) and self.screen.interruptible and self.typeahead.idle):
            await asyncio.sleep(_POLL_S)

    def _handle_exception(self, error: Exception) -> None:
        """Textual stops a widget whose handler raised, and would end the app. Start afresh instead."""
        if not self.is_running or not hasattr(self, "study"):
            super()._handle_exception(error)
        elif not self._recovering:
            self._recovering = True
            self.flows.start(partial(self._recover, error))

    async def _recover(self, error: Exception) -> None:
        self.typeahead.hold_back_answers()
        while len(self.screen_stack) > 1:
            self.pop_screen()
        await self.flows.ask(error_dialog(error))
        self._recovering = False
        await self.push_screen(OverviewScreen())

    def notify(self, message: str, **options: Any) -> None:
        """Show a notification, whose text is never read as markup."""
        super().notify(plain(message).plain, **{**options, "markup": False})

    def _show_warning(self, message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if not issubclass(category, StudyWarning):
            return
        if self.heard is not None:
            self.heard.append(explained(message))
        else:
            self.warn(message)

    def action_help_quit(self) -> None:
        self.notify("Press Ctrl+Q to quit.")

    @flow
    async def action_help(self) -> None:
        if isinstance(self.screen, Page):
            await self.flows.ask(HelpScreen(self.screen))
