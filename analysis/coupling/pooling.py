"""Stored windows of several sessions, put side by side for the analyses by breathing rate."""

from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from analysis.results import Windows
from analysis.signals import FloatArray

SessionKey = tuple[str, str]
"""A participant and a session."""

CLASS_NAMES = ("slow", "medium", "fast")


def pool_windows(
    *measures: Mapping[SessionKey, Windows], sessions: Collection[SessionKey] | None = None
) -> tuple[FloatArray, ...]:
    """Return one array per measure, with an entry for each window in which all of them have a value.

    The measures must share their windows, as `gamma` and `respiration_rate` do. `sessions` picks one
    person's, one cell's or one group's; those that were not recorded are skipped.
    """
    blocks = [np.empty((len(measures), 0))]
    for key in measures[0] if sessions is None else sessions:
        if not all(key in measure for measure in measures):
            continue
        series = [measure[key] for measure in measures]
        if not all(np.array_equal(windows.start_s, series[0].start_s) for windows in series):
            raise ValueError(f"the measures of {key[0]}, {key[1]} do not share their windows")
        blocks.append(np.array([windows.value for windows in series]))
    return complete_cases(*np.hstack(blocks))


def complete_cases(*columns: FloatArray) -> tuple[FloatArray, ...]:
    """Drop the entries that are missing in any column."""
    known = np.isfinite(columns).all(axis=0)
    return tuple(column[known] for column in columns)


def split_in_thirds(values: FloatArray) -> dict[str, NDArray[np.intp]]:
    """Return the indices of the slow, medium and fast third. Their counts differ by one at most."""
    thirds = np.array_split(np.argsort(values, kind="stable"), len(CLASS_NAMES))
    return dict(zip(CLASS_NAMES, thirds, strict=True))
