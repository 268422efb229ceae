"""Settling the items on which two entries of a form differ."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from reports.document.text import counted
from study.entry.forms import Answers, differing_items
from study.tui.dialogs.ask import HELD_BACK
from study.tui.forms.keypad import SEPARATORS, SKIP, Keypad
from study.tui.forms.sheet import Sheet
from study.tui.text import FAINT, GOOD, WARN, plain
from study.tui.typeahead import Typed, has_digits, typed_text
from study.tui.views import Dialog
from study.tui.widgets.bars import KeyBar
from study.tui.widgets.rows import Rows, column

_KEYS = [
    Binding("f", "pick(0)", "First"),
    Binding("s", "pick(1)", "Second"),
    Binding("backspace", "again", "Start again"),
    Binding("enter", "save", "Save"),
]


class SettleDialog(Dialog[list[int | None]]):
    """Returns the whole form, with each difference as the paper has it."""

    BINDINGS: ClassVar[list[BindingType]] = [*_KEYS]

    def __init__(self, code: str, first: Answers, second: Sheet, wording: Sequence[str]) -> None:
        self._indices = [item - 1 for item in differing_items(first, second.answers)]
        super().__init__(f"The two entries of {code} differ at {counted(len(self._indices), 'item')}")
        self._entries, self._keypad = (first, second.answers), Keypad(second.instrument)
        self._wording = wording
        self._settled: dict[int, int | None] = {}
        self._typed = ""
        self._finished = self._overrun = False
        self._rows: Rows[int] = Rows(self._cells)

    def contents(self) -> ComposeResult:
        yield self._rows
        yield Static(classes="message")
        yield KeyBar([*_KEYS, Binding("escape", "cancel", "Back to the form")])

    def on_mount(self) -> None:
        columns = [column(each, []) for each in ("Item", "First", "Second", "Paper")]
        columns.append(("Wording" * bool(self._wording), 7))
        self._rows.styles.height = min(len(self._indices) + 1, max(self.app.size.height - 9, 3))
        self._rows.show(columns, self._indices, 0, "")
        self.action_again()

    def _cells(self, index: int) -> list[Text | str]:
        first, second = (_shown(entry[index]) for entry in self._entries)
        paper = plain(_shown(self._settled[index]), f"bold {GOOD}") if index in self._settled else "?"
        if self._keypad.typed and index == self._rows.chosen:
            paper = f"{self._keypad.typed}_"
        return [f"{index + 1:>4}", first, second, paper, self._wording[index] if self._wording else ""]

    def _say(self, message: str, style: str) -> None:
        self.say(plain(message, style))
        self._rows.refresh()

    def take(self, event: Typed) -> bool:
        text = typed_text(event)
        if self._overrun and text:
            self.app.typeahead.held_back += text
        elif text == "\n" and self._keypad.typed:
            self._type(" ")
        elif has_digits(event) or (len(text) == 1 and self._keypad.knows(text)):
            self._type(text)
        else:
            return False
        return True

    def _type(self, text: str) -> None:
        """More digits than differences are the next form, from someone who has not looked up."""
        self._typed += text
        for key in text.replace("\n", " "):
            if key in SEPARATORS and not self._keypad.typed:
                continue
            if self._finished and self._rows.cursor == len(self._indices) - 1:
                self.app.typeahead.held_back += self._typed
                self._settled, self._overrun = {}, True
                self.app.bell()
                self._say(f"Too many digits. {HELD_BACK} Press Backspace to start settling again.", WARN)
                return
            try:
                answers = self._keypad.press(key)
            except ValueError as error:
                self.app.bell()
                self._say(f"{error.args[0]!r} is no answer. {self._keypad.rule}", WARN)
                return
            for answer in answers:
                self._settle(answer)
        self._rows.refresh()

    def _settle(self, answer: int | None) -> None:
        self._settled[self._rows.chosen] = answer
        self._finished = self._rows.cursor == len(self._indices) - 1
        self._rows.action_move(1)
        if len(self._settled) == len(self._indices):
            self._say("All settled. Enter saves.", GOOD)

    def action_pick(self, entry: int) -> None:
        if not self._overrun:
            self._settle(self._entries[entry][self._rows.chosen])

    def action_again(self) -> None:
        self._settled, self._typed, self._finished, self._overrun = {}, "", False, False
        self._keypad.typed = ""
        self._rows.move_to(0)
        advice = f"{self._keypad.skip} is a blank. {self._keypad.hint}"
        self._say(f"Look at the paper, and type the right answer to each. {advice}", FAINT)

    def action_save(self) -> None:
        if open_rows := [row for row, index in enumerate(self._indices) if index not in self._settled]:
            self.app.bell()
            self._rows.move_to(open_rows[0])
            self._finished = False
            self._say(f"Item {self._indices[open_rows[0]] + 1} is not settled yet.", WARN)
        else:
            self.dismiss([self._settled.get(index, given) for index, given in enumerate(self._entries[1])])


def _shown(answer: int | None) -> str:
    return SKIP if answer is None else str(answer)
