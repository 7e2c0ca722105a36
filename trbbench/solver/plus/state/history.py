"""Every value passes here on its way to the stages, and is noted or turned into a failure."""

import math
from collections import deque
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from .noise import Digits
from .stage import Stage

# Objectives often return a large constant where they fail. Fitted, it would swamp a model.
LEAST_PENALTY = 1e8
JUMP = 1e6  # over every recent value


class History:
    def __init__(self, n: int, digits: Digits) -> None:
        self.xs: list[Array] = []  # every point with a value
        self.fs: list[float] = []
        self.ceiling = math.inf  # values above it lie beyond a jump, and count as failures
        self.rugged = False  # f has shown a kink or a jump somewhere
        self._digits = digits
        self._recent: deque[float] = deque(maxlen=3 * n + 5)  # outlasts a survey's first batch

    def __len__(self) -> int:
        return len(self.fs)

    def evaluate(self, x: Array) -> Stage[Any]:
        """A step that has overflowed is a failure, and is not put to the objective."""
        finite = np.isfinite(x).all(axis=-1)
        if x.ndim == 1:
            return self._note(x, (yield x)) if finite else math.nan
        x, f = x.copy(), np.full(len(x), np.nan)  # a stage may go on to change its own rows
        if finite.any():
            f[finite] = yield x[finite]
        for k in np.argsort(f):  # the least first, so that a penalty at x0 is seen as one
            f[k] = self._note(x[k], float(f[k]))
        return f

    def _note(self, x: Array, f: float) -> float:
        recent = self._recent
        penalty = f >= LEAST_PENALTY and recent and f > JUMP * recent[-1] and f > JUMP * max(recent)
        if penalty or not f <= self.ceiling:
            return math.nan
        recent.append(abs(f))
        self.xs.append(x)
        self.fs.append(f)
        if not self._digits.exact:
            self._digits.see(f)
        return f
