"""What the HRV and Long-term sections both say of the frequency bands."""

from collections.abc import Sequence

from analysis.findings.hrv import OutsideBand
from analysis.findings.quality import find_quality
from analysis.settings import Settings
from reports.document.numbers import MISSING, duration, people_mean_sd, quantity
from reports.document.text import counted, glued, italic
from reports.section import Context

NARROWS = "The adaptive LF band narrows as breathing slows, which itself lowers its power and the ratio."

_MOVED = (
    "moves the respiratory peak from HF into LF, so a high LF or LF/HF need not mean sympathetic activity"
)


def unknown_rate_words(context: Context) -> str:
    slowest = quantity(60 * context.dataset.settings.hrv.hf_low_hz, "breaths/min")
    return f"The breathing rate is not known. Breathing slower than {slowest} {_MOVED}."


def outside_band_words(context: Context, found: Sequence[OutsideBand]) -> str:
    """Say for how many people in which cell the fixed bands mislead."""
    hrv = context.dataset.settings.hrv
    slowest, fastest = (quantity(60 * edge_hz, "breaths/min") for edge_hz in (hrv.hf_low_hz, hrv.hf_high_hz))
    slow = {each.cell: (each.slow, each.of) for each in found if each.slow}
    fast = {each.cell: (each.fast, each.of) for each in found if each.fast}
    return " ".join(
        f"Averaged over the session, breathing was {side} for {context.names.counts(counts)}. {effect}."
        for counts, side, effect in (
            (slow, f"slower than {slowest}", f"That {_MOVED}"),
            (fast, f"faster than {fastest}", "HF then misses the respiratory peak"),
        )
        if counts
    )


def describe_adaptive(settings: Settings) -> list[str]:
    adaptive, hrv = settings.adaptive, settings.hrv
    frequency = italic("f")
    low, high = (
        glued(f"{factor:g} {frequency}") for factor in (adaptive.hf_low_factor, adaptive.hf_high_factor)
    )
    return [
        "Slow or fast breathing lies outside the fixed HF band, "
        f"{band_range(hrv.hf_low_hz, hrv.hf_high_hz)}, so the spectrum of the NN intervals in each window of "
        f"{duration(hrv.window_s)} was divided into adaptive bands (Chang and Lo, 2013). The breathing "
        f"frequency {frequency} was the highest peak of the respiration's Morlet wavelet transform, averaged "
        "over the window. Adaptive HF ran from "
        f"{low} to {high}, and adaptive LF from {quantity(hrv.lf_low_hz, 'Hz')} to the lesser of "
        f"{quantity(hrv.hf_low_hz, 'Hz')} and {low}. Their ratio was not computed at "
        f"{quantity(adaptive.slow_breathing_rate, 'breaths/min')} or less."
    ]


def describe_reading(context: Context) -> str:
    """Return the paragraph of Methods on the standard, the windows that counted, and what LF/HF is not."""
    balance = "LF/HF is no measure of sympathovagal balance (Billman, 2013), and is not read as one here."
    overall = find_quality(context.dataset).overall
    if not overall.heart_period_ms.n:
        return balance
    period = people_mean_sd(overall.heart_period_ms, 0)
    return (
        "The time- and frequency-domain measures are those of the Task Force (1996). In all, "
        f"{counted(overall.windows, 'window')} counted, in "
        f"{counted(overall.heart_period_ms.n, 'session')}"
        f"{'' if period == MISSING else f', whose mean heart period was {period} ms (mean ± SD)'}. {balance}"
    )


def band_range(low_hz: float, high_hz: float) -> str:
    return f"{low_hz:g}–{quantity(high_hz, 'Hz')}"
