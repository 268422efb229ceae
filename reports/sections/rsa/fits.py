"""RSA against breathing rate: correlations, lines and segments in each class of heart rate."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from analysis.coupling.pooling import CLASS_NAMES
from analysis.coupling.rsa_by_rate import HeartRateClass, Trend
from analysis.findings.rsa.fits import Classes, MeanCorrelation, PersonFits
from analysis.findings.rsa.section import GroupFit
from reports.document.blocks import Column, Paragraph, Row, Table
from reports.document.footnotes import Footnotes
from reports.document.numbers import MISSING, P, number, too_few, withheld_note
from reports.document.text import glued, italic, ref
from reports.section import Context, Section
from reports.sections.coupling.paired import in_full, paired_columns, tested_cells, verdict
from reports.sections.coupling.tables import NOT_INDEPENDENT, banded, group_phrase, person_rows, span

FAST_FIRST = slice(None, None, -1)
"""The source lists the classes from fast to slow."""

_R = italic("r")
_SIGNS = {"positive": "+", "negative": "−", "null": "0"}
_SLOPE = (
    "The slope is that of the line through the mean RSA at each whole breathing rate, in % per breath/min."
)


def class_head(label: str) -> str:
    return f"{label.capitalize()} HR"


def correlations_piece(context: Context, groups: Sequence[GroupFit], key: str) -> Section:
    """Return each group's pooled correlations beside the test with one value per person."""
    caption = "Correlation of RSA with breathing rate in each class of heart rate (HR)."
    bands = [
        (
            f"Fisher's {italic('z')} of each participant's {_R} in {group_phrase(context, fit.pool.group)}",
            2,
            [
                replace(each.test, test="one_sample_t", effect=f"{class_head(each.label)} vs 0")
                for each in fit.people[FAST_FIRST]
            ],
        )
        for fit in groups
    ]
    words = " ".join(filter(None, (_words(context, fit) for fit in groups)))
    words += " The tests of pooled windows overstate the evidence, and can differ from these." * bool(words)
    return Section(
        blocks=[_group_table(context, groups, key, caption), *([Paragraph(words)] if words else [])],
        appendix=in_full(context, bands, key, caption),
    )


def segments_table(context: Context, groups: Sequence[GroupFit], key: str) -> Table:
    """Return the sign of each segment of the piecewise fits."""
    settings, footnotes = context.dataset.settings, Footnotes()
    heads = [f"Seg {index}" for index in range(1, len(settings.by_rate.rsa_breakpoints) + 2)]
    columns = [Column("", align="left")]
    columns += [
        Column(head, (context.names.group_head(fit.pool.group),), "center")
        for fit in groups
        for head in heads
    ]
    rows = [
        [
            class_head(label),
            *(_segment(each, footnotes) for fit in groups for each in fit.classes[index].segments),
        ]
        for index, label in list(enumerate(CLASS_NAMES))[FAST_FIRST]
    ]
    shown = [t for fit in groups for each in fit.classes if each.trend.count for t in each.segments]
    notes = [
        "Each cell is the segment's range in breaths/min. (+) and (−) mark a positive and a negative "
        f"correlation, and (0) no clear one. {_sign_rule(context)} Windows are pooled over participants and "
        "are not independent, so the signs only describe these data.",
        *([f"{MISSING} = no window."] if any(not t.count for t in shown) else []),
        *withheld_note(len(fit.pool.people) for fit in groups),
        *footnotes.notes,
    ]
    return Table(
        key, "Piecewise linear fits of RSA to breathing rate, pooled per group.", columns, rows, notes
    )


def segments_in_full(context: Context, groups: Sequence[GroupFit], key: str) -> Table:
    edges = [f"{edge:g}" for edge in context.dataset.settings.by_rate.rsa_breakpoints]
    names = [f"≤{edges[0]}", *map("–".join, pairwise(edges)), f"≥{edges[-1]}"] if edges else ["all"]

    notation, breaths = context.notation, context.dataset.settings.rsa.window_breaths

    def cells(trend: Trend) -> list[str]:
        return [
            str(trend.count),
            notation.bounded(trend.r, 2),
            notation.starred_p(trend.thinned_p if trend.count > 2 * breaths else None),
            number(trend.slope, 2),
            number(trend.intercept, 2),
            f"({_SIGNS[trend.direction]})" if trend.direction else MISSING,
        ]

    def rows(fit: GroupFit) -> list[Row]:
        return [
            [class_head(each.label), name, *cells(trend)]
            for each in fit.classes[FAST_FIRST]
            for name, trend in zip(names, each.segments, strict=True)
            if trend.count
        ]

    columns = [Column("", align="left"), Column("Segment (breaths/min)", align="left")]
    columns += [*map(Column, ("Windows", _R, P, "Slope", "Intercept (%)")), Column("Sign", align="center")]
    every = banded((context.names.group_head(fit.pool.group), rows(fit)) for fit in groups)
    shared = "A whole rate at a breakpoint counts in both its segments."
    notes = [_SLOPE, shared, _sign_rule(context), notation.star_note, f"{NOT_INDEPENDENT}."]
    return Table(f"{key}-tests", f"The segments of {ref(key)} in full.", columns, every, notes, 2, small=True)


