"""What the Synchrogram section shows (Wu's dissertation, chapter 4; Wu and Lo 2010)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.coupling.locking import Pair
from analysis.coupling.pooling import SessionKey, pool_windows
from analysis.coupling.ratios import RatioLength, RatioMean, length_per_ratio, mean_length_per_ratio
from analysis.coupling.synchrogram import trace_synchrogram
from analysis.coupling.threshold import percentile_threshold, threshold_percentile
from analysis.dataset import Dataset
from analysis.findings.compared import FEWEST_SHOWN
from analysis.findings.coupling.correlations import WindowCorrelation, correlate_windows
from analysis.findings.coupling.pools import Stored, cell_pools, cell_values
from analysis.findings.coupling.shapes import (
    Histogram,
    middle_stretch,
    pick_example,
    sessions_of,
    shared_histograms,
)
from analysis.findings.typical import Typical
from analysis.results import Epoch
from analysis.signals import FloatArray, NoSignalError
from analysis.stats.results import CellKey

EPOCHS = ("sync_epoch_length", "sync_epochs", "sync_total")
DEGREE = "sync_degree"
PUBLISHED_THRESHOLD = 0.2
LONGEST_SHOWN_S = 1800.0
"""The lines of a longer synchrogram would run together on a page."""

_CORRELATES = {
    "sync_heart_rate": "heart rate",
    "sync_breathing_rate": "breathing rate",
    "frequency_ratio": "frequency ratio",
}
_DEGREE_BIN, _LENGTH_BIN_S = 0.025, 10.0
_LEAST_BEATS_MAPPED = 10
"""A map of fewer beats would look empty."""


@dataclass(frozen=True)
class SessionSynchrogram:
    """A session, or the middle of a long one. Arrays have a column per beat."""

    cell: CellKey
    time_min: FloatArray
    psi: FloatArray
    pairs: tuple[Pair, ...]
    gamma: FloatArray
    gamma_max: FloatArray
    epochs: tuple[Epoch, ...]
    """All of the session's, in seconds from its start."""
    is_excerpt: bool

    @property
    def has_degree(self) -> bool:
        return bool(np.isfinite(self.gamma_max).sum() >= _LEAST_BEATS_MAPPED)

    @property
    def ratios(self) -> tuple[RatioLength, ...]:
        return length_per_ratio(self.epochs)


@dataclass(frozen=True)
class Threshold:
    """Where the threshold lies among the study's one-minute means of the degree."""

    means: int
    percent_below: float
    """At or below the threshold that ran."""
    percent_below_published: float
    at_percentile: float
    """The value that the percentile rule gives."""


@dataclass(frozen=True)
class EpochLengths:
    count: int
    median_s: float
    longest_s: float


@dataclass(frozen=True)
class SynchrogramFindings:
    correlations: Mapping[str, WindowCorrelation]
    """Of the degree with each variable, by its name."""
    threshold: Threshold | None
    degree_histograms: Mapping[CellKey, Histogram]
    ratios: Mapping[CellKey, tuple[RatioMean, ...]]
    """Of the cells in which enough people had an epoch, like `length_histograms`."""
    length_histograms: Mapping[CellKey, Histogram]
    all_cells_shown: bool
    lengths: EpochLengths | None
    example: tuple[Typical, SessionSynchrogram] | None


