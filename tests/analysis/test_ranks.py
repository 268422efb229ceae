"""The quick medians and quantiles against NumPy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from analysis.beats.running import running_quantile
from analysis.coupling.locking import _medians_of_five
from analysis.ranks import median, percentile


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=20).map(np.array), st.integers(0, 100))
def test_they_equal_numpys(values, percent):
    assert median(values) == np.median(values)
    assert percentile(values, percent) == pytest.approx(np.percentile(values, percent))
    fives = [np.median(values[first : first + 5]) for first in range(len(values) - 4)]
    assert _medians_of_five(values).tolist() == fives


@pytest.mark.parametrize("count", [1, 4, 100, 400])
@pytest.mark.parametrize("share", [0.25, 0.5])
def test_a_running_quantile_is_the_same_sorted_or_filtered(count, share):
    values = np.random.default_rng(0).normal(size=count)
    windows = sliding_window_view(np.pad(values, 45, mode="reflect"), 91)
    assert running_quantile(values, 91, share) == pytest.approx(np.quantile(windows, share, axis=1))
