"""The RSA section's own paragraph of Methods, from the settings that ran."""

from analysis.settings import Settings
from reports.document.text import italic, listed
from reports.sections.coupling.methods import JOINED

_T = italic("t")


def describe_fits(settings: Settings) -> str:
    breakpoints = listed(f"{rate:g}" for rate in settings.by_rate.rsa_breakpoints)
    pieces = (
        f" The pooled fit was repeated apart in segments, divided at {breakpoints} breaths/min. A segment "
        f"was called positive or negative if its {italic('r')} had the sign of its line, and was significant "
        f"when only one window in {settings.rsa.window_breaths} was counted."
    )
    return (
        "To relate RSA to breathing rate, the windows were sorted by heart rate into three classes of equal "
        f"count. In each, Pearson's {italic('r')} was computed, and a line was fitted to the mean RSA at "
        f"each whole breathing rate, per participant and pooled per group.{pieces if breakpoints else ''} "
        f"{JOINED} Since windows overlap, tests were added with one value per participant: the paired "
        f"{_T}-test between sessions, and the {_T}-test against 0 of each participant's Fisher-transformed "
        "correlation, averaged over any sessions that were not joined."
    )
