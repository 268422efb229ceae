"""What the Long-term practice section shows (Chang and Lo, on long-term Dharma-Chan practice)."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.coupling.locking import Pair
from analysis.coupling.pooling import pool_windows
from analysis.dataset import Dataset, RecordedSession
from analysis.findings.compared import Compared, compare
from analysis.findings.coupling.chance import ChanceCell, find_chance
from analysis.findings.coupling.correlations import WindowCorrelation, correlate_windows
from analysis.findings.coupling.pools import Stored, cell_frames, cell_pools, cell_values, person_pools
from analysis.findings.coupling.shapes import even_edges, pick_example, sessions_of, window_summary
from analysis.findings.hrv import OutsideBand, find_outside_band
from analysis.findings.phase.rates import GAMMAS, GammaWindows, Thirds, compare_thirds
from analysis.findings.phase.signals import Excerpt, PhaseCourse, trace_course
from analysis.findings.typical import Typical
from analysis.results import Windows
from analysis.signals import FloatArray
from analysis.stats.describe import summarize
from analysis.stats.results import CellKey, StatTest, Summary
from analysis.stats.samples import compare_paired

STEADY = ("gamma_steady_2min", "gamma_steady_3min")
ADAPTIVE = "lf_hf_afr"

_MINUTE_MEANS = {"respiration_rate": "sync_breathing_rate", "heart_rate": "sync_heart_rate"}
_DOMINANT = ["sync_dominant_n", "sync_dominant_m"]
_THROUGHOUT_PERCENT = 90
"""With so much of a session steady, as in pacing, a test would compare its windows with themselves."""
_RANGE_WIDTH, _MOST_RANGES = 2.0, 8
"""The source's figure has ranges of 2 breaths/min. More than eight would not fit across a page."""


@dataclass(frozen=True)
class PersonRates:
    """One measure in one cell: each person's value, and the SD of their one-minute means."""

    people: Mapping[str, Summary]
    across_people: Summary


@dataclass(frozen=True)
class Condition:
    """γ and the breathing rate of one cell, over whole sessions or in steady breathing."""

    gamma: Summary
    breathing_rate: Summary


@dataclass(frozen=True)
class Steady(Condition):
    """`gamma` and `breathing_rate` describe the people who have such a stretch."""

    least_s: float
    share: Summary
    """Of the session, in %, including those who have no stretch."""
    whole: Summary
    """The same people's γ over the whole session."""
    test: StatTest
    """Steady minus whole, paired."""


@dataclass(frozen=True)
class SteadyCell:
    whole: Condition
    chance: Summary
    steady: tuple[Steady, ...]


@dataclass(frozen=True)
class Dominant:
    """The n:m that led each person's epochs longest, in one cell."""

    ratio: Summary
    pairs: tuple[tuple[Pair, int], ...]
    """Each n:m with its number of people, the most common first."""
    measured: int
    """The people, with or without an epoch."""
    total: ChanceCell
    """`sync_total` against its chance level."""


@dataclass(frozen=True)
class AdaptiveWindows:
    """Each HRV window's adaptive LF/HF, breathing rate, and SD of that rate."""

    cells: Mapping[CellKey, tuple[FloatArray, ...]]
    rate_edges: FloatArray


@dataclass(frozen=True)
class SessionPhases:
    course: PhaseCourse
    excerpt: Excerpt
    stretches: Windows
    """Of steady breathing, in seconds from the session's start, each with its mean rate."""


@dataclass(frozen=True)
class LongTermFindings:
    example: tuple[Typical, SessionPhases] | None
    person_rates: Mapping[str, Mapping[CellKey, PersonRates]]
    thirds: tuple[Thirds, ...]
    thirds_as_in_phase: bool
    """Whether the Phase section joins nobody's sessions, and so has the very same thirds."""
    dominant: Mapping[CellKey, Dominant]
    adaptive: tuple[Compared, ...]
    outside_band: tuple[OutsideBand, ...]
    adaptive_windows: AdaptiveWindows | None
    adaptive_correlations: Mapping[str, WindowCorrelation]


def find_long_term(dataset: Dataset) -> LongTermFindings:
    windows = GammaWindows(dataset)
    gamma = windows.gamma["gamma"]
    divided = [windows.divide_people(pool) for pool in cell_pools(dataset, gamma)]
    adaptive = _adaptive_stored(dataset)
    scatter = _adaptive_windows(dataset, adaptive, None)
    return LongTermFindings(
        example=_example(dataset, windows),
        person_rates={key: own for key in _MINUTE_MEANS if (own := _person_rates(dataset, key))},
        thirds=tuple(compare_thirds(each, key, dataset.settings.stats) for key in GAMMAS for each in divided),
        thirds_as_in_phase=person_pools(dataset, gamma) == cell_pools(dataset, gamma),
        dominant=_dominant(dataset),
        adaptive=compare(dataset, (ADAPTIVE, "lf_hf")) if ADAPTIVE in dataset.measures else (),
        outside_band=find_outside_band(dataset),
        adaptive_windows=scatter,
        adaptive_correlations=_adaptive_correlations(dataset, adaptive) if scatter else {},
    )


