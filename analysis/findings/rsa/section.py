"""What the RSA section shows (Yang's thesis on RSA in Chan meditation, chapters 3 and 4)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.coupling.pooling import SessionKey
from analysis.dataset import Dataset
from analysis.findings.compared import Compared, compare
from analysis.findings.coupling.pools import Pool, Stored, cell_values, group_pools, person_pools, pools_of
from analysis.findings.coupling.shapes import (
    Bars,
    Series,
    Stage,
    join_series,
    lay_end_to_end,
    pick_example,
    session_bars,
    sessions_of,
    window_course,
    window_summary,
)
from analysis.findings.rsa.fits import Classes, MeanCorrelation, PersonFits, RsaWindows, mean_correlations
from analysis.findings.tachograms import nn_series
from analysis.findings.typical import Typical, find_typical
from analysis.stats.describe import summarize
from analysis.stats.results import CellKey, StatTest, Summary, TwoSamples
from analysis.stats.samples import compare_independent

RSA = ("rsa", "rsa_ms")

_LEAST_APART = 2.0
"""In breaths/min. Free sessions that lie closer are no contrast of faster with slower breathing."""


@dataclass(frozen=True)
class RsaCourse:
    """One person's sessions, end to end."""

    stages: tuple[Stage, ...]
    nn: Series
    heart_rate: Series
    rsa: Series
    breathing_rate: Series


@dataclass(frozen=True)
class RateContrast:
    """RSA in a group's session of fastest breathing against that of slowest."""

    group: str
    sessions: tuple[str, str]
    """In the study's order, like the other pairs."""
    rates: tuple[float, float]
    """In breaths/min: the pace where the session has one, and otherwise the measured mean."""
    paced: tuple[bool, bool]
    people: Mapping[str, TwoSamples]
    """Each person's windows, tested as if they were independent."""
    means: tuple[Summary, Summary]
    """Of the people's means."""
    test: StatTest | None
    """The paired test of those means, as it stands in the comparison of `rsa`."""


@dataclass(frozen=True)
class GroupFit:
    pool: Pool
    classes: Classes
    """Of the pooled windows. They are empty if the group is too small to be described."""
    people: tuple[MeanCorrelation, ...]


@dataclass(frozen=True)
class RsaFindings:
    compared: tuple[Compared, ...]
    example: tuple[Typical, RsaCourse] | None
    bars: tuple[Bars, ...]
    contrasts: tuple[RateContrast, ...]
    people: tuple[PersonFits, ...]
    correlation_bars: tuple[Bars, ...]
    typical_fits: tuple[tuple[Typical, Pool, Classes], ...]
    groups: tuple[GroupFit, ...]


@dataclass(frozen=True)
class PersonRsa:
    course: RsaCourse
    sessions: tuple[tuple[Stage, Summary, Summary, Summary], ...]
    """Each session with its windows' RSA, breathing rate and heart rate."""
    fits: tuple[PersonFits, ...]


def find_rsa(dataset: Dataset) -> RsaFindings:
    windows, compared = RsaWindows(dataset), compare(dataset, RSA)
    groups = group_pools(dataset, windows.rsa)
    people = [windows.fit_people(pool) for pool in person_pools(dataset, windows.rsa)]
    of_group = {pool.group: [each for each in people if each.pool.group == pool.group] for pool in groups}
    typical = pick_example(dataset, RSA, paced_first=True)
    return RsaFindings(
        compared=compared,
        example=(typical, _course(dataset, typical.participant, windows)) if typical else None,
        bars=tuple(session_bars(pool, windows.rsa) for pool in groups),
        contrasts=_contrasts(dataset, groups, windows, compared),
        people=tuple(people),
        correlation_bars=tuple(
            Bars.of(each.pool, [[(c.trend.r, None) for c in classes] for classes in each.classes.values()])
            for each in people
        ),
        typical_fits=tuple(filter(None, (_typical_fit(dataset, fits[-1]) for fits in of_group.values()))),
        groups=tuple(
            GroupFit(
                pool,
                windows.fit(pool.everyone if pool.is_described else []),
                mean_correlations(of_group[pool.group], dataset.settings.stats),
            )
            for pool in groups
        ),
    )


