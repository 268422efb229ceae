"""The questionnaires that can be scored. Only their keys are here, never their sentences.

The DASS keys and cut-offs are those of Lovibond and Lovibond (1995), Manual for the Depression Anxiety
Stress Scales.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from analysis.settings.statistics import DassSettings

TOTAL = "total"
"""The key of the sum of an instrument's scales."""

SEVERITIES = ("normal", "mild", "moderate", "severe", "extremely severe")
"""These describe a score. They are no diagnosis."""


@dataclass(frozen=True)
class Instrument:
    """A questionnaire whose answers run from 0 to `highest_answer` and add up to scales."""

    key: str
    name: str
    item_count: int
    scales: Mapping[str, tuple[int, ...]]
    """Each scale's item numbers, counted from 1. A scale's key is also its measure's key."""
    highest_answer: int
    cutoffs: Mapping[str, tuple[float, ...]]
    """Per scale, the score at which each severity after the first begins."""
    multiplier: int = 1
    """Puts a short form's sums on the scale of the full form."""
    severities: tuple[str, ...] = SEVERITIES

    def scale_of(self, item: int) -> str:
        """Return the scale that an item number belongs to, or "" for a filler item."""
        return next((scale for scale, items in self.scales.items() if item in items), "")


def dass_cutoffs(settings: DassSettings) -> dict[str, tuple[float, ...]]:
    """Return the cut-offs that the settings hold, by scale."""
    return {
        "depression": settings.depression_cutoffs,
        "anxiety": settings.anxiety_cutoffs,
        "stress": settings.stress_cutoffs,
    }


_DECLARED = (
    Instrument(
        key="dass42",
        name="DASS-42",
        item_count=42,
        scales={
            "depression": (3, 5, 10, 13, 16, 17, 21, 24, 26, 31, 34, 37, 38, 42),
            "anxiety": (2, 4, 7, 9, 15, 19, 20, 23, 25, 28, 30, 36, 40, 41),
            "stress": (1, 6, 8, 11, 12, 14, 18, 22, 27, 29, 32, 33, 35, 39),
        },
        highest_answer=3,
        cutoffs=dass_cutoffs(DassSettings()),
    ),
    # The short form's sentences are drawn from all over the long form. Only its order of scales is the same.
    Instrument(
        key="dass21",
        name="DASS-21",
        item_count=21,
        scales={
            "depression": (3, 5, 10, 13, 16, 17, 21),
            "anxiety": (2, 4, 7, 9, 15, 19, 20),
            "stress": (1, 6, 8, 11, 12, 14, 18),
        },
        highest_answer=3,
        cutoffs=dass_cutoffs(DassSettings()),
        multiplier=2,
    ),
)

INSTRUMENTS = {instrument.key: instrument for instrument in _DECLARED}
