"""The help for a screen, built from its own description and bindings."""

from typing import ClassVar

from rich.table import Table
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from study.tui.text import WARN, plain
from study.tui.views import Dialog, Page
from study.tui.widgets.bars import KeyBar, key_name

_EVERYWHERE = (
    ("^q", "Quit, from anywhere. ^ stands for Ctrl"),
    ("Mouse", "Click a row, a field or a key in the footer. The wheel scrolls"),
)


class HelpScreen(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,f1,q,enter", "cancel", show=False)]

    def __init__(self, page: Page) -> None:
        super().__init__(f"Help: {page.HEADING}")
        self._page = page

    def contents(self) -> ComposeResult:
        keys = Table.grid(padding=(0, 2))
        keys.add_column(style=f"bold {WARN}", no_wrap=True)
        explained = [(key_name(b), b.tooltip) for b in self._page.BINDINGS if isinstance(b, Binding)]
        for key, meaning in (*explained, *_EVERYWHERE):
            if meaning:
                keys.add_row(plain(key), plain(meaning))
        with VerticalScroll(classes="body"):
            yield Static(plain(f"{self._page.ABOUT}\n"))
            yield Static(keys)
        scroll = Binding("down", "scroll", "Scroll", key_display="↑↓")
        yield KeyBar([scroll, Binding("escape", "cancel", "Close")])

    def action_scroll(self) -> None:
        self.query_one(VerticalScroll).scroll_page_down()
