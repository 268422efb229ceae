"""Data quality: per group and session in the body, and per recording in the appendix."""

from collections import Counter
from collections.abc import Iterator, Sequence

from analysis.claims.flags import DISAGREES, OUTLIER
from analysis.findings.notes import ValueNote, find_value_notes
from analysis.findings.quality import Quality, QualityFindings, SessionQuality
from analysis.findings.tachograms import Thumbnail, find_thumbnails
from reports.document.blocks import Block, Column, Paragraph, Table
from reports.document.numbers import MISSING, mean_sd, number, people_mean_sd, withheld_note
from reports.document.text import counted, listed, ref, sentence
from reports.parts.pace import pace_piece
from reports.parts.tachograms import tachogram_sheets
from reports.section import Context, Section, combine

_MOST_NAMED = 8
_MOST_NOTES_IF_BRIEF = 10
_NEARLY_WHOLE = 95.0
"""A short report lists every session only if one failed, or has less usable time than this, in percent."""
_DEFINITIONS = (
    "Usable time is the share that NN intervals cover. Corrected beats are the share of the beats that the "
    "corrections changed or dropped."
)
_INTERVALS = (
    "One corrected beat may change two intervals. Dropped intervals lay in an excluded span, whatever its "
    "cause. A span in the breathing alone drops none."
)


def quality_part(context: Context, found: QualityFindings, reported: Sequence[str]) -> Section:
    """`reported` holds the keys of the measures that the report prints."""
    noted = find_value_notes(context.dataset, reported, by_kind=not context.full)
    notes = _notes_table(context, noted)
    where = "The full report" if context.brief and len(notes.rows) > _MOST_NOTES_IF_BRIEF else ref(notes.key)
    pointer = f"{where} gives the reason for each missing or doubtful value." if notes.rows else ""
    appendix: list[Block] = [notes] if notes.rows else []
    is_spared = context.brief and not any(map(_is_remarkable, found.sessions))
    listing = "the full report" if is_spared else ref("recordings")
    tables = f"{ref('quality')} sums up the sessions, and {listing} lists each one."
    recordings = f"{_overview(found.overall)} {tables}" if found.sessions else ""
    thumbnails = find_thumbnails(context.dataset, context.dataset.recorded)
    sheets = tachogram_sheets(context, thumbnails)
    cleaning = _cleaning(thumbnails) if sheets else ""
    text = " ".join(filter(None, [recordings, cleaning, _forms(context), *_flags(noted), pointer]))
    if not found.sessions:
        return combine(Section([Paragraph(text)] if text else [], appendix=appendix), pace_piece(context))
    return combine(
        Paragraph(text),
        _cells_table(context, found),
        pace_piece(context),
        *sheets,
        Section(appendix=[recordings_table(context, found.sessions, thumbnails), *appendix]),
    )


def recordings_table(
    context: Context, sessions: Sequence[SessionQuality], thumbnails: Sequence[Thumbnail]
) -> Table:
    columns = [Column(head, align="left") for head in ("Participant", "Group", "Session")]
    columns += map(Column, ("Length\n(min)", "HRV\nwindows", "Usable\ntime (%)", "Corrected\nbeats (%)"))
    columns += [*(Column(head, ("Intervals",)) for head in ("Changed", "Dropped")), Column("Manual\nedits")]
    rows = [
        [
            each.recorded.participant,
            context.names.group_head(each.recorded.group),
            each.recorded.session,
            number(each.minutes, 1),
            str(each.windows),
            number(each.usable_percent, 1),
            number(each.corrected_percent, 2),
            *((str(beats.changed), str(beats.dropped)) if beats else (MISSING, MISSING)),
            str(each.recorded.edit_count),
            _remarks(each),
        ]
        for each, (_, beats) in zip(sessions, thumbnails, strict=True)
    ]
    columns.append(Column("Excluded spans and failures", align="left"))
    return Table(
        "recordings",
        "Quality of each recorded session.",
        columns,
        rows,
        [_DEFINITIONS, _INTERVALS],
        small=True,
    )


def _notes_table(context: Context, noted: Sequence[ValueNote]) -> Table:
    everybody = context.dataset.values["participant"].nunique()
    rows = [
        [
            f"All {everybody}" if len(each.participants) == everybody > 1 else ", ".join(each.participants),
            each.session or MISSING,
            ", ".join(measure.label for measure in each.measures),
            sentence(f"missing: {each.note}" if each.missing else each.note),
        ]
        for each in noted
    ]
    columns = [Column(head, align="left") for head in ("Participants", "Session", "Measures", "Reason")]
    return Table("value-notes", "Values that are missing or doubtful.", columns, rows, small=True)


