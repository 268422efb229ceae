"""Running one recording's steps."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

import numpy as np

from analysis.beats.clean import clean_beats
from analysis.breaths.clean import clean_breaths
from analysis.methods import METHODS, Method
from analysis.results import MethodResult, SessionSignals, Value
from analysis.sensors import sensor_for
from analysis.signals import Beats, Breaths, Detection, NoSignalError, Signal
from study.errors import StudyError
from study.pipeline import recipes
from study.pipeline.task import Failure, Outcome, StepId, Task
from study.store.sources import load_intervals, load_signal

_ABSENT = {"beats": "the recording has no ECG channel", "breaths": "the recording has no respiration channel"}
_RR_LIST = "an RR list holds no respiration"
_REUSED_BYTES = 2**24
"""Once a block this large is freed, glibc reuses the memory of smaller ones instead of mapping it anew."""


def find_beats(task: Task) -> Detection:
    """Return the beats before edits and corrections."""
    return _detect("beats", task)


def find_breaths(task: Task) -> tuple[Detection, Signal]:
    """Return the breaths before edits, and the breathing trace."""
    return _detect("breaths", task)


def _detect(step: str, task: Task) -> Any:
    sensor = sensor_for(step, task.sources)
    assert sensor is not None
    stored = task.root, task.original, task.sources[sensor.key]
    if sensor.is_list:
        return sensor.detect(load_intervals(*stored))
    return sensor.detect(load_signal(*stored), getattr(task.settings, step))


def run_task(task: Task) -> Outcome:
    """Never raises: one bad recording must not stop the batch."""
    try:
        np.empty(_REUSED_BYTES, dtype=np.uint8)
        return Outcome(task.recording_id, _run_steps(task), recipes.software())
    except Exception as error:
        return Outcome(task.recording_id, error=_cause(error))


def _cause(error: Exception) -> str:
    if isinstance(error, StudyError):
        return str(error)
    if isinstance(error, OSError):
        return f"a file could not be read or written ({error.strerror or error})"
    if isinstance(error, MemoryError):
        return "the machine ran out of memory. Try fewer --jobs"
    return f"a fault in cardio-study ({type(error).__name__}: {error}). Please report it"


def _run_steps(task: Task) -> dict[StepId, Beats | Breaths | MethodResult | Failure]:
    results: dict[StepId, Beats | Breaths | MethodResult | Failure] = {}
    signals: dict[str, Beats | Breaths | str] = {**_ABSENT, **task.known}
    heart = sensor_for("beats", task.sources)
    if heart and heart.is_list and not sensor_for("breaths", task.sources):
        signals["breaths"] = _RR_LIST
    for key in recipes.SIGNAL_STEPS:
        if (key, None) in task.steps:
            found = results[key, None] = _run_signal(key, task)
            signals[key] = found.cause if isinstance(found, Failure) else found
    for key, span_id in task.steps:
        if span_id is not None:
            results[key, span_id] = _run_method(METHODS[key], task.spans[span_id], signals, task)
    return results


def _run_signal(key: str, task: Task) -> Beats | Breaths | Failure:
    try:
        if key == "beats":
            return clean_beats(find_beats(task), task.edits, task.cleaning)
        return clean_breaths(*find_breaths(task), task.edits, task.settings.breaths)
    except NoSignalError as error:
        return Failure(str(error), retry=False)


def _run_method(
    method: Method, span: tuple[float, float], signals: Mapping[str, Beats | Breaths | str], task: Task
) -> MethodResult | Failure:
    sensors = [sensor for step in method.needs if (sensor := sensor_for(step, task.sources))]
    if withheld := next((each.withholds[method.key] for each in sensors if method.key in each.withholds), ""):
        return MethodResult({key: Value(None, withheld) for key in method.measure_keys})
    for needed in method.needs:
        if isinstance(reason := signals[needed], str):
            return MethodResult(
                {key: Value(None, reason) for key in method.keys_with(task.settings.hrv.extended)}
            )
    # A method sees only what it declares, so that its cached result depends on nothing else.
    seen = {key: signals[key] for key in recipes.signals_of(method.key) if not isinstance(signals[key], str)}
    beats, breaths = cast("Beats | None", seen.get("beats")), cast("Breaths | None", seen.get("breaths"))
    try:
        result = method.run(SessionSignals(*span, beats, breaths), task.settings)
    except Exception as error:
        return Failure(f"{method.key} failed: {_cause(error)}", retry=True)
    notes = [sensor.note for sensor in sensors]
    return replace(result, values={key: value.noting(*notes) for key, value in result.values.items()})
