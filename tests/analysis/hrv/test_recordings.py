"""Cleaning and HRV together, against the known readings of public lists of intervals."""

import numpy as np
import pytest

from tests.analysis.hrv.sessions import numbers, session_of


@pytest.mark.parametrize(
    ("files", "people", "heart_rate", "lf"),
    [("C?_pre", 8, 80, 1000), ("C?_med", 8, 77, 2800), ("Y?_pre", 4, 60, 1600), ("Y?_med", 4, 91, 6300)],
)
def test_meditation_readings_with_everyone_kept(shared, files, people, heart_rate, lf):
    paths = (shared / "data/meditation").glob(f"{files}.txt")
    rows = [numbers(session_of(np.loadtxt(path), correct=True)) for path in paths]
    assert len(rows) == people
    assert np.mean([row["heart_rate"] for row in rows]) == pytest.approx(heart_rate, abs=1.5)
    # The readings are approximate: one person's deep swings make up half of the Kundalini mean.
    assert np.mean([row["lf"] for row in rows]) == pytest.approx(lf, rel=0.2)
