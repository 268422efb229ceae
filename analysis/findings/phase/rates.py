"""γ by breathing rate, per person and pooled. The reports and the export all read these classes."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np
import pandas as pd

from analysis.coupling.gamma_by_rate import GammaClass, gamma_by_bands, gamma_by_group_bands, gamma_by_thirds
from analysis.coupling.pooling import CLASS_NAMES, SessionKey, pool_windows
from analysis.dataset import VALUE_COLUMNS, Dataset
from analysis.findings.compared import Compared, compare_values
from analysis.findings.coupling.pools import Pool, session_values
from analysis.findings.coupling.shapes import Bars
from analysis.layout import NO_SESSION
from analysis.measures import MEASURES, Measure
from analysis.settings import StatsSettings
from analysis.stats.describe import summarize
from analysis.stats.results import StatTest, Summary
from analysis.stats.samples import compare_paired

GAMMAS = ("gamma", "gamma_matched")


@dataclass(frozen=True)
class ByRate:
    """One measure's windows, divided in three ways."""

    count: int
    thirds: tuple[GammaClass, ...]
    bands: tuple[GammaClass, ...]
    group_bands: tuple[GammaClass, ...]


Both = Mapping[str, ByRate]
"""By key of `GAMMAS`."""


@dataclass(frozen=True)
class PersonRates:
    pool: Pool
    people: Mapping[str, Both]

    def thirds(self, key: str) -> Bars:
        rows = [[(third.mean, third.sd) for third in own[key].thirds] for own in self.people.values()]
        return Bars.of(self.pool, rows)


@dataclass(frozen=True)
class Thirds:
    """One pool's slow, medium and fast thirds, with one value per person who has all three."""

    pool: Pool
    measure: Measure
    low: tuple[float | None, ...]
    """The mean of the people's slowest rates in each third, like `high` of their fastest."""
    high: tuple[float | None, ...]
    gamma: tuple[Summary, ...]
    tests: Mapping[tuple[str, str], StatTest]
    """Paired, by the names of two thirds, the slower first."""


class GammaWindows:
    """A study's stored windows of γ and matched γ, each with its breathing rate."""

    def __init__(self, dataset: Dataset) -> None:
        self._settings = dataset.settings.by_rate
        self.gamma = {key: dataset.windows(key) for key in GAMMAS}
        self.breathing_rate = dataset.windows("respiration_rate")

    def divide(self, sessions: Collection[SessionKey]) -> Both:
        found = {}
        for key, stored in self.gamma.items():
            gamma, rate = pool_windows(stored, self.breathing_rate, sessions=sessions)
            found[key] = ByRate(
                len(gamma),
                gamma_by_thirds(gamma, rate),
                gamma_by_bands(gamma, rate, self._settings),
                gamma_by_group_bands(gamma, rate, self._settings),
            )
        return found

    def divide_people(self, pool: Pool) -> PersonRates:
        return PersonRates(pool, {person: self.divide(pool.of(person)) for person in pool.people})


def compare_thirds(rates: PersonRates, key: str, settings: StatsSettings) -> Thirds:
    rows = [[(each.low, each.high, each.mean) for each in own[key].thirds] for own in rates.people.values()]
    every = np.array(rows, dtype=float)
    low, high, gamma = every[np.isfinite(every).all(axis=(1, 2))].T
    named = dict(zip(CLASS_NAMES, gamma, strict=True))
    return Thirds(
        rates.pool,
        MEASURES[key],
        low=tuple(summarize(third).mean for third in low),
        high=tuple(summarize(third).mean for third in high),
        gamma=tuple(map(summarize, gamma)),
        tests={(a, b): compare_paired(named[a], named[b], settings) for a, b in combinations(named, 2)},
    )


def compare_bands(dataset: Dataset, groups: Sequence[Pool], windows: GammaWindows) -> tuple[Compared, ...]:
    """Compare the groups in each band, with one mean per person who breathed in it.

    Under each band stands its chance level, untested: that of the sessions from which its windows come.
    """
    people, rows = [(person, pool) for pool in groups for person in pool.people], []
    for key, stored in windows.gamma.items():
        of_session = session_values(dataset, f"{key}_chance")
        chance = {
            place: replace(own, value=np.where(np.isnan(own.value), np.nan, of_session.get(place, np.nan)))
            for place, own in stored.items()
        }
        for name, series in ((key, stored), (f"{key}_chance", chance)):
            for person, pool in people:
                gamma, rate = pool_windows(series, windows.breathing_rate, sessions=pool.of(person))
                bands = gamma_by_group_bands(gamma, rate, dataset.settings.by_rate)
                rows += [(person, pool.group, NO_SESSION, f"{name} {b.label}", b.mean, "", "") for b in bands]
    values = pd.DataFrame(rows, columns=list(VALUE_COLUMNS)).dropna(subset="value").astype({"value": float})
    held, bands = set(values["measure"]), windows.divide([])["gamma"].group_bands
    measures = [
        replace(each, key=name, label=f"{each.label} at {band.label} breaths/min")
        for key, band in product(GAMMAS, bands)
        for each in (MEASURES[key], MEASURES[f"{key}_chance"])
        if (name := f"{each.key} {band.label}") in held
    ]
    # Taken together, the chance levels would count in Holm's adjustment of the others.
    levels = [each for each in measures if each.role == "context"]
    is_level = values["measure"].isin([each.key for each in levels])
    tested = compare_values(dataset, values[~is_level], [each for each in measures if each not in levels])
    described = compare_values(dataset, values[is_level], levels, untested=held)
    return tuple(sorted(tested + described, key=lambda each: measures.index(each.measure)))


def reversed_by_chance(bands: Sequence[Compared], alpha: float) -> list[tuple[Measure, dict[str, float]]]:
    """Return the bands in which groups differ, but the highest does not have the greatest excess over chance.

    Each comes with the mean excess of that group, and then of the group that has the greatest.
    """
    by_key, found = {each.measure.key: each for each in bands}, []
    for row in bands:
        level = by_key.get(row.measure.key.replace(" ", "_chance ", 1))
        if level is None or not any(test.significant(alpha) for test in row.comparison.t_tests):
            continue
        observed, excess = {}, {}
        for cell in row.values:
            own, chance = row.summary(cell), level.summary(cell)
            if own.mean is not None and chance.mean is not None and own.n == chance.n:
                observed[cell[0]], excess[cell[0]] = own.mean, own.mean - chance.mean
        top, best = (max(means, key=means.__getitem__, default="") for means in (observed, excess))
        if top != best:
            found.append((row.measure, {top: excess[top], best: excess[best]}))
    return found
