"""What stands behind the claims besides the data: the frozen plan, and how they fared under other choices."""

from dataclasses import dataclass
from datetime import date

from analysis.claims.results import Claim
from analysis.measures import QUESTIONNAIRE

AS_PLANNED = "as planned"


def gives_scores_away(claim: Claim) -> bool:
    """Return whether the estimates with and without a person would tell their questionnaire score."""
    return claim.measure.method == QUESTIONNAIRE


@dataclass(frozen=True)
class Change:
    """Something that was changed after the plan was frozen."""

    on: date
    what: str
    by_hand: bool = False
    """It was made in study.toml, and `on` is the day on which that file was last saved."""


@dataclass(frozen=True)
class Freeze:
    """The first freeze. A later one is among the changes."""

    on: date
    people_with_data: int
    """How many had a recording, a form or a value by then."""
    changes: tuple[Change, ...]


@dataclass(frozen=True)
class Repeat:
    """A claim's test, run again. The numbers are None where it could not run."""

    variant: str
    """`as planned`, `without P07`, or settings as `study config` takes them."""
    words: str
    """The choice, as it stands in a sentence."""
    person: str
    """Who was left out, if that is the variant."""
    estimate: float | None
    low: float | None
    high: float | None
    p: float | None
    transform: str
    agrees: bool
    contrast: str = ""
    """What the estimate subtracts from what. Of several differences, each variant has its own clearest."""


@dataclass(frozen=True)
class Robustness:
    claim: Claim
    planned: Repeat
    choices: tuple[Repeat, ...]
    people: tuple[Repeat, ...]

    @property
    def variants(self) -> tuple[Repeat, ...]:
        return (*self.choices, *self.people)


@dataclass(frozen=True)
class Record:
    freeze: Freeze | None = None
    robustness: tuple[Robustness, ...] = ()
    out_of_date: tuple[str, ...] = ()
    """The measures whose variants were asked for, and have not all been computed from today's data."""
