"""The RSA section: respiratory sinus arrhythmia in each session, and against the breathing rate."""

from collections.abc import Sequence
from functools import partial

from analysis.findings.compared import Compared, compare, has_values
from analysis.findings.rsa.fits import Classes
from analysis.findings.rsa.section import RSA, RsaCourse, RsaFindings, find_person, find_rsa
from reports.comparison.piece import comparison
from reports.document.blocks import Figure, Paragraph
from reports.document.text import italic, listed, ref
from reports.section import Context, Section, combine, headed
from reports.sections.coupling.bars import bars_figure, session_labels
from reports.sections.coupling.figures import in_parts
from reports.sections.coupling.pieces import defined, lacking, lacking_own, needs_recordings
from reports.sections.coupling.tables import pool_head
from reports.sections.rsa import figures as drawings
from reports.sections.rsa.fits import (
    FAST_FIRST,
    class_head,
    correlations_piece,
    people_table,
    segments_in_full,
    segments_table,
)
from reports.sections.rsa.methods import describe_fits
from reports.sections.rsa.tables import contrast_piece, sessions_table

_MEANING = "RSA is the swing of the NN intervals within a breath, as a percentage of their mean."
_MOST_ROWS = 4
"""Of panels in one figure."""


def build(context: Context) -> Section:
    dataset = context.dataset
    if not has_values(dataset, *RSA):
        return lacking(context, "RSA", *RSA)
    if context.brief:
        return combine(defined(context, RSA), _table(context, compare(dataset, RSA)))
    found = find_rsa(dataset)
    table = _table(context, found.compared)
    if not found.groups:
        return combine(needs_recordings(context, RSA, "Time courses and fits to the breathing rate"), table)
    return combine(
        defined(context, RSA, describe_fits(dataset.settings)),
        headed("A typical recording", _example(context, found)),
        headed(
            "RSA in each session",
            table,
            Paragraph(f"{ref('rsa-bars')} adds the spread within each participant's sessions."),
            _session_bars(context, found),
        ),
        headed(
            "Faster against slower breathing",
            *(
                contrast_piece(context, each, f"rsa-contrast-{i}")
                for i, each in enumerate(found.contrasts, 1)
            ),
        ),
        headed("RSA against breathing rate", _per_person(context, found), _pooled(context, found)),
    )


def build_participant(context: Context, participant: str) -> Section:
    found = find_person(context.dataset, participant)
    if found is None:
        return lacking_own(context, participant, "windows of RSA", *RSA)
    rows = [(pool_head(context, each.pool), each.classes[participant]) for each in found.fits]
    return combine(
        Paragraph(_MEANING, "lead"),
        sessions_table(context, found),
        _course_figure(context, found.course, ""),
        people_table(context, found.fits, "rsa-person-fits"),
        *_fit_figures(rows, "rsa-own-fits", "", piecewise=False),
    )


def _table(context: Context, found: Sequence[Compared]) -> Section:
    return comparison(context, found, "rsa", "RSA in each session.", notes=[_MEANING])


def _example(context: Context, found: RsaFindings) -> Section | None:
    if found.example is None:
        return None
    typical, course = found.example
    words = (
        "The heart speeds up and slows down with each breath, and RSA measures that swing. "
        f"{ref('rsa-course')} follows it in one participant."
    )
    return combine(Paragraph(words), _course_figure(context, course, context.names.typical(typical)))


def _course_figure(context: Context, course: RsaCourse, whose: str) -> Figure:
    breaths = context.dataset.settings.rsa.window_breaths
    joined = " The sessions are drawn end to end." if len(course.stages) > 1 else ""
    caption = (
        f"NN intervals, with heart rate, RSA and breathing rate in windows of {breaths} breaths.{joined}"
    )
    return Figure(
        "rsa-course", f"{caption} {whose}".rstrip(), partial(drawings.draw_course, context, course), 4.0
    )


def _session_bars(context: Context, found: RsaFindings) -> Figure:
    return bars_figure(
        context,
        "rsa-bars",
        "RSA of each participant in each session, as the mean ± SD of their windows.",
        [(bars, session_labels(context, bars.pool)) for bars in found.bars],
        "RSA (%)",
        of_sessions=True,
    )


def _per_person(context: Context, found: RsaFindings) -> Section:
    shown = found.typical_fits[:_MOST_ROWS]
    rows = [
        (f"{pool_head(context, pool)}: participant {typical.participant}", classes)
        for typical, pool, classes in shown
    ]
    cells = listed((context.names.cell((each.group, each.session)) for each, _, _ in shown), "and of")
    rule = f"The rows are the participants whose RSA is nearest the median of {cells}."
    rule = context.names.typical(found.typical_fits[0][0]) if len(rows) == 1 else rule
    example = f", as in {ref('rsa-typical')}" if rows else ""
    pooled = f" ({ref('rsa-pooled')})" if any(each.pool.is_described for each in found.groups) else ""
    labels = [class_head(each.label) for each in found.groups[0].classes]
    words = (
        "Heart rate also affects RSA, so the windows are divided into a fast, a medium and a slow class of "
        f"heart rate (HR){example}. {ref('rsa-correlation-bars')} gives each participant's correlation with "
        f"breathing rate in each class, and {ref('rsa-person-fits')} lists them. {ref('rsa-correlations')} "
        f"tests them, beside the correlations of each group's pooled windows{pooled}. "
        f"{ref('rsa-segments')} fits those in segments."
    )
    bars = bars_figure(
        context,
        "rsa-correlation-bars",
        "Each participant's correlation of RSA with breathing rate, in each class of heart rate.",
        [(each, labels) for each in found.correlation_bars],
        f"Pearson's {italic('r')}",
        limits=(-1.05, 1.05),
        order=FAST_FIRST,
    )
    return Section(
        [Paragraph(words), *_fit_figures(rows, "rsa-typical", rule, piecewise=False), bars],
        appendix=[people_table(context, found.people, "rsa-person-fits")],
    )


def _pooled(context: Context, found: RsaFindings) -> Section:
    described = [each for each in found.groups if each.pool.is_described]
    rows = [(context.names.group_head(each.pool.group), each.classes) for each in described]
    whose = f"Each group's windows are pooled, and the segments are those of {ref('rsa-segments')}."
    return combine(
        correlations_piece(context, found.groups, "rsa-correlations"),
        *_fit_figures(rows, "rsa-pooled", whose, piecewise=True),
        segments_table(context, found.groups, "rsa-segments"),
        Section(appendix=[segments_in_full(context, described, "rsa-segments")] if rows else []),
    )


def _fit_figures(
    rows: Sequence[tuple[str, Classes]], key: str, whose: str, *, piecewise: bool
) -> list[Figure]:
    figures = []
    for own_key, some in in_parts(key, rows, _MOST_ROWS).items():
        thinned = any(len(each.rsa) > drawings.MOST_DOTS for _, classes in some for each in classes)
        caption = f"RSA against breathing rate in each class of heart rate. {whose}".rstrip()
        caption += f" At most {drawings.MOST_DOTS} windows are drawn in a panel." if thinned else ""
        draw = partial(drawings.draw_fits, some, piecewise)
        figures.append(Figure(own_key, caption, draw, 1.6 * len(some) + 0.6))
    return figures
