"""The claims on one screen, as `study stats` and the TUI open, and what `study robustness` prints."""

import io
from collections.abc import Collection, Sequence
from operator import attrgetter

from rich.console import Console, RenderableType

from analysis.claims.record import Record, gives_scores_away
from analysis.claims.results import Claim, Claims
from reports.claims import wording
from reports.claims.table import (
    claims_table,
    doubts_in_short,
    exploratory_sentence,
    leading,
    questions,
    unplanned_answer,
)
from reports.document.blocks import Block, Column, Paragraph, Table
from reports.document.numbers import MISSING, WITHHELD, P, number
from reports.document.text import capital, glued
from reports.section import Context
from reports.writers.terminal.render import renderables

_COLUMNS, _LINES = 76, 21
"""What is left of a screen of 80 × 24 inside the TUI."""
_MOST_EXPLORATORY = 6
_CAUTIONS = attrgetter("cautions")


def claims_renderables(context: Context, claims: Claims, keys: Collection[str] = ()) -> list[RenderableType]:
    """Return the primary claims and as many exploratory ones as fit, or all the claims on these measures."""
    if keys:
        shown = [claim for claim in claims.every if claim.measure.key in keys]
        table = claims_table(context, shown, "claims", "Claims", _answers(context, shown), _CAUTIONS)
        return renderables([table] if shown else [])
    if not claims.every:
        return []
    for in_full, most in ((True, 3), *((False, most) for most in range(3, -1, -1))):
        found = leading(claims, most if claims.primary else most + _MOST_EXPLORATORY - 3)
        parts = renderables(_opening(context, claims, found, in_full=in_full))
        if _height(parts) <= _LINES:
            break
    return parts


def robustness_renderables(context: Context, record: Record) -> list[RenderableType]:
    """Return each claim's estimates under the other choices, and what broke it."""
    from reports.claims.firmness import heading, told  # It needs Matplotlib, and the claims alone do not.

    blocks: list[Block] = []
    for found in record.robustness:
        claim, rows = found.claim, []
        for own in (found.planned, *found.choices, *(each for each in found.people if not each.agrees)):
            each = wording.printed_repeat(claim, own)
            scale = "" if each.transform == claim.transform else f", in {each.transform or 'its own unit'}"
            places = wording.decimals(claim) if each.transform == claim.transform else 2
            estimate, low, high = (number(x, places) for x in (each.estimate, each.low, each.high))
            cell = MISSING if each.estimate is None else f"{estimate} [{low}, {high}]"
            rows.append(
                [
                    capital(each.words) + scale,
                    glued(cell),
                    context.notation.exact_p(each.p),
                    "yes" if each.agrees else "NO",
                ]
            )
        unit = f", {wording.unit(claim)}" if wording.unit(claim) else ""
        interval = f"Estimate{unit} [{context.notation.interval_name}]"
        columns = [
            Column("Variant", align="left"),
            Column(interval),
            Column(P),
            Column("Agrees", align="left"),
        ]
        compared = f": {wording.comparison(context, claim)}" if claim.role == "primary" else ""
        notes = [told(found)]
        if wording.is_withheld(claim):
            notes.append(f"{WITHHELD}.")
        elif gives_scores_away(claim) and not all(each.agrees for each in found.people):
            notes.append(wording.SCORES_WITHHELD)
        if any(wording.OTHER_DIFFERENCE in row[0] for row in rows):
            notes.append(wording.OTHER_DIFFERENCE_NOTE)
        blocks.append(Table("variants", heading(context, found) + compared, columns, rows, notes))
    return renderables(blocks)


def _opening(context: Context, claims: Claims, found: Sequence[Claim], *, in_full: bool) -> list[Block]:
    answer = [] if claims.primary else [unplanned_answer(claims)]
    asked = " ".join([*questions(context, claims), *answer]) or "Claims"
    no_plan = [] if claims.primary else ["No primary outcome is declared (plan.primary)."]
    notes = [
        *_answers(context, claims.primary),
        *no_plan,
        exploratory_sentence(claims, found),
        "Conclude from these results; the tests below are unadjusted.",
    ]
    notes = list(filter(None, notes))
    if shown := [*claims.primary, *found]:
        return [
            claims_table(context, shown, "claims", asked, notes, _CAUTIONS if in_full else doubts_in_short)
        ]
    return [Paragraph(" ".join([asked, *notes]))]


def _answers(context: Context, claims: Sequence[Claim]) -> list[str]:
    """Return what a row cannot show: why there is no test, or the margin of equivalence."""
    told = (claim for claim in claims if not claim.test.ran or claim.verdict == "equivalent")
    return list(dict.fromkeys(f"{each.measure.label}: {wording.answer(context, each)}" for each in told))


def _height(parts: Sequence[RenderableType]) -> int:
    console = Console(file=io.StringIO(), width=_COLUMNS)
    return sum(len(console.render_lines(part, pad=False)) for part in parts)
