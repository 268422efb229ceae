"""What each test of a measure says, in words. Every direction is read from the numbers.

A t-test is of its first cell minus its second, so its sentence names the first one first, and its sign is
that of the sentence.
"""

from dataclasses import dataclass, replace

from analysis.findings.compared import Compared
from analysis.stats.results import CONDITION, GROUP, SESSION, StatTest
from reports.comparison.terms import effect_words, place, term, with_interval
from reports.document.text import listed
from reports.section import Context

_MOST_PAIRS_IN_WORDS = 6
"""More significant pairs than this are counted, and left to the tables."""
_MOST_PAIRS_FOLLOWED, _MOST_SIMPLE_IN_WORDS = 28, 10
_QUALIFIED = ", but the interaction qualifies this main effect"
_QUALIFIED_IN_BRIEF = ", which the interaction qualifies"


@dataclass(frozen=True)
class Claim:
    """What a measure did, such as "rose" + "from Session 1 to Session 2"."""

    verb: str
    rest: str
    test: StatTest | None
    caveat: str = ""
    """A clause that follows the test."""


def claims_of(context: Context, compared: Compared) -> list[Claim]:
    """Return the significant effects, each followed by the tests that explain it."""
    return _Claims(context, compared).all()


def limit_of(context: Context, compared: Compared) -> str:
    """Return what must follow "no effect was significant" if some of the design could not be tested."""
    names, comparison = context.names, compared.comparison
    sessions = dict.fromkeys(session for _, session in compared.values if session not in comparison.sessions)
    groups = dict.fromkeys(group for group, _ in compared.values if group not in comparison.groups)
    absent = [*(names.during(("", session)) for session in sessions), *map(names.group, groups)]
    ran = [test for test in comparison.t_tests if test.ran]
    if compared.has_anova:
        effects = [test for test in comparison.of_kind("anova") if not test.at and test.n]
        whole = bool(absent) or all(test.ran for test in effects)
    else:
        whole = not compared.anova_refused and len(ran) == len(comparison.t_tests)
    if whole:
        return f" (there are no values in {listed(absent, 'or')})" if absent else ""
    if len(ran) == 1 and not compared.has_anova:
        return f" between {listed(map(names.cell, ran[0].cells))}, the only pair that could be tested"
    return " in those tests that could be run"


def difference_claim(context: Context, compared: Compared, test: StatTest) -> Claim:
    """Return what a model's difference between two means says, with its size."""
    first, second = (place(context, test.factor, level) for level in test.levels)
    where = f" in {context.names.during(('', test.at))}" if test.at else ""
    size = f" (difference {with_interval(context, compared, test)})"
    return Claim(_compared(test), f"{first} than {second}{where}{size}", test)


def change_clause(context: Context, compared: Compared, test: StatTest) -> str:
    """Return the difference in change of a 2 × 2 interaction, as a sentence to follow it; or ""."""
    parts = test.effect.split(":")
    if test.estimate is None or len(parts) != 2 or not {GROUP, CONDITION, SESSION}.issuperset(parts):
        return ""
    (one, other), (start, end) = (_levels(context, compared, name) for name in parts)
    if parts[1] == SESSION:
        change = f"change from {context.names.during(('', start))} to {context.names.during(('', end))}"
    else:
        start, end = (context.dataset.layout.occasion(each).condition or each for each in (start, end))
        change = f"difference of {end} from {start}"
    whose = f"{place(context, parts[0], other)} minus that {place(context, parts[0], one)}"
    clause = f"The {change} {whose} was {with_interval(context, compared, test)}"
    plan = context.dataset.settings.plan
    if compared.measure.key in plan.primary and GROUP in parts and test.test != "robust_model":
        clause += (
            f", by this {'ANOVA' if test.test == 'anova' else 'model'}; the estimate to report is the claim's"
        )
    return clause


def _levels(context: Context, compared: Compared, factor: str) -> tuple[str, ...]:
    comparison = compared.comparison
    if factor == GROUP:
        return comparison.groups
    if factor not in comparison.terms.within:
        means = comparison.of_kind("marginal_mean")
        return tuple(test.levels[0] for test in means if test.factor == factor)
    if len(comparison.terms.within) == 1:
        return comparison.sessions
    occasions = map(context.dataset.layout.occasion, comparison.sessions)
    return tuple(dict.fromkeys(getattr(each, factor) for each in occasions))


def _compared(test: StatTest) -> str:
    return "was higher" if (test.estimate or 0.0) > 0 else "was lower"


