"""Settings for heart rate variability, and the quality rule that all windowed methods share."""

from pydantic import Field

from analysis.settings.section import Section


class QualitySettings(Section):
    """When a window counts."""

    min_usable_percent: float = Field(
        80.0, gt=0, le=100, description="The share of a window's time that must be usable."
    )


class HrvSettings(Section):
    """Heart rate variability in fixed bands."""

    window_s: float = Field(300.0, ge=60, description="Window length. Windows do not overlap.")
