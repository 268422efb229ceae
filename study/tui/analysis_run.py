"""The analysis, run in the background. It goes on whichever screen is open."""

import threading
from functools import partial
from typing import Any, Protocol

from study.api import Study
from study.messages import analysis_headline
from study.pipeline.run import AnalysisSummary, Progress
from study.tui.flows import Flows


class _App(Protocol):
    study: Study
    flows: Flows

    def notify(self, message: str, *, severity: Any) -> None: ...

    async def typing_paused(self) -> None: ...


class AnalysisRun:
    """Screens read `progress`, which is None when nothing runs, and `summary`."""

    def __init__(self, app: _App) -> None:
        self._app = app
        self._cancelled = threading.Event()
        self.progress: Progress | None = None
        self.summary: AnalysisSummary | None = None

    @property
    def activity(self) -> str:
        if (progress := self.progress) is None:
            return ""
        if self._cancelled.is_set():
            return "Cancelling"
        return progress.message.rstrip(".") or f"Analysing {progress.done}/{progress.total or '?'}"

    def start(self) -> None:
        if self.progress is None:
            self._cancelled.clear()
            self.progress, self.summary = Progress(0, 0), None
            self._app.flows.start(self._run)

    def cancel(self) -> None:
        self._cancelled.set()

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    async def _run(self) -> None:
        app = self._app
        work = partial(app.study.analyze, progress=self._note, cancel=self._cancelled.is_set)
        try:
            self.summary = summary = await app.flows.background(work, "", None)
        except Exception:
            self.progress = None
            app.notify("The analysis stopped with an error.", severity="error")
            await app.flows.meanwhile(app.typing_paused())
            raise
        self.progress = None
        app.notify(analysis_headline(summary), severity="warning" if summary.failed else "information")
