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

_Verdict = tuple[str, str]
"""The words before the effects, and after them."""
_FAILS, _HOLDS = ("do not support", ""), ("do support", "")
_SUBJECT = "The Summary's adjusted tests"
_DETAILS = re.compile(r"\d+ (?=flagged)|(:| \().*")
"""What a doubt says of its own measure. Without that, the measures can share a sentence."""


def verdict_sentences(context: Context, found: Sequence[tuple[Compared, bool]]) -> Iterator[str]:
    """Take each measure with whether its sentences tell of any significant effect."""
    named: dict[_Verdict, dict[tuple[str, ...], list[str]]] = {}
    for each, is_told in found:
        own: dict[_Verdict, tuple[str, ...]] = {}
        for verdict, effect in _differences(context, each, is_told):
            own[verdict] = (*own.get(verdict, ()), effect)
        for verdict, effects in own.items():
            named.setdefault(verdict, {}).setdefault(effects, []).append(in_sentence(each.measure))
    for index, ((verb, reason), alike) in enumerate(named.items()):
        last = "or" if (verb, reason) == _FAILS else "and"
        which = f", {last} ".join(
            f"{f'the {listed(effects, last)}' if any(effects) else 'any'} effect{'s' * (len(effects) > 1)} "
            f"on {listed(labels, last)}"
            for effects, labels in alike.items()
        )
        if sum(len(effects) * len(labels) for effects, labels in alike.items()) > 1:
            reason = reason.replace(": it ", ": each ")
        yield f"{'They' if index else _SUBJECT} {verb} {which}{reason}."


def _differences(context: Context, each: Compared, is_told: bool) -> Iterator[tuple[_Verdict, str]]:
    """Yield each verdict that differs from the table's, with its effect, or "" for all of them."""
    claims = [
        (claim, _counterpart(each, claim))
        for claim in context.claims
        if claim.measure.key == each.measure.key
        and claim.test.ran
        and claim.question
        and set(claim.question.sessions) <= set(each.comparison.sessions)
    ]
    if is_told and claims and all(claim.conclusion != "differs" for claim, _ in claims):
        yield _FAILS, ""
        return
    for claim, test in claims:
        if not (test and test.ran and claim.question):
            continue
        factors, at = effect_words(context, ":".join(claim.question.factors)), claim.question.at
        effect = f"{factors} (in {at})" if at else factors
        if claim.verdict == "doubtful":
            yield ("call", f" doubtful: {_DETAILS.sub('', claim.doubts[0])}"), effect
        elif test.significant(context.notation.alpha) != (claim.conclusion == "differs"):
            yield _HOLDS if claim.conclusion == "differs" else _FAILS, effect


def _counterpart(each: Compared, claim: Claim) -> StatTest | None:
    """Return the table's test of the claim's question. One adjusted for a baseline has its own table."""
    question = claim.question
    if question is None or question.baseline:
        return None
    if len(question.cells) == 2:
        return each.comparison.pair(*question.cells)
    return each.comparison.find("anova", ":".join(question.factors), question.at)
