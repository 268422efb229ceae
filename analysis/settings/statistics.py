"""Settings for questionnaire scoring and statistics. A change here needs no new analysis."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from analysis.settings.section import Section


def _check_rising(numbers: tuple[float, ...]) -> tuple[float, ...]:
    if any(number < 0 for number in numbers) or any(low >= high for low, high in pairwise(numbers)):
        raise ValueError("the numbers must be 0 or more, and each greater than the one before")
    return numbers


_Cutoffs = Annotated[tuple[float, ...], Field(min_length=4, max_length=4), AfterValidator(_check_rising)]
_BandEdges = Annotated[tuple[float, ...], Field(min_length=1), AfterValidator(_check_rising)]


class DassSettings(Section):
    """The DASS questionnaires."""

    wording_42: str = Field(
        "", description="A text file with your DASS-42 wording, one item per line, relative to the study."
    )
    wording_21: str = Field("", description="The same for the DASS-21.")
    labels: dict[str, Annotated[int, Field(ge=0, le=3)]] = Field(
        default={},
        description="For files that hold answers as words: each label's score from 0 to 3, "
        'such as { "Never" = 0, "Sometimes" = 1, "Often" = 2, "Almost always" = 3 }.',
    )
    missing_per_seven: int = Field(
        1, ge=0, le=6, description="How many of every seven items of a scale may be skipped and prorated."
    )
    depression_cutoffs: _Cutoffs = Field(
        (10, 14, 21, 28),
        description="The depression scores at which mild, moderate, severe and extremely severe begin.",
    )
    anxiety_cutoffs: _Cutoffs = Field((8, 10, 15, 20), description="The same for anxiety.")
    stress_cutoffs: _Cutoffs = Field((15, 19, 26, 34), description="The same for stress.")


class StatsSettings(Section):
    """Statistical tests."""

    alpha: float = Field(0.05, gt=0, lt=1, description="The two-tailed significance level.")
    confidence: float = Field(0.95, ge=0.5, le=0.9999, description="The level of every confidence interval.")
    simple_effects: Literal["pooled", "per-level"] = Field(
        "pooled",
        description="The error terms of simple effects: pooled over the design, as in the papers, or from "
        "the one group or session tested. Pooled terms mislead when the spread differs between sessions.",
    )
    sphericity_correction: Literal["mauchly", "always", "never"] = Field(
        "mauchly",
        description="When the Greenhouse–Geisser p is the one to print. 'mauchly' means where that test is "
        "significant or cannot run. Exports hold both.",
    )
    t_test: Literal["levene", "student", "welch"] = Field(
        "levene",
        description="The t-test to print between groups. 'levene' means Welch's where that test is "
        "significant or cannot run, and otherwise Student's. Exports hold both.",
    )
    log_measures: tuple[str, ...] = Field(
        (), description='Measures that are tested as ln(x), such as ["lf", "hf"].'
    )
    log1p_measures: tuple[str, ...] = Field(
        (), description="Measures that are tested as ln(1 + x), because they can be 0."
    )
    mixed_model: Literal["dropouts", "always", "never"] = Field(
        "dropouts",
        description="When to fit the mixed models. 'dropouts' means where the ANOVA leaves out people who "
        "miss a session, or a covariate varies by session.",
    )
    control_group: str = Field(
        "",
        description="The group that a survey's experience bands are tested against. "
        'If empty, the group named "control", or else the only one in which nobody has years of practice.',
    )
    experience_bands_years: _BandEdges = Field(
        (0.2, 0.5, 1.0, 2.0),
        description="The edges of a survey's bands of meditation experience. The last band has no upper end.",
    )

    @model_validator(mode="after")
    def _one_transform_each(self) -> Self:
        both = sorted(set(self.log_measures) & set(self.log1p_measures))
        if both:
            raise ValueError(f"'{both[0]}' is in both log_measures and log1p_measures; keep it in one")
        return self
