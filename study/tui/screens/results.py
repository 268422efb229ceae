"""The analysis's progress, the statistics, and writing the report."""

import io
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import ClassVar

from rich.console import Console, RenderableType
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.geometry import Size
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.widgets import ProgressBar

from study.errors import StudyError
from study.messages import analysis_headline
from study.tui.dialogs.fields import FieldsDialog, typed_names
from study.tui.flows import flow
from study.tui.refusals import explained
from study.tui.tasks.outputs import report
from study.tui.tasks.results import measures_field
from study.tui.tasks.task import perform
from study.tui.text import BAD, FAINT, WARN, plain
from study.tui.views import BACK, HELP, Page

_POLL_S = 0.2
_MARGINS = 4
"""The padding and the scroll bar."""
REPORT = Binding("w", "report", "Report", tooltip="Write the report as a PDF or a Word file")


class _Lines(ScrollView, can_focus=True):
    """Long text, laid out beforehand."""

    strips: Sequence[Strip] = ()

    def show(self, strips: Sequence[Strip]) -> None:
        self.strips, self.virtual_size = strips, Size(0, len(strips))
        self.refresh()

    def render_line(self, y: int) -> Strip:
        index = self.scroll_offset.y + y
        strip = self.strips[index] if index < len(self.strips) else Strip([])
        return strip.apply_style(self.rich_style).crop_extend(0, self.size.width, self.rich_style)


def _laid_out(parts: Sequence[RenderableType], width: int) -> list[Strip]:
    console = Console(file=io.StringIO(), width=max(width, 20), markup=False, highlight=False, emoji=False)
    return [Strip(line) for part in parts for line in console.render_lines(part, pad=False)]


class ResultsScreen(Page):
    HEADING = "Results"
    ABOUT = (
        "The analysis redoes only what is new or has changed. It runs in the background, so you can leave "
        "this screen and go on entering forms. Statistics that are out of date are never shown."
    )
    AUTO_FOCUS = "_Lines"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "read_on", "Scroll", key_display="↑↓", priority=True, tooltip="Scroll, as does PgDn"),
        Binding("a", "analyse", "Analyse", tooltip="Analyse what is new or has changed"),
        Binding("c", "cancel", "Cancel analysis", tooltip="Stop the analysis, keeping what is finished"),
        Binding("m", "measures", "Measures", tooltip="Show only some measures"),
        Binding("t", "all_tests", "All tests", tooltip="List every test in full, or go back to the summary"),
        REPORT,
        HELP,
        BACK,
    ]

    def __init__(self) -> None:
        super().__init__()
        self._lines = _Lines()
        self._measures: list[str] = []
        self._all_tests = False
        self._parts: list[RenderableType] = []
        self._analysing: bool | None = None
        self._turn = 0
        """Counts the requests for statistics, so that a slow answer cannot replace a later one."""

    def contents(self) -> ComposeResult:
        yield ProgressBar()
        yield self._lines

    def on_mount(self) -> None:
        self._poll()
        self.set_interval(_POLL_S, self._poll)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        analysing = self.app.analysis.progress is not None
        return {"analyse": not analysing, "cancel": analysing}.get(action, True)

    def _poll(self) -> None:
        progress, bar = self.app.analysis.progress, self.query_one(ProgressBar)
        bar.display = progress is not None
        if progress is not None:
            bar.update(total=progress.total or 1, progress=progress.done)
        if self._analysing != (progress is not None):
            self._analysing = progress is not None
            self.refresh_bindings()
            self._load()

    def _last_run(self) -> list[RenderableType]:
        if (summary := self.app.analysis.summary) is None:
            return []
        failed = [plain(f"Failed: {label}: {cause}", BAD) for label, cause in summary.failed.items()]
        warned = [plain(f"{label}: {cause}", WARN) for label, cause in summary.warnings.items()]
        return [plain(analysis_headline(summary), "bold"), *failed, *warned, plain(" ")]

    @flow
    async def _load(self) -> None:
        self._turn = turn = self._turn + 1
        flows, head = self.app.flows, self._last_run()
        waiting = "Analysing. Press Esc to do other work meanwhile." if self._analysing else "Computing…"
        self._parts = []
        self._lines.show(_laid_out([*head, plain(waiting, FAINT)], self.app.size.width - _MARGINS))
        if self._analysing:
            return
        work = partial(self.app.study.stats, *self._measures, all_tests=self._all_tests)
        try:
            found: RenderableType = await flows.background(work, "Computing statistics", flows.results)
        except StudyError as error:
            found = plain(explained(error), WARN)
        if turn == self._turn and self.is_attached:
            self._parts = [*head, found]
            await self._lay_out()

    async def _lay_out(self) -> None:
        flows, parts = self.app.flows, self._parts
        work = partial(_laid_out, parts, self.app.size.width - _MARGINS)
        strips = await flows.background(work, "Computing statistics", flows.results)
        if parts is self._parts:
            self._lines.show(strips)

    def on_resize(self) -> None:
        if self._parts:
            self.app.flows.start(self._lay_out)

    def action_analyse(self) -> None:
        self.app.analysis.start(self.app.study)
        self._poll()

    def action_read_on(self) -> None:
        self._lines.scroll_down(animate=False)

    def action_cancel(self) -> None:
        self.app.analysis.cancel()

    def action_all_tests(self) -> None:
        self._all_tests = not self._all_tests
        self._load()

    @flow
    async def action_measures(self) -> None:
        field = await self.app.flows.call(partial(measures_field, self.app.study, "Blank shows all."))
        field = replace(field, value=", ".join(self._measures))
        if values := await self.app.flows.ask(FieldsDialog("Which measures?", [field], dict, verb="Show")):
            self._measures = typed_names(values[field.key])
            self._load()

    @flow
    async def action_report(self) -> None:
        await perform(self.app, report(self.app.study))
