"""Settings for finding and cleaning heartbeats."""

from typing import Literal

from pydantic import Field

from analysis.settings.section import Section


class BeatSettings(Section):
    """Finding and cleaning heartbeats."""

    detector: Literal["robust", "published"] = Field(
        "robust", description="The papers' detector, 'published', is weaker and is kept for replication."
    )
    correct: bool = Field(True, description="Correct isolated missed, extra and ectopic beats.")
