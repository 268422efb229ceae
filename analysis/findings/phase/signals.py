"""One person's modes, phases and γ over time, for the figures of phase synchronization."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from analysis.coupling.phase import PhaseTrace, trace_phase
from analysis.dataset import Dataset, RecordedSession
from analysis.findings.coupling.pools import session_values
from analysis.findings.coupling.shapes import (
    Histogram,
    Series,
    Stage,
    histogram,
    join_series,
    lay_end_to_end,
    middle_stretch,
    window_course,
)
from analysis.findings.phase.rates import GammaWindows
from analysis.signals import FloatArray, NoSignalError
from analysis.stats.results import CellKey

_EXCERPT_S = 120.0
"""Long enough for a dozen slow breaths, and short enough to show each cycle."""
_PSI_EDGES = np.linspace(0, 2 * np.pi, 25)


@dataclass(frozen=True)
class Excerpt:
    """The middle of a session, at every step of the analysis."""

    cell: CellKey
    time_s: FloatArray
    """From the session's start."""
    trace: PhaseTrace


@dataclass(frozen=True)
class PhaseCourse:
    """Some of one person's sessions, end to end."""

    stages: tuple[Stage, ...]
    phase_difference: Series
    """Unwrapped, in radians."""
    gamma: Mapping[str, Series]
    """By key of `GAMMAS`, like `chance`, which is a level line across each session."""
    chance: Mapping[str, Series]
    breathing_rate: Series
    psi: Mapping[CellKey, Histogram]
    excerpts: Mapping[CellKey, Excerpt]
    """Of each session that has phases."""


def trace_course(dataset: Dataset, sessions: list[RecordedSession], windows: GammaWindows) -> PhaseCourse:
    """`sessions` are one participant's, and at least one."""
    participant, stages = sessions[0].participant, lay_end_to_end(sessions)
    traces = {stage: trace for stage in stages if (trace := _trace(dataset, participant, stage.cell[1]))}

    def chance(key: str) -> Series:
        levels = session_values(dataset, f"{key}_chance")
        return join_series(
            (np.array([s.start_min, s.end_min]), np.full(2, levels.get((participant, s.cell[1]), np.nan)))
            for s in stages
        )

    return PhaseCourse(
        stages,
        phase_difference=join_series((s.minutes(t.time_s), t.phase_difference) for s, t in traces.items()),
        gamma={key: window_course(stored, participant, stages) for key, stored in windows.gamma.items()},
        chance={key: chance(key) for key in windows.gamma},
        breathing_rate=window_course(windows.breathing_rate, participant, stages),
        psi={stage.cell: histogram(trace.psi, _PSI_EDGES) for stage, trace in traces.items()},
        excerpts={stage.cell: _excerpt(stage, trace) for stage, trace in traces.items()},
    )


def _trace(dataset: Dataset, participant: str, session: str) -> PhaseTrace | None:
    signals = dataset.traces(participant, session).signals
    if signals.duration_s < dataset.settings.phase.window_s / 2:
        return None
    try:
        trace = trace_phase(signals, dataset.settings)
    except NoSignalError:
        return None
    return trace if np.isfinite(trace.psi).any() else None


def _excerpt(stage: Stage, trace: PhaseTrace) -> Excerpt:
    shown = middle_stretch(trace.time_s, np.isfinite(trace.psi), _EXCERPT_S)
    cut = PhaseTrace(**{each.name: getattr(trace, each.name)[..., shown].copy() for each in fields(trace)})
    return Excerpt(stage.cell, cut.time_s - stage.origin_s, cut)