def find_person(dataset: Dataset, participant: str) -> tuple[list[SessionPhases], AdaptiveWindows | None]:
    windows = GammaWindows(dataset)
    sessions = (_phases(dataset, each, windows) for each in sessions_of(dataset, participant))
    return list(filter(None, sessions)), _adaptive_windows(dataset, _adaptive_stored(dataset), participant)


def _example(dataset: Dataset, windows: GammaWindows) -> tuple[Typical, SessionPhases] | None:
    typical = pick_example(dataset, GAMMAS)
    if typical is None:
        return None
    session = next(s for s in sessions_of(dataset, typical.participant) if s.session == typical.session)
    phases = _phases(dataset, session, windows)
    return (typical, phases) if phases else None


def _phases(dataset: Dataset, session: RecordedSession, windows: GammaWindows) -> SessionPhases | None:
    course = trace_course(dataset, [session], windows)
    if not course.excerpts:
        return None
    none = Windows(np.empty(0), np.empty(0), np.empty(0))
    own = dataset.windows("steady_rate_2min").get((session.participant, session.session), none)
    stretches = Windows(own.start_s - session.start_s, own.end_s - session.start_s, own.value)
    return SessionPhases(course, course.excerpts[session.group, session.session], stretches)


def _person_rates(dataset: Dataset, key: str) -> dict[CellKey, PersonRates]:
    minutes = dataset.windows(_MINUTE_MEANS[key])
    found = {}
    for cell, values in cell_values(dataset, key).items():
        spreads = {person: window_summary(minutes, (person, cell[1])) for person in values}
        people = {code: Summary(each.n, values[code], each.sd, None) for code, each in spreads.items()}
        found[cell] = PersonRates(people, summarize(list(values.values())))
    return found


def find_steady(dataset: Dataset) -> dict[CellKey, SteadyCell]:
    phase = dataset.settings.phase
    lengths_s = {"2min": phase.steady_short_s, "3min": phase.steady_long_s}
    beside = [f"steady_{what}_{name}" for what in ("rate", "share") for name in lengths_s]
    frames = cell_frames(dataset, ["gamma", *STEADY], "respiration_rate", "gamma_chance", *beside)
    return {
        cell: SteadyCell(
            Condition(summarize(own["gamma"]), summarize(own["respiration_rate"])),
            summarize(own["gamma_chance"]),
            tuple(_steady(dataset, own, name, least_s) for name, least_s in lengths_s.items()),
        )
        for cell, own in frames.items()
    }


def _steady(dataset: Dataset, everyone: pd.DataFrame, name: str, least_s: float) -> Steady:
    gamma, rate, share = (f"{stem}_{name}" for stem in ("gamma_steady", "steady_rate", "steady_share"))
    own = everyone.dropna(subset=gamma)
    test = compare_paired(own[gamma], own["gamma"], dataset.settings.stats)
    if own[share].mean() >= _THROUGHOUT_PERCENT:
        test = StatTest(test.test, test.effect, n=test.n, note="breathing was steady nearly throughout")
    return Steady(
        gamma=summarize(own[gamma]),
        breathing_rate=summarize(own[rate]),
        least_s=least_s,
        share=summarize(everyone[share]),
        whole=summarize(own["gamma"]),
        test=test,
    )


def _dominant(dataset: Dataset) -> dict[CellKey, Dominant]:
    chances = {each.cell: each for each in find_chance(dataset, "sync_total").cells}
    found = {}
    for cell, frame in cell_frames(dataset, ["sync_total"], *_DOMINANT).items():
        n, m = frame.loc[(frame[_DOMINANT] > 0).all(axis=1), _DOMINANT].to_numpy().T
        counts = Counter((round(a), round(b)) for a, b in zip(n, m, strict=True))
        pairs = sorted(counts.items(), key=lambda item: (-item[1], item[0][0] / max(item[0][1], 1)))
        found[cell] = Dominant(summarize(n / m), tuple(pairs), len(frame), chances[cell])
    return found


def _adaptive_stored(dataset: Dataset) -> list[Stored]:
    return [dataset.windows(key) for key in (ADAPTIVE, "afr_breathing_rate", "afr_breathing_rate_sd")]


def _adaptive_windows(dataset: Dataset, stored: list[Stored], only: str | None) -> AdaptiveWindows | None:
    cells = {
        pool.cell: pool_windows(*stored, sessions=pool.of(only) if only else pool.everyone)
        for pool in cell_pools(dataset, stored[0])
        if only is None or only in pool.people
    }
    rates = np.concatenate([np.empty(0), *(rate for _, rate, _ in cells.values())])
    return AdaptiveWindows(cells, even_edges(rates, _RANGE_WIDTH, _MOST_RANGES)) if rates.size else None


def _adaptive_correlations(dataset: Dataset, stored: list[Stored]) -> dict[str, WindowCorrelation]:
    ratio, rate, spread = stored
    return {
        name: correlate_windows(dataset, other, ratio, (f"the {name}", "adaptive LF/HF"))
        for name, other in (("breathing rate", rate), ("SD of the breathing rate", spread))
    }
