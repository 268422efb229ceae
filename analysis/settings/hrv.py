"""Settings for heart rate variability, and the quality rule that all windowed methods share."""

from typing import Literal, Self

from pydantic import Field, model_validator

from analysis.settings.section import Section


class QualitySettings(Section):
    """When a window counts."""

    min_usable_percent: float = Field(
        80.0, gt=0, le=100, description="The share of a window's time that must be usable."
    )


class HrvSettings(Section):
    """Heart rate variability in fixed bands."""

    window_s: float = Field(300.0, ge=60, le=7200, description="Window length. Windows do not overlap.")
    min_session_s: float = Field(60.0, ge=10, description="The shortest session that gets any HRV value.")
    min_lf_s: float = Field(
        120.0, ge=25, description="The shortest window that gets VLF, LF and the measures that use LF."
    )
    doubtful_corrected_percent: float = Field(
        5.0, ge=0, le=100, description="Values carry a note when more of the beats were corrected or dropped."
    )
    pnn_threshold_ms: float = Field(
        50.0, gt=0, description="pNN50 counts the successive differences that exceed this."
    )
    resample_hz: float = Field(4.0, ge=1, le=10, description="The rate of the spline through the intervals.")
    spectrum: Literal["periodogram", "welch", "ar", "lomb"] = Field(
        "periodogram",
        description="The papers' periodogram, or Welch's, the autoregressive or the Lomb–Scargle spectrum.",
    )
    welch_s: float = Field(
        256.0, ge=30, le=7200, description="The length of Welch's segments, which overlap by half or more."
    )
    ar_order: int = Field(16, ge=4, le=64, description="The order of the autoregressive spectrum.")
    vlf_low_hz: float = Field(0.003, ge=0, description="Where VLF begins.")
    lf_low_hz: float = Field(0.04, gt=0, description="Where VLF ends and LF begins.")
    hf_low_hz: float = Field(0.15, gt=0, description="Where LF ends and HF begins.")
    hf_high_hz: float = Field(
        0.4, gt=0, description="Where HF ends. Values carry a note when breathing lies outside HF."
    )
    detrend: bool = Field(
        False,
        description="Remove the slow trend by smoothness priors. Heart rates and means are not affected.",
    )
    detrend_lambda: float = Field(
        500.0, gt=0, le=1e5, description="The trend's stiffness. At 4 Hz, 500 removes what is below 0.035 Hz."
    )
    entropy_dimension: int = Field(2, ge=1, le=5, description="Sample entropy's template length, in beats.")
    entropy_tolerance: float = Field(
        0.2, gt=0, le=1, description="Sample entropy's tolerance, as a share of the window's SDNN."
    )
    dfa_min_beats: int = Field(4, ge=4, description="The smallest box of DFA α1.")
    dfa_max_beats: int = Field(
        11, le=64, description="The largest box of DFA α1. neurokit2 uses 11; other tools often use 16."
    )
    extended: bool = Field(
        False, description="Add the further measures that Kubios gives, such as TINN and the stress index."
    )

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if not self.vlf_low_hz < self.lf_low_hz < self.hf_low_hz < self.hf_high_hz:
            raise ValueError("the band edges must rise: vlf_low_hz < lf_low_hz < hf_low_hz < hf_high_hz")
        if self.hf_high_hz > self.resample_hz / 2:
            raise ValueError("hf_high_hz must be at most half of resample_hz")
        if self.min_session_s > self.window_s:
            raise ValueError("min_session_s must be at most window_s")
        if self.dfa_min_beats >= self.dfa_max_beats:
            raise ValueError("dfa_min_beats must be less than dfa_max_beats")
        return self
