"""A session's breathing rate."""

from analysis.results import MethodResult, SessionSignals, Value
from analysis.settings import Settings
from analysis.spans import covered_s

_MIN_CYCLES = 2
"""As many as one minute holds at 3 breaths/min."""


def measure_breathing(session: SessionSignals, settings: Settings) -> MethodResult:
    """Return `respiration_rate`: the session's complete cycles, divided by the minutes that they fill."""
    return MethodResult({"respiration_rate": _breathing_rate(session, settings.quality.min_usable_percent)})


def _breathing_rate(session: SessionSignals, min_usable_percent: float) -> Value:
    if session.breaths is None:
        return Value(None, "the recording has no respiration")
    lost_s = covered_s(session.breaths.excluded, session.start_s, session.end_s)
    if 100 * (session.duration_s - lost_s) < min_usable_percent * session.duration_s:
        usable_percent = int(100 * (1 - lost_s / session.duration_s))
        return Value(
            None, f"only {usable_percent} % of the respiration is usable; {min_usable_percent:g} % is needed"
        )
    cycles = session.breaths.cycles.within(session.start_s, session.end_s)
    if len(cycles) < _MIN_CYCLES:
        return Value(None, f"fewer than {_MIN_CYCLES} complete breaths")
    return Value(float(60_000 / cycles.length_ms.mean()))
