"""The Long-term practice section."""

from analysis.findings.compared import compare, has_values, why_missing
from reports.comparison import comparison
from reports.section import Context, Section

_KEYS = ("gamma_steady_2min", "gamma_steady_3min", "lf_hf_afr")


def build(context: Context) -> Section:
    dataset = context.dataset
    if not has_values(dataset, *_KEYS):
        reason = why_missing(dataset, *_KEYS) or "add recordings of ECG and respiration, and analyse them"
        return Section(missing=f"No session has γ or adaptive LF/HF: {reason}.")
    return comparison(context, compare(dataset, _KEYS), "longterm", "Steady breathing and adaptive LF/HF.")


def build_participant(context: Context, participant: str) -> Section:
    return Section(missing="This participant's values are in the table of measures.")
