"""What the HRV section shows: its comparisons, typical signals, and where breathing leaves the HF band."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from analysis.dataset import Dataset, Traces
from analysis.findings.compared import Compared, compare, has_values
from analysis.findings.tachograms import Series, Tachogram, nn_series, trace_tachogram
from analysis.findings.typical import Typical, typical_per_cell
from analysis.hrv.windows import HrvWindow, hrv_windows
from analysis.settings import Settings
from analysis.signals import Intervals, Status
from analysis.stats.results import CellKey

if TYPE_CHECKING:  # The short report draws no signals, and so loads none of SciPy's splines.
    from analysis.hrv.spectrum import Spectrum

BREATHING = ("respiration_rate",)
TIME_DOMAIN = ("heart_rate", "sdnn", "rmssd")
FREQUENCY_DOMAIN = ("lf", "hf", "lf_norm", "hf_norm", "lf_hf")
FURTHER = ("pnn50", "vlf", "sd1", "sd2", "sample_entropy", "dfa_alpha1")
ADAPTIVE = ("lf_afr", "hf_afr", "lf_hf_afr")

_TYPICAL_BY = ("lf_hf", "rmssd")
"""The source picks its examples by LF/HF. Sessions that are too short for that still have RMSSD."""
_MOST_EXAMPLES = 6
"""So many rows of signals fit a page."""
_ECG_STRIP_S = 10.0
_LEAST_BREATHING_S = 10.0
_ALIKE_LENGTHS = 1.25
"""The greatest ratio of two lengths of window that calls for no caution."""


@dataclass(frozen=True)
class WindowSignals:
    """One HRV window at each step of its analysis."""

    start_s: float
    end_s: float
    ecg: Series | None
    """A short strip from the window's start. It may be a pulse wave."""
    beats: Series | None
    """The beats in that strip, with the ECG's value at each."""
    nn: Series
    """With NaN where an excluded span breaks the series."""
    corrected: Series
    resampled: Series
    spectrum: "Spectrum"
    lf_ms2: float | None
    hf_ms2: float
    breathing: Series | None
    breathing_spectrum: Series | None

    @property
    def lf_hf(self) -> float | None:
        return self.lf_ms2 / self.hf_ms2 if self.lf_ms2 is not None and self.hf_ms2 > 0 else None

    @property
    def heart_rate(self) -> Series:
        return self.nn[0], 60_000 / self.nn[1]


@dataclass(frozen=True)
class OutsideBand:
    """How many of a cell's people breathed too slowly, or too fast, for the HF band to hold it."""

    cell: CellKey
    slow: int
    fast: int
    of: int


@dataclass(frozen=True)
class HrvFindings:
    breathing: tuple[Compared, ...]
    time_domain: tuple[Compared, ...]
    frequency_domain: tuple[Compared, ...]
    further: tuple[Compared, ...]
    extended: tuple[Compared, ...]
    outside_band: tuple[OutsideBand, ...]
    adaptive: tuple[Compared, ...]
    """Only where somebody's breathing lay outside the HF band, or one of them is a primary outcome."""
    examples: tuple[tuple[Typical, WindowSignals], ...]


@dataclass(frozen=True)
class SessionHrv:
    """One person's session, for checking by eye."""

    cell: CellKey
    tachogram: Tachogram
    window: WindowSignals | None


@dataclass(frozen=True)
class WindowRow:
    session: str
    start_s: float
    end_s: float
    values: tuple[float, ...]


def find_hrv(dataset: Dataset, *, brief: bool = False) -> HrvFindings:
    """`brief` leaves out the typical signals, and the further measures that are not primary outcomes."""
    outside, primary = find_outside_band(dataset), dataset.settings.plan.primary
    adaptive = (outside or set(primary) & set(ADAPTIVE)) and has_values(dataset, *ADAPTIVE)
    examples = [
        (typical, _middle_window(dataset.traces(typical.participant, typical.session), dataset.settings))
        for typical in (() if brief else typical_per_cell(dataset, _TYPICAL_BY, _MOST_EXAMPLES))
    ]
    tested = partial(compare, dataset, brief=brief)
    return HrvFindings(
        breathing=tested(BREATHING) if has_values(dataset, *BREATHING) else (),
        time_domain=tested(TIME_DOMAIN),
        frequency_domain=tested(FREQUENCY_DOMAIN),
        further=tested([key for key in FURTHER if not brief or key in primary]),
        extended=tested([key for key, each in dataset.measures.items() if each.extended]),
        outside_band=outside,
        adaptive=tested(ADAPTIVE) if adaptive else (),
        examples=tuple((typical, window) for typical, window in examples if window),
    )


def find_sessions(dataset: Dataset, participant: str) -> tuple[SessionHrv, ...]:
    """Return each of the person's sessions in which there are NN intervals."""
    found = []
    for recorded in (each for each in dataset.recorded if each.participant == participant):
        traces = dataset.traces(participant, recorded.session)
        if tachogram := trace_tachogram(traces.signals):
            window = _middle_window(traces, dataset.settings)
            found.append(SessionHrv((recorded.group, recorded.session), tachogram, window))
    return tuple(found)


def find_windows(dataset: Dataset, participant: str, keys: tuple[str, ...]) -> tuple[WindowRow, ...]:
    """Return the person's stored HRV windows, with the values of `keys`. A missing one is NaN."""
    stored = [dataset.windows(key) for key in keys]
    rows: dict[tuple[str, float, float], list[float]] = {}
    for recorded in (each for each in dataset.recorded if each.participant == participant):
        for column, by_session in enumerate(stored):
            if windows := by_session.get((participant, recorded.session)):
                for start_s, end_s, value in zip(windows.start_s, windows.end_s, windows.value, strict=True):
                    place = (recorded.session, start_s - recorded.start_s, end_s - recorded.start_s)
                    rows.setdefault(place, [np.nan] * len(keys))[column] = value
    return tuple(WindowRow(*place, tuple(values)) for place, values in rows.items())


