"""Settings for finding breaths."""

from typing import Literal, Self

from pydantic import Field, model_validator

from analysis.settings.section import Section


class BreathSettings(Section):
    """Finding breaths."""

    detector: Literal["robust", "published"] = Field(
        "robust", description="The papers' detector, 'published', miscounts below 6 breaths/min."
    )
    sensor: Literal["belt", "airflow"] = Field(
        "belt",
        description="'belt' is any sensor that follows lung volume, impedance too. 'airflow' is integrated.",
    )
    polarity: Literal["inhale-up", "inhale-down"] = Field(
        "inhale-up", description="Which way the recorded signal moves when the person breathes in."
    )
    max_rate: float = Field(
        40.0,
        ge=20,
        le=120,
        description="Robust detector: the fastest breathing, in breaths/min. Faster ripple is filtered out.",
    )
    min_depth: float = Field(
        0.15,
        gt=0,
        lt=1,
        description="Robust detector: a breath's least depth, as a share of the usual depth around it.",
    )
    max_cycle_s: float = Field(
        30.0, ge=5, description="A longer time with no breath is excluded, not counted as one cycle."
    )
    flat_s: float = Field(8.0, ge=1, description="A signal that is constant for this long is excluded.")
    edit_tolerance_s: float = Field(
        0.5, gt=0, le=2, description="A manual edit applies to the nearest breath within this time."
    )
    published_rate_hz: float = Field(
        20.0, ge=4, le=100, description="Published detector: the rate to which it resamples."
    )
    published_low_hz: float = Field(0.1, ge=0.01, description="Published detector: its band's lower edge.")
    published_high_hz: float = Field(0.45, lt=2, description="Published detector: its band's upper edge.")
    published_min_peak: float = Field(
        0.0, gt=-1, lt=1, description="Published detector: a peak must lie above this, on a scale of ±1."
    )
    published_min_swing: float = Field(
        0.05, ge=0, lt=2, description="Published detector: a peak's rise and fall must both exceed this."
    )

    @model_validator(mode="after")
    def _band_is_ordered(self) -> Self:
        if self.published_low_hz >= self.published_high_hz:
            raise ValueError("published_low_hz must be below published_high_hz")
        return self
