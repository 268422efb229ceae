"""Learn a frame's usual beat, and compare each candidate with it."""

import numpy as np
from numpy.typing import NDArray

from analysis.beats.bands import Bands
from analysis.beats.frames import Wave
from analysis.beats.running import every_window
from analysis.ranks import median
from analysis.signals import FloatArray

_BEFORE_S, _AFTER_S = 0.12, 0.32
"""The stretch compared. Noise often looks like a QRS complex, but seldom has its T wave too."""
_SLACK_S = 0.032
"""How far the envelope's peak wanders within a QRS complex."""
_QRS_SLACK_S = 0.088
_UPRIGHT_BENEFIT, _NEARBY_S = 0.25, 0.035
"""A notched complex also fits upside down, half a swing away. Near its place, upright gets this benefit."""
_TINY = 1e-20
_MOST_MODELS = 128
_REPEATS = 3
_PULSE_PITCH_HZ, _PULSE_FALL = (5.5, 8.0), (0.8, 0.55)
"""A pulse wave has a pitch of 4 to 7 Hz, and falls the more gently the higher that is. A wide QRS has 9."""
HALF_QRS_S = 0.075
SAME_SHAPE = 0.8
"""The correlation from which two beats count as the same shape."""
RECURS = 0.95
"""The `recurrence` of ectopic beats from one focus."""


