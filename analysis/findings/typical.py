"""The rule that picks the participant whom a figure shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.dataset import Dataset
from analysis.measures import Measure
from analysis.stats.results import CellKey

_TIE_DIGITS = 9
"""The two middle people of an even number are equally near the median, but for rounding error."""


@dataclass(frozen=True)
class Typical:
    """The person whose value of `measure` is nearest the median of their group in that session."""

    participant: str
    group: str
    session: str
    measure: Measure
    value: float


def find_typical(dataset: Dataset, cell: CellKey, keys: Sequence[str]) -> Typical | None:
    """Pick among a cell's recorded people, by the first of the measures that any of them has.

    A tie goes to the code that sorts first.
    """
    group, session = cell
    recorded = {each.participant for each in dataset.recorded if (each.group, each.session) == cell}
    values = dataset.values
    rows = values[(values["session"] == session) & values["participant"].isin(recorded)].dropna(
        subset="value"
    )
    for key in keys:
        own = rows[rows["measure"] == key].sort_values("participant")
        if len(own):
            numbers = own["value"].to_numpy(float)
            nearest = int(np.argmin(np.round(np.abs(numbers - np.median(numbers)), _TIE_DIGITS)))
            code = own["participant"].iloc[nearest]
            return Typical(code, group, session, dataset.measures[key], float(numbers[nearest]))
    return None


def typical_per_cell(dataset: Dataset, keys: Sequence[str], most: int = 4) -> tuple[Typical, ...]:
    """Return each cell's typical person; with over `most` cells, only each group's last session.

    A lone group gives its last `most` sessions instead.
    """
    cells = [(cell.group, cell.session) for cell in dataset.layout.cells]
    found = [typical for cell in cells if (typical := find_typical(dataset, cell, keys))]
    last_of_group = list({typical.group: typical for typical in found}.values())
    if len(found) > most and len(last_of_group) > 1:
        return tuple(last_of_group[:most])
    return tuple(found[-most:])
