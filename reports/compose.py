"""Puts the parts and sections of a report in order."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from analysis.claims.find import find_claims
from analysis.claims.record import Record
from analysis.dataset import Dataset
from analysis.findings.participants import find_participants
from analysis.findings.quality import find_quality, without_file_names
from reports.claims.firmness import firmness_part
from reports.claims.page_one import answer_part, named_claims
from reports.document.blocks import Block, Contents, Document, Heading, Paragraph, cited_by, numbered
from reports.document.names import with_labels
from reports.document.numbers import P
from reports.document.text import listed
from reports.parts.methods import methods_part
from reports.parts.other_measures import other_measures_part
from reports.parts.participants import participants_part
from reports.parts.person import person_blocks
from reports.parts.quality import quality_part
from reports.parts.references import references_part
from reports.section import Context, Section, combine
from reports.sections import SECTIONS, describe_measures, planned_sections
from reports.settings import PLANNED, ReportSettings

_Titled = tuple[str, Section]

NO_RECORD = Record()
"""That of a study whose plan was not frozen, and whose claims were not repeated."""

_DESCRIPTIVE = (
    "The tests from here on are not adjusted for their number, so some will be significant by chance, and "
    f"the sentences only describe them. The conclusions are the Summary's, whose tests may give another {P}."
)


def study_report(
    dataset: Dataset, settings: ReportSettings, today: date, *, full: bool = False, record: Record = NO_RECORD
) -> Document:
    named = _named(settings)
    brief = bool(settings.sections) and not named and not full
    dataset = _for_readers(dataset)
    claims = find_claims(dataset)
    context = Context(dataset, settings.style, _keys(dataset, settings, full), full, brief, claims.every)
    sections = _sections(context, named, None)
    covered = {each.measure.key for _, section in sections for each in section.compared}
    other = other_measures_part(context, covered, [claim.measure.key for claim in named_claims(claims)])
    sections += [("Other measures" if sections else "Measures", other)] if other.blocks else []
    compared = [each for _, section in sections for each in section.compared]
    people, quality = find_participants(dataset), find_quality(dataset)
    answer = answer_part(context, claims, record)
    printed = [each.measure.key for each in compared]
    methods = [(title, section.methods) for title, section in sections]
    methods.append(("Further measures", describe_measures(dataset, printed)))
    parts = [
        ("Summary", combine(answer, Contents(1 if brief else 2), _left_out(context))),
        ("Robustness", firmness_part(context, claims, record)),
        ("Participants", participants_part(context, people, compared)),
        ("Data quality", quality_part(context, quality, printed)),
        ("Methods", methods_part(context, people, quality, methods, compared, answer.methods)),
    ]
    blocks = _body(parts) + _body(_described(sections, once=brief))
    blocks += _body([("References", references_part(blocks, dataset.instruments.values()))])
    return _document(dataset, "Study report", today, blocks + _appendix(context, blocks, parts, sections))


def participant_report(
    dataset: Dataset, settings: ReportSettings, today: date, participant: str, *, full: bool = False
) -> Document:
    named = _named(settings)
    keys = named if named == settings.sections and named and not full else (*named, *SECTIONS)
    context = Context(_for_readers(dataset), settings.style, tuple(dict.fromkeys(keys)))
    people = dataset.participants
    excluded = people.loc[people["participant"] == participant, "excluded"].fillna("").iloc[0]
    sections = [] if excluded else _sections(context, named, participant)
    blocks = person_blocks(context, participant) + _body(sections)
    return _document(dataset, f"Report on participant {participant}", today, blocks)


def _for_readers(dataset: Dataset) -> Dataset:
    """Return the dataset with neither file names nor measures' keys in its notes."""
    cleaned = without_file_names(dataset)
    notes = cleaned.values["note"].fillna("")
    worded = notes.map({note: with_labels(note) for note in notes.unique()})
    return replace(cleaned, values=cleaned.values.assign(note=worded))


def _named(settings: ReportSettings) -> tuple[str, ...]:
    return tuple(key for key in settings.sections if key != PLANNED)


def _keys(dataset: Dataset, settings: ReportSettings, full: bool) -> tuple[str, ...]:
    """Return the sections that are turned on, in order."""
    keys = [
        each for key in settings.sections for each in (planned_sections(dataset) if key == PLANNED else [key])
    ]
    return tuple(dict.fromkeys([*keys, *(SECTIONS if full or not settings.sections else ())]))


def _sections(context: Context, named: Sequence[str], participant: str | None) -> list[_Titled]:
    """Return the sections that the data can fill, and those that were asked for by name."""
    built = {key: SECTIONS[key].build(context, participant) for key in context.sections}
    return [
        (each.title or SECTIONS[key].title, each)
        for key, each in built.items()
        if key in named or not each.missing
    ]


def _described(sections: Sequence[_Titled], *, once: bool) -> list[_Titled]:
    """Open each section that has results, or only the first, with what its tests are worth."""
    opened = [title for title, section in sections if section.blocks][: 1 if once else None]
    note = Paragraph(_DESCRIPTIVE, "note")
    return [(title, combine(note, section) if title in opened else section) for title, section in sections]


def _left_out(context: Context) -> Paragraph | None:
    """Say what the full report has beyond this one."""
    if context.full or not context.dataset.values["value"].notna().any():
        return None
    what = ["every test", *(["further tables and figures"] if context.brief else [])]
    what += ["any other section that the data can fill"] if set(SECTIONS) - set(context.sections) else []
    return Paragraph(f"The full report (study report --full) adds {listed(what)}.", "note")


def _body(parts: Sequence[_Titled]) -> list[Block]:
    blocks: list[Block] = []
    for title, part in parts:
        own = [Paragraph(part.missing)] if part.missing else part.blocks
        blocks += [Heading(title, 1), *own] if own else []
    return blocks


def _appendix(
    context: Context, body: Sequence[Block], parts: Sequence[_Titled], sections: Sequence[_Titled]
) -> list[Block]:
    """Return everything in a full report, and otherwise only the tables that the body cites."""
    records, tests = ([block for _, part in own for block in part.appendix] for own in (parts, sections))
    if not context.full:
        cited = cited_by(body)
        kept = [block for block in (*records, *tests) if getattr(block, "key", None) in cited]
        return [Heading("Appendix", 1, appendix=True), *kept] if kept else []
    blocks: list[Block] = [Heading("Claims and records"), *records] if records else []
    blocks += [Heading("Every test in full"), *tests] if tests else []
    return [Heading("Appendix", 1, appendix=True), *blocks] if blocks else []


def _document(dataset: Dataset, kind: str, today: date, blocks: Sequence[Block]) -> Document:
    subtitle = f"{kind}, {today.day} {today:%B %Y}"
    return Document(dataset.title or "Untitled study", subtitle, dataset.simulated, numbered(blocks))
