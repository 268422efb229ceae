"""Which sessions the coupling sections take together, and session values by participant."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.coupling.pooling import SessionKey
from analysis.dataset import Dataset
from analysis.findings.compared import FEWEST_SHOWN
from analysis.results import Windows
from analysis.stats.results import CellKey

Stored = Mapping[SessionKey, Windows]
"""One measure's windows, by participant and session."""

SHORTEST_ALONE_S = 300.0
"""A shorter session has too few windows to be cut into thirds."""


@dataclass(frozen=True)
class Pool:
    """Sessions of one group whose windows are taken together."""

    group: str
    sessions: tuple[str, ...]
    people: tuple[str, ...]
    """Those who have a usable window in any of the sessions."""

    @property
    def session(self) -> str:
        """The one session, or "" for several."""
        return self.sessions[0] if len(self.sessions) == 1 else ""

    @property
    def cell(self) -> CellKey:
        return self.group, self.session

    @property
    def is_described(self) -> bool:
        """Whether it has enough people for their pooled windows not to give one away."""
        return len(self.people) >= FEWEST_SHOWN

    def of(self, participant: str) -> list[SessionKey]:
        return [(participant, session) for session in self.sessions]

    @property
    def everyone(self) -> list[SessionKey]:
        return [key for participant in self.people for key in self.of(participant)]


def cell_pools(dataset: Dataset, stored: Stored) -> tuple[Pool, ...]:
    """Return each group in each session where somebody has a usable window, in the study's order."""
    people: dict[CellKey, list[str]] = {(cell.group, cell.session): [] for cell in dataset.layout.cells}
    for each in dataset.recorded:
        windows = stored.get((each.participant, each.session))
        if windows is not None and np.isfinite(windows.value).any():
            people.setdefault((each.group, each.session), []).append(each.participant)
    return tuple(Pool(group, (session,), tuple(codes)) for (group, session), codes in people.items() if codes)


def group_pools(dataset: Dataset, stored: Stored) -> tuple[Pool, ...]:
    """Return each group with all its sessions."""
    return tuple(_joined(cells) for cells in _by_group(cell_pools(dataset, stored)))


def person_pools(dataset: Dataset, stored: Stored) -> tuple[Pool, ...]:
    """Return the pools within which each person is analysed by breathing rate.

    The source theses join the sessions of a paced protocol, since the pacing supplies the range of rates,
    and take free sessions one by one. A group's sessions are also joined if one is too short to stand alone.
    """
    lengths_s: dict[CellKey, list[float]] = {}
    for each in dataset.recorded:
        lengths_s.setdefault((each.group, each.session), []).append(each.end_s - each.start_s)
    pools: list[Pool] = []
    for cells in _by_group(cell_pools(dataset, stored)):
        paced = any(cell.paced_breathing_rate for cell in dataset.layout.cells_of(cells[0].group))
        shortest_s = min(float(np.median(lengths_s[cell.group, cell.session])) for cell in cells)
        pools += [_joined(cells)] if paced or round(shortest_s) < SHORTEST_ALONE_S else cells
    return tuple(pools)


def pools_of(pools: Iterable[Pool], participant: str) -> tuple[Pool, ...]:
    """Return the pools that hold this person, with nobody else in them."""
    return tuple(Pool(p.group, p.sessions, (participant,)) for p in pools if participant in p.people)


def cell_frames(dataset: Dataset, needed: Sequence[str], *beside: str) -> dict[CellKey, pd.DataFrame]:
    """Return a column per measure for each cell's people who have any `needed` one. NaN is missing."""
    keys = [*needed, *beside]
    rows = dataset.values[dataset.values["measure"].isin(keys)]
    wide = rows.pivot(index=["group", "session", "participant"], columns="measure", values="value")
    wide = wide.reindex(columns=keys).astype(float).dropna(how="all", subset=needed)
    held = {(str(group), str(session)): own for (group, session), own in wide.groupby(["group", "session"])}
    order = dict.fromkeys([*((cell.group, cell.session) for cell in dataset.layout.cells), *held])
    return {cell: held[cell] for cell in order if cell in held}


def session_values(dataset: Dataset, key: str) -> dict[SessionKey, float]:
    """Return a measure's values that are not missing, by participant and session."""
    cells = cell_values(dataset, key).items()
    return {(person, session): value for (_, session), own in cells for person, value in own.items()}


def cell_values(dataset: Dataset, key: str) -> dict[CellKey, dict[str, float]]:
    """Return a measure's values that are not missing, by cell in the study's order, then by participant."""
    rows = dataset.values[dataset.values["measure"] == key].dropna(subset="value")
    cells: dict[CellKey, dict[str, float]] = {(cell.group, cell.session): {} for cell in dataset.layout.cells}
    columns = (rows[name].tolist() for name in ("participant", "group", "session", "value"))
    for participant, group, session, value in zip(*columns, strict=True):
        cells.setdefault((group, session), {})[participant] = value
    return {cell: values for cell, values in cells.items() if values}


def from_recordings(dataset: Dataset, *keys: str) -> bool:
    """Return whether any value of these measures was computed here, and not imported."""
    recorded = {(each.participant, each.session) for each in dataset.recorded}
    return any(recorded & session_values(dataset, key).keys() for key in keys)


def _by_group(cells: Iterable[Pool]) -> list[list[Pool]]:
    groups: dict[str, list[Pool]] = {}
    for cell in cells:
        groups.setdefault(cell.group, []).append(cell)
    return list(groups.values())


def _joined(cells: list[Pool]) -> Pool:
    people = dict.fromkeys(person for cell in cells for person in cell.people)
    return Pool(cells[0].group, tuple(cell.session for cell in cells), tuple(people))
