"""Scores and severity from one form's answers. Plain Python, quick enough to run on every key press."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from analysis.questionnaires.instruments import TOTAL, Instrument, dass_cutoffs
from analysis.settings.statistics import DassSettings

_DEFAULTS = DassSettings()


@dataclass(frozen=True)
class ScaleScore:
    """`note` says why the score is missing (None), or that it is prorated."""

    value: float | None
    severity: str
    """Empty for the total and for a missing score."""
    note: str


@dataclass(frozen=True)
class FormScore:
    """The instrument's scales in order, then `total`."""

    scales: Mapping[str, ScaleScore]
    flagged: bool
    """Whether any item is unanswered."""


def score_form(
    instrument: Instrument, answers: Sequence[int | None], settings: DassSettings | None = None
) -> FormScore:
    """Score answers that are in item order, coded from 0, and None where skipped.

    A scale with few enough skipped items is prorated: each takes the mean of the scale's answered items.
    The score is not rounded, and has a severity once it reaches that severity's cut-off. `settings` replaces
    the published cut-offs and the allowance of one skipped item in seven.
    """
    _check(instrument, answers)
    cutoffs = {**instrument.cutoffs, **(dass_cutoffs(settings) if settings else {})}
    missing_per_seven = (settings or _DEFAULTS).missing_per_seven
    scales = {}
    for scale in instrument.scales:
        value, note = _sum_scale(instrument, scale, answers, missing_per_seven)
        graded = value is not None and scale in instrument.cutoffs
        severity = instrument.severities[bisect_right(cutoffs[scale], value or 0)] if graded else ""
        scales[scale] = ScaleScore(value, severity, note)
    return FormScore({**scales, TOTAL: _total(scales)}, flagged=None in answers)


def _check(instrument: Instrument, answers: Sequence[int | None]) -> None:
    if len(answers) != instrument.item_count:
        raise ValueError(f"The {instrument.name} has {instrument.item_count} items, not {len(answers)}.")
    allowed = {None, *range(instrument.highest_answer + 1)}
    if not allowed.issuperset(answers):
        item, answer = next(pair for pair in enumerate(answers, 1) if pair[1] not in allowed)
        raise ValueError(f"Item {item} is {answer!r}, but answers run from 0 to {instrument.highest_answer}.")


def _sum_scale(
    instrument: Instrument, scale: str, answers: Sequence[int | None], missing_per_seven: int
) -> tuple[float | None, str]:
    items = instrument.scales[scale]
    given = [answer for item in items if (answer := answers[item - 1]) is not None]
    if len(given) == len(items):
        return float(sum(given) * instrument.multiplier), ""
    skipped = [str(item) for item in items if answers[item - 1] is None]
    allowed = len(items) * missing_per_seven // 7
    if len(skipped) > allowed:
        return None, f"{len(skipped)} of {len(items)} items unanswered; at most {allowed} can be prorated"
    note = f"prorated: {'item' if len(skipped) == 1 else 'items'} {', '.join(skipped)} unanswered"
    return sum(given) * instrument.multiplier * len(items) / len(given), note


def _total(scales: Mapping[str, ScaleScore]) -> ScaleScore:
    missing = [scale for scale, score in scales.items() if score.value is None]
    if missing:
        return ScaleScore(None, "", f"no score for {', '.join(missing)}")
    prorated = [scale for scale, score in scales.items() if score.note]
    note = f"prorated: {', '.join(prorated)}" if prorated else ""
    return ScaleScore(sum(score.value or 0.0 for score in scales.values()), "", note)
