"""What the statistics give back. A number that could not be computed is None, never NaN."""

from dataclasses import dataclass
from typing import Literal

GROUP, SESSION, INTERACTION = "group", "session", "group:session"
"""The effects of the group × session design."""

CellKey = tuple[str, str]
"""A group and a session."""

DesignKind = Literal["mixed", "within", "between", "cells", "none"]
"""Group × session; sessions of one group; groups at one session; groups that do not all have the same
sessions; or nothing to compare."""


@dataclass(frozen=True)
class StatTest:
    """One test. Every kind has the same fields, and one that could not run holds its reason in `note`."""

    test: str
    """`anova`, `mauchly`, `simple_effect`, `mixed_model`, `levene`, `student_t`, `welch_t`, `paired_t`,
    `shapiro`, `mann_whitney`, `wilcoxon`, `kruskal` or `friedman`."""
    effect: str = ""
    """`group`, `session`, `group:session`, `residuals`, or a difference such as `g1-g2`."""
    at: str = ""
    """The group or session within which the test runs."""
    statistic: float | None = None
    df1: float | None = None
    df2: float | None = None
    p: float | None = None
    """Two-tailed and uncorrected."""
    p_gg: float | None = None
    """After the Greenhouse–Geisser correction, with three or more sessions."""
    effect_size: float | None = None
    effect_size_name: str = ""
    effect_size_low: float | None = None
    effect_size_high: float | None = None
    difference: float | None = None
    """The first mean minus the second, on the scale that was tested, where there are two."""
    difference_low: float | None = None
    difference_high: float | None = None
    p_holm: float | None = None
    """`p_reported`, adjusted across a family of measures."""
    epsilon: float | None = None
    """Greenhouse–Geisser ε. The corrected degrees of freedom are ε·df1 and ε·df2."""
    use_gg: bool = False
    """Whether `p_gg` is the p to print."""
    preferred: bool = True
    """False for whichever of Student's and Welch's t is not the one to print, and for a rank test
    unless the residuals failed the Shapiro–Wilk test."""
    statistic_name: str = ""
    """`F`, `t`, `W`, `U`, `V`, `H` or `χ²`."""
    n: int = 0
    """The people tested."""
    note: str = ""
    cells: tuple[CellKey, ...] = ()
    """For a test between two cells, the first and the second."""

    @property
    def ran(self) -> bool:
        return self.p is not None

    @property
    def p_reported(self) -> float | None:
        """The p to print: `p_gg` where the correction applies, and otherwise `p`."""
        return self.p_gg if self.use_gg else self.p

    def significant(self, alpha: float) -> bool:
        return self.p_reported is not None and self.p_reported < alpha


@dataclass(frozen=True)
class Summary:
    """The mean and median need one value, and the SD (which divides by n − 1) needs two."""

    n: int
    mean: float | None
    sd: float | None
    median: float | None


@dataclass(frozen=True)
class CellSummary:
    """One group at one session, in the measure's own unit whatever the transform."""

    group: str
    session: str
    analysed: Summary
    """The people whom the ANOVA used: those with all of their group's sessions."""
    everyone: Summary
    tested_mean: float | None
    """The mean of `analysed` after the transform. The direction of an F test follows this."""


@dataclass(frozen=True)
class Dropped:
    """A person whom the ANOVA leaves out. Tests that need only their other sessions still use them."""

    participant: str
    group: str
    sessions: tuple[str, ...]
    """The sessions without a value."""
    reason: str


@dataclass(frozen=True)
class Comparison:
    """Every test of one measure."""

    measure: str
    design: DesignKind
    groups: tuple[str, ...]
    sessions: tuple[str, ...]
    """The groups and sessions that were compared. `note` names any that were left out."""
    cells: tuple[CellSummary, ...]
    dropped: tuple[Dropped, ...]
    transform: str
    """Empty, `ln(x)` or `ln(1 + x)`."""
    tests: tuple[StatTest, ...]
    note: str
    family: tuple[str, ...] = ()
    """The measures that `p_holm` is adjusted across, this one included."""

    def find(self, test: str, effect: str, at: str = "") -> StatTest | None:
        """Return the one test of that name, if the design has it."""
        return next((row for row in self.tests if (row.test, row.effect, row.at) == (test, effect, at)), None)

    def of_kind(self, *tests: str) -> tuple[StatTest, ...]:
        return tuple(row for row in self.tests if row.test in tests)

    def cell(self, group: str, session: str) -> CellSummary | None:
        return next((cell for cell in self.cells if (cell.group, cell.session) == (group, session)), None)

    @property
    def t_tests(self) -> tuple[StatTest, ...]:
        """The t-test to print for each pair of cells."""
        return tuple(row for row in self.of_kind("paired_t", "student_t", "welch_t") if row.preferred)

    def pair(self, one: CellKey, other: CellKey) -> StatTest | None:
        """Return the t-test to print for two cells. Its `cells` says which was subtracted from which."""
        return next((row for row in self.t_tests if set(row.cells) == {one, other}), None)


@dataclass(frozen=True)
class TwoSamples:
    """Two independent samples, compared."""

    first: Summary
    second: Summary
    levene: StatTest
    student: StatTest
    welch: StatTest

    @property
    def preferred(self) -> StatTest:
        """The t-test to print."""
        return self.student if self.student.preferred else self.welch


@dataclass(frozen=True)
class Correlation:
    """A correlation, or in `note` the reason why there is none."""

    method: Literal["pearson", "spearman", "repeated_measures"]
    n: int
    """The pairs of values."""
    r: float | None = None
    df: int | None = None
    p: float | None = None
    low: float | None = None
    high: float | None = None
    note: str = ""

    @property
    def ran(self) -> bool:
        return self.p is not None

    def significant(self, alpha: float) -> bool:
        return self.p is not None and self.p < alpha
