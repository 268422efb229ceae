"""The paragraph of Methods on statistics. It names only the kinds of test that ran."""

from collections.abc import Iterator, Sequence

from analysis.findings.compared import Compared
from analysis.settings import StatsSettings
from reports.comparison.models.methods import describe_models
from reports.document.names import in_sentence
from reports.document.numbers import ETA_SQUARED
from reports.document.text import italic, listed, sub
from reports.section import Context

_T = italic("t")
_ANOVAS = {
    "mixed": (
        "a group × {crossed} analysis of variance (ANOVA) with repeated measures on {repeated} and Type III "
        "sums of squares"
    ),
    "within": "an analysis of variance (ANOVA) with repeated measures on {repeated}",
    "between": "an analysis of variance (ANOVA) between groups",
}
_SIMPLE_EFFECTS = {
    "pooled": "pooled error terms: the ANOVA's within-subject error for session within a group, and the "
    "within-cell variance over all sessions for group within a session",
    "per-level": "error terms from the one group or session tested",
}
_SPHERICITY = {
    "mauchly": (
        "The Greenhouse–Geisser correction was applied where Mauchly's test was significant or could not "
        "be run."
    ),
    "always": "The Greenhouse–Geisser correction was applied to every effect with three or more sessions.",
    "never": "No correction for sphericity was applied.",
}
_BETWEEN_GROUPS = {
    "levene": f"Student's {_T}-test, or Welch's where Levene's test on means was significant",
    "student": f"Student's {_T}-test",
    "welch": f"Welch's {_T}-test",
}


def describe_statistics(context: Context, compared: Sequence[Compared]) -> list[str]:
    tested = [each for each in compared if each.is_testable]
    if not tested:
        return []
    settings = context.dataset.settings.stats
    ran = {test.test for each in tested for test in each.comparison.tests if test.ran}
    if context.brief and all(each.has_anova and _is_factorial(each) for each in tested):
        ran -= {"student_t", "welch_t", "paired_t"}  # The short report prints none of them.
    sentences = [
        f"Tests were two-tailed, with α = {settings.alpha:g} and {settings.confidence * 100:g}% confidence "
        "intervals.",
        *_anovas(tested, ran, settings),
        *_t_tests(ran, settings),
        *_checks(tested, ran, context.full),
    ]
    return list(filter(None, [" ".join(sentences), " ".join(describe_models(context, tested))]))


def _is_factorial(each: Compared) -> bool:
    return each.comparison.design == "mixed" or len(each.comparison.terms.within) > 1


def _anovas(tested: Sequence[Compared], ran: set[str], settings: StatsSettings) -> Iterator[str]:
    designs = {
        each.comparison.design
        for each in tested
        if each.comparison.design == "cells"
        or (each.has_anova and (each.comparison.design != "between" or len(each.comparison.groups) > 2))
        or (each.has_anova and each.comparison.terms.factors)
    }
    within = max((each.comparison.terms.within for each in tested if each.has_anova), key=len, default=())
    names = {"crossed": " × ".join(within), "repeated": listed(within)}
    if kinds := [text.format(**names) for design, text in _ANOVAS.items() if design in designs]:
        yield (
            f"Each measure was tested by {listed(kinds, 'or, where its data allowed no more, by')}, with "
            f"partial eta squared ({ETA_SQUARED}) as the effect size."
        )
    if designs & {"mixed", "within"} and any(each.comparison.dropped for each in tested):
        yield "A participant who missed a session was left out of that ANOVA, and of the means beside it."
    if "simple_effect" in ran:
        yield (
            "A significant interaction was followed by simple effects with "
            f"{_SIMPLE_EFFECTS[settings.simple_effects]}."
        )
    if any(each.anova_refused for each in tested):
        yield "Where the data did not allow an ANOVA, the groups or sessions were compared in pairs."
    if "cells" in designs:
        yield (
            "Where the groups did not have the same sessions, each group in each session (a cell) was "
            "compared with every other, and a one-way ANOVA was run within each group and each session."
        )
    if any(test.p_gg is not None for each in tested for test in each.comparison.tests):
        yield _SPHERICITY[settings.sphericity_correction]


def _t_tests(ran: set[str], settings: StatsSettings) -> Iterator[str]:
    if ran & {"student_t", "welch_t"}:
        yield f"Two groups were compared by {_BETWEEN_GROUPS[settings.t_test]}, with Hedges' {italic('g')}."
    if "paired_t" in ran:
        yield (
            f"Two sessions of the same people were compared by the paired {_T}-test, with "
            f"{italic('d' + sub('z'))}."
        )
    if ran & {"student_t", "welch_t", "paired_t"}:
        yield f"The sign of {_T} is that of the group or session named first minus the other."


def _checks(tested: Sequence[Compared], ran: set[str], full: bool) -> Iterator[str]:
    transformed: dict[str, dict[str, None]] = {}
    for each in tested:
        transformed.setdefault(each.comparison.transform, {})[in_sentence(each.measure)] = None
    for transform, labels in transformed.items():
        if transform:
            yield f"Tests of {listed(labels)} used {transform}; the tables give the original values."
    if "shapiro" in ran:
        yield (
            "Residuals were checked by the Shapiro–Wilk test, and rank tests were added where it was "
            "significant."
        )
    where = "The appendix adds" if full else "The exported tests add"
    yield (
        f"The tables of each section give unadjusted {italic('p')}. {where} Holm's adjustment across related "
        "measures, and across the pairs of a set."
    )
