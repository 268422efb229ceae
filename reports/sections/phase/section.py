"""The Phase section: phase synchronization of heart rate and breathing, by the Hilbert–Huang transform."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from analysis.findings.compared import Compared, has_values
from analysis.findings.phase.rates import GAMMAS, PersonRates, reversed_by_chance
from analysis.findings.phase.section import Distributions, PhaseFindings, find_gamma, find_person, find_phase
from analysis.findings.phase.signals import Excerpt, PhaseCourse
from reports.comparison.piece import comparison
from reports.document.blocks import Figure, Paragraph
from reports.document.names import in_sentence
from reports.document.numbers import duration, number
from reports.document.text import glued, italic, listed, ref
from reports.section import Context, Section, combine, headed
from reports.sections.coupling.bars import bars_figure, session_labels
from reports.sections.coupling.pieces import (
    GAMMA_MEANING,
    defined,
    gamma_piece,
    lacking,
    lacking_own,
    needs_recordings,
    own_session,
)
from reports.sections.coupling.tables import NOT_LESS_CHANCE, listing
from reports.sections.coupling.thirds import thirds_piece
from reports.sections.phase import figures as drawings
from reports.sections.phase import signals as phase_signals
from reports.sections.phase.methods import describe_by_rate
from reports.sections.phase.tables import bands_table, counts_table, groups_table, thirds_table

_THIRDS = ("Slow third", "Medium third", "Fast third")
_BAND_CHANCE = "The chance level of the sessions that these windows come from; not tested"


def build(context: Context) -> Section:
    dataset = context.dataset
    if not has_values(dataset, *GAMMAS):
        return lacking(context, "a degree of phase synchronization", *GAMMAS)
    gamma = find_gamma(dataset)
    if context.brief:
        return combine(defined(context, GAMMAS), GAMMA_MEANING, gamma_piece(context, gamma, "phase"))
    found = find_phase(dataset)
    sessions = combine(gamma_piece(context, gamma, "phase"), _paired_tests(context, gamma.compared))
    if not found.groups:
        return combine(needs_recordings(context, GAMMAS, "Time courses and γ by breathing rate"), sessions)
    return combine(
        defined(context, GAMMAS, describe_by_rate(dataset.settings)),
        GAMMA_MEANING,
        headed("A typical recording", _example(context, found)),
        headed("γ in each session", sessions, _each_person(context, found)),
        headed("Each participant's γ by breathing rate", _by_rate(context, found)),
        headed("Each group's γ by breathing rate", _by_group(context, found)),
    )


def build_participant(context: Context, participant: str) -> Section:
    found = find_person(context.dataset, participant)
    if found is None:
        return lacking_own(context, participant, "windows of γ", *GAMMAS)
    pieces = [
        own_session(context, participant, cell, GAMMAS, _modes_figure(context, excerpt, f"-{index}", ""))
        for index, (cell, excerpt) in enumerate(found.course.excerpts.items(), 1)
    ]
    thirds = Figure(
        "phase-own-thirds",
        "Histograms of γ in the slow, medium and fast third of the breathing rate.",
        partial(
            drawings.draw_gamma_histograms, context, dict(zip(_THIRDS, found.third_histograms, strict=True))
        ),
        2.0,
    )
    return combine(
        GAMMA_MEANING,
        _course_figure(context, found.course, ""),
        *_person_tables(context, found.rates),
        _distributions_figure(context, found.distributions),
        thirds,
        *pieces,
    )


def _example(context: Context, found: PhaseFindings) -> Section | None:
    if found.example is None:
        return None
    typical, course = found.example
    excerpt = course.excerpts.get((typical.group, typical.session)) or next(iter(course.excerpts.values()))
    words = (
        f"The heart rate is split into modes, from the fastest to the slowest ({ref('phase-modes')}). While "
        "the first mode keeps step with breathing, their phase difference ψ stays level and γ is near 1 "
        f"({ref('phase-course')})."
    )
    whose = context.names.typical(typical)
    return combine(
        Paragraph(words), _modes_figure(context, excerpt, "", whose), _course_figure(context, course, whose)
    )


def _modes_figure(context: Context, excerpt: Excerpt, suffix: str, whose: str) -> Figure:
    return Figure(
        f"phase-modes{suffix}",
        "Heart rate and its first modes, in beats/min, in an excerpt of "
        f"{context.names.during(excerpt.cell)}. Breathing is "
        f"drawn behind each mode, in arbitrary units, to show which one follows it. {whose}".rstrip(),
        partial(phase_signals.draw_modes, excerpt),
        0.76 * (1 + min(len(excerpt.trace.modes), phase_signals.MODES_SHOWN)) + 0.55,
    )


def _course_figure(context: Context, course: PhaseCourse, whose: str) -> Figure:
    joined = " The sessions are drawn end to end." if len(course.stages) > 1 else ""
    caption = (
        "(a) The phase difference ψ, unwrapped, (b) γ and matched γ and (c) the breathing rate over time, "
        f"and (d) the histogram of ψ, which is narrow where γ is high (0 and 2π are the same phase).{joined} "
        f"{whose}"
    )
    return Figure("phase-course", caption.rstrip(), partial(phase_signals.draw_course, context, course), 4.9)


def _paired_tests(context: Context, found: Sequence[Compared]) -> Section | None:
    found = [each for each in found if each.count and each.has_sessions]
    rows = [each for each in found if each.tested and len(each.comparison.sessions) > 1]
    chances = {each.measure.key.removesuffix("_chance"): each for each in found if not each.tested}
    if not rows:
        return None
    notation = context.notation
    marks = f"{glued('* ')}{notation.level(notation.alpha)}"
    if notation.alpha > drawings.TWO_STARS:
        marks += f", {glued('** ')}{notation.level(drawings.TWO_STARS)}"
    caption = (
        f"Mean ± SD of {listed(in_sentence(each.measure) for each in rows)} in each session. Black lines "
        "mark any chance levels. Brackets join any sessions whose observed values differ by an unadjusted "
        f"paired {italic('t')}-test, at most {drawings.MOST_BRACKETS} per group: {marks}."
    )
    draw = partial(drawings.draw_sessions, context, rows, chances)
    return combine(
        Paragraph(f"{ref('phase-sessions')} draws the means, with the paired tests."),
        Figure(
            "phase-sessions", caption, draw, 2.3 * len(rows) / drawings.session_columns(context, rows) + 0.4
        ),
    )


def _each_person(context: Context, found: PhaseFindings) -> Section:
    bars = [(each, session_labels(context, each.pool)) for each in found.bars]
    caption = "γ of each participant in each session, as the mean ± SD of their windows."
    return combine(
        Paragraph(
            f"{ref('phase-bars')} and {ref('phase-images')} show each participant, by session and over time."
        ),
        bars_figure(context, "phase-bars", caption, bars, "γ", limits=(0, 1.05), of_sessions=True),
        Figure(
            "phase-images",
            "γ (left) and matched γ (right) over time, with a row per participant. Brighter is higher, and "
            "white has no window.",
            partial(drawings.draw_images, context, found.images),
            min(sum(map(drawings.image_height_in, found.images)) + 0.3, 8),
        ),
    )


def _distributions_figure(context: Context, found: Distributions) -> Figure:
    settings = context.dataset.settings
    caption = (
        "Histograms of the breathing rate and γ in the windows of γ, and of the heart rate in means over "
        f"{duration(settings.synchrogram.average_s)}. At or below the vertical line, "
        f"{settings.phase.threshold:g}, a window counts as not synchronized. Chance alone can exceed that "
        "line."
    )
    return Figure("phase-histograms", caption, partial(drawings.draw_distributions, context, found), 2.0)


def _person_tables(context: Context, found: Sequence[PersonRates]) -> list[Section]:
    tables = {"phase-thirds": thirds_table, "phase-counts": counts_table, "phase-bands": bands_table}
    return [listing(table(context, found, key)) for key, table in tables.items()]


def _by_rate(context: Context, found: PhaseFindings) -> Section:
    words = (
        f"{ref('phase-histograms')} shows how the rates and γ are distributed. "
        f"{ref('phase-thirds')} divides each participant's windows into thirds by breathing rate, which "
        f"{ref('phase-third-bars')} draws. "
        f"{ref('phase-counts')} and {ref('phase-bands')} use the same bands for everybody. The first mode "
        "can lower γ in slow breathing, so matched γ stands beside it."
    )
    thirds, counts, bands = _person_tables(context, found.people)
    caption = "γ in each participant's thirds of the breathing rate, as the mean ± SD of their windows."
    panels = [(each.thirds("gamma"), _THIRDS) for each in found.people]
    return combine(
        Paragraph(words),
        _distributions_figure(context, found.distributions),
        thirds,
        bars_figure(context, "phase-third-bars", caption, panels, "γ", limits=(0, 1.05)),
        thirds_piece(context, found.thirds, "phase-third-means"),
        counts,
        bands,
    )


def _by_group(context: Context, found: PhaseFindings) -> Section | None:
    if not found.bands:
        return None
    table = groups_table(context, found.groups, "phase-groups", ref("phase-band-means"))
    groups = [each for each in found.groups if each.pool.is_described]
    histograms = {
        f"{band.label} breaths/min": {(each.pool.group, ""): each.histograms[index] for each in groups}
        for index, band in enumerate(found.groups[0].bands["gamma"])
        if any(each.histograms[index].total for each in groups)
    }
    if not histograms:
        return combine(table, _band_tests(context, found.bands))
    words = (
        f"{ref('phase-groups')} pools each group's windows in bands of breathing rate. "
        f"{ref('phase-by-band')} draws the means, and {ref('phase-band-histograms')} the distributions. The "
        f"bands hold different people and sessions, and were not tested against each other. {NOT_LESS_CHANCE}"
    )
    return combine(
        Paragraph(words),
        table,
        Figure(
            "phase-by-band",
            f"γ and matched γ in each band of breathing rate: the means ± SD of {ref('phase-groups')}.",
            partial(drawings.draw_bands, context, groups),
            2.1,
        ),
        Figure(
            "phase-band-histograms",
            "Histograms of γ in each band of breathing rate that has a window.",
            partial(drawings.draw_gamma_histograms, context, histograms),
            1.5 * -(-len(histograms) // drawings.MOST_ACROSS) + 0.35,
        ),
        _band_tests(context, found.bands),
    )


def _band_tests(context: Context, rows: Sequence[Compared]) -> Section:
    """Return the table without a plot, since the figures before it show the bands."""
    key = "phase-band-means"
    caption = "γ in each band of breathing rate, with one mean per participant who breathed in it."
    levels = {each.measure.key: _BAND_CHANCE for each in rows if not each.tested}
    # No export holds these tests, so every report cites them.
    full = replace(context, full=True)
    piece = comparison(full, rows, key, caption, notes=[NOT_LESS_CHANCE], row_notes=levels, plot=False)
    words = [
        f"The excess over chance ran the other way for {in_sentence(measure)}: "
        + ", against ".join(
            f"{number(mean, measure.decimals)} in {context.names.group(group)}"
            for group, mean in excess.items()
        )
        + "."
        for measure, excess in reversed_by_chance(rows, context.notation.alpha)
    ]
    words += [f"{ref(f'{key}-tests')} has these tests in full."] * bool(piece.appendix)
    return combine(replace(piece, compared=()), Paragraph(" ".join(words)) if words else None)
