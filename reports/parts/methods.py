"""The Methods section, written from the design and from the settings that really ran."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from analysis.dataset import Dataset
from analysis.findings.compared import Compared
from analysis.findings.participants import ParticipantFindings
from analysis.findings.quality import QualityFindings
from analysis.layout import Cell, Layout
from reports.document.blocks import Block, Heading, Paragraph
from reports.document.numbers import duration, quantity
from reports.document.text import glued, listed, sentence
from reports.parts.participants import count_sentence
from reports.parts.signal_methods import describe_signals
from reports.parts.statistical_methods import describe_statistics
from reports.parts.still_to_report import still_to_report
from reports.section import Context, Section, combine, headed

_SOFTWARE_NAMES = {"numpy": "NumPy", "scipy": "SciPy", "neurokit2": "NeuroKit2", "python": "Python"}


def methods_part(
    context: Context,
    people: ParticipantFindings,
    quality: QualityFindings,
    measures: Sequence[tuple[str, Sequence[str]]],
    compared: Sequence[Compared],
    claims: Sequence[str],
) -> Section:
    """`measures` holds the sections' titles and paragraphs, and `claims` the paragraphs on those."""
    dataset = context.dataset
    if not people.n:
        return Section()
    topics = [
        ("Design", [" ".join(_design(context, people))]),
        ("Recordings", describe_signals(_without_simulator(dataset), quality)),
        *measures,
        ("Claims", claims),
        ("Statistics", describe_statistics(context, compared)),
        ("Software", _software(context)),
    ]
    blocks: list[Block] = []
    said: set[str] = set()
    for title, paragraphs in topics:
        new = [text for text in paragraphs if text not in said]
        said.update(new)
        blocks += [Heading(title), *map(Paragraph, new)] if new else []
    return combine(*blocks, headed("Still to report", still_to_report(context)))


def _without_simulator(dataset: Dataset) -> Dataset:
    """Name no device for simulated signals, since nothing recorded them."""
    if not dataset.simulated:
        return dataset
    return replace(dataset, recorded=tuple(replace(each, device="") for each in dataset.recorded))


def _design(context: Context, people: ParticipantFindings) -> Iterator[str]:
    layout = context.dataset.layout
    if context.dataset.simulated:
        yield "The participants and all their data are simulated."
    yield count_sentence(context, people)
    if context.dataset.allocation:
        yield context.dataset.allocation
    if len(layout.conditions) > 1:
        yield f"Condition varied within participants: {listed(layout.conditions)}."
    if len(layout.sessions) == 1 and not any(_details(cell) for cell in layout.cells):
        return
    plans = {
        group: listed(_session(layout, cell) for cell in layout.cells_of(group))
        for group in layout.groups
        if layout.cells_of(group)
    }
    if len(plans) == len(layout.groups) and len(set(plans.values())) == 1:
        count = len(layout.cells_of(layout.groups[0]))
        opening = f"There were {count} sessions" if count > 1 else "There was one session"
        yield f"{opening}: {plans[layout.groups[0]]}."
    else:
        yield from (
            sentence(f"{context.names.group(group)} attended {plan}") for group, plan in plans.items()
        )


def _details(cell: Cell) -> list[str]:
    pace = cell.paced_breathing_rate
    details = [
        cell.label if cell.label != cell.session else "",
        duration(cell.planned_s) if cell.planned_s else "",
        f"breathing paced at {quantity(pace, 'breaths/min')}" if pace else "",
        f"posture: {cell.posture}" if cell.posture else "",
    ]
    return [detail for detail in details if detail]


def _session(layout: Layout, cell: Cell) -> str:
    occasion = layout.occasion(cell.session)
    name = " under ".join(filter(None, (occasion.session, occasion.condition)))
    return f"{name} ({', '.join(details)})" if (details := _details(cell)) else name


def _software(context: Context) -> list[str]:
    versions = dict(context.dataset.versions)
    settings = context.dataset.settings
    if settings.beats.detector != "neurokit2" and not settings.hrv.extended:
        versions.pop("neurokit2", None)
    named = [
        glued(f"{_SOFTWARE_NAMES.get(name.lower(), name)} {version}") for name, version in versions.items()
    ]
    return [f"The analysis ran with {listed(named)}."] if named else []
