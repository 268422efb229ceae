"""γ in steady breathing: the source's table, and the paired test against the whole session."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from analysis.findings.compared import FEWEST_SHOWN
from analysis.findings.longterm import Condition, SessionPhases, Steady, SteadyCell
from analysis.stats.results import CellKey
from reports.document.blocks import Band, Column, Paragraph, Row, Table
from reports.document.footnotes import Footnotes
from reports.document.numbers import MISSING, WITHHELD, P, duration, number, people_mean_sd, quantity, too_few
from reports.document.text import glued, italic, ref
from reports.section import Context, Section
from reports.sections.coupling.paired import in_full, paired_columns, tested_cells, verdict
from reports.sections.coupling.tables import NOT_LESS_CHANCE

_Cells = Mapping[CellKey, SteadyCell]
_OfLength = Mapping[CellKey, Steady]

_MOST_CELLS_ACROSS = 3
_RATE = "Breathing rate\n(breaths/min)"


def steady_piece(context: Context, found: _Cells, key: str) -> Section:
    """Return both tables, their sentences and the paired tests in full."""
    lengths = [
        dict(zip(found, own, strict=True)) for own in zip(*(c.steady for c in found.values()), strict=True)
    ]
    reached = [own for own in lengths if any(each.gamma.n for each in own.values())]
    caption = "Steady breathing against the whole session, in the participants who had a steady stretch."
    bands = [
        (
            _name(own),
            2,
            [
                replace(each.test, effect=f"Steady vs whole: {context.names.cell_head(cell)}")
                for cell, each in own.items()
            ],
        )
        for own in reached
    ]
    words = " ".join(filter(None, (_words(context, own) for own in lengths)))
    words += f" {NOT_LESS_CHANCE}" if words else ""
    return Section(
        blocks=[
            _means_table(context, found, lengths, key),
            _paired_table(context, reached, f"{key}-paired", caption),
            *([Paragraph(words)] if words else []),
        ],
        appendix=in_full(context, bands, f"{key}-paired", caption),
    )


def stretches_table(context: Context, sessions: Sequence[SessionPhases]) -> Table | None:
    """Return one person's stretches of steady breathing, if they have any."""
    rows: list[Row] = []
    for session in sessions:
        name, own = context.names.session(session.excerpt.cell), session.stretches
        rows += [
            [name, number(start_s, 0), number(end_s, 0), number(rate, 1)]
            for start_s, end_s, rate in zip(own.start_s, own.end_s, own.value, strict=True)
        ]
    columns = [Column("Session", align="left"), Column("From (s)"), Column("To (s)"), Column(_RATE)]
    caption = "Each stretch of steady breathing, from the start of its session."
    return Table("steady-own", caption, columns, rows) if rows else None


def _least(own: _OfLength) -> str:
    return duration(next(iter(own.values())).least_s)


def _name(own: _OfLength) -> str:
    return f"Steady for {glued('≥ ')}{_least(own)}"


def _pair(condition: Condition) -> list[str]:
    return [people_mean_sd(condition.gamma, 2), people_mean_sd(condition.breathing_rate, 2)]


def _means_table(context: Context, found: _Cells, lengths: Sequence[_OfLength], key: str) -> Table:
    conditions = ["Whole session", *map(_name, lengths)]
    has_chance = any(each.chance.n for each in found.values())
    of_cell = {
        context.names.cell_head(cell): [
            _pair(each.whole),
            *map(_pair, each.steady),
            [people_mean_sd(each.chance, 2), ""],
        ]
        for cell, each in found.items()
    }
    labels = [*conditions, "Whole session, by chance"] if has_chance else conditions
    columns, rows = [Column("", align="left")], list[Row]()
    if len(found) <= _MOST_CELLS_ACROSS:
        columns += [Column(head, (cell,)) for cell in of_cell for head in ("γ", _RATE)]
        rows += [[label, *(v for own in of_cell.values() for v in own[i])] for i, label in enumerate(labels)]
    else:
        columns += [Column(head, (label,)) for label in conditions for head in ("γ", _RATE)]
        columns += [Column("γ by\nchance")] if has_chance else []
        rows += [[cell, *(v for pair in own for v in pair)][: len(columns)] for cell, own in of_cell.items()]
    counts = [each.gamma.n for own in found.values() for each in (own.whole, *own.steady)]
    tolerance = quantity(context.dataset.settings.phase.steady_tolerance, "breath/min")
    notes = [
        f"Values are means ± SD across participants. Steady breathing stays within ±{tolerance}. Its values "
        f"hold only those who had such a stretch, whom {ref(f'{key}-paired')} counts.",
        *([f"{MISSING} = nobody. {WITHHELD} likewise."] if min(counts) < FEWEST_SHOWN else []),
    ]
    return Table(
        key, "γ and breathing rate over whole sessions and in steady breathing.", columns, rows, notes
    )


def _paired_table(context: Context, lengths: Sequence[_OfLength], key: str, caption: str) -> Table:
    footnotes = Footnotes()
    share = "Share of the\nsession (%)" + footnotes.mark("Of everybody, with 0 for those who had no stretch")
    columns = [Column("", align="left"), Column(share), Column(italic("n"))]
    columns += [Column("Whole session", ("γ",)), Column("Steady", ("γ",)), *paired_columns(context)]

    def row(cell: CellKey, each: Steady) -> Row:
        return [
            context.names.cell_head(cell),
            # With zeros for everybody else, the mean share would give away those of the few.
            MISSING if too_few(each.gamma.n) else people_mean_sd(each.share, 1),
            str(each.gamma.n),
            people_mean_sd(each.whole, 2),
            people_mean_sd(each.gamma, 2),
            *tested_cells(context, each.test, footnotes, each.gamma.n),
        ]

    rows: list[Row] = []
    for own in lengths:
        rows.append(Band(_name(own)))
        rows += [row(cell, each) for cell, each in own.items() if each.share.n or each.gamma.n]
    notes = [
        f"Values are means ± SD. {P} is from the paired {italic('t')}-test of steady minus whole.",
        context.notation.marks,
        *footnotes.notes,
    ]
    return Table(key, caption, columns, rows, notes)


def _words(context: Context, own: _OfLength) -> str:
    predicate = verdict(
        context,
        {f"in {context.names.cell(cell)}": each.test for cell, each in own.items()},
        "was significantly higher than over the whole session",
        "was significantly lower than over the whole session",
        "did not differ significantly from that of the whole session",
    )
    return predicate and f"In steady breathing of at least {_least(own)}, γ {predicate}."
