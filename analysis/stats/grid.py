"""One measure's values arranged as people × sessions, with what is missing from them and why."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.dataset import Dataset
from analysis.layout import NO_SESSION, Layout
from analysis.settings.statistics import StatsSettings
from analysis.signals import FloatArray
from analysis.stats.describe import drop_missing, is_constant, summarize
from analysis.stats.models.panel import Factor, Panel
from analysis.stats.results import CONDITION, GROUP, SESSION, CellKey, CellSummary, Dropped
from analysis.stats.transform import transform_values


@dataclass(frozen=True)
class Block:
    """One group's values: a row per person and a column per session of the grid. NaN is missing."""

    people: tuple[str, ...]
    raw: FloatArray
    tested: FloatArray
    """After the transform."""
    unplaced: frozenset[str] = frozenset()
    """Those who lack a further factor of the ANOVA."""

    @cached_property
    def filled(self) -> list[int]:
        """The columns in which somebody has a value."""
        return np.flatnonzero(np.isfinite(self.raw).any(axis=0)).tolist()

    @cached_property
    def is_complete(self) -> np.ndarray:
        """Per person, whether they have every session that anyone in the group has."""
        placed = np.array([person not in self.unplaced for person in self.people], dtype=bool)
        return np.asarray(np.isfinite(self.raw[:, self.filled]).all(axis=1) & placed)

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
    """Those in which the measure was taken, and is missing for everyone."""
    untaken: tuple[str, ...]
    """The study's sessions in which it was never taken."""
    within: tuple[Factor, ...]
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

    @cached_property
    def panel(self) -> Panel:
        """Everyone who has a value."""
        blocks = self.blocks.values()
        groups = [group for group, block in self.blocks.items() for _ in block.people]
        values = np.concatenate([np.empty((0, len(self.sessions))), *(block.tested for block in blocks)])
        people = np.array([person for block in blocks for person in block.people], dtype=object)
        panel = Panel(people, self.sessions, values, (Factor.of(GROUP, groups, self.groups),), self.within)
        return panel.take(np.isfinite(values).any(axis=1))

    def own_panel(self, group: str) -> Panel:
        """Return one group in the sessions in which it has values."""
        return self.panel.only(group).select([self.sessions[column] for column in self.blocks[group].filled])

    def without(self, unplaced: Iterable[str]) -> "Grid":
        """Return the grid in which these people count as incomplete."""
        people = frozenset(unplaced)
        blocks = {group: replace(block, unplaced=people) for group, block in self.blocks.items()}
        return replace(self, blocks=blocks) if people else self

    @cached_property
    def cells_of(self) -> dict[str, list[CellKey]]:
        """By group."""
        found: dict[str, list[CellKey]] = {group: [] for group in self.groups}
        for cell in self.cells:
            found[cell[0]].append(cell)
        return found

    @cached_property
    def cells_in(self) -> dict[str, list[CellKey]]:
        """By session."""
        found: dict[str, list[CellKey]] = {session: [] for session in self.sessions}
        for cell in self.cells:
            found[cell[1]].append(cell)
        return found

    @cached_property
    def position(self) -> dict[str, int]:
        """Each session's column."""
        return {session: column for column, session in enumerate(self.sessions)}

    @cached_property
    def empty_cells(self) -> list[CellKey]:
        return [cell for cell in self.cells if not self.sample(cell).size]

    def column(self, cell: CellKey) -> FloatArray:
        """Return the tested values of everyone in the group, NaN included."""
        return self.blocks[cell[0]].tested[:, self.position[cell[1]]]

    def raw(self, cell: CellKey) -> FloatArray:
        """Return the same before the transform."""
        return self.blocks[cell[0]].raw[:, self.position[cell[1]]]

    def sample(self, cell: CellKey) -> FloatArray:
        return drop_missing(self.column(cell))


