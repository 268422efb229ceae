"""Delivers keys one at a time, each after the one before has had its whole effect.

Textual sends a key to whichever widget has the focus when it arrives. In a burst, the keys after an Enter
would reach the form that the Enter is about to close.
"""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Sequence

from textual.app import App
from textual.events import Key, Paste
from textual.message_pump import MessagePump

from study.tui.flows import Flows

Typed = Key | Paste

QUIT_KEY = "ctrl+q"
_POLL_S = 0.002
_SWEEPS = 2
"""One follows the key up to the app, and one follows the message that its action sends."""
_GONE_AFTER_S = 5.0
"""A widget that has not answered by now was removed with the question unread."""


def typed_text(event: Typed) -> str:
    """Return what an event would write. Enter is a line break."""
    if isinstance(event, Paste):
        return event.text.replace("\r\n", "\n").replace("\r", "\n")
    if event.key in ("enter", "ctrl+j", "tab"):
        return "\t" if event.key == "tab" else "\n"
    return (event.character or "") if event.is_printable else ""


def key_of(event: Typed) -> str:
    """Return a key's name. A paste has none."""
    return event.key if isinstance(event, Key) else ""


def has_digits(event: Typed) -> bool:
    return any(map(str.isdigit, typed_text(event)))


class Typeahead:
    """The keys that wait their turn. `deliver` hands one to the interface."""

    def __init__(self, app: App[None], flows: Flows, deliver: Callable[[Typed], Awaitable[bool]]) -> None:
        self._app, self._flows, self._deliver = app, flows, deliver
        self.waiting: deque[Typed] = deque()
        self.held_back = ""
        """Answers that were typed when no form could take them. The form screen offers them again."""
        self._arrived = asyncio.Event()

    @property
    def idle(self) -> bool:
        return not (self._arrived.is_set() or self._flows.hold_keys)

    def put(self, event: Typed) -> None:
        self.waiting.append(event)
        self._arrived.set()

    def put_first(self, typed: Sequence[Typed] | str) -> None:
        """Put keys, or a text's, ahead of whatever waits."""
        if isinstance(typed, str):
            typed = [Key("enter" if each == "\n" else each, each) for each in typed]
        self.waiting.extendleft(reversed(typed))
        self._arrived.set()

    def set_aside(self) -> list[Typed]:
        """Take the waiting keys out of the line."""
        return [self.waiting.popleft() for _ in range(len(self.waiting))]

    def hold_back_answers(self) -> None:
        """Set the waiting keys aside if they hold digits, which were not meant for the coming dialog."""
        if any(map(has_digits, self.waiting)):
            self.held_back += "".join(map(typed_text, self.set_aside()))

    async def run(self) -> None:
        while await self._arrived.wait():
            await self._settle()
            while self.waiting:
                finished = await self._deliver(self.waiting.popleft())
                if not finished or self._flows.hold_keys:
                    await self._settle()
            self._arrived.clear()

    async def _settle(self) -> None:
        app, before = self._app, None
        while self._flows.hold_keys or before != (app.screen, app.focused):
            while self._flows.hold_keys:
                await asyncio.sleep(_POLL_S)
            before = app.screen, app.focused
            for node in (app.focused or app.screen).ancestors_with_self * _SWEEPS:
                await _caught_up(node)


async def _caught_up(node: MessagePump) -> None:
    """Wait until a widget has handled all the messages that it has now."""
    reached = asyncio.get_running_loop().create_future()
    if node.call_later(lambda: reached.set_result(None)):
        await asyncio.wait([reached], timeout=_GONE_AFTER_S)
