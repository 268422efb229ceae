"""Synchronized time by n:m, from stored epochs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from analysis.results import Epoch


@dataclass(frozen=True)
class RatioLength:
    """The epochs in which n beats were locked to m breaths."""

    n: int
    m: int
    count: int
    total_s: float


@dataclass(frozen=True)
class RatioMean:
    """The mean over sessions of the time locked at n:m."""

    n: int
    m: int
    s_per_10_min: float


def length_per_ratio(epochs: Iterable[Epoch]) -> tuple[RatioLength, ...]:
    """Return the count and total length of the epochs at each n:m, by rising ratio."""
    lengths_s = defaultdict(list)
    for epoch in epochs:
        lengths_s[epoch.n, epoch.m].append(epoch.end_s - epoch.start_s)
    ratios = (RatioLength(n, m, len(each_s), sum(each_s)) for (n, m), each_s in lengths_s.items())
    return tuple(sorted(ratios, key=lambda ratio: ratio.n / ratio.m))


def dominant_ratio(epochs: Iterable[Epoch]) -> RatioLength | None:
    """Return the n:m with the greatest total length, the lower ratio in a tie, or None with no epoch."""
    return max(length_per_ratio(epochs), key=lambda ratio: ratio.total_s, default=None)


def mean_length_per_ratio(sessions: Sequence[tuple[Iterable[Epoch], float]]) -> tuple[RatioMean, ...]:
    """Average the length per n:m over sessions, each given as its epochs and its `sync_covered`.

    A session with no epoch counts as 0, so the results add up to the mean `sync_total`. A session with no
    covered time is left out.
    """
    measured = [(epochs, covered_s) for epochs, covered_s in sessions if covered_s > 0]
    means: dict[tuple[int, int], float] = defaultdict(float)
    for epochs, covered_s in measured:
        for ratio in length_per_ratio(epochs):
            means[ratio.n, ratio.m] += 600 * ratio.total_s / covered_s / len(measured)
    return tuple(RatioMean(n, m, means[n, m]) for n, m in sorted(means, key=lambda pair: pair[0] / pair[1]))
