"""What the shape of a series says: a heart's intervals jump from one to the next, and a signal glides.

A signal is sampled faster than it changes, so it has next to no power near half its sampling rate. A list of
beats has, since each beat brings a change of its own. `python -m tests.bench lists` tries the limits.
"""

import math
from enum import IntEnum, auto

import numpy as np

from analysis.signals import FloatArray
from study.readers.recordings.samples import Values

_FEWEST, _WINDOW, _LONG, _JUDGED = 100, 300, 2500, 20_000
_ORDER = 8
"""Differences of this order keep only what alternates within three values."""
_NONE, _INTERPOLATED, _GLIDING, _SMOOTH = 0.002, 0.01, 0.012, 0.017
"""The jitter as a share of the swing. Hearts under deep, slow breathing come down to the last."""
_SLIDING, _DRIFTING = 0.006, 0.07
"""The jitter as a share of the whole range. Below the second, a series is more than noise about a level."""
_STILL, _STEADY, _RACING, _RESTING = 0.0011, 0.0014, 0.002, 0.004
"""The jitter as a share of the median: in skin conductance, and at the least in hearts of each kind."""
_SURGING, _SKEWED, _SPIKY = 0.7, 1.6, 8.5
"""The steps' persistence times their skew, their skew, and their kurtosis. Few hearts reach any."""
_BY_CHANCE = 150
"""In so few values, a sigh or two can double these."""
_SINE_KURTOSIS, _LONGEST_SINE = 2.4, 50
"""The steps of up to three sines have no more tails than this, and no breath takes more beats."""
_WIDE_SWING, _MANY = 0.3, 1000
"""No heart swings like a sine by this share of its median, all through so many beats."""
_SLOW_CYCLES, _SLOW_SHARE = 0.035, 0.025
"""A heart has this share of its variance or more below so many cycles per beat. Breathing has less."""
_SHORTEST_CYCLE = 50
"""A heartbeat takes more samples than this, and a pulse has no regular peaks so far apart."""
_FEWEST_CYCLES = 8
_LOPSIDED = 1.5
"""QRS complexes reach at least this much further to one side. A pulse's slow swings go both ways."""
_CYCLE_SCATTER = 0.2
"""The interquartile range of the cycles' lengths, as a share of their median."""


class Shape(IntEnum):
    BEATS = auto()
    """Nothing speaks against one value per heartbeat."""
    WAVY = auto()
    """It may be breathing or skin conductance. A heart that looks so is rare."""
    SMOOTH = auto()
    """It may have been resampled, or be simulated, or come from very deep and even breathing."""
    SIGNAL = auto()
    """It moves like a sampled signal, as a paced or a failing heart also may."""
    SAMPLED = auto()
    """It has none of the change from value to value that every heart has."""


def shape_of(values: FloatArray) -> Shape:
    """Judge values in s or ms. Figures are medians of windows, so that odd beats do not speak for all."""
    values = values[np.isfinite(values)][:_JUDGED]
    if len(values) < _FEWEST or len(np.unique(values)) < 3:
        return Shape.BEATS
    if _is_held(values):
        return Shape.SAMPLED
    jitter = _usual(np.diff(values, _ORDER)) / math.sqrt(math.comb(2 * _ORDER, _ORDER))
    plain = np.median([values[:-2], values[1:-1], values[2:]], axis=0)
    of_swing, of_range, of_level = (
        (jitter + 1e-9) / (each + 1e-12)
        for each in (_swing(plain), np.ptp(np.quantile(plain, [0.02, 0.98])), abs(np.median(values)))
    )
    persistence, skew, kurtosis = _moments(np.diff(values))
    # A wave's peaks and skin conductance's responses take several steps. An odd beat is out and back.
    peaks = (persistence > 0.08) * max(persistence * skew / _SURGING, skew / _SKEWED, kurtosis / _SPIKY)
    slides = of_range < _SLIDING and of_level < _RESTING
    is_wide = len(values) >= _MANY and kurtosis < 1.7 and of_level > _WIDE_SWING * of_swing
    if is_wide or kurtosis > _SINE_KURTOSIS or not _is_sines(values, of_swing):
        if of_swing < _INTERPOLATED and persistence > 0.5:
            return Shape.SAMPLED
        glides = len(values) >= _WINDOW and of_swing < _GLIDING and (persistence > 0 or of_level < _RACING)
        # Skin conductance in µS has the size of intervals in s, but not of those in ms.
        in_s = np.median(values) < 10
        is_still = of_range < _DRIFTING and of_level < (_STEADY if len(values) >= _LONG else _STILL * in_s)
        has_peaks = peaks > 1 + _BY_CHANCE / len(values) * (of_swing > (_GLIDING + _SMOOTH) / 2)
        if glides or is_still or (slides and in_s) or has_peaks:
            return Shape.SIGNAL
    if _has_regular_peaks(values):
        return Shape.SIGNAL
    if of_swing < _SMOOTH:
        return Shape.SMOOTH
    is_faint = of_level < _STEADY or (persistence > 0.25 and _slow_share(values) < _SLOW_SHARE)
    return Shape.WAVY if peaks > 1 or slides or (is_faint and of_range < _DRIFTING) else Shape.BEATS


