"""NeuroKit2's default R-peak detector (Makowski et al. 2021), to compare with analyses made with it."""

import numpy as np

from analysis.beats.frames import read_frames
from analysis.signals import FloatArray, NoSignalError, Signal

_LEAST_RATE_HZ = 100.0
"""Its mains filter needs this much."""


def detect_neurokit(ecg: Signal) -> FloatArray:
    """Run `ecg_clean` and `ecg_findpeaks` a few minutes at a time, with gaps bridged."""
    import neurokit2 as nk

    if ecg.rate_hz < _LEAST_RATE_HZ:
        raise NoSignalError(f"no heartbeat found: the neurokit2 detector needs {_LEAST_RATE_HZ:g} Hz or more")
    found = [np.empty(0)]
    for frame in read_frames(ecg):
        if frame.samples.any():
            cleaned = nk.ecg_clean(frame.samples.astype(np.float64), frame.rate_hz)
            time_s = np.asarray(nk.ecg_findpeaks(cleaned, frame.rate_hz)["ECG_R_Peaks"]) / frame.rate_hz
            found.append(time_s[(time_s >= frame.start_s) & (time_s < frame.end_s)] + frame.offset_s)
    return np.concatenate(found)
