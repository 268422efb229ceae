"""A survey's tables of severity, scores and reliability, with their sentences."""

from collections.abc import Sequence

from analysis.findings.compared import Compared
from analysis.findings.survey import moderate_or_above
from analysis.questionnaires.instruments import DASS
from analysis.stats.participants import GroupProfile
from analysis.stats.results import StatTest
from analysis.stats.survey import SeverityShares, Survey
from reports.comparison.table import cell_tables
from reports.document.blocks import Band, Column, Row, Table
from reports.document.footnotes import Footnotes, not_tested
from reports.document.names import in_sentence, size
from reports.document.numbers import MISSING, P, degrees, interval, number, too_few, withheld_note
from reports.document.text import glued, italic, listed, sentence
from reports.section import Context

_MOST_GROUPS_ACROSS = 2
"""With more groups than this, each gets its own rows."""


def family_key(context: Context, family: str, name: str) -> str:
    """Return a key that is different for each family. It names a figure's file too."""
    if family == DASS:
        return name.replace("scores", "dass")
    return f"{next(k for k, each in context.dataset.instruments.items() if each.family == family)}-{name}"


def key_of(context: Context, survey: Survey, name: str) -> str:
    """Return a key that is different for each family's survey in each session."""
    sessions, name = context.dataset.layout.sessions, family_key(context, survey.family, name)
    if not survey.session:
        return f"{name}-no-session"
    return f"{name}-{sessions.index(survey.session) + 1}" if len(sessions) > 1 else name


def when(context: Context, survey: Survey) -> str:
    """Return " in Week 8", or "" if there is no other survey to tell this one from."""
    if not survey.session:
        return " outside the sessions" if any(form.session for form in context.dataset.forms) else ""
    several = len(context.dataset.layout.sessions) > 1
    return f" in {context.names.during(('', survey.session))}" if several else ""


def severity_tables(context: Context, survey: Survey) -> list[Table]:
    """Return a table for each set of scales that have the same severities."""
    alike: dict[tuple[str, ...], list[SeverityShares]] = {}
    for each in survey.severity:
        alike.setdefault(tuple(each.counts), []).append(each)
    return [
        _severity_table(
            context, survey, found, key_of(context, survey, "severity" + f"{index + 1}" * bool(index))
        )
        for index, found in enumerate(alike.values())
    ]


def _severity_table(context: Context, survey: Survey, found: Sequence[SeverityShares], key: str) -> Table:
    shares = {(each.group, each.scale): each for each in found}
    severities = list(found[0].counts)
    footnotes = Footnotes()

    def head(group: GroupProfile) -> str:
        return f"{context.names.group_head(group.group)} ({size(group.n)})"

    def row(scale: str, groups: Sequence[GroupProfile]) -> Row:
        own = [shares[group.group, scale] for group in groups]
        fewer = any(each.n < group.n for each, group in zip(own, groups, strict=True))
        mark = footnotes.mark(
            f"{italic('n')} = {', '.join(str(each.n) for each in own)} have a score" if fewer else ""
        )
        cells = (
            MISSING if too_few(each.n) else _percent(each.percents[severity])
            for each in own
            for severity in severities
        )
        return [context.dataset.measures[scale].label + mark, *cells]

    scales = list(dict.fromkeys(each.scale for each in found))
    heads = [(severity[0].upper() + severity[1:]).replace(" ", "\n") for severity in severities]
    columns, rows = [Column("", align="left")], list[Row]()
    if len(survey.groups) <= _MOST_GROUPS_ACROSS:
        columns += [Column(name, (head(group),)) for group in survey.groups for name in heads]
        rows += [row(scale, survey.groups) for scale in scales]
    else:
        columns += map(Column, heads)
        for group in survey.groups:
            rows += [Band(head(group)), *(row(scale, [group]) for scale in scales)]
    caption = (
        f"Share of participants at each severity of {_scales_of(survey, len(scales))}{when(context, survey)}."
    )
    notes = ["The labels describe scores, and are no diagnosis.", *withheld_note(each.n for each in found)]
    return Table(key, caption, columns, rows, notes + footnotes.notes)


def _scales_of(survey: Survey, count: int) -> str:
    return f"the {survey.family}{' scales' * (count > 1)}"


