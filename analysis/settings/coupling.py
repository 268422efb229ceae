"""Settings for the cardiorespiratory coupling methods."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from analysis.settings.section import Section


class AdaptiveSettings(Section):
    """HRV in bands that follow the breathing frequency. Windows and the LF band are those of [hrv]."""

    hf_low_factor: float = Field(
        0.65, gt=0, lt=1, description="The adaptive HF band starts at this times the breathing frequency."
    )
    hf_high_factor: float = Field(
        1.35, gt=1, le=2.5, description="The adaptive HF band ends at this times the breathing frequency."
    )
    slow_breathing_rate: float = Field(
        4.0, ge=0, description="At this many breaths/min or fewer, the adaptive LF/HF is missing."
    )


class RsaSettings(Section):
    """Respiratory sinus arrhythmia."""

    window_breaths: int = Field(
        5, ge=1, le=100, description="Breaths in a window. The window moves one breath at a time."
    )


class SynchrogramSettings(Section):
    """The degree of n:m locking of beats to breaths."""

    window_s: float = Field(60.0, ge=10, description="Length of the window that is centred on each beat.")
    max_breaths: int = Field(3, ge=1, le=6, description="The greatest m: n beats are locked to m breaths.")
    average_s: float = Field(
        60.0, ge=10, description="The degree is averaged over spans of this length, with no overlap."
    )


class EpochSettings(Section):
    """Synchronized epochs of the synchrogram."""

    rule: Literal["fixed", "percentile"] = Field(
        "fixed", description="'percentile' takes the threshold from the study's own one-minute means."
    )
    threshold: float = Field(0.2, ge=0, le=1, description="The degree that an epoch stays above.")
    percentile: float = Field(90.0, gt=0, lt=100, description="The percentile for that rule.")
    min_length_s: float = Field(10.0, ge=0, description="An epoch lasts longer than this.")


class PhaseSettings(Section):
    """Phase synchronization by the Hilbert–Huang transform."""

    window_s: float = Field(60.0, ge=10, description="Length of the windows of γ and the breathing rate.")
    step_s: float = Field(10.0, ge=1, description="The step between windows.")
    resample_hz: float = Field(
        4.0, ge=2, le=20, description="The rate at which heart rate and respiration are compared."
    )
    resp_low_hz: float = Field(0.04, ge=0.01, description="Lower edge of the respiration's band-pass filter.")
    resp_high_hz: float = Field(0.4, lt=1, description="Upper edge of the respiration's band-pass filter.")
    sifts: int = Field(10, ge=1, le=1000, description="Sifts per mode in the empirical mode decomposition.")
    match_octaves: float = Field(
        0.7,
        ge=0,
        le=2,
        description="gamma_matched adds to the nearest mode any other this close to the breathing frequency.",
    )
    threshold: float = Field(
        0.14, ge=0, le=1, description="A window with this γ or less counts as not synchronized."
    )
    steady_step_s: float = Field(
        5.0, ge=1, description="To find steady breathing, the rate is averaged over steps of this length."
    )
    steady_tolerance: float = Field(
        1.0, gt=0, description="Steady breathing stays within plus or minus this many breaths/min."
    )
    steady_short_s: float = Field(120.0, ge=10, description="The shortest stretch for gamma_steady_2min.")
    steady_long_s: float = Field(180.0, ge=10, description="The shortest stretch for gamma_steady_3min.")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.resp_low_hz >= self.resp_high_hz:
            raise ValueError("resp_low_hz must be below resp_high_hz")
        if self.steady_short_s > self.steady_long_s:
            raise ValueError("steady_short_s must not exceed steady_long_s")
        return self


class SurrogateSettings(Section):
    """Chance levels, from breathing shifted against the heart."""

    count: int = Field(
        99, ge=0, le=9999, description="Surrogates per session. p is at least 1/(count + 1); 0 gives none."
    )
    min_shift_s: float = Field(
        30.0, ge=0, description="A surrogate's breathing is shifted at least this far."
    )
    seed: int = Field(0, ge=0, description="Seeds the shifts, so that every run gives the same numbers.")


class ByRateSettings(Section):
    """RSA and γ against breathing rate. These read stored windows, so a change needs no new analysis."""

    rsa_breakpoints: tuple[float, ...] = Field(
        (10.0, 15.0), description="Breaths/min at which the pooled fit of RSA breaks into segments."
    )
    gamma_bands: tuple[tuple[float, float], ...] = Field(
        ((9.0, 11.0), (12.0, 14.0), (15.0, 17.0)),
        min_length=1,
        description="Bands for each participant's γ, in breaths/min: from the first up to the second.",
    )
    gamma_group_edges: tuple[float, ...] = Field(
        (8.0, 12.0, 16.0), min_length=1, description="Breaths/min between the bands for each group's γ."
    )

    @field_validator("rsa_breakpoints", "gamma_group_edges")
    @classmethod
    def _check_rising(cls, rates: tuple[float, ...]) -> tuple[float, ...]:
        if any(low >= high for low, high in pairwise((0.0, *rates))):
            raise ValueError("the rates must be above 0 and in rising order, such as [10, 15]")
        return rates

    @field_validator("gamma_bands")
    @classmethod
    def _check_bands(cls, bands: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if not all(0 <= low < high for low, high in bands):
            raise ValueError("each band needs a lower rate and then a higher one, such as [9, 11]")
        return bands
