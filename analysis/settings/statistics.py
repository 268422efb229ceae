"""Settings for questionnaire scoring and statistics. A change here needs no new analysis."""

from pydantic import Field

from analysis.settings.section import Section


class DassSettings(Section):
    """The DASS questionnaires."""

    wording_42: str = Field(
        "", description="A text file with your DASS-42 wording, one item per line, relative to the study."
    )
    wording_21: str = Field("", description="The same for the DASS-21.")


class StatsSettings(Section):
    """Statistical tests."""

    alpha: float = Field(0.05, gt=0, lt=1, description="The two-tailed significance level.")
