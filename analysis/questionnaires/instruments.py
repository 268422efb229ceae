"""A questionnaire's scoring key. Each is defined by a TOML file, which `study` reads."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from analysis.measures import QUESTIONNAIRE, Measure
from analysis.settings.statistics import DassSettings

DASS = "DASS"
"""The family that every study has, and that the `[dass]` settings apply to."""


@dataclass(frozen=True)
class Scale:
    """A score. Its key is also its measure's key."""

    key: str
    label: str
    items: tuple[int, ...]
    """Counted from 1."""
    score: Literal["sum", "mean"] = "sum"
    multiplier: float = 1
    sum_of: tuple[str, ...] = ()
    """The earlier scales that it adds up, if it is their total. `items` are then all of theirs."""
    cutoffs: tuple[float, ...] = ()
    """The score at which each severity after the first begins."""
    severities: tuple[str, ...] = ()
    """These describe a score. They are no diagnosis."""
    cues: tuple[str, ...] = ()
    """Words that only this scale's sentences hold. They show columns in the wrong order."""

    def severity(self, score: float) -> str:
        return self.severities[bisect_right(self.cutoffs, score)] if self.cutoffs else ""


@dataclass(frozen=True)
class Instrument:
    """A questionnaire whose answers are whole numbers, as printed on the form."""

    key: str
    name: str
    family: str
    """Long and short forms share a family, and its scales. A person has one of them per session."""
    item_count: int
    answers: range
    scales: Mapping[str, Scale]
    reversed: frozenset[int] = frozenset()
    may_skip: tuple[int, int] = (0, 0)
    """(1, 7) lets one in seven of a scale's items be skipped, and (2, 0) two in a scale of any length."""
    also_coded: range | None = None
    """Another coding that is so common in files that an import must tell the two apart."""
    labels: Mapping[str, int] = field(default_factory=dict)
    """The answer that each word stands for."""
    labels_in: str = "'labels' in the definition"
    """Where a user gives further ones."""
    columns: tuple[str, ...] = ()
    wording: tuple[str, ...] = ()
    about: str = ""
    """What Methods says after its name."""
    reference: str = ""

    @property
    def span(self) -> str:
        """Such as "0 to 3"."""
        return f"{self.answers[0]} to {self.answers[-1]}"

    @cached_property
    def facets(self) -> dict[str, tuple[int, ...]]:
        """The items of each scale, but for a total that takes in another scale."""
        return {
            key: scale.items
            for key, scale in self.scales.items()
            if not any(set(other.items) < set(scale.items) for other in self.scales.values())
        }

    def scale_of(self, item: int) -> str:
        """Return the first facet that an item number belongs to, or "" if it is in none."""
        return next((key for key, items in self.facets.items() if item in items), "")

    def skips_allowed(self, scale: Scale) -> int:
        count, among = self.may_skip
        return min(len(scale.items) * count // among if among else count, len(scale.items) - 1)

    def keyed(self, item: int, answer: int) -> int:
        """Return what an answer counts for."""
        return self.answers[0] + self.answers[-1] - answer if item in self.reversed else answer

    def measures(self) -> dict[str, Measure]:
        return {
            key: Measure(key, scale.label, "points", 2, QUESTIONNAIRE, family=self.family)
            for key, scale in self.scales.items()
        }


def under_settings(instrument: Instrument, settings: DassSettings) -> Instrument:
    """Return a DASS with whichever `[dass]` settings differ from their defaults, and any other as it is."""
    if instrument.family != DASS:
        return instrument
    changed = settings.model_dump(exclude_defaults=True)
    return replace(
        instrument,
        scales={
            key: replace(scale, cutoffs=changed.get(f"{key}_cutoffs", scale.cutoffs))
            for key, scale in instrument.scales.items()
        },
        may_skip=(settings.missing_per_seven, 7) if "missing_per_seven" in changed else instrument.may_skip,
        labels={**instrument.labels, **settings.labels},
        labels_in="the setting dass.labels",
    )
