"""One question put to one measure: its model, fitted to everyone or to some, and the differences in it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product
from math import comb

import numpy as np
from scipy import special

from analysis.claims.questions import Question
from analysis.claims.results import Difference, Pair
from analysis.claims.values import Place, Values
from analysis.settings.statistics import StatsSettings
from analysis.stats.grid import within_factors
from analysis.stats.models.linear import LinearModel
from analysis.stats.models.model import Model, cell_means
from analysis.stats.models.panel import Factor, Panel, Untestable
from analysis.stats.models.robust import RobustModel
from analysis.stats.plan import Plan, add_covariates, add_factors
from analysis.stats.results import GROUP, SESSION, StatTest

_EVERYONE = "the study"
_MOST_GROUPS_PAIRED = 12
SMALL_GROUP = 3
"""A group of fewer people is left out, where the question can be asked without it."""


@dataclass(frozen=True)
class Fit:
    """`model` is None where the test could not run, and the test's `note` then says why."""

    test: StatTest
    model: Model | None = None
    factors: tuple[str, ...] = ()

    def contrast(self, pairs: Iterable[Pair]) -> StatTest:
        """Estimate one difference. It has no estimate where the model lacks one of its levels."""
        weights = {pair.factor: {pair.first: 1.0, pair.second: -1.0} for pair in pairs}
        if self.model is None or any(set(w) - set(self._levels(name)) for name, w in weights.items()):
            return StatTest("contrast")
        return self.model.estimate(weights)

    def difference(self) -> Difference | None:
        """Return the effect's one difference, or the clearest. Sessions are set against the first."""
        candidates, count = self._candidates()
        found = [(pairs, test) for pairs in candidates if (test := self.contrast(pairs)).ran]
        if self.model is None or not found:
            return None
        count -= len(candidates) - len(found)
        pairs, test = max(found, key=lambda each: round(abs(each[1].statistic or 0.0), 9))
        tail = (1 - self.model.settings.confidence) / 2 / count
        estimate, reach = test.estimate or 0.0, -float(special.stdtrit(test.df1, tail)) * (test.se or 0.0)
        return Difference(pairs, estimate, estimate - reach, estimate + reach, count)

    def _candidates(self) -> tuple[list[tuple[Pair, ...]], int]:
        """Return the differences to try, and how many there are. Of very many groups, the two extremes."""
        groups = self._levels(GROUP) if GROUP in self.factors else ()
        if self.model is None or len(groups) <= _MOST_GROUPS_PAIRED:
            every = self._pairs(from_first=True)
            return every, len(every)
        panel, candidates = self.model.panel, []
        centre = np.nanmean(panel.values, axis=0)
        means = cell_means(np.where(np.isnan(panel.values), centre, panel.values), panel)
        means = means.reshape(len(groups), -1, len(centre)).mean(axis=1)
        for inner in replace(self, factors=self.factors[1:])._pairs(from_first=True):
            scores = means.copy()
            for pair, factor in product(inner, panel.within):
                if pair.factor == factor.name:
                    levels = np.array(factor.levels)[factor.codes]
                    scores *= 1.0 * (levels == pair.first) - (levels == pair.second)
            first, second = sorted(np.argsort(scores.sum(axis=1))[[0, -1]])
            candidates.append((Pair(GROUP, groups[first], groups[second]), *inner))
        return candidates, len(candidates) * comb(len(groups), 2)

    def changes(self, pairs: Sequence[Pair]) -> tuple[float, ...]:
        """Return the two changes that a difference in change compares."""
        if self.model is None or len(pairs) != 2:
            return ()
        outer, inner = pairs
        change = {inner.factor: {inner.second: 1.0, inner.first: -1.0}}
        found = (
            self.model.estimate({outer.factor: {at: 1.0}, **change}) for at in (outer.first, outer.second)
        )
        return tuple(each.estimate for each in found if each.estimate is not None)

    def p_within(self, margin: float) -> float | None:
        """Return the greatest p of the one-sided tests that each difference lies within ± the margin."""
        tests = [self.contrast(pairs) for pairs in self._pairs(from_first=False)]
        sides = [
            float(special.stdtr(test.df1, (abs(test.estimate) - margin) / test.se))
            for test in tests
            if test.estimate is not None and test.se
        ]
        return max(sides) if sides and len(sides) == len(tests) else None

    def _levels(self, name: str) -> tuple[str, ...]:
        factors = () if self.model is None else (*self.model.panel.between, *self.model.panel.within)
        return next((factor.levels for factor in factors if factor.name == name), ())

    def _pairs(self, *, from_first: bool) -> list[tuple[Pair, ...]]:
        def of(name: str) -> list[Pair]:
            levels = self._levels(name)
            every = [Pair(name, *two) for two in combinations(levels, 2)]
            return every[: len(levels) - 1] if from_first and name == SESSION else every

        return list(product(*map(of, self.factors))) if self.model else []


