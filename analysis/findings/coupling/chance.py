"""Synchronization values against their chance levels."""

from collections import Counter
from dataclasses import dataclass

from analysis.dataset import Dataset
from analysis.findings.compared import why_missing
from analysis.findings.coupling.pools import cell_frames
from analysis.measures import MEASURES, Measure
from analysis.sensors import without_labels
from analysis.stats.describe import summarize
from analysis.stats.results import CellKey, StatTest, Summary
from analysis.stats.samples import compare_paired


@dataclass(frozen=True)
class ChanceCell:
    """One group in one session. If anybody has a chance level, only those people are described."""

    cell: CellKey
    observed: Summary
    chance: Summary
    excess: Summary
    above: int
    """The sessions whose surrogate p is α or less. A rank test of that size rejects at α itself."""
    ranked: int
    """The sessions that have a surrogate p."""
    test: StatTest
    """Observed minus chance, with one pair per person."""
    paced: bool
    """By the schedule, or in effect: most chance levels here carry the note on regular breathing."""
    why_none: str
    """Why nobody here has a chance level."""


@dataclass(frozen=True)
class Chance:
    measure: Measure
    cells: tuple[ChanceCell, ...]
    reason: str
    """The usual reason for a missing chance level."""

    @property
    def known(self) -> bool:
        return any(cell.chance.n for cell in self.cells)


def find_chance(dataset: Dataset, key: str) -> Chance:
    """Compare a measure with `<key>_chance` in each cell, and count the sessions that beat it."""
    rows = dataset.values[dataset.values["measure"] == f"{key}_chance"]
    missing = rows[rows["value"].isna()]
    noted = rows[rows["value"].notna() & (rows["note"].fillna("").map(without_labels) != "")]
    regular = Counter(zip(noted["group"], noted["session"], strict=True))
    reasons = dict(zip(zip(missing["group"], missing["session"], strict=True), missing["note"], strict=True))
    settings = dataset.settings.stats
    cells = []
    for cell, frame in cell_frames(dataset, [key], f"{key}_chance", f"{key}_p").items():
        observed, chance, p = (frame[column] for column in frame)
        has_level = chance.notna()
        planned = dataset.layout.cell(*cell)
        cells.append(
            ChanceCell(
                cell,
                summarize(observed[has_level] if has_level.any() else observed),
                summarize(chance),
                summarize(observed - chance),
                above=int((p <= settings.alpha).sum()),
                ranked=int(p.count()),
                test=compare_paired(observed, chance, settings),
                paced=bool(planned and planned.paced_breathing_rate) or 2 * regular[cell] > len(frame),
                why_none="" if has_level.any() else reasons.get(cell, ""),
            )
        )
    return Chance(MEASURES[key], tuple(cells), why_missing(dataset, f"{key}_chance"))
