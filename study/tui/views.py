"""What all screens and dialogs share."""

from abc import abstractmethod
from typing import ClassVar, TypeVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.events import ScreenResume, ScreenSuspend
from textual.screen import ModalScreen, Screen
from textual.widgets import Static

from study.tui.host import Host
from study.tui.text import one_line
from study.tui.typeahead import Typed
from study.tui.widgets.bars import KeyBar, TitleBar

_Result = TypeVar("_Result")

BACK = Binding("escape", "back", "Back", tooltip="Go back")
CANCEL = Binding("escape", "cancel", "Cancel")
HELP = Binding("question_mark,f1", "app.help", "Help", key_display="?", tooltip="Show this help")


class View(Screen[_Result]):
    """A screen of the study app."""

    app: Host
    HEADING: ClassVar[str] = ""
    heading = ""
    """It stands in for `HEADING`."""
    takes_answers = False
    """Digits that are typed into a dialog over it were meant for a form."""

    def compose(self) -> ComposeResult:
        yield TitleBar(self.heading or self.HEADING)
        yield from self.contents()
        yield KeyBar()

    @abstractmethod
    def contents(self) -> ComposeResult:
        """Yield what stands under the heading."""

    def take(self, event: Typed) -> bool:
        """Handle a key or a paste ahead of the widgets and bindings. Return whether that was done."""
        return False

    @on(ScreenSuspend)
    @on(ScreenResume)
    def _show_keys_that_work(self) -> None:
        for bar in self.query(KeyBar):
            bar.visible = self.app.screen is self


class Page(View[None]):
    """A full screen. Its help is `ABOUT`, and then the tooltip of each binding."""

    ABOUT: ClassVar[str] = ""
    interruptible: ClassVar[bool] = True
    """Whether a dialog from background work may open over it."""

    def action_back(self) -> None:
        self.dismiss()


class Dialog(View[_Result | None], ModalScreen[_Result | None]):
    """A box over a screen. Escape closes it with None."""

    BINDINGS: ClassVar[list[BindingType]] = [CANCEL]

    def __init__(self, heading: str) -> None:
        super().__init__()
        self.heading = heading

    def compose(self) -> ComposeResult:
        with Vertical(classes="box"):
            yield Static(one_line(self.heading), classes="heading")
            yield from self.contents()

    def say(self, message: Text) -> None:
        """Fill the line of class `message`."""
        self.query_one(".message", Static).update(message)

    def action_cancel(self) -> None:
        self.dismiss(None)
