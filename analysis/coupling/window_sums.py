"""Sums over the same windows of rows, for many arrays in turn."""

import numpy as np
from numpy.typing import NDArray

_HANDS = 12


class WindowSums:
    """Sums the rows from each `first` up to its `stop`, as differences of a running sum.

    `cumsum` adds one number at a time. Dealt out like cards, rows are added a whole hand at a time,
    which is three times as quick.
    """

    def __init__(self, first: NDArray[np.intp], stop: NDArray[np.intp]) -> None:
        self._first, self._stop = first, stop
        self._rounds = rounds = len(first) // _HANDS + 1
        # The running sum at an edge has two parts: that within its round, and that of the rounds before.
        round_, hand = np.divmod([first, stop], _HANDS)
        self._parts = np.array([hand * rounds + round_, _HANDS * rounds + round_])

    def deal(self, values: np.ndarray) -> np.ndarray:
        """Return the rows as `running` takes them, with rows of zeros before and after."""
        padded = np.zeros((self._rounds * _HANDS, values.shape[1]), dtype=values.dtype)
        padded[1 : len(values) + 1] = values
        return padded.reshape(self._rounds, _HANDS, -1).swapaxes(0, 1).copy()

    def running(self, dealt: np.ndarray) -> np.ndarray:
        """Return the running sum as `sums` takes it."""
        running = np.empty((_HANDS + 1, *dealt.shape[1:]), dtype=dealt.dtype)
        running[0], running[-1, 0] = dealt[0], 0
        for hand in range(1, _HANDS):
            np.add(running[hand - 1], dealt[hand], out=running[hand])
        np.cumsum(running[-2, :-1], axis=0, out=running[-1, 1:])
        return running.reshape(-1, dealt.shape[-1])

    def sums(self, running: np.ndarray, windows: NDArray[np.intp] | slice = slice(None)) -> np.ndarray:
        """Return a row for each of the windows."""
        return _difference(running.take(self._parts[..., windows], axis=0))

    def sums_at(
        self, running: np.ndarray, windows: NDArray[np.intp], columns: NDArray[np.intp]
    ) -> np.ndarray:
        """Return the sum of each window in its own column alone."""
        return _difference(running.take(self._parts.take(windows, axis=-1) * running.shape[1] + columns))

    def differing_rows(self, one: NDArray[np.intp], other: NDArray[np.intp]) -> NDArray[np.intp]:
        """Return by how many rows, at most, each of one set of windows differs from each of another."""
        return abs(self._first[one] - self._first[other]) + abs(self._stop[one] - self._stop[other])


def _difference(parts: np.ndarray) -> np.ndarray:
    before, after = np.add(parts[0], parts[1], out=parts[0])
    return np.subtract(after, before, out=after)
