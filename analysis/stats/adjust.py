"""Adjustments of p for many tests: Holm's, and Benjamini and Hochberg's."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from analysis.signals import FloatArray
from analysis.stats.results import Comparison, StatTest

_CHECKS = ("levene", "mauchly", "shapiro", "equal_slopes")
"""These test assumptions, where a larger p is no caution."""
_PAIRS = {"student_t": "t", "welch_t": "t", "paired_t": "t", "mann_whitney": "rank", "wilcoxon": "rank"}


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Hold the chance of any false finding. A test that did not run (None) is no member of the family."""
    return _adjust(p_values, lambda p, rank: np.maximum.accumulate(p * rank[::-1]))


def benjamini_hochberg(p_values: Sequence[float | None]) -> list[float | None]:
    """Hold the expected share of false findings. None is passed over, as in `holm`."""
    return _adjust(p_values, lambda p, rank: np.minimum.accumulate((p * (p.size / rank))[::-1])[::-1])


def _adjust(p_values: Sequence[float | None], rule: Callable[..., FloatArray]) -> list[float | None]:
    """`rule` takes the p in rising order, and their ranks."""
    known = np.array([p for p in p_values if p is not None], dtype=float)
    order = np.argsort(known)
    known[order] = rule(known[order], np.arange(1, known.size + 1)).clip(max=1)
    adjusted = iter(known.tolist())
    return [None if p is None else next(adjusted) for p in p_values]


def adjust_across(comparisons: Mapping[str, Comparison]) -> dict[str, Comparison]:
    """Return the comparisons with `p_holm` and `p_bh` set afresh, taking exactly these measures together.

    A test's family is the same test of each measure. For a pair, it is all the pairs of its set in each
    measure. Of Student's and Welch's t, only the one to print takes part.
    """
    tests = {key: list(comparison.tests) for key, comparison in comparisons.items()}
    families: dict[tuple[str, ...], list[tuple[str, int]]] = defaultdict(list)
    for key, comparison in comparisons.items():
        for index, test in enumerate(comparison.tests):
            families[_family(test, comparison)].append((key, index))
    for family, members in families.items():
        p = [tests[key][index].p_reported if family else None for key, index in members]
        for (key, index), p_holm, p_bh in zip(members, holm(p), benjamini_hochberg(p), strict=True):
            tests[key][index] = replace(tests[key][index], p_holm=p_holm, p_bh=p_bh)
    return {
        key: replace(comparison, family=tuple(comparisons), tests=tuple(tests[key]))
        for key, comparison in comparisons.items()
    }


def _family(test: StatTest, comparison: Comparison) -> tuple[str, ...]:
    independent = test.test in ("student_t", "welch_t")
    if (
        test.test in _CHECKS
        or test.test.endswith(("_lower", "_upper"))
        or (independent and not test.preferred)
    ):
        return ()
    if test.test in _PAIRS and comparison.design == "cells":
        return (_PAIRS[test.test],)
    if test.cells or test.levels:
        return ("independent_t" if independent else test.test, "pairs", test.factor, test.at)
    return (test.test, test.effect, test.at)
