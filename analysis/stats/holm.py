"""Holm's (1979) adjustment of p for testing several measures, through pingouin."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analysis.stats.results import Comparison, StatTest

_CHECKS = ("levene", "mauchly", "shapiro")
"""These test assumptions, where a larger p is no caution."""
_INDEPENDENT_T = ("student_t", "welch_t")


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Adjust a family of p-values. A test that did not run (None) is no member of it."""
    if sum(p is not None for p in p_values) < 2:
        return list(p_values)
    import pingouin

    adjusted = pingouin.multicomp(np.array(p_values, dtype=float), method="holm")[1]
    return [None if p is None else float(each) for p, each in zip(p_values, adjusted, strict=True)]


def adjust_across(comparisons: Mapping[str, Comparison]) -> dict[str, Comparison]:
    """Return the comparisons with `p_holm` set afresh, taking exactly these measures as the family.

    Each test is adjusted together with the same test of the other measures. Of Student's and Welch's t, only
    the one to print takes part.
    """
    families: dict[tuple[str, str, str], dict[str, float | None]] = defaultdict(dict)
    for key, comparison in comparisons.items():
        for test in comparison.tests:
            if family := _family(test):
                families[family][key] = test.p_reported
    adjusted: dict[tuple[tuple[str, str, str] | None, str], float | None] = {
        (family, key): p
        for family, members in families.items()
        for key, p in zip(members, holm(list(members.values())), strict=True)
    }
    return {
        key: replace(
            comparison,
            family=tuple(comparisons),
            tests=tuple(replace(t, p_holm=adjusted.get((_family(t), key))) for t in comparison.tests),
        )
        for key, comparison in comparisons.items()
    }


def _family(test: StatTest) -> tuple[str, str, str] | None:
    if test.test in _INDEPENDENT_T:
        return ("independent_t", test.effect, test.at) if test.preferred else None
    return None if test.test in _CHECKS else (test.test, test.effect, test.at)
