"""A table that builds only the rows in view, so that its length costs nothing."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import ClassVar, Generic, TypeVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from study.tui.text import CURSOR, FAINT, fitted, one_line

_Item = TypeVar("_Item")
Column = tuple[str, int]
"""A heading, which may have line breaks, and a width. The last column takes whatever room is left."""
GAP = 2


def column(heading: str, texts: Sequence[str], widest: int = 24) -> Column:
    """Return a column that fits its longest text."""
    longest = max(texts, key=lambda text: len(text.encode(errors="replace")), default="")
    return heading, min(max(one_line(each).cell_len for each in (*heading.split("\n"), longest)), widest)


class Rows(ScrollView, Generic[_Item], can_focus=True):
    """Items under a fixed heading, with a cursor."""

    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("home", "edge(-1)", show=False),
        Binding("end", "edge(1)", show=False),
    ]

    class Moved(Message):
        """The cursor is on another item, or the items have changed."""

    class Opened(Message):
        """An item was double-clicked."""

    def __init__(self, cells: Callable[[_Item], Sequence[Text | str]]) -> None:
        super().__init__()
        self.items: Sequence[_Item] = ()
        self.cursor = 0
        self._cells = cells
        self._columns: Sequence[Column] = ()
        self._headings: list[tuple[str, ...]] = []
        self._when_empty = ""

    @property
    def current(self) -> _Item | None:
        return self.chosen if self.items else None

    @property
    def chosen(self) -> _Item:
        """For an action that is only offered where there are items."""
        return self.items[self.cursor]

    def show(self, columns: Sequence[Column], items: Sequence[_Item], cursor: int, when_empty: str) -> None:
        self._columns, self.items, self._when_empty = columns, items, when_empty
        self._headings = list(zip_longest(*(heading.split("\n") for heading, _ in columns), fillvalue=""))
        self.virtual_size = Size(sum(width + GAP for _, width in columns), len(items) + len(self._headings))
        self.move_to(cursor)
        self.call_after_refresh(self._reveal)

    def move_to(self, index: int) -> None:
        self.cursor = max(min(index, len(self.items) - 1), 0)
        self._reveal()
        self.refresh()
        self.post_message(self.Moved())

    @property
    def _page(self) -> int:
        return max(self.scrollable_content_region.height - len(self._headings), 1)

    def _reveal(self) -> None:
        top = min(max(self.scroll_offset.y, self.cursor - self._page + 1), self.cursor)
        self.scroll_to(y=top, animate=False, immediate=True)

    def action_move(self, step: int) -> None:
        self.move_to(self.cursor + step)

    def action_page(self, direction: int) -> None:
        self.action_move(direction * self._page)

    def action_edge(self, direction: int) -> None:
        self.action_move(direction * len(self.items))

    def on_click(self, event: events.Click) -> None:
        index = self.scroll_offset.y + event.y - len(self._headings)
        if event.y >= len(self._headings) and index < len(self.items):
            self.move_to(index)
            if event.chain == 2:
                self.post_message(self.Opened())

    def render_line(self, y: int) -> Strip:
        left, top = self.scroll_offset
        index, width = top + y - len(self._headings), self.scrollable_content_region.width
        if y < len(self._headings):
            line = self._joined(self._headings[y], left + width)
            line.stylize("bold underline" if y + 1 == len(self._headings) else "bold")
        elif index < len(self.items):
            line = self._joined(self._cells(self.items[index]), left + width)
            if index == self.cursor:
                line.stylize(CURSOR)
        else:
            line = one_line(f" {self._when_empty}" if index == 1 and not self.items else "", FAINT)
        strip = Strip(line.render(self.app.console)).apply_style(self.rich_style)
        return strip.crop_extend(left, left + width, self.rich_style)

    def _joined(self, cells: Sequence[Text | str], width: int) -> Text:
        line = Text(" ")
        for number, (cell, (_, room)) in enumerate(zip(cells, self._columns, strict=True), 1):
            room = max(room, width - line.cell_len - 1) if number == len(cells) else room
            line += fitted(cell if isinstance(cell, Text) else one_line(cell), room) + " " * GAP
        return line
