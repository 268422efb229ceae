"""The phase of a train of events, counted in cycles: it rises by one from each event to the next."""

import numpy as np
from numpy.typing import NDArray

from analysis.signals import FloatArray, Intervals

NO_RUN = -1
"""The run of a time that lies in no usable interval."""


class CycleCount:
    """Counts beats or breaths over time, linearly between events.

    There is no phase in a gap. The count resumes after it as if cycles of the neighbouring length had
    filled it, which keeps a pattern of m breaths in step across a short gap.
    """

    def __init__(self, intervals: Intervals) -> None:
        length_s = intervals.end_s - intervals.start_s
        breaks = ~intervals.follows_on()
        gap_s = intervals.start_s[1:] - intervals.end_s[:-1]
        skipped = np.where(breaks, np.maximum(np.rint(2 * gap_s / (length_s[1:] + length_s[:-1])), 1), 0)
        # Count 0 and the last count stand for the times before the first event and after the last.
        first_count = np.cumsum(np.concatenate([[1], 1 + skipped])).astype(np.intp)
        run = np.concatenate([[0], np.cumsum(breaks)])
        self._run_by_count = np.full(first_count[-1] + 2, NO_RUN, dtype=np.int32)
        self._run_by_count[first_count] = run

        ends_run = np.flatnonzero(np.append(breaks, True))
        self.event_s: FloatArray = np.insert(intervals.start_s, ends_run + 1, intervals.end_s[ends_run])
        """The time of every event that bounds a usable interval."""
        self.event_run: NDArray[np.intp] = np.insert(run, ends_run + 1, run[ends_run])
        """The number of the unbroken run that each event belongs to."""
        # A run's last event counts just short of the next whole number, so that it stays in its run.
        last_count = np.nextafter(first_count[ends_run] + 1.0, 0)
        self._event_count = np.insert(first_count.astype(float), ends_run + 1, last_count)

    def at(self, time_s: FloatArray) -> tuple[FloatArray, NDArray[np.int32]]:
        """Return the count at each time, and its run. The count means nothing where the run is `NO_RUN`."""
        count = np.interp(time_s, self.event_s, self._event_count, 0, len(self._run_by_count) - 1)
        return count, self._run_by_count.take(count.astype(np.intp))

    def between(self, start_s: FloatArray, end_s: FloatArray) -> FloatArray:
        """Return the cycles that pass between each pair of times; NaN unless one run holds both."""
        (first, first_run), (last, last_run) = self.at(start_s), self.at(end_s)
        return np.where((first_run == last_run) & (first_run != NO_RUN), last - first, np.nan)
