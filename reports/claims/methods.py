"""The rules by which claims are made, for Methods in the past tense and for the plan in the future."""

from analysis.claims.doubts import SECOND_CHANCE, primaries_show_nothing
from analysis.claims.results import Claim, Claims
from reports.claims.glossary import outcome_name
from reports.document.numbers import P
from reports.document.text import counted, italic, listed
from reports.section import Context

_T, _F = italic("t"), italic("F")
_WELCH = f"Each claim was tested by the {_T}-test of Welch (1947), which lets the groups' spread differ."


def claims_methods(context: Context, claims: Claims) -> list[str]:
    tested = [claim for claim in claims.every if claim.test.ran]
    primary = listed(outcome_name(claim.measure) for claim in claims.primary)
    opening = (
        f"The primary outcome{'s were' if len(claims.primary) > 1 else ' was'} {primary}."
        if claims.primary
        else "No primary outcome was declared."
    )
    further = sum(claim.role == "exploratory" for claim in tested)
    sentences = [
        opening,
        _WELCH
        if all(map(_is_welch, tested))
        else model_rule("was", with_dropouts=any(map(_has_dropouts, tested))),
        *([holm_rule("was")] if len(claims.primary) > 1 else []),
        exploratory_rule("were", counted(further, "test"), has_primary=bool(claims.primary)),
        *([chance_rule("was")] if any(claim.is_excess for claim in tested) else []),
        *([equivalence_rule("was")] if any(claim.margin for claim in tested) else []),
        doubt_rule(context, "was"),
        *([second_chance_rule(context, "was")] if further and primaries_show_nothing(claims.primary) else []),
    ]
    return [" ".join(sentences)]


def model_rule(was: str, *, with_dropouts: bool) -> str:
    dropouts = f" People who lack a value {_plural(was)} kept, in a mixed model." if with_dropouts else ""
    return (
        f"Each claim {was} tested without taking the spread of groups or sessions to be equal: by a paired "
        f"{_T}-test or that of Welch (1947), on the change where there are two sessions, or by their "
        f"extension to more levels and to covariates, an {_F} test with bias-reduced sandwich errors."
        f"{dropouts}"
    )


def holm_rule(was: str) -> str:
    return f"Across the primary outcomes, {P} {was} adjusted by the method of Holm (1979)."


def exploratory_rule(were: str, count: str, *, has_primary: bool) -> str:
    effects = f"All {'other ' * has_primary}effects of the design{f' ({count})' if count else ''}"
    return f"{effects} {were} exploratory, with one false-discovery rate (Benjamini and Hochberg, 1995)."


def chance_rule(was: str) -> str:
    return (
        f"Synchronization {was} tested on its excess over each session's chance level; a claim on a "
        f"measure of it that has none {was} at best doubtful."
    )


def equivalence_rule(was: str) -> str:
    return (
        f"Equivalence {was} tested by two one-sided tests, in the measure's own unit, and adjusted likewise."
    )


def doubt_rule(context: Context, was: str) -> str:
    level = context.notation.level(context.notation.alpha)
    failed, meant = ("failed", "meant") if was == "was" else ("fails", "means")
    return (
        f"A claim {was} supported at an adjusted {level}, two-tailed. It {was} called doubtful instead if it "
        f"{failed} in a pooled or a rank test (both unadjusted), without the flagged values, or without any "
        f"one person. For a person who is no outlier, failing {meant} a {P} of at least twice the threshold."
    )


def second_chance_rule(context: Context, was: str) -> str:
    level = context.notation.level(context.notation.alpha * SECOND_CHANCE)
    when = "As no primary outcome differed" if was == "was" else "If no primary outcome differs"
    return f"{when}, an exploratory claim {was} held to an adjusted {level}."


def _is_welch(claim: Claim) -> bool:
    of_two = len({group for group, _ in claim.means or ()}) == len(claim.means or ()) == 2
    return of_two and claim.test.test == "robust_model" and not claim.adjusted_for


def _has_dropouts(claim: Claim) -> bool:
    sizes = {(group, each.n) for (group, _), each in (claim.means or {}).items()}
    return len(sizes) > len({group for group, _ in sizes})


def _plural(was: str) -> str:
    return "were" if was == "was" else was
