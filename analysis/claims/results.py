"""What a study claims. A number that could not be computed is None."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from analysis.claims.questions import Question
from analysis.measures import Measure
from analysis.stats.results import CONDITION, CellKey, StatTest, Summary

Role = Literal["primary", "exploratory"]
Verdict = Literal["supported", "doubtful", "not supported", "equivalent"]
Conclusion = Literal["differs", "equivalent", "open"]
"""What the test says, before any doubt."""


@dataclass(frozen=True)
class Pair:
    """Two levels of a factor. The second is subtracted from the first."""

    factor: str
    first: str
    second: str


@dataclass(frozen=True)
class Difference:
    """A difference of means, or with more than one pair a difference of differences, on the tested scale."""

    pairs: tuple[Pair, ...]
    estimate: float
    low: float
    high: float
    picked_from: int
    """An effect with several degrees of freedom holds this many differences. This is the clearest of them,
    and its interval is widened by Bonferroni's rule."""
    changes: tuple[float, ...] = ()
    """With two pairs: the change across the last pair, at each level of the first."""

    @property
    def meaning(self) -> str:
        """Such as "the change from pre to post: yoga minus control"."""
        outer, *inner = self.pairs
        if not inner:
            return f"{outer.first} minus {outer.second}"
        change = f"the change from {inner[-1].first} to {inner[-1].second}"
        if len(inner) == 1:
            if inner[0].factor == CONDITION:
                change = f"{inner[0].second} less {inner[0].first}"
            return f"{change}: {outer.second} minus {outer.first}"
        under = f"under {inner[0].second} less that under {inner[0].first}"
        return f"{change} {under}: {outer.first} minus {outer.second}"


@dataclass(frozen=True)
class Claim:
    """One question about one measure, with its answer."""

    measure: Measure
    role: Role
    question: Question | None
    """None where the study has nothing to compare."""
    test: StatTest
    """If it did not run, its `note` says why."""
    is_own: bool = True
    """Whether the question is the design's own, and not a further one."""
    verdict: Verdict = "not supported"
    conclusion: Conclusion = "open"
    difference: Difference | None = None
    p_adjusted: float | None = None
    level: float = 0.0
    """The p below which it is significant, given the p of the other claims in its family."""
    margin: float | None = None
    """The least difference that matters, in the measure's unit."""
    p_equivalence: float | None = None
    """Adjusted, as `p_adjusted` is."""
    equivalence_level: float = 0.0
    transform: str = ""
    is_excess: bool = False
    """Whether the values are the measure's excess over its chance level."""
    adjusted_for: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """Why it is doubtful, as clauses."""
    remarks: tuple[str, ...] = ()
    """What else a reader must know, as clauses."""
    confounds: tuple[str, ...] = ()
    """What else could explain a finding, as clauses."""
    values: Mapping[CellKey, Mapping[str, float]] | None = None
    """Of the people tested, by cell and participant, in the measure's unit."""
    means: Mapping[CellKey, Summary] | None = None

    @property
    def cautions(self) -> tuple[str, ...]:
        return (*self.doubts, *self.remarks, *self.confounds)

    @property
    def interval_misleads(self) -> bool:
        """Whether the clearest of several differences looks like a finding that their joint test is not."""
        found = self.difference
        is_clear = found is not None and found.picked_from > 1 and found.low * found.high > 0
        return is_clear and not self.test.significant(self.level)


@dataclass(frozen=True)
class Claims:
    primary: tuple[Claim, ...]
    exploratory: tuple[Claim, ...]
    """In the order of the measures."""

    @property
    def every(self) -> tuple[Claim, ...]:
        return (*self.primary, *self.exploratory)

    @property
    def surviving(self) -> tuple[Claim, ...]:
        """The exploratory differences that are supported, the smallest p first."""
        found = (claim for claim in self.exploratory if claim.verdict == "supported")
        return tuple(sorted(found, key=lambda claim: claim.test.p or 0.0))
