"""Compares each measure between groups and sessions, with every test that its design allows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.layout import NO_SESSION, Layout
from analysis.measures import MEASURES
from analysis.settings.statistics import StatsSettings
from analysis.stats.grid import Grid, arrange, find_dropped, summarize_cells
from analysis.stats.holm import adjust_across
from analysis.stats.omnibus import name_design, run_anovas, run_mixed_models
from analysis.stats.pairs import compare_across, compare_groups, compare_sessions
from analysis.stats.results import Comparison, StatTest
from analysis.stats.samples import check_normality

OUTSIDE_SESSIONS = "(no session)"
"""The `at` of the tests on values without a session, where the measure also has values with one."""

_RANK_TESTS = ("mann_whitney", "wilcoxon", "kruskal", "friedman")


def compare_measures(
    values: pd.DataFrame, layout: Layout, settings: StatsSettings, keys: Sequence[str]
) -> dict[str, Comparison]:
    """Test the measures `keys` of a table in the form of `Dataset.values`.

    `p_holm` is adjusted across all the measures in `values` that share a `Measure.family`, whether or not
    they are among `keys`. Imported measures form one such family.
    """
    rows_of = values.groupby("measure", sort=False, observed=True).indices
    families: dict[str, dict[str, Comparison]] = {_family(key): {} for key in keys}
    for key in dict.fromkeys([*keys, *rows_of]):
        if _family(key) in families:
            rows = values.iloc[rows_of.get(key, [])]
            families[_family(key)][key] = _compare_measure(key, rows, layout, settings)
    adjusted = {family: adjust_across(members) for family, members in families.items()}
    return {key: adjusted[_family(key)][key] for key in keys}


def _family(key: str) -> str:
    measure = MEASURES.get(key)
    return (measure.family or f"{key} alone") if measure else "imported"


def _compare_measure(key: str, rows: pd.DataFrame, layout: Layout, settings: StatsSettings) -> Comparison:
    outside = rows["session"].to_numpy(object) == NO_SESSION
    if outside.all() or not outside.any():
        return _compare_grid(key, arrange(key, rows, layout, settings), settings)
    main, extra = (
        _compare_grid(key, arrange(key, rows[part], layout, settings), settings)
        for part in (~outside, outside)
    )
    if not np.isfinite(rows["value"].to_numpy(float, na_value=np.nan)[~outside]).any():
        return extra
    remark = "Values without a session are compared between groups on their own."
    return replace(
        main,
        cells=main.cells + extra.cells,
        tests=main.tests + tuple(replace(test, at=OUTSIDE_SESSIONS) for test in extra.tests),
        note=f"{main.note} {remark}".strip(),
    )


def _compare_grid(key: str, grid: Grid, settings: StatsSettings) -> Comparison:
    design = name_design(grid)
    tests = [
        *run_anovas(grid, settings),
        *compare_groups(grid, settings),
        *compare_sessions(grid, settings),
        *(compare_across(grid, settings) if design == "cells" else ()),
        *run_mixed_models(grid, settings),
    ]
    normality = replace(check_normality([grid.sample(cell) for cell in grid.cells]), effect="residuals")
    tests = [*_offer_rank_tests(tests, normality.significant(settings.alpha)), normality]
    if grid.problem:
        tests = [
            StatTest(t.test, t.effect, t.at, preferred=t.preferred, note=grid.problem, cells=t.cells)
            for t in tests
        ]
    return Comparison(
        measure=key,
        design=design,
        groups=grid.groups,
        sessions=grid.sessions,
        cells=summarize_cells(grid),
        dropped=find_dropped(grid),
        transform=grid.transform,
        tests=tuple(tests),
        note=_describe_gaps(grid),
    )


def _offer_rank_tests(tests: list[StatTest], offered: bool) -> list[StatTest]:
    """Return the tests with the rank tests last, and preferred only if `offered`."""
    ranks = [replace(test, preferred=offered) for test in tests if test.test in _RANK_TESTS]
    return [test for test in tests if test.test not in _RANK_TESTS] + ranks


def _describe_gaps(grid: Grid) -> str:
    sentences = [f"Not tested: {grid.problem}."] if grid.problem else []
    sentences += [
        f"The group '{group}' is left out: nobody in it has a value." for group in grid.absent_groups
    ]
    for session in grid.absent_sessions:
        reasons = {note for (_, at), note in grid.value_notes.items() if at == session}
        shared = f" ({reasons.pop()})" if len(reasons) == 1 and any(reasons) else ""
        sentences.append(f"The session '{session}' is left out: nobody has a value in it{shared}.")
    return " ".join(sentences)