def arrange(
    key: str, rows: pd.DataFrame, layout: Layout, settings: StatsSettings, values: FloatArray | None = None
) -> Grid:
    """Arrange one measure's rows, or `values` in their place. Either all have a session, or none has."""
    people, groups, sessions = (rows[name].to_numpy(object) for name in ("participant", "group", "session"))
    values = rows["value"].to_numpy(float, na_value=np.nan) if values is None else values
    present = np.isfinite(values)
    if len(rows) and (sessions == NO_SESSION).all():
        layout = Layout.crossed(layout.groups, (NO_SESSION,))
    all_groups, all_sessions = _unique(layout.groups, groups), _unique(layout.sessions, sessions)
    held = set(zip(groups[present], sessions[present], strict=True))
    held_groups, held_sessions, taken = set(groups[present]), set(sessions[present]), set(sessions)
    kept_groups = tuple(g for g in all_groups if g in held_groups or not held)
    kept_sessions = tuple(s for s in all_sessions if s in held_sessions or not held)
    absent = [s for s in all_sessions if held and s not in held_sessions]
    rows_of: dict[str, list[int]] = {group: [] for group in all_groups}
    for row, group in enumerate(groups):
        rows_of[group].append(row)
    planned = held | {(cell.group, cell.session) for cell in layout.cells}
    notes = rows["note"].fillna("").to_numpy(object)[~present]

    transformed = transform_values(key, values, settings)
    column = pd.Index(kept_sessions, dtype=object).get_indexer(sessions)
    both = np.column_stack([np.where(present, values, np.nan), transformed.values])
    return Grid(
        blocks={
            g: _block(people[own], column[own], both[own], len(kept_sessions))
            for g in kept_groups
            for own in [rows_of[g]]
        },
        sessions=kept_sessions,
        cells=tuple((g, s) for g in kept_groups for s in kept_sessions if (g, s) in planned),
        value_notes=dict(zip(zip(people[~present], sessions[~present], strict=True), notes, strict=True)),
        absent_groups=tuple(g for g in all_groups if held and g not in held_groups),
        absent_sessions=tuple(s for s in absent if s in taken),
        untaken=tuple(s for s in absent if s not in taken),
        within=within_factors(layout, kept_sessions),
        transform=transformed.name,
        problem=transformed.problem or _problem(people[present], sessions[present], values[present], notes),
    )


def arrange_measure(dataset: Dataset, key: str) -> Grid:
    """Arrange a measure's values in sessions, or if it has none, those outside them."""
    rows = dataset.values[dataset.values["measure"] == key]
    inside = rows["session"] != NO_SESSION
    rows = rows[inside if rows["value"][inside].notna().any() or inside.all() else ~inside]
    return arrange(key, rows, dataset.layout, dataset.settings.stats)


def summarize_cells(grid: Grid) -> tuple[CellSummary, ...]:
    """Describe each cell, for the people who have all of their group's sessions and for everyone."""
    summaries = []
    for group, session in grid.cells:
        block, column = grid.blocks[group], grid.position[session]
        complete, raw = block.is_complete, block.raw[:, column]
        tested = drop_missing(block.tested[complete, column])
        tested_mean = float(tested.mean()) if tested.size else None
        summaries.append(CellSummary(group, session, summarize(raw[complete]), summarize(raw), tested_mean))
    return tuple(summaries)


def find_dropped(grid: Grid, unplaced: Mapping[str, str]) -> tuple[Dropped, ...]:
    """Return the people who miss a session that others in their group have, or who lack a factor."""
    dropped = []
    for group, block in grid.blocks.items():
        filled = block.filled
        for row in np.flatnonzero(~block.is_complete):
            person = block.people[row]
            missed = tuple(grid.sessions[column] for column in filled if np.isnan(block.raw[row, column]))
            reasons = [_missing_reason(s, grid.value_notes.get((person, s), "")) for s in missed]
            reasons += [unplaced[person]] if person in unplaced else []
            dropped.append(Dropped(person, group, missed, "; ".join(reasons)))
    return tuple(dropped)


def within_factors(layout: Layout, sessions: tuple[str, ...]) -> tuple[Factor, ...]:
    """Return condition and session where they are crossed. Otherwise each occasion counts as a session."""
    occasions = [layout.occasion(session) for session in sessions]
    condition = Factor.of(CONDITION, [each.condition for each in occasions])
    session = Factor.of(SESSION, [each.session for each in occasions])
    crossed = len(condition.levels) * len(session.levels) == len(sessions)
    if len(condition.levels) < 2 or "" in condition.levels or not crossed:
        return (Factor.of(SESSION, sessions),)
    return (condition, session) if len(session.levels) > 1 else (condition,)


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
