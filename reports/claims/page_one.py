"""Page one: the study's question, its answer, and the few exploratory findings that survive."""

from collections.abc import Iterator, Sequence

from analysis.claims.record import Record
from analysis.claims.results import Claim, Claims
from analysis.findings.participants import find_participants
from reports.claims import wording
from reports.claims.figures import means_figure
from reports.claims.firmness import held_sentence
from reports.claims.glossary import glosses
from reports.claims.methods import claims_methods
from reports.claims.table import (
    claims_table,
    doubts_in_short,
    exploratory_sentence,
    freeze_sentence,
    leading,
    questions,
    unplanned_answer,
)
from reports.document.blocks import Paragraph
from reports.document.numbers import P
from reports.document.text import bold, italic, listed, ref, sentence
from reports.parts.participants import count_sentence
from reports.section import Context, Section, combine

_ROWS = 6
"""Exploratory findings fill the table up to this many rows."""
_FEWEST_EXPLORATORY, _TOLD_WITHOUT_A_PLAN, _FEW_MEASURES = 2, 3, 5
_VARIANTS = f"A {italic('variant')} repeats the test with one setting changed, or one person left out."
_VERDICTS = {
    "supported": "significant after adjustment, and not owed to an outlier, flags or the choice of test",
    "doubtful": "significant after adjustment, but not to be relied on",
    "equivalent": "within the plan's margin by two one-sided tests; the two-sided interval may reach beyond",
    "not supported": "no clear difference, which does not show that there is none",
}


def answer_part(context: Context, claims: Claims, record: Record) -> Section:
    """Return page one, with the paragraphs for Methods and, for the appendix, the table of every claim."""
    people = [count_sentence(context, find_participants(context.dataset))]
    people += ["All of its data are simulated."] if context.dataset.simulated else []
    tested = [claim for claim in claims.every if claim.test.ran]
    if not tested:
        return Section(
            [Paragraph(" ".join([*questions(context, claims), *people, _why_none(context, claims)]))]
        )

    shown = shown_claims(claims)
    found = [claim for claim in shown if claim.role == "exploratory" and claim.verdict == "supported"]
    told = claims.primary or found[:_TOLD_WITHOUT_A_PLAN]
    if claims.primary:
        plan = freeze_sentence(record.freeze) + (f" {ref('changes')} lists them." * _has_changes(record))
    else:
        plan = "No primary outcome was declared, so every finding is exploratory and needs a new study."
    answer = [] if claims.primary else [unplanned_answer(claims)]
    exploratory = " ".join([exploratory_sentence(claims, found), *_doubtful(context, claims)])
    varied = any(_is_same(each.claim, claim) for each in record.robustness for claim in told)
    notes = [*_table_notes(shown), *[_VARIANTS] * varied, *glosses(claim.measure for claim in shown)]
    return combine(
        Paragraph(" ".join([*map(bold, questions(context, claims)), *answer, *people, plan])),
        claims_table(context, shown, "claims", "What the study found.", notes) if shown else None,
        *(Paragraph(_result(context, claim, record), "bullet") for claim in told),
        Paragraph(" ".join([exploratory, *_cautions(context, shown, told)])) if exploratory else None,
        means_figure(context, told or shown),
        Section(
            methods=claims_methods(context, claims),
            appendix=[
                claims_table(
                    context, tested, "every-claim", "Every claim.", [*_table_notes(tested)], doubts_in_short
                )
            ],
        ),
    )


def shown_claims(claims: Claims) -> list[Claim]:
    """Return the rows of page one's table. A study of few measures and no plan answers for each of them."""
    own = [claim for claim in claims.exploratory if claim.is_own and claim.test.ran]
    first = claims.primary or (own if len(own) <= _FEW_MEASURES else ())
    found = leading(claims, max(_ROWS - len(first), _FEWEST_EXPLORATORY))
    return [*first, *(claim for claim in found if not any(claim is each for each in first))]


def named_claims(claims: Claims) -> list[Claim]:
    """Return every claim that page one gives a row or a sentence."""
    return [*shown_claims(claims), *_named_doubtful(claims)]


def _named_doubtful(claims: Claims) -> list[Claim]:
    """Without a plan, a reader will look for these in the tables, so page one says why they fail."""
    return leading(claims, 0 if claims.primary else _TOLD_WITHOUT_A_PLAN, "doubtful")


def _cautions(context: Context, shown: Sequence[Claim], told: Sequence[Claim]) -> Iterator[str]:
    """Yield what a reader must know of the rows that have no paragraph of their own."""
    untold = [claim for claim in shown if not any(claim is each for each in told)]
    for remark in untold[0].remarks if untold else ():
        if all(remark in claim.remarks for claim in untold) and not any(
            remark in each.remarks for each in told
        ):
            yield sentence(wording.typeset(context, remark))
    affected: dict[str, dict[str, None]] = {}
    for claim in untold:
        for clause in claim.confounds:
            affected.setdefault(clause, {})[wording.subject(claim)] = None
    for clause, names in affected.items():
        them = "them" if len(names) > 1 else "it"
        yield f"For {listed(names)}, {wording.typeset(context, clause).replace('this measure', them)}."


def _has_changes(record: Record) -> bool:
    return bool(record.freeze and record.freeze.changes)


def _result(context: Context, claim: Claim, record: Record) -> str:
    verdict = claim.verdict if claim.role == "primary" else f"exploratory, {claim.verdict}"
    sentences = [
        bold(f"{wording.title(claim)}: {verdict}."),
        wording.answer(context, claim),
        wording.means(context, claim),
        *wording.cautions(context, claim),
        *(held_sentence(each) for each in record.robustness if _is_same(each.claim, claim)),
    ]
    return " ".join(filter(None, sentences))


def _doubtful(context: Context, claims: Claims) -> Iterator[str]:
    for claim in _named_doubtful(claims):
        reason = wording.typeset(context, doubts_in_short(claim)[0])
        yield f"{wording.title(claim)} ({wording.comparison(context, claim)}) is doubtful: {reason}."


def _is_same(one: Claim, other: Claim) -> bool:
    return (one.measure, one.question) == (other.measure, other.question)


def _table_notes(shown: Sequence[Claim]) -> Iterator[str]:
    verdicts = {claim.verdict for claim in shown}
    yield from (
        f"{italic(name.capitalize())}: {text}." for name, text in _VERDICTS.items() if name in verdicts
    )
    roles = {claim.role for claim in shown}
    adjustments = {
        "primary": "by Holm's method across the primary outcomes",
        "exploratory": "for the false-discovery rate across all exploratory tests",
    }
    used = (text for role, text in adjustments.items() if role in roles)
    yield f"Adj. {P} is adjusted {', and '.join(used)}."
    if any(claim.is_excess for claim in shown):
        yield f"Unrelated rhythms also seem to lock; {italic('above chance')} is the excess over that."


def _why_none(context: Context, claims: Claims) -> str:
    dataset = context.dataset
    if dataset.values["value"].notna().any():
        reasons = [claim.test.note for claim in claims.every]
        reason = max(
            reasons, key=reasons.count, default="there is one group and one session, so nothing to compare"
        )
        return f"The study makes no claim: {wording.typeset(context, reason)}."
    if dataset.recorded:
        return f"There are no results to print. {ref('recordings')} shows how each recording fared."
    return "There are no results yet. Add recordings, questionnaires or measures to the study."