def match_usual_beat(
    bands: Bands, index: NDArray[np.intp], is_model: NDArray[np.bool_]
) -> tuple[NDArray[np.intp], Wave]:
    """Return where each candidate best fits the commonest shape among the models, and its correlation."""
    before, after, slack = (round(span_s * bands.rate_hz) for span_s in (_BEFORE_S, _AFTER_S, _SLACK_S))
    wide = cut_windows(bands.shape, index, before + slack, after + slack)
    models = wide[is_model, slack : slack + before + after + 1]
    usual = _commonest(_unit(models[:: -(-len(models) // _MOST_MODELS)]))
    length = np.sqrt(slide(wide**2, np.ones_like(usual)))
    correlation = slide(wide, usual) / np.maximum(length, np.finfo(np.float32).tiny)
    aligned = np.clip(index + correlation.argmax(axis=1) - slack, 0, len(bands.shape) - 1)
    return aligned, np.minimum(correlation.max(axis=1), 1)


def match_usual_qrs(
    bands: Bands, index: NDArray[np.intp], is_model: NDArray[np.bool_]
) -> tuple[FloatArray, Wave]:
    """Return where, between samples, each QRS complex alone best fits the usual one, and its correlation.

    The T wave moves with the heart rate, and can drag the fit of a whole beat from one notch to the next.
    A complex that fits clearly better upside down has a correlation of 0.
    """
    reach, slack = round(HALF_QRS_S * bands.rate_hz), round(_QRS_SLACK_S * bands.rate_hz)
    wide = cut_windows(bands.shape, index, reach + slack, reach + slack)
    ones = np.ones(2 * reach + 1, dtype=np.float32)
    length = np.sqrt(np.maximum(slide(wide**2, ones) - slide(wide, ones) ** 2 / len(ones), _TINY))
    models, best = np.flatnonzero(is_model), np.full(len(index), slack)
    for _ in range(2):
        usual = _unit(wide[models[:, None], best[models, None] + np.arange(len(ones))].mean(axis=0))
        product = slide(wide, usual)
        best = product.argmax(axis=1)
    place = np.clip(index + row_peaks(product) - slack, 0, len(bands.shape) - 1)
    fit = (product / length)[np.arange(len(index)), best]
    benefit = _UPRIGHT_BENEFIT * (np.abs(best - slack) <= _NEARBY_S * bands.rate_hz)
    return place, np.where(fit + benefit > -(product / length).min(axis=1), fit, 0)


def row_peaks(rows: Wave) -> FloatArray:
    """Return where each row is greatest, from a parabola through three samples."""
    top = rows[:, 1:-1].argmax(axis=1) + 1
    left, middle, right = (rows[np.arange(len(top)), top + step] for step in (-1, 0, 1))
    bend = left - 2 * middle + right
    return top + np.clip(np.divide(left - right, 2 * bend, out=np.zeros(len(top)), where=bend < 0), -1, 1)


def qrs_fit(bands: Bands, index: NDArray[np.intp], likeness: Wave) -> Wave:
    """Return how well the slopes of each QRS complex alone correlate with the usual ones."""
    return fit_to_usual(_qrs_slopes(bands, index), likeness)


def fit_to_usual(rows: Wave, likeness: Wave) -> Wave:
    """Return each row's correlation with the mean of the usual beats' rows."""
    rows = _unit(rows)
    return rows @ _unit(rows[is_usual(likeness)].mean(axis=0))


def _qrs_slopes(bands: Bands, index: NDArray[np.intp]) -> Wave:
    """Return one row of slopes for each QRS complex, scaled so that their products are correlations."""
    reach = round(HALF_QRS_S * bands.rate_hz)
    return _unit(np.diff(cut_windows(bands.shape, index, reach, reach), axis=1))


def qrs_pitch_hz(bands: Bands, index: NDArray[np.intp]) -> Wave:
    """Return the pitch of each QRS complex."""
    return _pitch_hz(_qrs_slopes(bands, index), bands.rate_hz) if len(index) else np.empty(0, np.float32)


def _pitch_hz(slopes: Wave, rate_hz: float) -> Wave:
    """Return the mean frequency in each row of slopes, which tells narrowness whatever the height."""
    return lengths(np.diff(_unit(slopes))) * (rate_hz / (2 * np.pi))


def is_pulse_wave(bands: Bands, index: NDArray[np.intp]) -> bool:
    """Whether the beats are broad and lopsided, as a pulse in an artery is and no QRS complex."""
    reach = round(_BEFORE_S * bands.rate_hz)
    slopes = np.diff(cut_windows(bands.shape, index, reach, reach).mean(axis=0))
    gentler, steeper = sorted((slopes.max(), -slopes.min()))
    return bool(
        gentler < np.interp(_pitch_hz(slopes, bands.rate_hz), _PULSE_PITCH_HZ, _PULSE_FALL, right=0) * steeper
    )


def is_usual(likeness: Wave) -> NDArray[np.bool_]:
    """Flag the beats of the usual shape, or the better half if few have it."""
    return likeness >= min(SAME_SHAPE, median(likeness))


def recurrence(bands: Bands, index: NDArray[np.intp], asked: NDArray[np.bool_]) -> Wave:
    """Return each asked beat's correlation with the third most similar of the others.

    Ectopic beats from one focus repeat their shape, and artefacts do not.
    """
    if len(index) <= _REPEATS or not asked.any():
        return np.zeros(asked.sum(), dtype=np.float32)
    before, after = round(_BEFORE_S * bands.rate_hz), round(_AFTER_S * bands.rate_hz)
    shapes = _unit(cut_windows(bands.shape, index, before, after))
    return np.sort(shapes[asked] @ shapes.T, axis=1)[:, -1 - _REPEATS]


def cut_windows(values: Wave, index: NDArray[np.intp], before: int, after: int) -> Wave:
    """Return one row of samples around each index. The first and last values continue past the ends."""
    first, width = index - before, before + after + 1
    if len(values) < width or not values.flags.c_contiguous:
        return values.take(first[:, None] + np.arange(width), mode="clip")
    # Copying whole rows is several times as quick as picking each sample.
    every = every_window(values, width)
    at_end = (first < 0) | (first >= len(every))
    rows = every[np.where(at_end, 0, first)]
    if at_end.any():
        rows[at_end] = values.take(first[at_end, None] + np.arange(width), mode="clip")
    return rows


def _commonest(shapes: Wave) -> Wave:
    """Return the mean of the shapes that resemble the one with the most close likenesses."""
    similar = shapes @ shapes.T
    centre = similar[(np.maximum(similar, 0) ** 8).sum(axis=1).argmax()]
    return _unit(shapes[centre >= min(SAME_SHAPE, centre.max())].mean(axis=0))


def _unit(shapes: Wave) -> Wave:
    centred = shapes - np.einsum("...i->...", shapes)[..., None] / shapes.shape[-1]
    return centred / np.maximum(lengths(centred), np.finfo(np.float32).tiny)[..., None]


def lengths(rows: Wave) -> Wave:
    """Return the Euclidean norm of each row. For short rows this is several times as quick as NumPy's own."""
    return np.sqrt(np.einsum("...i,...i->...", rows, rows))


def slide(rows: Wave, kernel: Wave) -> Wave:
    """Correlate each row with the kernel at every shift that fits, as one matrix product."""
    zeros = np.zeros(rows.shape[1] - len(kernel), dtype=kernel.dtype)
    shifts = every_window(np.concatenate([zeros, kernel, zeros]), rows.shape[1])[::-1]
    return rows @ shifts.T.copy()