class _Claims:
    def __init__(self, context: Context, compared: Compared) -> None:
        self._context, self._names, self._alpha = context, context.names, context.notation.alpha
        self._compared, self._comparison = compared, compared.comparison
        self._terms = compared.comparison.terms

    def all(self) -> list[Claim]:
        comparison = self._comparison
        whole = [test for test in comparison.of_kind("anova") if test.ran and not test.at]
        if not whole or (comparison.design, len(comparison.groups), len(whole)) == ("between", 2, 1):
            return self._without_anova()
        significant = [test for test in whole if test.significant(self._alpha)]
        interactions = [test for test in significant if ":" in test.effect]
        interactions.sort(key=lambda test: -test.effect.count(":"))
        claims = [claim for test in interactions for claim in self._interaction(test)]
        crossed = {factor for test in interactions for factor in test.effect.split(":")}
        qualified = [test for test in significant if test.effect in crossed]
        if qualified and self._context.brief:
            effects = listed(term(self._context, test.effect) for test in qualified)
            claims.append(Claim("also differed", f"by {effects} on average", None, _QUALIFIED_IN_BRIEF))
        for test in significant:
            if test in qualified:
                claims += [] if self._context.brief else [replace(self._effect(test), caveat=_QUALIFIED)]
            elif ":" not in test.effect:
                claims += [self._effect(test), *self._follow_up(test)]
        return claims

    def _interaction(self, test: StatTest) -> list[Claim]:
        words, change = (
            effect_words(self._context, test.effect),
            change_clause(self._context, self._compared, test),
        )
        article = "an" if words[0].lower() in "aeiou" else "a"
        claims = [Claim("showed", f"{article} {words} interaction", test, f". {change}" if change else "")]
        if test.effect == f"{CONDITION}:{SESSION}":
            return claims + self._differences(CONDITION, in_sessions=True)
        if test.effect != f"{GROUP}:{self._terms.within[0]}":
            return claims
        simple = [each for each in self._comparison.of_kind("simple_effect") if each.ran]
        if len(simple) > _MOST_SIMPLE_IN_WORDS:
            count = sum(each.significant(self._alpha) for each in simple)
            return [*claims, Claim("had", f"{count} significant simple effects of {len(simple)}", None)]
        simple.sort(key=lambda each: (each.effect == GROUP, not each.significant(self._alpha)))
        for each in simple:
            if each.significant(self._alpha):
                claims.append(self._effect(each))
            else:
                verb = "change" if each.effect == SESSION else "differ"
                between = "" if each.effect == SESSION else f" between the {each.effect}s"
                claims.append(
                    Claim(f"did not {verb} significantly{between}", self._where(each).lstrip(), each)
                )
        return claims

    def _differences(self, factor: str, *, in_sessions: bool) -> list[Claim]:
        found = [
            test
            for test in self._comparison.of_kind("marginal_difference")
            if test.factor == factor and bool(test.at) == in_sessions and test.estimate is not None
        ]
        pairs = [test for test in found if test.significant(self._alpha)]
        if len(pairs) > _MOST_PAIRS_IN_WORDS:
            return [
                Claim(
                    "differed significantly", f"in {len(pairs)} of the {len(found)} pairs of {factor}s", None
                )
            ]
        return [difference_claim(self._context, self._compared, test) for test in pairs]

    def _without_anova(self) -> list[Claim]:
        """Use the one-way ANOVAs of three or more levels, and the tests between pairs of cells."""
        one_way = [test for test in self._comparison.of_kind("anova") if (test.df1 or 0) > 1]
        claims = [self._effect(test) for test in one_way if test.significant(self._alpha)]
        pairs = self._pairs()
        means = {
            cell: mean
            for cell in self._compared.values
            if (mean := self._compared.summary(cell).mean) is not None
        }
        if len(pairs) != 1 or pairs[0].test:
            return claims + pairs
        pairs = [replace(pairs[0], caveat=", as the table of pairs shows")]
        if self._compared.withheld:
            return claims + pairs
        lowest, *_, highest = sorted(means, key=means.__getitem__)
        if any(claim.test and claim.test.at in set(lowest) & set(highest) for claim in claims):
            return claims + pairs  # That group's or session's ANOVA has named them.
        extremes = f"in {self._names.cell(highest)} and its lowest in {self._names.cell(lowest)}"
        return [*claims, *pairs, Claim("had its highest mean", extremes, None)]

    def _pairs(self) -> list[Claim]:
        ran = [test for test in self._comparison.t_tests if test.ran]
        pairs = [test for test in ran if test.significant(self._alpha)]
        if len(pairs) > _MOST_PAIRS_IN_WORDS:
            return [
                Claim("differed significantly", f"in {len(pairs)} of the {len(ran)} pairs of cells", None)
            ]
        return list(map(self._pair, pairs))

    def _pair(self, test: StatTest) -> Claim:
        first, second = test.cells
        if first[0] == second[0]:
            factor = self._terms.within[0] if len(self._terms.within) == 1 else SESSION
            one, other = (place(self._context, factor, cell[1], cell[0]) for cell in test.cells)
            rest = f"{one} than {other}{self._in_group(first[0])}"
        elif first[1] == second[1]:
            one, other = (self._names.group(cell[0]) for cell in test.cells)
            rest = f"in {one} than in {other}{self._in_session(first[1])}"
        else:
            rest = f"in {self._names.cell(first)} than in {self._names.cell(second)}"
        return Claim(_compared(test), rest, test)

    def _effect(self, test: StatTest) -> Claim:
        factor, where = test.effect, self._where(test)
        plural = (
            f"{factor}s"
            if factor in (GROUP, SESSION, CONDITION)
            else f"levels of {term(self._context, factor)}"
        )
        levels = _levels(self._context, self._compared, factor)
        if test.df1 == 1 and test.estimate is not None and len(levels) == 2:
            first, second = levels
            if factor == SESSION:
                first, second = (self._names.during((self._held(test), level)) for level in (first, second))
                return Claim(
                    "rose" if test.estimate < 0 else "fell", f"from {first} to {second}{where}", test
                )
            first, second = (place(self._context, factor, level) for level in (first, second))
            return Claim(
                "was higher" if test.estimate < 0 else "was lower", f"{second} than {first}{where}", test
            )
        if test.df1 == 1 or not (extremes := self._extremes(test)):
            return Claim("differed", f"between the {plural}{where}", test)
        lowest, highest = (place(self._context, factor, level, self._held(test)) for level in extremes)
        return Claim(
            "differed", f"between the {plural}{where}, being highest {highest} and lowest {lowest}", test
        )

    def _extremes(self, test: StatTest) -> tuple[str, str] | None:
        """Return the lowest and highest level: by the cells' means where those are the model's."""
        if not self._compared.has_anova or not (self._terms.factors or len(self._terms.within) > 1):
            return self._compared.extremes(test) if test.effect in (GROUP, *self._terms.within) else None
        means = {
            each.levels[0]: each.estimate
            for each in self._comparison.of_kind("marginal_mean")
            if (each.factor, each.at) == (test.effect, test.at) and each.estimate is not None
        }
        return (min(means, key=means.__getitem__), max(means, key=means.__getitem__)) if means else None

    def _follow_up(self, test: StatTest) -> list[Claim]:
        """Return the significant pairs behind a main effect with three or more levels."""
        if test.df1 == 1:
            return []
        if self._terms.factors or len(self._terms.within) > 1:
            return self._differences(test.effect, in_sessions=False)
        if self._comparison.design == "mixed" or len(self._comparison.t_tests) > _MOST_PAIRS_FOLLOWED:
            return []
        return self._pairs()

    def _held(self, test: StatTest) -> str:
        """Return the one session in which groups are compared, or the one group whose sessions are."""
        others = self._comparison.groups if test.effect in (SESSION, CONDITION) else self._comparison.sessions
        return test.at or (others[0] if len(others) == 1 else "")

    def _where(self, test: StatTest) -> str:
        comparison = self._comparison
        factors = [GROUP] * (len(comparison.groups) > 1) + [*self._terms.within] * (
            len(comparison.sessions) > 1
        )
        others = [f"the {name}s" for name in factors if name != test.effect]
        others += [term(self._context, name) for name in self._terms.factors if name != test.effect]
        if others and not test.at:
            return f", averaged over {listed(others)}"
        return (self._in_group if test.effect in (SESSION, CONDITION) else self._in_session)(self._held(test))

    def _in_group(self, group: str) -> str:
        return f" in {self._names.group(group)}" if len(self._names.layout.groups) > 1 else ""

    def _in_session(self, session: str) -> str:
        if not session or len(self._names.layout.sessions) == 1:
            return ""
        return (
            f" {place(self._context, CONDITION if self._terms.within == (CONDITION,) else SESSION, session)}"
        )