def people_table(context: Context, found: Sequence[PersonFits], key: str) -> Table:
    """Return each person's correlation and slope in each class."""
    footnotes = Footnotes()
    heads = ("Windows", _R, P + footnotes.mark(NOT_INDEPENDENT), "Slope")
    columns = [Column(head, (class_head(label),)) for label in CLASS_NAMES[FAST_FIRST] for head in heads]

    def cells(classes: Classes) -> list[str]:
        return [cell for each in classes[FAST_FIRST] for cell in _trend_cells(context, each.trend)]

    pools = [(each.pool, {person: cells(own) for person, own in each.classes.items()}) for each in found]
    stub, rows = person_rows(context, pools)
    caption = "Correlation of RSA with breathing rate per participant, in their own classes of heart rate."
    gaps = f"{MISSING} = too few windows, or too little range of breathing rate."
    has_gaps = any(MISSING in row for row in rows if isinstance(row, list))
    notes = [_SLOPE, *[gaps] * has_gaps, context.notation.star_note, *footnotes.notes]
    return Table(key, caption, [stub, *columns], rows, notes, small=True)


def _sign_rule(context: Context) -> str:
    notation, breaths = context.notation, context.dataset.settings.rsa.window_breaths
    return (
        f"Since windows overlap, {P} counts only one in {breaths}. A sign needs "
        f"{notation.level(notation.alpha)} and a slope that agrees with {_R}."
    )


def _trend_cells(context: Context, trend: Trend, *, exact: bool = True) -> list[str]:
    notation = context.notation
    p = notation.starred_p(trend.p) if exact else notation.p_cell(trend.p)
    return [str(trend.count or MISSING), notation.bounded(trend.r, 2), p, number(trend.slope, 2)]


def _segment(trend: Trend, footnotes: Footnotes) -> str:
    if trend.low is None:
        return MISSING
    rates = str(trend.low) if trend.low == trend.high else span(trend.low, trend.high, 0)
    if trend.direction is None:
        return rates + footnotes.mark(f"No fit: {trend.reason}")
    return glued(f"{rates} ({_SIGNS[trend.direction]})")


def _group_table(context: Context, groups: Sequence[GroupFit], key: str, caption: str) -> Table:
    notation, footnotes = context.notation, Footnotes()
    pooled = "Windows pooled" + footnotes.mark(NOT_INDEPENDENT)
    by_person = "One value per participant" + footnotes.mark(
        f"Each participant's own {_R} in their own class, averaged as Fisher's {italic('z')} and tested "
        f"against 0 by {italic('t')}-test"
    )

    def row(windows: HeartRateClass, people: MeanCorrelation) -> Row:
        return [
            class_head(windows.label),
            span(windows.low, windows.high, 0),
            *_trend_cells(context, windows.trend, exact=False),
            f"{people.negative} of {people.n}" if people.n and not too_few(people.n) else MISSING,
            notation.bounded(None if too_few(people.n) else people.r, 2),
            *tested_cells(context, people.test, footnotes, people.n),
        ]

    columns = [Column("", align="left"), Column("HR\n(beats/min)", (pooled,), "center")]
    columns += [Column(head, (pooled,)) for head in ("Windows", _R, P, "Slope")]
    columns += [
        Column("Negative", (by_person,), "center"),
        Column(f"Mean {_R}", (by_person,)),
        *paired_columns(context, by_person),
    ]
    rows = banded(
        (context.names.group_head(fit.pool.group), list(map(row, fit.classes, fit.people))[FAST_FIRST])
        for fit in groups
    )
    notes = [_SLOPE, notation.marks, *footnotes.notes]
    return Table(key, caption, columns, rows, notes)


def _words(context: Context, fit: GroupFit) -> str:
    """Say what the tests with one value per person show in a group."""
    predicate = verdict(
        context,
        {f"at {each.label} heart rate": each.test for each in fit.people[FAST_FIRST]},
        "rose significantly with faster breathing",
        "fell significantly with faster breathing",
        "was not significantly related to the breathing rate",
        "in every class of heart rate that was tested",
    )
    whose = f" of {context.names.group(fit.pool.group)}" if len(context.dataset.layout.groups) > 1 else ""
    return predicate and f"With one value per participant{whose}, RSA {predicate}."
