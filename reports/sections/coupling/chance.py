"""Synchronization beside its chance level: the table, its sentences and its tests."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from analysis.findings.compared import FEWEST_SHOWN
from analysis.findings.coupling.chance import Chance, ChanceCell
from analysis.sensors import without_labels
from reports.document.blocks import Column, Paragraph, Row, Table
from reports.document.footnotes import Footnotes
from reports.document.names import in_sentence, with_unit
from reports.document.numbers import MISSING, WITHHELD, P, number, people_mean_sd, too_few
from reports.document.text import counted, glued, italic, ref
from reports.section import Context, Section
from reports.sections.coupling.paired import in_full, paired_columns, tested_cells, verdict
from reports.sections.coupling.tables import banded

CHANCE_ROW = "The same measure with breathing shifted against the heart; not tested"

_METRONOME = (
    "Breathing was paced or very regular. Shifted breathing then stays like the real one, which raises "
    "the chance level and weakens the test"
)
_PACED = (
    "Paced or very regular breathing raises the chance level. There, a high value need not mean strong "
    "coupling, nor a small excess weak coupling."
)


def chance_piece(context: Context, found: Sequence[Chance], key: str, caption: str) -> Section:
    """Return the table with its sentences, or one sentence on why there is no chance level."""
    known = [each for each in found if each.known]
    if not known:
        reason = next((each.reason for each in found if each.reason), "it is computed from the recordings")
        text = (
            f"There is no chance level: {reason}. Unrelated rhythms also seem to synchronize at times, so a "
            "value above 0 is no proof of coupling."
        )
        return Section([Paragraph(text)] if any(each.cells for each in found) else [])
    bands = [
        (
            with_unit(each.measure),
            each.measure.decimals,
            [
                replace(cell.test, effect=f"Observed vs chance: {context.names.cell_head(cell.cell)}")
                for cell in each.cells
            ],
        )
        for each in known
    ]
    paced = [_PACED] if any(cell.paced and cell.chance.n for each in known for cell in each.cells) else []
    words = " ".join([*(text for each in known for text in _sentences(context, each)), *paced])
    return Section(
        blocks=[_table(context, known, key, caption), *([Paragraph(words)] if words else [])],
        appendix=in_full(context, bands, key, caption),
    )


def with_chance_caution(context: Context, piece: Section, found: Sequence[Chance], key: str) -> Section:
    """Put a warning between a table of observed values and its sentences. `key` is that of `chance_piece`."""
    known = [each for each in found if each.known and len(each.cells) > 1]
    if not known or not piece.blocks:
        return piece
    words = [
        "These tests compare observed values, and so include any difference in the chance level. "
        f"{ref(key)} gives the excess over it.",
        *filter(None, (_reversal(context, each) for each in known)),
    ]
    tables = list(takewhile(lambda block: isinstance(block, Table), piece.blocks))
    return replace(piece, blocks=[*tables, Paragraph(" ".join(words)), *piece.blocks[len(tables) :]])


def _reversal(context: Context, found: Chance) -> str:
    """Say so if the cell with the highest value does not have the greatest excess, and that one is clear."""
    cells = [each for each in found.cells if each.excess.n >= FEWEST_SHOWN]
    if not cells:
        return ""
    top = max(cells, key=lambda each: each.observed.mean or 0.0)
    best = max(cells, key=lambda each: each.excess.mean or 0.0)
    own, greatest = (number(each.excess.mean, found.measure.decimals) for each in (top, best))
    if own == greatest or not best.test.significant(context.notation.alpha):
        return ""
    return (
        f"{found.measure.label} was highest in {context.names.cell(top.cell)}, but its excess there was "
        f"{own}, against {greatest} in {context.names.cell(best.cell)}."
    )


def own_chance(context: Context, participant: str, session: str, key: str) -> str:
    """Return one session's value, chance level and surrogate p as a sentence, or "" with no value."""
    values = context.dataset.values.dropna(subset="value")
    own = values[(values["participant"] == participant) & (values["session"] == session)]
    held = dict(zip(own["measure"], own["value"], strict=True))
    if key not in held:
        return ""
    measure = context.dataset.measures[key]
    text = f"{measure.label} was {glued(f'{number(held[key], measure.decimals)} {measure.unit}'.strip())}"
    if f"{key}_chance" not in held or f"{key}_p" not in held:
        return f"{text}, with no chance level."
    level, p = number(held[f"{key}_chance"], measure.decimals), context.notation.p(held[f"{key}_p"])
    note = without_labels(own.loc[own["measure"] == f"{key}_chance", "note"].iloc[0])
    return f"{text}, against {level} by chance (surrogate {p}{note and '; '}{note})."


def sessions_above(cell: ChanceCell) -> str:
    """Return "3 of 10"."""
    return f"{cell.above} of {cell.ranked}" if cell.ranked >= FEWEST_SHOWN else MISSING


def _table(context: Context, found: Sequence[Chance], key: str, caption: str) -> Table:
    notation, footnotes = context.notation, Footnotes()

    def row(cell: ChanceCell, decimals: int) -> Row:
        marks = footnotes.mark(
            _METRONOME if cell.paced else "",
            WITHHELD if too_few(cell.observed.n) else "",
            cell.why_none and f"No chance level: {cell.why_none}",
        )
        return [
            context.names.cell_head(cell.cell) + marks,
            str(cell.observed.n),
            people_mean_sd(cell.observed, decimals),
            people_mean_sd(cell.chance, decimals),
            people_mean_sd(cell.excess, decimals),
            *tested_cells(context, cell.test, footnotes, cell.chance.n),
            sessions_above(cell),
        ]

    rows = banded((with_unit(e.measure), [row(c, e.measure.decimals) for c in e.cells]) for e in found)
    over = (with_unit(found[0].measure),) if len(found) == 1 else ()
    columns = [
        Column("", align="left"),
        Column(italic("n")),
        Column("Observed", over),
        Column("By chance", over),
        Column("Excess", over),
    ]
    columns += [*paired_columns(context), Column("Sessions above\nchance", align="center")]
    level = notation.level(notation.alpha).replace("<", "≤")
    notes = [
        f"Values are means ± SD. {P} is from the paired {italic('t')}-test of observed against chance.",
        notation.marks,
        f"A session is above chance if its own surrogates give {level}. With no coupling, up to "
        f"{notation.alpha * 100:g}% would be.",
        *footnotes.notes,
    ]
    return Table(key, caption, columns, rows, notes)


def _sentences(context: Context, found: Chance) -> list[str]:
    shown = [cell for cell in found.cells if cell.ranked >= FEWEST_SHOWN]
    above, ranked = sum(cell.above for cell in shown), sum(cell.ranked for cell in shown)
    count = f"significantly above its chance level in {above:,} of {counted(ranked, 'session')}"
    predicate = verdict(
        context,
        {f"in {context.names.cell(each.cell)}": each.test for each in found.cells},
        "was significantly above chance",
        "was significantly below chance",
        "did not differ significantly from chance",
    )
    sentences = [f"{found.measure.label} was {count}."] if ranked else []
    if predicate:
        sentences.append(f"On average, {'it' if ranked else in_sentence(found.measure)} {predicate}.")
    if "below chance" in predicate and found.measure.key == "sync_total":
        sentences.append("That says little, since every session with no epoch falls below its chance level.")
    return sentences
