"""The record of evaluations."""

import math

import numpy as np

from ...kernels.linalg import Array


class Ledger:
    """Every (x, f) in the order it came: first the `given` ones of a warm start, then the run's.

    `restart` counts the entries that the core took as given. It exceeds `given` only if a resumed
    run could not retrace its steps.
    """

    def __init__(self, lower: Array, upper: Array, xs: Array, fs: Array) -> None:
        self.xs: list[Array] = list(xs)
        self.fs: list[float] = fs.tolist()
        self.given = self.restart = len(fs)
        self.best, self._least = -1, math.inf
        for k in np.flatnonzero(((lower <= xs) & (xs <= upper)).all(axis=1)):
            self._rank(int(k))

    @property
    def nfev(self) -> int:
        return len(self.fs) - self.given

    def add(self, x: Array, f: float) -> None:
        del self.xs[len(self.fs) :]  # an interrupt may have come between the next two lines
        self.xs.append(x)
        self.fs.append(f)
        self._rank(len(self.fs) - 1)

    def arrays(self, n: int, start: int = 0, stop: int | None = None) -> tuple[Array, Array]:
        fs = np.array(self.fs[start:stop])
        return np.array(self.xs[start : start + fs.size]).reshape(fs.size, n), fs

    def _rank(self, k: int) -> None:
        """Any finite value beats NaN and ±inf, and the earliest of equals wins."""
        if -math.inf < self.fs[k] < self._least:
            self.best, self._least = k, self.fs[k]
        elif self.best < 0:
            self.best = k
