"""What the Phase section shows (Huang 2010, chapters 3 and 4)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.coupling.gamma_by_rate import GammaClass
from analysis.coupling.pooling import SessionKey, pool_windows
from analysis.coupling.session import divide
from analysis.dataset import Dataset, RecordedSession
from analysis.findings.compared import Compared, compare
from analysis.findings.coupling.chance import Chance, find_chance
from analysis.findings.coupling.pools import Pool, Stored, group_pools, person_pools, pools_of
from analysis.findings.coupling.shapes import (
    Bars,
    Histogram,
    Stage,
    histogram,
    pick_example,
    session_bars,
    sessions_of,
    shared_histograms,
)
from analysis.findings.phase.rates import (
    GAMMAS,
    GammaWindows,
    PersonRates,
    Thirds,
    compare_bands,
    compare_thirds,
)
from analysis.findings.phase.signals import PhaseCourse, trace_course
from analysis.findings.typical import Typical
from analysis.signals import FloatArray
from analysis.stats.results import CellKey

_ROWS = ("gamma", "gamma_chance", "gamma_matched", "gamma_matched_chance")
_MISMATCH = "the first mode"
"""The note on a value of `gamma` holds these words only if that mode misses the breathing rhythm."""
_GAMMA_EDGES = np.linspace(0, 1, 21)
_MOST_COLUMNS = 360
"""An image of γ averages neighbouring windows if it would have more columns than this."""


@dataclass(frozen=True)
class GammaFindings:
    """γ and matched γ in each cell. The Long-term practice section shows these too."""

    compared: tuple[Compared, ...]
    """With their chance levels as rows of context."""
    chances: tuple[Chance, ...]
    first_mode_misses: Mapping[CellKey, tuple[int, int]]
    """In how many of how many sessions the first mode is not the breathing rhythm. Only cells with some."""


@dataclass(frozen=True)
class GammaImage:
    pool: Pool
    stages: tuple[Stage, ...]
    """Each as long as the group's longest recording of that session."""
    gamma: Mapping[str, FloatArray]
    """By key of `GAMMAS`: a row per person, and columns evenly spaced in time. NaN has no window."""


@dataclass(frozen=True)
class Distributions:
    """Histograms of windows, by pool."""

    breathing_rate: Mapping[CellKey, Histogram]
    heart_rate: Mapping[CellKey, Histogram]
    gamma: Mapping[CellKey, Histogram]


@dataclass(frozen=True)
class GroupRates:
    pool: Pool
    bands: Mapping[str, tuple[GammaClass, ...]]
    """By key of `GAMMAS`. They are empty if the group is too small to be described."""
    people: tuple[int, ...]
    """How many breathed in each band."""
    histograms: tuple[Histogram, ...]
    """Of γ in each of the group bands."""


@dataclass(frozen=True)
class PhaseFindings:
    example: tuple[Typical, PhaseCourse] | None
    images: tuple[GammaImage, ...]
    bars: tuple[Bars, ...]
    distributions: Distributions
    people: tuple[PersonRates, ...]
    thirds: tuple[Thirds, ...]
    groups: tuple[GroupRates, ...]
    bands: tuple[Compared, ...]


@dataclass(frozen=True)
class PersonPhase:
    course: PhaseCourse
    distributions: Distributions
    rates: tuple[PersonRates, ...]
    third_histograms: tuple[Mapping[CellKey, Histogram], ...]
    """Of γ in the slow, medium and fast third, by pool."""


def find_gamma(dataset: Dataset) -> GammaFindings:
    rows = dataset.values[dataset.values["measure"] == "gamma"].dropna(subset="value")
    flagged = rows["note"].str.contains(_MISMATCH, regex=False).groupby([rows["group"], rows["session"]])
    counts = {cell: (int(own.sum()), len(own)) for cell, own in flagged if own.any()}
    cells = ((cell.group, cell.session) for cell in dataset.layout.cells)
    return GammaFindings(
        compare(dataset, _ROWS, untested=[key for key in _ROWS if key not in GAMMAS]),
        tuple(chance for key in GAMMAS if (chance := find_chance(dataset, key)).cells),
        {cell: counts[cell] for cell in cells if cell in counts},
    )


