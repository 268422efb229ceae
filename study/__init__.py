"""Run a psychophysiology study from the first participant to the paper's tables.

The public names are those in `__all__`. They load on first use, so that `import study` is quick.
"""

# ruff: noqa: F401, PTH118, PTH119, PTH120
import os
import sys
from importlib import import_module
from importlib.machinery import PathFinder

# This runs before the command can catch Ctrl+C, so it loads nothing that takes time, not even `typing`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from analysis.cue import CueSession
    from analysis.layout import Cell, Layout, Occasion
    from analysis.signals import Beats, Breaths, Edit, Exclusion, Intervals, Signal
    from study.api import Study
    from study.cue import Cue
    from study.entry.allocation.randomize import Allocated, Randomized
    from study.entry.forms import FilledForm, FormDraft
    from study.entry.participants import Person
    from study.entry.questionnaires import QuestionnaireInfo
    from study.entry.recordings.editor import StoredRecording
    from study.errors import StudyError, StudyWarning
    from study.importers.run import ImportSummary
    from study.pipeline.run import AnalysisSummary, Progress
    from study.power import Power
    from study.queries.review import Review
    from study.queries.status import ParticipantStatus, SessionStatus, Status
    from study.readers.options import TableOptions
    from study.sharing.rare import RareDetails
    from study.sharing.write import Shared
    from study.statistics import Statistics
    from study.store.audit import LogEntry
    from study.store.integrity import CheckResult

_NAMES_IN = {
    "analysis.cue": "CueSession",
    "analysis.layout": "Cell Layout Occasion",
    "analysis.signals": "Beats Breaths Edit Exclusion Intervals Signal",
    "study.api": "Study",
    "study.cue": "Cue",
    "study.entry.allocation.randomize": "Allocated Randomized",
    "study.entry.forms": "FilledForm FormDraft",
    "study.entry.participants": "Person",
    "study.entry.questionnaires": "QuestionnaireInfo",
    "study.entry.recordings.editor": "StoredRecording",
    "study.errors": "StudyError StudyWarning",
    "study.importers.run": "ImportSummary",
    "study.pipeline.run": "AnalysisSummary Progress",
    "study.power": "Power",
    "study.queries.review": "Review",
    "study.queries.status": "ParticipantStatus SessionStatus Status",
    "study.readers.options": "TableOptions",
    "study.sharing.rare": "RareDetails",
    "study.sharing.write": "Shared",
    "study.statistics": "Statistics",
    "study.store.audit": "LogEntry",
    "study.store.integrity": "CheckResult",
}
__all__ = sorted(name for names in _NAMES_IN.values() for name in names.split())


def __getattr__(name: str) -> "Any":
    for module, names in _NAMES_IN.items():
        if name in names.split():
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'study' has no attribute '{name}'")


def _refuse_shadows() -> None:
    """`analysis` and `reports` are common names for a researcher's own script."""
    home = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    for name in ("analysis", "reports"):
        if name in sys.modules:
            origin = getattr(sys.modules[name], "__file__", None)
        else:
            origin = spec.origin if (spec := PathFinder.find_spec(name)) else None
        if origin and os.path.dirname(os.path.realpath(origin)) != os.path.join(home, name):
            culprit = origin.removesuffix(f"{os.sep}__init__.py")
            raise ImportError(
                f"{culprit} shadows cardio-study's own '{name}' package: Python finds it first. "
                f"Rename it, for example to my_{os.path.basename(culprit)}."
            )


_refuse_shadows()
