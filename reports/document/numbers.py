"""How numbers and test results are written. Nothing is rounded before it gets here."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from analysis.findings.compared import FEWEST_SHOWN
from analysis.stats.results import Correlation, StatTest, Summary
from reports.document.text import glued, italic, sub

MISSING = "—"
P = italic("p")
WITHHELD = f"Values of fewer than {FEWEST_SHOWN} people are withheld"
ETA_SQUARED = f"η{sub('p')}²"

_SYMBOLS = {
    "partial η²": ETA_SQUARED,
    "Hedges' g": italic("g"),
    "d_z": italic("d" + sub("z")),
    "rank-biserial r": italic("r") + sub("rb"),
    "rank ε²": "ε²",
    "Kendall's W": italic("W"),
}
_UNBOUNDED = ("Hedges' g", "d_z")
"""APA style keeps the zero before the point only where a value can exceed 1."""
_CORRELATIONS = {
    "pearson": italic("r"),
    "spearman": italic("r") + sub("s"),
    "repeated_measures": italic("r") + sub("rm"),
}
_SMALLEST_P = 0.001
_MOST_P_DECIMALS = 8
_PLAIN_BELOW = 1e10
_MOST_ADDED_DECIMALS = 4

_Writer = Callable[[float | None, int], str]


def number(value: float | None, decimals: int) -> str:
    """Return the value rounded, with a true minus sign, or a dash if it is missing."""
    if value is None or not math.isfinite(value):
        return MISSING
    return (f"{value:z.{decimals}f}" if abs(value) < _PLAIN_BELOW else f"{value:.2e}").replace("-", "−")


def telling_decimals(decimals: int, values: Iterable[float | None]) -> int:
    """Return `decimals`, or more where every value would otherwise print as 0."""
    largest = max((abs(value) for value in values if value), default=0.0)
    if round(largest, decimals) or not round(largest, decimals + _MOST_ADDED_DECIMALS):
        return decimals
    return 1 - math.floor(math.log10(largest))


def limit_decimals(decimals: int, *limits: float | None) -> int:
    """Return `decimals`, or up to two more where a limit would print as 0 and hide which side it is on."""
    return decimals + sum(
        any(each and not round(each, decimals + more) for each in limits) for more in (0, 1)
    )


def interval(low: float | None, high: float | None, decimals: int, write: _Writer = number) -> str:
    """Return "[1.2, 9.6]", or "" if there is no interval."""
    decimals = limit_decimals(decimals, low, high)
    return "" if low is None else glued(f"[{write(low, decimals)}, {write(high, decimals)}]")


def mean_sd(summary: Summary, decimals: int) -> str:
    """Return "67.4 ± 6.7", or the mean alone for one person."""
    mean = number(summary.mean, decimals)
    return mean if summary.sd is None else glued(f"{mean} ± {number(summary.sd, decimals)}")


def too_few(n: int) -> bool:
    """Return whether a summary of so many people would give their own values away."""
    return 0 < n < FEWEST_SHOWN


def people_mean_sd(summary: Summary, decimals: int) -> str:
    """Do as `mean_sd` does for a summary across people, but withhold that of too few."""
    return MISSING if too_few(summary.n) else mean_sd(summary, decimals)


def withheld_note(sizes: Iterable[int]) -> list[str]:
    """Return the table note on withheld cells, if any of these numbers of people is too few."""
    return [f"{WITHHELD} ({MISSING})."] if any(map(too_few, sizes)) else []


def quantity(value: float | None, unit: str, decimals: int | None = None) -> str:
    """Return "0.15 Hz". With no `decimals`, the value is written as it was set."""
    written = f"{value:g}" if decimals is None and value is not None else number(value, decimals or 0)
    return glued(f"{written} {unit}".rstrip())


def duration(seconds: float) -> str:
    """Return a set length as "5 min" or "90 s"."""
    return quantity(seconds / 60, "min") if seconds >= 120 and seconds % 30 == 0 else quantity(seconds, "s")


def degrees(*df: float | None) -> str:
    """Return "1, 18". Degrees of freedom that are not whole get up to two decimals."""
    return ", ".join(f"{each:.2f}".rstrip("0").rstrip(".") for each in df if each is not None)


def used_degrees(test: StatTest, *, corrected: bool) -> str:
    """Return a test's degrees of freedom, after the Greenhouse–Geisser correction if `corrected`."""
    factor = (test.epsilon or 1.0) if corrected else 1.0
    return degrees(*(each * factor for each in (test.df1, test.df2) if each is not None))


def effect_symbol(test: StatTest) -> str:
    return _SYMBOLS.get(test.effect_size_name, test.effect_size_name)


