"""One measure's values as its claims take them: less any chance level, and with their flags."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.dataset import Dataset
from analysis.layout import NO_SESSION, Layout
from analysis.sensors import without_labels
from analysis.settings.statistics import StatsSettings
from analysis.stats.grid import Grid, arrange
from analysis.stats.sensors import describe_sensors
from analysis.stats.transform import transform_values

Place = tuple[str, str]
"""A participant and a session."""

SYNCHRONIZATION = (
    "sync_degree", "sync_epoch_length", "sync_epochs", "sync_total",
    "gamma", "gamma_matched", "gamma_synchronized", "gamma_steady_2min", "gamma_steady_3min",
)  # fmt: skip
_NO_DOUBT = ("the imported ", "stretches of at least ", "cleaning lowered ")
"""Notes that start so only inform. One ectopic beat can double RMSSD, and heavy cleaning has its own note."""
_AS_GIVEN = StatsSettings()


@dataclass(frozen=True)
class Values:
    key: str
    layout: Layout
    grid: Grid
    """On the scale that is tested."""
    raw: Mapping[Place, float]
    flags: Mapping[Place, str]
    transform: str
    problem: str
    """Why nothing can be tested, or empty."""
    is_excess: bool
    doubts: tuple[str, ...]
    """What makes any claim on these values doubtful."""
    remarks: tuple[str, ...]


def named_measure(dataset: Dataset, typed: str) -> str:
    """Return a measure's key as the study spells it, or as typed if the study has none such."""
    alike = (key for key in dataset.measures if key.casefold() == typed.casefold())
    return typed if typed in dataset.measures else next(alike, typed)


def made_from(dataset: Dataset, key: str) -> list[str]:
    """Return the names of all that enters a claim on the measure."""
    plan = dataset.settings.plan
    return [key, f"{key}_chance", *(named_measure(dataset, name) for name in plan.covariates)]


def read_values(dataset: Dataset, key: str) -> Values:
    """Return the measure's values in sessions, or else those outside them."""
    rows, settings = _rows(dataset, key), dataset.settings.stats
    raw, notes = rows["value"].to_numpy(float), rows["note"].fillna("").tolist()
    places = list(zip(rows["participant"].tolist(), rows["session"].tolist(), strict=True))
    own = transform_values(key, raw, settings)
    tested, problem = own.values, own.problem

    chance = _rows(dataset, f"{key}_chance") if key in SYNCHRONIZATION else rows
    if is_excess := key in SYNCHRONIZATION and bool(chance["value"].notna().any()):
        chance = chance.set_index(["participant", "session"]).reindex(places)
        by_chance = transform_values(key, chance["value"].to_numpy(float), settings)
        raw, tested = raw - chance["value"].to_numpy(float), tested - by_chance.values
        problem = problem or by_chance.problem
        notes = ["; ".join(filter(None, both)) for both in zip(notes, chance["note"].fillna(""), strict=True)]

    present = np.flatnonzero(np.isfinite(raw))
    sensors, mixed = describe_sensors(rows if present.size == raw.size else rows.iloc[present])
    sensors = sensors[:1].lower() + sensors[1:].removesuffix(".")
    doubts = [sensors] if mixed else []
    if key in SYNCHRONIZATION and not is_excess:
        doubts.append("it has no chance level, and unrelated rhythms also seem to lock")
    grid = arrange(key, rows, dataset.layout, _AS_GIVEN, raw if problem else tested)
    return Values(
        key=key,
        layout=dataset.layout,
        grid=grid,
        raw={places[row]: float(raw[row]) for row in present},
        flags={places[row]: flag for row in present if notes[row] and (flag := _doubt(notes[row]))},
        transform=own.name,
        problem=problem or grid.problem,
        is_excess=is_excess,
        doubts=tuple(doubts),
        remarks=(
            *([sensors] if sensors and not mixed else []),
            *(f"nobody has a value in {session}" for session in grid.absent_sessions if session),
        ),
    )


def _rows(dataset: Dataset, key: str) -> pd.DataFrame:
    rows = dataset.values[dataset.values["measure"].to_numpy(object) == key]
    inside = rows["session"].to_numpy(object) != NO_SESSION
    if inside.all():
        return rows
    return rows[inside if rows.loc[inside, "value"].notna().any() else ~inside]


def _doubt(note: str) -> str:
    return "; ".join(part for part in without_labels(note).split("; ") if not part.startswith(_NO_DOUBT))
