"""One measure's values arranged as people × sessions, with what is missing from them and why."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.layout import NO_SESSION, Layout
from analysis.settings.statistics import StatsSettings
from analysis.signals import FloatArray
from analysis.stats.describe import drop_missing, is_constant, summarize
from analysis.stats.results import CellKey, CellSummary, Dropped
from analysis.stats.transform import transform_values


@dataclass(frozen=True)
class Block:
    """One group's values: a row per person and a column per session of the grid. NaN is missing."""

    people: tuple[str, ...]
    raw: FloatArray
    tested: FloatArray
    """After the transform."""

    @property
    def filled(self) -> list[int]:
        """The columns in which somebody has a value."""
        return np.flatnonzero(np.isfinite(self.raw).any(axis=0)).tolist()

    @property
    def is_complete(self) -> np.ndarray:
        """Per person, whether they have every session that anyone in the group has."""
        return np.asarray(np.isfinite(self.raw[:, self.filled]).all(axis=1))

    @property
    def complete(self) -> FloatArray:
        """The tested values of those people in those sessions."""
        return self.tested[self.is_complete][:, self.filled]


@dataclass(frozen=True)
class Grid:
    """The groups and sessions in which somebody has the measure; all of them, if nobody has."""

    blocks: Mapping[str, Block]
    sessions: tuple[str, ...]
    cells: tuple[CellKey, ...]
    """Those that the layout plans or that hold a value, by group and then by session."""
    value_notes: Mapping[tuple[str, str], str]
    """Why a value is missing, by participant and session."""
    absent_groups: tuple[str, ...]
    absent_sessions: tuple[str, ...]
    transform: str
    problem: str
    """The reason why no test at all can run, or empty."""

    @property
    def groups(self) -> tuple[str, ...]:
        return tuple(self.blocks)

    @property
    def is_crossed(self) -> bool:
        """Whether every group is meant to attend every session."""
        return len(self.cells) == len(self.blocks) * len(self.sessions)

    @property
    def empty_cells(self) -> list[CellKey]:
        return [cell for cell in self.cells if not self.sample(cell).size]

    def column(self, cell: CellKey) -> FloatArray:
        """Return the tested values of everyone in the group, NaN included."""
        return self.blocks[cell[0]].tested[:, self.sessions.index(cell[1])]

    def sample(self, cell: CellKey) -> FloatArray:
        return drop_missing(self.column(cell))


def arrange(key: str, rows: pd.DataFrame, layout: Layout, settings: StatsSettings) -> Grid:
    """Arrange one measure's rows. Either all of them have a session, or none has."""
    people, groups, sessions = (rows[name].to_numpy(object) for name in ("participant", "group", "session"))
    values = rows["value"].to_numpy(float, na_value=np.nan)
    present = np.isfinite(values)
    if len(rows) and (sessions == NO_SESSION).all():
        layout = Layout.crossed(layout.groups, (NO_SESSION,))
    all_groups, all_sessions = _unique(layout.groups, groups), _unique(layout.sessions, sessions)
    held = set(zip(groups[present], sessions[present], strict=True))
    kept_groups = tuple(g for g in all_groups if any(g == cell[0] for cell in held)) or all_groups
    kept_sessions = tuple(s for s in all_sessions if any(s == cell[1] for cell in held)) or all_sessions
    planned = held | {(cell.group, cell.session) for cell in layout.cells}
    notes = rows["note"].fillna("").to_numpy(object)[~present]

    transformed = transform_values(key, values, settings)
    column = pd.Index(kept_sessions, dtype=object).get_indexer(sessions)
    both = np.column_stack([np.where(present, values, np.nan), transformed.values])
    return Grid(
        blocks={
            g: _block(people[own], column[own], both[own], len(kept_sessions))
            for g in kept_groups
            for own in [groups == g]
        },
        sessions=kept_sessions,
        cells=tuple((g, s) for g in kept_groups for s in kept_sessions if (g, s) in planned),
        value_notes=dict(zip(zip(people[~present], sessions[~present], strict=True), notes, strict=True)),
        absent_groups=tuple(g for g in all_groups if g not in kept_groups),
        absent_sessions=tuple(s for s in all_sessions if s not in kept_sessions),
        transform=transformed.name,
        problem=transformed.problem or _problem(people[present], sessions[present], values[present], notes),
    )


def summarize_cells(grid: Grid) -> tuple[CellSummary, ...]:
    """Describe each cell, for the people who have all of their group's sessions and for everyone."""
    summaries = []
    for group, session in grid.cells:
        block, column = grid.blocks[group], grid.sessions.index(session)
        complete, raw = block.is_complete, block.raw[:, column]
        tested = drop_missing(block.tested[complete, column])
        tested_mean = float(tested.mean()) if tested.size else None
        summaries.append(CellSummary(group, session, summarize(raw[complete]), summarize(raw), tested_mean))
    return tuple(summaries)


def find_dropped(grid: Grid) -> tuple[Dropped, ...]:
    """Return the people who miss a session that others in their group have."""
    dropped = []
    for group, block in grid.blocks.items():
        filled = block.filled
        for row in np.flatnonzero(~block.is_complete):
            person = block.people[row]
            missed = tuple(grid.sessions[column] for column in filled if np.isnan(block.raw[row, column]))
            reasons = [_missing_reason(s, grid.value_notes.get((person, s), "")) for s in missed]
            dropped.append(Dropped(person, group, missed, "; ".join(reasons)))
    return tuple(dropped)


def _missing_reason(session: str, note: str) -> str:
    return "no value" + (f" in {session}" if session else "") + (f" ({note})" if note else "")


def _unique(first: Iterable[str], then: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*first, *then]))


def _block(people: np.ndarray, column: np.ndarray, values: FloatArray, session_count: int) -> Block:
    row, names = pd.factorize(people)
    arranged = np.full((len(names), session_count, 2), np.nan)
    kept = (column >= 0) & np.isfinite(values[:, 0])
    arranged[row[kept], column[kept]] = values[kept]
    return Block(tuple(names), arranged[..., 0], arranged[..., 1])


def _problem(people: np.ndarray, sessions: np.ndarray, values: FloatArray, notes: np.ndarray) -> str:
    if not values.size:
        reasons = set(notes)
        shared = f" ({reasons.pop()})" if len(reasons) == 1 and any(reasons) else ""
        return f"the measure is missing for everyone{shared}"
    seen = set()
    for person, session in zip(people, sessions, strict=True):
        if (person, session) in seen:
            return f"{person} has two values{f' in {session}' if session else ''}; keep one of them"
        seen.add((person, session))
    if values.size > 1 and is_constant(values):
        return f"the measure is constant: every value is {values[0]:g}"
    return ""
