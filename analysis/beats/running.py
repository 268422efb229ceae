"""Centred running statistics of a series, mirrored at its ends."""

from math import ceil

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

_FEW_TO_SORT = 15_000
"""Up to this many numbers in all the windows, sorting them is quicker than calling a rank filter."""


def running_quantile(values: NDArray[np.floating], width: int, share: float) -> NDArray:
    """Return the quantile of the odd number `width` of values around each, interpolated between ranks."""
    if len(values) == 0:
        return values
    half = width // 2
    padded = mirrored(values, half)
    rank, beyond = divmod(share * (width - 1), 1)
    if len(values) * width <= _FEW_TO_SORT:
        ranked = every_window(padded, width).copy()
        ranked.sort()
        result, above = ranked[:, int(rank)], ranked[:, ceil(rank + beyond)]
    else:
        result = above = ndimage.rank_filter(padded, int(rank), width)[half : half + len(values)]
        if beyond:
            above = ndimage.rank_filter(padded, int(rank) + 1, width)[half : half + len(values)]
    return result + beyond * (above - result) if beyond else result


def every_window(values: NDArray, width: int) -> NDArray:
    """Return a row per window of a contiguous series: `sliding_window_view` without its checks."""
    return np.ndarray((len(values) - width + 1, width), values.dtype, values, 0, values.strides * 2)


def mirrored(values: NDArray, reach: int) -> NDArray:
    """Return the values, continued at both ends by their mirror image."""
    if len(values) <= reach:
        return np.pad(values, reach, mode="reflect")
    return np.concatenate([values[reach:0:-1], values, values[-2 : -reach - 2 : -1]])


def running_median(values: NDArray[np.floating], width: int) -> NDArray:
    """Return the median of the odd number `width` of values around each."""
    return running_quantile(values, width, 0.5)


def shifted(values: NDArray, step: int) -> NDArray:
    """Return the value `step` places later, or zero past the ends."""
    result, kept = np.zeros_like(values), max(len(values) - abs(step), 0)
    if step >= 0:
        result[:kept] = values[step:]
    else:
        result[-step:] = values[:kept]
    return result


def running_share(flags: NDArray[np.bool_], width: int) -> NDArray[np.float64]:
    """Return the share of true flags among the `width` around each. Past the ends none is true."""
    return ndimage.uniform_filter1d(flags.astype(np.float64), width, mode="constant")
