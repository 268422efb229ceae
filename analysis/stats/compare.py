"""Compares each measure between groups and sessions, with every test that its design allows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.dataset import Dataset
from analysis.layout import NO_SESSION, Layout
from analysis.measures import MEASURES, Measure
from analysis.settings.statistics import StatsSettings
from analysis.stats.adjust import adjust_across
from analysis.stats.adjusted import run_ancova, run_baseline_ancovas, run_mixed_models
from analysis.stats.equivalence import run_equivalence
from analysis.stats.grid import Grid, arrange, find_dropped, summarize_cells
from analysis.stats.models.panel import Panel
from analysis.stats.normality import check_normality
from analysis.stats.omnibus import find_obstacle, name_design, run_anovas
from analysis.stats.pairs import compare_across, compare_groups, compare_sessions
from analysis.stats.plan import Plan, add_covariates, add_factors, read_plan
from analysis.stats.results import RANK_TESTS, SESSION, UNADJUSTED, Comparison, StatTest, Terms
from analysis.stats.sensors import describe_sensors

OUTSIDE_SESSIONS = "(no session)"
"""The `at` of the tests on values without a session, where the measure also has values with one."""

_MOST_LEVELS_IN_BRIEF = 8
_MOST_SESSIONS_IN_BRIEF = 12
"""With more, few people have every session, and the mixed models stand in for the ANOVA."""
_NO_PLAN = Plan()


def compare_dataset(
    dataset: Dataset, keys: Sequence[str], values: pd.DataFrame | None = None, *, brief: bool = False
) -> dict[str, Comparison]:
    """Test measures as the study's plan asks. `values` stands in for the dataset's, such as derived ones."""
    values = dataset.values if values is None else values
    stats, measures = dataset.settings.stats, {**MEASURES, **dataset.measures}
    return compare_measures(values, dataset.layout, stats, keys, measures, read_plan(dataset), brief=brief)


def compare_measures(
    values: pd.DataFrame,
    layout: Layout,
    settings: StatsSettings,
    keys: Sequence[str],
    measures: Mapping[str, Measure] = MEASURES,
    plan: Plan = _NO_PLAN,
    *,
    brief: bool = False,
) -> dict[str, Comparison]:
    """Test the measures `keys` of a table in the form of `Dataset.values`.

    p is adjusted across all the measures in `values` that share a `Measure.family`, whether or not they are
    among `keys`. Imported measures form one such family. `brief` leaves out what only the tests in full would
    show: adjusted p, rank tests that are not called for, and the pairs of very many levels behind an ANOVA.
    """
    rows_of = values.groupby("measure", sort=False, observed=True).indices
    job = _Job(layout, settings, plan, brief)
    if brief:
        return {key: job.compare(key, values.iloc[rows_of.get(key, [])]) for key in keys}
    family = {key: _family(key, measures.get(key)) for key in (*keys, *rows_of)}
    families: dict[str, dict[str, Comparison]] = {family[key]: {} for key in keys}
    for key, name in family.items():
        if name in families:
            families[name][key] = job.compare(key, values.iloc[rows_of.get(key, [])])
    adjusted = {name: adjust_across(members) for name, members in families.items()}
    return {key: adjusted[family[key]][key] for key in keys}


def _family(key: str, measure: Measure | None) -> str:
    return (measure.family or f"{key} alone") if measure and measure.method else "imported"


@dataclass(frozen=True)
class _Job:
    layout: Layout
    settings: StatsSettings
    plan: Plan
    brief: bool

    def compare(self, key: str, rows: pd.DataFrame) -> Comparison:
        outside = rows["session"].to_numpy(object) == NO_SESSION
        if outside.all() or not outside.any():
            return self._compare_part(key, rows)
        main, extra = (self._compare_part(key, rows[part]) for part in (~outside, outside))
        if not np.isfinite(rows["value"].to_numpy(float, na_value=np.nan)[~outside]).any():
            return extra
        remark = "Values without a session are compared between groups on their own."
        return replace(
            main,
            cells=main.cells + extra.cells,
            tests=main.tests + tuple(replace(test, at=OUTSIDE_SESSIONS) for test in extra.tests),
            note=f"{main.note} {remark}".strip(),
        )

    def _compare_part(self, key: str, rows: pd.DataFrame) -> Comparison:
        settings = self.settings
        grid = arrange(key, rows, self.layout, settings)
        factorial = adjusted = grid.panel
        if not grid.problem:
            factorial = add_factors(grid.panel, self.plan, key)
            adjusted = add_covariates(factorial, self.plan, key)
        unplaced = {} if find_obstacle(grid) else factorial.left_out
        placed = grid.without(unplaced)
        anovas = run_anovas(grid, factorial, settings)
        anovas += [StatTest("anova", name, note=reason) for name, reason in factorial.refused.items()]
        planned, terms = self._run_plan(key, grid, adjusted)
        planned += [
            StatTest("ancova", name, note=reason)
            for name, reason in adjusted.refused.items()
            if name not in factorial.refused
        ]
        if any(test.test == "mauchly" for test in planned):
            anovas = [replace(test, at=UNADJUSTED) if test.test == "mauchly" else test for test in anovas]
        normality = replace(check_normality([grid.sample(cell) for cell in grid.cells]), effect="residuals")
        skewed = normality.significant(settings.alpha)
        tests = [*anovas, *self._compare_pairs(grid, ranks=skewed or not self.brief), *planned]
        tests = [*_offer_rank_tests(tests, skewed), normality]
        if grid.problem:
            tests = [
                StatTest(t.test, t.effect, t.at, preferred=t.preferred, note=grid.problem, cells=t.cells)
                for t in tests
            ]
        sensors = describe_sensors(rows[rows["value"].notna()])[0]
        return Comparison(
            measure=key,
            design=name_design(grid),
            groups=grid.groups,
            sessions=grid.sessions,
            cells=summarize_cells(placed),
            dropped=find_dropped(placed, unplaced),
            transform=grid.transform,
            tests=tuple(tests),
            note=f"{_describe_gaps(grid, self.layout)} {sensors}".strip(),
            terms=terms,
        )

    def _compare_pairs(self, grid: Grid, *, ranks: bool) -> list[StatTest]:
        most = _MOST_LEVELS_IN_BRIEF if self.brief and not find_obstacle(grid) else np.inf
        most_sessions = min(
            most, _MOST_SESSIONS_IN_BRIEF if self.brief and name_design(grid) != "cells" else np.inf
        )
        return [
            *(compare_groups(grid, self.settings, ranks=ranks) if len(grid.groups) <= most else ()),
            *(
                compare_sessions(grid, self.settings, ranks=ranks)
                if len(grid.sessions) <= most_sessions
                else ()
            ),
            *(compare_across(grid, self.settings, ranks=ranks) if name_design(grid) == "cells" else ()),
        ]

    def _run_plan(self, key: str, grid: Grid, panel: Panel) -> tuple[list[StatTest], Terms]:
        """Only the model that adjusts for most gives slopes and adjusted means, so that each has one row."""
        plan, settings, tests = self.plan.settings, self.settings, []
        primary = key in plan.primary
        if plan.baseline and grid.sessions != (NO_SESSION,):
            tests = run_baseline_ancovas(grid, panel, self.layout, plan.baseline, settings, robust=primary)
        mixed, covariance = run_mixed_models(
            grid, panel, settings, means=not _has_slopes(tests), robust=primary
        )
        tests = mixed + tests
        tests += run_ancova(grid, panel, settings, means=not _has_slopes(tests))
        if margin := plan.equivalence.get(key):
            tests += run_equivalence(grid, margin, settings)
        return tests, Terms(
            within=tuple(factor.name for factor in panel.within),
            factors=tuple(factor.name for factor in panel.between[1:]),
            covariates=tuple(panel.covariates),
            varying=tuple(panel.varying),
            left_out=panel.left_out,
            refused=panel.refused,
            covariance=covariance,
            margin=margin,
        )


def _has_slopes(tests: Sequence[StatTest]) -> bool:
    return any(test.test == "slope" for test in tests)


def _offer_rank_tests(tests: list[StatTest], offered: bool) -> list[StatTest]:
    """Return the tests with the rank tests last, and preferred only if `offered`."""
    ranks = [replace(test, preferred=offered) for test in tests if test.test in RANK_TESTS]
    return [test for test in tests if test.test not in RANK_TESTS] + ranks


def _describe_gaps(grid: Grid, layout: Layout) -> str:
    sentences = [f"Not tested: {grid.problem}."] if grid.problem else []
    if len(grid.within) == 1 and grid.within[0].name == SESSION and not grid.problem:
        conditions = {layout.occasion(session).condition for session in grid.sessions} - {""}
        uncrossed = (
            "Its sessions and conditions are not fully crossed, so each pair of them counts as a session."
        )
        sentences += [uncrossed] if len(conditions) > 1 else []
    sentences += [
        f"The group '{group}' is left out: nobody in it has a value." for group in grid.absent_groups
    ]
    for session in grid.absent_sessions:
        reasons = {note for (_, at), note in grid.value_notes.items() if at == session}
        shared = f" ({reasons.pop()})" if len(reasons) == 1 and any(reasons) else ""
        sentences.append(f"The session '{session}' is left out: nobody has a value in it{shared}.")
    return " ".join(sentences)
