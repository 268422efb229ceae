"""The sentences under a group × session table."""

from collections.abc import Sequence

from analysis.claims.values import SYNCHRONIZATION
from analysis.findings.compared import Compared, has_values
from analysis.measures import Measure
from analysis.stats.results import RANK_TESTS, StatTest
from reports.comparison.effects import Claim, claims_of, limit_of
from reports.comparison.verdicts import verdict_sentences
from reports.document.blocks import Paragraph
from reports.document.names import in_sentence
from reports.document.numbers import P
from reports.document.text import listed
from reports.section import Context

_CHANCE = ("sync_total_chance", "gamma_chance", "gamma_matched_chance")
_MOST_NAMED = 15
"""So many people who were left out are named under a table."""


def result_paragraphs(context: Context, found: Sequence[Compared]) -> list[Paragraph]:
    """Return a paragraph for each measure with a significant effect, then one for the rest and the checks."""
    found = [each for each in found if each.is_testable]  # A footnote says why the others are not.
    claimed = [(each, claims_of(context, each)) for each in found]
    texts = [in_full(context, _subject(context, each), claims) for each, claims in claimed if claims]
    if all(len(claims) <= 1 for _, claims in claimed):
        texts = [" ".join(texts)] if texts else []
    paragraphs, quiet = list(map(Paragraph, texts)), [each for each, claims in claimed if not claims]
    closing = [
        *_quiet(context, quiet),
        *verdict_sentences(context, [(each, bool(claims)) for each, claims in claimed]),
        _pairs_alone(context, quiet),
        *_left_out(found),
        _not_normal(context, found, quiet),
    ]
    return paragraphs + ([Paragraph(text)] if (text := " ".join(filter(None, closing))) else [])


def _before(context: Context, each: Compared) -> str:
    """Return what these tests leave out of account: a model that follows them, or a chance level."""
    by_chance = each.measure.key.split(" ")[0] in SYNCHRONIZATION and has_values(context.dataset, *_CHANCE)
    left_out = ["adjustment"] * bool(each.comparison.of_kind("slope")) + ["allowing for chance"] * by_chance
    return f"before {' or '.join(left_out)}" if left_out else ""


def _subject(context: Context, each: Compared) -> str:
    before = _before(context, each)
    return f"{before.capitalize()}, {in_sentence(each.measure)}" if before else each.measure.label


def in_full(context: Context, subject: str, claims: Sequence[Claim]) -> str:
    """Return the claims as sentences, each with its test. Two simple effects of a kind share a sentence."""
    sentences: list[str] = []
    alone: Claim | None = None
    for index, claim in enumerate(claims):
        tested = (
            claim.rest + (f", {context.notation.result(claim.test)}" if claim.test else "") + claim.caveat
        )
        if alone and _kind(claim) and _kind(claim) == _kind(alone):
            neither = claim.verb == alone.verb and claim.verb.startswith("did not")
            sentences[-1] += f", or {tested}" if neither else f", and {claim.verb} {tested}"
            alone = None
        else:
            own = subject if index and claims[index - 1].caveat.startswith(".") else "It"
            sentences.append(f"{own if sentences else subject} {claim.verb} {tested}")
            alone = claim
    return " ".join(f"{text}." for text in sentences)


def _kind(claim: Claim) -> str:
    return claim.test.effect if claim.test and claim.test.test == "simple_effect" else ""


def _labels(found: Sequence[Compared]) -> str:
    return listed(in_sentence(each.measure) for each in found)


def _quiet(context: Context, found: Sequence[Compared]) -> list[str]:
    by_limit: dict[str, list[Measure]] = {}
    for each in found:
        limit = f" {_before(context, each)}".rstrip() + limit_of(context, each)
        by_limit.setdefault(limit, []).append(each.measure)
    return [
        f"No effect was significant for {listed(dict.fromkeys(map(in_sentence, measures)), 'or')}{limit}."
        for limit, measures in by_limit.items()
    ]


def _pairs_alone(context: Context, quiet: Sequence[Compared]) -> str:
    """Say where no effect of an ANOVA was significant, and yet a printed pair of cells is."""

    def printed(each: Compared) -> tuple[StatTest, ...]:
        has_means = context.full or each.measure.key in context.dataset.settings.plan.primary
        return (
            each.comparison.t_tests * context.full
            + each.comparison.of_kind("marginal_difference") * has_means
        )

    found = [
        each for each in quiet if any(test.significant(context.notation.alpha) for test in printed(each))
    ]
    return f"Single pairs of cells did differ for {_labels(found)}, with {P} unadjusted." if found else ""


def _left_out(found: Sequence[Compared]) -> list[str]:
    sharing: dict[tuple[str, ...], list[Compared]] = {}
    for each in found:
        if each.comparison.dropped:
            sharing.setdefault(tuple(person.participant for person in each.comparison.dropped), []).append(
                each
            )
    sentences = []
    for people, measures in sharing.items():
        more = [f"{len(people) - _MOST_NAMED} more"] if len(people) > _MOST_NAMED else []
        tests = "the ANOVA" if all(each.complete_only for each in measures) else "some tests"
        sentences.append(
            f"Left out of {tests} of {_labels(measures)}, for a missing value: "
            f"{listed([*people[:_MOST_NAMED], *more])}."
        )
    return sentences


def _not_normal(context: Context, found: Sequence[Compared], quiet: Sequence[Compared]) -> str:
    """`quiet` holds the measures with no significant effect, which a rank test may contradict."""
    alpha = context.notation.alpha
    failed = [
        each for each in found if any(test.significant(alpha) for test in each.comparison.of_kind("shapiro"))
    ]
    if not failed:
        return ""
    contradicted = [
        each
        for each in quiet
        if any(test.preferred and test.significant(alpha) for test in each.comparison.of_kind(*RANK_TESTS))
    ]
    caution = f" At least one rank test was significant for {_labels(contradicted)}." if contradicted else ""
    where = "are listed with the tests in full" if context.full else "were added to the exported tests"
    return (
        f"The residuals of {_labels(failed)} departed from normality (Shapiro–Wilk, "
        f"{context.notation.level(alpha)}), so rank tests {where}.{caution}"
    )
