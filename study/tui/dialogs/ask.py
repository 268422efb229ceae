"""Messages and questions that one key answers."""

import traceback
from collections.abc import Mapping
from pathlib import Path

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.widgets import Static

from study.errors import StudyError
from study.tui.refusals import explained
from study.tui.text import FAINT, WARN, plain
from study.tui.typeahead import Typed, has_digits, key_of, typed_text
from study.tui.views import Dialog, View
from study.tui.widgets.bars import KeyBar

HELD_BACK = "The answers typed since are held back, and are in no form."


class Ask(Dialog[str]):
    """Returns the key of the option chosen. `options` gives each key's label.

    Someone who is reading a paper form types on past a dialog. Their digits are held back, and their Enter
    then answers nothing.
    """

    def __init__(
        self,
        title: str,
        message: RenderableType,
        options: Mapping[str, str] | None = None,
        escape: str = "Cancel",
    ) -> None:
        super().__init__(title)
        self.message = message
        self._options, self._escape = options or {}, escape
        self._typing_on = False

    def contents(self) -> ComposeResult:
        keys = [Binding(key, f"choose({key!r})", label) for key, label in self._options.items()]
        with VerticalScroll(classes="body"):
            yield Static(plain(self.message) if isinstance(self.message, str) else self.message)
        yield Static(classes="message")
        yield KeyBar([*keys, Binding("escape", "cancel", self._escape)])

    def on_mount(self) -> None:
        self.call_after_refresh(self._say_if_long)

    def _say_if_long(self) -> None:
        if self.is_attached and self.query_one(VerticalScroll).max_scroll_y and not self._typing_on:
            self.say(plain("\n↓ and PgDn show the rest.", FAINT))

    def take(self, event: Typed) -> bool:
        key = key_of(event)
        if key in self._options and not (key == "enter" and self._typing_on):
            self.action_choose(key)
        elif not any(isinstance(each, View) and each.takes_answers for each in self.app.screen_stack):
            return False
        elif has_digits(event) or typed_text(event) == "-" or (self._typing_on and typed_text(event)):
            self.app.typeahead.held_back += typed_text(event)
            if not self._typing_on:
                self.app.bell()
                self.say(plain(f"{HELD_BACK} Enter is off here.", WARN))
            self._typing_on = True
        else:
            return False
        return True

    def action_choose(self, key: str) -> None:
        self.dismiss(key)


def told(title: str, message: RenderableType) -> Ask:
    """Return a dialog that asks nothing."""
    return Ask(title, message, {"enter": "OK"}, "Close")


def error_dialog(error: Exception) -> Ask:
    """Return the dialog for any error, expected or not."""
    if isinstance(error, StudyError):
        title, message = "That could not be done", explained(error)
    elif isinstance(error, OSError):
        place = f" ({error.filename})" if error.filename else ""
        title = "A file could not be used"
        message = f"{error.strerror or error}{place}. Check the path, its permissions and the free space."
    else:
        frames = traceback.extract_tb(error.__traceback__)[-3:]
        places = "".join(f"\n  {Path(each.filename).name}:{each.lineno} {each.name}" for each in frames)
        title = "A fault in cardio-study"
        message = f"{type(error).__name__}: {error}{places}\n\nWhat was saved is safe. Please report this."
    return told(title, message).add_class("error")
