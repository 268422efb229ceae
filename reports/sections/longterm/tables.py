"""Each person's breathing and heart rate, and the dominant ratios of locking."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

from analysis.findings.longterm import Dominant, PersonRates
from analysis.stats.results import CellKey
from reports.document.blocks import Band, Column, Row, Table
from reports.document.numbers import MISSING, duration, mean_sd, people_mean_sd, too_few, withheld_note
from reports.document.text import glued, italic
from reports.section import Context
from reports.sections.coupling.chance import sessions_above
from reports.sections.coupling.tables import N_TO_M, PARTICIPANT

_Rates = Mapping[str, Mapping[CellKey, PersonRates]]

_HEADS = {"respiration_rate": "Breathing rate (breaths/min)", "heart_rate": "Heart rate (beats/min)"}
_MOST_SIDE_BY_SIDE = 3
"""The source has three cells side by side. With more, the groups go one under another."""
_MOST_RATIOS = 12
_ALL = "All"


def _cell_title(context: Context, cell: CellKey) -> str:
    """Return a cell's name on two lines, for the head of a narrow column."""
    names, layout = context.names, context.dataset.layout
    if len(layout.groups) == 1 or len(layout.sessions) == 1 or not cell[1]:
        return names.cell_head(cell)
    return f"{names.group_head(cell[0])}\n{names.session(cell)}"


def rates_table(context: Context, found: _Rates, key: str) -> Table:
    cells = list(dict.fromkeys(cell for own in found.values() for cell in own))
    people: dict[str, dict[str, None]] = {group: {} for group, _ in cells}
    for cell, rates in (item for own in found.values() for item in own.items()):
        people[cell[0]].update(dict.fromkeys(rates.people))
    beside = len(people) > 1 and len(cells) <= _MOST_SIDE_BY_SIDE
    columns, rows = (_side_by_side if beside else _stacked)(context, found, cells, people)
    notes = [
        "Each value is the session's mean ± the SD of its means over "
        f"{duration(context.dataset.settings.synchrogram.average_s)}; a short session has no SD. "
        f"“{_ALL}” gives the mean ± SD across participants.",
        *withheld_note(each.across_people.n for own in found.values() for each in own.values()),
        *(["A row holds one participant of each group, who are not related."] if beside else []),
    ]
    caption = "Breathing rate and heart rate of each participant."
    return Table(key, caption, columns, rows, notes, stub=len(people) if beside else 1)


def dominant_table(context: Context, found: Mapping[CellKey, Dominant], key: str) -> Table:
    over = ("Total length (s/10 min)",)
    quotient = f"{italic('n')}/{italic('m')}"
    columns = [Column("", align="left"), Column("With an\nepoch", align="center"), Column(quotient)]
    columns += [
        Column(f"Participants' {N_TO_M}", align="left"),
        Column("Observed", over),
        Column("By chance", over),
        Column("Above\nchance", align="center"),
    ]
    rows = [
        [
            context.names.cell_head(cell),
            f"{each.ratio.n} of {each.measured}",
            people_mean_sd(each.ratio, 2),
            MISSING if too_few(each.ratio.n) else _ratios(each),
            people_mean_sd(each.total.observed, 1),
            people_mean_sd(each.total.chance, 1),
            sessions_above(each.total),
        ]
        for cell, each in found.items()
    ]
    level = context.notation.level(context.notation.alpha).replace("<", "≤")
    notes = [
        "Values are means ± SD. A ratio that several participants share has their number in parentheses. "
        f"“Above chance” counts the sessions whose own surrogates give {level}. Where the total length is "
        "near its chance level, the ratio only reflects the two rates.",
        *withheld_note(n for each in found.values() for n in (each.measured, each.ratio.n)),
    ]
    return Table(key, f"Dominant ratio {N_TO_M} of the synchrogram.", columns, rows, notes)


def _ratios(found: Dominant) -> str:
    named = [glued(f"{n}:{m} ({count})") if count > 1 else f"{n}:{m}" for (n, m), count in found.pairs]
    others = sum(count for _, count in found.pairs[_MOST_RATIOS:])
    return ", ".join(named[:_MOST_RATIOS] + ([glued(f"others ({others})")] if others else [])) or MISSING


def _value(rates: PersonRates | None, person: str | None) -> str:
    """Return a person's value, or with None that of everybody."""
    if rates is None:
        return MISSING
    if person is None:
        return people_mean_sd(rates.across_people, 2)
    return mean_sd(rates.people[person], 2) if person in rates.people else MISSING


def _side_by_side(
    context: Context, found: _Rates, cells: Sequence[CellKey], people: Mapping[str, Mapping[str, None]]
) -> tuple[list[Column], list[Row]]:
    columns = [Column(context.names.group_head(group), (PARTICIPANT.head,), "left") for group in people]
    columns += [Column(_cell_title(context, cell), (_HEADS[key],)) for key in found for cell in cells]
    rows: list[Row] = []
    for codes in zip_longest(*people.values(), fillvalue=""):
        of_group = dict(zip(people, codes, strict=True))
        values = (
            _value(own.get(cell), of_group[cell[0]]) if of_group[cell[0]] else ""
            for own in found.values()
            for cell in cells
        )
        rows.append([*codes, *values])
    everybody = [_value(own.get(cell), None) for own in found.values() for cell in cells]
    return columns, [*rows, [*[_ALL] * len(people), *everybody]]


def _stacked(
    context: Context, found: _Rates, cells: Sequence[CellKey], people: Mapping[str, Mapping[str, None]]
) -> tuple[list[Column], list[Row]]:
    held = {session for _, session in cells}
    sessions = [session for session in ("", *context.dataset.layout.sessions) if session in held]
    columns = [
        PARTICIPANT,
        *(Column(each or "No session", (_HEADS[key],)) for key in found for each in sessions),
    ]
    rows: list[Row] = []
    for group, codes in people.items():
        rows += [Band(context.names.group_head(group))] if len(people) > 1 else []
        rows += [
            [
                person or _ALL,
                *(
                    _value(own.get((group, session)), person) if (group, session) in cells else ""
                    for own in found.values()
                    for session in sessions
                ),
            ]
            for person in (*codes, None)
        ]
    return columns, rows
