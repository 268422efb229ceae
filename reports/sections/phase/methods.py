"""The Phase section's own paragraph of Methods, from the settings that ran."""

from analysis.settings import Settings
from reports.document.text import listed
from reports.sections.coupling.methods import JOINED


def describe_by_rate(settings: Settings) -> str:
    bands = listed(f"{low:g}–{high:g}" for low, high in settings.by_rate.gamma_bands)
    edges = listed(f"{edge:g}" for edge in settings.by_rate.gamma_group_edges)
    return (
        "The breathing rate was averaged over the same windows as γ. Each participant's windows were divided "
        f"by it into thirds of equal count, and into bands of {bands} breaths/min. {JOINED} Each group's "
        f"windows were divided at {edges} breaths/min. A band includes its lower edge. The thirds were "
        "compared with each other, and any groups within each band, with one mean per participant."
    )
