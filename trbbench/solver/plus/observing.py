"""Every value passes here on its way to the stages, and is noted or turned into a failure."""

import math
from collections import deque
from typing import Any

import numpy as np

from ..kernels.linalg import Array
from .state import Stage, State, T

# Objectives often return a large constant where they fail. Fitted, it would swamp a model.
LEAST_PENALTY = 1e8
JUMP = 1e6  # over every recent value


def observed(s: State, stages: Stage[T]) -> Stage[T]:
    """Run the stages, in which overflow and NaN are expected and raise no warning."""
    recent: deque[float] = deque(maxlen=3 * s.n + 5)
    digits = s.noise.digits

    def observe(x: Array, f: float) -> float:
        penalty = f >= LEAST_PENALTY and recent and f > JUMP * recent[-1] and f > JUMP * max(recent)
        if penalty or not f <= s.ceiling:
            return math.nan
        recent.append(abs(f))
        s.xs.append(x)
        s.fs.append(f)
        if not digits.exact:
            digits.see(f)
        return f

    f: Any = None
    while True:
        try:
            with np.errstate(all="ignore"):
                x = stages.send(f)
        except StopIteration as stop:
            return stop.value
        # A step that has overflowed is a failure, and is not put to the objective.
        finite = np.isfinite(x).all(axis=-1)
        if x.ndim == 1:
            f = observe(x, (yield x)) if finite else math.nan
        else:
            x, f = x.copy(), np.full(len(x), np.nan)  # a stage may go on to change its own rows
            if finite.any():
                f[finite] = yield x[finite]
            for k in np.argsort(f):  # the least first, so that a penalty at x0 is seen as one
                f[k] = observe(x[k], float(f[k]))