def find_outside_band(dataset: Dataset) -> tuple[OutsideBand, ...]:
    """Return the cells in which anybody breathed at a rate outside the fixed HF band."""
    hrv, values = dataset.settings.hrv, dataset.values
    rates = values[values["measure"].isin(BREATHING)].dropna(subset="value")
    found = []
    for cell in dataset.layout.cells:
        hertz = rates.loc[(rates["group"] == cell.group) & (rates["session"] == cell.session), "value"] / 60
        slow, fast = int((hertz < hrv.hf_low_hz).sum()), int((hertz > hrv.hf_high_hz).sum())
        if slow or fast:
            found.append(OutsideBand((cell.group, cell.session), slow, fast, len(hertz)))
    return tuple(found)


def find_unequal_windows(dataset: Dataset) -> dict[CellKey, float]:
    """Return the cells with the shortest and the longest mean window, in seconds, if those differ much."""
    lengths: dict[CellKey, list[float]] = {}
    for each in dataset.recorded:
        length_s = min(each.end_s - each.start_s, dataset.settings.hrv.window_s)
        if length_s >= dataset.settings.hrv.min_session_s:
            lengths.setdefault((each.group, each.session), []).append(length_s)
    means = {cell: float(np.mean(own)) for cell, own in lengths.items()}
    if not means or max(means.values()) <= _ALIKE_LENGTHS * min(means.values()):
        return {}
    return {cell: means[cell] for cell in (pick(means, key=means.__getitem__) for pick in (min, max))}


def _middle_window(traces: Traces, settings: Settings) -> WindowSignals | None:
    """Return the middle one of the windows that count, preferring those long enough for LF."""
    if traces.signals.beats is None:
        return None
    counting = [window for window in hrv_windows(traces.signals, settings) if window.counts]
    windows = [window for window in counting if not window.lf_reason] or counting
    return _window_signals(traces, windows[(len(windows) - 1) // 2], settings) if windows else None


def _window_signals(traces: Traces, window: HrvWindow, settings: Settings) -> WindowSignals | None:
    from analysis.hrv.spectrum import nn_spectrum

    hrv, origin_s = settings.hrv, traces.signals.start_s
    spectrum = nn_spectrum(window.nn, hrv)
    if np.isnan(spectrum.density_ms2_per_hz).any():
        return None
    ecg, beats = _ecg_strip(traces, float(window.nn.start_s[0]))
    breathing, breathing_spectrum = _breathing(traces, window)
    return WindowSignals(
        start_s=window.start_s - origin_s,
        end_s=window.end_s - origin_s,
        ecg=ecg,
        beats=beats,
        nn=nn_series(window.nn, origin_s),
        corrected=nn_series(window.nn[window.nn.corrected], origin_s),
        resampled=_resampled(window.nn, origin_s, hrv.resample_hz),
        spectrum=spectrum,
        lf_ms2=None if window.lf_reason else spectrum.band_power(hrv.lf_low_hz, hrv.hf_low_hz),
        hf_ms2=spectrum.band_power(hrv.hf_low_hz, hrv.hf_high_hz),
        breathing=breathing,
        breathing_spectrum=breathing_spectrum,
    )


def _resampled(nn: Intervals, origin_s: float, rate_hz: float) -> Series:
    """Return the series that the spectrum is taken of, at its true level, and blank in its gaps."""
    from analysis.hrv.series import resample_nn

    series = resample_nn(nn, rate_hz)
    value_ms = series.value_ms - series.value_ms[0] + np.interp(series.time_s[0], nn.end_s, nn.length_ms)
    for gap in series.gaps:
        value_ms[gap.index] = np.nan
    return series.time_s - origin_s, value_ms


def _ecg_strip(traces: Traces, start_s: float) -> tuple[Series | None, Series | None]:
    session, beats = traces.signals, traces.signals.beats
    if traces.ecg is None or beats is None:
        return None, None
    time_s, values = traces.ecg.between(start_s, min(start_s + _ECG_STRIP_S, session.end_s))
    if not np.isfinite(values).any():
        return None, None
    seen = ~np.isin(beats.status, (Status.REJECTED, Status.INSERTED))
    beat_s = beats.time_s[seen & (beats.time_s >= time_s[0]) & (beats.time_s <= time_s[-1])]
    return (time_s - session.start_s, values), (beat_s - session.start_s, np.interp(beat_s, time_s, values))


def _breathing(traces: Traces, window: HrvWindow) -> tuple[Series | None, Series | None]:
    from scipy.signal import periodogram

    breaths = traces.signals.breaths
    if breaths is None:
        return None, None
    time_s, volume = breaths.trace.between(window.start_s, window.end_s)
    for span in breaths.excluded:
        volume = np.where((time_s >= span.start_s) & (time_s <= span.end_s), np.nan, volume)
    if np.isfinite(volume).sum() < _LEAST_BREATHING_S * breaths.trace.rate_hz or np.nanstd(volume) == 0:
        return None, None
    centred = np.nan_to_num(volume - np.nanmean(volume))
    spectrum = periodogram(centred, breaths.trace.rate_hz, "hann", 2 * len(centred), "linear")
    return (time_s - traces.signals.start_s, volume), spectrum
