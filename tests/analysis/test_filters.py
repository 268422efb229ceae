import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from analysis.filters import low_pass


@pytest.mark.parametrize("count", [2, 50, 1000])
def test_the_low_pass_is_scipys_with_mirrored_ends(count):
    values, sections = np.random.default_rng(0).normal(5, 1, count), butter(4, 0.75, fs=20, output="sos")
    expected = sosfiltfilt(sections, values, padtype="even", padlen=min(80, count - 1))
    assert low_pass(values, 20, 0.75) == pytest.approx(expected, abs=1e-12)
