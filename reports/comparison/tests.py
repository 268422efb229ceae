"""Tests in full, for the appendix: statistic, degrees of freedom, exact p, effect size and intervals."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from analysis.findings.compared import Compared
from analysis.stats.results import RANK_TESTS, UNADJUSTED, Correlation, StatTest
from reports.comparison.terms import estimate_decimals, name_effect, name_estimate
from reports.document.blocks import Band, Column, Row, Table
from reports.document.footnotes import Footnotes, not_tested
from reports.document.names import unbroken, with_unit
from reports.document.numbers import (
    MISSING,
    P,
    correlation_symbol,
    degrees,
    effect_symbol,
    interval,
    number,
    used_degrees,
)
from reports.document.text import glued, italic, sentence, sub
from reports.section import Context

_T = italic("t")
_TEST_NAMES = {
    "anova": "ANOVA",
    "mauchly": "Mauchly",
    "simple_effect": "Simple effect",
    "mixed_model": "Mixed model",
    "robust_model": "Robust model",
    "ancova": "ANCOVA",
    "baseline_ancova": "Baseline ANCOVA",
    "equal_slopes": "Equal slopes",
    "slope": "Slope",
    "adjusted_mean": "Adjusted mean",
    "adjusted_difference": "Adjusted difference",
    "marginal_mean": "Marginal mean",
    "marginal_difference": "Marginal difference",
    "levene": "Levene",
    "student_t": f"Student's {_T}",
    "welch_t": f"Welch's {_T}",
    "paired_t": f"Paired {_T}",
    "one_sample_t": f"One-sample {_T}",
    "shapiro": "Shapiro–Wilk",
    "mann_whitney": "Mann–Whitney",
    "wilcoxon": "Wilcoxon",
    "kruskal": "Kruskal–Wallis",
    "friedman": "Friedman",
}
_METHOD_NAMES = {"pearson": "Pearson", "spearman": "Spearman", "repeated_measures": "Repeated measures"}
_OF_MODELS = set(_TEST_NAMES) - {
    "student_t",
    "welch_t",
    "paired_t",
    "one_sample_t",
    "mann_whitney",
    "wilcoxon",
}
"""Their `effect` is a term of the design, where that of the others may be a caller's own wording."""
_SET_ASIDE = "†"
_MOST_NAMED = 8

TestBand = tuple[str, int, Sequence[StatTest]]
"""A subheading, the decimals of its differences, and its tests."""


def comparison_tests(context: Context, found: Sequence[Compared], key: str, caption: str) -> list[Table]:
    """Return the tests of a table's measures, if any."""
    bands: list[TestBand] = []
    for each in found:
        transform = each.comparison.transform
        tests = [test for test in each.comparison.tests if _is_listed(each, test)]
        if len(each.comparison.family) < 2 and all(test.p_holm in (None, test.p_reported) for test in tests):
            tests = [replace(test, p_holm=None) for test in tests]
        title = with_unit(each.measure) + (f", tested as {transform}" if transform else "")
        if each.tested and each.comparison.design != "none":
            bands.append((title, estimate_decimals(each), tests))
    adjusted = any(test.p_holm is not None for _, _, tests in bands for test in tests)
    notes = [_holm_note(context, found)] if adjusted else []
    if any(test.test in RANK_TESTS for _, _, tests in bands for test in tests):
        notes.append("Rank tests are listed where the residuals depart from normality.")
    return [tests_table(context, bands, key, caption, notes)] if bands else []


def _is_listed(found: Compared, test: StatTest) -> bool:
    """Say once that a comparison could not be tested, and not at all if the design never had it."""
    if test.test.startswith("tost_"):
        return False  # Their own table has them in full, with their other level and unit.
    if test.ran:
        return test.preferred or test.test not in RANK_TESTS
    if test.note.startswith("only the session") and len({session for _, session in found.values}) == 1:
        return False
    if test.test == "anova":
        return bool(test.at) or found.is_crossed
    if test.test == "simple_effect":
        return found.has_anova
    return test.preferred and test.test not in (*RANK_TESTS, "levene", "mauchly")


def _holm_note(context: Context, found: Sequence[Compared]) -> str:
    families = [
        family for family in dict.fromkeys(each.comparison.family for each in found) if len(family) > 1
    ]
    opening = f"{P}{sub('Holm')} is adjusted across"
    pairs = "the pairs of one group or session" if all(each.is_crossed for each in found) else "all pairs"
    if not families:
        return f"{opening} {pairs}."
    measures = {**context.dataset.measures, **{each.measure.key: each.measure for each in found}}
    listed = "; and across ".join(
        ", ".join(measures[key].label for key in family)
        if len(family) <= _MOST_NAMED
        else f"all {len(family)} measures"
        for family in families
    )
    if len(families) == 1 and set(families[0]) == {each.measure.key for each in found if each.tested}:
        listed = "these measures"
    return f"{opening} {listed}. For a pair it is also adjusted across {pairs}."


