"""The report's choices. Importing this loads no scientific library."""

from typing import Literal

from pydantic import Field

from analysis.settings.section import Section


class ReportSettings(Section):
    """The report."""

    style: Literal["paper", "apa"] = Field(
        "paper", description="'paper' prints NS and stars; 'apa' prints exact p and effect sizes."
    )
    paper: Literal["a4", "letter"] = Field("a4", description="The page size.")
    sections: tuple[Literal["survey", "hrv", "synchrogram", "rsa", "phase", "long-term"], ...] = Field(
        (), description="The sections to print. Empty means every section that the data can fill."
    )
