"""Names, notes and listings that the tables of the four coupling sections share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from analysis.findings.coupling.pools import Pool
from analysis.stats.results import CellKey
from reports.document.blocks import Band, Column, Row, Table
from reports.document.numbers import MISSING, number
from reports.document.text import glued, italic, sub
from reports.section import Context, Section

PARTICIPANT = Column("Participant", align="left")
GAMMA_MAX = f"γ{sub('max')}"
N_TO_M = f"{italic('n')}:{italic('m')}"
NOT_INDEPENDENT = "Windows of one person are not independent, so this overstates the evidence"
NOT_LESS_CHANCE = (
    "Chance alone gives a higher γ where breathing is paced or regular, so a difference here need not be one "
    "of coupling."
)

_MOST_ROWS_IN_BODY = 48
"""A listing of people that would fill more than a page goes to the appendix."""


def pool_head(context: Context, pool: Pool | CellKey) -> str:
    """Return "Control, Week 0", or for several sessions "Control, all sessions"."""
    group, session = pool.cell if isinstance(pool, Pool) else pool
    if session:
        return context.names.cell_head((group, session))
    layout = context.dataset.layout
    return f"{context.names.group_head(group)}, all sessions" if len(layout.groups) > 1 else "All sessions"


def pool_phrase(context: Context, pool: Pool) -> str:
    """Return "the control group in Week 0", or for several sessions "the control group"."""
    return context.names.cell(pool.cell) if pool.session else group_phrase(context, pool.group)


def group_phrase(context: Context, group: str) -> str:
    return context.names.group(group) if len(context.dataset.layout.groups) > 1 else "the sample"


def listing(table: Table) -> Section:
    """Place a table that has a row per person: in the body if it is short, and otherwise in the appendix."""
    if len(table.rows) <= _MOST_ROWS_IN_BODY:
        return Section([table])
    return Section(appendix=[replace(table, small=True)])


def banded(blocks: Iterable[tuple[str, Sequence[Row]]]) -> list[Row]:
    """Return the rows under their subheadings. A lone block needs none."""
    every = list(blocks)
    return [row for title, rows in every for row in ([Band(title), *rows] if len(every) > 1 else rows)]


def person_rows(
    context: Context, pools: Sequence[tuple[Pool, Mapping[str, Sequence[str]]]]
) -> tuple[Column, list[Row]]:
    """Return the first column and the rows, from each pool's cells by participant.

    If all are one person's, as in a participant's own report, the pools name the rows.
    """
    if len({person for _, people in pools for person in people}) == 1:
        own = [(pool, cells) for pool, people in pools for cells in people.values()]
        rows: list[Row] = [
            [context.names.session(pool.cell) or "All sessions", *cells] for pool, cells in own
        ]
        return Column("Session", align="left"), rows
    return PARTICIPANT, banded(
        (pool_head(context, pool), [[person, *cells] for person, cells in people.items()])
        for pool, people in pools
    )


def span(low: float | None, high: float | None, decimals: int) -> str:
    """Return "8.5–10.8"."""
    return MISSING if low is None else glued(f"{number(low, decimals)}–{number(high, decimals)}")
