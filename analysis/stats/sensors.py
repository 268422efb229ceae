"""Whether a mix of sensors could account for a difference between cells."""

import numpy as np
import pandas as pd

from analysis.sensors import SENSORS, sensor_remark

_SHARES_AGREE = 0.1


def describe_sensors(rows: pd.DataFrame) -> tuple[str, bool]:
    """Say which sensors these values rest on, and whether a sensor's share differs between their cells."""
    notes = rows["note"].fillna("").tolist()
    text, mixed = sensor_remark(notes)
    if not mixed:
        return text, False
    labels = {sensor.note for sensor in SENSORS.values() if sensor.note}
    shares = [
        [np.mean([label in notes[row].split("; ") for row in cell]) for label in labels]
        for cell in rows.groupby(["group", "session"]).indices.values()
    ]
    if np.ptp(shares, axis=0).max() > _SHARES_AGREE:
        return text, True
    return text.replace("so a difference may be the sensors'", "a like share in every cell"), False
