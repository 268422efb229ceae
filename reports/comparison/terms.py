"""How a model's effects, levels and estimates are written."""

from math import floor, log10

from analysis.findings.compared import Compared
from analysis.stats.results import CONDITION, GROUP, SESSION, StatTest
from reports.document.names import in_sentence, unbroken
from reports.document.numbers import MISSING, limit_decimals, number
from reports.document.text import capital, glued
from reports.section import Context

_OWN_WORDS = (GROUP, SESSION, CONDITION, "baseline", "residuals", "age", "sex", "education")
"""These take a capital at the head of a row. A user's names stay as typed."""
_LOG_DECIMALS, _MOST_DECIMALS = 3, 8


def term(context: Context, name: str) -> str:
    """Return a factor or covariate for the middle of a sentence."""
    measure = context.dataset.measures.get(name)
    return in_sentence(measure) if measure else name


def effect_words(context: Context, effect: str) -> str:
    """Return "group × session"."""
    return " × ".join(term(context, name) for name in effect.split(":"))


def name_effect(context: Context, effect: str) -> str:
    """Return "Group × session"."""
    first, words = effect.split(":")[0], effect_words(context, effect)
    measure = context.dataset.measures.get(first)
    return capital(words) if first in _OWN_WORDS or (measure and measure.method) else words


def name_estimate(context: Context, test: StatTest) -> str:
    """Return a mean's level, or "first − second", for the head of a row."""
    if test.factor == GROUP:
        return " − ".join(map(context.names.group_head, test.levels))
    opening = "" if test.factor in (SESSION, CONDITION) else f"{name_effect(context, test.factor)}: "
    return opening + " − ".join(map(unbroken, test.levels))


def place(context: Context, factor: str, level: str, group: str = "") -> str:
    """Return "in the control group", "under the rest condition" or "for sex female"."""
    if factor == GROUP:
        return f"in {context.names.group(level)}"
    if factor == SESSION:
        return f"in {context.names.during((group, level))}"
    if factor == CONDITION:
        level = context.dataset.layout.occasion(level).condition or level
        return f"under {level}" if CONDITION in level.casefold() else f"under the {level} condition"
    return f"for {term(context, factor)} {level}"


def estimate_decimals(each: Compared) -> int:
    return _LOG_DECIMALS if each.comparison.transform else each.measure.decimals


def _decimals(test: StatTest, least: int) -> int:
    """Return `least`, or as many more as show the standard error to one digit; to two, for a slope."""
    needed = test.is_slope - floor(log10(test.se)) if test.se else 0
    return min(
        limit_decimals(max(needed, 0 if test.is_slope else least), test.low, test.high), _MOST_DECIMALS
    )


def estimate_cells(test: StatTest, decimals: int) -> list[str]:
    """Return the estimate, its standard error and its interval."""
    if test.estimate is None:
        return [MISSING] * 3
    estimate, se, low, high = (
        number(value, _decimals(test, decimals)) for value in (test.estimate, test.se, test.low, test.high)
    )
    return [estimate, se, glued(f"[{low}, {high}]")]


def with_interval(context: Context, each: Compared, test: StatTest) -> str:
    """Return "5.4 ms, 95% CI [1.2, 9.6]", on the scale that was tested."""
    estimate, _, interval = estimate_cells(test, estimate_decimals(each))
    transform, unit = each.comparison.transform, each.measure.unit
    unit = f"in {transform}" if transform else "percentage points" if unit == "%" else unit
    return f"{glued(f'{estimate} {unit}'.rstrip())}, {context.notation.interval_name} {interval}"
