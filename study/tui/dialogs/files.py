"""Picking a file, by typing its path or from a list."""

import os
import re
import subprocess
import sys
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from rich.filesize import decimal
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input

from study.tui.text import INFO, one_line
from study.tui.views import CANCEL, Dialog
from study.tui.widgets.bars import KeyBar
from study.tui.widgets.rows import Rows


@dataclass(frozen=True)
class _Entry:
    path: Path
    is_folder: bool
    is_listed: bool = False
    """It stands for the folder whose entries follow."""


def typed_path(text: str) -> Path:
    """Return the path meant, also when a file manager has quoted it, or escaped its spaces."""
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        text = text[1:-1]
    elif os.sep == "/":
        text = re.sub(r"\\(\W)", r"\1", text)
    return Path(os.path.expanduser(text))  # noqa: PTH111 (pathlib raises for an unknown user)


def open_outside(path: Path) -> str:
    """Do what a double click in the file manager does, and return what to say of it."""
    try:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            opener, quiet = "open" if sys.platform == "darwin" else "xdg-open", subprocess.DEVNULL
            subprocess.Popen([opener, path], stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True)
    except OSError:
        return f"No program here opens {path}."
    return f"Opening {path.name} in another window."


class FilePicker(Dialog[Path]):
    """The list follows the path as it is typed."""

    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,tab", "open", show=False, priority=True),
        *(
            Binding(key, f"move({step})", show=False, priority=True)
            for key, step in (("up", -1), ("down", 1), ("pageup", -10), ("pagedown", 10))
        ),
    ]

    def __init__(self, title: str, *, folders: bool = False, likely: Collection[str] = ()) -> None:
        """With `folders`, the first row picks the folder that is listed. `likely` endings come first."""
        super().__init__(title)
        self._folders, self._likely = folders, likely
        self._path = Input(placeholder="Type or paste a path", compact=True, select_on_focus=False)
        self._rows: Rows[_Entry] = Rows(_cells)
        self._rows.can_focus = False
        self._listed: tuple[Path, list[_Entry], str] | None = None

    def contents(self) -> ComposeResult:
        yield self._path.add_class("control")
        yield self._rows
        keys = [Binding("enter", "open", "Open"), Binding("down", "move(1)", "Move", key_display="↑↓")]
        yield KeyBar([*keys, CANCEL])

    def on_mount(self) -> None:
        self._list()

    @on(Input.Changed)
    def _list(self) -> None:
        text = self._path.value.strip()
        path = self.app.last_folder / typed_path(text)
        whole = not text or text.endswith(("/", os.sep)) or text == "~" or path.name == ".."
        folder, start = (path, "") if whole else (path.parent, path.name.casefold())
        if self._listed is None or self._listed[0] != folder:
            self._listed = folder, *_entries(folder, self._likely)
        _, entries, problem = self._listed
        found = [each for each in entries if start in each.path.name.casefold()]
        found = [each for each in found if start.startswith(".") or not each.path.name.startswith(".")]
        found.sort(key=lambda e: (e.path.name != path.name, not e.path.name.casefold().startswith(start)))
        heading = os.path.abspath(folder)  # noqa: PTH100 (it also folds `..` away)
        here = [_Entry(Path(heading), True, is_listed=self._folders)] * bool(self._folders or text)
        found = found if start or problem else [*here, _Entry(folder / "..", True), *found]
        heading = heading if len(heading) <= 54 else f"…{heading[-53:]}"
        self._rows.show([(heading, 54), ("Size", 9)], found, 0, problem or "No file here has that name.")

    def action_move(self, step: int) -> None:
        self._rows.action_move(step)

    @on(Rows.Opened)
    def action_open(self) -> None:
        if (entry := self._rows.current) is None:
            self.app.bell()
            return
        path = Path(os.path.abspath(entry.path))  # noqa: PTH100
        if entry.is_folder and not entry.is_listed:
            self.app.last_folder = path
            self._path.value = ""
            self._list()
        else:
            self.app.last_folder = path.parent
            self.dismiss(path)


def _entries(folder: Path, likely: Collection[str]) -> tuple[list[_Entry], str]:
    try:
        with os.scandir(folder) as listing:
            entries = [_Entry(Path(each.path), each.is_dir()) for each in listing]
    except (OSError, ValueError) as error:
        return [], f"This folder cannot be opened: {getattr(error, 'strerror', error)}."
    entries.sort(key=lambda e: (not e.is_folder, e.path.suffix.lower() not in likely, e.path.name.casefold()))
    return entries, ""


def _cells(entry: _Entry) -> list:
    if entry.is_listed:
        return [one_line("Choose this folder", "bold"), ""]
    if entry.is_folder:
        return [one_line(f"{entry.path.name}/", INFO), ""]
    try:
        return [entry.path.name, decimal(entry.path.stat().st_size)]
    except OSError:
        return [entry.path.name, ""]
