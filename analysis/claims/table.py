"""Every claim as one row of a table, for export."""

from collections.abc import Iterator

import pandas as pd

from analysis.claims.doubts import written
from analysis.claims.results import Claim, Claims

COLUMN_LABELS = {
    "measure": "Measure",
    "role": "Primary or exploratory",
    "effect": "Effect, or difference (first minus second)",
    "at": "Group or session within which the test runs",
    "estimate": "Estimate, on the scale that was tested",
    "low": "Lower confidence limit",
    "high": "Upper confidence limit",
    "p": "Two-tailed p, unadjusted",
    "p_adjusted": "p after Holm's adjustment (primary) or Benjamini and Hochberg's (exploratory)",
    "verdict": "Verdict",
    "note": "Why it is doubtful or was not tested, and what it rests on",
    "contrast": "What the estimate subtracts from what",
    "test": "Model",
    "statistic": "F",
    "df1": "Degrees of freedom",
    "df2": "Error degrees of freedom",
    "n": "People tested",
    "transform": "Transform applied before testing",
    "p_equivalence": "Adjusted p of the two one-sided tests against plan.equivalence",
}
"""The table's columns in order, each with its label."""
_NUMBERS = ("estimate", "low", "high", "p", "p_adjusted", "statistic", "df1", "df2", "p_equivalence")


def claims_table(claims: Claims) -> pd.DataFrame:
    """Return a row per claim, unrounded, the primary ones first."""
    frame = pd.DataFrame(map(_row, claims.every), columns=list(COLUMN_LABELS))
    return frame.astype(dict.fromkeys(_NUMBERS, float))


def _row(claim: Claim) -> dict[str, object]:
    test, question, difference = claim.test, claim.question, claim.difference
    scale = test.epsilon if test.use_gg and test.epsilon else 1.0
    return {
        "measure": claim.measure.key,
        "role": claim.role,
        "effect": question.effect if question else "",
        "at": question.at if question else "",
        **{name: getattr(difference, name, None) for name in ("estimate", "low", "high")},
        "p": test.p,
        "p_adjusted": claim.p_adjusted,
        "verdict": claim.verdict,
        "note": "; ".join(_notes(claim)),
        "contrast": difference.meaning if difference else "",
        "test": test.test if test.ran else "",
        "statistic": test.statistic,
        "df1": test.df1 and test.df1 * scale,
        "df2": test.df2 and test.df2 * scale,
        "n": test.n,
        "transform": claim.transform,
        "p_equivalence": claim.p_equivalence,
    }


def _notes(claim: Claim) -> Iterator[str]:
    if not claim.test.ran:
        yield f"not tested: {claim.test.note}"
    yield from claim.doubts
    if claim.is_excess:
        yield "on the excess over chance"
    if claim.p_equivalence is not None:
        shown = "" if claim.conclusion == "equivalent" else "not shown to lie "
        yield f"{shown}within ±{claim.margin:g} ({written(claim.p_equivalence)})"
    if claim.adjusted_for:
        yield f"adjusted for {', '.join(claim.adjusted_for)}"
    if claim.difference and claim.difference.picked_from > 1:
        yield f"p tests {claim.difference.picked_from} differences; the estimate is the clearest"
    if claim.interval_misleads:
        yield "its interval excludes 0, but the test of them all decides, and does not pass"
    yield from (*claim.remarks, *claim.confounds)
