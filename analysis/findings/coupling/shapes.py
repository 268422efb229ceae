"""What the coupling sections' figures are drawn from: examples, time courses, histograms and bars."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.dataset import Dataset, RecordedSession
from analysis.findings.coupling.pools import Pool, Stored
from analysis.findings.typical import Typical, find_typical
from analysis.signals import FloatArray
from analysis.spans import true_runs
from analysis.stats.describe import drop_missing, summarize
from analysis.stats.results import CellKey, Summary

Series = tuple[FloatArray, FloatArray]
"""Times in minutes, and the values at them. NaN breaks the line."""


@dataclass(frozen=True)
class Stage:
    """One session's place on a time axis that joins a person's sessions end to end."""

    cell: CellKey
    start_min: float
    end_min: float
    origin_s: float
    """Where the session starts in its recording."""

    def minutes(self, time_s: FloatArray) -> FloatArray:
        return self.start_min + (time_s - self.origin_s) / 60


@dataclass(frozen=True)
class Histogram:
    edges: FloatArray
    counts: NDArray[np.intp]

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def percent(self) -> FloatArray:
        return 100 * self.counts / max(self.total, 1)


@dataclass(frozen=True)
class Bars:
    """A value for each person of a pool (rows) in each category (columns). A missing one is NaN."""

    pool: Pool
    value: FloatArray
    sd: FloatArray

    @classmethod
    def of(cls, pool: Pool, summaries: Sequence[Sequence[tuple[float | None, float | None]]]) -> "Bars":
        """Take a value and its SD for each person and category."""
        both = np.array(summaries, dtype=float)
        return cls(pool, both[..., 0], both[..., 1])

    @property
    def across_people(self) -> list[Summary]:
        return [summarize(column) for column in self.value.T]


def pick_example(dataset: Dataset, keys: Sequence[str], *, paced_first: bool = False) -> Typical | None:
    """Return the typical person of the study's last cell that has one, where the intervention usually is.

    With `paced_first`, a cell with paced breathing goes before the others. A value of 0, as of a session with
    no epoch, would show nothing, so it is the last choice.
    """
    cells = dataset.layout.cells[::-1]
    ordered = sorted(cells, key=lambda cell: not cell.paced_breathing_rate) if paced_first else cells
    found = [each for cell in ordered if (each := find_typical(dataset, (cell.group, cell.session), keys))]
    return min(found, key=lambda typical: typical.value == 0, default=None)


def sessions_of(dataset: Dataset, participant: str) -> list[RecordedSession]:
    return [each for each in dataset.recorded if each.participant == participant]


def lay_end_to_end(sessions: Iterable[RecordedSession]) -> tuple[Stage, ...]:
    stages, reached_min = [], 0.0
    for each in sessions:
        end_min = reached_min + (each.end_s - each.start_s) / 60
        stages.append(Stage((each.group, each.session), reached_min, end_min, each.start_s))
        reached_min = end_min
    return tuple(stages)


def window_course(stored: Stored, participant: str, stages: Sequence[Stage]) -> Series:
    """Return a measure at its windows' middles, broken between sessions and where windows are left out."""
    pieces = []
    for stage in stages:
        if (windows := stored.get((participant, stage.cell[1]))) is not None:
            breaks = np.flatnonzero(windows.start_s[1:] > windows.end_s[:-1]) + 1
            time_min = stage.minutes((windows.start_s + windows.end_s) / 2)
            pieces.append((np.insert(time_min, breaks, np.nan), np.insert(windows.value, breaks, np.nan)))
    return join_series(pieces)


def join_series(pieces: Iterable[Series]) -> Series:
    """Return the pieces as one series, with a break after each."""
    gap = np.full((2, 1), np.nan)
    time_min, values = np.hstack([gap, *(np.hstack([piece, gap]) for piece in pieces)])
    return time_min, values


def middle_stretch(time_s: FloatArray, usable: NDArray[np.bool_], length_s: float) -> slice:
    """Return the samples within `length_s` about the middle of the longest usable run."""
    first, stop = true_runs(usable) if usable.any() else (np.array([0]), np.array([len(time_s)]))
    middle_s = time_s[(first + stop)[np.argmax(stop - first)] // 2]
    start_s = max(min(middle_s - length_s / 2, time_s[-1] - length_s), time_s[0])
    return slice(
        int(np.searchsorted(time_s, start_s)), int(np.searchsorted(time_s, start_s + length_s, "right"))
    )


def histogram(values: FloatArray, edges: FloatArray) -> Histogram:
    return Histogram(edges, np.histogram(drop_missing(values), edges)[0])


def shared_histograms(
    samples: Mapping[CellKey, FloatArray], width: float, most_bins: int = 40, shift: float = 0.0
) -> dict[CellKey, Histogram]:
    """Count every sample in the same bins: multiples of `width` less `shift`, doubled until few enough."""
    every = drop_missing(np.concatenate([np.empty(0), *samples.values()]))
    if not every.size:
        return {}
    edges = even_edges(every + shift, width, most_bins) - shift
    return {key: histogram(values, edges) for key, values in samples.items()}


def even_edges(values: FloatArray, width: float, most_bins: int) -> FloatArray:
    while np.ptp(values) > width * most_bins:
        width *= 2
    return width * np.arange(values.min() // width, values.max() // width + 2)


def session_bars(pool: Pool, stored: Stored) -> Bars:
    """Return the mean and SD of each person's windows in each of the pool's sessions."""
    summaries = [[window_summary(stored, key) for key in pool.of(person)] for person in pool.people]
    return Bars.of(pool, [[(each.mean, each.sd) for each in row] for row in summaries])


def window_summary(stored: Stored, key: tuple[str, str]) -> Summary:
    return summarize(stored[key].value if key in stored else ())
