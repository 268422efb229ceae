"""Bands of meditation experience, each tested against the control group."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.settings.statistics import StatsSettings
from analysis.stats.describe import summarize
from analysis.stats.participants import numbers_of
from analysis.stats.results import Summary, TwoSamples
from analysis.stats.samples import compare_independent
from analysis.stats.transform import Transformed, transform_values


@dataclass(frozen=True)
class BandScore:
    """One scale in one band."""

    summary: Summary
    """In points, whatever the transform."""
    test: TwoSamples
    """Controls minus the band, on the scale that was tested."""


@dataclass(frozen=True)
class Band:
    """The people outside the control group with over `low_years` and up to `high_years` of practice.

    The first band also takes its lower edge. The last has no upper edge, so it is "over 2 years".
    """

    label: str
    low_years: float
    high_years: float | None
    n: int
    scores: dict[str, BandScore]


@dataclass(frozen=True)
class Bands:
    """`bands` is empty if none can be formed. `note` then says why, and otherwise who is in no band."""

    control: str
    control_scores: dict[str, Summary]
    bands: tuple[Band, ...]
    note: str


def find_control(people: pd.DataFrame, groups: Sequence[str], settings: StatsSettings) -> str:
    """Return the control group, or "" if it cannot be told.

    It is the one in the setting, the one named "control", or the only one in which nobody practises.
    """
    wanted = (settings.control_group,) if settings.control_group else ("control", "controls")
    for spelling in (str, str.casefold):
        for group in groups:
            if spelling(group) in map(spelling, wanted):
                return group
    idle = set(people["group"]) - set(people["group"][numbers_of(people, "meditation_years") > 0])
    return idle.pop() if len(idle) == 1 and not settings.control_group else ""


def compare_bands(
    people: pd.DataFrame, scores: pd.DataFrame, groups: Sequence[str], settings: StatsSettings
) -> Bands:
    """Test each band against the controls. `scores` has a column per scale, and the rows of `people`."""
    control = find_control(people, groups, settings)
    is_control, years = (people["group"] == control).to_numpy(bool), numbers_of(people, "meditation_years")
    raw = {scale: numbers_of(scores, scale) for scale in scores}
    controls = {scale: summarize(values[is_control]) for scale, values in raw.items()}
    edges = settings.experience_bands_years
    place = np.maximum(np.searchsorted(edges, years, side="left") - 1, 0)
    banded = ~is_control & (years >= edges[0])
    if reason := _obstacle(people, control, banded, settings):
        return Bands(control, controls, (), reason)

    tested = {scale: transform_values(scale, values, settings) for scale, values in raw.items()}
    bands = []
    for index, (low, high) in enumerate(zip(edges, (*edges[1:], None), strict=True)):
        label = f"over {low:g} years" if high is None else f"{low:g}–{high:g} years"
        members = banded & (place == index)
        names = (control, label)
        results = {
            scale: BandScore(
                summarize(raw[scale][members]), _test(each, is_control, members, names, settings)
            )
            for scale, each in tested.items()
        }
        bands.append(Band(label, low, high, int(members.sum()), results))
    outside = int((~is_control & ~banded).sum())
    note = f"In no band, with under {edges[0]:g} years of practice or none given: n = {outside}."
    return Bands(control, controls, tuple(bands), note if outside else "")


def _test(
    scores: Transformed,
    first: np.ndarray,
    second: np.ndarray,
    names: tuple[str, str],
    settings: StatsSettings,
) -> TwoSamples:
    both = compare_independent(scores.values[first], scores.values[second], settings, names)
    if not scores.problem:
        return both
    levene, student, welch = (
        replace(t, note=scores.problem) for t in (both.levene, both.student, both.welch)
    )
    return replace(both, levene=levene, student=student, welch=welch)


def _obstacle(people: pd.DataFrame, control: str, banded: np.ndarray, settings: StatsSettings) -> str:
    groups = set(people["group"])
    if settings.control_group and not control:
        return f"There is no group '{settings.control_group}'. Correct the setting stats.control_group."
    if len(groups) < 2:
        return "Only one group has scores, so there is nobody to test against controls."
    if not banded.any():
        who = f"Nobody outside the control group, {control}," if control else "Nobody"
        return f"{who} has meditation_years of {settings.experience_bands_years[0]:g} or more."
    if not control:
        return "It is not plain which group is the control. Name it in the setting stats.control_group."
    if control not in groups:
        return f"Nobody in the control group, {control}, has a score."
    return ""
