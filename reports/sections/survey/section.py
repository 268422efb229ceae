"""The Survey section: each questionnaire's severity, group differences, and scores against practice."""

from dataclasses import replace
from functools import partial

from analysis.findings.survey import ScoredForm, SessionSurvey, SurveyFindings, find_forms, find_surveys
from analysis.questionnaires.instruments import DASS
from reports.comparison.piece import comparison, result_blocks
from reports.comparison.plot import people_figures
from reports.comparison.tests import comparison_tests
from reports.document.blocks import Column, Figure, Paragraph, Row, Table
from reports.document.footnotes import Footnotes
from reports.document.numbers import number, withheld_note
from reports.document.text import glued, listed, ref, sentence
from reports.parts.groups import groups_table
from reports.section import Context, Section, combine, headed
from reports.sections.survey.figures import bands_drawn, draw_experience
from reports.sections.survey.methods import practice_methods, scoring_methods
from reports.sections.survey.practice import bands_piece, correlations_piece, stars_note
from reports.sections.survey.tables import (
    family_key,
    key_of,
    reliability_table,
    score_tables,
    severity_sentence,
    severity_tables,
    when,
)

_ANY_TITLE = "Questionnaires"


def build(context: Context) -> Section:
    found = find_surveys(context.dataset)
    if not found:
        return Section(missing="There are no forms. Enter or import them to fill this section.")
    only_dass = [each.family for each in found] == [DASS]
    section = combine(
        Section(methods=[*map(scoring_methods, found), *practice_methods(context, found)]),
        *(_family(context, each, "" if only_dass else each.family) for each in found),
    )
    return section if only_dass else replace(section, title=_ANY_TITLE)


def build_participant(context: Context, participant: str) -> Section:
    forms = find_forms(context.dataset, participant)
    if not forms:
        return Section(missing="This participant has no form.")
    tables = [_form_table(context, form, f"form-{index}") for index, form in enumerate(forms, 1)]
    return Section(tables, title=_ANY_TITLE * any(form.instrument.family != DASS for form in forms))


def _heading(name: str, text: str) -> str:
    return f"{name}: {text}" if name else text[0].upper() + text[1:]


def _family(context: Context, found: SurveyFindings, name: str) -> Section:
    """A brief report gives forms that repeat as one table of change, and one of reliability."""
    key, caption = (
        family_key(context, found.family, "scores-sessions"),
        f"{found.family} scores in each session.",
    )
    in_change = [each for each in found.sessions if found.repeated and each.survey.session]
    folded = in_change if context.brief else []
    return combine(
        headed(
            _heading(name, "change between sessions"),
            comparison(context, found.repeated, key, caption) if found.repeated else None,
            reliability_table(context, *(each.survey for each in folded)) if folded else None,
        ),
        *(
            _session(context, each, name, in_change=any(each is other for other in in_change))
            for each in found.sessions
            if not (folded and each.survey.session)
        ),
    )


def _session(context: Context, found: SessionSurvey, name: str, *, in_change: bool) -> Section:
    """`in_change` says that the table of change already plots these scores."""
    survey, at = found.survey, when(context, found.survey)
    who = f"Participants who filled in the {survey.family}{at}."
    scores, *_ = tables = score_tables(context, survey, found.scores)
    return combine(
        headed(
            _heading(name, f"{'severity and ' * bool(survey.severity)}scores{at}"),
            None
            if found.everyone_answered or context.brief
            else groups_table(context, survey.groups, key_of(context, survey, "respondents"), who),
            *severity_tables(context, survey),
            Paragraph(text) if (text := severity_sentence(context, survey)) else None,
            *tables,
            *result_blocks(context, found.scores, scores.key),
            Section(
                blocks=[] if in_change else people_figures(context, found.scores, scores.key),
                appendix=comparison_tests(
                    context,
                    found.scores,
                    f"{scores.key}-tests",
                    f"Tests of {ref(scores.key)}. {scores.caption}",
                ),
                compared=[] if in_change else found.scores,
            ),
            reliability_table(context, survey),
        ),
        headed(
            _heading(name, f"scores and meditation practice{at}"),
            correlations_piece(context, survey),
            bands_piece(context, survey),
            _experience_figure(context, found) if bands_drawn(survey.bands) and not context.brief else None,
        ),
    )


def _experience_figure(context: Context, found: SessionSurvey) -> Figure:
    survey = found.survey
    key = key_of(context, survey, "experience")
    sizes = listed(f"{band.n} ({band.label})" for band in survey.bands.bands)
    caption = (
        f"Mean {survey.family} scores by years of meditation experience{when(context, survey)}, as in "
        f"{ref(key)}. The bands hold {sizes} people. Stars compare a band with "
        f"{context.names.group(survey.bands.control)}: {stars_note(context)}"
    )
    summaries = [
        *survey.bands.control_scores.values(),
        *(s.summary for b in survey.bands.bands for s in b.scores.values()),
    ]
    caption = " ".join([caption, *withheld_note(each.n for each in summaries)])
    return Figure(f"{key}-bars", caption, partial(draw_experience, context, survey), 2.7)


def _form_table(context: Context, scored: ScoredForm, key: str) -> Table:
    form, instrument, footnotes = scored.form, scored.instrument, Footnotes()
    graded = any(scale.cutoffs for scale in instrument.scales.values())
    rows: list[Row] = []
    for name, score in scored.score.scales.items():
        measure, scale = context.dataset.measures[name], instrument.scales[name]
        answers = ((item, form.answers[item - 1]) for item in scale.items if not scale.sum_of)
        rows.append(
            [
                measure.label,
                number(score.value, measure.decimals) + footnotes.mark(score.note and sentence(score.note)),
                *[score.severity] * graded,
                ", ".join(
                    glued(f"{item}{'R' * (item in instrument.reversed)}: {number(answer, 0)}")
                    for item, answer in answers
                ),
            ]
        )
    columns = [Column("Scale", align="left"), Column("Score"), *[Column("Severity", align="left")] * graded]
    columns.append(Column("Item: answer", align="left"))
    filled = f", filled in on {form.filled_on.isoformat()}" if form.filled_on else ""
    caption = f"{instrument.name}{f' of {form.session}' if form.session else ''}{filled}."
    notes = ["Severity labels describe scores, and are no diagnosis."] * graded
    notes += ["Answers are as given. R marks an item that is reversed in scoring."] * bool(
        instrument.reversed
    )
    return Table(key, caption, columns, rows, notes + footnotes.notes)