def correlation_symbol(correlation: Correlation) -> str:
    return _CORRELATIONS[correlation.method]


@dataclass(frozen=True)
class Notation:
    """The `paper` style writes NS and stars. The `apa` style writes exact p and effect sizes."""

    apa: bool
    alpha: float
    confidence: float = 0.95

    def bounded(self, value: float | None, decimals: int) -> str:
        """Return a number that cannot exceed 1, which APA style writes without its leading zero."""
        written = number(value, decimals)
        return re.sub(r"(?<!\d)0\.", ".", written) if self.apa else written

    def level(self, p: float) -> str:
        """Return "p < 0.05"."""
        written = f"{p:.10f}".rstrip("0")
        return glued(f"{P} < {written.removeprefix('0') if self.apa else written}")

    def exact_p(self, p: float | None) -> str:
        """Return "0.014" or "< 0.001", with more decimals where three would cross the significance level."""
        if p is None:
            return MISSING
        if p < min(_SMALLEST_P, self.alpha):
            return self.level(min(_SMALLEST_P, self.alpha)).removeprefix(glued(f"{P} "))
        if round(p, 3) == 1:
            return glued(f"> {self.bounded(1 - _SMALLEST_P, 3)}")
        decimals = 3
        while (round(p, decimals) < self.alpha) != (p < self.alpha) and decimals < _MOST_P_DECIMALS:
            decimals += 1
        return self.bounded(p, decimals)

    def star(self, p: float | None) -> str:
        return "*" if p is not None and p < self.alpha else ""

    def starred_p(self, p: float | None) -> str:
        """Return the exact p in either style, with its star."""
        return self.exact_p(p) + self.star(p)

    def p_cell(self, p: float | None) -> str:
        """Return p for a table: "0.014*", and otherwise "NS" or, in APA style, the exact value."""
        if p is None:
            return MISSING
        return self.starred_p(p) if self.apa or p < self.alpha else "NS"

    def test_heads(self, symbol: str) -> list[str]:
        """Return the heads of a test's columns: p, and in APA style the effect size's `symbol`."""
        return [P, symbol] if self.apa else [P]

    def test_cells(self, test: StatTest | None) -> list[str]:
        """Return the cells under `test_heads`."""
        if test is None or not test.ran:
            return [MISSING] * (2 if self.apa else 1)
        return [self.p_cell(test.p_reported), *([self.effect_size(test, test.effect_size)] * self.apa)]

    @property
    def marks(self) -> str:
        """The table note that explains `p_cell`."""
        return f"{'' if self.apa else 'NS = not significant; '}{self.star_note}"

    @property
    def star_note(self) -> str:
        """The table note that explains `starred_p`."""
        return f"{glued('* ')}{self.level(self.alpha)}."

    @property
    def interval_name(self) -> str:
        return glued(f"{self.confidence * 100:g}% CI")

    def p(self, p: float | None) -> str:
        """Return "p = 0.014" or "p < 0.001"."""
        written = self.exact_p(p)
        return glued(f"{P} {written}" if written[0] in "<>" else f"{P} = {written}")

    def effect_size(self, test: StatTest, value: float | None, decimals: int = 2) -> str:
        return (number if test.effect_size_name in _UNBOUNDED else self.bounded)(value, decimals)

    def result(self, test: StatTest) -> str:
        """Return "F(1, 18) = 7.39, p = 0.014", and in APA style the effect size too.

        A t-test is of its first cell minus its second, so a sentence names the first one first.
        """
        df = used_degrees(test, corrected=test.use_gg)
        statistic = f"{italic(test.statistic_name)}{f'({df})' if df else ''} = {number(test.statistic, 2)}"
        parts = [glued(statistic), self.p(test.p_reported)]
        if self.apa and test.effect_size_name:
            parts.append(glued(f"{effect_symbol(test)} = {self.effect_size(test, test.effect_size)}"))
        return ", ".join(parts)

    def correlation(self, found: Correlation) -> str:
        """Return "r(83) = −0.224, p = 0.039", and in APA style the interval too."""
        parts = [
            glued(f"{correlation_symbol(found)}({found.df}) = {self.bounded(found.r, 3)}"),
            self.p(found.p),
        ]
        if self.apa and found.low is not None:
            parts.append(f"{self.interval_name} {self.correlation_interval(found)}")
        return ", ".join(parts)

    def correlation_interval(self, found: Correlation) -> str:
        return interval(found.low, found.high, 2, self.bounded)


def ordinal(value: float) -> str:
    """Return "90th"."""
    written = f"{value:g}"
    teen = written[-2:-1] == "1"
    return written + ("th" if teen else {"1": "st", "2": "nd", "3": "rd"}.get(written[-1], "th"))
