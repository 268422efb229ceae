"""The registry of the report's sections. A section's module is imported only when it is printed.

Each folder's `section.py` has two functions, which both return a `reports.section.Section`:

- `build(context)`, for the whole study;
- `build_participant(context, participant)`, for one person's full set.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from analysis.dataset import Dataset
    from reports.section import Context, Section


@dataclass(frozen=True)
class Entry:
    key: str
    """Its name in the setting `report.sections`."""
    title: str
    folder: str
    measures: tuple[str, ...] = ()
    """A primary outcome among these calls for the section. With none, any data for it do."""

    def build(self, context: "Context", participant: str | None = None) -> "Section":
        module = import_module(f"{__name__}.{self.folder}.section")
        return (
            module.build(context) if participant is None else module.build_participant(context, participant)
        )


_SYNCHROGRAM = ("frequency_ratio", "sync_degree", "sync_epoch_length", "sync_epochs", "sync_total")
_DECLARED = (
    Entry("survey", "Depression, anxiety and stress", "survey"),
    Entry("hrv", "Heart rate variability", "hrv"),
    Entry("synchrogram", "Locking of heartbeats to breaths", "synchrogram", _SYNCHROGRAM),
    Entry("rsa", "Respiratory sinus arrhythmia", "rsa", ("rsa", "rsa_ms")),
    Entry("phase", "Phase synchronization of heart rate and breathing", "phase", ("gamma", "gamma_matched")),
    Entry("long-term", "Long-term practice", "longterm", ("gamma_steady_2min", "gamma_steady_3min")),
)

SECTIONS = {entry.key: entry for entry in _DECLARED}


def describe_measures(dataset: "Dataset", keys: Sequence[str]) -> list[str]:
    """Return the paragraphs of Methods that define these measures, in the words of their own sections."""
    from reports.sections.coupling import methods
    from reports.sections.hrv.methods import describe_hrv

    if not dataset.recorded:
        return []
    of_hrv = any(
        dataset.measures[key].method in ("hrv", "adaptive") for key in keys if key in dataset.measures
    )
    return [*describe_hrv(dataset.settings) * of_hrv, *methods.describe_measures(dataset.settings, keys)]


def planned_sections(dataset: "Dataset") -> list[str]:
    """Return the keys of the sections that the plan and design call for. Paced breathing calls for RSA."""
    wanted = set(dataset.settings.plan.primary)
    wanted.update("rsa" for cell in dataset.layout.cells if cell.paced_breathing_rate)
    return [entry.key for entry in _DECLARED if not entry.measures or wanted.intersection(entry.measures)]
