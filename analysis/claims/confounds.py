"""Remarks on a finding that something other than the study's question could explain."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import median

from analysis.claims.doubts import written
from analysis.claims.results import Claim
from analysis.dataset import Dataset
from analysis.methods import METHODS
from analysis.stats.results import SESSION, CellKey

RATE = "respiration_rate"
_MOVES = "by itself moves this measure"
PACED = f"the breathing was paced, which {_MOVES}"
NARROWED = "a slower one narrows the LF band of this measure"
_OF_THE_RATE = (RATE, "frequency_ratio")
_NOT_OF_BREATHING = (
    *_OF_THE_RATE, "heart_rate", "mean_nn", "min_heart_rate", "max_heart_rate", "sdann",
    "sync_degree", "sync_epoch_length", "sync_epochs", "sync_total",
)  # fmt: skip
_OF_LENGTH = (
    "sdnn", "sd2", "vlf", "total_power", "sample_entropy", "approximate_entropy", "dfa_alpha1", "dfa_alpha2",
    "triangular_index", "tinn", "stress_index", "min_heart_rate", "max_heart_rate",
)  # fmt: skip
"""Measures that depend on the length of their window."""
_LENGTHS_AGREE = 1.5
"""The greatest ratio of two cells' windows."""


def with_confounds(dataset: Dataset, claims: Iterable[Claim], every: Sequence[Claim]) -> tuple[Claim, ...]:
    rates = [each for each in every if each.measure.key == RATE and each.test.ran]
    return tuple(
        replace(claim, confounds=(*_breathing(dataset, claim, rates), *_length(dataset, claim)))
        if claim.conclusion == "differs" and claim.measure.method in METHODS
        else claim
        for claim in claims
    )


def _breathing(dataset: Dataset, claim: Claim, rates: Sequence[Claim]) -> Iterator[str]:
    """A caution needs less evidence than a claim, so the rate's p is taken unadjusted."""
    measure, alpha = claim.measure, dataset.settings.stats.alpha
    if measure.key in _OF_THE_RATE and claim.values:
        paces = {
            cell and cell.paced_breathing_rate for cell in (dataset.layout.cell(*c) for c in claim.values)
        }
        yield from [PACED] * (len(paces) > 1 and any(paces))
    if measure.key in _NOT_OF_BREATHING or RATE in claim.adjusted_for:
        return
    if same := [each for each in rates if each.question == claim.question and each.test.significant(alpha)]:
        slowest_hz = min(cell.mean or 0.0 for cell in (same[0].means or {}).values()) / 60
        is_narrow = dataset.settings.adaptive.hf_low_factor * slowest_hz < dataset.settings.hrv.hf_low_hz
        is_of_band = measure.key in ("lf_afr", "lf_hf_afr")
        unsure = f"may have differed too (unadjusted {written(same[0].test.p)})"
        differed = "differed too" if same[0].conclusion == "differs" else unsure
        yield f"the breathing rate {differed}, and {NARROWED if is_of_band and is_narrow else _MOVES}"
    elif not rates and (measure.method != "hrv" or measure.family == "frequency domain"):
        yield f"the breathing rate is not known, and {_MOVES}"


def _length(dataset: Dataset, claim: Claim) -> Iterator[str]:
    """Groups and conditions are compared within each session, so a session's own length does not matter."""
    if claim.measure.key not in _OF_LENGTH or not claim.values or not claim.question:
        return
    lengths: dict[CellKey, list[float]] = {}
    for each in dataset.recorded:
        if each.participant in claim.values.get((each.group, each.session), ()):
            window_s = min(each.end_s - each.start_s, dataset.settings.hrv.window_s)
            lengths.setdefault((each.group, each.session), []).append(window_s)
    by_session = claim.question.factors != (SESSION,) and not claim.question.is_across
    sets: dict[str, list[float]] = {}
    for (_, session), own in lengths.items():
        sets.setdefault(dataset.layout.occasion(session).session * by_session, []).append(median(own))
    widest = max(sets.values(), key=lambda each: max(each) / min(each), default=[1.0])
    if max(widest) > _LENGTHS_AGREE * min(widest):
        yield f"the windows differ in length ({min(widest):.0f} to {max(widest):.0f} s), which {_MOVES}"