def severity_sentence(context: Context, survey: Survey) -> str:
    """Return the shares who score moderate or above, which is where the source draws its line."""
    clauses, by_scale = [], dict[str, dict[str, float]]()
    for each in survey.severity:
        if (percent := moderate_or_above(each)) is not None and not too_few(each.n):
            by_scale.setdefault(each.scale, {})[each.group] = percent
    for scale, shares in by_scale.items():
        whose = listed(
            f"{_percent(percent)} of {context.names.group(group)}" for group, percent in shares.items()
        )
        clauses.append(f"for {in_sentence(context.dataset.measures[scale])} in {whose}")
    return f"Scores were moderate or above {'; '.join(clauses)}." if clauses else ""


def _percent(percent: float | None) -> str:
    if percent is None:
        return MISSING
    return glued("< 1%") if percent and not round(percent) else f"{percent:.0f}%"


def score_tables(context: Context, survey: Survey, found: Sequence[Compared]) -> list[Table]:
    """Return means, SDs and the t-test for two groups, and the general table for any other number."""
    key, caption = key_of(context, survey, "scores"), f"{survey.family} scores{when(context, survey)}."
    if len(survey.groups) != 2:
        return cell_tables(context, found, key, caption)
    notation, footnotes = context.notation, Footnotes()
    first, second = cells = [(group.group, survey.session) for group in survey.groups]
    columns = [Column("", align="left")]
    for group in survey.groups:
        over = (f"{context.names.group_head(group.group)} ({size(group.n)})",)
        columns += [Column(italic("M"), over), Column(italic("SD"), over)]
    columns += map(
        Column, (italic("t"), italic("df"), P, *([f"Hedges' {italic('g')}"] if notation.apa else []))
    )
    rows: list[Row] = []
    for each in found:
        summaries, test = [each.summary(cell) for cell in cells], each.comparison.pair(first, second)
        fewer = [summary.n for summary in summaries] != [group.n for group in survey.groups]
        mark = footnotes.mark(
            f"{italic('n')} = {summaries[0].n}, {summaries[1].n} have a score" if fewer else "",
            f"Tested as {each.comparison.transform}" if each.comparison.transform else "",
            each.comparison.note,
            _test_note(test) if (test and test.ran) or not each.comparison.note else "",
        )
        means = (
            number(None if too_few(own.n) else value, each.measure.decimals)
            for own in summaries
            for value in (own.mean, own.sd)
        )
        # With t and the other group's mean, a withheld one could be worked out.
        shown = None if any(too_few(own.n) for own in summaries) else test
        rows.append([each.measure.label + mark, *means, *_test_cells(context, shown)])
    notes = [f"Student's {italic('t')}-test unless marked, first group minus second.", notation.marks]
    notes += ["Prorated scores are included."] if any(each.doubts for each in found) else []
    notes += withheld_note(each.summary(cell).n for each in found for cell in cells)
    return [Table(key, caption, columns, rows, notes + footnotes.notes)]


def _test_note(test: StatTest | None) -> str:
    if test and not test.ran:
        return not_tested(test)
    return f"Welch's {italic('t')}-test" if test and test.test == "welch_t" else ""


def _test_cells(context: Context, test: StatTest | None) -> list[str]:
    notation, test = context.notation, test or StatTest("")
    cells = [number(test.statistic, 2), degrees(test.df1) or MISSING, notation.p_cell(test.p)]
    return cells + ([number(test.effect_size, 2)] if notation.apa else [])


def reliability_table(context: Context, *surveys: Survey) -> Table:
    """Return one table for one or more sessions of a family."""
    notation, footnotes, first = context.notation, Footnotes(), surveys[0]
    rows: list[Row] = []
    for survey in surveys:
        rows += [Band(survey.session or "No session")] if len(surveys) > 1 else []
        rows += [
            [
                context.dataset.instruments[each.instrument].name,
                context.dataset.measures[each.scale].label
                + footnotes.mark(each.note and sentence(each.note)),
                str(each.items),
                str(each.n),
                notation.bounded(each.alpha, 2),
                interval(each.low, each.high, 2, notation.bounded) or MISSING,
            ]
            for each in survey.reliability
        ]
    columns = [Column("Form", align="left"), Column("Scale", align="left"), Column("Items")]
    columns += [
        Column("Complete forms"),
        Column("Cronbach's α"),
        Column(notation.interval_name, align="center"),
    ]
    at = when(context, first) if len(surveys) == 1 else ""
    caption = f"Internal consistency of {_scales_of(first, len(first.scales))}{at}."
    return Table(key_of(context, first, "reliability"), caption, columns, rows, footnotes.notes, stub=2)
