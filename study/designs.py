"""The study designs. Each sets up groups and sessions, and the settings that differ from the defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from analysis.layout import Cell, Layout, Occasion
from study.errors import StudyError, suggest

CUSTOM = "custom"


@dataclass(frozen=True)
class Design:
    """A starting point for a study. Everything in it can be changed afterwards."""

    name: str
    summary: str
    cells: tuple[Cell, ...]
    settings: Mapping[str, object] = field(default_factory=dict)
    occasions: tuple[Occasion, ...] = ()

    @property
    def layout(self) -> Layout:
        groups = tuple(dict.fromkeys(cell.group for cell in self.cells))
        sessions = tuple(dict.fromkeys(cell.session for cell in self.cells))
        return Layout(groups, sessions, self.cells, self.occasions)


_CROSSOVER = tuple(Occasion(s, c) for c in ("meditation", "rest") for s in ("before", "after"))
_UNPUBLISHED = {"report.sections": ["planned"], "report.style": "apa", "stats.simple_effects": "per-level"}
"""The defaults are the papers'. A design that replicates none starts with these."""


_DECLARED = (
    Design(
        CUSTOM,
        "Groups and sessions come from your first import",
        (Cell("all", "Session 1"),),
        _UNPUBLISHED,
    ),
    Design(
        "rest-meditation",
        "Two groups: 10 min of baseline, then 20 min of rest or meditation",
        (
            Cell("control", "Session 1", "Baseline", 600),
            Cell("control", "Session 2", "Rest", 1200),
            Cell("experimental", "Session 1", "Baseline", 600),
            Cell("experimental", "Session 2", "Meditation", 1200),
        ),
        {"plan.primary": ["lf_hf", "sync_total"], "report.sections": ["hrv", "synchrogram"]},
    ),
    Design(
        "stress-survey",
        "Two groups, one DASS-42 each, no recordings",
        (Cell("control", "Survey"), Cell("experimental", "Survey")),
        {"plan.primary": ["depression", "anxiety", "stress"], "report.sections": ["survey"]},
    ),
    Design(
        "paced-breathing",
        "Controls breathe to a cue at 10 and 6 breaths/min; meditators sit twice for 30 min",
        (
            Cell("control", "Natural 1", planned_s=300),
            Cell("control", "Paced 10", planned_s=600, paced_breathing_rate=10),
            Cell("control", "Paced 6", planned_s=600, paced_breathing_rate=6),
            Cell("control", "Natural 2", planned_s=300),
            Cell("experimental", "Meditation 1", planned_s=1800),
            Cell("experimental", "Meditation 2", planned_s=1800),
        ),
        {"plan.primary": ["rsa", "gamma"], "report.sections": ["rsa", "phase"]},
    ),
    Design(
        "longitudinal",
        "Novices meditate for 20 min at weeks 0 and 8; experienced meditators once",
        (
            Cell("novice", "Week 0", planned_s=1200),
            Cell("novice", "Week 8", planned_s=1200),
            Cell("experienced", "Week 0", planned_s=1200),
        ),
        {"plan.primary": ["gamma", "lf_hf_afr"], "report.sections": ["long-term"], "phase.step_s": 5.0},
    ),
    Design(
        "wearable",
        "Two groups with chest straps or pulse sensors: 5 min of baseline, then 5 of rest or slow breathing",
        (
            Cell("control", "Baseline", planned_s=300),
            Cell("control", "Practice", "Rest", 300),
            Cell("breathing", "Baseline", planned_s=300),
            Cell("breathing", "Practice", "Slow breathing", 300),
        ),
        {**_UNPUBLISHED, "plan.primary": ["rmssd", "respiration_rate"]},
    ),
    Design(
        "crossover",
        "One group: 5 min before and after meditation on one day, and before and after rest on another",
        tuple(Cell("all", each.name, planned_s=300) for each in _CROSSOVER),
        {**_UNPUBLISHED, "plan.primary": ["rmssd"]},
        occasions=_CROSSOVER,
    ),
)

DESIGNS = {design.name: design for design in _DECLARED}


def find_design(name: str) -> Design:
    """Return the design of that name, or refuse."""
    if name not in DESIGNS:
        raise StudyError(f"There is no design '{name}'. {suggest(name, DESIGNS)}")
    return DESIGNS[name]
