"""The analysis plan: what the study is about, and what its comparisons are adjusted for."""

from typing import Annotated

from pydantic import Field

from analysis.settings.section import Section


class PlanSettings(Section):
    """The analysis plan. Set it before you look at the results."""

    primary: tuple[str, ...] = Field(
        (), description='The measures that the study is about, such as ["rmssd"]. All others are exploratory.'
    )
    baseline: str = Field(
        "",
        description="A session. Groups, or one group's conditions, are compared after it, adjusted for it.",
    )
    covariates: tuple[str, ...] = Field(
        (),
        description="What to adjust for: a person's details, such as age, or measures that vary by session, "
        "such as respiration_rate.",
    )
    factors: tuple[str, ...] = Field((), description='Further between-person factors, such as ["sex"].')
    equivalence: dict[str, Annotated[float, Field(gt=0)]] = Field(
        default={}, description="The least difference that matters, per measure, such as { rmssd = 5 }."
    )
