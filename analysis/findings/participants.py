"""Who took part, who was excluded, and who was left out of which test."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from analysis.dataset import Dataset
from analysis.findings.compared import Compared
from analysis.measures import Measure
from analysis.stats.participants import GroupProfile, describe_groups


@dataclass(frozen=True)
class Excluded:
    participant: str
    group: str
    reason: str


@dataclass(frozen=True)
class LeftOut:
    """People whom the tests of these measures left out, all for one reason."""

    participants: tuple[str, ...]
    measures: tuple[Measure, ...]
    reason: str


@dataclass(frozen=True)
class ParticipantFindings:
    groups: tuple[GroupProfile, ...]
    excluded: tuple[Excluded, ...]
    without_data: tuple[str, ...]
    """Enrolled and not excluded, but with no recording, form or imported value."""

    @property
    def n(self) -> int:
        return sum(group.n for group in self.groups)


def find_participants(dataset: Dataset) -> ParticipantFindings:
    people = dataset.participants
    reasons = people["excluded"].fillna("")
    kept, gone = people[reasons == ""], people[reasons != ""]
    with_data = {*dataset.values["participant"], *(each.participant for each in dataset.recorded)}
    return ParticipantFindings(
        groups=describe_groups(dataset),
        excluded=tuple(map(Excluded, gone["participant"], gone["group"], gone["excluded"])),
        without_data=tuple(code for code in kept["participant"] if code not in with_data),
    )


def find_left_out(compared: Iterable[Compared]) -> tuple[LeftOut, ...]:
    """Gather who was dropped from these comparisons, so that each reason is given once."""
    measures_of: dict[tuple[str, str], dict[Measure, None]] = {}
    for each in compared:
        for person in each.comparison.dropped if each.is_testable else ():
            measures_of.setdefault((person.participant, person.reason), {})[each.measure] = None
    people_of: dict[tuple[tuple[Measure, ...], str], list[str]] = {}
    for (participant, reason), measures in measures_of.items():
        people_of.setdefault((tuple(measures), reason), []).append(participant)
    return tuple(LeftOut(tuple(people), *shared) for shared, people in people_of.items())


def answer_text(value: object) -> str:
    """Return a participant's detail as text, which is empty if it was not given."""
    if pd.isna(value):
        return ""
    return f"{value:g}" if isinstance(value, float) else str(value)
