"""Flows: coroutines that ask the user and call the study, each in a worker of its own.

While a flow is at work, keys wait their turn. They move again once it ends, asks something, or waits for
work in the background.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

from textual import active_app
from textual.app import App
from textual.screen import Screen

_Result = TypeVar("_Result")
_Arguments = ParamSpec("_Arguments")
_NOTICEABLE_S = 0.3


@dataclass(eq=False)
class _Flow:
    waiting_for: "asyncio.Future[Any] | None" = None
    label: str = ""
    since: float = 0.0
    unattended: bool = False
    """It has worked in the background, so the user may be typing elsewhere."""

    @property
    def holds_keys(self) -> bool:
        return self.waiting_for is None or self.waiting_for.done()


_current: ContextVar[_Flow] = ContextVar("flow")


def flow(work: Callable[_Arguments, Awaitable[object]]) -> Callable[_Arguments, None]:
    """Make an action or handler start as a flow. Whatever it raises becomes a dialog."""

    @wraps(work)
    def start(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> None:
        app: Any = active_app.get()
        app.flows.start(partial(work, *args, **kwargs))

    return start


class Flows:
    """The running flows of one app, and the threads in which they call the study."""

    def __init__(
        self,
        app: App[None],
        show_error: Callable[[Exception], Awaitable[None]],
        typing_paused: Callable[[], Awaitable[None]],
    ) -> None:
        self._app, self._show_error, self._typing_paused = app, show_error, typing_paused
        self._running: set[_Flow] = set()
        self.in_order = ThreadPoolExecutor(1, "entry")
        """One thread does all entry, so changes reach the database in the order in which they were made."""
        self.results = ThreadPoolExecutor(1, "results")
        """Statistics and tasks take turns, since Matplotlib is not safe across threads."""

    @property
    def hold_keys(self) -> bool:
        return any(each.holds_keys for each in self._running)

    @property
    def activity(self) -> str:
        """What has been taking long enough to mention."""
        now = time.monotonic()
        slow = (each.label for each in self._running if each.label and now - each.since > _NOTICEABLE_S)
        return min(slow, default="")

    def start(self, work: Callable[[], Awaitable[object]]) -> None:
        state = _Flow()
        self._running.add(state)
        self._app.run_worker(self._run(state, work), description="flow", exit_on_error=False)

    async def _run(self, state: _Flow, work: Callable[[], Awaitable[object]]) -> None:
        _current.set(state)
        try:
            await work()
        except Exception as error:
            if state.unattended:
                await self.meanwhile(self._typing_paused())
            await self._show_error(error)
        finally:
            self._running.discard(state)

    async def ask(self, screen: Screen[_Result]) -> _Result:
        """Show a screen or dialog, and return its answer."""
        _current.get().unattended = False
        return await self.meanwhile(self._app.push_screen(screen, wait_for_dismiss=True))

    async def call(self, work: Callable[[], _Result], label: str = "Waiting for the database") -> _Result:
        """Call the study after all earlier entry. Keys wait for the result."""
        return await self._labelled(asyncio.wrap_future(self.in_order.submit(work)), label)

    async def background(self, work: Callable[[], _Result], label: str, thread: Executor | None) -> _Result:
        """Call the study while the user goes on. With no `thread`, it gets one of its own."""
        _current.get().unattended = True
        future = asyncio.get_running_loop().run_in_executor(thread, work)
        return await self._labelled(self.meanwhile(future), label)

    async def meanwhile(self, waited: Awaitable[_Result]) -> _Result:
        """Wait without holding up the keys."""
        state = _current.get()
        state.waiting_for = future = asyncio.ensure_future(waited)
        return await future

    async def _labelled(self, waited: Awaitable[_Result], label: str) -> _Result:
        state = _current.get()
        state.label, state.since = label, time.monotonic()
        try:
            return await waited
        finally:
            state.label = ""

    def finish(self) -> None:
        """Wait until all entry is stored."""
        self.results.shutdown(wait=False, cancel_futures=True)
        self.in_order.shutdown()
