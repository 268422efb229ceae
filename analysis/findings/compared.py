"""Measures compared between groups and sessions, with the values behind each comparison."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.dataset import Dataset
from analysis.findings.notes import Doubt, find_doubts
from analysis.layout import NO_SESSION
from analysis.measures import MEASURES, QUESTIONNAIRE, Measure
from analysis.stats.compare import OUTSIDE_SESSIONS, compare_dataset
from analysis.stats.results import GROUP, CellKey, Comparison, StatTest, Summary

FEWEST_SHOWN = 3
"""A summary of fewer people would give their own values away."""
_WITHHELD = f"withheld, since it rests on a cell of fewer than {FEWEST_SHOWN} people"


@dataclass(frozen=True)
class Compared:
    """One row of a group × session table. It holds nothing that describes a cell of too few people."""

    measure: Measure
    comparison: Comparison
    values: Mapping[CellKey, Mapping[str, float]]
    """By cell and participant. A cell whose values are all missing or withheld is here, and empty."""
    doubts: tuple[Doubt, ...]
    """The notes on values that are not missing."""
    tested: bool = True
    """False for a row that only gives context, such as a chance level. It holds no tests."""

    @property
    def has_sessions(self) -> bool:
        return any(cell.session != NO_SESSION for cell in self.comparison.cells)

    @cached_property
    def count(self) -> int:
        """How many values there are, withheld ones too."""
        return sum(cell.everyone.n for cell in self.comparison.cells)

    @cached_property
    def withheld(self) -> frozenset[CellKey]:
        """The cells whose summary would be of too few people."""
        cells = ((cell.group, cell.session) for cell in self.comparison.cells)
        return frozenset(cell for cell in cells if 0 < self.summary(cell).n < FEWEST_SHOWN)

    @cached_property
    def complete_only(self) -> bool:
        """Whether the row describes only the people whom a repeated-measures ANOVA could use."""
        if self.comparison.design not in ("mixed", "within"):
            return False
        return all(cell.analysed.n > 1 for cell in self.comparison.cells)

    @property
    def has_anova(self) -> bool:
        """Whether any effect of the whole design's ANOVA could be tested."""
        return any(test.ran and not test.at for test in self.comparison.of_kind("anova"))

    @property
    def is_testable(self) -> bool:
        """Whether some printed test could run. Two cells have the t-test alone, and that may be withheld."""
        several = len(self.comparison.cells) > 2
        anovas = (t for t in self.comparison.of_kind("anova") if several and (not t.at or (t.df1 or 0) > 1))
        return any(test.ran for test in (*self.comparison.t_tests, *anovas))

    @property
    def is_crossed(self) -> bool:
        """Whether every group attends every session that was compared."""
        comparison = self.comparison
        held = {(cell.group, cell.session) for cell in comparison.cells}
        return all((group, session) in held for group in comparison.groups for session in comparison.sessions)

    @property
    def anova_refused(self) -> bool:
        """Whether the design has an ANOVA that the data did not allow, although they allowed some t-test."""
        return self.is_crossed and not self.has_anova and any(test.ran for test in self.comparison.t_tests)

    def summary(self, cell: CellKey) -> Summary:
        """Return the cell as its table prints it: for the people on whom the tests beside it ran."""
        found = self.comparison.cell(*cell)
        if found is None:
            return Summary(0, None, None, None)
        summary = found.analysed if self.complete_only else found.everyone
        return summary if summary.n >= FEWEST_SHOWN else Summary(summary.n, None, None, None)

    def extremes(self, test: StatTest) -> tuple[str, str] | None:
        """Return the lowest and the highest group or session of an effect, unless a cell of it is withheld.

        As in the Type III test, cells count alike whatever their size, and on the scale that was tested.
        """
        means: dict[str, list[float]] = {}
        for cell in self.comparison.cells:
            level, other = (cell.group, cell.session) if test.effect == GROUP else (cell.session, cell.group)
            # A one-way ANOVA of one session keeps the people who miss other sessions.
            one_way = (
                test.test == "anova" and test.effect == GROUP and test.at and not self.comparison.transform
            )
            mean = cell.everyone.mean if one_way else cell.tested_mean
            if mean is not None and test.at in ("", other):
                if (cell.group, cell.session) in self.withheld:
                    return None
                means.setdefault(level, []).append(mean)
        ordered = sorted(means, key=lambda level: float(np.mean(means[level])))
        return ordered[0], ordered[-1]


def has_values(dataset: Dataset, *keys: str) -> bool:
    """Return whether anybody has a value of any of these measures."""
    values = dataset.values
    return bool(values.loc[values["measure"].isin(keys), "value"].notna().any())


def why_missing(dataset: Dataset, *keys: str) -> str:
    """Return the most common reason for which these measures' values are missing, or "" if none is given."""
    values = dataset.values
    notes = values.loc[values["measure"].isin(keys) & values["value"].isna(), "note"]
    return next((note for note, _ in Counter(notes).most_common() if note), "")


