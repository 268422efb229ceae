"""The part of a recording that a coupling method may use, and the values that it hands back."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from analysis.methods import METHODS
from analysis.results import MethodResult, SessionSignals, Value
from analysis.settings.hrv import QualitySettings
from analysis.signals import TIME_TOLERANCE_S, Exclusion, FloatArray, Intervals, NoSignalError, Signal
from analysis.spans import covered_s


@dataclass(frozen=True)
class Paired:
    """A session's heart and breathing, with nothing from outside its bounds."""

    start_s: float
    end_s: float
    nn: Intervals
    cycles: Intervals
    trace: Signal
    heart_excluded: tuple[Exclusion, ...]
    breath_excluded: tuple[Exclusion, ...]

    @classmethod
    def of(cls, session: SessionSignals) -> Self:
        """Cut the session out of its recording.

        Raises:
            NoSignalError: if it has no usable beats, or no usable breaths.
        """
        beats, breaths, start_s, end_s = session.beats, session.breaths, session.start_s, session.end_s
        if beats is None or breaths is None:
            raise NoSignalError("no heartbeats" if beats is None else "no respiration")
        heart_excluded, breath_excluded = (
            tuple(span for span in spans if span.end_s > start_s and span.start_s < end_s)
            for spans in (beats.excluded, breaths.excluded)
        )
        nn = beats.nn.within(start_s, end_s).outside(heart_excluded)
        cycles = breaths.cycles.within(start_s, end_s).outside(breath_excluded)
        if not len(nn):
            raise NoSignalError("no usable heartbeats in the session")
        if not len(cycles):
            raise NoSignalError("no complete breath in the session")
        return cls(start_s, end_s, nn, cycles, breaths.trace, heart_excluded, breath_excluded)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def usable_note(self, quality: QualitySettings) -> str:
        """Return a warning if too much of the session is excluded in one signal or the other."""
        excluded_s = covered_s(self.heart_excluded + self.breath_excluded, self.start_s, self.end_s)
        percent = 100 * (self.duration_s - excluded_s) / self.duration_s
        if percent >= quality.min_usable_percent:
            return ""
        return f"only {int(percent)} % of the session is usable in both signals"

    def why_no_window(self, window_s: float, quality: QualitySettings) -> str:
        """Return the reason why no window of that length counted."""
        if self.duration_s < window_s - TIME_TOLERANCE_S:
            return f"the session is too short: {self.duration_s:.4g} s, and a window takes {window_s:g} s"
        return f"no {window_s:g} s window is {quality.min_usable_percent:g} % usable in both signals"


def all_missing(method: str, reason: str) -> MethodResult:
    """Return every measure of a method as missing, for one reason."""
    return MethodResult(dict.fromkeys(METHODS[method].measure_keys, Value(None, reason)))


def mean_value(values: FloatArray, reason: str, note: str = "") -> Value:
    """Return the mean of the values that exist. With none, it is missing for that reason."""
    known = values[np.isfinite(values)]
    return Value(float(known.mean()), note) if len(known) else Value(None, reason)


def join_notes(*notes: str) -> str:
    """Return the notes that say something, as one."""
    return "; ".join(note for note in notes if note)


def divide(numerator: np.ndarray, denominator: np.ndarray) -> FloatArray:
    """Divide by a count or a length, with NaN where that is 0."""
    return numerator / np.where(denominator > 0, denominator, np.nan)
