"""A list of things to do, of which a key, Enter or a double click picks one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from study.tui.text import FAINT, WARN, one_line
from study.tui.typeahead import Typed, typed_text
from study.tui.views import View
from study.tui.widgets.rows import Rows, column

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Item(Generic[_Value]):
    stage: str
    """The heading of the items from this one on."""
    key: str
    label: str
    about: str
    value: _Value


class Menu(View[_Value | None]):
    """Returns the chosen item's value."""

    AUTO_FOCUS = "Rows"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", "Choose"),
        Binding("down", "down", "Move", key_display="↑↓", priority=True),
        Binding("escape", "dismiss", "Back"),
    ]

    def __init__(self, heading: str, items: Sequence[Item[_Value]]) -> None:
        super().__init__()
        self.heading, self._items = heading, items
        self._rows: Rows[Item[_Value]] = Rows(_cells)

    def contents(self) -> ComposeResult:
        yield self._rows

    def on_mount(self) -> None:
        stages, labels = [each.stage for each in self._items], [each.label for each in self._items]
        columns = [
            column("", stages),
            ("Key" * any(each.key for each in self._items), 3),
            column("", labels, 36),
            ("", 1),
        ]
        self._rows.show(columns, self._items, 0, "")

    def take(self, event: Typed) -> bool:
        chosen = next((each for each in self._items if each.key and each.key == typed_text(event)), None)
        if chosen:
            self.dismiss(chosen.value)
        return chosen is not None

    def action_down(self) -> None:
        self._rows.action_move(1)

    @on(Rows.Opened)
    def action_choose(self) -> None:
        self.dismiss(self._rows.chosen.value)


def _cells(item: Item[_Value]) -> list[Text | str]:
    key = one_line(f" {item.key}", f"bold {WARN}")
    return [one_line(item.stage, "bold"), key, item.label, one_line(item.about, FAINT)]
