"""What a run with `starts=` adds to its result."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import OptimizeResult

from ...kernels.linalg import Array
from ...powell.exits import Exit
from ..problem.setup import Setup

LOCAL = "The search found {}; a lower one may exist."
AROUND_X0 = "Not every variable has finite bounds, so the search was around x0."


def add_minima(result: OptimizeResult, setup: Setup, found: Sequence[tuple[Array, float]]) -> None:
    """List the distinct minima, best first, and say how far the search went."""
    space, shown = setup.space, setup.names.shown
    minima = [OptimizeResult(x=shown(space.to_user(u)), fun=f) for u, f in found]
    if result.status is Exit.CONVERGED:  # the answer is the best of them, to its last digit
        minima[:1] = [OptimizeResult(x=result.x.copy(), fun=result.get("cost", result.fun))]
    if setup.loss is not None:
        for minimum in minima:
            minimum.cost = minimum.fun
    result.minima = minima
    if minima:
        count = "1 local minimum" if len(minima) == 1 else f"{len(minima)} local minima"
        result.message += f" {LOCAL.format(count)}"
    chosen_by_us = isinstance(setup.starts, int | str) and setup.starts != 1
    if chosen_by_us and not np.isfinite([space.low, space.high]).all():
        result.message += f" {AROUND_X0}"
