"""Turning a plan into a task, and a task's outcome into rows."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sqlalchemy import bindparam, insert
from sqlmodel import col, delete, select

from analysis.methods import METHODS
from analysis.results import MethodResult, Value
from analysis.settings import Settings
from analysis.signals import Beats, Breaths
from study.entry.recordings.edits import as_edit
from study.errors import StudyError
from study.pipeline import recipes
from study.pipeline.plan import RecordingPlan, Step
from study.pipeline.task import Failure, Outcome, Task
from study.store import arrays
from study.store.database import Db
from study.store.digest import digest
from study.store.model import (
    Recipe,
    Recording,
    Result,
    ResultEpoch,
    ResultSignal,
    ResultValue,
    ResultWindows,
    Span,
)
from study.store.sources import Original, sources_of

# Built once, since building a statement takes longer than running it.
_DELETE = delete(Result).where(
    col(Result.recording_id) == bindparam("recording_id"),
    col(Result.span_id).is_(bindparam("span_id")),
    col(Result.step) == bindparam("step"),
)
_INSERT = insert(Result)
_FIND_RECIPES = select(Recipe.digest, Recipe.id).where(col(Recipe.digest).in_(bindparam("digests")))


class ResultsChangedError(StudyError):
    """A stored result went away between two reads."""

    def __init__(self) -> None:
        super().__init__("Another command changed the results meanwhile. Run this one again.")


def load_signal_result(db: Db, step: Step) -> Beats | Breaths | str:
    """Return stored beats or breaths, or the reason why there are none."""
    if step.failure:
        return step.failure
    row = db.get(ResultSignal, step.result_id)
    if row is None:
        raise ResultsChangedError
    unpack = arrays.unpack_beats if step.key == "beats" else arrays.unpack_breaths
    return unpack(row.arrays, row.excluded)


def make_task(db: Db, root: Path, plan: RecordingPlan, steps: Sequence[Step], settings: Settings) -> Task:
    """Pack all that a worker needs to run `steps`."""
    running = {step.key for step in steps}
    needed = {signal for key in running for signal in recipes.signals_of(key)} - running
    return Task(
        plan.recording.id,
        root,
        Original.of(plan.recording),
        sources_of(plan.recording),
        tuple(as_edit(row) for row in plan.edits),
        {span.id: (span.start_s, span.end_s) for span in plan.spans},
        settings,
        tuple((step.key, step.span_id) for step in steps),
        {key: load_signal_result(db, step) for key in needed if (step := plan.signal(key))},
        plan.recording.corrected,
    )


def store_outcome(db: Db, steps: Sequence[Step], outcome: Outcome, flat: Mapping[str, Any]) -> None:
    """Replace the steps' results. Each keeps the inputs it was planned on, whatever changed since."""
    recording_id = outcome.recording_id
    if db.exec(select(Recording.id).where(Recording.id == recording_id)).first() is None:
        return
    spans = {None, *db.exec(select(Span.id).where(Span.recording_id == recording_id))}
    software = dict(outcome.software or recipes.software())
    heads: list[dict[str, Any]] = []
    results = []
    for step in steps:
        result = (
            Failure(outcome.error, retry=True) if outcome.error else outcome.results[step.key, step.span_id]
        )
        passing = isinstance(result, Failure) and result.retry
        if step.span_id not in spans or (passing and not step.stale and not step.failure):
            continue  # The span is gone, or a passing fault would replace a good result.
        place = {"recording_id": recording_id, "span_id": step.span_id, "step": step.key}
        failure = result.cause if isinstance(result, Failure) else ""
        heads.append(place | {"inputs": step.inputs, "retry": passing, "failure": failure})
        results.append(_rows(step.key, result))
    if not heads:
        return
    connection = db.connection()
    recipe_ids = _recipe_ids(db, [head["step"] for head in heads], flat, software)
    connection.execute(_DELETE, heads)
    rows: dict[type, list[dict[str, Any]]] = {}
    for head, own_rows in zip(heads, results, strict=True):
        result_id = connection.execute(_INSERT, head | {"recipe_id": recipe_ids[head["step"]]}).lastrowid
        for table, row in own_rows:
            rows.setdefault(table, []).append(row | {"result_id": result_id})
    for table, batch in rows.items():
        connection.execute(insert(table), batch)


def _recipe_ids(db: Db, keys: list[str], flat: Mapping[str, Any], software: dict[str, str]) -> dict[str, int]:
    """Return the recipe of each step, and store those that are new."""
    settings = {key: recipes.settings_of(key, flat) for key in dict.fromkeys(keys)}
    digests = {key: digest([own, software]) for key, own in settings.items()}
    found = db.connection().execute(_FIND_RECIPES, {"digests": list(digests.values())})
    ids = {row.digest: row.id for row in found}
    for key, own in digests.items():
        if own not in ids:
            recipe = Recipe(digest=own, settings=settings[key], software=software)
            db.add(recipe)
            db.flush()
            ids[own] = recipe.id
    return {key: ids[own] for key, own in digests.items()}


def _rows(key: str, result: Beats | Breaths | MethodResult | Failure) -> list[tuple[type, dict[str, Any]]]:
    if isinstance(result, Failure):
        keys = METHODS[key].measure_keys if key in METHODS else []
        result = MethodResult({measure: Value(None, result.cause) for measure in keys})
    if not isinstance(result, MethodResult):
        packed, excluded = arrays.pack_signal(result)
        return [(ResultSignal, {"arrays": packed, "excluded": excluded})]
    rows: list[tuple[type, dict[str, Any]]] = [
        (ResultValue, {"measure": measure, **_storable(value)}) for measure, value in result.values.items()
    ]
    rows += [
        (ResultWindows, {"measure": k, "arrays": arrays.pack_windows(w)}) for k, w in result.windows.items()
    ]
    return rows + [
        (ResultEpoch, vars(epoch) | {"n": int(epoch.n), "m": int(epoch.m)}) for epoch in result.epochs
    ]


def _storable(value: Value) -> dict[str, Any]:
    if value.value is None or not math.isfinite(value.value):
        return {"value": None, "note": value.note or "it could not be computed"}
    return {"value": float(value.value), "note": value.note}
