"""The analyses of a questionnaire survey: severity, group tests, practice, experience bands and alpha.

Forms that repeat are analysed one session at a time, so that nobody counts twice. Change between sessions is
the business of `compare.compare_measures`.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.dataset import Dataset
from analysis.layout import NO_SESSION, Layout
from analysis.questionnaires.instruments import INSTRUMENTS, TOTAL, dass_cutoffs
from analysis.questionnaires.reliability import Reliability, cronbach_alphas
from analysis.stats.bands import Bands, compare_bands, find_control
from analysis.stats.compare import compare_measures
from analysis.stats.correlation import pearson, spearman
from analysis.stats.participants import (
    PRACTICE_COLUMNS,
    GroupProfile,
    describe_groups,
    included_people,
    numbers_of,
)
from analysis.stats.results import Comparison, Correlation
from analysis.stats.transform import transform_values


@dataclass(frozen=True)
class SeverityShares:
    """How one group's scores on one scale fall among the severities."""

    group: str
    scale: str
    n: int
    counts: Mapping[str, int]
    """By severity, in order."""

    @property
    def percents(self) -> dict[str, float | None]:
        """Of the `n` who have a score; None if nobody has."""
        return {severity: 100 * count / self.n if self.n else None for severity, count in self.counts.items()}


@dataclass(frozen=True)
class PracticeCorrelation:
    """One scale against one of `PRACTICE_COLUMNS`."""

    scale: str
    covariate: str
    pearson: Correlation
    spearman: Correlation


@dataclass(frozen=True)
class Survey:
    """The forms of one session."""

    session: str
    """`NO_SESSION` for forms that belong to none."""
    scales: tuple[str, ...]
    """The total comes last."""
    groups: tuple[GroupProfile, ...]
    """The groups in which somebody has a form, and those people only."""
    severity: tuple[SeverityShares, ...]
    comparisons: Mapping[str, Comparison]
    """By scale: `cells` has the means and SDs, and `t_tests` the test to print for each pair of groups."""
    practice_groups: tuple[str, ...]
    """Whose scores are correlated with practice: every group but the control, unless that is alone."""
    practice: tuple[PracticeCorrelation, ...]
    bands: Bands
    reliability: tuple[Reliability, ...]
    """Per instrument and scale, over all groups."""


def analyse_surveys(dataset: Dataset) -> tuple[Survey, ...]:
    """Return a survey for each session that has questionnaire scores, those with no session first."""
    known = dict.fromkeys([*(scale for each in INSTRUMENTS.values() for scale in each.scales), TOTAL])
    values = dataset.values[dataset.values["measure"].isin(known)]
    # An imported measure that happens to be called `total` or `stress` is no questionnaire.
    sessions = {form.session for form in dataset.forms}
    scales = tuple(scale for scale in known if (values["measure"] == scale).any())
    return tuple(
        _analyse_session(dataset, session, rows, scales)
        for session in (NO_SESSION, *dataset.layout.sessions)
        if session in sessions and len(rows := values[values["session"] == session])
    )


def _analyse_session(dataset: Dataset, session: str, rows: pd.DataFrame, scales: tuple[str, ...]) -> Survey:
    settings = dataset.settings.stats
    people = included_people(dataset)
    people = people[people["participant"].isin(rows["participant"])]
    profiles = tuple(each for each in describe_groups(dataset, set(people["participant"])) if each.n)
    groups = tuple(profile.group for profile in profiles)
    scores = (
        rows.drop_duplicates(["participant", "measure"], keep=False)
        .pivot(index="participant", columns="measure", values="value")
        .reindex(index=people["participant"], columns=list(scales))
    )
    control = find_control(people, dataset.layout.groups, settings)
    practising = tuple(group for group in groups if group != control) or groups
    is_practising = people["group"].isin(practising).to_numpy(bool)
    return Survey(
        session=session,
        scales=scales,
        groups=profiles,
        severity=tuple(
            _severity_shares(dataset, group, scale, numbers_of(scores, scale)[people["group"] == group])
            for group in groups
            for scale in scales
            if scale in _cutoffs(dataset)
        ),
        comparisons=compare_measures(rows, Layout.crossed(groups, (session,)), settings, scales),
        practice_groups=practising,
        practice=tuple(
            _practice(dataset, scale, covariate, scores[is_practising], people[is_practising])
            for scale in scales
            for covariate in PRACTICE_COLUMNS
        ),
        bands=compare_bands(people, scores, dataset.layout.groups, settings),
        reliability=_reliability(dataset, session),
    )


def _cutoffs(dataset: Dataset) -> dict[str, tuple[float, ...]]:
    published = {scale: cutoffs for each in INSTRUMENTS.values() for scale, cutoffs in each.cutoffs.items()}
    return published | dass_cutoffs(dataset.settings.dass)


def _severity_shares(dataset: Dataset, group: str, scale: str, scores: np.ndarray) -> SeverityShares:
    severities = next(each.severities for each in INSTRUMENTS.values() if scale in each.scales)
    cutoffs = _cutoffs(dataset)[scale]
    counts = Counter(bisect_right(cutoffs, score) for score in scores[np.isfinite(scores)].tolist())
    return SeverityShares(
        group, scale, counts.total(), {name: counts[i] for i, name in enumerate(severities)}
    )


def _practice(
    dataset: Dataset, scale: str, covariate: str, scores: pd.DataFrame, people: pd.DataFrame
) -> PracticeCorrelation:
    settings = dataset.settings.stats
    x = transform_values(scale, numbers_of(scores, scale), settings)
    y = transform_values(covariate, numbers_of(people, covariate), settings)
    results = [
        method(x.values, y.values, settings.confidence, (scale, covariate)) for method in (pearson, spearman)
    ]
    if problem := x.problem or y.problem:
        results = [replace(result, note=problem) for result in results]
    return PracticeCorrelation(scale, covariate, *results)


def _reliability(dataset: Dataset, session: str) -> tuple[Reliability, ...]:
    found: list[Reliability] = []
    for key, instrument in INSTRUMENTS.items():
        forms = [form.answers for form in dataset.forms if (form.instrument, form.session) == (key, session)]
        if forms:
            found += cronbach_alphas(instrument, forms, dataset.settings.stats.confidence).values()
    return tuple(found)
