"""Whether a conclusion hangs on one person, on flagged values, or on the choice of test."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from operator import methodcaller

import numpy as np

from analysis.claims.other_tests import name_test, pooled_test, rank_test, unequal_spread
from analysis.claims.results import Claim, Verdict
from analysis.claims.trial import Fit, Trial
from analysis.claims.values import Place
from analysis.stats.models.model import Model
from analysis.stats.models.panel import Panel
from analysis.stats.models.robust import RobustModel
from analysis.stats.results import GROUP
from analysis.wording import some

_ALLOWANCE = 2.0
"""Any p near its level crosses it without the right person. A claim hangs on someone who does not
stand out only if the p without them is this many times the level: if even a one-sided test fails."""
_FAR = 2.5
"""The studentized distance from the rest of their group at which a person stands out."""
_EVERYONE_UP_TO, _OTHERWISE = 40, 20
_MANY_SESSIONS, _FIRST, _FAR_UNDER = 12, 3, 0.01
"""With many sessions a fit is slow. If p stays far under its level without the first, the rest are spared."""
SECOND_CHANCE = 0.1
"""The share of α that exploratory findings keep where no primary outcome differs."""
_NAMED = 3

Change = Callable[[Panel], Panel]


def p_of(claim: Claim, trial: Trial, change: Change) -> float | None:
    """Return the p of the claim's conclusion on changed data: 1 if the difference turns round."""
    if claim.conclusion == "equivalent" and claim.margin is not None:
        return trial.fit(change(trial.in_own_unit)).p_within(claim.margin)
    fit = trial.fit(change(trial.panel))
    return 1.0 if is_reversed(claim, fit) else fit.test.p


def is_reversed(claim: Claim, fit: Fit) -> bool:
    if claim.difference is None or not fit.test.significant(claim.level):
        return False
    return (fit.contrast(claim.difference.pairs).estimate or 0.0) * claim.difference.estimate < 0


def influential(model: Model, everyone_up_to: int, otherwise: int) -> list[str]:
    """Return the model's people; in a large study, only those who lie furthest from their group."""
    people = model.panel.people
    if len(people) <= everyone_up_to:
        return people.tolist()
    codes = model.panel.between[0].codes
    residuals = model.panel.values - model.panel.group_means[codes]
    changes = residuals - np.nanmean(residuals, axis=1, keepdims=True)
    furthest = [np.nansum(each**2, axis=1) / np.bincount(codes)[codes] ** 2 for each in (residuals, changes)]
    ranks = np.min([np.argsort(np.argsort(-each)) for each in furthest if each.any()], axis=0)
    return people[np.sort(np.argsort(ranks)[:otherwise])].tolist()


def weigh(claim: Claim, trial: Trial) -> Claim:
    """Return a claim that reached a conclusion with its verdict, and with any doubts as clauses."""
    model = trial.planned.model
    if model is None:
        return claim
    level = claim.equivalence_level if claim.conclusion == "equivalent" else claim.level
    hangs, near = _on_one_person(claim, trial, model, level)
    doubts = (
        *trial.values.doubts,
        *hangs,
        *_on_flags(claim, trial, level),
        *_on_the_test(claim, trial, model),
    )
    firm: Verdict = "equivalent" if claim.conclusion == "equivalent" else "supported"
    return replace(
        claim, verdict="doubtful" if doubts else firm, doubts=doubts, remarks=(*near, *claim.remarks)
    )


def written(p: float | None) -> str:
    return "the test cannot run" if p is None else "p < 0.0001" if p < 1e-4 else f"p = {p:.{3 + (p < 0.01)}f}"


def _on_one_person(claim: Claim, trial: Trial, model: Model, level: float) -> tuple[list[str], list[str]]:
    """Return the doubt, or else the remark that the claim lies near its level."""
    without: dict[str, float | None] = {}
    rounds = [(_FIRST, _FIRST)] * (len(model.panel.sessions) > _MANY_SESSIONS)
    for everyone_up_to, otherwise in (*rounds, (_EVERYONE_UP_TO, _OTHERWISE)):
        for person in influential(model, everyone_up_to, otherwise):
            if person not in without:
                without[person] = p_of(claim, trial, methodcaller("without", person))
        if all(p is not None and p < level * _FAR_UNDER for p in without.values()):
            break
    lost = {person: p for person, p in without.items() if p is None or p >= level}
    if not lost:
        return [], []
    whole = trial.panel
    carriers = [
        person
        for person, p in lost.items()
        if p is None or p >= _ALLOWANCE * level or _stands_out(whole, person)
    ]
    worst, *others = sorted(carriers or lost, key=lambda person: -(lost[person] or 1.0))
    clause = f"without {worst}, {_failing(claim, trial, lost[worst])}"
    if not carriers:
        return [], [f"it is a narrow result, though no outlier carries it: {clause}"]
    who = f"any one of {some([worst, *others], _NAMED)}" if others else worst
    return [f"it hangs on one person ({who}): {clause}"], []


