"""Repeats a claim's test under each variant and without each person, and tabulates the outcome."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from analysis.claims.doubts import influential, is_reversed
from analysis.claims.find import questions_of
from analysis.claims.record import AS_PLANNED, Repeat, Robustness
from analysis.claims.results import Claim, Claims
from analysis.claims.trial import Trial
from analysis.claims.values import Place, read_values
from analysis.dataset import Dataset
from analysis.robustness.grid import Variant
from analysis.stats.plan import read_plan

Replaced = Mapping[Place, Mapping[str, float | None]]
"""A variant's values, by participant and session and then by measure."""

COLUMN_LABELS = {
    "measure": "Measure",
    "effect": "Effect, or difference (first minus second)",
    "at": "Group or session within which the test runs",
    "variant": "What was changed",
    "estimate": "Estimate, on the scale that was tested",
    "low": "Lower confidence limit",
    "high": "Upper confidence limit",
    "p": "Two-tailed p, unadjusted",
    "agrees": "Whether the conclusion is that of the planned analysis",
    "transform": "Transform applied before testing",
    "contrast": "What the estimate subtracts from what",
}
_EVERYONE_UP_TO, _OTHERWISE = 600, 100


def claims_to_repeat(claims: Claims, key: str) -> list[Claim]:
    """Return a measure's primary claim, or else its first claim and any that reached a conclusion."""
    own = [claim for claim in claims.every if claim.measure.key == key]
    if own and own[0].role == "primary":
        own = own[:1]
    return [
        claim
        for index, claim in enumerate(own)
        if claim.test.ran and (not index or claim.conclusion != "open")
    ]


def repeat_claim(dataset: Dataset, claim: Claim, variants: Sequence[tuple[Variant, Replaced]]) -> Robustness:
    """Test the claim again on each variant's values and settings, and on the study's without each person."""
    trial = _trial(dataset, claim)
    if trial is None or trial.planned.model is None:
        raise ValueError("Only a claim that was tested can be repeated.")
    choices = [
        _repeat(claim, _trial(_varied(dataset, variant, values), claim), variant.name, variant.words)
        for variant, values in variants
    ]
    people = [
        _repeat(claim, trial, f"without {person}", f"leaving out {person}", person)
        for person in influential(trial.planned.model, _EVERYONE_UP_TO, _OTHERWISE)
    ]
    return Robustness(claim, _repeat(claim, trial, AS_PLANNED, AS_PLANNED), tuple(choices), tuple(people))


def robustness_table(found: Iterable[Robustness]) -> pd.DataFrame:
    """Return a row per claim and variant, unrounded."""
    rows = [
        (
            *(each.claim.measure.key, each.claim.question.effect, each.claim.question.at, row.variant),
            *(row.estimate, row.low, row.high, row.p, "yes" if row.agrees else "no"),
            *(row.transform, row.contrast),
        )
        for each in found
        if each.claim.question
        for row in (each.planned, *each.variants)
    ]
    frame = pd.DataFrame(rows, columns=list(COLUMN_LABELS))
    return frame.astype(dict.fromkeys(("estimate", "low", "high", "p"), float))


def _varied(dataset: Dataset, variant: Variant, replaced: Replaced) -> Dataset:
    values = dataset.values
    if replaced:
        rows = zip(
            *(values[name].tolist() for name in ("participant", "session", "measure", "value")), strict=True
        )
        numbers = [replaced.get((person, session), {}).get(key, own) for person, session, key, own in rows]
        values = values.assign(value=pd.Series(numbers, index=values.index, dtype=float))
    return replace(dataset, values=values, settings=variant.applied_to(dataset.settings))


def _trial(dataset: Dataset, claim: Claim) -> Trial | None:
    """Return the same question on these data, or None if they no longer allow it."""
    values, asked = read_values(dataset, claim.measure.key), claim.question
    for question in questions_of(dataset, values) if asked else ():
        same = asked and (question.factors, question.at) == (asked.factors, asked.at)
        if same and asked and (not asked.is_across or question == asked):
            return Trial(values, question, read_plan(dataset), dataset.settings.stats)
    return None


def _repeat(claim: Claim, trial: Trial | None, variant: str, words: str, person: str = "") -> Repeat:
    if trial is None:
        return Repeat(variant, words, person, None, None, None, None, "", agrees=False)
    fit = trial.fit(trial.panel.without(person))
    within = trial.fit(trial.in_own_unit.without(person)).p_within(claim.margin) if claim.margin else None
    if within is not None and within < claim.equivalence_level:
        conclusion = "equivalent"
    else:
        conclusion = "differs" if fit.test.significant(claim.level) else "open"
    agrees = fit.test.ran and conclusion == claim.conclusion
    if conclusion == "differs" and is_reversed(claim, fit):
        agrees = False
    repeat = Repeat(variant, words, person, None, None, None, fit.test.p, trial.values.transform, agrees)
    if (found := fit.difference()) is None:
        return repeat
    return replace(repeat, estimate=found.estimate, low=found.low, high=found.high, contrast=found.meaning)
