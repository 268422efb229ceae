"""Settings for the cardiorespiratory coupling methods."""

from typing import Literal

from pydantic import Field

from analysis.settings.section import Section


class AdaptiveSettings(Section):
    """HRV in bands that follow the breathing frequency."""


class RsaSettings(Section):
    """Respiratory sinus arrhythmia."""


class SynchrogramSettings(Section):
    """The degree of n:m locking of beats to breaths."""


class EpochSettings(Section):
    """Synchronized epochs of the synchrogram."""

    rule: Literal["fixed", "percentile"] = Field(
        "fixed", description="'percentile' takes the threshold from the study's own one-minute means."
    )
    threshold: float = Field(0.2, ge=0, le=1, description="The degree that an epoch stays above.")
    percentile: float = Field(90.0, gt=0, lt=100, description="The percentile for that rule.")


class PhaseSettings(Section):
    """Phase synchronization by the Hilbert–Huang transform."""

    step_s: float = Field(10.0, ge=1, description="The step between windows.")


class SurrogateSettings(Section):
    """Chance levels, from breathing shifted against the heart."""


class ByRateSettings(Section):
    """RSA and γ against breathing rate. These read stored windows, so a change needs no new analysis."""