def _on_flags(claim: Claim, trial: Trial, level: float) -> Iterator[str]:
    if not (places := _flagged(trial)):
        return
    flagged = np.array([[place in trial.values.flags for place in row] for row in trial.places])
    p = p_of(claim, trial, lambda panel: replace(panel, values=np.where(flagged, np.nan, panel.values)))
    if p is None or p >= level:
        without = f"without {'them' if len(places) > 1 else 'it'}, {_failing(claim, trial, p)}"
        yield f"it hangs on {_described(places)}: {without}; {_commonest_flag(trial, places)}"


def _flagged(trial: Trial) -> list[Place]:
    return [place for row in trial.places for place in row if place in trial.values.flags]


def _described(places: list[Place]) -> str:
    whose = some(list(dict.fromkeys(person for person, _ in places)), _NAMED)
    return f"{f'{len(places)} flagged values' if len(places) > 1 else 'a flagged value'} ({whose})"


def _commonest_flag(trial: Trial, places: list[Place]) -> str:
    reasons = Counter(trial.values.flags[place].partition(":")[0].partition(";")[0] for place in places)
    return f"the {'commonest ' * (len(reasons) > 1)}flag is “{reasons.most_common(1)[0][0]}”"


def _on_the_test(claim: Claim, trial: Trial, model: Model) -> Iterator[str]:
    """Rank tests cannot give a very small p, so the other tests need only pass the unadjusted level."""
    if not isinstance(model, RobustModel) and len(model.panel.groups) > 1:
        yield "only a pooled test could run, which takes the groups' spread to be equal"
    if claim.conclusion != "differs":
        return
    failed = [
        test
        for test in (pooled_test(trial, model), rank_test(trial, model))
        if test.ran and not test.significant(trial.settings.alpha)
        if not (test.effect_size_name == "rank-biserial r" and abs(test.effect_size or 0.0) == 1)
    ]
    if failed:
        results = " and ".join(f"{name_test(test)} gives {written(test.p_reported)}" for test in failed)
        yield f"it hangs on the choice of test: {results}{unequal_spread(trial, model, failed)}"


def when_open(claim: Claim, trial: Trial) -> Iterator[str]:
    """Yield the remarks on a claim with no conclusion: flagged values, and an ANOVA that says otherwise."""
    model, alpha = trial.planned.model, trial.settings.alpha
    if model and (places := _flagged(trial)):
        yield f"it includes {_described(places)}; {_commonest_flag(trial, places)}"
    if model is None or claim.test.significant(alpha):
        return
    if (pooled := pooled_test(trial, model)).significant(alpha):
        equal = "groups" if GROUP in trial.question.factors or len(model.panel.groups) > 1 else "sessions"
        why = unequal_spread(trial, model, [pooled]) or f", but takes the {equal}' spread to be equal"
        yield f"{name_test(pooled)} gives {written(pooled.p_reported)}{why}"


def primaries_show_nothing(primary: Sequence[Claim]) -> bool:
    return any(each.test.ran for each in primary) and all(each.conclusion != "differs" for each in primary)


def after_no_primary(
    exploratory: Sequence[Claim], primary: Sequence[Claim], alpha: float
) -> tuple[Claim, ...]:
    """Doubt the weaker exploratory findings of a study whose primary outcomes showed nothing.

    Each family errs in up to α of studies with no effect, so the two would err in nearly twice as many.
    """
    if not primaries_show_nothing(primary):
        return tuple(exploratory)
    strict = alpha * SECOND_CHANCE
    doubt = f"no primary outcome differed: an exploratory finding then needs an adjusted p < {strict:g}"
    return tuple(
        replace(claim, verdict="doubtful", doubts=(*claim.doubts, doubt))
        if claim.conclusion == "differs" and (claim.p_adjusted or 0.0) >= strict
        else claim
        for claim in exploratory
    )


def _failing(claim: Claim, trial: Trial, p: float | None) -> str:
    if p is None:
        return written(p)
    kind = "equivalence " * (claim.conclusion == "equivalent")
    return kind + written(p) + " fails the adjustment" * (p < trial.settings.alpha)


def _stands_out(panel: Panel, person: str) -> bool:
    """Return whether the person's change, or in one session their value, lies far from their group's."""
    columns = panel.values[:, 1:] - panel.values[:, :1] if len(panel.sessions) > 1 else panel.values
    own, codes = panel.people == person, panel.between[0].codes
    for value, others in zip(columns[own][0], columns[~own & (codes == codes[own])].T, strict=True):
        rest = others[np.isfinite(others)]
        if rest.size > 1 and abs(value - rest.mean()) > _FAR * rest.std(ddof=1) * np.sqrt(1 + 1 / rest.size):
            return True
    return False
