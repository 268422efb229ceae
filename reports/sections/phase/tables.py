"""γ by breathing rate: each person's thirds and bands, and each group's bands."""

from collections.abc import Callable, Sequence

from analysis.coupling.gamma_by_rate import GammaClass
from analysis.coupling.pooling import CLASS_NAMES
from analysis.findings.phase.rates import GAMMAS, Both, PersonRates
from analysis.findings.phase.section import GroupRates
from analysis.measures import MEASURES
from analysis.stats.results import Summary
from reports.document.blocks import Band, Column, Row, Table
from reports.document.numbers import MISSING, mean_sd, number, withheld_note
from reports.document.text import glued
from reports.section import Context
from reports.sections.coupling.tables import person_rows, span

_RATE = "Breathing rate (breaths/min)"
_NO_WINDOW = f"{MISSING} = too few windows."


def thirds_table(context: Context, found: Sequence[PersonRates], key: str) -> Table:
    """Return the range of each person's slow, medium and fast third, with γ in each."""
    columns = [Column(name.capitalize(), (_RATE,), "center") for name in CLASS_NAMES]
    columns += [Column(name.capitalize(), (MEASURES[each].label,)) for each in GAMMAS for name in CLASS_NAMES]

    def cells(own: Both) -> list[str]:
        return [
            *(span(third.low, third.high, 1) for third in own["gamma"].thirds),
            *(mean_sd(Summary(t.count, t.mean, t.sd, None), 2) for each in GAMMAS for t in own[each].thirds),
        ]

    caption = "The slow, medium and fast third of the breathing rate per participant, with γ in each."
    note = (
        "The thirds hold equal numbers of windows, give or take one. Values of γ are means ± SD over the "
        "windows."
    )
    stub, rows = _rows(context, found, cells)
    return Table(key, caption, [stub, *columns], rows, [note])


def counts_table(context: Context, found: Sequence[PersonRates], key: str) -> Table:
    bands = _bands(found)
    columns = [*(Column(band.label, (_RATE,)) for band in bands), Column("At any rate")]

    def cells(own: Both) -> list[str]:
        return [*(str(band.count) for band in own["gamma"].bands), str(own["gamma"].count)]

    caption = "Number of windows per participant in each band of breathing rate."
    stub, rows = _rows(context, found, cells)
    return Table(key, caption, [stub, *columns], rows, [_edge_note(bands)])


def bands_table(context: Context, found: Sequence[PersonRates], key: str) -> Table:
    bands = _bands(found)
    columns: list[Column] = []
    for each in GAMMAS:
        columns += _mean_sd_columns(f"{MEASURES[each].label}, by breathing rate (breaths/min)", bands)

    def cells(own: Both) -> list[str]:
        return [cell for each in GAMMAS for cell in _mean_sd_cells(own[each].bands)]

    caption = "γ per participant in each band of breathing rate."
    notes = ["Means and SDs are over the windows.", _edge_note(bands), _NO_WINDOW]
    stub, rows = _rows(context, found, cells)
    return Table(key, caption, [stub, *columns], rows, notes)


def groups_table(context: Context, groups: Sequence[GroupRates], key: str, tested_in: str) -> Table:
    """Return γ of each group's pooled windows. `tested_in` refers to the table with one mean per person."""
    bands = groups[0].bands["gamma"]
    heads = [context.names.group_head(each.pool.group) for each in groups]
    rows: list[Row] = []
    for each in GAMMAS:
        rows.append(Band(MEASURES[each].label))
        rows += [[head, *_mean_sd_cells(g.bands[each])] for head, g in zip(heads, groups, strict=True)]
    described = [each for each in groups if each.pool.is_described]
    counts = "; ".join(f"{context.names.group_head(each.pool.group)} {_counts(each)}" for each in described)
    notes = [
        f"Windows (and participants) in each band: {counts}. They are pooled over participants and sessions, "
        f"and are not independent; {tested_in} has one mean per participant."
        if described
        else "",
        _edge_note([band for band in bands if band.low is not None and band.high is not None]),
        _NO_WINDOW if any(band.sd is None for each in described for band in each.bands["gamma"]) else "",
        *withheld_note(len(each.pool.people) for each in groups),
    ]
    columns = [Column("", align="left"), *_mean_sd_columns(_RATE, bands)]
    return Table(
        key, "γ of each group in each band of breathing rate.", columns, rows, list(filter(None, notes))
    )


def _counts(found: GroupRates) -> str:
    counts = zip(found.bands["gamma"], found.people, strict=True)
    return ", ".join(glued(f"{band.count} ({people})") for band, people in counts)


def _bands(found: Sequence[PersonRates]) -> tuple[GammaClass, ...]:
    return next(iter(found[0].people.values()))["gamma"].bands


def _edge_note(bands: Sequence[GammaClass]) -> str:
    if not bands:
        return ""
    return f"{bands[0].label} means {glued(f'{bands[0].low:g} ≤ rate < {bands[0].high:g}')}."


def _rows(
    context: Context, found: Sequence[PersonRates], cells: Callable[[Both], list[str]]
) -> tuple[Column, list[Row]]:
    pools = [(each.pool, {person: cells(own) for person, own in each.people.items()}) for each in found]
    return person_rows(context, pools)


def _mean_sd_columns(over: str, bands: Sequence[GammaClass]) -> list[Column]:
    return [Column(head, (over, band.label)) for band in bands for head in ("Mean", "SD")]


def _mean_sd_cells(bands: Sequence[GammaClass]) -> list[str]:
    return [number(value, 2) for band in bands for value in (band.mean, band.sd)]