def find_phase(dataset: Dataset) -> PhaseFindings:
    windows = GammaWindows(dataset)
    gamma = windows.gamma["gamma"]
    groups = group_pools(dataset, gamma)
    people = tuple(map(windows.divide_people, person_pools(dataset, gamma)))
    recorded = {(each.participant, each.session): each for each in dataset.recorded}
    typical = pick_example(dataset, GAMMAS, paced_first=True)
    course = trace_course(dataset, sessions_of(dataset, typical.participant), windows) if typical else None
    return PhaseFindings(
        example=(typical, course) if typical and course and course.excerpts else None,
        images=tuple(_image(pool, recorded, windows, dataset.settings.phase.step_s) for pool in groups),
        bars=tuple(session_bars(pool, gamma) for pool in groups),
        distributions=_distributions(dataset, groups, windows),
        people=people,
        thirds=tuple(compare_thirds(each, key, dataset.settings.stats) for key in GAMMAS for each in people),
        groups=tuple(_group_rates(pool, windows) for pool in groups),
        bands=compare_bands(dataset, groups, windows),
    )


def find_person(dataset: Dataset, participant: str) -> PersonPhase | None:
    windows = GammaWindows(dataset)
    pools = pools_of(person_pools(dataset, windows.gamma["gamma"]), participant)
    if not pools:
        return None
    rates = tuple(map(windows.divide_people, pools))
    thirds = [each.people[participant]["gamma"].thirds for each in rates]
    return PersonPhase(
        trace_course(dataset, sessions_of(dataset, participant), windows),
        _distributions(dataset, pools, windows),
        rates,
        tuple(
            {
                pool.cell: histogram(third.gamma, _GAMMA_EDGES)
                for pool, third in zip(pools, of_pools, strict=True)
            }
            for of_pools in zip(*thirds, strict=True)
        ),
    )


def _group_rates(pool: Pool, windows: GammaWindows) -> GroupRates:
    pooled = windows.divide(pool.everyone if pool.is_described else [])
    own = [each["gamma"].group_bands for each in windows.divide_people(pool).people.values()]
    return GroupRates(
        pool,
        {key: each.group_bands for key, each in pooled.items()},
        tuple(sum(band.count > 0 for band in bands) for bands in zip(*own, strict=True)),
        tuple(histogram(band.gamma, _GAMMA_EDGES) for band in pooled["gamma"].group_bands),
    )


def _distributions(dataset: Dataset, pools: Sequence[Pool], windows: GammaWindows) -> Distributions:
    def samples(stored: Stored) -> dict[CellKey, FloatArray]:
        return {pool.cell: pool_windows(stored, sessions=pool.everyone)[0] for pool in pools}

    return Distributions(
        # Bins are centred on whole rates, so that a pace does not fall into two.
        shared_histograms(samples(windows.breathing_rate), 1.0, shift=0.5),
        shared_histograms(samples(dataset.windows("sync_heart_rate")), 2.0),
        {key: histogram(values, _GAMMA_EDGES) for key, values in samples(windows.gamma["gamma"]).items()},
    )


def _image(
    pool: Pool, recorded: Mapping[SessionKey, RecordedSession], windows: GammaWindows, step_s: float
) -> GammaImage:
    lengths_s = dict.fromkeys(pool.sessions, 0.0)
    for each in filter(None, map(recorded.get, pool.everyone)):
        lengths_s[each.session] = max(lengths_s[each.session], each.end_s - each.start_s)
    # A column is a whole number of steps, so that none is left empty between two windows.
    column_s = step_s * np.ceil(sum(lengths_s.values()) / step_s / _MOST_COLUMNS)
    firsts = np.cumsum([0, *(int(np.ceil(round(each / column_s, 3))) for each in lengths_s.values())])
    images = {key: np.full((len(pool.people), firsts[-1]), np.nan) for key in GAMMAS}
    for key, image in images.items():
        for row, person in enumerate(pool.people):
            for place, first, stop in zip(pool.of(person), firsts, firsts[1:], strict=False):
                if (own := windows.gamma[key].get(place)) is not None:
                    known = np.isfinite(own.value)
                    middle_s = (own.start_s + own.end_s)[known] / 2 - recorded[place].start_s
                    column = (np.round(middle_s, 3) // column_s).astype(np.intp)
                    sums, counts = (np.bincount(column, w, stop - first) for w in (own.value[known], None))
                    image[row, first:stop] = divide(sums, counts)
    edges_min = (firsts * column_s / 60).tolist()
    stages = (
        Stage((pool.group, session), start, end, 0.0)
        for session, start, end in zip(pool.sessions, edges_min, edges_min[1:], strict=False)
    )
    return GammaImage(pool, tuple(stages), images)
