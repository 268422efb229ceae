"""Where the study's claims part from a table's tests, so that no sentence outruns the Summary."""

import re
from collections.abc import Iterator, Sequence

from analysis.claims.results import Claim
from analysis.findings.compared import Compared
from analysis.stats.results import StatTest
from reports.comparison.terms import effect_words
from reports.document.names import in_sentence
from reports.document.text import listed
from reports.section import Context

_FAILS = "do not support the {effects} on {names}"
_HOLDS = "do support the {effects} on {names}"


def verdict_sentences(context: Context, found: Sequence[tuple[Compared, bool]]) -> Iterator[str]:
    """Take each measure with whether its sentences tell of any significant effect."""
    named: dict[str, list[str]] = {}
    for each, is_told in found:
        for verdict, effects in _differences(context, each, is_told).items():
            label = in_sentence(each.measure)
            named.setdefault(verdict, []).append(f"{label} ({'; '.join(effects)})" if effects else label)
    for index, (verdict, names) in enumerate(named.items()):
        words = verdict.format(
            effects="effects" if len(names) > 1 or ";" in names[0] else "effect",
            names=listed(names, "or" if verdict == _FAILS else "and"),
        )
        yield (
            f"They {words}." if index else f"The Summary's own tests, which allow for their number, {words}."
        )


def _differences(context: Context, each: Compared, is_told: bool) -> dict[str, list[str]]:
    """Return each verdict that differs from the table's, with its effects. No effects means all of them."""
    claims = [
        (claim, _counterpart(each, claim))
        for claim in context.claims
        if claim.measure.key == each.measure.key
        and claim.test.ran
        and claim.question
        and set(claim.question.sessions) <= set(each.comparison.sessions)
    ]
    if is_told and claims and all(claim.conclusion != "differs" for claim, _ in claims):
        return {_FAILS: []}
    found: dict[str, list[str]] = {}
    for claim, test in claims:
        if not (test and test.ran and claim.question):
            continue
        if test.significant(context.notation.alpha):
            verdict = _FAILS * (claim.conclusion != "differs") or _doubtful(claim)
        else:
            verdict = _HOLDS * (claim.verdict == "supported") or _doubtful(claim)
        if verdict:
            effect, at = effect_words(context, ":".join(claim.question.factors)), claim.question.at
            found.setdefault(verdict, []).append(f"{effect} in {at}" if at else effect)
    return found


def _doubtful(claim: Claim) -> str:
    if claim.verdict != "doubtful":
        return ""
    reason = re.split(r":| \(", claim.doubts[0])[0].replace("{", "{{").replace("}", "}}")
    return f"call the {{effects}} on {{names}} doubtful: {reason}"


def _counterpart(each: Compared, claim: Claim) -> StatTest | None:
    """Return the table's test of the claim's question. One adjusted for a baseline has its own table."""
    question = claim.question
    if question is None or question.baseline:
        return None
    if len(question.cells) == 2:
        return each.comparison.pair(*question.cells)
    return each.comparison.find("anova", ":".join(question.factors), question.at)