def _is_remarkable(session: SessionQuality) -> bool:
    return bool(session.recorded.failure) or (session.usable_percent or 0.0) < _NEARLY_WHOLE


def _overview(overall: Quality) -> str:
    sentences = [f"The study has {counted(overall.count, 'recorded session')}."]
    if overall.usable_percent.n:
        sentences.append(
            f"On average {number(overall.usable_percent.mean, 1)}% of a session's time was usable, and at "
            f"least {number(overall.least_usable_percent, 1)}%."
        )
    if overall.failed:
        sentences.append(f"The analysis failed, wholly or in part, for {counted(overall.failed, 'session')}.")
    return " ".join(sentences)


def _cleaning(thumbnails: Sequence[Thumbnail]) -> str:
    changed = sum(beats.changed for _, beats in thumbnails if beats)
    dropped = sum(beats.dropped for _, beats in thumbnails if beats)
    return (
        f"{ref('tachograms')} shows the times between normal heartbeats (NN intervals). Corrections changed "
        f"{counted(changed, 'interval') if changed else 'no interval'}, and excluded spans took out "
        f"{f'{dropped:,}' + ' more' * bool(changed) if dropped else 'none'}."
    )


def _flags(noted: Sequence[ValueNote]) -> Iterator[str]:
    found = [each for each in noted if not each.missing]
    outlying, disagreeing = (
        _named({code for each in found if flag in each.note for code in each.participants})
        for flag in (OUTLIER, DISAGREES)
    )
    if outlying:
        yield f"Some values of {outlying} lie far from the others in their group and session."
    if disagreeing:
        yield f"Two estimates of the breathing rate disagree for {disagreeing}."
    if outlying or disagreeing:
        yield "These values carry a note, and stay in the tables."


def _named(codes: set[str]) -> str:
    return listed(sorted(codes)) if len(codes) <= _MOST_NAMED else counted(len(codes), "participant")


def _forms(context: Context) -> str:
    forms = context.dataset.forms
    complete = sum(None not in form.answers for form in forms)
    return (
        f"Every item was answered on {complete:,} of {counted(len(forms), 'questionnaire')}." if forms else ""
    )


def _cells_table(context: Context, found: QualityFindings) -> Table:
    columns = [Column("", align="left"), Column("Sessions"), Column("Length\n(min)")]
    columns += [Column("HRV\nwindows"), Column("Heart period\n(ms)")]
    columns += [Column(head, ("Usable time (%)",)) for head in ("Mean ± SD", "Lowest")]
    columns += [Column(head, ("Corrected beats (%)",)) for head in ("Mean ± SD", "Highest")]
    rows = [
        [
            context.names.cell_head(cell),
            str(quality.count),
            mean_sd(quality.minutes, 1),
            str(quality.windows),
            people_mean_sd(quality.heart_period_ms, 0),
            mean_sd(quality.usable_percent, 1),
            number(quality.least_usable_percent, 1),
            mean_sd(quality.corrected_percent, 2),
            number(quality.most_corrected_percent, 2),
        ]
        for cell, quality in found.cells
    ]
    notes = [
        "Values are counts, or means ± SD over the sessions. HRV is heart rate variability.",
        "The heart period is the mean NN interval.",
        _DEFINITIONS,
        *withheld_note(quality.heart_period_ms.n for _, quality in found.cells),
    ]
    return Table(
        "quality", "Length and quality of the recordings, and mean heart period.", columns, rows, notes
    )


def _remarks(session: SessionQuality) -> str:
    seconds: dict[str, float] = {}
    spans = dict.fromkeys(session.recorded.excluded)
    counts = Counter(span.reason for span in spans)
    for span in spans:
        seconds[span.reason] = seconds.get(span.reason, 0.0) + span.end_s - span.start_s
    remarks = [
        f"{reason or 'no reason given'} ({counted(counts[reason], 'span')}, {total:.0f} s)"
        for reason, total in seconds.items()
    ]
    failure = [f"Failed: {session.recorded.failure}"] if session.recorded.failure else []
    return "; ".join(failure + remarks) or "none"
