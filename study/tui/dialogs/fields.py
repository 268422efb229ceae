"""A dialog of labelled fields, each checked as it is typed."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, TypeVar, cast

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.events import DescendantFocus
from textual.widgets import Input, Static, TextArea

from study.errors import StudyError
from study.tui.dialogs.files import FilePicker
from study.tui.dialogs.menu import Item, Menu
from study.tui.flows import flow
from study.tui.text import BAD, FAINT, one_line, plain
from study.tui.typeahead import Typed, key_of
from study.tui.views import CANCEL, Dialog
from study.tui.widgets.bars import KeyBar
from study.tui.widgets.choice import Choice

_Result = TypeVar("_Result")
Values = Mapping[str, str]
_Control = Input | TextArea | Choice
NO_YES = {"no": "no", "yes": "yes"}
_BROWSE = Binding("ctrl+f", "browse", "Browse", priority=True)
_LIST = Binding("ctrl+f", "browse", "Pick from a list")
_FRAME_LINES, _LEAST_INTRO = 9, 4


@dataclass(frozen=True)
class Field:
    """`check` raises a `StudyError` for a bad value. It may return a line to show in place of `hint`."""

    key: str
    label: str
    value: str = ""
    check: Callable[[str], object] | None = None
    hint: str = ""
    options: Mapping[str, str] | None = None
    """Makes it a choice: the label of each value."""
    long: bool = False
    """Makes it a box of several lines."""
    beside: bool = False
    """Puts it on the row of the field before."""
    placeholder: str = ""
    browse: bool = False
    """It holds a path, which can be picked from a list."""
    names: Mapping[str, str] | None = None
    """Names that can be picked from a list, each with what it stands for."""


class Hint(str):
    """What a `check` returns to have it shown."""


class FieldsDialog(Dialog[_Result]):
    """Calls `save` with the values, off the interface's thread, and returns its result.

    If `save` refuses, the dialog stays open with all that was typed.
    """

    AUTO_FOCUS = ".control"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s", "save", show=False),
        Binding("down", "app.focus_next", show=False),
        Binding("up", "app.focus_previous", show=False),
        Binding("pagedown", "read_on(1)", show=False),
        Binding("pageup", "read_on(-1)", show=False),
        _BROWSE,
    ]

    def __init__(
        self,
        title: str,
        fields: Sequence[Field],
        save: Callable[[Values], _Result],
        *,
        intro: Text | str = "",
        verb: str = "Save",
        keys: Sequence[Binding] = (),
        focus: str = "",
    ) -> None:
        """`keys` are further ones for the footer, and `focus` is the key of the field to start in."""
        super().__init__(title)
        picks = [_BROWSE if each.browse else _LIST for each in fields if each.browse or each.names]
        self._keys, self._first = [*picks[:1], *keys], focus
        self._fields, self._save, self._verb = fields, save, verb
        self._intro = intro if isinstance(intro, Text) else plain(intro)
        self.controls: dict[str, _Control] = {}
        self._as_shown: dict[str, str] = {}

    def contents(self) -> ComposeResult:
        self.controls = {field.key: _control(field) for field in self._fields}
        self._as_shown = {key: _value(control) for key, control in self.controls.items()}
        rows: list[list[Static | _Control]] = []
        width = min(max(22, *(len(each.label) + 1 for each in self._fields)), 28)
        for field in self._fields:
            rows += [] if field.beside else [[]]
            label = Static(one_line(field.label), classes="beside" if field.beside else "label")
            label.styles.width = None if field.beside else width
            rows[-1] += [label, self.controls[field.key].add_class("control")]
        if self._intro:
            with VerticalScroll(classes="intro"):
                yield Static(self._intro)
        with _Fields(classes="body"):
            yield from (Horizontal(*row, classes="field") for row in rows)
        yield Static(classes="message")
        moving = [Binding("tab", "app.focus_next", "Next field")] if len(self._fields) > 1 else []
        save = Binding("enter", "save", self._verb, key_display=None if self._keys else "Enter or Ctrl+S")
        yield KeyBar([save, *moving, *self._keys, CANCEL])

    def on_mount(self) -> None:
        if self._first in self.controls:
            self.set_focus(self.controls[self._first])

    def on_resize(self) -> None:
        """The fields come first, and the introduction has what room they leave."""
        room = self.app.size.height - _FRAME_LINES
        for intro in self.query(".intro"):
            rows = sum(3 if each.long else not each.beside for each in self._fields)
            intro.styles.max_height = lines = max(room - rows, _LEAST_INTRO)
            self.query_one(_Fields).styles.max_height = max(room - lines, 1)

    def action_read_on(self, direction: int) -> None:
        for intro in self.query(".intro"):
            intro.scroll_relative(y=direction * (intro.size.height - 1), animate=False)

    @flow
    async def action_browse(self) -> None:
        """Pick for the field that has the focus, or else for the first that has a list."""
        fields = [each for each in self._fields if each.browse or each.names]
        if not fields:
            return
        field = next((each for each in fields if self.controls[each.key] is self.focused), fields[0])
        control, ask = cast("Input", self.controls[field.key]), self.app.flows.ask
        self.set_focus(control)
        if field.names:
            items = [Item("", "", name, about, name) for name, about in field.names.items()]
            if name := await ask(Menu(field.label, items)):
                control.value = ", ".join(dict.fromkeys([*typed_names(control.value), name]))
        elif path := await ask(FilePicker(self.heading, folders=True)):
            control.value = str(path)

    @property
    def values(self) -> dict[str, str]:
        """A field that was left alone gives its value unchanged, even one that could not be shown as is."""
        now = {key: _value(control) for key, control in self.controls.items()}
        return {
            f.key: f.value if now[f.key] == self._as_shown[f.key] and not f.options else now[f.key]
            for f in self._fields
        }

    def take(self, event: Typed) -> bool:
        if key_of(event) == "enter" and not isinstance(self.focused, TextArea):
            self.action_save()
            return True
        return False

    def _verdict(self, field: Field, value: str) -> tuple[bool, str]:
        try:
            said = field.check(value) if field.check else None
        except StudyError as error:
            return False, str(error)
        usual = "Choose with ← and →." if field.options else "Enter starts a new line here. Ctrl+S saves."
        return True, said if isinstance(said, Hint) else field.hint or usual * bool(
            field.options or field.long
        )

    @on(Input.Changed)
    @on(Choice.Changed)
    @on(DescendantFocus)
    def _check_as_typed(self) -> None:
        self._check(saving=False)

    def _check(self, *, saving: bool) -> _Control | None:
        """Mark the bad fields and return the first. A blank one is not bad until it is to be saved."""
        values, problems, message = self.values, {}, Text()
        for field in self._fields:
            control = self.controls[field.key]
            good, said = self._verdict(field, values[field.key])
            bad = not good and (saving or bool(values[field.key]) or control.has_class("bad"))
            control.set_class(bad, "bad")
            if bad:
                problems[control] = said
            elif control is self.focused:
                message = plain(said if good else field.hint, FAINT)
        first = next((each for each in problems if each is self.focused), next(iter(problems), None))
        self.say(message if first is None else plain(problems[first], BAD))
        return first

    @flow
    async def action_save(self) -> None:
        if (bad := self._check(saving=True)) is not None:
            self.app.bell()
            self.set_focus(bad)
        elif await self.confirmed():
            self.dismiss(await self.app.flows.call(partial(self._save, self.values), "Saving"))

    async def confirmed(self) -> bool:
        """A dialog whose change could be a slip asks here."""
        return True


class _Fields(VerticalScroll, can_focus=False, inherit_bindings=False):
    """It scrolls to the focused field, and leaves the arrow keys to the dialog."""


def _control(field: Field) -> _Control:
    if field.options is not None:
        return Choice(field.options, field.value)
    if field.long:
        return TextArea(plain(field.value).plain, compact=True, highlight_cursor_line=False)
    return Input(one_line(field.value).plain, field.placeholder, compact=True)


def _value(control: _Control) -> str:
    return control.text if isinstance(control, TextArea) else control.value


def named(names: Sequence[str]) -> dict[str, str]:
    """Return the options of a choice among names."""
    return {name: name for name in names}


def required(message: str) -> Callable[[str], None]:
    """Return a check that refuses a blank."""

    def check(text: str) -> None:
        if not text.strip():
            raise StudyError(message)

    return check


NAME_IT = required("Name it.")


def typed_names(text: str) -> list[str]:
    """Return what was typed with commas between."""
    return [name.strip() for name in text.split(",") if name.strip()]


def typed_number(text: str) -> float:
    """Read a number with either decimal mark, unless its comma could also mark thousands."""
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text := text.strip()):
        raise StudyError(
            f"'{text}' can be read two ways. Type {text.replace(',', '')} or {text.replace(',', '.')}."
        )
    return float(text.replace(",", "."))


def number(label: str, lowest: float, highest: float) -> Callable[[str], float | None]:
    """Return a check that reads a number in a range. A blank gives None."""

    def check(text: str) -> float | None:
        try:
            value = typed_number(text) if text.strip() else None
        except ValueError:
            raise StudyError(f"{label} must be a number, not '{text.strip()}'.") from None
        if value is not None and not lowest <= value <= highest:
            raise StudyError(f"{label} must be from {lowest:g} to {highest:g}.")
        return value

    return check