def tests_table(
    context: Context, bands: Iterable[TestBand], key: str, caption: str, notes: Sequence[str] = ()
) -> Table:
    """Return any tests in full. A test is described by its `cells`, or else by its `effect` and `at`."""
    footnotes = Footnotes()
    rows: list[Row] = []
    every: list[StatTest] = []
    for title, decimals, tests in bands:
        reasons = {test.note for test in tests}
        if len(reasons) == 1 and not any(test.ran for test in tests):
            rows.append(Band(f"{title}. Not tested: {reasons.pop()}."))
            continue
        every += tests
        rows += [Band(title), *(row for test in tests for row in _rows(context, test, decimals, footnotes))]
    level = context.notation.interval_name
    differences = all(test.estimate == test.difference for test in every)
    heads = [
        "Statistic",
        italic("df"),
        P,
        P + sub("Holm"),
        f"Effect size [{level}]",
        f"{'Difference' if differences else 'Estimate'} [{level}]",
    ]
    columns = [Column("Test", align="left"), Column("Effect", align="left")]
    columns += [Column(head, align="decimal" if head.startswith(P) else "left") for head in heads]
    legend = [
        "Differences are first minus second, in the order of the study's groups and sessions.",
        context.notation.star_note,
    ]
    if any(not test.preferred or test.p_gg is not None for test in every):
        legend.append(f"{_SET_ASIDE} The other form of this test is the one reported.")
    if any(test.p_gg is not None for test in every):
        legend.append("GG: with the Greenhouse–Geisser correction.")
    table = Table(key, caption, columns, rows, [*legend, *notes, *footnotes.notes], stub=2, small=True)
    return _without_empty_columns(table)


def correlations_table(
    context: Context,
    found: Iterable[tuple[str, Sequence[Correlation]] | Band],
    key: str,
    caption: str,
    notes: Sequence[str] = (),
) -> Table:
    """Return correlations in full, each pair of variables with its name and its coefficients."""
    notation, footnotes = context.notation, Footnotes()
    rows: list[Row] = []
    for entry in found:
        if isinstance(entry, Band):
            rows.append(entry)
            continue
        rows += [
            [
                "" if position else entry[0],
                f"{_METHOD_NAMES[each.method]} "
                f"{correlation_symbol(each)}{footnotes.mark(each.note and sentence(each.note))}",
                str(each.n),
                notation.bounded(each.r, 3),
                notation.correlation_interval(each) or MISSING,
                degrees(each.df) or MISSING,
                notation.starred_p(each.p),
            ]
            for position, each in enumerate(entry[1])
        ]
    columns = [
        Column("", align="left"),
        Column("Method", align="left"),
        Column(italic("n")),
        Column(italic("r")),
    ]
    columns += [Column(notation.interval_name, align="center"), Column(italic("df")), Column(P)]
    every_note = [notation.star_note, *notes, *footnotes.notes]
    return Table(key, caption, columns, rows, every_note, stub=2, small=True)


def _rows(context: Context, test: StatTest, decimals: int, footnotes: Footnotes) -> Iterator[list[str]]:
    notation = context.notation
    name = _TEST_NAMES.get(test.test, test.test)
    effect = _effect(context, test) + footnotes.mark(not_tested(test) or (test.note and sentence(test.note)))
    if not test.ran:
        yield [name, effect, "not tested", "", "", "", "", ""]
        return
    decimals += 2 * test.is_slope
    estimate = f"{number(test.estimate, decimals)} {interval(test.low, test.high, decimals)}".rstrip()
    estimate = "" if test.estimate is None else glued(estimate)
    if test.p is None:
        yield [name, effect, "", glued(degrees(test.df1)), "", "", "", estimate]
        return
    statistic = glued(
        f"{italic(test.statistic_name)} = {number(test.statistic, 3 if test.statistic_name == 'W' else 2)}"
    )
    holm = "" if test.p_holm is None else notation.starred_p(test.p_holm)
    yield [
        name + (_SET_ASIDE if test.use_gg or not test.preferred else ""),
        effect,
        statistic,
        glued(used_degrees(test, corrected=False)),
        notation.starred_p(test.p),
        "" if test.use_gg else holm,
        _effect_size(context, test),
        estimate,
    ]
    if test.p_gg is not None:
        yield [
            f"{name}, GG{'' if test.use_gg else _SET_ASIDE}",
            effect,
            glued(f"ε = {number(test.epsilon, 2)}"),
            glued(used_degrees(test, corrected=True)),
            notation.starred_p(test.p_gg),
            holm if test.use_gg else "",
            "",
            "",
        ]


def _effect(context: Context, test: StatTest) -> str:
    layout = context.dataset.layout
    if test.levels:
        return name_estimate(context, test) + (f" in {test.at}" if test.at else "")
    if not test.cells:
        name = name_effect(context, test.effect) if test.test in _OF_MODELS else test.effect
        if test.at == UNADJUSTED:
            return f"{name} {UNADJUSTED}"
        return (
            f"{name} in {test.at}"
            if test.at and len(layout.groups) > 1 and len(layout.sessions) > 1
            else name
        )
    (group, session), (other_group, other_session) = (map(unbroken, cell) for cell in test.cells)
    if group == other_group:
        return f"{session} vs {other_session}" + (f" in {group}" if len(layout.groups) > 1 else "")
    if session == other_session:
        return f"{group} vs {other_group}" + (
            f" in {session}" if session and len(layout.sessions) > 1 else ""
        )
    return f"{group} in {session} vs {other_group} in {other_session}"


def _effect_size(context: Context, test: StatTest) -> str:
    if test.effect_size is None:
        return ""
    write = partial(context.notation.effect_size, test)
    limits = interval(test.effect_size_low, test.effect_size_high, 2, write)
    return glued(f"{effect_symbol(test)} = {write(test.effect_size)} {limits}".rstrip())


def _without_empty_columns(table: Table) -> Table:
    cells = [row for row in table.rows if not isinstance(row, Band)]
    used = [i for i in range(len(table.columns)) if i < table.stub or any(row[i] for row in cells)]
    rows = [row if isinstance(row, Band) else [row[i] for i in used] for row in table.rows]
    return replace(table, columns=[table.columns[i] for i in used], rows=rows)