class Trial:
    def __init__(self, values: Values, question: Question, plan: Plan, settings: StatsSettings) -> None:
        self.values, self.question, self.settings = values, question, settings
        self._plan = plan

    @cached_property
    def panel(self) -> Panel:
        """Everyone in the question's cells, with the plan's terms. A baseline is still a session here."""
        question = self.question
        panel = self.values.grid.panel.only(*question.groups)
        if question.is_across:
            columns = np.array([panel.sessions.index(dict(question.cells)[group]) for group in panel.groups])
            own = panel.values[np.arange(len(panel.people)), columns[panel.between[0].codes]]
            panel = replace(panel.select(question.sessions[:1]), values=own[:, None])
        else:
            panel = panel.select([*question.baselines, *question.sessions])
            panel = replace(panel, within=within_factors(self.values.layout, panel.sessions))
        panel = panel.take(np.isfinite(panel.values).any(axis=1))
        if not len(panel.people):
            return panel
        key = self.values.key
        return add_covariates(add_factors(panel, self._plan, key), self._plan, key)

    @cached_property
    def places(self) -> list[list[Place]]:
        """The participant and session of each of the panel's values."""
        panel, own = self.panel, dict(self.question.cells)
        return [
            [(person, own[panel.groups[code]] if self.question.is_across else s) for s in panel.sessions]
            for person, code in zip(panel.people, panel.between[0].codes, strict=True)
        ]

    @cached_property
    def planned(self) -> Fit:
        return self.fit(self.panel)

    @cached_property
    def in_own_unit(self) -> Panel:
        """The panel before any logarithm, since a margin of equivalence is in the measure's unit."""
        raw = [[self.values.raw.get(place, np.nan) for place in row] for row in self.places]
        return replace(self.panel, values=np.array(raw, dtype=float).reshape(self.panel.values.shape))

    def shaped(self, panel: Panel) -> Panel:
        """Return the panel as the model takes it: adjusted for the baseline, and without tiny groups.

        A question that is not about the groups takes everyone as one sample. To weigh the groups equally, as
        the ANOVA does, would leave the test little more than the smallest group's degrees of freedom.
        """
        if self.question.starts:
            panel = panel.adjusted_within(
                list(zip(self.question.starts, self.question.sessions, strict=True))
            )
        elif self.question.baseline:
            panel = panel.adjusted_for(self.question.baseline, self.question.sessions[0])
        panel = panel.take(np.isfinite(panel.values).any(axis=1))
        if GROUP not in self.question.factors and len(self.question.groups) > 1:
            everyone = Factor.of(GROUP, [_EVERYONE] * len(panel.people), [_EVERYONE])
            return replace(panel, between=(everyone, *panel.between[1:]))
        counts = np.bincount(panel.between[0].codes, minlength=len(panel.groups))
        sizes = dict.fromkeys(self.question.groups, 0) | dict(zip(panel.groups, counts, strict=True))
        needed = 2 if GROUP in self.question.factors else 1
        for fewest in (SMALL_GROUP, 2):
            if len(kept := [group for group, size in sizes.items() if size >= fewest]) >= needed:
                return panel if tuple(kept) == panel.groups else panel.only(*kept)
        small = min(sizes, key=sizes.__getitem__)
        who, where = "only one person" if sizes[small] else "nobody", f" in {small}" * (len(sizes) > 1)
        raise Untestable(f"{who}{where} has the values needed")

    def fit(self, panel: Panel) -> Fit:
        """Test the question with the robust model, or where that has too few people, with the ANOVA."""
        factors, reason = self.question.factors, self.values.problem
        corrected = self.settings.model_copy(update={"sphericity_correction": "always"})
        for kind in () if reason else (RobustModel, LinearModel):
            try:
                model: Model = kind(self.shaped(panel), corrected)
            except Untestable as error:
                reason = reason or str(error)
                continue
            if np.bincount(model.panel.between[0].codes).min() < 2:
                continue  # The ANOVA drops incomplete people, and one person cannot stand for a group.
            if (test := model.test(":".join(factors))).ran:
                return Fit(replace(test, p=test.p_reported), model, factors)
            reason = reason or test.note
        return Fit(StatTest(RobustModel.name, note=reason))
