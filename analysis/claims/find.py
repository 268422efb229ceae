"""Finds a study's claims. Everything that asserts a result prints from these."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from analysis.claims.confounds import RATE, with_confounds
from analysis.claims.doubts import after_no_primary, weigh, when_open
from analysis.claims.questions import Question, ask
from analysis.claims.results import Claim, Claims, Conclusion, Role
from analysis.claims.trial import Trial
from analysis.claims.values import Values, named_measure, read_values
from analysis.dataset import Dataset
from analysis.measures import MEASURES, Measure
from analysis.stats.adjust import benjamini_hochberg, holm
from analysis.stats.describe import summarize
from analysis.stats.models.panel import Untestable
from analysis.stats.participants import included_people
from analysis.stats.plan import Plan, baseline_pairs, read_plan
from analysis.stats.results import BASELINE, CellKey, StatTest
from analysis.wording import some

_Asked = tuple[Claim, Trial | None]
_Adjust = Callable[[Sequence[float | None]], list[float | None]]
_NAMED = 5


def find_claims(dataset: Dataset, only: Collection[str] = ()) -> Claims:
    """Put the design's own question to each primary outcome, and every other question to every outcome.

    With `only`, the other measures are tested just for the adjustment of p, and their claims are left out.
    """
    plan = read_plan(dataset)
    keys = primary_keys(dataset)
    outcomes = [key for key, measure in dataset.measures.items() if measure.role == "outcome"]
    families: dict[Role, list[_Asked]] = {"primary": [], "exploratory": []}
    for key in dict.fromkeys([*keys, *outcomes]):
        for claim, trial in _ask_of(dataset, plan, key, is_primary=key in keys):
            wanted = not only or key in only
            if trial and (wanted or claim.margin or key == RATE):
                claim = _described(dataset, claim, trial)
            families[claim.role].append((claim, trial if wanted else None))
    alpha = dataset.settings.stats.alpha
    primary = _judge(families["primary"], holm, _holm_level, alpha)
    exploratory = _judge(families["exploratory"], benjamini_hochberg, _discovery_level, alpha)
    exploratory = after_no_primary(exploratory, primary, alpha)
    every = (*primary, *exploratory)
    kept = ([c for c in own if not only or c.measure.key in only] for own in (primary, exploratory))
    return Claims(*(with_confounds(dataset, own, every) for own in kept))


def primary_keys(dataset: Dataset) -> list[str]:
    return list(dict.fromkeys(named_measure(dataset, name) for name in dataset.settings.plan.primary))


def questions_of(dataset: Dataset, values: Values) -> list[Question]:
    """Return the questions on one measure. A group that has people but no values is still asked about."""
    grid, layout = values.grid, dataset.layout
    enrolled = set(included_people(dataset)["group"]) if grid.absent_groups else set()
    waiting = [
        (group, session)
        for group in grid.absent_groups
        for session in grid.sessions
        if group in enrolled and (not session or layout.cell(group, session))
    ]
    order = {group: index for index, group in enumerate(layout.groups)}
    cells = sorted([*grid.cells, *waiting], key=lambda cell: order.get(cell[0], len(order)))
    return ask(layout, cells, dataset.settings.plan.baseline)


def _ask_of(dataset: Dataset, plan: Plan, key: str, *, is_primary: bool) -> Iterator[_Asked]:
    measure = dataset.measures.get(key) or MEASURES.get(key) or Measure(key, key, "", 2)
    values = read_values(dataset, key)
    questions = questions_of(dataset, values)
    if is_primary and not (questions and values.raw):
        if key not in dataset.measures:
            reason = f"the study has no values of {key}"
        else:
            reason = values.problem or "there is one group and one session, so nothing to compare"
        yield Claim(measure, "primary", questions[0] if questions else None, StatTest("", note=reason)), None
    margins = {named_measure(dataset, name): margin for name, margin in plan.settings.equivalence.items()}
    for index, question in enumerate(questions if values.raw else ()):
        trial = Trial(values, question, plan, dataset.settings.stats)
        role: Role = "primary" if is_primary and not index else "exploratory"
        claim = Claim(
            measure, role, question, trial.planned.test, is_own=not index, transform=values.transform
        )
        claim = replace(claim, is_excess=values.is_excess, margin=None if index else margins.get(key))
        yield claim, trial


def _described(dataset: Dataset, claim: Claim, trial: Trial) -> Claim:
    """Add the estimate, the values behind it, and what the test left out."""
    fit, question = trial.planned, trial.question
    if fit.model is None:
        return claim
    panel = fit.model.panel
    tested = set(panel.people)
    cells: dict[CellKey, dict[str, float]] = {}
    for row, code in zip(trial.places, trial.panel.between[0].codes, strict=True):
        for person, session in row:
            if person in tested and (person, session) in trial.values.raw:
                cell = cells.setdefault((trial.panel.groups[code], session), {})
                cell[person] = trial.values.raw[person, session]
    order = {session: index for index, session in enumerate(dataset.layout.sessions)}
    held = {group for group, _ in cells}
    groups = {group: index for index, group in enumerate(question.groups) if group in held}
    cells = {c: cells[c] for c in sorted(cells, key=lambda c: (groups[c[0]], order.get(c[1], 0)))}
    difference = fit.difference()
    terms = (*panel.covariates, *panel.varying, *(factor.name for factor in panel.between[1:]))
    own_unit = trial.fit(trial.in_own_unit) if claim.margin and claim.transform else fit
    return replace(
        claim,
        question=replace(question, cells=tuple(cell for cell in question.cells if cell[0] in groups)),
        difference=difference and replace(difference, changes=fit.changes(difference.pairs)),
        p_equivalence=own_unit.p_within(claim.margin) if claim.margin else None,
        adjusted_for=tuple(name for name in terms if name != BASELINE),
        remarks=(
            *trial.values.remarks,
            *_left_out(trial, tested),
            *(_no_baseline(dataset, trial) * claim.is_own),
        ),
        values=cells,
        means={cell: summarize(np.array(list(own.values()))) for cell, own in cells.items()},
    )


def _left_out(trial: Trial, tested: set[str]) -> Iterator[str]:
    everyone = trial.values.grid.panel.only(*trial.question.groups)
    missed: list[str] = []
    for code, group in enumerate(everyone.groups):
        own = everyone.people[everyone.between[0].codes == code]
        if len(own) and tested.isdisjoint(own):
            yield f"the test leaves out the group {group}, in which too few people have the values needed"
        else:
            missed += [person for person in own if person not in tested]
    if missed:
        yield f"the test leaves out {some(missed, _NAMED)}, for a missing value"
    yield from (f"not adjusted for {name}: {reason}" for name, reason in trial.panel.refused.items())


def _no_baseline(dataset: Dataset, trial: Trial) -> list[str]:
    if not (baseline := dataset.settings.plan.baseline):
        return []
    try:
        baseline_pairs(dataset.layout, trial.values.grid.sessions, baseline)
    except Untestable as reason:
        return [f"not adjusted for the baseline: {reason}"]
    return [] if trial.question.baseline else ["it compares changes, and is not adjusted for the baseline"]


def _judge(
    asked: Sequence[_Asked], adjust: _Adjust, level_of: Callable[[list[float], float], float], alpha: float
) -> tuple[Claim, ...]:
    """Adjust one family's tests of a difference, and apart from them its tests of equivalence."""
    differs, within = [claim.test.p for claim, _ in asked], [claim.p_equivalence for claim, _ in asked]
    judged = []
    for index, ((claim, trial), p, p_within) in enumerate(
        zip(asked, adjust(differs), adjust(within), strict=True)
    ):
        conclusion: Conclusion = "open"
        if p_within is not None and p_within < alpha:
            conclusion = "equivalent"
        elif p is not None and p < alpha:
            conclusion = "differs"
        claim = replace(
            claim,
            conclusion=conclusion,
            p_adjusted=p,
            p_equivalence=p_within,
            level=level_of(_others(differs, index), alpha),
            equivalence_level=level_of(_others(within, index), alpha),
        )
        if trial and conclusion != "open":
            claim = weigh(claim, trial)
        elif trial and claim.role == "primary":
            claim = replace(claim, remarks=(*when_open(claim, trial), *claim.remarks))
        judged.append(claim)
    return tuple(judged)


def _others(p_values: Sequence[float | None], own: int) -> list[float]:
    return sorted(p for index, p in enumerate(p_values) if p is not None and index != own)


def _holm_level(others: list[float], alpha: float) -> float:
    """Return the p that one more test must be under: each of the others that passes raises it a step."""
    count = len(others) + 1
    passed = next((rank for rank, p in enumerate(others) if p >= alpha / (count - rank)), len(others))
    return alpha / (count - passed)


def _discovery_level(others: list[float], alpha: float) -> float:
    """Return the same under Benjamini and Hochberg's rule, where it would be the first of the discoveries."""
    count = len(others) + 1
    rank = max((rank for rank, p in enumerate(others, 2) if p < alpha * rank / count), default=1)
    return alpha * rank / count if rank < count else alpha
