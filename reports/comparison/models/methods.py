"""What Methods says of each further model that ran."""

from collections.abc import Iterator, Sequence

from analysis.findings.compared import Compared
from analysis.stats.results import CONDITION, GROUP
from reports.comparison.models import rows
from reports.comparison.terms import term
from reports.document.names import in_sentence
from reports.document.numbers import quantity
from reports.document.text import italic, listed
from reports.section import Context

_T = italic("t")
_ROBUST_MODELS = "The robust model's"
_COVARIANCES = {
    "unstructured": "an unstructured covariance of the sessions",
    "random intercept": "a random intercept, there being too few people for an unstructured covariance",
}


def describe_models(context: Context, found: Sequence[Compared]) -> Iterator[str]:
    def names(kind: str, having: Sequence[Compared]) -> str:
        every = dict.fromkeys(name for each in having for name in getattr(each.comparison.terms, kind))
        return listed(term(context, name) for name in every) if every else ""

    with_anova = [each for each in found if each.has_anova]
    if any(CONDITION in each.comparison.terms.within for each in with_anova):
        yield "Condition was a within-person factor, and each within-person effect had its own error term."
    if factors := names("factors", with_anova):
        yield f"The models also held {factors}, between people and crossed with the other factors."
    if having := [each for each in found if rows.baseline(each)]:
        others = listed(
            filter(None, ["the baseline value", names("covariates", having), names("varying", having)])
        )
        how = (
            f"were compared in each session after {context.dataset.settings.plan.baseline}, the baseline, by "
            f"an analysis of covariance (ANCOVA) on {others}"
        )
        if any(test.effect == CONDITION for each in having for test in rows.baseline(each).effects):
            yield (
                f"The conditions {how}, for those who had both sessions under every condition. It had a "
                "random intercept per participant, and took each condition's baseline less the person's mean "
                "of them."
            )
        if any(test.effect == GROUP for each in having for test in rows.baseline(each).effects):
            yield (
                f"The groups {how}, for those who had both sessions. A group × baseline term tested whether "
                "the slopes were equal."
            )
    if having := [each for each in found if rows.ancova(each)]:
        yield (
            f"A Type III analysis of covariance adjusted the ANOVA for {names('covariates', having)}, "
            "centred on the people analysed and with a slope of its own in each session."
        )
    shown = [each for each in found if context.full or rows.mixed(each) or rows.baseline(each)]
    yield from _mixed(shown, names("varying", [each for each in found if rows.mixed(each).estimates]))
    picks = (rows.factorial, rows.baseline, rows.ancova, rows.mixed)
    if any(pick(each).estimates for each in found for pick in picks):
        adjusted = any(each.comparison.of_kind("slope") for each in found)
        yield (
            f"Marginal {'and adjusted ' * adjusted}means weigh the levels of other factors equally"
            f"{', and hold each covariate at its mean' * adjusted}. Their differences are first minus second."
        )
    if having := [each for each in found if rows.equivalence(each)]:
        margins = listed(
            f"±{quantity(each.comparison.terms.margin, each.measure.unit)} for {in_sentence(each.measure)}"
            for each in having
        )
        yield (
            f"Equivalence was tested by two one-sided {_T}-tests on the untransformed values, paired "
            f"within a group and Welch's between groups, with a margin of {margins}."
        )


def _mixed(found: Sequence[Compared], varying: str) -> Iterator[str]:
    if varying:
        yield (
            "A linear mixed model with a random intercept per participant, fitted by REML with "
            f"Satterthwaite's degrees of freedom, gave the means adjusted for {varying} in each session."
        )
    having = [each for each in found if any(test.ran for test in each.comparison.of_kind("robust_model"))]
    if not having:
        return
    used = {name for each in having for name in each.comparison.terms.covariance.split(" or ") if name}
    if covariances := ", or under ".join(text for name, text in _COVARIANCES.items() if name in used):
        yield (
            "The robust mixed model kept those who missed a session, and estimated the means by REML under "
            f"{covariances}."
        )
    yield (
        f"{'Its' if covariances else _ROBUST_MODELS} standard errors, which assume no equal spread, were the "
        "bias-reduced sandwich (CR2), clustered by participant. Its degrees of freedom followed "
        "Welch's method"
        + ", with Box's approximation" * any(len(each.comparison.sessions) > 2 for each in having)
        + "."
    )
