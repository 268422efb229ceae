"""The analysis, run in the background. It goes on whichever screen is open."""

import threading
from functools import partial

from textual.app import App

from study.api import Study
from study.messages import analysis_headline
from study.pipeline.run import AnalysisSummary, Progress
from study.tui.flows import Flows


class AnalysisRun:
    """Screens read `progress`, which is None when nothing runs, and `summary`."""

    def __init__(self, app: App[None], flows: Flows) -> None:
        self._app, self._flows = app, flows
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

    def start(self, study: Study) -> None:
        if self.progress is None:
            self._cancelled.clear()
            self.progress, self.summary = Progress(0, 0), None
            self._flows.start(partial(self._run, study))

    def cancel(self) -> None:
        self._cancelled.set()

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    async def _run(self, study: Study) -> None:
        work = partial(study.analyze, progress=self._note, cancel=self._cancelled.is_set)
        try:
            self.summary = summary = await self._flows.background(work, "", None)
        except Exception:
            self._app.notify("The analysis stopped with an error.", severity="error")
            raise
        finally:
            self.progress = None
        self._app.notify(analysis_headline(summary), severity="warning" if summary.failed else "information")
