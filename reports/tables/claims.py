"""What each test of a measure says, in words. Every direction is read from the numbers."""

from dataclasses import dataclass

from analysis.findings.compared import Compared
from analysis.stats.results import GROUP, INTERACTION, SESSION, CellKey, StatTest
from reports.section import Context

_MOST_PAIRS_IN_WORDS = 6
"""More significant pairs than this are counted, and left to the tables."""


@dataclass(frozen=True)
class Claim:
    """A predicate whose subject is the measure, such as "rose from Session 1 to Session 2"."""

    predicate: str
    test: StatTest | None
    headline: bool = True
    """Whether it belongs in the summary of findings."""


def claims_of(context: Context, compared: Compared) -> list[Claim]:
    """Return the significant effects, each followed by the tests that explain it."""
    return _Claims(context, compared).all()


def pair_claim(context: Context, test: StatTest) -> Claim:
    """Return what a significant t-test between two cells says."""
    names, (first, second) = context.names, test.cells
    first_is_higher = (test.difference or 0.0) > 0
    if first[0] == second[0]:
        change = (
            f"{'fell' if first_is_higher else 'rose'} from {names.session(first)} to {names.session(second)}"
        )
        return Claim(change + _in_group(context, first[0]), test)
    level = "lower" if first_is_higher else "higher"
    if first[1] == second[1]:
        contrast = f"was {level} in {names.group(second[0])} than in {names.group(first[0])}"
        return Claim(contrast + _in_session(context, first[1]), test)
    return Claim(f"was {level} in {names.cell(second)} than in {names.cell(first)}", test)


def _in_group(context: Context, group: str) -> str:
    return f" in {context.names.group(group)}" if len(context.dataset.layout.groups) > 1 else ""


def _in_session(context: Context, session: str) -> str:
    return f" in {session}" if session and len(context.dataset.layout.sessions) > 1 else ""


class _Claims:
    def __init__(self, context: Context, compared: Compared) -> None:
        self._context, self._names, self._alpha = context, context.names, context.notation.alpha
        self._compared, self._comparison = compared, compared.comparison

    def all(self) -> list[Claim]:
        comparison = self._comparison
        whole = [test for test in comparison.of_kind("anova") if test.ran and not test.at]
        if not whole or (comparison.design, len(comparison.groups)) == ("between", 2):
            return self._without_anova()
        significant = {test.effect: test for test in whole if test.significant(self._alpha)}
        if INTERACTION in significant:
            return self._interaction(significant)
        claims = []
        for test in significant.values():
            claims += [self._effect(test), *([] if comparison.design == "mixed" else self._follow_up(test))]
        return claims

    def _interaction(self, significant: dict[str, StatTest]) -> list[Claim]:
        simple = [test for test in self._comparison.of_kind("simple_effect") if test.ran]
        explained = any(test.significant(self._alpha) for test in simple)
        claims = [Claim("showed a group × session interaction", significant[INTERACTION], not explained)]
        for test in sorted(
            simple, key=lambda test: (test.effect == GROUP, not test.significant(self._alpha))
        ):
            if test.significant(self._alpha):
                claims += [self._effect(test), *self._follow_up(test)]
            elif test.effect == SESSION:
                claims.append(Claim(f"did not change significantly{self._where(test)}", test, False))
            else:
                claims.append(
                    Claim(f"did not differ significantly between the groups{self._where(test)}", test, False)
                )
        main = [self._effect(test) for effect, test in significant.items() if effect != INTERACTION]
        return claims + [Claim(claim.predicate, claim.test, False) for claim in main]

    def _without_anova(self) -> list[Claim]:
        """Use the one-way ANOVAs of three or more levels, and the tests between pairs of cells."""
        one_way = [test for test in self._comparison.of_kind("anova") if (test.df1 or 0) > 1]
        claims = [self._effect(test) for test in one_way if test.significant(self._alpha)]
        ran = [test for test in self._comparison.t_tests if test.ran]
        pairs = [test for test in ran if test.significant(self._alpha)]
        if len(pairs) <= _MOST_PAIRS_IN_WORDS:
            return claims + [pair_claim(self._context, test) for test in pairs]
        means = {
            cell: mean
            for cell in self._compared.values
            if (mean := self._compared.summary(cell).mean) is not None
        }
        lowest, *_, highest = map(self._names.cell, sorted(means, key=means.__getitem__))
        return [
            *claims,
            Claim(f"differed in {len(pairs)} of the {len(ran)} pairs of cells", None, False),
            Claim(f"was highest in {highest} and lowest in {lowest}", None),
        ]

    def _effect(self, test: StatTest) -> Claim:
        lowest, highest = self._compared.extremes(test)
        where = self._where(test)
        if test.effect == GROUP:
            if test.df1 != 1:
                lowest, highest = map(self._names.group, (lowest, highest))
                return Claim(
                    f"differed between the groups{where}, being highest in {highest} and lowest in {lowest}",
                    test,
                )
            first, second = sorted((lowest, highest), key=self._comparison.groups.index)
            level = "higher" if (test.difference or 0.0) < 0 else "lower"
            return Claim(
                f"was {level} in {self._names.group(second)} than in {self._names.group(first)}{where}", test
            )
        if test.df1 != 1:
            lowest, highest = (self._session(test, session) for session in (lowest, highest))
            return Claim(
                f"changed between sessions{where}, being highest in {highest} and lowest in {lowest}", test
            )
        first, second = (
            self._session(test, each)
            for each in sorted((lowest, highest), key=self._comparison.sessions.index)
        )
        return Claim(
            f"{'rose' if (test.difference or 0.0) < 0 else 'fell'} from {first} to {second}{where}", test
        )

    def _follow_up(self, test: StatTest) -> list[Claim]:
        """Return the significant pairs behind an effect with three or more levels."""

        def belongs(cells: tuple[CellKey, ...]) -> bool:
            held = {cell[0] if test.effect == SESSION else cell[1] for cell in cells}
            return len(held) == 1 and test.at in ("", *held)

        pairs = [
            each for each in self._comparison.t_tests if belongs(each.cells) and each.significant(self._alpha)
        ]
        if test.df1 == 1 or len(pairs) > _MOST_PAIRS_IN_WORDS or self._comparison.design == "mixed":
            return []
        return [Claim(pair_claim(self._context, each).predicate, each, False) for each in pairs]

    def _level_within(self, test: StatTest) -> str:
        """Return the one session in which groups are compared, or the one group whose sessions are."""
        others = self._comparison.sessions if test.effect == GROUP else self._comparison.groups
        return test.at or (others[0] if len(others) == 1 else "")

    def _where(self, test: StatTest) -> str:
        if not test.at and self._comparison.design == "mixed":
            return f", averaged over the {'sessions' if test.effect == GROUP else 'groups'}"
        return (_in_session if test.effect == GROUP else _in_group)(self._context, self._level_within(test))

    def _session(self, test: StatTest, session: str) -> str:
        group = self._level_within(test)
        return self._names.session((group, session)) if group else session
