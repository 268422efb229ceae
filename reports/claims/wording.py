"""Questions and claims as sentences. A direction is stated only for a claim whose test found one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import exp

from analysis.claims.questions import Question
from analysis.claims.record import Repeat, gives_scores_away
from analysis.claims.results import Claim, Difference, Pair
from analysis.layout import Occasion
from analysis.stats.results import CONDITION, GROUP, SESSION, CellKey, Summary
from reports.document.names import in_sentence, size, unbroken, with_labels
from reports.document.numbers import MISSING, WITHHELD, P, number, people_mean_sd, telling_decimals, too_few
from reports.document.text import glued, listed, sentence
from reports.section import Context

SCORES_WITHHELD = "Estimates without one person are withheld, since that person's score would follow."
OTHER_DIFFERENCE = "†"
OTHER_DIFFERENCE_NOTE = f"{OTHER_DIFFERENCE} Not the same difference: each variant gives its own clearest."
_MOST_CELLS = 8
_MOST_LEVELS = 6
_P_VALUE = re.compile(r"\bp ([=<]) 0(\.\d+)")


def subject(claim: Claim) -> str:
    """Return what was tested, for the middle of a sentence."""
    name = in_sentence(claim.measure)
    return f"{name} above chance" if claim.is_excess else name


def title(claim: Claim) -> str:
    return f"{claim.measure.label} above chance" if claim.is_excess else claim.measure.label


def unit(claim: Claim) -> str:
    """Return the unit of the estimate."""
    return claim.transform or claim.measure.unit


def printed(claim: Claim) -> Difference | None:
    """Return the difference as reports give it: the later session, or the second group, minus the first.

    A difference in change runs that way already. The exports keep R's first minus second for the others.
    """
    found = claim.difference
    if found is None or len(found.pairs) == 2:
        return found
    outer, *inner = found.pairs
    pairs = (Pair(outer.factor, outer.second, outer.first), *inner)
    return replace(found, pairs=pairs, estimate=-found.estimate, low=-found.high, high=-found.low)


def printed_repeat(claim: Claim, repeat: Repeat) -> Repeat:
    """Return a variant with its estimate in the direction of `printed`, or with none where it is withheld."""
    if claim.difference and repeat.contrast not in ("", claim.difference.meaning):
        repeat = replace(repeat, words=f"{repeat.words} {OTHER_DIFFERENCE}")
    hidden = is_withheld(claim) or (repeat.person and gives_scores_away(claim))
    if hidden or repeat.estimate is None or repeat.low is None or repeat.high is None:
        return replace(repeat, estimate=None, low=None, high=None)
    if printed(claim) is claim.difference:
        return repeat
    return replace(repeat, estimate=-repeat.estimate, low=-repeat.high, high=-repeat.low)


def picked(claim: Claim, *, with_count: bool = True) -> str:
    """Return "the clearest of 3 differences from pre", or "" where the effect has but one."""
    if (found := claim.difference) is None or found.picked_from < 2:
        return ""
    start = "".join(f" from {unbroken(pair.first)}" for pair in found.pairs if pair.factor == SESSION)
    return f"the clearest {f'of {found.picked_from:,} differences' if with_count else 'difference'}{start}"


def question_sentence(context: Context, question: Question, outcomes: str) -> str:
    """Return "Did RMSSD change differently from pre to post in the yoga group and the control group?"."""
    names, factors = context.names, question.factors
    if question.is_across:
        return f"Did {outcomes} differ between {listed(map(names.cell, question.cells))}?"
    occasions = [context.dataset.layout.occasion(session) for session in question.sessions]
    sessions = [each.session if CONDITION in factors else each.name for each in occasions]
    sessions, conditions = (
        list(dict.fromkeys(x)) for x in (sessions, (each.condition for each in occasions))
    )
    groups = _levels([names.group(group) for group in question.groups], "groups")
    under = f"the conditions {listed(conditions)}"
    if len(sessions) == 2:
        over = f"from {unbroken(sessions[0])} to {unbroken(sessions[1])}"
    else:
        over = f"over {_levels([unbroken(session) for session in sessions], 'sessions')}"
    asked = {
        (GROUP,): f"differ between {groups}",
        (SESSION,): f"change {over}",
        (CONDITION,): f"differ between {under}",
        (GROUP, SESSION): f"change differently in {groups}, {over}",
        (CONDITION, SESSION): f"change differently under {under}, {over}",
        (GROUP, CONDITION): f"respond differently to {under} in {groups}",
        (GROUP, CONDITION, SESSION): f"respond differently to {under} in {groups}, in the change {over}",
    }[factors]
    where = place(context, question)
    adjusted = f", adjusted for {unbroken(question.baseline)}" if question.baseline else ""
    return f"Did {outcomes} {asked}{f' {where}' if where else ''}{adjusted}?"


def place(context: Context, question: Question) -> str:
    """Return the part of the design that a question is limited to, or averages over."""
    if question.at:
        is_session = GROUP in question.factors or question.baseline
        names = context.names
        return f"in {names.during(('', question.at)) if is_session else names.group(question.at)}"
    occasions = [context.dataset.layout.occasion(session) for session in question.sessions]
    levels = {
        SESSION: {each.session for each in occasions},
        CONDITION: {each.condition for each in occasions},
    }
    is_crossed = len(levels[SESSION]) * len(levels[CONDITION]) == len(occasions)
    levels = levels if is_crossed else {SESSION: set(question.sessions)}
    over = [f"{name}s" for name, own in levels.items() if len(own) > 1 and name not in question.factors]
    parts = ["in all groups together"] * (GROUP not in question.factors and len(question.groups) > 1)
    parts += [f"on average over the {listed(over)}"] * (bool(over) and not question.is_across)
    return ", ".join(parts)


def comparison(context: Context, claim: Claim) -> str:
    """Return what the estimate subtracts from what, and where."""
    if claim.question is None or (found := printed(claim)) is None:
        return "not tested"
    if claim.question.is_across:
        return " minus ".join(
            f"{group} in {unbroken(session)}" for group, session in claim.question.cells[::-1]
        )
    adjusted = f"adjusted for {unbroken(claim.question.baseline)}" if claim.question.baseline else ""
    return ", ".join(filter(None, [found.meaning, place(context, claim.question), adjusted]))


def is_withheld(claim: Claim) -> bool:
    """Return whether the estimate would give away the values of one or two people."""
    return any(too_few(claim.means[cell].n) for cell in _cells_of(claim) if claim.means)


def decimals(claim: Claim) -> int:
    """Return as many as the interval needs, and one more if a limit would hide which side of 0 it is on."""
    limits = [claim.difference.low, claim.difference.high] if claim.difference else []
    least = 2 if claim.transform else claim.measure.decimals
    places = telling_decimals(least, [max(map(abs, limits))] if limits else [])
    return places + any(limit and not round(limit, places) for limit in limits)


def estimate_cell(claim: Claim) -> str:
    """Return "−0.84 [−1.50, −0.18]"."""
    if (found := printed(claim)) is None or is_withheld(claim):
        return MISSING
    estimate, low, high = (number(each, decimals(claim)) for each in (found.estimate, found.low, found.high))
    return glued(f"{estimate} [{low}, {high}]")


def answer(context: Context, claim: Claim) -> str:
    """Return the sentence that says what the test found."""
    name, found = subject(claim), printed(claim)
    if not claim.test.ran or found is None or claim.question is None:
        return sentence(f"it could not be tested: {with_labels(claim.test.note)}")
    if claim.conclusion == "equivalent":
        small = " It is not zero, but smaller than matters." if claim.test.significant(claim.level) else ""
        return f"{'Every' if picked(claim) else 'The'} difference lies {_within(context, claim)}.{small}"
    if claim.conclusion == "open" and claim.test.significant(context.notation.alpha):
        return "The difference does not survive the adjustment for the number of outcomes."
    if claim.conclusion == "open":
        return "The data show no clear difference."
    opening = "Taken at face value, " if claim.doubts else ""
    text = opening + _direction(context, claim.question, found, name if opening else title(claim))
    clearest = f" That is {picked(claim)}." if picked(claim) else ""
    return f"{text}{_how_many(claim, found)}.{clearest}{_as_ratio(claim, found)}"


def means(context: Context, claim: Claim) -> str:
    """Return the sentence that gives the mean and SD of each cell that was compared."""
    if not claim.means:
        return ""
    names, cells = context.names, list(claim.means) if len(claim.means) <= _MOST_CELLS else _cells_of(claim)
    places = telling_decimals(claim.measure.decimals, [each.mean for each in claim.means.values()])
    by_condition = claim.question and CONDITION in claim.question.factors
    rows: dict[tuple[str, str], dict[str, Summary]] = {}
    for group, name in cells:
        at = context.dataset.layout.occasion(name) if by_condition else Occasion(name, "")
        rows.setdefault((group, at.condition), {})[at.session] = claim.means[group, name]
    sessions, parts = list(dict.fromkeys(session for own in rows.values() for session in own)), []
    shared = all(list(own) == sessions for own in rows.values())
    for (group, condition), own in list(rows.items())[:_MOST_CELLS]:
        sizes = sorted({each.n for each in own.values()})
        count = size(sizes[0]) + (f"–{sizes[-1]}" if len(sizes) > 1 else "")
        values = (
            people_mean_sd(each, places) + f" in {unbroken(at)}" * (not shared) for at, each in own.items()
        )
        who = names.group_head(group) * (not condition or len({each for each, _ in rows}) > 1)
        parts.append(f"{who}{f' under {condition}' * bool(condition)} ({count}), {listed(values)}".lstrip())
    unit_name = f", {claim.measure.unit}" if claim.measure.unit else ""
    where = f" in {listed(map(unbroken, sessions))}" if shared and len(sessions) > 1 else ""
    withheld = f" {WITHHELD}." if any(too_few(claim.means[cell].n) for cell in cells) else ""
    return f"Means (± SD{unit_name}){where}: {'; '.join(parts)}.{withheld}"


def cautions(context: Context, claim: Claim) -> Iterator[str]:
    """Yield a sentence for each doubt and each remark."""
    for clause in claim.cautions:
        yield sentence(typeset(context, clause))
    if claim.adjusted_for:
        measures = context.dataset.measures
        terms = (in_sentence(measures[name]) if name in measures else name for name in claim.adjusted_for)
        yield f"The estimate is adjusted for {listed(terms)}."
    if claim.p_equivalence is not None and claim.conclusion != "equivalent":
        yield f"It is not shown to lie {_within(context, claim)}."


def typeset(context: Context, clause: str) -> str:
    """Return a clause of the analysis with its p and its measures as the report writes them."""
    zero = "" if context.notation.apa else "0"
    return _P_VALUE.sub(lambda found: glued(f"{P} {found[1]} {zero}{found[2]}"), with_labels(clause))


def _how_many(claim: Claim, found: Difference) -> str:
    """Return in how many people a difference within them had the direction of their mean."""
    cells = _cells_of(claim)
    if len(found.pairs) > 1 or found.pairs[0].factor == GROUP or len({cell[1] for cell in cells}) != 2:
        return ""
    first: dict[str, float] = {}
    second: dict[str, float] = {}
    for cell in cells:
        (first if cell[1] == found.pairs[0].first else second).update((claim.values or {})[cell])
    alike = [(first[each] - second[each]) * found.estimate > 0 for each in first.keys() & second.keys()]
    return "" if too_few(len(alike)) or not alike else f" (true of {sum(alike)} of {len(alike)} people)"


def _as_ratio(claim: Claim, found: Difference) -> str:
    """A difference of logarithms means little to a reader, and its exponential is a ratio."""
    if (
        claim.transform != "ln(x)"
        or claim.is_excess
        or is_withheld(claim)
        or max(-found.low, found.high) > 20
    ):
        return ""
    ratio, low, high = (number(exp(each), 2) for each in (found.estimate, found.low, found.high))
    return f" The estimate is of logarithms; as a ratio it is {glued(f'{ratio} [{low}, {high}]')}."


def _within(context: Context, claim: Claim) -> str:
    margin = glued(f"±{claim.margin:g} {claim.measure.unit}".rstrip())
    return f"within {margin} (equivalence {context.notation.p(claim.p_equivalence)})"


def _direction(context: Context, question: Question, found: Difference, name: str) -> str:
    """The sentence's subject is what the estimate is positive for, so that the two agree in sign."""
    outer, *inner = found.pairs
    first, second = (_level(context, question, outer, level) for level in (outer.first, outer.second))
    where = f", {place(context, question)}" if place(context, question) else ""
    where += f", adjusted for {unbroken(question.baseline)}" if question.baseline else ""
    if not inner:
        return f"{name} was {'higher' if found.estimate > 0 else 'lower'} {first} than {second}{where}"
    span = f"from {unbroken(inner[-1].first)} to {unbroken(inner[-1].second)}"
    if len(inner) > 1:
        more = "higher" if found.estimate > 0 else "lower"
        effect = f"its change {span} under {inner[0].second}, less that under {inner[0].first}"
        return f"{name} responded differently: {effect}, was {more} {first} than {second}"
    if found.changes and min(found.changes) * max(found.changes) > 0:
        verb = "rose" if found.changes[0] > 0 else "fell"
        how = "more" if found.estimate * found.changes[0] > 0 else "less"
        return f"{name} {verb} {how} {second} than {first}, {span}{where}"
    relative = first.partition(" ")[2]
    return f"{name} {'rose' if found.estimate > 0 else 'fell'} {second} relative to {relative}, {span}{where}"


def _level(context: Context, question: Question, pair: Pair, level: str) -> str:
    if pair.factor == CONDITION:
        return f"under {level}"
    if pair.factor == SESSION:
        return f"in {context.names.during(('', level))}"
    return f"in {context.names.cell((level, dict(question.cells)[level] if question.is_across else ''))}"


def _cells_of(claim: Claim) -> list[CellKey]:
    """Return the cells that the estimate rests on."""

    def is_in(cell: CellKey, pair: Pair) -> bool:
        levels = (pair.first, pair.second)
        if pair.factor == SESSION:
            return any(cell[1] == level or cell[1].startswith(f"{level} (") for level in levels)
        return pair.factor != GROUP or cell[0] in levels

    pairs = claim.difference.pairs if claim.difference else ()
    return [cell for cell in claim.means or () if all(is_in(cell, pair) for pair in pairs)]


def _levels(names: Sequence[str], plural: str) -> str:
    return listed(names) if len(names) <= _MOST_LEVELS else f"the {len(names)} {plural}"
