"""One measure as a model takes it: people × sessions, with the factors and covariates of both."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.signals import FloatArray
from analysis.stats.results import BASELINE, GROUP, SESSION

Indices = NDArray[np.intp]


class Untestable(Exception):
    """The data do not allow a model. The message is the reason, as a clause."""


@dataclass(frozen=True)
class Factor:
    """`codes` gives the level of each person, or for a within-person factor that of each column."""

    name: str
    levels: tuple[str, ...]
    codes: Indices

    @classmethod
    def of(cls, name: str, labels: Sequence[str], levels: Sequence[str] = ()) -> "Factor":
        """Return the factor with these labels. By default its levels are in order of appearance."""
        index = {level: code for code, level in enumerate(levels or dict.fromkeys(labels))}
        return cls(name, tuple(index), np.array([index[label] for label in labels], dtype=np.intp))

    def at(self, places: Any) -> "Factor":
        return replace(self, codes=self.codes[places])

    def used(self) -> "Factor":
        """Return the factor without the levels that nothing has."""
        kept, codes = np.unique(self.codes, return_inverse=True)
        return Factor(self.name, tuple(self.levels[code] for code in kept), codes)


@dataclass(frozen=True)
class Panel:
    """`values` has a row per person and a column per session, on the scale that is tested. NaN is missing."""

    people: NDArray[np.object_]
    sessions: tuple[str, ...]
    values: FloatArray
    between: tuple[Factor, ...]
    """The group, then any further factors. They are crossed."""
    within: tuple[Factor, ...]
    """The condition, the session, or both. They are crossed."""
    covariates: Mapping[str, FloatArray] = field(default_factory=dict)
    """A number per person. Each has a slope of its own in each session."""
    varying: Mapping[str, FloatArray] = field(default_factory=dict)
    """A number per person and session. Each has one slope. The linear model does not use them."""
    left_out: Mapping[str, str] = field(default_factory=dict)
    """Who lacks a factor or covariate, and which, by code."""
    refused: Mapping[str, str] = field(default_factory=dict)
    """Why a covariate or factor of the plan is not here, by name."""

    @classmethod
    def of(cls, blocks: Mapping[str, FloatArray], sessions: Sequence[str]) -> "Panel":
        """Return the panel of one array per group, whose people are numbered."""
        groups = [group for group, block in blocks.items() for _ in block]
        return cls(
            people=np.array([str(number) for number in range(len(groups))], dtype=object),
            sessions=tuple(sessions),
            values=np.concatenate(list(blocks.values())),
            between=(Factor.of(GROUP, groups, tuple(blocks)),),
            within=(Factor.of(SESSION, sessions),),
        )

    @property
    def groups(self) -> tuple[str, ...]:
        return self.between[0].levels

    @property
    def cells(self) -> Indices:
        """Each person's combination of the between-person factors, numbered with the last one fastest."""
        return _combine(self.between)

    @property
    def cell_count(self) -> int:
        return prod(len(factor.levels) for factor in self.between)

    @property
    def columns(self) -> Indices:
        """Each column's combination of the within-person factors, numbered as `cells` is."""
        return _combine(self.within)

    @property
    def group_means(self) -> FloatArray:
        """A row per group and a column per session."""
        codes = self.between[0].codes
        return np.array([np.nanmean(self.values[codes == code], axis=0) for code in range(len(self.groups))])

    @property
    def terms(self) -> dict[str, tuple[str, ...]]:
        """The parts of each effect, by its name, in the order of an ANOVA table."""
        between = [*_crossings(self.between), *((name,) for name in self.covariates)]
        terms = [(*first, *second) for second in _crossings(self.within) for first in between]
        return {":".join(term): term for term in terms if term}

    @property
    def effects(self) -> tuple[str, ...]:
        return tuple(self.terms)

    def name_cell(self, cell: int) -> str:
        """Return "g1", or "g1 with sex female"."""
        codes = np.unravel_index(cell, [len(factor.levels) for factor in self.between])
        group, *others = (
            (factor.name, factor.levels[code]) for factor, code in zip(self.between, codes, strict=True)
        )
        return " with ".join(filter(None, [group[1], " and ".join(" ".join(each) for each in others)]))

    def take(self, rows: Any) -> "Panel":
        """Return the people at these indices, or under this mask. Every level stays, even if empty."""
        return replace(
            self,
            people=self.people[rows],
            values=self.values[rows],
            between=tuple(factor.at(rows) for factor in self.between),
            covariates={name: each[rows] for name, each in self.covariates.items()},
            varying={name: each[rows] for name, each in self.varying.items()},
        )

    def without(self, *people: str) -> "Panel":
        return self.take(np.array([person not in people for person in self.people], dtype=bool))

    def only(self, *groups: str) -> "Panel":
        """Return the panel of these groups alone."""
        wanted = set(groups)
        kept = {level: code for code, level in enumerate(each for each in self.groups if each in wanted)}
        recode = np.array([kept.get(level, -1) for level in self.groups])
        part = self.take(recode[self.between[0].codes] >= 0)
        group = Factor(GROUP, tuple(kept), recode[part.between[0].codes])
        return replace(part, between=(group, *part.between[1:]))

    def select(self, sessions: Sequence[str]) -> "Panel":
        """Return these columns alone. Where they do not cross the conditions, each counts as a session."""
        columns = [self.sessions.index(session) for session in sessions]
        within = tuple(factor.at(columns).used() for factor in self.within)
        within = tuple(factor for factor in within if len(factor.levels) > 1)
        if not within or prod(len(factor.levels) for factor in within) != len(columns):
            within = (Factor.of(SESSION, sessions),)
        return replace(
            self,
            sessions=tuple(sessions),
            values=self.values[:, columns],
            within=within,
            varying={name: each[:, columns] for name, each in self.varying.items()},
        )

    def adjusted_for(self, baseline: str, later: str) -> "Panel":
        """Return one later session, for those who have both, with the baseline as the first covariate.

        A covariate that varies by session enters with its value in the later one.
        """
        part = self.select([later])
        covariates = {BASELINE: self.values[:, self.sessions.index(baseline)], **self.covariates}
        covariates |= {name: each[:, 0] for name, each in part.varying.items()}
        known = np.isfinite([part.values[:, 0], *covariates.values()]).all(axis=0)
        return replace(part, covariates=covariates, varying={}).take(known)

    def adjusted_within(self, pairs: Sequence[tuple[str, str]]) -> "Panel":
        """Return one later session under each condition, for those who have all and each one's baseline.

        `pairs` holds each baseline and its later session. The baseline enters less the person's own mean of
        them, so that its slope comes from within people, as the conditions' difference does.
        """
        part = self.select([later for _, later in pairs])
        before = self.values[:, [self.sessions.index(start) for start, _ in pairs]]
        varying = {BASELINE: before - before.mean(axis=1, keepdims=True), **part.varying}
        known = np.isfinite([part.values, *varying.values()]).all(axis=(0, 2))
        return replace(part, varying=varying).take(known)


def _combine(factors: Sequence[Factor]) -> Indices:
    sizes = [len(factor.levels) for factor in factors]
    return np.asarray(np.ravel_multi_index([factor.codes for factor in factors], sizes))


def _crossings(factors: Sequence[Factor]) -> list[tuple[str, ...]]:
    names = [factor.name for factor in factors if len(factor.levels) > 1]
    return [each for size in range(len(names) + 1) for each in combinations(names, size)]
