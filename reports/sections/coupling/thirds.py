"""γ in the slow, medium and fast third of the breathing rate, with one value per person."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.coupling.pooling import CLASS_NAMES
from analysis.findings.phase.rates import Thirds
from analysis.measures import Measure
from reports.document.blocks import Column, Paragraph, Row, Table
from reports.document.footnotes import Footnotes
from reports.document.names import in_sentence
from reports.document.numbers import P, people_mean_sd
from reports.document.text import italic
from reports.section import Context, Section
from reports.sections.coupling.paired import D_Z, in_full, tested_cells, verdict
from reports.sections.coupling.tables import NOT_LESS_CHANCE, banded, pool_head, pool_phrase, span

_CAPTION = "γ and matched γ in the slow, medium and fast third of each participant's breathing rate."


def thirds_piece(context: Context, every: Sequence[Thirds], key: str) -> Section:
    """Return the table, its sentences and its tests in full."""
    by_measure: dict[Measure, list[Thirds]] = {}
    for each in (each for each in every if each.gamma[0].n):
        by_measure.setdefault(each.measure, []).append(each)
    if not by_measure:
        return Section()
    bands = [
        (
            f"{each.measure.label}: {pool_head(context, each.pool)}",
            3,
            [replace(test, effect=f"{a.capitalize()} vs {b} third") for (a, b), test in each.tests.items()],
        )
        for own in by_measure.values()
        for each in own
    ]
    texts = [text for own in by_measure.values() if (text := _words(context, own))]
    texts[-1:] = [f"{text} {NOT_LESS_CHANCE}" for text in texts[-1:]]
    appendix = in_full(context, bands, key, _CAPTION)
    return Section([_table(context, by_measure, key), *map(Paragraph, texts)], appendix=appendix)


def _table(context: Context, by_measure: dict[Measure, list[Thirds]], key: str) -> Table:
    footnotes = Footnotes()

    def row(each: Thirds) -> Row:
        thirds = zip(each.gamma, each.low, each.high, strict=True)
        cells = [tested_cells(context, test, footnotes, each.gamma[0].n) for test in each.tests.values()]
        return [
            pool_head(context, each.pool),
            str(each.gamma[0].n),
            *(f"{people_mean_sd(gamma, 3)}\n({span(low, high, 1)})" for gamma, low, high in thirds),
            *(own[0] for own in cells),
            *(size for own in cells for size in own[1:]),
        ]

    pairs = next(iter(by_measure.values()))[0].tests
    columns = [Column("", align="left"), Column(italic("n"))]
    columns += [Column(name.capitalize(), ("Third of the breathing rate",), "center") for name in CLASS_NAMES]
    heads = context.notation.test_heads(D_Z)
    columns += [Column(f"{a.capitalize()} vs\n{b}", (head,)) for head in heads for a, b in pairs]
    rows = banded((measure.label, list(map(row, own))) for measure, own in by_measure.items())
    notes = [
        "Values are means ± SD of the participants' means. Under each is the third's mean range in "
        f"breaths/min. {P} is from paired {italic('t')}-tests, not adjusted.",
        *([f"{D_Z} is of the first third minus the second."] if context.notation.apa else []),
        context.notation.marks,
        *footnotes.notes,
    ]
    return Table(key, _CAPTION, columns, rows, notes)


def _words(context: Context, found: Sequence[Thirds]) -> str:
    predicates = [
        verdict(
            context,
            {f"in {pool_phrase(context, each.pool)}": each.tests[a, b] for each in found},
            f"was significantly higher in the {a} than in the {b} third",
            f"was significantly lower in the {a} than in the {b} third",
            f"did not differ significantly between the {a} and the {b} third",
        )
        for a, b in found[0].tests
    ]
    text = ". It ".join(filter(None, predicates))
    if text and "was significantly" not in text:
        text = "did not differ significantly between any two thirds that were tested"
    return text and f"Before allowing for chance, {in_sentence(found[0].measure)} {text}."
