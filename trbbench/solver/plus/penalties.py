"""Objectives often return a large constant where they fail. Fitted, it would swamp the model."""

import math
from collections import deque

import numpy as np

from ..powell.method import Core

LEAST_PENALTY = 1e8
JUMP = 1e6  # over every recent value


def without_penalties(core: Core, n: int) -> Core:
    """Run a core, and tell it that a value has failed if it dwarfs the recent ones."""
    recent: deque[float] = deque(maxlen=3 * n + 5)

    def screen(f: float) -> float:
        if f >= LEAST_PENALTY and recent and f > JUMP * recent[-1] and f > JUMP * max(recent):
            return math.nan
        if not math.isnan(f):
            recent.append(abs(f))
        return f

    f = None
    while True:
        try:
            x = core.send(f)
        except StopIteration as stop:
            return stop.value
        f = yield x
        if x.ndim == 1:
            f = screen(f)
        else:
            for k in np.argsort(f):  # the least first, so that a penalty at x0 is seen as one
                f[k] = screen(float(f[k]))
