"""Settings for finding breaths."""

from typing import Literal

from pydantic import Field

from analysis.settings.section import Section


class BreathSettings(Section):
    """Finding breaths."""

    detector: Literal["robust", "published"] = Field(
        "robust", description="The papers' detector, 'published', miscounts below 6 breaths/min."
    )