def compare(
    dataset: Dataset, keys: Sequence[str], *, untested: Collection[str] = (), brief: bool = False
) -> tuple[Compared, ...]:
    """Compare the measures of one table. Those of `keys` that the dataset has no rows of are left out.

    Those also in `untested` are only described. `brief` leaves out what only the tests in full would show.
    """
    measures = [dataset.measures[key] for key in keys if key in dataset.measures]
    return compare_values(dataset, dataset.values, measures, untested=untested, brief=brief)


def compare_values(
    dataset: Dataset,
    values: pd.DataFrame,
    measures: Sequence[Measure],
    *,
    untested: Collection[str] = (),
    brief: bool = False,
) -> tuple[Compared, ...]:
    """Do as `compare` does for any table in the form of `Dataset.values`, such as one of derived values."""
    keys = [measure.key for measure in measures]
    comparisons = compare_dataset(dataset, keys, values, brief=brief)
    for key in comparisons.keys() & set(untested):
        comparisons[key] = replace(comparisons[key], tests=(), dropped=(), note="")
    found = with_values(values, measures, comparisons)
    return tuple(replace(each, tested=each.measure.key not in untested) for each in found)


def attach_values(dataset: Dataset, comparisons: Iterable[Comparison]) -> tuple[Compared, ...]:
    """Return comparisons that have already been made, with their measures and values."""
    by_key = {comparison.measure: comparison for comparison in comparisons}
    known = {**MEASURES, **dataset.measures}
    return with_values(dataset.values, [known.get(key, Measure(key, key, "", 2)) for key in by_key], by_key)


def with_values(
    values: pd.DataFrame, measures: Sequence[Measure], comparisons: Mapping[str, Comparison]
) -> tuple[Compared, ...]:
    rows_of = values.groupby("measure", sort=False, observed=True).indices
    found = []
    for measure in measures:
        rows = values.iloc[rows_of.get(measure.key, [])]
        outside = rows["session"] == NO_SESSION
        for comparison in _apart(comparisons[measure.key]):
            sessionless = comparison.sessions == (NO_SESSION,)
            found.append(_compared(measure, comparison, rows[outside if sessionless else ~outside]))
    return tuple(found)


def _apart(comparison: Comparison) -> list[Comparison]:
    """Separate the values without a session from those with one, since they need a table each."""
    outside = tuple(cell for cell in comparison.cells if cell.session == NO_SESSION)
    if len(outside) in (0, len(comparison.cells)):
        return [comparison]
    main = replace(
        comparison,
        cells=tuple(cell for cell in comparison.cells if cell.session != NO_SESSION),
        tests=tuple(test for test in comparison.tests if test.at != OUTSIDE_SESSIONS),
    )
    tests = tuple(replace(test, at="") for test in comparison.tests if test.at == OUTSIDE_SESSIONS)
    groups = tuple(cell.group for cell in outside)
    extra = replace(
        main, groups=groups, sessions=(NO_SESSION,), cells=outside, tests=tests, dropped=(), note=""
    )
    return [main, replace(extra, design="between" if len(groups) > 1 else "none")]


def _compared(measure: Measure, comparison: Comparison, rows: pd.DataFrame) -> Compared:
    values: dict[CellKey, dict[str, float]] = {}
    noted: list[tuple[CellKey, str, str]] = []
    columns = (rows[name].tolist() for name in ("participant", "group", "session", "value", "note"))
    for participant, group, session, value, note in zip(*columns, strict=True):
        cell = values.setdefault((group, session), {})
        if np.isfinite(value):
            cell[participant] = value
            noted += [((group, session), participant, note)] if note else []
    small = {cell for cell, own in values.items() if 0 < len(own) < FEWEST_SHOWN}
    values |= {cell: {} for cell in small}
    doubts = find_doubts((person, note) for cell, person, note in noted if cell not in small)
    found = Compared(measure, comparison, values, doubts)
    private = measure.method == QUESTIONNAIRE
    tests = tuple(_withhold(test, small, found.withheld, private) for test in comparison.tests)
    return replace(found, comparison=replace(comparison, tests=tests))


def _withhold(
    test: StatTest, small: Collection[CellKey], withheld: Collection[CellKey], private: bool
) -> StatTest:
    """Blank a test of too few people, and any estimate from which a withheld mean would follow.

    The F of the groups nearly gives that mean too, so it is blanked where the values are `private`.
    """
    if not test.ran:
        return test
    of_few = 0 < test.n < FEWEST_SHOWN or any(cell in small for cell in test.cells)
    holds = not test.cells and not test.is_slope and any(test.at in ("", *cell) for cell in withheld)
    if (
        of_few
        or (private and holds and GROUP in test.effect.split(":"))
        or (test.levels and test.fewest < FEWEST_SHOWN)
    ):
        numbers = StatTest(
            test.test, test.effect, test.at, preferred=test.preferred, n=test.n, note=_WITHHELD
        )
        return replace(numbers, cells=test.cells, factor=test.factor, levels=test.levels)
    return replace(test, estimate=None, se=None, low=None, high=None) if holds else test
