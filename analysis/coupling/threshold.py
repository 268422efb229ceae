"""The percentile rule for the threshold of synchronized epochs. It needs NumPy only."""

import numpy as np

from analysis.settings.coupling import EpochSettings
from analysis.signals import FloatArray


def percentile_threshold(minute_means: FloatArray, settings: EpochSettings) -> float:
    """Return `settings.percentile` of a study's one-minute means of γ_max, by linear interpolation.

    Missing means are skipped. With none left, the fixed threshold stands.
    """
    known = minute_means[np.isfinite(minute_means)]
    return float(np.percentile(known, settings.percentile)) if len(known) else settings.threshold


def threshold_percentile(minute_means: FloatArray, threshold: float) -> float | None:
    """Return the percentage of the one-minute means at or below a threshold, or None with no means."""
    known = minute_means[np.isfinite(minute_means)]
    return float(100 * np.mean(known <= threshold)) if len(known) else None