def find_person(dataset: Dataset, participant: str) -> PersonRsa | None:
    windows = RsaWindows(dataset)
    pools = pools_of(person_pools(dataset, windows.rsa), participant)
    if not pools:
        return None
    course = _course(dataset, participant, windows)
    sessions = tuple(
        (
            stage,
            window_summary(windows.rsa, key),
            window_summary(windows.breathing_rate, key),
            window_summary(windows.heart_rate, key),
        )
        for stage in course.stages
        for key in [(participant, stage.cell[1])]
    )
    return PersonRsa(course, sessions, tuple(map(windows.fit_people, pools)))


def _course(dataset: Dataset, participant: str, windows: RsaWindows) -> RsaCourse:
    stages = lay_end_to_end(sessions_of(dataset, participant))
    tachograms = []
    for stage in stages:
        session = dataset.traces(participant, stage.cell[1]).signals
        if session.beats is not None:
            time_s, length_ms = nn_series(session.beats.nn.within(session.start_s, session.end_s), 0.0)
            tachograms.append((stage.minutes(time_s), length_ms))
    return RsaCourse(
        stages,
        nn=join_series(tachograms),
        heart_rate=window_course(windows.heart_rate, participant, stages),
        rsa=window_course(windows.rsa, participant, stages),
        breathing_rate=window_course(windows.breathing_rate, participant, stages),
    )


def _typical_fit(dataset: Dataset, fits: PersonFits) -> tuple[Typical, Pool, Classes] | None:
    """Pick by the pool's last paced session, or else its last, as the time course does."""
    pool = fits.pool
    paced = [session for session in pool.sessions if _pace(dataset, pool.group, session)]
    typical = find_typical(dataset, (pool.group, (paced or pool.sessions)[-1]), RSA)
    if typical is None or typical.participant not in fits.classes:
        return None
    return typical, pool, fits.classes[typical.participant]


def _pace(dataset: Dataset, group: str, session: str) -> float | None:
    cell = dataset.layout.cell(group, session)
    return cell.paced_breathing_rate if cell else None


def _contrasts(
    dataset: Dataset, groups: Sequence[Pool], windows: RsaWindows, compared: Sequence[Compared]
) -> tuple[RateContrast, ...]:
    """Contrast the groups that breathe at two or more paces. With none, go by the measured rates."""
    paces = [
        {session: pace for session in pool.sessions if (pace := _pace(dataset, pool.group, session))}
        for pool in groups
    ]
    chosen = [(pool, own) for pool, own in zip(groups, paces, strict=True) if len(set(own.values())) > 1]
    rsa = [each for each in compared if each.has_sessions]
    measured = cell_values(dataset, "respiration_rate")
    if not chosen:
        free = (
            (pool, _measured_rates(pool, measured) | own) for pool, own in zip(groups, paces, strict=True)
        )
        chosen = [(pool, own) for pool, own in free if own and np.ptp(list(own.values())) >= _LEAST_APART]
    return tuple(_contrast(dataset, pool, rates, windows.rsa, rsa[0]) for pool, rates in chosen)


def _measured_rates(pool: Pool, rates: Mapping[CellKey, Mapping[str, float]]) -> dict[str, float]:
    means = {each: summarize(list(rates.get((pool.group, each), {}).values())).mean for each in pool.sessions}
    return {session: mean for session, mean in means.items() if mean is not None}


def _contrast(
    dataset: Dataset, pool: Pool, rates: Mapping[str, float], stored: Stored, rsa: Compared
) -> RateContrast:
    slowest, *_, fastest = sorted(rates, key=rates.__getitem__)
    earlier, later = sorted((slowest, fastest), key=pool.sessions.index)

    def values(key: SessionKey) -> ArrayLike:
        return stored[key].value if key in stored else ()

    people = {
        person: compare_independent(
            values((person, earlier)), values((person, later)), dataset.settings.stats
        )
        for person in pool.people
    }
    both = [(each.first.mean, each.second.mean) for each in people.values() if each.first.n and each.second.n]
    first, second = np.array(both, dtype=float).reshape(-1, 2).T
    return RateContrast(
        group=pool.group,
        sessions=(earlier, later),
        rates=(rates[earlier], rates[later]),
        paced=(bool(_pace(dataset, pool.group, earlier)), bool(_pace(dataset, pool.group, later))),
        people=people,
        means=(summarize(first), summarize(second)),
        test=rsa.comparison.pair((pool.group, earlier), (pool.group, later)),
    )
