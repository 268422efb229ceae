"""How firm the claims are: their outcome under other choices, and what changed after the plan was frozen."""

from analysis.claims.record import Freeze, Record, Robustness
from analysis.claims.results import Claims
from analysis.wording import some
from reports.claims import wording
from reports.claims.figures import variants_figure
from reports.claims.table import freeze_sentence
from reports.document.blocks import Block, Column, Paragraph, Table
from reports.document.text import bold, counted, listed, ref
from reports.section import Context, Section, combine

_NAMED = 5
_MOST_EXPLORATORY = 8


def firmness_part(context: Context, claims: Claims, record: Record) -> Section:
    """Return a sentence for each claim that was repeated, a figure for each primary one, and the changes."""
    primary = [each for each in record.robustness if each.claim.role == "primary"]
    others = sorted(
        (e for e in record.robustness if e not in primary), key=lambda each: each.planned.p or 0.0
    )
    shown = [*primary, *(others if context.full else others[:_MOST_EXPLORATORY])]
    drawn = [
        each for each in primary or shown[: 0 if claims.primary else 1] if not wording.is_withheld(each.claim)
    ]
    keys = {id(each): f"variants-{number}-{each.claim.measure.key}" for number, each in enumerate(drawn, 1)}
    blocks: list[Block] = [Paragraph(_opening(len(shown) < len(record.robustness)))] if shown else []
    for each in shown:
        cited = f" ({ref(keys[id(each)])})" if id(each) in keys else ""
        blocks.append(Paragraph(f"{heading(context, each)}{cited}. {told(each)}", "bullet"))
    blocks += [variants_figure(context, each, keys[id(each)]) for each in drawn]
    if record.out_of_date:
        names = listed(context.dataset.measures[key].label for key in record.out_of_date)
        blocks.append(Paragraph(f"The variants of {names} are out of date or unfinished, and are not shown."))
    return combine(*blocks, _changes(record.freeze))


def heading(context: Context, found: Robustness) -> str:
    claim = found.claim
    role = "" if claim.role == "primary" else f", exploratory ({wording.comparison(context, claim)})"
    return f"{bold(wording.title(claim))}{role}, {claim.verdict}"


def held_sentence(found: Robustness) -> str:
    """Return "The result held in 27 of 29 variants."."""
    held, count = sum(each.agrees for each in found.variants), len(found.variants)
    verb = "stayed unclear" if found.claim.conclusion == "open" else "held"
    return f"The result {verb} in {'all' if held == count else f'{held:,} of'} {counted(count, 'variant')}."


def told(found: Robustness) -> str:
    """Return in how many variants the conclusion held, and which choices broke it."""
    choices, people = (sum(each.agrees for each in own) for own in (found.choices, found.people))
    parts = [f"{choices} of {counted(len(found.choices), 'other choice')}"] if found.choices else []
    parts.append(f"{people:,} of {len(found.people):,} with one person left out")
    sentences = [f"{held_sentence(found).removesuffix('.')}: {listed(parts)}."]
    for ran, opening in ((True, "The conclusion changed"), (False, "It could not be tested")):
        broken = [each for each in found.variants if not each.agrees and (each.p is not None) == ran]
        with_choice = [each.words for each in broken if not each.person]
        without = [each.person for each in sorted(broken, key=lambda each: -(each.p or 0)) if each.person]
        causes = [f"with {listed(with_choice, 'or')}"] if with_choice else []
        who = "any one of " * (len(without) > 1) + some(without, _NAMED)
        causes += [f"without {who}"] if without else []
        sentences += [f"{opening} {', and '.join(causes)}."] if causes else []
    return " ".join(sentences)


def _opening(is_cut: bool) -> str:
    return (
        "Each claim was tested again with one choice of the analysis changed, or one person left out. A "
        "result held if it reached the same conclusion, in the same direction and at the same adjusted "
        "level. The variants share their data, so they add no evidence; they show what a result depends on."
        + (" Only the clearest exploratory claims are listed." if is_cut else "")
    )


def _changes(freeze: Freeze | None) -> Section | None:
    if freeze is None or not freeze.changes:
        return None
    rows = [
        [change.on.isoformat(), change.what + (" (by hand)" if change.by_hand else "")]
        for change in freeze.changes
    ]
    by_hand = "A change by hand was made in study.toml, and has the date on which that file was last saved."
    table = Table(
        "changes",
        "Changes to the settings, the design and who is analysed, since the plan was frozen.",
        [Column("Date", align="left"), Column("Change", align="left")],
        rows,
        [by_hand] if any(change.by_hand for change in freeze.changes) else [],
    )
    return combine(Paragraph(f"{freeze_sentence(freeze)} {ref('changes')} lists them."), table)