def _windows(values: FloatArray, width: int = _WINDOW) -> FloatArray:
    return np.lib.stride_tricks.sliding_window_view(values, min(width, len(values)))[:: width // 3]


def _centred(rows: FloatArray) -> FloatArray:
    return rows - rows.mean(axis=1, keepdims=True)


def _usual(changes: FloatArray) -> float:
    return float(np.median(np.abs(_windows(changes)).mean(axis=1)))


def _swing(values: FloatArray) -> float:
    """Return the range about the trend, which exercise and recovery give a heart too."""
    rows = _centred(_windows(values))
    ramp = np.linspace(-1, 1, rows.shape[1])
    return float(np.median(np.ptp(rows - np.outer(rows @ ramp, ramp) / (ramp @ ramp), axis=1)))


def _moments(steps: FloatArray) -> tuple[float, float, float]:
    """Return how far each step keeps the last one's slope, their skew and kurtosis, less the largest few."""
    limit = np.quantile(np.abs(steps), 0.98)
    rows = _centred(_windows(np.clip(steps, -limit, limit)))
    rows = rows / (rows.std(axis=1, keepdims=True) + 1e-12)
    persistence, skew, kurtosis = (
        float(np.median(each.mean(axis=1))) for each in (rows[:, 1:] * rows[:, :-1], rows**3, rows**4)
    )
    return persistence, abs(skew), kurtosis


def _is_sines(values: FloatArray, roughness: float) -> bool:
    """Whether a list may have been simulated for a known answer, which leaves it little jitter too."""
    steps = np.diff(values)
    if 2 * np.median(np.ptp(_windows(values, _LONGEST_SINE), axis=1)) >= _LONGEST_SINE * _usual(steps):
        return False
    is_straight = np.mean(np.abs(np.diff(steps)) < 0.05 * np.abs(steps[1:])) > 0.3
    if roughness > _NONE and not is_straight:
        return True
    # It was interpolated, unless three narrow peaks hold the power.
    _, power = _spectrum(steps, 512)
    total = power.sum()
    for _peak in range(3):
        at = int(power.argmax())
        power[max(at - 3, 0) : at + 4] = 0
    return bool(power.sum() < 0.1 * total)


def _spectrum(values: FloatArray, width: int) -> tuple[FloatArray, FloatArray]:
    """Return cycles per value, and the power at each."""
    rows = _centred(_windows(values, width))
    power = np.abs(np.fft.rfft(rows * np.hanning(rows.shape[1]))) ** 2
    return np.fft.rfftfreq(rows.shape[1]).astype(np.float64), power.mean(axis=0)


def _slow_share(values: FloatArray) -> float:
    cycles, power = _spectrum(values, _WINDOW)
    return float(power[cycles < _SLOW_CYCLES].sum() / power.sum())


def _is_held(values: FloatArray) -> bool:
    """Whether values repeat, briefly and all along, far more often than a coarse clock makes them recur."""
    starts = np.flatnonzero(np.diff(values)) + 1
    new, runs = values[starts], np.diff(starts)
    if len(runs) < 30 or np.quantile(runs, 0.75) > 1.5 * runs.mean() + 0.5:
        return False
    jumps = np.abs(np.diff(new))
    if np.quantile(jumps, 0.75) < 1.5 * jumps.min():
        return False  # It creeps by one unit at a time.
    chance = np.mean([np.mean(new[lag:] == new[:-lag]) for lag in (2, 3, 4, 5)])
    return bool(np.mean(runs > 1) > min(0.2 + 4 * chance, 0.95))


def _has_regular_peaks(values: FloatArray) -> bool:
    """Noise and hum make an ECG as rough as a pulse, but its tall peaks still come regularly."""
    if len(values) < 2 * _FEWEST_CYCLES * _SHORTEST_CYCLE:
        return False
    from scipy.ndimage import median_filter, uniform_filter1d
    from scipy.signal import find_peaks

    # The median removes a list's odd beats, which are one or two values wide, and the mean removes hum.
    smooth = uniform_filter1d(median_filter(values, 5), 5)
    low, middle, high = np.quantile(smooth, [0.005, 0.5, 0.995])
    if max(high - middle, middle - low) <= _LOPSIDED * min(high - middle, middle - low):
        return False
    upright = smooth if high - middle >= middle - low else -smooth
    cycles = np.diff(find_peaks(upright, prominence=0.6 * (high - low), distance=_SHORTEST_CYCLE // 5)[0])
    if len(cycles) < _FEWEST_CYCLES:
        return False
    short, usual, long = np.quantile(cycles, [0.25, 0.5, 0.75])
    fills = usual * (len(cycles) + 2) > 0.8 * len(values)
    return bool(usual >= _SHORTEST_CYCLE and long - short < _CYCLE_SCATTER * usual and fills)


def are_whole_rates(intervals_ms: FloatArray) -> bool:
    """Whether each is 60,000 over a whole number, as when an app makes them up from heart rates."""
    distinct_ms = np.unique(intervals_ms.round())
    off_ms = np.abs(60_000 / np.rint(60_000 / distinct_ms).clip(1) - distinct_ms)
    # Under 500 ms, too many intervals are so by chance.
    return bool(np.sum(distinct_ms > 500) >= 10 and off_ms.max() < 1)


def is_pulse_wave(samples: Values, rate_hz: float) -> bool:
    """Whether a signal swings at the pace of a pulse, without the spikes of an ECG."""
    values = samples[np.isfinite(samples)].astype(np.float64)
    width = int(10 * rate_hz)
    if rate_hz < 20 or len(values) < width:
        return False
    cycles, power = _spectrum(values, width)
    hz = cycles * rate_hz
    pulse, spikes = power[(hz >= 0.6) & (hz < 6)].sum(), power[(hz >= 8) & (hz < 40)].sum()
    return bool(pulse > 0.5 * power[hz >= 0.15].sum() and spikes < 0.08 * pulse)
