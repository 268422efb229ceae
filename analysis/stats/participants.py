"""Who took part: each group's size, sex, age, education and meditation practice."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.dataset import Dataset
from analysis.stats.describe import summarize
from analysis.stats.results import Summary

PRACTICE_COLUMNS = ("meditation_years", "minutes_per_sitting", "sittings_per_week")


@dataclass(frozen=True)
class GroupProfile:
    """One group, without its excluded people."""

    group: str
    n: int
    sex: Mapping[str, int]
    """Counts, with the same keys in every group, commonest first. "" counts those who gave none."""
    education: Mapping[str, int]
    age: Summary
    practice: Mapping[str, Summary]
    """By `PRACTICE_COLUMNS`."""


def describe_groups(dataset: Dataset, only: Collection[str] | None = None) -> tuple[GroupProfile, ...]:
    """Describe every group, empty ones too. `only` limits it to these participants."""
    people = included_people(dataset)
    if only is not None:
        people = people[people["participant"].isin(only)]
    return tuple(
        GroupProfile(
            group=group,
            n=len(members),
            sex=_count(members["sex"], people["sex"]),
            education=_count(members["education"], people["education"]),
            age=summarize(numbers_of(members, "age")),
            practice={column: summarize(numbers_of(members, column)) for column in PRACTICE_COLUMNS},
        )
        for group in dataset.layout.groups
        for members in [people[people["group"] == group]]
    )


def included_people(dataset: Dataset) -> pd.DataFrame:
    """Return the participants who are not excluded."""
    return dataset.participants[dataset.participants["excluded"].fillna("") == ""]


def numbers_of(people: pd.DataFrame, column: str) -> np.ndarray:
    """Return a numeric column as floats, with NaN where it is missing."""
    return people[column].to_numpy(float, na_value=np.nan)


def _count(members: pd.Series, everyone: pd.Series) -> dict[str, int]:
    own, overall = (
        Counter("" if pd.isna(value) else str(value) for value in each) for each in (members, everyone)
    )
    return {
        level: own[level] for level in sorted(overall, key=lambda level: (not level, -overall[level], level))
    }