def find_synchrogram(dataset: Dataset) -> SynchrogramFindings:
    minutes, epochs = dataset.windows(DEGREE), _epochs_by_session(dataset)
    degrees = {
        pool.cell: pool_windows(minutes, sessions=pool.everyone)[0] for pool in cell_pools(dataset, minutes)
    }
    measured = _measured(dataset, epochs)
    lengths_s = {
        cell: np.array([each.end_s - each.start_s for own, _ in sessions for each in own])
        for cell, sessions in measured.items()
    }
    every_s = np.concatenate([np.empty(0), *lengths_s.values()])
    shown_cells = [
        cell for cell, own in measured.items() if sum(bool(each) for each, _ in own) >= FEWEST_SHOWN
    ]
    typical = pick_example(dataset, ("sync_total", DEGREE))
    shown = (
        _trace(dataset, typical.participant, (typical.group, typical.session), epochs) if typical else None
    )
    return SynchrogramFindings(
        correlations=_correlations(dataset, minutes) if degrees else {},
        threshold=_threshold(dataset, pool_windows(minutes)[0]),
        degree_histograms=shared_histograms(degrees, _DEGREE_BIN),
        ratios={cell: mean_length_per_ratio(measured[cell]) for cell in shown_cells},
        length_histograms=shared_histograms(
            {cell: lengths_s[cell] for cell in shown_cells}, _LENGTH_BIN_S, 24
        ),
        all_cells_shown=len(shown_cells) == len(measured),
        lengths=EpochLengths(every_s.size, float(np.median(every_s)), every_s.max())
        if every_s.size
        else None,
        example=(typical, shown) if typical and shown else None,
    )


def find_sessions(dataset: Dataset, participant: str) -> tuple[SessionSynchrogram, ...]:
    """Return each of the person's sessions that has beats during breaths."""
    epochs = _epochs_by_session(dataset)
    sessions = sessions_of(dataset, participant)
    return tuple(filter(None, (_trace(dataset, participant, (s.group, s.session), epochs) for s in sessions)))


def _epochs_by_session(dataset: Dataset) -> dict[SessionKey, list[Epoch]]:
    found: dict[SessionKey, list[Epoch]] = {}
    names = ("participant", "session", "start_s", "end_s", "n", "m")
    for participant, session, *epoch in zip(*(dataset.epochs[name].tolist() for name in names), strict=True):
        found.setdefault((participant, session), []).append(Epoch(*epoch))
    return found


def _measured(
    dataset: Dataset, epochs: Mapping[SessionKey, list[Epoch]]
) -> dict[CellKey, list[tuple[list[Epoch], float]]]:
    """Return each cell's sessions as their epochs and covered time. An imported value has no epochs."""
    recorded = {(each.participant, each.session) for each in dataset.recorded}
    cells = {
        cell: [(epochs.get((p, cell[1]), []), s) for p, s in covered_s.items() if (p, cell[1]) in recorded]
        for cell, covered_s in cell_values(dataset, "sync_covered").items()
    }
    return {cell: sessions for cell, sessions in cells.items() if sessions}


def _trace(
    dataset: Dataset, participant: str, cell: CellKey, epochs: Mapping[SessionKey, list[Epoch]]
) -> SessionSynchrogram | None:
    session = dataset.traces(participant, cell[1]).signals
    try:
        whole = trace_synchrogram(session, dataset.settings)
    except NoSignalError:
        return None
    if not np.isfinite(whole.psi).any():
        return None
    shown = middle_stretch(whole.time_s, np.isfinite(whole.gamma_max), LONGEST_SHOWN_S)
    return SessionSynchrogram(
        cell=cell,
        time_min=(whole.time_s[shown] - session.start_s) / 60,
        psi=whole.psi[:, shown],
        pairs=whole.pairs,
        gamma=whole.gamma[:, shown],
        gamma_max=whole.gamma_max[shown],
        epochs=tuple(
            Epoch(each.start_s - session.start_s, each.end_s - session.start_s, each.n, each.m)
            for each in epochs.get((participant, cell[1]), ())
        ),
        is_excerpt=shown.stop - shown.start < len(whole.time_s),
    )


def _correlations(dataset: Dataset, minutes: Stored) -> dict[str, WindowCorrelation]:
    return {
        name: correlate_windows(dataset, dataset.windows(key), minutes, (f"the {name}", "the degree"))
        for key, name in _CORRELATES.items()
    }


def _threshold(dataset: Dataset, means: FloatArray) -> Threshold | None:
    settings = dataset.settings.epochs
    own, published = (threshold_percentile(means, each) for each in (settings.threshold, PUBLISHED_THRESHOLD))
    if own is None or published is None:
        return None
    return Threshold(len(means), own, published, percentile_threshold(means, settings))
