"""Paired tests that are repeated in each cell: their columns, their sentence and their appendix."""

from collections.abc import Mapping, Sequence

from analysis.findings.compared import FEWEST_SHOWN
from analysis.stats.results import StatTest
from reports.comparison.tests import TestBand, tests_table
from reports.document.blocks import Column, Table
from reports.document.footnotes import Footnotes, not_tested
from reports.document.numbers import WITHHELD, too_few
from reports.document.text import counted, italic, listed, ref, sub
from reports.section import Context

D_Z = italic("d" + sub("z"))

_MOST_NAMED = 3
"""More places than this are counted in a sentence, and not named."""


def paired_columns(context: Context, *over: str) -> list[Column]:
    """Return the columns of `tested_cells`."""
    return [Column(head, over) for head in context.notation.test_heads(D_Z)]


def tested_cells(context: Context, test: StatTest | None, footnotes: Footnotes, n: int) -> list[str]:
    """Return a test of `n` people, or dashes with the reason as a footnote."""
    p, *size = context.notation.test_cells(None if too_few(n) else test)
    return [p + footnotes.mark(WITHHELD if too_few(n) else not_tested(test) if n else ""), *size]


def describable(test: StatTest) -> bool:
    """Return whether a sentence may tell of a test."""
    return test.ran and not too_few(test.n)


def verdict(
    context: Context,
    tests: Mapping[str, StatTest],
    above: str,
    below: str,
    neither: str,
    everywhere: str = "wherever it was tested",
) -> str:
    """Return a predicate that accounts for every test, or "" if none can be told of.

    `tests` are by their place, such as "in the control group". `above` and `below` are the predicates for a
    significant difference of either sign, and `neither` is that for none anywhere.
    """
    tested = {place: test for place, test in tests.items() if describable(test)}
    clear = {place: test for place, test in tested.items() if test.significant(context.notation.alpha)}
    if not clear:
        return f"{neither}{' where it could be tested' * (len(tested) < len(tests))}" if tested else ""
    clauses = []
    for predicate, positive in ((above, True), (below, False)):
        own = {place: test for place, test in clear.items() if ((test.difference or 0.0) > 0) == positive}
        others = [place for place in tested if place not in own]
        # Two tests of six cells are no "everywhere".
        most = len(own) > len(tests) / 2 or len(own) > _MOST_NAMED
        if most and len(own) == len(clear) > 1 and len(others) < _MOST_NAMED:
            return f"{predicate} {everywhere}{f', except {listed(others)}' * bool(others)}"
        if len(own) > _MOST_NAMED:
            clauses.append(f"{predicate} in {len(own)} of the {len(tested)} tests")
        elif own:
            named = (f"{place}, {context.notation.result(test)}" for place, test in own.items())
            clauses.append(f"{predicate} {', and '.join(named)}")
    quiet = len(tested) - len(clear)
    rest = f"; the other {counted(quiet, 'test') + ' were' if quiet > 1 else 'test was'} not significant"
    return "; it ".join(clauses) + rest * bool(quiet)


def in_full(
    context: Context, bands: Sequence[TestBand], key: str, caption: str, notes: Sequence[str] = ()
) -> list[Table]:
    """Return the appendix's table for the table with this key, without the tests of too few people."""
    kept = [
        (title, decimals, own)
        for title, decimals, tests in bands
        if (own := [test for test in tests if test.n >= FEWEST_SHOWN])
    ]
    title = f"Tests of {ref(key)}. {caption}"
    return [tests_table(context, kept, f"{key}-tests", title, notes)] if kept else []
