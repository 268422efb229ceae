"""What screens, dialogs and flows may ask of the application that shows them."""

from pathlib import Path

from textual.app import App

from study.api import Study
from study.tui.analysis_run import AnalysisRun
from study.tui.flows import Flows
from study.tui.refusals import explained
from study.tui.typeahead import Typeahead

_READING_S = 15


class Host(App[None]):
    """The application without its screens, so that they can name it and it can import them."""

    study: Study
    flows: Flows
    typeahead: Typeahead
    analysis: AnalysisRun
    study_title = ""
    heard: list[str] | None = None
    """While a task is at work, its warnings gather here, to be shown with its result."""
    last_folder = Path()
    """Where the file picker opens."""

    def warn(self, message: object) -> None:
        """Show a warning for long enough to read it, without stopping the typing."""
        self.notify(explained(message), severity="warning", timeout=_READING_S)
